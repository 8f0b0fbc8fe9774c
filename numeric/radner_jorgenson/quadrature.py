"""Integrals of the reliability against a decaying exponential, for any law and any time scale."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..calculus.panels import lobatto
from ..inputs.errors import ConvergenceError
from ..inputs.reading import Array
from ..lifetimes.lifetime import Lifetime

_NEGLIGIBLE = 1e-30
_FARTHEST_DECAY = 40.0
_POINTS = 32
"""Enough for that much decay within one panel."""


@dataclass(frozen=True, eq=False)
class Reliability:
    """R(x), with ages between which it is smooth. Beyond the last of them it is negligible."""

    law: Lifetime
    edges: Array

    def panels(self, ages: Array, end: float) -> Array:
        """Ascending ages from 0 to ``end``, with the given ones and the edges among them."""
        inner = np.union1d(self.edges, ages)
        return np.append(inner[inner < end], end)

    def integral(self, start: Array, end: Array, rate: Any) -> Array:
        """∫ R(x)·exp(−rate·(x − start)) dx, each from a start to an end within one panel."""

        def decayed(offset: Array) -> Array:
            return self.law.sf(start + offset) * np.exp(-rate * offset)

        with np.errstate(all="ignore"):
            span = np.minimum(end - start, _FARTHEST_DECAY / np.abs(rate))
        return lobatto(decayed, np.zeros_like(span), span, _POINTS)


def reliability_of(law: Lifetime) -> Reliability:
    edges = np.unique(law.integral(law.sf).edges)
    spent = edges[(law.sf(edges) <= _NEGLIGIBLE) | (edges >= law.isf(_NEGLIGIBLE))]
    if not spent.size:
        raise ConvergenceError("the lifetime's reliability does not fall to zero in float64")
    return Reliability(law, edges[edges <= spent[0]])
