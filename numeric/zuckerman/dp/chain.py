"""The stopping problem on a finite chain of damages, solved by policy iteration.

Nothing changes between shocks, so it is enough to decide after each one. With U the least cost,
a system of damage x costs V(x) = min{C + U, W(x)}, where keeping it until the next shock costs

    W(x) = λ(x)/(λ(x) + α) · E[r(x + Y) V(x + Y) + (1 − r(x + Y)) (C + K + U)],    U = W(0).

The saving s = C + U − V keeps its digits as α → 0. With g = α(U + C), which for α = 0 is the
long-run average cost,

    s(x) = max{0, (g − λ(x) K E[1 − r(x + Y)] + λ(x) E[r(x + Y) s(x + Y)]) / (λ(x) + α)}.

For a given g each state decides for itself, and no control limit is assumed. The policy found is
then evaluated exactly, which gives a lower g. The iteration stops when g no longer falls: the
policy then solves the equation, and is optimal on the chain up to rounding.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...calculus.estimates import Mask
from ...inputs.errors import ConvergenceError
from ...inputs.reading import Array
from ..policy import TIE, Prices
from .transitions import Transitions

_ROUNDS = 500


class Outcome(NamedTuple):
    """The cost of a policy on a chain."""

    running: float
    """αU, or the average cost for α = 0."""
    escape: float
    """An upper bound on the discounted probability that the chain's end cuts a cycle short."""
    duration: float
    """The expected discounted length of a cycle."""
    excess: float
    """g − h(0), where h(x) is the cost of failure per unit of time. It avoids cancellation."""
    offset: float
    """The smaller term that was subtracted instead, which bounds the rounding in ``excess``."""


@dataclass(frozen=True, eq=False)
class Chain:
    """Entry 0 of each array is the new system, which is always kept. The rest ascend."""

    damages: Array
    rates: Array
    survival: Array
    """The probability of surviving the shock that leads to each state."""
    risks: Array
    """The probability that the next shock is fatal."""
    beyond: Array
    """The probability that it leads past the last state."""
    landing: Array
    """The probability that the first shock leads to each state."""
    transitions: Transitions
    """The transition probabilities among the other states."""
    prices: Prices
    limits: Array
    """The control limits that the chain can price."""

    def optimum(self) -> tuple[Mask, Outcome]:
        """The states in which it is best to keep the system, and the cost of that policy."""
        best = self.outcome(np.ones(self.damages.size, bool))
        for _ in range(_ROUNDS):
            keep = self._best_reply(best.running + self.prices.interest)
            found = self.outcome(keep)
            if not found.running < best.running * (1 - TIE):
                return keep, found
            best = found
        raise ConvergenceError(f"policy iteration did not converge in {_ROUNDS} rounds")

    def outcome(self, keep: Mask) -> Outcome:
        alpha, C, K = self.prices
        wait = 1 / (self.rates + alpha)
        discount = self.rates * wait
        ends = self.beyond + self._ahead(1 - (self.survival * keep)[1:])
        bill = discount * (C * ends + K * self.risks)
        # r is nonincreasing, so its value at the last state bounds it beyond the chain.
        cut_short = discount * np.minimum(self.beyond * self.survival[-1], 1 - self.risks)
        rewards = np.column_stack([bill, cut_short, wait])
        later = discount[0] * (self.landing @ self._on_arrival(keep, rewards))
        cost, escape, duration = (rewards[0] + later).tolist()
        offset = float(self.rates[0] * K * self.risks[0] * later[2]) / duration
        rest = float(discount[0] * C * ends[0] + later[0]) / duration
        return Outcome(cost / duration, escape, duration, rest + alpha * C - offset, offset)

    def _best_reply(self, g: float) -> Mask:
        """Policy iteration for the saving at this g, starting from replacing everywhere."""
        wait = 1 / (self.rates + self.prices.alpha)
        gain = (g - self.rates * self.prices.K * self.risks) * wait
        keep, saving = self.damages == 0, np.zeros(gain.size - 1)
        while True:
            if_kept = gain + self.rates * wait * self._ahead(saving)
            wider = keep | (if_kept > TIE * g * wait)
            if np.array_equal(wider, keep):
                return keep
            keep = wider
            saving = self._on_arrival(keep, gain[:, None])[:, 0]

    def _ahead(self, values: Array) -> Array:
        """The expected value after the next shock, counting 0 past the last state."""
        return np.r_[self.landing @ values, self.transitions.ahead(values)]

    def _on_arrival(self, keep: Mask, rewards: Array) -> Array:
        """Expected discounted rewards in the rest of a cycle, as a shock leads to each state."""
        alive = (self.survival * keep)[1:]
        discount = self.rates[1:] / (self.rates[1:] + self.prices.alpha)
        return self.transitions.solve(alive * discount, alive[:, None] * rewards[1:])

    def cost_curve(self) -> tuple[Array, Array]:
        picked = np.linspace(0, self.limits.size - 1, 40).round().astype(int)
        limits = self.limits[np.unique(picked)]
        rates = [self.outcome(self.damages < limit).running for limit in limits]
        return limits, self.prices.cost(np.array(rates))

    def risk_curve(self) -> tuple[Array, Array]:
        return self.damages, self.rates * self.prices.K * self.risks
