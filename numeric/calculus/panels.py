"""Running integrals over ages, from polynomials on panels that split until they fit.

Ages run along the first axis. Further axes are a fleet, whose members share the splits.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.polynomial import legendre, polynomial

from ..inputs.errors import ConvergenceError
from ..inputs.reading import Array

AgeFunction = Callable[[Any], Any]

_NODES = 17
_TOLERANCE = 1e-13
_DEEPEST = 80
_MOST_PANELS = 2_000_000
_CROWD = 8_000
"""More rough panels than this at one time mean rounding noise, which splitting cannot fix."""
_LOOSEST = 1e-6
_AT_ONCE = 20_000
_ROUGH = "the lifetime's functions are too rough to integrate"


@dataclass(frozen=True, eq=False)
class Primitive:
    """The integral from the first of ``edges`` up to an age. It calls the integrand no more."""

    edges: Array
    series: Array
    """For each Legendre polynomial, its coefficient in the integrand on each panel."""

    def __call__(self, age: Any) -> Array:
        panel, before, after = self._located(age)
        return in_rows(self.at_edges, panel) + before * _horner(self._means, panel, before, after)

    def beyond(self, age: Any) -> Array:
        """The integral from an age to the last edge."""
        panel, before, after = self._located(age)
        rest = after * _horner(self._mirrored_means, panel, after, before)
        return rest + in_rows(self.beyond_edges, panel + 1)

    def integrand_slope(self, age: Any) -> Array:
        panel, before, after = self._located(age)
        return 2 * _horner(self._slopes, panel, before, after) / (before + after)

    @cached_property
    def at_edges(self) -> Array:
        return running(self.areas)

    @cached_property
    def beyond_edges(self) -> Array:
        return running(self.areas[::-1])[::-1]

    @property
    def areas(self) -> Array:
        return np.diff(self.edges, axis=0) * self.series[0]

    @property
    def errors(self) -> Array:
        """An estimate for each panel's area."""
        return np.diff(self.edges, axis=0) * _misfit(self.series)

    @cached_property
    def _means(self) -> Array:
        """The mean up to an age keeps its digits at a panel's start, and the integral would not."""
        return np.tensordot(_conversions()[1], self.series, 1)

    @cached_property
    def _mirrored_means(self) -> Array:
        return np.tensordot(_conversions()[1] * (-1) ** np.arange(_NODES), self.series, 1)

    @cached_property
    def _slopes(self) -> Array:
        return np.tensordot(_conversions()[2], self.series, 1)

    def _located(self, age: Any) -> tuple[Any, Array, Array]:
        """The panel of each age, and the distances to its ends."""
        age = np.clip(age, self.edges[0], self.edges[-1])
        panel = cell_of(self.edges, age)
        return panel, age - in_rows(self.edges, panel), in_rows(self.edges, panel + 1) - age


