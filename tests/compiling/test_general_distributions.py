"""General laws, infinite sums and least whole numbers, against closed forms and SciPy."""

import pickle
from math import exp, gamma, inf, log, pi, sqrt

import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy as sp
from scipy import integrate, optimize, special, stats
from sympy import Integral, Sum, oo

from symrenew.numeric import ConvergenceError, DomainError, compile_formula
from symrenew.symbolic import Formula, textbook
from symrenew.symbolic.expressions.general_distribution import GeneralDistribution
from symrenew.symbolic.expressions.shapes import (
    Increasing,
    Nondecreasing,
    Nonincreasing,
    NoRoot,
    TurnsPositive,
)
from symrenew.symbolic.results import LeastInteger, Root

slow = pytest.mark.slow
T, x, y, t, c, p, eta, k = sp.symbols("T x y t c p eta k", positive=True)
j = sp.Symbol("j", integer=True, nonnegative=True)
N = sp.Symbol("N", integer=True, positive=True)
R, h, H, M, m, R_Y, h_Y = map(sp.Function, ["R", "h", "H", "M", "m", "R_Y", "h_Y"])
LAWS = (GeneralDistribution("X", "R", "h", "H", "M", "m"), GeneralDistribution("Y", "R_Y", "h_Y"))
WEAR = stats.weibull_min(2.5, scale=1000)
SPIKE = stats.Mixture(
    [stats.Uniform(a=0, b=2000), stats.Uniform(a=776.99, b=777.01)],
    weights=[0.999, 0.001],
)
HARD = {
    "engineer's": (stats.weibull_min(2.5, scale=1e6), 1e6 * gamma(1.4)),
    "tiny": (stats.gamma(3, scale=1e-9), 3e-9),
    "pole": (stats.weibull_min(0.3, scale=50), 50 * gamma(1 + 1 / 0.3)),
    "late pole": (stats.weibull_min(0.5, loc=100, scale=50), 200),
    "two poles": (stats.beta(0.5, 0.5, scale=8), 4),
    "bounded": (stats.uniform(300, 400), 500),
    "narrow": (stats.lognorm(1e-4, scale=1e6), 1e6 * exp(5e-9)),
    "heavy": (stats.lomax(1.2, scale=10), 50),
    "spike": (SPIKE, 999.777),
    "steps": (stats.rv_histogram(([1, 3, 2], [0, 1, 2, 3]), density=False)(), 5 / 3),
}


def f(age):
    return h(age) * R(age)


def compiled(expr, *given, **fields):
    whole = sp.Tuple(expr, *given)
    used = {call.name for call in whole.atoms(sp.core.function.AppliedUndef)}
    formula = Formula(
        source=None,
        steps=(),
        lhs=sp.Symbol("V"),
        expr=sp.S(expr),
        given=given,
        parameters=tuple(sorted(whole.free_symbols, key=str)),
        laws=tuple(law for law in LAWS if law.functions & used),
        **fields,
    )
    return compile_formula(formula)


def close(expected, rel=1e-10):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.fixture(scope="module")
def best_age():
    return compile_formula(textbook.optimal_age(lifetime=R(t)))


def age_by_scipy(law, ratio):
    def excess(age):
        alive = integrate.quad(law.sf, 0, age, epsabs=0, epsrel=1e-13)[0]
        return law.pdf(age) / law.sf(age) * alive - law.cdf(age) - 1 / (ratio - 1)

    return optimize.brentq(excess, law.ppf(1e-12), law.isf(1e-6), xtol=1e-300, rtol=1e-14)


@pytest.mark.parametrize("name", [pytest.param(n, marks=[slow] * (n == "spike")) for n in HARD])
def test_masses_and_means_of_hard_distributions(name):
    law, mean = HARD[name]
    assert compiled(Integral(f(x), (x, 0, oo)))(X=law) == close(1)
    assert compiled(Integral(R(x), (x, 0, oo)))(X=law) == close(mean)
    assert compiled(Integral(x * f(x), (x, 0, oo)))(X=law) == close(mean)
    assert compiled(Integral(f(T - x), (x, 0, T)) + R(T))(T=1.3 * mean, X=law) == close(1)


