"""What the paper states for any lifetime, derived anew and set beside the dynamic program."""

import math

import numpy as np
import pytest
import scipy
import sympy as sp
from sympy import stats

from symrenew.numeric import compile_formula, namekata
from symrenew.symbolic import DerivationError, Standing
from symrenew.symbolic import namekata as derived

a, k, t = sp.symbols("a k t", positive=True)
K, L, C = 0.02, 1.6, 3
NUMBERS = {"K": K, "L": L, "C": C, "a": 1.5, "k": 1.75}

LAWS = {
    "Erlang": lambda a, k: stats.Erlang("T", 2, a),
    "uniform": lambda a, k: stats.Uniform("T", 0, a),
    "Weibull": lambda a, k: stats.Weibull("T", a, k),
    "gamma": lambda a, k: stats.Gamma("T", k, a / 3),
    "hyperexponential": lambda a, k: sp.exp(-a * t) / 4 + 3 * sp.exp(-k * t / 2) / 4,
}


class Hyperexponential(scipy.stats.rv_continuous):
    def _cdf(self, x):
        return 1 - np.exp(-1.5 * x) / 4 - 3 * np.exp(-0.875 * x) / 4

    def _pdf(self, x):
        return 1.5 * np.exp(-1.5 * x) / 4 + 2.625 * np.exp(-0.875 * x) / 4


IN_SCIPY = {
    "Erlang": scipy.stats.gamma(2, scale=1 / 1.5),
    "uniform": scipy.stats.uniform(0, 1.5),
    "Weibull": scipy.stats.weibull_min(1.75, scale=1.5),
    "gamma": scipy.stats.gamma(1.75, scale=0.5),
    "hyperexponential": Hyperexponential(a=0)(),
}


def value(derivation, law, **more):
    formula = derivation(lifetime=law)
    assert formula.standing is Standing.PROVED
    numbers = {**NUMBERS, **more}
    return compile_formula(formula)(**{name: numbers[name] for name in formula.symbols})


def tie_with_leaving(policy, units):
    return scipy.optimize.brentq(lambda x: policy.cost(x, units) - C * x, 0.1, 3, xtol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("name", LAWS)
def test_thresholds_and_limits_with_symbolic_parameters(name):
    law, policy = LAWS[name](a, k), namekata.solve_dp(K, L, C, IN_SCIPY[name], 40, 2)
    first, second = value(derived.x1_star, law), value(derived.x2_star, law)
    assert first == pytest.approx(policy.rule(1).thresholds[0], rel=1e-6)
    assert second == pytest.approx(tie_with_leaving(policy, 2), rel=1e-6)
    assert value(derived.v_n, law, n=2) == pytest.approx(policy.value(40) - C * 40, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Erlang", "uniform", "Weibull"])
def test_h_and_v1_with_numeric_parameters(name):
    law = LAWS[name](1.5, 1.75)
    one, two = (namekata.solve_dp(K, L, C, IN_SCIPY[name], 30, n) for n in (1, 2))
    for x in (1.3, 2.5):
        assert value(derived.h, law, x=x) + two.cost(x, 2) == pytest.approx(
            two.cost(x, 1), rel=1e-6
        )
        assert value(derived.V1, law, x=x) == pytest.approx(one.value(x), rel=1e-6)
    assert value(derived.h_limit, law) == pytest.approx(two.cost(30, 1) - two.cost(30, 2), rel=1e-6)


@pytest.mark.parametrize("name", LAWS)
def test_the_transform_is_the_integral_of_the_survival_function(name):
    survival = IN_SCIPY[name].sf
    expected, _ = scipy.integrate.quad(survival, 1.2, 50, points=[1.5], epsabs=1e-13)
    assert value(derived.T_F, LAWS[name](a, k), x=1.2) == pytest.approx(expected, rel=1e-9)


def test_three_units_with_failures_that_start_late():
    law = stats.Uniform("T", 0.25, 1)
    policy = namekata.solve_dp(K, L, C, law, 3, 3, m=3)
    assert value(derived.xj_star, law) == pytest.approx(tie_with_leaving(policy, 3), rel=1e-6)


def test_three_exponential_units():
    policy = namekata.solve_dp(K, L, C, scipy.stats.expon(scale=0.5), 3, 3, m=3)
    assert value(derived.xj_star, None, lam=2) == pytest.approx(policy.thresholds[0], rel=1e-6)


def test_closed_forms_are_found_where_they_exist():
    assert derived.x1_star(lifetime=LAWS["Erlang"](a, k)).expr.has(sp.LambertW)
    uniform = derived.x1_star(lifetime=LAWS["uniform"](a, k))
    point = dict(zip(uniform.parameters, (1, 2, 4, 2), strict=True))
    assert sp.simplify(uniform.expr.subs(point)) == 1


def test_a_unit_that_never_pays_has_an_infinite_threshold():
    assert value(derived.x1_star, LAWS["Weibull"](a, k), L=5) == math.inf


def test_a_parameter_may_not_take_a_letter_of_the_model():
    with pytest.raises(DerivationError, match="already uses the name C"):
        derived.x1_star(lifetime=stats.Exponential("T", sp.Symbol("C", positive=True)))
