"""The replacements ahead of units in service: how many, what they cost, and the spares for them."""

import math
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..inputs.errors import DomainError
from ..inputs.reading import Array, number, numbers, within_limit
from ..showing.plotting import BLUE, RED, axes
from ..showing.results import Result, Table
from . import stock
from .arrivals import dead_per_working
from .counting import Process, at_least, distinct, expected, require_feasible
from .counting.process import Indices
from .fleet import Fleet, general_fleet
from .policy import Policy
from .timelines import in_total, over_time

MOST_ENTRIES = 10_000_000
"""Assets × times."""
MOST_PROCESSES = 1_000_000
"""Different distributions, age limits and discount rates."""
MOST_PROBABILITIES = 100_000_000
"""Assets × times × counts, for the spares."""
MOST_SPARES = 10_000
"""Expected for one asset."""
HIGHEST_LEVEL = 1 - 1e-9
_ROWS = 12


def forecast(lifetime: Any, times: Any, age_limit: Any = np.inf, age: Any = 0) -> "Forecast":
    """The replacements up to and including each of ``times``, for a unit that has this ``age`` now.

    Each unit is replaced by a new one when it fails or reaches ``age_limit``; an overdue one at
    once. ``age_limit``, ``age`` and the distribution's parameters broadcast over a fleet, and
    the times make a further, last axis. The relative error is at most 1e-6.
    """
    if isinstance(age_limit, Policy):
        raise DomainError("age_limit must be an age: from age replacement, pass policy.age")
    fleet = general_fleet(lifetime, age_limit=age_limit, age=age)
    moments = numbers("times", times, "nonnegative")
    if moments.ndim > 1:
        raise DomainError(f"times must be a number or a list, but has the shape {moments.shape}")
    assets = math.prod(fleet.shape)
    within_limit("the number of assets times that of times", assets * moments.size, MOST_ENTRIES)
    # The cost and the spares are computed later, when the caller may have changed its arrays.
    fleet = replace(fleet, values=[value.copy() for value in fleet.values])
    times, moments = deepcopy(times), moments.flatten()
    counts = _expected(fleet, np.arange(assets), np.zeros(assets), moments)
    failures, planned = (over_time(fleet, count.copy(), times) for count in counts)
    return Forecast(times, failures, planned, _fleet=fleet, _times=moments, _counts=counts)


@dataclass(frozen=True, repr=False, eq=False)
class Forecast(Result):
    """Expected numbers by each time. For a fleet they have a row for each asset."""

    times: Any
    failures: Any
    planned: Any
    _fleet: Fleet = field(kw_only=True)
    _times: Array = field(kw_only=True)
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
        """The least stock that covers all replacements by each time, with probability ``level``.

        A fleet draws on one stock, unless ``pooled`` is false: then each asset has its own.
        """
        level = number("level", level, "positive")
        if level > HIGHEST_LEVEL:
            raise DomainError(f"level must be a probability of at most 1 - 1e-9, but is {level}")
        needed = stock.least_stock(self._pool if pooled else self._demand, level)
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
    def _demand(self) -> stock.Demand:
        fleet, used = self._fleet, self._counts.sum(axis=0)
        most = used.max(initial=0)
        within_limit("the number of spares that one asset is expected to use", most, MOST_SPARES)
        above = 8 * math.sqrt(most) + 8
        size = used.size * (min(most, above) + above)
        within_limit("the number of assets × times × possible counts", size, MOST_PROBABILITIES)
        process, ages = _process(fleet, np.arange(len(used)), np.zeros(len(used)))
        blocks = (
            (assets, times, stock.from_tails(tails, fleet.dead, ages[assets] == 0))
            for assets, times, tails in at_least(process, ages, self._times, int(most + above))
        )
        return stock.assembled(used.shape, blocks)

    @cached_property
    def _pool(self) -> stock.Demand:
        return stock.pooled(self._demand)


def _expected(fleet: Fleet, assets: Indices, alpha: Array, times: Array) -> Array:
    """Failures and preventive replacements, with a row for each of these assets."""
    process, ages = _process(fleet, assets, alpha)
    kinds, _ = distinct(process.member, process.limit, alpha)
    what = "the number of different distributions, age limits and discount rates"
    within_limit(what, kinds.size, MOST_PROCESSES)
    require_feasible(process, ages, times)
    failures, planned = expected(process, ages, times)
    fitted = failures + planned + (ages == 0)[:, None]
    return np.array([failures + dead_per_working(fleet.dead) * fitted, planned])


def _process(fleet: Fleet, assets: Indices, alpha: Array) -> tuple[Process, Array]:
    """The process of these assets, and their ages."""
    law, members = fleet.law, np.arange(math.prod(fleet.law.shape))
    if family := law.family:  # equal distributions get one member, and so share their tables
        parameters = (np.broadcast_to(p, law.shape).ravel() for p in (family.shape, family.scale))
        heads, ranks = distinct(*parameters)
        members = heads[ranks]
    limit, age, member = (
        fleet.flat(v)[assets] for v in (*fleet.values, members.reshape(law.shape))
    )
    return Process(law, limit, alpha, member), age
