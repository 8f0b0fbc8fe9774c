"""Implicit results: an equation's root, and the least integer that meets an inequality."""

from collections.abc import Callable
from itertools import count
from typing import Any

import mpmath
from sympy import Add, Derivative, Dummy, Expr, Float, Piecewise, S, Symbol, Tuple, oo
from sympy.core.function import AppliedUndef

from .binding import substituted
from .relations import Scalar, as_sympy
from .special import spelled_out
from .walking import free_in, parts_in, swapped

_FIRST_DUMMY = 7_000_000_000
_FARTHEST_SEARCH = 12
"""Squarings of the step while looking for a sign change: out to 2^±8190."""
_TIE_DIGITS = 40


class Implicit(Expr):
    """A value of ``unknown``, from ``lower`` to ``upper``, that the sign of ``residual`` fixes."""

    is_commutative = True

    @staticmethod
    def _binding(residual: Scalar, unknown: Symbol, **signs: bool) -> tuple[Expr, Symbol]:
        # One fixed dummy for each depth: equal roots compare equal, and nested ones cannot clash.
        residual = as_sympy(residual)
        depth = max(
            (r.unknown.dummy_index + 1 for r in parts_in(residual, Implicit)), default=_FIRST_DUMMY
        )
        bound = Dummy(unknown.name, dummy_index=depth, **signs)
        return swapped(residual, {unknown: bound}), bound

    residual = property(lambda self: self.args[0])
    unknown = property(lambda self: self.args[1])
    lower = property(lambda self: self.args[2])
    upper = property(lambda self: self.args[3])

    bound_symbols = property(lambda self: [self.unknown])

    @property
    def free_symbols(self) -> set[Symbol]:
        return set(free_in(Tuple(*self.args))) - {self.unknown}

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def has(self, *patterns: Any) -> bool:
        # Otherwise piecewise_fold would carry conditions on the bound unknown out of the root.
        return patterns != (Piecewise,) and super().has(*patterns)

    def __sub__(self, other: Any) -> Expr:
        # SymPy would take this for negative, and so "root < ∞" for true.
        may_be_infinite = other is oo and not self.upper.is_finite
        return S.NaN if may_be_infinite else super().__sub__(other)

    def _eval_is_extended_nonnegative(self) -> bool | None:
        return True


class Root(Implicit):
    """The point at which ``residual`` changes from negative to positive.

    It must change sign at most once in the bracket. If it is positive throughout, the value is the
    lower end. If it is never positive, the value is the upper end.

    Parameters
    ----------
    residual : Expr
        The function whose root this is.
    unknown : Symbol
        Its variable.
    lower, upper : Expr or float
        The ends of the bracket, within [0, ∞].
    start : Expr or float, optional
        A first guess for the numerical solver.
    """

    def __new__(
        cls, residual: Scalar, unknown: Symbol, lower: Scalar, upper: Scalar, start: Scalar = 0
    ) -> Any:
        bound = cls._binding(residual, unknown, positive=True)
        return Expr.__new__(cls, *bound, *map(as_sympy, (lower, upper, start)))

    start = property(lambda self: self.args[4])

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        slope = -self.residual.diff(symbol) / self.residual.diff(self.unknown)
        if slope.has(Derivative):  # of an unknown function, which is then taken at the root
            return substituted(slope, {self.unknown: self})
        return slope.xreplace({self.unknown: self})

    def _eval_evalf(self, prec: int) -> Expr | None:
        if self.free_symbols or parts_in(self, AppliedUndef):
            return None
        context = mpmath.mp.clone()
        context.prec = prec + 30
        digits = context.dps

        def number(expr: Expr) -> Any:
            value = expr.evalf(digits)
            return context.inf if value is S.Infinity else context.mpf(Float(value, digits)._mpf_)

        residual = spelled_out(self.residual)
        root = find_root(
            context,
            lambda x: number(residual.xreplace({self.unknown: Float(x._mpf_, digits)})),
            number(self.lower),
            number(self.upper),
        )
        return S.Infinity if context.isinf(root) else Float(root._mpf_, precision=prec)


