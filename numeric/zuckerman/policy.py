"""The result of both solvers."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..inputs.reading import Array, number, numbers, scalar_or_array
from ..showing.plotting import BLUE, DP_MARKS, RED, axes
from ..showing.results import Result, Table

TIE = 1e-13
"""Choices whose costs differ by less than this share are tied, and the tie goes to replacing."""


class Prices(NamedTuple):
    alpha: float
    C: float
    K: float

    @property
    def interest(self) -> float:
        """On the price of a replacement, per unit of time."""
        return self.alpha * self.C

    def cost(self, running: Any) -> Any:
        """U from αU. Without discounting, the cost per unit of time stays as it is."""
        return running / (self.alpha or 1.0)


def read_prices(alpha: Any, C: Any, K: Any) -> Prices:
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
    """Replace at failure, or as soon as the damage reaches ``threshold``."""

    threshold: float
    """The failure level if it is best to run to failure, and inf if there is no such level."""
    cost: float
    """The expected discounted cost from a new system on; for α = 0, the cost per unit of time."""
    failure_level: float
    prices: Prices
    curves: Curves = field(compare=False)
    threshold_error: float | None = None
    cost_error: float | None = None

    @property
    def error(self) -> float:
        """Covers the errors of both the threshold and the cost. It is 0 for a closed form."""
        return max(self.threshold_error or 0.0, self.cost_error or 0.0)

    @property
    def runs_to_failure(self) -> bool:
        return self.threshold >= self.failure_level

    def replaces(self, damage: Any) -> Any:
        """Whether to replace a system with this damage."""
        return scalar_or_array(numbers("damage", damage, "nonnegative") >= self.threshold)

    def table(self) -> Table:
        rule = f"Replace at failure, or once the damage reaches {self.threshold:.7g}."
        rows: list[list[Any]] = [["control limit", self.threshold], [self._cost_name, self.cost]]
        if self.cost_error is not None:
            for row, error in zip(rows, (self.threshold_error, self.cost_error), strict=True):
                row.append(float(f"{error:.1e}"))
        columns = ["", "value", "error"][: len(rows[0])]
        return Table("Run to failure." if self.runs_to_failure else rule, columns, rows)

    def plot(self, ax: Any = None) -> Any:
        """The cost against the control limit: a line for a closed form, and circles for a DP."""
        ax = axes(ax, "control limit ξ", self._cost_name)
        limits, costs = self.curves.cost_curve()
        ax.plot(limits, costs, **self._style)
        if math.isfinite(self.threshold):
            label = None if "optimum" in ax.get_legend_handles_labels()[1] else "optimum"
            ax.plot(self.threshold, self.cost, "*", color=RED, markersize=11, label=label)
        if costs.min() > 0 and costs.max() > 20 * costs.min():
            ax.set_yscale("log")
        ax.legend(frameon=False)
        return ax

    def plot_gain(self, ax: Any = None) -> Any:
        """J(x), the gain per unit of time from keeping a system of damage x."""
        ax = axes(ax, "damage x", "gain from keeping, J(x)")
        damages, risks = self.curves.risk_curve()
        shown = np.unique(np.linspace(0, damages.size - 1, 45).round().astype(int))
        interest = (self.prices.alpha or 1.0) * self.cost + self.prices.interest
        ax.axhline(0, color="0.6", linewidth=0.7)
        ax.plot(damages[shown], interest - risks[shown], **self._style)
        if not self.runs_to_failure:
            ax.axvline(self.threshold, color=RED, linestyle="--", linewidth=1, label="limit ξ*")
        ax.legend(frameon=False)
        return ax

    @property
    def _cost_name(self) -> str:
        return "discounted cost" if self.prices.alpha else "cost per unit of time"

    @property
    def _style(self) -> dict[str, Any]:
        if self.cost_error is None:
            return {"color": BLUE, "marker": ".", "markersize": 3, "label": "closed form"}
        return {**DP_MARKS, "label": "dynamic program"}
