"""Block replacement, where failures between the planned dates form a renewal process."""

from functools import partial
from typing import Any

import numpy as np

from ..inputs.errors import ConvergenceError
from ..inputs.reading import Array
from ..lifetimes.renewal import Renewals
from .fleet import MOST_LAWS, fleet_of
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
    fleet = fleet_of(lifetime, cp=cp, cf=cf)
    planned, failure = (np.broadcast_to(value, fleet.shape) for value in fleet.values)
    solved = np.empty((3, *fleet.shape))
    for chosen, law, scale in fleet.by_law(MOST_LAWS):
        renewals, cuts = Renewals(law), range(_AT_ONCE, np.sum(chosen), _AT_ONCE)
        parts = zip(np.split(planned[chosen], cuts), np.split(failure[chosen], cuts), strict=True)
        period, *costs = np.concatenate([_solve(renewals, *part) for part in parts], axis=1)
        solved[:, chosen] = period * scale, *(cost / scale for cost in costs)
    age, cost, unplanned = map(fleet.labelled, solved)
    if fleet.shape:
        return Policy("block", age, cost, unplanned)
    curve = partial(_cost, Renewals(fleet.law), planned, failure, unplanned)
    return Policy("block", age, cost, unplanned, _curve=curve, _span=partial(fleet.law.ppf, 0.5))


def _cost(renewals: Renewals, cp: Array, cf: Array, unplanned: Any, period: Array) -> Array:
    finite = np.where(period < np.inf, period, renewals.law.ppf(0.01))
    return np.where(
        period < np.inf, periodic_rate(finite, renewals.count(finite), cp, cf), unplanned
    )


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
