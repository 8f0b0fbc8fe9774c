import pickle

import mpmath
import pytest
import sympy as sp
from sympy import stats

from symrenew.symbolic import (
    Derivation,
    DerivationError,
    FalseStepError,
    Root,
    Standing,
    at_most,
    equal,
    inverse_laplace,
    less,
    with_expm1,
    with_log1p,
)
from symrenew.symbolic.proving.budget import attempt

a, b, c, k, t, x = sp.symbols("a b c k t x", positive=True)


def test_a_false_step_names_itself_and_its_residual():
    with pytest.raises(FalseStepError, match=r"'Square it' is false: its residual 4\*a\*b") as e:
        Derivation().prove("Square it", equal(sp.expand((a + b) ** 2), a**2 - 2 * a * b + b**2))
    assert e.value.residual == 4 * a * b


@pytest.mark.parametrize(
    "claim",
    [
        less(a, b / 2),
        less(sp.log(b / a), 0),
        less(sp.exp(a - b), sp.Rational(1, 2)),
        at_most(b, a),
        less(a, a),
        equal(sp.sqrt((a - b) ** 2), a - b),
        equal(sp.log(a + b), sp.log(a) + sp.log(b)),
    ],
)
def test_false_claims_are_refused(claim):
    with pytest.raises(FalseStepError):
        Derivation(given=[a < b]).prove("Claim", claim)


@pytest.mark.parametrize(
    "claim",
    [
        less(0, sp.log(b / a)),
        less(sp.exp(a - b), 1),
        less(a**2, b**2),
        equal(sp.sqrt(sp.expand((a - b) ** 2)), b - a),
        equal(sp.log(1 - a / b), sp.log(b - a) - sp.log(b)),
        equal(sp.Piecewise((a, a < c), (c, True)), sp.Piecewise((c, c <= a), (a, True))),
    ],
)
def test_conditions_settle_signs(claim):
    d = Derivation(given=[a < b])
    d.prove("Claim", claim)
    assert d.theorem().standing is Standing.PROVED


def test_what_the_rules_cannot_prove_is_only_checked_and_so_is_what_leans_on_it():
    d, angles = Derivation(), sp.atan(a) + sp.asin(1 / sp.sqrt(1 + a**2))
    d.prove("Two angles of a right triangle", equal(angles, sp.pi / 2))
    first = d.result(angles, sp.pi / 2)
    assert first.standing is Standing.CHECKED
    later = Derivation()
    doubled = later.evaluate("Twice", 2 * later.use("Earlier", first))
    assert later.result("z", doubled).standing is Standing.CHECKED


def test_use_inherits_the_conditions_that_do_not_follow():
    earlier = Derivation(given=[a < b]).result("y", sp.log(b - a))
    d = Derivation()
    d.use("Follows", earlier, b=a + c)
    assert d.domain.conditions == ()
    d.use("Does not follow", earlier, b=c)
    assert d.domain.conditions == (a < c,)


def test_equal_rates_get_a_case_of_their_own():
    value = Derivation().evaluate("Integrate", sp.Integral(sp.exp((a - b) * x), (x, 0, t)))
    assert value.subs(a, b) == t


def test_a_pole_that_may_lie_in_the_range_gives_a_condition():
    d = Derivation()
    value = d.evaluate("Integrate", sp.Integral(1 / (x - 1) ** 2, (x, 0, t)))
    assert [c.subs(t, at) for c in d.result("y", value).given for at in (0.9, 1)] == [True, False]


def test_an_integral_with_no_closed_form_stays():
    integral = sp.Integral(sp.exp(-(x**k) - a * x), (x, 0, t))
    assert Derivation().evaluate("Try", integral) == integral


LAWS = {
    "exponential": stats.Exponential("T", a),
    "erlang": stats.Erlang("T", 3, a),
    "uniform": stats.Uniform("T", 0, a),
    "late uniform": stats.Uniform("T", a / 4, a),
    "weibull": stats.Weibull("T", a, k),
    "gamma": stats.Gamma("T", k, a),
    "hyperexponential": sp.exp(-a * t) / 4 + 3 * sp.exp(-k * t) / 4,
}


