"""Counting the replacements that follow units in service.

The counts after a new unit are tabulated once for each process. A unit of any age then needs only
its own first replacement, weighed against those tables.
"""

from collections.abc import Iterator

import numpy as np

from ...inputs.reading import Array
from ...lifetimes.residual import require_reached
from ...lifetimes.stepped import Stepped
from . import smooth, stepped
from .process import Indices, Process, Units, distinct, in_service

__all__ = ["Process", "at_least", "distinct", "expected", "require_feasible"]

_BLOCK = 2**22
"""Units × times × counts that are held at once."""
_MOST_TIMES = 2**14


def require_feasible(process: Process, ages: Array, times: Array) -> None:
    """Refuse what the distribution does not know, and work past the limits."""
    law, units, horizon = process.law, in_service(process, ages), times.max(initial=0)
    if isinstance(law, Stepped):
        require_reached(law, units.age)
        stepped.require_feasible(law, units, horizon)
    else:
        require_reached(law.take(units.member), units.age)
        smooth.require_feasible(law, units, horizon)


def expected(process: Process, ages: Array, times: Array) -> Array:
    """Failures and preventive replacements, for each asset and each time."""
    law, counts = process.law, np.empty((ages.size, times.size, 2))
    for assets, columns, units, which in _blocks(process, ages, times.size, 8):
        if isinstance(law, Stepped):
            counts[assets, columns] = stepped.expected(law, units, times[columns])[which]
        else:
            counts[assets, columns] = smooth.expected(law, units, times[columns])[which]
    return counts.transpose(2, 0, 1)


def at_least(
    process: Process, ages: Array, times: Array, counts: int
) -> Iterator[tuple[Indices, slice, Array]]:
    """Blocks of assets and times, with the probabilities of 1, 2, … replacements or more.

    Those run along a last axis, whose length should not be far above ``counts``.
    """
    law = process.law
    for assets, columns, units, which in _blocks(process, ages, times.size, counts):
        if isinstance(law, Stepped):
            yield assets, columns, stepped.at_least(law, units, times[columns])[which]
        else:
            yield assets, columns, smooth.at_least(law, units, times[columns])[which]


def _blocks(
    process: Process, ages: Array, times: int, counts: int
) -> Iterator[tuple[Indices, slice, Units, Indices]]:
    """Some assets and times, the distinct units among those assets, and each asset's unit."""
    units = in_service(process, ages)
    heads, ranks = distinct(*vars(units).values())
    order = np.argsort(ranks, kind="stable")
    width = max(min(times, _MOST_TIMES, _BLOCK // counts), 1)
    height = max(_BLOCK // (counts * width), 1)
    for assets in (order[k : k + height] for k in range(0, order.size, height)):
        first, last = ranks[assets[[0, -1]]]
        some = units[heads[first : last + 1]]
        for k in range(0, times, width):
            yield assets, slice(k, k + width), some, ranks[assets] - first
