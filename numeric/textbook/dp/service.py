"""Reference values for units in service, by plain recursions on the survival function alone."""

from collections.abc import Callable

import numpy as np

from ...checking import renewal
from ...inputs.reading import Array

Survival = Callable[[Array], Array]


def stopping_age(
    sf: Survival, ages: Array, cp: float, cf: float, alpha: float, rate: float
) -> float:
    """When to replace a unit of the first of these ages, or inf for the last of them.

    By backward induction, with time worth ``rate``. The ages about the answer are then refined.
    """
    for _ in range(4):
        stop = _first_stop(sf, ages, cp, cf, alpha, rate)
        if stop == ages.size - 1:
            return np.inf
        low = max(stop - 1, 0)
        ages = np.r_[ages[:low], np.linspace(ages[low], ages[stop + 1], 25), ages[stop + 2 :]]
    return float(ages[_first_stop(sf, ages, cp, cf, alpha, rate)])


def _first_stop(sf: Survival, ages: Array, cp: float, cf: float, alpha: float, rate: float) -> int:
    widths, alive = np.diff(ages), sf(ages)
    halfway = np.exp(-alpha * widths / 2) * sf(ages[:-1] + widths / 2) / alive[:-1]
    through = np.exp(-alpha * widths) * alive[1:] / alive[:-1]
    time = widths * (1 + 4 * halfway + through) / 6
    costs = cf * (1 - through - alpha * time) - rate * time
    value, stop = cp, ages.size - 1
    for state in range(ages.size - 2, -1, -1):
        value = costs[state] + through[state] * value
        if cp < value:
            value, stop = cp, state
    return stop


def lattice_counts(
    sf: Survival, step: float, time: float, limit: float, age: float, alpha: float = 0.0
) -> Array:
    """The expected failures and preventive replacements, if each life is rounded up to a step.

    The time, the age and a finite limit are whole steps. For a table of periods this is exact.
    """
    size = round(time / step) + 1
    first, later = (_endings(sf, step, size, limit, start, alpha) for start in (age, 0.0))
    renewals = renewal.on_lattice(later.sum(0), first.sum(0))
    return first.sum(axis=1) + np.cumsum(later, axis=1)[:, ::-1] @ renewals


def counts(sf: Survival, step: float, time: float, limit: float, age: float, alpha: float) -> Array:
    """The same for a smooth distribution, with three steps extrapolated to none."""
    a, b, c = (lattice_counts(sf, step / k, time, limit, age, alpha) for k in (1, 2, 4))
    return (a - 6 * b + 8 * c) / 3


def _endings(sf: Survival, step: float, size: int, limit: float, age: float, alpha: float) -> Array:
    """The discounted probabilities of a failure and of a preventive replacement after each step."""
    due = max(round((limit - age) / step), 0) if limit < np.inf else size
    alive = sf(age + step * np.minimum(np.arange(size), due))
    endings = np.array([-np.diff(alive, prepend=alive[0]), alive * (np.arange(size) == due)])
    return endings / alive[0] * np.exp(-alpha * step * np.arange(size))


def horizon_cost(sf: Survival, cp: float, cf: float, horizon: float, cells: int) -> float:
    """By backward induction over the age and the time left, with a choice after every step.

    A failure within a step is followed by the mean of the values at its two ends.
    """
    alive = sf(np.linspace(0, horizon, cells + 1))
    survives = np.divide(alive[1:], alive[:-1], out=np.zeros(cells), where=alive[:-1] > 0)
    values = np.zeros(cells + 1)
    for _ in range(cells):
        kept = survives * values[1:] + (1 - survives) * (cf + values[0] / 2)
        new = kept[0] / (1 - (1 - survives[0]) / 2)
        values = np.r_[np.minimum(kept + (1 - survives) * new / 2, cp + new), 0]
    return float(values[0])
