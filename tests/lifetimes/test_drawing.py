"""Drawn parameters spread as the fitting libraries say, whatever the library and the unit."""

import warnings
from functools import cache

import lifelines
import numpy as np
import pandas as pd
import pytest
import surpyval
from reliability import Fitters
from relife import datasets
from relife import lifetime_models as relife
from scipy import stats

from symrenew.numeric import DomainError, as_lifetime, textbook
from symrenew.numeric.lifetimes.drawing import drawn_lifetimes

LIVES = np.random.default_rng(0).weibull(2.5, 300)
DRAWS = 40_000
"""A standard deviation is then known to 0.35%, and a correlation to 0.005."""
slow = pytest.mark.slow


def reliability(name, lives, **options):
    fitter = getattr(Fitters, f"Fit_{name}")
    return fitter(lives, show_probability_plot=False, print_results=False, **options)


WEIBULL = {
    "relife": lambda x: relife.Weibull().fit(x),
    "lifelines": lambda x: lifelines.WeibullFitter().fit(x),
    "surpyval": lambda x: surpyval.Weibull.fit(x),
    "reliability": lambda x: reliability("Weibull_2P", x),
}


@cache
def weibull(library, unit=1.0):
    return WEIBULL[library](unit * LIVES)


def b10_spread(fit, **covariates):
    return np.log(drawn_lifetimes(fit, DRAWS, 0, **covariates).ppf(0.1)).std(axis=-1)


def reported(library, fit, shape, scale):
    """The draws in the library's parameters, its estimates, and its covariance."""
    if library == "relife":
        return [shape, 1 / scale], fit.get_params(), fit.fitting_results.covariance_matrix
    if library == "lifelines":
        return [scale, shape], [fit.lambda_, fit.rho_], fit.variance_matrix_.to_numpy()
    if library == "surpyval":
        return [scale, shape], fit.params, fit.covariance()
    covariance = [[fit.alpha_SE**2, fit.Cov_alpha_beta], [fit.Cov_alpha_beta, fit.beta_SE**2]]
    return [scale, shape], [fit.alpha, fit.beta], np.array(covariance)


@pytest.mark.parametrize("library", WEIBULL)
def test_the_draws_have_the_librarys_errors_and_correlation(library):
    fit = weibull(library)
    _, shape, scale = drawn_lifetimes(fit, DRAWS, 1).family
    drawn, estimate, covariance = reported(library, fit, shape, scale)
    errors = np.sqrt(np.diag(covariance))
    assert np.median(drawn, axis=1) == pytest.approx(estimate, rel=1e-3)
    assert np.std(drawn, axis=1) == pytest.approx(errors, rel=0.015)
    assert np.corrcoef(drawn)[0, 1] == pytest.approx(covariance[0, 1] / errors.prod(), abs=0.02)


@pytest.mark.parametrize("library", WEIBULL)
def test_the_unit_of_time_does_not_matter(library):
    small, large = (drawn_lifetimes(weibull(library, u), 50, 0).ppf(0.1) for u in (1.0, 1e6))
    assert large == pytest.approx(1e6 * small, rel=1e-3)


SAME = {
    "Weibull": [*WEIBULL.values()],
    "Exponential": [
        lambda x: relife.Exponential().fit(x),
        lambda x: lifelines.ExponentialFitter().fit(x),
        surpyval.Exponential.fit,
        lambda x: reliability("Exponential_1P", x),
    ],
    "Gamma": [
        lambda x: relife.Gamma().fit(x),
        surpyval.Gamma.fit,
        lambda x: reliability("Gamma_2P", x),
    ],
    "LogLogistic": [
        lambda x: relife.LogLogistic().fit(x),
        lambda x: lifelines.LogLogisticFitter().fit(x),
        surpyval.LogLogistic.fit,
        lambda x: reliability("Loglogistic_2P", x),
    ],
    "LogNormal": [
        lambda x: lifelines.LogNormalFitter().fit(x),
        surpyval.LogNormal.fit,
        lambda x: reliability("Lognormal_2P", x),
    ],
    "Gompertz": [lambda x: relife.Gompertz().fit(x), surpyval.Gompertz.fit],
    "GeneralizedGamma": [
        lambda x: lifelines.GeneralizedGammaFitter().fit(x),
        surpyval.GeneralizedGamma.fit,
    ],
    "Normal": [lambda x: surpyval.Normal.fit(x + 400), lambda x: reliability("Normal_2P", x + 400)],
}


