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

    def typical(self) -> float:
        """A place well inside the first row's range."""
        lower, upper = self.lower[0, 0], self.upper[0, 0]
        if self.is_integer:
            return float(min(lower + 2, upper))
        breakpoints = np.concatenate([self.breakpoints[0], self.corners[0] / 2])
        if (breakpoints := breakpoints[(breakpoints > lower) & (breakpoints < upper)]).size:
            return float(np.quantile(breakpoints, 0.25, method="nearest"))
        return float((lower + upper) / 2 if upper < np.inf else lower + (abs(lower) or 1))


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
