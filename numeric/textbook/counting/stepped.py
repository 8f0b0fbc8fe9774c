"""Counts for a distribution with steps, on the lattice that its ages share.

If they share none of at most ``MOST_POINTS`` points, the successors' lives are rounded to one,
and the most probable sums of lives are then put back at their exact times.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from ...calculus.estimates import Index
from ...calculus.lattices import SNAP, common_step, convolved, renewal_sequence
from ...inputs.reading import Array, within_limit
from ...lifetimes.residual import Whose
from ...lifetimes.stepped import Stepped
from .exact_sums import Jumps, cycle_ends, joined
from .process import NEGLIGIBLE, UNDERFLOW, Units, distinct, slack

MOST_POINTS = 2**20
MOST_CYCLES = 20_000
MOST_PROCESSES = 10_000
_MOST_ROUNDED = 100
"""Cycles in the horizon, where the lives are rounded."""
_AT_ONCE = 2**20
"""Steps × times of a unit in service."""


def require_feasible(life: Stepped, units: Units, horizon: float, whose: Whose) -> None:
    oldest = np.minimum(units.limit, units.age + horizon)
    if oldest.max(initial=0) > life.end:
        need = f"in this forecast a unit can reach the age {oldest.max():.7g}"
        life.require_known(oldest, need + whose(int(oldest.argmax())))
    heads, _ = distinct(units.limit, units.alpha)
    what = "for a table or curve, the number of different age limits and discount rates"
    within_limit(what, heads.size, MOST_PROCESSES)
    for limit in np.unique(units.limit):
        _tables(life, limit, 0.0, horizon)


def expected(life: Stepped, units: Units, times: Array) -> Array:
    return _counted(_First.expected, life, units, times)


def at_least(life: Stepped, units: Units, times: Array) -> Array:
    return _counted(_First.at_least, life, units, times).clip(0, 1)


def _counted(read: Callable[["_First"], Array], life: Stepped, units: Units, times: Array) -> Array:
    heads, process = distinct(units.limit, units.alpha)
    order, parts = np.argsort(process, kind="stable"), list[tuple[Index, Array]]()
    for some in np.split(order, np.searchsorted(process[order], np.arange(1, heads.size))):
        limit, alpha = units.limit[some[0]], units.alpha[some[0]]
        asked = np.minimum(times, UNDERFLOW / alpha) if alpha else times
        tables = _tables(life, limit, alpha, asked.max())
        parts.append((some, read(_First(tables, units[some], asked))))
    found = np.zeros((process.size, times.size, max(counts.shape[2] for _, counts in parts)))
    for some, counts in parts:
        found[some, :, : counts.shape[2]] = counts
    return found


def _tables(life: Stepped, limit: float, alpha: float, horizon: float) -> "_Tables":
    horizon = max(horizon, min(life.ages[0], limit))
    ages, finest = life.ages[: life.passed(min(limit, horizon))], horizon / MOST_POINTS
    cycles = horizon / life.lived(min(limit, life.last), 0)
    if step := common_step(np.r_[ages, [limit] * int(limit <= horizon * (1 + SNAP))], finest):
        within_limit("the number of cycles up to the last time", cycles, MOST_CYCLES)
        return _Tables(life, limit, alpha, horizon, step, is_rounded=False)
    what = "the number of cycles up to the last time, with ages that share no coarse step,"
    within_limit(what, cycles, _MOST_ROUNDED)
    # If the ages share a step without the limit, only the limit is rounded.
    kept = common_step(ages, finest) or min(limit, horizon)
    return _Tables(life, limit, alpha, horizon, kept / (kept // finest), is_rounded=True)


class _Table(NamedTuple):
    """A count up to each point, from the point ``first`` on. It is 0 before, and level after."""

    values: Array
    first: int = 0
    exact: tuple[Array, Array] | None = None
    """A further part of the count: the times of its jumps, and its levels around those."""

    def plus_one(self) -> "_Table":
        return self._replace(values=self.values + 1)

    def with_exact_times(self, jumps: Jumps) -> "_Table":
        """These jumps are moved from their points of the lattice to their own times."""
        points = (jumps.point - self.first).clip(0, self.values.size - 1)
        rest = self.values - np.cumsum(np.bincount(points, jumps.probability, self.values.size))
        jumps = jumps.at(np.argsort(jumps.time))
        exact = jumps.time, np.r_[0, np.cumsum(jumps.probability)]
        return _Table(np.where(rest > NEGLIGIBLE * self.values, rest, 0), self.first, exact)


@dataclass(frozen=True, eq=False)
class _Tables:
    """The counts after a new unit."""

    life: Stepped
    limit: float
    alpha: float
    horizon: float
    step: float
    is_rounded: bool

    def means(self) -> list[_Table]:
        """The expected failures and preventive replacements."""
        renewals = renewal_sequence(self._cycle.sum(axis=0), self._size)
        tables = [_Table(np.cumsum(_shifted(ending, renewals))) for ending in self._cycle]
        for kind, ends in enumerate(zip(*self._exact_ends(), strict=True)):
            tables[kind] = tables[kind].with_exact_times(joined(list(ends)))
        return tables

    def tails(self) -> Iterator[_Table]:
        """The probabilities of at least 0, 1, 2, … replacements, where they are rising.

        Their final values are below 1 if a unit can outlast the horizon.
        """
        table, cycle, exact_ends = _Table(np.ones(1)), self._cycle.sum(axis=0), self._exact_ends()
        ending = cycle.sum()
        yield table
        for n in count(1):
            added = min(cycle.size, self._size - table.first - table.values.size)
            values = _shifted(cycle, np.r_[table.values, np.full(added, ending ** (n - 1))])
            start = int(np.argmax(values > NEGLIGIBLE / 10))
            stop = np.flatnonzero(values < ending**n - NEGLIGIBLE / 10).max(initial=start) + 2
            table = _Table(values[start:stop], table.first + start)
            if table.values[-1] <= NEGLIGIBLE:
                return
            ends = next(exact_ends, None)
            yield table.with_exact_times(joined(ends)) if ends else table

    def at(self, table: _Table, u: Array) -> Array:
        steps = u / self.step + 0.5 * self._rounds_ages
        point = steps.clip(0, self._size).astype(int) - table.first
        found = np.where((u >= 0) & (point >= 0), table.values.take(point, mode="clip"), 0.0)
        if table.exact:
            times, levels = table.exact
            found += levels[np.searchsorted(times, u, "right")]
        return found

    def _exact_ends(self) -> Iterator[list[Jumps]]:
        return cycle_ends(self._endings, self.step, self._size) if self.is_rounded else iter(())

    @cached_property
    def _rounds_ages(self) -> bool:
        failing = self._endings[0]
        return not np.allclose(failing.point * self.step, failing.time, rtol=SNAP, atol=0)

    @cached_property
    def _size(self) -> int:
        """Rounding may move a sum of lives by half a step for each of them."""
        return int(self.horizon / self.step) + 3 + _MOST_ROUNDED * self.is_rounded

    @cached_property
    def _endings(self) -> list[Jumps]:
        """The discounted ends of a cycle: by failure, and at the age limit."""
        life, last = self.life, self.horizon * (1 + 1e-9)
        ages = life.ages[: life.passed(min(self.limit, last))]
        limit = np.array([self.limit] * int(self.limit <= last), float)
        return [
            Jumps(time, np.rint(time / self.step).astype(int), share * np.exp(-self.alpha * time))
            for time, share in ((ages, life.probabilities[: ages.size]), (limit, life.sf(limit)))
        ]

    @cached_property
    def _cycle(self) -> Array:
        """Their probabilities at each point."""
        size = joined(self._endings).point.max() + 1
        return np.array([np.bincount(end.point, end.probability, size) for end in self._endings])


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
        failures, preventive = self.tables.means()
        pairs = (failures.plus_one(), failures), (preventive, preventive.plus_one())
        return np.stack([self._followed_by(*pair) for pair in pairs], axis=-1)

    def at_least(self) -> Array:
        return np.stack([self._followed_by(table, table) for table in self.tables.tails()], axis=-1)

    def _followed_by(self, after_failure: _Table, after_preventive: _Table) -> Array:
        tables, units, times = self.tables, self.units, self.times
        life, age, wait = tables.life, units.age[:, None], units.wait[:, None]
        oldest = np.minimum(tables.limit, units.age + times.max() * (1 + 1e-9))
        starts, stops = life.passed(units.age), life.passed(oldest) * (units.wait > 0)
        total, margin = np.zeros((age.size, times.size)), slack(times, age)
        stride = max(_AT_ONCE // times.size, 1)
        for row, (start, stop) in enumerate(zip(starts, stops, strict=True)):
            for part in (slice(k, min(k + stride, stop)) for k in range(start, stop, stride)):
                lives = life.ages[part] - age[row]
                weights = life.probabilities[part] * np.exp(-tables.alpha * lives)
                total[row] += weights @ tables.at(
                    after_failure, times - lives[:, None] + margin[row]
                )
        if tables.limit < np.inf:
            weight = life.sf(np.where(wait > 0, tables.limit, 0)) * np.exp(-tables.alpha * wait)
            total += weight * tables.at(after_preventive, times - wait + margin)
        return total / life.sf(age)
