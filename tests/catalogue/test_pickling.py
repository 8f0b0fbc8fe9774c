"""Every solver's result can be sent to another process, and works there as it did before."""

import pickle
from math import inf

import numpy as np
import pytest
from scipy import stats

from symrenew.numeric import chang_tcha, derman, namekata, radner_jorgenson, zuckerman

RUNS = {"runs": 500, "seed": 0}
SPARES = {"costs": [1, 2], "rates": [5, 2]}
WEARING = {
    "costs": [1, 1.6],
    "lifetimes": [stats.weibull_min(6), stats.weibull_min(6, scale=1.7)],
    "horizon": 8,
}
PUMPS = {"K": 3, "L": 40, "C": 10, "lifetime": stats.weibull_min(1.8, scale=14), "horizon": 60}
PARTS = {
    "lifetime": stats.weibull_min(2.5, scale=5),
    "lam": [0.3, 0.7],
    "K0": 0.5,
    "Ki": [0.2, 0.3],
    "K0i": [0.55, 0.7],
}
SHOCKS = {
    "rate": lambda x: 2 + x / 4,
    "damage": stats.gamma(2, scale=0.5),
    "survival": lambda z: np.exp(-((z / 12) ** 6)),
    "alpha": 0.1,
    "C": 3,
    "K": 12,
}
CHAIN = chang_tcha.example()
UNIT = {"C": [0, 2, 9], "P": [[0.6, 0.3, 0.1], [0, 0.7, 0.3], [0, 0, 1]], "R": 6}


def by_time_left(policy):
    return policy.value([0.3, 2.5]), policy.action([0.3, 2.5]), policy.thresholds


def with_one_spare(policy):
    return by_time_left(policy), by_time_left(policy.for_stock([inf, 1]))


def of_pumps(policy):
    return by_time_left(policy), policy.cost(30, 2)


def of_parts(policy):
    return policy.n, policy.N, policy.value


def of_shocks(policy):
    return policy.threshold, policy.cost, policy.curves.cost_curve(), policy.curves.risk_curve()


def of_a_chain(policy):
    return policy.policy, policy.value


def of_an_estimate(estimate):
    return estimate.mean, estimate.standard_error


CASES = {
    "derman.solve": (lambda: derman.solve(**SPARES), by_time_left),
    "derman.solve_dp": (
        lambda: derman.solve_dp(**SPARES, horizon=3, stock=[inf, 2]),
        with_one_spare,
    ),
    "derman.solve_dp, lifetimes": (
        lambda: derman.solve_dp(**WEARING),
        lambda policy: (by_time_left(policy), policy.cost(2.5, 1)),
    ),
    "derman.solve_dp, lifetimes and a rebate": (
        lambda: derman.solve_dp(**WEARING, stock=[inf, 2], rebate=True, rtol=1e-3),
        with_one_spare,
    ),
    "derman.simulate": (lambda: derman.simulate(0, **SPARES, horizon=3, **RUNS), of_an_estimate),
    "namekata.solve": (lambda: namekata.solve(K=3 / 16, L=5 / 16, C=1, lam=1, n=2), by_time_left),
    "namekata.solve, unlimited": (lambda: namekata.solve(0.05, 0.3, 1, 1, inf), by_time_left),
    "namekata.solve_dp": (lambda: namekata.solve_dp(**PUMPS, n=3), of_pumps),
    "namekata.solve_dp, unlimited": (lambda: namekata.solve_dp(**PUMPS, n=inf), of_pumps),
    "namekata.simulate": (
        lambda: namekata.simulate(lambda left, n: 1, **PUMPS, n=inf, **RUNS),
        of_an_estimate,
    ),
    "radner_jorgenson.solve": (lambda: radner_jorgenson.solve(**PARTS), of_parts),
    "radner_jorgenson.solve_dp": (lambda: radner_jorgenson.solve_dp(**PARTS), of_parts),
    "radner_jorgenson.simulate": (
        lambda: radner_jorgenson.simulate(([1, 2], 3), **PARTS, **RUNS),
        of_an_estimate,
    ),
    "zuckerman.solve": (lambda: zuckerman.solve(L=12, a=2, alpha=0.1, C=3, K=5), of_shocks),
    "zuckerman.solve_dp": (lambda: zuckerman.solve_dp(**SHOCKS), of_shocks),
    "zuckerman.solve_dp, unit damage": (lambda: zuckerman.solve_dp(2, 1, 12, 0.1, 3, 5), of_shocks),
    "zuckerman.simulate": (lambda: zuckerman.simulate(9, **SHOCKS, **RUNS), of_an_estimate),
    "chang_tcha.solve_dp": (lambda: chang_tcha.solve_dp(**CHAIN), of_a_chain),
    "chang_tcha.solve_dp, horizon": (lambda: chang_tcha.solve_dp(**CHAIN, horizon=4), of_a_chain),
    "chang_tcha.solve_one_unit": (lambda: chang_tcha.solve_one_unit(**UNIT, alpha=0.9), of_a_chain),
    "chang_tcha.simulate": (
        lambda: chang_tcha.simulate(chang_tcha.solve_dp(**CHAIN), **CHAIN, alpha=0.9, **RUNS),
        of_an_estimate,
    ),
    "chang_tcha.simulate_one_unit": (
        lambda: chang_tcha.simulate_one_unit([0, 1, 1], **UNIT, alpha=0.9, **RUNS),
        of_an_estimate,
    ),
}
SLOW = ("namekata.solve", "namekata.solve, unlimited")
"""These derive their formulas first."""


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW)) for name in CASES]
)
def test_a_result_pickles_before_and_after_it_is_used(name):
    solve, use = CASES[name]
    result = solve()
    unused = pickle.dumps(result)
    expected = use(result), str(result)
    for copy in map(pickle.loads, (unused, pickle.dumps(result))):
        np.testing.assert_equal((use(copy), str(copy)), expected)
