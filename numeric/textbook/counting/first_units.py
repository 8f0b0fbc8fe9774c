"""The counts that follow units in service: the first replacement, weighed against the successors.

A table's steps are weighed exactly. Its continuous part is integrated against the moments of the
first failure, which is one product of matrices for all the units that share a process.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...calculus.estimates import Index, Mask
from ...calculus.lattices import SNAP
from ...inputs.reading import Array
from ...lifetimes.residual import hazard_ahead
from .cells import Cdf, moments
from .galerkin import TERMS, polynomials, reflections
from .process import NEGLIGIBLE, Units, slack
from .successors import Successors, Table

_RARE = 1e-12
"""Where a new unit's cdf is below this, a further failure is neglected. That keeps the tables'
rounding errors out of very small counts."""
_AT_ONCE = 2**15
"""Processes × times × cells in one product."""


class _Due(NamedTuple):
    """The entries whose time is past their unit's preventive replacement."""

    entries: Index
    process: Index
    weight: Array
    """The discounted probability of that replacement."""
    reached: Index
    """The number of whole limits since then."""
    runs: Index
    """The same, except that a limit which ends at the very time is not counted."""
    rest: Array
    """The time since those."""


@dataclass(frozen=True, eq=False)
class FirstUnits:
    """Each method returns counts and estimates of their errors, with a column for each entry."""

    successors: Successors
    units: Units
    """With a row for each process."""
    lasting: Array
    """For each unit, a time after which its failure no longer matters."""
    times: Array
    """With a row for each process."""
    wanted: Mask
    """The entries, on the axes process, unit and time."""

    def expected(self) -> Array:
        """The rows are the failures and the preventive replacements."""
        successors, due = self.successors, self._due
        found, failures = np.zeros((2, 2, self._time.size)), successors.failures()
        ages = np.minimum(self.times.T, successors.units.limit)
        is_rare = successors.cdf(np.arange(len(self.times)), ages).T < _RARE
        is_followed = (self._failed > 0) & ~is_rare[self._process, self._column]
        found[:, 0] = self._after_failure(failures) * is_followed
        found[0, 0] += self._failed
        if due.entries.size:
            later = self._after_preventive(failures)
            is_rare = (due.runs == 0) & (successors.cdf(due.process, due.rest) < _RARE)
            later[0, is_rare], later[1, is_rare] = self._new_failed[is_rare], 0
            found[:, 0, due.entries] += due.weight * later
            found[:, 1] = self._after_either(successors.preventive())
            found[0, 1, due.entries] += due.weight
        return found

    def at_least(self) -> Array:
        """The rows are the probabilities of 1, 2, … replacements or more."""
        tails, tables = [np.array([self._failed, 0 * self._failed])], self.successors.tails()
        tails[0][0, self._due.entries] += self._due.weight
        while np.abs(tails[-1][0]).max() > NEGLIGIBLE:
            tails.append(self._after_either(next(tables)))
        return np.stack(tails, axis=1)

    def _after_either(self, table: Table) -> Array:
        found = self._after_failure(table)
        if self._due.entries.size:
            found[:, self._due.entries] += self._due.weight * self._after_preventive(table)
        return found

    def _after_failure(self, table: Table) -> Array:
        """The table's count after the unit's failure. The last term estimates the error."""
        (processes, _, times), (cell, matrices) = self.wanted.shape, self._reflected
        weights, last = self._weights
        cells, sums = last.shape[1], np.empty((2, processes, times, self.wanted.shape[1]))
        lags: Index = np.arange(1, 2 * cells + 1) // 2  # each cell reads two of the table's
        process = np.arange(processes).reshape(-1, 1, 1)
        stride = max(_AT_ONCE // (processes * cells), 1)
        for part in (slice(k, k + stride) for k in range(0, times, stride)):
            pairs = table.at(process, cell[:, part, None] - lags)
            series = pairs.reshape(processes, -1, cells, 2 * TERMS) @ matrices[:, part]
            sums[0, :, part] = series.reshape(processes, -1, cells * TERMS) @ weights
            sums[1, :, part] = np.abs(series[..., -1]) @ last
        found = sums.reshape(2, -1).take(self._places, axis=1)
        if table.levels.any():
            runs, recently = self._recent
            level = table.levels[self._process, runs]
            earlier = table.levels[self._process, runs - 1] * (runs > 0)
            found[0] += earlier * self._failed + (level - earlier) * recently
        return found

    def _after_preventive(self, table: Table) -> Array:
        """The table's count after the unit's preventive replacement, if that takes place.

        The new unit's cdf is the least smooth part of it, and is put in exactly.
        """
        due, (cell, values, cdf_series) = self._due, self._located_due
        lead = table.leads[due.process, due.runs]
        series = table.at(due.process, cell) - lead[:, None] * cdf_series
        exact = table.levels[due.process, due.reached] + lead * self._new_failed
        return np.array([exact + np.einsum("ea,ea->e", series, values), np.abs(series[:, -1])])

    @cached_property
    def _entries(self) -> tuple[Index, ...]:
        return np.nonzero(self.wanted)

    @property
    def _process(self) -> Index:
        return self._entries[0]

    @property
    def _column(self) -> Index:
        return self._entries[2]

    @cached_property
    def _unit(self) -> Index:
        return self._process * self.wanted.shape[1] + self._entries[1]

    @cached_property
    def _places(self) -> Index:
        """The entries' positions on the axes process, time and unit."""
        _, units, times = self.wanted.shape
        return (self._process * times + self._column) * units + self._entries[1]

    @cached_property
    def _time(self) -> Array:
        return self.times[self._process, self._column]

    @cached_property
    def _flat(self) -> Units:
        return self.units[np.ones(self.lasting.shape, bool)]

    @cached_property
    def _spent(self) -> Array:
        return self.successors.life.take(self._flat.member).cumulative_hazard(self._flat.age)

    def _hazard_ahead(self, unit: Index, time: Array) -> Array:
        life = self.successors.life.take(self._flat.member[unit])
        return hazard_ahead(life, self._flat.age[unit], self._spent[unit], time)

    def _cdf(self, unit: Index, time: Array) -> Array:
        """The probability of a failure within a time, if there is no preventive replacement."""
        return -np.expm1(-self._hazard_ahead(unit, time))

    @cached_property
    def _steps(self) -> Array:
        return np.repeat(self.successors.step, self.wanted.shape[1])

    @cached_property
    def _moments(self) -> Array:
        successors, wait = self.successors, self.units.wait
        cells = np.minimum(self.lasting.max(axis=1), self.times.max(axis=1)) / successors.step
        edges = np.arange(np.ceil(cells.max()).clip(1, successors.cells) + 1)[:, None] * self._steps
        # To stop at the horizon or past it would only put a needless kink into the last cell.
        stops = np.where(wait < successors.horizon[:, None], wait, np.inf).ravel()
        return moments(self._cdf, edges, stops, self._flat.alpha, TERMS)

    @cached_property
    def _weights(self) -> tuple[Array, Array]:
        """The moments with a column for each unit, and the sizes of the last ones."""
        processes, units, _ = self.wanted.shape
        weights = self._moments.reshape(TERMS, processes, units, -1).transpose(1, 3, 0, 2)
        return weights.reshape(processes, -1, units), np.abs(weights[:, :, -1])

    @cached_property
    def _reflected(self) -> tuple[Index, Array]:
        successors = self.successors
        cell, share = _located(self.times / successors.step[:, None], successors.cells)
        return cell, reflections(share)

    def _failed_by(self, time: Array) -> Array:
        """The discounted probability of a failure, before the preventive replacement."""
        time = np.minimum(time, self._flat.wait[self._unit])
        whole = (self._moments[0], self._steps, self._flat.alpha)
        return _discounted(self._cdf, *whole, self._unit, time)

    @cached_property
    def _failed(self) -> Array:
        return self._failed_by(self._time)

    @cached_property
    def _recent(self) -> tuple[Index, Array]:
        """The whole limits in each time, and the probability of a failure in the rest of it."""
        limit = self.successors.units.limit[self._process]
        _, runs, rest = _in_limits(self._time, limit, slack(self._time, 0))
        return runs, self._failed_by(rest) if runs.any() else self._failed

    @cached_property
    def _due(self) -> _Due:
        units, margin = self._flat, slack(self._time, self._flat.age[self._unit])
        since = self._time - units.wait[self._unit]
        entries = np.flatnonzero(since + margin >= 0)
        unit, wait = self._unit[entries], np.where(units.wait < np.inf, units.wait, 0)
        spent = self._hazard_ahead(np.arange(wait.size), wait)
        weight = np.exp(-spent - units.alpha * wait)[unit]
        limits = _in_limits(since[entries], units.limit[unit], margin[entries])
        return _Due(entries, self._process[entries], weight, *limits)

    @cached_property
    def _located_due(self) -> tuple[Index, Array, Array]:
        """Their cells, the polynomials' values, and the series of the new unit's cdf."""
        successors, due = self.successors, self._due
        period = successors.period[due.process]
        cell, share = _located(due.rest / successors.step[due.process], period)
        cdf_series = successors.first_failure().at(due.process, cell)
        return due.runs * period + cell, polynomials(share), cdf_series

    @cached_property
    def _new_failed(self) -> Array:
        successors, due = self.successors, self._due
        whole = (successors.moments[0], successors.step, successors.units.alpha)
        return _discounted(successors.cdf, *whole, due.process, due.rest)


def _in_limits(time: Array, limit: Array, margin: Array) -> tuple[Index, Index, Array]:
    """The number of limits that have ended by each time, that of those before it, and the rest."""
    reached = np.floor((time + margin) / limit).astype(int)
    runs = np.maximum(np.ceil((time - margin) / limit) - 1, 0).astype(int)
    rest = np.minimum(time - runs * np.where(runs, limit, 0), limit)
    return reached, runs, np.where(time > margin, rest, 0.0)


def _located(steps: Array, cells: Index | int) -> tuple[Index, Array]:
    """The cell and the share of it. An edge belongs to the cell before, since a pole may follow."""
    cell = np.minimum(np.ceil(steps * (1 - SNAP)).astype(int), cells) - 1
    return cell, steps - cell


def _discounted(
    cdf: Cdf, masses: Array, step: Array, alpha: Array, rows: Index, time: Array
) -> Array:
    """∫ e^(−αx) dF(x) up to each time, given that integral over each cell of the lattice."""
    if not alpha.any():
        return cdf(rows, time)
    cell = np.minimum(time // step[rows], masses.shape[1]).astype(int)
    edges = np.array([np.minimum(cell * step[rows], time), time])
    part = moments(lambda some, ages: cdf(rows[some], ages), edges, time, alpha[rows], 1)
    return np.cumsum(np.pad(masses, [(0, 0), (1, 0)]), axis=1)[rows, cell] + part.ravel()
