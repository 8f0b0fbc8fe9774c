"""Each classic's theorem beside a search of its cost by quadrature, and its simulation."""

from collections.abc import Iterator
from functools import partial
from math import inf
from typing import Any

import numpy as np
import scipy

from symrenew.symbolic import Formula
from symrenew.symbolic import textbook as derived
from symrenew.symbolic.cycles import Cycle

from ... import cycles
from ...checking.checks import Check, compare, holds
from ...checking.specimens import SCALE, specimen
from ...checking.verifying import verify
from ..dp import classics as by_hand
from ..dp.classics import Cost

CP, CF, CR, CI = 2e6, 1.7e7, 3e6, 1e5
AGES = (SCALE / 300, 4 * SCALE)
RUNS = 40_000
_SEARCH = "search"


def ages_with_a_rival() -> Iterator[Check]:
    X, Y = specimen("Weibull").numeric, specimen("gamma").numeric
    lam, dp, df = 3 / SCALE, SCALE / 250, SCALE / 30
    at = {"X": X, "Y": Y, "cp": CP, "cf": CF, "lam": lam, "dp": dp, "df": df}
    for derive, state, waiting in (
        (derived.optimal_first_age, derived.replacement_first, lambda T, x: (x < T) * Y.sf(x)),
        (
            derived.optimal_last_age,
            derived.replacement_last,
            lambda T, x: np.where(x < T, 1, Y.sf(x)),
        ),
        (
            derived.optimal_opportunity_age,
            derived.opportunity_replacement,
            lambda T, x: np.exp(-lam * np.maximum(x - T, 0)),
        ),
    ):

        def cost(T: float, waiting: Any = waiting) -> float:
            return by_hand.preventive(X, CP, CF, partial(waiting, T), T)

        yield from _both(derive(), state(), at, "T", cost)

    def down_for_each_up(T: float) -> float:
        return by_hand.preventive(X, dp, df, lambda x: x < T, T)

    T, model = by_hand.least(down_for_each_up, *AGES), derived.age_with_downtime()
    yield verify(derived.most_available_age(), "", [(at, T)], _SEARCH)
    yield _played(model, at | {"T": T}, 1 / (1 + down_for_each_up(T)), "availability")


def inspections() -> Iterator[Check]:
    cd, lam, mu = 10 * CP / SCALE, 1 / SCALE, 5 / SCALE
    at = {"ci": CI, "cd": cd, "cr": CR, "cf": CF, "lam": lam, "mu": mu}
    X, Y = (scipy.stats.expon(scale=1 / rate) for rate in (lam, mu))
    for derive, life in (
        (derived.optimal_inspection_period, specimen("Weibull").numeric),
        (derived.optimal_exponential_inspection, X),
    ):
        cost = partial(by_hand.inspected, life, CI, cd, CR)
        yield from _both(derive(), derived.inspection(), at | {"X": life}, "T", cost)
    cost, at = partial(by_hand.delayed, lam, mu, CI, CR, CF), at | {"X": X, "Y": Y}
    yield from _both(derived.optimal_delay_period(), derived.delay_time(), at, "T", cost)


def counted_repairs() -> Iterator[Check]:
    X, cr = specimen("Weibull").numeric, CP / 9
    at = {"X": X, "cp": CP, "cf": 2 * CP, "cr": cr, "N": 3, "p": 0.3}
    cost = partial(by_hand.counted, X, CP, CP, cr, T=inf)
    yield from _both(derived.optimal_failure_count(), derived.nth_failure(), at, "N", cost)
    cost = partial(by_hand.counted, X, CP, 2 * CP, cr, 3)
    yield from _both(derived.optimal_age_for_count(), derived.age_or_count(), at, "T", cost)
    cost = partial(by_hand.repaired, X, CP, 2 * CP, cr, 0.3)
    yield from _both(derived.optimal_imperfect_age(), derived.imperfect_repair(), at, "T", cost)


def age_and_count_together() -> Iterator[Check]:
    X, cf, cr = specimen("Weibull").numeric, 1.2 * CP, 0.3 * CP
    best = cycles.solve(derived.age_or_count(), "T", "N", X=X, cp=CP, cf=cf, cr=cr)
    costs = {N: partial(by_hand.counted, X, CP, cf, cr, N) for N in range(1, 9)}
    ages = {N: by_hand.least(cost, *AGES) for N, cost in costs.items()}
    N, place = min(costs, key=lambda N: costs[N](ages[N])), "an age or a count"
    yield holds("Breakpoint optimum, N", place, [best.decisions["N"] == N], _SEARCH)
    yield compare("Breakpoint optimum, T", place, best.decisions["T"], ages[N], _SEARCH)


def systems() -> Iterator[Check]:
    X, lam, mu, K = specimen("gamma").numeric, 2 / SCALE, 4 / SCALE, 4.5 * SCALE
    at = {"X": X, "cu": CP, "cp": CP, "cf": CF, "lam": lam, "mu": mu, "K": K}
    at |= {"S": scipy.stats.expon(scale=1 / mu)}
    cost = partial(by_hand.in_parallel, X, CP, CF)
    yield from _both(derived.optimal_unit_count(), derived.parallel_units(), at, "N", cost)
    cost = partial(by_hand.damaged, lam, mu, K, CP, CF)
    yield from _both(derived.optimal_damage_level(), derived.cumulative_damage(), at, "Z", cost)
    c0, c1 = CP / SCALE, 4 * CP / SCALE**2
    at |= {"P": CF, "tau": SCALE, "c0": c0, "c1": c1}
    cost = partial(by_hand.sold, CF, SCALE, c0, c1)
    yield from _both(derived.optimal_economic_life(), derived.economic_life(), at, "T", cost)


def _both(best: Formula, model: Cycle, at: dict[str, Any], name: str, cost: Cost) -> list[Check]:
    place = by_hand.least_whole(cost) if name == "N" else by_hand.least(cost, *AGES)
    theorem = verify(best, "", [(at, place)], _SEARCH)
    return [theorem, _played(model, at | {name: place}, cost(place))]


def _played(model: Cycle, at: dict[str, Any], value: float, criterion: str = "cost_rate") -> Check:
    """Simulate the statement, to show that it means what the search took it to mean."""
    own = {name: at[name] for name in (*model.symbols, *model.general_distributions)}
    found = cycles.simulate(model, criterion=criterion, runs=RUNS, **own)
    return compare("The statement, played at its optimum", model.source.place, value, found)


CLASSIC_CHECKS = (ages_with_a_rival, inspections, counted_repairs, age_and_count_together, systems)
