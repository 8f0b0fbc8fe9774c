"""Optima for named distributions whose support starts late or ends."""

import numpy as np
import pytest
from sympy import Min, exp, symbols
from sympy import stats as random

from symrenew.numeric import compile_formula, cycles
from symrenew.symbolic import cycles as cy

T, cp, cf, cr, d, lam, a, b, t = symbols("T cp cf cr d lam a b t", positive=True)
slow = pytest.mark.slow


def optimum(model, **values):
    best = model.optimum(T)
    assert best.theorem.standing == "proved"
    return compile_formula(best.decision)(**values), compile_formula(best.value)(**values)


def against(life, preventive=T):
    return cy.Cycle(cy.End("failure", life, cf), cy.End("preventive", preventive, cp))


@pytest.mark.parametrize(
    ("distribution", "values", "right"),
    [
        (random.Uniform("X", 0, 1), {}, (0.223, 15.17386)),
        pytest.param(random.Uniform("X", 0, b), {"b": 1}, (0.223, 15.17386), marks=slow),
        pytest.param(random.Beta("X", 2, 1), {}, (0.168, 7.5455), marks=slow),
    ],
)
def test_replacement_at_an_opportunity(distribution, values, right):
    model = against(cy.life("X", distribution), cy.poisson("O", lam).next_after(T))
    age, cost = optimum(model, cp=1, cf=10, lam=5, **values)
    assert (age, cost) == (pytest.approx(right[0], abs=1e-3), pytest.approx(right[1], rel=1e-5))


def test_replacing_at_once_keeps_its_own_value_under_a_change_of_variable():
    repairs = cy.Each(cy.repairs("X", random.Uniform("X", 0, 10)), cr)
    model = cy.Cycle(cy.End("preventive", T, cp, downtime=d), repairs)
    assert optimum(model, cp=1, cr=30, d=1) == (0, 1)


@slow
def test_the_first_failure_after_an_age():
    failures = cy.repairs("X", random.Uniform("X", 0, 1))
    model = cy.Cycle(cy.End("preventive", failures.next_after(T), cp), cy.Each(failures, cr))
    ages = np.linspace(0, 0.999, 100_000)
    least = ((5 - np.log1p(-ages)) / ((1 + ages) / 2)).min()
    assert cycles.solve(model, T, cp=5, cr=1).value == pytest.approx(least)
    assert optimum(model, cp=1, cr=3) == (0, 2)


@slow
def test_a_bounded_life_in_series_with_another():
    life = Min(cy.life("X", random.Uniform("X", 0, 1)), cy.life("Y", exp(-lam * t)))
    found = cycles.solve(against(life), T, cp=1, cf=5, lam=2)
    right = found.decisions["T"], found.value
    assert optimum(against(life), cp=1, cf=5, lam=2) == pytest.approx(right)


@slow
def test_the_interior_optimum_lies_after_a_failure_free_period():
    life = a + cy.life("X", random.LogNormal("X", 0, b))
    assert "If a < T_star and T_star < oo" in against(life).optimum(T).theorem.text()
