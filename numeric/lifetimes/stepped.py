"""Lives that end only at listed ages: a table of periods, or a curve such as Kaplan and Meier's."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from ..calculus.panels import running
from ..inputs.errors import DomainError
from ..inputs.reading import Array

TIE = 1e-14
"""Ages that differ by this share are the same, as 3 × 0.1 and 0.3 are."""
JUST_BEFORE = 1 - 1e-12
"""The factor that takes an age to before its step, by more than a tie."""


@dataclass(frozen=True, eq=False)
class Stepped:
    """Its functions count a failure at an age as one by that age."""

    ages: Array
    """Positive and ascending."""
    probabilities: Array
    """The probability of failing at each age. All are positive."""
    period: float = 0.0
    """The period of a table, at whose multiples decisions are made. It is 0 for a curve."""
    outlasting: float = 0.0
    """The share that still works where the data end."""
    end: float = np.inf
    """The last observation, if some units outlast it."""
    reach: float = np.inf
    """Where an endless table was cut off, the last age that the cut does not touch."""
    shape: tuple[int, ...] = ()
    family: None = None

    def sf(self, age: Any) -> Array:
        return self._alive[self.passed(age)]

    def cdf(self, age: Any) -> Array:
        return running(self.probabilities)[self.passed(age)]

    def cumulative_hazard(self, age: Any) -> Array:
        with np.errstate(divide="ignore"):
            return np.where(age > self.reach, np.inf, -np.log(self.sf(age)))

    def passed(self, age: Any) -> Any:
        """The number of steps up to each age."""
        return np.searchsorted(self.ages * (1 - TIE), age, "right")

    def median(self) -> float:
        """The median of the failures that are known."""
        failed = np.cumsum(self.probabilities)
        return float(self.ages[np.searchsorted(failed, failed[-1] / 2)])

    def before(self, steps: Any) -> Array:
        """The last time ahead of each step at which a unit can be replaced."""
        if self.period:
            return (np.rint(steps / self.period) - 1) * self.period
        return steps * JUST_BEFORE

    @cached_property
    def decisions(self) -> Array:
        """Waiting is free between steps, so only these ages can be best for a replacement."""
        ages = self.before(self.ages)
        return ages[(ages > 0) & (ages <= self.reach)]

    def failed(self, age: Any, alpha: float) -> Array:
        """The discounted probability of a failure by each age."""
        return running(self.probabilities * np.exp(-alpha * self.ages))[self.passed(age)]

    def lived(self, age: Any, alpha: float) -> Any:
        """The mean discounted time in service up to each finite age."""
        starts, step = np.r_[0, self.ages], self.passed(age)
        weights = self._alive * np.exp(-alpha * starts)
        whole = running(weights[:-1] * annuity(np.diff(starts), alpha))
        return whole[step] + weights[step] * annuity(age - starts[step], alpha)

    def left(self, age: Array, alpha: float) -> Array:
        """The mean discounted time that a working unit has left, as far as the data go."""
        ends, step = np.r_[self.ages, self.last], self.passed(age)
        with np.errstate(divide="ignore"):  # in logarithms, since the discount may underflow
            parts = np.log(self._alive[1:]) + np.log(annuity(np.diff(ends), alpha))
        later = np.logaddexp.accumulate(np.r_[parts - alpha * self.ages, -np.inf][::-1])[::-1]
        later = np.exp(later[step] + alpha * age - np.log(self._alive[step]))
        return annuity(ends[step] - age, alpha) + later

    @property
    def last(self) -> float:
        """The last age of which anything is known."""
        return self.end if self.outlasting else float(self.ages[-1])

    def require_known(self, age: Any, need: str) -> None:
        if np.any(np.multiply(age, 1 - TIE) > self.end):
            raise self.data_end(need)

    def data_end(self, need: str) -> DomainError:
        return DomainError(
            f"the data end at the age {self.end:.7g}, where a share of {self.outlasting:.3g} "
            f"still works, and {need}. Fit a parametric model to go further"
        )

    @cached_property
    def _alive(self) -> Array:
        return self.outlasting + running(self.probabilities[::-1])[::-1]


def annuity(length: Any, alpha: float) -> Array:
    return length * scipy.special.exprel(-alpha * length)
