"""A call's assets in blocks, each with the charts of its own distributions."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from ..calculus.estimates import Index
from ..showing.progress import with_progress
from .chart import Chart
from .lifetime import Lifetime

MEMBERS_AT_ONCE = 500
"""The number of different distributions in a block, whose tables fit the processor's cache."""


def blocks_of(
    lives: Sequence[Lifetime], shape: tuple[int, ...], most: int = 2**20
) -> Iterator[tuple[Index, list[tuple[Chart, Index]]]]:
    """Split a fleet into blocks of at most ``most`` places in the flattened result.

    With each block come, for each lifetime, a chart and the member at each place. A single
    distribution has one member for all places, with no axis. Places that have the same
    distributions are put together, so that they share the work.
    """
    common = np.broadcast_shapes(*(life.shape for life in lives))
    kinds, size = math.prod(common), math.prod(shape)
    if not size:
        return
    order = np.argsort(_numbered(common, shape), kind="stable") if common else np.arange(size)
    members = [_numbered(life.shape, shape) if life.shape else None for life in lives]
    stride = min(most, MEMBERS_AT_ONCE * (size // kinds))
    for start in with_progress(range(0, size, stride), "blocks of assets"):
        places = order[start : start + stride]
        pairs = zip(lives, members, strict=True)
        yield places, [_charted(life, None if own is None else own[places]) for life, own in pairs]


def _numbered(own: tuple[int, ...], shape: tuple[int, ...]) -> Index:
    return np.broadcast_to(np.arange(math.prod(own)).reshape(own), shape).ravel()


def _charted(life: Lifetime, members: Index | None) -> tuple[Chart, Index]:
    if members is None:
        return _chart_of(life), np.array(0)
    taken, members = np.unique(members, return_inverse=True)
    return Chart(life.take(taken)), members


@lru_cache(maxsize=32)
def _chart_of(life: Lifetime) -> Chart:
    """An adapted lifetime that is passed again keeps its breakpoints."""
    return Chart(life)
