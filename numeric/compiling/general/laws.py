"""A caller's lifetime as the functions that a formula holds, each with a bound on its error."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ...calculus.pieces import gauss
from ...inputs.reading import Array
from ...lifetimes.lifetime import Lifetime
from ...lifetimes.renewal import Renewals

Pair = tuple[Any, Any]
"""Values, and bounds on their errors."""

ROUNDING = 2.0**-52
_OWN = 32 * ROUNDING
UNDERFLOW = 1e-305
_LEVELS = np.array([1e-16, 1e-10, 1e-5, 1e-2, 0.3, 2, 7, 18, 40])
"""Cumulative hazards that are always cut at."""
TAIL = np.array([130.0, 700.0])
_RATES = ("density", "hazard")
_CROWD = 1000
_STENCIL = np.array([4 / 5, -1 / 5, 4 / 105, -1 / 280])


@dataclass(frozen=True, eq=False)
class Law:
    life: Lifetime

    def survival(self, age: Array) -> Pair:
        value = self.life.sf(age)
        spread = value * (_OWN * (1 - np.log(value + UNDERFLOW)) + self._doubt(age))
        return value, np.where(age < self.life.upper, spread + UNDERFLOW, 0.0)

    def cdf(self, age: Array) -> Pair:
        value = self.life.cdf(age)
        return value, _OWN * value

    def density(self, age: Array) -> Pair:
        value = self.life.pdf(age)
        is_inside = (age > self.life.lower) & (age < self.life.upper)
        return value, value * (4 * _OWN + self._doubt(age)) + UNDERFLOW * is_inside

    def cumulative_hazard(self, age: Array) -> Pair:
        value = self.life.cumulative_hazard(age)
        error = _OWN * value + self._doubt(age)
        if np.count_nonzero(is_far := self._is_far(age)):
            last, spent, rate = self._last
            more = rate * (age - last)
            return np.where(is_far, spent + more, value), np.where(is_far, more * age / last, error)
        return value, error

    def hazard(self, age: Array) -> Pair:
        value = self.life.hazard(age)
        lost = 0 if self._is_closed else 4 * ROUNDING * np.fmin(age * value, 1e16)
        if self.life.reach < self.life.upper:  # its cdf may be rounded at the start as well
            lost = lost + np.fmin(1e-13 / np.interp(age, *self._table), 1e-4)
        error = value * (_OWN + lost + self._doubt(age)) + UNDERFLOW * (age > self.life.lower)
        if np.count_nonzero(is_far := self._is_far(age)):
            last, _, rate = self._last
            value, error = np.where(is_far, rate, value), np.where(is_far, rate * age / last, error)
        if np.any(age == np.inf):
            limit, doubt = self._final_hazard
            return np.where(age == np.inf, limit, value), np.where(age == np.inf, doubt, error)
        return value, error

    def renewal_function(self, age: Array) -> Pair:
        (count, _), share = self._renewals(age, 1)
        later = np.where(age > self._steady, (age - self._steady) / self.life.mean(), 0.0)
        return np.where(age == np.inf, age, count + later), share * count + _OWN * later

    def renewal_density(self, age: Array) -> Pair:
        (count, slope), share = self._renewals(age, 2)
        value = np.where(age > 0, slope / age, self.life.pdf(age))
        error = np.where(age > 0, share * count / age, 0.0)
        is_steady = age >= self._steady
        value = np.where(is_steady, 1 / self.life.mean(), value)
        return value, np.where(is_steady, 0.0, error) + 4 * _OWN * value

    def slope(self, kind: str, order: int, age: Array) -> Pair:
        """A derivative, by central differences at the step that gives the least error."""
        if not order:
            return getattr(self, kind)(age)
        age = np.asarray(age, float)
        room = np.minimum(np.abs(age - self.life.lower), np.abs(self.life.upper - age))
        steps = np.multiply.outer(4.0 ** -np.arange(2, 11), room)
        shifts = np.multiply.outer(np.outer([1, -1], np.arange(1, 5)), steps)
        values, errors = self.slope(kind, order - 1, age + shifts)
        found = np.tensordot(_STENCIL, values[0] - values[1], 1) / steps
        noise = np.tensordot(np.abs(_STENCIL), errors[0] + errors[1], 1) / steps
        doubts = np.fmin(np.abs(np.diff(found, axis=0)) + noise[1:], np.inf)
        best = doubts.argmin(axis=0)[None]
        return np.take_along_axis(found[1:], best, 0)[0], doubts.min(axis=0)

    def beside_ends(self, kind: str, base: Array, offset: Array) -> Pair:
        """The function at base + offset, a sum whose rounding would matter next to a pole.

        There it is taken at an age that floats do hold, and carried on as the power it follows.
        """
        life, age, factor = self.life, base + offset, np.ones(np.shape(offset))
        ends = [(*pole, 4 * ROUNDING * pole[0]) for pole in self.poles if kind in _RATES]
        if life.upper < np.inf and kind in ("hazard", "cumulative_hazard"):
            margin = np.sqrt(ROUNDING * life.upper * (life.upper - life.lower))
            ends = [*(end for end in ends if end[1] > 0), (life.upper, -1, -1.0, margin)]
        for end, inward, power, margin in ends:
            is_near = (np.abs(base - end) <= 8 * ROUNDING * end) & (inward * offset > 0)
            nearest = end + inward * np.maximum(np.abs(offset), margin)
            factor = np.where(is_near, np.abs(offset / (nearest - end)) ** power, factor)
            age = np.where(is_near, nearest, age)
        value, error = getattr(self, kind)(age)
        if kind == "cumulative_hazard" and ends:
            more = np.log(factor) * life.hazard(age) * (life.upper - age)
            return value + np.where(factor == 1, 0.0, more), error
        return value * factor, error * factor

    @cached_property
    def poles(self) -> list[tuple[float, int, float]]:
        """Each end but 0 where the density is infinite, the way inward, and the pole's power."""
        found = []
        for end, inward in ((self.life.lower, 1), (self.life.upper, -1)):
            if 0 < end < np.inf:
                ages = end + inward * np.spacing(end) * np.array([4, 16])
                near, far = self.life.pdf(ages)
                if near > 1.001 * far > 0:
                    found.append((float(end), inward, float(np.log(far / near) / np.log(4))))
        return found

    @cached_property
    def corners(self) -> Array:
        return np.array([end for end in (self.life.lower, self.life.upper) if end < np.inf], float)

    @cached_property
    def centres(self) -> Array:
        """Ages other than 0 by which a convolution shifts another law's features, or NaN."""
        first, median, third = self.life.ppf([0.25, 0.5, 0.75])
        ages = np.array([self.life.lower, median * (third - first < median / 3), self.life.upper])
        return np.where((ages > 0) & (ages < np.inf), ages, np.nan)

    @cached_property
    def cuts(self) -> Array:
        """Few ages, between which Gauss's rule gives the mass that the law has there."""
        usual = self.age_at(_LEVELS)
        if self.life.family:
            return usual
        marks = self.life.landmarks()
        ages = np.union1d(usual, marks[(marks > usual[0]) & (marks < usual[-1])])
        slack = 1.0
        for _ in range(50):
            misfits = self._misfits(ages[:-1], ages[1:])
            slack = max(slack, np.sort(misfits)[-_CROWD:][0] if ages.size > _CROWD else 0)
            if not (bad := misfits > slack).any() or ages.size > 20 * _CROWD:
                break
            ages = np.union1d(ages, (ages[:-1] + ages[1:])[bad] / 2)
        idle = 0
        while idle < 2 and ages.size > 3:  # every other age goes, if it is not needed
            at = np.arange(1 + idle, ages.size - 1, 2)
            spare = (self._misfits(ages[at - 1], ages[at + 1]) <= slack) & ~np.isin(ages[at], usual)
            ages, idle = np.delete(ages, at[spare]), 0 if spare.any() else idle + 1
        return ages

    @cached_property
    def features(self) -> Array:
        """The cuts, without those that only follow a power down to the start."""
        return np.setdiff1d(self.cuts, self.age_at(_LEVELS)[_LEVELS < 1e-3])

    @cached_property
    def tail(self) -> Array:
        """Further cuts, for a tail so steep that an integral from a late age could miss it."""
        ages = self.age_at(TAIL)
        return ages[ages < 100 * self.cuts[-1]]

    def age_at(self, levels: Array) -> Array:
        """About where the cumulative hazard reaches each level."""
        ages, spent = self._table
        offsets = np.exp(np.interp(np.log(levels), np.log(spent), np.log(ages - self.life.lower)))
        return self.life.lower + offsets

    def _misfits(self, left: Array, right: Array) -> Array:
        """As multiples of what is allowed."""
        life, (nodes, weights, _) = self.life, gauss()
        span = np.log1p((right - left) / (left - life.lower))[:, None]
        offsets = (left - life.lower)[:, None] * np.exp(span * nodes)
        heights = life.pdf(life.lower + offsets)
        failed, alive = life.cdf(right), life.sf(left)
        mass = np.where(failed < alive, failed - life.cdf(left), alive - life.sf(right))
        allowed = 1e-13 + 1e-11 * np.minimum(failed, alive) * (self._doubt(right) > 0)
        allowed += 8 * ROUNDING * right * heights.max(axis=1)
        return np.nan_to_num(np.abs((heights * offsets * span) @ weights - mass) / allowed)

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        """Ascending ages at which the law is known, with their cumulative hazards."""
        life, marks = self.life, self.life.landmarks()
        further = life.lower + (marks[-1] - life.lower) * 2.0 ** np.r_[1:16:0.25, 16:200:4]
        ages = np.union1d(marks, further)
        ages = ages[(ages > life.lower) & (ages < min(life.upper, 1e300))]
        spent = life.cumulative_hazard(ages)
        is_known = (
            (spent > 0)
            & (spent < (1e300 if self._is_closed else 1e12))
            & (life.hazard(ages) < np.inf)
        )
        is_known &= np.logical_and.accumulate(is_known | (ages <= marks[-1]))
        return ages[is_known], np.maximum.accumulate(spent[is_known])

    @cached_property
    def _last(self) -> tuple[float, float, float]:
        """The greatest age at which the hazard is known, its integral there, and itself."""
        age = min(self._table[0][-1], self.life.reach)
        return age, self.life.cumulative_hazard(age), self.life.hazard(age)

    @cached_property
    def _final_hazard(self) -> tuple[float, float]:
        """Its limit, by Aitken's rule from the last ages at which it has its digits."""
        if self.life.upper < np.inf:
            return np.inf, 0.0
        ages = np.minimum(self.age_at(np.array(1e5)), self._last[0]) / 2.0 ** np.arange(3, -1, -1)
        rates, errors = self.hazard(ages)
        steps = np.diff(rates)
        if abs(steps[-1]) <= 4 * errors[-1]:
            return rates[-1], 4 * errors[-1]
        if steps[-1] / steps[-2] > 0.99:
            return (np.inf if steps[-1] > 0 else 0.0), 0.0
        rough, fine = rates[2:] + steps[1:] ** 2 / (steps[:-1] - steps[1:])
        return (fine, abs(fine - rough)) if fine > rates[-1] / 2 else (0.0, 0.0)

    @cached_property
    def _is_closed(self) -> bool:
        return self.life.family is not None and self.life.family.name == "weibull"

    def _is_far(self, age: Array) -> Any:
        is_open = self.life.upper == np.inf and not self._is_closed
        return is_open and (age > self._last[0]) & (age < np.inf)

    def _doubt(self, age: Array) -> Any:
        """The further relative error of a law whose own functions give out in the tail."""
        if self.life.reach >= self.life.upper:
            return 0.0
        ages, spent = self._table
        return self.life.doubt * np.exp(np.fmin(np.interp(age, ages, spent) - self._last[1], 0))

    @cached_property
    def _steady(self) -> float:
        """The age from which renewals come at a constant rate."""
        first, median, third = self.life.ppf([0.25, 0.5, 0.75])
        return max(4 * self.cuts[-1], 20 * median, 4 * median**3 / (third - first) ** 2)

    @cached_property
    def _process(self) -> Renewals:
        return Renewals(self.life)

    def _renewals(self, age: Array, orders: int) -> tuple[Any, Array]:
        """M and t·m, and the error as a share of M."""
        ages = np.fmin(np.fmax(age, 0), self._steady)
        values, share = self._process.at(np.asarray(ages), 1e-10, orders, most=2**14)
        return np.where(np.isnan(age), age, values[[0, -1]]), share + 1e-12


@lru_cache(maxsize=32)
def law_of(life: Lifetime) -> Law:
    """An adapted lifetime that is passed again keeps its cuts and its renewal series."""
    return Law(life)
