"""Integrals with features that samples would miss, against their closed forms."""

import math

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import stats
from sympy import Integral, Piecewise, exp, log, oo, pi, sqrt

from symrenew.numeric import ConvergenceError, compile_formula
from symrenew.numeric.compiling.balls.precise import Precise
from symrenew.symbolic import Derivation, DerivationError, Root

a, b, k, x, y = sp.symbols("a b k x y", positive=True)
t = sp.Symbol("t", real=True)
R = sp.Function("R")
slow = pytest.mark.slow


def compiled(expr):
    return compile_formula(Derivation().result("v", expr, (a, b, k)))


def bell(u):
    return exp(-(((u - a) / b) ** 2))


def everywhere(integrand):
    return Integral(integrand, (x, 0, oo))


WEIBULL = k * (x / a) ** k * exp(-((x / a) ** k)) / x
CASES = {
    "narrow law": (everywhere(x * WEIBULL), a * sp.gamma(1 + 1 / k), (3, 1, 1e5)),
    "second hump": (everywhere(exp(-x) + bell(x)), 1 + b * sqrt(pi), (100, 1, 1)),
    "narrow law in a mixture": (everywhere(WEIBULL + exp(-x / b) / b), 2, (3e6, 1e7, 1e5)),
    "cliff": (everywhere(exp(-((x / a) ** k))), a * sp.gamma(1 + 1 / k), (1e-30, 1, 1e7)),
    "wide law": (everywhere(exp(-((x / a) ** k))), a * sp.gamma(1 + 1 / k), (1e6, 1, 0.05)),
    "faint spike": (everywhere(exp(-x) + bell(x) / k), 1 + b * sqrt(pi) / k, (5, 1e-6, 1e4)),
    "far spike": (everywhere(exp(-x) + bell(x)), 1 + b * sqrt(pi), (1e30, 1e22, 1)),
    "dip": (Integral(1 - bell(x), (x, 0, k)), k - b * sqrt(pi), (7, 1e-5, 20)),
    "whole line": (
        Integral(bell(t) + bell(-3 * t), (t, -oo, oo)),
        4 * b * sqrt(pi) / 3,
        (1e4, 0.1, 1),
    ),
    "reversed": (Integral(bell(x), (x, k, 0)), -b * sqrt(pi), (1, 1e-3, 1e9)),
    "Lorentz": (everywhere(b / ((x - a) ** 2 + b**2)), pi / 2 + sp.atan(a / b), (1e3, 1e-6, 1)),
    "lognormal": (everywhere(bell(log(x)) / x), b * sqrt(pi), (40, 1e-4, 1)),
    "log-logistic": (everywhere(k * x ** (k - 1) / (1 + x**k) ** 2), 1, (1, 1, 300)),
    "Gompertz": (everywhere(a * exp(b * x - a / b * (exp(b * x) - 1))), 1, (1e-9, 1e-3, 1)),
    "gamma": (everywhere(x ** (k - 1) * exp(-x) / sp.gamma(k)), 1, (1, 1, 2000)),
    "gamma survival": (everywhere(1 - sp.lowergamma(k, x / a) / sp.gamma(k)), k * a, (1e6, 1, 2.5)),
    "normal survival": (everywhere(1 - sp.erf((x - a) / b)), 2 * a, (1e4, 1e-2, 1)),
    "two steps": (everywhere(sp.erf((x - a) / b) - sp.erf((x - k) / b)), 2 * (k - a), (8, 1e-3, 9)),
    "sech": (everywhere(1 / sp.cosh((x - a) / b)), pi * b, (50, 1e-3, 1)),
    "Bessel": (everywhere(exp(-x - a) * sp.besseli(0, 2 * sqrt(a * x))), 1, (3, 1, 1)),
    "window": (
        everywhere(Piecewise((1, (x > a) & (x < b)), (0, True)) + exp(-x)),
        1 + b - a,
        (7, 7.001, 1),
    ),
    "kink": (everywhere(exp(-abs(x - a) / b)), b * (2 - exp(-a / b)), (3, 0.7, 1)),
    "tent": (everywhere(sp.Max(0, b - abs(x - a))), b**2, (30, 0.01, 1)),
    "stairs": (everywhere(sp.floor(x) * exp(-a * x)), 1 / (a * (exp(a) - 1)), (9, 1, 1)),
    "poles at the ends": (
        Integral(x ** (a - 1) * (1 - x / k) ** (b - 1), (x, 0, k)),
        k**a * sp.beta(a, b),
        (0.1, 0.3, 3),
    ),
    "Kumaraswamy": (
        Integral(x ** (a - 1) * (1 - x**a) ** (b - 1), (x, 0, 1)),
        1 / (a * b),
        (2.5, 0.5, 1),
    ),
    "pole at the start": (
        Integral(exp(-x) / sqrt(x - a), (x, a, oo)),
        sqrt(pi) * exp(-a),
        (2, 1, 1),
    ),
    "old unit": (
        Integral(exp((b / a) ** k - (x / a) ** k), (x, b, oo)),
        a * exp((b / a) ** k) * sp.uppergamma(1 / k, (b / a) ** k) / k,
        (100, 200, 10),
    ),
    "heavy tail with a log": (Integral(log(x) / x**k, (x, 1, oo)), 1 / (k - 1) ** 2, (1, 1, 1.25)),
    "damped wave": (everywhere(exp(-x) * sp.cos(a * x)), 1 / (1 + a**2), (20, 1, 1)),
    "removable": (everywhere(x / (exp(x) - 1)), pi**2 / 6, (1, 1, 1)),
    "cancelling": (everywhere(exp(-x) - exp(-x * (1 + a))), a / (1 + a), (1e-25, 1, 1)),
    "periodic peaks": (
        Integral(exp(k * (sp.cos(x) - 1)), (x, pi, 5 * pi)),
        4 * pi * sp.besseli(0, k) * exp(-k),
        (1, 1, 1e6),
    ),
    "parallel units": (everywhere(1 - (1 - exp(-x / a)) ** 3), 11 * a / 6, (1e6, 1, 1)),
    "unlike units": (
        everywhere(1 - (1 - exp(-x / a)) * (1 - exp(-x / b))),
        a + b - a * b / (a + b),
        (1e6, 3, 1),
    ),
    "any number of units": (everywhere(1 - (1 - exp(-x)) ** k), sp.harmonic(k), (1, 1, 2.5)),
    "two Lomax units": (
        everywhere(1 - (1 - (1 + x) ** -k) ** 2),
        2 / (k - 1) - 1 / (2 * k - 1),
        (1, 1, 1.5),
    ),
    "one less a share": (everywhere(1 - x**k / (1 + x**k)), pi / k / sp.sin(pi / k), (1, 1, 2.5)),
    "Frechet": (everywhere(1 - exp(-((x / a) ** -k))), a * sp.gamma(1 - 1 / k), (1e4, 1, 3)),
    "two normal units": (
        everywhere(1 - (1 + sp.erf((x - a) / b)) ** 2 / 4),
        a + b / sqrt(2 * pi),
        (100, 5, 1),
    ),
    "lognormal survival": (
        everywhere(sp.erfc((log(x) - a) / b) / 2),
        exp(a + b**2 / 4),
        (14, 1.5, 1),
    ),
    "softplus": (everywhere(log(1 + exp(-x / a))), a * pi**2 / 12, (7, 1, 1)),
    "Gumbel": (Integral(exp(t - exp(t)), (t, -oo, oo)), 1, (1, 1, 1)),
    "moment function": (everywhere(exp(a * x) * exp(-b * x)), 1 / (b - a), (0.999, 1, 1)),
    "Frullani": (everywhere((exp(-a * x) - exp(-b * x)) / x), log(b / a), (1e-6, 3e-6, 1)),
    "0/0 twice over": (everywhere((1 - exp(-x) - x * exp(-x)) / x**2), 1, (1, 1, 1)),
    "0/0 below": (everywhere(x / (exp(2 * x) - exp(x))), pi**2 / 6 - 1, (1, 1, 1)),
    "vast scale": (everywhere(exp(-x / a)), a, (1e250, 1, 1)),
}
PLAIN = ("narrow law", "second hump")


