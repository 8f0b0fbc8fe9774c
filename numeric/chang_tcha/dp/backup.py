"""One step of the optimality equation, and the bound on the error that it gives.

Let f = V − V(0, 0), δ = 1 − α and g = δ V(0, 0). The discounted and the average-cost equation both
say that the least of the four excesses

    Δₐ = cₐ + α (Eₐ f − f) − δ f − g

is zero in every state. Here cₐ is the cost of action a, and Eₐ f the mean of f one period on.

The stopping rule is |minₐ Δₐ/(cₐ + w)| ≤ η in every state, where w is of the size of g and makes
each cₐ + w positive. A forbidden action has an infinite excess and a finite weight. Summing the
excesses along the path of any policy then gives

    |V − (f + g/δ)| ≤ η (|f + g/δ| + w/δ)/(1 − η),  or at α = 1  |gain − g| ≤ η (|g| + w)/(1 − η).

The relative error is about 2η however near α is to 1. The bound holds for any f and g, so it does
not rest on the way they were found, on a control limit or on Conditions 1 to 3.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...inputs.reading import Array
from ..model import Price, System, by_action
from .box import Drift, Shape, first_within, resized, rounding

TIE = 1e-11
_NOISE = 1e-3
"""This fraction of the cancelling terms joins each weight, so that rounding cannot keep η large."""


@dataclass(frozen=True, eq=False)
class Backup:
    """The best actions for f and g on a window of the first rows and columns, and their η."""

    f: Array
    """The relative values on the box."""
    g: float
    loss: float
    policy: Any
    """Ties go to the action with the lowest number."""
    eta: float
    w: float
    largest: float
    keeping_weights: Array
    replacing_weights: list[Price]
    worth_keeping: Any
    """The states of the box that allow keeping, and where f is below each replacement."""

    @classmethod
    def of(cls, system: System, f: Array, g: float, loss: float, window: Shape) -> "Backup":
        alpha, (rows, columns), largest = 1 - loss, window, float(np.abs(f).max())
        w = abs(g) + (loss + _NOISE * system.slowest) * largest - 2 * min(system.cheapest, 0)
        running, *prices = system.payable
        w = w or system.slowest * max(map(np.max, prices)) or 1.0
        noise = _NOISE * largest

        # What a replacement gains is the same beyond the box as on its border.
        weights = [price + w + noise for price in prices]
        landings = (f[:1], f[:, :1], f[:1, :1])
        scores = [
            (price - g + alpha * landing - f) / weight
            for price, landing, weight in zip(system.prices, landings, weights, strict=True)
        ]
        replacing = np.minimum(np.minimum(scores[0], scores[1]), scores[2])
        policy = resized(1 + first_within(scores, replacing + TIE), window)

        C, (first, second) = system.C[:rows, :columns], system.leaving
        keeping = Drift.of(system, f.shape, window)(alpha * f)
        keeping += C
        keeping -= resized(loss * f + g, window)
        keeping_weights = running[:rows, :columns] + (w + noise * first[:rows, None])
        keeping_weights += noise * second[:columns]
        keeping /= keeping_weights
        best = resized(replacing, window)
        np.minimum(best, keeping, out=best)
        keeping -= best
        policy *= keeping > TIE
        eta = float(max(best.max(), -best.min()))
        worth_keeping = replacing > TIE
        if not system.can_always_keep:
            worth_keeping &= resized(C, f.shape) < np.inf
        return cls(f, g, loss, policy, eta, w, largest, keeping_weights, weights, worth_keeping)

    def weights(self, policy: Any) -> Array:
        """The weight of each state's action, for a policy on a box."""
        return by_action(policy, self.keeping_weights, self.replacing_weights)

    def error(self, system: System) -> float:
        """The bound on the error of δV or of the gain, with rounding and the added weight."""
        if not (self.largest or self.g or self.eta):
            return 0.0
        exposure = sum(
            (leaving / (system.C.min(axis=axis) + self.w)).max()
            for leaving, axis in zip(system.leaving, (1, 0), strict=True)
        )
        exposure = max(exposure, 1 / (system.lowest_price.min() + self.w))
        slip = rounding(system)
        eta = self.eta + slip + (_NOISE * self.eta + slip) * self.largest * exposure
        size = abs(self.g) + self.loss * self.largest + self.w
        return float(eta * size / (1 - eta)) if eta < 1 else np.inf

    def span_error(self, system: System) -> float:
        """The plain bound, the largest |minₐ Δₐ|. It is the better one where g is about 0."""
        g, f = self.g, resized(self.f, system.C.shape)
        after = (1 - self.loss) * f
        keeping = system.C + after + Drift.of(system, f.shape, f.shape)(after)
        replacing = np.minimum(system.R1 + after[:1], system.R2 + after[:, :1])
        excess = np.minimum(keeping, np.minimum(replacing, system.R12)) - f - g
        return float(np.abs(excess).max()) + 2 * rounding(system) * (self.largest + abs(g))
