"""Age replacement up to a fixed end, after which nothing is paid or recovered.

With a new unit and the time t left, and a preventive replacement at the age T or none,

    V(t) = min over T of  ∫₀ᵀ (cf + V(t − x)) dF(x) + R(T) (cp + V(t − T)),

where none means T = t without the last term. V is marched out on a lattice, and taken as linear
between its points. The lattice is halved until two agree.
"""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..calculus.estimates import Index
from ..inputs.errors import ConvergenceError
from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array, require, within_limit
from ..inputs.types import LifetimeLike, Numbers
from ..lifetimes.assets import asset_names
from ..lifetimes.lifetime import Lifetime
from ..showing.fleets import first_assets_note
from ..showing.frames import axes_like, frame_of
from ..showing.plotting import axes, legend, line
from ..showing.results import PREVIEW_ROWS, Result, Table
from .age import age_replacement
from .fleet import Fleet, alike, fleet_of
from .timelines import of_asset

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

MOST_PROBLEMS = 1000
MOST_SPANS = 500
"""In the horizon. A span is the lesser of the lifetime's interquartile range and its best age."""
MOST_QUESTIONS = 100_000
TOLERANCE, _LOOSEST = 1e-6, 1e-3
_MOST_POINTS, _MOST_TERMS = 2**18, 2e9


@with_default_errstate
def finite_horizon(
    lifetime: LifetimeLike, cp: ArrayLike, cf: ArrayLike, horizon: ArrayLike
) -> "HorizonPolicy":
    """The best age limits from a new unit up to a fixed end, with no discounting or salvage value.

    Parameters
    ----------
    lifetime : distribution or fitted model
        The life of a new unit, which must have a density. Its parameters may be arrays.
    cp, cf : array_like
        The costs of a preventive and of a corrective replacement.
    horizon : array_like
        The time to the end. It broadcasts against the costs and the parameters.

    Returns
    -------
    HorizonPolicy
        The least expected cost, and a new unit's age limit as a function of the time left.

    Examples
    --------
    >>> from scipy import stats
    >>> plan = finite_horizon(stats.weibull_min(2.5, scale=1000), cp=1, cf=5, horizon=1200)
    >>> round(plan.cost, 3), round(plan.age)
    (3.327, 420)
    """
    fleet = fleet_of(lifetime, cp=cp, cf=cf, horizon=horizon)
    cp, cf, horizon = map(fleet.flat, fleet.values)
    problems: list[tuple[Lifetime, float, float, float]] = []
    kinds = len(np.unique(np.c_[fleet.distribution_keys(), cf / cp], axis=0))
    what = "the number of different distributions and ratios of the costs"
    within_limit(what, kinds, MOST_PROBLEMS)
    endless = age_replacement(fleet.lives(np.arange(cp.size)), cp, cf).age
    spans = np.minimum(fleet.flat(fleet.life.ppf(0.75) - fleet.life.ppf(0.25)), endless)
    if (lengths := horizon / spans).max(initial=0) > MOST_SPANS:
        what = "the horizon, in best ages or in interquartile ranges"
        within_limit(f"{what}{of_asset(fleet, int(lengths.argmax()))},", lengths.max(), MOST_SPANS)
    units, which = np.ones(cp.size), np.zeros(cp.size, int)
    for chosen, life, unit in fleet.by_distribution(MOST_PROBLEMS):
        own = np.flatnonzero(chosen)
        units[own] = unit
        for some, (ratio,) in alike(cf[own] / cp[own]):
            first, longest = own[some[0]], np.max(horizon[own[some]] / units[own[some]])
            span = spans[first] / units[first]
            which[own[some]] = len(problems)
            problems.append((life, ratio, longest or span, span))
    solved = [_settled(*problem) for problem in problems]
    plans = _Plans(fleet, [march for march, _ in solved], which, units)
    error = max((error for _, error in solved), default=0.0)
    ends = fleet.labelled(horizon.reshape(fleet.shape))
    return HorizonPolicy(ends, *plans.at(ends), error, _plans=plans)


