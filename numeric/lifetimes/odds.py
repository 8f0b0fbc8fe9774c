"""The proportional odds model on a baseline in closed form."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..inputs.reading import Array
from .building import ByHazard, remakeable
from .curves import Offered
from .families import Standard


def with_odds_times(baseline: Standard, factor: Array) -> Offered:
    """The distribution whose odds of survival are ``factor`` times those of the baseline."""
    make = partial(_offered, type(baseline))
    return remakeable(make, baseline.shape, baseline.scale, baseline.loc, factor)


def _offered(
    kind: type[Standard], shape: Array, scale: Array, loc: Array, factor: Array
) -> Offered:
    own = _Odds(baseline := kind(shape, scale, loc), factor)
    lower = np.where((factor > 0) & (factor < np.inf), baseline.offered().lower, np.nan)
    whole = ByHazard(own.cumulative, own.rate).between(lower[()], np.full(lower.shape, np.inf)[()])
    return replace(
        whole, ppf=own.ppf, isf=own.isf, reach=np.inf, final_hazard=baseline.final_hazard
    )


@dataclass(frozen=True)
class _Odds:
    baseline: Standard
    factor: Array

    def cumulative(self, age: Array) -> Array:
        log_odds = np.log(self.baseline.cdf(age)) + self.baseline.cumulative_hazard(age)
        return np.logaddexp(0, log_odds - np.log(self.factor))

    def rate(self, age: Array) -> Array:
        baseline = self.baseline
        return baseline.hazard(age) / (baseline.cdf(age) + self.factor * baseline.sf(age))

    def ppf(self, p: Array) -> Array:
        return self._age(p, 1 - p)

    def isf(self, p: Array) -> Array:
        return self._age(1 - p, p)

    def _age(self, failed: Array, alive: Array) -> Array:
        """From the baseline's smaller tail, which keeps its digits."""
        total = self.factor * failed + alive
        early, late = self.factor * failed / total, alive / total
        return np.where(early < late, self.baseline.ppf(early), self.baseline.isf(late))
