"""The replacements at one place, and what both ways of counting them share."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from ...calculus.lattices import SNAP
from ...inputs.reading import Array

NEGLIGIBLE = 1e-13
"""A chance of so many replacements, at which their distribution is cut off."""


@dataclass(frozen=True, eq=False)
class Process:
    """Each unit is replaced by a new one when it fails or reaches the age ``limit``."""

    law: Any
    limit: float = np.inf
    alpha: float = 0.0
    """A replacement at the time t counts as e^(−αt)."""


class Counter(Protocol):
    """Units of several ages, at several times. Results have an axis for each, in that order."""

    def expected(self) -> Array:
        """The failures and the planned replacements, along a first axis."""

    def at_least(self) -> Iterator[Array]:
        """The chance of one replacement or more, of two or more, and so on while it counts."""


def until_planned(process: Process, ages: Array) -> tuple[Array, Array]:
    """The ages and the times to the limit, as columns. Of an overdue unit only the time matters."""
    wait = np.maximum(process.limit - ages, 0)[:, None]
    return np.where(wait > 0, ages[:, None], 0.0), wait


def since(start: Array, times: Array, age: Array) -> Array:
    """The time from ``start``, and a little more: what falls on a time counts by that time."""
    return times - start + 2 * SNAP * times + 1e-15 * age
