"""The optimal policy for any lifetimes, from the optimality equation alone:

    Vₛ(t) = minᵢ {Cᵢ + ∫₀ᵗ Vₛ₋ᵢ(t − x) exp(−αx) dFᵢ(x)}.

The rebate takes Cᵢ exp(−αt)(1 − Fᵢ(t)) off the price. ``marching`` has the method, its stopping
rule and what that guarantees.
"""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from ...inputs.errors import DomainError
from ...inputs.reading import Array, scalar_or_array, whole, within_limit
from ...lifetimes.lifetime import Lifetime
from ...marching.problem import Choice, Problem
from ...marching.refining import ChoiceCosts, read_rtol, solve
from ...showing.results import Table, ThresholdRule
from ...showing.ties import Stretch, tie_notes
from ..model import Categories, Stock, read_remaining, remaining_stocks, without_one
from ..policy import SpareRule, stock_table

MOST_CATEGORIES = 100
MOST_STOCKS = 2_000
MOST_HELD = 2**23
MOST_POINTS = 2**27
"""Cells × levels × choices: in memory at once, and over all stocks."""
_CELLS, _ENOUGH_CELLS, _ENOUGH_POINTS = 1024, 2**14, 2**20
_LONGEST = 10**9
"""The horizon, in median lives. Beyond it one price is lost in the rounding of the total."""


@dataclass(frozen=True, repr=False, eq=False)
class GridPolicy(SpareRule):
    """Which category to fit from this stock, for any lifetimes. ``rates`` are 1/mean life."""

    horizon: float
    stock: Stock
    rebate: bool
    error: float
    """In units of time. Every true switch is this near to a threshold, to 0 or to the horizon."""
    threshold_errors: tuple[float, ...]
    """Covers the error of each of ``thresholds``. It is wide only where choices tie."""
    value_error: float
    """Covers the error of ``value``, relative to it or to the lowest price if that is more."""
    ties: tuple[Stretch, ...]
    """Where another choice may be the best, farther than ``rtol`` from any threshold."""
    _categories: Categories = field(kw_only=True)
    _rules: dict[Stock, ThresholdRule] = field(kw_only=True)
    _costs: ChoiceCosts = field(kw_only=True)
    _rtol: float = field(kw_only=True)

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def value(self, t: Any) -> Any:
        """The least expected cost of lasting a time ``t``, starting with no spare fitted."""
        left = self._up_to(self.horizon, t)
        return scalar_or_array(np.where(left > 0, self._costs(left).min(axis=0), 0.0))

    def cost(self, t: Any, category: int) -> Any:
        """The expected cost of fitting ``category`` with a time ``t`` left, best or not."""
        held = _held(self.stock)
        if whole("category", category) not in held:
            raise DomainError(f"category {category} is not in stock, which holds {held}")
        return scalar_or_array(self._costs(self._up_to(self.horizon, t))[held.index(category)])

    def action(self, t: Any) -> Any:
        """The category to fit with a time ``t`` left. At a threshold, the one from below it."""
        return super().action(self._up_to(self.horizon, t))

    def rule(self, stock: Any) -> ThresholdRule:
        """The thresholds and actions once only ``stock`` remains. They hold up to the horizon."""
        return self._rules[read_remaining(stock, self.stock, self._rules)]

    def for_stock(self, stock: Any) -> "GridPolicy":
        """The whole result once only ``stock`` remains, solved anew."""
        remaining = read_remaining(stock, self.stock, self._rules)
        return solve_on_grid(self._categories, self.horizon, remaining, self.rebate, self._rtol)

    def table(self) -> Table:
        ties = tie_notes(self.ties, "this accuracy")
        return stock_table(self, ties, ("mean life", self._categories.means))

    def plot(self, ax: Any = None) -> Any:
        """The least cost as circles, over each category's intervals."""
        return self._plot(ax, self.horizon, from_dp=True)


