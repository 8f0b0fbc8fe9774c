"""The classics at values that were computed apart from the package."""

import pytest
import sympy as sp
from scipy import stats

from symrenew.numeric import compile_formula, cycles
from symrenew.numeric import textbook as compiled
from symrenew.symbolic import Standing, textbook

t, eta, k = sp.symbols("t eta k", positive=True)
WEIBULL = stats.weibull_min(2.5, scale=1000)
COSTS = {"cp": 1, "cf": 5}
LOOKS = {"ci": 1, "cd": 0.1, "cr": 5}
CASES = {
    "age_with_downtime": ("T", {"dp": 4, "df": 30}, 404.52784, 0.98355125),
    "replacement_first": ("T", COSTS | {"Y": stats.expon(scale=1500)}, 517.32639, 0.003720891),
    "replacement_last": ("T", COSTS | {"Y": stats.expon(scale=300)}, 507.55150, 0.003615931),
    "opportunity_replacement": ("T", COSTS | {"lam": 1 / 300}, 313.80865, 0.003931763),
    "inspection": ("T", LOOKS, 148.65525, 0.019655356),
    "nth_failure": ("N", {"cp": 10, "cr": 1}, 6, 0.007474035),
}


@pytest.mark.parametrize("is_named", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", CASES)
def test_a_weibull_life_whether_general_or_named(name, is_named):
    decision, at, place, value = CASES[name]
    model = getattr(textbook, name)(sp.exp(-((t / eta) ** k)) if is_named else None)
    best = model.optimum(decision, "availability" if "df" in at else "cost_rate")
    at = at | ({"eta": 1000, "k": 2.5} if is_named else {"X": WEIBULL})
    assert best.theorem.standing is Standing.PROVED
    assert compile_formula(best.decision)(**at) == pytest.approx(place, rel=1e-7)
    assert compile_formula(best.value)(**at) == pytest.approx(value, rel=2e-7)


@pytest.mark.parametrize("scale", [1, 1e6])
def test_the_compiled_optima_in_any_unit_of_time(scale):
    defects = {"lam": 1 / (500 * scale), "mu": 1 / (100 * scale), "ci": 1, "cr": 5, "cf": 40}
    found = [
        compiled.optimal_exponential_inspection(lam=1e-3 / scale, **LOOKS | {"cd": 0.1 / scale}),
        compiled.optimal_delay_period(**defects),
        compiled.optimal_economic_life(P=100, tau=4 * scale, c1=3 / scale**2),
    ]
    assert [T / scale for T in found] == pytest.approx([152.61789, 71.368095, 4.6384636], rel=1e-7)
    assert compiled.optimal_unit_count(X=stats.expon(scale=1000 * scale), cu=1, cf=10) == 6
    level = compiled.optimal_damage_level(mu=1 / scale, K=10 * scale, **COSTS)
    assert level == pytest.approx(6.7100929 * scale, rel=1e-7)


def test_exponential_distributions_give_lamberts_w():
    assert textbook.optimal_exponential_inspection().expr.has(sp.LambertW)
    assert textbook.optimal_damage_level().expr.has(sp.LambertW)


def test_the_sixth_and_seventh_failures_tie():
    cost = compile_formula(textbook.nth_failure().cost_rate())(
        N=[5, 6, 7, 8], X=WEIBULL, cp=10, cr=1
    )
    assert cost[1] == pytest.approx(cost[2], rel=1e-10)
    assert min(cost[0], cost[3]) > 1.001 * cost[1]


def test_a_best_count_whose_factorial_overflows():
    at = {"cr": 1, "X": stats.gamma(3, scale=1e6)}
    searched = [cycles.solve(textbook.nth_failure(), "N", cp=cp, **at) for cp in (8.28, 12)]
    counts = list(compiled.optimal_failure_count(cp=[8.28, 12], **at))
    assert counts == [best.decisions["N"] for best in searched] == [136, 927]


def test_imperfect_repair_lies_between_age_replacement_and_minimal_repair():
    at = {"X": WEIBULL, "cr": 0.5, **COSTS}
    ends = compiled.optimal_imperfect_age(p=[1, 1e-9], **at)
    expected = (
        compiled.optimal_age(1, 5, 1000, 2.5),
        compiled.optimal_repair_period(1, 0.5, 1000, 2.5),
    )
    assert ends == pytest.approx(expected, rel=1e-7)
    assert compiled.optimal_age_for_count(N=[1, 60], **at) == pytest.approx(expected, rel=1e-7)


REALISTIC = {
    "lognormal": stats.lognorm(0.3, scale=1000),
    "bathtub": stats.exponweib(0.1, 4, scale=1000),
    "bounded": stats.uniform(0, 1000),
    "mixture": stats.Mixture(
        [stats.exp(stats.Normal(mu=mu, sigma=0.2)) for mu in (5.5, 7)], weights=[0.2, 0.8]
    ),
}


@pytest.mark.parametrize(
    "name", ["lognormal", *(pytest.param(n, marks=pytest.mark.slow) for n in [*REALISTIC][1:])]
)
def test_the_classics_answer_where_the_hypothesis_of_their_theorem_fails(name):
    life = REALISTIC[name]
    by_age = compiled.solve_dp(life, 1, 5)
    assert compiled.most_available_age(dp=1, df=5, X=life) == pytest.approx(
        by_age.age, by_age.error
    )
    at_once = stats.expon(scale=1e-3)
    assert compiled.optimal_last_age(X=life, Y=at_once, **COSTS) == pytest.approx(by_age.age, 1e-4)
    found = compiled.optimal_opportunity_age(X=life, lam=1e3, **COSTS)
    assert found == pytest.approx(by_age.age, 1e-4)


def test_the_classics_take_their_costs_by_keyword():
    with pytest.raises(TypeError, match="by keyword"):
        compiled.optimal_first_age(1, 5, WEIBULL, stats.expon(scale=300))
