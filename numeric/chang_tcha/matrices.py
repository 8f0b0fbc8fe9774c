"""A unit's matrix, held as an array or as SciPy's CSR array, whichever multiplies faster."""

from math import prod
from typing import Any, Protocol, TypeAlias

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..inputs.reading import Array


class _Sparse(Protocol):
    def tocsr(self) -> object: ...


MatrixLike: TypeAlias = ArrayLike | _Sparse
"""What a caller may give: nested lists, an array, a data frame or a SciPy sparse matrix."""
Matrix = Any

MOST_ENTRIES = 25_000_000
_SPARSE = 0.05


def quickest(matrix: Matrix, small: int = 300) -> Matrix:
    """Sparse if it is mostly zero and larger than a square of side ``small``, and else dense."""
    size = prod(matrix.shape)
    filled = np.count_nonzero(matrix) if isinstance(matrix, np.ndarray) else matrix.nnz
    if size > MOST_ENTRIES or (size > small**2 and filled < _SPARSE * size):
        return scipy.sparse.csr_array(matrix)
    return np.ascontiguousarray(dense(matrix))


def dense(matrix: Matrix) -> Array:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


def entries(matrix: Matrix) -> tuple[Any, Any, Array]:
    """The rows, columns and values of the entries that are not zero, row after row."""
    rows, columns = matrix.nonzero()
    return rows, columns, matrix[rows, columns] if rows.size else np.empty(0)


def plus_diagonal(matrix: Matrix, diagonal: Any) -> Matrix:
    if isinstance(matrix, np.ndarray):
        total = matrix.copy()
        total.flat[:: len(total) + 1] += diagonal
        return total
    return matrix + scipy.sparse.diags_array(np.full(matrix.shape[0], diagonal, dtype=float))


def balanced(matrix: Matrix) -> Matrix:
    """The matrix with the diagonal that makes each row sum to 0."""
    others = plus_diagonal(matrix, -matrix.diagonal())
    return plus_diagonal(others, -others.sum(axis=1))
