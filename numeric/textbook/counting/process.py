"""The replacements at each asset's place, and what both ways of counting them share."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...calculus.estimates import Index, Mask
from ...calculus.lattices import SNAP
from ...inputs.reading import Array
from ...lifetimes.lifetime import Lifetime
from ...lifetimes.residual import Whose
from ...lifetimes.stepped import Stepped

NEGLIGIBLE = 1e-13
"""A probability of so many replacements, at which their distribution is cut off."""
UNDERFLOW = 750
"""The product of the discount rate and a time after which nothing counts in float64."""


@dataclass(frozen=True, eq=False)
class Process:
    """Each unit is replaced by a new one when it fails or reaches the age ``limit``.

    The arrays have an entry for each asset.
    """

    life: Lifetime | Stepped
    member: Index
    """The asset's position in the flattened fleet of distributions."""
    limit: Array
    alpha: Array
    """A replacement at the time t counts as e^(−αt)."""
    age: Array
    """Of the unit in service."""
    whose: Whose

    def units(self) -> "Units":
        wait = np.maximum(self.limit - self.age, 0.0)
        age = np.where(wait > 0, self.age, 0.0)
        return Units(np.arange(age.size), self.member, self.limit, self.alpha, age, wait)


@dataclass(frozen=True, eq=False)
class Units:
    """Units in service, as arrays of one shape."""

    asset: Index
    member: Index
    limit: Array
    alpha: Array
    age: Array
    """It is 0 for an overdue unit, of which only the wait matters."""
    wait: Array
    """The time to the preventive replacement."""

    def __getitem__(self, chosen: Index | Mask) -> "Units":
        return Units(*(column[chosen] for column in vars(self).values()))


def distinct(*columns: ArrayLike) -> tuple[Index, Index]:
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
