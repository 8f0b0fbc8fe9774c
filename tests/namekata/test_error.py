"""`.error` near the borders of the regions, where intervals are narrow and switches far out."""

import math

import numpy as np
import pytest
from scipy import stats

from symrenew.numeric import namekata

C, LAM = 3e4, 2e-5


def assert_covered(k, l, n, lives, rtol=1e-6):
    K, L = k * C / LAM, l * C / LAM
    exact = namekata.solve(K, L, C, LAM, n)
    dp = namekata.solve_dp(K, L, C, stats.expon(scale=1 / LAM), lives / LAM, n, rtol=rtol)
    for low, high, action in exact.intervals(dp.horizon):
        assert min(abs(low - t) for t in (0, *dp.thresholds, dp.horizon)) <= dp.error
        if dp.action(middle := (low + high) / 2) != action:
            around = zip(dp.thresholds, dp.threshold_errors, strict=True)
            stretches = [*dp.ties, *((t - error, t + error) for t, error in around)]
            assert any(a <= middle <= b for a, b in stretches)
    return dp, exact


def near_borders(count):
    generator = np.random.default_rng(1980)
    for _ in range(count):
        l, k = generator.uniform(0.05, 0.45), generator.uniform(0.02, 0.3)
        off = 1 + generator.choice([-1, 1]) * 10 ** generator.uniform(-12, -3)
        curved = 1 - l - math.sqrt(1 - 2 * l)
        for model in (
            (curved * off, l, 2),
            (curved * off, l, math.inf),
            (namekata.K_bar(l, 1, 1) * off, l, 2),
            (k, off / 2, 2),
            (l * off, l, math.inf),
            ((1 - l) * off, l, 1),
        ):
            yield *model, generator.uniform(5, 40), generator.choice([1e-3, 1e-6])


@pytest.mark.slow
def test_every_true_switch_is_within_the_error():
    solved = [assert_covered(*model) for model in near_borders(12)]
    assert sum(dp.actions != exact.actions for dp, exact in solved) > 10


def test_an_interval_that_is_left_out_widens_its_threshold():
    dp, exact = assert_covered(1 / 8 * (1 + 1e-4), 3 / 8, 2, 10, rtol=1e-2)
    assert (dp.actions, exact.actions) == ((0, 2, 1), (0, 1, 2, 1))
    assert dp.threshold_errors[0] < 1e-2 * dp.thresholds[0]


def test_a_switch_that_saves_next_to_nothing_is_in_a_tie():
    dp, exact = assert_covered(0.1, 0.5 - 1e-10, 2, 40)
    ((low, high),) = dp.ties
    assert low < exact.thresholds[-1] < high == dp.horizon
    assert "a switch may lie there" in repr(dp)


def test_away_from_the_borders_there_is_no_tie(random_models):
    for K, L, cost, lam in random_models(4, seed=5):
        dp = namekata.solve_dp(K, L, cost, stats.expon(scale=1 / lam), 100 / lam, 2)
        assert dp.ties == ()
        assert dp.error <= 1e-6 * max(dp.thresholds, default=0)


@pytest.mark.parametrize(("below", "rtol"), [(1e-6, 1e-3), (1e-7, 1e-6)])
def test_an_interval_narrower_than_a_cell_of_the_first_grid_is_found(below, rtol):
    dp, exact = assert_covered(namekata.K_bar(0.3, 1, 1) * (1 - below), 0.3, 2, 7.9, rtol)
    assert exact.thresholds[2] - exact.thresholds[1] < dp.horizon / 1024
    assert dp.actions == exact.actions == (0, 1, 2, 1)


def test_an_interval_that_saves_less_than_a_tie_is_reported_as_one():
    dp, exact = assert_covered(namekata.K_bar(0.3, 1, 1) * (1 - 1e-9), 0.3, 2, 7.9)
    ((low, high),) = dp.ties
    assert low < exact.thresholds[1] < exact.thresholds[2] < high
