"""Nested uniform grids, and integration against the life of j units in parallel.

Each level spans an eighth of the next with the same number of cells, so that every time left is
met at about the same relative resolution. Arrays have the levels, finest first, on their last axis
but one. A level takes its first eighth from the level below, and computes the rest.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import scipy

from ...inputs.reading import Array
from ...lifetimes.lifetime import Lifetime

RATIO = 8
_SHORT = 256
"""Below this length a direct convolution is quicker than the FFT."""
_gauss_rule = cache(np.polynomial.legendre.leggauss)


def level_count(shortest: float, horizon: float) -> int:
    """Levels needed for the finest to span at most RATIO times ``shortest``."""
    return max(1, math.ceil((math.log(horizon) - math.log(shortest)) / math.log(RATIO)))


@dataclass(frozen=True, eq=False)
class Grid:
    nodes: Array
    failed: Array
    """For each j from 1, the mean over each cell of Gⱼ = Fʲ."""
    running: Array
    """The same of 1 − Gⱼ, which keeps its digits where a cell is far longer than a life."""
    density: Array
    """The same of the density of Gⱼ."""

    @classmethod
    def build(cls, law: Lifetime, units: int, horizon: float, levels: int, cells: int) -> "Grid":
        spans = horizon / float(RATIO) ** np.arange(levels - 1, -1, -1)
        halves = spans[:, None] * np.linspace(0, 1, 2 * cells + 1)
        nodes, powers = halves[:, ::2], np.arange(1, units + 1)[:, None, None]
        down = law.cdf(halves) ** powers
        failed, running = _simpson(down), _simpson(1 - down)
        for level, edges in enumerate(nodes):
            for end in {float(law.lower), float(law.upper)}:
                if end < edges[-1]:
                    cell = int(np.searchsorted(edges, end, side="right")) - 1
                    ages, weights = _graded_rule(edges[cell], end, edges[cell + 1])
                    at_ages = law.cdf(ages) ** powers[:, 0]
                    failed[:, level, cell] = at_ages @ weights
                    running[:, level, cell] = (1 - at_ages) @ weights
            for means in (failed, running) if level else ():
                means[:, level, : cells // RATIO] = _grouped(means[:, level - 1]).mean(axis=-1)
        return cls(nodes, failed, running, np.diff(down[..., ::2]) / nodes[:, 1:2])

    @property
    def cells(self) -> int:
        return self.nodes.shape[1] - 1

    def joined(self, values: Array) -> Array:
        """One ascending axis of times in place of the levels, each from its finest level."""
        coarse = values[..., 1:, values.shape[-1] // RATIO + 1 :].reshape(*values.shape[:-2], -1)
        return np.concatenate([values[..., 0, :], coarse], axis=-1)

    def hand_up(self, level: int, values: Array, bulges: Array) -> None:
        """Fill the first eighth of ``level`` from the level below.

        A cell's bulge is the area between the function and its chord. It carries to the coarse
        grid what lies between its nodes, such as a threshold far shorter than one cell.
        """
        fine, inherited = values[level - 1], self.cells // RATIO
        values[level, : inherited + 1] = ends = fine[::RATIO]
        excess = _grouped(fine[:-1] + fine[1:]) - (ends[:-1] + ends[1:])[:, None]
        areas = _grouped(bulges[level - 1]) + excess * self.nodes[level - 1, 1] / 2
        bulges[level, :inherited] = areas.sum(axis=-1)


def spectrum(terms: Array) -> Any:
    """The transform, padded so that a product of two does not wrap around."""
    return scipy.fft.rfft(terms, 2 * terms.shape[-1])


def from_spectrum(product: Any) -> Array:
    return scipy.fft.irfft(product)[..., : product.shape[-1] - 1]


def reciprocal(series: Array) -> Array:
    """The power series 1/``series``, by Newton's iteration. Its length is a power of two."""
    inverse = 1 / series[:1]
    while (size := inverse.size) < series.size:
        if size < _SHORT:
            miss = np.convolve(series[: 2 * size], inverse)[size : 2 * size]
            further = np.convolve(miss, inverse)[:size]
        else:  # what wraps around lands on the first half, which is known to be 1, 0, 0, …
            known = spectrum(inverse)
            miss = scipy.fft.irfft(scipy.fft.rfft(series[: 2 * size]) * known)[size:]
            further = from_spectrum(spectrum(miss) * known)
        inverse = np.concatenate([inverse, -further])
    return inverse


def _grouped(values: Array) -> Array:
    return values.reshape(*values.shape[:-1], -1, RATIO)


def _simpson(at_halves: Array) -> Array:
    return (at_halves[..., :-1:2] + 4 * at_halves[..., 1::2] + at_halves[..., 2::2]) / 6


def _graded_rule(low: float, end: float, high: float) -> tuple[Array, Array]:
    """Points and weights for the mean over a cell, crowded at an end of the support inside it."""
    points, weights = _gauss_rule(24)
    u, sides = (points + 1) / 2, np.array([[low - end], [high - end]])
    return (end + sides * u**4).ravel(), (2 * abs(sides) * u**3 * weights / (high - low)).ravel()