@pytest.mark.parametrize(
    "law", [stats.uniform(1, 3), stats.beta(2, 0.5), stats.weibull_min(0.4, loc=5), stats.gamma(3)]
)
def test_a_hazard_times_a_power_of_the_survival(law):
    assert compiled(Integral(p * h(x) * R(x) ** p, (x, 0, oo)))(p=0.3, X=law) == close(1, 1e-9)


def test_a_named_density_with_a_pole_in_the_first_period():
    def caught(density, alive):
        return compiled(Sum(Integral(density * alive, (x, (j - 1) * T, j * T)), (j, 1, oo)))

    named = caught(-sp.exp(-((x / eta) ** k)).diff(x), sp.exp(x / p) * sp.exp(-j * T / p))
    general = caught(f(x), R_Y(j * T - x))
    expected = general(T=71, X=stats.weibull_min(0.5, scale=500), Y=stats.expon(scale=100))
    assert named(T=71, eta=500, k=0.5, p=100) == close(expected)


def test_a_hazard_that_loses_its_digits_is_no_breach():
    class Rounded(stats.rv_continuous):
        def _cdf(self, age):
            return 1 - np.exp(-np.abs(age))

    function = compiled(1, Nondecreasing(h(T), T, 0, oo))
    assert function(X=Rounded(a=0)()) == function(X=stats.rayleigh()) == 1


def test_mass_very_near_an_end_is_no_divergence():
    gain = compiled(Integral(H(x) ** N * R(x) / sp.factorial(N), (x, 0, oo)))
    assert gain(N=300, X=stats.uniform(0, 2)) == close(2.0**-300, 1e-7)


def test_a_divergent_mean_is_infinite():
    assert compiled(Integral(R(x), (x, 0, oo)))(X=stats.lomax(0.9)) == inf
    assert compiled(Sum(R(j * T), (j, 0, oo)))(T=1, X=stats.lomax(0.9)) == inf


def test_tails_keep_their_digits():
    assert compiled(1 - R(T))(T=1e-9, X=WEAR) == close(1e-30)
    assert compiled(R(T + c) / R(T))(T=1e5, c=1, X=stats.expon()) == close(exp(-1))
    assert compiled(Integral(R(x) ** p, (x, 0, oo)))(p=1e-4, X=stats.expon()) == close(1e4)
    parallel = compiled(Integral(1 - (1 - R(x)) ** N, (x, 0, oo)))
    assert parallel(N=2, X=stats.lomax(1.5)) == close(3.5)


@pytest.mark.parametrize("n", [1, 6, 500, 100_000])
def test_the_mean_time_to_the_nth_repair(n):
    expected = 1000 * special.poch(n, 0.4)
    forms = [
        sp.uppergamma(N, H(x)) / sp.gamma(N),
        x * f(x) * H(x) ** (N - 1) / sp.factorial(N - 1),
        *[R(x) * Sum(H(x) ** j / sp.factorial(j), (j, 0, N - 1))] * (n < 1000),
    ]
    for form in forms:
        assert compiled(Integral(form, (x, 0, oo)))(N=n, X=WEAR) == close(expected, 1e-9)


def test_convolutions_of_narrow_distributions_and_of_poles():
    density = Integral(f(y) * h_Y(x - y) * R_Y(x - y), (y, 0, x))
    mean = compiled(Integral(x * density, (x, 0, oo)))
    assert mean(X=stats.gamma(1e4, scale=0.1), Y=stats.gamma(1e4, scale=0.05)) == close(1500)
    half = stats.gamma(0.5)
    assert compiled(density)(x=[0.1, 3], X=half, Y=half) == close(np.exp([-0.1, -3]))


