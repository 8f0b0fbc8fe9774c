"""The optimal policy for any stock, from the optimality equation alone.

The states are the remaining stock s and the time left t, and the equation is

    Vₛ(t) = minᵢ {Cᵢ + ∫₀ᵗ Vₛ₋ᵢ(t − x) exp(−αx) λᵢ exp(−λᵢx) dx},

over the categories in stock. An empty stock costs nothing more. Stocks are solved from the smallest
up, each by the march in ``stock``, which follows the differences between the choices until they are
exact but for rounding. A switch may lie wherever a difference is within its own error.
"""

import math
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np

from ...inputs.errors import DomainError
from ...inputs.reading import number, numbers, require, scalar_or_array, within_limit
from ...showing.results import Table
from ...showing.ties import Stretch, errors_within, reach, tie_notes
from ..model import Categories, Stock, read_categories, read_flag, read_stock, without_one
from ..policy import SpareRule
from .panels import Curve, joined
from .regrets import Regrets
from .stock import Solution, exhausted, march

MOST_CATEGORIES = 1_000
MOST_STOCKS = 20_000
_LONGEST = 1e30
"""The horizon, in lifetimes of the category that fails fastest, and its inverse."""
_BLOCK = 20_000


@dataclass(frozen=True, repr=False)
class StockPolicy(SpareRule):
    """Which category to fit from this stock, by the time left, up to the horizon."""

    horizon: float
    stock: Stock
    rebate: bool
    error: float
    """In units of time. Every true switch is this near to a threshold, to 0 or to the horizon."""
    value_error: float
    """Covers the relative error of ``value``."""
    tied_above: float
    """Above this time left another choice costs the same but for rounding; inf if none does."""
    _solutions: dict[Stock, Solution] = field(compare=False)
    _rtol: float = field(default=1e-6, compare=False)

    @property
    def threshold_errors(self) -> tuple[float, ...]:
        """Covers the error of each of ``thresholds``."""
        return errors_within(self.thresholds, self._solutions[self.stock].doubts)

    @property
    def ties(self) -> tuple[Stretch, ...]:
        """The stretches, longer than ``rtol``, on which two choices tie to rounding error."""
        doubts = self._solutions[self.stock].doubts
        return tuple((a, b) for a, b in doubts if b - a > self._rtol * (a or self.horizon))

    def value(self, t: Any) -> Any:
        """The least expected cost of lasting a time ``t``, starting with no spare fitted."""
        left = self._within_horizon(t)
        blocks = np.array_split(left.ravel(), left.size // _BLOCK + 1)
        cost = np.concatenate([self._solutions[self.stock].curve(block) for block in blocks])
        return scalar_or_array(np.where(left > 0, cost.reshape(left.shape), 0.0))

    def action(self, t: Any) -> Any:
        """The category to fit with a time ``t`` left. At a threshold, the one from below it."""
        return super().action(self._within_horizon(t))

    def for_stock(self, stock: Any) -> "StockPolicy":
        """The policy once only ``stock`` remains."""
        remaining = read_stock(stock, len(self.stock))
        if remaining not in self._solutions:
            raise DomainError(f"the stock {self.stock} cannot run down to {remaining}")
        return replace(self, stock=remaining, **_findings(self._solutions[remaining]))

    def table(self) -> Table:
        title = "Which spare to fit"
        if min(self.stock) < math.inf:
            title += f" from the stock {self.stock}"
        notes = [
            f"By dynamic programming: thresholds within {max(self.threshold_errors, default=0):.0e}"
            f", costs within {self.value_error:.0e} of their size.",
            *tie_notes(self.ties, "rounding error"),
        ]
        if max(self.stock) < math.inf:
            notes.append("If the stock runs out, the system stops at no further cost.")
        title += ", with the rebate" * self.rebate
        return self._table(title, notes, self.horizon)

    def plot(self, ax: Any = None) -> Any:
        """The least cost as circles, which can be laid over the closed form's line."""
        return self._plot(ax, self.horizon, from_dp=True)

    def _within_horizon(self, t: Any) -> Any:
        left = numbers("t", t, "nonnegative")
        require("t", left, left <= self.horizon, f"at most the horizon {self.horizon:g}")
        return left


def solve_dp(
    costs: Any,
    rates: Any,
    horizon: float,
    alpha: float = 0,
    stock: Any = None,
    rebate: bool = False,
    *,
    rtol: float = 1e-6,
) -> StockPolicy:
    """The optimal policy for every time left up to ``horizon``, and for every remaining stock.

    ``stock`` holds a count or ``inf`` for each category, and is unlimited by default. With
    ``rebate``, the price of the spare in use at the end is returned. Where rounding leaves a
    switch in doubt by more than ``rtol`` of the time left, the result lists that in ``ties``.
    """
    categories = read_categories(costs, rates, alpha, MOST_CATEGORIES, stock)
    end, full = number("horizon", horizon, "positive"), read_stock(stock, len(categories))
    tolerance, rebate = number("rtol", rtol, "positive", infinite=True), read_flag("rebate", rebate)
    lifetimes = end * float(categories.decays.max())
    if not 1 / _LONGEST <= lifetimes <= _LONGEST:
        raise DomainError(
            f"horizon × (largest rate + alpha) must be between 1e-30 and 1e30, not {lifetimes:.3g}"
        )
    solutions = solve_stocks(categories, end, full, rebate)
    prices, failure_rates, discount = categories.fields
    return StockPolicy(
        costs=prices,
        rates=failure_rates,
        alpha=discount,
        horizon=end,
        stock=full,
        rebate=rebate,
        _solutions=solutions,
        _rtol=tolerance,
        **_findings(solutions[full]),
    )


def solve_stocks(
    categories: Categories, horizon: float, full: Stock, rebate: bool
) -> dict[Stock, Solution]:
    """The solution for each stock that ``full`` can run down to. Costs may have either sign."""
    count = math.prod(float(n + 1) for n in full if n < math.inf)
    within_limit("the number of remaining stocks", count, MOST_STOCKS)
    solutions: dict[Stock, Solution] = {}
    regrets: dict[Stock, Curve] = {}
    for stock in product(*(range(int(n) + 1) if n < math.inf else [n] for n in full)):
        if not any(stock):
            solutions[stock] = exhausted(horizon)
            continue
        smaller = {k: without_one(stock, k) for k, n in enumerate(stock) if 0 < n < math.inf}
        equations = Regrets.of(categories, stock, rebate, regrets)
        afterwards = {equations.numbers.index(k): solutions[rest] for k, rest in smaller.items()}
        solutions[stock], curves = march(equations, afterwards, horizon, keep=stock != full)
        if curves:
            regrets[stock] = joined(curves)
        for k, rest in smaller.items():
            if stock[:k] == full[:k]:  # no later stock leads to this one
                regrets.pop(rest, None)
    return solutions


def _findings(solution: Solution) -> dict[str, Any]:
    horizon = float(solution.curve.edges[-1])
    anywhere = (reach(doubt, [0.0, *solution.thresholds, horizon]) for doubt in solution.doubts)
    return {
        "thresholds": solution.thresholds,
        "actions": solution.actions,
        "error": max([0.0, *anywhere, *errors_within(solution.thresholds, solution.doubts)]),
        "value_error": solution.value_error,
        "tied_above": next((low for low, high in solution.doubts if high >= horizon), math.inf),
    }
