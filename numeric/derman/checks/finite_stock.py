"""§2 and §3: some categories run out."""

from collections.abc import Iterator
from math import inf

import numpy as np
import scipy

from symrenew.symbolic import derman

from ...checking.checks import Check, compare, holds
from ...compiling.function import compile_formula
from ...inputs.reading import Array
from ...showing.results import ThresholdRule
from ..dp import solve_dp, solve_stocks
from ..formulas import t1, t_bar, u, v1
from ..model import Categories, Stock
from ..simulation import simulate
from .cases import seeded

_RUNS = 20_000


def _threshold(rule: ThresholdRule) -> float:
    """The only threshold of a rule that starts with category 0, or inf if it never switches."""
    return {(0,): inf, (0, 1): max(rule.thresholds, default=0)}.get(rule.actions, np.nan)


def one_cheap_spare() -> Iterator[Check]:
    for name, rates in (("t̄", (2.5, 0.8)), ("t̄ for a longer-lived cheap spare", (0.8, 2.5))):
        dp = solve_dp((1.5, 4), rates, horizon=8, stock=(1, inf))
        yield compare(name, "§2, Theorem 2", t_bar(1.5, 4, *rates), _threshold(dp))


def one_long_lived_spare() -> Iterator[Check]:
    source, costs, rates = "§2, Theorem 3", (1.5, 2.5), (4, 1.5)
    dp = solve_dp(costs, rates, horizon=8, stock=(inf, 1))
    switch, cost = t1(*costs, *rates), u(3, *costs, *rates)
    yield compare("Threshold x, which is t₁", source, switch, _threshold(dp))
    yield compare("u(3)", source, cost, dp.value(3), rtol=1e-10)
    rule = ThresholdRule((switch,), (0, 1))
    simulated = simulate(rule, costs, rates, horizon=3, stock=(inf, 1), runs=_RUNS)
    yield compare("u(3)", source, cost, simulated)
    costs, rates = (1, 3), (2, 1)
    least = solve_dp(costs, rates, horizon=10, stock=(inf, 1)).value(10)
    yield compare(
        "Where λ₂C₂ > λ₁C₁, the spare is never fitted",
        source,
        v1(t=10, C1=costs[0], lam1=rates[0]),
        least,
    )


def with_rebate() -> Iterator[Check]:
    cheapest: list[bool] = []
    richest: list[bool] = []
    for prices, lam in seeded(3, seed=3):
        prices, lam = prices[:3], lam[:3]
        horizon = 4 / lam.min()
        for sign, full, outcomes in ((1, (2, 1, inf), cheapest), (-1, (1, 1, 1), richest)):
            # Earnings are negative costs.
            categories = Categories(sign * prices, lam, 0.0)
            for stock, solution in solve_stocks(categories, horizon, full, rebate=True).items():
                if held := [k for k, count in enumerate(stock) if count]:
                    wanted = min(held, key=categories.cost_rates.__getitem__)
                    outcomes.append(solution.actions == (wanted,))
    yield holds("The least λC goes first", "§3, Theorem 4", cheapest)
    yield holds("The job with the greatest λC goes first", "§3, Remark 1", richest)
    one = solve_dp([2.5], [1.5], horizon=0.7, stock=[1], rebate=True).value(0.7)
    closed = compile_formula(derman.rebate_cost)(0.7, 2.5, 1.5)
    yield compare("Net cost of one spare", "§3", closed, one, rtol=1e-10)
    yield _random_horizon()


def _random_horizon() -> Check:
    """A rule that ignores the time left does as well as the best rule for each known horizon."""
    costs, rates, stock, longest = (1.5, 2.5, 4.5), (4.0, 1.5, 0.4), (inf, 1, 1), 6

    def least_cost_rate(t: Array, left: Stock) -> int:
        return min((k for k, count in enumerate(left) if count), key=lambda k: rates[k] * costs[k])

    best = solve_dp(costs, rates, longest, stock=stock, rebate=True)
    average = scipy.integrate.fixed_quad(best.value, 0, longest, n=40)[0] / longest
    horizon = scipy.stats.uniform(0, longest)
    blind = simulate(least_cost_rate, costs, rates, horizon, stock=stock, rebate=True, runs=_RUNS)
    return compare("Least cost over a uniform horizon", "§3, Remark 3", average, blind)