@pytest.mark.parametrize("family", ["Weibull", *(pytest.param(f, marks=slow) for f in [*SAME][1:])])
def test_the_libraries_agree_on_the_spread_of_b10(family):
    draws = 4000 if family in ("GeneralizedGamma", "Normal") else DRAWS
    first, *others = (
        np.log(drawn_lifetimes(fit(40 * LIVES), draws, 0).ppf(0.1)).std() for fit in SAME[family]
    )
    assert others == pytest.approx([first] * len(others), rel=4 / draws**0.5)


def test_the_interval_of_the_circuit_breakers_optimal_age():
    data = datasets.load_circuit_breaker()
    fit = relife.Gompertz().fit(data["time"], event=data["event"], entry=data["entry"])
    ages = textbook.age_replacement(drawn_lifetimes(fit, 2000, 0), cp=1, cf=5, alpha=0.04).age
    assert np.quantile(ages, [0.025, 0.975]) == pytest.approx([47.9, 53.0], abs=0.3)


def test_a_seed_gives_the_same_draws():
    few, more, other = (
        drawn_lifetimes(weibull("relife"), *given).mean() for given in ((5, 1), (9, 1), (5, 2))
    )
    assert few == pytest.approx(more[:5], rel=1e-14)
    assert not np.any(few == other)


@pytest.mark.parametrize(
    "make",
    [
        lambda: surpyval.Weibull.fit(LIVES, fixed={"beta": 2}),
        lambda: reliability("Weibull_2P", LIVES, force_beta=2),
    ],
)
def test_a_fixed_parameter_stays_fixed(make):
    _, shape, scale = drawn_lifetimes(make(), DRAWS, 0).family
    assert np.all(shape == 2)
    assert np.log(scale).std() == pytest.approx(1 / (2 * LIVES.size**0.5), rel=0.015)


def with_covariance(matrix):
    fit = lifelines.WeibullFitter().fit(LIVES)
    fit.variance_matrix_[:] = matrix
    return fit


def edited():
    fit = relife.Weibull().fit(LIVES)
    fit.set_params([2, 1])
    return fit


REFUSED = [
    ("no covariance", lambda: relife.Weibull(2, 1)),
    ("no covariance", lambda: relife.Weibull().fit(LIVES, covariance_method=False)),
    ("no covariance", lambda: surpyval.Weibull.fit(LIVES, how="MPP")),
    ("no covariance", lambda: surpyval.Weibull.from_params([1, 2])),
    ("no covariance", lambda: with_covariance(0.0)),
    ("pass its fitter", lambda: weibull("reliability").distribution),
    ("changed after the fit", edited),
    ("asymmetric", lambda: relife.Weibull().fit(LIVES, covariance_method="2point")),
    ("too small for ReLife", lambda: relife.Gompertz().fit(1e6 * LIVES)),
    ("singular", lambda: relife.Weibull().fit(1e-9 * LIVES)),
    ("not finite", lambda: with_covariance(np.nan)),
    ("not positive semidefinite", lambda: with_covariance([[1, 2], [2, 1]])),
    ("not positive semidefinite", lambda: with_covariance([[-1e-20, 0], [0, 1]])),
    ("a draw of the fit are not valid", lambda: with_covariance([[1e9, 0], [0, 1]])),
    ("leaves out the offset", lambda: surpyval.Weibull.fit(LIVES + 1, offset=True)),
    ("cure fraction", lambda: surpyval.Weibull.fit(LIVES, lfp=True)),
    ("Fit_Weibull_3P, whose covariance is incomplete", lambda: reliability("Weibull_3P", LIVES)),
    ("Fit_Exponential_2P", lambda: reliability("Exponential_2P", LIVES)),
    ("PiecewiseExponentialFitter", lambda: lifelines.PiecewiseExponentialFitter([1]).fit(LIVES)),
    ("InverseGaussian", lambda: surpyval.InverseGaussian.fit(LIVES)),
    ("weibull_min", lambda: stats.weibull_min(2)),
    ("not been fitted", lifelines.WeibullFitter),
    ("covariates=", lambda: relife.ParametricProportionalHazard(relife.Weibull(2, 1), (1,))),
]


