"""The adapter, against the real libraries and models that they have really fitted."""

import contextlib
import io
import pickle
import subprocess
import sys
import warnings
from functools import cache

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import integrate, stats

from symrenew.numeric import DomainError, textbook
from symrenew.numeric.lifetimes.lifetime import Lifetime, as_lifetime

pytestmark = pytest.mark.filterwarnings("error")

DATA = 40 * np.random.default_rng(5).weibull(2.3, 80)
TWO_MODES = np.r_[DATA, 150 + DATA]
AGES = np.array([8.0, 21.0, 35.0, 60.0])
x = sp.Symbol("x")


@contextlib.contextmanager
def quietly():
    """What a library prints or warns while it fits is not the adapter's doing."""
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        yield


def relife(name):
    from relife import lifetime_models

    model = getattr(lifetime_models, name)().fit(DATA)
    return model, model.sf


def relife_regression(covariate=None, baseline="Gompertz"):
    from relife import lifetime_models

    load = np.random.default_rng(1).normal(size=DATA.size)
    model = lifetime_models.ParametricProportionalHazard(getattr(lifetime_models, baseline)())
    model = model.fit(DATA * np.exp(-load / 5), [load])
    return model if covariate is None else model.freeze(covariate)


def relife_aged(**condition):
    return relife("Weibull")[0].apply_condition(**condition)


def reliability(name, data=DATA, **options):
    from reliability import Fitters

    options = {"show_probability_plot": False, "print_results": False, **options}
    fit = getattr(Fitters, f"Fit_{name}")(failures=data, **options)
    return fit, lambda t: fit.distribution.SF(xvals=t, show_plot=False)


def lifelines(name, *settings, fit=True):
    import lifelines

    model = getattr(lifelines, f"{name}Fitter")(*settings)
    return (model.fit(DATA), model.survival_function_at_times) if fit else model


def surpyval(name, data=DATA, **options):
    import surpyval

    model = getattr(surpyval, name).fit(data, **options)
    return model, model.sf


def surpyval_mixture():
    import surpyval

    model = surpyval.MixtureModel(surpyval.Weibull, 2)
    model.fit(TWO_MODES)
    return model, model.sf


def variable(name, *parameters):
    import sympy.stats

    return getattr(sympy.stats, name)(x if name == "ContinuousRV" else "T", *parameters)


def sympy_stats(name, *parameters):
    law = variable(name, *parameters)
    density = sp.lambdify(x, law.pspace.distribution.pdf(x))
    end = float(law.pspace.distribution.set.sup)
    return law, np.vectorize(lambda t: integrate.quad(density, t, end, epsabs=1e-12)[0])


def with_own(law, method="sf"):
    return law, getattr(law, method)


def modern(family, **parameters):
    return stats.make_distribution(family)(**parameters)


class DensityOnly(stats.rv_continuous):
    def _pdf(self, age):
        return age * np.exp(-age)


