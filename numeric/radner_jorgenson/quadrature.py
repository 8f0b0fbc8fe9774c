"""Integrals of the reliability against a decaying exponential, on any time scale."""

from dataclasses import dataclass

import numpy as np

from ..calculus.panels import lobatto
from ..inputs.errors import ConvergenceError
from ..inputs.reading import Array
from ..lifetimes.lifetime import Lifetime

_NEGLIGIBLE = 1e-30
_FARTHEST_DECAY = 40.0
_POINTS = 32
"""Enough quadrature nodes for a decay of exp(−40) within one panel."""


@dataclass(frozen=True, eq=False)
class Reliability:
    """R(x), with its breakpoints ``edges``. Beyond the last of them, R is negligible."""

    lifetime: Lifetime
    edges: Array

    def panels(self, ages: Array, end: float) -> Array:
        """Ascending ages from 0 to ``end``, with the given ones and the edges among them."""
        inner = np.union1d(self.edges, ages)
        return np.append(inner[inner < end], end)

    def integral(self, start: Array, end: Array, rate: Array) -> Array:
        """∫ R(x)·exp(−rate·(x − start)) dx, each from a start to an end within one panel."""

        def decayed(offset: Array) -> Array:
            return self.lifetime.sf(start + offset) * np.exp(-rate * offset)

        with np.errstate(all="ignore"):
            span = np.minimum(end - start, _FARTHEST_DECAY / np.abs(rate))
        return lobatto(decayed, np.zeros_like(span), span, _POINTS)


def reliability_of(lifetime: Lifetime) -> Reliability:
    edges = np.unique(lifetime.integral(lifetime.sf).edges)
    negligible = edges[(lifetime.sf(edges) <= _NEGLIGIBLE) | (edges >= lifetime.isf(_NEGLIGIBLE))]
    if not negligible.size:
        raise ConvergenceError("the lifetime's reliability does not fall to zero in float64")
    return Reliability(lifetime, edges[edges <= negligible[0]])
