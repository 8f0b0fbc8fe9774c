"""The theorem on the marginal cost: its hypotheses, its ends, and what it refuses."""

import numpy as np
import pytest
import sympy as sp
from scipy import optimize, stats
from sympy import Piecewise, exp, oo
from sympy import stats as laws

from symrenew.numeric import DomainError, compile_formula
from symrenew.numeric import textbook as solvers
from symrenew.symbolic import Derivation, DerivationError, Standing, textbook, turns_positive
from symrenew.symbolic import cycles as cy

T, a, b, c, cp, cf, t = sp.symbols("T a b c cp cf t", positive=True)
N = sp.Symbol("N", integer=True, positive=True)
COSTS = {"cp": 1e7, "cf": 5e7}


def test_the_theorem_states_its_hypotheses_and_how_the_optimum_moves():
    best = textbook.age_replacement().optimum(T)
    assert {found.standing for found in (best.theorem, best.decision, best.value)} == {
        Standing.PROVED
    }
    assert best.moves == {"cf": "falls", "cp": "rises"}
    for words in (
        "cp < cf",
        "h(T) is strictly increasing",
        "h(oo)",
        "the unique T > 0",
        "(cf - cp)*h(T_star)",
    ):
        assert words in best.theorem.text()


@pytest.mark.parametrize(
    "law",
    [
        stats.weibull_min(2.5, scale=1e6),
        stats.weibull_min(0.7, scale=1e6),
        stats.gamma(1.2, scale=1e-6),
        stats.gompertz(0.1, scale=1e6),
        stats.uniform(0, 1e6),
    ],
)
def test_a_general_distribution_gives_the_solvers_age_and_cost(law):
    best, solved = textbook.age_replacement().optimum(T), solvers.age_replacement(law, **COSTS)
    assert compile_formula(best.decision)(X=law, **COSTS) == pytest.approx(solved.age, rel=1e-8)
    assert compile_formula(best.value)(X=law, **COSTS) == pytest.approx(solved.cost, rel=1e-8)


def test_a_distribution_that_breaks_the_hypothesis_is_sent_to_the_search():
    age = compile_formula(textbook.age_replacement().optimum(T).decision)
    with pytest.raises(DomainError, match=r"not monotone.*cycles\.solve"):
        age(X=stats.lognorm(0.5, scale=1e6), **COSTS)
    with pytest.raises(DerivationError, match=r"cycles\.solve.*increases and then decreases"):
        textbook.minimal_repair(1 / (1 + (t / a) ** 3)).optimum(T)


@pytest.mark.parametrize(("ratio", "pays"), [(2.9, False), (3.1, True)])
def test_a_hazard_that_jumps_at_the_start_may_make_that_corner_best(ratio, pays):
    late = Piecewise((1, t < a), (exp(-(t - a) / (2 * a)), True))
    best, at = textbook.age_replacement(late).optimum(T), {"a": 1e6, "cp": 1, "cf": ratio}
    assert compile_formula(best.decision)(**at) == (1e6 if pays else np.inf)
    assert compile_formula(best.value)(**at) == pytest.approx(1e-6 if pays else ratio / 3e6)


@pytest.mark.parametrize("criterion", ["cost_rate", "present_value"])
def test_a_cheap_failure_is_never_forestalled(criterion):
    best = textbook.age_replacement(laws.Weibull("W", a, b)).optimum(T, criterion)
    assert compile_formula(best.decision)(a=5, b=3, cp=2, cf=[1, 2], alpha=0.1).tolist() == [oo, oo]


@pytest.mark.parametrize("is_named", [False, True])
def test_a_marginal_cost_of_several_terms_gets_a_hypothesis_for_each(is_named):
    named = [exp(-((t / 6) ** a)), exp(-((t / 2) ** b))] if is_named else [None, None]
    model = cy.Cycle(
        cy.End("seizure", cy.life("X", named[0]), cf),
        cy.End("overhaul", T, cp),
        cy.Each(cy.repairs("S", named[1]), c),
    )
    best, at = model.optimum(T), {"cp": 4, "cf": 15, "c": 0.3}
    assert best.moves == {"cf": "falls", "cp": "rises", "c": "falls"}
    wanted = (
        ("a > 1", "b > 1")
        if is_named
        else ("h_X(T) is strictly increasing", "h_S(T) is strictly increasing")
    )
    assert all(words in best.theorem.text() for words in (*wanted, "cp < cf"))
    general = {"X": stats.weibull_min(3, scale=6), "S": stats.weibull_min(1.6, scale=2)}
    at |= {"a": 3, "b": 1.6} if is_named else general
    cost = compile_formula(model.cost_rate())
    plain = optimize.minimize_scalar(lambda age: cost(T=age, **at), bracket=(1, 3, 9), tol=1e-9)
    assert compile_formula(best.decision)(**at) == pytest.approx(plain.x, rel=1e-6)


