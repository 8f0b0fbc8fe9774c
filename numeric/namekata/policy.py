"""What the solvers return."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..inputs.errors import DomainError
from ..inputs.labels import Single, with_labels
from ..inputs.places import axes_of
from ..inputs.reading import Array, numbers, require, scalar_or_array, whole
from ..inputs.types import Numbers
from ..showing import plotting
from ..showing.results import Table, ThresholdRule
from ..showing.ties import Stretch, tie_notes
from .model import Costs

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def action_name(units: int) -> str:
    return f"replace {units} unit" + "s" * (units > 1) if units else "leave it down"


@dataclass(frozen=True, repr=False)
class Policy(ThresholdRule):
    """The optimal policy with ``n`` units on hand. Both solvers return one.

    Attributes
    ----------
    thresholds : tuple of float
        The times left at which the action changes, in ascending order.
    actions : tuple of int
        The number of units to replace in each interval between the thresholds. 0 leaves the system
        down.
    costs : Costs
        The costs ``K``, ``L`` and ``C`` for which it was solved.
    n : int or float
        The number of units on hand, which may be ``inf``.
    smaller_stocks : tuple of ThresholdRule
        The rules for 0 to n − 1 units on hand. With unlimited units there are none.

    Examples
    --------
    >>> from symrenew.numeric import namekata
    >>> policy = namekata.solve(K=3 / 16, L=5 / 16, C=1, lam=1, n=2)
    >>> policy.action(1.5), policy.rule(1).action(1.5), round(policy.value(1.5), 4)
    (2, 1, 1.1089)
    """

    costs: Costs
    n: float
    smaller_stocks: tuple[ThresholdRule, ...]

    def rule(self, stock: float) -> ThresholdRule:
        """Return the optimal rule for a smaller stock.

        Parameters
        ----------
        stock : int
            The number of units on hand, from 0 to ``n``.

        Returns
        -------
        ThresholdRule
        """
        if stock == self.n:
            return ThresholdRule(self.thresholds, self.actions)
        if self.n == math.inf:
            raise DomainError(f"this policy is for unlimited units: solve for n = {stock} instead")
        if whole("stock", stock) > self.n:
            raise DomainError(
                f"stock is {stock}, but this policy is for at most {self.n} units: solve for n = "
                f"{stock} instead"
            )
        return self.smaller_stocks[int(stock)]

    def value(self, t: ArrayLike) -> Numbers:
        """Return the least expected cost from a breakdown.

        Parameters
        ----------
        t : array_like
            The time left at a breakdown.

        Returns
        -------
        float or array
            It has the shape and the labels of ``t``.
        """
        return self._by_time_left(self._values, t)

    def action(self, t: ArrayLike) -> Numbers:
        """Return the number of units to replace. A threshold belongs to the interval below it.

        Parameters
        ----------
        t : array_like
            The time left at a breakdown.

        Returns
        -------
        int or array
            It has the shape and the labels of ``t``.
        """
        return self._by_time_left(super().action, t, infinite=True)

    def _values(self, left: Array) -> Array:
        raise NotImplementedError

    def _read_time_left(self, t: ArrayLike, infinite: bool) -> Array:
        return numbers("t", t, "nonnegative", infinite=infinite)

    def _by_time_left(
        self, function: Callable[[Array], ArrayLike], t: ArrayLike, infinite: bool = False
    ) -> Numbers:
        """The function's values at the times ``t``, under their labels."""
        left = self._read_time_left(t, infinite)
        if not axes_of(t):
            return scalar_or_array(function(left))
        return with_labels(lambda own: function(np.asarray(own, float)), [Single("t")], [t])

    def _table(self, end: float, note: str) -> Table:
        units = "unlimited units" if self.n == math.inf else f"{self.n} unit" + "s" * (self.n != 1)
        rows = [(low, high, action_name(action)) for low, high, action in self.intervals(end)]
        columns = ["time left above", "up to", "at a breakdown"]
        return Table(f"Optimal policy with {units} on hand", columns, rows, note)

    def _plot(self, ax: "Axes | None", end: float, from_dp: bool, **style: object) -> "Axes":
        """On axes that hold a policy already, only the value is added, over the same times."""
        ax = plotting.axes(ax, "time left $x$", "expected cost $V(x)$")
        if ax.has_data():
            end = min(end, ax.get_xlim()[1]) if from_dp else ax.get_xlim()[1]
        else:
            plotting.shade_actions(ax, self, end, action_name)
        plotting.plot_value(ax, self._values, end, from_dp, **style)
        ax.set_ylim(0, 1.05 * ax.dataLim.y1)
        return plotting.legend(ax)


