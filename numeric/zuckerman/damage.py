"""Damage that comes in whole multiples of one unit, so that its sums are exact."""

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
"""Units in the smallest damage. Points such as 1 and √2 share no unit, and are rounded to this."""


@dataclass(frozen=True, eq=False)
class Atoms:
    """A discrete law. Ten steps of 0.1 make exactly 1.0, since they are counted in tenths."""

    counts: Array
    """Ascending whole numbers of units. The last is inf if it stands for all that are fatal."""
    chances: Array
    unit: Fraction

    def size(self, counts: Array) -> Array:
        return counts * float(self.unit.numerator) / float(self.unit.denominator)

    def sample(self, generator: np.random.Generator, size: int) -> Array:
        """In units."""
        bounds = np.cumsum(self.chances)[:-1]
        return self.counts[np.searchsorted(bounds, generator.random(size), side="right")]


def is_discrete(law: Any) -> bool:
    """Whether ``law`` is a discrete SciPy distribution, of either generation."""
    families = {kind.__name__ for kind in type(getattr(law, "dist", law)).__mro__}
    return bool(families & {"rv_discrete", "DiscreteDistribution"})


def typical_size(law: Any) -> float:
    """A damage on the scale of a discrete law, which is checked here."""
    try:
        lower, upper = law.support()
    except TypeError:
        raise DomainError("damage needs its parameters, as in scipy.stats.poisson(2)") from None
    if np.ndim(lower):
        raise DomainError("damage must be one distribution, not an array of them")
    if np.isnan(lower):
        raise DomainError("the parameters of damage are not valid for its family")
    if lower < 0:
        raise DomainError(f"damage has mass below zero: its support starts at {lower}")
    if _above(law, 0) == 0:
        raise DomainError("damage is 0 at every shock, so the system never wears")
    if (listed := _listed(law)) is not None:
        return float(listed[0] @ listed[1])
    return float(min(max(law.median(), lower, 1), upper))


def atoms_of(law: Any, fatal: float) -> Atoms:
    """The points of a discrete law. An endless tail is cut where it is fatal or negligible."""
    points, chances = _listed(law) or _consecutive(law, fatal)
    return in_units(points[chances > 0], chances[chances > 0])


def in_units(points: Array, chances: Array) -> Atoms:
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
    return Atoms(counts, chances / chances.sum(), _simplest(smallest) / parts)


def _simplest(value: float) -> Fraction:
    """The fraction that ``value`` was meant to be: 0.1 + 0.2 gives 3/10."""
    exact, most = Fraction(value), 1
    while not math.isclose(near := exact.limit_denominator(most), value, rel_tol=2e-15):
        most *= 100
    return near


def _listed(law: Any) -> tuple[Array, Array] | None:
    """The points and chances of ``rv_discrete(values=...)``, moved by its ``loc``."""
    family = getattr(law, "dist", law)
    if not hasattr(family, "xk"):
        return None
    points = np.asarray(family.xk, float)
    return points + (law.support()[0] - points[0]), np.asarray(family.pk, float)


def _consecutive(law: Any, fatal: float) -> tuple[Array, Array]:
    lower, upper = law.support()
    count = 64
    while (last := min(lower + count, upper)) < min(upper, fatal) and not _has_ended(law, last):
        count *= 2
        within_limit("the number of points of damage, with its tail", count, MOST_POINTS)
    points = lower + np.arange(round(last - lower) + 1, dtype=float)
    if lower % 1 == 0:
        chances = law.pmf(points)
    else:  # SciPy loses whole numbers to rounding when it takes off such a `loc`
        chances = np.maximum(-np.diff(_above(law, np.r_[lower - 1, points] + 0.5)), 0)
    chances[chances < _NEGLIGIBLE] = 0
    rest = _above(law, last + 0.5 * (lower % 1 != 0)) if last >= fatal else 0.0
    return np.r_[points, np.inf], np.r_[chances, rest]


def _has_ended(law: Any, point: float) -> bool:
    return bool(_above(law, point) < _NEGLIGIBLE)


def _above(law: Any, damage: Any) -> Any:
    return law.ccdf(damage) if hasattr(law, "ccdf") else law.sf(damage)
