"""Each rule proves a claim that meets its hypotheses, and none that lacks one."""

import math

import pytest
import sympy as sp
from scipy import optimize
from sympy import Derivative, Integral, Max, Min, Piecewise, Sum, exp, oo, stats

from symrenew.numeric import DomainError, compile_formula
from symrenew.symbolic import (
    Derivation,
    DerivationError,
    FalseStepError,
    Standing,
    at_most,
    equal,
    falls,
    less,
    rises,
    turns_positive,
)

a, b, c, k, t, u, x = sp.symbols("a b c k t u x", positive=True)
y = sp.Symbol("y", real=True)
n = sp.Symbol("n", integer=True, positive=True)
j = sp.Symbol("j", integer=True, nonnegative=True)
f, g = sp.symbols("f g", cls=sp.Function, real=True)
R = sp.Function("R", positive=True)

UNITS = [1e-7, 1, 1e7]


def close_to(value):
    return pytest.approx(value, rel=1e-9, abs=0)


def standing_of(claim, premises=(), d=None):
    """With premises that hold for every x."""
    d = d or Derivation()
    d.prove("Claim", claim, by=[d.premise("Model", p, for_all=[x]) for p in premises])
    return d.theorem().standing


def compiled(d, value):
    formula = d.result("v", value)
    assert formula.standing is Standing.PROVED
    return compile_formula(formula)


F_POSITIVE, G_POSITIVE, G_NOT_NEGATIVE = less(0, f(x)), less(0, g(x)), at_most(0, g(x))
BOTH_RISE = [rises(f(x), x), rises(g(x), x)]

# The claim, and premises of which it needs every one.
RULES = {
    "sum": (less(0, f(a) + g(b)), [F_POSITIVE, G_NOT_NEGATIVE]),
    "product": (less(f(a) * g(b), 0), [F_POSITIVE, less(g(x), 0)]),
    "quotient": (less(0, f(a) / (1 + g(b))), [F_POSITIVE, G_NOT_NEGATIVE]),
    "integral": (less(0, Integral(f(t) * exp(-t), (t, a, a + b))), [F_POSITIVE]),
    "series": (at_most(0, Sum(g(a + j), (j, 0, n))), [G_NOT_NEGATIVE]),
    "slope": (rises(f(x), x, strictly=True), [less(0, Derivative(f(x), x))]),
    "slope of an integral": (rises(Integral(g(t), (t, 0, x)), x), [G_NOT_NEGATIVE]),
    "least": (rises(Min(f(x), g(x) + a), x), BOTH_RISE),
    "greatest": (rises(Max(f(x), a * g(x)), x), BOTH_RISE),
    "rising product": (rises(f(x) * g(x), x), [*BOTH_RISE, F_POSITIVE, G_POSITIVE]),
}


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_proves_its_claim(rule):
    assert standing_of(*RULES[rule]) is Standing.PROVED


@pytest.mark.parametrize(
    ("rule", "dropped"), [(rule, i) for rule in RULES for i in range(len(RULES[rule][1]))]
)
def test_a_rule_needs_each_of_its_hypotheses(rule, dropped):
    claim, premises = RULES[rule]
    with pytest.raises(DerivationError):
        standing_of(claim, premises[:dropped] + premises[dropped + 1 :])


@pytest.mark.parametrize(
    ("claim", "premises"),
    [
        (less(0, f(a) * g(b)), [F_POSITIVE, G_NOT_NEGATIVE]),
        (less(0, Integral(g(t), (t, 0, a))), [G_NOT_NEGATIVE]),
        (less(0, Integral(f(t), (t, a, b))), [F_POSITIVE]),
        (less(0, Sum(f(a + j), (j, 1, n - 1))), [F_POSITIVE]),
        (less(0, f(y)), [F_POSITIVE]),
        (rises(f(x), x, strictly=True), [at_most(0, Derivative(f(x), x))]),
        (rises(Min(f(x), a), x, strictly=True), [rises(f(x), x, strictly=True)]),
        (rises(Min(f(x), -g(x)), x), BOTH_RISE),
        (rises(f(x), x), [rises(f(x), x, (0, a))]),
    ],
    ids=[
        "a factor may be zero",
        "the integrand may be zero",
        "the limits may be reversed",
        "the sum may be empty",
        "the argument may be negative",
        "the slope may be zero",
        "the least may be the constant",
        "one of the two falls",
        "it rises on a part only",
    ],
)
def test_a_weaker_hypothesis_is_not_enough(claim, premises):
    with pytest.raises(DerivationError):
        standing_of(claim, premises)


def test_a_positive_slope_does_not_carry_across_a_pole():
    assert standing_of(rises(1 / (a - x), x, (0, a / 2))) is Standing.PROVED
    with pytest.raises(FalseStepError):
        standing_of(rises(1 / (a - x), x))


# Roots and turning points


