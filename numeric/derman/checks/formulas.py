"""Each formula, on both sides of its conditions and for distributions that reach each branch."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from math import inf
from typing import Any

import numpy as np
from sympy import Symbol

from symrenew.symbolic import derman as derived

from ...checking.checks import Check
from ...checking.gauss import slope
from ...checking.specimens import DISTRIBUTION_VALUES, SCALE, specimen, tau
from ...checking.verifying import REFUSED, Trial, verify
from ...lifetimes.lifetime import Lifetime
from ..dp import StockPolicy, solve_dp
from ..dp.one_cheap_spare import one_cheap_threshold
from ..dp.reference import choice_cost

COSTS, RATES = np.array([1.5e7, 2.5e7, 4.5e7]), np.array([4.1, 1.5, 0.6]) / SCALE
HORIZON = 12 * SCALE


def between_switches() -> Iterator[Check]:
    """The regret of category 3 while category 2 is the best, with and without discounting."""
    trials: list[tuple[dict[str, Any], dict[str, float]]] = []
    for alpha in (0, 0.3 / SCALE):
        dp = solve_dp(COSTS, RATES, HORIZON, alpha)
        low, high = dp.thresholds
        t, s = (2 * low + high) / 3, (high - low) / 3
        choice = partial(choice_cost, dp, 2)
        at = {"Ck": COSTS[1], "lamk": RATES[1], "Ci": COSTS[2], "lami": RATES[2], "alpha": alpha}
        at |= {"s": s, "V": dp.value(t), "Qi": choice(t), "Di": choice(t) - dp.value(t)}
        decays = RATES + alpha
        at |= {"mui": decays[2], "rhoi": decays[2] * COSTS[2], "rhok": decays[1] * COSTS[1]}
        found = {
            "choice_slope": slope(choice, t),
            "slope": slope(dp.value, t),
            "regret_slope": slope(choice, t) - slope(dp.value, t),
            "regret": choice(t + s) - dp.value(t + s),
            "time_to_switch": high - t,
            "value_segment": dp.value(t + s),
        }
        trials.append((at, found))
    # Category 2 never wins back from category 3.
    back = at | {"mui": decays[1], "rhoi": at["rhok"], "rhok": at["rhoi"]}
    trials.append((back, {"time_to_switch": _start(dp, 1, after=high)}))
    for key in trials[0][1]:
        own = [(at, found[key]) for at, found in trials if key in found]
        yield verify(getattr(derived, key)(), "", own)


def two_categories() -> Iterator[Check]:
    """Prices of category 2 on both sides of the break-even point, and below that of category 1."""
    trials: dict[str, list[Trial]] = defaultdict(list)
    for price in (2.5e7, 2.8e7, 3.6e7, 4e7, 4.2e7, 1.4e7):
        costs, rates, costs_more = (COSTS[0], price), RATES[:2], price > COSTS[0]
        at = named(costs, rates) | {"alpha": 0.3 / SCALE}
        plain, discounted, one_expensive, one_cheap = (
            solve_dp(costs, rates, HORIZON, alpha, stock)
            for alpha, stock in ((0, None), (at["alpha"], None), (0, (inf, 1)), (0, (1, inf)))
        )
        for key, dp in {"t1": plain, "t1_discounted": discounted, "t_bar": one_cheap}.items():
            trials[key].append((at, _start(dp, 1) if costs_more else REFUSED))
        switches = costs_more and 1 in plain.actions
        for t in np.outer([*plain.thresholds, 3 * SCALE], [0.97, 1.03]).flat:
            for key, dp in {"v2": plain, "u": one_expensive}.items():
                trials[key].append((at | {"t": t}, dp.value(t) if switches else REFUSED))
    outlasting = solve_dp(COSTS[:2], RATES[1::-1], HORIZON, stock=(1, inf))
    trials["t_bar"].append((named(COSTS[:2], RATES[1::-1]), _start(outlasting, 1)))
    at = {"t": 0.4 * SCALE, "Ci": COSTS[0], "lami": RATES[0], **named(COSTS, RATES)}
    for key, rebate in {"v1": False, "rebate_cost": True}.items():
        dp = solve_dp(COSTS[:1], RATES[:1], HORIZON, stock=[1 if rebate else inf], rebate=rebate)
        trials[key].append((at, dp.value(at["t"])))
    for key, found in trials.items():
        yield verify(getattr(derived, key)(), "", found)


def three_categories() -> Iterator[Check]:
    """Category 2 is used or skipped, category 3 never pays, and the prices are out of order."""
    trials: list[Trial] = []
    for middle, last in ((2.5e7, 4.5e7), (3.9e7, 4.5e7), (2.5e7, 6.1e7), (2.5e7, 6.4e7)):
        costs = (COSTS[0], middle, last)
        trials.append((named(costs, RATES), _start(solve_dp(costs, RATES, HORIZON), 2)))
    unordered = ((2.5e7, 2.4e7), (1.4e7, 2.4e7), (4.2e7, 4.5e7))
    trials += [(named((COSTS[0], *pair), RATES), REFUSED) for pair in unordered]
    yield verify(derived.t2(), "", trials)


def other_distributions() -> Iterator[Check]:
    """The expensive spares' lifetime is scaled to be longer or shorter than the cheap one's."""
    sigma = Symbol("sigma", positive=True)
    for cheap, expensive, scale, stretches in (
        ("Weibull", "Weibull", sigma, (1.7, 0.9)),
        ("uniform", "uniform", sigma, (2.3, 0.9)),
        ("exponential", "exponential", sigma, (1.7, 0.9)),
        ("exponential", "Erlang", 2 * tau, (2,)),
        ("hyperexponential", "exponential", 2 * tau, (2,)),
        ("Gompertz", "Gompertz", 2 * tau, (2,)),
        ("Erlang", "exponential", tau, (1,)),
    ):
        first, second = specimen(cheap), specimen(expensive)
        trials = []
        for stretch in stretches:
            at = named(COSTS, RATES) | DISTRIBUTION_VALUES | {"sigma": stretch * SCALE}
            trials.append((at, _cheap_threshold(first.numeric, second.numeric, stretch)))
        trials.append((at | {"C2": 0.9 * COSTS[0]}, REFUSED))
        formula = derived.t_bar(first.symbolic, second.symbolic.xreplace({tau: scale}))
        yield verify(formula, f"{cheap} and {expensive}", trials)


def _cheap_threshold(cheap: Lifetime, expensive: Lifetime, stretch: float) -> float:
    C1, C2, _ = COSTS
    return one_cheap_threshold(C1, C2, cheap.sf, lambda t: expensive.sf(t / stretch), 1.8 * SCALE)


def named(costs: Iterable[float], rates: Iterable[float]) -> dict[str, Any]:
    letters = {"C": costs, "lam": rates}
    return {f"{name}{k}": v for name, row in letters.items() for k, v in enumerate(row, start=1)}


def _start(dp: StockPolicy, category: int, after: float = 0) -> float:
    """The time left from which the category is fitted."""
    starts = zip(dp.thresholds, dp.actions[1:], strict=True)
    return next((t for t, action in starts if action == category and t > after), inf)
