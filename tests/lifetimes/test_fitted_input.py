"""Fitted models and a caller's arrays give the right value or a refusal, now and later."""

import math

import lifelines
import numpy as np
import pandas as pd
import pint
import pytest
import surpyval
import sympy.stats
import xarray as xr
from reliability import Distributions
from relife import lifetime_models as relife
from scipy import stats

from symrenew.numeric import DomainError, as_lifetime, derman, namekata, textbook, zuckerman

LIVES = 1e6 * np.random.default_rng(0).weibull(2.5, 300)
WEIBULL = stats.weibull_min(2.5, scale=1e6)


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


def best_age(life):
    return textbook.age_replacement(life, 1e7, 5e7).age


def own(a=0, b=np.inf, **methods):
    methods = {name: staticmethod(method) for name, method in methods.items()}
    return type("Own", (stats.rv_continuous,), methods)(a=a, b=b)


class Wear(stats.rv_continuous):
    size = 1e6

    def _cdf(self, u):
        return -np.expm1(-((u / self.size) ** 3))


def spline():
    lives = 1000 * np.random.default_rng(0).weibull(3, 300)
    model = lifelines.SplineFitter(np.percentile(lives, [0, 50, 100])).fit(lives)
    return model, lambda: model.fit(lives / 2)


def aged():
    model = relife.Weibull(2.5, 1e-6)
    return model.apply_condition(a0=1e5), lambda: model.set_params([2, 3e-6])


def rayleigh():
    model = surpyval.Rayleigh.fit(LIVES)
    return model, lambda: model.params.fill(3e5)


def histogram():
    counts, edges = np.histogram(LIVES)
    return stats.rv_histogram((counts, edges), density=False), lambda: edges.fill(1)


def attribute():
    model = Wear(a=0)
    return model, lambda: setattr(model, "size", 5e5)


def modern():
    mean = np.array(1e6)
    return stats.truncate(stats.Normal(mu=mean, sigma=3e5), lb=0), lambda: mean.fill(2e6)


@pytest.mark.parametrize("make", [spline, aged, rayleigh, histogram, attribute, modern])
def test_a_result_does_not_follow_its_model(make):
    model, change = make()
    life, policy = as_lifetime(model), textbook.age_replacement(model, 1e7, 5e7)
    age = life.ppf(0.3)
    before = life.sf(age), policy.cost_at(age)
    change()
    assert (life.sf(age), policy.cost_at(age)) == before


def test_a_result_does_not_follow_its_arrays():
    ages, shapes, costs = np.array([1e5, 3e5]), np.array([0.3, 0.3]), np.array([5e7, 9e7])
    ahead = textbook.forecast(stats.lognorm(shapes, scale=1e6), [1e6, 2e6], 6e5, ages)
    plan = textbook.finite_horizon(WEIBULL, costs / 5, costs, ages)
    before = plan.value(1e5)
    for array in (ages, shapes, costs):
        array *= 3
    assert ahead.spares(0.95).tolist() == [3, 6]
    assert plan.value(1e5).tolist() == before.tolist()
    assert plan.horizon.tolist() == [1e5, 3e5]


def test_a_cure_fraction_at_the_fitters_bound_is_none():
    fit = lifelines.MixtureCureFitter(lifelines.WeibullFitter()).fit(LIVES / 1e3)
    assert 0 < fit.cured_fraction_ < 1e-6
    assert best_age(as_lifetime(fit)) == close(
        best_age(stats.weibull_min(fit.rho_, 0, fit.lambda_))
    )


@pytest.mark.parametrize(
    "make",
    [
        lambda share: Distributions.DSZI_Model(
            Distributions.Weibull_Distribution(1e6, 2), DS=1 - share
        ),
        lambda share: surpyval.Rayleigh.from_params([1e6 / 2**0.5], lfp_p=1 - share),
        lambda share: own(_cdf=lambda u: (1 - share) * -np.expm1(-(u**2)))(scale=1e6),
    ],
)
def test_a_cure_fraction_counts_from_one_in_a_million(make):
    assert best_age(as_lifetime(make(3e-7))) == close(best_age(stats.weibull_min(2, scale=1e6)))
    assert best_age(make(3e-6)) == np.inf


