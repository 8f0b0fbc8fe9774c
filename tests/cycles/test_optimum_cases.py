"""The optimum where the decision or a cost is also in a distribution, a bound or a condition."""

from math import inf

import pytest
import sympy as sp
from scipy import stats
from scipy.integrate import quad
from sympy import Max, Min, Piecewise, Rational, exp
from sympy import stats as named

from symrenew.numeric import compile_formula, cycles
from symrenew.symbolic import Derivation, DerivationError, Standing
from symrenew.symbolic import cycles as cy
from symrenew.symbolic.cycles import Cycle, Each, End, Running

T, K, W, a, c, cf, cp, cr, k, s, t, x = sp.symbols("T K W a c cf cp cr k s t x", positive=True)
N = sp.Symbol("N", integer=True, positive=True)


def periodic(law, *parts, price=1, repair=1, **options):
    return Cycle(End("planned", T, price), Each(cy.repairs("X", law), repair), *parts, **options)


def aged(law, failure=5, **options):
    return Cycle(End("failure", cy.life("X", law), failure), End("planned", T, 1), **options)


def minimised(*ratio, given=(), between=None):
    return Derivation(given=given).minimise(*ratio, between=between)


WARRANTY = periodic(None, price=cp, repair=Piecewise((0, cy.age < W), (cr, True)))
LATE = Piecewise((1, t < 2), (exp(2 - t), True))
OPTIMA = [
    (lambda: Cycle(End("failure", cy.life("X", exp(-t / s)), 4), Running(s)).optimum(s), {}, 2, 4),
    (lambda: aged(named.Uniform("U", 1, 2)).optimum(T), {}, 1, 1),
    (lambda: aged(named.Uniform("U", 10**6, 2 * 10**6)).optimum(T), {}, 1e6, 1e-6),
    (lambda: aged(named.Uniform("U", 1, 2), given=[T <= K]).optimum(T), {"K": 0.5}, 0.5, 2),
    (lambda: aged(named.Uniform("U", 1, 2), given=[T <= K]).optimum(T), {"K": 3}, 1, 1),
    (lambda: aged(named.Uniform("U", 0, 2), 1, given=[T <= K]).optimum(T), {"K": 3}, 2, 1),
    (lambda: aged(LATE, cf).optimum(T), {"cf": 5}, 2, 0.5),
    (lambda: aged(LATE, cf).optimum(T), {"cf": 1.2}, inf, 0.4),
    (
        lambda: periodic(named.Weibull("V", 1, k), given=[T <= 5]).optimum(T),
        {"k": 0.8},
        5,
        (1 + 5**0.8) / 5,
    ),
    (lambda: periodic(exp(-(t**2)), given=[T >= K]).optimum(T), {"K": 2}, 2, 2.5),
    (lambda: Cycle(End("a", Max(T, K), 4), Running(2 * cy.age)).optimum(T), {"K": 1}, 2, 4),
    (lambda: Cycle(End("a", Min(T, K), 4), Running(2 * cy.age)).optimum(T), {"K": 1}, 1, 5),
    (lambda: WARRANTY.optimum(T), {"X": stats.weibull_min(2), "cp": 5, "cr": 1, "W": 1}, 2, 4),
    (lambda: WARRANTY.optimum(T), {"X": stats.weibull_min(2), "cp": 5, "cr": 1, "W": 2}, 2, 2.5),
    (lambda: minimised(9 + x**2, x, x, given=[x <= 1]), {}, 1, 10),
    (lambda: minimised(N**2 + 100, N, N, between=(1, K)), {"K": 7.5}, 7, 149 / 7),
    (
        lambda: minimised(N**2 + a, N, N, between=(Rational(5, 2), Rational(15, 2))),
        {"a": 25},
        5,
        10,
    ),
    (
        lambda: minimised(N**2 + a, N, N, between=(Rational(5, 2), Rational(15, 2))),
        {"a": 1},
        3,
        10 / 3,
    ),
    (lambda: minimised(N**2 + 100, N, N, given=[N < 7]), {}, 6, 136 / 6),
]


