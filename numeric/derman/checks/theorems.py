"""Each theorem as it is derived, with the dynamic program's numbers in it."""

from collections.abc import Iterator
from functools import cache, partial
from itertools import pairwise, permutations, product
from math import inf
from typing import Any

import numpy as np

from symrenew.symbolic import derman as derived

from ...checking.checks import Check
from ...checking.gauss import slope
from ...checking.specimens import LIVES, SCALE
from ...checking.statements import satisfied
from ...inputs.reading import Array
from ..dp import StockPolicy, solve_dp
from ..dp.reference import choice_cost, order_cost
from .cases import solved
from .formulas import COSTS, HORIZON, RATES, named


def shape() -> Iterator[Check]:
    plain, discounted = solved(12, seed=1), solved(8, 2, discount=0.5)
    yield satisfied(derived.continuity(), (at for dp in plain for at in _steps_in_time(dp)))
    yield satisfied(derived.concavity(), (at for dp in plain + discounted for at in _switches(dp)))
    # Where the cheapest category also has the least λC, the lower bound is attained.
    attained = solve_dp(COSTS[:2], RATES[1::-1], HORIZON)
    cases = [_letters(dp) | _category(dp, int(_rho(dp).argmin()), "n") for dp in (attained, *plain)]
    yield satisfied(derived.bounds(), [cases[0] | {"measured": 0}, *cases[1:]])


def pruning() -> Iterator[Check]:
    cases = [
        _letters(dp) | _category(dp, i, "i") | _category(dp, j, "j")
        for dp in solved(12, seed=1) + solved(8, 2, discount=0.5)
        for i, j in permutations(range(len(dp.costs)), 2)
    ]
    yield satisfied(derived.dominance(), cases)
    yield satisfied(derived.dominance_by_cost_rate(), cases)


def closed_forms() -> Iterator[Check]:
    at, alpha = named(COSTS, RATES), 0.3 / SCALE
    (switch,) = solve_dp(COSTS[:2], RATES[:2], HORIZON, alpha).thresholds
    yield satisfied(derived.discount_shifts_rates(), [at | {"alpha": alpha, "measured": switch}])
    dp = solve_dp(COSTS[:2], RATES[:2], 2 * HORIZON, stock=(inf, 1))
    s = SCALE * np.array([0.1, 0.7, 2.9])
    t, most = dp.thresholds[0] + s, dp.for_stock((inf, 0)).value(dp.horizon) - dp.value(dp.horizon)
    loss = choice_cost(dp, 0, t) - dp.value(t)
    yield satisfied(derived.u_is_optimal(), [at | {"A": most, "s": s, "measured": loss}])
    dp = solve_dp(COSTS, RATES, HORIZON)
    at |= {"t1": dp.thresholds[0], "Q3()": partial(choice_cost, dp, 2), "V2()": dp.value}
    times = np.linspace(0, dp.thresholds[1], 9)[1:]
    yield satisfied(derived.algorithms_agree(), (at | {"t": t} for t in times))


def interchange() -> Iterator[Check]:
    cases = []
    for life, pair in product(LIVES, permutations(range(3), 2)):
        costs, rates, t = COSTS[list(pair)], RATES[list(pair)] * SCALE / life, 1.7 * life
        at = dict(zip(("Ci", "Cj", "lami", "lamj"), (*costs, *rates), strict=True))
        at |= {"W_ij": order_cost(costs, rates, t), "W_ji": order_cost(costs[::-1], rates[::-1], t)}
        cases.append(at | {"t": t, "x": 0.3 * t, "p": 0.2})
    for theorem in (derived.rebate_order, derived.job_order, derived.random_horizon):
        yield satisfied(theorem(), cases, "quadrature")


def _rho(dp: StockPolicy) -> Array:
    return np.add(dp.rates, dp.alpha) * dp.costs


def _least(dp: StockPolicy, t: Any) -> Any:
    """V, with its limit from the right at t = 0."""
    return dp.value(np.maximum(t, 1e-30 * dp.horizon))


def _letters(dp: StockPolicy) -> dict[str, Any]:
    return {
        "t": np.geomspace(0.1, 20, 7) / max(dp.rates),
        "c": min(dp.costs),
        "V()": partial(_least, dp),
        "rho()": lambda t: _rho(dp)[dp.action(t)],
    }


def _category(dp: StockPolicy, k: int, letter: str) -> dict[str, Any]:
    def regret(t: Any) -> Any:
        return _regret(dp, k, np.shape(t), tuple(np.ravel(t)))

    own = {"C": dp.costs[k], "lam": dp.rates[k], "mu": dp.rates[k] + dp.alpha}
    return {name + letter: number for name, number in own.items()} | {f"D{letter}()": regret}


@cache
def _regret(dp: StockPolicy, k: int, shape: tuple[int, ...], times: tuple[float, ...]) -> Any:
    t = np.reshape(times, shape)
    return choice_cost(dp, k, t) - _least(dp, t)


def _steps_in_time(dp: StockPolicy) -> Iterator[dict[str, Any]]:
    """Times inside each linear segment of V, and just below each threshold."""
    for low, high, k in dp.intervals(dp.horizon / 2):
        life = 1 / dp.rates[k]
        at = _letters(dp) | _category(dp, k, "i") | {"lim epsilon": 1e-7 * life}
        times = low + np.c_[[0.5, 1 - 1e-9]] * (high - low)
        yield at | {"t": times, "epsilon": life * np.array([1e-3, 0.1, 0.4])}


def _switches(dp: StockPolicy) -> Iterator[dict[str, Any]]:
    """V′ + αV is constant on each segment, so its jumps are those of V′ at the thresholds."""
    segments = [(k, (low + high) / 2) for low, high, k in dp.intervals(dp.horizon)]
    levels = [(k, slope(dp.value, t) + dp.alpha * dp.value(t)) for k, t in segments]
    for t, ((k, before), (i, after)) in zip(dp.thresholds, pairwise(levels), strict=True):
        at = _category(dp, k, "k") | {"V": dp.value(t), "alpha": dp.alpha}
        yield at | {"rhok": _rho(dp)[k], "rhoi": _rho(dp)[i], "measured": before - after}
