"""Inputs on which SymPy alone, or a few samples, give a wrong answer."""

import math

import pytest
import sympy as sp
from scipy import integrate, optimize, special
from sympy import Derivative, Integral, Limit, Piecewise, Sum, exp, gamma, oo, pi, stats

from symrenew.numeric import DomainError, compile_formula
from symrenew.symbolic import (
    Derivation,
    DerivationError,
    FalseStepError,
    Standing,
    at_most,
    derman,
    equal,
    inverse_laplace,
    less,
    radner_jorgenson,
    textbook,
)

a, b, c, k, s, t, x = sp.symbols("a b c k s t x", positive=True)
r, y = sp.symbols("r y", real=True)
n = sp.Symbol("n", integer=True, positive=True)
j = sp.Symbol("j", integer=True, nonnegative=True)


def evaluated(expr):
    d = Derivation()
    formula = d.result("v", d.evaluate("Value", expr))
    assert formula.standing is Standing.PROVED
    return compile_formula(formula)


def solved(equation, between=(0, oo), given=(), unknown=x):
    d = Derivation()
    formula = d.result("v", d.solve("Root", equation, unknown, between, given=given))
    assert formula.standing is Standing.PROVED
    return compile_formula(formula)


def close_to(value):
    return pytest.approx(value, rel=1e-9, abs=0)


# Standings and conditions


def test_an_unrelated_proof_does_not_prove_a_result():
    d = Derivation()
    d.prove("Sign", less(0, a))
    assert d.result(Integral(exp(-t), (t, 0, oo)), sp.S(42)).standing is Standing.STATED


def test_an_earlier_proof_does_not_prove_a_cited_conclusion():
    d = Derivation()
    d.prove("Trivial", equal(a, a))
    d.cite("Absurd", equal(1, 2))
    assert d.theorem().standing is Standing.CITED


def test_a_lemma_is_not_used_without_its_condition():
    d = Derivation()
    lemma = d.prove("Lemma", equal(x, 1), given=[sp.Eq(x, 1)])
    with pytest.raises(DerivationError, match="holds only for"):
        d.prove("Bound", less(x, 2), by=[lemma])


def test_a_stable_form_is_not_used_without_its_condition():
    d, size = Derivation(), sp.sqrt(x**2 - 2 * x + 1)
    d.prove("Lemma", equal(size, x - 1), given=[x > 1])
    with pytest.raises(DerivationError):
        d.result("v", size, stable=x - 1)


def test_conditions_that_contradict_each_other_prove_nothing():
    with pytest.raises(DerivationError, match="can never hold"):
        Derivation(given=[a < b, b < a])


def test_induction_needs_an_integer():
    with pytest.raises(DerivationError, match="integers"):
        Derivation().induct("Zero at 1, 2, 3", equal(sp.sin(2 * pi * x), 0), x)


def test_a_result_for_integers_is_not_used_at_a_fraction():
    d, wave = Derivation(), Integral(sp.cos(2 * pi * n * x), (x, 0, 1))
    lemma = d.result(wave, d.evaluate("Whole periods", wave), (n,))
    assert Derivation().use("Three periods", lemma, n=3) == 0
    with pytest.raises(DerivationError, match="does not hold"):
        Derivation().use("A quarter period", lemma, n=sp.Rational(1, 4))


# Claims


@pytest.mark.parametrize(
    "claim",
    [less(sp.sin(x) ** 2 + sp.cos(x) ** 2, 1), less(0, j), at_most(0, (x - 20) * (x - 30))],
    ids=["a tie", "false at zero alone", "a dip"],
)
def test_a_claim_that_a_few_samples_would_pass_is_false(claim):
    with pytest.raises(FalseStepError):
        Derivation().prove("Claim", claim)


def test_a_sum_of_gamma_functions_is_proved_by_induction():
    d, total = Derivation(), Sum(gamma(j + a) / sp.factorial(j), (j, 0, n - 1))
    d.induct("Sum", equal(total, gamma(n + a) / (a * gamma(n))), n)
    assert d.theorem().standing is Standing.PROVED


def test_a_known_series_is_proved():
    d = Derivation()
    d.prove("Basel", equal(Sum(1 / n**2, (n, 1, oo)), pi**2 / 6))
    assert d.theorem().standing is Standing.PROVED


