"""Steps that are each sound must not add up to a false result."""

import math

import pytest
import sympy as sp
from sympy import Abs, Derivative, Integral, Rational, Sum, exp, log, oo, sin, sqrt

from symrenew.numeric import ConvergenceError, DomainError, compile_formula
from symrenew.symbolic import Derivation, DerivationError, Root, Standing, at_most, equal, less

a, b, c, t, x = sp.symbols("a b c t x", positive=True)
y, z = sp.symbols("y z", real=True)
m, n = sp.symbols("m n", integer=True, positive=True)
j = sp.Symbol("j", integer=True, nonnegative=True)
f = sp.Function("f", real=True)


def vouches_for(derive, at):
    """Whether the result is proved or checked, under conditions that these values meet."""
    try:
        result = derive(Derivation())
    except DerivationError:
        return False
    conditions = [condition.subs(at) for condition in result.conditions]
    return result.standing in (Standing.PROVED, Standing.CHECKED) and sp.false not in conditions


def theorem_of(claim):
    d = Derivation()
    d.prove("Claim", claim)
    return d.theorem()


# Each of these ends in a statement that is false at the values listed with it below.


def a_condition_early_in_a_chain(d):
    d.prove("Bars", equal(Abs(a - 1), a - 1), given=[a > 1])
    d.prove("Expand", equal(a - 1, (a**2 - 1) / (a + 1)))
    return d.result(Abs(a - 1), (a**2 - 1) / (a + 1))


def a_chain_through_two_cases(d):
    d.prove("Above", equal(Abs(a - 1), a - 1), given=[a > 1])
    d.prove("Below", equal(Abs(a - 1), 1 - a), given=[a < 1])
    return d.result(a - 1, 1 - a)


def one_unknown_in_two_equations(d):
    d.solve("First", equal(x, 1), x)
    d.solve("Second", equal(x, 2), x)
    return d.result(sp.S(1), sp.S(2))


def one_name_for_two_values(d):
    d.evaluate("First", Integral(x, (x, 0, 1)), name=y)
    d.evaluate("Second", Integral(x, (x, 0, 2)), name=y)
    return d.result(Integral(x, (x, 0, 1)), sp.S(2))


def a_value_for_a_defined_name(d):
    d.prove("Small", less(a, 1), by=[d.define("Half", a, sp.S.Half)])
    later = Derivation()
    later.use("Five", d.theorem(), a=5)
    return later.theorem()


def a_definition_against_its_sign(d):
    d.define("Negative", c, -a)
    d.prove("Sign", less(0, c))
    return d.theorem()


def the_slope_at_a_single_root(d):
    d.prove("Flat", equal(Derivative(f(a), a), 0), by=[d.premise("A root", equal(f(a), 0))])
    return d.theorem()


def a_condition_through_a_solved_unknown(d):
    d.assume(a < x, x < b)
    d.solve("Root", equal(x, c), x)
    return d.result(Abs(a - b), d.rewrite("Bars", Abs(a - b), b - a))


def an_imaginary_value(d):
    d.use("Square", theorem_of(at_most(0, y**2)), y=sp.I)
    return d.theorem()


def a_value_that_may_be_imaginary(d):
    d.use("Square", theorem_of(at_most(0, y**2)), y=sqrt(z))
    return d.theorem()


def an_infinite_value(d):
    d.use("Limit", theorem_of(less(0, exp(-a))), a=oo)
    return d.theorem()


def a_finite_mean_for_every_life(d):
    law = d.lifetime(sp.Function("R", positive=True)(t))
    d.prove("Not for 1/(1 + t)", less(Integral(law.survival(x), (x, 0, oo)), oo))
    return d.theorem()


def a_negative_root_for_a_positive_unknown(d):
    return d.result(x, d.solve("Root", equal(x + 1, 0), x, (-5, 5)))


def a_pole_among_the_terms(d):
    series = Sum(1 / ((j - 10**4) * (j + 1 - 10**4)), (j, 0, oo))
    return d.result(series, d.evaluate("Telescope", series))


GROWTH = equal(f(t), 1 + Integral(f(x), (x, 0, t)))


def a_solution_without_its_premises_condition(d):
    d.premise("Model", GROWTH, for_all=[t], given=[a > 1])
    return d.result(f(t), d.solution("Solve", GROWTH, exp(t)))


def a_solution_that_fits_at_one_time(d):
    d.assume(sp.Eq(t, 1))
    return d.result(f(t), d.solution("Solve", GROWTH, 2 * t))


def a_root_outside_its_bracket(d):
    d.solve("Root", equal(y**2, 4), y, (0, oo))
    d.prove("Sign", less(0, y), by=[equal(y, 2)])
    later = Derivation()
    later.use("The other root", d.theorem(), y=-2)
    return later.theorem()


def a_value_for_a_solved_unknown(d):
    d.solve("Root", equal(2 * x, 2), x)
    later = Derivation()
    later.use("Five", d.theorem(), x=5)
    return later.theorem()


def a_name_that_hides_its_variable(d):
    square = d.define("Square", y, x**2)
    d.prove("As a letter", equal(Derivative(y, x), 0))
    d.evaluate("As a square", Derivative(y, x), by=[square])
    return d.result(sp.S(0), 2 * x)


def the_slope_of_a_root_at_its_end(d):
    d.prove("Flat past a = 2", less(0, Derivative(Root(x**5 + x - a, x, 0, 1), a)))
    return d.theorem()


