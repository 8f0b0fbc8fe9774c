"""What a rule is asked to find, as an expression that a conclusion can equate with the answer."""

from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from sympy import Basic, Expr, Symbol

from .root import Implicit

Evaluate: TypeAlias = Callable[[Basic, Mapping[Symbol, NDArray[np.float64]]], NDArray[np.float64]]
"""The value of an expression at one sample point, with arrays for some further symbols."""


class Solution(Implicit):
    """A value of ``unknown`` from ``lower`` to ``upper``, which ``residual`` fixes."""

    def __new__(cls, function: Expr, unknown: Symbol, lower: Expr, upper: Expr) -> Expr:
        return Expr.__new__(cls, function, unknown, lower, upper)

    def _eval_is_extended_nonnegative(self) -> bool | None:
        return self.lower.is_extended_nonnegative or None


class OnlyZero(Solution):
    """The only place at which the function is zero."""


class Turning(Solution):
    """A place before which the function is never positive, and after which it is never negative."""


class Minimiser(Solution):
    """A place at which the function is least, or an end of the range at which its limit is."""


class Expectation(Symbol):
    """A name for the mean of something random, which the audit measures by simulation."""

    __slots__ = ()

    @property
    def inputs(self) -> Basic:
        """The expressions on which it depends."""
        raise NotImplementedError

    def simulated(self, evaluate: Evaluate) -> tuple[float, float]:
        """An estimate and its standard error. They are NaN if the runs cannot be trusted."""
        raise NotImplementedError
