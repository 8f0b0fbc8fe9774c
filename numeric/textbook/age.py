"""Age replacement: the derived condition, with a law's own hazard and integrals put into it."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import scipy

from ..inputs.reading import Array
from ..lifetimes.cured import of_failures
from ..lifetimes.lifetime import Lifetime, Primitive
from ..lifetimes.stepped import Stepped
from . import steps
from .arrivals import arrival_cost, with_dead_arrivals
from .fleet import MOST_ASSETS, general_fleet
from .formulas import age_condition, age_rate, optimal_age, optimal_age_rate
from .policy import Policy
from .remaining import remaining_by_age
from .search import REACH, along_first_axis, extended, least_for_levels


def age_replacement(lifetime: Any, cp: Any, cf: Any, alpha: Any = 0) -> Policy:
    """Replace on failure at the cost ``cf``, or at the best age at the cost ``cp``.

    With a discount rate ``alpha`` > 0 the cost is a present value, and otherwise the long-run cost
    per unit time. The costs, ``alpha`` and the law's parameters broadcast over a fleet.
    """
    fleet = with_dead_arrivals(given := general_fleet(lifetime, cp=cp, cf=cf, alpha=alpha))
    law, rate = fleet.law, fleet.values[2]
    shown: dict[str, Any]
    if isinstance(law, Stepped):
        solved, shown = steps.best_ages(fleet), steps.shown(law)
        curve = partial(steps.age_cost, law, *fleet.values)
    else:
        is_closed = law.family and law.family.name == "weibull" and not rate.any()
        solved = fleet.solved(_weibull, MOST_ASSETS) if is_closed else fleet.solved(_any_law)
        curve = partial(_Cycle.cost, _Cycle(law, *fleet.values))
        shown = {"_span": partial(of_failures(law).ppf, 0.5)}
    shown["_remaining"] = partial(remaining_by_age, fleet, *solved[:2])
    age, *costs = solved
    if fleet.dead:  # a present value starts before the first unit is tried
        first = np.where(rate > 0, arrival_cost(given), 0.0)
        costs, curve = [cost + first for cost in costs], partial(_raised, curve, first)
    age, cost, unplanned = map(fleet.labelled, (age, *costs))
    unplanned = None if "data_end" in shown else unplanned
    if fleet.shape:
        return Policy("age", age, cost, unplanned, rate, **shown)
    return Policy("age", age, cost, unplanned, float(rate), _curve=curve, **shown)


def _raised(curve: Any, extra: Array, age: Array) -> Array:
    return curve(age) + extra


@dataclass(frozen=True, eq=False)
class _Cycle:
    """The letters A, B, D and h of the derivation, as functions of the planned age."""

    law: Lifetime
    cp: Array
    cf: Array
    alpha: Array

    @cached_property
    def length(self) -> Primitive:
        return self.law.integral(partial(_discounted, self.law.sf, self.alpha), self.alpha.shape)

    def failure(self, age: Any) -> Array:
        """By parts, which avoids the density and any pole that it has."""
        if not self.alpha.any():
            return self.law.cdf(age)
        age = np.minimum(age, self.length.edges[-1])
        return _discounted(self.law.cdf, self.alpha, age) + self.alpha * self._failed(age)

    def slope(self, age: Array) -> Array:
        return age_condition(*self._letters(age), self.cp, self.cf)

    def worth(self, age: Array) -> Array:
        """The cp/(cf − cp) at which the slope is zero at this age."""
        hazard, length, failure = self._letters(age)
        return hazard * length - failure

    def _letters(self, age: Array) -> tuple[Array, Array, Array]:
        length = self.length(age)
        with np.errstate(all="ignore"):
            hazard = np.minimum(self.law.hazard(age), np.minimum(1e100 / length, 1e300))
        return np.where(age <= self.law.lower, 0.0, hazard), length, self.failure(age)

    def cost(self, age: Array) -> Array:
        planned = _discounted(self.law.sf, self.alpha, np.minimum(age, 1e308))
        rate = age_rate(self.length(age), self.failure(age), planned, self.cp, self.cf)
        return np.where(age == np.inf, self.unplanned, rate / self._per_value)

    @cached_property
    def unplanned(self) -> Array:
        length, failure = self.law.mean(), np.ones(())
        if self.alpha.any():
            length = np.where(self.alpha > 0, self.length(np.inf), length)
            failure = self.failure(np.inf)
        rate = age_rate(np.minimum(length, 1e308), failure, 0, self.cp, self.cf)
        return np.where(length == np.inf, 0.0, rate) / self._per_value

    @property
    def _per_value(self) -> Array:
        return np.where(self.alpha > 0, self.alpha, 1.0)

    @cached_property
    def _failed(self) -> Primitive:
        # Some libraries give the cdf only to 1e-16 of 1, and no more can be asked of its integral.
        floor = 1e-2 * np.minimum(of_failures(self.law).ppf(0.5), 1 / self._per_value)
        floor = np.where(self.alpha > 0, floor, np.inf)
        failed = partial(_discounted, self.law.cdf, self.alpha)
        return self.law.integral(failed, self.alpha.shape, floor)


def _discounted(curve: Any, alpha: Array, age: Array) -> Array:
    with np.errstate(over="ignore"):
        return np.exp(-alpha * age) * curve(age)


def _any_law(law: Lifetime, cp: Array, cf: Array, alpha: Array) -> tuple[Array, ...]:
    cycle = _Cycle(law, cp, cf, alpha)
    ndim = max(cp.ndim, cf.ndim, alpha.ndim, len(law.shape))
    ages = extended(
        law, along_first_axis(cycle.length.edges, ndim), np.inf if law.family else REACH
    )
    with np.errstate(divide="ignore"):
        level = np.where(cf > cp, cp / (cf - cp), np.inf)
    found = least_for_levels(
        cycle.slope, cycle.cost, ages, cycle.worth, level, cf - cp, cycle.unplanned
    )
    return *found, cycle.unplanned


def _weibull(law: Lifetime, cp: Array, cf: Array, alpha: Array) -> tuple[Array, ...]:
    assert law.family
    _, shape, scale = law.family
    with np.errstate(all="ignore"):
        # For a shape near 1 the optimum can lie past float64, which mpmath would take long to say.
        growth = np.log(cf / (cf - cp)) - scipy.special.gammaln(1 / shape)
        is_past = growth * shape > 680 * (shape - 1)
    age = optimal_age(cp, cf, eta=scale, k=np.where(is_past, 1.0, shape))
    unplanned, pays = _Cycle(law, cp, cf, alpha).unplanned, np.isfinite(age)
    cost = optimal_age_rate(np.where(pays, law.hazard(age), 0.0), cp, cf, alpha)
    return age, np.where(pays, np.minimum(cost, unplanned), unplanned), unplanned
