"""Costs of given rules, from the equations of the damage process alone."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...checking.gauss import integral
from ...lifetimes.lifetime import Lifetime

Survival = Callable[[Any], Any]


def unit_damage_cost(rates: Sequence[float], alpha: float, bill: float) -> float:
    """The cost of cycling through states at these rates, with ``bill`` paid after the last."""
    generator = (np.roll(np.eye(len(rates)), 1, axis=1) - np.eye(len(rates))) * np.c_[rates]
    spending = np.append(np.zeros(len(rates) - 1), rates[-1] * bill)
    equations = alpha * np.eye(len(rates)) - generator
    if not alpha:  # the average cost takes the place of state 0's relative value
        equations[:, 0] = np.mean(rates)
    return float(np.linalg.solve(equations, spending)[0] * (1 if alpha else np.mean(rates)))


def survives(damage: Lifetime | float, survival: Survival, x: float, kinks: list[float]) -> float:
    """The probability of surviving the next shock at damage x."""
    if not isinstance(damage, Lifetime):
        return float(survival(x + damage))
    ends = (damage.lower, damage.isf(1e-20))
    return integral(lambda y: survival(x + y) * damage.pdf(y), *ends, [z - x for z in kinks])


def gain_of_waiting(rate: float, alpha: float, bill: float, extra: float) -> float:
    """The saving per unit of time from postponing ``bill`` to the next shock, at an extra cost."""
    waiting = integral(lambda t: np.exp(-(rate + alpha) * t), 0, 50 / (rate + alpha))
    return (bill - rate * waiting * (bill + extra)) / waiting
