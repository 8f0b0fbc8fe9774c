"""The example's optimal limit, from the derived formulas and without a search."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array, number, whole
from .formulas import average_break_even, average_cost, break_even, discounted_cost
from .policy import TIE, ControlLimit, Prices, read_prices

MOST_LEVEL = 10**15


@dataclass(frozen=True)
class _Example:
    L: int
    a: float
    prices: Prices

    def cost(self, limit: Any) -> Any:
        alpha, C, K = self.prices
        if alpha == 0:
            return average_cost(limit, self.L, self.a, C, K)
        return discounted_cost(limit, self.L, self.a, alpha, C, K)

    def break_even(self) -> float:
        alpha, C, _ = self.prices
        if alpha == 0:
            return average_break_even(self.L, self.a, C)
        return break_even(self.L, self.a, alpha, C)

    def cost_curve(self) -> tuple[Array, Array]:
        limits = np.unique(np.r_[np.linspace(1, self.L, 200).round(), max(self.L - 1, 1)])
        return limits, self.cost(limits)

    def risk_curve(self) -> tuple[Array, Array]:
        damages = np.unique(np.linspace(0, self.L - 1, 45).round())
        return damages, (self.a + damages) * self.prices.K * (damages + 1 >= self.L)


@with_default_errstate
def solve(L: int, a: float, alpha: float, C: float, K: float) -> ControlLimit:
    """The best limit for unit shocks at the rate a + x and failure at damage L.

    It is L − 1, or L, which is to run to failure; a tie goes to L − 1. With ``alpha=0`` the cost
    is the long-run average.
    """
    level = whole("L", L, least=1, most=MOST_LEVEL)
    example = _Example(level, number("a", a, "positive"), read_prices(alpha, C, K))
    limit = level - 1 if example.prices.K >= example.break_even() * (1 - TIE) else level
    return ControlLimit(limit, example.cost(limit), level, example.prices, example)
