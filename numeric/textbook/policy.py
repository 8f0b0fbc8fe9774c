"""What the solvers and the dynamic program return."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..inputs.errors import DomainError
from ..inputs.floating import with_default_errstate
from ..lifetimes.assets import asset_names
from ..showing.plotting import BLUE, DP_MARKS, RED, axes
from ..showing.results import Result, Table

KINDS = {"age": "Age replacement", "block": "Block replacement", "repair": "Minimal repair"}
_ROWS = 12


@dataclass(frozen=True, repr=False, eq=False)
class Policy(Result):
    """When to replace by plan, and what that costs. For a fleet, the numbers are arrays."""

    kind: str
    """One of "age", "block" and "repair"."""
    age: Any
    """The age or the period, and inf where planned replacement never pays."""
    cost: Any
    """Per unit time; with discounting, the present value of all that follows a new unit."""
    run_to_failure: Any
    """The same cost with no planned replacement. None where the data end too early to say."""
    alpha: Any = 0.0
    error: float | None = None
    """From a dynamic program: a bound on the errors of age and cost, as a share of each."""
    _curve: Callable[[Any], Any] | None = field(default=None, kw_only=True)
    _span: Callable[[], float] | None = field(default=None, kw_only=True)
    _remaining: Callable[[Any], Any] | None = field(default=None, kw_only=True)
    _period: float = field(default=0.0, kw_only=True)
    data_end: float = field(default=np.inf, kw_only=True)
    """The last observation, if some units outlast it. No later age was compared."""

    @with_default_errstate
    def remaining(self, age: Any) -> Any:
        """The time to the planned replacement of a working unit of this age.

        Its successors are new. The time is 0 if the unit is overdue, and inf if it is best left
        to fail. Ages broadcast against a fleet.
        """
        if self.kind == "block":
            raise DomainError(
                "block replacement goes by the calendar and not by a unit's age: the next one is "
                "due a period, policy.age, after the last"
            )
        if self._remaining is None:
            raise DomainError("remaining needs a result from a solver, not from a DP")
        return self._remaining(age)

    @with_default_errstate
    def cost_at(self, age: Any) -> Any:
        """The cost of replacing at other ages, such as a rule of thumb's. They broadcast against a
        fleet."""
        if self._curve is None:
            raise DomainError("cost_at needs a result from a solver, not from a DP")
        return self._curve(age)

    def table(self) -> Table:
        fields = np.broadcast_arrays(self.age, self.cost, self.run_to_failure)
        columns = ["replace at age" if self.kind == "age" else "replace every", self._measure]
        columns += ["if never" if self.kind == "repair" else "run to failure", "saving"]
        rows: list[list[Any]] = [
            [age, cost, unplanned, _saving(cost, unplanned)]
            for age, cost, unplanned in zip(
                *(np.ravel(f)[:_ROWS].tolist() for f in fields), strict=True
            )
        ]
        notes = ["An age of inf: planned replacement never pays."] * any(
            r[0] == np.inf for r in rows
        )
        if np.ndim(self.age):
            columns = ["asset", *columns]
            rows = [[name, *row] for name, row in zip(asset_names(self.age), rows, strict=False)]
        if np.size(self.age) > _ROWS:
            notes.append(f"The first {_ROWS} of {np.size(self.age):,} assets.")
        if self._period:
            notes.append(f"Decisions fall on the ends of periods of length {self._period:.7g}.")
        if self.data_end < np.inf:
            notes.append(f"The data end at the age {self.data_end:.7g}: no later one is compared.")
        if self.error is not None:
            notes.append(f"By dynamic programming, to a relative error of {self.error:.1g}.")
        return Table(KINDS[self.kind], columns, rows, " ".join(notes))

    def plot(self, ax: Any = None) -> Any:
        """The cost against the planned age; for a fleet, each asset's optimum."""
        ax = axes(ax, "planned age" if self.kind == "age" else "period", self._measure)
        if np.ndim(self.age):
            ages, costs = np.ravel(self.age), np.ravel(self.cost)
            pays = np.isfinite(ages)
            label = f"optimum of each asset ({np.sum(~pays):,} never replaced by plan)"
            ax.plot(ages[pays], costs[pays], ".", color=BLUE, label=label)
        elif self._span is None:
            ax.plot(
                [self.age], [self.cost], label="dynamic program", **DP_MARKS | {"markersize": 10}
            )
        else:
            self._plot_curve(ax, self._span())
        ax.legend(frameon=False)
        return ax

    @property
    def _measure(self) -> str:
        discounted = np.asarray(self.alpha) > 0
        if discounted.any():
            return "present value" if discounted.all() else "cost"
        return "cost per unit time"

    def _plot_curve(self, ax: Any, typical: float) -> None:
        pays = np.isfinite(self.age)
        end = np.clip(2 * typical, 1.5 * self.age, 5 * self.age) if pays else 3 * typical
        end = min(end, self.data_end)
        ages = np.linspace(0, end, 301)[1:]
        if self._period:
            ages = self._period * np.unique(np.ceil(ages / self._period))
            end = ages[-1]
        costs = self.cost_at(ages)
        marker = "." if self._period and ages.size < 50 else ""
        ax.plot(ages, costs, color=BLUE, marker=marker, label=KINDS[self.kind].lower())
        top = 2 * costs.min()
        if self.run_to_failure is not None and self.run_to_failure < 3 * top:
            label = "no planned replacement"
            ax.axhline(self.run_to_failure, color="0.4", linestyle="--", linewidth=1, label=label)
            top = max(top, 1.6 * self.run_to_failure)
        if pays:
            ax.plot(
                [self.age],
                [self.cost],
                "o",
                color=RED,
                markersize=4,
                label=f"optimum, {self.age:.6g}",
            )
        ax.set(xlim=(0, end), ylim=(0, top or None))


def _saving(cost: float, unplanned: float | None) -> str | None:
    return f"{max(1 - cost / unplanned, 0):.1%}" if unplanned and unplanned < np.inf else None
