"""Going on from the breakpoints towards 0 and ∞, until the trend is plain, and the limits there."""

from typing import NamedTuple

import numpy as np

from ...calculus.estimates import Functions, Mask
from ...inputs.reading import Array
from .table import Axis, Samples, sampled

_STRIDE = 4.0
_BLOCKS = (4, 4, 8, 16, 32, 64)
"""The numbers of places tried at a time. If values are expensive, the first block is halved."""
_LAST = 8
CLEAR = 1e-6
"""A value with a larger relative error says nothing of the trend."""
_DIED = 1e-250
"""A value that has underflowed is clearly 0."""


class Limit(NamedTuple):
    """At an open end, for each row. All is NaN where the functions do not fall towards it."""

    place: float
    near: Array
    """The last place with a clear value."""
    last: Array
    """The least that this value may be."""
    value: Array
    error: Array


def towards(
    curve: Functions, axis: Axis, core: Samples
) -> tuple[Samples, tuple[Limit, Limit], Array]:
    """All samples, the limits, and as a column, where a steady fall to the best value begins."""
    offsets = core.x - axis.origin
    first, last = offsets[:, :1], np.fmax.reduce(offsets, axis=1, keepdims=True)
    is_open = np.array([(axis.lower == 0) & (not axis.is_integer), axis.upper == np.inf])
    starts, ways = np.array([first, last]), np.array([1 / _STRIDE, _STRIDE])[:, None, None]
    farthest = 2.0**52 if axis.is_integer else 1e300
    lowest, going, done = core.lowest(), is_open, 0
    ladders = np.empty((3, 2, len(first), 0))
    blocks = (2, 2, *_BLOCKS[1:]) if axis.is_expensive else _BLOCKS
    for count in (sum(blocks),) if axis.is_cheap else blocks:
        rungs = starts * ways ** np.arange(done + 1, done + count + 1)
        rungs = np.where(going & (rungs > 1e-300) & (rungs < farthest), rungs, np.nan)
        found = np.array(sampled(curve, np.hstack([*axis.origin + rungs])))
        found = found.reshape(3, -1, 2, count).swapaxes(1, 2)
        _forget_unclear(found)
        ladders, done = np.concatenate([ladders, found], axis=3), done + count
        lowest = np.fmin(lowest, np.fmin.reduce(found[1] + found[2], axis=(0, 2))[:, None])
        is_unsettled = _is_unsettled if done > 2 else _is_unsettled_after_two
        if axis.is_cheap or not (going := going & is_unsettled(ladders, lowest)).any():
            break
    # The last of the first samples stands for the end if no rung has a value.
    rows, edges = np.arange(len(first)), (offsets == starts).argmax(axis=2, keepdims=True)
    edge = np.where(is_open, np.array(core)[:, rows[:, None], edges], np.nan)
    _forget_unclear(edge)
    inward, outward = _limits(np.concatenate([edge, ladders], axis=3).reshape(3, 2 * rows.size, -1))
    limits = Limit(0.0, *inward), Limit(np.inf, *outward)
    sides = (_up_to(end, Samples(*ladders[:, k]), lowest) for k, end in enumerate(limits))
    return core.joined(*sides), limits, _steady_from(Samples(*ladders[:, 1]), limits[1], lowest)


def _steady_from(rungs: Samples, end: Limit, lowest: Array) -> Array:
    """No dip lies beyond three steps that shrink like a power's, if no later step goes up."""
    steps, noise = np.diff(rungs.value), rungs.error[:, 1:] + rungs.error[:, :-1]
    ratio = steps[:, 1:] / steps[:, :-1]
    is_steady = (abs(np.diff(ratio)) < 0.01 * ratio[:, 1:]) & (ratio[:, 1:] < 0.9)
    later_rises = np.cumsum((steps > noise)[:, ::-1], axis=1)[:, ::-1]
    is_steady &= later_rises[:, :-2] == 0
    is_steady &= (end.last[:, None] <= lowest) & np.isfinite(end.value)[:, None]
    return np.where(is_steady, rungs.x[:, :-3], np.inf).min(axis=1, keepdims=True, initial=np.inf)


