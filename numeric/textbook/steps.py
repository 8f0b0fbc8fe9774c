"""Age and block replacement for a law with steps, where the best time lies just before one."""

from typing import Any, NamedTuple

import numpy as np
import scipy

from ..calculus.lattices import common_step, renewal_sequence
from ..inputs.reading import Array, within_limit
from ..lifetimes.stepped import TIE, Stepped
from .counting.stepped import MOST_POINTS
from .fleet import Fleet, alike
from .formulas import age_rate, periodic_rate

MOST_RATES = 10_000
_SAVING = 1e-11
"""A smaller share of the cost is rounding, and no reason to replace by plan."""
_FALLING = "no earlier time to replace is the best"
_ROUGH_POINTS = 2**16


def shown(law: Stepped) -> dict[str, Any]:
    """What a ``Policy`` needs for its table and its plot."""
    end = {"data_end": law.end} if law.outlasting else {}
    return {"_span": law.median, "_period": law.period, **end}


def age_cost(law: Stepped, cp: Array, cf: Array, alpha: Any, age: Any) -> Array:
    law.require_known(age, "the cost of a later age needs more")
    age, alpha = np.minimum(age, law.last), float(alpha)
    planned = np.exp(-alpha * age) * law.sf(age)
    return age_rate(law.lived(age, alpha), law.failed(age, alpha), planned, cp, cf) / (alpha or 1)


def best_ages(fleet: Fleet) -> list[Array]:
    """The ages, their costs, and the cost of waiting as long as anything is known."""
    law, (cp, cf, alpha) = fleet.law, map(fleet.flat, fleet.values)
    within_limit("the number of different discount rates", np.unique(alpha).size, MOST_RATES)
    ages, solved = np.r_[law.decisions, law.last], np.empty((3, cp.size))
    for some, (rate,) in alike(alpha):
        p, f = cp[some], cf[some]
        with np.errstate(divide="ignore"):
            level = np.where(f > p, p / (f - p), np.inf)
        age = ages[_least_ratio(level, law.failed(ages, rate), law.lived(ages, rate))]
        costs = (age_cost(law, p, f, rate, at) for at in (age, law.last))
        solved[:, some] = _if_it_pays(law, age, *costs)
    return list(solved.reshape(3, *fleet.shape))


def block_cost(law: Stepped, cp: Array, cf: Array, period: Array) -> Array:
    law.require_known(period, "the cost of a longer period needs more")
    costs, is_finite = np.full(period.shape, cf / law.lived(law.last, 0)), period < np.inf
    if (finite := period[is_finite]).size:
        failures = _renewals(law, finite.max(), MOST_POINTS, np.ceil).by(finite)
        costs[is_finite] = periodic_rate(finite, failures, cp, cf)
    return costs


def best_periods(fleet: Fleet) -> list[Array]:
    """As ``best_ages``. A rough lattice shows how long the fine one must be."""
    law, (cp, cf) = fleet.law, map(fleet.flat, fleet.values)
    if not cp.size:
        return [np.empty(fleet.shape)] * 3
    mean = float(law.lived(law.last, 0))
    rare = law.ages[np.argmax(law.sf(law.ages) < 1e-6)]
    horizon = law.end if law.outlasting else np.clip(2 * rare, 12 * mean, 1000 * mean)
    periods, counts = _periods(law, horizon, _ROUGH_POINTS)
    level = min(np.max(cp / cf), np.inf if law.outlasting else 1)
    rates = (level + counts) / periods
    longest = periods[rates <= rates.min() * (1 + 10 * horizon / mean / _ROUGH_POINTS)][-1]
    horizon = min(horizon, 1.01 * longest + law.period)
    periods, counts = _periods(law, horizon, MOST_POINTS)
    best = _least_ratio(cp / cf, counts, periods)
    cost, waiting = periodic_rate(periods[best], counts[best], cp, cf), cf / mean
    if law.outlasting:  # the true mean is longer, so never replacing costs even less
        waiting = np.where(periods[best] == law.end, cost, waiting)
    return list(_if_it_pays(law, periods[best], cost, waiting).reshape(3, *fleet.shape))


def _if_it_pays(law: Stepped, age: Array, cost: Array, waiting: Array) -> Array:
    pays = cost < waiting * (1 - _SAVING)
    if law.outlasting and not pays.all():
        raise law.data_end(_FALLING)
    return np.array([np.where(pays, age, np.inf), np.where(pays, cost, waiting), waiting])


def _least_ratio(level: Array, failures: Array, lengths: Array) -> Any:
    """For each level, the place of the least (level + failures)/lengths.

    That is where a line from (0, −level) touches the lower convex hull of the points.
    """
    places = np.flatnonzero(np.diff(np.maximum.accumulate(lengths), prepend=0) > 0)
    failures, lengths = failures[places], lengths[places]
    if places.size == 1:
        return np.full(level.shape, places[0])
    widths = np.diff(lengths)
    hull = scipy.optimize.isotonic_regression(np.diff(failures) / widths, weights=widths)
    corners = hull.blocks[:-1]
    worth = np.maximum.accumulate(hull.x[corners] * lengths[corners] - failures[corners])
    return places[hull.blocks[np.searchsorted(worth, level)]]


def _periods(law: Stepped, horizon: float, points: int) -> tuple[Array, Array]:
    """The periods that can be best, with the expected failures in each."""
    renewals = _renewals(law, horizon, points, np.floor)
    jumps = np.flatnonzero(np.diff(renewals.later) > 1e-15 * (1 + renewals.later[-1])) + 1
    last = law.period * np.floor(horizon / law.period * (1 + TIE)) if law.period else horizon
    periods = np.unique(np.r_[law.decisions, law.before(jumps * renewals.step), last])
    periods = periods[(periods > 0) & (periods <= last)]
    return periods, renewals.by(periods)


class _Renewals(NamedTuple):
    law: Stepped
    step: float
    later: Array
    """The expected failures after the first, up to each point of a lattice."""

    def by(self, time: Array) -> Array:
        return self.law.cdf(time) + self.later[(time * (1 + TIE) / self.step).astype(int)]


def _renewals(law: Stepped, horizon: float, points: int, rounded: Any) -> _Renewals:
    """Ages that share no step are ``rounded`` to one of so many points.

    The search rounds them down, so that a period before one of its jumps is before the true one.
    Pricing rounds them up, so that it counts no such jump either.
    """
    known = slice(max(law.passed(horizon), 1))
    ages, chances = law.ages[known], law.chances[known]
    if law.period:
        within_limit("the number of periods", horizon / law.period, 16 * MOST_POINTS)
    if step := law.period or common_step(ages, horizon / MOST_POINTS):
        cells = np.rint(ages / step)
    else:
        within_limit("the number of lives in a period", horizon / law.lived(law.last, 0), 2000)
        cells = rounded(ages / (step := horizon / points))
    size = int(horizon / step) + 2
    first: Any = np.bincount(np.minimum(cells, size).astype(int), chances, size)[:size]
    later = renewal_sequence(first, size) - first - np.eye(1, size)[0]
    later[: int(min(2 * cells[0], size))] = 0
    return _Renewals(law, step, np.cumsum(later.clip(0)))
