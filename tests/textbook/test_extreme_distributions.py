"""Poles in the density, narrow and heavy-tailed lives, and very high discount rates."""

import numpy as np
import pytest
from scipy import special, stats
from scipy.integrate import quad

from symrenew.numeric import ConvergenceError, cycles
from symrenew.numeric import textbook as numeric
from symrenew.symbolic import textbook


def never(life, cf, alpha):
    """By the quantile function, which has no pole."""
    factor = quad(lambda q: np.exp(-alpha * life.ppf(q)), 0, 1, epsabs=0, epsrel=1e-11, limit=500)
    return cf * factor[0] / (1 - factor[0])


@pytest.mark.parametrize(
    "life",
    [
        stats.beta(2, 0.6, scale=40),
        stats.arcsine(scale=40),
        stats.weibull_min(0.3, 300, 1000),
        stats.gamma(0.5, 10, 30),
    ],
)
def test_discounted_block_replacement_with_a_pole(life):
    policy = numeric.block_replacement(life, 1, 1.01, 0.01)
    assert policy.run_to_failure == pytest.approx(never(life, 1.01, 0.01), rel=1e-8)
    assert policy.cost <= policy.run_to_failure


@pytest.mark.parametrize("life", [stats.beta(2, 0.6, scale=40), stats.uniform(10, 30)])
def test_discounted_block_cost_past_the_greatest_age(life):
    times = np.cumsum(life.rvs((12, 400_000), random_state=0), axis=0)
    costs = (4 * (np.exp(-0.01 * times) * (times < 60)).sum(axis=0) + np.exp(-0.6)) / -np.expm1(
        -0.6
    )
    found = numeric.block_replacement(life, 1, 4, 0.01).cost_at(60)
    assert found == pytest.approx(costs.mean(), abs=4 * stats.sem(costs))


def test_a_pole_that_floats_cannot_resolve_is_refused():
    life = stats.weibull_min(0.2, 300, 1000)
    with pytest.raises(ConvergenceError, match="no accurate"):
        cycles.solve(
            textbook.age_replacement(),
            "T",
            criterion="present_value",
            X=life,
            cp=2,
            cf=2,
            alpha=1e-3,
        )


@pytest.mark.parametrize("life", [stats.norm(1000, 10), stats.weibull_min(150, scale=1000)])
def test_block_replacement_of_a_narrow_life(life):
    periods = np.linspace(900, 1000, 200_001)  # no second failure comes so early
    costs = (1 + 5 * life.cdf(periods)) / periods
    policy = numeric.block_replacement(life, 1, 5)
    assert policy.age == pytest.approx(periods[costs.argmin()], abs=1e-3)
    assert policy.cost == pytest.approx(costs.min(), rel=1e-9)


@pytest.mark.parametrize("life", [stats.lomax(1.01), stats.fisk(1.01), stats.invweibull(1.02)])
def test_a_mean_that_lies_partly_past_float64(life):
    found = numeric.age_replacement(life, 1, 2).run_to_failure
    assert found == pytest.approx(2 / life.mean(), rel=1e-8)


def test_running_to_failure_at_a_very_high_discount_rate():
    weibull = numeric.age_replacement(stats.weibull_min(2.5, scale=1000), 1, 5, 1000)
    assert weibull.run_to_failure == pytest.approx(5 * special.gamma(3.5) / 1e15, rel=1e-9, abs=0)
    uniform = numeric.age_replacement(stats.uniform(200, 600), 1, 1.01, 0.2)
    assert uniform.run_to_failure == pytest.approx(1.01 * np.exp(-40) / 120, rel=1e-9, abs=0)


@pytest.mark.parametrize("life", [stats.fisk(3), stats.lomax(3)])
def test_with_a_heavy_tail_no_number_of_repairs_is_too_many(life):
    assert numeric.optimal_failure_count(cp=50, cr=1, X=life) == np.inf


@pytest.mark.parametrize("life", [stats.lognorm(0.5, scale=1e3), stats.weibull_min(0.7, 300, 1000)])
def test_two_decisions_that_are_both_never(life):
    best = cycles.solve(textbook.age_or_count(), "T", "N", X=life, cp=10, cf=12, cr=3)
    assert (best.decisions, best.value) == ({"T": np.inf, "N": np.inf}, 0)
