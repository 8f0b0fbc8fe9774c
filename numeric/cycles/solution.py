"""What ``solve`` returns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from symrenew.symbolic.expressions.errors import unknown_name

from ..inputs.errors import DomainError
from ..inputs.reading import Array
from ..showing.plotting import BLUE, RED, as_typed, axes
from ..showing.results import Result, Table
from .objective import Objective

MEASURES = {
    "cost_rate": "cost per unit time",
    "present_value": "present value",
    "availability": "availability",
}


@dataclass(frozen=True, repr=False, eq=False)
class Solution(Result):
    """The best decisions, and the criterion there."""

    criterion: str
    decisions: dict[str, Any]
    """By name, with an int for a whole number. inf means "never"."""
    value: float
    """For a decision of 0 or inf, the limit."""
    error: float
    """A bound on the error of the value."""
    ties: tuple[dict[str, Any], ...]
    """Up to ten other choices whose values are the same within their errors."""
    _objective: Objective = field(kw_only=True)
    _near: dict[str, float] = field(kw_only=True)
    """The decisions, with a number that is as good in the place of 0 or inf."""

    def table(self) -> Table:
        rows = [[*choice.values(), self.value] for choice in (self.decisions, *self.ties)]
        notes = [f"These {len(rows)} choices tie, to within {self.error:.1g}."] * bool(self.ties)
        never = (name for name, place in self.decisions.items() if place == np.inf)
        notes += [f"{name} = inf means never: no finite {name} does better." for name in never]
        columns = [*self.decisions, MEASURES[self.criterion]]
        return Table("Optimum", columns, rows, " ".join(notes), digits=8)

    def plot(self, ax: Any = None, decision: Any = None) -> Any:
        """The criterion against one decision, by default the first. Others stay at their best."""
        name = next(iter(self.decisions)) if decision is None else str(decision)
        if name not in self.decisions:
            raise DomainError(unknown_name("decision", name, self.decisions))
        best, is_whole = self.decisions[name], name in self._objective.form.wholes
        with np.errstate(all="ignore"):
            x = self._span(name)
            y = self._along(name, x)
        ax = axes(ax, as_typed(name), MEASURES[self.criterion])
        others = ", ".join(f"{n} = {v:.6g}" for n, v in self.decisions.items() if n != name)
        label = as_typed(f"at {others}") if others else None
        ax.plot(x, y, color=BLUE, marker="." if is_whole and x.size < 80 else "", label=label)
        if best == np.inf:
            ax.axhline(self.value, color=RED, linestyle="--", linewidth=1, label="optimum: never")
        else:
            same = (tie for tie in self.ties if tie | {name: best} == self.decisions)
            places = [best, *(tie[name] for tie in same if tie[name] < np.inf)]
            label = "optimum, " + " and ".join(f"{place:.6g}" for place in places)
            ax.plot(places, [self.value] * len(places), "o", color=RED, markersize=4, label=label)
        # A cost grows without limit towards 0, and would flatten the rest.
        sign = self._objective.form.sign
        excess = sign * (y[np.isfinite(y)] - self.value)
        if excess.size and (room := min(1.1 * excess.max(), 2 * np.quantile(excess, 0.8))) > 0:
            ax.set_ylim(sorted([self.value - sign * 0.08 * room, self.value + sign * room]))
        ax.locator_params(axis="x", integer=is_whole)
        ax.legend(frameon=False)
        return ax

    def _along(self, name: str, x: Array) -> Array:
        """The criterion as one decision varies, and NaN where it has no value."""
        points = {own: np.full(x.size, near) for own, near in self._near.items()} | {name: x}
        value, error = self._objective.at(points)
        is_shown = self._objective.allows(points) & (error <= 1e-3 * abs(value))
        return np.where(is_shown & np.isfinite(value), self._objective.form.sign * value, np.nan)

    def _span(self, name: str) -> Array:
        order = self._objective.form.decisions
        earlier = {own: np.array([self._near[own]]) for own in order[: order.index(name)]}
        axis, best = self._objective.axis(name, earlier), self.decisions[name]
        lower, upper = axis.lower.item(), axis.upper.item()
        reach = 3 * ((best if lower < best < np.inf else axis.typical()) - min(lower, 0))
        end = min(lower + max(reach, 9 * axis.is_whole), upper)
        x = np.linspace(lower, end, 501 if self._objective.form.nesting < 2 else 101)
        return np.unique(np.rint(x)) if axis.is_whole else x[x != 0]