def test_a_criterion_that_jumps_is_refused():
    dearer = Piecewise((cp, cy.age < a), (cf, True))
    with pytest.raises(DerivationError, match=r"cycles\.solve"):
        cy.Cycle(cy.End("sale", T, dearer), cy.Running(cy.age)).optimum(T)


def test_a_running_cost_that_jumps_leaves_the_ratio_at_the_corner():
    model = cy.Cycle(cy.End("sale", T, cp), cy.Running(Piecewise((1, cy.age < 4), (9, True))))
    best = model.optimum(T)
    assert compile_formula(best.decision)(cp=2) == pytest.approx(4)
    assert compile_formula(best.value)(cp=2) == pytest.approx(1.5)


@pytest.mark.parametrize(("rate", "place", "value"), [(1, np.inf, 3), (9, 0, 5)])
def test_a_constant_marginal_cost_leaves_an_end_of_the_range(rate, place, value):
    best = cy.Cycle(cy.End("planned", T, cp, a), cy.Each(cy.poisson("O", b), c)).optimum(T)
    at = {"cp": 10, "a": 2, "b": rate, "c": 3}
    assert compile_formula(best.decision)(**at) == place
    assert compile_formula(best.value)(**at) == pytest.approx(value)


def test_a_condition_whose_limit_just_vanishes_may_still_turn():
    d, f = Derivation(given=[a <= b + 1]), a - b + (T - 1) * exp(-T)
    d.assume(turns_positive(f, T))
    place = compile_formula(d.result("T", d.turning_point("It turns at", f, T)))
    assert place(a=1, b=1) == pytest.approx(1)


def test_minimise_serves_a_derivation_by_hand():
    best = Derivation().minimise(cp + c * T**2 / 2, T, T)
    assert sp.simplify(best.decision.expr - sp.sqrt(2 * cp / c)) == 0
    assert sp.simplify(best.value.expr - sp.sqrt(2 * cp * c)) == 0
    assert best.moves == {"c": "falls", "cp": "rises"}


def test_minimise_takes_integers_and_says_ties():
    best = Derivation().minimise(cp + c * N * (N - 1) / 2, N, N)
    assert "N_star + 1 is optimal too" in best.theorem.text()
    counts = np.arange(1, 2000)
    for price in (0.5, 1, 3, 3.01, 1e6):
        plain = counts[np.argmin((price + counts * (counts - 1) / 2) / counts)]
        assert compile_formula(best.decision)(cp=price, c=1) == plain


def test_minimise_keeps_to_a_range():
    best = Derivation().minimise(cp + T**3, 1 + T, T, between=(0, b))
    for limit in (0.5, 9):
        plain = optimize.minimize_scalar(lambda x: (4 + x**3) / (1 + x), bounds=(0, limit))
        assert compile_formula(best.decision)(cp=4, b=limit) == pytest.approx(plain.x, abs=1e-4)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((cp, T - 1, T), "must be positive"),
        ((cp, a, T), "does not depend"),
        ((cp, T, "T"), "symbol"),
    ],
)
def test_minimise_refuses_with_the_cause(arguments, cause):
    with pytest.raises(DerivationError, match=cause):
        Derivation().minimise(*arguments)


def test_a_quotient_of_two_tails_that_underflow_is_no_second_root():
    failures, cr = cy.repairs("X"), sp.Symbol("cr", positive=True)
    model = cy.Cycle(cy.End("worn", failures.next_after(T), cp), cy.Each(failures, cr))
    law = stats.weibull_min(2.5, scale=1e6)
    best = compile_formula(model.optimum(T).decision)(X=law, cp=1e7, cr=2e6)
    left = law.expect(lambda x: x - best, lb=best, ub=9e6, conditional=True)
    assert 2e6 / left == pytest.approx((1e7 - 2e6 * law.logsf(best)) / (best + left), rel=1e-7)


@pytest.mark.parametrize("lead", [True, False])
def test_a_hazard_that_falls_again_is_tested_from_the_start_of_the_range(lead):
    ends = cy.End("failure", cy.life("X"), cf), cy.End("planned", T + a if lead else T, cp)
    decision = compile_formula(cy.Cycle(*ends, given=[] if lead else [T >= a]).optimum(T).decision)
    with pytest.raises(DomainError, match=f"turns negative near T = {4 if lead else 6}4"):
        decision(X=stats.lognorm(0.6, scale=1000), cp=1, cf=10, a=2000)


