"""Numbers that cannot underflow, and that remember how much has cancelled in them.

The first axis of an array holds a logarithmic scale, and in units of that scale the value and its
size. The size is what the value would be if no term had a minus sign, so errors are a share of it.
"""

from functools import reduce
from typing import Any

import numpy as np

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
    """The same functions under a scale that is straight on each panel, and bounds their size.

    The scale falls as the size does, so exponential decay leaves values that a polynomial can hold.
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
    """What each panel can be resolved to, in units of its scale, which is itself rounded."""
    return 16 * EPS * (2 + np.abs(functions[0, ..., 0])) * np.abs(functions[2]).max(axis=-1)


def is_rough(functions: Array) -> Any:
    """For each panel, whether it is too long for any of the functions."""
    return (panels.truncation(functions[1]) > precision(functions)).any(axis=0)


def integrate(edges: Array, starts: Array, decays: Array, rates: Array, forcing: Array) -> Array:
    """Solve y′ = rate·forcing − decay·y. After the first, the axes are function, panel and node."""
    forcing, starts, widths = straightened(forcing), normalised(starts), np.diff(edges)
    drops, memory = decays[:, None] * widths, 1 / np.maximum(decays, 1 / edges[-1])[:, None]
    # The scale is that of the forcing over the solution's memory, unless free decay leaves more.
    first, last = (forcing[0, ..., end] + np.log(rates[:, None] * memory) for end in (0, -1))
    before, left, right = np.empty((3, *drops.shape))
    level = starts[0]
    for panel in range(widths.size):
        before[:, panel] = level
        left[:, panel] = level = np.maximum(level, first[:, panel])
        right[:, panel] = level = np.maximum(level - drops[:, panel], last[:, panel])
    lag = (first - left)[..., None] * (1 - NODES) + (last - right)[..., None] * NODES
    pushed = forcing[1:] * (np.exp(lag) * (widths / memory)[..., None])
    stiffness = np.maximum(drops - (left - right), 0)
    values = panels.integrate(starts[1:], stiffness, pushed, np.exp(before - left))
    return np.concatenate([[left[..., None] + (right - left)[..., None] * NODES], values])
