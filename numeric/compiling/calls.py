"""Parts of an expression that stand for Python code."""

from itertools import count
from typing import Self

from sympy import Basic, Expr, Function, S
from sympy.core.expr import AtomicExpr

from ..inputs.reading import Kernel

_SERIALS = count()


class Routine(AtomicExpr):
    """A function on arrays. Calling it with expressions gives the expression for its result."""

    is_commutative, is_number = True, False
    __slots__ = ("function", "serial")

    def __new__(cls, function: Kernel) -> Self:
        routine = AtomicExpr.__new__(cls)
        routine.function, routine.serial = function, next(_SERIALS)
        return routine

    def _hashable_content(self) -> tuple[int]:
        return (self.serial,)

    def __call__(self, *arguments: Basic | int) -> "Call":
        return Call(self, *arguments, evaluate=False)

    def estimate(self, *arguments: Basic | int) -> "Inexact":
        """For a function that returns a value with a bound on its error."""
        pair = self(*arguments)
        return Inexact(_VALUE(pair), _ERROR(pair))


class Call(Function):
    """A routine, and its arguments."""

    is_commutative, is_number = True, False


class Inexact(Function):
    """A value, and a bound on its absolute error."""

    is_commutative, is_number = True, False

    def __new__(cls, value: Expr, error: Expr = S.Zero, evaluate: bool = False) -> Self:
        return Function.__new__(cls, value, error, evaluate=False)

    value = property(lambda self: self.args[0])
    error = property(lambda self: self.args[1])


_VALUE, _ERROR = Routine(lambda pair: pair[0]), Routine(lambda pair: pair[1])