MODELS = {
    "scipy weibull": lambda: with_own(stats.weibull_min(0.7, scale=30)),
    "scipy shifted": lambda: with_own(stats.gamma(2.5, 5, 10)),
    "scipy invgauss": lambda: with_own(stats.invgauss(0.3, scale=100)),
    "scipy fisk": lambda: with_own(stats.fisk(3, scale=30)),
    "scipy triangle": lambda: with_own(stats.triang(0.3, 2, 70)),
    "scipy truncnorm": lambda: with_own(stats.truncnorm(-2, np.inf, 30, 15)),
    "scipy histogram": lambda: with_own(stats.rv_histogram(np.histogram(DATA), density=False)),
    "scipy density only": lambda: with_own(DensityOnly(a=0)(scale=20)),
    "modern made": lambda: with_own(30 * modern(stats.weibull_min, c=2.0) + 3, "ccdf"),
    "modern folded": lambda: with_own(stats.abs(25 * stats.Logistic()), "ccdf"),
    "modern uniform": lambda: with_own(stats.Uniform(a=1, b=70), "ccdf"),
    "modern lognormal": lambda: with_own(stats.exp(stats.Normal(mu=3, sigma=0.5)), "ccdf"),
    "modern truncated": lambda: with_own(stats.truncate(stats.Normal(mu=30, sigma=15), 0), "ccdf"),
    "modern mixture": lambda: with_own(
        stats.Mixture([stats.Uniform(a=0, b=10), stats.Uniform(a=30, b=70)], weights=[0.3, 0.7]),
        "ccdf",
    ),
    "sympy exponential": lambda: sympy_stats("Exponential", sp.Rational(1, 30)),
    "sympy weibull": lambda: sympy_stats("Weibull", 40, 2.5),
    "sympy erlang": lambda: sympy_stats("Erlang", 3, 0.1),
    "sympy uniform": lambda: sympy_stats("Uniform", 2, 70),
    "sympy lognormal": lambda: sympy_stats("LogNormal", 3, 0.5),
    "sympy loglogistic": lambda: sympy_stats("LogLogistic", 30, 4),
    "sympy rayleigh": lambda: sympy_stats("Rayleigh", 25),
    "sympy triangular": lambda: sympy_stats("Triangular", 1, 70, 20),
    "sympy hyperexponential": lambda: sympy_stats(
        "ContinuousRV", sp.exp(-x / 5) / 10 + sp.exp(-x / 50) / 100, sp.Interval(0, sp.oo)
    ),
    **{
        f"relife {name}": lambda name=name: relife(name)
        for name in ("Exponential", "Weibull", "Gamma", "Gompertz", "LogLogistic")
    },
    "relife regression": lambda: with_own(relife_regression(0.5)),
    "relife Weibull regression": lambda: with_own(relife_regression(0.5, "Weibull")),
    "relife aged": lambda: with_own(relife_aged(a0=10.0)),
    **{
        f"reliability {name}": lambda name=name: reliability(name)
        for name in ("Exponential_2P", "Weibull_3P", "Gamma_2P", "Lognormal_2P", "Loglogistic_2P")
    },
    "reliability mixture": lambda: reliability("Weibull_Mixture", TWO_MODES),
    "reliability risks": lambda: reliability("Weibull_CR"),
    "reliability distribution": lambda: (
        reliability("Weibull_2P")[0].distribution,
        reliability("Weibull_2P")[1],
    ),
    **{
        f"lifelines {name}": lambda name=name: lifelines(name)
        for name in ("Exponential", "Weibull", "LogNormal", "LogLogistic", "GeneralizedGamma")
    },
    "lifelines piecewise": lambda: lifelines("PiecewiseExponential", [20, 40]),
    "lifelines spline": lambda: lifelines("Spline", np.percentile(DATA, [5, 50, 95])),
    **{
        f"surpyval {name}": lambda name=name: surpyval(name)
        for name in ("Exponential", "Weibull", "Gamma", "LogNormal", "ExpoWeibull", "Uniform")
    },
    "surpyval offset": lambda: surpyval("Rayleigh", DATA + 20, offset=True),
    "surpyval mixture": surpyval_mixture,
}


@cache
def fitted(name):
    with quietly():
        model, sf = MODELS[name]()
        return model, np.asarray(sf(AGES), float)


@pytest.fixture(params=MODELS, scope="module")
def law(request):
    return as_lifetime(fitted(request.param)[0])


@pytest.mark.parametrize("name", MODELS)
def test_survival_is_the_librarys_own(name):
    model, alive = fitted(name)
    assert as_lifetime(model).sf(AGES) == pytest.approx(alive, rel=1e-8, abs=1e-10)


def test_the_functions_describe_one_distribution(law):
    assert law.cdf(AGES) + law.sf(AGES) == pytest.approx(1, abs=1e-13)
    ages = law.ppf([0.11, 0.47, 0.93])
    slope = (law.cdf(ages * (1 + 1e-6)) - law.cdf(ages * (1 - 1e-6))) / (2e-6 * ages)
    assert law.pdf(ages) == pytest.approx(slope, rel=1e-6)
    assert law.hazard(ages) == pytest.approx(slope / [0.89, 0.53, 0.07], rel=1e-6)
    assert law.cumulative_hazard(ages) == pytest.approx(-np.log([0.89, 0.53, 0.07]), rel=1e-10)
    grid = np.r_[0, np.geomspace(1e-3, 1e6, 20_001)]
    assert law.mean() == pytest.approx(integrate.simpson(law.sf(grid), x=grid), rel=1e-6)
    assert law.integral(law.sf)(np.inf) == pytest.approx(law.mean(), rel=1e-11)


