"""Age replacement up to a fixed end, after which nothing is paid or recovered.

With a new unit and the time t left, and a planned replacement at the age T or none,

    V(t) = min over T of  ∫₀ᵀ (cf + V(t − x)) dF(x) + R(T) (cp + V(t − T)),

where none means T = t without the last term. V is marched out on a lattice, and taken as linear
between its points. The lattice is halved until two agree.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..inputs.errors import ConvergenceError
from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array, require, within_limit
from ..lifetimes.lifetime import Lifetime
from ..showing.plotting import BLUE, axes
from ..showing.results import Result, Table
from .age import age_replacement
from .counting.cells import on_grid
from .fleet import Fleet, alike, fleet_of

MOST_PROBLEMS = 1000
MOST_SPANS = 500
"""In the horizon. A span is the lesser of the law's interquartile range and its best age."""
MOST_QUESTIONS = 100_000
TOLERANCE, _LOOSEST = 1e-6, 1e-3
_MOST_POINTS, _MOST_TERMS = 2**18, 2e9
_ROWS = 12


@with_default_errstate
def finite_horizon(lifetime: Any, cp: Any, cf: Any, horizon: Any) -> "HorizonPolicy":
    """The least expected cost from a new unit up to ``horizon``, and the age limits that give it.

    The costs, the horizon and the law's parameters broadcast over a fleet.
    """
    fleet = fleet_of(lifetime, cp=cp, cf=cf, horizon=horizon)
    cp, cf, horizon = map(fleet.flat, fleet.values)
    problems: list[tuple[Lifetime, float, float, float]] = []
    kinds = len(np.unique(np.c_[fleet.law_keys(), cf / cp], axis=0))
    within_limit("the number of different laws and ratios of the costs", kinds, MOST_PROBLEMS)
    units, which = np.ones(cp.size), np.zeros(cp.size, int)
    for chosen, law, unit in fleet.by_law(MOST_PROBLEMS):
        own = np.flatnonzero(chosen)
        units[own], spread = unit, np.ptp(law.ppf([0.25, 0.75]))
        for some, (ratio,) in alike(cf[own] / cp[own]):
            longest = np.max((horizon / units)[own[some]])
            span = min(spread, age_replacement(law, 1, ratio).age)
            what = "the horizon, in best ages or in interquartile ranges,"
            within_limit(what, longest / span, MOST_SPANS)
            which[own[some]] = len(problems)
            problems.append((law, ratio, longest or span, span))
    solved = [_settled(*problem) for problem in problems]
    plans = _Plans(fleet, [march for march, _ in solved], which, units)
    error = max((error for _, error in solved), default=0.0)
    ends = fleet.labelled(horizon.reshape(fleet.shape))
    return HorizonPolicy(ends, *plans.at(ends), error, _plans=plans)


@dataclass(frozen=True, repr=False, eq=False)
class HorizonPolicy(Result):
    """A new unit's age limit, by the time left. For a fleet, the numbers are arrays."""

    horizon: Any
    cost: Any
    """The expected cost up to the horizon, without the first unit's own price."""
    age: Any
    """The first unit's limit, and inf if it is best left to fail."""
    error: float
    """An estimate of the costs' error, as a share of the cost of the longest horizon."""
    _plans: "_Plans" = field(kw_only=True)

    def age_limit(self, t: Any) -> Any:
        """For a unit that is fitted with the time ``t`` left; inf if it is best left to fail."""
        return self._plans.at(t)[1]

    def value(self, t: Any) -> Any:
        """The least expected cost from a new unit with the time ``t`` left."""
        return self._plans.at(t)[0]

    def table(self) -> Table:
        rows = np.c_[tuple(np.ravel(v)[:_ROWS] for v in (self.horizon, self.age, self.cost))]
        notes = [f"The costs are good to about {self.error:.1g}, as a share."]
        notes += ["A limit of inf: the unit is left to fail."] * bool(np.isinf(rows).any())
        notes += [f"The first {_ROWS} of {np.size(self.cost):,} assets."] * (
            np.size(self.cost) > _ROWS
        )
        columns = ["horizon", "first age limit", "expected cost"]
        return Table("Age replacement up to a horizon", columns, rows.tolist(), " ".join(notes))

    def plot(self, ax: Any = None) -> Any:
        """The age limit against the time left; for a fleet, each asset's first limit."""
        ax = axes(ax, "time left", "age limit for a new unit")
        times, limits = np.ravel(self.horizon), np.ravel(self.age)
        if not np.ndim(self.cost):
            times = np.linspace(0, self.horizon, 301)[1:]
            limits = self.age_limit(times)
        ax.plot(times, limits, ".", color=BLUE, markersize=3, label="best limit")
        if (is_left := limits == np.inf).any():
            style = {"color": "0.6", "markersize": 3, "clip_on": False}
            ax.plot(times[is_left], 0 * times[is_left], "s", label="left to fail", **style)
        ax.set(xlim=0, ylim=0)
        ax.legend(frameon=False, loc="lower right")
        return ax


