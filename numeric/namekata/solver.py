"""The optimal policy of §4, for two units in parallel with exponential lifetimes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from ..compiling.function import CompiledFormula, compile_formula
from ..inputs.errors import DomainError
from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array, number
from ..showing.results import Table, ThresholdRule
from .formulas import V1, V2, V_A, V_B, V_C, x1_star, x2_star, x12_prime, x12_star, x12_star_star
from .model import Costs, read_stock
from .policy import Policy

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROUNDING = 1e-14
"""On a region's border two thresholds coincide. Rounding may separate them by this fraction."""

_REGIONS = {
    2: {(0, 1): "1", (0, 1, 2, 1): "1′", (0, 2, 1): "2", (0, 2): "3"},
    math.inf: {(0, 1): "A", (0, 1, 2): "B", (0, 2): "C"},
}

Onsets = Sequence[tuple[float, int]]
"""Pairs of a time left and the action that is taken above it."""


@dataclass(frozen=True, repr=False)
class ExactPolicy(Policy):
    """The policy that ``solve`` returns. It has the members of ``Policy``, and these.

    Attributes
    ----------
    lam : float
        The failure rate of a unit.
    region : str or None
        The paper's region of prices.

    Examples
    --------
    >>> solve(K=3 / 16, L=5 / 16, C=1, lam=1, n=float("inf")).region
    'B'
    """

    lam: float

    @property
    def region(self) -> str | None:
        """The paper's region, with 1′ for the part of Region 1 in which two units are used.

        None with fewer than two units on hand, or if nothing is ever replaced.
        """
        return _REGIONS.get(self.n, {}).get(self.actions)

    def _values(self, left: Array) -> Array:
        values = np.array(self.costs.C * left)
        model = (self.costs.K, self.costs.L, self.costs.C, self.lam)
        for low, high, action in self.intervals()[1:]:
            if (inside := (low < left) & (left <= high)).any():
                values[inside] = self._piece(action)(left[inside], *model)
        return values

    def table(self) -> Table:
        return self._table(math.inf, f"Region {self.region}." if self.region else "")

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
        return self._plot(ax, 1.6 * max(self.thresholds, default=2 / self.lam), False, **style)

    def _piece(self, action: int) -> CompiledFormula:
        if self.n < math.inf:
            return V1 if self.n == 1 else V2
        return _unchecked(V_A if action == 1 else V_B if 1 in self.actions else V_C)


@with_default_errstate
def solve(K: float, L: float, C: float, lam: float, n: float) -> ExactPolicy:
    """Find the optimal policy for two parallel units with exponential lifetimes, in closed form.

    Parameters
    ----------
    K : float
        The price of one unit. It must be positive.
    L : float
        The fixed cost of a replacement, however many units it takes. It may be 0.
    C : float
        The cost per unit of time for which the system is down. It must be positive.
    lam : float
        The failure rate of a unit.
    n : {1, 2, inf}
        The number of units on hand. For any other stock, call ``solve_dp``.

    Returns
    -------
    ExactPolicy
        The thresholds that are reached, the actions between them, and the least cost.

    Examples
    --------
    >>> solve(K=3 / 16, L=5 / 16, C=1, lam=1, n=2).actions
    (0, 1, 2, 1)
    """
    costs, lam, stock = Costs.read(K, L, C), number("lam", lam, "positive"), read_stock(n)
    if stock not in (1, 2, math.inf):
        raise DomainError(f"the closed forms are for n = 1, 2 or inf, not {n}: use solve_dp")
    model = (costs.K, costs.L, costs.C, lam)
    smaller = [_rule([]), _rule([(x1_star(*model), 1)])]
    if stock == 1:
        rule = smaller.pop()
    elif stock == 2:
        rule = _rule(_two_on_hand(model))
    else:
        rule, smaller = _rule(_unlimited(model)), []
    return ExactPolicy(rule.thresholds, rule.actions, costs, stock, tuple(smaller), lam)


def _two_on_hand(model: tuple[float, ...]) -> Onsets:
    start, end = x12_prime(*model, errors="nan"), x12_star(*model, errors="nan")
    if math.isnan(end):  # two units are never best
        return [(x1_star(*model), 1)]
    if math.isnan(start):  # two units come before one
        return [(x2_star(*model), 2), (end, 1)]
    return [(x1_star(*model), 1), *([(start, 2), (end, 1)] if start < end else [])]


def _unlimited(model: tuple[float, ...]) -> Onsets:
    switch = x12_star_star(*model, errors="nan")
    if math.isnan(switch):  # two units come before one
        return [(x2_star(*model), 2)]
    return [(x1_star(*model), 1), (switch, 2)]


def _rule(onsets: Onsets) -> ThresholdRule:
    """The rule, without the actions that are never reached or whose interval is empty."""
    kept = [(0.0, 0)]
    for time, action in onsets:
        if time == math.inf:
            break
        if len(kept) > 1 and time <= kept[-1][0] * (1 + _ROUNDING):
            time = kept.pop()[0]
        if action != kept[-1][1]:
            kept.append((time, action))
    times, actions = zip(*kept, strict=True)
    return ThresholdRule(times[1:], actions)


@cache
def _unchecked(piece: CompiledFormula) -> CompiledFormula:
    """The piece without its conditions, which rounding could break at the ends of its interval."""
    return compile_formula(replace(piece.formula, given=()))
