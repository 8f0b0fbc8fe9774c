"""The result: an action and a value for each state, and the control limits where there are any."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ..inputs.errors import DomainError
from ..inputs.reading import Array, scalar_or_array, whole
from ..showing.frames import frame_of
from ..showing.plotting import axes
from ..showing.results import Result, Table
from ..showing.states import OPACITY, mark_states
from .labels import States
from .model import FIRST, SECOND, System

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

ACTIONS = ("keep both", "replace 1", "replace 2", "replace both")
_MOST_ROWS = 16
_MOST_RUNS = 3


@dataclass(frozen=True, repr=False, eq=False)
class Decisions(Result):
    """An action and a value for each state. With a horizon, the period is their first axis."""

    value: Array
    policy: NDArray[np.int8]
    error: float
    gain: float | None
    alpha: float
    horizon: Array | None = field(default=None, kw_only=True)
    states: tuple[States, ...] = field(default=((), ()), kw_only=True)
    _UNITS: ClassVar[int]

    def to_frame(self) -> "pandas.DataFrame":
        """Return a row for each state, and with a horizon for each period."""
        sizes, names = self.policy.shape[-self._UNITS :], ("state",) if self._UNITS == 1 else "ir"
        axes = [
            (name, own or range(size))
            for name, own, size in zip(names, self.states, sizes, strict=False)
        ]
        periods = [("period", range(len(self.policy)))] * (self.policy.ndim > self._UNITS)
        gain = {} if self.gain is None else {"average cost": self.gain}
        return frame_of({"action": self.policy, "value": self.value, **gain}, [*periods, *axes])

    def _title(self) -> str:
        if self.gain is not None:
            return f"Average cost {self.gain:.10g} per period"
        new = (str(own[0]) if own else "0" for own in self.states[: self._UNITS])
        cost = f"V({', '.join(new)}) = {self.value.flat[0]:.10g}"
        discount = f"discount factor α = {self.alpha!r}"
        if self.policy.ndim == self._UNITS:
            return f"With the {discount}: {cost}"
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
    """An optimal policy for two units, as ``solve_dp`` returns it.

    With a horizon, the period is the first axis of each array and of each control limit. A control
    limit is the position of a state. It is ``inf`` if it is never reached, and None if the policy
    is not of that form.

    Attributes
    ----------
    value : ndarray
        The least expected cost from each state. For average cost, it holds the relative values,
        which are 0 in the new state.
    policy : ndarray of int
        In each state, 0 keeps both units, 1 or 2 replaces that unit, and 3 replaces both. A tie
        goes to the lowest number.
    gain : float or None
        The least average cost per period, if that was the criterion.
    error : float
        A bound on the absolute error of each value or, for average cost, of the gain.
    alpha : float
        The discount factor.
    horizon : ndarray or None
        The probability that each period is the last.
    states : tuple of tuples
        For each unit, the labels of its states in the order of the arrays. A unit without labels
        has an empty tuple.

    Examples
    --------
    >>> from symrenew.numeric import chang_tcha
    >>> best = chang_tcha.solve_dp(**chang_tcha.example(), alpha=0.9)
    >>> best.i_star_of_r
    array([5., 5., 5., 4., 3., 3., 3., 3.])
    """

    _UNITS = 2
    _system: System
    _savings: tuple[Array, Array]
    """For each unit and each of its states, what renewing it saves when the other is replaced."""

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
    def i_star(self) -> float | Array | None:
        """i*: from this state of unit 1 on, replacing both beats replacing unit 2 alone."""
        return self._opportunity(self.i_star_of_r, self._savings[0], self._system.R2)

    @property
    def r_star(self) -> float | Array | None:
        """r*: from this state of unit 2 on, replacing both beats replacing unit 1 alone."""
        return self._opportunity(self.r_star_of_i, self._savings[1], self._system.R1)

    def table(self) -> Table:
        """For each range of unit 1's states, the states of unit 2 that call for each action."""
        actions = self._in_period(self.policy, 0)
        groups = [list(g) for _, g in groupby(range(len(actions)), lambda i: actions[i].tobytes())]
        shown = np.unique(np.linspace(0, len(groups) - 1, _MOST_ROWS).round().astype(int))
        rows = [
            [
                spans(groups[k], self.states[0]),
                *(
                    spans(np.flatnonzero(actions[groups[k][0]] == a), self.states[1])
                    for a in range(4)
                ),
            ]
            for k in shown
        ]
        notes = ["Entries are states r of unit 2."]
        if len(shown) < len(groups):
            notes[0] += f" {len(shown)} of {len(groups)} distinct rows are shown."
        if isinstance(self.i_star, float) and isinstance(self.r_star, float):
            i_star, r_star = map(_limit_name, (self.i_star, self.r_star), self.states)
            notes[0] += f" i* = {i_star}, r* = {r_star}."
        notes[0] += f" Error bound {self.error:.2g}."
        notes += [f"{breach}." for breach in self.breaches]
        return Table(self._title(), ["unit 1, i", *ACTIONS], rows, "\n".join(notes))

    def plot(self, ax: "Axes | None" = None, period: int = 0, **style: object) -> "Axes":
        """Draw the action in each state, with the control limits.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, a new figure is made.
        period : int, optional
            The period to show, if there is a horizon.
        **style
            Keywords of Matplotlib's ``imshow``.

        Returns
        -------
        matplotlib.axes.Axes
        """
        actions = self._in_period(self.policy, period)
        ax = axes(ax, "state of unit 2, $r$", "state of unit 1, $i$")
        from matplotlib.colors import ListedColormap

        options: dict[str, Any] = {
            "cmap": ListedColormap([f"C{action}" for action in range(4)]),
            "alpha": OPACITY,
            "vmin": -0.5,
            "vmax": 3.5,
            "origin": "lower",
            "aspect": "auto",
            "interpolation": "nearest",
        }
        options.update(style)
        image = ax.imshow(actions, **options)
        for action in np.unique(actions):
            colour = image.cmap(image.norm(action))
            ax.fill([], [], facecolor=colour, alpha=image.get_alpha(), label=ACTIONS[action])
        rows, columns = actions.shape
        # Each limit has the colour of the action that replaces its unit alone.
        for limits, look in (
            (self.i_star_of_r, {"label": "$i^*(r)$", "color": f"C{FIRST}", "linewidth": 3}),
            (self.r_star_of_i, {"label": "$r^*(i)$", "color": f"C{SECOND}", "linestyle": "--"}),
        ):
            if limits is not None:
                heights = np.minimum(self._in_period(limits, period), rows + columns) - 0.5
                edges = np.repeat(np.arange(heights.size + 1) - 0.5, 2)[1:-1]
                line = (edges, np.repeat(heights, 2))
                ax.plot(*(line if limits is self.i_star_of_r else line[::-1]), **look)
        ax.set(xlim=(-0.5, columns - 0.5), ylim=(-0.5, rows - 0.5))
        mark_states(ax.yaxis, self.states[0])
        mark_states(ax.xaxis, self.states[1])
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


def spans(positions: Sequence[int] | NDArray[np.intp], states: States) -> str:
    """Ascending states in brief, such as 0–3, 7."""
    runs = np.split(positions, np.flatnonzero(np.diff(positions) > 1) + 1) if len(positions) else []
    ends = (dict.fromkeys([run[0], run[-1]]) for run in runs)
    written = ["–".join(str(states[k] if states else k) for k in own) for own in ends]
    return ", ".join(written[:_MOST_RUNS] + ["…"] * (len(written) > _MOST_RUNS))


def _limit_name(limit: float, states: States) -> str:
    return str(states[int(limit)]) if states and limit < np.inf else f"{limit:g}"
