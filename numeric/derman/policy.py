"""What the solvers' results share: the categories, the least cost, the table and the figure."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..inputs.labels import Single, with_labels
from ..inputs.reading import Array, numbers, require, scalar_or_array
from ..inputs.types import Labelled, Numbers
from ..showing import plotting
from ..showing.results import Table, ThresholdRule
from .model import Stock

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PREVIEW_ROWS = 24


@dataclass(frozen=True, repr=False)
class SpareRule(ThresholdRule):
    """Which category to fit, by the time left. An action is an index into ``costs``."""

    costs: tuple[float, ...]
    rates: tuple[float, ...]
    alpha: float
    labels: tuple[str, ...] | None = field(default=None, kw_only=True, compare=False)

    @overload
    def value(self, t: float) -> float: ...

    @overload
    def value(self, t: ArrayLike) -> Numbers: ...

    def value(self, t: ArrayLike) -> Numbers:
        """Return the least expected cost V(t), starting with no spare fitted.

        Parameters
        ----------
        t : array_like
            The time left. For a result of ``solve_dp`` it is at most the horizon.

        Returns
        -------
        float or array
            The cost, with the shape and the labels of ``t``.

        Examples
        --------
        >>> from symrenew.numeric import derman
        >>> derman.solve([1, 2], [5, 2]).value([0.2, 3]).round(4)
        array([ 2.    , 13.5493])
        """
        numbers("t", t)  # the action is defined for an infinite time left, but the cost is not
        return self._at(t, lambda left: np.where(left > 0, self._least_costs(left), 0.0))

    def action(self, t: ArrayLike) -> "int | NDArray[np.int_] | Labelled":
        """Return the category to fit. At a threshold, it is that of the interval below.

        Parameters
        ----------
        t : array_like
            The time left. For a result of ``solve_dp`` it is at most the horizon.

        Returns
        -------
        int or array
            The index of the category, with the shape and the labels of ``t``.

        Examples
        --------
        >>> from symrenew.numeric import derman
        >>> derman.solve([1, 2], [5, 2]).action([0.2, 3])
        array([0, 1])
        """
        return self._at(t, super().action)

    def _least_costs(self, left: Array) -> Array:
        raise NotImplementedError

    def _read_times(self, t: ArrayLike) -> Array:
        return numbers("t", t, "nonnegative", infinite=True)

    def _at(self, t: ArrayLike, function: Callable[[Array], ArrayLike]) -> Any:
        """A function of the time left, with the labels of ``t``."""
        self._read_times(t)  # while the labels are there to name a bad entry

        def evaluate(times: ArrayLike) -> object:
            return scalar_or_array(function(np.asarray(times, float)))

        return with_labels(evaluate, [Single("t")], [t])

    def _name(self, category: int) -> str:
        return self.labels[category] if self.labels else f"category {category}"

    def _table(self, title: str, notes: Sequence[str], end: float) -> Table:
        heading, lives = self._lifetime_column()
        named = [self.labels] if self.labels else []
        rows: list[Sequence[str | float]] = [
            [low, high, k, *(labels[k] for labels in named), self.costs[k], lives[k]]
            for low, high, k in self.intervals(end)
        ]
        if self.alpha:
            title += f", at the discount rate {self.alpha:g}"
        columns = ["time left above", "up to", "fit category", *["label"] * len(named)]
        return Table(title, [*columns, "cost", heading], rows, "\n".join(notes))

    def _lifetime_column(self) -> tuple[str, Sequence[float]]:
        return "failure rate", self.rates

    def _preview(self) -> Table:
        return without_middle_rows(self.table())

    def _plot(self, ax: "Axes | None", end: float, from_dp: bool, **style: object) -> "Axes":
        """The cost against the time left. On empty axes, the intervals are shaded too."""
        cost = "discounted cost" if self.alpha else "cost"
        ax = plotting.axes(ax, "time left, $t$", f"least expected {cost}, $V(t)$")
        is_first = not ax.has_data()
        # Shades follow the order of use, since the categories' indexes may be far apart.
        used = list(dict.fromkeys(k for _, _, k in self.intervals(end)))
        if is_first and len(used) <= len(plotting.FILLS):
            shown = [used.index(k) for _, _, k in self.intervals(end)]
            ranked = ThresholdRule(self.thresholds[: len(shown) - 1], tuple(shown))
            plotting.shade_actions(ax, ranked, end, lambda rank: f"fit {self._name(used[rank])}")
        plotting.plot_value(ax, self.value, end, from_dp, **style)
        ax.set_xlim(0, max(end, 0 if is_first else ax.get_xlim()[1]))
        ax.set_ylim(0, 1.1 * ax.dataLim.ymax)
        return plotting.legend(ax)


@dataclass(frozen=True, repr=False)
class HorizonRule(SpareRule):
    """A dynamic program's policy, which holds for one stock and up to a horizon."""

    horizon: float
    stock: Stock
    rebate: bool
    error: float
    value_error: float

    def plot(self, ax: "Axes | None" = None, **style: object) -> "Axes":
        """Draw the least cost as circles, which can be laid over the line of ``Policy.plot``.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, a new figure is made. On empty axes each category's intervals are shaded.
        **style
            Keywords of Matplotlib's ``plot``.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return self._plot(ax, self.horizon, True, **style)

    def _read_times(self, t: ArrayLike) -> Array:
        left = numbers("t", t, "nonnegative")
        require("t", left, left <= self.horizon, f"at most the horizon {self.horizon:g}", t)
        return left

    def _table_with_errors(self, threshold_errors: Sequence[float], ties: Sequence[str]) -> Table:
        title = "Which spare to fit"
        if min(self.stock) < math.inf:
            title += f" from the stock {self.stock}"
        notes = [
            f"By dynamic programming: thresholds within {max(threshold_errors, default=0):.0e}"
            f", costs within a relative error of {self.value_error:.0e}.",
            *ties,
        ]
        if max(self.stock) < math.inf:
            notes.append("If the stock runs out, the system stops at no further cost.")
        return self._table(title + ", with the rebate" * self.rebate, notes, self.horizon)


def without_middle_rows(table: Table) -> Table:
    """The table, short enough for a screen."""
    hidden, half = len(table.rows) - _PREVIEW_ROWS, _PREVIEW_ROWS // 2
    if hidden <= 0:
        return table
    rows = [*table.rows[:half], [None] * len(table.columns), *table.rows[-half:]]
    gap = f"The gap stands for {hidden:,} more intervals: .table() has them all."
    return replace(table, rows=rows, note=f"{gap}\n{table.note}".strip())
