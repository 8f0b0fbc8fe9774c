"""The replacements ahead, their cost and their spares."""

import doctest
import pickle
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

from symrenew.numeric import DomainError
from symrenew.numeric.textbook import finite_horizon, forecast, renewal_function, residual_life
from symrenew.numeric.textbook.dp import service

WEIBULL = stats.weibull_min(2.5, scale=1000)


def close(expected):
    return pytest.approx(np.asarray(expected), rel=1e-6, abs=0)


@pytest.mark.parametrize("unit", [1e-9, 0.1, 1e3])
def test_a_preventive_replacement_counts_from_its_very_time(unit):
    law = stats.weibull_min(2.5, scale=1000 * unit)
    ahead = forecast(law, [2199.999999 * unit, 2200 * unit], 500 * unit, 300 * unit)
    failures, planned = service.counts(WEIBULL.sf, 4, 2200, 500, 300, 0)
    jump = WEIBULL.sf(500) ** 5 / WEIBULL.sf(300)
    assert ahead.failures == close([failures] * 2)
    assert ahead.planned == close([planned - jump, planned])


def test_without_wear_failures_are_poisson_at_any_age_and_limit():
    times = np.array([0, 1e-6, 3e5, 1e6, 2.5e7])
    law, ages = stats.expon(scale=1e6), [0, 2e5, 5e8]
    for limit in (7e5, np.inf):
        ahead = forecast(law, times, limit, ages)
        assert ahead.failures == close([times / 1e6] * 3)
    assert ahead.cost(1, 1e7, alpha=2e-7)[1] == close(-5e7 * np.expm1(-2e-7 * times))
    for level in (0.01, 0.5, 0.95, 0.9999):
        assert ahead.spares(level).tolist() == stats.poisson.ppf(level, 3e-6 * times).tolist()
        own = ahead.spares(level, pooled=False)
        assert own[2].tolist() == stats.poisson.ppf(level, 1e-6 * times).tolist()


@pytest.mark.slow
def test_the_spares_of_a_large_fleet_are_the_exact_quantile():
    ahead = forecast(stats.expon(scale=40), 10, age=np.linspace(0, 60, 2001))
    edge = stats.poisson.cdf(530, 2001 / 4)
    assert [ahead.spares(edge - 1e-5), ahead.spares(edge + 1e-5)] == [530, 531]


@pytest.mark.parametrize(
    "law",
    [stats.weibull_min(0.5), stats.weibull_min(20), stats.uniform(0.5, 1), stats.lognorm(1.5)],
    ids=["pole", "narrow", "kinks", "wide"],
)
@pytest.mark.slow
def test_a_new_or_overdue_unit_follows_the_renewal_function(law):
    times = np.array([1e-7, 0.1, 0.5, 1, 1.5, 4])
    ahead = forecast(law, times, age_limit=10, age=[0, 10, 12])
    assert ahead.failures == close([renewal_function(law, times)] * 3)
    assert ahead.planned.tolist() == [[n] * times.size for n in (0, 1, 1)]


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(s, marks=pytest.mark.slow) for s in range(1, 12))]
)
def test_counts_and_present_values_agree_with_a_recursion(seed):
    generator = np.random.default_rng(seed)
    family = (stats.weibull_min, stats.gamma, stats.gompertz, stats.fisk)[seed % 4]
    step = 10 ** generator.uniform(-6, 5)
    law = family(generator.integers(2, 5), scale=100 * step)
    limit, alpha = step * generator.integers(20, 150), generator.uniform(0, 0.02) / step
    ages, times = step * generator.integers(0, 120, 3), step * generator.integers(30, 500, 3)
    ahead = forecast(law, times, limit, ages)
    plain, discounted = (
        np.array([[service.counts(law.sf, step / 2, t, limit, a, r) for t in times] for a in ages])
        for r in (0, alpha)
    )
    assert np.stack([ahead.failures, ahead.planned], axis=-1) == close(plain)
    assert ahead.cost(1e7, 4e7, alpha) == close(discounted @ [4e7, 1e7])


@pytest.mark.slow
def test_the_quantiles_add_up_to_the_mean():
    ahead = forecast(WEIBULL, [200, 1700], 500, [0, 300, 800])
    stocks = [ahead.spares(level) for level in (np.arange(2000) + 0.5) / 2000]
    assert np.mean(stocks, axis=0) == pytest.approx(
        (ahead.failures + ahead.planned).sum(0), abs=2e-3
    )


def test_a_unit_that_cannot_fail_needs_exactly_its_preventive_spares():
    ahead = forecast(stats.uniform(5, 1), [0, 0.1, 0.3, 0.39], age_limit=0.1, age=[0, 7])
    assert ahead.planned.tolist() == [[0, 1, 3, 3], [1, 2, 4, 4]]
    assert not ahead.failures.any()
    assert ahead.spares(0.999).tolist() == [1, 3, 7, 7]


def test_a_unit_older_than_survival_can_show_fails_at_once():
    ahead = forecast(WEIBULL, [1, 500], age=1e6)
    assert ahead.failures == close(1 + renewal_function(WEIBULL, np.array([1, 500]) - 0.012649))


@pytest.mark.slow
def test_a_steep_discount_leaves_only_the_first_failure():
    value = forecast(WEIBULL, 1e4, age=500).cost(1, 5, alpha=100)
    assert value == pytest.approx(5 * WEIBULL.pdf(500.01) / WEIBULL.sf(500) / 100, rel=1e-6)


