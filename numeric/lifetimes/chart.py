"""The breakpoints of a distribution, or of each in a fleet, and how far its functions are known."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..calculus.adaptive import gauss
from ..calculus.estimates import ROUNDING, Index, Mask, distinct, in_columns, last_where
from ..inputs.reading import Array
from .cured import of_failures
from .lifetime import Lifetime

_LEVELS = np.array([1e-16, 1e-10, 1e-5, 1e-2, 0.3, 2, 7, 18, 40])
"""Cumulative hazards at which there is always a cut."""
_EARLY = 3
"""The number of early levels at which the density only follows a power of the age."""
TAIL = np.array([130.0, 700.0])
_FURTHER = 2.0 ** np.r_[0.25:4:0.25, 4:16, 16:200:8]
_CROWD = 1000
_MOST_WAVES = 48


class Frontier(NamedTuple):
    """The greatest age at which the failure rate is known, with its values there."""

    age: Array
    cumulative_hazard: Array
    hazard: Array


@dataclass(frozen=True, eq=False)
class Chart:
    """Each table has a row for each member, which ascends and is filled up with NaN."""

    life: Lifetime
    """One distribution, or a fleet with one axis."""

    @cached_property
    def size(self) -> int:
        return int(np.size(self.life.lower))

    @cached_property
    def corners(self) -> Array:
        """The two ends of the support."""
        return np.column_stack([np.ravel(self.life.lower), np.ravel(self._failing.upper)])

    @cached_property
    def quartiles(self) -> Array:
        return self._by_member(self._failing.ppf(np.array([0.25, 0.5, 0.75])))

    @cached_property
    def centres(self) -> Array:
        """Ages other than 0 by which a convolution shifts another distribution's breakpoints."""
        first, median, third = self.quartiles.T
        ages = np.insert(self.corners, 1, median * (third - first < median / 3), axis=1)
        return np.where((ages > 0) & (ages < np.inf), ages, np.nan)

    @cached_property
    def cuts(self) -> Array:
        """A few ages, between which Gauss's rule integrates the density accurately."""
        ages = usual = distinct(self._usual)
        if self.life.family:
            return usual
        slack, crowd, lower = 1.0, _CROWD + 4 * self.size, self.corners[:, :1]
        is_new = ~np.isnan(ages)
        for _ in range(60):
            is_open = is_new[:, :-1] | is_new[:, 1:]
            misfits = self._misfits(np.where(is_open, ages[:, :-1], np.nan), ages[:, 1:])
            if np.sum(misfits > slack) > crowd:  # rounding, which no cut would resolve
                slack = np.sort(misfits, axis=None)[-crowd]
            if not (is_bad := misfits > slack).any() or ages.shape[1] > 20 * _CROWD:
                break
            middles = lower + np.sqrt(ages[:, :-1] - lower) * np.sqrt(ages[:, 1:] - lower)
            middles = distinct(np.where(is_bad, middles, np.nan))
            ages = distinct(np.hstack([ages, middles]))
            is_new = _is_among(ages, middles)
        idle = 0
        while idle < 2 and ages.shape[1] > usual.shape[1]:  # every other age goes, unless needed
            at = np.arange(1 + idle, ages.shape[1] - 1, 2)
            is_spare = self._misfits(ages[:, at - 1], ages[:, at + 1]) <= slack
            is_spare &= ~_is_among(ages[:, at], usual) & ~np.isnan(ages[:, at + 1])
            ages[:, at] = np.where(is_spare, np.nan, ages[:, at])
            is_worthwhile = is_spare.sum(axis=1).max(initial=0) > at.size // 25
            ages, idle = distinct(ages), 0 if is_worthwhile else idle + 1
        return ages

    @cached_property
    def needed_cuts(self) -> Array:
        """The cuts, or only the features where the density follows a polynomial at the start."""
        lower, (nodes, _, to_series) = self.corners[:, :1], gauss()
        series = abs(self._rows.pdf(lower + (self.features[:, :1] - lower) * nodes) @ to_series)
        is_smooth = series[:, -2:].sum(axis=1) < 1e-13 * series[:, 0]
        return self.features if is_smooth.all() else self.cuts

    @cached_property
    def features(self) -> Array:
        """The cuts, without those that only follow a power down to the start."""
        return distinct(np.where(_is_among(self.cuts, self._usual[:, :_EARLY]), np.nan, self.cuts))

    @cached_property
    def tail(self) -> Array:
        """Further cuts, for a tail so steep that an integral from a late age could miss it."""
        return np.where(self._late < 100 * self.last_cut[:, None], self._late, np.nan)

    @cached_property
    def last_cut(self) -> Array:
        return np.fmax.reduce(self._usual, axis=1)

    @cached_property
    def waves(self) -> Array:
        """Ages that resolve the first waves of the renewal density."""
        first, median, third = self.quartiles.T[..., None]
        ages = np.maximum(third - first, 4 * median / _MOST_WAVES) * np.arange(1, _MOST_WAVES + 1)
        return distinct(np.where((ages > median) & (ages <= 4 * median), ages, np.nan))

    @cached_property
    def poles(self) -> Array:
        """For each end but 0 where the density is infinite, the pole's power. Otherwise NaN."""
        ends = np.where((self.corners > 0) & (self.corners < np.inf), self.corners, np.nan)
        if np.isnan(ends).all():
            return ends
        near, far = (self._rows.pdf(ends + np.spacing(ends) * [k, -k]) for k in (4, 16))
        return np.where((near > 1.001 * far) & (far > 0), np.log(far / near) / np.log(4), np.nan)

    @cached_property
    def is_closed(self) -> bool:
        """Whether its functions keep their digits at any age."""
        return self.life.family is not None

    @cached_property
    def frontier(self) -> Frontier:
        last = in_columns(self._ladder[0], last_where(~np.isnan(self._ladder[0])))
        age = np.minimum(last, np.ravel(self.life.reach))
        return Frontier(age, self.life.cumulative_hazard(age), self.life.hazard(age))

    def age_at(self, members: Index, levels: Array) -> Array:
        """About where the cumulative hazard reaches each level. The two broadcast."""
        lower, upper = (self.corners[members, k] for k in (0, 1))
        offsets, spent = (np.log(table) for table in self._ladder_from_the_start)
        target, last = np.log(levels), last_where(~np.isnan(spent))[members]
        cell = (spent[members] <= target[..., None]).sum(axis=-1).clip(1, np.maximum(last, 1))
        (low, high), (below, above) = (
            (table[members, cell - 1], table[members, cell]) for table in (offsets, spent)
        )
        place, life = (
            low + (target - below) * (high - low) / (above - below),
            self.life.take(members),
        )
        for _ in range(3):  # Newton's method, in the logarithms
            found = life.cumulative_hazard(age := lower + np.exp(place))
            moved = place + (target - np.log(found)) * found / (life.hazard(age) * np.exp(place))
            place = np.where((low <= moved) & (moved <= high), moved, place)
        return np.minimum(lower + np.exp(place), upper)

    @cached_property
    def _rows(self) -> Lifetime:
        """The fleet as a column, whose functions take a table of ages."""
        return self.life.take(np.arange(self.size)[:, None])

    @cached_property
    def _failing(self) -> Lifetime:
        return of_failures(self._rows)

    @cached_property
    def _usual(self) -> Array:
        early, late = _LEVELS[_LEVELS < 1], _LEVELS[_LEVELS >= 1]
        ages = self._failing.ppf(-np.expm1(-early)), self._failing.isf(np.exp(-late))
        return self._inside(np.hstack([self._by_member(part) for part in ages]))

    @cached_property
    def _late(self) -> Array:
        return self._inside(self._by_member(self._failing.isf(np.exp(-TAIL))))

    @cached_property
    def _ladder(self) -> tuple[Array, Array]:
        """Ages as far as the failure rate is known, and the cumulative hazards there."""
        lower, ages = self.corners[:, :1], np.hstack([self._usual, self._late])
        further = lower + (np.fmax.reduce(ages, axis=1, keepdims=True) - lower) * _FURTHER
        ages = distinct(np.hstack([ages, self._inside(further)]))
        spent = self._rows.cumulative_hazard(ages)
        is_known = (spent < (1e300 if self.is_closed else 1e12)) & (
            self._rows.hazard(ages) < np.inf
        )
        is_known &= np.logical_and.accumulate(is_known | (ages <= self.last_cut[:, None]), axis=1)
        return np.where(is_known, ages, np.nan), np.where(is_known, spent, np.nan)

    @cached_property
    def _ladder_from_the_start(self) -> tuple[Array, Array]:
        ages, spent = self._ladder
        return np.sort(ages - self.corners[:, :1], axis=1), np.sort(spent, axis=1)

    def _by_member(self, table: Array) -> Array:
        return np.reshape(table, (self.size, -1))

    def _inside(self, ages: Array) -> Array:
        is_inside = (ages > self.corners[:, :1]) & (ages < np.minimum(self.corners[:, 1:], 1e300))
        return np.where(is_inside, ages, np.nan)

    def _misfits(self, left: Array, right: Array) -> Array:
        """The error of Gauss's rule on each cell over the allowed error, and 0 where there is no
        cell.
        """
        life, lower, (nodes, weights, _) = self._rows, self.corners[:, :1], gauss()
        span = np.log1p((right - left) / (left - lower))[..., None]
        offsets = (left - lower)[..., None] * np.exp(span * nodes)
        heights = life.pdf(lower + offsets.reshape(self.size, -1)).reshape(offsets.shape)
        failed, alive = life.cdf(right), life.sf(left)
        mass = np.where(failed < alive, failed - life.cdf(left), alive - life.sf(right))
        allowed = 1e-13 + 1e-11 * np.minimum(failed, alive) * (life.reach < life.upper)
        allowed += 8 * ROUNDING * right * heights.max(axis=-1, initial=0)
        errors = (heights * offsets * span) @ weights - mass
        return np.nan_to_num(np.abs(errors) / allowed) * ~_is_bias(errors / mass)


def _is_bias(shares: Array) -> Mask:
    """Where three cells in a row are off by the same small share of their mass, the density
    disagrees with the distribution function, and more cuts would not help."""
    before, own, after = shares[:, :-2], shares[:, 1:-1], shares[:, 2:]
    is_even = np.maximum(abs(before - own), abs(after - own)) < 0.02 * abs(own)
    is_even &= abs(own) < 0.01
    is_bias = np.zeros(shares.shape, bool)
    for first in range(3):
        is_bias[:, first : first + own.shape[1]] |= is_even
    return is_bias


def _is_among(ages: Array, others: Array) -> Mask:
    return (ages[..., None] == others[:, None]).any(axis=-1)
