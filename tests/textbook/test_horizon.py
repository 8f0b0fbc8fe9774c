"""Age replacement up to a fixed end."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from symrenew.numeric import DomainError
from symrenew.numeric.textbook import age_replacement, finite_horizon, renewal_function
from symrenew.numeric.textbook.dp import service

WEIBULL = stats.weibull_min(2.5, scale=1000)


@pytest.mark.parametrize(("unit", "cp"), [(1, 1), (1e3, 1e7), (1e-9, 1e-3)])
def test_the_cost_and_the_limits_in_any_units(unit, cp):
    plan = finite_horizon(stats.weibull_min(2.5, scale=1000 * unit), cp, 5 * cp, 1200 * unit)
    assert plan.cost == pytest.approx(3.326882 * cp, rel=1e-6)
    assert plan.age_limit([0, 600 * unit, 1200 * unit]).tolist() == [np.inf, np.inf, plan.age]
    assert plan.value(600 * unit) == pytest.approx(
        5 * cp * renewal_function(WEIBULL, 600), rel=1e-6
    )


@pytest.mark.parametrize(("law", "cf"), [(stats.expon(), 50), (stats.gamma(3), 1)])
@pytest.mark.slow
def test_without_wear_or_without_a_saving_nothing_is_preventive(law, cf):
    plan = finite_horizon(law, 1, cf, 6)
    assert np.all(plan.age_limit(np.linspace(0, 6, 7)) == np.inf)
    assert plan.cost == pytest.approx(cf * renewal_function(law, 6), rel=1e-6)


def test_with_expensive_failures_each_unit_goes_by_the_end_of_its_safe_life():
    plan = finite_horizon(stats.uniform(0.7, 1), 1, 1000, 2.5)
    assert plan.value([0.7, 1.4, 2.5]) == pytest.approx([0, 1, 3], abs=1e-9)
    assert plan.age_limit(1.4) == pytest.approx(0.7)


@pytest.mark.slow
def test_a_long_horizon_tends_to_the_endless_policy():
    plan, endless = finite_horizon(WEIBULL, 1, 5, 30_000), age_replacement(WEIBULL, 1, 5)
    assert plan.age == pytest.approx(endless.age, rel=1e-4)
    assert (plan.cost - plan.value(20_000)) / 10_000 == pytest.approx(endless.cost, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_it_agrees_with_backward_induction_over_age_and_time(seed):
    generator = np.random.default_rng(seed)
    scale, cp = 10 ** generator.uniform(-6, 7, 2)
    family = (stats.weibull_min, stats.gamma, stats.gompertz, stats.fisk)[seed % 4]
    law, cf = family(generator.uniform(2, 4), scale=scale), cp * generator.uniform(2, 20)
    horizon = law.mean() * generator.uniform(0.5, 3)
    found = service.horizon_cost(law.sf, cp, cf, horizon, 8000)
    assert finite_horizon(law, cp, cf, horizon).cost == pytest.approx(found, rel=1e-6)


def test_a_labelled_fleet():
    scales, horizons = pd.Series({"a": 1000.0, "b": 10}), pd.Series({"b": 12, "a": 0})
    plan = finite_horizon(stats.weibull_min(2.5, scale=scales), 2, 10, horizons)
    assert plan.cost.to_dict() == pytest.approx({"a": 0, "b": 2 * 3.326882}, rel=1e-6)
    assert plan.age_limit(pd.Series({"a": 0, "b": 12})).equals(plan.age)
    with pytest.raises(DomainError, match="t must be at most the horizon"):
        plan.value(1)


def test_too_much_work_is_refused():
    with pytest.raises(DomainError, match="past the limit of 500"):
        finite_horizon(WEIBULL, 1, 5, 1e7)
    with pytest.raises(DomainError, match="past the limit of 1,000"):
        finite_horizon(WEIBULL, 1, np.linspace(2, 9, 2000), 1200)