def test_the_first_order_condition_of_a_weibull_distribution_is_proved_to_rise():
    d, z = Derivation(given=[k > 1]), x**k / a**k
    condition = x ** (k - 1) * a ** (1 - k) * sp.lowergamma(1 / k, z) - 1 + exp(-z)
    d.prove("Slope", less(0, Derivative(condition, x)))
    assert d.theorem().standing is Standing.PROVED


# Integrals, limits, transforms and slopes


def test_an_integral_across_a_pole_diverges():
    with pytest.raises(DerivationError, match="diverges"):
        evaluated(Integral(1 / x**2, (x, -1, 1)))


def test_reversed_limits_may_not_cross_a_pole():
    area = evaluated(Integral(1 / (t - 1) ** 2, (t, 2, b)))
    assert area(b=[1.5, 3]) == close_to([-1, 0.5])
    with pytest.raises(DomainError):
        area(b=0.5)


def test_reversed_limits_take_the_other_side_of_a_kink():
    area = evaluated(Integral(exp(-sp.Abs(y)), (y, 0, r)))
    assert area(r=[-2, 2]) == close_to([math.expm1(-2), -math.expm1(-2)])


def test_a_divergent_integral_is_infinite():
    assert evaluated(Integral(1 / x, (x, 0, 1)))() == math.inf


def test_an_integral_is_infinite_where_it_diverges():
    assert evaluated(Integral(x**-a, (x, 0, 1)))(a=[0.5, 1, 2]) == close_to([2, math.inf, math.inf])


def test_a_convolution_holds_at_equal_rates():
    both = evaluated(Integral(exp((b - a) * s - b * t), (s, 0, t)))
    assert both(a=2, b=2, t=3) == close_to(3 * math.exp(-6))
    assert both(a=1, b=2, t=3) == close_to(math.exp(-3) - math.exp(-6))


def test_a_mixture_ends_at_its_lower_rate_in_each_order():
    hazard = (a * exp(-a * x) + b * exp(-b * x)) / (exp(-a * x) + exp(-b * x))
    assert evaluated(Limit(hazard, x, oo))(a=[2, 1, 3], b=[1, 2, 3]) == close_to([1, 1, 3])


def test_an_infinite_limit_compiles():
    assert evaluated(Limit(a * t, t, oo))() == math.inf


def test_a_limit_of_lambert_functions_is_carried_out():
    w = sp.LambertW(t)
    assert evaluated(Limit(a * w / (1 + w), t, oo))(a=3) == close_to(3)


def test_an_improper_fraction_is_the_transform_of_no_function():
    with pytest.raises(DerivationError, match="transform of no function"):
        inverse_laplace(s / (s + a), s, t)


def test_the_slope_at_a_removable_point_is_not_that_of_its_constant():
    annuity = Piecewise((a, sp.Eq(y, 0)), ((1 - exp(-y * a)) / y, True))
    slope = compile_formula(Derivation().result("v", annuity).diff("y"))
    assert slope(y=0, a=3) == close_to(-4.5)  # the annuity is a − a²y/2 + …


# Roots


def test_a_root_is_found_whichever_way_the_function_runs():
    root = solved(equal((50 - a) * (x**5 + x), 100 - b))
    assert root(a=[60, 49], b=[120, 66]) == close_to([1, 2])


@pytest.mark.parametrize(
    ("equation", "options", "inside", "root", "outside"),
    [
        (equal(exp(-x), a), {"given": [a < 1]}, 0.5, math.log(2), 2),
        (equal(x + a, 20), {}, 5, 15, 30),
        (equal(x**5 + x, a / 10), {"between": (0, 1)}, 5.3125, 0.5, 50),
    ],
    ids=["a given condition", "a closed root", "an implicit root"],
)
def test_a_root_is_refused_outside_its_conditions(equation, options, inside, root, outside):
    found = solved(equation, **options)
    assert found(a=inside) == close_to(root)
    with pytest.raises(DomainError):
        found(a=outside)


def test_one_of_three_roots_is_not_the_root():
    with pytest.raises(DerivationError, match="exactly once"):
        solved(equal((x - 2) * (x - 3) * (x - 5) + x * exp(-x) / 100, 0))


