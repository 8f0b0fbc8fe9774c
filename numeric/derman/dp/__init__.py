"""The optimal policy for any stock, from the optimality equation alone.

The states are the remaining stock s and the time left t, and the equation is

    Vₛ(t) = minᵢ {Cᵢ + ∫₀ᵗ Vₛ₋ᵢ(t − x) exp(−αx) λᵢ exp(−λᵢx) dx},

where the minimum is over the categories in stock, and s − i is the stock with one spare of
category i fewer. An empty stock costs nothing more. The stocks are solved from the smallest up,
each by ``stock.march``, which computes the differences between the choices to rounding error.
A threshold may lie wherever such a difference is smaller than its own error.

This method needs exponential lifetimes. ``any_lifetime`` solves the equation for any others.
"""

import math
from dataclasses import dataclass, field, replace
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from ...inputs.errors import DomainError
from ...inputs.floating import with_default_errstate
from ...inputs.reading import Array, number
from ...showing.results import Table
from ...showing.ties import Stretch, errors_within, reach, tie_notes
from ..model import (
    Categories,
    Lifetimes,
    Stock,
    read_categories,
    read_flag,
    read_horizon,
    read_remaining,
    read_stock,
    remaining_stocks,
    without_one,
)
from ..policy import HorizonRule
from . import any_lifetime
from .panels import PanelFunction, joined
from .regrets import Regrets
from .stock import Solution, exhausted, march

MOST_CATEGORIES = 1_000
MOST_STOCKS = 20_000
_LONGEST = 1e30
"""The limit on horizon × (largest failure rate + α), and on its inverse."""
_BLOCK = 20_000