@pytest.mark.parametrize(("optimum", "values", "place", "value"), OPTIMA)
def test_the_place_and_the_value(optimum, values, place, value):
    best = optimum()
    assert {own.standing for own in (best.decision, best.value, best.theorem)} == {Standing.PROVED}
    assert compile_formula(best.decision)(**values) == pytest.approx(place, rel=1e-9)
    assert compile_formula(best.value)(**values) == pytest.approx(value, rel=1e-9)
    assert "T_{" not in best.theorem.latex(steps=True)


def test_the_theorem_at_the_end_of_a_failure_free_period():
    best = aged(named.Uniform("U", 1, 2)).optimum(T)
    assert best.theorem.equation.rhs == 1
    assert [(case.kind, case.place, case.value) for case in best.cases] == [("breakpoint", 1, 1)]


def test_a_cost_inside_a_distribution_moves_the_optimum_through_both():
    model = periodic(named.Weibull("V", s, 2), price=cp, repair=cr * s)
    assert model.optimum(T).moves == {"cp": "rises", "s": "rises", "cr": "falls"}


def test_a_cost_that_cancels_stays_and_one_that_moves_a_bound_does_not():
    assert periodic(exp(-(t**2)), Running(c)).optimum(T).moves == {"c": "stays"}
    bounded = periodic(exp(-(t**2)), Running(c), price=4, given=[c * T <= 1])
    assert bounded.optimum(T).moves == {"c": "falls"}


def test_a_warranty_period_is_not_said_to_leave_the_optimum_alone():
    assert WARRANTY.optimum(T).moves == {"cp": "rises", "W": "undecided", "cr": "falls"}


def test_a_range_with_no_integer_is_refused():
    with pytest.raises(DerivationError, match="is empty"):
        minimised(N**2 + a, N, N, between=(Rational(7, 3), Rational(8, 3)))


def test_a_hypothesis_is_not_tested_at_ages_that_no_unit_reaches():
    model = Cycle(
        End("failure", cy.life("X"), cost=8, downtime=30),
        End("planned", Min(T, cy.life("Y")), cost=1),
        Running(cy.age / 10**8),
    )
    lives = {"X": stats.weibull_min(3, scale=1e4), "Y": stats.expon(scale=2e4)}
    place = compile_formula(model.optimum(T).decision)(**lives)
    assert place == pytest.approx(cycles.solve(model, T, **lives).decisions["T"], rel=1e-7)
    assert place == pytest.approx(4153.577, abs=1e-3)


@pytest.mark.parametrize(
    "model",
    [
        lambda: Cycle(
            End("f", cy.life("X"), cf), End("overhaul", K, c), End("p", T, cp), given=[T <= K]
        ),
        lambda: Cycle(
            End("f", cy.life("X"), cf), End("p", T, cp), End("overhaul", K, c), given=[T >= K]
        ),
        lambda: periodic(exp(-(t**2)), price=Piecewise((1, T <= 1), (4, True)), given=[T >= 1]),
    ],
)
def test_a_jump_at_a_closed_bound_is_refused(model):
    with pytest.raises(DerivationError, match="may jump at the bound"):
        model().optimum(T)


def test_the_limit_at_a_lower_end_of_zero():
    assert minimised(a + 1 / x, 1 / x, x).theorem.equation.rhs == 1
    free = sp.Symbol("free", nonnegative=True)
    best = Cycle(End("failure", cy.life("X"), cf), End("planned", T, free)).optimum(T)
    assert compile_formula(best.value)(X=stats.weibull_min(2.5), cf=5, free=0) == 0


def test_a_page_does_not_state_a_condition_in_the_optimum_that_it_decides():
    page = Cycle(End("planned", T, cp), Running(c, since=2)).optimum(T).theorem.text()
    assert "If cp < 2*c, then" in page


@pytest.mark.slow
def test_never_among_periods_whose_survival_underflows():
    model = Cycle(End("failure", cy.life("X", exp(-(t**2))), cf), End("planned", N, cp))
    assert compile_formula(model.optimum(N).decision)(cp=1, cf=1) == inf


