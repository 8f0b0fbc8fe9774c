"""A lifetime's failures, cell by cell."""

from typing import Any

import numpy as np

from ...inputs.reading import Array


def moments(edges: Any, failed: Any, alpha: float = 0.0) -> tuple[Array, Array]:
    """The discounted chance of a failure in each cell, and its moment about the middle in widths.

    ``edges`` holds the cells' starts and ends, and ``failed`` the cdf at their starts, middles and
    ends. By parts and Simpson's rule, so that no density is needed and no chance is lost.
    """
    (start, end), (before, middle, after) = edges, failed
    half, whole = middle - before, after - before
    if not alpha:
        return whole, (whole - 2 * half) / 3
    half, whole = half * np.exp(-alpha * (start + end) / 2), whole * np.exp(-alpha * end)
    decay = alpha * (end - start)
    return whole + decay * (4 * half + whole) / 6, (whole - 2 * half) / 3 + decay * whole / 12


def on_grid(cdf: Any, edges: Array, alpha: float = 0.0) -> tuple[Array, Array]:
    """The same between ascending edges, which run along the last axis of ``cdf``'s result."""
    ends, failed = (edges[:-1], edges[1:]), cdf(edges)
    middles = cdf((ends[0] + ends[1]) / 2)
    return moments(ends, (failed[..., :-1], middles, failed[..., 1:]), alpha)
