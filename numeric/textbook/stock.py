"""The distribution of the number of units used, and the stock that covers it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import scipy

from ..calculus.estimates import Index, Mask
from ..inputs.reading import Array
from .counting.process import NEGLIGIBLE

_ROUNDING = 1e-12
"""A level that is met but for this much is met, as 0.7 + 0.2 meets 0.9."""
_NOISE = 1e-15
"""The rounding error of a convolution by Fourier transforms."""
_AT_ONCE = 256


class Demand(NamedTuple):
    """For each asset and time, the distribution of the number of units used."""

    least: Index
    """The least number whose probability is not negligible."""
    probabilities: Array
    """Of that number and the following ones, along a last axis."""


_Block = tuple[Index, slice, Demand]
"""Some assets, some times, and their demand."""


class Bounds(NamedTuple):
    """The demand if every numerical error overstates it, and if every error understates it."""

    lower: Demand
    upper: Demand

    def pooled(self) -> "Bounds":
        return Bounds(_pooled(self.lower), _pooled(self.upper))

    def stocks(self, level: float) -> tuple[Index, Index]:
        """The least stock that covers the demand with this probability lies between these."""
        return _least_stock(self.lower, level), _least_stock(self.upper, level)


def bounds_of(
    blocks: Iterable[tuple[Index, slice, Array, Array]], times: int, dead: float, is_new: Mask
) -> Bounds:
    """From blocks of assets and times, with tail probabilities and their errors.

    The share ``dead`` of all units is dead on arrival. ``is_new`` marks the assets whose first
    unit has yet to be fitted.
    """
    lower, upper = list[_Block](), list[_Block]()
    for assets, columns, tails, errors in blocks:
        for parts, bound in ((lower, tails - errors), (upper, tails + errors)):
            parts.append((assets, columns, _from_tails(bound.clip(0, 1), dead, is_new[assets])))
    return Bounds(_assembled((is_new.size, times), lower), _assembled((is_new.size, times), upper))


def _from_tails(at_least: Array, dead: float, is_new: Mask) -> Demand:
    """From the probabilities that at least 1, 2, … working units are needed."""
    probabilities = -np.diff(at_least, prepend=1, append=0)
    if dead:
        probabilities = _with_dead_arrivals(probabilities, dead, is_new)
    return _trimmed(np.zeros(at_least.shape[:2], int), probabilities, NEGLIGIBLE)


def _with_dead_arrivals(probabilities: Array, dead: float, is_new: Mask) -> Array:
    """Before each unit that works come a geometric number that do not, and so before a new one."""
    wasted, size = scipy.stats.nbinom, probabilities.shape[2]
    total = np.zeros((*probabilities.shape[:2], size + int(wasted.isf(1e-14, size, 1 - dead)) + 1))
    for start in range(0, size, _AT_ONCE):
        stop = min(start + _AT_ONCE, size)
        if np.abs(probabilities[..., start:stop]).max() < _NOISE:
            continue
        needed = np.arange(start, stop)[:, None]
        used = np.arange(start, stop + int(wasted.isf(1e-14, stop, 1 - dead)) + 1)
        for assets, tried in ((~is_new, needed), (is_new, needed + 1)):
            spread = wasted.pmf(used - needed, np.maximum(tried, 1), 1 - dead)
            part = probabilities[assets, :, start:stop] @ np.where(tried, spread, used == 0)
            total[assets, :, start : used[-1] + 1] += part
    return total


def _assembled(shape: tuple[int, ...], blocks: Iterable[_Block]) -> Demand:
    """From its parts for some assets and times."""
    blocks = list(blocks)
    width = max((part.probabilities.shape[2] for *_, part in blocks), default=1)
    least, probabilities = np.zeros(shape, int), np.zeros((*shape, width))
    for assets, times, part in blocks:
        least[assets, times] = part.least
        probabilities[assets, times, : part.probabilities.shape[2]] = part.probabilities
    return Demand(least, probabilities)


def _pooled(demand: Demand) -> Demand:
    """Of the sum over independent assets."""
    assets, times, width = demand.probabilities.shape
    if not assets:
        return demand
    stride = max(2**18 // (assets * width), 1)  # so that the transforms stay in the cache
    parts = (slice(k, k + stride) for k in range(0, times, stride))
    sums = ((part, _summed(demand.least[:, part], demand.probabilities[:, part])) for part in parts)
    return _assembled((1, times), ((np.zeros(1, int), *block) for block in sums))


def _summed(least: Index, probabilities: Array) -> Demand:
    """The assets are convolved in pairs until one is left."""
    least, probabilities = _trimmed(least, probabilities, _NOISE)
    while len(least) > 1:
        if len(least) % 2:  # an asset that uses nothing completes the last pair
            least = np.pad(least, [(0, 1), (0, 0)])
            probabilities = np.pad(probabilities, [(0, 1), (0, 0), (0, 0)])
            probabilities[-1, :, 0] = 1
        sums = scipy.signal.fftconvolve(probabilities[::2], probabilities[1::2], axes=2)
        least, probabilities = _trimmed(least[::2] + least[1::2], sums, _NOISE)
        probabilities /= probabilities.sum(axis=2, keepdims=True)
    return Demand(least, probabilities)


def _trimmed(least: Index, probabilities: Array, negligible: float) -> Demand:
    """Only the numbers that count are kept, whose range grows as the square root of their mean."""
    counts, size = np.abs(probabilities) > negligible, probabilities.shape[2]
    start = counts.argmax(axis=2)
    width = (size - counts[..., ::-1].argmax(axis=2) - start).max()
    start = np.minimum(start, size - width)
    windows = np.lib.stride_tricks.sliding_window_view(probabilities, width, axis=2)
    return Demand(least + start, windows[(*np.indices(start.shape, sparse=True), start)])


def _least_stock(demand: Demand, level: float) -> Index:
    short = np.cumsum(demand.probabilities[..., :0:-1], axis=2)
    return demand.least + np.sum(short > 1 - level + _ROUNDING, axis=2)
