"""Means that are known exactly, at ties, at borders and where two times share a source."""

import pytest
import sympy as sp
from sympy import Max, Rational, exp, gamma, lowergamma
from sympy import stats as named

from symrenew.numeric import ConvergenceError, DomainError, compile_formula, cycles
from symrenew.symbolic import DerivationError, Standing, textbook
from symrenew.symbolic import cycles as cy
from symrenew.symbolic.cycles import Cycle, Each, End, Running
from symrenew.symbolic.supports import support_of

T, K, L, a, b, cf, cp, cr, p, q, t = sp.symbols("T K L a b cf cp cr p q t", positive=True)
N = sp.Symbol("N", integer=True, positive=True)
EVENTS, TICKS = cy.poisson("F", 1), cy.every(1)


def value(formula, **values):
    assert formula.standing is Standing.PROVED
    return compile_formula(formula)(**values)


def test_two_picks_from_one_stream_share_their_draws():
    model = Cycle(End("a", TICKS.first_with_chance(p)), End("b", TICKS.first_with_chance(q)))
    assert value(model.mean_length(), p=0.2, q=0.5) == pytest.approx(2)
    assert cycles.check(model, p=0.2, q=0.5)


@pytest.mark.parametrize(("lead", "cost"), [(1, 1), (2, 1), (3, 5 / 4)])
def test_the_last_event_is_paid_for_only_if_the_cycle_outlasts_it(lead, cost):
    model = Cycle(End("a", EVENTS.nth(3) + Max(0, L - K), cost=1), Each(EVENTS, 1))
    assert value(model.cost_rate(), L=lead, K=2) == pytest.approx(cost)


def test_a_case_in_which_a_search_finds_no_point_is_kept():
    model = Cycle(End("a", T + K + 1000 / (T * K)), End("b", Rational(301, 10)))
    assert value(model.probability("a"), T=10, K=10) == 1
    assert value(model.probability("a"), T=1, K=10) == 0


def test_a_divergent_mean_gives_no_number():
    model = Cycle(End("a", cy.kth_failure("X", N, N, exp(-t)), cost=exp(a * cy.age)))
    with pytest.raises((ConvergenceError, DomainError)):
        value(model.cost_rate(), N=3, a=1.5)


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (
            lambda: Cycle(End("a", T, 1), Each(EVENTS, cy.age - EVENTS.nth(1))),
            "a time of that stream",
        ),
        (
            lambda: Cycle(End("a", cy.life("X", exp(-(t**2))), cf), Running(cr * t)),
            "write cycles.age",
        ),
        (
            lambda: Cycle(
                End("a", cy.life("X", named.Weibull("V", named.Gamma("G", a, b), 2)), cf)
            ),
            "the parameter G",
        ),
    ],
)
def test_a_statement_with_no_one_meaning_is_refused_with_the_cause(model, cause):
    with pytest.raises(DerivationError, match=cause):
        model().cost_rate()


def test_the_time_to_wear_out_by_a_gamma_process_is_a_valid_life():
    life = cy.life("X", lowergamma(t, 10) / gamma(t))
    assert (
        Cycle(End("failure", life, cf), End("planned", T, cp)).cost_rate().standing
        is Standing.PROVED
    )


def test_a_fixed_warning_time():
    onset, inspections = cy.life("X", exp(-t / 400)), cy.every(T)
    ends = End("found", inspections.next_after(onset), 320), End("failure", onset + 30, 5000)
    model = Cycle(*ends, Each(inspections, 20))
    assert cycles.solve(model, T).decisions["T"] == pytest.approx(30)
    assert value(model.probability("failure"), T=20) == 0
    assert cycles.check(model, T=45)


@pytest.mark.parametrize(
    ("time", "mean"),
    [
        (cy.poisson("F", a).nth(N), N / a),
        (cy.poisson("F", a).nth(N) + L, N / a + L),
        (cy.poisson("F", a).first_with_chance(p), 1 / (a * p)),
        (cy.every(T).first_with_chance(p), T / p),
        (cy.repairs("X", exp(-a * t)).nth(N), N / a),
        (cy.renewals("X", exp(-a * t)).nth(N), N / a),
        (cy.poisson("F", a).next_after(T), T + 1 / a),
    ],
)
def test_a_sum_that_a_person_would_reduce_is_reduced(time, mean):
    found = Cycle(End("a", time)).mean_length().expr
    assert not found.has(sp.Sum, sp.Integral)
    assert sp.factor(found - mean) == 0


@pytest.mark.parametrize(
    "life",
    [
        named.Kumaraswamy("X", 2, 2),
        named.LogitNormal("X", 0, 1),
        named.Frechet("X", 3, 1, 2),
        named.Davis("X", 1, 3, 1),
        named.Beta("X", 2, 3),
        named.Pareto("X", 2, 3),
    ],
)
def test_the_density_integrates_to_one_over_the_support(life):
    support, density = support_of(life.pspace.distribution), named.density(life)(t)
    assert sp.Integral(density, (t, support.inf, support.sup)).evalf(8) == pytest.approx(
        1, rel=1e-5
    )


def test_both_sides_read_the_same_support():
    life = named.Kumaraswamy("X", 2, 2)
    assert textbook.run_to_failure_cost(life).expr == 15 * cf / 8
    model = Cycle(End("failure", cy.life("X"), cf))
    assert value(model.cost_rate(), cf=1, X=life) == pytest.approx(15 / 8)
