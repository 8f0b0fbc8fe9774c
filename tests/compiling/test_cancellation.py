"""Formulas that cancel: at single points, and on sweeps too long to be done one by one."""

import math

import mpmath
import numpy as np
import pytest
import sympy as sp
from mpmath import mp
from sympy import exp, log, sqrt

from symrenew.numeric import ConvergenceError, DomainError, compile_formula
from symrenew.numeric.calculus.double_double import BITS, DoubleDouble
from symrenew.numeric.compiling.balls.precise import Precise
from symrenew.numeric.compiling.double_double.backend import DOUBLE_DOUBLE
from symrenew.numeric.compiling.floats.refining import Refiner
from symrenew.symbolic import Derivation, Root

a, b, x = sp.symbols("a b x", positive=True)
slow = pytest.mark.slow


def compiled(expr, given=(), **options):
    return compile_formula(Derivation(given=given).result("v", expr, (a, b), **options))


def relative_error(value, expr, point, digits):
    """Against mpmath at a precision that is fixed, and ample."""
    with mpmath.workdps(digits):
        return abs(value / sp.lambdify((a, b), expr, "mpmath")(*map(mp.mpf, point)) - 1)


@pytest.mark.parametrize(
    ("expr", "point", "digits"),
    [
        (log(3 + exp(-a)) - log(3), (5000, 1), 2300),
        (log(3 + exp(-a)) - log(3) + exp(-2 * a), (200, 1), 300),
        (1 - sp.erf(a), (40, 1), 800),
        (sp.gamma(b) - sp.lowergamma(b, a), (1500, 2.5), 750),
        (1 / (sqrt(a + exp(-a)) - sqrt(a)), (600, 1), 400),
        (sp.Piecewise((a, sp.tanh(a) < 1), (b, True)), (600, 1), 600),
    ],
)
def test_a_tiny_difference_is_found(expr, point, digits):
    assert relative_error(compiled(expr).mp(*point, dps=30), expr, point, digits) < 1e-30


def test_a_stable_form_that_cancels_to_zero_is_not_believed():
    f = compiled(sqrt(1 + a) - 1, stable=lambda e: e)
    assert [f(1e-30, 1), f([1e-30], 1)[0]] == pytest.approx([5e-31] * 2, rel=1e-13, abs=0)


def test_cancellation_among_constants_and_in_conditions():
    f = compiled(a * (log(3 + exp(-100)) - log(3)))
    assert f(3, 1) == pytest.approx(math.exp(-100), rel=1e-13, abs=0)
    assert compiled(a, given=[1 - exp(-a) > b])(1e-20, 1e-21) == 1e-20


@slow
def test_what_cannot_be_told_from_zero_is_refused_or_underflows():
    f = compiled(sp.atan(3 + exp(-a)) - sp.atan(3))
    assert f(1e5, 1) == 0
    with pytest.raises(ConvergenceError, match="could not be shown to be 0"):
        f.mp(1e5, 1)
    assert compiled(sp.gamma(a + 1) - a * sp.gamma(a)).mp("1/3", 1) == 0


def test_a_sum_to_a_limit_that_is_not_whole_is_refused():
    i = sp.Symbol("i", integer=True)
    with pytest.raises(DomainError, match="no real value"):
        compiled(sp.Sum(b**i, (i, 0, a)))(1.5, 2)


def check_sweep(expr, smallest):
    generator = np.random.default_rng(0)
    points = 10 ** generator.uniform(smallest, -0.5, 3000), generator.uniform(1, 2, 3000)
    values = compiled(expr)(*points)
    reference = sp.lambdify((a, b), expr, "mpmath")
    with mpmath.workdps(40 - 4 * smallest):
        exact = [float(reference(mp.mpf(p), mp.mpf(q))) for p, q in np.transpose(points)[::100]]
    np.testing.assert_allclose(values[::100], exact, rtol=1e-13)


@pytest.mark.parametrize(
    "expr",
    [
        (-log(1 - a * b / 2) / a).diff(a),
        pytest.param((-log(1 - a * b / 2) / a).diff(a, 2), marks=slow),
        pytest.param((-log(2 - sqrt(1 + a * b)) / a).diff(a), marks=slow),
        pytest.param(((1 - exp(-a * b)) / a).diff(a) * exp(-9 * b), marks=slow),
        pytest.param(a * b / 2 - sp.S(1) / 4 + exp(-2 * a * b) / 4, marks=slow),
        pytest.param(((1 + a) ** b - 1 - a * b) + a**2, marks=slow),
        pytest.param(
            sp.Piecewise((a - sp.sin(a), b < 1.5), (exp(a) - exp(a / 3), True)), marks=slow
        ),
    ],
)
def test_a_sweep_may_lose_any_number_of_digits(expr):
    check_sweep(expr, -40)


