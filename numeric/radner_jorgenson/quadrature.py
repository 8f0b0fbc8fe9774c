"""Integrals of the reliability against a decaying exponential, for any law and any time scale."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..inputs.errors import ConvergenceError
from ..inputs.reading import Array
from ..lifetimes.lifetime import Lifetime

_NEGLIGIBLE = 1e-30
_FARTHEST_DECAY = 40.0
_TAILS = 10.0 ** -np.array([12, 8, 5, 3, 2, 1, 0.5])
_MOST_PANELS = 50_000


def _gauss(points: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2


@dataclass(frozen=True, eq=False)
class Reliability:
    """R(x), with ages between which it is smooth. Beyond the last of them it is negligible."""

    law: Lifetime
    edges: Array
    rule: tuple[Array, Array]

    def panels(self, ages: Array, end: float) -> Array:
        """Ascending ages from 0 to ``end``, with the given ones and the edges among them."""
        inner = np.union1d(self.edges, ages)
        return np.append(inner[inner < end], end)

    def integral(self, start: Array, end: Array, rate: Any) -> Array:
        """∫ R(x)·exp(−rate·(x − start)) dx, each from a start to an end within one panel."""
        nodes, weights = self.rule
        with np.errstate(all="ignore"):
            span = np.minimum(end - start, _FARTHEST_DECAY / np.abs(rate))
            offsets = span[:, None] * nodes
            curve = self.law.sf(start[:, None] + offsets)
        return span * ((curve * np.exp(-np.reshape(rate, (-1, 1)) * offsets)) @ weights)


def reliability_of(law: Lifetime) -> Reliability:
    """Start from octaves and quantiles, and halve each panel on which two Gauss rules differ."""
    with np.errstate(all="ignore"):
        median = float(law.ppf(0.5))
        octaves = median * 2.0 ** np.r_[-40:0:2, 0:900]
        spent = octaves[np.isfinite(octaves) & ~(law.sf(octaves) > _NEGLIGIBLE)]
        if not spent.size:
            raise ConvergenceError("the lifetime's reliability does not fall to zero in float64")
        end = min(spent[0], float(law.upper))
        edges = np.r_[0, law.lower, octaves, law.ppf(_TAILS), law.isf(_TAILS)]
    edges = np.append(np.unique(edges[(edges >= 0) & (edges < end)]), end)
    rough, fine = Reliability(law, edges, _gauss(15)), Reliability(law, edges, _gauss(32))
    starts, ends = edges[:-1], edges[1:]
    while starts.size:
        area = fine.integral(starts, ends, 0.0)
        allowed = 1e-14 * area + 1e-15 * (ends - starts) + 1e-18 * median
        unsettled = ~(np.abs(rough.integral(starts, ends, 0.0) - area) <= allowed)
        starts, ends = starts[unsettled], ends[unsettled]
        middles = (starts + ends) / 2
        edges = np.append(edges, middles)
        if edges.size > _MOST_PANELS:
            raise ConvergenceError("the lifetime's reliability is too rough to integrate")
        starts, ends = np.append(starts, middles), np.append(middles, ends)
    return Reliability(law, np.unique(edges), fine.rule)
