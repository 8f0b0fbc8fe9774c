"""Unequal inspection intervals for a hidden failure, by Barlow, Hunter and Proschan's recursion.

The first time fixes all the others. For a log-concave density, a first time that is too early leads
to a negative interval, and one that is too late to intervals that grow without bound.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..calculus.estimates import Mask
from ..inputs.errors import DomainError
from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array, number, within_limit
from ..inputs.types import LifetimeLike
from ..lifetimes.lifetime import Lifetime, as_lifetime
from ..showing.plotting import axes, line
from ..showing.results import PREVIEW_ROWS, Result, Table
from .formulas import inspection_interval

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_INSPECTIONS = 5000
LAST_SURVIVAL = 1e-12
"""The list of times ends once the survival probability is below this."""
_SECTIONS = np.linspace(0, 1, 65)
_FORGOTTEN = 40
"""After so much more cumulative hazard, rounding has outgrown any error in the first time."""
_AGREEMENT = 1e-9
"""The relative difference that is allowed between two schedules that enclose the optimum."""
_LEVELS = np.geomspace(1e-9, 40, 2000)


@dataclass(frozen=True, repr=False, eq=False)
class InspectionSchedule(Result):
    """The optimal inspection times, as ``inspection_schedule`` returns them.

    Attributes
    ----------
    times : array
        The ages at which to inspect, up to the first that the unit survives with a probability
        below 1e-12.
    cost : float
        The expected cost of the inspections and of the undetected time, up to detection.
    """

    times: Array
    cost: float

    def table(self) -> Table:
        """Return a row for each inspection."""
        return self._table(self.times.size)

    def plot(self, ax: "Axes | None" = None, **style: object) -> "Axes":
        """Draw each interval against the age at which it ends.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, a new figure is made.
        **style
            Keywords of Matplotlib's ``plot``, such as ``color`` and ``label``.
        """
        ax = axes(ax, "age at inspection", "time since the last inspection")
        line(ax, self.times, np.diff(self.times, prepend=0), style, marker=".")
        ax.update_datalim([(0, 0)])
        return ax

    def _preview(self) -> Table:
        return self._table(PREVIEW_ROWS)

    def _table(self, count: int) -> Table:
        pairs = zip(self.times[:count], np.diff(self.times, prepend=0), strict=False)
        rows = [[k, float(time), float(gap)] for k, (time, gap) in enumerate(pairs, start=1)]
        note = f"The expected cost up to detection is {self.cost:.7g}."
        note += f" These are the first {count} of {self.times.size:,} times." * (
            count < self.times.size
        )
        return Table("Inspection schedule", ["inspection", "age", "interval"], rows, note)


@with_default_errstate
def inspection_schedule(lifetime: LifetimeLike, ci: float, cd: float) -> InspectionSchedule:
    """The inspection times that minimise the expected cost up to the detection of a hidden failure.

    Parameters
    ----------
    lifetime : distribution or fitted model
        The time to failure of one unit. Its density must be log-concave, as a Weibull or gamma
        density is from the shape 1 on.
    ci : float
        The cost of an inspection.
    cd : float
        The cost per unit time of an undetected failure.

    Returns
    -------
    InspectionSchedule
        With ``.times`` and ``.cost``.

    Examples
    --------
    >>> from scipy import stats
    >>> best = inspection_schedule(stats.weibull_min(2.5, scale=1000), ci=1, cd=0.1)
    >>> best.times[:3].round(3), round(best.cost, 5)
    (array([408.206, 570.497, 699.317]), 11.69129)
    """
    life, ci, cd = as_lifetime(lifetime), number("ci", ci, "positive"), number("cd", cd, "positive")
    with np.errstate(all="ignore"):
        _require_a_log_concave_density(life)
        # The usual approximation: inspections come at the rate √(cd·h/(2·ci)).
        ages = life.isf(np.exp(-_LEVELS[_LEVELS < -np.log(LAST_SURVIVAL)]))
        count = np.nansum(np.sqrt(cd * life.hazard(ages[:-1]) / (2 * ci)) * np.diff(ages))
        within_limit("the number of inspections", count, MOST_INSPECTIONS)
        times = np.zeros(1)
        while life.sf(times[-1]) > LAST_SURVIVAL:
            times = np.r_[times, _continued(life, ci, cd, times[-1])]
    times = times[: np.argmax(life.sf(times) <= LAST_SURVIVAL) + 1]
    alive = life.sf(times[:-1])
    cost = ci * alive.sum() + cd * (alive @ np.diff(times) - life.mean())
    return InspectionSchedule(times[1:], float(cost))


def _continued(life: Lifetime, ci: float, cd: float, start: float) -> Array:
    """The times after ``start``, as far as the recursion keeps its digits."""
    ends = np.array(
        [max(start, life.lower), life.upper if life.upper < np.inf else life.isf(1e-200)]
    )
    while ends[1] - ends[0] > 4 * np.spacing(ends[1]):
        tried = ends[0] + (ends[1] - ends[0]) * _SECTIONS
        is_late = np.r_[False, _followed(life, ci, cd, start, tried[1:-1])[0], True]
        ends = tried[is_late.argmax() - 1 :][:2]
    early, late = _followed(life, ci, cd, start, ends)[1].T
    late = np.minimum(late, life.upper)
    agree = abs(late - early) <= _AGREEMENT * (late - life.lower) + 8 * np.spacing(late)
    return late[: max(np.argmin(np.r_[agree, False]), 1)]


def _followed(
    life: Lifetime, ci: float, cd: float, start: float, first: Array
) -> tuple[Mask, Array]:
    """For each first time, whether it is too late. With it come the times, down the columns."""
    path, is_late, rows = [first], np.zeros(first.size, bool), np.arange(first.size)
    now, spent = first, np.full(first.size, life.cumulative_hazard(start))
    last, horizon = first - start, life.cumulative_hazard(first) + _FORGOTTEN
    while rows.size:
        # The probability and the density are both relative to the survival, which may underflow.
        before, spent = spent, life.cumulative_hazard(now)
        odds, rate = np.expm1(spent - before), life.hazard(now)
        is_known = (odds > 0) & (odds < 1e200) & (rate > 0) & (rate < np.inf)
        gaps = np.where(odds < 1e200, -1.0, np.inf)
        gaps[is_known] = inspection_interval(odds[is_known], rate[is_known], ci, cd)
        is_over = spent > horizon[rows]  # the optimal intervals never grow
        is_late[rows] = (now + gaps >= life.upper) | (is_over & (gaps > last))
        path.append(np.full(first.size, np.nan))
        path[-1][rows] = now = now + gaps
        going = (gaps > 0) & ~is_late[rows] & ~is_over
        rows, now, spent, last = rows[going], now[going], spent[going], gaps[going]
    return is_late, np.array(path)


def _require_a_log_concave_density(life: Lifetime) -> None:
    advice = "so the recursion need not give the optimum: use optimal_inspection_period"
    if not np.isfinite(life.mean()):
        raise DomainError(f"lifetime has no finite mean and no log-concave density, {advice}")
    ages = np.r_[
        life.ppf(-np.expm1(-_LEVELS[_LEVELS < 1])), life.isf(np.exp(-_LEVELS[_LEVELS >= 1]))
    ]
    ages = np.unique(np.r_[ages, np.linspace(ages[0], ages[-1], ages.size)])
    ages = ages[(ages - life.lower > 1e-7 * ages) & (life.upper - ages > 1e-7 * ages)]
    heights = np.log(life.pdf(ages))
    for step in (1, 16, 256):
        (x0, x1, x2), (y0, y1, y2) = (
            (own[: -2 * step], own[step:-step], own[2 * step :]) for own in (ages, heights)
        )
        sags = ~(y1 >= y0 + (y2 - y0) * (x1 - x0) / (x2 - x0) - 1e-7)
        if sags.any():
            raise DomainError(
                f"lifetime has no log-concave density near the age {x1[sags][0]:.6g}, {advice}"
            )
