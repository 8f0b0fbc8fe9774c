"""The least of a cost over all ages, from the sign of its slope, for many assets at once."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ..calculus.panels import Curve
from ..inputs.errors import ConvergenceError
from ..inputs.reading import Array
from ..lifetimes.curves import STRIDES
from ..lifetimes.lifetime import Lifetime

REACH = 1e5
"""The cumulative hazard up to which a difference of logarithms gives the hazard to 11 digits."""
_TIE = 1e-11
"""Far in the tail the optimum saves less than rounding can show, and is the optimum still."""
_FINE = 1500
"""Ages in the table that a large fleet shares."""


def least(
    slope: Curve, cost: Curve, ages: Array, signs: Array, never: Any, hopeful: Any = True
) -> tuple[Array, Array]:
    """The best age and its cost, or inf and ``never`` if that is cheaper.

    ``signs`` holds the slope at ``ages``, which ascend along the first axis. Each turn from falling
    to rising is a local minimum, and all are compared, in the cells that are ``hopeful``.
    """
    return _cheapest(minima(slope, ages, signs, hopeful), cost, never)


def least_for_levels(
    slope: Curve, cost: Curve, ages: Array, worth: Curve, level: Array, weight: Any, never: Any
) -> tuple[Array, Array]:
    """As ``least``, where ``slope`` is weight·(worth − level) and ``worth`` needs no costs.

    If all assets share that curve, one table of it serves them all.
    """
    if ages[0].size > 1:
        return least(slope, cost, ages, slope(ages), never)
    return _cheapest(_crossings(slope, ages.ravel(), worth, level, weight), cost, never)


def _cheapest(
    found_minima: Iterable[tuple[Array, Any]], cost: Curve, never: Any
) -> tuple[Array, Array]:
    best = lowest = np.full(np.shape(never), np.inf)
    for age, is_minimum in found_minima:
        found = np.where(is_minimum, cost(age), np.inf)
        best, lowest = np.where(found < lowest, age, best), np.minimum(found, lowest)
    pays = lowest * (1 - _TIE) <= never
    return np.where(pays, best, np.inf), np.minimum(lowest, never)


def minima(slope: Curve, ages: Array, signs: Array, hopeful: Any) -> Iterator[tuple[Array, Any]]:
    """Each asset's first turn from falling to rising, then its second; and whether it has one."""
    ages = np.broadcast_to(ages, signs.shape)
    turns = (signs[:-1] <= 0) & (signs[1:] > 0) & hopeful
    while (has_turn := turns.any(axis=0)).any():
        row = turns.argmax(axis=0)[None]
        np.put_along_axis(turns, row, False, axis=0)
        low, high = (np.take_along_axis(ages, r, axis=0)[0] for r in (row, row + 1))
        ends = [np.take_along_axis(signs, r, axis=0)[0] for r in (row, row + 1)]
        yield _roots(slope, low, np.where(has_turn, high, ages[-1]), ends, has_turn), has_turn


