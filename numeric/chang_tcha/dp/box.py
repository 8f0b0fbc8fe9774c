"""Expected values one period on, from the two factors and never from their product.

Where no state from row a on keeps both units, the relative value f is the same in all those rows,
as a replacement leads to (0, r), (i, 0) or (0, 0). The same goes for columns. So f is held on a
box, whose last row and column stand for all later ones.
"""

from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
import scipy

from ...inputs.reading import Array
from ..model import System

EPSILON = float(np.finfo(float).eps)
_SPARSE = 0.03
_CACHED = 50_000
Shape = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Drift:
    """The map from f on a box to P f Qᵀ − f on a window of the first rows and columns."""

    A: Any
    B_transposed: Any
    window: Shape

    @classmethod
    def of(cls, system: System, box: Shape, window: Shape) -> "Drift":
        A, B = lumped(system.A, window[0], box[0]), lumped(system.B, window[1], box[1])
        return cls.between(A, B)

    @classmethod
    def between(cls, A: Array, B: Array) -> "Drift":
        """From P − I and Q − I, lumped already."""
        return cls(quickest(A), quickest(B.T), (len(A), len(B)))

    def __call__(self, f: Array) -> Array:
        along_second = _times(f, self.B_transposed)
        if f.shape == self.window:
            along_second += self.A @ (f + along_second)
            return along_second
        change = self.A @ (resized(f, along_second.shape) + along_second)
        change[: len(f)] += along_second
        change[len(f) :] += along_second[-1]
        return change


def _times(f: Array, matrix: Any) -> Array:
    if isinstance(matrix, np.ndarray):
        return f @ matrix
    # SciPy transposes f for this product, which is slow unless it fits in the cache.
    product, rows = np.empty((len(f), matrix.shape[1])), _CACHED // f.shape[1]
    for top in range(0, len(f), rows):
        product[top : top + rows] = f[top : top + rows] @ matrix
    return product


def lumped(moves: Array, rows: int, columns: int) -> Array:
    """The first rows of P − I, with the last of the columns standing for all later ones."""
    if columns == len(moves):
        return moves[:rows]
    part = moves[:rows, :columns].copy()
    part[:, -1] -= part.sum(axis=1)
    return part


def resized(f: Any, shape: Shape) -> Any:
    """``f`` cut to this shape, or continued by its last row and column."""
    rows, columns = min(shape[0], f.shape[0]), min(shape[1], f.shape[1])
    new = np.empty(shape, f.dtype)
    new[:rows, :columns] = f[:rows, :columns]
    new[:rows, columns:] = f[:rows, -1:]
    new[rows:] = new[rows - 1]
    return new


def extent(keeps: Any) -> Shape:
    """How many of the first rows and columns it takes to hold all true entries."""
    used = (keeps.any(axis=axis).nonzero()[0] for axis in (1, 0))
    return tuple(int(indexes[-1]) + 1 if indexes.size else 0 for indexes in used)


def first_within(scores: list[Array], ceiling: Array) -> Any:
    """In each state, the position of the first score that is not above the ceiling."""
    position = np.zeros(ceiling.shape, dtype=np.int8)
    for score in scores[-2::-1]:
        position += 1
        position *= score > ceiling
    return position


def rounding(system: System) -> float:
    """The allowance for rounding in one backup, relative to its terms.

    Errors in a sum of n terms are taken to grow as √n.
    """
    return EPSILON * (4 + sum(system.C.shape) ** 0.5)


def quickest(matrix: Any) -> Any:
    """The matrix, dense or sparse, in whichever of the two forms multiplies faster."""
    if not isinstance(matrix, np.ndarray):
        return matrix if matrix.nnz < _SPARSE * prod(matrix.shape) else matrix.toarray()
    if min(matrix.shape) > 300 and np.count_nonzero(matrix) < _SPARSE * matrix.size:
        return scipy.sparse.csr_array(matrix)
    return np.ascontiguousarray(matrix)