@pytest.mark.parametrize("name", [n if n in PLAIN else pytest.param(n, marks=slow) for n in CASES])
def test_no_feature_is_missed(name):
    integral, closed, point = CASES[name]
    numbers = {symbol: sp.Float(v, 60) for symbol, v in zip((a, b, k), point, strict=True)}
    exact, f = sp.S(closed).xreplace(numbers).evalf(40), compiled(integral)
    assert f(*point) == pytest.approx(float(exact), rel=1e-13, abs=0)
    assert abs(sp.Float(f.mp(*point, dps=20), 40) / exact - 1) < 1e-20


def general(expr):
    derivation = Derivation()
    derivation.lifetime(R(y))
    return compile_formula(derivation.result("v", expr, (a, b, k)))


def exact_value(name):
    _, closed, point = CASES[name]
    numbers = {symbol: sp.Float(v, 60) for symbol, v in zip((a, b, k), point, strict=True)}
    return float(sp.S(closed).xreplace(numbers).evalf(40))


@pytest.mark.parametrize("name", [n if n in PLAIN else pytest.param(n, marks=slow) for n in CASES])
def test_none_is_missed_beside_a_series_or_a_general_distribution(name):
    (integral, _, point), n = CASES[name], sp.Symbol("n", integer=True)
    exact = pytest.approx(exact_value(name), rel=1e-12, abs=0)
    assert compiled(integral * sp.Sum(2**-n, (n, 1, oo)))(*point) == exact
    assert general(integral * everywhere(R(x)))(*point, stats.expon()) == exact


