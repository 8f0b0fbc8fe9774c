"""Counting the replacements that follow units in service.

The counts after a new unit are tabulated once for each process. A unit of any age then needs only
its own first replacement, weighed against those tables.
"""

from collections.abc import Iterator

import numpy as np

from ...calculus.estimates import Index
from ...inputs.reading import Array
from ...lifetimes.residual import require_reached
from ...lifetimes.stepped import Stepped
from ...showing.progress import with_progress
from . import smooth, stepped
from .process import Process, Units, distinct

__all__ = ["Process", "at_least", "distinct", "expected", "require_feasible"]

_BLOCK = 2**22
"""Units × times × counts that are held at once."""
_MOST_TIMES = 2**14


def require_feasible(process: Process, times: Array) -> None:
    """Refuse what the distribution does not know, and work past the limits."""
    life, units, horizon = process.life, process.units(), times.max(initial=0)
    if isinstance(life, Stepped):
        require_reached(life, units.age, process.whose)
        stepped.require_feasible(life, units, horizon, process.whose)
    else:
        require_reached(life.take(units.member), units.age, process.whose)
        smooth.require_feasible(life, units, horizon, process.whose)


def expected(process: Process, times: Array) -> Array:
    """Failures and preventive replacements, for each asset and each time."""
    life, counts = process.life, np.empty((process.age.size, times.size, 2))
    for assets, columns, units, which in _blocks(process, times.size, 8):
        if isinstance(life, Stepped):
            found = stepped.expected(life, units, times[columns])
        else:
            found = smooth.expected(life, units, times[columns], process.whose)
        counts[assets, columns] = found[which]
    return counts.transpose(2, 0, 1)


def at_least(
    process: Process, times: Array, counts: int, tolerance: float
) -> Iterator[tuple[Index, slice, Array, Array]]:
    """Blocks of assets and times, the probabilities of 1, 2, … replacements or more, and errors.

    The probabilities run along a last axis, whose length should not be far above ``counts``.
    """
    life = process.life
    for assets, columns, units, which in _blocks(process, times.size, counts):
        if isinstance(life, Stepped):
            tails = stepped.at_least(life, units, times[columns])
            errors = np.zeros(tails.shape)
        else:
            tails, errors = smooth.at_least(life, units, times[columns], process.whose, tolerance)
        yield assets, columns, tails[which], errors[which]


def _blocks(
    process: Process, times: int, counts: int
) -> Iterator[tuple[Index, slice, Units, Index]]:
    """Some assets and times, the distinct units among those assets, and each asset's unit."""
    units = process.units()
    heads, ranks = distinct(units.member, units.limit, units.alpha, units.age, units.wait)
    order = np.argsort(ranks, kind="stable")
    width = max(min(times, _MOST_TIMES, _BLOCK // counts), 1)
    height = max(_BLOCK // (counts * width), 1)
    for start in with_progress(range(0, order.size, height), "blocks of assets"):
        assets = order[start : start + height]
        first, last = ranks[assets[[0, -1]]]
        some = units[heads[first : last + 1]]
        for k in range(0, times, width):
            yield assets, slice(k, k + width), some, ranks[assets] - first
