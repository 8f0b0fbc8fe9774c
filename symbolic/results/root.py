"""An implicit result: the root of an equation inside a bracket."""

from collections.abc import Callable
from typing import Any

import mpmath
from sympy import Dummy, Expr, Float, Piecewise, S, Symbol, Tuple
from sympy.core.function import AppliedUndef

from .binding import free_in, parts_in
from .relations import as_sympy
from .special import spelled_out

_FIRST_DUMMY = 7_000_000_000
_FARTHEST_SEARCH = 12
"""Squarings of the step while looking for a sign change: out to 2^±8190."""


class Root(Expr):
    """The point of [lower, upper] where ``residual`` turns from negative to positive.

    The bracket lies in [0, ∞] and the residual changes sign there once at most. Without a change
    the result is the end that it is pushed to. ``start`` is a first guess for the solver.
    """

    is_commutative = True

    def __new__(cls, residual: Any, unknown: Symbol, lower: Any, upper: Any, start: Any = 0) -> Any:
        residual, lower, upper, start = map(as_sympy, (residual, lower, upper, start))
        # One fixed dummy for each depth: equal roots compare equal, and nested ones cannot clash.
        depth = max(
            (r.unknown.dummy_index + 1 for r in parts_in(residual, Root)), default=_FIRST_DUMMY
        )
        bound = Dummy(unknown.name, dummy_index=depth, positive=True)
        return Expr.__new__(cls, residual.xreplace({unknown: bound}), bound, lower, upper, start)

    residual = property(lambda self: self.args[0])
    unknown = property(lambda self: self.args[1])
    lower = property(lambda self: self.args[2])
    upper = property(lambda self: self.args[3])
    start = property(lambda self: self.args[4])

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

    def _eval_is_extended_nonnegative(self) -> bool:
        return True

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        slope = -self.residual.diff(symbol) / self.residual.diff(self.unknown)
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
