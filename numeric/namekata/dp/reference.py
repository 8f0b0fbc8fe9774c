"""Equation (2.1) for the last units on hand, by quadrature."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from ...checking.gauss import integral
from ...lifetimes.lifetime import Lifetime


@dataclass(frozen=True)
class LastUnits:
    life: Lifetime
    K: float
    L: float
    C: float

    def replacing(self, units: int, x: Any) -> Any:
        """The cost of replacing ``units`` with a time x left, and leaving at the next breakdown."""
        down = integral(lambda t: self.life.cdf(t) ** units, 0, x, self._ends)
        return self.L + units * self.K + self.C * down

    def threshold(self, units: int) -> float:
        """The time left from which that beats leaving at once."""

        def saving(x: float) -> float:
            return self.C * x - self.replacing(units, x)

        end = float(self.life.isf(1e-14))
        return scipy.optimize.brentq(saving, 0, end) if saving(end) > 0 else math.inf

    def one_unit(self, x: Any) -> Any:
        return np.minimum(self.C * x, self.replacing(1, x))

    def splitting(self, x: float, first: float) -> float:
        """What replacing one of two units costs more than both. ``first`` is ``threshold(1)``."""
        kinks = [*self._ends, *(x - left for left in (first, *self._ends))]
        later = integral(lambda t: self.one_unit(x - t) * self.life.pdf(t), 0, x, kinks)
        return self.L + self.K + later - self.replacing(2, x)

    @property
    def _ends(self) -> tuple[float, float]:
        return float(self.life.lower), float(self.life.upper)
