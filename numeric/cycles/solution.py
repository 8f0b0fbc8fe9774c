"""What ``solve`` returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from symrenew.symbolic.expressions.errors import unknown_name

from ..inputs.errors import DomainError
from ..inputs.reading import Array
from ..lifetimes.assets import asset_names
from ..showing.plotting import BLUE, RED, as_typed, axes
from ..showing.results import Result, Table
from .problem import Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROWS = 12
MEASURES = {
    "cost_rate": "cost per unit time",
    "present_value": "present value",
    "availability": "availability",
}


@dataclass(frozen=True, repr=False, eq=False)
class Solution(Result):
    """The best decisions, and the criterion there. For a fleet, the numbers are arrays."""

    criterion: str
    decisions: dict[str, Any]
    """By name, with an int for one asset's integer. inf means "never"."""
    value: Any
    """For a decision of 0 or inf, the limit."""
    error: Any
    """A bound on the error of the value."""
    ties: tuple[dict[str, Any], ...]
    """For one asset, up to ten other choices whose values are the same within their errors."""
    _problem: Problem = field(kw_only=True)
    _near: dict[str, float] = field(kw_only=True)
    """The decisions, with a number that is as good in the place of 0 or inf."""

    def table(self) -> Table:
        if np.ndim(self.value):
            return self._fleet_table()
        rows = [[*choice.values(), self.value] for choice in (self.decisions, *self.ties)]
        notes = [f"These {len(rows)} choices tie, to within {self.error:.1g}."] * bool(self.ties)
        never = (name for name, place in self.decisions.items() if place == np.inf)
        notes += [f"{name} = inf means never: no finite {name} does better." for name in never]
        columns = [*self.decisions, MEASURES[self.criterion]]
        return Table("Optimum", columns, rows, " ".join(notes), digits=8)

    def plot(self, ax: Any = None, decision: Any = None) -> Any:
        """The criterion against one decision, by default the first. Others stay at their best.

        For a fleet, each asset's optimum.
        """
        name = next(iter(self.decisions)) if decision is None else str(decision)
        if name not in self.decisions:
            raise DomainError(unknown_name("decision", name, self.decisions))
        best, is_integer = self.decisions[name], name in self._problem.form.integers
        if np.ndim(best):
            return self._plot_fleet(axes(ax, as_typed(name), MEASURES[self.criterion]), name)
        with np.errstate(all="ignore"):
            x = self._span(name)
            y = self._along(name, x)
        ax = axes(ax, as_typed(name), MEASURES[self.criterion])
        others = ", ".join(f"{n} = {v:.6g}" for n, v in self.decisions.items() if n != name)
        label = as_typed(f"at {others}") if others else None
        ax.plot(x, y, color=BLUE, marker="." if is_integer and x.size < 80 else "", label=label)
        if best == np.inf:
            ax.axhline(self.value, color=RED, linestyle="--", linewidth=1, label="optimum: never")
        else:
            same = (tie for tie in self.ties if tie | {name: best} == self.decisions)
            places = [best, *(tie[name] for tie in same if tie[name] < np.inf)]
            label = "optimum, " + " and ".join(f"{place:.6g}" for place in places)
            ax.plot(places, [self.value] * len(places), "o", color=RED, markersize=4, label=label)
        # A cost grows without limit towards 0, and would flatten the rest.
        sign = self._problem.form.sign
        excess = sign * (y[np.isfinite(y)] - self.value)
        if excess.size and (room := min(1.1 * excess.max(), 2 * np.quantile(excess, 0.8))) > 0:
            ax.set_ylim(sorted([self.value - sign * 0.08 * room, self.value + sign * room]))
        ax.locator_params(axis="x", integer=is_integer)
        ax.legend(frameon=False)
        return ax

    def _fleet_table(self) -> Table:
        shown = [np.ravel(own)[:_ROWS].tolist() for own in (*self.decisions.values(), self.value)]
        rows = [[*row] for row in zip(asset_names(self.value), *shown, strict=False)]
        count = np.size(self.value)
        notes = [f"The first {_ROWS} of {count:,} assets."] * (count > _ROWS)
        notes += ["inf means never."] * any(np.inf in column for column in shown[:-1])
        columns = ["asset", *self.decisions, MEASURES[self.criterion]]
        return Table("Optimum", columns, rows, " ".join(notes), digits=8)

    def _plot_fleet(self, ax: "Axes", name: str) -> "Axes":
        places, values = np.ravel(self.decisions[name]), np.ravel(self.value)
        is_finite = np.isfinite(places)
        label = f"optimum of each asset ({np.sum(~is_finite):,} at inf)"
        ax.plot(places[is_finite], values[is_finite], ".", color=BLUE, label=label)
        ax.legend(frameon=False)
        return ax

    def _along(self, name: str, x: Array) -> Array:
        """The criterion as one decision varies, and NaN where it has no value."""
        value, error = self._problem.along(name, x, self._near)
        return np.where(error <= 1e-3 * abs(value), value, np.nan)

    def _span(self, name: str) -> Array:
        axis, best = self._problem.axis(name, self._near), self.decisions[name]
        lower, upper = axis.lower.item(), axis.upper.item()
        reach = 3 * ((best if lower < best < np.inf else axis.typical()) - min(lower, 0))
        end = min(lower + max(reach, 9 * axis.is_integer), upper)
        x = np.linspace(lower, end, 501 if self._problem.form.nesting < 2 else 101)
        return np.unique(np.rint(x)) if axis.is_integer else x[x != 0]
