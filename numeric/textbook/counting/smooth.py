"""Counts for a law with a density, by product integration on a lattice that holds the age limit.

A run of planned replacements falls on multiples of the limit T, so a count after a new unit is a
step function, which is known exactly, plus a continuous part C. With the cycle's failures μ and
its chance q of reaching T, C solves a renewal equation, C = source + μ ∗ C + q C(· − T).

The first unit's density is taken as linear on each of some wider cells, over which C is
integrated exactly. All ages share those cells, so a fleet costs one product of matrices.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ...calculus.lattices import convolved, renewal_sequence
from ...calculus.panels import running
from ...inputs.reading import Array, within_limit
from ...lifetimes.cured import of_failures
from ...lifetimes.lifetime import Lifetime
from ...lifetimes.residual import hazard_ahead
from .cells import moments, on_grid
from .process import NEGLIGIBLE, Process, since, until_planned

MOST_SPANS = 20_000
"""In the horizon. A span is the lesser of the limit and the law's interquartile range."""
_FEWEST_POINTS, _MOST_POINTS = 2**11, 2**22
_FEWEST_CELLS = 32
_NARROW = 1e-5
"""A cell's width as a share of the time, below which differences of C's integrals are rounding."""


def require_feasible(process: Process, horizon: float) -> None:
    what = "the last time, in age limits or in the lifetime's interquartile ranges,"
    within_limit(what, horizon / min(_spread(process.law), process.limit), MOST_SPANS)


def refinements(process: Process, horizon: float) -> Iterator["Tables"]:
    horizon = horizon or _span(process)
    points, cells = max(_FEWEST_POINTS, math.ceil(16 * horizon / _span(process))), _FEWEST_CELLS
    whole = min(process.limit, horizon)
    step = whole / math.ceil(points * whole / horizon)
    while horizon / step <= 1.1 * _MOST_POINTS:
        yield Tables(process, horizon, step, cells)
        step, cells = step / 2, 2 * cells


def _span(process: Process) -> float:
    return min(_spread(process.law), process.limit, 1 / process.alpha if process.alpha else np.inf)


@lru_cache(maxsize=8)
def _spread(law: Lifetime) -> float:
    return float(np.ptp(of_failures(law).ppf([0.25, 0.75])))


@dataclass(frozen=True, eq=False)
class _Table:
    """A count by the time u after a new unit."""

    step: float
    levels: Array
    """The step function, from each multiple of the limit on."""
    leads: Array
    """The weight in C of the cdf since each multiple, which holds all of C's kinks."""
    values: Array
    """C at the points of the lattice."""

    def at(self, u: Array) -> Array:
        point, share = self._located(u)
        return self.values[point] + share * self._rises[point]

    def over(self, edges: Array) -> tuple[Array, Array]:
        """C's mean between descending edges along the first axis, and its best line's rise."""
        point, share = self._located(edges)
        value, rise = self.values[point], share * self._rises[point]
        once, twice = (integral[point] for integral in self._integrals)
        twice = twice + share * (once + share * (value / 2 + rise / 6))
        once, value = once + share * (value + rise / 2), value + rise
        width = (edges[:-1] - edges[1:]) / self.step
        is_narrow = width * self.step <= _NARROW * np.abs(edges[:-1])
        width = np.where(is_narrow, 1, width)
        tilt = 12 * ((twice[:-1] - twice[1:]) / width - (once[:-1] + once[1:]) / 2) / width
        return (
            np.where(is_narrow, (value[:-1] + value[1:]) / 2, (once[:-1] - once[1:]) / width),
            np.where(is_narrow, value[1:] - value[:-1], tilt),
        )

    def _located(self, u: Array) -> tuple[Any, Array]:
        place = np.maximum(u / self.step, 0)
        point = np.minimum(place.astype(int), self.values.size - 2)
        return point, place - point

    @cached_property
    def _rises(self) -> Array:
        return np.diff(self.values)

    @cached_property
    def _integrals(self) -> tuple[Array, Array]:
        once = running(self.values[:-1] + self._rises / 2)
        return once, running(once[:-1] + self.values[:-1] / 2 + self._rises / 6)


