"""§1, the bounds of §3, and §4: no category runs out."""

from collections.abc import Iterator
from functools import cache
from itertools import permutations

import numpy as np

from ...checking.checks import THRESHOLD_TOLERANCE, Check, compare, holds
from ...showing.results import ThresholdRule
from ..dp import StockPolicy, solve_dp
from ..formulas import t1, t2, v1, v2
from ..simulation import simulate
from ..solver import solve
from .algorithm_one import algorithm_one
from .cases import FOUR, seeded

_COSTS = 1e-10
_RUNS = 20_000


@cache
def _solved() -> list[StockPolicy]:
    return [solve_dp(costs, rates, 30 / rates.min()) for costs, rates in seeded(12, seed=1)]


def _agree(first: ThresholdRule, second: ThresholdRule) -> bool:
    return first.actions == second.actions and np.allclose(
        first.thresholds, second.thresholds, rtol=THRESHOLD_TOLERANCE, atol=0
    )


def few_categories() -> Iterator[Check]:
    source, costs, rates = "§1, Algorithm 1", (1.5, 2.5, 4.5), (4.0, 1.5, 0.6)
    one, two, three = (solve_dp(costs[:n], rates[:n], horizon=8) for n in (1, 2, 3))
    pair = (*costs[:2], *rates[:2])
    yield compare("V₁(3)", source, v1(3, costs[0], rates[0]), one.value(3), rtol=_COSTS)
    yield compare("t₁", source, t1(*pair), two.thresholds[0])
    yield compare("V₂(3)", source, v2(3, *pair), two.value(3), rtol=_COSTS)
    yield compare("t₂", source, t2(*costs, *rates), three.thresholds[1])
    costs = (1.5, 3.9, 4.5)
    skipping = solve_dp(costs, rates, horizon=8).thresholds[0]
    yield compare("t₂ where category 2 is skipped", source, t2(*costs, *rates), skipping)


def four_categories() -> Iterator[Check]:
    source, closed, dp = "§1, Algorithm 2", solve(*FOUR), solve_dp(*FOUR, horizon=6)
    for name, ours, theirs in zip("₁₂₃", closed.thresholds, dp.thresholds, strict=True):
        yield compare(f"t{name} of four categories", source, ours, theirs)
    yield compare("V(6) of four categories", "§1, (1)", closed.value(6), dp.value(6), rtol=_COSTS)
    simulated = simulate(closed, *FOUR, horizon=6, runs=_RUNS)
    yield compare("V(6) of four categories", "§1, (1)", closed.value(6), simulated)


def seeded_cases() -> Iterator[Check]:
    pairs = [(solve(dp.costs, dp.rates), dp) for dp in _solved()]
    yield holds("The recursion gives the policy", "§1, Algorithm 2", (_agree(*p) for p in pairs))
    same = (_agree(closed, algorithm_one(closed.costs, closed.rates)) for closed, _ in pairs)
    yield holds("Algorithms 1 and 2 agree", "§1, (3)", same, method="quadrature")


def shape() -> Iterator[Check]:
    rising, linear, concave = [], [], []
    for dp in _solved():
        low, high, used = map(np.array, zip(*dp.intervals(dp.horizon), strict=True))
        inside = low + np.linspace(0.01, 0.99, 5)[:, None] * (high - low)
        slopes = np.diff(dp.value(inside), axis=0) / np.diff(inside, axis=0)
        steps = dp.value(low[1:] * (1 + 1e-9)) / dp.value(low[1:] * (1 - 1e-9)) - 1
        rising.append(bool(np.all(slopes > 0) and np.all((steps > 0) & (steps < 1e-8))))
        linear.append(np.allclose(slopes, np.multiply(dp.costs, dp.rates)[used], 1e-9, atol=0))
        concave.append(bool(np.all(np.diff(slopes[0]) < 0)) and len(set(used)) == len(used))
    yield holds("V rises, without jumps", "§1, Proposition 1", rising)
    yield holds("V has the slope λC", "§1, (2)", linear)
    yield holds("V is concave, in n pieces at most", "§1, Theorem 1", concave)


def pruning() -> Iterator[Check]:
    by_rate, by_cost_rate = [], []
    for dp in _solved():
        C, lam = dp.costs, dp.rates
        for i, j in permutations(range(len(C)), 2):
            if C[i] < C[j] and lam[i] < lam[j]:
                by_rate.append(j not in dp.actions)
            elif C[i] < C[j] and lam[i] * C[i] < lam[j] * C[j]:
                by_cost_rate.append(j not in dp.actions)
    yield holds("Higher C and λ: never used", "§1, Proposition 2", by_rate)
    yield holds("Higher C and λC: never used", "§1, remark", by_cost_rate)


def cost_bounds() -> Iterator[Check]:
    source, within = "§3, Remark 2", []
    for dp in _solved():
        last = int(np.argmin(np.multiply(dp.costs, dp.rates)))
        times = dp.horizon * np.geomspace(1e-6, 1, 25)
        line, value = dp.costs[last] * dp.rates[last] * times, dp.value(times)
        slack = dp.value_error * value
        inside = (line + min(dp.costs) <= value + slack) & (value - slack <= line + dp.costs[last])
        within.append(bool(inside.all()))
    yield holds("min C ≤ V − λₙCₙt ≤ Cₙ", source, within)
    costs, rates, t = (3, 1), (1, 2), 0.1
    yield compare(
        "Lower bound on V(0.1), where it is attained",
        source,
        solve(costs, rates).value(t),
        solve_dp(costs, rates, horizon=1).value(t),
        printed=rates[1] * costs[1] * t + costs[0],
        erratum="derman.lower_bound",
    )


def discounting() -> Iterator[Check]:
    alpha, (costs, rates) = 0.3, FOUR
    closed, dp = solve(*FOUR, alpha), solve_dp(*FOUR, horizon=6, alpha=alpha)
    yield compare("t₁ at α = 0.3", "§4", t1(*costs[:2], *rates[:2], alpha), dp.thresholds[0])
    yield compare("t₂ at α = 0.3", "§4", closed.thresholds[1], dp.thresholds[1])
    yield compare("V(6) at α = 0.3", "§4", closed.value(6), dp.value(6), rtol=_COSTS)
    simulated = simulate(closed, *FOUR, horizon=6, alpha=alpha, runs=_RUNS)
    yield compare("V(6) at α = 0.3", "§4", closed.value(6), simulated)
    same, concave = [], []
    for prices, lam in seeded(8, seed=2):
        dp = solve_dp(prices, lam, 30 / lam.min(), alpha=lam.min() / 2)
        same.append(_agree(solve(prices, lam, dp.alpha), dp))
        values = dp.value(np.linspace(0, 5 / lam.min(), 60)[1:])
        concave.append(bool(np.all(np.diff(values, n=2) < 0)))
    yield holds("The recursion holds with discounting", "§4", same)
    yield holds("V stays concave with discounting", "§4", concave)
