"""Each derivation for each family, compiled and set beside the numeric solvers."""

from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from scipy import stats
from sympy import stats as laws

from symrenew.numeric import DomainError, Verdict, compare, compile_formula
from symrenew.numeric import textbook as numeric
from symrenew.numeric.textbook.checks import formulas as checks
from symrenew.symbolic import DerivationError, Root, Standing, textbook

a, b, t = sp.symbols("a b t", positive=True)
exponential = stats.make_distribution(stats.expon)()
LAWS = {
    "exponential": (laws.Exponential("X", a), {"a": 0.3}, stats.expon(scale=1 / 0.3)),
    "erlang 2": (laws.Erlang("X", 2, a), {"a": 0.3}, stats.gamma(2, scale=1 / 0.3)),
    "erlang 3": (laws.Erlang("X", 3, a), {"a": 0.3}, stats.gamma(3, scale=1 / 0.3)),
    "uniform": (laws.Uniform("X", 0, b), {"b": 7}, stats.uniform(0, 7)),
    "late uniform": (laws.Uniform("X", 1, 9), {}, stats.uniform(1, 8)),
    "weibull": (laws.Weibull("X", a, b), {"a": 6, "b": 2.5}, stats.weibull_min(2.5, scale=6)),
    "gamma": (laws.Gamma("X", a, b), {"a": 3.5, "b": 2}, stats.gamma(3.5, scale=2)),
    "hyperexponential": (
        (sp.exp(-a * t) + 3 * sp.exp(-b * t)) / 4,
        {"a": 0.1, "b": 0.5},
        stats.Mixture([10 * exponential, 2 * exponential], weights=[0.25, 0.75]),
    ),
}
RATIONAL = ("exponential", "erlang 2", "erlang 3", "hyperexponential")


def value(derive, name, **given):
    law, parameters, _ = LAWS[name]
    formula = derive(lifetime=law)
    assert formula.standing is Standing.PROVED
    return compile_formula(formula)(**given, **parameters)


def close(expected):
    return pytest.approx(expected, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("name", LAWS)
def test_age_replacement(name):
    solved = numeric.age_replacement(LAWS[name][2], 2, 11)
    assert value(textbook.optimal_age, name, cp=2, cf=11) == close(solved.age)
    assert value(textbook.age_cost, name, T=3, cp=2, cf=11) == close(solved.cost_at(3))
    assert value(textbook.run_to_failure_cost, name, cf=11) == close(solved.run_to_failure)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in LAWS if name not in ("erlang 3", "uniform")])
def test_discounted_age_replacement(name):
    solved, given = numeric.age_replacement(LAWS[name][2], 2, 11, 0.07), {"cf": 11, "alpha": 0.07}
    assert value(textbook.optimal_discounted_age, name, cp=2, **given) == close(solved.age)
    assert value(textbook.discounted_age_cost, name, T=3, cp=2, **given) == close(solved.cost_at(3))
    unplanned = value(textbook.discounted_run_to_failure_cost, name, **given)
    assert unplanned == close(solved.run_to_failure)


@pytest.mark.slow
@pytest.mark.parametrize("name", LAWS)
def test_minimal_repair(name):
    solved = numeric.minimal_repair(LAWS[name][2], 2, 1.5)
    assert value(textbook.optimal_repair_period, name, cp=2, cr=1.5) == close(solved.age)
    assert value(textbook.repair_cost, name, T=3, cp=2, cr=1.5) == close(solved.cost_at(3))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "alpha", "ratios"),
    [
        ("exponential", 0, ()),
        ("Gompertz", 0, ()),
        ("uniform", 0, (0.9, 1.3)),
        ("late uniform", 0, (1.3,)),
        ("late exponential", 0, (1.5, 3.5)),
        ("Erlang", checks.ALPHA, (2.3, 2.9)),
        ("late uniform", checks.ALPHA, (2,)),
    ],
)
def test_the_best_age_on_both_sides_of_its_border_against_the_dp(name, alpha, ratios):
    found = [checks.optimal_age_for(name, alpha, ratios), *checks.age_costs_for(name, alpha)]
    assert {check.verdict for check in found} == {Verdict.OK}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Erlang", "Gompertz", "bathtub", "late uniform"])