TOO_SLOWLY_DECAYING = ("heavy tail with a log", "two Lomax units")
CANCELLING = (
    "two steps",
    "cancelling",
    "parallel units",
    "unlike units",
    "any number of units",
    "one less a share",
    "two normal units",
)


@pytest.mark.parametrize(
    "name",
    [
        n if n in PLAIN else pytest.param(n, marks=slow)
        for n in CASES
        if n not in TOO_SLOWLY_DECAYING
    ],
)
def test_none_is_missed_under_a_general_distribution(name):
    """The life is so long that its survival function is 1 wherever the integrand counts."""
    integral, _, point = CASES[name]
    f = general(Integral(integral.function * R(abs(integral.variables[0])), *integral.limits))
    life = stats.expon(scale=1e15 * max(*point, 1e35 * (name in ("wide law", "lognormal"))))
    if name in CANCELLING:
        with pytest.raises(ConvergenceError, match="known only to within"):
            f(*point, life)
    else:
        assert f(*point, life) == pytest.approx(exact_value(name), rel=1e-9, abs=0)


def test_a_range_may_start_where_the_survival_function_has_underflowed():
    found = general(Integral(R(x) / R(b), (x, b, oo)))(1, 30, 1, stats.weibull_min(3))
    exact = mpmath.exp(27000) * mpmath.gammainc(mpmath.mpf(1) / 3, 27000) / 3
    assert found == pytest.approx(float(exact), rel=1e-9)


def test_arrays_of_narrow_peaks_stay_in_floats(monkeypatch):
    monkeypatch.setattr(Precise, "value", lambda *_: pytest.fail("one by one"))
    draw = np.random.default_rng(0).uniform
    place, shape = 10 ** draw(-9, 9, 60), 10 ** draw(-0.5, 6, 60)
    width = place * 10 ** draw(-8, -1.5, 60)
    found = compiled(everywhere(WEIBULL + bell(x) / b))(place, width, shape)
    np.testing.assert_allclose(found, 1 + math.sqrt(math.pi), rtol=1e-13)