@dataclass(frozen=True, repr=False)
class StockPolicy(HorizonRule):
    """The result of ``solve_dp`` for exponential lifetimes: which category to fit from a stock.

    Attributes
    ----------
    thresholds : tuple of float
        The times left at which the best category changes, up to the horizon.
    actions : tuple of int
        ``actions[k]`` is the category to fit when the time left is above ``thresholds[k - 1]``
        and at most ``thresholds[k]``.
    error : float
        Every true threshold lies within this time of one of ``thresholds``, of 0 or of the horizon.
    value_error : float
        The relative error of ``value``.
    tied_above : float
        From this time left up to the horizon, another choice costs the same to within rounding
        error. It is inf if none does.
    costs, rates, alpha, horizon, stock, rebate
        The model, as given.
    labels : tuple of str or None
        The names of the categories, if the input had labels.

    Examples
    --------
    >>> policy = solve_dp([1, 2], [5, 2], horizon=3, stock=[1, math.inf])
    >>> policy.actions, round(policy.thresholds[0], 4)
    ((0, 1), 0.231)
    """

    tied_above: float
    _solutions: dict[Stock, Solution] = field(compare=False)
    _rtol: float = field(default=1e-6, compare=False)

    @property
    def threshold_errors(self) -> tuple[float, ...]:
        """The absolute error of each of ``thresholds``."""
        return errors_within(self.thresholds, self._solutions[self.stock].unresolved)

    @property
    def ties(self) -> tuple[Stretch, ...]:
        """The intervals (low, high) on which two choices cost the same to within rounding error.

        Those shorter than ``rtol`` times ``low`` are left out.
        """
        unresolved = self._solutions[self.stock].unresolved
        return tuple((a, b) for a, b in unresolved if b - a > self._rtol * (a or self.horizon))

    def for_stock(self, stock: ArrayLike) -> "StockPolicy":
        """Return the policy for a smaller stock. It has been computed already.

        Parameters
        ----------
        stock : array_like
            The spares that remain of each category, in the order of ``costs``.

        Returns
        -------
        StockPolicy

        Examples
        --------
        >>> policy = solve_dp([1, 2], [5, 2], horizon=3, stock=[1, math.inf])
        >>> policy.for_stock([0, math.inf]).actions
        (1,)
        """
        remaining = read_remaining(stock, self.stock, self._solutions, self.labels)
        return replace(self, stock=remaining, **_policy_fields(self._solutions[remaining]))

    def table(self) -> Table:
        """Return every interval with its category, and notes on the errors and ties."""
        notes = tie_notes(self.ties, "rounding error")
        return self._table_with_errors(self.threshold_errors, notes)

    def _least_costs(self, left: Array) -> Array:
        blocks = np.array_split(left.ravel(), left.size // _BLOCK + 1)
        costs = np.concatenate([self._solutions[self.stock].curve(block) for block in blocks])
        return costs.reshape(left.shape)


@overload
def solve_dp(
    costs: ArrayLike,
    rates: ArrayLike,
    horizon: float,
    alpha: float = ...,
    stock: ArrayLike | None = ...,
    rebate: bool = ...,
    *,
    rtol: float = ...,
) -> StockPolicy: ...


@overload
def solve_dp(
    costs: ArrayLike,
    *,
    horizon: float,
    alpha: float = ...,
    stock: ArrayLike | None = ...,
    rebate: bool = ...,
    rtol: float = ...,
    lifetimes: Lifetimes,
) -> any_lifetime.GridPolicy: ...


@with_default_errstate
def solve_dp(
    costs: ArrayLike,
    rates: ArrayLike | None = None,
    horizon: float | None = None,
    alpha: float = 0,
    stock: ArrayLike | None = None,
    rebate: bool = False,
    *,
    rtol: float = 1e-6,
    lifetimes: "Lifetimes | None" = None,
) -> StockPolicy | any_lifetime.GridPolicy:
    """Find the optimal policy for every time left and remaining stock, by dynamic programming.

    Parameters
    ----------
    costs : array_like
        The price of a spare of each category.
    rates : array_like, optional
        The failure rate of each category, for exponential lifetimes. Give this or ``lifetimes``.
    horizon : float
        The greatest time left. It is required.
    alpha : float
        The discount rate.
    stock : array_like, optional
        The number of spares of each category: an integer or ``inf``. By default all are unlimited.
    rebate : bool
        Whether the price of the spare in use at the end is refunded.
    rtol : float
        With ``lifetimes``, the relative tolerance of the costs and thresholds. With ``rates``
        these are exact up to rounding, and ``rtol`` is the least relative length of a listed tie.
    lifetimes : list of distributions, optional
        The lifetime distribution of each category, or one distribution with a list for a parameter.

    Returns
    -------
    StockPolicy or GridPolicy
        The first with ``rates``, and the second with ``lifetimes``.

    Examples
    --------
    >>> policy = solve_dp([1, 2], [5, 2], horizon=3, stock=[math.inf, 1])
    >>> policy.action(2), round(policy.value(2), 4)
    (1, 10.5275)
    """
    most = MOST_CATEGORIES if lifetimes is None else any_lifetime.MOST_CATEGORIES
    categories = read_categories(costs, rates, alpha, most, stock, lifetimes)
    end, full = read_horizon(horizon), read_stock(stock, len(categories))
    tolerance, rebate = number("rtol", rtol, "positive", infinite=True), read_flag("rebate", rebate)
    if categories.lifetimes:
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
        labels=categories.labels,
        _solutions=solutions,
        _rtol=tolerance,
        **_policy_fields(solutions[full]),
    )


def solve_stocks(
    categories: Categories, horizon: float, full: Stock, rebate: bool
) -> dict[Stock, Solution]:
    """The solution for each stock that ``full`` can run down to. Costs may have either sign."""
    solutions: dict[Stock, Solution] = {}
    regrets: dict[Stock, PanelFunction] = {}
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
            if stock[:k] == full[:k]:  # no stock that is still to be solved needs these regrets
                regrets.pop(rest, None)
    return solutions


def _policy_fields(solution: Solution) -> dict[str, Any]:
    horizon = float(solution.curve.edges[-1])
    anywhere = (
        reach(interval, [0.0, *solution.thresholds, horizon]) for interval in solution.unresolved
    )
    return {
        "thresholds": solution.thresholds,
        "actions": solution.actions,
        "error": max([0.0, *anywhere, *errors_within(solution.thresholds, solution.unresolved)]),
        "value_error": solution.value_error,
        "tied_above": next((low for low, high in solution.unresolved if high >= horizon), math.inf),
    }