@pytest.mark.parametrize("name", LAWS)
def test_truncated_means_are_closed_and_match_quadrature(name):
    d = Derivation()
    law = d.lifetime(LAWS[name])
    integral = sp.Integral(law.survival(t), (t, 0, x))
    value = d.evaluate("Mean up to x", integral)
    assert not value.has(sp.Integral)
    assert d.theorem().standing is Standing.PROVED
    point = {a: sp.Rational(3, 2), k: sp.Rational(7, 4), x: sp.Rational(3, 4)}
    survival = sp.lambdify(t, law.survival(t).subs(point), "mpmath")
    expected = mpmath.quad(survival, [0, 3 / 8, 3 / 4])
    assert float(value.subs(point)) == pytest.approx(float(expected), rel=1e-12)


def test_a_callers_plain_symbol_comes_back_with_a_condition():
    scale = sp.Symbol("scale")
    d = Derivation()
    law = d.lifetime(stats.Uniform("T", 0, scale))
    f = d.result("m", d.evaluate("Mean", sp.Integral(law.survival(t), (t, 0, law.upper))))
    assert f.expr == scale / 2
    assert f.symbols == {"scale": scale}
    assert (scale > 0) in f.conditions


@pytest.mark.parametrize(
    ("lifetime", "message"),
    [
        (stats.Normal("T", 3, 1), "mass below zero"),
        (stats.Poisson("T", 2), "not a continuous"),
        (stats.Triangular("T", 0, 3, 1), "several pieces"),
        (2 * stats.Exponential("T", 1), "single random variable"),
        ("exp(-t)", "not str"),
        (sp.exp(t), "falls"),
        (sp.exp(-t) / 2, "1 at age 0"),
        (sp.exp(-a * b), "which symbol"),
        (stats.Exponential("T", x), "already uses the name x"),
    ],
)
def test_bad_lifetimes_are_named(lifetime, message):
    with pytest.raises(DerivationError, match=message):
        Derivation().lifetime(lifetime, reserved=[x])


def test_solve_picks_the_root_in_the_bracket():
    d = Derivation(given=[a < 1])
    root = d.solve("Quadratic in the exponential", equal((1 - sp.exp(-b * x)) ** 2, a), x)
    assert float(root.subs({a: 0.25, b: 2})) == pytest.approx(float(sp.log(2) / 2))
    assert d.theorem().standing is Standing.PROVED


def test_solve_keeps_both_branches_of_lambert_w():
    d = Derivation(given=[a < sp.exp(-1)])
    equation = equal(x * sp.exp(-x), a)
    assert d.solve("Left", equation, x, between=(0, 1)) == -sp.LambertW(-a)
    assert d.solve("Right", equation, x, between=(1, sp.oo)) == -sp.LambertW(-a, -1)
    assert d.theorem().standing is Standing.PROVED
    with pytest.raises(DerivationError, match="narrow"):
        d.solve("Either", equation, x)


def test_an_equation_without_closed_form_gives_a_root_that_evaluates_and_differentiates():
    root = Derivation().solve("Implicit", equal(a, x**5 + x), x)
    assert isinstance(root, Root)
    assert root.free_symbols == {a}
    assert abs(root.subs(a, 34).evalf(40) - 2) < 1e-38
    assert float(root.diff(a).subs(a, 34)) == pytest.approx(1 / 81)
    assert float(root.subs(a, sp.Rational(1, 10**60))) == pytest.approx(1e-60, abs=0)


def test_an_equation_without_a_root_is_refused():
    with pytest.raises(DerivationError, match="does not change sign"):
        Derivation().solve("None", equal(x**5 + x, -a), x)


def test_induction_proves_summation_by_parts_and_refuses_a_wrong_sign():
    i, j, m = sp.symbols("i j m", integer=True, positive=True)
    n, lam = sp.IndexedBase("n"), sp.IndexedBase("lam")
    left = sp.Sum(lam[j] * (n[i] - n[j]), (j, 1, i))
    right = sp.Sum(sp.Sum(lam[m], (m, 1, j)) * (n[j + 1] - n[j]), (j, 1, i - 1))
    d = Derivation()
    d.induct("By parts", equal(left, right), i)
    assert d.theorem().standing is Standing.PROVED
    with pytest.raises(FalseStepError):
        d.induct("By parts", equal(left, -right), i)


