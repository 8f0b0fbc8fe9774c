"""Totals up to the next replacement, as in ``sojourn``, for units that can also recover."""

from typing import Any

import numpy as np
import scipy

from ...inputs.reading import Array
from ..matrices import Matrix, entries, plus_diagonal
from .box import Drift
from .coarsening import averaged, grid, interpolated
from .sojourn import Sojourn, leaving

_FEW_STATES = 200
_SHORT_UNIT = 4
_CHEAP_WORK = 500
_MOST_WORK = 500_000_000
_SWEEPS = 2
_RELAXATION = 0.8


def by_levels(A: Matrix, B: Matrix, keeps: Any, loss: float) -> Sojourn:
    """Jacobi sweeps for the rough part of z, and the same problem on a coarser grid for the rest.

    The coarse units are Markov chains again, and their product is formed on the last grid only.
    """
    cheap = min(_CHEAP_WORK * keeps.size, _MOST_WORK)
    if keeps.size <= _FEW_STATES or factoring_work(A, B, keeps) <= cheap:
        return by_factors(A, B, keeps, loss)
    # The sweeps smooth z only along a unit that moves about as often as the other, or more.
    paces = [-M.diagonal().mean() if M.shape[0] > _SHORT_UNIT else -1 for M in (A, B)]
    first, second = grids = [
        grid(size, 2 if pace >= max(paces) / 4 else 1)
        for size, pace in zip(keeps.shape, paces, strict=True)
    ]
    mask, drift = keeps.astype(float), Drift.between(A, B)
    coarse_keeps = averaged(mask, *grids) > 0.6
    coarse = by_levels(first.moves(A), second.moves(B), coarse_keeps, loss)
    stay = _RELAXATION * mask / leaving(A, B, loss)

    def total(y: Array) -> Array:
        z = stay * y
        for sweep in range(1, 2 * _SWEEPS + 1):
            rest = drift(z)
            rest *= 1 - loss
            rest -= loss * z
            rest += y
            if sweep == _SWEEPS:
                z += mask * interpolated(coarse(averaged(mask * rest, *grids)), *grids)
            else:
                rest *= stay
                z += rest
        return z

    return total


def by_factors(A: Matrix, B: Matrix, keeps: Any, loss: float) -> Sojourn:
    """The exact total, by sparse LU on the kept states of the product chain."""
    (i, j, p), (r, s, q) = (entries(plus_diagonal(moves, 1)) for moves in (A, B))
    kept = np.arange(np.count_nonzero(keeps), dtype=np.int32)
    numbers = np.full(keeps.shape, -1, dtype=np.int32)
    numbers[keeps] = kept
    starts, ends = numbers[i][:, r], numbers[j][:, s]
    inside = (starts >= 0) & (ends >= 0) & (starts != ends)
    values = np.append(np.outer((loss - 1) * p, q)[inside], leaving(A, B, loss)[keeps])
    places = np.append(starts[inside], kept), np.append(ends[inside], kept)
    matrix = scipy.sparse.csc_array((values, places), shape=(kept.size, kept.size))
    # The diagonal dominates, so no pivoting need spoil the ordering.
    factors = scipy.sparse.linalg.splu(
        matrix,
        "MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        relax=1,
        panel_size=1,
        options={"SymmetricMode": True},
    )

    def total(y: Array) -> Array:
        z = np.zeros(keeps.shape)
        z[keeps] = factors.solve(y[keeps])
        return z

    return total


def factoring_work(A: Matrix, B: Matrix, keeps: Any) -> float:
    """An estimate of the work of ``by_factors``: the chain's entries times the states of a cut."""
    (rows, columns), first, second = keeps.shape, _width(A), _width(B)
    cut = min(first * columns, second * rows)
    return keeps.size * first * second * (10 + cut * keeps.mean() ** 1.5)


def _width(moves: Matrix) -> float:
    """The mean length of the range of states that lead to one state."""
    starts, ends = moves.nonzero()
    lowest, highest = np.arange(moves.shape[0]), np.arange(moves.shape[0])
    np.minimum.at(lowest, ends, starts)
    np.maximum.at(highest, ends, starts)
    return 1 + float(np.mean(highest - lowest))