def solve_on_grid(
    categories: Categories, horizon: float, full: Stock, rebate: bool, rtol: float
) -> GridPolicy:
    rtol, stocks, held = read_rtol(rtol), remaining_stocks(full, MOST_STOCKS), _held(full)
    laws = [categories.laws[k] for k in held]
    lives = horizon / min(float(law.ppf(0.5)) for law in laws)
    within_limit("the horizon, in median lives of the shortest-lived category", lives, _LONGEST)
    stocks = [stock for stock in stocks if any(stock)]
    places = {stock: place for place, stock in enumerate(stocks)}
    charges = {k: partial(_charge, categories, k, rebate) for k in held}
    problem = Problem(
        states=[
            [Choice(charges[k], held.index(k), places.get(without_one(s, k))) for k in _held(s)]
            for s in stocks
        ],
        failed=partial(_failed, laws),
        ends=frozenset(float(end) for law in laws for end in (law.lower, law.upper)),
        horizon=horizon,
        shortest=_shortest(laws, categories.costs[held], categories.alpha, horizon, rtol),
        price=float(categories.costs[held].min()),
        alpha=categories.alpha,
    )
    found = solve(problem, rtol, _CELLS, *_cell_limits(problem, rtol))
    rules = {
        stock: ThresholdRule(rule.thresholds, tuple(_held(stock)[a] for a in rule.actions))
        for stock, rule in zip(stocks, found.rules, strict=True)
    }
    own = found.rules[-1]
    return GridPolicy(
        own.thresholds,
        rules[full].actions,
        *categories.fields,
        horizon=horizon,
        stock=full,
        rebate=rebate,
        error=own.error(0.0, horizon),
        threshold_errors=own.errors,
        value_error=found.value_error,
        ties=own.wide_ties(rtol, horizon),
        _categories=categories,
        _rules=rules,
        _costs=found.costs,
        _rtol=rtol,
    )


def _cell_limits(problem: Problem, rtol: float) -> tuple[float, float]:
    """The most cells on a level, and how many are worth spending on the thresholds alone."""
    # A stock is held until the last one that leads to it is solved.
    waiting = max((last - state for state, last in problem.last_use.items()), default=0)
    held = problem.levels * max(len(problem.states[-1]), waiting)
    solved = problem.levels * sum(map(len, problem.states))
    within_limit("the number of points held at once", 4 * _CELLS * held, MOST_HELD)
    likely = max(4 * _CELLS, 16 / math.sqrt(rtol))
    within_limit(
        f"the number of points over all stocks at rtol = {rtol:g}", likely * solved, MOST_POINTS
    )
    most = min(MOST_HELD / held, MOST_POINTS / solved)
    return most, min(most / 2, max(_ENOUGH_POINTS / solved, _ENOUGH_CELLS))


def _held(stock: Stock) -> list[int]:
    return [k for k, count in enumerate(stock) if count]


def _failed(laws: list[Lifetime], ages: Array) -> Array:
    return np.array([law.cdf(ages) for law in laws])


def _charge(categories: Categories, k: int, rebate: bool, left: Array) -> Any:
    if not rebate:
        return categories.costs[k]
    kept = np.exp(-categories.alpha * left)
    return categories.costs[k] * (1 - kept + kept * categories.laws[k].cdf(left))


def _shortest(
    laws: list[Lifetime], prices: Array, alpha: float, horizon: float, rtol: float
) -> float:
    """A time left below which V is straight within a cell, and no price has been caught up with.

    To catch up with a dearer category, the cheapest must fail with a chance of about the share by
    which the prices differ.
    """
    leads = prices[prices > prices.min()] / prices.min() - 1
    chance, most = leads.min(initial=1) / 4, min(horizon, 1 / alpha if alpha else math.inf)
    spans = most / 2.0 ** np.arange(200)
    for law in laws:
        cell, dearness = spans / _CELLS, prices.max() / prices.min()
        bend = np.abs(law.cdf(cell) - 2 * law.cdf(cell / 2))
        is_coarse = (law.cdf(spans) > chance) | (bend * dearness > rtol / 16)
        if is_coarse[-1]:
            raise DomainError(
                f"a lifetime has the chance {law.cdf(spans[-1]):.2g} to end by the age "
                f"{spans[-1]:.2g}, which is too early to resolve: raise rtol"
            )
        most = min(most, spans[np.flatnonzero(is_coarse).max(initial=-1) + 1])
    return float(most)
