"""§1, the bounds of §3, and §4: no category runs out."""

from collections.abc import Iterator

import numpy as np

from ...checking.checks import THRESHOLD_TOLERANCE, Check, compare, holds
from ...showing.results import ThresholdRule
from ..dp import solve_dp
from ..formulas import t1, t2, v1, v2
from ..simulation import simulate
from ..solver import solve
from .algorithm_one import algorithm_one
from .cases import FOUR, solved

_COSTS = 1e-10
_RUNS = 20_000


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
    pairs = [(solve(dp.costs, dp.rates), dp) for dp in solved(12, seed=1)]
    yield holds("The recursion gives the policy", "§1, Algorithm 2", (_agree(*p) for p in pairs))
    same = (_agree(closed, algorithm_one(closed.costs, closed.rates)) for closed, _ in pairs)
    yield holds("Algorithms 1 and 2 agree", "§1, (3)", same, method="quadrature")


def cost_bounds() -> Iterator[Check]:
    costs, rates, t = (3, 1), (1, 2), 0.1
    yield compare(
        "Lower bound on V(0.1), where it is attained",
        "§3, Remark 2",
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
    same = (_agree(solve(dp.costs, dp.rates, dp.alpha), dp) for dp in solved(8, 2, discount=0.5))
    yield holds("The recursion holds with discounting", "§4", same)