@dataclass(frozen=True, repr=False, eq=False)
class HorizonPolicy(Result):
    """A new unit's age limit by the time left, as ``finite_horizon`` returns it.

    Attributes
    ----------
    horizon : float or array
        The time to the end, for each asset.
    cost : float or array
        The expected cost up to the horizon, without the first unit's own price.
    age : float or array
        The first unit's age limit, and inf if it is best left to fail.
    error : float
        An estimate of the costs' error, relative to the cost of the longest horizon.
    """

    horizon: Numbers
    cost: Numbers
    age: Numbers
    error: float
    _plans: "_Plans" = field(kw_only=True)

    def age_limit(self, t: ArrayLike) -> Numbers:
        """The best age limit for a unit that is fitted with the time ``t`` left.

        Parameters
        ----------
        t : array_like
            The time left, at most the horizon. It broadcasts over the fleet.

        Returns
        -------
        float or array
            The age limit, and inf if the unit is best left to fail.

        Examples
        --------
        >>> from scipy import stats
        >>> plan = finite_horizon(stats.weibull_min(2.5, scale=1000), 1, 5, 1200)
        >>> plan.age_limit([600, 700]).round()
        array([ inf, 370.])
        """
        return self._plans.at(t)[1]

    def value(self, t: ArrayLike) -> Numbers:
        """The least expected cost from a new unit with the time ``t`` left.

        Parameters
        ----------
        t : array_like
            The time left, at most the horizon. It broadcasts over the fleet.

        Returns
        -------
        float or array
            The cost, without that unit's own price.

        Examples
        --------
        >>> from scipy import stats
        >>> round(finite_horizon(stats.expon(scale=10), 1, 5, 30).value(20), 4)
        10.0
        """
        return self._plans.at(t)[0]

    def to_frame(self) -> "pandas.DataFrame":
        """Return a row for each asset, under its label."""
        columns = {"horizon": self.horizon, "first age limit": self.age, "expected cost": self.cost}
        return frame_of(columns, axes_like(self.cost))

    def table(self) -> Table:
        """Return a row for each asset."""
        return self._table(np.size(self.cost))

    def plot(self, ax: "Axes | None" = None, **style: object) -> "Axes":
        """Draw the age limit against the time left, or for a fleet each asset's first limit.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, a new figure is made.
        **style
            Keywords of Matplotlib's ``plot``, such as ``color`` and ``label``.
        """
        ax = axes(ax, "time left", "age limit for a new unit")
        times, limits = np.ravel(self.horizon), np.ravel(self.age)
        if not np.ndim(self.cost):
            times = np.linspace(0, self.horizon, 301)[1:]
            limits = np.ravel(self.age_limit(times))
        dots = {"linestyle": "", "marker": ".", "markersize": 3}
        colour = line(ax, times, limits, style, label="optimal limit", **dots).get_color()
        if (never := times[limits == np.inf]).size:
            top = {"transform": ax.get_xaxis_transform(), "clip_on": False, "marker": "^"}
            line(ax, never, np.ones(never.size), top, color=colour, label="no limit (inf)", **dots)
        ax.set(xlim=0, ylim=0)
        return legend(ax)

    def _preview(self) -> Table:
        return self._table(PREVIEW_ROWS)

    def _table(self, count: int) -> Table:
        shown = np.c_[tuple(np.ravel(v)[:count] for v in (self.horizon, self.age, self.cost))]
        notes = [f"The relative error of the costs is about {self.error:.1g}."]
        notes += ["A limit of inf means that the unit is run to failure."] * (np.inf in shown)
        notes += first_assets_note(count, np.size(self.cost))
        columns, rows = ["horizon", "first age limit", "expected cost"], shown.tolist()
        if np.ndim(self.cost):
            columns = ["asset", *columns]
            rows = [[name, *row] for name, row in zip(asset_names(self.cost), rows, strict=False)]
        return Table("Age replacement up to a horizon", columns, rows, " ".join(notes))


@dataclass(frozen=True, eq=False)
class _March:
    """V at the points of a lattice, in units of the preventive cost."""

    life: Lifetime
    ratio: float
    step: float
    values: Array
    oldest: float

    def at(self, t: float) -> tuple[float, float]:
        """V and the limit, by one more step of the equation: V has kinks between the points."""
        life, points = self.life, self.step * np.arange(self.values.size)
        ages = t - points[(points < t) & (points > t - self.oldest - self.step)]
        corners = [age for age in (life.lower, t) if age <= min(t, self.oldest + self.step)]
        ages = np.unique(np.r_[0, ages, corners])
        if ages.size < 2:
            return 0.0, np.inf
        ahead = np.interp(t - ages, points, self.values)
        masses, moments = _cell_moments(life, ages)
        masses = np.where(life.cdf(ages[1:]) < 0.5, masses, -np.diff(life.sf(ages)))
        failing = masses * (self.ratio + (ahead[:-1] + ahead[1:]) / 2) + moments * np.diff(ahead)
        stopping = life.sf(ages) * (1 + ahead)
        savings = np.cumsum(failing[::-1])[::-1] - stopping[:-1]
        savings[0] = 0
        best = int(savings.argmax())
        if not best:
            return failing.sum(), np.inf
        limit = ages[best]
        if 1 < best < savings.size - 1 and not np.any(ages[best - 1 : best + 2] == life.lower):
            before, here, after = savings[best - 1 : best + 2]
            limit += self.step * (after - before) / (2 * (2 * here - before - after))
        return failing[:best].sum() + stopping[best], limit


