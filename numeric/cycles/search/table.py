"""A range to search, and what is known of the functions on it.

A function is inf at a place that is not allowed, and NaN where it is not known.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...calculus import estimates
from ...calculus.estimates import Functions, Index
from ...inputs.reading import Array

WALL = 1e200
"""A value from this on stands for a place that is not allowed."""


class Teeth(NamedTuple):
    """A run of steps or waves, numbered by a count that passes an integer at each."""

    counts: Callable[[Index, Array], Array]
    """From the rows and places."""
    places: Callable[[Index, Array], Array]
    """From the rows and counts."""
    is_smooth: bool


@dataclass(frozen=True, eq=False)
class Axis:
    """The ends are columns. A real range that starts at 0 is open there."""

    lower: Array
    upper: Array
    breakpoints: Array
    """Where something happens, and NaN for nothing. They alone set the scale."""
    corners: Array
    """Where the function may have a kink or a jump."""
    is_integer: bool
    parts: int
    """The number of parts into which each cell is cut at first. The cheaper a value, the more."""
    teeth: tuple[Teeth, ...] = ()
    grain: float = 0.0
    """In octaves, how far apart the first places may be where the breakpoints crowd."""

    @property
    def is_cheap(self) -> bool:
        """Whether a thousand values cost hardly more than one."""
        return self.parts > 16

    @property
    def is_expensive(self) -> bool:
        return self.parts <= 2

    @property
    def origin(self) -> Array:
        """Places are spread by the logarithm of their distance from this."""
        return self.lower - 1 if self.is_integer else np.where(self.lower > 0, 0.0, self.lower)

    def typical(self) -> Array:
        """A place well inside each row's range: the first quartile of its breakpoints, if any."""
        lower, upper = self.lower, self.upper
        if self.is_integer:
            return np.minimum(lower + 2, upper)[:, 0]
        places = np.hstack([self.breakpoints, self.corners / 2])
        is_inside = (places > lower) & (places < upper)
        step = np.where(upper < np.inf, (upper - lower) / 2, np.where(lower, abs(lower), 1))
        places = np.hstack([np.sort(np.where(is_inside, places, np.nan)), lower + step])
        counts = is_inside.sum(axis=1)
        quartiles = np.where(counts, np.rint((counts - 1) / 4), -1).astype(np.intp)
        return places[np.arange(counts.size), quartiles]


class Samples(NamedTuple):
    """Each row ascends in ``x``, and is filled up with NaN."""

    x: Array
    value: Array
    error: Array

    def best(self) -> Index:
        """In each row, the column whose value is surely the lowest."""
        return np.fmin(self.value + self.error, np.inf).argmin(axis=1)

    def lowest(self) -> Array:
        """As a column, a value that each row surely reaches."""
        return np.fmin.reduce(self.value + self.error, axis=1, keepdims=True, initial=np.inf)

    def joined(self, *others: "Samples") -> "Samples":
        table = np.concatenate([self, *others], axis=2)
        order = table[0].argsort(axis=1)[:, : max((~np.isnan(table[0])).sum(axis=1).max(), 1)]
        return Samples(*table[:, np.arange(len(order))[:, None], order])


def sampled(curve: Functions, x: Array) -> Samples:
    return Samples(x, *estimates.sampled(curve, np.arange(len(x)), x))