@pytest.mark.parametrize(
    "make",
    [
        lambda mu: stats.norm(mu, 1e5),
        lambda mu: stats.Normal(mu=mu, sigma=1e5),
        lambda mu: sympy.stats.Normal("X", mu, 1e5),
        lambda mu: Distributions.Normal_Distribution(mu, 1e5),
        lambda mu: surpyval.Normal.from_params([mu, 1e5]),
    ],
)
def test_a_normal_life_far_above_zero_is_accepted(make):
    assert best_age(make(6.1e5)) == close(best_age(stats.truncnorm(-6.1, np.inf, 6.1e5, 1e5)))
    with pytest.raises(DomainError, match=r"mass below zero: a probability of 1\.8e-09"):
        best_age(make(5.9e5))


def test_a_fleet_of_normal_lives():
    found = best_age(stats.norm([1e6, 2e6], [1e5, 2e5]))
    assert found == close(best_age(stats.norm(1e6, 1e5)) * np.array([1, 2]))
    with pytest.raises(DomainError, match="mass below zero at index 1"):
        best_age(stats.norm([1e6, 2e5], 1e5))


CURVES = {
    "KaplanMeierFitter": lambda x, entry: lifelines.KaplanMeierFitter().fit(x, entry=entry),
    "NelsonAalenFitter": lambda x, entry: lifelines.NelsonAalenFitter().fit(x, entry=entry),
    "SurPyval": lambda x, entry: surpyval.KaplanMeier.fit(x, tl=entry),
    "ReLife": lambda x, entry: relife.KaplanMeier(x, entry=entry),
}


@pytest.mark.parametrize("fit", CURVES.values(), ids=CURVES)
def test_a_curve_needs_units_at_risk_from_the_start(fit):
    entry = np.linspace(6e5, 9e5, LIVES.size)
    with pytest.raises(DomainError, match=r"late entry.* nothing is known before"):
        best_age(fit(LIVES[LIVES > entry], entry[LIVES > entry]))
    entry[::2] = 0
    cost = textbook.age_replacement(fit(LIVES[LIVES > entry], entry[LIVES > entry]), 1, 5).cost
    assert cost == close(textbook.age_replacement(WEIBULL, 1, 5).cost, 0.15)


def test_a_gap_in_the_risk_set_is_refused():
    late = LIVES[LIVES > 6e5]
    entry = np.r_[0, np.full(late.size, 6e5)]
    fit = lifelines.NelsonAalenFitter().fit(np.r_[1e4, late], entry > 0, entry=entry)
    with pytest.raises(DomainError, match="between the ages 10000 and 600000"):
        best_age(fit)


@pytest.mark.parametrize(
    "make",
    [
        lambda: surpyval.ProportionalOdds.fit(LIVES / 1e6, np.arange(300)[:, None] % 2),
        lambda: surpyval.JointFrailty.from_params((100, 2), (400, 2), 0.5, 1),
        lambda: lifelines.AalenJohansenFitter(),
        lambda: lifelines.CoxPHFitter(),
        lambda: relife.EquilibriumDistribution(relife.Weibull(2, 1e-6)),
        lambda: relife.ParametricProportionalHazard(relife.Weibull(2, 1e-6), (0.5,)),
    ],
)
def test_another_class_is_refused_by_name(make):
    model = make()
    with pytest.raises(DomainError, match=type(model).__name__):
        best_age(model)


@pytest.mark.parametrize("unit", ["cycle", "revolution", "degree", "count", "byte"])
def test_a_dimensionless_unit_is_still_a_unit(unit):
    with pytest.raises(DomainError, match="has the unit"):
        best_age(stats.weibull_min(2.5, scale=pint.get_application_registry().Quantity(1e6, unit)))


def test_a_bare_data_array_does_not_hide_the_labels_of_another():
    prices = xr.DataArray([0.1, 0.2, 0.3], dims="u", coords={"u": [2, 0, 1]})
    bare = xr.DataArray([2, 2, 2], dims="u")
    found = namekata.x1_star(K=prices, L=bare, C=pd.Series([5, 6, 7]), lam=1)
    assert found.values == close(namekata.x1_star(K=prices.values, L=2, C=[7, 5, 6], lam=1))


SHAPES = pd.DataFrame({"pump": [2.0, 3.0], "fan": [4.0, 5.0]})


