"""Integrals, sums, roots and shapes, by the methods of ``calculus`` and at their breakpoints."""

from collections.abc import Callable
from functools import partial

import numpy as np
from sympy import Basic, Expr, Integral, Pow, Product, Sum, Symbol, exp, log

from symrenew.symbolic.expressions.binding import outermost
from symrenew.symbolic.expressions.root import LeastInteger, Root
from symrenew.symbolic.expressions.shapes import Shape
from symrenew.symbolic.expressions.walking import free_in, parts_in

from ...calculus.adaptive import TOLERANCE, integrate
from ...calculus.crossings import crossing, least_integer
from ...calculus.estimates import ROUNDING, Estimate, Mask, side_by_side
from ...calculus.sums import add_up
from ...inputs.reading import Array
from ..calls import Routine
from ..rewriting.leaves import OfDistribution
from ..rewriting.series import singles_out
from . import shapes
from .columns import Column, Values, at, distinct_points, flattened
from .curves import Curve, as_tabulated, looked_up, tables_of
from .program import estimated, hoisted, program, symbols_of, translated, value_of
from .surveys import survey

Solver = Callable[[Basic, Values, int], Estimate]
"""It takes a node, the values of its symbols along one axis, and the number of those points."""

_AT_ONCE = 2000
_WORTH_A_TABLE = 8


def _integral(node: Integral, values: Values, size: int) -> Estimate:
    body, x, *ends = outermost(node)
    limits = [estimated(end, values) for end in ends]
    lower, upper = (np.broadcast_to(limit.value, size) for limit in limits)
    found, rows = Estimate(np.empty(size), np.empty(size)), np.arange(size)
    if size >= _WORTH_A_TABLE and not any(values[s].ndim for s in free_in(body) - {x}):
        tables = tables_of(as_tabulated(body, x), ends[0] != 0, values)
        found.value[:], found.error[:] = looked_up(tables, *(limit.value for limit in limits))
        rows = np.flatnonzero(~(found.error <= 10 * TOLERANCE * abs(found.value)))
    if rows.size:
        curve = Curve(body, x, at(values, rows), is_integrand=True)
        within = np.minimum(lower[rows], upper[rows]), np.maximum(lower[rows], upper[rows])
        cuts, corners, _ = curve.breakpoints(within)
        own = integrate(curve, lower[rows], upper[rows], cuts, corners)
        found.value[rows], found.error[rows] = own
    if np.isinf(found.value).any():
        found.value[np.isinf(found.value) & _has_underflowed(body, x, values)] = np.nan
    for place, spread in limits:
        if np.any(spread > 64 * ROUNDING * abs(place)):
            height = value_of(body, {**values, x: place + spread})
            found.error[:] += np.where(spread > 0, abs(height) * spread, 0.0)
    return found


def _has_underflowed(body: Expr, x: Symbol, values: Values) -> Mask:
    """A rate of decay that underflows to 0 makes an integral only seem to diverge."""
    has_underflowed, known = np.zeros((), bool), values.keys() - {x}
    for part in (own for own in parts_in(body, exp, Pow, OfDistribution) if free_in(own) <= known):
        value, error = estimated(part, values)
        has_underflowed = has_underflowed | ((value == 0) & (error > 0))
    return has_underflowed


def _series(node: Sum | Product, values: Values, size: int) -> Estimate:
    body, index, *ends = outermost(node)
    curve = Curve(log(body, evaluate=False) if isinstance(node, Product) else body, index, values)
    cuts = side_by_side(*curve.breakpoints()[:2], np.empty((size, 0)))
    first, last = (_each(end, values, size) for end in ends)
    value, error = found = add_up(curve, first, last, cuts, not singles_out(body, index))
    return Estimate(np.exp(value), np.exp(value) * error) if isinstance(node, Product) else found


def _root(node: Root, values: Values, size: int) -> Estimate:
    curve = Curve(node.residual, node.unknown, values)
    lower, upper = (_each(end, values, size) for end in (node.lower, node.upper))
    return crossing(curve, lower, upper, survey(curve, lower, upper))


def _least(node: LeastInteger, values: Values, size: int) -> Estimate:
    curve = Curve(node.residual, node.unknown, values)
    corners = side_by_side(curve.breakpoints().corners, np.empty((size, 0)))
    lower, upper = (_each(end, values, size) for end in (node.lower, node.upper))
    return least_integer(curve, lower, upper, ends=np.where(corners < 2.0**52, corners, np.nan))


def _each(expr: Expr, values: Values, size: int) -> Array:
    return np.broadcast_to(value_of(expr, values), size)


def _as_a_call(solver: Solver, node: Basic) -> Expr:
    """The integrals and roots in it that its variable does not move are arguments of the call."""
    if isinstance(node, Sum) and (found := _as_a_geometric_sum(*outermost(node))) is not None:
        return found
    inner, meanings = hoisted(node)
    symbols = symbols_of(inner)
    routine = Routine(partial(_solved, solver, inner, symbols))
    return routine.estimate(*(meanings.get(symbol, symbol) for symbol in symbols))


def _as_a_geometric_sum(term: Expr, j: Symbol, first: Expr, last: Expr) -> Expr | None:
    """Term by term, one inside another sum would take n² steps."""
    base, power = term.as_base_exp()
    if (
        power not in (j, -j)
        or last.is_infinite
        or not (base.is_Atom and base.is_nonnegative)
        or base == j
    ):
        return None
    return _geometric.estimate(base, power / j, program(first), program(last))


@Routine
def _geometric(base: Array, way: Array, first: Array, last: Array) -> Estimate:
    pace, count = way * np.log(base), np.maximum(last - first + 1, 0)
    shares = np.where(pace == 0, count, np.expm1(count * pace) / np.expm1(pace))
    value = np.where(count == 0, 0.0, np.float64(base) ** (way * first) * shares)
    return Estimate(value, ROUNDING * value * (4 + np.clip(count * pace, 0, 1e3)))


def _solved(solver: Solver, node: Basic, symbols: tuple[Symbol, ...], *columns: Column) -> Estimate:
    """The solver gets the points that differ, a bounded number at a time."""
    shape = np.broadcast_shapes(*map(np.shape, columns))
    if 0 in shape:
        return Estimate(np.empty(shape), np.empty(shape))
    values = flattened(dict(zip(symbols, columns, strict=True)), shape)
    points, count, which = distinct_points(values)
    parts = [
        solver(node, at(points, slice(k, k + _AT_ONCE)), min(_AT_ONCE, count - k))
        for k in range(0, count, _AT_ONCE)
    ]
    value, error = np.hstack(parts)[:, which].reshape(2, *(shape if which.ndim else ()))
    return Estimate(value, np.where(np.isinf(value), 0.0, error))


_SOLVERS: dict[type, Solver] = {
    Integral: _integral,
    Sum: _series,
    Product: _series,
    Root: _root,
    LeastInteger: _least,
    Shape: shapes.holds,
}
for _kind, _solver in _SOLVERS.items():
    translated.register(_kind, partial(_as_a_call, _solver))
