"""Expected values one period on, from the two factors and never from their product.

Where no state from row a on keeps both units, the relative value f is the same in all those rows,
as a replacement leads to (0, r), (i, 0) or (0, 0). The same goes for columns. So f is held on a
box, whose last row and column stand for all later ones.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from ...inputs.reading import Array
from ..matrices import Matrix, quickest
from ..model import System

EPSILON = float(np.finfo(float).eps)
_SMALL = 90
_CACHED = 50_000
Shape = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Drift:
    """The map from f on a box to P f Qᵀ − f on a window of the first rows and columns."""

    A: Matrix
    B: Matrix
    window: Shape

    @classmethod
    def of(cls, system: System, box: Shape, window: Shape) -> "Drift":
        A, B = lumped(system.A, window[0], box[0]), lumped(system.B, window[1], box[1])
        return cls(A, B, window)

    @classmethod
    def between(cls, A: Matrix, B: Matrix) -> "Drift":
        """Prepare for many calls. P − I and Q − I must already be lumped to the box."""
        return cls(quickest(A, _SMALL), quickest(B, _SMALL), (A.shape[0], B.shape[0]))

    def __call__(self, f: Array) -> Array:
        along_second = along_rows(self.B, f)
        if f.shape == self.window:
            along_second += self.A @ (f + along_second)
            return along_second
        change = self.A @ (resized(f, along_second.shape) + along_second)
        change[: len(f)] += along_second
        change[len(f) :] += along_second[-1]
        return change


def along_rows(matrix: Matrix, f: Array) -> Array:
    """The matrix times each row of f."""
    if isinstance(matrix, np.ndarray):
        return f @ matrix.T
    # SciPy copies the transpose of f, which is slow unless it fits in the cache.
    product, rows = np.empty((len(f), matrix.shape[0])), max(4, _CACHED // f.shape[1])
    for top in range(0, len(f), rows):
        product[top : top + rows] = (matrix @ f[top : top + rows].T).T
    return product


def lumped(moves: Matrix, rows: int, columns: int) -> Matrix:
    """The first rows of P − I, with the last of the columns standing for all later ones."""
    if columns == moves.shape[1]:
        return moves[:rows]
    part, beyond = moves[:rows, : columns - 1], moves[:rows, columns - 1 :]
    join = np.hstack if isinstance(moves, np.ndarray) else scipy.sparse.hstack
    return quickest(join([part, beyond.sum(axis=1)[:, None]]))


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
    terms = sum(
        len(moves) if isinstance(moves, np.ndarray) else int(np.diff(moves.indptr).max())
        for moves in (system.A, system.B)
    )
    return EPSILON * (4 + terms**0.5)
