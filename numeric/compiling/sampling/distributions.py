"""A caller's lifetimes as the functions that a formula holds, each with a bound on its error."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from sympy import Symbol

from ...calculus.estimates import ROUNDING, Estimate, Index, Mask
from ...calculus.tabulation import Table
from ...inputs.reading import Array
from ...lifetimes.chart import Chart
from ...lifetimes.cured import Cured
from ...lifetimes.lifetime import Lifetime
from ...lifetimes.renewal import Renewals
from ..rewriting.leaves import CENTRES, RENEWALS, Role
from .columns import Rows, Values

UNDERFLOW = 1e-305
_OWN = 32 * ROUNDING
_RENEWAL_TOLERANCE, _RENEWAL_ROUNDING, _MOST_RENEWAL_TERMS = 1e-10, 1e-11, 2**15
_STENCIL = np.array([4 / 5, -1 / 5, 4 / 105, -1 / 280])


@dataclass(frozen=True, eq=False)
class Distributions(Rows):
    """For each point, a member of the chart."""

    chart: Chart
    renewals: Renewals
    tables: dict[Hashable, Table]
    """Of integrals over the chart's members."""
    is_rough: bool = False
    """Whether the renewal function makes do with the series that serve typical times."""

    @cached_property
    def life(self) -> Lifetime:
        return self.chart.life.take(self.index)

    def at(self, role: Role, order: int, base: Array, offset: Array) -> Estimate:
        """A function or its derivative at the age base + offset."""
        if role in CENTRES:
            return Estimate(self.chart.centres[self.index, CENTRES.index(role)], np.zeros(()))
        if order or role not in ("density", "hazard", "cumulative_hazard") or not np.ndim(offset):
            return self._derivative(role, order, base + offset)
        return self._beside_the_ends(role, base, offset)

    def age_at(self, levels: Array) -> Array:
        return self.chart.age_at(self.index, levels)

    def survival(self, age: Array) -> Estimate:
        value = self.life.sf(age)
        error = value * (_OWN * (1 - np.log(value + UNDERFLOW)) + self._doubt(age))
        return Estimate(value, error + UNDERFLOW * (age < self.life.upper))

    def cdf(self, age: Array) -> Estimate:
        value = self.life.cdf(age)
        return Estimate(value, _OWN * value)

    def density(self, age: Array) -> Estimate:
        value = self.life.pdf(age)
        is_inside = (age > self.life.lower) & (age < self.life.upper)
        return Estimate(value, value * (4 * _OWN + self._doubt(age)) + UNDERFLOW * is_inside)

    def cumulative_hazard(self, age: Array) -> Estimate:
        value = self.life.cumulative_hazard(age)
        error = _OWN * value + self._doubt(age)
        if (is_far := self._is_far(age)).any():
            last, spent, rate = (own[self.index] for own in self.chart.frontier)
            more = rate * (age - last)
            value = np.where(is_far, spent + more, value)
            error = np.where(is_far, more * age / last, error)
        return Estimate(value, error)

    def hazard(self, age: Array) -> Estimate:
        value = self.life.hazard(age)
        lost = 0 if self.chart.is_closed else 4 * ROUNDING * np.fmin(age * value, 1e16)
        if np.any(self.life.doubt * (self.life.reach < self.life.upper) > 1e-6):
            # It was tabulated, perhaps from a cdf that is rounded at the start as well.
            lost = lost + np.fmin(1e-13 / self.life.cumulative_hazard(age), 1e-4)
        error = value * (_OWN + lost + self._doubt(age)) + UNDERFLOW * (age > self.life.lower)
        if (is_far := self._is_far(age)).any():
            last, _, rate = (own[self.index] for own in self.chart.frontier)
            value, error = np.where(is_far, rate, value), np.where(is_far, rate * age / last, error)
        if np.any(is_final := age == np.inf):
            limit, doubt = (np.ravel(own)[self.index] for own in self.chart.life.final_hazard)
            value, error = np.where(is_final, limit, value), np.where(is_final, doubt, error)
        return Estimate(value, error)

    def _renewals(self, role: Role, age: Array) -> Estimate:
        steady, is_density = _steady_ages(self.chart)[self.index], role == "renewal_density"
        tolerance = np.inf if self.is_rough else _RENEWAL_TOLERANCE
        # The rate is constant from there on, and only the count needs its value at that age.
        times = np.where(age < steady, np.maximum(age, 0), 0.0 if is_density else steady)
        values, share = self.renewals.at(
            self.index, times, tolerance, 1 + is_density, _MOST_RENEWAL_TERMS
        )
        error, is_steady = (share + _RENEWAL_ROUNDING) * values[0], age >= steady
        rate = 1 / np.ravel(self.chart.life.mean())[self.index] if np.any(is_steady) else 0.0
        if is_density:
            value = np.where(is_steady, rate, values[1] / age)
            value = np.where(age <= 0, self.life.pdf(age), value) if np.any(age <= 0) else value
            error = np.where(times > 0, error / age, 0.0) + 4 * _OWN * value
            return Estimate(value, error + self._moved_by_a_pole(age, value))
        later = np.where(is_steady & (rate > 0), (age - steady) * rate, 0 * np.sign(age))
        return Estimate(values[0] + later, error + _OWN * later)

    def _moved_by_a_pole(self, age: Array, density: Array) -> Array | float:
        """The change in a density that rounding the age can cause."""
        if np.isnan(self.chart.poles).all():
            return 0.0
        poles = np.where(np.isnan(self.chart.poles), np.inf, self.chart.corners)[self.index]
        distance = abs(np.asarray(age)[..., None] - poles).min(axis=-1)
        return np.where(density > 0, density * ROUNDING * age / distance, 0.0)

    def _derivative(self, role: Role, order: int, age: Array) -> Estimate:
        """By central differences, at the step that gives the least error."""
        if not order:
            return self._renewals(role, age) if role in RENEWALS else getattr(self, role)(age)
        room = np.minimum(np.abs(age - self.life.lower), np.abs(self.life.upper - age))
        steps = np.multiply.outer(4.0 ** -np.arange(2, 11), room)
        shifts = np.multiply.outer(np.outer([1, -1], np.arange(1, 5)), steps)
        values, errors = self._derivative(role, order - 1, age + shifts)
        found = np.tensordot(_STENCIL, values[0] - values[1], 1) / steps
        noise = np.tensordot(np.abs(_STENCIL), errors[0] + errors[1], 1) / steps
        doubts = np.fmin(np.abs(np.diff(found, axis=0)) + noise[1:], np.inf)
        best = doubts.argmin(axis=0)[None]
        return Estimate(np.take_along_axis(found[1:], best, 0)[0], doubts.min(axis=0))

    def _beside_the_ends(self, role: Role, base: Array, offset: Array) -> Estimate:
        """Next to a pole, the rounding of base + offset would matter.

        There the function is taken at an age that floats do hold, and carried on as the power that
        it follows.
        """
        lower, upper = (self.chart.corners[self.index, k] for k in (0, 1))
        early, late = (self.chart.poles[self.index, k] for k in (0, 1))
        ends = [(lower, 1, early, 4 * ROUNDING * lower)] * (role != "cumulative_hazard")
        if role == "density":
            ends.append((upper, -1, late, 4 * ROUNDING * upper))
        else:
            power = np.where(upper < np.inf, -1.0, np.nan)
            ends.append((upper, -1, power, np.sqrt(ROUNDING * upper * (upper - lower))))
        age, factor = base + offset, np.ones(())
        for end, inward, power, margin in (own for own in ends if not np.isnan(own[2]).all()):
            is_near = (abs(base - end) <= 8 * ROUNDING * end) & (inward * offset > 0)
            is_near &= ~np.isnan(power)
            nearest = end + inward * np.maximum(abs(offset), margin)
            factor = np.where(is_near, abs(offset / (nearest - end)) ** power, factor)
            age = np.where(is_near, nearest, age)
        value, error = found = getattr(self, role)(age)
        if not factor.ndim:
            return found
        if role == "cumulative_hazard":
            more = np.log(factor) * self.life.hazard(age) * (upper - age)
            return Estimate(value + np.where(factor == 1, 0.0, more), error)
        # At the start, it departs from that power by about the probability of an earlier failure.
        mass = np.where(age - lower < upper - age, self.life.cdf(age), 0.0)
        drift = np.where(factor == 1, 0.0, value * mass * np.minimum(abs(np.log(factor)), 2))
        return Estimate(value * factor, (error + drift) * factor)

    def _is_far(self, age: Array) -> Mask:
        if self.chart.is_closed:
            return np.zeros((), bool)
        is_past = age > self.chart.frontier.age[self.index]
        return is_past & (age < np.inf) & (self.life.upper == np.inf)

    def _doubt(self, age: Array) -> Array | float:
        """The further relative error of a distribution whose own functions give out in the tail."""
        if not np.any(is_short := self.life.reach < self.life.upper):
            return 0.0
        last = self.chart.frontier.cumulative_hazard[self.index]
        if np.all((last > 100) & (age <= self.chart.last_cut[self.index])):
            return 0.0
        return (
            is_short * self.life.doubt * np.exp(np.fmin(self.life.cumulative_hazard(age) - last, 0))
        )


def lives_in(values: Values, symbol: Symbol) -> Distributions:
    """The column of a symbol that stands for a distribution."""
    column = values[symbol]
    assert isinstance(column, Distributions)
    return column


def column_of(chart: Chart, members: Index) -> Distributions:
    if not members.ndim:
        return _column_of_one(chart)
    return Distributions(members, chart, Renewals(chart), {})


@lru_cache(maxsize=32)
def _column_of_one(chart: Chart) -> Distributions:
    """A lifetime that is passed again keeps its renewal series and its tables of integrals."""
    return Distributions(np.array(0), chart, Renewals(chart), {})


@lru_cache(maxsize=4)
def _steady_ages(chart: Chart) -> Array:
    """From these on, renewals come at a constant rate. With a cure fraction that rate is 0."""
    first, median, third = chart.quartiles.T
    lives = 40 / chart.life.sf(np.inf) if isinstance(chart.life, Cured) else 0
    waves = 4 * (median / (third - first)) ** 2
    return np.maximum(4 * chart.last_cut, median * np.maximum(20 + 2 * lives, waves))