@pytest.mark.parametrize(
    "make",
    [
        lambda: stats.gamma(SHAPES, scale=SHAPES[["fan", "pump"]]),
        lambda: stats.gamma(SHAPES, scale=pd.Series({"fan": 1e6, "pump": 2e6})),
        lambda: stats.gamma(xr.DataArray([2, 3], dims="a"), scale=xr.DataArray([1, 2], dims="b")),
        lambda: stats.truncate(stats.Normal(mu=SHAPES.pump, sigma=1), lb=0),
    ],
)
def test_labelled_parameters_are_not_read_by_position(make):
    with pytest.raises(DomainError, match=r"align them|by position"):
        as_lifetime(make(), fleet=True)


def test_a_policy_of_derman_is_not_applied_to_reordered_categories():
    spares = pd.DataFrame({"cost": [1e7, 2e7], "rate": [5e-6, 2e-6], "n": [2, 1]}, ["a", "b"])
    policy = derman.solve_dp(spares.cost, spares.rate, 1e6, stock=spares.n)
    with pytest.raises(DomainError, match="only by position"):
        policy.for_stock(spares.n[::-1] - 1)
    with pytest.raises(DomainError, match="another order"):
        derman.simulate(policy, spares.cost[::-1], spares.rate[::-1], 1e6)


@pytest.mark.parametrize(
    "family",
    [
        own(b=1, _cdf=lambda u, c: u**c, _pdf=lambda u, c: u ** (c - 1)),
        own(_sf=lambda u, c: np.exp(-(u**c)), _pdf=lambda u, c: u ** (c - 1) * np.exp(-(u**c))),
    ],
)
def test_a_mistyped_density_is_refused_in_a_fleet(family):
    with pytest.raises(DomainError, match="not the slope of its cdf"):
        best_age(family([3, 4], scale=1e6))
    with pytest.raises(DomainError, match="at index 1 has a density that is not the slope"):
        as_lifetime(family([1, 4], scale=1e6), fleet=True).take(np.arange(2))


def test_a_sound_fleet_of_bounded_lives_is_taken_whole():
    assert not as_lifetime(stats.triang([0.2, 0.7], scale=1e6), fleet=True).needs_fixing


@pytest.mark.parametrize(
    ("cdf", "exact", "least"),
    [
        (lambda u: (1 + math.erf(math.log(u) / 0.3 / 2**0.5)) / 2, stats.lognorm(0.3), 1e-7),
        (lambda u: 1 - math.exp(-(u**3)), stats.weibull_min(3), 1e-12),
    ],
)
def test_a_rounded_cdf_is_right_from_its_onset_and_refused_before(cdf, exact, least):
    life = as_lifetime(own(_cdf=cdf)(scale=1e6))
    assert life.cdf(life.onset) < least
    assert 1e6 * life.hazard(life.onset) == close(exact.pdf(life.onset / 1e6), 1e-4)
    life.require_known(np.array([life.onset, np.inf]))
    with pytest.raises(DomainError, match="lost to rounding"):
        life.require_known(1e6 * exact.ppf(1e-14))


@pytest.mark.parametrize("share", [1e-7, 1e-12])
def test_a_late_mode_behind_a_rounded_cdf_counts_or_is_refused(share):
    def cdf(u):
        return 1 - (1 - share) * math.exp(-(u**2)) - share * math.exp(-((u / 1e10) ** 2))

    def alive(u):
        return (1 - share) * np.exp(-(u**2)) + share * np.exp(-((u / 1e10) ** 2))

    with pytest.raises(DomainError, match="far outlasts"):
        as_lifetime(own(_cdf=cdf)(scale=1e6))
    mean = as_lifetime(own(_sf=alive)(scale=1e6)).mean()
    assert mean == close(1e6 * math.gamma(1.5) * (1 - share + 1e10 * share))


@pytest.mark.parametrize("start", [1.2345, 9.5])
def test_a_narrow_breach_of_zuckermans_assumptions_is_found(start):
    def survival(x):
        return np.exp(-x / 20) * (1 - 0.9 * ((x > start) & (x < start + 2e-3)))

    with pytest.raises(DomainError, match=r"assumption \(a\)"):
        zuckerman.solve_dp(lambda x: 1 + x, stats.expon(), survival, 0.1, 1e7, 9e7)
