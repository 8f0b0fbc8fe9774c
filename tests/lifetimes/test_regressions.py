"""A regression at its covariates is a labelled fleet that agrees with its own library."""

import pickle
import time
from functools import cache

import lifelines
import numpy as np
import pandas as pd
import pytest
import surpyval
from relife import datasets
from relife import lifetime_models as relife
from scipy import stats
from sympy import symbols

from symrenew.numeric import DomainError, as_lifetime, cycles, textbook
from symrenew.numeric.lifetimes import covariances
from symrenew.numeric.lifetimes.drawing import drawn_lifetimes
from symrenew.symbolic import cycles as models

_random = np.random.default_rng(0)
DATA = pd.DataFrame(
    {
        "load": _random.uniform(1, 3, 300),
        "heat": _random.normal(size=300),
        "site": ["coast", "hill", "town"] * 100,
        "grade": pd.Categorical([1, 2] * 150),
    }
)
DATA["age"] = 60 * _random.weibull(3, 300) * np.exp(-0.3 * DATA.load + 0.1 * DATA.heat)
NUMERIC = ["load", "heat"]
ASSETS = DATA.drop(columns="age").iloc[:4].set_axis(["pump", "fan", "belt", "valve"])
AGES = np.array([5.0, 25.0, 60.0])
slow = pytest.mark.slow


def by_lifelines(name="WeibullAFT", data=DATA, **options):
    columns = data if "formula" in options else data[[*NUMERIC, "age"]]
    return getattr(lifelines, f"{name}Fitter")().fit(columns, "age", **options)


def by_surpyval(fitter, data=DATA, **options):
    return fitter.fit_from_df(data, x_col="age", **(options or {"Z_cols": NUMERIC}))


def by_relife(baseline=relife.Weibull, kind=relife.ParametricProportionalHazard):
    return kind(baseline()).fit(DATA.age.to_numpy(), [*DATA[NUMERIC].to_numpy().T])


FORMULA = "np.log(load) + site + grade + heat:load"
FITS = {
    "lifelines": by_lifelines,
    "lifelines formula": lambda: by_lifelines(formula=FORMULA, ancillary="C(site)"),
    "surpyval": lambda: by_surpyval(surpyval.WeibullPH),
    "surpyval formula": lambda: by_surpyval(surpyval.WeibullAFT, formula=FORMULA),
    "relife": by_relife,
}
MORE = {
    "lifelines ancillary": lambda: by_lifelines("LogNormalAFT", ancillary=True),
    "lifelines spline": lambda: by_lifelines("LogLogisticAFT", formula="bs(load, df=3) + site"),
    "lifelines hours": lambda: by_lifelines(data=DATA.assign(age=1e6 * DATA.age)),
    "lifelines gamma": lambda: lifelines.GeneralizedGammaRegressionFitter().fit(
        DATA, "age", regressors={"mu_": "load + site", "sigma_": "1", "lambda_": "1"}
    ),
    "surpyval centred": lambda: by_surpyval(surpyval.WeibullPH, Z_cols=NUMERIC, center=True),
    "surpyval power": lambda: by_surpyval(
        surpyval.AcceleratedLife(surpyval.LogNormal, surpyval.life_models.Power), Z_cols=["load"]
    ),
    "surpyval log-linear": lambda: by_surpyval(
        surpyval.AcceleratedLife(surpyval.Gamma, surpyval.life_models.GeneralLogLinear)
    ),
    **{
        f"surpyval {base} {kind}": lambda base=base, kind=kind: by_surpyval(
            getattr(surpyval, kind)(getattr(surpyval, base))
        )
        for base in [
            "Exponential",
            "Weibull",
            "Rayleigh",
            "Gamma",
            "Gompertz",
            "LogNormal",
            "LogLogistic",
        ]
        for kind in ("AFT", "PH", "PO")
        if (base, kind) != ("Gompertz", "PO")
    },
    **{
        f"relife {base} {kind}": lambda base=base, kind=kind: by_relife(
            getattr(relife, base), getattr(relife, f"Parametric{kind}")
        )
        for base in ("Exponential", "Weibull", "Gamma", "Gompertz", "LogLogistic")
        for kind in ("ProportionalHazard", "AcceleratedFailureTime")
        if (base, kind) != ("Exponential", "AcceleratedFailureTime")
    },
}
NAMED = [name for name in FITS if name != "relife"]


@cache
def fitted(name):
    return (FITS | MORE)[name]()


def assets_for(name):
    return ASSETS[NUMERIC] if name.startswith("relife") else ASSETS


def predicted(name, ages):
    fit = fitted(name)
    if name.startswith("lifelines"):
        return fit.predict_survival_function(ASSETS, times=ages).to_numpy()
    if name.startswith("surpyval"):
        return fit.sf(ages, ASSETS, grid=True).T
    return fit.sf(ages[:, None], *ASSETS[NUMERIC].to_numpy().T)


