"""A standing belongs to the conclusion, and what a result rests on travels with it."""

import pytest
import sympy as sp
from sympy import Integral, Sum, exp, oo

from symrenew.numeric import DomainError, compile_formula
from symrenew.symbolic import (
    Derivation,
    DerivationError,
    Standing,
    at_most,
    equal,
    less,
)

a, b, c, t, x = sp.symbols("a b c t x", positive=True)
n = sp.Symbol("n", integer=True, positive=True)
j = sp.Symbol("j", integer=True, nonnegative=True)
f = sp.Function("f", real=True)
MEAN_LIFE = Integral(exp(-a * t), (t, 0, oo))
# True, and beyond the rules, which know nothing of Bessel functions.
ONLY_CHECKED = less(sp.besselj(0, x), 2)


def cited_mean():
    d = Derivation()
    d.cite("Wald's identity", equal(f(a), 1 / a))
    return d.result(f(a), 1 / a)


def ordered_gap():
    d = Derivation(given=[a < b])
    return d.result("gap", d.rewrite("Drop the bars", sp.Abs(a - b), b - a))


def test_definitions_and_premises_do_not_count_against_a_proof():
    d, rate = Derivation(), sp.Symbol("C")
    named = d.define("Mean life", f(a), MEAN_LIFE)
    reward = d.premise("Renewal-reward", equal(rate, c / f(a)))
    formula = d.result(rate, d.evaluate("Integrate", rate, by=[reward, named]))
    assert [step.standing for step in formula.steps] == ["definition", "premise", "proved"]
    assert (formula.expr, formula.standing_in_words) == (a * c, "proved")


@pytest.mark.parametrize("method", ["define", "premise"])
def test_a_part_of_the_model_is_not_proved_by_being_written_down(method):
    d = Derivation()
    getattr(d, method)("Model", *((f(a), 1 / a) if method == "define" else [equal(f(a), 1 / a)]))
    assert d.theorem().standing is d.result(f(a), 1 / a).standing is Standing.STATED


@pytest.mark.parametrize(
    ("name", "meaning"),
    [(sp.S.One, 2), (a + b, c), (MEAN_LIFE, 42), (c, c + 1), (a, 7), (f(x), 3)],
    ids=["a number", "a sum", "an integral", "in a circle", "in a condition", "twice"],
)
def test_a_definition_needs_a_new_name(name, meaning):
    d = Derivation(given=[a < b])
    d.define("First", f(x), x)
    with pytest.raises(DerivationError, match="name that is new"):
        d.define("Second", name, meaning)


@pytest.mark.parametrize(
    ("lhs", "expr", "standing"),
    [
        (MEAN_LIFE, 1 / a, Standing.PROVED),
        ("mean", 1 / a, Standing.PROVED),
        (MEAN_LIFE, 2 / a, Standing.STATED),
        ("mean", 2 / a, Standing.STATED),
        (2 * MEAN_LIFE, 1 / a, Standing.STATED),
        (a, 1 / a, Standing.STATED),
    ],
)
def test_a_result_is_proved_only_if_a_step_yields_it(lhs, expr, standing):
    d = Derivation()
    d.evaluate("Integrate", MEAN_LIFE)
    assert d.result(lhs, expr).standing is standing


def test_a_claim_that_only_numbers_support_is_checked_and_so_is_what_uses_it():
    d = Derivation()
    d.prove("Bound", ONLY_CHECKED)
    assert d.theorem().standing is Standing.CHECKED
    later = Derivation()
    later.prove("Weaker", less(ONLY_CHECKED.lhs, 3), by=[later.use("Bound", d.theorem())])
    assert later.theorem().standing is Standing.CHECKED


def test_failing_to_prove_is_not_refuting():
    d = Derivation()
    concave = d.premise("Concave", at_most(f(x).diff(x, 2), 0), for_all=[x])
    with pytest.raises(DerivationError, match="neither proved nor refuted"):
        d.prove("True", at_most(f(a) + f(b), 2 * f((a + b) / 2)), by=[concave])


def test_citations_show_through_each_use():
    assert cited_mean().standing is Standing.CITED
    d = Derivation()
    doubled = d.result("v", d.evaluate("Scale", Integral(d.use("Mean", cited_mean()), (t, 0, 2))))
    d = Derivation()
    d.prove("Sign", less(0, d.use("Doubled", doubled, a=3)))
    for result in (doubled, d.theorem()):
        assert result.standing_in_words == "proved, given 1 cited step"
        assert [step.reason for step in result.citations] == ["Wald's identity"]