def test_monotony_and_the_signs_at_the_ends_leave_no_condition():
    d = Derivation()
    formula = d.result("v", d.solve("Root", equal(x**5 + x + sp.atan(x), a), x))
    assert (formula.standing, formula.given) == (Standing.PROVED, ())
    assert compile_formula(formula)(a=2 + math.pi / 4) == close_to(1)


@pytest.mark.parametrize("unit", UNITS)
def test_an_unproved_sign_at_an_end_is_tested_at_each_call(unit):
    d = Derivation()
    root = compiled(d, d.solve("Root", equal(sp.tanh(x / b) + x / (x + b), a), x))
    assert root(a=math.tanh(1) + 0.5, b=unit) == close_to(unit)
    with pytest.raises(DomainError):
        root(a=2.001, b=unit)  # the left side stays below 2


@pytest.mark.parametrize("unit", UNITS)
def test_unproved_monotony_is_tested_at_each_call(unit):
    d, z = Derivation(), x / b
    root = compiled(d, d.solve("Root", equal(z**5 - a * z**2 + 10 * z, c), x))
    assert root(a=1, b=unit, c=10) == close_to(unit)
    with pytest.raises(DomainError):
        root(a=10, b=unit, c=2)  # the excess is −2, 0.53, −1 and 10 at z = 0, 0.5, 1 and 2


def test_a_turning_point_is_the_root_or_an_end():
    d = Derivation()
    place = compiled(d, d.turning_point("Least cost", x - y, x, (1, 3)))
    assert place(y=[-5, 0.5, 2, 7]) == close_to([1, 1, 2, 3])


def test_a_slope_that_touches_zero_has_not_turned():
    d = Derivation()
    assert compiled(d, d.turning_point("Least cost", (x - 1) ** 2 * (x - 3), x))() == close_to(3)


def test_a_slope_that_never_turns_positive_puts_the_least_at_infinity():
    d = Derivation()
    place = compiled(d, d.turning_point("Least cost", 1 - exp(-x) - a, x))
    assert place(a=[0.5, 1, 2]) == close_to([math.log(2), math.inf, math.inf])


@pytest.mark.parametrize("slope", [1 - x, (x - 1) * (x - 2) * (x - 10**6)])
def test_a_slope_that_turns_negative_has_no_turning_point(slope):
    with pytest.raises(DerivationError, match="more than once, or the wrong way"):
        Derivation().turning_point("Least cost", slope, x)


@pytest.mark.parametrize("unit", UNITS)
def test_an_unproved_single_turn_is_tested_at_each_call(unit):
    d, z = Derivation(), x / b
    place = compiled(d, d.turning_point("Least cost", z**5 - a * z**2 + 10 * z - c, x))
    assert place(a=1, b=unit, c=10) == close_to(unit)
    with pytest.raises(DomainError):
        place(a=10, b=unit, c=2)


# Induction and renewal


def by_recursion(claim, first, start=1):
    d = Derivation()
    model = [
        d.premise("Start", equal(f(1), first)),
        d.premise("Recursion", equal(f(n + 1), 2 * f(n) + 1), for_all=[n]),
    ]
    d.induct("Claim", claim, n, start, by=model)
    return d.theorem()


@pytest.mark.parametrize("claim", [equal(f(n), 2**n - 1), less(0, f(n)), at_most(n, f(n))])
def test_induction_proves_what_a_recursion_implies(claim):
    assert by_recursion(claim, first=1).standing_in_words == "proved"


@pytest.mark.parametrize(
    ("claim", "first"),
    [(equal(f(n), 2**n - 1), 2), (less(0, f(n)), -2), (equal(f(n), 2 * n - 1), 1), (f(n) < 9, 1)],
    ids=["base of an equation", "base of a bound", "step of an equation", "step of a bound"],
)
def test_induction_needs_its_base_and_its_step(claim, first):
    with pytest.raises(DerivationError):
        by_recursion(claim, first)


def test_induction_from_a_later_start_says_so():
    d = Derivation()
    d.induct("Claim", less(2 * n + 1, 2**n), n, start=3)
    assert d.theorem().standing is Standing.PROVED
    assert [m for m in range(1, 5) if all(c.subs(n, m) for c in d.theorem().given)] == [3, 4]


RENEWAL = equal(f(t), 1 - exp(-a * t) + Integral(a * exp(-a * u) * f(t - u), (u, 0, t)))


def test_the_solution_of_a_renewal_equation_is_proved():
    d = Derivation()
    d.premise("Renewal", RENEWAL, for_all=[t])
    assert d.result(f(t), d.solution("Poisson", RENEWAL, a * t)).standing_in_words == "proved"


def test_a_wrong_solution_of_a_renewal_equation_is_false():
    with pytest.raises(FalseStepError):
        Derivation().solution("One too many", RENEWAL, a * t + 1)