@pytest.mark.parametrize("period", [1e-9, 0.37, 30, 1e4])
def test_infinite_sums_at_any_period(period):
    visits = compiled(Sum(R(j * T), (j, 0, oo)))
    assert visits(T=period, X=stats.expon(scale=50)) == close(-1 / np.expm1(-period / 50))
    heavy = special.zeta(1.2, 1 / period) / period**1.2
    assert visits(T=period, X=stats.lomax(1.2)) == close(heavy)
    steps = np.ceil(7 / period)
    assert visits(T=period, X=stats.uniform(0, 7)) == close(steps * (1 - period * (steps - 1) / 14))


@pytest.mark.parametrize("period", [1e-3, 71.0])
def test_a_sum_of_integrals(period):
    caught = Sum(Integral(f(x) * R_Y(j * T - x), (x, (j - 1) * T, j * T)), (j, 1, oo))
    a, b = 1 / 500, 1 / 100
    expected = a / (b - a) * exp(-b * period) * np.expm1((b - a) * period) / -np.expm1(-a * period)
    laws = {"X": stats.expon(scale=500), "Y": stats.expon(scale=100)}
    assert compiled(caught)(T=period, **laws) == close(expected)


def test_renewals():
    ages = np.array([1e-3, 1.0, 7.0, 1e6])
    counts = ages / 2 + np.expm1(-2 * ages) / 4
    assert compiled(M(T))(T=ages, X=stats.gamma(2)) == close(counts, 1e-9)
    assert compiled(m(T))(T=ages, X=stats.gamma(2)) == close(-np.expm1(-2 * ages) / 2, 1e-9)
    block = compiled(Root(T * m(T) - M(T) - c, T, 0, oo))
    best = optimize.brentq(lambda u: 0.25 - (u / 2 + 0.25) * exp(-2 * u) - 0.1, 0.1, 9, xtol=1e-14)
    assert block(c=[0.1, 0.3], X=stats.gamma(2)) == close([best, inf], 1e-8)


@pytest.mark.parametrize("seed", range(6))
def test_the_optimal_age_of_random_distributions(best_age, seed):
    draw = np.random.default_rng(seed).uniform
    law = (stats.weibull_min, stats.gamma)[seed % 2](draw(2, 9), scale=10 ** draw(-6, 7))
    ratio = 10 ** draw(1, 6)
    assert best_age(1e7, 1e7 * ratio, law) == close(age_by_scipy(law, ratio))


def test_never_is_not_mistaken_for_a_root(best_age):
    assert best_age(1, [5, 1], stats.expon(scale=1e6)).tolist() == [inf, inf]
    assert best_age(1, 1.5, stats.gamma(2)) == inf
    period = compile_formula(textbook.optimal_repair_period(lifetime=R(t)))
    assert period(1, 1, stats.expon(scale=3)) == inf
    assert period(1e7, 1, WEAR) == close(1000 * (1e7 / 1.5) ** 0.4)


def test_functions_at_a_root_that_is_infinite():
    best = Root(h(T) * Integral(R(x), (x, 0, T)) + R(T) - 1 - c, T, 0, oo)
    value = compiled((1 - R(best) + best * R(best)) / Integral(R(x), (x, 0, best)))
    assert value(c=3, X=stats.gamma(2)) == close(0.5)
    assert compiled(sp.Piecewise((best, best < oo), (-1, True)))(c=3, X=stats.gamma(2)) == -1
    assert compiled(h(best))(c=3, X=stats.gamma(2)) == close(1, 1e-7)


def test_a_root_at_a_jump_and_at_the_lower_end(best_age):
    assert best_age(1, 50, stats.expon(loc=100, scale=10)) == close(100)
    assert compiled(Root(h(T) - c, T, 0, oo))(c=0.5, X=stats.expon()) == 0


