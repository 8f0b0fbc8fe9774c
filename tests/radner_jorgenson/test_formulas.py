"""The derivations, and the functions compiled from them."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
import scipy
import sympy as sp
from sympy import stats

from symrenew.numeric import DomainError, Verdict, compile_formula
from symrenew.numeric import radner_jorgenson as compiled
from symrenew.numeric.radner_jorgenson import advantage, checks
from symrenew.symbolic import DerivationError, FalseStepError, Standing
from symrenew.symbolic import radner_jorgenson as derived
from symrenew.symbolic.radner_jorgenson import age

n, N, lam, lam0 = [1, 2.5], 4, [0.3, 0.7], 0.2
a, k, t = sp.symbols("a k t", positive=True)


def in_place(x, n=n, lam=lam):
    return np.exp(-np.maximum(x - np.array(n), 0) @ lam)


def integral(function, start=0, end=N, points=n):
    inner = [p for p in points if start < p < end] or None
    return scipy.integrate.quad(function, start, end, points=inner, epsabs=0, epsrel=1e-13)[0]


def test_known_values_in_any_order():
    for order in (slice(None), slice(None, None, -1)):
        ages, rates = n[order], lam[order]
        assert compiled.expected_age(ages, N, rates) == pytest.approx(2.7032602412960154, 1e-14)
        assert compiled.good_time(ages, N, rates, lam0) == pytest.approx(2.03933666239688, 1e-14)


@pytest.mark.parametrize("M", [1, 2, 4])
def test_a_given_number_of_parts_gives_plain_symbols(M):
    ages, rates = [0.5, 1, 1, 3][:M], [0.3, 0.7, 2, 0.1][:M]
    formula = derived.good_time(M)
    names = [*(f"n{i + 1}" for i in range(M)), "N", *(f"lam{i + 1}" for i in range(M)), "lam0"]
    assert list(formula.symbols) == names
    assert not formula.expr.has(sp.Sum, sp.Indexed)
    values = [*ages, N, *rates, lam0]
    expected = integral(lambda x: np.exp(-lam0 * x) * in_place(x, ages, rates), points=ages)
    by_sympy = formula.expr.subs(dict(zip(formula.parameters, values, strict=True)))
    assert float(by_sympy) == pytest.approx(expected, 1e-12)
    assert compile_formula(formula)(*values) == pytest.approx(expected, 1e-13)


def test_written_out_formulas_need_the_ages_in_order():
    with pytest.raises(DomainError, match="n1 <= n2"):
        compile_formula(derived.expected_age(2))(2.5, 1, N, *lam)


def test_the_number_of_parts_may_be_any_symbol():
    count = sp.Symbol("m", integer=True, positive=True)
    formula = derived.expected_age(count)
    assert formula.expr.has(count)
    assert compile_formula(formula)(n, N, lam) == compiled.expected_age(n, N, lam)


@pytest.mark.parametrize(
    ("M", "message"),
    [
        (0, "at least 1"),
        (2.5, "an integer"),
        ("2", "an integer"),
        (31, "limit of 30"),
        (sp.Symbol("N"), "N"),
    ],
)
def test_a_bad_number_of_parts_is_named(M, message):
    with pytest.raises(DerivationError, match=message):
        derived.expected_age(M)


def test_comparison_finds_the_wrong_sign_in_43_and_nothing_else():
    wrong, right = derived.good_time().claims
    assert right.verdict is Standing.PROVED
    assert not replace(wrong, erratum=None).agrees
    s = {symbol.name: symbol for symbol in wrong.printed.free_symbols}
    exposure = sum(s[f"lam{i}"] * (s["N"] - s[f"n{i}"]) for i in (1, 2))
    last_term = sp.exp(-s["lam0"] * s["N"] - exposure) / s["lam0"]
    assert sp.cancel(sp.expand(wrong.printed - wrong.derived - 2 * last_term)) == 0


def test_a_flipped_sign_fails_the_proof(monkeypatch):
    honest = age._time_in_segment
    monkeypatch.setattr(age, "_time_in_segment", lambda *arguments: -honest(*arguments))
    with pytest.raises(FalseStepError, match="induction"):
        derived.expected_age.__wrapped__()


def test_a_flipped_sign_fails_the_check_against_the_dynamic_program(monkeypatch):
    formula = derived.final_reliability()
    (total,) = formula.stable.atoms(sp.Sum)
    flipped = replace(formula, stable=formula.stable.xreplace({total: -total}))
    monkeypatch.setattr(advantage, "final_reliability", compile_formula(flipped))
    assert next(checks.optimum()).verdict is Verdict.FAILED


def test_results_for_one_part_match_quadrature():
    ages, rates = [0.5, 1, 2.5], [0.4, 0.3, 0.7]
    ends = [*ages, N]

    def time(start, end):
        return integral(lambda x: in_place(x, ages, rates), start, end, ages)

    def at(derivation, *part):
        return compile_formula(derivation())(*part, ages, N, rates)

    parts = [1, 2, 3]
    staying = [in_place(x, ages, rates) for x in ends]
    assert at(derived.segment_time, parts) == pytest.approx([*map(time, ages, ends[1:])])
    assert at(derived.solo_time, parts) == pytest.approx([time(0, x) for x in ages])
    assert at(derived.ending_probability, parts) == pytest.approx(-np.diff(staying))
    joint = at(derived.joint_probability, parts)
    assert joint == pytest.approx(np.multiply(rates, [time(x, N) for x in ages]))
    assert joint.sum() + at(derived.planned_probability) == pytest.approx(1, 1e-14)
    assert compile_formula(derived.age_survival())(2, ages, rates) == in_place(2, ages, rates)


@pytest.mark.slow
def test_no_overflow_and_no_cancellation():
    assert compiled.expected_age([200, 250], 300, [2, 3]) == pytest.approx(200.5, 1e-15)
    mean = compiled.expected_age(n, N, lam)
    assert compiled.good_time(n, N, lam, 1e-30) == pytest.approx(mean, 1e-15)
    for function in (compiled.cycle_length, compiled.imputed_good_time, compiled.discounted_value):
        assert not [e for e in function.formula.stable.atoms(sp.exp) if isinstance(e.exp, sp.Sum)]


def test_extreme_ages():
    assert compiled.expected_age([4, 4], 4, lam) == 4
    assert compiled.expected_age([0, 0], 0, lam) == 0
    for function in (compiled.good_time, compiled.good_time.mp):
        assert float(function([0, 0], np.inf, lam, lam0)) == pytest.approx(1 / 1.2, 1e-15)
    with pytest.raises(DomainError, match="<= N"):
        compiled.expected_age([1, 5], 4, lam)


def test_a_present_value_with_no_preventive_replacement():
    rest = (lam, lam0, 0.5, [0.1, 0.2], [0.55, 0.6], 2, [1, 1], [2.5, 2.7], 0.1, 10)
    late = compiled.discounted_value(n, 1e4, *rest)
    assert float(compiled.discounted_value.mp(n, np.inf, *rest)) == pytest.approx(late, 1e-13)


def test_many_parts_and_broadcasting_agree_with_pricing():
    generator = np.random.default_rng(5)
    ages, rates, Ki = generator.uniform(0.01, [[3], [0.02], [0.1]], (3, 1000))
    K0i = Ki + generator.uniform(0, 0.5, 1000)
    closed = compiled.imputed_good_time(ages, [3, 7], rates, lam0, 0.5, Ki, K0i)
    law = scipy.stats.expon(scale=1 / lam0)
    priced = [compiled.price((ages, end), law, rates, 0.5, Ki, K0i) for end in (3, 7)]
    assert closed == pytest.approx(priced, 1e-13)


LAWS = {
    "exponential": (stats.Exponential("T", a), scipy.stats.expon(scale=1 / 3).sf),
    "erlang": (stats.Erlang("T", 3, a), scipy.stats.gamma(3, scale=1 / 3).sf),
    "uniform": (stats.Uniform("T", 0, a), scipy.stats.uniform(0, 3).sf),
    "weibull": (stats.Weibull("T", a, k), scipy.stats.weibull_min(1.75, scale=3).sf),
    "gamma": (stats.Gamma("T", k, a), scipy.stats.gamma(1.75, scale=3).sf),
    "hyperexponential": (
        sp.exp(-a * t) / 4 + 3 * sp.exp(-k * t) / 4,
        lambda x: np.exp(-3 * x) / 4 + 3 * np.exp(-1.75 * x) / 4,
    ),
}


def evaluated(formula, **values):
    values = {"a": 3, "k": 1.75, **values}
    return compile_formula(formula)(**{name: values[name] for name in formula.symbols})


@pytest.mark.slow
@pytest.mark.parametrize("name", LAWS)
def test_other_lifetimes(name):
    law, reliability = LAWS[name]
    general = derived.good_time(lifetime=law)
    assert general.standing is Standing.PROVED
    assert general.expr.has(sp.Integral) == (name in ("weibull", "gamma"))
    expected = integral(lambda x: reliability(x) * in_place(x), points=[*n, 3])
    assert evaluated(general, n=n[::-1], N=N, lam=lam[::-1]) == pytest.approx(expected, 1e-12)
    two = derived.good_time(2, lifetime=law)
    assert evaluated(two, n1=1, n2=2.5, N=N, lam1=0.3, lam2=0.7) == pytest.approx(expected, 1e-12)
    assert reliability(evaluated(derived.planned_age(law), r=0.3)) == pytest.approx(0.3, 1e-12)


@pytest.mark.slow
def test_criteria_for_another_lifetime_agree_with_pricing():
    law, numeric = LAWS["weibull"][0], scipy.stats.weibull_min(1.75, scale=3)
    times = {"K0": 0.5, "Ki": [0.2, 0.3], "K0i": [0.55, 0.7]}
    money = {"C0": 3, "Ci": [0.5, 1], "C0i": [3.1, 3.6], "alpha": 0.1, "V": 8}
    closed = evaluated(derived.discounted_value(lifetime=law), n=n, N=N, lam=lam, **times, **money)
    priced = compiled.price((n, N), numeric, lam, **times, **money, criterion="net_value")
    assert closed == pytest.approx(priced, 1e-12)
    imputed = {f"{name}_plus": time for name, time in times.items()}
    closed = evaluated(derived.imputed_good_time(lifetime=law), n=n, N=N, lam=lam, **imputed)
    assert closed == pytest.approx(compiled.price((n, N), numeric, lam, **times), 1e-12)


def test_a_lifetime_may_not_use_the_models_letters():
    with pytest.raises(DerivationError, match="already uses the name N"):
        derived.good_time(lifetime=stats.Exponential("T", sp.Symbol("N")))


def test_a_written_out_formula_pickles():
    formula = derived.good_time(2)
    assert pickle.loads(pickle.dumps(formula)).expr == formula.expr
