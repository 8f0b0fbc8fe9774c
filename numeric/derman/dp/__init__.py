"""The optimal policy for any stock, from the optimality equation alone.

The states are the remaining stock s and the time left t, and the equation is

    Vₛ(t) = minᵢ {Cᵢ + ∫₀ᵗ Vₛ₋ᵢ(t − x) exp(−αx) λᵢ exp(−λᵢx) dx},

over the categories in stock. An empty stock costs nothing more. Stocks are solved from the smallest
up, each by the march in ``stock``, which follows the differences between the choices until they are
exact but for rounding. A switch may lie wherever a difference is within its own error.
That needs exponential lives. ``any_lifetime`` solves the same equation for other laws.
"""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...inputs.errors import DomainError
from ...inputs.reading import number, scalar_or_array
from ...showing.results import Table
from ...showing.ties import Stretch, errors_within, reach, tie_notes
from ..model import (
    Categories,
    Stock,
    read_categories,
    read_flag,
    read_remaining,
    read_stock,
    remaining_stocks,
    without_one,
)
from ..policy import SpareRule, stock_table
from . import any_lifetime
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
        left = self._up_to(self.horizon, t)
        blocks = np.array_split(left.ravel(), left.size // _BLOCK + 1)
        cost = np.concatenate([self._solutions[self.stock].curve(block) for block in blocks])
        return scalar_or_array(np.where(left > 0, cost.reshape(left.shape), 0.0))

    def action(self, t: Any) -> Any:
        """The category to fit with a time ``t`` left. At a threshold, the one from below it."""
        return super().action(self._up_to(self.horizon, t))

    def for_stock(self, stock: Any) -> "StockPolicy":
        """The policy once only ``stock`` remains."""
        remaining = read_remaining(stock, self.stock, self._solutions)
        return replace(self, stock=remaining, **_findings(self._solutions[remaining]))

    def table(self) -> Table:
        return stock_table(self, tie_notes(self.ties, "rounding error"))

    def plot(self, ax: Any = None) -> Any:
        """The least cost as circles, which can be laid over the closed form's line."""
        return self._plot(ax, self.horizon, from_dp=True)


def solve_dp(
    costs: Any,
    rates: Any = None,
    horizon: float | None = None,
    alpha: float = 0,
    stock: Any = None,
    rebate: bool = False,
    *,
    rtol: float = 1e-6,
    lifetimes: Any = None,
) -> Any:
    """The optimal policy for every time left up to ``horizon``, and for every remaining stock.

    ``stock`` holds a count or ``inf`` for each category, and is unlimited by default. With
    ``rebate``, the price of the spare in use at the end is returned. Where rounding leaves a
    switch in doubt by more than ``rtol`` of the time left, the result lists that in ``ties``.

    With ``rates`` the lives are exponential, and the result is a ``StockPolicy``. ``lifetimes``
    takes any law for each category instead, and gives a ``GridPolicy`` to the tolerance ``rtol``.
    """
    most = MOST_CATEGORIES if lifetimes is None else any_lifetime.MOST_CATEGORIES
    categories = read_categories(costs, rates, alpha, most, stock, lifetimes)
    end, full = number("horizon", horizon, "positive"), read_stock(stock, len(categories))
    tolerance, rebate = number("rtol", rtol, "positive", infinite=True), read_flag("rebate", rebate)
    if categories.laws:
        return any_lifetime.solve_on_grid(categories, end, full, rebate, tolerance)
    lives = end * float(categories.decays.max())
    if not 1 / _LONGEST <= lives <= _LONGEST:
        raise DomainError(
            f"horizon × (largest rate + alpha) must be between 1e-30 and 1e30, not {lives:.3g}"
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
    solutions: dict[Stock, Solution] = {}
    regrets: dict[Stock, Curve] = {}
    for stock in remaining_stocks(full, MOST_STOCKS):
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
