"""What ``solve`` returns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import ArrayLike
from sympy import Symbol

from symrenew.symbolic.expressions.errors import unknown_name

from ..inputs.errors import DomainError
from ..inputs.reading import Array, numbers
from ..inputs.types import Numbers
from ..lifetimes.assets import asset_names, assets_of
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
from ..showing.plotting import as_typed, axes, legend, line
from ..showing.results import PREVIEW_ROWS, Result, Table
from .problem import Problem, near_range

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

MEASURES = {
    "cost_rate": "cost per unit time",
    "present_value": "present value",
    "availability": "availability",
    "one_cycle_cost": "one-cycle cost per unit time",
    "variance_rate": "variance per unit time",
}


@dataclass(frozen=True, repr=False, eq=False)
class Solution(Result):
    """The optimal decisions of a stated model, and the criterion there.

    For a fleet the numbers are arrays, which keep the labels of the arguments.

    Attributes
    ----------
    criterion : str
        What was optimised.
    decisions : dict
        The optimal value of each decision by its name. ``inf`` means "never", and 0 "at once".
        An integer decision of one asset is an ``int``.
    value : float or array
        The criterion at the optimum, or its limit if a decision is 0 or ``inf``.
    error : float or array
        A bound on the absolute error of ``value``.
    ties : tuple of dict
        For one asset, up to ten other choices whose values are equal within their errors.
    """

    criterion: str
    decisions: dict[str, Numbers]
    value: Numbers
    error: Numbers
    ties: tuple[dict[str, Numbers], ...]
    _problem: Problem = field(kw_only=True)
    _near: dict[str, Numbers] = field(kw_only=True)
    """The decisions, with a number that is as good in the place of 0 or inf."""
    _draws: Draws | None = field(default=None, kw_only=True)

    def near_optimal(self, share: float = SHARE) -> Interval:
        """Return the range around the optimum that costs little more, for one decision.

        Parameters
        ----------
        share : float, default 0.01
            How much more it may cost, as a share of the least cost. For the availability A, it is
            a share of 1 − A.

        Returns
        -------
        Interval
            It keeps the model's bounds and any constraints.
        """
        name, form = self._only_decision("near_optimal"), self._problem.form
        value, best = np.ravel(self.value), np.array(self.decisions[name], float).ravel()
        loss = 1 - value if self.criterion == "availability" else abs(value)
        levels, ends = form.sign * value + read_share(share) * loss, np.empty((2, value.size))
        with np.errstate(all="ignore"):
            for assets, objective in self._problem.objectives():
                ends[:, assets] = near_range(objective, best[assets], levels[assets])
        return around(self.decisions[name], *ends)

    def interval(self, level: float = LEVEL, decision: str | Symbol | None = None) -> Interval:
        """Return the central interval of the draws' own optima, for an uncertain lifetime.

        Parameters
        ----------
        level : float, default 0.95
            The share of the draws that it holds.
        decision : str or Symbol, optional
            By default, the first.

        Returns
        -------
        Interval
        """
        return require_draws(self._draws, "interval").interval(
            self._named(decision), level, self.value
        )

    def regret(self, decision: ArrayLike | Mapping[str, ArrayLike] | None = None) -> Numbers:
        """Return the mean of what a decision loses against each draw's own optimum.

        Parameters
        ----------
        decision : array_like or dict, optional
            A value for all assets or for each, where ``inf`` means never, or with several decisions
            a dictionary of them. By default it is the solution's own, whose regret is what it is
            worth to know the parameters exactly.

        Returns
        -------
        float or array
        """
        least = require_draws(self._draws, "regret").values.mean(axis=1)
        value = np.ravel(self.value) if decision is None else self._at(decision)
        return shaped_like(self.value, np.maximum(self._problem.form.sign * (value - least), 0))

    @property
    def equivalent_annual_cost(self) -> Numbers:
        """For a present value: the constant cost per unit time that has the same present value."""
        is_discounted = self.criterion == "present_value"
        return equivalent_annual(self.value, self._problem.setting.alpha * is_discounted)

    def to_frame(self) -> "pandas.DataFrame":
        """Return a row for each asset, under its label."""
        columns = self.decisions | self._intervals
        columns |= {MEASURES[self.criterion]: self.value, "error": self.error}
        if self.criterion == "present_value":
            columns["equivalent annual cost"] = self.equivalent_annual_cost
        return frame_of(columns, axes_like(self.value))

    def table(self) -> Table:
        """Return a row for each asset, or for one asset a row for each choice that ties."""
        return self._fleet_table(np.size(self.value)) if np.ndim(self.value) else self._preview()

    def plot(
        self, ax: "Axes | None" = None, decision: str | Symbol | None = None, **style: object
    ) -> "Axes":
        """Draw the criterion against one decision, or for a fleet the optimum of each asset.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, a new figure is made.
        decision : str or Symbol, optional
            By default, the first. The others stay at their optimal values.
        **style
            Keywords of Matplotlib's ``plot``, such as ``color`` and ``label``.
        """
        name = self._named(decision)
        ax = axes(ax, as_typed(name), MEASURES[self.criterion])
        if np.ndim(self.value):
            plot_optima(ax, np.ravel(self.decisions[name]), np.ravel(self.value), style)
        else:
            self._plot_curve(ax, name, style)
        return legend(ax)

    def _named(self, decision: str | Symbol | None) -> str:
        name = next(iter(self.decisions)) if decision is None else str(decision)
        if name not in self.decisions:
            raise DomainError(unknown_name("decision", name, self.decisions))
        return name

    def _only_decision(self, method: str) -> str:
        name, *others = self.decisions
        if others:
            raise DomainError(f"{method} needs one decision: solve again with the others fixed")
        return name

    @np.errstate(all="ignore")
    def _at(self, decision: ArrayLike | Mapping[str, ArrayLike]) -> Array:
        """The criterion of each asset."""
        given = decision if isinstance(decision, Mapping) else {self._named(None): decision}
        places = {self._named(name): value for name, value in given.items()}
        if missing := self.decisions.keys() - places.keys():
            raise DomainError(f"give a dictionary with a value for {min(missing)} too")
        for name, value in places.items():
            numbers(name, value, infinite=True)
        positions = shaped_like(self.value, np.arange(np.size(self.value), dtype=float))
        asked = assets_of({"the solution": positions, **places}, {})
        if asked.shape != np.shape(self.value):
            raise DomainError("give one value of a decision for all assets, or one for each")
        order = np.argsort(asked.values["the solution"], axis=None)
        point = {
            name: np.broadcast_to(asked.values[name], asked.shape).ravel()[order] for name in places
        }
        return self._problem.at(point)

    @property
    def _intervals(self) -> dict[str, Numbers]:
        own = ((name, self.interval(decision=name)) for name in self.decisions if self._draws)
        return {
            f"{name}, {column}": end
            for name, ends in own
            for column, end in zip(INTERVAL_COLUMNS, ends, strict=True)
        }

    @property
    def _point(self) -> dict[str, float]:
        """The decisions of one asset."""
        return cast(dict[str, float], self.decisions)

    @property
    def _nearest(self) -> dict[str, float]:
        return cast(dict[str, float], self._near)

    def _preview(self) -> Table:
        if np.ndim(self.value):
            return self._fleet_table(PREVIEW_ROWS)
        choices = self.decisions, *self.ties
        rows = [[*cast(Iterable[float], own.values()), float(self.value)] for own in choices]
        notes = discounting_note(self._problem.setting.alpha)
        notes += [f"These {len(rows)} choices tie, to within {self.error:.1g}."] * bool(self.ties)
        for name, place in self._point.items():
            if place == np.inf:
                notes.append(f"{name} = inf means never: no finite {name} does better.")
            elif self._saves_nothing(name):
                notes.append(
                    f"This {name} saves nothing over {name} = inf, which means never (less than "
                    f"{NO_SAVING:.2%})."
                )
        if self.criterion == "present_value":
            notes.append(f"The equivalent annual cost is {self.equivalent_annual_cost:.8g}.")
        for name in self.decisions if self._draws else ():
            lower, upper = self.interval(decision=name)
            notes.append(f"For 95% of the draws, the best {name} is {lower:.6g} to {upper:.6g}.")
        return self._table([*self.decisions], rows, notes)

    def _fleet_table(self, count: int) -> Table:
        shown = [
            np.ravel(own)[:count].tolist()
            for own in (*(self.decisions | self._intervals).values(), self.value)
        ]
        rows = [[*row] for row in zip(asset_names(self.value), *shown, strict=False)]
        notes = first_assets_note(count, np.size(self.value))
        notes += discounting_note(self._problem.setting.alpha)
        notes += ["inf means never."] * any(np.inf in column for column in shown[:-1])
        return self._table(["asset", *self.decisions, *self._intervals], rows, notes)

    def _table(self, columns: list[str], rows: list[list[float]], notes: list[str]) -> Table:
        columns = [*columns, MEASURES[self.criterion]]
        notes = [*(f"With the {own}." for own in self._problem.constraints), *notes]
        notes += [self._draws.note()] if self._draws else []
        return Table("Optimum", columns, rows, " ".join(notes), digits=8)

    @np.errstate(all="ignore")
    def _saves_nothing(self, name: str) -> bool:
        """Whether the criterion stays level far beyond the optimum."""
        if not self._point[name] > 0:
            return False
        later = self._along(name, self._point[name] * np.array([4.0, 1000]))
        worst = float(1 - self.value if self.criterion == "availability" else self.value)
        return bool(np.all(abs(later - self.value) < NO_SAVING * abs(worst)))

    @np.errstate(all="ignore")
    def _plot_curve(self, ax: "Axes", name: str, style: dict[str, object]) -> None:
        best, value, x = self._point[name], float(self.value), self._span(name)
        y, is_integer = self._along(name, x), name in self._problem.form.integers
        earlier = ax.get_ylim() if ax.has_data() else ()
        others = ", ".join(f"{n} = {v:.6g}" for n, v in self._point.items() if n != name)
        label = as_typed(f"at {others}") if others else None
        marker = "." if is_integer and x.size < 80 else ""
        colour = line(ax, x, y, style, marker=marker, label=label).get_color()
        if best == np.inf:
            ax.axhline(value, color=colour, linestyle="--", linewidth=1, label="optimum: never")
        else:
            same = (tie for tie in self.ties if tie | {name: best} == self.decisions)
            places = [best, *(float(tie[name]) for tie in same if tie[name] < np.inf)]
            label = "optimum, " + " and ".join(f"{place:.6g}" for place in places)
            ax.plot(places, [value] * len(places), "o", color=colour, markersize=5, label=label)
        # A cost grows without limit towards 0, and would flatten the rest.
        sign = self._problem.form.sign
        excess = sign * (y[np.isfinite(y)] - value)
        if excess.size and (room := min(1.1 * excess.max(), 2 * np.quantile(excess, 0.8))) > 0:
            ends = value - sign * 0.08 * room, value + sign * room, *earlier
            ax.set_ylim(min(ends), max(ends))
        ax.locator_params(axis="x", integer=is_integer)
        if len(self.decisions) == 1:
            shade(ax, self.near_optimal(), colour)

    def _along(self, name: str, x: Array) -> Array:
        """The criterion as one decision varies, and NaN where it has no value."""
        value, error = self._problem.along(name, x, self._nearest)
        return np.where(error <= 1e-3 * abs(value), value, np.nan)

    def _span(self, name: str) -> Array:
        axis, best = self._problem.axis(name, self._nearest), self._point[name]
        lower, upper = axis.lower.item(), axis.upper.item()
        reach = 3 * ((best if lower < best < np.inf else axis.typical()[0]) - min(lower, 0))
        end = min(lower + max(reach, 9 * axis.is_integer), upper)
        x = np.linspace(lower, end, 501 if self._problem.form.nesting < 2 else 101)
        return np.unique(np.rint(x)) if axis.is_integer else x[x != 0]
