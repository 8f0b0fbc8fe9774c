"""False statements that follow if a hypothesis is lost, or a variable varies in one place only."""

import pytest
import sympy as sp
from sympy import Derivative, Eq, Function, Integral, Limit, Min, Piecewise, Rational, exp, oo

from symrenew.symbolic import (
    AuditError,
    Derivation,
    DerivationError,
    Standing,
    at_most,
    equal,
    less,
    rises,
)

a, b, c, cf, cp, t, T, x, y, z = sp.symbols("a b c cf cp t T x y z", positive=True)
n = sp.Symbol("n", integer=True, positive=True)
f, R, h = Function("f"), Function("R"), Function("h", nonnegative=True)


def condition_of_a_solved_symbol(d):
    first = Derivation()
    first.solve("step", equal(2 * x, b), x)
    first.assume(a < x, x < 1)
    first.prove("step", less(a, 1))
    d.use("step", first.theorem(), a=5)


def condition_of_a_symbol_that_is_gone(d):
    first = Derivation(given=[a < x, x < 1])
    first.prove("step", less(a, 1))
    d.use("step", first.theorem(), a=5)


def pole_behind_a_name(d):
    d.evaluate("step", Derivative(f(x), x), by=[d.define("step", f(x), sp.tan(x))])
    d.prove("step", rises(f(x), x), by=[d.steps[-1].equation])


def lemma_on_integers_at_a_fraction(d):
    lemma = d.prove("step", rises(f(n), n), by=[d.define("step", f(x), (x - Rational(5, 4)) ** 2)])
    d.prove("step", at_most(f(1), f(Rational(5, 4))), by=[lemma])


def local_lemma_where_its_variable_varies(claim):
    def steps(d):
        lemma = d.prove(
            "step", equal(f(y), y), given=[y < 1], by=[d.define("step", f(x), Min(x, 1))]
        )
        d.prove("step", claim, given=[y < 1], by=[lemma])

    return steps


def claimed(claim, *conditions):
    return lambda d: (d.assume(*conditions), d.prove("step", claim))


@pytest.mark.parametrize(
    "steps",
    [
        condition_of_a_solved_symbol,
        condition_of_a_symbol_that_is_gone,
        pole_behind_a_name,
        lemma_on_integers_at_a_fraction,
        local_lemma_where_its_variable_varies(equal(Limit(f(y), y, 5), 5)),
        local_lemma_where_its_variable_varies(equal(Integral(f(y), (y, 0, 2)), 2)),
        local_lemma_where_its_variable_varies(rises(f(y), y, strictly=True)),
        claimed(equal(Limit(Min(y, 1), y, 5), 5), y < 1),
        claimed(equal(Derivative(a**2, a), 0), Eq(a, 2)),
        claimed(rises((x - 1) ** 2, x), x > 1),
        claimed(less(Integral(1 / (exp(t) - 1), (t, x, 2 * x)), 0)),
        claimed(equal(sp.polygamma(Rational(1, 2), x), 0)),
        lambda d: d.solve("step", equal(sp.cos(x), 1), x, between=(1, 20)),
        lambda d: d.solve("step", equal(sp.sin(x) ** 2, 0), x, between=(1, 7)),
    ],
)
def test_a_false_statement_is_refused_by_the_rules_themselves(steps):
    with pytest.raises(DerivationError) as refusal:
        steps(Derivation())
    assert not isinstance(refusal.value, AuditError)


def test_a_derivative_is_taken_before_a_given_value_is_put_in():
    d = Derivation(given=[Eq(a, 2)])
    slope = d.evaluate("step", Derivative(Integral(1 / (a**2 + t**2), (t, 0, oo)), a))
    assert slope.subs(a, 2) == -sp.pi / 8


@pytest.mark.parametrize(
    ("question", "answer"),
    [
        (Derivative(z, x), 2 * x),
        (Integral(z, (x, 0, 3)), 12),
        (Limit(z, x, 2), 5),
    ],
)
def test_a_name_of_a_name_varies_with_what_it_hides(question, answer):
    d = Derivation()
    d.define("step", y, x**2)
    d.define("step", z, y + 1)
    assert d.evaluate("step", question) == answer


def test_a_name_varies_with_the_decision():
    d = Derivation()
    d.define("step", y, x**2)
    assert d.minimise(9 + y, x, x).decision.expr == 3


def test_a_jump_that_moves_adds_to_the_derivative():
    d = Derivation()
    law = d.lifetime(R(t))
    mean = Integral(Piecewise((cf, t < T), (cp, True)) * law.density(t), (t, 0, oo))
    assert sp.expand(d.evaluate("step", Derivative(mean, T)) - (cf - cp) * law.density(T)) == 0


def test_the_second_opinion_does_not_refute_a_true_transform():
    d = Derivation()
    d.prove(
        "step", equal(Integral(exp(-x * t) * sp.besselj(0, t), (t, 0, oo)), 1 / sp.sqrt(1 + x**2))
    )
    assert d.theorem().standing in (Standing.PROVED, Standing.CHECKED)