@pytest.mark.parametrize(
    ("right_side", "one_solution"),
    [
        (Integral(2 * sp.sqrt(f(u)), (u, 0, t)), t**2),  # and 0
        (Integral(f(u), (u, t, oo)), exp(-t)),  # and its multiples
        (Integral(f(u), (u, 0, 1)), 1),  # and any constant
        (Integral(f(u) / t, (u, 0, t)), 1),  # and any constant
        (Integral(f(u) / u, (u, 0, t)), t),  # and its multiples
    ],
    ids=["not linear", "looks ahead", "fixed range", "a mean", "a kernel with a pole"],
)
def test_an_equation_with_many_solutions_is_no_renewal_equation(right_side, one_solution):
    with pytest.raises(DerivationError):
        Derivation().solution("Guess", equal(f(t), right_side), one_solution)


# Lifetimes


def first_order_condition(law):
    return law.hazard(x) * Integral(law.survival(u), (u, 0, x)) - law.cdf(x) - c


def test_a_general_lifetime_has_the_properties_of_every_lifetime():
    d = Derivation()
    law = d.lifetime(R(t))
    for claim in [
        at_most(0, law.cdf(x)),
        falls(law.survival(x), x),
        equal(Derivative(law.cdf(x), x), law.hazard(x) * law.survival(x)),
        less(0, Integral(law.survival(u), (u, 0, x))),
    ]:
        assert standing_of(claim, d=d) is Standing.PROVED


def test_the_first_order_condition_needs_a_rising_hazard():
    d = Derivation()
    law = d.lifetime(R(t))
    excess = first_order_condition(law)
    for premises in ([], [falls(law.hazard(x), x)]):
        with pytest.raises(DerivationError):
            standing_of(rises(excess, x), premises, d)
    for shape in (rises, turns_positive):
        assert standing_of(shape(excess, x), [rises(law.hazard(x), x)], d) is Standing.PROVED


@pytest.mark.parametrize("law", [stats.Weibull("W", a, k), stats.Gamma("G", k, a)], ids=str)
def test_a_named_hazard_rises_if_its_shape_exceeds_one(law):
    def hazard(moves, given):
        d = Derivation(given=given)
        return standing_of(moves(d.lifetime(law).hazard(x), x, strictly=True), d=d)

    assert hazard(rises, [k > 1]) is Standing.PROVED
    assert hazard(falls, [k < 1]) is Standing.PROVED
    for given in ([], [k < 1]):
        with pytest.raises(FalseStepError):
            hazard(rises, given)


def test_a_named_distribution_holds_only_for_parameters_of_the_right_sign():
    d = Derivation()
    law = d.lifetime(stats.Weibull("W", a, 1 - k))
    survival = compiled(d, d.evaluate("Survival", law.survival(x)))
    assert survival(a=1, k=0.5, x=4) == close_to(math.exp(-2))
    with pytest.raises(DomainError):
        survival(a=1, k=2, x=4)


def test_the_conditions_of_a_general_median_can_hold():
    d = Derivation()
    median = d.result("v", d.solve("Median", equal(d.lifetime(R(t)).survival(x), sp.S.Half), x))
    residual, unknown = median.expr.residual.replace(R, lambda age: exp(-age)), median.expr.unknown
    assert residual.subs(unknown, 0) < 0 < residual.subs(unknown, 1)  # a Root's residual rises


def median_of(survival):
    d = Derivation()
    return compiled(d, d.solve("Median", equal(d.lifetime(survival).survival(x), sp.S.Half), x))


@pytest.mark.parametrize("unit", UNITS)
def test_a_survival_that_may_rise_is_tested_at_each_call(unit):
    median = median_of((1 + a * t / b) * exp(-t / b))
    half = optimize.brentq(lambda z: (1 + z / 2) * math.exp(-z) - 0.5, 0, 9, xtol=1e-15)
    assert median(a=0.5, b=unit) == close_to(half * unit)
    with pytest.raises(DomainError):
        median(a=1.01, b=unit)  # its slope at 0 is (a − 1)/b


@pytest.mark.parametrize("unit", UNITS)
def test_a_survival_that_may_jump_is_tested_at_each_call(unit):
    d = Derivation()
    law = d.lifetime(Piecewise((1 - t / (2 * b), t < b), (a * exp(1 - t / b), True)))
    mean = compiled(d, d.evaluate("Mean", Integral(law.survival(u), (u, 0, oo))))
    assert mean(a=0.5, b=unit) == close_to((0.75 + 0.5) * unit)
    with pytest.raises(DomainError):
        mean(a=0.499, b=unit)


@pytest.mark.parametrize("unit", [sp.Rational(1, 10**7), 10**7], ids=str)
@pytest.mark.parametrize(
    "survival",
    [
        exp(-t) / 2,
        exp(-t) * sp.cos(t),
        2 * exp(-t) - 1,
        exp(-t) + t**2 * exp(-((t - 20) ** 2)) / 1000,
        Piecewise((exp(-t), t < 1), (exp(-2 * t), True)),
        exp(-sp.floor(t)),
    ],
    ids=["starts low", "swings", "ends negative", "a late bump", "an atom", "steps"],
)
def test_what_is_no_survival_function_is_refused_in_any_unit(survival, unit):
    with pytest.raises(DerivationError):
        Derivation().lifetime(survival.subs(t, t / unit))
