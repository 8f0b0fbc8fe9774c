"""Putting numbers into a theorem tells true statements from false ones."""

import numpy as np
import pytest
from sympy import Derivative, Function, IndexedBase, Integral, Limit, Sum, Symbol, exp, oo, symbols

from symrenew.numeric import Verdict
from symrenew.numeric.checking.evaluating import NoMeaning
from symrenew.numeric.checking.statements import satisfied
from symrenew.symbolic import Source, Standing, Step, Theorem, at_most, equal, falls, less, rises

a, t, x = symbols("a t x", positive=True)
k, f, p = Symbol("k", integer=True, nonnegative=True), Function("f"), IndexedBase("p")
TRUE, FALSE = at_most(0, t), at_most(t, 0)


def passes(statement, *cases, under=(), given=()):
    last = Step("", statement, Standing.PROVED)
    theorem = Theorem(source=Source(""), steps=(*under, last), conclusion=last, given=given)
    return satisfied(theorem, cases).verdict is Verdict.OK


@pytest.mark.parametrize("scale", [1e-9, 1e6])
@pytest.mark.parametrize(
    ("true", "false"),
    [
        (equal(Derivative(f(t), t) + f(t) / a, 0), equal(Derivative(f(t), t), -f(t) / t)),
        (equal(Integral(f(x), (x, 0, oo)), a), equal(Integral(f(x), (x, 0, t)), a)),
        (equal(Sum(p[k], (k, 0, oo)), 1), equal(Sum(p[k], (k, 1, oo)), 1)),
        (equal(Limit(1 - f(t), t, 0), 0), equal(Limit(f(t), t, 0), 0)),
        (at_most(f(t), exp(-t / a)), less(f(t), exp(-t / a))),
        (falls(f(x), x, strictly=True), rises(x * f(x), x)),
        (at_most(f(t), f(t / 2)), at_most(f(t), f(t))),
        (rises(a, x), rises(a, x, strictly=True)),
    ],
)
def test_true_and_false_statements_at_any_scale(true, false, scale):
    at = {"a": scale, "t": 2 * scale, "p": np.array([0.2, 0.8]), "lim k": 1}
    at |= {"f()": lambda age: np.exp(-age / scale), "lim x": 30 * scale, "lim t": 1e-7 * scale}
    assert passes(true, at)
    assert not passes(false, at)


def test_conditions_select_the_cases_and_one_must_be_left():
    at = {"t": np.array([1.0, 3.0]), "a": 2.0}
    assert passes(less(t, a), at, given=(t < 2,))
    assert not passes(less(t, a), at, given=(t < 4,))
    assert not passes(less(t, a), at, given=(t > 4,))
    assert not passes(TRUE)


@pytest.mark.parametrize("standing", [Standing.PREMISE, Standing.CITED, Standing.PROVED])
def test_a_false_step_fails_a_true_conclusion(standing):
    assert not passes(TRUE, {"t": 1.0}, under=[Step("", FALSE, standing)])


def test_only_steps_that_are_not_assumed_may_lack_numbers():
    assert passes(TRUE, {"t": 1.0}, under=[Step("", less(a, t), Standing.PROVED)])
    with pytest.raises(NoMeaning, match="for a"):
        passes(TRUE, {"t": 1.0}, under=[Step("", less(a, t), Standing.CITED)])


def test_a_weaker_inequality_misses_the_measured_margin():
    at = {"t": 1.0, "a": 3.0, "measured": 2.0}
    assert passes(less(t, a), at)
    assert not passes(less(t, 2 * a), at)


@pytest.mark.parametrize("number", [np.nan, np.inf])
def test_no_finite_number_equals_one_that_is_not(number):
    assert not passes(equal(t, a), {"t": 1.0, "a": number})
