"""Discrete damage, counted in integer multiples of one unit so that its sums are exact."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ..inputs.errors import DomainError
from ..inputs.reading import Array, within_limit

MOST_POINTS = 200_000
_NEGLIGIBLE = 1e-30
_FINEST = 2**40
"""Points with no common unit, such as 1 and √2, are rounded to this fraction of the smallest."""


@dataclass(frozen=True, eq=False)
class Atoms:
    """A discrete distribution. Ten shocks of 0.1 make exactly 1.0, being counted in tenths."""

    counts: Array
    """Ascending integer numbers of units. A final inf stands for all the fatal sizes."""
    probabilities: Array
    unit: Fraction

    def size(self, counts: Array) -> Array:
        return counts * float(self.unit.numerator) / float(self.unit.denominator)

    def sample(self, generator: np.random.Generator, size: int) -> Array:
        """Random shocks, in units."""
        bounds = np.cumsum(self.probabilities)[:-1]
        return self.counts[np.searchsorted(bounds, generator.random(size), side="right")]


def is_discrete(distribution: object) -> bool:
    """Whether ``distribution`` is a discrete SciPy distribution, of either generation."""
    families = {kind.__name__ for kind in type(getattr(distribution, "dist", distribution)).__mro__}
    return bool(families & {"rv_discrete", "DiscreteDistribution"})


def typical_size(distribution: Any) -> float:
    """Check a discrete distribution, and return the size of a typical shock."""
    try:
        lower, upper = distribution.support()
    except TypeError:
        raise DomainError("damage needs its parameters, as in scipy.stats.poisson(2)") from None
    if np.ndim(lower):
        raise DomainError("damage must be one distribution, not an array of them")
    if np.isnan(lower):
        raise DomainError("the parameters of damage are not valid for its family")
    if lower < 0:
        raise DomainError(f"damage has mass below zero: its support starts at {lower}")
    if _above(distribution, 0) == 0:
        raise DomainError(
            "damage is 0 at every shock, so the system never degrades: give it a positive mean"
        )
    if (listed := _listed(distribution)) is not None:
        return float(listed[0] @ listed[1])
    return float(min(max(distribution.median(), lower, 1), upper))


def atoms_of(distribution: Any, fatal: float) -> Atoms:
    """A discrete distribution, with any infinite tail cut where it is fatal or negligible."""
    points, probabilities = _listed(distribution) or _consecutive(distribution, fatal)
    return in_units(points[probabilities > 0], probabilities[probabilities > 0])


def in_units(points: Array, probabilities: Array) -> Atoms:
    sizes = points[(points > 0) & np.isfinite(points)]
    smallest = float(sizes[0]) if sizes.size else 1.0
    within_limit("the number of points of damage", points.size, MOST_POINTS)
    parts = 1
    for ratio in sizes / smallest:
        fraction = _simplest(ratio * parts)
        if parts * fraction.denominator <= 2**20:
            parts *= fraction.denominator
    scaled = sizes / smallest * parts
    if not np.allclose(scaled, np.round(scaled), rtol=1e-14, atol=0):
        parts <<= (_FINEST // parts).bit_length() - 1
    counts = np.round(points / smallest * parts)
    return Atoms(counts, probabilities / probabilities.sum(), _simplest(smallest) / parts)


def _simplest(value: float) -> Fraction:
    """The fraction that ``value`` was meant to be: 0.1 + 0.2 gives 3/10."""
    exact, most = Fraction(value), 1
    while not math.isclose(near := exact.limit_denominator(most), value, rel_tol=2e-15):
        most *= 100
    return near


def _listed(distribution: Any) -> tuple[Array, Array] | None:
    """The points and probabilities of ``rv_discrete(values=...)``, moved by its ``loc``."""
    family = getattr(distribution, "dist", distribution)
    if not hasattr(family, "xk"):
        return None
    points = np.asarray(family.xk, float)
    return points + (distribution.support()[0] - points[0]), np.asarray(family.pk, float)


def _consecutive(distribution: Any, fatal: float) -> tuple[Array, Array]:
    lower, upper = distribution.support()
    count = 64
    while (last := min(lower + count, upper)) < min(upper, fatal) and not _has_ended(
        distribution, last
    ):
        count *= 2
        within_limit("the number of points of damage, with its tail", count, MOST_POINTS)
    points = lower + np.arange(round(last - lower) + 1, dtype=float)
    if lower % 1 == 0:
        probabilities = distribution.pmf(points)
    else:  # SciPy misses integers through rounding when it subtracts such a `loc`
        probabilities = np.maximum(
            -np.diff(_above(distribution, np.r_[lower - 1, points] + 0.5)), 0
        )
    probabilities[probabilities < _NEGLIGIBLE] = 0
    rest = _above(distribution, last + 0.5 * (lower % 1 != 0)) if last >= fatal else 0.0
    return np.r_[points, np.inf], np.r_[probabilities, rest]


def _has_ended(distribution: Any, point: float) -> bool:
    return bool(_above(distribution, point) < _NEGLIGIBLE)


def _above(distribution: Any, damage: float | Array) -> Array:
    return distribution.ccdf(damage) if hasattr(distribution, "ccdf") else distribution.sf(damage)
