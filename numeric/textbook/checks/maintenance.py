"""Imperfect maintenance, wear and missed failures: each optimum beside a search by quadrature."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import scipy

from symrenew.symbolic import textbook as derived
from symrenew.symbolic.cycles import Cycle

from ... import cycles
from ...checking.checks import Check, compare, holds
from ...checking.verifying import verify
from ...compiling.function import compile_formula
from ...lifetimes.lifetime import Lifetime, as_lifetime
from ..dp import maintenance as by_hand
from ..dp.classics import least, least_whole
from ..schedule import inspection_schedule

RUNS = 20_000
_SEARCH = "search"

Values = dict[str, Any]


def imperfect_repairs() -> Iterator[Check]:
    X = _weibull()
    for state, q, factor, kijima in (
        (derived.imperfect_maintenance, 0.3, 1.0, 1),
        (derived.hybrid_maintenance, 0.5, 1.1, 2),
    ):
        costs = {
            N: partial(by_hand.maintained, X, (10, 1, 2), q, factor, kijima, N)
            for N in range(2, 13)
        }
        periods = {N: least(cost, 100, 1500) for N, cost in costs.items()}
        N = min(costs, key=lambda N: costs[N](periods[N]))
        at: Values = {"X": X, "cp": 10, "cm": 1, "cr": 2, "q": q, "b": factor}
        yield from _solved(state(), at, {"T": periods[N], "N": N}, costs[N](periods[N]))
    cost: Callable[..., float] = partial(by_hand.geometric, float(X.mean()), 1.1, 20, 0.9, 10, 3000)
    at = {"X": X, "Y": scipy.stats.expon(scale=20), "a": 1.1, "b": 0.9, "cd": 10, "cp": 3000}
    yield from _solved(derived.geometric_repairs(), at, {"N": (N := least_whole(cost))}, cost(N))
    cost, at = (
        partial(by_hand.two_types, X, 2000, 3, 8, 1),
        {"X": X, "tau": 2000, "cp": 3, "cf": 8, "cr": 1},
    )
    yield from _solved(
        derived.two_failure_types(), at, {"T": (T := least(cost, 100, 2000))}, cost(T)
    )


def wear_and_missed_failures() -> Iterator[Check]:
    X = _weibull()
    cost = partial(by_hand.missed, X, 0.8, 1, 0.1, 5)
    at: Values = {"X": X, "p": 0.8, "ci": 1, "cd": 0.1, "cr": 5}
    yield from _solved(
        derived.imperfect_inspection(), at, {"T": (T := least(cost, 20, 900))}, cost(T)
    )
    cost = partial(by_hand.worn, 0.5, 1, 10, 2, (0.05, 1, 5))
    at = {"a": 0.5, "b": 1, "K": 10, "T": 2, "ci": 0.05, "cp": 1, "cf": 5}
    # Each value is slow, so the search is one step of Newton's method from a rounded optimum.
    low, middle, high = (cost(6.65 + step) for step in (-0.002, 0, 0.002))
    Z = 6.65 - 0.001 * (high - low) / (high - 2 * middle + low)
    yield from _solved(derived.gamma_wear(), at, {"Z": Z}, cost(Z))


def other_criteria() -> Iterator[Check]:
    X, model = _weibull(), derived.one_cycle_replacement()
    cost = partial(by_hand.one_cycle, X, 1, 5)
    at: Values = {"X": X, "cp": 1, "cf": 5}
    yield from _solved(model, at, {"T": (T := least(cost, 50, 2000))}, cost(T), "one_cycle_cost")
    closed = compile_formula(model.variance_rate())(T=500, **at)
    right = by_hand.variance(X, 1, 5, 500)
    yield compare("Variance rate", "age replacement", closed, right, "quadrature", rtol=1e-9)


def schedules() -> Iterator[Check]:
    X, place = _weibull(), "unequal inspection intervals"
    best, (times, cost) = inspection_schedule(X, 1, 0.1), by_hand.inspection_times(X, 1, 0.1)
    # The program's times lie on a grid with a step of about 1, which raises its cost a little.
    yield compare("Least cost of a schedule", place, best.cost, cost, rtol=1e-5)
    yield holds("Its first five times", place, abs(best.times[:5] - times[:5]) < 2, "DP")
    optimised = by_hand.polished_times(X, 1, 0.1, times)
    at = {
        "P": X.cdf(optimised[1]) - X.cdf(optimised[0]),
        "g": X.pdf(optimised[1]),
        "ci": 1,
        "cd": 0.1,
    }
    yield verify(derived.inspection_interval(), "", [(at, optimised[2] - optimised[1])], _SEARCH)


def _weibull() -> Lifetime:
    return as_lifetime(scipy.stats.weibull_min(2.5, scale=1000))


def _solved(
    model: Cycle, at: Values, places: dict[str, float], value: float, criterion: str = "cost_rate"
) -> Iterator[Check]:
    own = {
        name: at[name]
        for name in (*model.symbols, *model.general_distributions)
        if name not in places
    }
    best, where = cycles.solve(model, *places, criterion=criterion, **own), model.source.place
    for name, place in places.items():
        yield compare(f"Optimal {name}", where, best.decisions[name], place, _SEARCH)
    yield compare("The criterion there", where, best.value, value, _SEARCH, rtol=1e-8)
    optimal: Values = own | places
    found = cycles.simulate(model, criterion=criterion, runs=RUNS, **optimal)
    yield compare("The statement, played at its optimum", where, best.value, found)


MAINTENANCE_CHECKS = (imperfect_repairs, wear_and_missed_failures, other_criteria, schedules)
