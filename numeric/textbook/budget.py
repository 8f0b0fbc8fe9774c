"""A forecast for each period, with its cost."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..inputs.reading import Array
from ..showing.fleets import discounting_note
from ..showing.frames import frame_of
from ..showing.plotting import axes, legend
from ..showing.results import Result, Table

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Budget(Result):
    """The replacements of a whole fleet in each period, as ``Forecast.budget`` returns them.

    A period ends at each time of the forecast, and includes that time. The first begins at 0, and
    so holds the units that are overdue.

    Attributes
    ----------
    times : array
        The ends of the periods, in ascending order.
    failures, planned : array
        The expected numbers of corrective and of preventive replacements in each period.
    failure_cost, planned_cost : array
        Their expected costs, or with a discount rate, their present values.
    alpha : array
        The discount rates.
    """

    times: Array
    failures: Array
    planned: Array
    failure_cost: Array
    planned_cost: Array
    alpha: Array

    @property
    def cost(self) -> Array:
        """The expected cost of each period."""
        return self.failure_cost + self.planned_cost

    def table(self) -> Table:
        """Return a row for each period."""
        rows = np.column_stack([self.times, *self._columns.values()]).tolist()
        notes = [f"In all: {self.cost.sum():.7g}.", *discounting_note(self.alpha)]
        return Table("Budget", ["up to the time", *self._columns], rows, " ".join(notes))

    def to_frame(self) -> "pandas.DataFrame":
        """Return a row for each period, under the time at which it ends."""
        return frame_of(self._columns, [("time", self.times.tolist())])

    def plot(self, ax: "Axes | None" = None, **style: object) -> "Axes":
        """Draw the cost of each period as a bar at its end, split by the kind of replacement.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, a new figure is made.
        **style
            Keywords of Matplotlib's ``bar``.
        """
        ax = axes(ax, "end of the period", f"{self._measure} in the period")
        gaps = np.diff(np.unique(np.append(0, self.times)))
        bars = {"width": 0.8 * gaps.min() if gaps.size else 0.8, **style}
        ax.bar(self.times, self.failure_cost, **{"label": "failures", **bars})  # type: ignore[arg-type]
        above = {"label": "preventive replacements", "bottom": self.failure_cost, **bars}
        ax.bar(self.times, self.planned_cost, **above)  # type: ignore[arg-type]
        return legend(ax)

    @property
    def _measure(self) -> str:
        return "present value" if self.alpha.any() else "cost"

    @property
    def _columns(self) -> dict[str, Array]:
        return {"failures": self.failures, "preventive": self.planned, self._measure: self.cost}