def primitive(
    integrand: AgeFunction, edges: Array, *, floor: Any = 0, tails: bool = False
) -> Primitive:
    """Integrate a nonnegative function, to 13 digits of the running total or of ``floor``.

    With ``tails``, each panel keeps its own digits too. A function that is noisy gives the digits
    that it has, and is refused if they are fewer than six.
    """
    low, high = edges[:-1], edges[1:]
    start, width = np.arange(len(low), dtype=float), np.ones(len(low))
    kept: list[tuple[Array, ...]] = []
    slack = 1.0
    for depth in range(_DEEPEST):
        heights, span = _heights(integrand, low, high), high - low
        series = np.tensordot(_conversions()[0], heights, 1)
        least, most = heights.min(axis=0), heights.max(axis=0)
        if not depth:  # a steep panel's first estimate can be far too large
            known = running(span * least)[:-1] + floor
        allowed = _TOLERANCE * (known + span * series[0]) + 1e-300 * (1 + span)
        # Rounding the ages themselves moves the integrand by this much.
        noise = 4e-15 * high * (most - least)
        excess = np.where(span > 1e-15 * high, span * _misfit(series) / (allowed + noise), 0.0)
        excess = excess.reshape(len(excess), -1).max(axis=1)
        if np.sum(excess > slack) > _CROWD:
            slack = np.sort(excess)[-_CROWD // 4]
        split = excess > slack
        if tails:
            split |= (most > 20 * least) & (span > 1e-7 * high) & ~_is_noise(heights)
        split &= depth + 1 < _DEEPEST
        kept.append((start[~split], low[~split], series.swapaxes(0, 1)[~split]))
        if not split.any():
            break
        if split.sum() * low[0].size > _MOST_PANELS:
            raise ConvergenceError(f"{_ROUGH}: take the fleet in smaller parts")
        is_wide, half = (low > 0) & (high / 8 > low), width / 2
        middle = np.where(is_wide, np.sqrt(low) * np.sqrt(high), low + span / 2)
        parts = [(low, middle), (middle, high), (start, start + half), (half, half), (known, known)]
        low, high, start, width, known = (
            np.concatenate([first[split], second[split]]) for first, second in parts
        )
    start, low, series = map(np.concatenate, zip(*kept, strict=True))
    order = np.lexsort((low.reshape(len(low), -1).sum(axis=1), start))
    whole = Primitive(np.concatenate([low[order], edges[-1:]]), series[order].swapaxes(0, 1))
    size = whole.at_edges[-1] + np.max(floor)
    if slack > 1 and np.any(whole.errors.sum(axis=0) > _LOOSEST * size):
        raise ConvergenceError(_ROUGH)
    return whole


@cache
def lobatto_rule(points: int) -> tuple[Array, Array]:
    """Nodes and weights on [0, 1]. Unlike Gauss's they include the ends, where a step may hide."""
    highest = legendre.Legendre.basis(points - 1)
    nodes = np.r_[-1, np.sort(highest.deriv().roots().real), 1]
    weights = highest(nodes) ** -2
    return (nodes + 1) / 2, weights / weights.sum()


def lobatto(integrand: AgeFunction, low: Array, high: Array, points: int = _NODES) -> Array:
    """The integral of a smooth function, on one panel each."""
    heights = _heights(integrand, low, high, points)
    return (high - low) * np.tensordot(lobatto_rule(points)[1], heights, 1)


def cell_of(table: Array, value: Array) -> Any:
    """The row of an ascending table after which each value lies, short of the last."""
    if table.ndim == 1:
        return np.searchsorted(table[1:-1], value, "right")
    row = np.zeros(value.shape, int)
    for power in range(len(table).bit_length() - 1, -1, -1):
        further = np.minimum(row + 2**power, len(table) - 2)
        row = np.where(in_rows(table, further) <= value, further, row)
    return row


def in_rows(table: Array, row: Any) -> Array:
    """Each member's own entry in the given rows."""
    return table.take(_flat(table.shape[1:], row))


def running(areas: Array) -> Array:
    return np.concatenate([np.zeros_like(areas[:1]), np.cumsum(areas, axis=0)])


def _heights(integrand: AgeFunction, low: Array, high: Array, points: int = _NODES) -> Array:
    nodes, span = lobatto_rule(points)[0], high - low
    if np.size(span) > _AT_ONCE:
        return np.array([integrand(low + x * span) for x in nodes])
    return integrand(low + np.multiply.outer(nodes, span))


def _misfit(series: Array) -> Array:
    return np.abs(series[-2:]).sum(axis=0)


def _is_noise(heights: Array) -> Any:
    """Whether the heights turn more than once, as noise does. Splitting resolves a single peak."""
    steps = np.sign(np.diff(heights, axis=0))
    return np.sum(steps[1:] * steps[:-1] < 0, axis=0) > 1


@cache
def _conversions() -> tuple[Any, Array, Array]:
    """From heights to a series on [−1, 1]; from that to the powers of its mean and slope."""
    to_series = np.linalg.inv(legendre.legvander(2 * lobatto_rule(_NODES)[0] - 1, _NODES - 1))
    to_mean, to_slope = np.zeros((2, _NODES, _NODES))
    for k in range(_NODES):
        powers = legendre.leg2poly([0] * k + [1])
        to_mean[: k + 1, k] = polynomial.polydiv(polynomial.polyint(powers, lbnd=-1), [1, 1])[0]
        to_slope[:k, k] = polynomial.polyder(powers)[:k]
    return to_series, to_mean, to_slope


def _horner(powers: Array, panel: Any, before: Array, after: Array) -> Array:
    place, x = _flat(powers.shape[2:], panel), (before - after) / (before + after + 5e-324)
    total = powers[-1].take(place)
    for coefficients in powers[-2::-1]:
        total *= x
        total += coefficients.take(place)
    return total


def _flat(fleet: tuple[int, ...], row: Any) -> Any:
    if not fleet:
        return row
    members = np.arange(np.prod(fleet)).reshape(fleet)
    return row * members.size + members
