"""Counting the replacements that follow a unit in service.

The counts after a new unit are tabulated once. A unit of any age then needs only its own first
replacement, weighed against those tables.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ...inputs.errors import ConvergenceError
from ...inputs.reading import Array
from ...lifetimes.residual import require_reached
from ...lifetimes.stepped import Stepped
from . import smooth, stepped
from .process import Counter, Process

__all__ = ["Process", "at_least", "expected", "require_feasible"]

TOLERANCE = 3e-7
"""Between two lattices, of which the finer has twice the points and is the one returned."""


def require_feasible(process: Process, ages: Array, times: Array) -> None:
    """Refuse what the law does not know, and work past the limits."""
    law, horizon = process.law, times.max(initial=0)
    require_reached(law, ages[ages < process.limit])
    if isinstance(law, Stepped):
        oldest = min(process.limit, ages[ages < process.limit].max(initial=0) + horizon)
        law.require_known(oldest, f"in this forecast a unit can reach the age {oldest:.7g}")
        stepped.require_feasible(process, horizon)
    else:
        smooth.require_feasible(process, horizon)


def expected(process: Process, ages: Array, times: Array) -> Array:
    """Failures and planned replacements, for each age and each time."""
    return _counted(_means, process, ages, times, chances=False)


def at_least(process: Process, ages: Array, times: Array) -> Array:
    """The chances of 1, 2, … replacements or more, for each age and each time."""
    return _counted(_tails, process, ages, times, chances=True)


def _means(counter: Counter) -> Array:
    return counter.expected()


def _tails(counter: Counter) -> Array:
    return np.array(list(counter.at_least())).clip(0, 1)


def _counted(
    read: Callable[[Counter], Array], process: Process, ages: Array, times: Array, chances: bool
) -> Array:
    if not times.size:
        return np.zeros((2, ages.size, 0))
    if process.alpha:  # later on the discount underflows
        times = np.minimum(times, 750 / process.alpha)
    ages, inverse = np.unique(ages, return_inverse=True)
    count = partial(_in_parts, read, process, ages)
    if isinstance(process.law, Stepped):
        return count(times, stepped.tables(process, times.max()))[:, inverse]
    return _settled(count, process, ages.size, times, chances)[:, inverse]


def _in_parts(
    read: Callable[[Counter], Array],
    process: Process,
    ages: Array,
    times: Array,
    tables: smooth.Tables | stepped.Tables,
) -> Array:
    """So that the weights and the tables' moments stay small."""
    rows = max(2_000_000 // tables.cells, 1)
    blocks = [
        [
            read(tables.after(ages[i : i + rows], times[j : j + rows]))
            for j in range(0, times.size, rows)
        ]
        for i in range(0, ages.size, rows)
    ]
    return np.block(blocks)


def _settled(
    count: Callable[..., Array], process: Process, assets: int, times: Array, chances: bool
) -> Array:
    """Refine until two lattices agree. Early times that lag get a shorter lattice of their own."""
    found, open_ = np.zeros((1, assets, times.size)), np.arange(times.size)
    while open_.size:
        horizon, rough = times[open_].max(), None
        for tables in smooth.refinements(process, horizon):
            fine = count(times[open_], tables)
            if rough is not None:
                size = max(len(found), len(rough), len(fine))
                found, rough, fine = (_padded(v, size) for v in (found, rough, fine))
                done, is_due = _agree(rough, fine, times[open_], tables, chances)
                found[..., open_[done]] = fine[..., done]
                open_, fine = open_[~done], fine[..., ~done]
                if done[is_due].all():
                    break
            rough = fine
        else:
            raise ConvergenceError(
                f"the forecast for the time {times[open_].max():g} has not settled: the lifetime "
                "is too narrow or too rough for so long a time"
            )
    return found


def _agree(
    rough: Array, fine: Array, times: Array, tables: smooth.Tables, chances: bool
) -> tuple[Any, Any]:
    """The times at which they do, and those for which no shorter lattice would serve better."""
    gaps, is_late = np.abs(fine - rough), times >= tables.horizon / 4
    if chances:
        return (gaps <= TOLERANCE).all(axis=(0, 1)), is_late
    is_faint = (TOLERANCE * fine[0] < tables.noise[0]).any(axis=0) & (times < times.max())
    is_faint &= tables.process.law.cdf(times) > 0
    agree = (gaps <= TOLERANCE * fine + tables.noise * is_late).all(axis=(0, 1))
    return agree & ~is_faint, is_late & ~is_faint


def _padded(counts: Array, size: int) -> Array:
    return np.pad(counts, ((0, size - len(counts)), (0, 0), (0, 0)))