@dataclass(frozen=True, eq=False)
class _March:
    """V at the points of a lattice, in planned replacements."""

    law: Lifetime
    ratio: float
    step: float
    values: Array
    oldest: float

    def at(self, t: float) -> tuple[float, float]:
        """V and the limit, by one more step of the equation: V has kinks between the points."""
        law, points = self.law, self.step * np.arange(self.values.size)
        ages = t - points[(points < t) & (points > t - self.oldest - self.step)]
        corners = [age for age in (law.lower, t) if age <= min(t, self.oldest + self.step)]
        ages = np.unique(np.r_[0, ages, corners])
        if ages.size < 2:
            return 0.0, np.inf
        ahead = np.interp(t - ages, points, self.values)
        chances, leans = on_grid(law.cdf, ages)
        chances = np.where(law.cdf(ages[1:]) < 0.5, chances, -np.diff(law.sf(ages)))
        failing = chances * (self.ratio + (ahead[:-1] + ahead[1:]) / 2) + leans * np.diff(ahead)
        stopping = law.sf(ages) * (1 + ahead)
        savings = np.cumsum(failing[::-1])[::-1] - stopping[:-1]
        savings[0] = 0
        best = int(savings.argmax())
        if not best:
            return failing.sum(), np.inf
        limit = ages[best]
        if 1 < best < savings.size - 1 and not np.any(ages[best - 1 : best + 2] == law.lower):
            before, here, after = savings[best - 1 : best + 2]
            limit += self.step * (after - before) / (2 * (2 * here - before - after))
        return failing[:best].sum() + stopping[best], limit


def _settled(law: Lifetime, ratio: float, horizon: float, span: float) -> tuple[_March, float]:
    oldest = min(float(law.isf(1e-13)), horizon)
    step = min(horizon / 500, span / 40)
    if step < law.lower < horizon:  # the end of a safe life is often the best limit
        step = law.lower / math.ceil(law.lower / step)
    probes, rough, error = horizon * np.sqrt(np.linspace(1, 0, 9)[:-1]), None, np.inf
    while True:
        march = _marched(law, ratio, step, math.ceil(horizon / step) + 1, oldest)
        fine = np.array([march.at(t)[0] for t in probes])
        if rough is not None:
            error = np.abs(fine - rough).max() / (fine[0] or 1)
        rough, step = fine, step / 2
        is_last = horizon / step > _MOST_POINTS or horizon * oldest / step**2 > _MOST_TERMS
        if error <= TOLERANCE or (is_last and error <= _LOOSEST):
            return march, float(error)
        if is_last:
            raise ConvergenceError(f"the cost up to the horizon has settled only to {error:.1g}")


def _marched(law: Lifetime, ratio: float, step: float, size: int, oldest: float) -> _March:
    ages: Any = step * np.arange(min(size, math.ceil(oldest / step)) + 1)
    chances, leans = on_grid(law.cdf, ages)
    near, far, alive = chances / 2 - leans, chances / 2 + leans, law.sf(ages[1:])
    # The cost of a limit at the end of each cell, as running sums over V at the ages before it.
    weights, last = far + np.r_[near[1:], 0], alive - np.r_[near[1:], 0]
    failures = ratio * np.cumsum(chances)
    fixed, backwards = failures + alive, np.zeros(size + 1)
    for point in range(1, size + 1):
        ahead = backwards[size - point + 1 :][: chances.size]
        cells = ahead.size
        sums = np.cumsum(weights[:cells] * ahead)
        planned = (sums + last[:cells] * ahead + fixed[:cells]).min()
        unplanned = sums[-1] + failures[cells - 1] + alive[cells - 1] * ahead[-1]
        backwards[size - point] = min(planned, unplanned) / (1 - near[0])
    return _March(law, ratio, step, backwards[::-1], oldest)


@dataclass(frozen=True, eq=False)
class _Plans:
    """For each asset, which march is its own, and in what unit of time."""

    fleet: Fleet
    marches: list[_March]
    which: Any
    units: Array

    def at(self, t: Any) -> tuple[Any, Any]:
        places, asked = self.fleet.beside(t=t)
        cp, _, horizon = (self.fleet.flat(value)[places] for value in self.fleet.values)
        left, units = asked.values[0], self.units[places]
        require("t", left, left <= horizon, "at most the horizon")
        questions = list(alike(self.which[places].ravel(), (left / units).ravel()))
        within_limit("the number of different times left", len(questions), MOST_QUESTIONS)
        found = np.empty((left.size, 2))
        for some, (march, time) in questions:
            found[some] = self.marches[int(march)].at(time)
        value, limit = found.T.reshape(2, *asked.shape)
        return asked.labelled(cp * value), asked.labelled(units * limit)