def test_a_wrong_stable_form_is_refused():
    with pytest.raises(FalseStepError, match="compiled"):
        Derivation().result("y", sp.log(1 + a), stable=lambda e: -with_log1p(e))


def test_rewritings_remove_the_cancellation():
    assert str(with_expm1(a * (1 - sp.exp(-x)))) == "-a*expm1(-x)"
    assert str(with_log1p(sp.log(2 - sp.sqrt(1 + a)))) == "log1p(-a/(sqrt(a + 1) + 1))"


def test_a_printed_formula_is_judged_by_comparison():
    d = Derivation()
    d.compare((a + b) ** 2, printed=a**2 + 2 * a * b + b**2)
    d.compare((a + b) ** 2, printed=a**2 + b**2)
    right, wrong = d.result("y", a).claims
    assert right.agrees
    assert not wrong.agrees
    assert "differs" in wrong.outcome


def test_inverse_laplace_handles_repeated_poles():
    s = sp.Symbol("s")
    assert sp.expand(inverse_laplace(1 / (s + a) ** 2, s, t) - t * sp.exp(-a * t)) == 0


def test_pickling_keeps_proved_equations_as_written():
    d = Derivation()
    d.prove("Plain", less(0, a), given=[a < b])
    d.prove("Same", equal(a, a))
    f = d.result(sp.Function("V")(a), d.solve("Implicit", equal(a, x**5 + x), x))
    assert pickle.loads(pickle.dumps(f)) == f


def test_the_budget_stops_endless_work():
    def endless():
        while True:
            sp.Integer(1).equals(1)

    assert attempt(endless, calls=1000) is None
    assert attempt(lambda: 3) == 3


def test_decimal_rates_do_not_become_polynomials_of_high_degree():
    d = Derivation(given=[a < b / 4])
    slow, middle, fast = (d.adopt(sp.exp(-rate * t)) for rate in (0.371e-9, 0.9e-9, 3.217e-9))
    assert isinstance(d.solve("Three", equal(a * (slow + middle), b * fast), t), Root)
    root = d.solve("Two", equal(a * slow, b * fast), t)
    assert float(root.subs({a: 1, b: 5})) == pytest.approx(float(sp.log(5)) / 2.846e-9)
    assert d.theorem().standing is Standing.PROVED


@pytest.mark.parametrize("text", ["1 + 1", ["1 + 1"], ("1 + 1",)])
def test_text_is_never_parsed(text):
    d = Derivation()
    for use in (
        lambda: d.adopt(text),
        lambda: d.use("", d.result("y", a), a=text),
        lambda: d.solve("", equal(x, a), x, between=(0, text)),
        lambda: Root(text, x, 0, 1),
    ):
        with pytest.raises(DerivationError, match="expected a SymPy expression"):
            use()


def test_a_cubic_with_three_real_roots_is_solved_in_sines():
    d = Derivation(given=[a < 2 * b**3])
    root = d.solve("Cubic", equal(3 * b**2 * x - x**3, a), x, between=(0, b))
    assert float(root.subs({a: 11, b: 2})) == pytest.approx(1)
    assert root.has(sp.asin)
    assert d.theorem().standing is Standing.PROVED


def test_a_bounded_life_survives_with_probability_zero_past_its_end():
    d = Derivation()
    law = d.lifetime(stats.Uniform("T", 0, b))
    up = d.evaluate("Time up", sp.Integral(law.survival(t), (t, 0, x)))
    assert [up.subs({x: age, b: 10}) for age in (4, 30)] == [sp.Rational(16, 5), 5]


def test_a_distributions_parameter_cannot_be_the_variable_of_an_integral():
    d = Derivation()
    law = d.lifetime(stats.Exponential("T", t))
    with pytest.raises(DerivationError, match="already uses the name t"):
        d.evaluate("Time up", sp.Integral(law.survival(t), (t, 0, x)))


def test_a_claim_that_fails_only_at_a_large_scale_is_refused():
    with pytest.raises(FalseStepError):
        Derivation().prove("Small", less(a * b, 100))


def test_decimals_are_read_exactly():
    assert Derivation(given=a < b).solve("Root", equal(0.1 * a, b / x), x) == 10 * b / a
