"""Backward induction for a fixed horizon (7) and a random one (8).

    Vₙ = min{C + βₙ P Vₙ₊₁ Qᵀ,  R₁ + βₙ Vₙ₊₁(0, r),  R₂ + βₙ Vₙ₊₁(i, 0),  R₁₂ + βₙ Vₙ₊₁(0, 0)}

for n from the last period down to 0. Here βₙ is α times the probability that a period follows
period n, given that n is reached. The recursion is exact, so the error is that of rounding alone.
"""

from typing import Any

import numpy as np

from ...inputs.reading import Array, within_limit
from ..model import System
from .box import Drift, first_within, rounding

MOST_VALUES = 100_000_000


def continuation(last_period: Array) -> Array:
    """P̄ₙ, from the probabilities that each period is the last. It is 0 where n is never reached."""
    tails = np.cumsum(last_period[::-1])[::-1]
    return np.append(tails[1:], 0) / np.where(tails > 0, tails, 1)


def solve_backward(system: System, factors: Array) -> tuple[Array, Any, float]:
    """Values and actions for each period, given each βₙ, and a bound on the values' error."""
    states = system.C.shape
    within_limit("the number of periods times states", factors.size * system.C.size, MOST_VALUES)
    value = np.empty((factors.size, *states))
    policy = np.empty(value.shape, dtype=np.int8)
    drift, slip = Drift.of(system, states, states), rounding(system)
    later, size, error, worst = np.zeros(states), 0.0, 0.0, 0.0
    for n in reversed(range(factors.size)):
        keeping = drift(later)
        keeping += later
        keeping += system.C
        first, second = system.R1 + later[:1], system.R2 + later[:, :1]
        both = system.R12 + later[:1, :1]
        best = np.minimum(np.minimum(first, both), second, out=value[n])
        np.minimum(best, keeping, out=best)
        size = max(size, float(best.max()), -float(best.min()))
        ceiling = np.add(best, 4 * slip * size, out=later)
        policy[n] = first_within([keeping, first, second, both], ceiling)
        error = factors[n] * error + slip * size
        worst = max(worst, float(error))
        np.multiply(best, factors[n - 1], out=later)
    return value, policy, worst
