"""The optimal policy for unlimited stock, from the closed-form recursion.

Each round finds the next switch as the least ``time_to_switch`` and carries every regret up to it.
There are fewer rounds than categories, so the work is quadratic at worst.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..inputs.floating import with_default_errstate
from ..inputs.reading import number, numbers, scalar_or_array
from ..showing.results import Table
from .formulas import regret, time_to_switch, value_segment
from .model import Categories, read_categories
from .policy import SpareRule

MOST_CATEGORIES = 30_000
_MOST_REASONS = 6
_SAME_TIME = 4 * np.finfo(float).eps


@dataclass(frozen=True, repr=False)
class Policy(SpareRule):
    """Which category to fit, by the time left, when none runs out."""

    start_values: tuple[float, ...]
    """The least cost at the lower end of each interval."""
    never_used: dict[int, str] = field(hash=False)
    """For each category that is never fitted, the reason."""

    def value(self, t: Any) -> Any:
        """The least expected cost of lasting a time ``t``, starting with no spare fitted."""
        left = numbers("t", t, "nonnegative")
        piece = np.searchsorted(self.thresholds, left)
        used = np.asarray(self.actions)[piece]
        cost = value_segment(
            left - np.r_[0, self.thresholds][piece],
            np.asarray(self.start_values)[piece],
            np.asarray(self.costs)[used],
            np.asarray(self.rates)[used],
            self.alpha,
        )
        return scalar_or_array(np.where(left > 0, cost, 0.0))

    def table(self) -> Table:
        notes = [f"Category {k} is never used: {why}." for k, why in self.never_used.items()]
        if len(notes) > _MOST_REASONS:
            notes = [f"{len(notes):,} categories are never used: see .never_used."]
        return self._table("Which spare to fit", notes, math.inf)

    def plot(self, ax: Any = None, end: float | None = None) -> Any:
        """The least cost up to a time left of ``end``, with each category's interval."""
        if end is None:
            last_life = 1 / self.rates[self.actions[-1]]
            end = 1.5 * self.thresholds[-1] if self.thresholds else 3 * last_life
        return self._plot(ax, number("end", end, "positive"), from_dp=False)


@with_default_errstate
def solve(costs: Any, rates: Any, alpha: float = 0) -> Policy:
    """The optimal policy when no category runs out.

    Category i has the price ``costs[i]`` and fails at the rate ``rates[i]``; they may come in any
    order. Costs are discounted at the rate ``alpha``.
    """
    categories = read_categories(costs, rates, alpha, MOST_CATEGORIES)
    candidates, never_used = _pruned(categories)
    mu, rho = categories.decays, categories.cost_rates
    best, waiting = candidates[0], candidates[1:]
    regrets = categories.costs[waiting] - categories.costs[best]
    starts, actions, values = [0.0], [int(best)], [float(categories.costs[best])]
    while waiting.size:
        waits = time_to_switch(regrets, mu[waiting], rho[waiting], rho[best])
        first = int(np.argmin(waits))
        wait, winner, later = float(waits[first]), int(waiting[first]), waiting[first + 1 :]
        overtaken = waiting[:first].tolist()
        if wait > _SAME_TIME * starts[-1]:
            own = float(categories.costs[best]), float(categories.rates[best])
            values.append(value_segment(wait, values[-1], *own, categories.alpha))
            starts.append(starts[-1] + wait)
        else:  # three categories meet at one time
            overtaken.append(actions.pop())
        actions.append(winner)
        for k in overtaken:
            never_used[k] = f"category {winner} takes over before it pays"
        carried = regret(wait, regrets[first + 1 :], mu[later], rho[later], rho[best])
        best, waiting, regrets = winner, later, np.maximum(carried, 0.0)
    reasons = dict(sorted(never_used.items()))
    return Policy(tuple(starts[1:]), tuple(actions), *categories.fields, tuple(values), reasons)


def _pruned(categories: Categories) -> tuple[Any, dict[int, str]]:
    """The categories left by Proposition 2 and the remark after it, by rising C and falling ρ."""
    costs, rates, rho = categories.costs, categories.rates, categories.cost_rates
    kept: list[int] = []
    dropped = {}
    sturdiest = 0
    for k in np.lexsort((rates, costs)).tolist():
        if not kept or rho[k] < rho[kept[-1]]:
            kept.append(k)
        elif (costs[k], rates[k]) == (costs[sturdiest], rates[sturdiest]):
            dropped[k] = f"it is the same as category {sturdiest}"
        elif rates[k] >= rates[sturdiest]:
            dropped[k] = f"category {sturdiest} costs no more and fails no more often"
        else:
            dropped[k] = f"category {kept[-1]} costs no more, both to buy and per unit of time"
        if kept == [k] or rates[k] < rates[sturdiest]:
            sturdiest = k
    return np.array(kept), dropped