@pytest.mark.parametrize("apart", [False, True])
def test_underflow_in_a_marginal_cost_is_no_breach(apart):
    def later(term):
        if apart:
            return sp.exp(T / p) * Integral(term * sp.exp(-x / p), (x, T, oo))
        return Integral(term * sp.exp((T - x) / p), (x, T, oo))

    marginal = 4 * later(f(x)) / later(R(x))
    cost, length = 5 - 4 * R(T) + 4 * later(f(x)), Integral(R(x), (x, 0, T)) + later(R(x))
    best = compiled(Root(marginal * length - cost, T, 0, oo), Nondecreasing(marginal, T, 0, oo))
    assert best(p=300, X=WEAR) == close(313.80865, 2e-8)


def test_sensitivities(best_age):
    law, step = stats.gamma(3, scale=1e6), 1e-4
    slope = (age_by_scipy(law, 9 + step) - age_by_scipy(law, 9 - step)) / (2 * step)
    assert best_age.diff("cf")(1, 9, law) == close(slope, 1e-7)
    assert compiled(h(T)).diff("T")(T=400, X=WEAR) == close(3.75e-6 * sqrt(0.4))


def test_fleets_labels_and_pickles(best_age):
    scales = pd.Series([1e3, 1e6], index=["pump", "valve"])
    costs = pd.Series([9.0, 5.0], index=["valve", "pump"])
    found = pickle.loads(pickle.dumps(best_age))(1, costs, stats.weibull_min(2.5, scale=scales))
    assert found["pump"] == close(age_by_scipy(WEAR, 5))
    assert found["valve"] == close(1000 * age_by_scipy(WEAR, 9))
    assert best_age(1, [[5], [9]], stats.gamma([2, 3, 4])).shape == (2, 3)
    assert best_age(1, [], WEAR).shape == (0,)


def test_shapes_are_tested_on_the_callers_distribution():
    ages = compiled(R(c), Nondecreasing(h(T), T, 0, oo), outside="use cycles.solve")
    for law in (
        stats.expon(scale=1e-7),
        stats.gamma(1, scale=1e6),
        stats.chi2(2),
        HARD["bounded"][0],
    ):
        assert ages(c=1e-7, X=law) == close(law.sf(1e-7))
    for law in (stats.lognorm(0.1, scale=1e6), stats.weibull_min(0.999), SPIKE):
        with pytest.raises(DomainError, match=r"use cycles.solve.*the other way near T = "):
            ages(c=1, X=law)
    found = ages(c=1, X=stats.weibull_min([0.5, 2]), errors="nan")
    assert np.isnan(found[0]) and found[1] == close(exp(-1))


@pytest.mark.parametrize(
    ("shape", "good", "bad"),
    [
        (Increasing(h(T), T, 0, oo), WEAR, stats.expon()),
        (
            Nonincreasing(Integral(R(x), (x, T, oo)) / R(T), T, 0, oo),
            stats.expon(),
            stats.lognorm(0.3),
        ),
        (TurnsPositive(h(T) - 1, T, 0, oo), WEAR, stats.lognorm(0.5)),
        (NoRoot(h(T) - 2, T, 0, oo), stats.gamma(2), WEAR),
        (
            Nonincreasing(Integral(H(x) ** N * R(x) / sp.factorial(N), (x, 0, oo)), N, 1, oo),
            stats.expon(scale=1e6),
            stats.weibull_min(0.9),
        ),
    ],
)
def test_each_kind_of_shape(shape, good, bad):
    function = compiled(1, shape)
    assert function(X=good) == 1
    with pytest.raises(DomainError, match="does not hold, since it"):
        function(X=bad)


