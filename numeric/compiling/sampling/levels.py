"""Every place at which an expression turns positive, for many points at once.

The expression is written as a curve less a level. Costs usually enter the level alone, so points
that differ only in their costs share one curve, and one survey of it.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from sympy import Abs, Dummy, Expr, Symbol, expand_mul, factor_terms

from symrenew.symbolic.expressions.walking import free_in

from ...calculus.crossings import crossing, root_between, stays_negative
from ...calculus.estimates import Estimate, Index, Mask, in_columns, last_where, sampled
from ...inputs.reading import Array
from ..rewriting.complements import with_complements
from .columns import Values, distinct_points
from .curves import Curve
from .program import symbols_of, value_of
from .surveys import survey

_WAY = Dummy("way", real=True)
_PARTS = (4, 16)
"""From one breakpoint to the next. A curve that many points share gets the most."""


class Upcrossings(NamedTuple):
    rows: Index
    places: Array
    """Each beside its row, of which there may be several or none."""
    horizon: Array
    """For each point: inf, or the place past which one more may lie and nothing is known."""


def upcrossings(expr: Expr, x: Symbol, values: Values, size: int) -> Upcrossings:
    """For x > 0."""
    fixed, weight, moving = _as_a_level(expr, x)
    way = np.sign(value_of(weight, values))
    levels = np.broadcast_to(value_of(-fixed / Abs(weight), values), size)
    own = {symbol: values[symbol] for symbol in symbols_of(moving) if symbol != x}
    points, count, which = distinct_points(own | {_WAY: way if np.ptp(way) else way.flat[0]})
    curve, which = Curve(_WAY * moving, x, points), np.broadcast_to(which, size)

    def excess(rows: Index, places: Array) -> Estimate:
        value, error = curve(which[rows], places)
        return Estimate(value - levels[rows], error)

    parts = int(np.clip(size / count / 100, *_PARTS))
    places = survey(curve, np.zeros(count), np.full(count, np.inf), parts)
    found = _surveyed(curve, places, which, levels)
    order = np.argsort(np.isnan(found.value + found.error), axis=1, kind="stable")
    known, value, error = (np.take_along_axis(own, order, axis=1) for own in (places, *found))
    is_above = (value - error)[which if count > 1 else ...] > levels[:, None]
    rows, cells = np.divmod(np.flatnonzero(is_above[:, 1:] > is_above[:, :-1]), order.shape[1] - 1)
    (low, high), (first, last) = (
        [t[which[rows], cells + k] for k in (0, 1)] for t in (known, value)
    )
    guess = low * (high / low) ** (np.log(levels[rows] / first) / np.log(last / first))
    roots = root_between(excess, rows, low, high, first - levels[rows], last - levels[rows], guess)
    early = np.flatnonzero(is_above[:, 0])
    ends = np.zeros(early.size), np.full(early.size, np.inf), known[which[early], :1]
    before = np.empty(0)
    if early.size:
        before = crossing(lambda own, places: excess(early[own], places), *ends).value
    return Upcrossings(
        np.r_[early, rows], np.r_[before, roots.value], _horizon(places, found, which, levels)
    )


@lru_cache(maxsize=256)
def _as_a_level(expr: Expr, x: Symbol) -> tuple[Expr, Expr, Expr]:
    """The a, b and W in a + b·W, where only W holds x, and holds as few other symbols as it can."""

    def split(form: Expr) -> tuple[Expr, Expr, Expr]:
        fixed, rest = form.as_independent(x, as_Add=True)
        weight, moving = factor_terms(rest).as_independent(x, as_Add=False)
        return fixed, weight, with_complements(moving)

    return min(map(split, (expr, expand_mul(expr))), key=lambda parts: len(free_in(parts[2])))


def _surveyed(curve: Curve, places: Array, which: Index, levels: Array) -> Estimate:
    """Roughly, except where that leaves it open on which side of a level the curve lies."""
    rows = np.arange(len(places))
    value, error = map(np.array, sampled(curve.roughly, rows, places))
    lowest, highest = np.full((rows.size, 1), np.inf), np.full((rows.size, 1), -np.inf)
    np.minimum.at(lowest[:, 0], which, levels)
    np.maximum.at(highest[:, 0], which, levels)

    def is_open() -> Mask:
        is_clear = (value + error < lowest) | (value - error > highest)
        return ~(is_clear | (error <= 1e-9 * abs(value)) | np.isnan(places))

    waiting, stride = is_open(), 2
    is_early = np.arange(places.shape[1]) < last_where(~waiting & ~np.isnan(places))[:, None]
    while waiting.any():
        is_next = waiting & (waiting.cumsum(axis=1) <= stride)
        row, column = np.nonzero(is_next)
        value[row, column], error[row, column] = curve(row, places[row, column])
        # Past the ages at which a distribution is known, no care brings any digit back.
        helps = (is_next & ~is_open()).any(axis=1, keepdims=True)
        waiting, stride = waiting & ~is_next & (helps | is_early), 4 * stride
    return Estimate(value, error)


def _horizon(places: Array, found: Estimate, which: Index, levels: Array) -> Array:
    is_place = ~np.isnan(places)
    value, error = (in_columns(own, last_where(is_place))[which] for own in found)
    # A curve that has passed a level, and is never clearly below it again, leaves nothing open.
    later = np.fmin.accumulate((found.value + found.error)[:, ::-1], axis=1)[:, ::-1]
    passed = np.fmax.reduce(np.minimum(found.value - found.error, later), axis=1)
    is_settled = (abs(value - levels) > error) | (levels < passed[which])
    rows, horizon = np.flatnonzero(~is_settled), np.full(which.size, np.inf)
    own = Estimate(found.value[which[rows]] - levels[rows, None], found.error[which[rows]])
    last = last_where(abs(own.value) > own.error)
    is_open: Mask = (in_columns(own.value, last) < 0) & ~stays_negative(own, is_place[which[rows]])
    horizon[rows[is_open]] = in_columns(places[which[rows]], last)[is_open]
    return horizon
