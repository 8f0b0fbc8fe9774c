"""Block replacement, where failures between the planned dates form a renewal process."""

from functools import partial
from typing import Any

import numpy as np

from ..inputs.errors import ConvergenceError
from ..inputs.reading import Array
from ..lifetimes.cured import Cured, of_failures
from ..lifetimes.renewal import Renewals
from ..lifetimes.stepped import Stepped
from . import steps
from .arrivals import with_dead_arrivals
from .counting import Process, expected, require_feasible
from .fleet import MOST_LAWS, Fleet, general_fleet
from .formulas import age_rate, periodic_condition, periodic_rate
from .policy import Policy
from .search import least

_TOLERANCE = 2e-11
_AT_ONCE = 4000


def block_replacement(lifetime: Any, cp: Any, cf: Any) -> Policy:
    """Replace at the best period at the cost ``cp``, and on each failure at the cost ``cf``.

    The planned dates take no account of age. The cost is per unit time, in the long run. The costs
    and the law's parameters broadcast over a fleet.
    """
    fleet = with_dead_arrivals(general_fleet(lifetime, cp=cp, cf=cf))
    law = fleet.law
    shown: dict[str, Any]
    curve: Any
    if isinstance(law, Stepped):
        solved, shown = steps.best_periods(fleet), steps.shown(law)
        curve = partial(steps.block_cost, law, *fleet.values)
    else:
        solved, shown = _best_periods(fleet), {"_span": partial(of_failures(law).ppf, 0.5)}
        count = partial(_count_until_cured, law) if isinstance(law, Cured) else Renewals(law).count
        curve = partial(_cost, count, fleet.values[0], fleet.values[1], solved[2])
    age, cost, unplanned = map(fleet.labelled, solved)
    unplanned = None if "data_end" in shown else unplanned
    return Policy("block", age, cost, unplanned, _curve=None if fleet.shape else curve, **shown)


def _best_periods(fleet: Fleet) -> list[Array]:
    planned, failure = (np.broadcast_to(value, fleet.shape) for value in fleet.values)
    solved = np.empty((3, *fleet.shape))
    for chosen, law, scale in fleet.by_law(MOST_LAWS):
        renewals, cuts = Renewals(law), range(_AT_ONCE, np.sum(chosen), _AT_ONCE)
        parts = zip(np.split(planned[chosen], cuts), np.split(failure[chosen], cuts), strict=True)
        period, *costs = np.concatenate([_solve(renewals, *part) for part in parts], axis=1)
        solved[:, chosen] = period * scale, *(cost / scale for cost in costs)
    return list(solved)


def _count_until_cured(law: Cured, t: Array) -> Array:
    question = Process(law), np.zeros(1), t.ravel()
    require_feasible(*question)
    return expected(*question)[0].reshape(t.shape)


def _cost(count: Any, cp: Array, cf: Array, unplanned: Any, period: Array) -> Array:
    is_finite, costs = period < np.inf, np.full(period.shape, unplanned)
    costs[is_finite] = periodic_rate(period[is_finite], count(period[is_finite]), cp, cf)
    return costs


def _solve(renewals: Renewals, cp: Array, cf: Array) -> Array:
    mean = renewals.law.mean()
    if mean == np.inf:
        return np.outer([np.inf, 0, 0], np.ones(cp.size))
    unplanned = age_rate(mean, 1, 0, cp, cf)

    def slope(period: Array) -> Array:
        (count, rate), _ = renewals.at(period, _TOLERANCE, 2)
        return periodic_condition(period, rate / period, count, cp, cf)

    def cost(period: Array) -> Array:
        return periodic_rate(period, renewals.at(period, _TOLERANCE)[0][0], cp, cf)

    periods = _periods(renewals, np.min(cp / cf))[:, None]
    (count, rate), _ = renewals.at(periods, _TOLERANCE, 2, most=4096)
    signs = periodic_condition(periods, rate / periods, count, cp, cf)
    # A wave of M gives a local minimum each. Keep those that could beat the best cost on the grid.
    fewest = periodic_rate(periods[1:], count[:-1], cp, cf)
    best = np.minimum(periodic_rate(periods, count, cp, cf).min(axis=0), unplanned)
    period, lowest = least(slope, cost, periods, signs, unplanned, fewest <= best)
    pays = period < np.inf
    _require_settled(renewals, period[pays], cp[pays], cf[pays])
    return np.array([period, lowest, unplanned])


def _require_settled(renewals: Renewals, period: Array, cp: Array, cf: Array) -> None:
    """At a kink the rate of failures is less accurate, which is harmless if the slope jumps."""
    around = period * np.array([[1 - 1e-9], [1 + 1e-9]])
    (count, rate), error = renewals.at(around, _TOLERANCE, 2)
    slope = periodic_condition(around, rate / around, count, cp, cf)
    if np.any((error > 1e-7) & (np.abs(slope) < cf * count * error)):
        raise ConvergenceError(
            f"the rate of failures at the best period has settled only to {error.max():.1g}: "
            "the lifetime's density is too rough there"
        )


def _periods(renewals: Renewals, ratio: float) -> Array:
    """No period under ``ratio`` mean lives can pay. Far out, M − t/μ has stopped moving."""
    law = renewals.law
    mean = law.mean()
    first, last = mean * min(ratio, 1) / 2, np.clip(2 * law.isf(1e-6), 12 * mean, 1000 * mean)
    ages = np.r_[renewals.edges, np.geomspace(first, last, 200), mean * np.linspace(0, 4, 161)]
    return np.unique(ages[(first <= ages) & (ages <= last)])
