"""Where functions turn from negative to positive, if their values come with bounds on the errors.

A sign counts only if it is sure, so that rounding far out makes no root. NaN marks a failure.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..inputs.reading import Array
from .roots import root_finder

Residual = Callable[[Any, Array], tuple[Array, Array]]
"""From the rows and places to the values, and bounds on their errors."""

_NARROW = 1e-6
_STEP = 1e-7
_DESCENT = 2.0 ** -np.cumsum(np.minimum(np.arange(2, 40), 32))


class _Bracket(NamedTuple):
    below: Array
    """The last place that is surely negative, or NaN."""
    above: Array
    """The first that is surely positive, or NaN."""
    stays: Any
    """Whether there is none, and the trend leads to none."""


def crossing(residual: Residual, lower: Array, upper: Array, rungs: Array) -> tuple[Array, Array]:
    """Solve ``symbolic.Root``, with the errors. Each row of ``rungs`` ascends inside its range."""
    rows = np.arange(lower.size)
    below, above, stays = _climb(residual, rows, rungs, stride=8)
    if (early := np.flatnonzero(np.isnan(below) & ~np.isnan(above))).size:

        def mirrored(owner: Any, x: Array) -> tuple[Array, Array]:
            value, error = residual(owner, x)
            return -value, error

        steps = lower[early, None] + (above - lower)[early, None] * _DESCENT
        steps[(steps <= lower[early, None]) | (steps < 1e-290)] = np.nan
        last, below[early], _ = _climb(mirrored, early, steps, stride=4, most=24)
        above[early] = np.fmin(above[early], last)
    roots = np.where(np.isnan(above), np.where(stays, upper, np.nan), lower)
    errors = np.zeros(lower.size)

    def with_slope(x: Array, owner: Array) -> tuple[Array, Array]:
        own = owner.astype(int)
        # The step stays inside the bracket, which may be far narrower than x.
        step = np.fmax(_STEP * np.minimum(x, 10 * (above - below)[own]), 1e-15 * x)
        values, bounds = residual(np.tile(own, 2), np.r_[x, x + step])
        value, slope = values[: x.size], (values[x.size :] - values[: x.size]) / step
        errors[own] = np.fmin(bounds[: x.size] / np.abs(slope), (above - below)[own])
        return np.where(np.abs(value) < 1e-3 * bounds[: x.size], 0.0, value), slope

    if (inside := np.flatnonzero(below < above)).size:
        roots[inside] = root_finder(with_slope)(below[inside], above[inside], 0, inside)
    return np.where(lower < upper, roots, lower), errors


def least_whole(
    residual: Residual, lower: Array, upper: Array, stride: int = 4, ends: Array | None = None
) -> Array:
    """Solve ``symbolic.LeastInteger``, trying ``stride`` numbers at a time.

    Past the end of a life the residual means nothing, so the integers before ``ends`` are tried.
    """
    rungs = lower[:, None] + 2.0 ** np.arange(53) - 1
    if ends is not None:
        rungs = np.sort(np.c_[rungs, np.fmax(np.ceil(ends) - 1, lower[:, None])], axis=1)
    is_past = rungs >= upper[:, None]
    rungs = np.where(is_past, np.where(upper > lower, upper - 1, np.nan)[:, None], rungs)
    rungs[:, 1:][is_past[:, :-1]] = np.nan
    below, above, stays = _climb(residual, np.arange(lower.size), rungs, stride, ties=True)
    _search_the_last_gap(
        residual, below, above, np.fmin.reduce(np.where(rungs > below[:, None], rungs, np.nan), 1)
    )
    stays = np.where(upper < np.inf, (below == upper - 1) | (upper <= lower), stays)
    found = np.where(np.isnan(above) & stays, np.maximum(lower, upper), above)
    below = np.where(np.isnan(below), lower - 1, below)
    while (rows := np.flatnonzero((found - below > 1) & ~np.isnan(above))).size:
        middle = np.floor((below[rows] + found[rows]) / 2)
        value, error = residual(rows, middle)
        holds = value >= -error
        found[rows[holds]], below[rows[~holds]] = middle[holds], middle[~holds]
        found[rows[np.isnan(value + error)]] = np.nan
    return found


def _search_the_last_gap(residual: Residual, below: Array, above: Array, lost: Array) -> None:
    """A rung with no sure sign may lie past the end of a life, with positive values before it.

    This narrows ``below`` and ``above`` in place.
    """
    while (rows := np.flatnonzero(np.isnan(above) & (lost - below > 1))).size:
        middle = np.floor((below[rows] + lost[rows]) / 2)
        value, error = residual(rows, middle)
        is_negative, is_positive = value < -error, value > error
        below[rows[is_negative]], lost[rows[~is_negative]] = (
            middle[is_negative],
            middle[~is_negative],
        )
        above[rows[is_positive]] = middle[is_positive]


def _climb(
    residual: Residual, rows: Any, rungs: Array, stride: int, ties: bool = False, most: int = 9999
) -> _Bracket:
    """Go along each row until the residual is positive or, with ``ties``, plainly 0."""
    below, above, depth = np.full((3, rows.size), np.nan)
    trend = np.full((3, rows.size), np.nan)
    is_lost, deepest = np.zeros(rows.size, bool), np.zeros(rows.size)
    for start in range(0, min(rungs.shape[1], most), stride):
        places = rungs[:, start : start + stride]
        row, column = np.nonzero(np.isnan(above)[:, None] & ~np.isnan(places))
        if not row.size:
            continue
        values, errors = np.full((2, *places.shape), np.nan)
        values[row, column], errors[row, column] = residual(rows[row], places[row, column])
        for place, value, error in zip(places.T, values.T, errors.T, strict=True):
            is_open = np.isnan(above) & ~np.isnan(place)
            is_tie = ties & (np.abs(value) <= error) & ~(error > _NARROW * depth)
            above = np.where(is_open & ((value > error) | is_tie), place, above)
            is_negative = is_open & (value < -error)
            below, depth = np.where(is_negative, place, below), np.where(is_negative, -value, depth)
            is_clear = is_negative & (error < -_NARROW * value)
            trend = np.where(is_clear, [*trend[1:], value], trend)
            # The gain from one more may die away with a law's tail, and never turn into a loss.
            deepest = np.fmax(deepest, depth)
            has_died = ties & (np.abs(value) + error < _NARROW * deepest)
            is_lost = np.where(is_open, ~(is_negative | has_died), is_lost)
    # Where the values are lost on the way up, Aitken's limit says whether a root lies beyond.
    before, last = np.diff(trend, axis=0)
    limit = trend[2] + np.where(last < before, last**2 / (before - last), np.inf)
    rises = (last > -10 * _NARROW * trend[2]) & (limit > -trend[2] / 2)
    return _Bracket(below, above, ~np.isnan(below) & ~(is_lost & rises))
