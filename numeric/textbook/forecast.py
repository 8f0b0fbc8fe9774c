"""The replacements ahead of units in service: how many, what they cost, and the spares for them."""

import math
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..inputs.errors import DomainError
from ..inputs.reading import Array, number, numbers, within_limit
from ..lifetimes.residual import require_reached
from ..showing.plotting import BLUE, RED, axes
from ..showing.results import Result, Table
from . import stock
from .arrivals import dead_per_working
from .counting import Process, at_least, expected, require_feasible
from .fleet import MOST_LAWS, Fleet, alike, general_fleet
from .policy import Policy
from .timelines import in_total, over_time

MOST_ENTRIES = 10_000_000
"""Assets × times."""
MOST_CHANCES = 50_000_000
"""Assets × times × counts, for the spares."""
MOST_SPARES = 200
"""Expected for one asset."""
HIGHEST_LEVEL = 1 - 1e-9
_ROWS = 12


def forecast(lifetime: Any, times: Any, age_limit: Any = np.inf, age: Any = 0) -> "Forecast":
    """The replacements up to and including each of ``times``, for a unit that has this ``age`` now.

    Each unit is replaced by a new one when it fails or reaches ``age_limit``; an overdue one at
    once. ``age_limit``, ``age`` and the law's parameters broadcast over a fleet, and the times
    make a further, last axis. The relative error is at most 1e-6.
    """
    if isinstance(age_limit, Policy):
        raise DomainError("age_limit must be an age: from age replacement, pass policy.age")
    fleet = general_fleet(lifetime, age_limit=age_limit, age=age)
    moments = numbers("times", times, "nonnegative")
    if moments.ndim > 1:
        raise DomainError(f"times must be a number or a list, but has the shape {moments.shape}")
    assets = math.prod(fleet.shape)
    within_limit("the number of assets times that of times", assets * moments.size, MOST_ENTRIES)
    counts = _expected(fleet, np.arange(assets), np.zeros(assets), moments.ravel())
    failures, planned = (over_time(fleet, count.copy(), times) for count in counts)
    return Forecast(copy(times), failures, planned, _fleet=fleet, _counts=counts)


