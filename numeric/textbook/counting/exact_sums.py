"""The most probable sums of lives, at their exact times.

Rounding the lives to a lattice moves each jump of a count. A large jump that crosses the time
asked for would spoil the answer, so the large ones are listed here and put back in place.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...calculus.estimates import Index
from ...inputs.reading import Array

_MOST_SUMS = 2**19
"""For one number of lives."""
_LEAST_PROBABILITY = 1e-8
"""A less probable sum is not extended by a further life."""
_RESOLUTION = 2**24
"""Sums that differ by less than this fraction of a step are merged."""


class Jumps(NamedTuple):
    time: Array
    point: Index
    """Where the rounded lives put each jump on the lattice."""
    probability: Array

    def at(self, chosen: Index) -> "Jumps":
        return Jumps(self.time[chosen], self.point[chosen], self.probability[chosen])


def joined(parts: list[Jumps]) -> Jumps:
    return Jumps(*map(np.concatenate, zip(*parts, strict=True)))


def cycle_ends(endings: list[Jumps], step: float, size: int) -> Iterator[list[Jumps]]:
    """The ends of the first cycle, the second and so on, for each way in which a cycle can end.

    Only the most probable ends of each cycle are followed, within a lattice of ``size`` points.
    """
    starts = Jumps(np.zeros(1), np.zeros(1, int), np.ones(1))
    most = max(_MOST_SUMS // sum(ending.time.size for ending in endings), 1)
    while starts.time.size:
        ends = [_merged(_sums(starts, ending, size), step) for ending in endings]
        yield ends
        starts = _merged(joined(ends), step)
        likeliest = np.argsort(starts.probability)[-most:]
        starts = starts.at(likeliest[starts.probability[likeliest] > _LEAST_PROBABILITY])


def _sums(starts: Jumps, lives: Jumps, size: int) -> Jumps:
    first, second = np.nonzero(starts.point[:, None] + lives.point < size)
    starts, lives = starts.at(first), lives.at(second)
    probability = starts.probability * lives.probability
    return Jumps(starts.time + lives.time, starts.point + lives.point, probability)


def _merged(jumps: Jumps, step: float) -> Jumps:
    """The same lives in another order end at the same time."""
    shift = np.rint((jumps.time / step - jumps.point) * _RESOLUTION).astype(int)
    _, first, which = np.unique((jumps.point << 40) + shift, return_index=True, return_inverse=True)
    probability = np.bincount(which, jumps.probability, first.size).astype(float)
    return Jumps(jumps.time[first], jumps.point[first], probability)