@pytest.mark.parametrize("law", [stats.expon(scale=1000), stats.weibull_min(0.7, scale=1000)])
def test_never_among_integers_of_periods(law):
    model = cy.Cycle(cy.End("failure", cy.life("X"), cf), cy.End("planned", N * a, cp))
    assert compile_formula(model.optimum(N).decision)(X=law, a=100, **COSTS) == np.inf


@pytest.mark.slow
def test_the_value_of_a_group_with_one_unit_to_spare():
    failure = cy.End("failure", cy.kth_failure("X", N, N + 1), cp * N + cf)
    model = cy.Cycle(failure, cy.End("planned", a, cp * N))
    values = {"X": stats.weibull_min(3, scale=1000), "cp": 1, "cf": 6, "a": 1000}
    at_four = compile_formula(model.cost_rate())(N=4, **values)
    assert compile_formula(model.optimum(N).value)(**values) == pytest.approx(at_four, rel=1e-10)


def test_a_value_at_never_that_has_no_formula_is_refused():
    model = cy.Cycle(cy.End("worn", cy.repairs("X").nth(N), cp, downtime=a))
    with pytest.raises(DerivationError, match="no formula was found for the limit"):
        _ = model.optimum(N, criterion="availability").value


def age_replacement(at=T, more=0, law=None, given=()):
    ends = cy.End("failure", cy.life("X", law), cf + more), cy.End("planned", at, cp + more)
    return cy.Cycle(*ends, given=given)


@pytest.mark.parametrize(
    "law", [stats.uniform(500, 1000), stats.expon(500, 100), stats.weibull_min(1.05, 500, 1000)]
)
def test_the_value_where_failures_set_in_sharply(law):
    best = age_replacement().optimum(T)
    assert compile_formula(best.value)(X=law, cp=1, cf=20) == pytest.approx(1 / 500, rel=1e-10)
    assert "the density of X is continuous" in best.theorem.text()


@pytest.mark.parametrize(("cost", "value"), [(5, 0.5), (0.5, 0.2)])
def test_the_value_at_each_end_of_a_named_distribution(cost, value):
    best = age_replacement(law=laws.Uniform("U", a, a + b)).optimum(T)
    assert compile_formula(best.value)(a=2, b=1, cp=1, cf=cost) == pytest.approx(value)


@pytest.mark.slow
def test_an_integer_stays_whole_at_the_end_of_a_distribution():
    best = age_replacement(N, law=laws.Uniform("U", 0, b)).optimum(N)
    assert compile_formula(best.decision)(b=3.5, cp=1, cf=1.2) == 3


def test_a_condition_that_jumps_is_not_said_to_have_a_root():
    repairs = cy.repairs("X", Piecewise((exp(-(t**2)), t < 1), (exp(4 - 5 * t**2), True)))
    text = cy.Cycle(cy.End("planned", T, cp), cy.Each(repairs, c)).optimum(T).theorem.text()
    assert "infimum" in text
    assert "unique" not in text


def test_a_constant_hazard_after_a_safe_period_has_no_clashing_hypotheses():
    law = Piecewise((1, t < b), (exp(-((t - b) / a)), True))
    assert "T_star = b" in age_replacement(law=law).optimum(T).theorem.text()


WEAR = stats.weibull_min(2, scale=5)
NOT_COVERED = {
    "flat before it falls": (
        cy.Cycle(cy.End("planned", cy.Max(N, cy.life("Y")), 4), cy.Each(cy.repairs("X"), 1)),
        {"X": WEAR, "Y": stats.uniform(3, 1)},
    ),
    "a sawtooth": (
        cy.Cycle(cy.End("planned", N, 10), cy.Each(cy.every(3), c), cy.Running(cy.age / 10)),
        {"c": 6},
    ),
    "a cost that outlasts the life": (
        age_replacement(more=3 / T),
        {"X": stats.uniform(0, 1), "cp": 1, "cf": 5},
    ),
    "an empty range": (
        age_replacement(given=[T >= a, T <= b]),
        {"X": WEAR, "a": 9, "b": 6, **COSTS},
    ),
}


@pytest.mark.parametrize(("model", "values"), NOT_COVERED.values(), ids=NOT_COVERED)
def test_values_that_the_theorem_does_not_cover(model, values):
    decision = model.optimum(N if "N" in model.symbols else T).decision
    with pytest.raises(DomainError, match="does not cover these values"):
        compile_formula(decision)(**values)


@pytest.mark.slow
def test_the_last_integer_needs_no_next_one():
    best = cy.Cycle(cy.End("failure", cy.kth_failure("X", N, 10), N + 2)).optimum(N)
    assert compile_formula(best.decision)(X=stats.uniform(0, 1)) == 10
