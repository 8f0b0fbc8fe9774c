"""Derivations for any damage law and survival function, against quadrature and the DP."""

import math

import numpy as np
import pytest
import scipy
import sympy as sp
from sympy import stats

from symrenew.numeric import compile_formula, zuckerman
from symrenew.symbolic import DerivationError, Standing
from symrenew.symbolic import zuckerman as derived

x, t, b = sp.symbols("x t b")
half = sp.Rational(1, 2)


class Hyperexponential(scipy.stats.rv_continuous):
    def _sf(self, y):
        return np.exp(-y / 2) / 4 + 3 * np.exp(-2 * y) / 4

    def _cdf(self, y):
        return 1 - self._sf(y)

    def _pdf(self, y):
        return np.exp(-y / 2) / 8 + 3 * np.exp(-2 * y) / 2


LAWS = {
    "exponential": (stats.Exponential("Y", 2), scipy.stats.expon(scale=0.5)),
    "erlang": (stats.Erlang("Y", 3, 2), scipy.stats.gamma(3, scale=0.5)),
    "uniform": (stats.Uniform("Y", 0, 3), scipy.stats.uniform(0, 3)),
    "late uniform": (stats.Uniform("Y", 1, 3), scipy.stats.uniform(1, 2)),
    "weibull": (stats.Weibull("Y", 2, 3 * half), scipy.stats.weibull_min(1.5, scale=2)),
    "gamma": (stats.Gamma("Y", 7 * half / 2, half), scipy.stats.gamma(1.75, scale=0.5)),
    "hyperexponential": (sp.exp(-t / 2) / 4 + 3 * sp.exp(-2 * t) / 4, Hyperexponential(a=0)()),
}


@pytest.mark.parametrize("name", LAWS)
def test_the_probability_to_survive_a_shock_for_each_distribution(name):
    symbolic, law = LAWS[name]
    formula = derived.shock_survival(symbolic)
    assert formula.standing is Standing.PROVED
    assert not formula.expr.has(sp.Integral)
    assert compile_formula(formula)([0.5, 2], L=4) == pytest.approx(law.cdf([3.5, 2]))
    fading = compile_formula(derived.shock_survival(symbolic, sp.exp(-b * x)))
    assert fading(2, b=0.3) == pytest.approx(law.expect(lambda y: math.exp(-0.3 * (2 + y))))


@pytest.mark.parametrize("name", LAWS)
def test_the_mean_life_is_within_its_bound_for_each_distribution(name):
    symbolic, law = LAWS[name]
    bound = float(derived.life_bound(2, symbolic, 4).expr)
    life = 3 / zuckerman.solve_dp(2, law, 4, alpha=0, C=3, K=0, rtol=1e-3).cost
    assert life < bound < 4 * life


def test_the_dp_takes_the_same_sympy_variable():
    symbolic, law = LAWS["erlang"]
    costs = [zuckerman.solve_dp(2, damage, 9, 0.1, 3, 12).cost for damage in (symbolic, law)]
    assert costs[0] == pytest.approx(costs[1])


def test_the_bound_uses_the_exact_renewal_function_for_exponential_damage():
    formula = derived.life_bound(survival=sp.exp(-x))
    expected = (1 + 3 * 2 + 1 / (1 - math.exp(-2))) / 5
    assert compile_formula(formula)(B=2, lam=5, mu=3) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("damage", "survival", "numeric_damage", "numeric_survival"),
    [
        (LAWS["weibull"][0], 9, LAWS["weibull"][1], 9),
        (LAWS["uniform"][0], 9, LAWS["uniform"][1], 9),
        (sp.exp(-t), stats.Uniform("S", 0, 30), scipy.stats.expon(), scipy.stats.uniform(0, 30).sf),
    ],
)
def test_the_dp_replaces_where_the_gain_is_zero(damage, survival, numeric_damage, numeric_survival):
    dp = zuckerman.solve_dp(lambda z: 2 + z, numeric_damage, numeric_survival, 0.1, 3, 12)
    gain = compile_formula(derived.gain_rate(2 + x, damage, survival))
    before, after = gain(dp.threshold * np.array([1 - 1e-6, 1 + 1e-6]), dp.cost, 0.1, 3, 12)
    assert before > 0 > after
    drift = compile_formula(derived.generator_term(2 + x, damage, survival))
    assert drift(dp.threshold, 12) == pytest.approx(-0.1 * (dp.cost + 3))


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ({"survival": 1 - sp.exp(-x)}, r"assumption \(a\)"),
        ({"survival": -2}, "level must be positive"),
        ({"survival": lambda z: 1}, "never fails"),
        ({"damage": 0}, "damage must be positive"),
        ({"damage": stats.Normal("Y", 1, 1)}, "below zero"),
        ({"damage": "exp(-t)"}, "not str"),
        ({"damage": scipy.stats.expon()}, "sympy.stats"),
    ],
)
def test_bad_models_are_named(model, message):
    with pytest.raises(DerivationError, match=message):
        derived.life_bound(**model)


@pytest.mark.parametrize("K", [0, 0.2, 12, 1e6])
def test_the_exponential_limits_minimise_their_costs(K):
    limits = np.linspace(1e-3, 10, 2000)
    best = zuckerman.exponential_limit(10, 2, 0.8, 0.1, 3, K)
    costs = zuckerman.exponential_cost(np.r_[best, limits], 10, 2, 0.8, 0.1, 3, K)
    assert costs.argmin() == 0
    average = zuckerman.exponential_average_limit(10, 0.8, 3, K)
    costs = zuckerman.exponential_average_cost(np.r_[average, limits], 10, 2, 0.8, 3, K)
    assert costs.argmin() == 0
    assert (best == 10) == (average == 10) == (K < 1)
    assert zuckerman.exponential_limit(10, 2, 0.8, 1e-13, 3, K) == pytest.approx(average, rel=1e-11)


def test_average_costs_are_the_limits_of_discounted_ones():
    tiny = 1e-14
    assert tiny * zuckerman.exponential_cost(7, 10, 2, 0.8, tiny, 3, 5) == pytest.approx(
        zuckerman.exponential_average_cost(7, 10, 2, 0.8, 3, 5), rel=1e-12
    )
    assert zuckerman.break_even(9, 2, tiny, 3) == pytest.approx(
        zuckerman.average_break_even(9, 2, 3), rel=1e-12
    )


def test_survival_may_be_the_distribution_of_the_strength():
    strength = scipy.stats.weibull_min(3, scale=8)
    by_distribution, by_function = (
        zuckerman.solve_dp(2, 1, s, 0.1, 3, 9) for s in (strength, strength.sf)
    )
    assert (by_distribution.threshold, by_distribution.cost) == pytest.approx(
        (by_function.threshold, by_function.cost)
    )
