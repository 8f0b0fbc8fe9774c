"""The replacements ahead of units in service: how many, what they cost, and the spares for them."""

import math
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..calculus.estimates import Index
from ..inputs.errors import DomainError
from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array, number, numbers, within_limit
from ..inputs.types import LifetimeLike, Numbers
from ..showing.frames import axes_like, frame_of
from ..showing.plotting import axes, legend, line
from ..showing.results import PREVIEW_ROWS, Result, Table
from .arrivals import dead_per_working
from .budget import Budget
from .counting import Process, at_least, distinct, expected, require_feasible
from .fleet import Fleet, general_fleet
from .policy import Policy
from .stock import Bounds, bounds_of
from .timelines import in_total, of_asset, over_time

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

MOST_ENTRIES = 10_000_000
"""Assets × times."""
MOST_PROCESSES = 1_000_000
"""Different distributions, age limits and discount rates."""
MOST_PROBABILITIES = 100_000_000
"""Assets × times × counts, for the spares."""
MOST_SPARES = 10_000
"""Expected for one asset."""
LOWEST_LEVEL, HIGHEST_LEVEL = 1e-9, 1 - 1e-9
_TOLERANCES = (2e-7, 1e-8, 1e-10)
"""Of each asset's probabilities. The later ones serve where the errors leave a stock in doubt."""


@with_default_errstate
def forecast(
    lifetime: LifetimeLike, times: ArrayLike, age_limit: ArrayLike = np.inf, age: ArrayLike = 0
) -> "Forecast":
    """The expected replacements of units in service, up to and including each of ``times``.

    Each unit is replaced by a new one when it fails or reaches ``age_limit``.

    Parameters
    ----------
    lifetime : distribution or fitted model
        The life of a new unit. Its parameters may be arrays, with an entry for each asset.
    times : float or 1-D array_like
        The times from now at which the replacements are counted.
    age_limit : array_like, default inf
        The age of preventive replacement. An older unit is replaced at the time 0.
    age : array_like, default 0
        The age of the unit in service. It broadcasts against ``age_limit`` and the parameters.

    Returns
    -------
    Forecast
        The expected counts, with a relative error of at most 1e-6. It also gives their cost and
        the spares that they need.

    Examples
    --------
    >>> from scipy import stats
    >>> ahead = forecast(stats.weibull_min(2.5, scale=1000), 2200, age_limit=500, age=300)
    >>> round(ahead.failures, 4), round(ahead.planned, 4), ahead.spares(0.95)
    (0.7844, 4.2495, 5)
    """
    if isinstance(age_limit, Policy):
        raise DomainError("age_limit must be an age: from age replacement, pass policy.age")
    fleet = general_fleet(lifetime, age_limit=age_limit, age=age)
    moments = numbers("times", times, "nonnegative")
    if moments.ndim > 1:
        raise DomainError(f"times must be a number or a list, but has the shape {moments.shape}")
    assets = math.prod(fleet.shape)
    within_limit("the number of assets times that of times", assets * moments.size, MOST_ENTRIES)
    times, moments = deepcopy(times), moments.flatten()
    counts = _expected(fleet, np.arange(assets), np.zeros(assets), moments)
    failures, planned = (over_time(fleet, count.copy(), times) for count in counts)
    return Forecast(times, failures, planned, _fleet=fleet, _times=moments, _counts=counts)