class LeastInteger(Implicit):
    """The least integer from ``lower`` on at which ``residual`` is 0 or more, else ``upper``.

    The ends are nonnegative integers, and ``upper`` may be ∞. The residual changes sign at most
    once. One that is 0 to within rounding counts as 0, so that a tie gives the lesser number.
    """

    def __new__(cls, residual: Scalar, unknown: Symbol, lower: Scalar, upper: Scalar = oo) -> Any:
        lower, upper = as_sympy(lower), as_sympy(upper)
        sign = "positive" if lower.is_positive else "nonnegative"
        bound = cls._binding(residual, unknown, **{"integer": True, sign: True})
        return Expr.__new__(cls, *bound, lower, upper)

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        return S.Zero  # between its jumps

    def _eval_evalf(self, prec: int) -> Expr | None:
        if self.free_symbols or parts_in(self, AppliedUndef):
            return None
        residual = spelled_out(self.residual)
        # A float is good for 15 digits, and the tie that it stands for to no more.
        digits = 13 if residual.has(Float) else _TIE_DIGITS

        def holds(n: int) -> bool:
            place = {self.unknown: Float(n, 2 * _TIE_DIGITS) if n > 1000 else S(n)}
            terms = [substituted(t, place).evalf(2 * digits) for t in Add.make_args(residual)]
            return bool(Add(*terms) >= -Add(*map(abs, terms)) / 10**digits)

        upper = None if self.upper is oo else int(self.upper)
        # Further out, terms that grow with n would hide a residual that stays negative.
        found = find_least(holds, int(self.lower), upper, octaves=2 * digits)
        return oo if found is None else Float(found, precision=prec)

    def _sympystr(self, printer: Any) -> str:
        plain = {self.unknown: Symbol(self.unknown.name)}
        residual, n, low, high = (printer._print(part.xreplace(plain)) for part in self.args)
        return f"least({residual} >= 0, {low} <= {n}{f' <= {high}' * (self.upper is not oo)})"

    def _latex(self, printer: Any) -> str:
        residual, n, low, high = map(printer._print, self.args)
        span = rf"{n} \geq {low}" if self.upper is oo else rf"{low} \leq {n} \leq {high}"
        return rf"\min\left\{{{span} : {residual} \geq 0\right\}}"


def find_least(
    holds: Callable[[int], bool], lower: int, upper: int | None, octaves: int = 64
) -> int | None:
    """Solve a ``LeastInteger``. None stands for ∞, as does all past so many doublings."""
    below = lower - 1
    for above in (lower - 1 + 2**k for k in (range(octaves + 1) if upper is None else count())):
        if upper is not None and above >= upper:
            above = upper
            break
        if holds(above):
            break
        below = above
    else:
        return None
    while above - below > 1:
        middle = (below + above) // 2
        below, above = (below, middle) if holds(middle) else (middle, above)
    return above


def find_root(context: Any, residual: Callable[[Any], Any], lower: Any, upper: Any) -> Any:
    """Solve a ``Root`` in an mpmath context. The ends, which may be singular, are not evaluated."""
    below = above = None
    squarings = 0
    while below is None or above is None or upper > 2 * lower:
        if upper - lower <= context.eps * lower or squarings > _FARTHEST_SEARCH:
            return upper if above is None else lower
        if lower > 0 and not context.isinf(upper):
            x = context.sqrt(lower * upper)
        else:
            stride = context.ldexp(1, 2**squarings)
            squarings += 1
            x = lower * stride if lower > 0 else min(upper / stride, context.one)
        value = residual(x)
        if value < 0:
            lower, below = x, value
        else:
            upper, above = x, value
    return _ridders(context, residual, (lower, below), (upper, above))


def _ridders(context: Any, residual: Callable[[Any], Any], low: Any, high: Any) -> Any:
    """mpmath's own solvers stop on an absolute residual, which fails far from unit scale."""
    x = low[0]
    while high[1] != 0:
        middle = (low[0] + high[0]) / 2
        value = residual(middle)
        shift = (middle - low[0]) * value / context.sqrt(value**2 - low[1] * high[1])
        previous, x = x, middle - shift
        width = high[0] - low[0]
        settled = abs(x - previous) <= 16 * context.eps * x and width < x / 2**20
        if settled or width <= 16 * context.eps * x:
            return x
        for point in ((middle, value), (x, residual(x))):
            if low[0] < point[0] < high[0]:
                low, high = (point, high) if point[1] < 0 else (low, point)
    return high[0]