def _cell_moments(life: Lifetime, edges: Array) -> tuple[Array, Array]:
    """The probability of a failure in each cell, and its moment about the middle in widths.

    By parts and Simpson's rule, for a grid that is fine already.
    """
    failed, middles = life.cdf(edges), life.cdf((edges[:-1] + edges[1:]) / 2)
    masses = np.diff(failed)
    return masses, (masses - 2 * (middles - failed[:-1])) / 3


def _settled(life: Lifetime, ratio: float, horizon: float, span: float) -> tuple[_March, float]:
    oldest = min(float(life.isf(1e-13)), horizon)
    step = min(horizon / 500, span / 40)
    if step < life.lower < horizon:  # the end of a safe life is often the best limit
        step = float(life.lower) / math.ceil(life.lower / step)
    probes, rough, error = horizon * np.sqrt(np.linspace(1, 0, 9)[:-1]), None, np.inf
    while True:
        march = _marched(life, ratio, step, math.ceil(horizon / step) + 1, oldest)
        fine = np.array([march.at(t)[0] for t in probes])
        if rough is not None:
            error = np.abs(fine - rough).max() / (fine[0] or 1)
        rough, step = fine, step / 2
        is_last = horizon / step > _MOST_POINTS or horizon * oldest / step**2 > _MOST_TERMS
        if error <= TOLERANCE or (is_last and error <= _LOOSEST):
            return march, float(error)
        if is_last:
            raise ConvergenceError(f"the cost up to the horizon has settled only to {error:.1g}")


def _marched(life: Lifetime, ratio: float, step: float, size: int, oldest: float) -> _March:
    ages = step * np.arange(min(size, math.ceil(oldest / step)) + 1.0)
    masses, moments = _cell_moments(life, ages)
    near, far, alive = masses / 2 - moments, masses / 2 + moments, life.sf(ages[1:])
    # The cost of a limit at the end of each cell, as running sums over V at the ages before it.
    weights, last = far + np.r_[near[1:], 0], alive - np.r_[near[1:], 0]
    failures = ratio * np.cumsum(masses)
    fixed, backwards = failures + alive, np.zeros(size + 1)
    for point in range(1, size + 1):
        ahead = backwards[size - point + 1 :][: masses.size]
        cells = ahead.size
        sums = np.cumsum(weights[:cells] * ahead)
        preventive = (sums + last[:cells] * ahead + fixed[:cells]).min()
        corrective = sums[-1] + failures[cells - 1] + alive[cells - 1] * ahead[-1]
        backwards[size - point] = min(preventive, corrective) / (1 - near[0])
    return _March(life, ratio, step, backwards[::-1], oldest)


@dataclass(frozen=True, eq=False)
class _Plans:
    """For each asset, which march is its own, and in what unit of time."""

    fleet: Fleet
    marches: list[_March]
    which: Index
    units: Array

    def at(self, t: ArrayLike) -> tuple[Numbers, Numbers]:
        places, asked = self.fleet.beside(t=t)
        cp, _, horizon = (self.fleet.flat(value)[places] for value in self.fleet.values)
        left, units = asked.values[0], self.units[places]
        require("t", left, left <= horizon, "at most the horizon")
        questions = list(alike(self.which[places].ravel().astype(float), (left / units).ravel()))
        within_limit("the number of different times left", len(questions), MOST_QUESTIONS)
        found = np.empty((left.size, 2))
        for some, (march, time) in questions:
            found[some] = self.marches[int(march)].at(time)
        value, limit = found.T.reshape(2, *asked.shape)
        return asked.labelled(cp * value), asked.labelled(units * limit)
