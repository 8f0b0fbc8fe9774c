"""The dynamic program's initial grid of ages."""

import numpy as np

from ...inputs.errors import ConvergenceError
from ...inputs.reading import Array
from ...lifetimes.lifetime import Lifetime

MOST_AGES = 2_000_000


def with_middles(ages: Array) -> Array:
    return np.insert(ages, range(1, ages.size), (ages[:-1] + ages[1:]) / 2)


def reliability_at(lifetime: Lifetime, ages: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.asarray(lifetime.sf(ages), float)


def first_grid(lifetime: Lifetime, median: float) -> Array:
    """Ages up to where R is negligible, so close together that a parabola fits R in each cell."""
    ages = [0.0, median]
    while reliability_at(lifetime, np.array(ages[-1])) > 1e-30:
        ages.append(2 * ages[-1])
        if ages[-1] > 1e300:
            raise ConvergenceError("the lifetime's reliability does not fall to zero in float64")
    grid = np.union1d(ages, np.clip([lifetime.lower, lifetime.upper], 0, ages[-1]))
    while grid.size <= MOST_AGES:
        R = reliability_at(lifetime, with_middles(with_middles(grid)))
        left, middle, right = R[:-1:4], R[2::4], R[4::4]
        misfit = np.abs(3 * left + 6 * middle - right - 8 * R[1::4])
        misfit += np.abs(3 * right + 6 * middle - left - 8 * R[3::4])
        rough = (misfit > 1e-7 * np.sqrt(left) + 1e-14) & (np.diff(grid) > 1e-12 * median)
        if not rough.any():
            break
        grid = np.union1d(grid, with_middles(grid)[1::2][rough])
    return grid