def test_a_fraction_is_no_root_for_an_integer():
    with pytest.raises(DerivationError, match="is an integer"):
        solved(equal(2 * n, 3), unknown=n)


def test_a_monotone_equation_with_many_parameters_is_solved():
    root = solved(equal(c * (1 - exp(-(a + b) * x)) / (a + b), k + s))
    assert root(a=0.5, b=0.5, c=1, k=0.25, s=0.25) == close_to(math.log(2))


def test_the_best_period_of_inspection_is_found_through_a_series():
    cost = (a + b * x) * Sum(exp(-c * j * x), (j, 0, oo))
    # The slope of (a + bx)/(1 − e^−cx) vanishes where e^cx − 1 − cx = ac/b.
    best = optimize.brentq(lambda z: math.expm1(z) - z - 0.01, 0.01, 1, xtol=1e-15) / 0.001
    assert solved(equal(cost.diff(x), 0))(a=1, b=0.1, c=0.001) == close_to(best)


# Lifetimes


def test_a_hazard_that_peaks_far_off_does_not_give_an_infinite_age():
    with pytest.raises(DerivationError, match="increases and then decreases"):
        textbook.optimal_age(1 / (1 + (t / 10**6) ** 4))


def test_a_distribution_with_an_atom_is_refused():
    with pytest.raises(DerivationError, match="atom"):
        textbook.discounted_run_to_failure_cost(Piecewise((exp(-t), t < 1), (0, True)))


def test_a_survival_that_turns_negative_is_refused():
    with pytest.raises(DerivationError, match="at or above 0"):
        radner_jorgenson.good_time(lifetime=1 - t / 100)


def test_costs_that_cross_three_times_have_no_one_threshold():
    threshold = compile_formula(derman.t_bar(exp(-t / 5), 1 / (1 + (t / 3) ** 4)))
    with pytest.raises(DomainError):
        threshold(C1=1, C2=1.1)


def test_an_unknown_function_is_a_general_survival():
    R = sp.Function("R", positive=True)
    law = Derivation().lifetime(R(t))
    assert (law.survival(x), law.cdf(x), str(law.hazard(x))) == (R(x), 1 - R(x), "h(x)")


def test_a_weibull_distribution_with_fitted_decimals_gives_the_optimal_age():
    size, shape = 1043.7291, 2.4871936

    def survival(age):
        return math.exp(-((age / size) ** shape))

    def excess(age):
        hazard = shape / size * (age / size) ** (shape - 1)
        return hazard * integrate.quad(survival, 0, age)[0] - (1 - survival(age)) - 1 / (5 - 1)

    formula = textbook.optimal_age(stats.Weibull("W", size, shape))
    assert formula.standing is Standing.PROVED
    assert compile_formula(formula)(cp=1, cf=5) == close_to(optimize.brentq(excess, 1, 5000))


@pytest.mark.parametrize(("shape", "age"), [(2.5, 0.7), (0.3, 4.0), (7.0, 30.0)])
def test_powers_of_incomplete_gamma_functions_compile(shape, age):
    lower, upper = (
        f(shape, age) * math.gamma(shape) for f in (special.gammainc, special.gammaincc)
    )
    for expr, value in [
        (sp.lowergamma(a, x) ** 2, lower**2),
        (sp.lowergamma(a, x) ** 2 / sp.uppergamma(a, x), lower**2 / upper),
        (2 ** -sp.uppergamma(a, x) + sp.uppergamma(a, x) ** 3, 2**-upper + upper**3),
    ]:
        assert compile_formula(Derivation().result("v", expr))(a=shape, x=age) == close_to(value)


@pytest.mark.parametrize(
    "call",
    [
        sp.assoc_laguerre(b, a, x),
        sp.gegenbauer(b, a, x),
        sp.jacobi(b, a, 1, x),
        sp.meijerg([[-a], []], [[0], []], x),
    ],
    ids=str,
)
def test_a_function_that_sympy_differentiates_wrongly_is_refused(call):
    with pytest.raises(DerivationError, match="SymPy's rules"):
        Derivation().evaluate("Its slope", sp.Derivative(call, a))
    with pytest.raises(DerivationError, match="SymPy's rules"):
        Derivation().result("v", call).diff("a")
