"""Running integrals over ages, by Lobatto's rule on panels that split until it is accurate.

Ages run along the first axis. Further axes are a fleet, whose members share the splits.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from ..inputs.errors import ConvergenceError
from ..inputs.reading import Array

Curve = Callable[[Any], Any]

_NODES = 9
_TOLERANCE = 1e-13
_DEEPEST = 80
_MOST_PANELS = 30_000_000
_MOST_SPLITS = 100_000
_AT_ONCE = 20_000


@dataclass(frozen=True, eq=False)
class Primitive:
    """The integral of ``integrand`` from the first of ``edges`` up to an age."""

    integrand: Curve
    edges: Array
    areas: Array

    def __call__(self, age: Any) -> Array:
        age, panel = self._located(age)
        return _at(self.at_edges, panel) + lobatto(self.integrand, _at(self.edges, panel), age)

    def beyond(self, age: Any) -> Array:
        """The integral from an age to the last edge."""
        age, panel = self._located(age)
        rest = lobatto(self.integrand, age, _at(self.edges, panel + 1))
        return rest + _at(self._beyond_edges, panel + 1)

    @cached_property
    def at_edges(self) -> Array:
        return _running(self.areas)

    @cached_property
    def _beyond_edges(self) -> Array:
        return _running(self.areas[::-1])[::-1]

    def _located(self, age: Any) -> tuple[Array, Any]:
        age = np.clip(age, self.edges[0], self.edges[-1])
        if self.edges.ndim == 1:
            return age, np.searchsorted(self.edges[1:-1], age, "right")
        panel = np.zeros(age.shape, int)
        for power in range(len(self.areas).bit_length(), -1, -1):
            further = np.minimum(panel + 2**power, len(self.areas) - 1)
            panel = np.where(_at(self.edges, further) <= age, further, panel)
        return age, panel


def primitive(integrand: Curve, edges: Array, *, floor: Any = 0, tails: bool = False) -> Primitive:
    """Integrate a nonnegative function, to 13 digits of the running total or of ``floor``.

    With ``tails``, the integral beyond each age keeps its digits too.
    """
    low, high = edges[:-1], edges[1:]
    whole = lobatto(integrand, low, high)
    # A steep panel's first estimate can be far too large, so count it at its lower end.
    heights = integrand(edges)
    least = np.minimum(whole, (high - low) * np.minimum(heights[:-1], heights[1:]))
    known = _running(least)[:-1]
    if tails:
        known = np.minimum(known, _running(least[::-1])[-2::-1])
    start, width = np.arange(len(low), dtype=float), np.ones(len(low))
    kept: list[tuple[Array, ...]] = []
    for depth in range(_DEEPEST):
        is_wide = (low > 0) & (high > 8 * low)
        middle = np.where(is_wide, np.sqrt(low) * np.sqrt(high), low + (high - low) / 2)
        left, right = lobatto(integrand, low, middle), lobatto(integrand, middle, high)
        allowed = _TOLERANCE * (known + left + right + floor) + 1e-300 * (1 + high - low)
        # Rounding the ages themselves moves the integrand by this much.
        noise = 4e-15 * np.abs(left - right) * (high / (high - low))
        rough = (np.abs(left + right - whole) > allowed + noise) & (high - low > 1e-15 * high)
        split = rough.reshape(len(rough), -1).any(axis=1) & (depth + 1 < _DEEPEST)
        kept.append((start[~split], low[~split], (left + right)[~split]))
        if not split.any():
            break
        if split.sum() > min(_MOST_SPLITS, _MOST_PANELS / low[0].size / 8):
            raise ConvergenceError(
                "the lifetime's functions are too rough to integrate to 13 digits"
                + (": take the fleet in smaller parts" if low[0].size > 1 else "")
            )
        half = width / 2
        parts = [(low, middle), (middle, high), (left, right), (start, start + half), (half, half)]
        parts.append((known, known))
        low, high, whole, start, width, known = (
            np.concatenate([first[split], second[split]]) for first, second in parts
        )
    start, low, areas = map(np.concatenate, zip(*kept, strict=True))
    order = np.lexsort((low.reshape(len(low), -1).sum(axis=1), start))
    return Primitive(integrand, np.concatenate([low[order], edges[-1:]]), areas[order])


@cache
def lobatto_rule(points: int) -> tuple[Array, Array]:
    """Nodes and weights on [0, 1]."""
    polynomial = np.polynomial.Legendre.basis(points - 1)
    nodes = np.r_[-1, np.sort(polynomial.deriv().roots().real), 1]
    weights = polynomial(nodes) ** -2
    return (nodes + 1) / 2, weights / weights.sum()


def lobatto(integrand: Curve, low: Array, high: Array) -> Array:
    """Unlike Gauss's rule this includes the ends, so that no step can hide beside one."""
    nodes, weights = lobatto_rule(_NODES)
    span = high - low
    if np.size(span) > _AT_ONCE:
        return span * sum(
            w * integrand(low + x * span) for x, w in zip(nodes, weights, strict=True)
        )
    return span * np.tensordot(weights, integrand(low + np.multiply.outer(nodes, span)), 1)


def _running(areas: Array) -> Array:
    return np.concatenate([np.zeros_like(areas[:1]), np.cumsum(areas, axis=0)])


def _at(table: Array, row: Any) -> Array:
    return table[(row, *np.indices(table.shape[1:], sparse=True))]
