"""Adaptive quadrature of many integrals at once, whose jumps and kinks need not be known."""

from collections.abc import Callable

import numpy as np

from ...calculus.estimates import Index
from ...calculus.panels import lobatto_rule
from ...inputs.errors import ConvergenceError
from ...inputs.reading import Array

TOLERANCE = 1e-12

# Lobatto's rule has nodes at both ends, so a jump cannot hide between a panel's end and a node.
_SHARES, _WEIGHTS = lobatto_rule(8)
_HALVINGS = 60
_AT_ONCE = 2048
_MOST_PANELS = 1_000_000


def integrals(
    integrand: Callable[[Index, Array], Array],
    edges: Array,
    floor: float = 0.0,
    name: str = "",
    tolerance: float = TOLERANCE,
) -> Array:
    """For each row k of ``edges``, the integral of ``integrand(k, x)`` ≥ 0 across its panels.

    A panel is halved until the integral changes by less than ``tolerance`` of it, or ``floor``.
    """
    parts = [
        _refined(integrand, first, edges[first : first + _AT_ONCE], floor, name, tolerance)
        for first in range(0, len(edges), _AT_ONCE)
    ]
    return np.concatenate([np.empty(0), *parts])


def _refined(
    integrand: Callable[[Index, Array], Array],
    first: int,
    edges: Array,
    floor: float,
    name: str,
    tolerance: float,
) -> Array:
    def rule(rows: Index, low: Array, high: Array) -> Array:
        points = low[:, None] + (high - low)[:, None] * _SHARES
        return integrand(first + rows[:, None], points) @ _WEIGHTS * (high - low)

    count = len(edges)
    rows = np.repeat(np.arange(count), edges.shape[1] - 1)
    low, high = edges[:, :-1].ravel(), edges[:, 1:].ravel()
    whole, settled = rule(rows, low, high), np.zeros(count)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        rows, low, high = np.r_[rows, rows], np.r_[low, middle], np.r_[middle, high]
        halves = rule(rows, low, high)
        totals = settled + np.bincount(rows, halves, count)
        change = np.tile(np.abs(halves.reshape(2, -1).sum(axis=0) - whole), 2)
        rough = change > tolerance * totals[rows] + floor
        settled += np.bincount(rows[~rough], halves[~rough], count)
        rows, low, high, whole = rows[rough], low[rough], high[rough], halves[rough]
        if not rows.size:
            break
        if rows.size > _MOST_PANELS:
            raise ConvergenceError(f"{name} is too rough or too noisy to integrate")
    return settled + np.bincount(rows, whole, count)
