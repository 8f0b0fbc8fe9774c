"""Approximate totals up to the next replacement, which precondition a policy's equations.

Each function returns a map from y, which is zero outside the states that keep both units, to about
the z with z = y + α P z Qᵀ in those states and z = 0 elsewhere. Only speed depends on how near it
comes. ``loss`` is 1 − α, and ``A`` and ``B`` are P − I and Q − I on the box.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from ...inputs.reading import Array
from ..matrices import MOST_ENTRIES, Matrix, dense, entries, plus_diagonal
from .box import extent

Sojourn = Callable[[Array], Array]

SMALL_BOX = 220
"""Up to this sum of the sides, a few matrix products beat a loop over the rows."""
_MOST_DOUBLINGS = 50
_NEGLIGIBLE = 0.1
_HUGE = 1e50
_NEAR = 50
_FEW = 8


def by_doubling(A: Matrix, B: Matrix, keeps: Any, loss: float) -> Sojourn:
    """Sum αᵗ Pᵗ y (Qᵀ)ᵗ over t < 2ᵏ with k products on each side.

    The sum ignores where the policy stops. Under pure deterioration that costs nothing, provided
    that wear never leads from a state that replaces to one that keeps.
    """
    left = plus_diagonal(dense(A), 1) * ((1 - loss) * keeps.any(axis=1))[:, None]
    right = plus_diagonal(dense(B).T, 1) * keeps.any(axis=0)
    powers, mask = [(left, right)], keeps.astype(float)
    while len(powers) < _MOST_DOUBLINGS:
        left, right = left @ left, right @ right
        if len(powers) > 2 and left.sum(axis=1).max() * right.sum(axis=0).max() < _NEGLIGIBLE:
            break
        powers.append((left, right))

    def total(y: Array) -> Array:
        for left, right in powers:
            y = y + left @ y @ right
        return y * mask

    return total


def by_rows(A: Matrix, B: Matrix, keeps: Any, loss: float) -> Sojourn:
    """Substitute back from the last row, with a banded triangular solve in each.

    Under pure deterioration this is exact, but for any far jumps that ``_band`` drops.
    """
    if len(keeps) > keeps.shape[1]:
        across = by_rows(B, A, np.ascontiguousarray(keeps.T), loss)
        return lambda y: across(y.T).T
    solve = scipy.linalg.blas.dtbsv
    P = (1 - loss) * plus_diagonal(dense(A), 1)
    band = _band(B, extent(keeps)[1])
    above = len(band) - 1
    # With p = αpᵢᵢ and a = Σ αpᵢⱼzⱼ/p over j > i, the row u = zᵢ + a has (I/p − Q)u = (y + a)/p.
    # The matrices differ only in the diagonal, and a huge entry there leaves u = a, so zᵢ = 0.
    stays = np.maximum(P.diagonal(), 1e-7)[:, None]
    # Where p had to be raised from about 0, the pivot must follow.
    raised = (stays - P.diagonal()[:, None]) * (1 + B.diagonal())
    pivots = np.where(keeps, (leaving(A, B, loss) - raised) / stays, _HUGE)
    scales = np.where(keeps, 1 / stays, _HUGE)
    ends = (keeps * np.arange(1, B.shape[0] + 1)).max(axis=1)
    widths = np.maximum.accumulate(ends[::-1])[::-1].tolist()
    onward = np.triu(P, 1) * keeps.any(axis=1) / stays
    rows = []
    for i in np.flatnonzero(ends)[::-1].tolist():
        later: Any = onward[i].nonzero()[0]
        if later.size and later[-1] - i <= 2 * later.size:  # A slice is quicker.
            later = slice(i + 1, later[-1] + 1)
        rows.append((i, widths[i], later, onward[i, later]))

    def total(y: Array) -> Array:
        z = y.copy()
        for i, width, later, probabilities in rows:
            ahead = probabilities @ z[later, :width]
            band[above, :width] = pivots[i, :width]
            right = (z[i, :width] + ahead) * scales[i, :width]
            z[i, :width] = solve(above, band[:, :width], right) - ahead
        return z * keeps

    return total


def leaving(A: Matrix, B: Matrix, loss: float) -> Array:
    """1 − α pᵢᵢ qᵣᵣ, without cancellation."""
    first, second = -A.diagonal()[:, None], -B.diagonal()
    return loss + (1 - loss) * (first + (1 - first) * second)


def _band(moves: Matrix, size: int) -> Array:
    """Minus the upper triangle among the first states, in LAPACK's band storage.

    Jumps to a state of failure put one entry on each diagonal. They would widen the band for all
    rows, so it ends with the last diagonal that is near or better filled.
    """
    starts, ends, values = entries(moves[:size, :size])
    steps = ends - starts
    filled = np.bincount(steps[steps > 0])[: MOST_ENTRIES // max(size, 1)]
    filled[_NEAR:] *= filled[_NEAR:] > _FEW
    above = int(np.flatnonzero(filled).max(initial=0))
    inside = (steps > 0) & (steps <= above)
    band = np.zeros((above + 1, size), order="F")
    band[above - steps[inside], ends[inside]] = -values[inside]
    return band
