"""The remark on Theorem 2."""

import math

import pytest
import sympy as sp
from scipy import stats as numeric
from sympy import stats

from symrenew.numeric import DomainError, compile_formula
from symrenew.numeric.derman.dp.one_cheap_spare import one_cheap_threshold
from symrenew.symbolic import DerivationError, Root, Standing, derman

a, b, k, t = sp.symbols("a b k t", positive=True)
VALUES = {"C1": 1.5, "C2": 4, "a": 0.8, "b": 2.5, "k": 3.5, "lam1": 2.5, "lam2": 0.4}
SLOW = numeric.expon(scale=2.5).sf
CASES = {
    "exponential": (stats.Exponential("X", b), None, numeric.expon(scale=0.4).sf, SLOW, True),
    "Erlang": (
        stats.Erlang("X", 3, b),
        stats.Erlang("V", 3, a),
        numeric.gamma(3, scale=0.4).sf,
        numeric.gamma(3, scale=1.25).sf,
        False,
    ),
    "Erlang by Lambert's W": (
        stats.Erlang("X", 2, b),
        None,
        numeric.gamma(2, scale=0.4).sf,
        SLOW,
        True,
    ),
    "uniform": (
        stats.Uniform("X", 0, a),
        stats.Uniform("V", 0, b),
        numeric.uniform(0, 0.8).sf,
        numeric.uniform(0, 2.5).sf,
        True,
    ),
    "Weibull": (
        stats.Weibull("X", a, k),
        stats.Weibull("V", b, k),
        numeric.weibull_min(3.5, scale=0.8).sf,
        numeric.weibull_min(3.5, scale=2.5).sf,
        True,
    ),
    "Weibull of two shapes": (
        stats.Weibull("X", 1, 3.5),
        stats.Weibull("V", 3, 2),
        numeric.weibull_min(3.5).sf,
        numeric.weibull_min(2, scale=3).sf,
        False,
    ),
    "gamma": (
        stats.Gamma("X", k, a),
        stats.Gamma("V", k, b),
        numeric.gamma(3.5, scale=0.8).sf,
        numeric.gamma(3.5, scale=2.5).sf,
        False,
    ),
    "hyperexponential": (
        sp.exp(-a * t) / 4 + 3 * sp.exp(-b * t) / 4,
        None,
        lambda x: numeric.expon.sf(0.8 * x) / 4 + 3 * numeric.expon.sf(2.5 * x) / 4,
        SLOW,
        False,
    ),
}


def value(formula, **changed):
    return compile_formula(formula)(**{n: (VALUES | changed)[n] for n in formula.symbols})


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_the_threshold_is_derived_anew_and_matches_the_dp(name):
    first, second, cheap, dear, is_closed = CASES[name]
    formula = derman.t_bar(first, second)
    assert formula.standing is Standing.PROVED
    assert not any("sample points" in step.reason for step in formula.steps)
    assert formula.expr.has(Root) != is_closed
    closed = value(formula)
    on_grid = one_cheap_threshold(1.5, 4, cheap, dear, 1.13 * closed)
    assert closed == pytest.approx(on_grid, rel=1e-6)


@pytest.mark.parametrize("name", ["Erlang", "uniform", "Weibull", "gamma"])
def test_a_longer_lived_cheap_spare_always_goes_first(name):
    assert value(derman.t_bar(*CASES[name][:2]), a=2.5, b=0.8) == math.inf


def test_so_it_does_for_distributions_without_parameters():
    assert value(derman.t_bar(sp.exp(-t), sp.exp(-2 * t))) == math.inf


def test_a_weibull_threshold_scales_with_the_unit_of_time():
    formula = derman.t_bar(*CASES["Weibull"][:2])
    assert value(formula, a=0.8e9, b=2.5e9, k=40) == pytest.approx(1e9 * value(formula, k=40))


def test_fitted_decimals_at_any_scale_are_derived_too():
    first, second = (
        (0.3 * sp.exp(-3.217e-9 * t) + 0.7 * sp.exp(-1.409e-9 * t)),
        sp.exp(-3.71e-10 * t),
    )
    closed = value(derman.t_bar(first, second))
    cheap, dear = (sp.lambdify(t, law) for law in (first, second))
    assert closed == pytest.approx(one_cheap_threshold(1.5, 4, cheap, dear, 2e9), rel=1e-6)


def test_values_for_which_one_crossing_is_not_assured_are_refused():
    with pytest.raises(DomainError, match="lam2 < a"):
        value(derman.t_bar(*CASES["hyperexponential"][:2]), a=0.1)


def test_a_cheap_spare_with_the_heavier_tail_is_refused():
    with pytest.raises(DerivationError, match="single threshold"):
        derman.t_bar(lifetime2=stats.Uniform("V", 0, b))


@pytest.mark.slow
def test_distributions_that_cross_several_times_are_refused_at_the_costs_for_which_they_do():
    mostly_early = 99 * sp.exp(-50 * t) / 100 + sp.exp(-(t**2) / 400) / 100
    formula = derman.t_bar(mostly_early, 999 * sp.exp(-t) / 1000 + sp.exp(-t / 100) / 1000)
    with pytest.raises(DomainError, match="is zero near"):
        compile_formula(formula)(C1=1, C2=2)
