"""What is ahead of a unit that works at some age, however few units get so far."""

from typing import Any

import numpy as np

from ..calculus.panels import lobatto
from ..inputs.errors import DomainError
from ..inputs.reading import Array
from .curves import FARTHEST, OCTAVES
from .lifetime import Lifetime
from .stepped import Stepped

_SPENT = 45.0
"""A rise of the cumulative hazard after which nothing is left to count."""
_STEEP = 1e8
"""Past this cumulative hazard its differences are mostly rounding, and the hazard is level over
a residual life: either way the relative error is 1e-8."""


def require_reached(law: Lifetime | Stepped, age: Array) -> None:
    if isinstance(law, Stepped):
        law.require_known(age, "a unit is older")
    if np.any(is_past := law.cumulative_hazard(age) == np.inf):
        first = np.broadcast_to(age, np.shape(is_past))[is_past].flat[0]
        raise DomainError(f"by this lifetime no unit still works at the age {first:.7g}")


def hazard_ahead(law: Lifetime, age: Array, time: Any) -> Array:
    """The cumulative hazard over a further ``time``."""
    rise = _spent(law, age + time) - _spent(law, age)
    is_short = (time < 1e-8 * (age - law.lower)) & (rise < np.inf)
    if is_short.any():  # the difference would be rounding
        age, time = (np.broadcast_to(v, rise.shape)[is_short] for v in (age, time))
        rise[is_short] = time * law.hazard(age + time / 2)
    return np.maximum(rise, 0)


def _spent(law: Lifetime, age: Array) -> Array:
    """A forecast spends most of its time here, and Weibull's power is ten times as quick."""
    if law.family and law.family.name == "weibull":
        with np.errstate(over="ignore"):
            return (age / law.family.scale) ** law.family.shape
    return law.cumulative_hazard(age)


def mean_left(law: Lifetime | Stepped, age: Array, alpha: float = 0.0) -> Array:
    """The mean discounted time to failure, ∫ e^(−αx) R(age + x) dx / R(age), for one law."""
    if isinstance(law, Stepped):
        return law.left(age, alpha)
    if not alpha and law.mean() == np.inf:
        return np.full(age.shape, np.inf)
    with np.errstate(all="ignore"):
        # Out there a library's hazard may be a difference of huge logarithms, so take a chord.
        before, spent, after = (law.cumulative_hazard(age * (1 + k * 3e-7)) for k in (-1, 0, 1))
        hazard = np.where(spent < _STEEP, law.hazard(age), (after - before) / (6e-7 * age))
        left, is_gentle = np.array(1 / (hazard + alpha)), spent + alpha * age < _STEEP
        if is_gentle.any():
            left[is_gentle] = _summed(law, age[is_gentle], alpha)
    return left


def _summed(law: Lifetime, age: Array, alpha: float) -> Array:
    """One sum from the far end serves all ages. It is kept in logarithms, as R may underflow."""

    def spent(age: Array) -> Array:
        return law.cumulative_hazard(age) + alpha * age

    edges = _panels(law, np.unique(age), spent)
    at_edges = spent(edges)
    areas = lobatto(lambda x: np.exp(at_edges[:-1] - spent(x)), edges[:-1], edges[1:])
    # Where a tail still counts at the end of float64, it follows a power of the age.
    power = edges[-1] * (law.hazard(edges[-1]) + alpha)
    areas = np.r_[areas, edges[-1] / (power - 1) if power > 1 else 0]
    parts = np.where(at_edges < np.inf, np.log(areas) - at_edges, -np.inf)
    later = np.logaddexp.accumulate(parts[::-1])[::-1]
    return np.exp(later + at_edges)[np.searchsorted(edges, age)]


def _panels(law: Lifetime, ages: Array, spent: Any) -> Array:
    """Edges at the ages, between which the survival falls gently wherever it counts."""
    last = min(law.upper, max(FARTHEST, ages[-1]))
    octaves = np.outer(OCTAVES[law.landmarks()[1] < 16 * OCTAVES], [1, 2, 4, 8]).ravel()
    edges = np.r_[ages, law.integral(law.sf).edges, octaves, last]
    edges = np.unique(edges[(ages[0] <= edges) & (edges <= last)])
    at_ages, at_edges = spent(ages), spent(edges)
    while True:
        low, middle = edges[:-1], edges[:-1] + np.diff(edges) / 2
        counts = at_edges[:-1] < at_ages[np.searchsorted(ages, low, "right") - 1] + _SPENT
        split = counts & (np.diff(at_edges) > 2) & (low < middle) & (middle < edges[1:])
        if not split.any():
            return edges
        places = np.flatnonzero(split) + 1
        edges = np.insert(edges, places, middle[split])
        at_edges = np.insert(at_edges, places, spent(middle[split]))
