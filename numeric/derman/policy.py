"""What the results of the solvers share: the categories, the table and the figure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..inputs.reading import Array, numbers, require
from ..showing import plotting
from ..showing.results import Table, ThresholdRule

_MOST_ROWS = 24

Column = tuple[str, Any] | None
"""A heading, and an entry for each category."""


@dataclass(frozen=True, repr=False)
class SpareRule(ThresholdRule):
    """Which category to fit, by the time left. Actions are indexes into ``costs`` and ``rates``."""

    costs: tuple[float, ...]
    rates: tuple[float, ...]
    alpha: float

    def value(self, t: Any) -> Any:
        raise NotImplementedError

    def _up_to(self, horizon: float, t: Any) -> Array:
        left = numbers("t", t, "nonnegative")
        require("t", left, left <= horizon, f"at most the horizon {horizon:g}")
        return left

    def _table(self, title: str, notes: Sequence[str], end: float, lives: Column = None) -> Table:
        heading, entries = lives or ("rate", self.rates)
        rows: list[list[Any]] = [
            [low, high, k, self.costs[k], entries[k]] for low, high, k in self.intervals(end)
        ]
        if (hidden := len(rows) - _MOST_ROWS) > 0:
            rows[_MOST_ROWS // 2 : -_MOST_ROWS // 2] = [[None] * 5]
            notes = [f"The gap stands for {hidden:,} more of the intervals.", *notes]
        if self.alpha:
            title += f", discounted at the rate {self.alpha:g}"
        columns = ["time left above", "up to", "fit category", "cost", heading]
        return Table(title, columns, rows, "\n".join(notes))

    def _plot(self, ax: Any, end: float, from_dp: bool) -> Any:
        """The cost against the time left. On empty axes, the intervals are shaded too."""
        ax = plotting.axes(ax, "time left, $t$", "least expected cost, $V(t)$")
        is_first = not ax.has_data()
        # Shades follow the order of use, since the categories' numbers may be far apart.
        used = list(dict.fromkeys(k for _, _, k in self.intervals(end)))
        if is_first and len(used) <= len(plotting.FILLS):
            shown = [used.index(k) for _, _, k in self.intervals(end)]
            ranked = ThresholdRule(self.thresholds[: len(shown) - 1], tuple(shown))
            plotting.shade_actions(ax, ranked, end, lambda rank: f"fit category {used[rank]}")
        plotting.plot_value(ax, self.value, end, from_dp)
        if is_first:
            ax.set(xlim=(0, end), ylim=(0, 1.1 * self.value(end)))
        ax.legend(loc="lower right", fontsize="small")
        return ax


def stock_table(policy: Any, ties: Sequence[str], lives: Column = None) -> Table:
    """The table of a dynamic program's result."""
    title = "Which spare to fit"
    if min(policy.stock) < math.inf:
        title += f" from the stock {policy.stock}"
    notes = [
        f"By dynamic programming: thresholds within {max(policy.threshold_errors, default=0):.0e}"
        f", costs within {policy.value_error:.0e} of their size.",
        *ties,
    ]
    if max(policy.stock) < math.inf:
        notes.append("If the stock runs out, the system stops at no further cost.")
    title += ", with the rebate" * policy.rebate
    return policy._table(title, notes, policy.horizon, lives)
