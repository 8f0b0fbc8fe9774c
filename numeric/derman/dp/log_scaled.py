"""Numbers with a logarithmic scale, which cannot underflow and which track cancellation.

The first axis of an array has three entries: the logarithm of a scale, the value in units of that
scale, and the size in the same units. The size is the sum of the absolute values of all the terms
in the value, so the rounding error is a fixed share of it.
"""

from functools import reduce

import numpy as np

from ...calculus.estimates import Mask
from ...inputs.reading import Array
from . import panels
from .panels import EPS, NODES

_LOG_OF_ZERO = -1e100
_TINY = 1e-300


def of(value: Array, size: Array | None = None) -> Array:
    size = np.abs(value) if size is None else size
    scale = np.log(size, out=np.full(size.shape, _LOG_OF_ZERO), where=size > 0)
    return np.stack([scale, value / np.where(size > 0, size, 1), size > 0])


def zeros(*shape: int) -> Array:
    numbers = np.zeros((3, *shape))
    numbers[0] = _LOG_OF_ZERO
    return numbers


def times(numbers: Array, factor: Array | float) -> Array:
    """``factor`` is a plain number of moderate size, and not 0."""
    return np.stack([numbers[0], numbers[1] * factor, numbers[2] * np.abs(factor)])


def add(*terms: Array) -> Array:
    total = np.zeros(np.broadcast_shapes(*(term.shape for term in terms)))
    total[0] = reduce(np.maximum, (term[0] for term in terms))
    for term in terms:
        total[1:] += term[1:] * np.exp(term[0] - total[0])
    return total


def normalised(numbers: Array) -> Array:
    """The same numbers, with the size as their scale."""
    size = np.maximum(np.abs(numbers[1:]).max(axis=0), _TINY)
    return np.concatenate([[numbers[0] + np.log(size)], numbers[1:] / size])


def straightened(functions: Array) -> Array:
    """Rescale so that the log scale is linear on each panel, and bounds the functions' size.

    The scale takes up any exponential decay, so a polynomial can represent the remaining values.
    """
    functions = normalised(functions)
    scale = functions[0]
    chord = scale[..., :1] - np.maximum(scale[..., :1] - scale[..., -1:], 0) * NODES
    excess = scale - chord
    lift = excess.max(axis=-1, keepdims=True)
    functions[0] = chord + lift
    functions[1:] *= np.exp(excess - lift)
    return functions


def precision(functions: Array) -> Array:
    """The rounding error on each panel in units of its scale, including that of the scale."""
    return 16 * EPS * (2 + np.abs(functions[0, ..., 0])) * np.abs(functions[2]).max(axis=-1)


def is_rough(functions: Array) -> Mask:
    """For each panel, whether it is too long for any of the functions."""
    return np.asarray((panels.truncation(functions[1]) > precision(functions)).any(axis=0))


def integrate(edges: Array, starts: Array, decays: Array, rates: Array, forcing: Array) -> Array:
    """Solve y′ = rate·forcing − decay·y. After the first, the axes are function, panel and node."""
    forcing, starts, widths = straightened(forcing), normalised(starts), np.diff(edges)
    drops, memory = decays[:, None] * widths, 1 / np.maximum(decays, 1 / edges[-1])[:, None]
    # The scale is the larger of two: the forcing accumulated over the time 1/decay, and what
    # remains of the earlier solution.
    first, last = (forcing[0, ..., end] + np.log(rates[:, None] * memory) for end in (0, -1))
    before, left, right = np.empty((3, *drops.shape))
    level = starts[0]
    for panel in range(widths.size):
        before[:, panel] = level
        left[:, panel] = level = np.maximum(level, first[:, panel])
        right[:, panel] = level = np.maximum(level - drops[:, panel], last[:, panel])
    lag = (first - left)[..., None] * (1 - NODES) + (last - right)[..., None] * NODES
    scaled_forcing = forcing[1:] * (np.exp(lag) * (widths / memory)[..., None])
    stiffness = np.maximum(drops - (left - right), 0)
    values = panels.integrate(starts[1:], stiffness, scaled_forcing, np.exp(before - left))
    return np.concatenate([[left[..., None] + (right - left)[..., None] * NODES], values])