@pytest.mark.parametrize("name", [*FITS, *(pytest.param(name, marks=slow) for name in MORE)])
def test_a_regression_has_its_librarys_survival(name):
    fleet = as_lifetime(fitted(name), covariates=assets_for(name))
    ages = AGES * (1e6 if "hours" in name else 1)
    assert fleet.sf(ages[:, None]) == pytest.approx(predicted(name, ages), rel=1e-9, abs=0)
    ages = fleet.ppf(0.3)
    assert fleet.sf(ages) == pytest.approx(0.7, rel=1e-12)
    slopes = (fleet.cdf(ages * (1 + 1e-5)) - fleet.cdf(ages * (1 - 1e-5))) / (2e-5 * ages)
    assert fleet.pdf(ages) == pytest.approx(slopes, rel=1e-7)
    one = as_lifetime(fitted(name), covariates=assets_for(name).loc["fan"])
    assert one.shape == ()
    assert pickle.loads(pickle.dumps(fleet)).mean()[1] == pytest.approx(one.mean(), rel=1e-9)
    best = textbook.age_replacement(fleet, 1, 9)
    assert best.cost["fan"] == pytest.approx(textbook.age_replacement(one, 1, 9).cost, rel=1e-9)
    drawn = drawn_lifetimes(fitted(name), 400, 0, assets_for(name))
    assert np.median(drawn.ppf(0.3), axis=1) == pytest.approx(ages, rel=0.05)


@slow
@pytest.mark.parametrize("name", [name for name in MORE if name.startswith("relife")])
def test_relifes_covariance_is_the_inverse_of_the_information(name):
    fit, ages, columns = MORE[name](), DATA.age.to_numpy(), DATA[NUMERIC].to_numpy().T
    found, estimate = covariances.of_relife(fit), fit.get_params()

    def loss(step):
        fit.set_params(estimate * (1 + step))
        return np.sum(fit.chf(ages, *columns) - np.log(fit.hf(ages, *columns)))

    steps = 1e-4 * np.eye(estimate.size)
    second = [
        [loss(a + b) - loss(a - b) - loss(b - a) + loss(-a - b) for a in steps] for b in steps
    ]
    expected = 4e-8 * np.linalg.inv(second) * np.outer(estimate, estimate)
    errors = np.sqrt(np.diag(expected))
    assert np.abs((found - expected) / np.outer(errors, errors)).max() < 1e-2


def test_relifes_exponential_aft_model_has_a_survival_but_no_draws():
    with pytest.warns(np.exceptions.ComplexWarning):
        fit = by_relife(relife.Exponential, relife.ParametricAcceleratedFailureTime)
    rows = ASSETS[NUMERIC].to_numpy()
    assert as_lifetime(fit, covariates=rows).sf(25) == pytest.approx(fit.sf(25, *rows.T))
    with pytest.raises(DomainError, match="ReLife miscalculates"):
        drawn_lifetimes(fit, 10, 0, rows)


def as_scipy(fit):
    scale = np.exp(ASSETS[NUMERIC].assign(Intercept=1) @ fit.params_["lambda_"])
    return stats.weibull_min(np.exp(fit.params_["rho_", "Intercept"]), scale=scale)


COSTS = pd.Series({"valve": 9.0, "pump": 3.0, "belt": 4.0, "fan": 6.0})
T, CF = symbols("T cf", positive=True)
CYCLE = models.Cycle(
    models.End("failure", at=models.life("X"), cost=CF), models.End("preventive", at=T, cost=1)
)
SOLVERS = {
    "plain costs": lambda life: textbook.age_replacement(life, 1, 5).age,
    "labelled costs": lambda life: textbook.age_replacement(life, 1, COSTS).age,
    "forecast": lambda life: textbook.forecast(life, 30.0, age=COSTS).failures,
    "cycles": lambda life: cycles.solve(CYCLE, T, X=life, cf=COSTS).decisions["T"],
}


@pytest.mark.parametrize("solve", SOLVERS.values(), ids=SOLVERS)
def test_the_labels_reach_the_results(solve):
    fit = fitted("lifelines")
    found = solve(as_lifetime(fit, covariates=ASSETS))
    assert set(found.index) == set(ASSETS.index)
    pd.testing.assert_series_equal(found, solve(as_scipy(fit)), rtol=1e-7)


def test_other_labels_are_refused():
    fleet = as_lifetime(fitted("lifelines"), covariates=ASSETS.iloc[:3])
    assert fleet.labels.equals(ASSETS.index[:3])
    with pytest.raises(DomainError, match=r"labels of .* differ"):
        textbook.age_replacement(fleet, 1, COSTS)


@pytest.mark.parametrize("name", NAMED)
def test_columns_are_matched_by_name(name):
    expected = as_lifetime(fitted(name), covariates=ASSETS).mean()
    shuffled = ASSETS.iloc[:, ::-1].assign(note=np.nan, grade=ASSETS.grade.astype(int))
    shuffled = shuffled.astype({"site": pd.CategoricalDtype(["town", "moor", "hill", "coast"])})
    assert as_lifetime(fitted(name), covariates=shuffled).mean() == pytest.approx(expected)
    one = as_lifetime(fitted(name), covariates=shuffled.loc["fan"].to_dict())
    assert one.mean() == pytest.approx(expected[1])
    twice = as_lifetime(fitted(name), covariates=ASSETS.set_axis(["a", "a", "b", "b"]))
    assert textbook.age_replacement(twice, 1, 5).age.index.tolist() == ["a", "a", "b", "b"]