def test_bad_calls_are_named(best_age):
    with pytest.raises(TypeError, match="missing a required argument: 'R'"):
        best_age(1, 5)
    with pytest.raises(DomainError, match="R must be a continuous"):
        best_age(1, 5, 3.0)
    with pytest.raises(DomainError, match="cp > 0 does not hold at index 1"):
        best_age([1, -1], 5, WEAR)
    with pytest.raises(DomainError, match="float64 alone"):
        best_age.mp(1, 5, WEAR)
    with pytest.raises(DomainError, match="do not broadcast"):
        best_age([1, 2], 5, stats.gamma([2, 3, 4]))
    with pytest.raises(DomainError, match="does not hold: c = 1"):
        compiled(c, c > Integral(R(x), (x, 0, oo)))(c=1, X=WEAR)
    with pytest.raises(ConvergenceError, match="not settled"):
        compiled(Sum((-1) ** j * R(j * T), (j, 0, oo)))(T=1, X=stats.lomax(0.5))


def test_the_least_integer_in_a_general_distribution():
    length = Integral(sp.uppergamma(N, H(x)) / sp.gamma(N), (x, 0, oo))
    gain = Integral(H(x) ** N * R(x) / sp.factorial(N), (x, 0, oo))
    best = compiled(LeastInteger(length / gain - (N - 1 + c), N, 1))
    assert best(c=[0.5, 10, 10 + 1e-7, 3001], X=WEAR).tolist() == [1, 6, 7, 2000]
    assert best(c=10, X=stats.expon(scale=1e6)) == inf


def test_the_least_integer_in_a_named_distribution():
    length = sp.gamma(N + 1 / k) / sp.gamma(N)
    least = LeastInteger(length / (length.subs(N, N + 1) - length) - (N - 1 + c), N, 1)
    best = compiled(least)
    assert best(c=[0.5, 10, 10 + 1e-9, 3001], k=2.5).tolist() == [1, 6, 7, 2000]
    assert best.mp(c=10, k="5/2") == 6
    assert best.mp(c="10.000000000000000000001", k="5/2") == 7
    assert float(least.subs({c: 10, k: sp.Rational(5, 2)})) == 6
    assert float(least.subs({c: 10, k: 2.5})) == 6
    capped = compiled(LeastInteger(N - c, N, 2, 9))
    assert capped(c=[1, 2, 8, 8.5, 99]).tolist() == [2, 2, 8, 9, 9]
    assert [capped.mp(c=value) for value in (1, 8, 99)] == [2, 8, 9]
    never = compiled(LeastInteger(-1 / N - c, N, 1))
    assert never(c=1) == never.mp(c=1) == inf
    harmonic = compiled(LeastInteger(Sum(1 / (j + 1), (j, 0, N - 1)) - c, N, 1))
    assert harmonic(c=[1.5, 5]).tolist() == [2, 83]


@slow
def test_infinite_sums_in_a_named_distribution():
    visits = Sum(sp.exp(-((j * T / eta) ** k)), (j, 0, oo))
    periods = np.array([1e-3, 1e5])
    assert compiled(visits)(T=periods, eta=1e6, k=2) == close(0.5 + 5e5 * sqrt(pi) / periods)
    half = Root(c - visits, T, 0, oo)
    function = compiled(half, Nonincreasing(visits, T, 0, oo))
    assert function(c=2, eta=1e6, k=1) == close(1e6 * log(2))
    with pytest.raises(DomainError, match="the other way"):
        compiled(c, Nondecreasing(visits, T, 0, oo))(c=1, eta=1, k=2)
    with mpmath.workdps(40):
        assert (
            abs(compiled(visits).mp(T="1e-4", eta=1, k=1, dps=30) * mpmath.expm1("-1e-4") + 1)
            < 1e-30
        )
        powers = compiled(Sum((1 + j) ** -p, (j, 0, oo)))
        assert abs(powers.mp(p="1.5", dps=25) - mpmath.zeta(1.5)) < 1e-24
    assert function.mp(c=2, eta=1e6, k=1, dps=15) == close(1e6 * log(2), 1e-14)


def poisson(mean):
    return sp.exp(-mean) * mean**j / sp.factorial(j)


