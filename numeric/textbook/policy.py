"""What the solvers and the dynamic program return."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..calculus.estimates import Index
from ..calculus.sublevels import sublevel_range
from ..inputs.errors import ConvergenceError, DomainError
from ..inputs.reading import Array, numbers
from ..inputs.types import Numbers
from ..lifetimes.assets import asset_names
from ..showing.decisions import (
    INTERVAL_COLUMNS,
    LEVEL,
    SHARE,
    Draws,
    Interval,
    around,
    equivalent_annual,
    read_share,
    require_draws,
    shade,
    shaped_like,
)
from ..showing.fleets import NO_SAVING, discounting_note, first_assets_note, plot_optima
from ..showing.frames import axes_like, frame_of
from ..showing.plotting import DP_MARKERS, axes, legend, line
from ..showing.results import PREVIEW_ROWS, Result, Table
from .fleet import Fleet

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

KINDS = {"age": "Age replacement", "block": "Block replacement", "repair": "Minimal repair"}


@dataclass(frozen=True, eq=False)
class Costs:
    """The cost of any age, for each asset."""

    fleet: Fleet
    at: Callable[[Index, Array], Array]
    """From assets of the flattened fleet, and an age for each."""
    medians: Callable[[], Array | float]
    """Of the lives that end, which give the scale where no age is best."""
    has_jumps: bool = False


@dataclass(frozen=True, repr=False, eq=False)
class Policy(Result):
    """An optimal age or period of preventive replacement, and its cost.

    For a fleet the numbers are arrays, which keep the labels of the arguments.

    Attributes
    ----------
    kind : {"age", "block", "repair"}
        Age replacement, block replacement, or periodic replacement with minimal repair.
    age : float or array
        The optimal age or period. It is ``inf`` if preventive replacement never pays.
    cost : float or array
        The long-run cost per unit time. With discounting, it is the present value of all costs
        that follow the installation of a new unit.
    run_to_failure : float, array or None
        The same cost without preventive replacement, or None if the data end too early to tell.
    alpha : float or array
        The discount rate, which is 0 for the long-run cost.
    error : float or None
        From ``solve_dp``, a bound on the relative errors of ``age`` and ``cost``.
    data_end : float
        The last observation of an estimated curve that ends above 0, and otherwise ``inf``. No
        later age was compared.
    """

    kind: str
    age: Numbers
    cost: Numbers
    run_to_failure: "Numbers | None"
    alpha: Numbers = 0.0
    error: float | None = None
    data_end: float = field(default=np.inf, kw_only=True)
    _costs: Costs | None = field(default=None, kw_only=True)
    _near: Callable[[float], Array] | None = field(default=None, kw_only=True)
    _draws: Draws | None = field(default=None, kw_only=True)
    _remaining: Callable[[ArrayLike], Numbers] | None = field(default=None, kw_only=True)
    _period: float = field(default=0.0, kw_only=True)

    def remaining(self, age: ArrayLike) -> Numbers:
        """Return the time until a working unit should be replaced, if its successors are new.

        Parameters
        ----------
        age : array_like
            The unit's present age. It broadcasts against a fleet.

        Returns
        -------
        float or array
            0 if the unit is overdue, and ``inf`` if it is best run to failure.
        """
        if self.kind == "block":
            raise DomainError(
                "block replacement goes by the calendar and not by a unit's age: the next one is "
                "due a period, policy.age, after the last"
            )
        if self._draws is not None:
            raise DomainError("remaining needs one distribution for each asset: solve with the fit")
        if self._remaining is None:
            raise DomainError(f"remaining needs a result of {self._solver}, not of solve_dp")
        return self._remaining(age)

    def cost_at(self, age: ArrayLike) -> Numbers:
        """Return the cost of replacing at another age or period, such as a rule of thumb's.

        Parameters
        ----------
        age : array_like
            Positive, or ``inf`` for no preventive replacement. It broadcasts against a fleet.

        Returns
        -------
        float or array
            The cost by the same criterion as ``cost``.
        """
        costs = self._own_costs("cost_at")
        numbers("age", age, "positive", infinite=True)
        places, asked = costs.fleet.beside(age_limit=age)
        return asked.labelled(
            costs.at(places.ravel(), asked.values[0].ravel()).reshape(asked.shape)
        )

    def near_optimal(self, share: float = SHARE) -> Interval:
        """Return the range of ages around the optimum that cost little more.

        Parameters
        ----------
        share : float, default 0.01
            How much more they may cost, as a share of the least cost.

        Returns
        -------
        Interval
            Its upper end is ``inf`` if never replacing is within that share too.

        Examples
        --------
        >>> from scipy import stats
        >>> from symrenew.numeric import textbook
        >>> policy = textbook.age_replacement(stats.weibull_min(2.5, scale=1000), cp=1, cf=5)
        >>> [round(end) for end in policy.near_optimal()]
        [436, 558]
        """
        if self._near:
            return Interval(*(shaped_like(self.age, end) for end in self._near(share)))
        costs = self._own_costs("near_optimal")
        best, level = np.ravel(self.age), np.ravel(self.cost) * (1 + read_share(share))
        ends = np.full(1, self._period), np.full(1, self.data_end)
        typical = costs.fleet.flat(costs.medians())
        lower, upper = sublevel_range(
            costs.at, best, typical, level, ends, self._period, costs.has_jumps
        )
        return around(self.age, lower, upper)

    def interval(self, level: float = LEVEL) -> Interval:
        """Return the central interval of the draws' own optimal ages, for an uncertain lifetime.

        Parameters
        ----------
        level : float, default 0.95
            The share of the draws that it holds.

        Returns
        -------
        Interval
        """
        return require_draws(self._draws, "interval").interval("age", level, self.age)

    def regret(self, decision: ArrayLike | None = None) -> Numbers:
        """Return the mean excess of an age's cost over each draw's least cost.

        Parameters
        ----------
        decision : array_like, optional
            The age or period. By default it is the policy's own, whose regret is what it is worth
            to know the parameters exactly.

        Returns
        -------
        float or array
        """
        least = require_draws(self._draws, "regret").values.mean(axis=1)
        ages = self.age if decision is None else decision
        costs, (places, _) = (
            self.cost_at(ages),
            self._own_costs("regret").fleet.beside(age_limit=ages),
        )
        return shaped_like(costs, np.maximum(np.asarray(costs) - least[places], 0))

    @property
    def equivalent_annual_cost(self) -> Numbers:
        """With discounting: the constant cost per unit time that has the same present value."""
        return equivalent_annual(self.cost, self.alpha)

    def to_frame(self) -> "pandas.DataFrame":
        """Return a row for each asset, under its label."""
        never = np.nan if self.run_to_failure is None else self.run_to_failure
        columns = {"age" if self.kind == "age" else "period": self.age, **self._further_columns}
        columns |= {
            self._measure: self.cost,
            "run to failure": never,
            "saving": self._savings.reshape(np.shape(self.age)),
        }
        if np.any(self.alpha):
            columns |= {
                "discount rate": self.alpha,
                "equivalent annual cost": self.equivalent_annual_cost,
            }
        return frame_of(columns, axes_like(self.age))

    def table(self) -> Table:
        """Return a row for each asset, with its saving over running to failure."""
        return self._table(np.size(self.age))

    def plot(self, ax: "Axes | None" = None, **style: object) -> "Axes":
        """Draw the cost against the age, or for a fleet the optimum of each asset.

        A result of ``solve_dp`` draws only its optimum, to be laid over a solver's curve.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, a new figure is made.
        **style
            Keywords of Matplotlib's ``plot``, such as ``color`` and ``label``.
        """
        ax = axes(ax, "replacement age" if self.kind == "age" else "period", self._measure)
        if np.ndim(self.age):
            plot_optima(ax, np.ravel(self.age), np.ravel(self.cost), style)
        elif self._costs is not None:
            self._plot_curve(ax, float(self.age), np.asarray(self._costs.medians()).item(), style)
        elif self.age < np.inf:
            marks = DP_MARKERS | {"markersize": 10}
            line(ax, self.age, self.cost, style, label="dynamic program", **marks)
        else:
            across, label = ax.get_yaxis_transform(), "dynamic program: never replace"
            line(
                ax,
                [0, 1],
                np.full(2, self.cost),
                style,
                transform=across,
                linestyle=":",
                label=label,
            )
        return legend(ax)

    def _preview(self) -> Table:
        return self._table(PREVIEW_ROWS)

    def _table(self, count: int) -> Table:
        never = np.nan if self.run_to_failure is None else self.run_to_failure
        ages, costs, never = map(np.ravel, np.broadcast_arrays(self.age, self.cost, never))
        savings = self._savings
        columns = ["replace at age" if self.kind == "age" else "replace every", self._measure]
        columns += ["if never" if self.kind == "repair" else "run to failure", "saving"]
        shown = (own[:count].tolist() for own in (ages, costs, never, savings))
        rows: list[list[str | float | None]] = [
            [age, cost, None if np.isnan(other) else other, f"{share:.1%}" if share >= 0 else None]
            for age, cost, other, share in zip(*shown, strict=True)
        ]
        for name, ends in reversed(self._further_columns.items()):
            columns.insert(1, name)
            for row, end in zip(rows, np.ravel(ends).tolist(), strict=False):
                row.insert(1, end)
        if np.ndim(self.age):
            columns = ["asset", *columns]
            rows = [[name, *row] for name, row in zip(asset_names(self.age), rows, strict=False)]
        notes = [*first_assets_note(count, ages.size), *self._notes(ages, savings)]
        return Table(KINDS[self.kind], columns, rows, " ".join(notes))

    def _notes(self, ages: Array, savings: Array) -> list[str]:
        notes = discounting_note(self.alpha) + ([self._draws.note()] if self._draws else [])
        if not np.ndim(self.age) and self.alpha:
            notes.append(f"The equivalent annual cost is {self.equivalent_annual_cost:.7g}.")
        if np.any(ages == np.inf):
            notes.append("An age of inf means that preventive replacement never pays.")
        if futile := np.count_nonzero((ages < np.inf) & (savings < NO_SAVING)):
            whose = f"For {futile:,} of the assets, the" if np.ndim(self.age) else "The"
            share = f"less than {NO_SAVING:.2%}"
            notes.append(f"{whose} optimum saves nothing over running to failure ({share}).")
        if self._period:
            notes.append(f"Decisions fall on the ends of periods of length {self._period:.7g}.")
        if self.data_end < np.inf:
            notes.append(f"The data end at the age {self.data_end:.7g}: no later one is compared.")
        if self.error is not None:
            notes.append(f"By dynamic programming, to a relative error of {self.error:.1g}.")
        return notes

    def _own_costs(self, method: str) -> Costs:
        if self._costs is None:
            raise DomainError(f"{method} needs a result of {self._solver}, not of solve_dp")
        return self._costs

    @property
    @np.errstate(all="ignore")
    def _savings(self) -> Array:
        never = np.ravel(np.nan if self.run_to_failure is None else self.run_to_failure)
        return np.where(never < np.inf, np.maximum(1 - np.ravel(self.cost) / never, 0), np.nan)

    @property
    def _further_columns(self) -> dict[str, Numbers]:
        return dict(zip(INTERVAL_COLUMNS, self.interval(), strict=True)) if self._draws else {}

    @property
    def _solver(self) -> str:
        return "textbook." + KINDS[self.kind].lower().replace(" ", "_")

    @property
    def _measure(self) -> str:
        discounted = np.asarray(self.alpha) > 0
        if discounted.any():
            return "present value" if discounted.all() else "cost"
        return "cost per unit time"

    def _plot_curve(self, ax: "Axes", best: float, median: float, style: dict[str, object]) -> None:
        end = np.clip(2 * median, 1.5 * best, 5 * best) if best < np.inf else 3 * median
        ages = np.linspace(0, min(end, self.data_end), 301)[1:]
        if self._period:
            ages = self._period * np.unique(np.ceil(ages / self._period))
        costs = np.asarray(self.cost_at(ages))
        right, top = (ax.get_xlim()[1], ax.get_ylim()[1]) if ax.has_data() else (0, 0)
        marker = "." if self._period and ages.size < 50 else ""
        curve = line(ax, ages, costs, style, marker=marker, label=KINDS[self.kind].lower())
        colour, top = curve.get_color(), max(top, 2 * costs.min())
        if self.run_to_failure is not None and (never := float(self.run_to_failure)) < 3 * top:
            label = "no preventive replacement" + " (optimal)" * (best == np.inf)
            ax.axhline(never, color=colour, linestyle="--", linewidth=1, label=label)
            top = max(top, 1.6 * never)
        if best < np.inf:
            ax.plot(best, self.cost, "o", color=colour, markersize=5, label=f"optimum, {best:.6g}")
        ax.set(xlim=(0, max(ages[-1], right)), ylim=(0, top or None))
        with suppress(ConvergenceError):  # the cost may be unknown far beyond the figure
            shade(ax, self.near_optimal(), colour)