def test_any_shape_and_any_age(law):
    ages = np.array([[[-np.inf, -1.0, 0.0]], [[1e200, 1.7e308, np.inf]]])
    assert law.sf(ages) == pytest.approx(np.array([[[1, 1, 1]], [[0, 0, 0]]]), abs=1e-250)
    assert law.cdf(ages) == pytest.approx(1 - law.sf(ages), abs=1e-13)
    assert law.pdf([-1, 1e200, np.inf]) == pytest.approx([0, 0, 0], abs=1e-250)
    assert law.pdf(0) >= 0
    assert law.ppf([0, 1]).tolist() == law.isf([1, 0]).tolist() == [law.lower, law.upper]
    for function in (law.sf, law.cdf, law.pdf, law.ppf, law.isf, law.hazard, law.cumulative_hazard):
        assert isinstance(function(0.5), float)
        assert function(np.full((2, 1, 3), 0.5)).shape == (2, 1, 3)
        assert function(np.empty((0, 2))).shape == (0, 2)


def test_quantiles_invert_far_into_both_tails(law):
    small = np.array([1e-30, 1e-9, 0.2])
    for inverse, tail in ((law.ppf, law.cdf), (law.isf, law.sf)):
        ages = inverse(small)
        around = np.sort([tail(ages * (1 - 1e-10)), tail(ages * (1 + 1e-10))], axis=0)
        assert np.all((around[0] <= small) & (small <= around[1]))


def test_it_pickles_and_opens_no_figure(law):
    from matplotlib import pyplot

    before = pyplot.get_fignums()
    copy = pickle.loads(pickle.dumps(law))
    assert (copy.isf(0.3), copy.mean()) == (law.isf(0.3), law.mean())
    assert pyplot.get_fignums() == before


@pytest.mark.parametrize("scale", [1e-9, 25.0, 1e12])
def test_a_distribution_known_only_by_its_density_keeps_both_tails_at_any_scale(scale):
    law = as_lifetime(variable("Rayleigh", scale))
    z = np.array([1e-20, 1e-5, 1, 10, 35])
    assert law.sf(scale * z) == pytest.approx(np.exp(-(z**2) / 2), rel=1e-11, abs=0)
    assert law.cdf(scale * z) == pytest.approx(-np.expm1(-(z**2) / 2), rel=1e-12, abs=0)
    assert law.mean() == pytest.approx(scale * np.sqrt(np.pi / 2), rel=1e-12, abs=0)


def test_tails_that_the_libraries_own_functions_lose():
    model = fitted("relife Gamma")[0]
    shape, rate = model.get_params()
    exact = mpmath.gammainc(shape, 0, rate * 1e-8, regularized=True)
    assert as_lifetime(model).cdf(1e-8) == pytest.approx(float(exact), rel=1e-12, abs=0)
    assert as_lifetime(stats.fisk(3)).sf(1e10) == pytest.approx(1e-30, rel=1e-12, abs=0)
    weibull = as_lifetime(stats.weibull_min(2))
    assert (weibull.cumulative_hazard(100), weibull.hazard(100)) == pytest.approx((1e4, 200))


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_a_mixture_of_made_distributions_at_any_scale(scale):
    parts = [scale * modern(stats.weibull_min, c=c) for c in (0.5, 3.0)]
    law = as_lifetime(stats.Mixture(parts, weights=[0.25, 0.75]))
    assert law.mean() / scale == pytest.approx(0.5 + 0.75 * float(mpmath.gamma(4 / 3)), rel=1e-12)
    assert law.isf(1e-100) / scale == pytest.approx(np.log(0.25e100) ** 2, rel=1e-12)


@pytest.mark.parametrize(("shape", "mean"), [(0.8, np.inf), (1, np.inf), (1.01, 100)])
def test_heavy_tails_have_the_right_mean(shape, mean):
    excess = stats.truncate(modern(stats.pareto, b=shape), lb=2) - 2
    assert as_lifetime(excess).mean() == pytest.approx(2 * mean, rel=1e-9)
    if mean == np.inf:
        assert as_lifetime(stats.fisk(shape, scale=1e-11)).mean() == np.inf


def test_a_truncation_at_zero_is_not_refused_for_its_rounding():
    laws = [stats.truncnorm(-mu / 0.3, np.inf, mu, 0.3) for mu in np.linspace(0.1, 2, 60)]
    assert min(law.support()[0] for law in laws) < 0
    assert {as_lifetime(law).lower for law in laws} == {0}


