"""The optimal limit of the paper's example, from the derived formulas and without a search."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array, number, whole
from .formulas import average_break_even, average_cost, break_even, discounted_cost
from .policy import NEGLIGIBLE_SAVING, TIE, ControlLimit, Prices, read_prices

MOST_LEVEL = 10**15


@dataclass(frozen=True)
class _Example:
    L: int
    a: float
    prices: Prices

    def cost(self, limit: int | Array) -> Any:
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
    """Find the best control limit in the paper's example, from the closed forms.

    Each shock does one unit of damage, and at the damage x shocks arrive at the rate a + x.

    Parameters
    ----------
    L : int
        The damage at which the system fails.
    a : float
        The shock rate of a new system.
    alpha : float
        The discount rate. With 0, the cost is the long-run cost per unit of time.
    C : float
        The cost of every replacement.
    K : float
        The extra cost of a corrective replacement, after a failure.

    Returns
    -------
    ControlLimit
        The limit is L − 1, or else L, which means running to failure. A tie goes to L − 1.

    See Also
    --------
    solve_dp : For any shock rate, damage distribution and survival function.

    Examples
    --------
    >>> policy = solve(L=12, a=2, alpha=0.1, C=3, K=5)
    >>> policy.threshold, round(policy.cost, 4)
    (11, 13.0055)
    """
    level = whole("L", L, least=1, most=MOST_LEVEL)
    example = _Example(level, number("a", a, "positive"), read_prices(alpha, C, K))
    limit = level - 1 if example.prices.K >= example.break_even() * (1 - TIE) else level
    cost = example.cost(limit)
    saves_nothing = limit == level or example.cost(level) <= cost * (1 + NEGLIGIBLE_SAVING)
    return ControlLimit(limit, cost, level, example.prices, example, bool(saves_nothing))
