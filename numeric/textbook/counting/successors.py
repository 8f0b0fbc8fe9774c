"""The counts after a new unit, for several distributions with a density, each on its own lattice.

A cycle ends in a failure, with the distribution μ, or at the age limit T, with the probability q.
The expected number of units fitted by the time u, the first included, solves the renewal equation
V = 1 + μ ∗ V + q V(· − T). T is a multiple of the lattice's step, so the jumps and kinks that it
causes lie between cells.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np

from ...calculus.estimates import Index, Mask
from ...inputs.reading import Array
from ...lifetimes.lifetime import Lifetime
from .cells import moments
from .galerkin import MOMENTS, TERMS, Kernel, constant
from .process import NEGLIGIBLE, Units


@dataclass(frozen=True, eq=False)
class Table:
    """A count by the time u after a new unit: a step function plus a continuous part."""

    levels: Array
    """The step function, from each multiple of the limit on."""
    leads: Array
    """After each multiple, the weight in the continuous part of the cdf since that multiple."""
    series: Array
    """The continuous part, with the axes process, cell and polynomial. The first and the last
    cell also stand for all those beyond them."""
    first: int
    """The number of the first cell."""

    def at(self, process: Index, cell: Index) -> Array:
        cells = self.series.shape[1]
        places = np.clip(cell - self.first, 0, cells - 1) + process * cells
        return self.series.reshape(-1, TERMS).take(places, axis=0)


@dataclass(frozen=True, eq=False)
class Successors:
    """Several processes, on lattices of the same number of cells that cover their horizons."""

    life: Lifetime
    units: Units
    """One unit of each process."""
    horizon: Array
    cells: int

    @cached_property
    def step(self) -> Array:
        """It divides the limit, or else the failure-free period, after which a pole may lie."""
        lower = np.broadcast_to(self.life.lower, self.life.shape).ravel()[self.units.member]
        # With fewer steps in the period, this lattice could be no finer than the one before it.
        is_within = (4 * self.horizon <= self.cells * lower) & (lower < self.horizon)
        whole = np.where(is_within, lower, self.horizon)
        whole = np.where(self._is_limited, self.units.limit, whole)
        return whole / np.floor(self.cells * (whole / self.horizon)).clip(1)

    @cached_property
    def period(self) -> Index:
        """The limit in steps, or else the whole lattice."""
        steps = np.where(self._is_limited, self.units.limit / self.step, self.cells)
        return np.rint(steps).astype(int)

    def cdf(self, process: Index, age: Array) -> Array:
        return self.life.take(self.units.member[process]).cdf(age)

    @cached_property
    def moments(self) -> Array:
        """Of μ, discounted, up to the last cell in which a unit of any process can fail."""
        edges = np.arange(self.period.max() + 1)[:, None] * self.step
        found = moments(self.cdf, edges, self.period * self.step, self.units.alpha, MOMENTS)
        return found[..., : np.flatnonzero(found[0].any(axis=0)).max(initial=0) + 1]

    def first_failure(self) -> Table:
        """The discounted probability of a failure so far. Up to the limit it is the cdf."""
        return _table(0 * self._runs, self._runs, self._after_runs)

    def failures(self) -> Table:
        series = self._after_runs + self._failing.convolved(self._fitted)
        return _table(0 * self._runs, self._runs, series)

    def preventive(self) -> Table:
        """Each unit that is fitted is replaced preventively a limit later, if it lasts so long."""
        earlier = np.arange(self.cells) - self.period[:, None]
        series = np.take_along_axis(self._fitted, earlier.clip(0)[None], axis=2)
        series *= self._reaching[:, None] * (earlier >= 0)
        multiples = np.arange(self._runs.shape[1])
        levels = np.cumsum(self._runs * (multiples > 0), axis=1)
        return _table(levels, multiples * self._runs, series)

    def tails(self) -> Iterator[Table]:
        """The probabilities of at least 1, 2, … replacements.

        Each is kept only on the cells in which it rises to its final value, which is below 1 if a
        unit can outlast the lattice. Their number grows as the square root of the count.
        """
        processes, multiples = self.step.size, np.arange(self._runs.shape[1])
        series, first = constant(processes, 1), 0
        ending = self._cycle.moments[0].sum(axis=1, keepdims=True)
        for n in count(1):
            added = min(self._cycle.lags, self.cells - first - series.shape[2])
            later = ending ** (n - 1) * constant(processes, added)
            series = self._cycle.convolved(np.concatenate([series, later], axis=2))
            sizes = np.abs(series).max(axis=(0, 1))
            shortfalls = np.abs(series - ending**n * constant(processes, 1)).max(axis=(0, 1))
            start = int(np.argmax(sizes > NEGLIGIBLE))
            stop = np.flatnonzero(shortfalls > NEGLIGIBLE).max(initial=start) + 2
            series, first = series[..., start:stop], first + start
            reaching = self._reaching[:, None]
            levels = reaching**n * (multiples >= n)
            leads = n * reaching ** (n - 1) * (multiples == n - 1)
            yield _table(levels, leads, series - self._steps(levels, first, series.shape[2]), first)

    def _steps(self, levels: Array, first: int, cells: int) -> Array:
        """A step function as a series, on so many cells from the cell ``first`` on."""
        series = constant(self.step.size, cells)
        multiples = (first + np.arange(cells)) // self.period[:, None]
        series[0] = np.take_along_axis(levels, multiples, axis=1)
        return series

    @cached_property
    def _is_limited(self) -> Mask:
        return self.units.limit < self.horizon

    @cached_property
    def _reaching(self) -> Array:
        """q, discounted."""
        units = self.units
        limit = np.minimum(units.limit, 2 * self.horizon)
        alive = self.life.take(units.member).sf(limit) * np.exp(-units.alpha * limit)
        return np.where(limit == units.limit, alive, 0.0)

    @cached_property
    def _runs(self) -> Array:
        """The discounted probabilities that 0, 1, 2, … units in a row reach the limit."""
        return self._reaching[:, None] ** np.arange(self.cells // self.period.min() + 2)

    @cached_property
    def _failing(self) -> Kernel:
        return Kernel(self.moments)

    @cached_property
    def _cycle(self) -> Kernel:
        limited = np.flatnonzero((self.period < self.cells) & (self._reaching > 0))
        if not limited.size:
            return self._failing
        missing = max(self.period[limited].max() + 1 - self.moments.shape[2], 0)
        moments = np.pad(self.moments, [(0, 0), (0, 0), (0, missing)])
        # The limit is a point mass at the start of a cell, where the polynomials are 1, −1, 1, …
        signs = (-1) ** np.arange(MOMENTS)[:, None]
        moments[:, limited, self.period[limited]] += signs * self._reaching[limited]
        return Kernel(moments)

    @cached_property
    def _after_runs(self) -> Array:
        """The probability of a first failure, after any number of preventive replacements."""
        return self._failing.convolved(self._steps(np.cumsum(self._runs, axis=1), 0, self.cells))

    @cached_property
    def _fitted(self) -> Array:
        """The continuous part of V: the units that are fitted at the first failure or later."""
        return self._cycle.renewals(self._after_runs)


def _table(levels: Array, leads: Array, series: Array, first: int = 0) -> Table:
    """``series`` is the continuous part from the cell ``first`` on. Before that it is 0."""
    cells = np.zeros((series.shape[1], series.shape[2] + 1, TERMS))
    cells[:, 1:] = series.transpose(1, 2, 0)
    return Table(levels, leads, cells, first - 1)
