"""The result for a single unit."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..inputs.reading import scalar_or_array
from ..showing.plotting import BLUE, FILLS, axes
from ..showing.results import Table
from .policy import Decisions, control_limit, spans

_ACTIONS = ("keep", "replace")
_MOST_MARKS = 60


@dataclass(frozen=True, repr=False, eq=False)
class OneUnitPolicy(Decisions):
    """In each state, 0 keeps the unit and 1 replaces it. With a horizon, the period comes first."""

    _UNITS = 1

    @property
    def i_star(self) -> Any:
        """Replace from this state on: inf if never, and None if the policy is not of that form."""
        limit = control_limit(self.policy > 0, axis=-1)
        return None if limit is None else scalar_or_array(limit)

    def table(self) -> Table:
        actions = self._in_period(self.policy, 0)
        rows = [[name, spans(np.flatnonzero(actions == a))] for a, name in enumerate(_ACTIONS)]
        return Table(self._title(), ["action", "states"], rows, f"Error bound {self.error:.2g}.")

    def plot(self, ax: Any = None, period: int = 0) -> Any:
        """The value in each state, over its action. ``period`` is for a horizon."""
        actions, value = (self._in_period(array, period) for array in (self.policy, self.value))
        name = "least expected cost, $V(i)$" if self.gain is None else "relative value, $f(i)$"
        ax = axes(ax, "state, $i$", name)
        from matplotlib.ticker import MaxNLocator

        edges = np.repeat(np.arange(actions.size + 1) - 0.5, 2)[1:-1]
        for action in np.unique(actions):
            style = {"color": FILLS[action], "linewidth": 0, "label": _ACTIONS[action]}
            taken = np.repeat(actions == action, 2)
            ax.fill_between(edges, 0, 1, taken, transform=ax.get_xaxis_transform(), **style)
        ax.plot(value, color=BLUE, marker="o" if value.size <= _MOST_MARKS else "", markersize=4)
        ax.set_xlim(edges[0], edges[-1])
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        ax.legend(loc="upper left")
        return ax
