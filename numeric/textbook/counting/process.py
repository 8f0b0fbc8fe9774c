"""The replacements at each asset's place, and what both ways of counting them share."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...calculus.lattices import SNAP
from ...inputs.reading import Array
from ...lifetimes.lifetime import Lifetime
from ...lifetimes.stepped import Stepped

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

NEGLIGIBLE = 1e-13
"""A probability of so many replacements, at which their distribution is cut off."""


@dataclass(frozen=True, eq=False)
class Process:
    """Each unit is replaced by a new one when it fails or reaches the age ``limit``.

    The last three fields are numbers, or arrays with an entry for each asset.
    """

    law: Lifetime | Stepped
    limit: ArrayLike = np.inf
    alpha: ArrayLike = 0.0
    """A replacement at the time t counts as e^(−αt)."""
    member: ArrayLike = 0
    """The asset's position in the flattened fleet of distributions."""


@dataclass(frozen=True, eq=False)
class Units:
    """Units in service, as arrays of one shape."""

    member: Indices
    limit: Array
    alpha: Array
    age: Array
    """It is 0 for an overdue unit, of which only the wait matters."""
    wait: Array
    """The time to the preventive replacement."""

    def __getitem__(self, chosen: Indices | Mask | tuple[slice, int]) -> "Units":
        return Units(*(column[chosen] for column in vars(self).values()))


def in_service(process: Process, ages: Array) -> Units:
    given = process.member, process.limit, process.alpha
    member, limit, alpha = (np.broadcast_to(value, ages.shape) for value in given)
    wait = np.maximum(limit - ages, 0.0)
    return Units(member, limit, alpha, np.where(wait > 0, ages, 0.0), wait)


def distinct(*columns: ArrayLike) -> tuple[Indices, Indices]:
    """One position for each distinct row, in ascending order, and each row's rank among those."""
    table = np.array(columns, float)
    order = np.lexsort(table[::-1])
    is_new = np.ones(order.size, bool)
    is_new[1:] = (table[:, order[1:]] != table[:, order[:-1]]).any(axis=0)
    ranks = np.empty_like(order)
    ranks[order] = np.cumsum(is_new) - 1
    return order[is_new], ranks


def slack(times: Array, age: Array | float) -> Array:
    """A replacement that is this near a time falls on it, and counts by that time."""
    return 2 * SNAP * times + 1e-15 * age
