"""The result for a single unit."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..inputs.reading import Array, scalar_or_array
from ..showing.results import Table
from ..showing.states import plot_by_state
from .policy import Decisions, control_limit, spans

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ACTIONS = ("keep", "replace")


@dataclass(frozen=True, repr=False, eq=False)
class OneUnitPolicy(Decisions):
    """An optimal policy for one unit, as ``solve_one_unit`` returns it.

    With a horizon, the period is the first axis of each array.

    Attributes
    ----------
    value : ndarray
        The least expected cost from each state. For average cost, it holds the relative values,
        which are 0 in the new state.
    policy : ndarray of int
        In each state, 0 keeps the unit and 1 replaces it.
    gain : float or None
        The least average cost per period, if that was the criterion.
    error : float
        A bound on the absolute error of each value or, for average cost, of the gain.
    alpha : float
        The discount factor.
    horizon : ndarray or None
        The probability that each period is the last.
    states : tuple of tuples
        Its one entry holds the labels of the states in the order of the arrays, and is empty if
        there are none.

    Examples
    --------
    >>> from symrenew.numeric import chang_tcha
    >>> chang_tcha.solve_one_unit([0, 6], [[0.5, 0.5], [0, 1]], R=3).i_star
    1.0
    """

    _UNITS = 1

    @property
    def i_star(self) -> float | Array | None:
        """Replace from this state on: inf if never, and None if the policy is not of that form."""
        limit = control_limit(self.policy > 0, axis=-1)
        return None if limit is None else scalar_or_array(limit)

    def table(self) -> Table:
        actions = self._in_period(self.policy, 0)
        rows = [
            [name, spans(np.flatnonzero(actions == a), self.states[0])]
            for a, name in enumerate(_ACTIONS)
        ]
        return Table(self._title(), ["action", "states"], rows, f"Error bound {self.error:.2g}.")

    def plot(self, ax: "Axes | None" = None, period: int = 0, **style: object) -> "Axes":
        """Draw the value of each state, and shade the states by their action.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, a new figure is made.
        period : int, optional
            The period to show, if there is a horizon.
        **style
            Keywords of Matplotlib's ``plot``.

        Returns
        -------
        matplotlib.axes.Axes
        """
        actions, value = (self._in_period(array, period) for array in (self.policy, self.value))
        name = "least expected cost, $V(i)$" if self.gain is None else "relative value, $f(i)$"
        labels = "state, $i$", name
        return plot_by_state(ax, labels, value, actions, _ACTIONS, self.states[0], style)
