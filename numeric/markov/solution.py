"""The optimal policy of a Markov decision model, in numbers."""

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from symrenew.symbolic.markov.statement import ByState, Entry, Policy

from ..inputs.floating import with_default_errstate
from ..showing.frames import frame_of
from ..showing.results import Result, Table
from ..showing.states import plot_by_state
from .dp import optimum
from .process import read_process

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

    from symrenew.symbolic.markov import Model

_PREVIEW_ROWS = 30


@dataclass(frozen=True, repr=False, eq=False)
class Solution(Result):
    """An optimal policy and its cost, as ``solve`` returns it.

    Attributes
    ----------
    policy : mapping
        The action for each state. Of actions that tie, it has the first.
    gain : float or None
        The least average cost per unit time, if that was the criterion.
    value : mapping
        The least discounted cost from each state. For average cost it holds the relative values,
        which are 0 in the first state. ``np.asarray`` lists them in the order of the states.
    error : float
        A bound on the absolute error of the gain or, with discounting, of each value. The policy's
        own cost lies within the same bound.
    discount : float
        The discount factor for one unit of time.
    """

    policy: Policy
    gain: float | None
    value: ByState[float]
    error: float
    discount: float

    def table(self) -> Table:
        """Return a row for each state."""
        return self._first(len(self.policy))

    def to_frame(self) -> "pandas.DataFrame":
        """Return a row for each state, under its label."""
        columns = {"action": np.asarray(self.policy), self._noun: np.asarray(self.value)}
        gain = {} if self.gain is None else {"average cost": self.gain}
        return frame_of({**columns, **gain}, [("state", self.policy.pairs.states)])

    def plot(self, ax: "Axes | None" = None, **style: object) -> "Axes":
        """Draw the value of each state, and shade the states by their action.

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
        pairs = self.policy.pairs
        states = () if isinstance(pairs.states, range) else pairs.states
        names = [own if isinstance(own, str) else f"action {own}" for own in pairs.actions]
        actions = pairs.action[self.policy.entries]
        return plot_by_state(
            ax, ("state", self._noun), np.asarray(self.value), actions, names, states, style
        )

    @property
    def _noun(self) -> str:
        return "least discounted cost" if self.gain is None else "relative value"

    def _preview(self) -> Table:
        return self._first(_PREVIEW_ROWS)

    def _first(self, count: int) -> Table:
        states: list[Hashable] = list(islice(self.policy, count))
        rows = [[str(state), str(self.policy[state]), self.value[state]] for state in states]
        title = (
            f"Optimal policy, with the discount factor {self.discount:.15g} for each unit of time"
            if self.gain is None
            else f"Optimal policy, with the average cost {self.gain:.7g} per unit time"
        )
        more = f"The first {count} of {len(self.policy):,} states. " * (count < len(self.policy))
        return Table(
            title, ["state", "action", self._noun], rows, f"{more}Error bound {self.error:.2g}."
        )


@with_default_errstate
def solve(model: "Model", /, *, discount: Entry = 1, **values: Entry) -> Solution:
    """Find an optimal policy of a Markov decision model, by policy iteration.

    Parameters
    ----------
    model : Model
        The statement.
    discount : float or Expr, default 1
        The discount factor for one unit of time. It is not a rate. 1 asks for the least average
        cost per unit time.
    **values
        A number for each symbol.

    Returns
    -------
    Solution

    Raises
    ------
    DomainError
        If the least average cost depends on the start. The message names two such states.

    Examples
    --------
    >>> from symrenew.symbolic.markov import Model
    >>> keep, replace = [[0.5, 0.5], [0, 1]], [[1, 0], [1, 0]]
    >>> best = solve(Model.from_arrays([[0, 3], [6, 3]], {"keep": keep, "replace": replace}))
    >>> best.policy, round(best.gain, 6)
    ({0: 'keep', 1: 'replace'}, 1.0)
    """
    process = read_process(model, discount, values)
    chosen, gain, found, error = optimum(process)
    policy = Policy(process.pairs, chosen, process.discount)
    return Solution(policy, gain, ByState(process.pairs, found), error, process.discount)
