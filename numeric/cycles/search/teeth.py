"""A function with steps or waves, of which there may be too many to look at each.

The best place in each tooth changes smoothly from one tooth to the next. So the best tooth is found
by a search over the integers, and the teeth around it are then looked at one by one.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...calculus.estimates import Estimate, Functions, Index, distinct, sampled
from ...inputs.reading import Array
from .table import Axis, Teeth

_BESIDE = np.array([1 - 1e-12, 1, 1 + 1e-12])
_PHASES = np.arange(8) / 8
_AROUND = np.arange(-16.0, 17)
_THROUGH_BEATS = np.arange(-2048.0, 2049)
"""Teeth of two spacings interfere, so that the best of each no longer changes smoothly."""


def with_best_teeth(
    curve: Functions, axis: Axis, search: Callable[[Functions, Axis], Array]
) -> Axis:
    """With corners at the teeth around the best one. ``search`` finds each row's best place."""
    rows, breakpoints, corners = (
        np.arange(len(axis.lower))[:, None],
        [axis.breakpoints],
        [axis.corners],
    )
    for teeth in axis.teeth:
        ends = teeth.counts(rows, np.hstack([axis.lower, axis.upper]))
        lower = np.fmax(np.floor(ends.min(axis=1, keepdims=True)), 0)
        upper = np.fmax(np.ceil(ends.max(axis=1, keepdims=True)), lower)
        scales = teeth.counts(rows, np.hstack([axis.breakpoints, axis.corners]))
        counts = Axis(lower, upper, scales, scales[:, :0], is_integer=True, parts=2)
        envelope = _envelope(curve, axis, teeth)
        best = search(envelope, counts)[:, None]
        if len(axis.teeth) > 1 and not axis.is_expensive:
            order = np.argsort(envelope(rows, best + _THROUGH_BEATS).value, axis=1)
            best = best + _THROUGH_BEATS[order[:, : _AROUND.size]]
        else:
            best = best + _AROUND
        places = _in_teeth(axis, teeth, rows[..., None], best[..., None]).reshape(len(rows), -1)
        breakpoints.append(places)
        corners += [] if teeth.is_smooth else [teeth.places(rows, best)]
    return replace(
        axis, breakpoints=distinct(np.hstack(breakpoints)), corners=np.hstack(corners), parts=2
    )


def _envelope(curve: Functions, axis: Axis, teeth: Teeth) -> Functions:
    """The least of a few values in each tooth."""

    def least(rows: Index, counts: Array) -> Estimate:
        shape = np.broadcast_shapes(rows.shape, counts.shape)
        rows = np.broadcast_to(rows, shape).reshape(-1, 1)
        counts = np.broadcast_to(counts, shape).reshape(-1, 1)
        places = _in_teeth(axis, teeth, rows, counts)
        value, error = sampled(curve, rows[:, 0], places)
        best = np.arange(len(rows)), np.fmin(value, np.inf).argmin(axis=1)
        if teeth.is_smooth and len(axis.teeth) > 1 and not axis.is_integer:
            for step in _PHASES[1] / 4.0 ** np.arange(1, 4):  # the best phase differs by tooth
                phases = teeth.counts(rows, places[best][:, None]) + step * np.arange(-3, 4)
                places = _in_range(axis, rows, teeth.places(rows, phases))
                value, error = sampled(curve, rows[:, 0], places)
                best = best[0], np.fmin(value, np.inf).argmin(axis=1)
        is_outside = np.isnan(places).all(axis=1)
        found = np.where(is_outside, np.inf, value[best]), np.where(is_outside, 0.0, error[best])
        return Estimate(*(own.reshape(shape) for own in found))

    return least


def _in_teeth(axis: Axis, teeth: Teeth, rows: Index, counts: Array) -> Array:
    """Along the last axis, the places to try in each tooth, and NaN outside the range."""
    if teeth.is_smooth:
        places = teeth.places(rows, counts + _PHASES)
    else:
        edges, middles = (teeth.places(rows, counts + phase) for phase in (0, 0.5))
        places = np.concatenate([edges * _BESIDE, middles], axis=-1)
    if axis.is_integer:
        places = np.concatenate([np.floor(places), np.ceil(places)], axis=-1)
    return _in_range(axis, rows, places)


def _in_range(axis: Axis, rows: Index, places: Array) -> Array:
    lower, upper = axis.lower[rows, 0], axis.upper[rows, 0]
    return np.where(
        (places >= lower) & (places <= upper) & (places != 0) & (places < np.inf), places, np.nan
    )