@pytest.mark.parametrize(
    ("derive", "at"),
    [
        (a_condition_early_in_a_chain, {a: 0.5}),
        (a_chain_through_two_cases, {a: 0.5}),
        (one_unknown_in_two_equations, {}),
        (one_name_for_two_values, {}),
        (a_value_for_a_defined_name, {}),
        (a_definition_against_its_sign, {a: 1}),
        (the_slope_at_a_single_root, {}),
        (a_condition_through_a_solved_unknown, {a: 2, b: 1, c: 1}),
        (an_imaginary_value, {}),
        (a_value_that_may_be_imaginary, {z: -1}),
        (an_infinite_value, {}),
        (a_finite_mean_for_every_life, {}),
        (a_negative_root_for_a_positive_unknown, {}),
        (a_pole_among_the_terms, {}),
        (a_solution_without_its_premises_condition, {a: 0.5}),
        (a_solution_that_fits_at_one_time, {t: 1}),
        (a_root_outside_its_bracket, {}),
        (a_value_for_a_solved_unknown, {}),
        (a_name_that_hides_its_variable, {x: 1}),
        (the_slope_of_a_root_at_its_end, {a: 5}),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_a_false_result_is_not_vouched_for(derive, at):
    assert not vouches_for(derive, at)


def test_a_true_chain_is_vouched_for():
    def derive(d):
        d.assume(a > 1)
        return a_condition_early_in_a_chain(d)

    assert vouches_for(derive, {a: 2})


@pytest.mark.parametrize(
    "claim",
    [
        less(Sum(sin(n) ** 2 / n, (n, 1, m)), 3),  # it grows like log(m)/2
        less(Sum(1 / n, (n, 1, m)), 30),
        less(log(1 + x), 10**4),
        less(log(log(x + 3)), 10),
        equal(exp(sp.pi * sqrt(163)), 262537412640768744),
        equal(Integral(1 / y, (y, -1, 1)), 0),
        equal(Sum((-1) ** j, (j, 0, oo)), Rational(1, 2)),
        equal(sp.asin(sin(x)), x),
        less(0, (x**2 - 2) ** 2),
    ],
    ids=str,
)
def test_a_claim_that_is_nearly_true_is_not_checked(claim):
    with pytest.raises(DerivationError):
        theorem_of(claim)


@pytest.mark.parametrize(
    ("expr", "at", "value"),
    [
        (Integral(sin(y * t) / t, (t, 0, oo)), {"y": -1}, -math.pi / 2),
        (Derivative(Integral(sin(a * t) / t, (t, 0, oo)), a), {"a": 1}, 0),
    ],
    ids=["Dirichlet's integral", "its slope"],
)
def test_an_oscillating_integral_gives_its_value_or_our_own_error(expr, at, value):
    d = Derivation()
    try:
        formula = d.result("v", d.evaluate("Wave", expr))
        found = compile_formula(formula)(**{name: at[name] for name in formula.symbols})
    except (DerivationError, ConvergenceError):
        found = None
    assert found in (None, pytest.approx(value))


def test_a_pole_among_the_terms_is_refused_at_the_call():
    d = Derivation()
    total = d.evaluate("Telescope", Sum(1 / ((j - a) * (j + 1 - a)), (j, 0, n)))
    total = compile_formula(d.result("v", total))
    assert total(a=0.5, n=1) == pytest.approx(-4 + 4 / 3)
    with pytest.raises(DomainError):
        total(a=2, n=5)


def test_a_jump_across_zero_is_no_root():
    with pytest.raises(DerivationError):
        Derivation().solve("Root", equal(sp.floor(x) + x, Rational(3, 2)), x)


@pytest.mark.parametrize("given", [[], [a < c * sp.Piecewise((oo, b <= 1), (1 / (b - 1), True))]])
def test_the_sign_of_an_infinite_limit_in_pieces(given):
    """SymPy gives −∞ for b < 1."""
    d = Derivation(given=given)
    grown = sp.Piecewise((log(x), sp.Eq(b, 1)), ((a**b * x ** (1 - b) - a) / (1 - b), True))
    assert d.evaluate("Limit", sp.Limit(c * grown, x, oo)).subs(b, sp.S.Half) == oo


def test_a_gap_too_small_for_numbers_is_not_checked():
    with pytest.raises(DerivationError, match="is false"):
        Derivation().prove("Claim", equal(sp.erf(100 + x), 1))


def test_a_stretch_of_roots_is_no_single_root():
    d = Derivation()
    root = compile_formula(d.result("r", d.solve("Solve", equal(sp.Max(x, 1), a), x)))
    assert root(a=2) == pytest.approx(2)
    with pytest.raises(DomainError, match="zero along a stretch"):
        root(a=1)


def test_a_closed_sum_needs_numbers_in_its_favour(monkeypatch):
    slow = Sum(1 / (n + 1) / log(n + 1) ** 2, (n, 1, oo))
    for answer in (sp.S(7), oo):
        monkeypatch.setattr(Sum, "doit", lambda self, answer=answer, **_: answer)
        assert Derivation().evaluate("Sum", slow).has(Sum)
        slow = Sum(slow.function * 2, (n, 1, oo))  # the first answer is remembered


@pytest.mark.parametrize("scale", [10**40, Rational(1, 10**40)])
def test_an_infinite_limit_is_borne_out_at_any_scale(scale):
    limit = sp.Limit(scale * t - log(t) ** 2 - sqrt(t), t, oo)
    assert Derivation().evaluate("Limit", limit) is oo
