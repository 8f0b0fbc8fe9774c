"""The optimal policy for unlimited stock, from the closed-form recursion.

The regret of a category is the extra cost of fitting it in place of the best one. Each round finds
the next threshold as the least ``time_to_switch``, and advances every regret to that time. There
are fewer rounds than categories, so the work is at most quadratic.
"""

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..calculus.estimates import Index
from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array, number
from ..showing.results import Table
from .formulas import regret, time_to_switch, value_segment
from .model import Categories, read_categories
from .policy import SpareRule, without_middle_rows

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_CATEGORIES = 30_000
_PREVIEW_REASONS = 6
_SAME_TIME = 4 * np.finfo(float).eps


@dataclass(frozen=True, repr=False)
class Policy(SpareRule):
    """The result of ``solve``: which category to fit, by the time left, when none runs out.

    Attributes
    ----------
    thresholds : tuple of float
        The times left at which the best category changes, in ascending order.
    actions : tuple of int
        ``actions[k]`` is the category to fit when the time left is above ``thresholds[k - 1]``
        and at most ``thresholds[k]``.
    start_values : tuple of float
        The least cost at the lower end of each of these intervals.
    never_used : dict
        For each category that is never fitted, the reason.
    costs, rates : tuple of float
        The prices and failure rates, as given.
    alpha : float
        The discount rate.
    labels : tuple of str or None
        The names of the categories, if the input had labels.

    Examples
    --------
    >>> solve([1, 2, 3], [5, 2, 4]).never_used
    {2: 'category 1 costs no more and fails no more often'}
    """

    start_values: tuple[float, ...]
    never_used: dict[int, str] = field(hash=False)

    def table(self) -> Table:
        """Return every interval with its category, and the reason for each unused category."""
        notes = []
        for k, reason in self.never_used.items():
            label = f" ({self.labels[k]})" if self.labels else ""
            notes.append(f"Category {k}{label} is never used: {reason}.")
        return self._table("Which spare to fit", notes, math.inf)

    def plot(self, ax: "Axes | None" = None, end: float | None = None, **style: object) -> "Axes":
        """Draw the least cost against the time left.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, a new figure is made. On empty axes each category's interval is shaded.
        end : float, optional
            The greatest time left to show. By default, every threshold is shown.
        **style
            Keywords of Matplotlib's ``plot``.

        Returns
        -------
        matplotlib.axes.Axes
        """
        if end is None:
            last_life = 1 / self.rates[self.actions[-1]]
            end = 1.5 * self.thresholds[-1] if self.thresholds else 3 * last_life
        return self._plot(ax, number("end", end, "positive"), False, **style)

    def _least_costs(self, left: Array) -> Array:
        interval = np.searchsorted(self.thresholds, left)
        used = np.asarray(self.actions)[interval]
        return value_segment(
            left - np.r_[0, self.thresholds][interval],
            np.asarray(self.start_values)[interval],
            np.asarray(self.costs)[used],
            np.asarray(self.rates)[used],
            self.alpha,
        )

    def _preview(self) -> Table:
        table = self.table()
        if (unused := len(self.never_used)) > _PREVIEW_REASONS:
            table = replace(table, note=f"{unused:,} categories are never used: see .never_used.")
        return without_middle_rows(table)


@with_default_errstate
def solve(costs: ArrayLike, rates: ArrayLike, alpha: float = 0) -> Policy:
    """Find the optimal policy for exponential lifetimes, when no category runs out.

    Parameters
    ----------
    costs : array_like
        The price of a spare of each category. The categories may come in any order, and the
        result refers to them by their index in this list.
    rates : array_like
        The failure rate of each category.
    alpha : float
        The discount rate: a cost paid after a time x counts exp(−alpha·x) times.

    Returns
    -------
    Policy
        The thresholds, the category to fit between them, and the least expected cost.

    See Also
    --------
    solve_dp : For a finite stock, a rebate or other lifetime distributions.

    Examples
    --------
    >>> policy = solve(costs=[1, 2, 3.5], rates=[5, 2, 1])
    >>> policy.actions
    (0, 1, 2)
    >>> [round(threshold, 4) for threshold in policy.thresholds]
    [0.5493, 1.512]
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
        else:  # three categories tie at this time, so the middle one has no interval
            overtaken.append(actions.pop())
        actions.append(winner)
        for k in overtaken:
            never_used[k] = f"category {winner} takes over before it pays"
        carried = regret(wait, regrets[first + 1 :], mu[later], rho[later], rho[best])
        best, waiting, regrets = winner, later, np.maximum(carried, 0.0)
    reasons = dict(sorted(never_used.items()))
    return Policy(
        tuple(starts[1:]),
        tuple(actions),
        *categories.fields,
        tuple(values),
        reasons,
        labels=categories.labels,
    )


def _pruned(categories: Categories) -> tuple[Index, dict[int, str]]:
    """Drop the categories that Proposition 2 or the remark after it excludes, each with its reason.

    The rest come in order of increasing price C and decreasing ρ = (λ + α)C.
    """
    costs, rates, rho = categories.costs, categories.rates, categories.cost_rates
    kept: list[int] = []
    dropped = {}
    most_reliable = 0
    for k in np.lexsort((rates, costs)).tolist():
        if not kept or rho[k] < rho[kept[-1]]:
            kept.append(k)
        elif (costs[k], rates[k]) == (costs[most_reliable], rates[most_reliable]):
            dropped[k] = f"it is the same as category {most_reliable}"
        elif rates[k] >= rates[most_reliable]:
            dropped[k] = f"category {most_reliable} costs no more and fails no more often"
        else:
            dropped[k] = f"category {kept[-1]} costs no more, both to buy and per unit of time"
        if kept == [k] or rates[k] < rates[most_reliable]:
            most_reliable = k
    return np.array(kept), dropped
