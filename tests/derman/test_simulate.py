from math import inf

import numpy as np
import pytest
from scipy import stats

from symrenew.numeric import DomainError, ThresholdRule, derman

FOUR = [1, 2, 3.5, 6], [5, 2, 1, 0.5]
RUNS = 20_000


def assert_near(estimate, expected):
    assert estimate.mean == pytest.approx(expected, abs=4.5 * estimate.standard_error)
    assert estimate.standard_error < 0.02 * expected


def test_the_optimal_policy_costs_its_value(draw):
    for _ in range(10):
        costs, rates, alpha = draw(5, 2)
        policy, horizon = derman.solve(costs, rates, alpha), 2 / rates.min()
        estimate = derman.simulate(policy, costs, rates, horizon, alpha, runs=RUNS)
        assert_near(estimate, policy.value(horizon))


@pytest.mark.parametrize("rebate", [False, True])
@pytest.mark.parametrize("stock", [(2, 1, inf), (inf, 2, 1), (2, 1, 1)])
def test_so_it_does_with_a_finite_stock(draw, stock, rebate):
    for _ in range(3):
        costs, rates, alpha = draw(3, 1)
        model = costs, rates, 2 / rates.min(), alpha, stock, rebate
        dp = derman.solve_dp(*model)
        assert_near(derman.simulate(dp, *model, runs=RUNS), dp.value(dp.horizon))


def test_rules_of_thumb_are_priced():
    assert_near(derman.simulate(1, *FOUR, 6, runs=RUNS), derman.v1(6, 2, 2))
    as_rule = derman.simulate(ThresholdRule([2], [0, 3]), *FOUR, 6, runs=RUNS)
    as_function = derman.simulate(lambda t, stock: np.where(t > 2, 3, 0), *FOUR, 6, runs=RUNS)
    assert as_rule == as_function
    assert as_rule.mean > derman.solve(*FOUR).value(6) + 5 * as_rule.standard_error


def test_a_rule_falls_back_on_what_is_in_stock():
    estimate = derman.simulate(1, [1, 2], [5, 2], 3, stock=[inf, 1], runs=RUNS)
    assert_near(estimate, derman.u(3, 1, 2, 5, 2))


def test_discounting_is_random_termination():
    ended = derman.simulate(2, *FOUR, stats.expon(scale=1 / 0.4), runs=RUNS)
    assert_near(ended, derman.solve([3.5], [1], alpha=0.4).value(1000))


def test_the_seed_decides_the_outcome():
    first, again, other = (derman.simulate(0, *FOUR, 1, runs=100, seed=s) for s in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("policy", "changed", "message"),
    [
        (4, {}, "category 4, but they are numbered from 0 to 3"),
        (lambda t, stock: -1, {}, "category -1"),
        (lambda t, stock: [0, 1], {}, "shape"),
        ("cheapest", {}, "not str"),
        (0, {"runs": 1}, "runs"),
        (0, {"horizon": 1e9}, "spares in a run"),
        (0, {"horizon": 1e4, "runs": 10**6}, "spares in all runs"),
        (0, {"horizon": stats.norm(5, 1)}, "below zero"),
    ],
)
def test_bad_input_is_named(policy, changed, message):
    with pytest.raises(DomainError, match=message):
        derman.simulate(policy, *FOUR, **{"horizon": 5} | changed)
