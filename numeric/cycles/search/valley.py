"""The usual case, in two calls of the function: its samples fall to one place and rise from it.

The places are those of the whole search, to which anything less plain is left.
"""

from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np

from ...calculus.pieces import NODES, gauss
from ...inputs.reading import Array
from .ends import all_rungs
from .polishing import power_forms
from .survey import first_places
from .table import Axis

_TRIES = 3
_NEWTON_STEPS = 8


def valley(
    heights: Callable[[Array], Array], curve: Callable[[Array], tuple[Array, Array]], axis: Axis
) -> tuple[float, float, float] | None:
    """The place, the value and its error. ``heights`` is the curve without the errors."""
    x = _places(axis)
    if x is None:
        return None
    y = heights(x)
    k = int(y.argmin())  # or the first NaN
    if not (0 < k < x.size - 1 and (y[:k] >= y[1 : k + 1]).all() and (y[k:-1] <= y[k + 1 :]).all()):
        return None
    left, right = x[k - 1], x[k + 1]
    nodes, to_tail, to_powers = _rule()
    for _ in range(_TRIES):
        places = left + (right - left) * nodes
        values, errors = curve(places)
        k, noise = int(values.argmin()), float(errors.max())
        rises = values - values[k]
        if not (rises[0] > 2 * noise and rises[-1] > 2 * noise):  # a tie, or no value
            return None
        if (misfit := max(map(abs, (rises @ to_tail).tolist()))) <= 4 * noise:
            z, drop = _bottom((rises @ to_powers).tolist(), 2 * float(nodes[k]) - 1)
            place = left + (right - left) * (z + 1) / 2
            is_beside = places[k - 1] < place < places[k + 1]
            return (place, values[k] + drop, errors[k] + NODES * misfit) if is_beside else None
        left, right = places[k - 1], places[k + 1]
    return None


@lru_cache(maxsize=64)
def _places(axis: Axis) -> Array | None:
    if axis.is_whole or not axis.is_cheap or (axis.lower.item(), axis.upper.item()) != (0, np.inf):
        return None
    core = first_places(axis)[0]
    return np.sort(np.r_[core, all_rungs(core[0], core[-1])])


@cache
def _rule() -> tuple[Array, Array, Array]:
    """The nodes, and the matrices from heights to the last of Legendre's terms and to powers."""
    nodes, _, to_series = gauss()
    return nodes, to_series[:, -3:].copy(), (to_series @ power_forms()[0][0])[:, ::-1].copy()


def _bottom(coefficients: list[float], z: float) -> tuple[float, float]:
    """Where a polynomial turns upward near z, or NaN; and its value. Highest powers come first."""
    for _ in range(_NEWTON_STEPS):
        value = slope = half_bend = 0.0
        for coefficient in coefficients:
            half_bend = half_bend * z + slope
            slope = slope * z + value
            value = value * z + coefficient
        if not half_bend > 0:
            break
        step = slope / (2 * half_bend)
        z -= step
        if abs(step) < 1e-8:
            return z, value - slope * step / 2
    return np.nan, np.nan
