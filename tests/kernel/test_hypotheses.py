"""False statements that follow if a hypothesis is lost, or a variable varies in one place only."""

import pytest
import sympy as sp
from sympy import Derivative, Eq, Function, Integral, Limit, Min, Piecewise, Rational, exp, oo

from symrenew.numeric import DomainError, compile_formula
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


def premise_under_a_condition(d):
    first = Derivation()
    premise = first.premise("step", less(a, b), given=[a < 1])
    first.prove("step", less(a, 2 * b), by=[premise], given=[a < 1])
    d.use("step", first.theorem(), a=Rational(1, 2), b=Rational(1, 20))


def premises_on_a_function_that_is_gone(d):
    first = Derivation()
    premises = [first.premise("step", less(*pair)) for pair in ((a, f(a)), (f(a), b))]
    first.prove("step", less(a, b), by=premises)
    d.use("step", first.theorem(), a=2, b=1)


def renewal_equation_with_a_name_for(hidden):
    def steps(d):
        d.define("step", y, hidden)
        d.solution("step", equal(f(t), 1 + Integral(y * f(t - x), (x, 0, t))), exp(y * t))

    return steps


def logarithm_of_a_negative_residual(d):
    root = d.solve("step", equal(x**5 + x, a), x)
    d.rewrite_root("step", root, sp.log(1 + root.residual))


def claimed(claim, *conditions):
    return lambda d: (d.assume(*conditions), d.prove("step", claim))