def test_samples_follow_the_distribution():
    law = as_lifetime(fitted("reliability mixture")[0])
    assert stats.kstest(law.sample(np.random.default_rng(0), 5000), law.cdf).pvalue > 0.01


@pytest.mark.parametrize(
    "make",
    [
        lambda shapes: stats.weibull_min(shapes),
        lambda shapes: 3 * modern(stats.gamma, a=shapes),
        relife_regression,
    ],
)
def test_a_fleet_is_its_members_side_by_side(make):
    values = np.array([0.8, 1.5, 3.0])
    with quietly():
        whole, alone = make(values), make(values[1])
    with pytest.raises(DomainError, match="one distribution, not an array"):
        as_lifetime(whole)
    fleet, law = as_lifetime(whole, fleet=True), as_lifetime(alone)
    assert fleet.shape == (3,)
    assert fleet.sf(AGES[:, None])[:, 1] == pytest.approx(law.sf(AGES))
    assert fleet.member((1,)).pdf(AGES) == pytest.approx(law.pdf(AGES))
    assert (fleet.isf(0.1)[1], fleet.mean()[1]) == pytest.approx((law.isf(0.1), law.mean()))
    assert fleet.integral(fleet.sf)(2.0)[1] == pytest.approx(integrate.quad(law.sf, 0, 2)[0])


def test_current_ages_in_a_series_are_matched_by_label():
    import pandas

    model, ages = fitted("relife Weibull")[0], pandas.Series({"new": 0.0, "used": 20.0})
    cf = pandas.Series({"used": 9, "new": 5})
    fleet = textbook.age_replacement(model.apply_condition(a0=ages), 1, cf)
    alone = textbook.age_replacement(model.apply_condition(a0=20.0), 1, 9)
    assert fleet.age["used"] == pytest.approx(alone.age, rel=1e-9)
    assert fleet.age["new"] == pytest.approx(textbook.age_replacement(model, 1, 5).age, rel=1e-9)
    with pytest.raises(DomainError, match="masked"):
        as_lifetime(model.apply_condition(a0=np.ma.array([0, 9], mask=[0, 1])), fleet=True)


@pytest.mark.slow
def test_a_spline_is_not_refused_for_its_overflow():
    ages = 40 * np.random.default_rng(0).weibull(2.5, 200)
    with quietly():
        model = lifelines("Spline", np.percentile(ages, [5, 25, 50, 75, 95]), fit=False).fit(ages)
    grid = np.linspace(0, 60, 6001)
    alive = np.r_[1, model.survival_function_at_times(grid[1:])]
    costs = (5 - 4 * alive[1:]) / integrate.cumulative_trapezoid(alive, grid)
    best = textbook.age_replacement(model, 1, 5)
    assert best.age == pytest.approx(grid[1 + costs.argmin()], abs=0.01)


def test_surpyvals_cure_fraction_under_its_older_name():
    old = type("Parametric", (), {"__module__": "surpyval"})()
    model = fitted("surpyval Weibull")[0]
    for name in ("params", "dist", "gamma", "sf", "ff", "df", "Hf"):
        setattr(old, name, getattr(model, name))
    old.p = 0.8
    with pytest.raises(DomainError, match=r"cure fraction: a share of 0\.2"):
        as_lifetime(old)


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("relife Gompertz", "sf"),
        ("reliability distribution", "SF"),
        ("lifelines Weibull", "survival_function_at_times"),
        ("surpyval Gamma", "sf"),
        ("modern uniform", "ccdf"),
    ],
)
def test_a_model_that_disagrees_with_its_parameters_is_refused(name, method, monkeypatch):
    model = fitted(name)[0]
    survival = getattr(type(model), method)
    monkeypatch.setattr(type(model), method, lambda *a, **k: 0.01 + 0.99 * survival(*a, **k))
    with pytest.raises(DomainError, match="was misread"):
        as_lifetime(model)


def test_a_lifetime_built_by_hand_passes_through():
    own = stats.expon(scale=4)
    law = Lifetime(own.sf, own.cdf, own.pdf, own.ppf, own.isf, own.mean, 0.0, np.inf)
    assert as_lifetime(law) is law
    assert law.hazard(3.0) == pytest.approx(0.25)


def library(path):
    module, _, name = path.rpartition(".")
    return getattr(__import__(module, fromlist=[name]), name)


