"""Inspection and ordering for an exponential life, whose sums close and whose factors cancel."""

import numpy as np
import pytest
from scipy import optimize, stats
from sympy import Max, Min, Sum, exp, symbols

from symrenew.numeric import compile_formula
from symrenew.symbolic import cycles as cy

T, c, cd, cp, d, lam, L, t = symbols("T c cd cp d lam L t", positive=True)
X, INSPECTIONS = cy.life("X", exp(-lam * t)), cy.every(T)


def test_discounted_inspection():
    detection = cy.End("detection", INSPECTIONS.next_after(X), cp)
    model = cy.Cycle(detection, cy.Each(INSPECTIONS, c), cy.Running(cd, since=X))
    assert not model.present_value().expr.has(Sum)
    best = model.optimum(T, criterion="present_value")
    assert best.theorem.standing == "proved"

    def value(period):  # each period starts with a unit that is as good as new
        discount, failed = np.exp(-0.1 * period), -np.expm1(-0.5 * period)
        down = (1 - discount) / 0.1 + np.expm1(-0.6 * period) / 0.6
        return (discount * (1 - failed + 5 * failed) + 20 * down) / (1 - discount)

    right = optimize.minimize_scalar(value, bounds=(0.01, 9), options={"xatol": 1e-10})
    values = {"c": 1, "cp": 5, "cd": 20, "lam": 0.5, "alpha": 0.1}
    assert compile_formula(best.decision)(**values) == pytest.approx(right.x)
    assert compile_formula(best.value)(**values) == pytest.approx(right.fun)


def test_free_inspections_should_be_continuous():
    model = cy.Cycle(cy.End("detection", INSPECTIONS.next_after(X), downtime=d), up_until=X)
    main = model.optimum(T, criterion="availability").theorem.statement.main
    assert (main.place, main.value) == (0, 1 / (d * lam + 1))


def test_a_spare_is_ordered_at_once_or_at_failure():
    end = cy.End("replacement", Max(X, Min(X, T) + L), cp)
    model = cy.Cycle(end, cy.Running(cd, since=X), cy.Running(c, since=T + L))
    assert {float(case.place) for case in model.optimum(T).cases} == {0, np.inf}


@pytest.mark.slow
def test_discounted_inspection_of_a_general_life_has_the_same_optimum():
    def optimal_period(life, **values):
        detection = cy.End("detection", INSPECTIONS.next_after(life), cp)
        model = cy.Cycle(detection, cy.Each(INSPECTIONS, c), cy.Running(cd, since=life))
        decision = model.optimum(T, criterion="present_value").decision
        return compile_formula(decision)(c=1, cp=5, cd=20, alpha=0.1, **values)

    general = optimal_period(cy.life("X"), X=stats.expon(scale=2))
    assert general == pytest.approx(optimal_period(X, lam=0.5))