@pytest.mark.slow
def test_labels_are_matched_and_each_asset_has_its_own_distribution_and_limit():
    assets = pd.DataFrame({"k": [2.0, 3, 2], "eta": [10.0, 20, 30], "age": [1, 25, 0]}, list("abc"))
    limits, cf = pd.Series({"c": np.inf, "b": 15, "a": 6}), pd.Series({"b": 9, "a": 5, "c": 2})
    laws = stats.weibull_min(assets["k"], scale=assets["eta"])
    ahead = pickle.loads(pickle.dumps(forecast(laws, [5, 20], limits, assets["age"])))
    costs, stocks = ahead.cost(1, cf, 0.04), ahead.spares(0.9, pooled=False)
    for name, (k, eta, age) in assets.iterrows():
        alone = forecast(stats.weibull_min(k, scale=eta), [5, 20], limits[name], age)
        assert ahead.failures.loc[name].to_numpy() == close(alone.failures)
        assert costs.loc[name].to_numpy() == close(alone.cost(1, cf[name], 0.04))
        assert stocks.loc[name].tolist() == alone.spares(0.9).tolist()
    assert ahead.spares(0.9).index.tolist() == ahead.planned.columns.tolist() == [5, 20]
    assert "3 assets" in repr(ahead)


def test_xarray_gains_a_dimension_of_time():
    ages = xr.DataArray([0.0, 300], {"unit": ["a", "b"]})
    ahead = forecast(WEIBULL, xr.DataArray([100, 900], {"year": [2030, 2040]}), 500, ages)
    assert ahead.planned.dims == ("unit", "year")
    costs = ahead.cost(1, xr.DataArray([2.0, 5], {"case": ["low", "high"]}))
    alone = forecast(WEIBULL, 900, 500, 300)
    assert costs.sel(unit="b", year=2040, case="high").item() == close(alone.cost(1, 5))
    assert ahead.spares(0.9).dims == ("year",)


def test_a_forecast_keeps_its_own_copies():
    scales, times, limits, ages = np.array([[9.0, 12], [5, 20], [6, 7], [1, 2]])
    life = stats.weibull_min(2.5, scale=scales)
    ahead, twin = (forecast(life, times, limits, ages) for _ in range(2))
    cost, stock = twin.cost(1, 5, 0.1), twin.spares(0.9)
    for array in (scales, times, limits, ages, ahead.failures):
        array *= 3
    for result in (ahead, pickle.loads(pickle.dumps(twin))):
        assert result.times.tolist() == [5, 20]
        assert result.cost(1, 5, 0.1).tolist() == cost.tolist()
        assert result.spares(0.9).tolist() == stock.tolist()


@pytest.mark.parametrize(
    "call",
    [
        lambda own: forecast(stats.uniform(0, 2), 1, age=own),
        lambda own: forecast(stats.ecdf([1.0, 2]), 1, age=own),
        lambda own: forecast(WEIBULL, 10_000, 1 / own),
        lambda own: forecast(WEIBULL, 5_000, 1 / own).spares(0.5),
        lambda own: residual_life(stats.uniform(0, 2), own),
        lambda own: finite_horizon(WEIBULL, 1, 5, 1e5 * own),
    ],
)
def test_an_error_about_one_asset_names_it(call):
    with pytest.raises(DomainError, match=r"\(asset pump\)"):
        call(pd.Series({"fan": 1.0, "pump": 3.0, "valve": 1.5}))


@pytest.mark.parametrize("name", ["forecast", "residual", "horizon"])
def test_the_docstrings_examples(name):
    failed, tried = doctest.testmod(import_module(f"symrenew.numeric.textbook.{name}"))
    assert tried and not failed


def test_empty_input_gives_empty_output():
    assert forecast(WEIBULL, [], age=[1, 2]).failures.shape == (2, 0)
    assert forecast(WEIBULL, [1, 2], age=[]).spares(0.9).tolist() == [0, 0]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: forecast(WEIBULL, -1), "times must be nonnegative"),
        (lambda: forecast(WEIBULL, np.inf), "times must be finite"),
        (lambda: forecast(WEIBULL, [[1]]), "a number or a list"),
        (lambda: forecast(WEIBULL, 1, age_limit=0), "age_limit must be positive"),
        (lambda: forecast(stats.uniform(), 1, age=1), "no unit still works at the age 1"),
        (lambda: forecast(WEIBULL, 1e9), "past the limit of 20,000"),
        (lambda: forecast(WEIBULL, 1e3, age_limit=1e-3), "past the limit of 20,000"),
        (lambda: forecast(WEIBULL, np.ones(10**4), age=np.ones(10**4)), "past the limit"),
        (lambda: forecast(WEIBULL, 1, np.arange(1, 1_000_002)), "different distributions"),
        (lambda: forecast(WEIBULL, 1).spares(1), "level must be a probability"),
        (lambda: forecast(WEIBULL, 1).spares(1e-12), "level must be a probability"),
        (lambda: forecast(WEIBULL, 1).spares(0), "level must be positive"),
        (lambda: forecast(WEIBULL, 10_001, 1).spares(0.5), "past the limit of 10,000"),
    ],
)
def test_bad_input_and_too_much_work_are_refused(call, cause):
    with pytest.raises(DomainError, match=cause):
        call()