@pytest.mark.slow
def test_a_bounded_integer_needs_no_monotone_marginal_cost():
    best = Cycle(End("failure", cy.kth_failure("X", N, 5, exp(-t)), 3 + N**2)).optimum(N)
    assert compile_formula(best.decision)() == 5
    assert compile_formula(best.value)() == pytest.approx(28 / sum(1 / j for j in range(1, 6)))


def test_a_strict_bound_leaves_the_jump_outside():
    model = periodic(exp(-(t**2)), price=Piecewise((1, T <= 1), (4, True)), given=[T > 1])
    assert model.optimum(T).decision.expr == 2


@pytest.mark.parametrize(
    ("life", "period", "price"),
    [
        (stats.uniform(0, 10), 1, 4),
        (stats.uniform(0, 1e6), 3e4, 4),
        (stats.triang(0.8, scale=10), 1.5, 4),
        (stats.beta(2, 1, scale=10), 0.7, 4.5),
        (stats.weibull_min(20, scale=8), 0.7, 1),
    ],
)
@pytest.mark.slow
def test_the_best_number_of_periods_shortly_before_a_life_must_end(life, period, price):
    best = Cycle(End("failure", cy.life("X"), 5), End("planned", N * K, cp)).optimum(N)
    ages = [n * period for n in range(1, 40)]
    costs = [
        (5 - (5 - price) * life.sf(age)) / quad(life.sf, 0, min(age, life.isf(1e-99)))[0]
        for age in ages
    ]
    assert compile_formula(best.decision)(X=life, K=period, cp=price) == 1 + costs.index(min(costs))


@pytest.mark.slow
def test_the_limit_of_a_mean_over_the_ages_past_the_decision():
    opportunity = cy.poisson("O", a).next_after(T)
    best = Cycle(End("planned", opportunity, 1), Each(cy.renewals("X"), 1)).optimum(T)
    assert compile_formula(best.value)(X=stats.gamma(2), a=1) == pytest.approx(0.5)


def test_a_failure_rate_at_infinity_times_zero_is_not_taken_for_zero():
    model = Cycle(End("failure", cy.life("X"), cp), End("planned", T, cp - c * exp(-a * cy.age)))
    assert sp.Tuple(*model.optimum(T).theorem.conclusion.given).has(sp.Limit)


@pytest.mark.parametrize(
    ("bound", "price", "values", "count"),
    [
        (N * s <= K, 100, {"K": 0.3, "s": 0.1}, 3),
        (N * s <= K, 100, {"K": 0.7, "s": 0.1}, 7),
        (N * s <= K, 100, {"K": 3, "s": 1}, 3),
        (N * s >= K, 0.01, {"K": 2.1, "s": 0.3}, 7),
        (N * s < K, 100, {"K": 2.1, "s": 0.3}, 6),
    ],
)
def test_a_limit_that_is_a_decimal_multiple_of_the_period(bound, price, values, count):
    repairs = Each(cy.repairs("X", exp(-(t**2))), 1)
    best = Cycle(End("planned", N * s, price), repairs, given=[bound]).optimum(N)
    age = count * values["s"]
    assert compile_formula(best.decision)(**values) == count
    assert compile_formula(best.decision)(K=[values["K"]] * 300, s=values["s"])[-1] == count
    assert compile_formula(best.value)(**values) == pytest.approx(price / age + age)


def test_check_takes_an_integer_with_a_bound():
    model = Cycle(End("planned", 2 * N, cp), Each(cy.repairs("X"), 1), given=[N <= K])
    assert cycles.check(model, N, X=stats.weibull_min(2.5, scale=10), cp=5, K=9.5, runs=2000)


def test_a_theorem_leaves_out_an_interior_root_that_there_cannot_be():
    model = Cycle(End("failure", cy.life("X"), downtime=a), End("planned", T))
    theorem = model.optimum(T, "availability").theorem
    assert (theorem.cases, theorem.conclusion.given) == ((), ())


def test_a_mean_life_that_is_infinite_for_some_shapes():
    failure = End("failure", cy.life("X", (1 + t / s) ** -a), cf)
    best = Cycle(failure, End("planned", T, cp), Running(c)).optimum(T)
    assert (best.decision.expr, best.theorem.standing) == (sp.oo, Standing.PROVED)
