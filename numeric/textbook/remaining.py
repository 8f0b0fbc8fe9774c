"""When to replace a unit that is already in service, if its successors follow the best policy.

Time is then worth the policy's own cost rate, and the rest is a stopping problem. Up to the best
age its answer is that age. An older unit may have outlived a hump of the hazard, so the present,
each later turn of the cost from falling to rising, and never are all compared.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..inputs.reading import Array
from ..lifetimes.lifetime import Lifetime
from ..lifetimes.residual import mean_left, require_reached
from ..lifetimes.stepped import TIE, Stepped
from .fleet import MOST_LAWS, Fleet, alike
from .formulas import service_condition, service_saving
from .search import REACH, extended, minima

_AT_ONCE = 2000


def remaining_by_age(fleet: Fleet, best: Array, cost: Array, age: Any) -> Any:
    cp, cf, alpha = fleet.values
    stop = _stop_at_steps if isinstance(fleet.law, Stepped) else _stop_by_age
    return _remaining(stop, fleet, best, age, [alpha, cost * np.where(alpha > 0, alpha, 1), cp, cf])


def remaining_by_repairs(fleet: Fleet, best: Array, cost: Array, age: Any) -> Any:
    return _remaining(_stop_by_repairs, fleet, best, age, [0.0, cost / fleet.values[1]])


def _remaining(
    stop: Callable[..., Array], fleet: Fleet, best: Array, age: Any, terms: list[Any]
) -> Any:
    """``terms`` are the discount rate and the other arguments of ``stop``, for each asset."""
    places, asked = fleet.beside(age=age)
    assets, ages = places.ravel(), asked.values[0].ravel()
    stops = fleet.flat(best)[assets]
    # A Weibull or gamma law with a best age has a rising hazard, so an older unit is overdue.
    if not fleet.law.family:
        is_older = ages * (1 - TIE) > stops
        is_doubtful = is_older | (stops == np.inf)
        alpha, *others = (fleet.flat(term)[assets] for term in terms)
        for chosen, law, _ in fleet.by_law(MOST_LAWS) if is_doubtful.any() else ():
            is_own = chosen.ravel()[assets]
            require_reached(law, ages[is_own])
            older = np.flatnonzero(is_own & is_older)
            for some, (rate,) in alike(alpha[older]):
                for part in np.split(older[some], range(_AT_ONCE, some.size, _AT_ONCE)):
                    stops[part] = stop(law, ages[part], rate, *(term[part] for term in others))
    left = np.where(stops > ages * (1 + TIE), stops - ages, 0.0)
    return asked.labelled(left.reshape(asked.shape))


def _stop_by_age(law: Lifetime, age: Array, alpha: float, r: Array, cp: Array, cf: Array) -> Array:
    def slope(at: Array) -> Array:
        return service_condition(_hazard(law, at, (r + alpha * cp) / (cf - cp)), r, cp, cf, alpha)

    stops = _candidates(law, age, slope)
    saving = service_saving(mean_left(law, stops, alpha), r, cp, cf, alpha)
    worth = _seen_from_new(law, stops, alpha, saving)
    return np.where(worth.max(axis=0) > -np.inf, _at(stops, worth.argmax(axis=0)), np.inf)


def _stop_by_repairs(law: Lifetime, age: Array, alpha: float, level: Array) -> Array:
    """``level`` is the hazard at which repairs cost what time is worth.

    Where a period pays, the final hazard is above it, so no unit is kept for ever.
    """
    stops = _candidates(law, age, lambda at: _hazard(law, at, level) - level)
    return _at(stops, (law.cumulative_hazard(stops) - level * stops).argmin(axis=0))


def _stop_at_steps(law: Stepped, age: Array, alpha: float, r: Array, cp: Array, cf: Array) -> Array:
    options, stops = law.decisions, np.empty(age.size)
    left = law.left(options, alpha)
    outlasts = law.outlasting * np.exp(-alpha * (law.last - options)) / law.sf(options)
    for some, (rate, p, f) in alike(r, cp, cf):
        # The saving is over keeping the unit as long as anything is known of it.
        saving = service_saving(left, rate, p, f, alpha) - (f - p) * outlasts
        worth = _seen_from_new(law, options, alpha, saving)
        is_record = (worth > -np.inf) & (worth == np.maximum.accumulate(worth[::-1])[::-1])
        records = np.r_[options[is_record], np.inf]
        stops[some] = records[np.searchsorted(records, age[some] * (1 - TIE))]
    if law.outlasting and np.any(is_open := stops == np.inf):
        raise law.data_end(f"a unit of the age {age[is_open][0]:.7g} is best kept at least so long")
    return stops


def _seen_from_new(law: Lifetime | Stepped, stops: Array, alpha: float, saving: Array) -> Array:
    """The logarithm of a saving, discounted and weighed by the chance of getting there."""
    with np.errstate(divide="ignore"):
        return np.log(saving.clip(0)) - alpha * stops - law.cumulative_hazard(stops)


def _candidates(law: Lifetime, age: Array, slope: Callable[[Array], Array]) -> Array:
    """Along a first axis: the present age, and the later ones at which the slope turns positive."""
    grid = np.unique(extended(law, law.integral(law.sf).edges, REACH))
    grid = grid[(grid > 0) & (law.cumulative_hazard(grid) < np.inf), None]
    turns = partial(minima, slope, grid, slope(grid), grid[1:] > age)
    return np.array([age, *(np.where(found, np.maximum(at, age), age) for at, found in turns())])


def _hazard(law: Lifetime, age: Array, level: Array) -> Array:
    """Finite, and on the same side of ``level``."""
    return np.minimum(law.hazard(age), 1e6 * level)


def _at(stops: Array, row: Any) -> Array:
    return np.take_along_axis(stops, row[None], axis=0)[0]
