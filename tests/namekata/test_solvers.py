import math
import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

from symrenew.numeric import ConvergenceError, DomainError, namekata
from symrenew.numeric.namekata import dp

LIFE = stats.expon(scale=0.5)


def assert_covered(K, L, C, lam, n, lives=14, rtol=1e-6):
    exact = namekata.solve(K, L, C, lam, n)
    grid = namekata.solve_dp(K, L, C, stats.expon(scale=1 / lam), lives / lam, n, rtol=rtol)
    assert grid.actions == exact.actions
    assert grid.thresholds == pytest.approx(exact.thresholds, rel=rtol, abs=0)
    assert np.all(np.abs(np.subtract(grid.thresholds, exact.thresholds)) <= grid.threshold_errors)
    assert max(grid.threshold_errors, default=0) <= grid.error
    times = np.geomspace(1e-9, 1, 60) * grid.horizon
    assert grid.value(times) == pytest.approx(exact.value(times), rel=grid.value_error, abs=0)
    assert grid.value_error <= rtol
    return exact


@pytest.mark.parametrize("n", [1, 2, math.inf])
def test_closed_forms_lie_within_the_error_of_the_dynamic_program(n, random_models):
    regions = {assert_covered(*model, n).region for model in random_models(16, seed=1)}
    assert len(regions) >= (3 if n > 1 else 1)


@pytest.mark.parametrize("n", [2, math.inf])
def test_the_error_also_covers_the_truth_on_coarse_grids(n, random_models):
    for model in random_models(15, seed=2):
        assert_covered(*model, n, rtol=1e-3)


def test_the_error_covers_the_truth_where_three_grids_agree_by_probability():
    assert_covered(0.4551499626690273, 0.4833372971435437, 1, 1, math.inf, 22.800479497755965)
    assert_covered(0.11395742081929629, 0.11467748307476539, 1, 1, math.inf, 17.012649860938765)


@pytest.mark.parametrize(
    ("k", "l", "two", "unlimited"),
    [
        (0.3, 0, (0, 1), (0, 1)),
        (0.25, 0.25, (0, 1), (0, 1)),
        (1 / 8, 3 / 8, (0, 2, 1), (0, 2)),
        (1 / 8, 1 / 2, (0, 2), (0, 2)),
        (1 / 4, 3 / 4, (0, 2), (0, 2)),
        (1 / 8, 9 / 8, (0, 2), (0, 2)),
        (7 / 8, 1 / 16, (0, 1), (0, 1)),
        (1 / 2, 1 / 2, (0,), (0,)),
        (1 / 4, 1, (0,), (0,)),
        (3, 2, (0,), (0,)),
    ],
)
def test_borders_and_the_parts_that_the_paper_assumes_away(k, l, two, unlimited):
    assert assert_covered(1.5 * k, 1.5 * l, 3, 2, 2).actions == two
    assert assert_covered(1.5 * k, 1.5 * l, 3, 2, math.inf).actions == unlimited


def test_solve_is_well_formed_within_rounding_of_the_curved_borders():
    for L in np.linspace(0.01, 0.74, 12):
        for border in (1.5 - L - math.sqrt(2.25 - 3 * L), namekata.K_bar(L, 3, 2)):
            for K in border * (1 + 2e-16 * np.arange(-3, 4)):
                policy = namekata.solve(K, L, 3, 2, 2)
                assert policy.region is not None
                assert np.all(np.diff(policy.value([0, *policy.thresholds, 9])) > 0)


@pytest.mark.parametrize("n", [2, math.inf])
def test_thresholds_that_are_tiny_beside_the_horizon(n):
    assert_covered(0.28125, 0.46875, 3, 2, n, lives=1e8)
    assert_covered(1e-13, 2e-8, 3, 2, n)


@pytest.mark.parametrize("n", [2, math.inf])
def test_units_of_time_and_money_do_not_matter(n):
    base = namekata.solve(0.28, 0.47, 3, 2, n)
    scaled = namekata.solve(0.28e6, 0.47e6, 3e-3, 2e-9, n)
    assert scaled.thresholds == pytest.approx(1e9 * np.array(base.thresholds), rel=1e-12)
    assert scaled.value(2e9) == pytest.approx(1e6 * base.value(2), rel=1e-12)


