"""A unit in service: its residual life, and when to replace it."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import special, stats

from symrenew.numeric import DomainError, textbook
from symrenew.numeric.textbook.dp import service

WEIBULL = stats.weibull_min(2.5, scale=1000)


def batches(weak=0.7, second=5.0, scale=1.0):
    lives = [stats.exp(stats.Normal(mu=np.log(k * scale), sigma=0.2)) for k in (1, second)]
    return stats.Mixture(lives, weights=[weak, 1 - weak])


@pytest.mark.parametrize("scale", [1e-9, 1e6])
@pytest.mark.parametrize(
    ("family", "ages", "exact"),
    [
        (stats.expon, [0, 3, 1e4, 1e12], np.ones_like),
        (lambda **k: stats.gamma(2, **k), [0, 1, 900, 1e6, 1e11], lambda a: (2 + a) / (1 + a)),
        (lambda **k: stats.lomax(1.01, **k), [0, 3, 1e9], lambda a: 100 * (1 + a)),
        (stats.uniform, [0, 0.5, 1 - 1e-6], lambda a: (1 - a) / 2),
        (lambda **k: stats.weibull_min(0.5, **k), [0, 1e-9, 1e7], lambda a: 2 + 2 * np.sqrt(a)),
        (stats.rayleigh, [0, 2, 50, 1e6], lambda a: special.erfcx(a / 2**0.5) * (np.pi / 2) ** 0.5),
    ],
)
def test_residual_life_at_any_age(family, ages, exact, scale):
    ages = np.array(ages)
    left = textbook.residual_life(family(scale=scale), scale * ages)
    assert left == pytest.approx(scale * exact(ages), rel=1e-8, abs=0)


@pytest.mark.slow
def test_residual_life_of_a_labelled_fleet_and_at_the_borders():
    scales, ages = pd.Series({"a": 10.0, "b": 1e6}), pd.Series({"b": 3e6, "a": 0.0})
    left = textbook.residual_life(stats.weibull_min(2, scale=scales), ages)
    assert left[["a", "b"]].tolist() == pytest.approx(
        scales * special.erfcx([0, 3]) * np.pi**0.5 / 2
    )
    assert textbook.residual_life(stats.uniform(2, 4), 1) == pytest.approx(3)
    assert textbook.residual_life(stats.lomax(0.9), 5) == np.inf
    with pytest.raises(DomainError, match="no unit still works at the age 6"):
        textbook.residual_life(stats.uniform(2, 4), [1, 6])
    with pytest.raises(DomainError, match="age must be nonnegative"):
        textbook.residual_life(WEIBULL, -1)


def test_remaining_counts_down_to_the_best_age_and_stays_at_zero():
    policy = textbook.age_replacement(WEIBULL, 1, 5)
    left = policy.remaining([0, 300, policy.age, 1e5])
    assert left.tolist() == [policy.age, policy.age - 300, 0, 0]
    assert textbook.age_replacement(stats.expon(), 1, 5).remaining(3) == np.inf


def test_past_a_hump_a_unit_is_overdue_and_then_kept_for_ever():
    law = stats.lognorm(0.6, scale=1e6)
    policy = textbook.age_replacement(law, 1e7, 6e7)
    ages = np.geomspace(policy.age, 1e10, 60)
    # With nothing better later, it is replaced if its failure would cost more than its life earns.
    is_kept = 5e7 < policy.cost * textbook.residual_life(law, ages)
    assert 0 < is_kept.sum() < ages.size
    assert policy.remaining(ages).tolist() == np.where(is_kept, np.inf, 0).tolist()


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(s, marks=pytest.mark.slow) for s in range(1, 6))]
)
def test_remaining_agrees_with_backward_induction(seed):
    generator = np.random.default_rng(seed)
    scale, cp = 10 ** generator.uniform(-6, 7, 2)
    law = batches(generator.uniform(0.6, 0.9), generator.uniform(4, 7), scale)
    cf, alpha = cp * generator.uniform(8, 15), seed % 2 * generator.uniform(0, 1) / scale
    policy = textbook.age_replacement(law, cp, cf, alpha)
    ages, rate = scale * np.array([0.3, 0.9, 1.1, 1.3, 2, 3, 8]), policy.cost * (alpha or 1)
    grids = (np.geomspace(age, 30 * scale, 1000) for age in ages)
    stops = [service.stopping_age(law.ccdf, grid, cp, cf, alpha, rate) for grid in grids]
    assert ages + policy.remaining(ages) == pytest.approx(stops, rel=1e-6, abs=0)
    assert policy.remaining(0.9 * scale) == 0 < policy.remaining(2 * scale) < np.inf


@pytest.mark.slow
def test_with_minimal_repair_a_unit_past_a_hump_runs_to_the_next_rise():
    lives = [stats.truncate(stats.Normal(mu=mean, sigma=0.2 * mean), lb=0) for mean in (1, 3)]
    law = stats.Mixture(lives, weights=[0.9, 0.1])
    policy = textbook.minimal_repair(law, 1, 4)
    for age in (0.2, 0.9, 1.8, 6):
        stops = np.linspace(age, 6.5, 20_001)
        best = stops[
            np.argmin(
                -4 * np.log(0.9 * stats.norm.sf(stops, 1, 0.2) + 0.1 * stats.norm.sf(stops, 3, 0.6))
                - policy.cost * stops
            )
        ]
        assert age + policy.remaining(age) == pytest.approx(best, abs=5e-4)
    assert policy.remaining(0.9) == 0 < policy.remaining(1.8)


@pytest.mark.slow
def test_remaining_matches_labels_and_survives_pickling():
    sigmas = pd.Series({"pump": 0.6, "fan": 0.3, "relay": 2.0})
    fleet = pickle.loads(pickle.dumps(textbook.age_replacement(stats.lognorm(sigmas), 1, 6)))
    left = fleet.remaining(pd.Series({"relay": 1, "pump": 50, "fan": 0.1}))
    assert left.to_dict() == {"pump": np.inf, "fan": fleet.age["fan"] - 0.1, "relay": np.inf}
    grid = fleet.remaining(xr.DataArray([[0.1, 1]] * 3, {"unit": sigmas.index, "case": [1, 2]}))
    assert grid.sel(unit="pump").values.tolist() == [fleet.age["pump"] - 0.1, 0]
    with pytest.raises(DomainError, match="labels of age and the fleet differ"):
        fleet.remaining(pd.Series({"pump": 1}))


def test_remaining_refuses_what_has_no_answer():
    with pytest.raises(DomainError, match="goes by the calendar"):
        textbook.block_replacement(stats.gamma(3), 1, 8).remaining(1)
    with pytest.raises(DomainError, match="not of solve_dp"):
        textbook.solve_dp(WEIBULL, 1, 5).remaining(1)
    with pytest.raises(DomainError, match="no unit still works at the age 2"):
        textbook.age_replacement(stats.uniform(), 1, 5).remaining(2)
