"""The closed forms of the standard families, and the limit of any failure rate."""

import math

import numpy as np
import pytest
from relife import lifetime_models as relife
from scipy import special, stats

from symrenew.numeric import as_lifetime

pytestmark = pytest.mark.filterwarnings("error")

SCALE, INF = 1e6, np.inf
CLOSED = [
    ("weibull_min", (0.6,)),
    ("weibull_min", (40,)),
    ("expon", ()),
    ("gamma", (0.05,)),
    ("gamma", (300,)),
    ("lognorm", (0.3,)),
    ("gompertz", (0.05,)),
    ("burr12", (3, 0.4)),
]


def close(expected, rel=1e-11):
    return pytest.approx(expected, rel=rel, abs=0)


def own(**methods):
    methods = {name: staticmethod(method) for name, method in methods.items()}
    return type("Own", (stats.rv_continuous,), methods)(a=0)(scale=SCALE)


@pytest.mark.parametrize(("name", "shapes"), CLOSED)
def test_a_closed_form_is_scipys_distribution(name, shapes):
    given = getattr(stats, name)(*shapes, scale=SCALE)
    life, p = as_lifetime(given), np.array([1e-12, 1e-3, 0.3, 0.5])
    ages = np.r_[life.ppf(p), life.isf(p)]
    assert np.r_[given.cdf(ages[:4]), given.sf(ages[4:])] == close(np.r_[p, p], 1e-10)
    for function in ("sf", "cdf", "pdf"):
        assert getattr(life, function)(ages) == close(getattr(given, function)(ages))
    assert life.hazard(ages) == close(given.pdf(ages) / given.sf(ages))
    assert life.cumulative_hazard(ages) == close(-np.r_[np.log1p(-p), np.log(p)], 1e-10)
    assert life.mean() == close(given.mean(), 1e-8)


@pytest.mark.parametrize(("name", "shapes"), CLOSED)
def test_a_shifted_closed_form_takes_any_age(name, shapes):
    life = as_lifetime(getattr(stats, name)(*shapes, loc=5e5, scale=SCALE))
    right = {"sf": (1, 0), "cdf": (0, 1), "pdf": (0, 0), "hazard": (0, INF)}
    for function, (early, late) in (right | {"cumulative_hazard": (0, INF)}).items():
        found = getattr(life, function)([-INF, 0, 4e5, INF, np.nan])
        np.testing.assert_equal(found, [early, early, early, late, np.nan])


@pytest.mark.parametrize(
    "baseline",
    [
        relife.Exponential(1e-6),
        relife.Weibull(2.5, 1e-6),
        relife.Gompertz(0.05, 1e-6),
        relife.Gamma(3, 1e-6),
        relife.LogLogistic(3, 1e-6),
    ],
    ids=lambda model: type(model).__name__,
)
@pytest.mark.parametrize(
    "kind", [relife.ParametricProportionalHazard, relife.ParametricAcceleratedFailureTime]
)
def test_a_regression_is_read_with_one_call_of_its_survival_function(kind, baseline, monkeypatch):
    frozen = kind(baseline, (0.5, -1)).freeze(np.linspace(-3, 3, 7), 0.2)
    ages, calls, chf = np.array([[2e5], [1.5e6]]), [], kind.chf
    expected = frozen.chf(ages), frozen.hf(ages)
    monkeypatch.setattr(kind, "chf", lambda *given: calls.append(1) or chf(*given))
    fleet = as_lifetime(frozen, fleet=True).take(np.arange(7))
    assert fleet.cumulative_hazard(ages) == close(expected[0])
    assert fleet.hazard(ages) == close(expected[1])
    assert fleet.sf(fleet.isf(1e-40)) == close(np.full(7, 1e-40))
    assert fleet.cdf(fleet.ppf(1e-40)) == close(np.full(7, 1e-40))
    assert len(calls) == 1


def test_a_quantile_past_the_underflow_of_the_baseline():
    life = as_lifetime(relife.ParametricProportionalHazard(relife.Gamma(3, 1e-6), (1,)).freeze(-5))
    assert life.cumulative_hazard(life.isf(1e-200)) == close(200 * math.log(10))


@pytest.mark.parametrize(
    ("name", "shapes", "limit"),
    [
        ("fatiguelife", (0.05,), 200),
        ("fatiguelife", ([0.002, 2],), [125_000, 0.125]),
        ("invgauss", (0.01,), 5000),
        ("chi2", (1e5,), 0.5),
        ("genexpon", (0.01, 5, 0.01), 5.01),
        ("gengamma", (5, [0.99, 1, 1.01]), [0, 1, INF]),
        ("weibull_min", ([0.99, 1, 1.01],), [0, 1, INF]),
        ("gamma", (500,), 1),
        ("powerlognorm", (2, 0.01), 0),
        ("burr", ([3, 4], 2 / 3), [0, 0]),
        ("lomax", (1e4,), 0),
        ("rayleigh", (), INF),
        ("rice", (1,), INF),
        ("beta", ([2, 3], 2), [INF, INF]),
    ],
)
def test_the_final_hazard_of_scipys_families(name, shapes, limit):
    life = as_lifetime(getattr(stats, name)(*shapes, scale=SCALE), fleet=True)
    found, error = life.final_hazard
    assert SCALE * found == close(np.array(limit), 1e-10)
    assert np.all(error <= 1e-10 * found)


@pytest.mark.parametrize(
    ("life", "limit"),
    [
        (own(_cdf=lambda u: special.gammainc(3, u)), 1),
        (own(_cdf=lambda u: u**9 / (1 + u**9)), 0),
        (own(_cdf=lambda u: 1 - math.exp(-(u**2))), INF),
        (own(_pdf=stats.fatiguelife(0.05).pdf), 200),
        (own(_pdf=stats.lognorm(0.01).pdf), 0),
        (stats.foldnorm(500, scale=SCALE), INF),
    ],
)
def test_the_error_covers_a_final_hazard_that_a_short_tail_hides(life, limit):
    found, error = SCALE * np.array(as_lifetime(life).final_hazard)
    assert found == limit or abs(found - limit) <= error


def test_the_final_hazard_of_a_mixture_is_that_of_its_most_durable_part():
    narrow = SCALE * stats.make_distribution(stats.fatiguelife)(c=0.05)
    early = SCALE / 300 * stats.make_distribution(stats.gamma)(a=2)
    life = as_lifetime(stats.Mixture([narrow, early], weights=[0.5, 0.5]))
    assert SCALE * life.final_hazard[0] == close(200)