@slow
@pytest.mark.parametrize("integrand", [1 / (x - a) ** 2 * exp(-x), sp.sin(x) / x, x * sp.sin(x)])
def test_an_error_that_cannot_be_bounded_is_refused(integrand):
    with pytest.raises(ConvergenceError, match="cannot be bounded"):
        compiled(everywhere(integrand))(3, 1, 1)


@slow
def test_divergence_has_its_sign():
    for integrand, limit in ((exp(-x) / x, math.inf), (-exp(x), -math.inf), (log(2 + x), math.inf)):
        f = compiled(everywhere(integrand))
        assert f(1, 1, 1) == f.mp(1, 1, 1, dps=15) == limit


@slow
def test_an_integral_that_is_zero():
    f = compiled(Integral((x - a) * exp(-x / a), (x, 0, oo)))
    assert f(3, 1, 1) == f.mp("1/3", 1, 1, dps=15) == 0


@slow
def test_solvers_inside_one_another():
    twice = compiled(Integral(exp(-x * y / a), (y, 0, x), (x, 0, b)))
    expected = mpmath.quad(lambda u: -2 * mpmath.expm1(-u * u / 2) / u, [0, 1, 3])
    assert twice(2, 3, 1) == pytest.approx(float(expected), rel=1e-13)
    median = compiled(Root(Integral(WEIBULL, (x, 0, y)) - sp.S.Half, y, 0, oo))
    expected = 1e6 * math.log(2) ** (1 / 40)
    assert [median(1e6, 1, 40), median.mp(1e6, 1, 40, dps=15)] == pytest.approx(
        [expected] * 2, 1e-13
    )
    i, n = sp.symbols("i n", integer=True, nonnegative=True)
    erlang = everywhere(exp(-x / a) * sp.Sum((x / a) ** i / sp.factorial(i), (i, 0, n - 1)))
    mean = compile_formula(Derivation().result("v", erlang, (a, n)))
    assert mean(2, [1, 4]).tolist() == pytest.approx([2, 8], rel=1e-13)


@slow
def test_mixtures_of_distributions_at_random_scales():
    draw, count = np.random.default_rng(1).uniform, 150
    scale = 10 ** draw(-20, 20, count)
    laws = {
        "Weibull": WEIBULL,
        "log-logistic": k * (x / a) ** k / x / (1 + (x / a) ** k) ** 2,
        "lognormal": k * exp(-((k * log(x / a)) ** 2)) / (x * sqrt(pi)),
    }
    for name, density in laws.items():
        shape = 10 ** draw(-0.5, 1.2 if name == "log-logistic" else 6, count)
        point = scale * 10 ** draw(-6, 6, count), scale, shape
        found = compiled(everywhere(density / 10**9 + exp(-x / b) / b))(*point)
        np.testing.assert_allclose(found, 1 + 1e-9, rtol=1e-13, err_msg=name)


@slow
def test_limits_that_are_not_binary_numbers():
    f = compiled(Integral((a - x) ** k, (x, b, a)))
    with mpmath.workdps(40):
        for near, gap in (("1/7", mpmath.mpf(4) / 21), ("0." + "3" * 60, mpmath.mpf("1e-60") / 3)):
            assert abs(f.mp("1/3", near, 1.5, dps=20) * 2.5 / gap**2.5 - 1) < 1e-20


def weibull(u):
    return WEIBULL.subs(x, u)


def peak(u):
    return bell(u) / (b * sqrt(pi))


def of_y(integrand, lower=0, upper=oo):
    return Integral(integrand, (y, lower, upper))


