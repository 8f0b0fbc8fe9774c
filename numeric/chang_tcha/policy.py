"""The result: an action and a value for each state, and the control limits where there are any."""

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any, ClassVar

import numpy as np

from ..inputs.errors import DomainError
from ..inputs.reading import Array, scalar_or_array, whole
from ..showing.plotting import FILLS, RED, axes
from ..showing.results import Result, Table
from .model import FIRST, SECOND, System

ACTIONS = ("keep both", "replace 1", "replace 2", "replace both")
_MOST_ROWS = 16
_MOST_RUNS = 3


@dataclass(frozen=True, repr=False, eq=False)
class Decisions(Result):
    """An action and a value for each state. With a horizon, the period is their first axis."""

    value: Array
    """The least expected cost from each state. For average cost, the relative values f."""
    policy: Any
    """0 keeps, 1 and 2 replace that unit, 3 replaces both. Ties go to the lowest."""
    error: float
    """A bound on the error of each value. For average cost, on that of the gain."""
    gain: float | None
    """The least average cost per period, if that was the criterion."""
    alpha: float
    _UNITS: ClassVar[int]

    def _title(self) -> str:
        if self.gain is not None:
            return f"Average cost {self.gain:.10g} per period"
        cost = f"V({', '.join('0' * self._UNITS)}) = {self.value.flat[0]:.10g}"
        discount = f"α = {self.alpha!r}"
        if self.policy.ndim == self._UNITS:
            return f"Discounted at {discount}: {cost}"
        periods = f"Period 0 of 0 to {len(self.policy) - 1}"
        return f"{periods}: {cost}" if self.alpha == 1 else f"{periods}, {discount}: {cost}"

    def _in_period(self, array: Any, period: int) -> Any:
        last = len(self.policy) - 1 if self.policy.ndim > self._UNITS else None
        chosen = whole("period", period)
        if last is None:
            return array
        if chosen > last:
            raise DomainError(f"period must be from 0 to {last}, but is {period}")
        return array[chosen]


@dataclass(frozen=True, repr=False, eq=False)
class Policy(Decisions):
    """An optimal policy. With a horizon, the period is the first axis of each array.

    A control limit that is never reached is ``inf``. It is None if the policy is not of that form.
    """

    _UNITS = 2
    _system: System
    _savings: tuple[Array, Array]
    """What a new unit 1 saves in each of its states while unit 2 is replaced, and the reverse."""

    @cached_property
    def breaches(self) -> tuple[str, ...]:
        """The entries that break Conditions 1 to 3. With none, control limits must exist."""
        return tuple(self._system.breaches())

    @cached_property
    def i_star_of_r(self) -> Array | None:
        """i*(r): with unit 2 in state r, replace unit 1 from this state on."""
        return control_limit(self.policy & FIRST > 0, axis=-2)

    @cached_property
    def r_star_of_i(self) -> Array | None:
        """r*(i): with unit 1 in state i, replace unit 2 from this state on."""
        return control_limit(self.policy & SECOND > 0, axis=-1)

    @property
    def i_star(self) -> Any:
        """i*: from this state of unit 1 on, replacing both beats replacing unit 2 alone."""
        return self._opportunity(self.i_star_of_r, self._savings[0], self._system.R2)

    @property
    def r_star(self) -> Any:
        """r*: from this state of unit 2 on, replacing both beats replacing unit 1 alone."""
        return self._opportunity(self.r_star_of_i, self._savings[1], self._system.R1)

    def table(self) -> Table:
        """For each range of unit 1's states, the states of unit 2 that call for each action."""
        actions = self._in_period(self.policy, 0)
        groups = [list(g) for _, g in groupby(range(len(actions)), lambda i: actions[i].tobytes())]
        shown = np.unique(np.linspace(0, len(groups) - 1, _MOST_ROWS).round().astype(int))
        rows = [
            [
                spans(groups[k]),
                *(spans(np.flatnonzero(actions[groups[k][0]] == a)) for a in range(4)),
            ]
            for k in shown
        ]
        notes = ["Entries are states r of unit 2."]
        if len(shown) < len(groups):
            notes[0] += f" {len(shown)} of {len(groups)} distinct rows are shown."
        if self.policy.ndim == 2 and None not in (self.i_star, self.r_star):
            notes[0] += f" i* = {self.i_star:g}, r* = {self.r_star:g}."
        notes[0] += f" Error bound {self.error:.2g}."
        notes += [f"{breach}." for breach in self.breaches]
        return Table(self._title(), ["unit 1, i", *ACTIONS], rows, "\n".join(notes))

    def plot(self, ax: Any = None, period: int = 0) -> Any:
        """The action in each state, with the control limits. ``period`` is for a horizon."""
        actions = self._in_period(self.policy, period)
        ax = axes(ax, "state of unit 2, $r$", "state of unit 1, $i$")
        from matplotlib.colors import ListedColormap
        from matplotlib.ticker import MaxNLocator

        ax.imshow(
            actions,
            cmap=ListedColormap(FILLS[:4]),
            vmin=-0.5,
            vmax=3.5,
            origin="lower",
            aspect="auto",
            interpolation="nearest",
        )
        for action in np.unique(actions):
            ax.fill([], [], facecolor=FILLS[action], edgecolor="0.5", label=ACTIONS[action])
        rows, columns = actions.shape
        for limits, style in (
            (self.i_star_of_r, {"label": "$i^*(r)$", "color": "black", "linewidth": 2.6}),
            (self.r_star_of_i, {"label": "$r^*(i)$", "color": RED, "linestyle": "--"}),
        ):
            if limits is not None:
                heights = np.minimum(self._in_period(limits, period), rows + columns) - 0.5
                edges = np.repeat(np.arange(heights.size + 1) - 0.5, 2)[1:-1]
                line = (edges, np.repeat(heights, 2))
                ax.plot(*(line if limits is self.i_star_of_r else line[::-1]), **style)
        ax.set(xlim=(-0.5, columns - 0.5), ylim=(-0.5, rows - 0.5))
        for axis in ax.xaxis, ax.yaxis:
            axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
        return ax

    def _opportunity(self, limits: Array | None, saving: Array, alone: float) -> Any:
        if not self._system.has_fixed_prices:
            return None
        together = self._system.R12
        limit = control_limit(alone + saving > together * (1 + 1e-10), axis=-1)
        return None if limits is None or limit is None else scalar_or_array(limit)


def control_limit(replaces: Any, axis: int) -> Array | None:
    """Where ``replaces`` turns true along the axis, if it then stays true."""
    first = np.where(replaces.any(axis), replaces.argmax(axis), np.inf)
    size = replaces.shape[axis]
    return first if np.all(replaces.sum(axis) == size - np.minimum(first, size)) else None


def spans(states: Any) -> str:
    """Ascending states in brief, such as 0–3, 7."""
    runs = np.split(states, np.flatnonzero(np.diff(states) > 1) + 1) if len(states) else []
    written = [f"{run[0]}–{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs]
    return ", ".join(written[:_MOST_RUNS] + ["…"] * (len(written) > _MOST_RUNS))