@pytest.mark.parametrize(
    "law",
    [
        stats.weibull_min(0.4),
        stats.uniform(0.3, 1.2),
        stats.beta(0.6, 0.5, scale=2),
        stats.lomax(1),
    ],
    ids=["Weibull 0.4", "uniform", "beta", "no mean"],
)
@pytest.mark.parametrize("n", [3, math.inf])
def test_the_error_covers_a_far_finer_solution_for_rough_densities(law, n):
    rough = namekata.solve_dp(0.1, 1, 3, law, 2.5, n, m=3, rtol=1e-3, cells=64)
    fine = namekata.solve_dp(0.1, 1, 3, law, 2.5, n, m=3)
    assert rough.actions == fine.actions
    assert np.all(np.abs(np.subtract(rough.thresholds, fine.thresholds)) <= rough.threshold_errors)
    times = np.linspace(0, 2.5, 50)
    assert rough.value(times) == pytest.approx(fine.value(times), rel=rough.value_error)


def test_each_smaller_stock_has_the_policy_of_its_own_problem():
    law = stats.gamma(2, scale=0.3)
    full = namekata.solve_dp(0.1, 0.8, 3, law, 5, 5, m=3)
    assert full.rule(0).actions == (0,)
    for n in (1, 2, 4):
        own = namekata.solve_dp(0.1, 0.8, 3, law, 5, n, m=3)
        assert full.rule(n).actions == own.actions
        assert full.rule(n).thresholds == pytest.approx(own.thresholds, rel=2e-6)


def test_a_large_stock_is_as_good_as_an_unlimited_one():
    large, unlimited = (namekata.solve_dp(0.28, 0.47, 3, LIFE, 2, n) for n in (40, math.inf))
    assert large.thresholds == pytest.approx(unlimited.thresholds, rel=2e-6)
    assert large.value(2) == pytest.approx(unlimited.value(2), rel=2e-6)


def test_a_tie_for_long_times_gives_no_false_thresholds():
    # With three units, one and then two costs in the limit the same as two and then one.
    short, long = (namekata.solve_dp(0.1, 1, 3, LIFE, horizon, 3) for horizon in (8, 200))
    assert long.actions == short.actions


def test_without_units_the_system_is_left():
    policy = namekata.solve_dp(1, 1, 3, LIFE, 2, 0)
    assert (policy.actions, policy.value(1.5)) == ((0,), pytest.approx(4.5))


def test_a_missed_tolerance_is_reported(monkeypatch):
    monkeypatch.setattr(dp, "MOST_POINTS", 2**15)
    with pytest.raises(ConvergenceError, match="rtol = 1e-10"):
        namekata.solve_dp(0.28, 0.47, 3, LIFE, 2, 2, rtol=1e-10)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"K": 0}, "K must be positive"),
        ({"L": -1}, "L must be nonnegative"),
        ({"C": math.nan}, "C must be a number"),
        ({"horizon": math.inf}, "horizon must be finite"),
        ({"horizon": 1e300}, "within a factor"),
        ({"n": 2.5}, "n must be an integer"),
        ({"n": 10**6}, "past the limit"),
        ({"m": 0}, "m must be an integer"),
        ({"cells": 10**9}, "past the limit"),
        ({"rtol": 0}, "rtol must lie"),
        ({"lifetime": stats.norm()}, "below zero"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(DomainError, match=message):
        namekata.solve_dp(
            **{"K": 1, "L": 1, "C": 9, "lifetime": LIFE, "horizon": 2, "n": 2, **change}
        )


def test_questions_that_a_policy_cannot_answer_are_refused():
    grid = namekata.solve_dp(0.28, 0.47, 3, LIFE, 2, 2)
    refusals = {
        "use solve_dp": lambda: namekata.solve(1, 1, 1, 1, 3),
        "at most the horizon": lambda: grid.action(2.1),
        "at most 2 units": lambda: grid.rule(3),
        "at most 2 can be": lambda: grid.cost(1, 3),
        "unlimited units": lambda: namekata.solve(1, 1, 1, 1, math.inf).rule(2),
    }
    for message, ask in refusals.items():
        with pytest.raises(DomainError, match=message):
            ask()


def test_results_pickle_print_and_plot():
    ax = Figure().subplots()
    for policy in namekata.solve(0.28, 0.47, 3, 2, 2), namekata.solve_dp(0.28, 0.47, 3, LIFE, 2, 2):
        copy = pickle.loads(pickle.dumps(policy))
        assert copy.value([[0.1, 0.7]]).tolist() == policy.value([[0.1, 0.7]]).tolist()
        assert copy.action([0.1, 0.4, 0.7, 1.5]).tolist() == [0, 1, 2, 1]
        assert "replace 2 units" in repr(policy)
        assert "toprule" in policy.latex()
        assert policy.plot(ax) is ax