@pytest.mark.parametrize("far", [300, 5000])
def test_a_sum_keeps_the_second_hump_of_a_mixture(far):
    mean = compiled(Sum(j * (p * poisson(x) + (1 - p) * poisson(y)), (j, 0, oo)))
    for function in (mean, mean.mp):
        assert float(function(x=2, y=far, p=0.9)) == pytest.approx(1.8 + far / 10, rel=1e-10)


@pytest.mark.parametrize("mean", [150, 600])
def test_backorders_whose_terms_overflow(mean):
    backorders = compiled(Sum(sp.Max(j - c, 0) * poisson(x), (j, 0, oo)))
    exact = np.arange(2000) @ stats.poisson.pmf(mean + 6 + np.arange(2000), mean)
    assert backorders(x=mean, c=mean + 6) == pytest.approx(exact, rel=1e-10)


def counts(r):
    return sp.binomial(j + r - 1, j) * p**r * (1 - p) ** j


WHOLE = sp.Symbol("i", integer=True)
MIXED = j * sp.rf(x, j) / sp.factorial(j) * sp.beta(3 + x, 30 + j) / sp.beta(3, 30)
SERIES = {
    "first terms underflow": (counts(x), {"x": 1250, "p": 0.4}, 1),
    "a shape below 1": (j * counts(x), {"x": 0.5, "p": 0.2}, 2),
    "a negative order": (sp.binomial(-x, j) * (-p) ** j, {"x": 2, "p": 0.5}, 4),
    "a fractional order": (sp.binomial(x, j) * p**j, {"x": 2.5, "p": 0.5}, 1.5**2.5),
    "alternating": ((-1) ** j * x**j / sp.factorial(j), {"x": 1}, exp(-1)),
    "a beta function that underflows": (MIXED, {"x": 400}, 6000),
    "one term apart": (
        sp.KroneckerDelta(j, N) * p**j + p**j,
        {"N": 365, "p": 0.999},
        1000 + 0.999**365,
    ),
    "every N-th": (
        sp.Piecewise((2, sp.Eq(sp.Mod(j, N), 0)), (1, True)) * p**j,
        {"N": 365, "p": 0.999},
        1000 + 1 / (1 - 0.999**365),
    ),
}


@pytest.mark.parametrize(("term", "values", "exact"), SERIES.values(), ids=SERIES)
def test_series_that_samples_would_misread(term, values, exact):
    assert compiled(Sum(term, (j, 0, oo)))(**values) == pytest.approx(exact, rel=1e-10)


def test_any_number_of_digits_skips_no_single_term():
    series = compiled(Sum(sp.KroneckerDelta(j, N) * p**j + p**j, (j, 0, oo)))
    assert float(series.mp(N=365, p=0.98, dps=15)) == pytest.approx(50 + 0.98**365, rel=1e-13)


def test_a_sum_that_is_endless_on_both_sides():
    assert compiled(Sum(p ** abs(WHOLE), (WHOLE, -oo, oo)))(p=0.5) == pytest.approx(3, rel=1e-10)


def test_a_function_that_underflows_beside_a_vast_factor_is_not_taken_for_zero():
    series = compiled(Sum(sp.lowergamma(j + 1, x) / sp.factorial(j) * y**j, (j, 0, oo)))
    with pytest.raises(ConvergenceError):
        series(x=3, y=100)


@pytest.mark.parametrize(("last", "end"), [(11, oo), (oo, 11.5 * T)])
def test_an_integral_of_many_bells(last, end):
    bell = sp.exp(-(((t - j * T) / c) ** 2)) / (c * sp.sqrt(sp.pi))
    total = compiled(Integral(Sum(bell, (j, 1, last)), (t, 0, end)))
    assert total(T=8760, c=5) == pytest.approx(11, rel=1e-10)


def test_a_root_past_the_known_ages_is_not_taken_for_infinity():
    period = compiled(Root(T * h(T) - Integral(h(x), (x, 0, T)) - c, T, 0, oo))
    with pytest.raises(ConvergenceError):
        period(c=1e10, X=stats.exponweib(2, 1.5))