def _crossings(
    slope: Curve, ages: Array, worth: Curve, level: Array, weight: Any
) -> Iterator[tuple[Array, Any]]:
    """Read the age off each stretch on which ``worth`` rises, and confirm it by the slope."""
    ages = np.unique(ages)
    values = worth(ages)
    is_crossed = (values[:-1] <= level.max(where=level < np.inf, initial=0)) & (
        values[1:] > np.maximum(values[:-1], level.min())
    )
    shares = np.linspace(0, 1, min(_FINE, 64 * level.size) // max(is_crossed.sum(), 1) + 2)[1:-1]
    ages = np.union1d(ages, ages[:-1][is_crossed] + np.outer(shares, np.diff(ages)[is_crossed]))
    values = worth(ages)
    bounds = np.flatnonzero(np.diff(np.r_[False, values[1:] > values[:-1], False]))
    for first, last in bounds.reshape(-1, 2):
        crosses = (values[first] <= level) & (level < values[last])
        if not crosses.any():
            continue
        target = np.where(crosses, level, values[first])
        cell = first + np.searchsorted(values[first + 1 : last], target, "right")
        low, high = ages[cell], ages[cell + 1]
        with np.errstate(all="ignore"):
            age, run = _inverse(values, ages, cell, target)
            age *= 1 + 2e-13  # at the root itself the slope would cancel, and need many digits
            age = np.where(crosses & (low < age) & (age < high), age, high)
            step = slope(age) / weight * run
        is_open = crosses & ~(np.abs(step) < 1e-10 * age)
        age = np.where(crosses & ~is_open, age - step, high)
        if is_open.any():
            ends = [weight * (values[c] - target) for c in (cell, cell + 1)]
            age = _roots(slope, low, age, ends, is_open)
        yield age, crosses


def _inverse(values: Array, ages: Array, cell: Any, target: Array) -> tuple[Array, Array]:
    """The age by a cubic through four neighbours, and its slope: NaN unless the curve is smooth."""
    around = np.clip(np.arange(len(ages) - 1) + np.array([[0], [1], [-1], [2]]), 0, len(ages) - 1)
    x, terms = values[around], ages[around]
    width = x[1] - x[0]
    x = (x - x[0]) / width
    for k in (1, 2, 3):
        terms[k:] = (terms[k:] - terms[k - 1]) / (x[k:] - x[k - 1])
    is_smooth = np.abs(terms[2:]).sum(axis=0) < 0.02 * terms[1]
    run, share = (
        np.where(is_smooth, terms[1] / width, np.nan),
        (target - values[cell]) / width[cell],
    )
    bend = terms[2][cell] + (share - x[2][cell]) * terms[3][cell]
    return terms[0][cell] + share * (terms[1][cell] + (share - 1) * bend), run[cell]


def along_first_axis(ages: Array, ndim: int) -> Array:
    """Ages of one law or of an array, shaped to broadcast against a fleet of ``ndim`` axes."""
    return ages.reshape(len(ages), *[1] * (ndim + 1 - ages.ndim), *ages.shape[1:])


def extended(law: Lifetime, ages: Array, most: float) -> Array:
    """Go on to the end of the support, or as long as the cumulative hazard stays within ``most``.

    An age at which the hazard is not known is replaced by the last at which it is.
    """
    with np.errstate(over="ignore"):
        further = np.minimum(np.multiply.outer(STRIDES, ages[-1]), np.minimum(law.upper, 1e300))
    ages = np.minimum(
        np.concatenate([ages, further]), np.where(law.upper < np.inf, np.inf, law.reach)
    )
    spent = law.cumulative_hazard(ages)
    is_known = (spent <= most) & (spent < np.inf) & (law.hazard(ages) < np.inf)
    return np.maximum.accumulate(np.where(is_known | (law.upper < np.inf), ages, 0.0), axis=0)


def _roots(slope: Curve, low: Array, high: Array, ends: list[Array], wanted: Any) -> Array:
    from scipy.optimize.elementwise import find_root

    trial = np.array(high)

    def at(age: Array, place: Any) -> Array:
        """SciPy drops the assets that are done, and the law needs them all."""
        trial.flat[place] = age
        value = np.asarray(slope(trial)).flat[place]
        # The ends keep the signs that made them a bracket.
        value = np.where(age == low.flat[place], ends[0].flat[place], value)
        return np.where(age == high.flat[place], ends[1].flat[place], value)

    places = np.flatnonzero(wanted)
    bracket = (low.flat[places], high.flat[places])
    found = find_root(at, bracket, args=(places,), tolerances={"xrtol": 1e-14})
    if not found.success.all():
        raise ConvergenceError("the optimal age was not found: is the lifetime's hazard finite?")
    # At a corner the bracket closes on the jump, and its lower end is the corner itself.
    trial.flat[places] = np.where(
        np.abs(found.x - bracket[0]) < 1e-13 * found.x, bracket[0], found.x
    )
    return trial
