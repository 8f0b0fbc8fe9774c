"""The equation that is solved. In the state s, with a time t left,

    Vₛ(t) = min over its choices of charge(t) + ∫₀ᵗ V_then(t − x) exp(−αx) dF(x),

where F is the distribution of the lifetime that the choice starts, and ``then`` is the next state.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..inputs.reading import Array

RATIO = 8
"""Of the spans of two levels of the grid."""


class Choice(NamedTuple):
    charge: Callable[[Array], Any]
    """What it costs at once, by the time left."""
    life: int = 0
    then: int | None = None
    """An earlier state or the same one. None ends the problem."""


@dataclass(frozen=True, eq=False)
class Problem:
    states: Sequence[Sequence[Choice]]
    """The choices in each state. The last state is the one of interest."""
    failed: Callable[[Array], Array]
    """The distribution functions of the lives, along a new first axis."""
    ends: frozenset[float]
    """The ends of their supports, where they may have kinks."""
    horizon: float
    shortest: float
    """Below this time left V is nearly straight, and has no threshold."""
    price: float
    """The least cost that matters. Ties are measured against it."""
    alpha: float = 0.0

    @property
    def levels(self) -> int:
        """The number of levels at which the finest spans at most RATIO times ``shortest``."""
        return max(
            1, math.ceil((math.log(self.horizon) - math.log(self.shortest)) / math.log(RATIO))
        )

    @cached_property
    def last_use(self) -> dict[int, int]:
        """For each state that a later one leads to, the last that does."""
        return {
            choice.then: state
            for state, choices in enumerate(self.states)
            for choice in choices
            if choice.then not in (None, state)
        }

    def repeats(self, state: int) -> bool:
        """Whether its choices are those of the state before, and each leads one state further."""
        choices = self.states[state]
        if state == 0 or any(choice.then in (0, state) for choice in choices):
            return False
        earlier = [c if c.then is None else c._replace(then=c.then - 1) for c in choices]
        return earlier == list(self.states[state - 1])

    def start(self, state: int | None) -> float:
        """V just above no time left."""
        choices = () if state is None else self.states[state]
        return min((float(choice.charge(np.zeros(()))) for choice in choices), default=0.0)

    def known_part(self, t: Array) -> Array:
        """For each choice of the last state: its charge, and the least cost after a failure.

        The choice's cost has the kinks of F through these terms, and the rest is smoother.
        """
        choices = self.states[-1]
        starts = [self.start(choice.then) for choice in choices]
        failed = self.failed(t) * np.exp(-self.alpha * t) if any(starts) else None
        return np.array(
            [
                choice.charge(t) + (0 * t if failed is None else start * failed[choice.life])
                for choice, start in zip(choices, starts, strict=True)
            ]
        )
