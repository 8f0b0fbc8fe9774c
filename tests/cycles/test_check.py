"""``cycles.check`` passes what is right, fails what is wrong, and says what it left out."""

from dataclasses import replace
from math import inf
from types import SimpleNamespace

import pytest
import sympy as sp
from scipy import stats
from sympy import stats as named

from symrenew.numeric import DomainError, Verdict, cycles
from symrenew.symbolic import cycles as cy
from symrenew.symbolic import equal
from symrenew.symbolic.cycles import Cycle, Each, End

T, cp, cf, cr = sp.symbols("T cp cf cr", positive=True)
N = sp.Symbol("N", integer=True, positive=True)
X, REPAIRS = cy.life("X"), cy.repairs("X")
WEAR = stats.weibull_min(2.5, scale=1000)
AGE = Cycle(End("failure", X, cf), End("planned", T, cp))
USUAL = {"X": WEAR, "cp": 1, "cf": 5}
MEANS = [
    "cost per unit time",
    "mean length",
    "probability of “failure”",
    "probability of “planned”",
]
OPTIMA = ["best T", "best cost per unit time", "best cost per unit time, as stated"]
OPTIMA += ["best T falls with cf", "best T rises with cp"]


def names(checks):
    return [check.result for check in checks]


def failed(checks):
    return names(check for check in checks if check.verdict is Verdict.FAILED)


def test_all_that_can_be_compared_is():
    checks = cycles.check(AGE, T, **USUAL)
    assert checks
    assert (names(checks), checks.notes) == (MEANS + OPTIMA, ())
    assert "493.04696" in repr(checks)
    assert checks == cycles.check(AGE, "T", **USUAL)
    assert checks != cycles.check(AGE, T, seed=1, **USUAL)


@pytest.mark.parametrize(
    ("method", "red"),
    [("cost_rate", MEANS[:1]), ("mean_length", MEANS[1:2]), ("probability", MEANS[2:])],
)
def test_a_wrong_sign_in_a_formula_fails(monkeypatch, method, red):
    right = getattr(Cycle, method)

    def wrong(*args):
        formula = right(*args)
        return replace(formula, expr=-formula.expr)

    monkeypatch.setattr(Cycle, method, wrong)
    checks = cycles.check(AGE, T=500, **USUAL)
    assert not checks
    assert failed(checks) == red
    assert "FAILED" in repr(checks)


def spoiled(best, part):
    off = sp.Rational(100_001, 100_000)
    if part == "moves":
        return {"cf": "stays", "cp": "falls"}
    if part == "theorem":
        last = replace(
            best.theorem.conclusion,
            equation=equal(best.theorem.equation.lhs, off * best.theorem.equation.rhs),
        )
        return replace(best.theorem, conclusion=last)
    return replace(getattr(best, part), expr=off * getattr(best, part).expr)


@pytest.mark.parametrize(
    ("part", "red"),
    [
        ("decision", OPTIMA[:1]),
        ("value", OPTIMA[1:2]),
        ("theorem", OPTIMA[2:3]),
        ("moves", ["best T stays with cf", "best T falls with cp"]),
    ],
)
def test_each_view_that_is_slightly_off_fails(monkeypatch, part, red):
    best = AGE.optimum(T)
    views = {
        name: getattr(best, name) for name in ("cases", "decision", "value", "theorem", "moves")
    }
    wrong = SimpleNamespace(**views | {part: spoiled(best, part)})
    monkeypatch.setattr(Cycle, "optimum", lambda *_: wrong)
    assert failed(cycles.check(AGE, T, **USUAL)) == red


def test_without_a_decision_the_formulas_are_checked():
    checks = cycles.check(AGE, T=500, **USUAL)
    assert checks
    assert names(checks) == MEANS
    assert "no optimum is checked" in repr(checks)


def test_a_theorem_that_does_not_apply_is_left_out():
    checks = cycles.check(AGE, T, **USUAL | {"X": stats.lognorm(0.6, scale=1000)})
    assert checks
    assert names(checks) == MEANS
    assert "The theorem for T is not checked" in checks.notes[0]


def test_never_is_compared_and_a_finite_age_simulated():
    model = Cycle(End("planned", T, cp), Each(REPAIRS, cr))
    checks = cycles.check(model, T, X=stats.expon(scale=1e6), cp=1, cr=5)
    assert checks
    assert [(c.closed, c.independent) for c in checks if c.result == "best T"] == [(inf, inf)]
    assert "The optimum is at an end" in checks.notes[-1]


def test_an_ending_that_no_run_sees_is_no_failure():
    checks = cycles.check(AGE, T=1, runs=1000, **USUAL | {"cf": 1.5})
    assert checks
    assert checks.checks[2].independent == 0 < checks.checks[2].closed


def test_an_optimum_too_far_out_to_save_anything_ties_with_never():
    checks = cycles.check(AGE, T, **USUAL | {"cf": 1.001})
    assert checks
    assert "T = inf ties with the theorem's" in checks.notes[0]


def test_each_of_several_decisions_has_its_theorem():
    model = Cycle(End("sold", T, cp + N + 9 / N), cy.Running(cy.age))
    checks = cycles.check(model, [T, N], cp=2)
    assert checks
    assert {"best T", "best N"} <= set(names(checks))


def test_a_named_distribution_without_a_formula():
    stream = cy.renewals("X", named.Weibull("W", 1000, sp.Rational(5, 2)))
    assert cycles.check(Cycle(End("planned", T, 1), Each(stream, 5)), T)


def test_bad_input_is_named():
    with pytest.raises(DomainError, match="runs must be an integer of at least 2"):
        cycles.check(AGE, T, runs=1, **USUAL)
    with pytest.raises(TypeError, match="needs a value for T"):
        cycles.check(AGE, **USUAL)
    with pytest.raises(TypeError, match="must be a Cycle"):
        cycles.check(AGE.cost_rate(), T, **USUAL)
