"""The distribution of the number of units used, and the stock that covers it.

Chances of 0, 1, 2, … units run along the first axis, assets along the second and times the third.
"""

from typing import Any

import numpy as np
import scipy

from ..inputs.reading import Array

_ROUNDING = 1e-12
"""A level that is met but for this much is met, as 0.7 + 0.2 meets 0.9."""


def from_tails(at_least: Array) -> Array:
    """From the chances of at least 1, 2, … units."""
    return -np.diff(at_least, axis=0, prepend=1, append=0)


def with_dead_arrivals(chances: Array, dead: float, is_new: Any) -> Array:
    """Before each unit that works come a geometric number that do not, and so before a new one."""
    law, needed = scipy.stats.nbinom, np.arange(len(chances))
    used = np.arange(len(chances) + int(law.isf(1e-14, len(chances), 1 - dead)) + 1)[:, None]
    totals = []
    for tried in (needed, needed + 1):
        spread = np.where(tried, law.pmf(used - needed, np.maximum(tried, 1), 1 - dead), used == 0)
        totals.append(np.tensordot(spread, chances, 1))
    return np.where(is_new[:, None], totals[1], totals[0])


def stacked(groups: list[Array]) -> Array:
    size = max(map(len, groups))
    return np.concatenate([np.pad(g, ((0, size - len(g)), (0, 0), (0, 0))) for g in groups], axis=1)


def pooled(chances: Array) -> Array:
    """Of the sum over independent assets, which are convolved in pairs until one is left."""
    while chances.shape[1] > 1:
        if chances.shape[1] % 2:
            chances = stacked([chances, np.ones((1, 1, chances.shape[2]))])
        chances = scipy.signal.fftconvolve(chances[:, ::2], chances[:, 1::2], axes=0)
        chances = chances[: np.flatnonzero(chances.max(axis=(1, 2)) > 1e-15)[-1] + 1]
        chances /= chances.sum(axis=0)
    return chances


def least_stock(chances: Array, level: float) -> Any:
    short = np.cumsum(chances[:0:-1], axis=0)
    return np.sum(short > 1 - level + _ROUNDING, axis=0)
