"""Reading the model's costs and counts."""

import math
from dataclasses import dataclass
from typing import Any

from ..inputs.reading import number, whole

MOST_STOCK = 10_000
MOST_PARALLEL = 100


@dataclass(frozen=True)
class Costs:
    """The costs: K for each unit, L for each replacement, and C for each unit of idle time."""

    K: float
    L: float
    C: float

    @classmethod
    def read(cls, K: Any, L: Any, C: Any) -> "Costs":
        return cls(
            number("K", K, "positive"), number("L", L, "nonnegative"), number("C", C, "positive")
        )

    def price(self, units: Any) -> Any:
        return self.L + units * self.K


def read_stock(n: Any) -> float:
    """The number of units on hand, which is an integer or infinity."""
    if number("n", n, "nonnegative", infinite=True) == math.inf:
        return math.inf
    return whole("n", n, most=MOST_STOCK)


def read_parallel(m: Any) -> int:
    return whole("m", m, least=1, most=MOST_PARALLEL)
