"""Counts for a law with steps, on the lattice that its ages share.

If they share none of at most ``MOST_POINTS`` points, the successors' lives are rounded to one.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...calculus.lattices import common_step, convolved, renewal_sequence
from ...inputs.reading import Array, within_limit
from .process import NEGLIGIBLE, Process, since, until_planned

MOST_POINTS = 2**20
MOST_CYCLES = 20_000
_MOST_ROUNDED = 100
"""Cycles in the horizon, where the lives are rounded."""


def require_feasible(process: Process, horizon: float) -> None:
    tables(process, horizon)


def tables(process: Process, horizon: float) -> "Tables":
    law, limit = process.law, process.limit
    horizon = max(horizon, min(law.ages[0], limit))
    ends = np.r_[law.ages[: law.passed(min(limit, horizon))], [limit] * int(limit <= horizon)]
    cycles = horizon / law.lived(min(limit, law.last), 0)
    if step := common_step(ends, horizon / MOST_POINTS):
        within_limit("the number of cycles up to the last time", cycles, MOST_CYCLES)
        return Tables(process, horizon, step, 0.0)
    what = "the number of cycles up to the last time, with ages that share no coarse step,"
    within_limit(what, cycles, _MOST_ROUNDED)
    whole = min(limit, horizon)
    return Tables(process, horizon, whole / math.floor(MOST_POINTS * whole / horizon), 0.5)


@dataclass(frozen=True, eq=False)
class Tables:
    """The counts after a new unit: at each point, those up to it."""

    process: Process
    horizon: float
    step: float
    rounding: float
    """The share of a step by which a life may have been moved."""

    @property
    def cells(self) -> int:
        return 2000

    def after(self, ages: Array, times: Array) -> "_First":
        return _First(self, *until_planned(self.process, ages), times)

    @cached_property
    def means(self) -> list[Array]:
        renewals = renewal_sequence(self._cycle.sum(axis=0), self._size)
        return [np.cumsum(self._shifted(ending, renewals)) for ending in self._cycle]

    def tails(self) -> Iterator[Array]:
        table, cycle = np.ones(self._size), self._cycle.sum(axis=0)
        while table[-1] > NEGLIGIBLE:
            yield table
            table = self._shifted(cycle, table)

    def at(self, table: Array, u: Array) -> Array:
        point = (u / self.step + self.rounding).clip(0, self._size - 1).astype(int)
        return np.where(u >= 0, table[point], 0.0)

    def _shifted(self, chances: Array, counts: Array) -> Array:
        """Their convolution, with no rounding where nothing can have happened yet."""
        later = convolved(chances, counts, self._size).clip(0)
        later[: np.argmax(chances > 0) + np.argmax(counts > 0)] = 0
        return later

    @cached_property
    def _size(self) -> int:
        return int(self.horizon / self.step) + 3

    @cached_property
    def _cycle(self) -> Array:
        """The discounted chances that a cycle ends at each point, by failure and by plan."""
        law, limit, alpha = self.process.law, self.process.limit, self.process.alpha
        last = self.horizon * (1 + 1e-9)
        ages = law.ages[: law.passed(min(limit, last))]
        points = np.rint(np.r_[ages, [limit] * int(limit <= last)] / self.step).astype(int)
        cycle = np.zeros((2, points.max() + 1))
        np.add.at(cycle[0], points[: ages.size], law.chances[: ages.size] * np.exp(-alpha * ages))
        if limit <= last:
            cycle[1, -1] = law.sf(limit) * np.exp(-alpha * limit)
        return cycle


@dataclass(frozen=True, eq=False)
class _First:
    """The units now in service. ``ages`` and ``waits`` are columns."""

    tables: Tables
    ages: Array
    waits: Array
    times: Array

    def expected(self) -> Array:
        failures, planned = self.tables.means
        return np.array(
            [self._followed_by(1 + failures, failures), self._followed_by(planned, 1 + planned)]
        )

    def at_least(self) -> Iterator[Array]:
        return (self._followed_by(table, table) for table in self.tables.tails())

    def _followed_by(self, after_failure: Array, after_plan: Array) -> Array:
        process, at = self.tables.process, self.tables.at
        law, last = process.law, self.times.max() * (1 + 1e-9)
        total = np.zeros((self.ages.size, self.times.size))
        for row, (age, wait) in enumerate(zip(self.ages[:, 0], self.waits[:, 0], strict=True)):
            ahead = slice(law.passed(age), law.passed(min(process.limit, age + last)) * (wait > 0))
            lives = law.ages[ahead] - age
            chances = law.chances[ahead] * np.exp(-process.alpha * lives)
            for first in range(0, lives.size, 1000):
                part = slice(first, first + 1000)
                elapsed = since(lives[part, None], self.times, age)
                total[row] += chances[part] @ at(after_failure, elapsed)
            if wait < np.inf:
                chance = law.sf(process.limit if wait else 0) * np.exp(-process.alpha * wait)
                total[row] += chance * at(after_plan, since(wait, self.times, age))
        return total / law.sf(self.ages)