@slow
@pytest.mark.parametrize(("cause", "make"), REFUSED, ids=[cause for cause, _ in REFUSED])
def test_a_fit_without_a_usable_covariance_is_refused(cause, make):
    with warnings.catch_warnings(action="ignore"):
        fit = make()
    with pytest.raises(DomainError, match=cause):
        drawn_lifetimes(fit, 100, 0)


@pytest.mark.parametrize(("draws", "seed"), [(0, 0), (2.5, 0), (1e9, 0), (10, -1), (10, None)])
def test_draws_and_seed_are_integers_in_range(draws, seed):
    with pytest.raises(DomainError, match=r"draws|seed"):
        drawn_lifetimes(weibull("relife"), draws, seed)


LOAD = np.random.default_rng(1).normal(size=LIVES.size)
DATA = pd.DataFrame({"age": 40 * LIVES * np.exp(-0.3 * LOAD), "load": LOAD})
ROWS = pd.DataFrame({"load": [-2.0, 0.0, 2.0]})


@slow
@pytest.mark.parametrize(
    "make",
    [
        lambda: relife.ParametricProportionalHazard(relife.Weibull()).fit(DATA.age.values, [LOAD]),
        lambda: relife.ParametricAcceleratedFailureTime(relife.Weibull()).fit(
            DATA.age.values, [LOAD]
        ),
        lambda: surpyval.WeibullPH.fit_from_df(DATA, x_col="age", Z_cols=["load"]),
        lambda: surpyval.WeibullAFT.fit_from_df(DATA, x_col="age", Z_cols=["load"]),
    ],
)
def test_a_regressions_draws_have_the_spread_of_the_delta_method(make):
    own = lifelines.WeibullAFTFitter().fit(DATA, "age")
    by_shape = -np.log(-np.log(0.9)) / np.exp(own.params_["rho_", "Intercept"])
    slopes = np.array([[load, 1, by_shape] for load in ROWS.load])
    expected = np.sqrt(np.diag(slopes @ own.variance_matrix_.to_numpy() @ slopes.T))
    assert b10_spread(own, covariates=ROWS) == pytest.approx(expected, rel=0.015)
    assert b10_spread(make(), covariates=ROWS) == pytest.approx(expected, rel=0.015)


def test_all_rows_share_the_draws():
    fit = relife.ParametricProportionalHazard(relife.Gompertz()).fit(DATA.age.values, [LOAD])
    fleet = drawn_lifetimes(fit, 500, 3, ROWS)
    assert fleet.shape == (3, 500)
    assert fleet.sf(30)[2] == pytest.approx(drawn_lifetimes(fit, 500, 3, ROWS.iloc[2]).sf(30))
    middle = np.median(textbook.age_replacement(fleet, 1, 5).age, axis=1)
    estimated = textbook.age_replacement(as_lifetime(fit, covariates=ROWS), 1, 5).age
    assert middle == pytest.approx(estimated.to_numpy(), rel=0.01)


@slow
def test_a_generalized_gamma_regression_has_its_covariance_in_the_right_order():
    """With constants for its only columns, it is the univariate model."""
    data = DATA[["age"]].assign(one=1.0)
    fit = lifelines.GeneralizedGammaRegressionFitter().fit(data, "age")
    drawn = drawn_lifetimes(fit, 4000, 0, {"one": 1.0}).ppf(0.1)
    univariate = drawn_lifetimes(lifelines.GeneralizedGammaFitter().fit(data.age), 4000, 0).ppf(0.1)
    assert drawn.std() == pytest.approx(univariate.std(), rel=0.05)
