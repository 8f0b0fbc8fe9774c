"""The optimal policy of §4, for two units in parallel with exponential lifetimes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from ..compiling.function import CompiledFormula, compile_formula
from ..inputs.errors import DomainError
from ..inputs.floating import with_default_errstate
from ..inputs.reading import number, numbers, scalar_or_array
from ..showing.results import Table, ThresholdRule
from .formulas import V1, V2, V_A, V_B, V_C, x1_star, x2_star, x12_prime, x12_star, x12_star_star
from .model import Costs, read_stock
from .policy import Policy

_ROUNDING = 1e-14
"""On a border two thresholds coincide, and rounding may part them by this share."""

_REGIONS = {
    2: {(0, 1): "1", (0, 1, 2, 1): "1′", (0, 2, 1): "2", (0, 2): "3"},
    math.inf: {(0, 1): "A", (0, 1, 2): "B", (0, 2): "C"},
}

Onsets = Sequence[tuple[float, int]]
"""Each action, after the time left above which it is taken."""


@dataclass(frozen=True, repr=False)
class ExactPolicy(Policy):
    """The policy from the closed forms. ``thresholds`` holds only those that are reached."""

    lam: float

    @property
    def region(self) -> str | None:
        """The paper's region, with 1′ for the part of Region 1 in which two units are used.

        None with fewer than two units on hand, or if nothing is ever replaced.
        """
        return _REGIONS.get(self.n, {}).get(self.actions)

    def value(self, t: Any) -> Any:
        left = numbers("t", t, "nonnegative")
        values = np.array(self.costs.C * left)
        model = (self.costs.K, self.costs.L, self.costs.C, self.lam)
        for low, high, action in self.intervals()[1:]:
            if (inside := (low < left) & (left <= high)).any():
                values[inside] = self._piece(action)(left[inside], *model)
        return scalar_or_array(values)

    def table(self) -> Table:
        return self._table(math.inf, f"Region {self.region}." if self.region else "")

    def plot(self, ax: Any = None) -> Any:
        """The value function over its thresholds."""
        return self._plot(ax, 1.6 * max(self.thresholds, default=2 / self.lam), from_dp=False)

    def _piece(self, action: int) -> CompiledFormula:
        if self.n < math.inf:
            return V1 if self.n == 1 else V2
        return _unchecked(V_A if action == 1 else V_B if 1 in self.actions else V_C)


@with_default_errstate
def solve(K: float, L: float, C: float, lam: float, n: float) -> ExactPolicy:
    """The optimal policy for any prices, with ``n`` units on hand: 1, 2 or ``inf``."""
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
    """Without the actions that are never reached, or whose interval is empty."""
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
    """The thresholds have chosen the piece. At its ends, rounding could fail its own conditions."""
    return compile_formula(replace(piece.formula, given=()))