j = sp.Symbol("j", integer=True, positive=True)
BOX = Piecewise((1 / b, sp.And(x > a, x < a + b)), (0, True))
NESTED = {
    "a factor": (of_y(peak(x) * x * exp(-x * y)), (7.3, 1e-4, 1)),
    "a narrow law": (of_y(weibull(x) * x * exp(-x * y)), (1e6, 1, 1e5)),
    "two narrow laws": (of_y(weibull(x) * weibull(y)), (3, 1, 2e3)),
    "one exponent": (of_y(exp(-(((x - a) / b) ** 2) - y)) / (b * sqrt(pi)), (7.3, 1e-4, 1)),
    "a box": (of_y(BOX * x * exp(-x * y)), (7.25, 2**-10, 1)),
    "a window": (of_y(peak(y), x, x + b) / b, (7.3, 1e-3, 1)),
    "a convolution": (of_y(peak(y) * peak(x - y), 0, x), (7.3, 1e-4, 1)),
    "of narrow laws": (of_y(weibull(y) * weibull(x - y), 0, x), (7.3, 1, 2e3)),
    "of broad laws": (of_y(weibull(y) * weibull(x - y), 0, x), (7.3, 1, 2.5)),
    "a kink": (
        of_y(sp.Min(x, y) * weibull(x) * exp(-y / b) / (1 - exp(-x / b))) / b**2,
        (3, 1, 2.5),
    ),
    "a power": (of_y((1 + x / a + y / b) ** -k) * (k - 1) * (k - 2) / (a * b), (1e6, 1e6, 4.5)),
    "a mixture": (sp.Sum(peak(x / j) / (3 * j), (j, 1, 3)), (7.3, 1e-4, 1)),
}


@pytest.mark.parametrize(
    "name", [n if n == "a window" else pytest.param(n, marks=slow) for n in NESTED]
)
def test_no_peak_hides_in_an_inner_integral_or_sum(name):
    density, point = NESTED[name]
    assert compiled(everywhere(exp(-x) + density))(*point) == pytest.approx(2, rel=1e-9)


@slow
def test_a_double_integral_that_underflows_at_both_ends():
    f = compiled(everywhere(of_y(sp.Min(x, y) * weibull(x) * exp(-y / b))))
    exact = mpmath.quad(lambda u: mpmath.exp(-u - (u / 3) ** 2.5), [0, 3, 20])
    assert f(3, 1, 2.5) == pytest.approx(float(exact), rel=1e-9)


def test_a_jump_that_moves_adds_to_a_sensitivity():
    cost = compiled(everywhere(Piecewise((5, x < b), (1, True)) * WEIBULL))
    density = float(WEIBULL.subs({x: 800, a: 1000, k: 2}))
    assert cost.diff("b")(1000, 800, 2) == pytest.approx(4 * density, rel=1e-12)
    with pytest.raises(DerivationError, match="split the integral"):
        compiled(everywhere(Piecewise((5, sp.sin(x) < b), (1, True)) * exp(-x))).diff("b")


INDEX = sp.Symbol("n", integer=True, nonnegative=True)


@slow
@pytest.mark.parametrize(
    ("hump", "total"),
    [
        (1 / (1 + (INDEX - a) ** 2) ** 8, math.fsum((1 + n * n) ** -8 for n in range(-99, 100))),
        (exp(-((INDEX - a) ** 2)), math.fsum(math.exp(-n * n) for n in range(-9, 10))),
        (exp(-a) * a**INDEX / sp.factorial(INDEX), 1),
        (Piecewise((1, sp.Eq(INDEX, a)), (0, True)), 1),
    ],
)
def test_a_series_has_a_far_second_hump(hump, total):
    found = compiled(sp.Sum(2**-INDEX + hump, (INDEX, 0, oo)))(5000, 1, 1)
    assert found == pytest.approx(2 + total, rel=1e-10)


@slow
@pytest.mark.parametrize("power", [2, 3, 8])
def test_the_flanks_of_a_narrow_rational_peak_under_a_general_distribution(power):
    f = general(everywhere(R(x) / (1 + ((x - a) / b) ** 2) ** power))
    exact = 1e-2 * math.sqrt(math.pi) * math.gamma(power - 0.5) / math.gamma(power)
    assert f(1e4, 1e-2, 1, stats.uniform(1e9, 1)) == pytest.approx(exact, rel=1e-9)