@dataclass(frozen=True, repr=False, eq=False)
class GridPolicy(Policy):
    """The policy that ``solve_dp`` returns. It has the members of ``Policy``, and these.

    Attributes
    ----------
    horizon : float
        The longest time left that it covers.
    error : float
        Every true switch, for any stock, lies within this time of one of that stock's thresholds or
        of the horizon.
    threshold_errors : tuple of float
        The estimated error of each threshold, in units of time. It is large only where actions tie.
    value_error : float
        The estimated relative error of ``value``.
    times : ndarray
        The nodes of the finest grid.
    action_costs : ndarray
        Row j holds, at ``times``, the cost of replacing j units now and acting optimally later.
    ties : tuple of pairs of float
        The intervals of time left on which another action may be optimal, other than those within
        ``rtol`` of a threshold.

    Examples
    --------
    >>> from scipy import stats
    >>> from symrenew.numeric import namekata
    >>> plan = namekata.solve_dp(3 / 16, 5 / 16, 1, stats.expon(), horizon=3, n=2, rtol=1e-4)
    >>> round(plan.cost(1.5, units=1), 3), round(plan.cost(1.5, units=2), 3)
    (1.126, 1.109)
    """

    horizon: float
    error: float
    threshold_errors: tuple[float, ...]
    value_error: float
    times: Array
    action_costs: Array
    ties: tuple[Stretch, ...] = ()

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def cost(self, t: ArrayLike, units: int) -> Numbers:
        """Return the expected cost of one action now, if optimal actions follow.

        Parameters
        ----------
        t : array_like
            The time left at a breakdown.
        units : int
            The number of units to replace. 0 leaves the system down.

        Returns
        -------
        float or array
            It has the shape and the labels of ``t``.
        """
        most = len(self.action_costs) - 1
        if whole("units", units) > most:
            raise DomainError(f"units is {units}, but at most {most} can be replaced")
        row = self.action_costs[int(units)]
        return self._by_time_left(lambda left: np.interp(left, self.times, row), t)

    def table(self) -> Table:
        worst = max(self.threshold_errors, default=0)
        note = f"By dynamic program. These thresholds are within {worst:.1e}."
        notes = [note if self.thresholds else "By dynamic program."]
        notes += tie_notes(self.ties, "this accuracy")
        if not self.ties and self.error > 100 * worst:
            notes.append(f"With fewer units on hand, a switch may be off by {self.error:.1e}.")
        return self._table(self.horizon, "\n".join(notes))

    def plot(self, ax: "Axes | None" = None, **style: object) -> "Axes":
        """Draw the least cost against the time left, and shade the times by their action.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, a new figure is made. Axes that already show a policy only gain the curve.
        **style
            Keywords of Matplotlib's ``plot``.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return self._plot(ax, self.horizon, True, **style)

    def _values(self, left: Array) -> Array:
        return np.min([np.interp(left, self.times, row) for row in self.action_costs], axis=0)

    def _read_time_left(self, t: ArrayLike, infinite: bool) -> Array:
        left = numbers("t", t, "nonnegative")
        quality = f"at most the horizon {self.horizon:g} that solve_dp was given"
        require("t", left, left <= self.horizon, quality, t)
        return left