@dataclass(frozen=True, eq=False)
class Tables:
    """The counts after a new unit, on one lattice."""

    process: Process
    horizon: float
    step: float
    cells: int
    """The number of even cells for the first unit."""

    def after(self, ages: Array, times: Array) -> "_First":
        return _First(self, *until_planned(self.process, ages), times)

    @cached_property
    def means(self) -> tuple[_Table, _Table]:
        """Of the failures and of the planned replacements."""
        runs: Any = self._reaching ** np.arange(self._multiples)
        renewals = renewal_sequence(self._cycle, self._size)
        failures = convolved(self._after_failure(np.ones(runs.size)), renewals, self._size)
        levels, planned = running(runs[1:]), np.zeros(self._size)
        if self._period < self._size:
            planned = convolved(self._after_failure(levels), renewals, self._size).clip(0)
            planned[: self._period + 1] = 0
        failures[: int(self.process.law.lower / self.step) + 1] = 0
        return (
            _Table(self.step, 0 * runs, runs, failures.clip(0)),
            _Table(self.step, levels, runs * np.arange(runs.size), planned),
        )

    @property
    def noise(self) -> Array:
        """What the Fourier transforms' rounding may add to each mean."""
        return 1e-14 * np.array([table.values[-1] for table in self.means])[:, None, None]

    def tails(self) -> Iterator[_Table]:
        """The chances of at least 0, 1, 2, … replacements."""
        levels, leads = np.ones(self._multiples), np.zeros(self._multiples)
        values = np.zeros(self._size)
        while levels[-1] + values[-1] > NEGLIGIBLE:
            yield _Table(self.step, levels, leads, values)
            values = self._after_failure(levels) + convolved(self._cycle, values, self._size)
            leads = np.diff(levels, prepend=0) + self._reaching * np.r_[0, leads[:-1]]
            levels = self._reaching * np.r_[0, levels[:-1]]

    def bend(self, age: Array) -> Array:
        """What a straight line between the points misses of the discounted cdf."""
        law, alpha = self.process.law, self.process.alpha
        line = np.interp(age, self.step * np.arange(self._failed.size), self._failed)
        return np.exp(-alpha * age) * (law.cdf(age) - line)

    def _after_failure(self, levels: Array) -> Array:
        """μ ∗ a step function, at the points."""
        heights = levels[np.arange(self._size) // self._period]
        return np.r_[0, convolved(self._moments[0], heights, self._size - 1)]

    @cached_property
    def _size(self) -> int:
        return math.ceil(self.horizon / self.step) + 2

    @cached_property
    def _period(self) -> int:
        """The limit in steps, or a number past the lattice."""
        is_within = self.process.limit <= self.horizon
        return round(self.process.limit / self.step) if is_within else self._size

    @cached_property
    def _multiples(self) -> int:
        return self._size // self._period + 2

    @cached_property
    def _reaching(self) -> float:
        law, limit, alpha = self.process.law, self.process.limit, self.process.alpha
        return float(law.sf(limit) * np.exp(-alpha * limit)) if limit < np.inf else 0.0

    @cached_property
    def _failed(self) -> Array:
        return self.process.law.cdf(self.step * np.arange(min(self._period, self._size) + 1))

    @cached_property
    def _moments(self) -> tuple[Array, Array]:
        law, alpha, step = self.process.law, self.process.alpha, self.step
        starts = step * np.arange(self._failed.size - 1)
        failed = self._failed[:-1], law.cdf(starts + step / 2), self._failed[1:]
        chances, leans = moments((starts, starts + step), failed, alpha)
        # The density may have a pole at 0, where Simpson's rule would shift the mean life.
        shares = np.r_[0, 0.5 ** np.arange(30, -0.5, -0.5)]
        parts, tilts = on_grid(law.cdf, step * shares, alpha)
        leans[0] = parts @ (shares[:-1] + shares[1:] - 1) / 2 + tilts @ np.diff(shares)
        chances[0] = parts.sum()
        return chances, leans

    @cached_property
    def _cycle(self) -> Array:
        """The law of a cycle's length, moved to the points so that its mean stays."""
        chances, leans = self._moments
        cycle = np.r_[chances / 2 - leans, 0] + np.r_[0, chances / 2 + leans]
        cycle[-1] += self._reaching * (self._period < self._size)
        return cycle


@dataclass(frozen=True, eq=False)
class _First:
    """The units now in service. ``ages`` and ``waits`` are columns."""

    tables: Tables
    ages: Array
    waits: Array
    times: Array

    def expected(self) -> Array:
        recent, whole, runs = self._failing
        counts = np.zeros((2, *recent.shape))
        counts[0] = np.where(runs > 0, whole, recent) + self._followed_by(self.tables.means[0])
        if self._is_any_due:
            counts[1] = self._planning[0] + self._followed_by(self.tables.means[1])
        return np.maximum(counts, 0, out=counts)

    def at_least(self) -> Iterator[Array]:
        return map(self._followed_by, self.tables.tails())

    def _followed_by(self, table: _Table) -> Array:
        """The table's count from the first replacement on, whenever and why it comes."""
        recent, whole, runs = self._failing
        earlier = np.r_[0, table.levels][runs]
        total = earlier * whole + (table.levels[runs] - earlier) * recent
        if table.values[-1]:
            total += self._weights @ np.concatenate(table.over(self.times - self._edges[:, None]))
            cut, ends, chance, lean = self._cut_cell
            mean, tilt = table.over(self.times - ends)
            total[cut] += chance * mean[0] + lean * tilt[0]
        if not self._is_any_due:
            return total
        weight, due, u, runs, bend = self._planning
        later = np.where(
            u > self.tables.process.law.lower, table.at(u) + table.leads[runs] * bend, 0
        )
        total[due] += weight[due] * (table.levels[runs] + later)
        return total

    @cached_property
    def _is_any_due(self) -> bool:
        return bool(np.any(since(self.waits, self.times.max(), self.ages) >= 0))

    def _failed(self, time: Array, rows: Any = slice(None)) -> Array:
        return -np.expm1(-hazard_ahead(self.tables.process.law, self.ages[rows], time))

    @cached_property
    def _edges(self) -> Array:
        """Even up to where no unit is left, and finer toward 0, where the density may be steep."""
        lengths = (min(self.tables.horizon, self.waits.max()) or 1) * 0.5 ** np.arange(0, 40, 2)
        is_over = (self._failed(lengths) == 1).all(axis=0)
        length, cells = lengths[max(is_over.sum() - 1, 0)], self.tables.cells
        even = np.linspace(0, 1, cells + 1)
        return length * np.union1d(even, even[::2] ** 8)

    @cached_property
    def _cells(self) -> tuple[Array, Array]:
        return on_grid(self._failed, self._edges, self.tables.process.alpha)

    @cached_property
    def _weights(self) -> Array:
        """Of the cells that end before the planned replacement."""
        is_whole = self._edges[1:] <= self.waits
        return np.concatenate([part * is_whole for part in self._cells], axis=1)

    @cached_property
    def _cut_cell(self) -> tuple[Any, Array, Array, Array]:
        """The units whose planned replacement cuts a cell, with its ends and its moments."""
        cut = np.flatnonzero((self.waits > 0) & (self.waits < self._edges[-1]))
        _, ends, chance, lean = self._up_to(self.waits[cut], cut)
        return cut, ends, chance, lean

    def _up_to(self, time: Array, rows: Any = slice(None)) -> tuple[Any, Array, Array, Array]:
        """The cell of each time, the ends of its part up to that time, and that part's moments."""
        cell = np.searchsorted(self._edges, time, "right") - 1
        ends = np.array([self._edges[cell], time])
        failed = [self._failed(at, rows) for at in (ends[0], ends.mean(axis=0), time)]
        return cell, ends, *moments(ends, failed, self.tables.process.alpha)

    def _failed_by(self, time: Array) -> Array:
        """The discounted chance of a failure, before the planned replacement."""
        time = np.minimum(np.minimum(time, self.waits), self._edges[-1])
        if not self.tables.process.alpha:
            return self._failed(time)
        cell, _, last, _ = self._up_to(time)
        return np.take_along_axis(running(self._cells[0].T).T, cell, axis=1) + last

    @cached_property
    def _failing(self) -> tuple[Array, Array, Any]:
        """That chance by each time less its whole limits, and in all; and the number of those."""
        runs, rest = np.divmod(self.times, self.tables.process.limit)
        return self._failed_by(rest), self._failed_by(self.waits), runs.astype(int)

    @cached_property
    def _planning(self) -> tuple[Array, Any, Array, Any, Array]:
        """The discounted chance of the planned replacement by each time, and where it is due.

        Then for those: the time since, the whole limits in it, and the cdf's bend at the rest.
        """
        process = self.tables.process
        waits = np.minimum(self.waits, 2 * self.tables.horizon)
        elapsed = since(waits, self.times, self.ages)
        due = (elapsed >= 0) & (waits == self.waits)
        spent = hazard_ahead(process.law, self.ages, waits) + process.alpha * waits
        runs, u = (elapsed[due] // process.limit).astype(int), (self.times - waits)[due].clip(0)
        rest = u - runs * process.limit if runs.any() else u
        return np.exp(-spent) * due, due, u, runs, self.tables.bend(rest.clip(0))