@pytest.mark.parametrize("name", ["lifelines", "surpyval", "relife"])
def test_an_array_has_the_columns_of_the_fit_in_order(name):
    plain = as_lifetime(fitted(name), covariates=ASSETS[NUMERIC].to_numpy())
    assert plain.labels is None
    assert plain.sf(AGES[:, None]) == pytest.approx(predicted(name, AGES))


def changed(column, value):
    return ASSETS.assign(
        **{column: [value if k == "belt" else v for k, v in ASSETS[column].items()]}
    )


BAD = [
    *((name, ASSETS.drop(columns="heat"), "lacks the column 'heat'") for name in NAMED),
    *((name, changed("heat", np.nan), "'heat' is missing at the label 'belt'") for name in NAMED),
    *((name, changed("heat", np.inf), "finite.* at the label 'belt'") for name in NAMED),
    *((name, changed("site", "moor"), "'belt'.*'moor'.*categor") for name in NAMED[1::2]),
    *((name, changed("load", -1), "'belt'.*undefined") for name in NAMED[1::2]),
    *((name, changed("heat", "hot"), "'belt'.*'hot'") for name in NAMED),
    *((name, {**ASSETS.loc["fan"], "heat": "hot"}, "'hot'") for name in NAMED),
    ("lifelines", pd.concat([ASSETS, ASSETS.load], axis=1), "repeats the column 'load'"),
    ("lifelines", np.ones((4, 3)), "3 columns, but the regression takes 2"),
    ("surpyval", np.ones((4, 1)), "1 column, but the regression takes 2"),
    ("relife", ASSETS, "4 columns, but the regression takes 2"),
    ("relife", changed("load", np.nan)[NUMERIC], "'load' is missing at the label 'belt'"),
    ("relife", changed("load", 1e5)[NUMERIC], "not valid for its family at the label 'belt'"),
    ("relife", [[1, 2], [np.nan, 1]], "nan at index 1"),
    ("relife", [1, 2], "a row for each asset"),
    ("relife", {"load": [1, 2], "heat": [0, 0]}, "is one row"),
    ("relife", ASSETS.iloc[:0], "no rows"),
]


@pytest.mark.parametrize(("name", "covariates", "cause"), BAD)
def test_bad_covariates_are_refused_with_the_cause(name, covariates, cause):
    with pytest.raises(DomainError, match=cause):
        as_lifetime(fitted(name), covariates=covariates)


@pytest.mark.parametrize("name", ["lifelines", "surpyval", "relife"])
def test_a_regression_without_covariates_names_the_call(name):
    with pytest.raises(DomainError, match=r"as_lifetime\(fit, covariates=frame\)"):
        textbook.age_replacement(fitted(name), 1, 5)


@slow
@pytest.mark.parametrize(
    ("cause", "make"),
    [
        (r"Cox model \(CoxPHFitter", lambda: by_lifelines("CoxPH")),
        ("Cox model", lambda: by_surpyval(surpyval.CoxPH)),
        ("Additive Hazard", lambda: by_surpyval(surpyval.WeibullAH, Z_cols=["heat"])),
        ("of a norm baseline", lambda: by_surpyval(surpyval.NormalPH)),
        ("AalenAdditiveFitter", lifelines.AalenAdditiveFitter),
        ("WeibullFitter", lambda: lifelines.WeibullFitter().fit(DATA.age)),
        ("not been fitted", lifelines.WeibullAFTFitter),
        ("not been fitted", lambda: relife.ParametricProportionalHazard(relife.Weibull())),
    ],
)
@pytest.mark.filterwarnings("ignore:The additive hazards fit")
def test_another_model_is_refused_by_name(cause, make):
    with pytest.raises(DomainError, match=cause):
        as_lifetime(make(), covariates=ASSETS[NUMERIC])


def test_the_fleet_owns_its_inputs():
    fit, frame = by_relife(), ASSETS[NUMERIC].copy(deep=True).set_axis([*"abcd"])
    fleet = as_lifetime(fit, covariates=frame)
    before = textbook.age_replacement(fleet, 1, 5).age.to_dict()
    frame.iloc[:] = 0.0
    frame.index.values[0] = "z"
    fit.set_params([0, 0, 2, 1])
    assert textbook.age_replacement(fleet, 1, 5).age.to_dict() == before


@slow
def test_the_insulator_strings_are_read_at_once():
    data = pd.DataFrame(datasets.load_insulator_string())
    frame = data[["pHCl", "pH2SO4", "HNO3"]]
    columns = [*frame.to_numpy().T]
    fit = relife.ParametricProportionalHazard(relife.Gompertz()).fit(
        data.time.to_numpy(), columns, event=data.event.to_numpy(), entry=data.entry.to_numpy()
    )
    start = time.process_time()
    fleet = as_lifetime(fit, covariates=frame)
    assert time.process_time() - start < 0.5
    assert fleet.sf(50) == pytest.approx(fit.sf(50, *columns), rel=1e-12)
