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
from .box import Drift, quickest

Sojourn = Callable[[Array], Array]

SMALL_BOX = 220
"""Up to this sum of the sides, a few matrix products beat a loop over the rows."""
MOST_POWER_ENTRIES = 32_000_000
_NEGLIGIBLE = 0.1
_HUGE = 1e50


def by_state(A: Array, B: Array, keeps: Any, loss: float) -> Sojourn:
    """Count the stay in the present state only. That is enough for chains that mix quickly."""
    stay = 1 / _leaving(A, B, loss)
    return lambda y: stay * y


def by_doubling(A: Array, B: Array, keeps: Any, loss: float) -> Sojourn:
    """Sum αᵗ Pᵗ y (Qᵀ)ᵗ over t < 2ᵏ with k products on each side.

    The sum ignores where the policy stops. Under pure deterioration that costs nothing, provided
    that wear never leads from a state that replaces to one that keeps.
    """
    left = quickest((A + np.eye(len(A))) * ((1 - loss) * keeps.any(axis=1))[:, None])
    right = quickest((B.T + np.eye(len(B))) * keeps.any(axis=0))
    powers, mask = [(left, right)], keeps.astype(float)
    most = min(50, MOST_POWER_ENTRIES // (A.size + B.size))
    while len(powers) < most:
        left, right = quickest(left @ left), quickest(right @ right)
        if len(powers) > 2 and left.sum(axis=1).max() * right.sum(axis=0).max() < _NEGLIGIBLE:
            break
        powers.append((left, right))

    def total(y: Array) -> Array:
        for left, right in powers:
            y = y + left @ y @ right
        return y * mask

    return total


def by_damped_doubling(A: Array, B: Array, keeps: Any, loss: float) -> Sojourn:
    """The same where wear does lead back to kept states, with more discount the more it does."""
    mask = keeps.astype(float)
    returning = float(Drift.between(A, B)(mask)[~keeps].sum()) / max(mask.sum(), 1)
    pace = float(_leaving(A, B, loss).max())
    return by_doubling(A, B, keeps, min(1.0, loss + returning**2 / pace))


def by_rows(A: Array, B: Array, keeps: Any, loss: float) -> Sojourn:
    """Substitute back from the last row, with a banded triangular solve in each.

    Moves to a better state are left out, so this is exact under pure deterioration.
    """
    solve = scipy.linalg.blas.dtbsv
    P = (1 - loss) * (A + np.eye(len(A)))
    reach, above = _reach(A), int(_reach(B).max())
    band = np.zeros((above + 1, len(B)), order="F")
    for k in range(1, above + 1):
        band[above - k, k:] = -B.diagonal(k)
    # With p = αpᵢᵢ and a = Σ αpᵢⱼzⱼ/p over j > i, the row u = zᵢ + a has (I/p − Q)u = (y + a)/p.
    # The matrices differ only in the diagonal, and a huge entry there leaves u = a, so zᵢ = 0.
    stays = np.maximum(P.diagonal(), 1e-7)[:, None]
    pivots = np.where(keeps, _leaving(A, B, loss) / stays, _HUGE)
    scales = np.where(keeps, 1 / stays, _HUGE)
    ends = (keeps * np.arange(1, len(B) + 1)).max(axis=1)
    widths = np.maximum.accumulate(ends[::-1])[::-1].tolist()
    rows = [
        (i, widths[i], P[i, i + 1 : i + 1 + reach[i]] / stays[i])
        for i in np.flatnonzero(ends)[::-1].tolist()
    ]

    def total(y: Array) -> Array:
        z = y.copy()
        for i, width, chances in rows:
            ahead = chances @ z[i + 1 : i + 1 + chances.size, :width]
            band[above] = pivots[i]
            right = (z[i, :width] + ahead) * scales[i, :width]
            z[i, :width] = solve(above, band[:, :width], right) - ahead
        return z * keeps

    return total


def _leaving(A: Array, B: Array, loss: float) -> Array:
    """1 − α pᵢᵢ qᵣᵣ, without cancellation."""
    first, second = -A.diagonal()[:, None], -B.diagonal()
    return loss + (1 - loss) * (first + (1 - first) * second)


def _reach(moves: Array) -> Any:
    """How many states each row can move on by."""
    steps = len(moves) - 1 - np.argmax(moves[:, ::-1] > 0, axis=1) - np.arange(len(moves))
    return np.maximum(steps, 0) * (moves.diagonal() < 0)
