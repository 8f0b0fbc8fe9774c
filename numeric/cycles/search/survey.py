"""Where to sample: at the breakpoints, between them, and wherever a lower value could hide."""

from typing import Any

import numpy as np

from ...calculus.estimates import Functions, distinct
from ...inputs.reading import Array
from .table import Axis, Samples, sampled

_BESIDE = np.array([1 - 1e-9, 1, 1 + 1e-9])
_ANY_SCALE = 2.0 ** np.arange(-60, 61, 6)
_FIRST_INTEGERS = np.array([1.0, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 24, 32])
_INWARD = 2.0 ** -np.array([1.0, 2, 4, 8])
_MOST_BREAKPOINTS = 1500
_FINE = 0.2
"""The widest cell, as a logarithm, from which a minimum is polished."""
_ROUNDS, _INTEGER_ROUNDS = 6, 40
_CAUTION = 4
"""A cell may bend so many times more than the samples beside it show."""


def first_places(axis: Axis) -> Array:
    lower, upper, origin = axis.lower, axis.upper, axis.origin
    breakpoints = _on_a_lattice(
        axis, axis.breakpoints[:, :: 1 + axis.breakpoints.shape[1] // _MOST_BREAKPOINTS]
    )
    x = [breakpoints, (axis.corners[..., None] * _BESIDE).reshape(len(lower), -1), lower, upper]
    if np.isfinite(upper).any():
        x += [lower + (upper - lower) * _INWARD, upper - (upper - lower) * _INWARD]
    if lower.any():
        x += [lower + abs(lower) * _INWARD]
    if axis.is_integer:
        x = [origin + _FIRST_INTEGERS, np.floor(np.hstack(x)), np.ceil(axis.corners)]
    places = _inside(axis, np.hstack(x))
    if (is_blank := np.isnan(places).all(axis=1, keepdims=True)).any():
        places = _inside(axis, np.hstack([places, np.where(is_blank, _ANY_SCALE, np.nan)]))
    places = distinct(places)
    between = _inside(axis, _on_a_lattice(axis, _between(axis, places, True, axis.parts)))
    return distinct(np.hstack([places, between]))


def refined(curve: Functions, axis: Axis, samples: Samples, end: Array) -> tuple[Samples, Any]:
    """With the cells before ``end`` that may still hold a value below the best."""
    for _ in range(_INTEGER_ROUNDS if axis.is_integer else _ROUNDS):
        is_hopeful, is_open = _cells(axis, samples, end)
        if not is_open.any():
            return samples, is_hopeful
        more = _between(axis, samples.x, is_open, 16 if axis.is_cheap else 4)
        samples = samples.joined(sampled(curve, distinct(more)))
    return samples, _cells(axis, samples, end)[0]


def _cells(axis: Axis, samples: Samples, end: Array) -> tuple[Any, Any]:
    """Those that could dip below the best, and of them those that are not yet resolved."""
    x, lowest = samples.x, samples.lowest()
    # Far above the best, a power becomes a straight line, and so promises no dip.
    noisiest = 1e12 * np.take_along_axis(samples.error, samples.best()[:, None], axis=1)
    size = np.fmax(np.fmax(abs(lowest), noisiest), 1e-300)
    excess = (samples.value - lowest) / size
    value, error = np.arcsinh(excess), samples.error / size / np.hypot(1, excess)
    u = np.log(x - axis.origin)
    width, rise = u[:, 1:] - u[:, :-1], value[:, 1:] - value[:, :-1]
    noise = error[:, 1:] + error[:, :-1]
    slope, doubt = rise / width, noise / width
    turn, span = slope[:, 1:] - slope[:, :-1], width[:, 1:] + width[:, :-1]
    bend = np.full(x.shape, np.nan)
    bend[:, 1:-1] = np.where(abs(turn) > doubt[:, 1:] + doubt[:, :-1], 2 * turn / span, 0.0)
    most = np.fmax(abs(bend[:, 1:]), abs(bend[:, :-1]))
    # The lowest point of a parabola through the cell's ends.
    sag = _CAUTION * most * width**2 / 8
    dip = sag * np.maximum(1 - abs(rise) / (4 * sag), 0) ** 2
    low = np.fmin(value[:, 1:], value[:, :-1])
    is_hopeful = (dip > noise) & (low <= dip) & (x[:, :-1] < end)
    if axis.is_integer:
        is_hopeful |= (low <= 0) & ~(abs(rise) <= noise) & (x[:, :-1] < end)
        gap = x[:, 1:] - x[:, :-1]
        return is_hopeful, is_hopeful & (gap > np.maximum(1, 1e-12 * x[:, 1:]))
    is_rough = abs(bend[:, 1:] - bend[:, :-1]) > most / 2
    return is_hopeful, is_hopeful & ((width > _FINE) | (is_rough & (width > 1e-8)))


def _between(axis: Axis, x: Array, wanted: Any, parts: int) -> Array:
    """Places that divide the wanted cells."""
    offset = x - axis.origin
    left, right = np.where(wanted, offset[:, :-1], np.nan), offset[:, 1:]
    left[right - left < 1e-8 * right * (not axis.is_integer)] = np.nan
    used = (left < right).any(axis=0)
    left, right, shares = left[:, used, None], right[:, used, None], np.arange(1, parts) / parts
    found = np.where(left > 0, left * (right / left) ** shares, left + right * shares**4)
    found = np.rint(found) if axis.is_integer else found
    found[(found <= left) | (found >= right)] = np.nan
    return axis.origin + found.reshape(len(x), -1)


def _on_a_lattice(axis: Axis, x: Array) -> Array:
    """Places that crowd become one. Rows then share places, and so the terms of their sums."""
    if not axis.grain:
        return x
    return np.sign(x) * np.exp2(axis.grain * np.rint(np.log2(abs(x)) / axis.grain))


def _inside(axis: Axis, x: Array) -> Array:
    is_open = (axis.lower == 0) & (not axis.is_integer)
    is_inside = (x >= np.where(is_open, 1e-300, axis.lower)) & (x <= np.minimum(axis.upper, 1e300))
    return np.where(is_inside, x, np.nan)