@pytest.mark.parametrize(
    "repeat",
    [
        lambda d, cited: d.prove("Again", cited, by=[cited]),
        lambda d, cited: d.prove("Turned", equal(cited.rhs, cited.lhs), by=[cited]),
        lambda d, cited: d.use("Used", d.theorem()),
    ],
    ids=["as it is", "turned round", "through use"],
)
def test_repeating_a_citation_does_not_prove_it(repeat):
    d = Derivation()
    repeat(d, d.cite("Trust", equal(f(a), 1 / a)))
    assert d.theorem().standing is Standing.CITED


def test_a_lemma_must_be_a_step():
    with pytest.raises(DerivationError, match="no step"):
        Derivation().prove("Claim", less(a, 2 * b), by=[less(a, b)])


def test_a_lemma_applies_where_its_condition_is_given():
    d = Derivation()
    lemma = d.prove("Lemma", less(a, a**2), given=[a > 1])
    with pytest.raises(DerivationError, match="holds only for a > 1"):
        d.prove("Claim", less(a, 2 * a**2), by=[lemma])
    d.prove("Claim", less(a, 2 * a**2), given=[a > 2], by=[lemma])
    assert (d.theorem().standing, d.theorem().given) == (Standing.PROVED, (a > 2,))


def test_conditions_travel_through_use_to_the_compiled_function():
    d = Derivation()
    gap = compile_formula(d.result("v", d.use("Gap", ordered_gap(), a=c, b=5)))
    assert gap(c=2) == 3
    with pytest.raises(DomainError):
        gap(c=6)


@pytest.mark.parametrize("values", [{"a": 2, "b": 1}, {"a": b}, {"a": -1}, {"a": b + c}], ids=str)
def test_a_result_is_not_used_where_it_cannot_hold(values):
    with pytest.raises(DerivationError, match="does not hold"):
        Derivation().use("Gap", ordered_gap(), **values)


@pytest.mark.parametrize(
    "conditions",
    [
        [less(a, 0)],
        [a < b, b < c, c < a],
        [a + b < 1, a * b > 1],
        [sp.Eq(a, 1), sp.Eq(a, 2)],
        [n > 1, n < 2],
        [less(exp(a), 1 + a)],
    ],
    ids=str,
)
def test_conditions_that_cannot_hold_are_refused(conditions):
    with pytest.raises(DerivationError, match="can never hold"):
        Derivation(given=conditions)
    with pytest.raises(DerivationError, match="can never hold"):
        Derivation().prove("Anything", less(a, a), given=conditions)


def test_conditions_that_hold_only_far_off_are_accepted():
    d = Derivation(given=[a > 10**9, a < 10**9 + 1, b * a < 1])
    d.prove("Small", less(b, 1))
    assert d.theorem().standing is Standing.PROVED


def test_a_false_premise_about_numbers_is_refused():
    with pytest.raises(DerivationError, match="can never hold"):
        Derivation().premise("Absurd", equal(1, 2))


@pytest.mark.parametrize(
    ("expr", "at", "value"),
    [
        (Integral(x ** (10**9), (x, 0, 1)), {}, 1 / (10**9 + 1)),
        (Integral(exp(-(10**400) * x) * 10**400, (x, 0, oo)), {}, 1),
        (Integral((1 - x / 10**6) ** (10**6), (x, 0, 10**6)), {}, 1 / (1 + 1e-6)),
        # The sophomore's dream, which is the sum of the j⁻ʲ.
        (Integral(x ** (-a * x), (x, 0, 1)), {"a": 1}, sum(m**-m for m in range(1, 20))),
    ],
    ids=["a power", "a rate", "a binomial", "no closed form"],
)
def test_a_hopeless_task_ends_in_the_right_number_or_in_our_own_error(expr, at, value):
    d = Derivation()
    try:
        formula = d.result("v", d.evaluate("Hard", expr))
    except DerivationError as error:
        assert "Hard" in str(error)
    else:
        assert compile_formula(formula)(**at) == pytest.approx(value, rel=1e-9, abs=0)


@pytest.mark.slow
def test_a_sum_with_too_many_terms_is_refused_and_not_added_up():
    d = Derivation()
    formula = d.result("v", d.evaluate("Hard", Sum(sp.Rational(1, 3) ** (j**2), (j, 0, 10**10))))
    with pytest.raises(DomainError, match="number of terms"):
        compile_formula(formula)()


def test_an_exact_number_with_millions_of_digits_is_refused():
    d = Derivation()
    slope = d.result("v", d.evaluate("Slope", sp.Derivative(a**n, a)))
    with pytest.raises(DerivationError, match="digits"):
        Derivation().use("Huge", slope, a=3, n=10**9)