@dataclass(frozen=True, repr=False, eq=False)
class Forecast(Result):
    """Expected numbers by each time. For a fleet they have a row for each asset."""

    times: Any
    failures: Any
    planned: Any
    _fleet: Fleet = field(kw_only=True)
    _counts: Array = field(kw_only=True)

    def cost(self, cp: Any, cf: Any, alpha: Any = 0) -> Any:
        """Each asset's expected cost by each time; with ``alpha`` > 0, its present value."""
        places, asked = self._fleet.beside(cp=cp, cf=cf, alpha=alpha)
        assets, (cp, cf, alpha) = places.ravel(), (value.ravel() for value in asked.values)
        within_limit("the number of costs", assets.size * self._times.size, MOST_ENTRIES)
        if alpha.any():
            failures, planned = _expected(self._fleet, assets, alpha, self._times)
        else:
            failures, planned = self._counts[:, assets]
        return over_time(asked, cp[:, None] * planned + cf[:, None] * failures, self.times)

    def spares(self, level: Any, *, pooled: bool = True) -> Any:
        """The least stock that covers all replacements by each time, with the chance ``level``.

        A fleet draws on one stock, unless ``pooled`` is false: then each asset has its own.
        """
        level = number("level", level, "positive")
        if level > HIGHEST_LEVEL:
            raise DomainError(f"level must be a chance of at most 1 - 1e-9, but is {level}")
        if not self._counts.size:
            needed = np.zeros(self._counts.shape[1:], int)
        else:
            needed = stock.least_stock(self._pool if pooled else self._chances, level)
        if pooled:
            return in_total(self._fleet, needed.sum(axis=0), self.times)
        return over_time(self._fleet, needed, self.times)

    def table(self) -> Table:
        failures, planned = self._counts.sum(axis=1)
        shown = np.unique(
            np.linspace(0, self._times.size - 1, min(_ROWS, self._times.size)).round()
        )
        rows = np.c_[self._times, failures, planned, failures + planned][shown.astype(int)]
        notes = [f"In all, for {self._counts.shape[1]:,} assets."] * bool(self._fleet.shape)
        notes += [f"{shown.size} of {self._times.size:,} times."] * (shown.size < self._times.size)
        columns = ["by the time", "failures", "planned", "in all"]
        return Table("Expected replacements", columns, rows.tolist(), " ".join(notes))

    def plot(self, ax: Any = None) -> Any:
        """The expected numbers against time; for a fleet, their totals."""
        ax = axes(ax, "time", "expected number so far")
        order, marker = np.argsort(self._times), "." if self._times.size < 50 else ""
        failures, planned = self._counts.sum(axis=1)[:, order]
        ax.plot(self._times[order], planned, color=BLUE, marker=marker, label="planned")
        ax.plot(self._times[order], failures, "--", color=RED, marker=marker, label="failures")
        ax.legend(frameon=False)
        return ax

    @cached_property
    def _times(self) -> Array:
        return numbers("times", self.times).ravel()

    @cached_property
    def _chances(self) -> Array:
        """Of each number of units used, for each asset and time."""
        fleet, (_, assets, times) = self._fleet, self._counts.shape
        most = self._counts.sum(axis=0).max()
        within_limit("the number of spares that one asset is expected to use", most, MOST_SPARES)
        size = assets * times * (most + 8 * math.sqrt(most) + 8)
        within_limit("the number of assets × times × possible counts", size, MOST_CHANCES)
        parts, places = [], []
        for some, process, ages, unit in _groups(fleet, np.arange(assets), np.zeros(assets)):
            chances = stock.from_tails(at_least(process, ages, self._times / unit))
            parts.append(
                stock.with_dead_arrivals(chances, fleet.dead, ages == 0) if fleet.dead else chances
            )
            places.append(some)
        return stock.stacked(parts)[:, np.argsort(np.concatenate(places))]

    @cached_property
    def _pool(self) -> Array:
        return stock.pooled(self._chances)


def _expected(fleet: Fleet, assets: Any, alpha: Array, times: Array) -> Array:
    """Failures and planned replacements, with a row for each of these assets."""
    groups, counts = list(_groups(fleet, assets, alpha)), np.empty((2, assets.size, times.size))
    for _, process, ages, unit in groups:
        require_feasible(process, ages, times / unit)
    for some, process, ages, unit in groups:
        failures, planned = expected(process, ages, times / unit)
        fitted = failures + planned + (ages == 0)[:, None]
        counts[:, some] = failures + dead_per_working(fleet.dead) * fitted, planned
    return counts


def _groups(fleet: Fleet, assets: Any, alpha: Array) -> Iterator[tuple[Any, Process, Array, float]]:
    """The entries that share a process, with their ages in its unit of time, and that unit."""
    limit, age = fleet.values
    require_reached(fleet.law, np.where(age < limit, age, 0.0) + np.zeros(fleet.shape))
    limits, ages = fleet.flat(limit)[assets], fleet.flat(age)[assets]
    family = fleet.law.family
    units = fleet.flat(family.scale if family and fleet.law.shape else 1.0)[assets]
    kinds = np.unique(np.c_[fleet.law_keys()[assets], units, limits, alpha], axis=0)
    within_limit("the number of different laws, age limits and rates", len(kinds), MOST_LAWS)
    for chosen, law, _ in fleet.by_law(MOST_LAWS):
        own = np.flatnonzero(chosen.ravel()[assets])
        for some, (unit, end, rate) in alike(units[own], limits[own], alpha[own]):
            yield own[some], Process(law, end / unit, rate * unit), ages[own[some]] / unit, unit
