"""The errors of `solve_dp`, where the limit is tiny or two limits tie."""

import math

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

from symrenew.numeric.zuckerman import solve_dp

GAUSS = "gauss-legendre"


def exact(lam, mu, alpha, C, K, guess, L=None, b=0):
    """The limit and the cost for exponential damage, with a level L or the survival exp(−bz).

    At the optimum, C is the time spent at each damage times the rise in risk from there on.
    """
    with mp.workdps(45):
        lam, mu, alpha, b = map(mp.mpf, (lam, mu, alpha, b))
        q = lam / (lam + alpha)

        def risk(x):
            return lam * K * (mp.exp(-mu * (L - x)) if L else 1 - mp.exp(-b * x) * mu / (mu + b))

        def visits(x):
            kept = -mp.expm1(-b * x) / b if b else x
            return q * mu * mp.exp(mu * (q * kept - x) - b * x)

        def balance(share):
            top = risk(share * guess)
            rest = mp.quad(lambda x: visits(x) * (top - risk(x)), [0, share * guess], method=GAUSS)
            return (top - risk(0) + rest) / (lam + alpha) / C - 1

        limit = guess * mp.findroot(balance, (1, 1 + 1e-9), tol=1e-36)
        return float(limit), float((risk(limit) - alpha * C) / (alpha or 1))


def assert_covered(dp, limit, cost, rtol):
    assert abs(dp.threshold - limit) <= dp.threshold_error <= rtol * limit
    assert abs(dp.cost - cost) <= dp.cost_error <= 1e-6 * cost


def models(count, most):
    """Shocks every 1 to 1e6 hours, and failures up to 10**most times as dear as a replacement."""
    generator = np.random.default_rng(1979)
    for case in range(count):
        lam, mu, C, ratio = 10 ** generator.uniform([-6, -6, -6, 2.5], [0, 3, 4, most])
        alpha = lam * 10 ** generator.uniform(-6, 1) * (case % 3 > 0)
        yield lam, mu, alpha, C, C * ratio, 10 ** generator.uniform(-0.5, 0.7) / mu


@pytest.mark.parametrize("count", [6, pytest.param(40, marks=pytest.mark.slow)])
def test_a_limit_far_below_one_shock_keeps_its_digits(count):
    for *model, L in models(count, most=20):
        lam, mu, *prices = model
        dp = solve_dp(lam, stats.expon(scale=1 / mu), L, *prices)
        assert_covered(dp, *exact(*model, dp.threshold, L=L), rtol=1e-6)


def test_a_failure_a_million_times_as_expensive():
    dp = solve_dp(1e-3, stats.expon(), 2, 5.57e-6, 100, 1e8)
    assert dp.threshold == pytest.approx(7.430158e-6, rel=1e-6)


@pytest.mark.parametrize("count", [1, pytest.param(8, marks=pytest.mark.slow)])
def test_with_a_survival_function_only_its_rounding_blurs_the_limit(count):
    for *model, strength in models(count, most=11):
        lam, mu, alpha, C, K = model
        survival = stats.expon(scale=strength)
        dp = solve_dp(lam, stats.expon(scale=1 / mu), survival, alpha, C, K)
        limit, cost = exact(*model, dp.threshold, b=1 / strength)
        assert_covered(dp, limit, cost, rtol=max(1e-6, 1e-13 * K / C))


def test_the_cost_error_covers_risks_that_are_lost_in_one_minus_survival():
    dp = solve_dp(1, 1, lambda z: np.exp(-1e-17 * z**40), 0, 1, 1e15)
    assert dp.threshold == 1
    assert 1e-3 < abs(dp.cost - 1.01) <= dp.cost_error


def test_two_limits_that_tie_are_both_within_the_error():
    """Replacing after two shocks costs 2C/2 in the long run, and after three 2(C + K)/3."""
    errors = [solve_dp(2, 1, 3, 0, 4e6, 2e6 * (1 + s)).threshold_error for s in (-1e-9, 0, 1e-9)]
    assert errors == [0, 1, 0]


def test_a_risk_that_levels_off_at_a_tie_leaves_the_limit_open():
    """At K = 2, both a new system and a used one cost 2 per unit of time."""
    dp = solve_dp(lambda x: np.where(x > 0, 2, 1), 1, lambda z: 0.5 + 0 * z, 0, 1, 2)
    assert dp.cost == pytest.approx(2, rel=1e-12)
    assert dp.threshold_error == math.inf