def test_the_best_repair_period_against_the_dp(name):
    assert {check.verdict for check in checks.repair_period_for(name)} == {Verdict.OK}


@pytest.mark.slow
@pytest.mark.parametrize("name", RATIONAL)
def test_block_replacement(name):
    law = LAWS[name][2]
    solved = numeric.block_replacement(law, 2, [11, 5])
    assert value(textbook.optimal_block_period, name, cp=2, cf=[11, 5]) == close(solved.age)
    counts = numeric.renewal_function(law, [3, 40])
    assert value(textbook.renewal_function, name, t=[3, 40]) == close(counts)
    assert value(textbook.block_cost, name, T=3, cp=2, cf=11) == close((2 + 11 * counts[0]) / 3)


@pytest.mark.parametrize("name", ["uniform", "weibull", "gamma"])
def test_without_a_rational_transform_the_renewal_function_stays_implicit(name):
    law, renewals = LAWS[name][0], sp.Function("M")
    assert textbook.renewal_function(law).expr.atoms(sp.Integral)
    period = textbook.optimal_block_period(law)
    assert isinstance(period.expr, Root)
    assert period.expr.has(renewals)
    assert "no closed form" in period.text(steps=True)
    with pytest.raises(DomainError, match=r"holds M\(T\)"):
        compile_formula(period)(*[2.0] * len(period.parameters))


@pytest.mark.parametrize("stages", [1, 4])
def test_erlang_renewals_are_a_sum_of_gamma_distributions(stages):
    closed = compile_formula(textbook.erlang_renewal_function(stages))(9, 0.7)
    assert closed == close(stats.gamma.cdf(9 * 0.7, stages * np.arange(1, 60)).sum())


def test_closed_forms_are_found_where_they_exist():
    assert textbook.optimal_age(lifetime=LAWS["erlang 2"][0]).expr.has(sp.LambertW)
    assert textbook.optimal_repair_period(lifetime=LAWS["uniform"][0]).expr.has(sp.LambertW)
    assert not textbook.optimal_age(lifetime=LAWS["uniform"][0]).expr.has(Root)
    assert textbook.optimal_age(lifetime=LAWS["hyperexponential"][0]).expr is sp.oo


def test_a_bounded_hazard_pays_only_past_a_derived_border():
    age = compile_formula(textbook.optimal_age(lifetime=LAWS["gamma"][0]))
    assert np.isinf(age(1, [1.49, 1.6], a=3, b=2)).tolist() == [True, False]


def test_the_optimal_age_has_a_sensitivity():
    at = {"cp": 1, "eta": 1000, "k": 2.5}
    slope = np.diff(numeric.optimal_age(cf=[4.9999, 5.0001], **at))[0] / 2e-4
    assert numeric.optimal_age.diff("cf")(cf=5, **at) == pytest.approx(slope, rel=1e-7)


def test_what_cannot_be_derived_is_refused_with_the_cause():
    with pytest.raises(DerivationError, match="increases and then decreases"):
        textbook.optimal_age(1 / (1 + t**3))
    with pytest.raises(DerivationError, match="two different things are called cp"):
        textbook.age_cost(sp.exp(-sp.Symbol("cp") * t))
    with pytest.raises(DerivationError, match="stages must be"):
        textbook.erlang_renewal_function(0)


def test_a_flipped_sign_fails_against_the_dynamic_program():
    formula = textbook.optimal_repair_period()
    k = formula.symbols["k"]
    flipped = replace(formula, expr=formula.expr.subs(k - 1, k + 1), stable=None)
    found = numeric.solve_dp(stats.weibull_min(2.5, scale=6), 2, 1.5, kind="repair").age
    verdicts = [
        compare("T*", "", compile_formula(f)(2, 1.5, 6, 2.5), found).verdict
        for f in (formula, flipped)
    ]
    assert verdicts == [Verdict.OK, Verdict.FAILED]


def test_the_solver_follows_the_statement(monkeypatch):
    from symrenew.numeric.textbook import age, stated

    wrong = stated.Statement(textbook.block_replacement, "cf")
    monkeypatch.setattr(age, "_STATEMENT", wrong)
    law = stats.lognorm(0.2)
    found = numeric.solve_dp(law, 2, 11).cost
    assert (
        compare("C*", "", numeric.age_replacement(law, 2, 11).cost, found).verdict is Verdict.FAILED
    )
