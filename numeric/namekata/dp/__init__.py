"""The optimal policy from optimality equation (2.1) alone.

The state is the time left x at a breakdown, and the number n of units on hand. With F the
distribution function of a unit's lifetime and m units in parallel, V₀(x) = Cx and

    Vₙ(x) = min{Cx, min over j ≤ min(m, n) of L + jK + ∫₀ˣ Vₙ₋ⱼ(x − t) dF(t)ʲ}.

With unlimited units the same V stands on both sides. The package ``marching`` describes the method,
its stopping rule and its guarantee.
"""

import math
from functools import partial

import numpy as np

from ...inputs.errors import DomainError
from ...inputs.floating import with_default_errstate
from ...inputs.reading import Array, number, whole, within_limit
from ...inputs.types import LifetimeLike
from ...lifetimes.lifetime import Lifetime, as_lifetime
from ...marching.problem import Choice, Problem
from ...marching.refining import read_rtol, solve
from ...showing.results import ThresholdRule
from ..model import Costs, read_parallel, read_stock
from ..policy import GridPolicy

MOST_POINTS = 2**23
"""Cells × levels × the number of units that can be replaced at once."""


@with_default_errstate
def solve_dp(
    K: float,
    L: float,
    C: float,
    lifetime: LifetimeLike,
    horizon: float,
    n: float,
    m: int = 2,
    *,
    rtol: float = 1e-6,
    cells: int = 1024,
) -> GridPolicy:
    """Find the optimal policy for any lifetime distribution and any stock, by dynamic programming.

    Parameters
    ----------
    K : float
        The price of one unit. It must be positive.
    L : float
        The fixed cost of a replacement, however many units it takes. It may be 0.
    C : float
        The cost per unit of time for which the system is down. It must be positive.
    lifetime : LifetimeLike
        The distribution of the lifetime of one unit.
    horizon : float
        The longest time left for which the policy is wanted.
    n : int or float
        The number of units on hand, which may be ``inf``.
    m : int, optional
        The number of units in parallel.
    rtol : float, optional
        The relative tolerance of the thresholds and the values, from 1e-10 to 0.1.
    cells : int, optional
        The least number of cells on each level of the first grid.

    Returns
    -------
    GridPolicy
        The thresholds, the actions and the costs, with estimates of their errors.

    Examples
    --------
    >>> from scipy import stats
    >>> plan = solve_dp(3, 40, 10, stats.weibull_min(1.8, scale=14), horizon=30, n=1)
    >>> plan.actions, round(plan.thresholds[0], 2)
    ((0, 1), 4.5)
    """
    costs, life = Costs.read(K, L, C), as_lifetime(lifetime)
    horizon, stock = number("horizon", horizon, "positive"), read_stock(n)
    units, rtol = int(min(read_parallel(m), max(stock, 1))), read_rtol(rtol)
    if not 1e-100 < costs.C * horizon / costs.price(1) < 1e100:
        raise DomainError("C × horizon and L + K must lie within a factor of 1e100 of each other")
    cells = 1 << (whole("cells", cells, least=64) - 1).bit_length()
    problem = Problem(
        states=_states(costs, stock, units),
        failed=partial(_in_parallel, life, units),
        ends=frozenset({float(life.lower), float(life.upper)}),
        horizon=horizon,
        # No replacement pays for itself in less than (L + K)/C, so no threshold is shorter.
        shortest=costs.price(1) / costs.C,
        price=costs.price(1),
    )
    rows = problem.levels * units
    within_limit("the third grid's cells × levels × units", 4 * cells * rows, MOST_POINTS)
    found = solve(problem, rtol, cells, MOST_POINTS / rows)
    *smaller, full = found.rules
    return GridPolicy(
        thresholds=full.thresholds,
        actions=full.actions,
        costs=costs,
        n=stock,
        smaller_stocks=tuple(ThresholdRule(rule.thresholds, rule.actions) for rule in smaller),
        horizon=horizon,
        error=max(rule.error(horizon) for rule in found.rules),
        threshold_errors=full.errors,
        value_error=found.value_error,
        times=found.costs.times,
        action_costs=found.costs.table,
        ties=full.wide_ties(rtol, horizon),
    )


def _states(costs: Costs, stock: float, units: int) -> list[list[Choice]]:
    """One state for each stock. Its choices are to leave, and to replace 1, 2, … units."""
    leave = Choice(lambda left: costs.C * left)
    prices = [lambda _, j=j: costs.price(j) for j in range(1, units + 1)]
    if stock == math.inf:
        return [[leave, *(Choice(price, k, 0) for k, price in enumerate(prices))]]
    return [
        [leave, *(Choice(price, k, n - k - 1) for k, price in enumerate(prices[:n]))]
        for n in range(int(stock) + 1)
    ]


def _in_parallel(life: Lifetime, units: int, ages: Array) -> Array:
    return life.cdf(ages) ** np.arange(1, units + 1).reshape(-1, *[1] * ages.ndim)
