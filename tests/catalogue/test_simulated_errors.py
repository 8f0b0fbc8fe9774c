"""A simulation's error covers the truth when a costly event is rare or a chain settles slowly."""

from functools import cache
from math import inf

import numpy as np
import pytest
import sympy
from reliability.Distributions import Mixture_Model, Weibull_Distribution
from scipy import stats

from symrenew.numeric import (
    DomainError,
    ThresholdRule,
    as_lifetime,
    chang_tcha,
    cycles,
    derman,
    namekata,
    radner_jorgenson,
    textbook,
    zuckerman,
)
from symrenew.numeric.chang_tcha.settling import require_no_drift
from symrenew.symbolic import cycles as cy

pytestmark = pytest.mark.filterwarnings("ignore::symrenew.numeric.RareEventWarning")

LIFE, RUNS = stats.weibull_min(3, scale=1e6), 2000
X = cy.life("X")


def age_rule(p):
    age = LIFE.ppf(p)
    return age, (10 + (1e10 - 10) * p) / (age * (1 - p / 4))


def by_age(p, seed):
    age, right = age_rule(p)
    return textbook.simulate(age, LIFE, 10, 1e10, runs=RUNS, seed=seed), right


def by_repairs(p, seed):
    age = LIFE.ppf(p)
    found = textbook.simulate(age, LIFE, 10, 1e10, kind="repair", runs=RUNS, seed=seed)
    return found, (10 - 1e10 * np.log1p(-p)) / age


@cache
def two_modes(p):
    modes = [Weibull_Distribution(mean, 1) for mean in (1e6, 2e14)]
    return as_lifetime(Mixture_Model(modes, [1 - p, p]))


def long_lives(p, seed):
    return textbook.simulate(inf, two_modes(p), 1, 1e7, runs=RUNS, seed=seed), 1e7 / (
        1e6 + 2e14 * p
    )


def discounted(p, seed):
    """Only the earliest failures count."""
    alpha, life = 1e-6 / p, stats.expon(scale=1e6)
    return textbook.simulate(inf, life, 1, 1e7, alpha, runs=RUNS, seed=seed), 1e7 * p


def an_end(p, seed):
    age, right = age_rule(p)
    model = cy.Cycle(cy.End("failure", X, cost=1e10), cy.End("preventive", age, cost=10))
    return cycles.simulate(model, X=LIFE, runs=RUNS, seed=seed), right


def a_branch_of_a_cost(p, seed):
    cost = sympy.Piecewise((1e13, cy.age < LIFE.ppf(p)), (1e7, True))
    found = cycles.simulate(cy.Cycle(cy.End("failure", X, cost=cost)), X=LIFE, runs=RUNS, seed=seed)
    return found, (1e7 + (1e13 - 1e7) * p) / LIFE.mean()


def an_emergency(p, seed):
    model = {"costs": [10, 1e10], "rates": [1e-6, 1e-15], "stock": [3, inf]}
    horizon = stats.gamma(3, scale=1e6).ppf(p)
    right = 10 * stats.poisson(horizon / 1e6).sf([-1, 0, 1]).sum() + 1e10 * p
    return derman.simulate(0, **model, horizon=horizon, runs=RUNS, seed=seed), right


def no_stock(p, seed):
    life, horizon = stats.expon(scale=1e6), stats.gamma(3, scale=1e6).ppf(p)
    idle = stats.gamma(3, scale=1e6).expect(lambda x: horizon - x, ub=horizon)
    right = 10 * stats.poisson(horizon / 1e6).sf([-1, 0, 1]).sum() + 1e6 * idle
    rule = ThresholdRule((), (1,))
    return namekata.simulate(rule, 1, 9, 1e6, life, horizon, 3, runs=RUNS, seed=seed), right


def a_part(p, seed):
    costs = {"C0": 1e3, "Ci": [1e3, 1e11], "C0i": [2e3, 1e11], "criterion": "net_value"}
    model = {"lam": [1e-6, p / 8e5], "K0": 10, "Ki": 5, "K0i": 12, **costs}
    rule = ([3e5, 8e5], 8e5)
    found = radner_jorgenson.simulate(rule, LIFE, **model, runs=RUNS, seed=seed)
    return found, radner_jorgenson.price(rule, LIFE, **model)


def a_fatal_shock(p, seed):
    level = 3 - np.log(p)
    found = zuckerman.simulate(3, 1e-3, stats.expon(), level, 0, 10, 1e10, runs=RUNS, seed=seed)
    return found, (10 + 1e10 * p) / 4e3


def an_accident(p, seed, cost=1e10):
    model = {"C": [100, cost], "P": [[1 - p / 10, p / 10], [0, 1]], "R": 1e12, "alpha": 0.9}
    right = chang_tcha.solve_one_unit(**model | {"R": inf}).value[0]
    return chang_tcha.simulate_one_unit([0, 0], **model, runs=RUNS, seed=seed), right


def a_saving(p, seed):
    return an_accident(p, seed, cost=0)


RARE = [by_age, by_repairs, long_lives, discounted, an_end, a_branch_of_a_cost, an_emergency]
RARE += [no_stock, a_part, a_fatal_shock, an_accident, a_saving]


@pytest.mark.parametrize("expected", [1e-4, 0.1, 4])
@pytest.mark.parametrize("simulated", RARE)
def test_the_error_covers_a_rare_event(simulated, expected):
    for seed in range(4):
        found, right = simulated(expected / RUNS, seed)
        assert abs(found.mean - right) < 3 * found.standard_error


def test_an_accident_that_came_too_late_to_count_is_still_missed():
    found = [an_accident(0.1 / RUNS, seed) for seed in range(20)]
    assert all(abs(own.mean - right) < 3 * own.standard_error for own, right in found)


@pytest.mark.parametrize("simulated", [by_age, by_repairs, an_end, a_fatal_shock, an_accident])
def test_a_common_event_keeps_its_usual_error(simulated):
    found, _ = simulated(0.1, 0)
    assert found.standard_error < 2.5 * found.mean / np.sqrt(0.1 * RUNS)


def walk(up, down):
    P = np.diag(up, 1) + np.diag(down, -1)
    return P + np.diag(1 - P.sum(axis=1))


@pytest.mark.parametrize(
    ("P", "right"),
    [
        (walk([0.01, 0.01, 0.02], [0.3, 0.3, 0]), 3e7),
        (walk([0.01] * 12, [0.3] * 11 + [0]), 3e7),
        (walk([0.02] * 4 + [0.4] * 4, [0.4] * 4 + [0.02] * 4), 1.5e7),
    ],
)
def test_the_error_covers_a_chain_that_settles_slowly(P, right):
    C = np.linspace(0, 3e7, len(P))
    found = chang_tcha.simulate_one_unit(np.zeros(len(P)), C, P, 1e7, runs=100)
    assert abs(found.mean - right) < 2 * found.standard_error


@pytest.mark.filterwarnings("error")
def test_two_classes_that_are_entered_quickly_need_no_wider_error():
    P = [[0.5, 0.25, 0.25], [0, 1, 0], [0, 0, 1]]
    found = chang_tcha.simulate_one_unit([0, 0, 0], [0, 1e7, 3e7], P, 1e7, runs=400)
    assert found.standard_error == pytest.approx(1e7 / 20, rel=0.02)


def test_averages_that_drift_with_the_warm_up_are_refused():
    warm_ups, noise = np.random.default_rng(0).uniform(1, 2, (2, 500))
    require_no_drift(warm_ups, 1e7 * noise)
    with pytest.raises(DomainError, match="has not settled"):
        require_no_drift(warm_ups, 1e7 * (noise + warm_ups / 2))
