"""The result of both solvers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..calculus.estimates import Mask
from ..calculus.sublevels import sublevel_range
from ..inputs.errors import DomainError
from ..inputs.labels import Single, with_labels
from ..inputs.reading import Array, number, numbers, scalar_or_array
from ..inputs.types import Labelled
from ..showing.decisions import SHARE, Interval, equivalent_annual, read_share, shade
from ..showing.plotting import DP_MARKERS, axes, legend, line
from ..showing.results import Result, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

TIE = 1e-13
"""Choices whose costs differ by less than this share are tied, and the tie goes to replacing."""
NEGLIGIBLE_SAVING = 1e-7
"""A saving below this share of the cost does not show in the printed digits."""

Cost = TypeVar("Cost", float, Array)


class Prices(NamedTuple):
    """The discount rate, the cost of a replacement, and the extra cost of a failure."""

    alpha: float
    C: float
    K: float

    @property
    def interest(self) -> float:
        """The interest on the cost of a replacement, per unit of time."""
        return self.alpha * self.C

    def cost(self, running: Cost) -> Cost:
        """The discounted total U from the rate αU. For α = 0, the cost rate is unchanged."""
        return running / (self.alpha or 1.0)


def read_prices(alpha: object, C: object, K: object) -> Prices:
    return Prices(
        number("alpha", alpha, "nonnegative"),
        number("C", C, "positive"),
        number("K", K, "nonnegative"),
    )


class Curves(Protocol):
    """What a result computes when it is plotted."""

    def cost_curve(self) -> tuple[Array, Array]:
        """Control limits, and their costs."""

    def risk_curve(self) -> tuple[Array, Array]:
        """Damages, and the expected cost of failure per unit of time at each."""


@dataclass(frozen=True, repr=False)
class ControlLimit(Result):
    """The result of ``solve`` or ``solve_dp``: replace at failure, or at a limit on the damage.

    Attributes
    ----------
    threshold : float
        The control limit ξ: replace preventively once the damage reaches it. If it is best to run
        to failure, this equals ``failure_level``.
    cost : float
        The expected discounted cost, starting with a new system. For α = 0, it is the long-run cost
        per unit of time.
    failure_level : float
        The damage from which failure is certain, or inf if there is none.
    prices : named tuple
        The arguments ``alpha``, ``C`` and ``K``. ``simulate`` takes its defaults from it.
    saves_nothing : bool
        Whether running to failure costs the same, to about 7 digits. That can be so for a finite
        limit too, if the system hardly ever survives to reach it.
    threshold_error, cost_error : float or None
        From ``solve_dp``: the absolute errors of ``threshold`` and ``cost``.

    Examples
    --------
    >>> from symrenew.numeric import zuckerman
    >>> policy = zuckerman.solve_dp(rate=2, damage=1, survival=12, alpha=0.1, C=3, K=5)
    >>> policy.threshold, policy.runs_to_failure
    (11.0, False)
    """

    threshold: float
    cost: float
    failure_level: float
    prices: Prices
    curves: Curves = field(compare=False)
    saves_nothing: bool
    threshold_error: float | None = None
    cost_error: float | None = None

    @property
    def error(self) -> float:
        """The larger of ``threshold_error`` and ``cost_error``, or 0 for a result of ``solve``."""
        return max(self.threshold_error or 0.0, self.cost_error or 0.0)

    @property
    def runs_to_failure(self) -> bool:
        """Whether the policy never replaces preventively."""
        return self.threshold >= self.failure_level

    def replaces(self, damage: ArrayLike) -> "bool | Mask | Labelled":
        """Return whether to replace a system that has this damage.

        Parameters
        ----------
        damage : array_like
            The accumulated damage.

        Returns
        -------
        bool or array
            With the shape and the labels of ``damage``.

        Examples
        --------
        >>> from symrenew.numeric import zuckerman
        >>> zuckerman.solve_dp(2, 1, 12, alpha=0.1, C=3, K=5).replaces([10, 11])
        array([False,  True])
        """
        numbers("damage", damage, "nonnegative")  # while the labels are there to name a bad entry

        def has_reached(damages: ArrayLike) -> object:
            return scalar_or_array(np.asarray(damages, float) >= self.threshold)

        return with_labels(has_reached, [Single("damage")], [damage])

    @property
    def equivalent_annual_cost(self) -> float:
        """The constant cost per unit of time that has the same present value."""
        return float(equivalent_annual(self.cost, self.prices.alpha))

    def near_optimal(self, share: float = SHARE) -> Interval:
        """Return the range of control limits around the optimum that cost little more.

        Parameters
        ----------
        share : float, default 0.01
            How much more they may cost, as a share of the least cost.

        Returns
        -------
        Interval
        """
        if (cost := getattr(self.curves, "cost", None)) is None:
            raise DomainError("near_optimal needs a result of zuckerman.solve, not of solve_dp")
        best, level = np.array([[self.threshold], [self.cost * (1 + read_share(share))]], float)
        ends = np.ones(1), np.array([self.failure_level])
        return Interval(
            *(
                end.item()
                for end in sublevel_range(lambda _, x: cost(x), best, best, level, ends, 1)
            )
        )

    def table(self) -> Table:
        """Return the control limit and its cost, with their errors if they are from a DP."""
        rule = f"Replace at failure, or once the damage reaches {self.threshold:.7g}."
        rows: list[list[str | float]] = [
            ["control limit", self.threshold],
            [self._cost_name, self.cost],
        ]
        if self.cost_error is not None:
            for row, error in zip(rows, (self.threshold_error, self.cost_error), strict=True):
                row.append(float(f"{error:.1e}"))
        notes = [f"The discount rate is {self.prices.alpha:g}."] if self.prices.alpha else []
        if self.saves_nothing:
            notes.append("Preventive replacement saves nothing over running to failure.")
        columns = ["", "value", "error"][: len(rows[0])]
        title = "Run to failure." if self.runs_to_failure else rule
        return Table(title, columns, rows, "\n".join(notes))

    def plot(self, ax: "Axes | None" = None, **style: object) -> "Axes":
        """Draw the cost against the control limit, and mark the optimum.

        A result of ``solve`` gives a line. One of ``solve_dp`` gives circles, which for continuous
        damage come from its first and coarsest grid.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, a new figure is made.
        **style
            Keywords of Matplotlib's ``plot``.

        Returns
        -------
        matplotlib.axes.Axes
        """
        ax = axes(ax, "control limit ξ", self._cost_name)
        limits, costs = self.curves.cost_curve()
        curve = self._draw(ax, limits, costs, style)
        colour, fill = curve.get_color(), curve.get_fillstyle()
        label = "run to failure" if self.runs_to_failure else "optimum"
        label = "" if label in ax.get_legend_handles_labels()[1] else label
        if math.isfinite(self.threshold):
            ax.plot(
                self.threshold, self.cost, "*", color=colour, ms=11, fillstyle=fill, label=label
            )
        else:
            ax.axhline(self.cost, color=colour, linestyle="--", linewidth=1, label=label)
        if costs.min() > 0 and costs.max() > 20 * costs.min():
            ax.set_yscale("log")
        if self.cost_error is None:
            shade(ax, self.near_optimal(), colour)
        return legend(ax)

    def plot_gain(self, ax: "Axes | None" = None, **style: object) -> "Axes":
        """Draw J(x), the gain per unit of time from keeping a system that has the damage x.

        The optimal limit is where J changes sign.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, a new figure is made.
        **style
            Keywords of Matplotlib's ``plot``.

        Returns
        -------
        matplotlib.axes.Axes
        """
        ax = axes(ax, "damage x", "gain from keeping, J(x)")
        damages, risks = self.curves.risk_curve()
        shown = np.unique(np.linspace(0, damages.size - 1, 45).round().astype(int))
        interest = (self.prices.alpha or 1.0) * self.cost + self.prices.interest
        ax.axhline(0, color="0.6", linewidth=0.7)
        colour = self._draw(ax, damages[shown], interest - risks[shown], style).get_color()
        if not self.runs_to_failure:
            ax.axvline(self.threshold, color=colour, linestyle="--", linewidth=1, label="limit ξ*")
        return legend(ax)

    @property
    def _cost_name(self) -> str:
        return "discounted cost" if self.prices.alpha else "cost per unit of time"

    def _draw(self, ax: "Axes", x: Array, y: Array, style: Mapping[str, object]) -> "Line2D":
        if self.cost_error is None:
            return line(ax, x, y, style, marker=".", markersize=3, label="closed form")
        return line(ax, x, y, style, label="dynamic program", **DP_MARKERS)
