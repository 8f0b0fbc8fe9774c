"""The optimality equations in floats.

An action with the cost c, the duration τ and the probabilities p, in the state i, has the excess

    c − g(i)·w + β^τ Σ p(j) h(j) − h(i).

For the average cost, β = 1 and w = τ, and g is the gain. With discounting, w = 1 − β^τ, g is one
number, and the value is V = g + h. A policy is optimal if its own excesses are 0 and none is
negative. Keeping g apart from h keeps the digits of h as β tends to 1.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from symrenew.symbolic.markov.statement import Index

from ...inputs.reading import Array
from ..process import Process

EPSILON = float(np.finfo(float).eps)


class Values(NamedTuple):
    gains: Array
    """One number, or with several recurrent classes, one for each state."""
    relative: Array


@dataclass(frozen=True, eq=False)
class Equations:
    """Those of all pairs of a state and an action, or of one policy's."""

    state: Index | slice
    costs: Array
    weights: Array
    diagonal: Array
    """1 less the discounted probability of staying."""
    moves: "scipy.sparse.csr_array"
    """The discounted probabilities of the other states."""

    @classmethod
    def of(cls, process: Process) -> "Equations":
        moves, times, losses = process.moves, process.durations, np.zeros(1)
        if process.discount < 1:
            rate = np.log(process.discount) if process.discount else -np.finfo(float).max
            with np.errstate(over="ignore"):
                losses, factors = -np.expm1(rate * times), np.exp(rate * times)
            data = moves.data * np.repeat(factors, np.diff(moves.indptr))
            moves = scipy.sparse.csr_array((data, moves.indices, moves.indptr), moves.shape)
        weights = losses if process.discount < 1 else times
        diagonal = losses + moves @ np.ones(process.size)
        return cls(process.pairs.state, process.costs, weights, diagonal, moves)

    def of_policy(self, policy: Index) -> "Equations":
        own = (part[policy] for part in (self.costs, self.weights, self.diagonal, self.moves))
        return Equations(slice(None), *own)

    def step(self, values: Array) -> Array:
        """The mean of the values after each action, discounted, less the value before it."""
        return self.moves @ values - self.diagonal * values[self.state]

    def excess(self, values: Values) -> Array:
        return self.costs - self._gains(values) * self.weights + self.step(values.relative)

    def rounding(self, values: Values) -> Array:
        """A bound on the rounding error of each excess, that of the probabilities included."""
        sizes = abs(values.relative)
        paid = abs(self.costs) + abs(self._gains(values)) * self.weights
        later = self.moves @ sizes + self.diagonal * sizes[self.state]
        return EPSILON * (4 * paid + self._terms * later)

    @cached_property
    def _terms(self) -> Array:
        return 6.0 + np.diff(self.moves.indptr)

    def _gains(self, values: Values) -> Array:
        return values.gains if values.gains.size == 1 else values.gains[self.state]
