import math

import numpy as np
import pytest
from scipy import stats

from symrenew.numeric import DomainError, ThresholdRule, namekata

LIFE = stats.expon(scale=0.5)
MODEL = (0.28125, 0.46875, 3, LIFE)


def assert_near(estimate, expected):
    assert abs(estimate.mean - expected) <= 4.5 * estimate.standard_error + 1e-12 * expected


@pytest.mark.parametrize("n", [1, 2, math.inf])
def test_simulation_agrees_with_the_closed_forms(n, random_models):
    for K, L, C, lam in random_models(10, seed=3):
        policy, life = namekata.solve(K, L, C, lam, n), stats.expon(scale=1 / lam)
        estimate = namekata.simulate(policy, K, L, C, life, 3 / lam, n, runs=20_000)
        assert_near(estimate, policy.value(3 / lam))


@pytest.mark.parametrize("law", [stats.weibull_min(0.6), stats.uniform(0.2, 1), stats.lognorm(0.7)])
@pytest.mark.parametrize("n", [7, math.inf])
def test_simulation_agrees_with_the_dynamic_program(law, n):
    policy = namekata.solve_dp(0.1, 1, 3, law, 4, n, m=4, rtol=1e-4)
    assert_near(namekata.simulate(policy, 0.1, 1, 3, law, 4, n, m=4, runs=40_000), policy.value(4))


def test_the_papers_policy_for_region_1_is_more_expensive():
    K, L = 0.05, 0.35
    printed = ThresholdRule([namekata.x1_star(K, L, 3, 2)], [0, 1])
    best = namekata.solve(K, L, 3, 2, 2).value(0.5)
    estimate = namekata.simulate(printed, K, L, 3, LIFE, 0.5, 2)
    assert_near(estimate, best + namekata.h(0.5, K, L, 3, 2))
    assert estimate.mean - best > 10 * estimate.standard_error


def test_a_rule_may_be_a_function_and_is_held_to_the_stock():
    rule = ThresholdRule([0.4], [0, 2])
    as_rule = namekata.simulate(rule, *MODEL, 2, 3, runs=500)
    as_function = namekata.simulate(
        lambda t, n: np.minimum(2 * (t > 0.4), n), *MODEL, 2, 3, runs=500
    )
    assert as_rule == as_function
    assert as_rule != namekata.simulate(rule, *MODEL, 2, 3, runs=500, seed=1)
    assert namekata.simulate(lambda t, n: 0, *MODEL, 2, 3, runs=10).mean == 6


@pytest.mark.parametrize(
    ("policy", "horizon", "n", "message"),
    [
        (lambda t, n: 3, 2, 5, "not an integer from 0 to m = 2"),
        (lambda t, n: 0.5, 2, 5, "not an integer"),
        (lambda t, n: [1, 1], 2, 5, "shape"),
        (lambda t, n: None, 2, 5, "real numbers"),
        ([0.5, 1], 2, 5, "policy must be"),
        (lambda t, n: 1, 1e9, math.inf, "past the limit"),
    ],
)
def test_bad_policies_and_endless_runs_are_refused(policy, horizon, n, message):
    with pytest.raises(DomainError, match=message):
        namekata.simulate(policy, *MODEL, horizon, n)


def test_a_result_is_not_run_beyond_what_it_was_solved_for():
    policy = namekata.solve_dp(*MODEL, 2, 2)
    with pytest.raises(DomainError, match="ends at 2"):
        namekata.simulate(policy, *MODEL, 3, 2)
    with pytest.raises(DomainError, match="at most 2 units"):
        namekata.simulate(policy, *MODEL, 2, 3)
