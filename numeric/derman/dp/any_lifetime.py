"""The optimal policy for any lifetimes, from the optimality equation alone:

    Vₛ(t) = minᵢ {Cᵢ + ∫₀ᵗ Vₛ₋ᵢ(t − x) exp(−αx) dFᵢ(x)}.

The rebate lowers the price by Cᵢ exp(−αt)(1 − Fᵢ(t)). The package ``marching`` solves the equation
on nested grids, and describes its stopping rule and its error estimates.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ...inputs.errors import DomainError
from ...inputs.reading import Array, whole, within_limit
from ...inputs.types import Numbers
from ...lifetimes.lifetime import Lifetime
from ...marching.problem import Choice, Problem
from ...marching.refining import ChoiceCosts, read_rtol, solve
from ...showing.results import Table, ThresholdRule
from ...showing.ties import Stretch, tie_notes
from ..model import Categories, Stock, read_remaining, remaining_stocks, without_one
from ..policy import HorizonRule

MOST_CATEGORIES = 100
MOST_STOCKS = 2_000
MOST_HELD = 2**23
MOST_POINTS = 2**27
"""Limits on cells × levels × choices: MOST_HELD in memory at once, and this over all stocks."""
_CELLS, _ENOUGH_CELLS, _ENOUGH_POINTS = 1024, 2**14, 2**20
_LONGEST = 10**9
"""The longest horizon, in median lives. Beyond it, rounding the total cost hides one price."""


@dataclass(frozen=True, repr=False, eq=False)
class GridPolicy(HorizonRule):
    """The result of ``solve_dp`` for any lifetimes: which category to fit from a stock.

    Attributes
    ----------
    thresholds : tuple of float
        The times left at which the best category changes, up to the horizon.
    actions : tuple of int
        ``actions[k]`` is the category to fit when the time left is above ``thresholds[k - 1]``
        and at most ``thresholds[k]``.
    threshold_errors : tuple of float
        The absolute error of each threshold. It is large only where choices tie.
    error : float
        Every true threshold lies within this time of one of ``thresholds``, of 0 or of the horizon.
    value_error : float
        The error of ``value``, relative to the value or to the lowest price, whichever is larger.
    ties : tuple of (float, float)
        The intervals on which another choice may be the best, apart from those within ``rtol`` of
        a threshold.
    rates : tuple of float
        1/MTTF for each category.
    costs, alpha, horizon, stock, rebate
        The model, as given.
    labels : tuple of str or None
        The names of the categories, if the input had labels.

    Examples
    --------
    >>> from scipy import stats
    >>> from symrenew.numeric import derman
    >>> lifetimes = stats.weibull_min(6, scale=[1, 1.7])
    >>> derman.solve_dp([1, 1.6], lifetimes=lifetimes, horizon=1.9, rtol=1e-3).actions
    (0, 1, 0)
    """

    threshold_errors: tuple[float, ...]
    ties: tuple[Stretch, ...]
    _categories: Categories = field(kw_only=True)
    _rules: dict[Stock, ThresholdRule] = field(kw_only=True)
    _costs: ChoiceCosts = field(kw_only=True)
    _rtol: float = field(kw_only=True)

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def cost(self, t: ArrayLike, category: int) -> Numbers:
        """Return the expected cost of fitting a given category now, and the best ones later.

        Parameters
        ----------
        t : array_like
            The time left, at most the horizon.
        category : int
            The index of a category that is in stock.

        Returns
        -------
        float or array
            The cost, with the shape and the labels of ``t``.
        """
        held = _held(self.stock)
        if whole("category", category) not in held:
            raise DomainError(f"category {category} is not in stock: choose one of {held}")
        return self._at(t, lambda left: self._costs(left)[held.index(category)])

    def rule(self, stock: ArrayLike) -> ThresholdRule:
        """Return the thresholds and actions for a smaller stock, without solving again.

        Parameters
        ----------
        stock : array_like
            The spares that remain of each category, in the order of ``costs``.

        Returns
        -------
        ThresholdRule
            It is optimal up to the horizon.
        """
        return self._rules[read_remaining(stock, self.stock, self._rules, self.labels)]

    def for_stock(self, stock: ArrayLike) -> "GridPolicy":
        """Solve the problem again for a smaller stock, which gives its costs and errors too.

        Parameters
        ----------
        stock : array_like
            The spares that remain of each category, in the order of ``costs``.

        Returns
        -------
        GridPolicy
        """
        remaining = read_remaining(stock, self.stock, self._rules, self.labels)
        return solve_on_grid(self._categories, self.horizon, remaining, self.rebate, self._rtol)

    def table(self) -> Table:
        """Return every interval with its category, and notes on the errors and ties."""
        return self._table_with_errors(self.threshold_errors, tie_notes(self.ties, "this accuracy"))

    def _least_costs(self, left: Array) -> Array:
        return self._costs(left).min(axis=0)

    def _lifetime_column(self) -> tuple[str, Sequence[float]]:
        return "mean life", self._categories.means.tolist()


def solve_on_grid(
    categories: Categories, horizon: float, full: Stock, rebate: bool, rtol: float
) -> GridPolicy:
    rtol, stocks, held = read_rtol(rtol), remaining_stocks(full, MOST_STOCKS), _held(full)
    lifetimes = [categories.lifetimes[k] for k in held]
    lives = horizon / min(float(life.ppf(0.5)) for life in lifetimes)
    within_limit("the horizon, in median lives of the shortest-lived category", lives, _LONGEST)
    stocks = [stock for stock in stocks if any(stock)]
    places = {stock: place for place, stock in enumerate(stocks)}
    charges = {k: partial(_charge, categories, k, rebate) for k in held}
    problem = Problem(
        states=[
            [Choice(charges[k], held.index(k), places.get(without_one(s, k))) for k in _held(s)]
            for s in stocks
        ],
        failed=partial(_failed, lifetimes),
        ends=frozenset(float(end) for life in lifetimes for end in (life.lower, life.upper)),
        horizon=horizon,
        shortest=_shortest(lifetimes, categories.costs[held], categories.alpha, horizon, rtol),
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
        labels=categories.labels,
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
    """The limit on the cells of a level, and a lower limit for refining only the thresholds."""
    # A stock's costs stay in memory until every stock that leads to it is solved.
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


def _failed(lifetimes: list[Lifetime], ages: Array) -> Array:
    return np.array([life.cdf(ages) for life in lifetimes])


def _charge(categories: Categories, k: int, rebate: bool, left: Array) -> Array:
    if not rebate:
        return categories.costs[k]
    kept = np.exp(-categories.alpha * left)
    return categories.costs[k] * (1 - kept + kept * categories.lifetimes[k].cdf(left))


def _shortest(
    lifetimes: list[Lifetime], prices: Array, alpha: float, horizon: float, rtol: float
) -> float:
    """A time left below which V is linear within a cell, and there is no threshold.

    A more expensive category can be the best only if the cheapest fails with a probability of about
    the relative difference of their prices.
    """
    surcharges = prices[prices > prices.min()] / prices.min() - 1
    probability, most = (
        surcharges.min(initial=1) / 4,
        min(horizon, 1 / alpha if alpha else math.inf),
    )
    spans = most / 2.0 ** np.arange(200)
    for life in lifetimes:
        cell, price_ratio = spans / _CELLS, prices.max() / prices.min()
        curvature = np.abs(life.cdf(cell) - 2 * life.cdf(cell / 2))
        is_coarse = (life.cdf(spans) > probability) | (curvature * price_ratio > rtol / 16)
        if is_coarse[-1]:
            raise DomainError(
                f"a spare fails with probability {life.cdf(spans[-1]):.2g} by the age "
                f"{spans[-1]:.2g}, which is too early to resolve: raise rtol"
            )
        most = min(most, spans[np.flatnonzero(is_coarse).max(initial=-1) + 1])
    return float(most)
