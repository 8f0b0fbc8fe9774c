"""Age and block replacement for a distribution with steps, where the best time lies just before
one.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import scipy

from ..calculus.estimates import Index
from ..calculus.lattices import common_step, renewal_sequence
from ..inputs.reading import Array, within_limit
from ..lifetimes.stepped import TIE, Stepped, annuity
from .counting.stepped import MOST_POINTS
from .fleet import Fleet, alike
from .formulas import age_rate

MOST_RATES = 10_000
_SAVING = 1e-11
"""A saving below this share of the cost is rounding, and no reason to replace preventively."""
_FALLING = "no earlier time to replace is the best"
_ROUGH_POINTS = 2**16


def shown(life: Stepped) -> dict[str, Any]:
    """What a ``Policy`` needs for its table."""
    end = {"data_end": life.end} if life.outlasting else {}
    return {"_period": life.period, **end}


def age_cost(life: Stepped, values: list[Array], age: Array) -> Array:
    return _by_rates(_age_cost, life, values, age)


def block_cost(life: Stepped, values: list[Array], period: Array) -> Array:
    return _by_rates(_block_cost, life, values, period)


def _by_rates(cost: Callable[..., Array], life: Stepped, values: list[Array], age: Array) -> Array:
    """For each discount rate in turn."""
    cp, cf, alpha = (np.broadcast_to(value, age.shape) for value in values)
    costs = np.empty(age.shape)
    for some, (rate,) in _rates(alpha):
        costs[some] = cost(life, cp[some], cf[some], rate, age[some])
    return costs


def _rates(alpha: Array) -> Iterator[tuple[Index, list[float]]]:
    within_limit("the number of different discount rates", np.unique(alpha).size, MOST_RATES)
    return alike(alpha)


def _age_cost(life: Stepped, cp: Array, cf: Array, alpha: float, age: Array | float) -> Array:
    age = np.minimum(age, life.last)
    preventive = np.exp(-alpha * age) * life.sf(age)
    return _criterion(life.lived(age, alpha), life.failed(age, alpha), preventive, cp, cf, alpha)


def _criterion(
    length: Array, failures: Array, preventive: Array | float, cp: Array, cf: Array, alpha: float
) -> Array:
    """The cost rate of a cycle, or with discounting the present value of all cycles."""
    return np.asarray(age_rate(length, failures, preventive, cp, cf)) / (alpha or 1)


def best_ages(fleet: Fleet) -> list[Array]:
    """The ages, their costs, and the cost of waiting as long as anything is known."""
    life, (cp, cf, alpha) = fleet.life, map(fleet.flat, fleet.values)
    ages, solved = np.r_[life.decisions, life.last], np.empty((3, cp.size))
    for some, (rate,) in _rates(alpha):
        p, f = cp[some], cf[some]
        with np.errstate(divide="ignore"):
            level = np.where(f > p, p / (f - p), np.inf)
        age = ages[_least_ratio(level, life.failed(ages, rate), life.lived(ages, rate))]
        costs = (_age_cost(life, p, f, rate, at) for at in (age, life.last))
        solved[:, some] = _if_it_pays(life, age, *costs)
    return list(solved.reshape(3, *fleet.shape))


def _block_cost(life: Stepped, cp: Array, cf: Array, alpha: float, period: Array) -> Array:
    failures = _renewals(life, alpha, period.max(), MOST_POINTS, np.ceil).by(period)
    return _per_period(period, failures, cp, cf, alpha)


def _per_period(period: Array, failures: Array, cp: Array, cf: Array, alpha: float) -> Array:
    """A period is a cycle that always ends preventively, and has these discounted failures."""
    preventive = np.exp(-alpha * period)
    return _criterion(annuity(period, alpha), failures, preventive, cp, cf, alpha)


def best_periods(fleet: Fleet) -> list[Array]:
    """As ``best_ages``."""
    cp, cf, alpha = map(fleet.flat, fleet.values)
    solved = np.empty((3, cp.size))
    for some, (rate,) in _rates(alpha):
        solved[:, some] = _best_periods(fleet.life, cp[some], cf[some], rate)
    return list(solved.reshape(3, *fleet.shape))


def _best_periods(life: Stepped, cp: Array, cf: Array, alpha: float) -> Array:
    """A rough lattice shows how long the fine one must be."""
    mean = float(life.lived(life.last, 0))
    rare = life.ages[np.argmax(life.sf(life.ages) < 1e-6)]
    horizon = life.end if life.outlasting else np.clip(2 * rare, 12 * mean, 1000 * mean)
    periods, counts = _periods(life, alpha, horizon, _ROUGH_POINTS)
    level = min(np.max(cp / cf), np.inf if life.outlasting else 1)
    rates = (level + counts) / annuity(periods, alpha)
    longest = periods[rates <= rates.min() * (1 + 10 * horizon / mean / _ROUGH_POINTS)][-1]
    horizon = min(horizon, 1.01 * longest + life.period)
    periods, counts = _periods(life, alpha, horizon, MOST_POINTS)
    best = _least_ratio(cp / cf, counts, annuity(periods, alpha))
    cost = _per_period(periods[best], counts[best], cp, cf, alpha)
    failed = life.failed(life.last, alpha) + life.outlasting * np.exp(-alpha * life.last)
    waiting = _criterion(life.lived(life.last, alpha), failed, 0, cp, cf, alpha)
    if life.outlasting:  # the true life is longer, so never replacing costs even less
        waiting = np.where(periods[best] == life.end, cost, waiting)
    return _if_it_pays(life, periods[best], cost, waiting)


def _if_it_pays(life: Stepped, age: Array, cost: Array, waiting: Array) -> Array:
    pays = cost < waiting * (1 - _SAVING)
    if life.outlasting and not pays.all():
        raise life.data_end(_FALLING)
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


def _periods(life: Stepped, alpha: float, horizon: float, points: int) -> tuple[Array, Array]:
    """The periods that can be best, with the expected failures in each."""
    renewals = _renewals(life, alpha, horizon, points, np.floor)
    jumps = np.flatnonzero(np.diff(renewals.later) > 1e-15 * (1 + renewals.later[-1])) + 1
    last = life.period * np.floor(horizon / life.period * (1 + TIE)) if life.period else horizon
    periods = np.unique(np.r_[life.decisions, life.before(jumps * renewals.step), last])
    periods = periods[(periods > 0) & (periods <= last)]
    return periods, renewals.by(periods)


class _Renewals(NamedTuple):
    life: Stepped
    alpha: float
    step: float
    later: Array
    """The expected discounted failures after the first, up to each point of a lattice."""

    def by(self, time: Array) -> Array:
        return (
            self.life.failed(time, self.alpha)
            + self.later[(time * (1 + TIE) / self.step).astype(int)]
        )


def _renewals(life: Stepped, alpha: float, horizon: float, points: int, rounded: Any) -> _Renewals:
    """Ages that share no step are ``rounded`` to one of so many points.

    The search rounds them down, so that a period before one of its jumps is before the true one.
    Pricing rounds them up, so that it counts no such jump either.
    """
    known = slice(max(life.passed(horizon), 1))
    ages, probabilities = life.ages[known], (life.probabilities * np.exp(-alpha * life.ages))[known]
    if life.period:
        within_limit("the number of periods", horizon / life.period, 16 * MOST_POINTS)
    if step := life.period or common_step(ages, horizon / MOST_POINTS):
        cells = np.rint(ages / step)
    else:
        within_limit("the number of lives in a period", horizon / life.lived(life.last, 0), 2000)
        cells = rounded(ages / (step := horizon / points))
    size = int(horizon / step) + 2
    first: Any = np.bincount(np.minimum(cells, size).astype(int), probabilities, size)[:size]
    later = renewal_sequence(first, size) - first - np.eye(1, size)[0]
    later[: int(min(2 * cells[0], size))] = 0
    return _Renewals(life, alpha, step, np.cumsum(later.clip(0)))
