"""Nested uniform grids, and integration against the lifetime distributions.

Each level spans an eighth of the next with the same number of cells, so that every time left is
met at about the same relative resolution. Arrays have the levels, finest first, on their last axis
but one. A level takes its first eighth from the level below, and computes the rest.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
import scipy

from ..inputs.errors import DomainError
from ..inputs.reading import Array
from .problem import RATIO, Problem

_SHORT = 256
"""Below this length a direct convolution is quicker than the FFT."""
_gauss_rule = cache(np.polynomial.legendre.leggauss)


@dataclass(frozen=True, eq=False)
class Grid:
    nodes: Array
    cdf: Array
    """For each lifetime, G = ∫ exp(−αx) dF at the nodes: its discounted distribution function."""
    failed: Array
    """The mean of G over each cell."""
    running: Array
    """The mean of 1 − G, kept apart so as not to cancel where a cell is far longer than a life."""

    @classmethod
    def build(cls, problem: Problem, cells: int) -> "Grid":
        spans = problem.horizon / float(RATIO) ** np.arange(problem.levels - 1, -1, -1)
        halves = spans[:, None] * np.linspace(0, 1, 2 * cells + 1)
        nodes, alpha = halves[:, ::2], problem.alpha

        def parts(ages: Array) -> Array:
            if not np.isfinite(down := problem.failed(ages)).all():
                raise DomainError(
                    "the distribution function of a lifetime is not a number at some ages"
                )
            return np.stack([down, 1 - down]) * np.exp(-alpha * ages)

        at_halves = parts(halves)
        means, at_nodes = _simpson(at_halves), at_halves[..., ::2].copy()
        for level, edges in enumerate(nodes):
            for cell, ages, weights in _kinked_cells(edges, problem.ends):
                means[..., level, cell] = parts(ages) @ weights
        _inherit(means)
        if alpha:  # By parts, G = exp(−αx)F + α∫exp(−αx)F, and 1 − G is the same in 1 − F.
            steps = alpha * nodes[:, 1:2]
            sums = steps * np.cumsum(means, axis=-1)
            means += sums - steps * (means / 2 + np.diff(at_nodes) / 12)
            at_nodes[..., 1:] += sums
            _inherit(means)
        return cls(nodes, at_nodes[0], *means)

    @cached_property
    def density(self) -> Array:
        """The mean slope of G over each cell."""
        return np.diff(self.cdf) / self.nodes[:, 1:2]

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


def _inherit(means: Array) -> None:
    for level in range(1, means.shape[-2]):
        finer = _grouped(means[..., level - 1, :]).mean(axis=-1)
        means[..., level, : finer.shape[-1]] = finer


def _kinked_cells(edges: Array, ends: frozenset[float]) -> Iterator[tuple[int, Array, Array]]:
    """Each cell that holds an end of a support, with points and weights for the mean over it."""
    inside = np.array([end for end in ends if end < edges[-1]])
    cells = np.searchsorted(edges, inside, side="right") - 1
    for cell in set(cells.tolist()):
        cuts = np.unique([*edges[cell : cell + 2], *inside[cells == cell]])
        yield cell, *_graded_rule(cuts)


def _simpson(at_halves: Array) -> Array:
    return (at_halves[..., :-1:2] + 4 * at_halves[..., 1::2] + at_halves[..., 2::2]) / 6


def _graded_rule(cuts: Array) -> tuple[Array, Array]:
    """Points and weights for the mean from the first cut to the last, crowded at each cut."""
    points, weights = _gauss_rule(24)
    u, halves = (points + 1) / 2, np.diff(cuts) / 2
    anchors, sides = np.r_[cuts[:-1], cuts[1:]][:, None], np.r_[halves, -halves][:, None]
    shares = 2 * abs(sides) * u**3 * weights / (cuts[-1] - cuts[0])
    return (anchors + sides * u**4).ravel(), shares.ravel()
