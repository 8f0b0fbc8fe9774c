"""The least of a cost over all ages, from the sign of its slope, for many assets at once."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..inputs.errors import ConvergenceError
from ..inputs.reading import Array
from ..lifetimes.lifetime import Lifetime

Curve = Callable[[Array], Array]

_TIE = 1e-11
"""Far in the tail the optimum saves less than rounding can show, and is the optimum still."""
_STRIDES = 2.0 ** np.cumsum(np.minimum(np.arange(1, 44), 32))


def least(
    slope: Curve, cost: Curve, ages: Array, signs: Array, never: Any, hopeful: Any = True
) -> tuple[Array, Array]:
    """The best age and its cost, or inf and ``never`` if that is cheaper.

    ``signs`` holds the slope at ``ages``, which ascend along the first axis. Each turn from falling
    to rising is a local minimum, and all are compared, in the cells that are ``hopeful``.
    """
    ages = np.broadcast_to(ages, signs.shape)
    turns = (signs[:-1] <= 0) & (signs[1:] > 0) & hopeful
    best, lowest = np.full(signs.shape[1:], np.inf), np.full(signs.shape[1:], np.inf)
    while (has_turn := turns.any(axis=0)).any():
        row = turns.argmax(axis=0)[None]
        np.put_along_axis(turns, row, False, axis=0)
        low, high = (np.take_along_axis(ages, r, axis=0)[0] for r in (row, row + 1))
        ends = [np.take_along_axis(signs, r, axis=0)[0] for r in (row, row + 1)]
        age = _roots(slope, low, np.where(has_turn, high, ages[-1]), ends, has_turn)
        found = np.where(has_turn, cost(age), np.inf)
        best, lowest = np.where(found < lowest, age, best), np.minimum(found, lowest)
    pays = lowest * (1 - _TIE) <= never
    return np.where(pays, best, np.inf), np.minimum(lowest, never)


def along_first_axis(ages: Array, ndim: int) -> Array:
    """Ages of one law or of an array, shaped to broadcast against a fleet of ``ndim`` axes."""
    return ages.reshape(len(ages), *[1] * (ndim + 1 - ages.ndim), *ages.shape[1:])


def extended(law: Lifetime, ages: Array, reach: float) -> Array:
    """Go on to the end of the support, or as long as the cumulative hazard stays within ``reach``.

    An age at which the hazard is not known is replaced by the last at which it is.
    """
    with np.errstate(over="ignore"):
        further = np.minimum(np.multiply.outer(_STRIDES, ages[-1]), np.minimum(law.upper, 1e300))
    ages = np.concatenate([ages, further])
    spent = law.cumulative_hazard(ages)
    is_known = (spent <= reach) & (spent < np.inf) & (law.hazard(ages) < np.inf)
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
