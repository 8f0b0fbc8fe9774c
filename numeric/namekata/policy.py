"""What the solvers return."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..inputs.errors import DomainError
from ..inputs.reading import Array, numbers, require, scalar_or_array, whole
from ..showing import plotting
from ..showing.results import Table, ThresholdRule
from ..showing.ties import Stretch, tie_notes
from .model import Costs


def action_name(units: int) -> str:
    return f"replace {units} unit" + "s" * (units > 1) if units else "leave it down"


@dataclass(frozen=True, repr=False)
class Policy(ThresholdRule):
    """The optimal rule with ``n`` units on hand. An action is the number of units to replace."""

    costs: Costs
    n: float
    smaller_stocks: tuple[ThresholdRule, ...]
    """The rules for 0 to n − 1 units on hand. With unlimited units there are none."""

    def rule(self, stock: Any) -> ThresholdRule:
        """The optimal rule once the units on hand have fallen to ``stock``."""
        if stock == self.n:
            return ThresholdRule(self.thresholds, self.actions)
        if self.n == math.inf:
            raise DomainError(f"this policy is for unlimited units: solve for n = {stock} instead")
        if whole("stock", stock) > self.n:
            raise DomainError(f"stock is {stock}, but this policy is for at most {self.n} units")
        return self.smaller_stocks[int(stock)]

    def value(self, t: Any) -> Any:
        """The least expected cost from a breakdown with a time ``t`` left."""
        raise NotImplementedError

    def _table(self, end: float, note: str) -> Table:
        units = "unlimited units" if self.n == math.inf else f"{self.n} unit" + "s" * (self.n != 1)
        rows = [(low, high, action_name(action)) for low, high, action in self.intervals(end)]
        columns = ["time left above", "up to", "at a breakdown"]
        return Table(f"Optimal policy with {units} on hand", columns, rows, note)

    def _plot(self, ax: Any, end: float, from_dp: bool) -> Any:
        """On axes that hold a policy already, only the value is added, over the same times."""
        ax = plotting.axes(ax, "time left $x$", "expected cost $V(x)$")
        if ax.has_data():
            end = min(end, ax.get_xlim()[1]) if from_dp else ax.get_xlim()[1]
        else:
            plotting.shade_actions(ax, self, end, action_name)
        plotting.plot_value(ax, self.value, end, from_dp)
        ax.set_ylim(0, 1.05 * ax.dataLim.y1)
        ax.legend(loc="lower right", fontsize="small")
        return ax


@dataclass(frozen=True, repr=False, eq=False)
class GridPolicy(Policy):
    """The dynamic program's policy, for times left up to ``horizon``."""

    horizon: float
    error: float
    """In units of time. Every true switch, of any stock, is this near to one of its thresholds or
    to the horizon."""
    threshold_errors: tuple[float, ...]
    """Covers the error of each of ``thresholds``. It is wide only where actions tie."""
    value_error: float
    """Covers the relative error of ``value``."""
    times: Array
    action_costs: Array
    """Row j holds, at ``times``, the cost of replacing j units now and acting optimally later."""
    ties: tuple[Stretch, ...] = ()
    """Where another action may be the best, farther than ``rtol`` from any threshold."""

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def value(self, t: Any) -> Any:
        left = self._within_horizon(t)
        rows = [np.interp(left, self.times, row) for row in self.action_costs]
        return scalar_or_array(np.min(rows, axis=0))

    def cost(self, t: Any, units: int) -> Any:
        """The expected cost of replacing ``units`` with a time ``t`` left, best or not."""
        most = len(self.action_costs) - 1
        if whole("units", units) > most:
            raise DomainError(f"units is {units}, but at most {most} can be replaced")
        row = self.action_costs[int(units)]
        return scalar_or_array(np.interp(self._within_horizon(t), self.times, row))

    def action(self, t: Any) -> Any:
        return super().action(self._within_horizon(t))

    def table(self) -> Table:
        worst = max(self.threshold_errors, default=0)
        note = f"By dynamic program. These thresholds are within {worst:.1e}."
        notes = [note if self.thresholds else "By dynamic program."]
        notes += tie_notes(self.ties, "this accuracy")
        if not self.ties and self.error > 100 * worst:
            notes.append(f"With fewer units on hand, a switch may be off by {self.error:.1e}.")
        return self._table(self.horizon, "\n".join(notes))

    def plot(self, ax: Any = None) -> Any:
        """The value function over its thresholds."""
        return self._plot(ax, self.horizon, from_dp=True)

    def _within_horizon(self, t: Any) -> Array:
        left = numbers("t", t, "nonnegative")
        require("t", left, left <= self.horizon, f"at most the horizon {self.horizon:g}")
        return left