def _up_to(end: Limit, rungs: Samples, lowest: Array) -> Samples:
    """Where the fall goes on to a known limit, the search ends at the last rung with a value."""
    is_best = (end.last[:, None] <= lowest) & np.isfinite(end.value)[:, None]
    return rungs._replace(x=np.where(is_best & np.isnan(rungs.value), np.nan, rungs.x))


def _forget_unclear(rungs: Array) -> None:
    rungs[1, rungs[2] > CLEAR * abs(rungs[1]) + _DIED] = np.nan


def _is_unsettled_after_two(ladder: Array, lowest: Array) -> Mask:
    """Two rungs are enough if they are level above the best value, or far above it and rising."""
    _, value, error = ladder
    step, height = value[..., 1] - value[..., 0], value[..., 0] - lowest[:, 0]
    is_level = (abs(step) <= error.sum(axis=-1)) & (height > CLEAR * abs(lowest[:, 0]))
    return ~(is_level | ((step > height) & (height > 10 * abs(lowest[:, 0]))))[..., None]


def _is_unsettled(ladder: Array, lowest: Array) -> Mask:
    """Whether further rungs could show a lower value, or a better limit."""
    _, value, error = ladder[..., -4:]
    steps, noise = np.diff(value), error[..., 1:] + error[..., :-1]
    early, late = steps[..., 1] / steps[..., 0], steps[..., 2] / steps[..., 1]
    is_flat = (abs(steps) <= noise)[..., 1:].all(axis=-1)
    # A rise that slows may be a hump, unless it slows at a steady rate.
    rises = (steps > noise).all(axis=-1) & (late > 0.99 * early)
    stays_above = (abs(late) < 0.9) & (abs(late - early) < 0.01)
    stays_above &= value[..., -1] - 20 * abs(steps[..., -1]) > lowest[:, 0]
    is_walled = (value[..., -1] == np.inf) & (lowest[:, 0] < np.inf)
    is_lost = ~(value[..., -1] > -np.inf)
    return ~(is_flat | rises | stays_above | is_walled | is_lost)[..., None]


def _limits(ladder: Array) -> Array:
    """By Aitken's rule, at those of the last clear rungs where it is surest."""
    is_known = ladder[1] == ladder[1]
    rows, columns = np.arange(len(is_known))[:, None], np.arange(is_known.shape[1])
    last = (is_known * columns).max(axis=1, keepdims=True) + np.arange(1 - _LAST, 1)
    x, value, error = np.where(last >= 0, ladder[:, rows, last.clip(0)], np.nan)
    steps, noise = value[:, 1:] - value[:, :-1], error[:, 1:] + error[:, :-1]
    ratio = steps[:, 1:] / steps[:, :-1]
    is_flat = abs(steps[:, 1:]) <= noise[:, 1:]
    ratio = np.where(is_flat, 0.0, np.where(abs(ratio) < 1, ratio, np.nan))
    guesses = value[:, 2:] + steps[:, 1:] * ratio / (1 - ratio)
    doubts = abs(guesses[:, 1:] - guesses[:, :-1]) + (noise[:, 1:] / (1 - ratio) ** 2)[:, 1:]
    doubts += np.maximum(guesses[:, 1:] - (value + error)[:, -1:], 0)
    # A fall so steep that it soon leaves the range of floats gives only one guess.
    is_alone = np.isnan(doubts).all(axis=1) & (abs(ratio[:, -1]) < CLEAR)
    doubts[:, -1] = np.where(is_alone, abs(steps[:, -1]), doubts[:, -1])
    surest = np.fmin(doubts, np.inf).argmin(axis=1)[:, None]
    limit, doubt = guesses[rows, surest + 1][:, 0], doubts[rows, surest][:, 0]
    is_endless = np.isnan(limit + doubt) | (np.isnan(ratio[:, -1]) & (steps[:, -1] < 0))
    limit = np.where(is_endless, np.where(steps[:, -1] < 0, -np.inf, np.nan), limit)
    found = [x[:, -1], value[:, -1] - error[:, -1], limit, np.where(limit == -np.inf, 0.0, doubt)]
    rises = (steps[:, -1] > noise[:, -1]) | (value[:, -1] == np.inf)
    return np.where(rises, np.nan, found).reshape(4, 2, -1).swapaxes(0, 1)