def lifelines_regression():
    import pandas

    frame = pandas.DataFrame({"age": DATA, "load": np.arange(DATA.size) % 3})
    return library("lifelines.WeibullAFTFitter")().fit(frame, "age")


def lifelines_cure():
    model = library("lifelines.MixtureCureFitter")(base_fitter=lifelines("Weibull", fit=False))
    return model.fit(np.r_[DATA, [500] * 20], np.r_[[1] * DATA.size, [0] * 20])


SURVIVORS = {"data": np.r_[DATA, [500] * 20], "c": np.r_[[0] * DATA.size, [1] * 20]}
REFUSED = [
    ("mass below zero", lambda: stats.norm(100, 20)),
    ("mass below zero", lambda: stats.Normal(mu=100, sigma=20)),
    ("mass below zero", lambda: stats.expon(loc=-1)),
    ("mass below zero", lambda: variable("Normal", 100, 20)),
    ("mass below zero", lambda: reliability("Normal_2P")[0]),
    ("mass below zero", lambda: surpyval("Gumbel")[0]),
    ("discrete", lambda: stats.poisson(3)),
    ("discrete", lambda: stats.Binomial(n=5, p=0.5)),
    ("discrete", lambda: variable("Poisson", 3)),
    ("discrete", lambda: variable("Die", 6)),
    ("discrete", lambda: surpyval("Geometric", np.ceil(DATA))[0]),
    ("not been fitted", lambda: library("relife.lifetime_models.Weibull")()),
    ("not been fitted", lambda: lifelines("Weibull", fit=False)),
    ("not been fitted", lambda: library("surpyval.Weibull")),
    ("is the class", lambda: library("reliability.Fitters.Fit_Weibull_2P")),
    ("is a family", lambda: stats.gamma),
    ("non-parametric", lambda: stats.ecdf(DATA)),
    ("non-parametric", lambda: library("relife.lifetime_models.KaplanMeier")(DATA)),
    ("non-parametric", lambda: lifelines("KaplanMeier")[0]),
    ("non-parametric", lambda: surpyval("KaplanMeier")[0]),
    (
        "non-parametric",
        lambda: library("reliability.Nonparametric.KaplanMeier")(DATA, show_plot=False),
    ),
    ("regression", relife_regression),
    ("regression", lifelines_regression),
    ("cure fraction: a share of 0.2", lifelines_cure),
    ("cure fraction: a share of 0.2", lambda: surpyval("Weibull", **SURVIVORS, lfp=True)[0]),
    ("cure fraction", lambda: reliability("Weibull_DS", right_censored=[500] * 20)[0]),
    ("mass at age zero", lambda: reliability("Weibull_ZI", np.r_[DATA, 0, 0])[0]),
    ("mass at age zero", lambda: surpyval("Weibull", np.r_[DATA, 0, 0], zi=True)[0]),
    ("replacement age", lambda: relife_aged(ar=30.0)),
    ("free symbols k", lambda: variable("Weibull", 2, sp.Symbol("k", positive=True))),
    ("single sympy.stats variable", lambda: 2 * variable("Exponential", 1)),
    ("integrates to 2", lambda: variable("ContinuousRV", 2 * sp.exp(-x), sp.Interval(0, sp.oo))),
    ("not valid for its family", lambda: stats.weibull_min(-1)),
    ("not valid for its family at index 1", lambda: stats.weibull_min([2, np.nan])),
    ("not valid for its family", lambda: stats.weibull_min(2, scale=np.inf)),
    ("not str", lambda: "weibull"),
    ("not NoneType", lambda: None),
]


@pytest.mark.parametrize(("cause", "make"), REFUSED, ids=[cause for cause, _ in REFUSED])
def test_what_is_no_lifetime_is_refused_with_the_cause(cause, make):
    with quietly():
        model = make()
    with pytest.raises(DomainError, match=f"damage .*{cause}"):
        as_lifetime(model, "damage")


def test_it_imports_none_of_the_libraries():
    script = """
import sys, scipy.stats
from symrenew.numeric.lifetimes.lifetime import as_lifetime
as_lifetime(scipy.stats.expon()).mean()
print({"relife", "reliability", "lifelines", "surpyval", "sympy.stats"} & set(sys.modules))
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (run.stdout, run.stderr) == ("set()\n", "")