@pytest.mark.parametrize(
    "expr",
    [
        log(b + a) - log(b),
        pytest.param(sp.atan(b + a) - sp.atan(b), marks=slow),
        pytest.param(sp.lowergamma(b, b + a) - sp.lowergamma(b, b), marks=slow),
        pytest.param(sp.digamma(b + a) - sp.digamma(b), marks=slow),
        pytest.param(sp.erf(b + a) - sp.erf(b), marks=slow),
        pytest.param((b + a) ** b - b**b, marks=slow),
        pytest.param(sp.gamma(b + 2 + a) - sp.gamma(b + 2), marks=slow),
        pytest.param(sp.Sum(1 / (b + x) - 1 / (a + b + x), (x, 1, 5)), marks=slow),
    ],
)
def test_twelve_lost_digits_need_no_more_than_double_double(expr, monkeypatch):
    monkeypatch.setattr(Precise, "value", lambda *_: pytest.fail("one by one"))
    check_sweep(expr, -12)


@slow
def test_a_root_that_cancels_is_done_in_double_double_floats(monkeypatch):
    monkeypatch.setattr(Precise, "value", lambda *_: pytest.fail("one by one"))
    sizes = np.logspace(-12, -1, 1000)
    f = compiled(Root(log(b + x) - log(b) - a, x, 0, sp.oo))
    np.testing.assert_allclose(f(sizes, 3), 3 * np.expm1(sizes), rtol=1e-13)
    np.testing.assert_allclose(f.diff("b")(sizes, 3), np.expm1(sizes), rtol=1e-13)


def test_a_few_points_prepare_nothing(monkeypatch):
    monkeypatch.setattr(Refiner, "refine", lambda *_: pytest.fail("prepared"))
    assert compiled(log(b + a) - log(b))([1e-20] * 5, 2) == pytest.approx(5e-21, rel=1e-13, abs=0)


@pytest.mark.parametrize(
    "name", ["exp", "expm1", "log", "log1p", "sin", "cos", "atan", "sinh", "tanh"]
)
def test_double_double_functions_keep_their_bits(name):
    generator = np.random.default_rng(0)
    high = np.r_[10 ** generator.uniform(-20, 2.5, 60), -generator.uniform(0, 1, 20), 1 + 1e-9]
    high = np.abs(high) if name == "log" else high
    low = high * generator.uniform(-1e-17, 1e-17, high.size)
    found = DOUBLE_DOUBLE.function(type(name, (), {}))(DoubleDouble(high, low))
    with mpmath.workdps(60):
        for row in zip(high, low, found.high, found.low, strict=True):
            argument, value = mp.fadd(*row[:2]), mp.fadd(*row[2:])
            exact = getattr(mp, name)(argument)
            reduced = abs(argument) / 16 * (1 if name in ("sin", "cos") else abs(exact))
            assert abs(value - exact) < (4 * abs(exact) + reduced) / 2**BITS, argument


@pytest.mark.slow
def test_double_double_gamma_functions_keep_their_bits():
    sizes = np.logspace(-9, 2.1, 25)
    cases = [(sp.gamma, (), mp.gamma), (sp.loggamma, (), mp.loggamma)]
    cases += [(sp.polygamma, (n,), mp.psi) for n in (0, 1, 3)]
    cases += [(sp.lowergamma, (s,), lambda s, u: mp.gammainc(s, 0, u)) for s in (0.01, 7.3)]
    for function, order, theirs in cases:
        found = DOUBLE_DOUBLE.function(function)(*order, DoubleDouble(sizes))
        with mpmath.workdps(60):
            for size, high, low in zip(sizes, found.high, found.low, strict=True):
                exact = theirs(*order, size)
                bound = (16 + size) * abs(exact) + 16 * (function in (sp.loggamma, sp.polygamma))
                assert abs(mp.fadd(high, low) - exact) < bound / 2**BITS, (function, size)
