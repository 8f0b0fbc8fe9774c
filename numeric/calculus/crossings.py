"""Where functions turn from negative to positive, if their values come with bounds on the errors.

A sign counts only if it is sure, so that rounding far out makes no root. NaN marks a failure.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..inputs.reading import Array
from .estimates import (
    Estimate,
    Functions,
    Index,
    Mask,
    first_where,
    in_columns,
    last_where,
    sampled,
)

_CLEAR = 1e-6
"""A value with a larger relative error says nothing of the trend."""
_DESCENT = 2.0 ** -np.cumsum(np.minimum(np.arange(2, 40), 32))
_MOST_STEPS = 200
_FINEST, _SETTLED = 4e-15, 1e-12
"""The narrowest bracket and the largest accepted error, both relative to the root."""


class Bracket(NamedTuple):
    below: Array
    """The last place that is surely negative, or NaN."""
    above: Array
    """The first that is surely positive, or NaN."""
    depth: Array
    height: Array
    """The values there."""
    stays: Mask
    """Whether no value is positive, and the trend does not lead to a positive one either."""


def crossing(residual: Functions, lower: Array, upper: Array, rungs: Array) -> Estimate:
    """Solve ``symbolic.Root``. Each row of ``rungs`` ascends inside its range."""
    rows = np.arange(lower.size)
    below, above, depth, height, stays = _climb(residual, rows, rungs, stride=8)
    if (early := np.flatnonzero(np.isnan(below) & ~np.isnan(above))).size:

        def mirrored(owner: Index, x: Array) -> Estimate:
            value, error = residual(owner, x)
            return Estimate(-value, error)

        steps = lower[early, None] + (above - lower)[early, None] * _DESCENT
        steps[(steps <= lower[early, None]) | (steps < 1e-290)] = np.nan
        down = _climb(mirrored, early, steps, stride=4)
        below[early], depth[early] = down.above, -down.height
        height[early] = np.where(np.isnan(down.below), height[early], -down.depth)
        above[early] = np.fmin(above[early], down.below)
    roots = np.where(np.isnan(above), np.where(stays, upper, np.nan), lower)
    errors = np.zeros(lower.size)
    inside = np.flatnonzero(below < above)
    ends = (own[inside] for own in (below, above, depth, height))
    roots[inside], errors[inside] = root_between(residual, inside, *ends)
    return Estimate(np.where(lower < upper, roots, lower), errors)


def root_between(
    residual: Functions,
    rows: Index,
    low: Array,
    high: Array,
    depth: Array,
    height: Array,
    guess: Array | None = None,
) -> Estimate:
    """By inverse quadratic interpolation, and by halving where that leaves the bracket or creeps.

    ``depth`` and ``height`` are the values at the bracket's ends. A jump at an end gives that end.
    """
    roots, errors = np.full((2, rows.size), np.nan)
    ends, going, last_step = (low, high), np.arange(rows.size), high - low
    (a, fa), (b, fb) = (low, depth), (high, height)
    x = low - depth * last_step / (height - depth) if guess is None else guess
    x = np.where((low < x) & (x < high), x, _middle(low, high))
    for _ in range(_MOST_STEPS):
        if not going.size:
            break
        value, error = residual(rows[going], x)
        low, high = np.where(value < 0, x, low), np.where(value < 0, high, x)
        run, other = (x - b) / (value - fb), (x - a) / (value - fa)
        bend = (run - other) / (fb - fa) * fb
        step = value * (run - bend)
        new, size, width = x - step, abs(step), high - low
        is_inside = (low <= new) & (new <= high)
        # The next step would be smaller by about the share that the bend makes of this one.
        rest = size * np.fmax(abs(bend / run), size / last_step)
        spread = np.fmin(abs(error * (run - bend)), width)
        is_settled = is_inside & (size < 1e-6 * abs(x)) & (rest <= _SETTLED * abs(x) + spread / 100)
        done = is_settled | (width <= _FINEST * abs(x)) | (value == 0) | np.isnan(value)
        if done.any():
            roots[going[done]] = np.where(is_settled, new, x + 0 * np.sign(value))[done]
            errors[going[done]] = np.where(is_settled | (value == 0), spread, width)[done]
        if not (is_quick := is_inside & (size < 0.6 * last_step) & (size > 0)).all():
            new = np.where(is_quick, new, _middle(low, high))
        state = going, low, high, b, fb, x, value, new, abs(new - x)
        going, low, high, a, fa, b, fb, x, last_step = (
            [own[~done] for own in state] if done.any() else state
        )
    for end in ends:
        roots = np.where(abs(roots - end) <= 4 * _FINEST * abs(end), end, roots)
    return Estimate(roots, errors)


def least_integer(
    residual: Functions, lower: Array, upper: Array, stride: int = 4, ends: Array | None = None
) -> Estimate:
    """Solve ``symbolic.LeastInteger``, trying ``stride`` numbers at a time.

    Past the end of a life the residual means nothing, so the integers before ``ends`` are tried.
    The error is 0 unless the sign is hidden at several integers, any of which may be the result.
    """
    rungs = lower[:, None] + 2.0 ** np.arange(53) - 1
    if ends is not None:
        rungs = np.sort(np.c_[rungs, np.fmax(np.ceil(ends) - 1, lower[:, None])], axis=1)
    is_past = rungs >= upper[:, None]
    rungs = np.where(is_past, np.where(upper > lower, upper - 1, np.nan)[:, None], rungs)
    rungs[:, 1:][is_past[:, :-1]] = np.nan
    below, above, _, _, stays = _climb(residual, np.arange(lower.size), rungs, stride, ties=True)
    lost = np.fmin.reduce(np.where(rungs > below[:, None], rungs, np.nan), 1)
    _search_the_last_gap(residual, below, above, lost)
    stays = np.where(upper < np.inf, (below == upper - 1) | (upper <= lower), stays)
    below = np.where(np.isnan(below), lower - 1, below)
    found = _bisected(residual, below, above, lambda own: own.value >= -own.error)
    doubt = np.zeros(lower.size)
    if (rows := np.flatnonzero(found + 1 < above)).size:
        value, error = residual(rows, found[rows] + 1)
        vague = np.full(lower.size, np.nan)
        vague[rows] = np.where(value > error, np.nan, above[rows])
        sure = _bisected(residual, found, vague, lambda own: own.value > own.error)
        doubt = np.where(np.isnan(vague), 0.0, sure - found)
        # The errors are bounds, so the computed sign is still the best guide.
        found = np.fmax(found, _bisected(residual, found - 1, vague, lambda own: own.value >= 0))
    return Estimate(np.where(np.isnan(above) & stays, np.maximum(lower, upper), found), doubt)


def stays_negative(found: Estimate, is_place: Mask, may_die: bool = False) -> Mask:
    """For rows of samples that do not end positive: whether nothing is positive further out.

    Where the values are lost on the way up, Aitken's limit says whether a root lies beyond. With
    ``may_die``, a value that has died away with a distribution's tail is not lost.
    """
    value, error = found
    is_negative, last = value < -error, last_where(is_place)
    has_died = abs(value) + error < _CLEAR * np.where(is_negative, -value, 0).max(1, keepdims=True)
    is_lost = in_columns(is_negative | (may_die & has_died), last) != 1
    # A large constant term must not hide how the rest is growing.
    start = in_columns(value, first_where(is_negative))[:, None]
    size = np.minimum(-value, abs(value - start))
    is_clear, trend = is_negative & (error < _CLEAR * size), []
    least_step = 10 * _CLEAR * in_columns(size, last_where(is_clear))
    for _ in range(3):
        trend.append(in_columns(value, column := last_where(is_clear)))
        is_clear &= np.arange(value.shape[1]) < column[:, None]
    step, earlier = trend[0] - trend[1], trend[1] - trend[2]
    limit = trend[0] + np.where(step < earlier, step**2 / (earlier - step), np.inf)
    rises = (step > least_step) & (limit > -trend[0] / 2)
    return is_negative.any(axis=1) & ~(is_lost & rises)


def _middle(low: Array, high: Array) -> Array:
    return np.where((low > 0) & (high > 2 * low), np.sqrt(low) * np.sqrt(high), (low + high) / 2)


def _bisected(
    residual: Functions, below: Array, above: Array, holds: Callable[[Estimate], Mask]
) -> Array:
    """The first integer after ``below`` at which the test holds. It does at ``above``."""
    below, above = np.array(below), np.array(above)
    while (rows := np.flatnonzero(above - below > 1)).size:
        middle = np.floor((below[rows] + above[rows]) / 2)
        is_met = holds(found := residual(rows, middle))
        above[rows[is_met]], below[rows[~is_met]] = middle[is_met], middle[~is_met]
        above[rows[np.isnan(found.value + found.error)]] = np.nan
    return above


def _search_the_last_gap(residual: Functions, below: Array, above: Array, lost: Array) -> None:
    """A rung with no sure sign may lie past the end of a life, with positive values before it.

    This narrows ``below`` and ``above`` in place.
    """
    while (rows := np.flatnonzero(np.isnan(above) & (lost - below > 1))).size:
        middle = np.floor((below[rows] + lost[rows]) / 2)
        value, error = residual(rows, middle)
        is_negative, is_positive = value < -error, value > error
        below[rows[is_negative]] = middle[is_negative]
        lost[rows[~is_negative]] = middle[~is_negative]
        above[rows[is_positive]] = middle[is_positive]


def _climb(
    residual: Functions, rows: Index, rungs: Array, stride: int, ties: bool = False
) -> Bracket:
    """Go along each row until the residual is positive or, with ``ties``, plainly 0."""
    value, error = np.full((2, *rungs.shape), np.nan)
    first, columns = np.full(rows.size, -1), np.arange(rungs.shape[1])
    for start in range(0, rungs.shape[1], stride):
        if not (going := np.flatnonzero(first < 0)).size:
            break
        part, seen = (going, slice(start, start + stride)), (going, slice(start + stride))
        value[part], error[part] = sampled(residual, rows[going], rungs[part])
        stops = value[seen] > error[seen]
        if ties:  # a tie is plain if the last negative value was far beyond this one's error
            is_negative = value[seen] < -error[seen]
            last = np.maximum.accumulate(np.where(is_negative, columns[seen[1]], -1), axis=1)
            depth = np.where(last < 0, np.nan, -np.take_along_axis(value[seen], last, axis=1))
            stops |= (abs(value[seen]) <= error[seen]) & ~(error[seen] > _CLEAR * depth)
        first[going] = first_where(stops)
    last = last_where((value < -error) & ((columns < first[:, None]) | (first < 0)[:, None]))
    stays, rest = first < 0, np.flatnonzero(first < 0)
    if rest.size:
        own = Estimate(value[rest], error[rest])
        stays[rest] = stays_negative(own, ~np.isnan(rungs[rest]), ties)
    below, depth = in_columns(rungs, last), in_columns(value, last)
    return Bracket(below, in_columns(rungs, first), depth, in_columns(value, first), stays)
