"""Approximate totals up to the next replacement, which precondition a policy's equations.

Each function returns a map from y, which is zero outside the states that keep both units, to about
the z with z = y + α P z Qᵀ in those states and z = 0 elsewhere. Only speed depends on how near it
comes. ``loss`` is 1 − α, and ``A`` and ``B`` are P − I and Q − I on the box.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from ..core.inputs import Array

Sojourn = Callable[[Array], Array]

MOST_POWER_ENTRIES = 32_000_000
_NEGLIGIBLE = 0.02


def by_state(A: Array, B: Array, keeps: Any, loss: float) -> Sojourn:
    """Count the stay in the present state only. That is enough for chains that mix quickly."""
    stay = 1 / _leaving(A, B, loss)
    return lambda y: stay * y


def by_doubling(A: Array, B: Array, keeps: Any, loss: float) -> Sojourn:
    """Sum αᵗ Pᵗ y (Qᵀ)ᵗ over t < 2ᵏ with k products on each side.

    The sum ignores where the policy stops. Under pure deterioration that costs nothing, provided
    that wear never leads from a state that replaces to one that keeps.
    """
    left = (A + np.eye(len(A))) * ((1 - loss) * keeps.any(axis=1))[:, None]
    right = (B.T + np.eye(len(B))) * keeps.any(axis=0)
    powers = [(left, right)]
    most = min(50, MOST_POWER_ENTRIES // (A.size + B.size))
    while len(powers) < most:
        left, right = left.dot(left), right.dot(right)
        if len(powers) > 2 and left.sum(axis=1).max() * right.sum(axis=0).max() < _NEGLIGIBLE:
            break
        powers.append((left, right))

    def total(y: Array) -> Array:
        for left, right in powers:
            y = y + left.dot(y).dot(right)
        return y * keeps

    return total


def by_rows(A: Array, B: Array, keeps: Any, loss: float) -> Sojourn:
    """Substitute back from the last row, with a banded triangular solve in each.

    Moves to a better state are left out, so this is exact under pure deterioration.
    """
    blas = scipy.linalg.blas
    P = (1 - loss) * (A + np.eye(len(A)))
    reach = len(P) - np.argmax(P[:, ::-1] != 0, axis=1)
    starts, ends = np.nonzero(B)
    above = int(np.max(ends - starts, initial=0))
    Q = np.zeros((above + 1, len(B)), order="F")
    for k in range(above + 1):
        Q[above - k, k:] = B.diagonal(k) + (k == 0)
    # Divided by α pᵢᵢ, the rows' systems differ only in the diagonal. An infinite one gives z = 0.
    stays = np.maximum(P.diagonal(), 1e-30)
    pivots = np.where(keeps, _leaving(A, B, loss) / stays[:, None], np.inf)
    ends = (keeps * np.arange(1, len(B) + 1)).max(axis=1)
    widths = np.maximum.accumulate(ends[::-1])[::-1]
    band = -Q
    rows = [
        (i, widths[i], reach[i], P[i, i + 1 : reach[i]] / stays[i])
        for i in np.flatnonzero(ends)[::-1]
    ]

    def total(y: Array) -> Array:
        z = y / stays[:, None]
        for i, width, end, chances in rows:
            ahead = blas.dtbmv(above, Q[:, :width], chances.dot(z[i + 1 : end, :width]))
            band[above] = pivots[i]
            z[i, :width] = blas.dtbsv(above, band[:, :width], ahead + z[i, :width])
        return z

    return total


def _leaving(A: Array, B: Array, loss: float) -> Array:
    """1 − α pᵢᵢ qᵣᵣ, without cancellation."""
    first, second = -A.diagonal()[:, None], -B.diagonal()
    return loss + (1 - loss) * (first + (1 - first) * second)
