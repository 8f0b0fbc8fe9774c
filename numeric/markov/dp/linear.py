"""The sparse linear equations of a policy, by the cheapest method that makes progress.

No one method suits all chains. Factors fill in where a chain mixes quickly, and iteration crawls
where it mixes slowly. So BiCGSTAB is tried first, then GMRES with Gauss–Seidel sweeps, and then a
sparse LU factorisation. Each is kept only while it reduces the residual fast enough.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
import scipy

from symrenew.symbolic.markov.statement import Index

from ...calculus.estimates import Mask
from ...inputs.reading import Array
from .equations import EPSILON, Equations

_SMALL = {False: 300, True: 1500}
"""Up to so many states are factorised at once, by whether the chain is thin."""
_THIN = 2.5
"""With fewer moves from each state, the factors seldom cost more than the sweeps."""
_STEPS = 8
_PROGRESS = 0.03
"""The share of the residual that one run of an iterative method may leave."""
_NO_SUPERNODES = {"diag_pivot_thresh": 0, "relax": 1, "panel_size": 1}


class Method(IntEnum):
    JACOBI = 0
    GAUSS_SEIDEL = 1
    FACTORS = 2


@dataclass(eq=False)
class Bordered:
    """A policy's equations, in which the unknown of each reference state is its class's gain."""

    equations: Equations
    classes: Index
    """Which gain each state's equation holds, or −1 for none."""
    references: Index
    method: Method
    """The first that is still worth trying."""

    def solved(self, right: Array, tolerance: float) -> Array:
        """The residual is reduced, though perhaps not yet to the relative ``tolerance``."""
        size = abs(right).max()
        if not size:
            return right.copy()
        right = right / size
        is_thin = self.equations.moves.nnz < _THIN * right.size
        while self.method < Method.FACTORS and right.size > _SMALL[is_thin]:
            with np.errstate(all="ignore"):
                is_first = self.method == Method.JACOBI
                found = (self._by_jacobi if is_first else self._by_sweeps)(right, tolerance)
                left = np.linalg.norm(right - self._times(found)) / np.linalg.norm(right)
            if left <= _PROGRESS:
                return size * found
            self.method = Method.GAUSS_SEIDEL if is_first and not is_thin else Method.FACTORS
        return size * self._completed(self._factors.solve(right[self._core]), right)

    def _times(self, unknowns: Array) -> Array:
        """The left sides."""
        gains, relative = unknowns[self.references], unknowns.copy()
        relative[self.references] = 0
        paid = gains if gains.size == 1 else np.append(gains, 0)[self.classes]
        return self.equations.weights * paid - self.equations.step(relative)

    def _by_jacobi(self, right: Array, tolerance: float) -> Array:
        matrix = _operator(lambda x: self._times(x / self._pivots), right.size)
        found, _ = scipy.sparse.linalg.bicgstab(matrix, right, rtol=tolerance, maxiter=_STEPS)
        return found / self._pivots

    def _by_sweeps(self, right: Array, tolerance: float) -> Array:
        (lower, upper), pivots = self._triangles, self._pivots[self._core]

        def swept(x: Array) -> Array:
            return upper.solve(pivots * lower.solve(x))

        matrix = _operator(lambda x: self._matrix @ swept(x), pivots.size)
        found, _ = scipy.sparse.linalg.gmres(
            matrix, right[self._core], rtol=tolerance, restart=3 * _STEPS, maxiter=1
        )
        return self._completed(swept(found), right)

    def _completed(self, in_the_core: Array, right: Array) -> Array:
        found = np.zeros(right.size)
        found[self._core] = in_the_core
        found += (right - self._times(found)) / self._pivots * ~self._is_entered
        return found

    @cached_property
    def _pivots(self) -> Array:
        """A reference state whose action takes no time has no weight, and may take any pivot."""
        pivots, weights = self.equations.diagonal.copy(), self.equations.weights
        pivots[self.references] = np.where(
            weights[self.references], weights[self.references], weights.max()
        )
        return pivots

    @cached_property
    def _is_entered(self) -> Mask:
        is_entered = np.zeros(self.classes.size, bool)
        is_entered[self.equations.moves.indices] = is_entered[self.references] = True
        return is_entered

    @cached_property
    def _core(self) -> Index:
        """The states that others lead to. Often they are few, and the rest follow from them."""
        return np.flatnonzero(self._is_entered)

    @cached_property
    def _entries(self) -> tuple[Array, Index, Index]:
        """Those of the core's matrix, with their rows and columns.

        The diagonal is raised by its rounding error, in case a class is closed but for that.
        """
        own, core = self.equations, self._core
        places = np.cumsum(self._is_entered, dtype=own.moves.indices.dtype) - 1
        is_free = np.ones(places.size, bool)
        is_free[self.references] = False
        moves, order = own.moves[core], places[core]
        is_kept, is_member, is_unknown = (
            is_free[moves.indices],
            self.classes[core] >= 0,
            is_free[core],
        )
        values = (
            -moves.data[is_kept],
            own.weights[core[is_member]],
            own.diagonal[core[is_unknown]] * (1 + 4 * EPSILON),
        )
        rows = order.repeat(np.diff(moves.indptr))[is_kept], order[is_member], order[is_unknown]
        gains = places[self.references][self.classes[core[is_member]]]
        columns = places[moves.indices[is_kept]], gains, order[is_unknown]
        return np.concatenate(values), np.concatenate(rows), np.concatenate(columns)

    @cached_property
    def _matrix(self) -> "scipy.sparse.csc_array":
        values, *places = self._entries
        return scipy.sparse.csc_array((values, places), (self._core.size,) * 2)

    @cached_property
    def _triangles(self) -> list["scipy.sparse.linalg.SuperLU"]:
        (values, rows, columns), diagonal = (
            self._entries,
            np.arange(self._core.size, dtype=np.int32),
        )

        def factorised(is_kept: Mask) -> "scipy.sparse.linalg.SuperLU":
            parts = (values, self._pivots[self._core]), (rows, diagonal), (columns, diagonal)
            entries, *places = (np.append(own[is_kept], more) for own, more in parts)
            triangle = scipy.sparse.csc_array((entries, places), self._matrix.shape)
            return scipy.sparse.linalg.splu(triangle, "NATURAL", **_NO_SUPERNODES)

        return [factorised(rows > columns), factorised(rows < columns)]

    @cached_property
    def _factors(self) -> "scipy.sparse.linalg.SuperLU":
        return scipy.sparse.linalg.splu(self._matrix, **_NO_SUPERNODES)


def _operator(apply: Callable[[Array], Array], size: int) -> "scipy.sparse.linalg.LinearOperator":
    return scipy.sparse.linalg.LinearOperator((size, size), apply, dtype=float)
