"""Theorems whose hypotheses speak only of the prices and of the unit's failure rate."""

import pytest
import sympy as sp
from scipy import stats
from sympy import Limit, Min

from symrenew.numeric import cycles
from symrenew.symbolic import Standing, textbook
from symrenew.symbolic import cycles as cy
from symrenew.symbolic.cycles import Cycle, Each, End, Running
from symrenew.symbolic.expressions.shapes import Increasing, Shape

T, L, cp, cf, cr, cs = sp.symbols("T L cp cf cr cs", positive=True)
X, REPAIRS = cy.life("X"), cy.repairs("X")


def k_out_of_n(k, n):
    return Cycle(End("failure", cy.kth_failure("X", k, n), cf), End("planned", T, cp))


MODELS = {
    "age": (textbook.age_replacement, "T", {"cp": 1e6, "cf": 1e7}),
    "2 of 3": (lambda: k_out_of_n(2, 3), "T", {"cp": 1e6, "cf": 1e7}),
    "parallel": (lambda: k_out_of_n(4, 4), "T", {"cp": 1e6, "cf": 1e7}),
    "spare": (
        lambda: Cycle(End("arrival", Min(X, T) + L, cp), Running(cs, since=X)),
        "T",
        {"cp": 1e6, "cs": 20, "L": 1e5},
    ),
    "first failure after T": (
        lambda: Cycle(End("worn", REPAIRS.next_after(T), cp), Each(REPAIRS, cr)),
        "T",
        {"cp": 1e7, "cr": 1e6},
    ),
    "N-th failure": (textbook.nth_failure, "N", {"cp": 1e7, "cr": 1e6}),
}


@pytest.mark.parametrize("name", MODELS)
def test_an_increasing_failure_rate_is_the_one_hypothesis_on_a_shape(name):
    model, decision, _ = MODELS[name]
    theorem = model().optimum(decision).theorem
    (shape,) = (c for c in theorem.conditions if isinstance(c, Shape))
    assert isinstance(shape, Increasing)
    assert (shape.function.name, shape.function.args) == ("h", (shape.variable,))
    assert (theorem.standing, theorem.caveat) == (Standing.PROVED, "")


@pytest.mark.parametrize("name", MODELS)
def test_the_condition_for_a_finite_optimum_is_in_the_parameters(name):
    model, decision, _ = MODELS[name]
    theorem = model().optimum(decision).theorem
    assert theorem.conclusion.given
    assert not sp.Tuple(*theorem.conclusion.given).has(Limit)
    assert f"{decision}_star = oo and C({decision}_star) = " in theorem.text()


@pytest.mark.parametrize("name", MODELS)
def test_what_it_says_agrees_with_the_search(name):
    model, decision, values = MODELS[name]
    checks = cycles.check(
        model(), decision, X=stats.weibull_min(2.5, scale=1e6), runs=2000, **values
    )
    assert checks
    assert any(check.result.endswith("as stated") for check in checks)


def test_a_page_says_so_where_single_crossing_is_assumed():
    looks = cy.every(T)
    theorem = (
        Cycle(End("found", looks.next_after(X), cp), Each(looks, cr), Running(cs, since=X))
        .optimum(T)
        .theorem
    )
    for page in (theorem.text(), theorem.markdown(), theorem.latex()):
        assert "Single crossing is assumed here, and not proved" in " ".join(page.split())


@pytest.mark.slow
def test_a_group_of_exponential_units_ages_although_its_units_do_not():
    k, n, t = *sp.symbols("k n", integer=True, positive=True), sp.Symbol("t", positive=True)
    model = Cycle(End("failure", cy.kth_failure("X", k, n, sp.exp(-t)), cf), End("planned", T, cp))
    assert not any(isinstance(c, Shape) for c in model.optimum(T).theorem.conditions)


def test_a_parallel_system_of_any_size_supposes_that_a_failure_costs_more():
    n = sp.Symbol("n", integer=True, positive=True)
    assert sp.Lt(cp, cf) in k_out_of_n(n, n).optimum(T).theorem.conditions
