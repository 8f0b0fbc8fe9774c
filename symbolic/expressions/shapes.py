"""Statements about a function over a whole range: that it is monotone, or how its sign changes."""

from collections.abc import Callable
from typing import Any

from sympy import Basic, Dummy, Expr, S, Symbol, Tuple, oo
from sympy.logic.boolalg import Boolean

from .binding import substituted
from .errors import DerivationError
from .relations import Scalar, as_sympy
from .walking import free_in

UNREACHED = 1e-30
"""A test takes a survival probability below this for 0: no criterion can tell such ages apart."""
_DUMMY = 9_000_000_000


class Shape(Boolean):
    """What ``function`` does as ``variable`` runs from ``lower`` to ``upper``.

    As a condition of a formula, it is tested at the parameters of each call. ``reach`` is the
    probability that a unit survives to a place. Nothing is said of the places where that is 0.
    """

    words = ""

    def __new__(
        cls, function: Scalar, variable: Symbol, lower: Scalar, upper: Scalar, reach: Expr = S.One
    ) -> Any:
        function, lower, upper = map(as_sympy, (function, lower, upper))
        if not (isinstance(variable, Symbol) and isinstance(function, Expr)):
            raise DerivationError(f"expected an expression and a symbol: {function}, {variable}")
        if variable.is_integer:
            signs = {"integer": True, "nonnegative" if lower.is_nonnegative else "real": True}
        else:
            signs = {"positive" if lower.is_nonnegative else "real": True}
        bound = Dummy(variable.name, dummy_index=_DUMMY, **signs)
        function, reach = (substituted(f, {variable: bound}) for f in (function, reach))
        return Boolean.__new__(cls, function, bound, lower, upper, *[reach] * (reach != 1))

    function = property(lambda self: self.args[0])
    variable = property(lambda self: self.args[1])
    lower = property(lambda self: self.args[2])
    upper = property(lambda self: self.args[3])
    reach = property(lambda self: self.args[4] if self.args[4:] else S.One)
    bound_symbols = property(lambda self: [self.variable])

    @property
    def free_symbols(self) -> set[Symbol]:
        return set(free_in(Tuple(*self.args))) - {self.variable}

    def _sympystr(self, printer: Any) -> str:
        plain = {self.variable: Symbol(self.variable.name)}
        function, x, lower, upper, *reach = (
            printer._print(part.xreplace(plain)) for part in self.args
        )
        where = "".join(f", wherever {own} > 0" for own in reach)
        return f"[{function} {self.words} as {x} runs from {lower} to {upper}{where}]"

    def opened(self) -> tuple[Expr, Symbol]:
        """The function, of a fresh variable."""
        fresh = Dummy(self.variable.name, **self.variable.assumptions0)
        return substituted(self.function, {self.variable: fresh}), fresh


class Monotone(Shape):
    direction = 1
    strictly = False


class Nondecreasing(Monotone):
    words = "is nondecreasing"


class Increasing(Monotone):
    words, strictly = "is strictly increasing", True


class Nonincreasing(Monotone):
    words, direction = "is nonincreasing", -1


class Decreasing(Monotone):
    words, direction, strictly = "is strictly decreasing", -1, True


class OneWay(Shape):
    words = "is monotone"


class TurnsPositive(Shape):
    words = "changes sign at most once, from negative to positive,"


class StaysUp(Shape):
    words = "stays nonnegative once it is nonnegative"


class OneRoot(Shape):
    words = "changes sign exactly once"


class NoRoot(Shape):
    words = "is nowhere zero"


def rises(
    function: Scalar,
    variable: Symbol,
    between: tuple[Scalar, Scalar] | None = None,
    strictly: bool = False,
) -> Monotone:
    """The statement that a function is nondecreasing.

    Parameters
    ----------
    function : Expr
        The function, as an expression.
    variable : Symbol
        Its variable, real or integer.
    between : pair of Expr or float, optional
        The ends of the range. By default it is all that the assumptions of ``variable`` allow.
    strictly : bool, default False
        State that it is strictly increasing.

    Returns
    -------
    Monotone
        A statement to prove, to assume or to use as a premise.

    Examples
    --------
    >>> from sympy import Symbol
    >>> from symrenew.symbolic import rises
    >>> t = Symbol("t", positive=True)
    >>> rises(t**2, t)
    [t**2 is nondecreasing as t runs from 0 to oo]
    """
    return (Increasing if strictly else Nondecreasing)(
        function, variable, *_ends(variable, between)
    )


def falls(
    function: Scalar,
    variable: Symbol,
    between: tuple[Scalar, Scalar] | None = None,
    strictly: bool = False,
) -> Monotone:
    """The statement that a function is nonincreasing.

    Parameters
    ----------
    function : Expr
        The function, as an expression.
    variable : Symbol
        Its variable, real or integer.
    between : pair of Expr or float, optional
        The ends of the range. By default it is all that the assumptions of ``variable`` allow.
    strictly : bool, default False
        State that it is strictly decreasing.

    Returns
    -------
    Monotone
        A statement to prove, to assume or to use as a premise.
    """
    return (Decreasing if strictly else Nonincreasing)(
        function, variable, *_ends(variable, between)
    )


def turns_positive(
    function: Scalar, variable: Symbol, between: tuple[Scalar, Scalar] | None = None
) -> TurnsPositive:
    """The statement that a function changes sign at most once, from negative to positive.

    Parameters
    ----------
    function : Expr
        The function, as an expression.
    variable : Symbol
        Its variable, real or integer.
    between : pair of Expr or float, optional
        The ends of the range. By default it is all that the assumptions of ``variable`` allow.

    Returns
    -------
    TurnsPositive
        A statement to prove, to assume or to use as a premise.
    """
    return TurnsPositive(function, variable, *_ends(variable, between))


def own_range(symbol: Symbol) -> tuple[Expr, Expr]:
    """The ends of the range that a symbol's assumptions allow."""
    step = S(int(bool(symbol.is_integer and symbol.is_nonzero)))
    return step if symbol.is_nonnegative else -oo, -step if symbol.is_nonpositive else oo


def _ends(variable: Symbol, between: tuple[Scalar, Scalar] | None) -> tuple[Expr, Expr]:
    least, most = own_range(as_sympy(variable))
    lower, upper = (least, most) if between is None else map(as_sympy, between)
    if (upper - lower).is_extended_negative:
        raise DerivationError(f"the range from {lower} to {upper} is empty")
    if (variable.is_nonnegative and lower.is_extended_negative) or (
        variable.is_nonpositive and upper.is_extended_positive
    ):
        raise DerivationError(
            f"{variable} is declared with a sign, and so cannot run from {lower} to {upper}"
        )
    return lower, upper


def sidewise(statement: Basic, change: Callable[[Expr], Expr]) -> Basic:
    """With a change made to both sides of a relation, or to the function of a shape."""
    if isinstance(statement, Shape):
        return statement.func(change(statement.function), *statement.args[1:])
    return statement.func(*map(change, statement.args), evaluate=False)
