"""`reproduce` checks every formula and theorem, and each of those checks can fail."""

import inspect
import math
import sys
from dataclasses import replace
from functools import wraps

import pytest
from sympy import Eq, Rational, oo

from symrenew.numeric import Verdict
from symrenew.numeric import catalogue as numeric
from symrenew.numeric.checking.statements import satisfied
from symrenew.numeric.checking.verifying import REFUSED, verify
from symrenew.symbolic import Formula, Standing, catalogue, derman, equal
from symrenew.symbolic.expressions.shapes import Nondecreasing, Nonincreasing

PAPERS = catalogue.paper_names()


def perturbed(formula, form):
    """Off by a thousandth in one form, and right in the other."""
    forms = {"expr": formula.expr, "stable": formula.stable or formula.expr}
    right = forms[form]
    wrong = Rational(1, 1000) if right in (0, oo) else right * Rational(1001, 1000)
    return replace(formula, **forms | {form: wrong})


def intercept(monkeypatch, paper, change):
    """Pass each formula of the paper through ``change``, with the arguments that it was given."""

    def intercepted(derive):
        @wraps(derive)
        def derive_and_change(*args, **kwargs):
            given = inspect.signature(derive).bind(*args, **kwargs).arguments
            return change(derive(*args, **kwargs), given)

        return derive_and_change

    for id, derive in formulas(paper).items():
        monkeypatch.setattr(catalogue.paper(paper), id.partition(".")[2], intercepted(derive))


def formulas(paper):
    return {id: d for id, d in catalogue.derivations(paper).items() if isinstance(d(), Formula)}


@pytest.mark.slow
@pytest.mark.parametrize("paper", PAPERS)
def test_every_formula_is_checked_with_each_of_its_arguments(paper, monkeypatch):
    wanted = {
        (id, argument)
        for id, derive in formulas(paper).items()
        for argument in (None, *inspect.signature(derive).parameters)
    }

    def labelled(formula, given):
        """The label comes back in the check, which shows that this very call was checked."""
        changed = (name for name, value in given.items() if value is not None)
        return replace(formula, id=" ".join((formula.id, *changed)))

    intercept(monkeypatch, paper, labelled)
    labels = [check.formula.split() for check in numeric.checks(paper) if check.formula]
    checked = {(id, argument) for id, *changed in labels for argument in (None, *changed)}
    assert wanted - checked == set()


@pytest.mark.slow
@pytest.mark.parametrize("form", ["expr", "stable"])
@pytest.mark.parametrize("paper", PAPERS)
def test_a_slight_error_fails_each_check_of_a_formula(paper, form, monkeypatch):
    honest = {group: list(group()) for group in numeric.check_groups(paper)}
    ids = set(formulas(paper))
    groups = [group for group, checks in honest.items() if any(c.formula in ids for c in checks)]
    intercept(monkeypatch, paper, lambda formula, given: perturbed(formula, form))
    checks = [check for group in groups for check in group() if check.formula in ids]
    assert {check.formula for check in checks} == ids
    assert [check.result for check in checks if check.verdict is not Verdict.FAILED] == []


def spoiled(step):
    """An equation is off by a hundredth or by 1, and any other statement is turned round."""
    statement = step.equation
    if isinstance(statement, Nondecreasing):
        wrong = Nonincreasing(*statement.args)
    elif isinstance(statement, Eq):
        wrong = equal(statement.lhs, statement.rhs * Rational(101, 100) or 1)
    else:
        wrong = statement.func(statement.rhs, statement.lhs, evaluate=False)
    return replace(step, equation=wrong)


@pytest.mark.slow
@pytest.mark.parametrize("paper", PAPERS)
def test_every_theorem_is_checked_and_fails_with_any_statement_spoiled(paper, monkeypatch):
    asked = {}

    def recording(theorem, cases, *method):
        asked[theorem.id] = theorem, list(cases)
        return satisfied(*asked[theorem.id], *method)

    modules = {sys.modules[group.__module__] for group in numeric.check_groups(paper)}
    for module in modules:
        monkeypatch.setattr(module, "satisfied", recording, raising=False)
    groups = [g for g in numeric.check_groups(paper) if "satisfied" in g.__code__.co_names]
    passed = {c.formula for group in groups for c in group() if c.verdict is Verdict.OK}
    theorems = catalogue.derivations(paper).keys() - formulas(paper).keys()
    assert theorems == asked.keys() & passed
    for theorem, cases in asked.values():
        assumed = [s for s in theorem.steps if s.standing in (Standing.PREMISE, Standing.CITED)]
        for step in {*assumed, theorem.conclusion}:
            wrong = replace(theorem, steps=(), conclusion=spoiled(step))
            plain = [{k: v for k, v in at.items() if k != "measured"} for at in cases]
            assert satisfied(wrong, plain).verdict is Verdict.FAILED, (theorem.id, step.reason)


@pytest.mark.parametrize(
    ("C2", "independent", "verdict"),
    [
        (2, math.log(3) / 2, Verdict.OK),
        (3, math.inf, Verdict.OK),
        (0.5, REFUSED, Verdict.OK),
        (2, REFUSED, Verdict.FAILED),
        (2, math.inf, Verdict.FAILED),
        (3, 7.0, Verdict.FAILED),
        (0.5, 7.0, Verdict.FAILED),
    ],
)
def test_one_wrong_value_refusal_or_infinity_fails_the_check(C2, independent, verdict):
    at = {"C1": 1, "C2": 2, "lam1": 5, "lam2": 2}
    trials = [(at, math.log(3) / 2), (at | {"C2": C2}, independent)]
    assert verify(derman.t1(), "", trials).verdict is verdict