@pytest.mark.parametrize(
    "steps",
    [
        condition_of_a_solved_symbol,
        condition_of_a_symbol_that_is_gone,
        premise_under_a_condition,
        premises_on_a_function_that_is_gone,
        renewal_equation_with_a_name_for(t),
        renewal_equation_with_a_name_for(x),
        logarithm_of_a_negative_residual,
        lambda d: (d.premise("step", equal(x**2, y)), d.minimise(c + y, x, x)),
        lambda d: (d.premise("step", equal(x + y, 1)), d.evaluate("step", Derivative(x * y, x))),
        lambda d: d.solve("step", equal(x * (x - a), 0), x, between=(0, a)),
        lambda d: d.solve("step", equal(x * (x**5 + x - a), 0), x),
        lambda d: d.solve("step", equal((x - 1) ** 2 * (x - a), 0), x, between=(0, 2)),
        lambda d: (d.premise("step", equal(x + y, 1)), d.prove("step", rises(x * y, x))),
        lambda d: d.solve("step", equal(Piecewise((c * x, x < T), (c * x + b, True)), a), x),
        lambda d: d.minimise(c + x**2 + b * sp.Max(x - T, 0), x, x).decision.diff(T),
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


def root(residual, **options):
    d = Derivation()
    return d.result("v", d.solve("step", equal(residual, 0), x, **options))


def test_a_root_is_the_only_one_under_its_conditions():
    assert root(10**7 * x - c * x**2, between=(0, T)).given == (10**7 / c > T,)
    assert root(a * x - b * x - a + b).given == (sp.Ne(a - b, 0),)
    assert root((x - 1) / (x - 2)).expr == 1


def test_what_follows_from_an_infinite_turning_point_is_not_infinite():
    d = Derivation()
    best = d.turning_point("step", b * (1 - exp(-x)) - c, x)
    assert compile_formula(d.result("v", best))(b=1, c=2) == oo
    with pytest.raises(DomainError, match="c < b"):
        compile_formula(d.result("w", d.evaluate("step", exp(-best))))(b=1, c=2)


def test_a_name_in_a_result_is_no_free_parameter():
    d = Derivation()
    d.define("step", y, 2 * a)
    d.define("step", f(x), a * x)
    value = d.evaluate("step", y * a + f(a))
    assert d.result("v", value).diff(a).expr == 6 * a
    with pytest.raises(DomainError, match="does not hold"):
        compile_formula(d.result("v", d.evaluate("step", y * a), (y, a)))(a=1, y=5)


def test_a_premise_under_a_condition_that_holds_is_a_condition():
    d = Derivation(given=[a < 1])
    premise = d.premise("step", less(a, b), given=[a < 1])
    value = d.evaluate("step", Integral(exp((a - b) * t), (t, 0, oo)), by=[premise])
    assert less(a, b) in d.result("v", value).conditions


def test_a_result_cannot_become_its_own_parameter():
    d = Derivation()
    with pytest.raises(ValueError, match="the name of the result"):
        d.result(y, d.evaluate("step", a + b)).subs(a=y)


def test_a_derivative_that_leibniz_gives_no_value_is_refused():
    d = Derivation()
    formula = d.result("v", d.evaluate("step", Integral(exp(-(t**3)) / sp.sqrt(a - t), (t, 0, a))))
    with pytest.raises(DerivationError, match="has no value"):
        formula.diff(a)


def test_a_condition_on_a_name_is_one_on_its_meaning():
    d = Derivation()
    definition = d.define("step", y, 2 * a)
    d.assume(y < 1)
    d.prove("step", less(2 * a, 1), by=[definition])
    assert d.theorem().standing is Standing.PROVED


def test_a_name_of_a_name_in_a_result_is_no_free_parameter():
    d = Derivation()
    d.define("step", y, 1 / a)
    d.define("step", z, y / (y + b))
    slope = d.result("v", d.evaluate("step", a - z)).diff(a).expr
    assert sp.factor(slope - 1 - b / (1 + a * b) ** 2) == 0


def test_an_equation_among_the_conditions_is_set_aside_like_any_other():
    d = Derivation(given=[Eq(cf, 5 * cp)])
    assert d.evaluate("step", Derivative(cf * a + cp * (1 - a), cp)) == 1 - a


def test_there_is_no_derivative_at_a_kink_a_tie_or_an_infinite_value():
    d = Derivation()
    mean = d.result("v", d.evaluate("step", Integral((1 + t) ** -c, (t, 0, oo))))
    bounded = Derivation().minimise(c + x**2, x, x, between=(0, T)).decision
    counted = Derivation().minimise(c + n**2, n, n).value
    for formula, values in ((mean, {"c": 0.5}), (bounded, {"c": 1, "T": 1}), (counted, {"c": 6})):
        with pytest.raises(DomainError, match="does not hold"):
            compile_formula(formula.diff(c))(**values)


HEAVY_MEAN = Integral((1 + t) ** -a, (t, 0, oo))
HEAVY_SUM = sp.Sum(1 / (1 + n**a), (n, 1, oo))


@pytest.mark.parametrize(
    "claim",
    [
        less(0, c / HEAVY_MEAN),
        less(0, c / HEAVY_SUM),
        less(HEAVY_MEAN, 2 * HEAVY_MEAN),
        rises(-HEAVY_MEAN, a, strictly=True),
    ],
    ids=str,
)
def test_a_strict_claim_needs_its_integrals_and_sums_to_converge(claim):
    with pytest.raises(DerivationError, match=r"converge only for 1 < _?a|is 0 at a = 1"):
        Derivation().prove("step", claim)


def test_a_strict_claim_is_proved_where_they_do():
    d = Derivation(given=[a > 1])
    d.prove("step", less(0, c / HEAVY_MEAN))
    d.prove("step", less(0, c / HEAVY_SUM))
    assert d.theorem().standing is Standing.PROVED


def test_a_name_that_stands_as_a_parameter_keeps_its_meaning():
    d = Derivation()
    d.define("step", y, a * b)
    formula = d.result("v", d.evaluate("step", y * c))
    with pytest.raises(DerivationError, match="y is defined in terms of a"):
        formula.subs(c=a)
    assert formula.subs(c=a, y=a * b).diff("a").expr == 2 * a * b


def test_a_name_is_no_parameter_once_a_step_has_relied_on_its_meaning():
    d = Derivation()
    meaning = d.define("step", y, a**2 + 1)
    formula = d.result("v", d.rewrite("step", c * abs(y - 1), c * (y - 1), by=[meaning]))
    assert formula.expr == a**2 * c


@pytest.mark.parametrize("how", ["premise", "define", "evaluate"])
def test_an_equation_still_binds_when_one_of_its_symbols_is_gone(how):
    d = Derivation()
    if how == "premise":
        d.premise("step", equal(a, 1 + c))
    elif how == "define":
        d.define("step", a, 1 + c)
    else:
        d.evaluate("step", Integral(1, (t, 0, 1 + c)), name=a)
    above = d.prove("step", less(1, a), by=[d.steps[-1].equation])
    mean = compile_formula(d.result("v", d.evaluate("step", HEAVY_MEAN, by=[above]), (a,)))
    assert mean(a=3) == 0.5
    with pytest.raises(DomainError, match="does not hold"):
        mean(a=0.5)


def test_a_theorem_keeps_what_a_chain_of_premises_asks():
    d = Derivation()
    chain = [d.premise("step", equal(a, 2 * c)), d.premise("step", equal(c, 3 * b))]
    d.prove("step", equal(a, 6 * b), by=chain)
    with pytest.raises(DerivationError, match="does not hold"):
        Derivation().use("step", d.theorem(), a=1, b=5)


def test_a_bound_on_a_name_bounds_the_decision():
    d = Derivation()
    d.premise("step", equal(y, a * T))
    d.assume(y <= z)
    best = compile_formula(d.minimise(c + b * T**2, T, T).decision)
    assert best(c=100, b=1, a=2, z=[1, 1e7]).tolist() == [0.5, 10]


def test_a_tie_that_runs_through_a_name_is_refused():
    d = Derivation()
    d.define("step", y, a * x)
    d.premise("step", equal(y + z, 1))
    with pytest.raises(DerivationError, match="ties other symbols to x"):
        d.evaluate("step", Derivative(z, x))


def test_a_defined_function_must_meet_the_premises_of_a_theorem():
    first = Derivation()
    hazard = first.lifetime(R(t)).hazard
    ages = first.premise("step", rises(hazard(t), t))
    first.prove("step", at_most(Integral(hazard(x), (x, 0, t)), t * hazard(t)), by=[ages])
    fit, unfit = Derivation(), Derivation()
    fit.define("step", hazard(t), t)
    assert fit.use("step", first.theorem()) == first.theorem().equation
    unfit.define("step", hazard(t), 1 / (1 + t))
    with pytest.raises(DerivationError, match="is false"):
        unfit.use("step", first.theorem())
