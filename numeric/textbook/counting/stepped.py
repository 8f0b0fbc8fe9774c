"""Counts for a distribution with steps, on the lattice that its ages share.

If they share none of at most ``MOST_POINTS`` points, the successors' lives are rounded to one.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...calculus.lattices import common_step, convolved, renewal_sequence
from ...inputs.reading import Array, within_limit
from ...lifetimes.stepped import Stepped
from .process import NEGLIGIBLE, Indices, Units, distinct, slack

MOST_POINTS = 2**20
MOST_CYCLES = 20_000
MOST_PROCESSES = 10_000
_MOST_ROUNDED = 100
"""Cycles in the horizon, where the lives are rounded."""
_AT_ONCE = 2**20
"""Steps × times of a unit in service."""


def require_feasible(law: Stepped, units: Units, horizon: float) -> None:
    oldest = np.minimum(units.limit, units.age + horizon).max(initial=0)
    law.require_known(oldest, f"in this forecast a unit can reach the age {oldest:.7g}")
    heads, _ = distinct(units.limit, units.alpha)
    what = "for a table or curve, the number of different age limits and discount rates"
    within_limit(what, heads.size, MOST_PROCESSES)
    for limit in np.unique(units.limit):
        _tables(law, limit, 0.0, horizon)


def expected(law: Stepped, units: Units, times: Array) -> Array:
    return _counted(_First.expected, law, units, times)


def at_least(law: Stepped, units: Units, times: Array) -> Array:
    return _counted(_First.at_least, law, units, times).clip(0, 1)


def _counted(read: Callable[["_First"], Array], law: Stepped, units: Units, times: Array) -> Array:
    heads, process = distinct(units.limit, units.alpha)
    order, parts = np.argsort(process, kind="stable"), list[tuple[Indices, Array]]()
    for some in np.split(order, np.searchsorted(process[order], np.arange(1, heads.size))):
        limit, alpha = units.limit[some[0]], units.alpha[some[0]]
        asked = np.minimum(times, 750 / alpha) if alpha else times  # later the discount underflows
        tables = _tables(law, limit, alpha, asked.max())
        parts.append((some, read(_First(tables, units[some], asked))))
    found = np.zeros((process.size, times.size, max(counts.shape[2] for _, counts in parts)))
    for some, counts in parts:
        found[some, :, : counts.shape[2]] = counts
    return found


def _tables(law: Stepped, limit: float, alpha: float, horizon: float) -> "_Tables":
    horizon = max(horizon, min(law.ages[0], limit))
    ends = np.r_[law.ages[: law.passed(min(limit, horizon))], [limit] * int(limit <= horizon)]
    cycles = horizon / law.lived(min(limit, law.last), 0)
    if step := common_step(ends, horizon / MOST_POINTS):
        within_limit("the number of cycles up to the last time", cycles, MOST_CYCLES)
        return _Tables(law, limit, alpha, horizon, step, 0.0)
    what = "the number of cycles up to the last time, with ages that share no coarse step,"
    within_limit(what, cycles, _MOST_ROUNDED)
    whole = min(limit, horizon)
    step = whole / math.floor(MOST_POINTS * whole / horizon)
    return _Tables(law, limit, alpha, horizon, step, 0.5)


class _Table(NamedTuple):
    """A count up to each point, from the point ``first`` on. It is 0 before, and level after."""

    values: Array
    first: int = 0


@dataclass(frozen=True, eq=False)
class _Tables:
    """The counts after a new unit."""

    law: Stepped
    limit: float
    alpha: float
    horizon: float
    step: float
    rounding: float
    """The share of a step by which a life may have been moved."""

    def means(self) -> list[Array]:
        renewals = renewal_sequence(self._cycle.sum(axis=0), self._size)
        return [np.cumsum(_shifted(ending, renewals)) for ending in self._cycle]

    def tails(self) -> Iterator[_Table]:
        """The probabilities of at least 0, 1, 2, … replacements, where they rise from 0 to 1."""
        values, first, cycle = np.ones(1), 0, self._cycle.sum(axis=0)
        while values[-1] > NEGLIGIBLE:
            yield _Table(values, first)
            added = min(cycle.size, self._size - first - values.size)
            values = _shifted(cycle, np.r_[values, np.ones(added)])
            start = int(np.argmax(values > NEGLIGIBLE / 10))
            stop = np.flatnonzero(values < 1 - NEGLIGIBLE / 10).max(initial=start) + 2
            values, first = values[start:stop], first + start

    def at(self, table: _Table, u: Array) -> Array:
        point = (u / self.step + self.rounding).clip(0, self._size).astype(int) - table.first
        return np.where((u >= 0) & (point >= 0), table.values.take(point, mode="clip"), 0.0)

    @cached_property
    def _size(self) -> int:
        return int(self.horizon / self.step) + 3

    @cached_property
    def _cycle(self) -> Array:
        """The discounted probabilities that a cycle ends at each point, by failure and by plan."""
        law, limit, alpha = self.law, self.limit, self.alpha
        last = self.horizon * (1 + 1e-9)
        ages = law.ages[: law.passed(min(limit, last))]
        points = np.rint(np.r_[ages, [limit] * int(limit <= last)] / self.step).astype(int)
        cycle = np.zeros((2, points.max() + 1))
        np.add.at(cycle[0], points[: ages.size], law.chances[: ages.size] * np.exp(-alpha * ages))
        if limit <= last:
            cycle[1, -1] = law.sf(limit) * np.exp(-alpha * limit)
        return cycle


def _shifted(probabilities: Array, counts: Array) -> Array:
    """Their convolution, with no rounding where nothing can have happened yet."""
    later = convolved(probabilities, counts, counts.size).clip(0)
    later[: np.argmax(probabilities > 0) + np.argmax(counts > 0)] = 0
    return later


@dataclass(frozen=True, eq=False)
class _First:
    """Units in service that share a process. Results have the axes unit, time and count."""

    tables: _Tables
    units: Units
    times: Array

    def expected(self) -> Array:
        failures, planned = self.tables.means()
        pairs = (1 + failures, failures), (planned, 1 + planned)
        return np.stack([self._followed_by(*map(_Table, pair)) for pair in pairs], axis=-1)

    def at_least(self) -> Array:
        return np.stack([self._followed_by(table, table) for table in self.tables.tails()], axis=-1)

    def _followed_by(self, after_failure: _Table, after_plan: _Table) -> Array:
        tables, units, times = self.tables, self.units, self.times
        law, age, wait = tables.law, units.age[:, None], units.wait[:, None]
        oldest = np.minimum(tables.limit, units.age + times.max() * (1 + 1e-9))
        starts, stops = law.passed(units.age), law.passed(oldest) * (units.wait > 0)
        total, margin = np.zeros((age.size, times.size)), slack(times, age)
        stride = max(_AT_ONCE // times.size, 1)
        for row, (start, stop) in enumerate(zip(starts, stops, strict=True)):
            for part in (slice(k, min(k + stride, stop)) for k in range(start, stop, stride)):
                lives = law.ages[part] - age[row]
                weights = law.chances[part] * np.exp(-tables.alpha * lives)
                total[row] += weights @ tables.at(
                    after_failure, times - lives[:, None] + margin[row]
                )
        if tables.limit < np.inf:
            weight = law.sf(np.where(wait > 0, tables.limit, 0)) * np.exp(-tables.alpha * wait)
            total += weight * tables.at(after_plan, times - wait + margin)
        return total / law.sf(age)
