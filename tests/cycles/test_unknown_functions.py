"""A user's own functions, indeterminate limits, and systems of unlike units."""

import pytest
from scipy import stats
from sympy import Function, Limit, Max, Piecewise, S, exp, symbols
from sympy import stats as random

from symrenew.numeric import compile_formula
from symrenew.symbolic import Derivation, DerivationError
from symrenew.symbolic import cycles as cy

T, cp, cf, b, c, d, k = symbols("T cp cf b c d k", positive=True)


def age_replacement(life, *more, preventive=cp, down=0, **options):
    return cy.Cycle(
        cy.End("failure", at=life, cost=cf, downtime=down),
        cy.End("preventive", at=T, cost=preventive, downtime=down),
        *more,
        **options,
    )


@pytest.mark.parametrize("name", ["h", "R", "H", "C"])
def test_a_function_keeps_its_meaning_whatever_its_name(name):
    own, life = Function(name), cy.life("X", random.Weibull("W", 1, 2))
    rate = age_replacement(life, preventive=cp - own(T)).cost_rate()
    assert rate.expr.has(own(T))
    assert str(rate.lhs) != name


def test_the_criterion_by_hand_avoids_the_letter_of_a_function():
    best = Derivation().minimise(cp + Function("C")(T), T, T)
    assert "C1(T)" in best.theorem.text()


def test_zero_times_an_unknown_limit_is_not_zero():
    g = Function("g", positive=True)
    model = cy.Cycle(cy.End("preventive", at=T, cost=cp), cy.Running(g(cy.age) * exp(-b * cy.age)))
    value = model.optimum(T).cases[-1].value
    assert value is None or value.has(Limit)


@pytest.mark.slow
def test_an_infinite_failure_rate_at_the_start_can_make_zero_the_optimum():
    pair = cy.kth_failure("X", 2, 2, random.Weibull("W", 1, S.Half))
    ends = cy.End("failure", pair, 5, downtime=1), cy.End("preventive", T, 1, downtime=1)
    best = cy.Cycle(*ends, cy.Running(10 * cy.age)).optimum(T)
    assert (compile_formula(best.decision)(), compile_formula(best.value)()) == (0, 1)


def test_two_unlike_units_in_parallel_are_replaced_earlier_if_failure_costs_more():
    best = age_replacement(Max(cy.life("X"), cy.life("Y"))).optimum(T)
    ages = compile_formula(best.decision)(
        cp=1, cf=[3, 10], X=stats.weibull_min(2), Y=stats.weibull_min(3)
    )
    assert ages[0] > ages[1]
    assert best.moves == {"cf": "falls", "cp": "rises"}


def test_a_strict_increase_needs_a_strict_condition():
    life = cy.life("X", random.Weibull("W", 1, k))
    theorem = age_replacement(life, cy.Running(c), down=d, given=[k <= 1]).optimum(T).theorem
    assert "k < 1" in map(str, theorem.conditions)


def test_a_strict_bound_at_a_jump_of_the_cost():
    cost, life = Piecewise((2 * cp, T <= 2), (cp, True)), random.Uniform("U", 0, 10)
    best = age_replacement(cy.life("X", life), preventive=cost, given=[T > 2]).optimum(T)
    assert compile_formula(best.decision)(cp=1, cf=5) == pytest.approx(5)


def test_a_page_defines_the_renewal_density():
    failures = cy.Each(cy.renewals("X"), cf * cy.age / (1 + cy.age))
    rate = cy.Cycle(cy.End("preventive", at=T, cost=cp), failures).cost_rate()
    assert "renewal density" in rate.text()


def test_downtime_bounds_the_marginal_cost_of_an_unbounded_failure_rate():
    life = cy.life("X", random.Weibull("W", 1000, 2.5))
    ends = cy.End("failure", life, cf, downtime=d), cy.End("preventive", T, cp)
    best = cy.Cycle(*ends).optimum(T)
    ages = compile_formula(best.decision)(cp=1, cf=[1.2, 5], d=300)
    assert ages[0] == float("inf") > ages[1]
    assert any(condition.has(d) for condition in best.theorem.conclusion.given)


@pytest.mark.slow
def test_an_opportunity_after_a_bounded_age_meets_the_failure_rate_past_the_bound():
    life = cy.life("X", 1 / (1 + symbols("t", positive=True) ** 3))
    ends = cy.End("failure", life, cf), cy.End("opportunity", cy.poisson("O", b).next_after(T), cp)
    with pytest.raises(DerivationError, match="increases and then decreases"):
        cy.Cycle(*ends, given=[T <= 1]).optimum(T)
