import pickle
from math import exp, inf

import numpy as np
import pytest
from matplotlib.figure import Figure

from symrenew.numeric import DomainError, derman
from symrenew.numeric.derman.dp import panels
from symrenew.numeric.derman.dp.crossings import first_crossing

FOUR = [1, 2, 3.5, 6], [5, 2, 1, 0.5]


def assert_matches_the_recursion(costs, rates, horizon, alpha=0):
    closed, dp = derman.solve(costs, rates, alpha), derman.solve_dp(costs, rates, horizon, alpha)
    assert dp.actions == closed.actions
    assert dp.thresholds == pytest.approx(closed.thresholds, rel=1e-9, abs=0)
    assert dp.thresholds == pytest.approx(closed.thresholds, rel=0, abs=dp.error)
    times = horizon * np.geomspace(1e-15, 1, 40)
    assert dp.value(times) == pytest.approx(closed.value(times), rel=dp.value_error, abs=0)
    assert dp.value_error < 1e-12
    return dp


@pytest.mark.parametrize("decades", [0.5, 2, 8, 16])
def test_it_matches_the_recursion_within_its_stated_errors(draw, decades):
    for _ in range(25):
        costs, rates, alpha = draw(5, decades)
        assert_matches_the_recursion(costs, rates, 300 / rates.min(), alpha)


def test_a_threshold_that_is_tiny_beside_the_horizon():
    dp = assert_matches_the_recursion([3, 3 + 1e-10, 9], [5, 2, 0.3], horizon=1e9)
    assert dp.thresholds[0] < 1e-19 * dp.horizon


@pytest.mark.parametrize("margin", [1e-4, 1e-9, -1e-9])
def test_a_short_lived_interval_is_found_and_not_invented(margin):
    meeting = 5 - 4 * exp(-derman.t1(1, 2, 5, 2))
    dp = assert_matches_the_recursion([1, 2, meeting * (1 + margin)], [5, 2, 1], horizon=1000)
    assert (1 in dp.actions) == (margin > 0)


def test_ties_and_duplicates_make_no_switch():
    dp = derman.solve_dp([2, 1, 1, 1, 2.5], [2, 6, 5, 5, 1.6], horizon=40)
    assert dp.actions == (2, 0)


def test_a_gap_that_dips_below_zero_between_all_samples_is_found():
    edges = np.array([0.0, 1.0])
    gap = (panels.times(edges) - 0.51) ** 2 - 1e-8
    crossing = first_crossing(edges, gap[None], np.full((1, 1), 1e-14))
    assert crossing.time == pytest.approx(0.51 - 1e-4, rel=1e-9)


def test_one_spare_of_either_category_gives_theorems_2_and_3():
    generator = np.random.default_rng(2)
    for _ in range(30):
        C1, lam2 = 10 ** generator.uniform(-2, 6), 10 ** generator.uniform(-9, 2)
        model = C1, C1 * generator.uniform(1.01, 5), lam2 * 10 ** generator.uniform(0.1, 4), lam2
        for stock, formula in (((1, inf), derman.t_bar), ((inf, 1), derman.t1)):
            dp = derman.solve_dp(model[:2], model[2:], 100 / lam2, stock=stock)
            assert (*dp.thresholds, inf)[0] == pytest.approx(formula(*model), rel=0, abs=dp.error)
            assert len(dp.thresholds) <= 1
        if dp.thresholds:
            times = np.geomspace(1e-6, 99, 20) / lam2
            expected = derman.u(times, *model)
            assert dp.value(times) == pytest.approx(expected, rel=dp.value_error, abs=0)


def test_each_remaining_stock_has_the_policy_that_it_has_alone():
    full = derman.solve_dp(*FOUR, 8, stock=[2, inf, 1, 2])
    for stock in ([1, inf, 0, 2], [0, inf, 0, 0]):
        assert full.for_stock(stock) == derman.solve_dp(*FOUR, 8, stock=stock)
    with pytest.raises(DomainError, match="cannot run down"):
        full.for_stock([3, inf, 1, 2])


def test_more_stock_costs_less_and_tends_to_the_unlimited_cost():
    dp = derman.solve_dp([1, 2], [5, 2], 2, stock=[inf, 30])
    costs = [dp.for_stock([inf, n]).value(2) for n in (0, 1, 2, 5, 30)]
    assert np.all(np.diff(costs) < 0)
    assert costs[-1] == pytest.approx(derman.v2(2, 1, 2, 5, 2), rel=1e-12)


def test_with_the_rebate_the_least_cost_rate_goes_first(draw):
    for _ in range(8):
        costs, rates, alpha = draw(3, 2)
        dp = derman.solve_dp(costs, rates, 5 / rates.min(), alpha, [2, 1, inf], rebate=True)
        for stock in ([2, 1, inf], [1, 0, inf], [0, 1, inf]):
            expected = np.argmin(np.where(stock, (rates + alpha) * costs, inf))
            assert dp.for_stock(stock).actions == (expected,)


def test_with_the_rebate_and_no_end_of_stock_the_cost_is_linear():
    dp, times = derman.solve_dp(*FOUR, 7, rebate=True), np.array([0, 1e-12, 0.3, 7])
    assert dp.value(times) == pytest.approx(3 * times, rel=dp.value_error, abs=0)


def test_a_stock_that_runs_out_costs_nothing_more():
    dp = derman.solve_dp([3], [2], 1.5, stock=[2])
    assert dp.value(1.5) == pytest.approx(3 + 3 * (1 - exp(-3)), rel=1e-13)
    assert "runs out" in repr(dp)


def test_a_policy_with_stock_does_not_depend_on_the_units():
    costs, rates = map(np.array, FOUR)
    dp = derman.solve_dp(costs, rates, 8, 0.1, [2, 1, inf, 1])
    other = derman.solve_dp(3e6 * costs, 1e-9 * rates, 8e9, 1e-10, [2, 1, inf, 1])
    assert other.actions == dp.actions
    assert np.multiply(other.thresholds, 1e-9) == pytest.approx(dp.thresholds, abs=2 * dp.error)
    assert other.value(5e9) == pytest.approx(3e6 * dp.value(5), rel=2 * dp.value_error)


def test_the_result_pickles_plots_and_keeps_to_its_horizon():
    dp = pickle.loads(pickle.dumps(derman.solve_dp(*FOUR, 2, stock=[1, inf, 1, 0])))
    assert dp.value(np.ones((2, 3))).shape == (2, 3)
    assert dp.value([]).shape == (0,)
    assert isinstance(dp.value(1), float)
    assert dp.plot(Figure().subplots()).get_xlim() == (0, 2)
    assert r"\toprule" in dp.latex()
    for method in (dp.value, dp.action):
        with pytest.raises(DomainError, match="horizon"):
            method(2.5)


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"horizon": 0}, "horizon must be positive"),
        ({"horizon": inf}, "horizon must be finite"),
        ({"horizon": 1e40}, "1e30"),
        ({"stock": [1, 2]}, "4 categories, but 2 counts"),
        ({"stock": [1, 2.5, 1, inf]}, r"stock\[1\] = 2.5"),
        ({"stock": [1, -1, 1, inf]}, r"stock\[1\] = -1"),
        ({"stock": [0, 0, 0, 0]}, "empty"),
        ({"stock": [10**6, 10**6, 1, inf]}, "remaining stocks"),
        ({"rebate": "no"}, "True or False"),
    ],
)
def test_bad_input_is_named(changed, message):
    with pytest.raises(DomainError, match=message):
        derman.solve_dp(*FOUR, **{"horizon": 5} | changed)