@dataclass(frozen=True, repr=False, eq=False)
class Forecast(Result):
    """The replacements ahead of units in service, as ``forecast`` returns them.

    Attributes
    ----------
    times : float or array
        The times, as they were given.
    failures, planned : float or array
        The expected numbers of corrective and of preventive replacements by each time. The times
        make a last axis, after those of the fleet.
    """

    times: ArrayLike
    failures: Numbers
    planned: Numbers
    _fleet: Fleet = field(kw_only=True)
    _times: Array = field(kw_only=True)
    _counts: Array = field(kw_only=True)

    def cost(self, cp: ArrayLike, cf: ArrayLike, alpha: ArrayLike = 0) -> Numbers:
        """Each asset's expected cost by each time.

        Parameters
        ----------
        cp, cf : array_like
            The costs of a preventive and of a corrective replacement.
        alpha : array_like, default 0
            The continuous discount rate. Like the costs, it broadcasts over the fleet.

        Returns
        -------
        float or array
            The expected cost, or with ``alpha`` > 0 its present value.

        Examples
        --------
        >>> from scipy import stats
        >>> forecast(stats.expon(scale=10), [10, 30]).cost(cp=1, cf=5).round(4)
        array([ 5., 15.])
        """
        asked, (failures, planned) = self._costs(cp, cf, alpha)
        return over_time(asked, planned + failures, self.times)

    def budget(self, cp: ArrayLike, cf: ArrayLike, alpha: ArrayLike = 0) -> Budget:
        """The whole fleet's failures, preventive replacements and cost in each period.

        Parameters
        ----------
        cp, cf : array_like
            The costs of a preventive and of a corrective replacement, for all assets or for each.
        alpha : array_like, default 0
            The continuous discount rate.

        Returns
        -------
        Budget
            A period ends at each of the forecast's times.

        Examples
        --------
        >>> from scipy import stats
        >>> forecast(stats.expon(scale=10), [10, 30]).budget(cp=1, cf=5).cost.round(4)
        array([ 5., 10.])
        """
        asked, costs = self._costs(cp, cf, alpha)
        if math.prod(asked.shape) != self._assets.size:
            raise DomainError("a budget takes one cp, cf and alpha for each asset of the forecast")
        totals = self._per_period(np.r_[self._counts.sum(axis=1), costs.sum(axis=1)])
        failures, planned, failure_cost, planned_cost = totals[:, self._order]
        times, rates = self._times[self._order], np.unique(asked.values[2])
        return Budget(times, failures, planned, failure_cost, planned_cost, rates)

    def spares(self, level: float, *, pooled: bool = True) -> Numbers:
        """The least stock that covers all replacements by each time, preventive ones included.

        Parameters
        ----------
        level : float
            The probability with which the stock must suffice, from 1e-9 to 1 - 1e-9.
        pooled : bool, default True
            Whether the fleet draws on one stock. Otherwise each asset has its own.

        Returns
        -------
        int or array of int
            A stock for each time, and unless ``pooled`` for each asset.

        Examples
        --------
        >>> from scipy import stats
        >>> ahead = forecast(stats.expon(scale=10), 10, age=[0, 5])
        >>> ahead.spares(0.95), ahead.spares(0.95, pooled=False)
        (5, array([3, 3]))
        """
        level = number("level", level, "positive")
        if not LOWEST_LEVEL <= level <= HIGHEST_LEVEL:
            raise DomainError(f"level must be a probability from 1e-9 to 1 - 1e-9, but is {level}")
        needed, enough = (self._pool if pooled else self._demand).stocks(level)
        # A level that even the last tolerance cannot tell from a probability counts as met.
        for tolerance in _TOLERANCES[1:]:
            if not (is_open := needed != enough).any():
                break
            rows, columns = np.flatnonzero(is_open.any(axis=1)), np.flatnonzero(is_open.any(axis=0))
            demand = self._bounds(self._assets if pooled else rows, columns, tolerance)
            entries = np.ix_(rows, columns)
            needed[entries], enough[entries] = (demand.pooled() if pooled else demand).stocks(level)
        if pooled:
            return in_total(self._fleet, needed.sum(axis=0), self.times)
        return over_time(self._fleet, needed, self.times)

    def table(self) -> Table:
        """Return a row for each time. For a fleet, it holds the totals."""
        return self._table(self._times.size)

    def to_frame(self) -> "pandas.DataFrame":
        """Return a row for each asset and time: the numbers so far, and in the period up to it."""
        names = ["failures", "preventive", "failures in the period", "preventive in the period"]
        counts = np.r_[self._counts, self._per_period(self._counts)]
        shaped = counts.reshape(4, *self._fleet.shape, self._times.size)
        assets = axes_like(self._fleet.labelled(np.zeros(self._fleet.shape)))
        return frame_of(
            dict(zip(names, shaped, strict=True)), [*assets, ("time", self._times.tolist())]
        )

    def plot(self, ax: "Axes | None" = None, **style: object) -> "Axes":
        """Draw the expected numbers against time. For a fleet, they are the totals.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, a new figure is made.
        **style
            Keywords of Matplotlib's ``plot``, for both curves.
        """
        ax = axes(ax, "time", "expected number so far")
        order, marker = np.argsort(self._times), "." if self._times.size < 50 else ""
        times, (failures, planned) = self._times[order], self._counts.sum(axis=1)[:, order]
        line(ax, times, planned, style, marker=marker, label="preventive replacements")
        line(ax, times, failures, style, marker=marker, linestyle="--", label="failures")
        return legend(ax)

    def _preview(self) -> Table:
        return self._table(min(PREVIEW_ROWS, self._times.size))

    def _table(self, count: int) -> Table:
        failures, planned = self._counts.sum(axis=1)
        shown = np.linspace(0, self._times.size - 1, count).round().astype(int)
        rows = np.c_[self._times, failures, planned, failures + planned][shown]
        notes = [f"In all, for {self._counts.shape[1]:,} assets."] * bool(self._fleet.shape)
        notes += [f"{count} of {self._times.size:,} times."] * (count < self._times.size)
        columns = ["by the time", "failures", "preventive", "in all"]
        return Table("Expected replacements", columns, rows.tolist(), " ".join(notes))

    def _costs(self, cp: ArrayLike, cf: ArrayLike, alpha: ArrayLike) -> tuple[Fleet, Array]:
        """Of the failures and of the preventive replacements, with a row for each entry asked."""
        places, asked = self._fleet.beside(cp=cp, cf=cf, alpha=alpha)
        assets, (cp, cf, alpha) = places.ravel(), (value.ravel() for value in asked.values)
        within_limit("the number of costs", assets.size * self._times.size, MOST_ENTRIES)
        counts = (
            _expected(self._fleet, assets, alpha, self._times)
            if alpha.any()
            else self._counts[:, assets]
        )
        return asked, np.array([cf, cp])[..., None] * counts

    def _per_period(self, totals: Array) -> Array:
        """From totals up to each time. Errors of computation must not make an entry negative."""
        steps = np.diff(totals[..., self._order], prepend=0).clip(0)
        return steps[..., np.argsort(self._order)]

    @cached_property
    def _order(self) -> Index:
        return np.argsort(self._times, kind="stable")

    @property
    def _assets(self) -> Index:
        return np.arange(self._counts.shape[1])

    @cached_property
    def _demand(self) -> Bounds:
        return self._bounds(self._assets, np.arange(self._times.size), _TOLERANCES[0])

    @cached_property
    def _pool(self) -> Bounds:
        return self._demand.pooled()

    def _bounds(self, assets: Index, columns: Index, tolerance: float) -> Bounds:
        """The number of units that these assets use by the times in these columns."""
        process = _process(self._fleet, assets, np.zeros(assets.size))
        used = self._counts.sum(axis=0)[np.ix_(assets, columns)]
        if (most := used.max(initial=0)) > MOST_SPARES:
            whose = process.whose(int(used.max(axis=1).argmax()))
            within_limit(f"the expected number of spares for one asset{whose}", most, MOST_SPARES)
        above = 8 * math.sqrt(most) + 8
        size = used.size * (min(most, above) + above)
        within_limit("the number of assets × times × possible counts", size, MOST_PROBABILITIES)
        blocks = at_least(process, self._times[columns], int(most + above), tolerance)
        return bounds_of(blocks, columns.size, self._fleet.dead, process.age == 0)


def _expected(fleet: Fleet, assets: Index, alpha: Array, times: Array) -> Array:
    """Failures and preventive replacements, with a row for each of these assets."""
    process = _process(fleet, assets, alpha)
    kinds, _ = distinct(process.member, process.limit, alpha)
    what = "the number of different distributions, age limits and discount rates"
    within_limit(what, kinds.size, MOST_PROCESSES)
    require_feasible(process, times)
    failures, planned = expected(process, times)
    fitted = failures + planned + (process.age == 0)[:, None]
    return np.array([failures + dead_per_working(fleet.dead) * fitted, planned])


def _process(fleet: Fleet, assets: Index, alpha: Array) -> Process:
    life, members = fleet.life, np.arange(math.prod(fleet.life.shape))
    if family := life.family:  # equal distributions get one member, and so share their tables
        parameters = (np.broadcast_to(p, life.shape).ravel() for p in (family.shape, family.scale))
        heads, ranks = distinct(*parameters)
        members = heads[ranks]
    limit, age = (fleet.flat(value)[assets] for value in fleet.values)
    member = np.broadcast_to(members.reshape(life.shape), fleet.shape).ravel()[assets]
    return Process(life, member, limit, alpha, age, lambda place: of_asset(fleet, assets[place]))
