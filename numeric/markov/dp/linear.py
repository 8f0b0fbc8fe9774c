"""The sparse linear equations of a policy, by the cheapest method that makes progress.

No one method suits all chains. Factors fill in where a chain mixes quickly, and iteration crawls
where it mixes slowly. So each method is kept only while it reduces the residual fast enough.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import NDArray

from symrenew.symbolic.markov.statement import Index

from ...inputs.reading import Array
from .equations import EPSILON, Equations

_DIRECT_SIZE = 300
_STEPS = 12
_PROGRESS = 0.03
"""What one run of an iterative method must reduce the residual to."""


@dataclass
class Method:
    """The position in the list of methods, which the policies of one model share."""

    index: int = 0


@dataclass(frozen=True, eq=False)
class Bordered:
    """A policy's equations, in which the unknown of each reference state is its class's gain."""

    equations: Equations
    classes: Index
    """Which gain each state's equation holds, or −1 for none."""
    references: Index
    method: Method

    def solved(self, right: Array, tolerance: float) -> Array:
        """The residual is reduced, though perhaps not yet to the relative ``tolerance``."""
        found, own = np.zeros(right.size), self.equations
        if size := abs(right[self._core]).max():
            found[self._core] = size * self._in_the_core(right[self._core] / size, tolerance)
        if self._rest.size:
            gains, relative = np.append(found[self.references], 0), found.copy()
            relative[self.references] = 0
            others = right + own.moves @ relative - own.weights * gains[self.classes]
            found[self._rest] = others[self._rest] / own.diagonal[self._rest]
        return found

    def _in_the_core(self, right: Array, tolerance: float) -> Array:
        methods = [self._by_jacobi, self._by_gauss_seidel]
        while right.size > _DIRECT_SIZE and self.method.index < len(methods):
            with np.errstate(all="ignore"):
                found = methods[self.method.index](right, tolerance)
                left = np.linalg.norm(right - self._matrix @ found) / np.linalg.norm(right)
            if left <= max(_PROGRESS, 2 * tolerance):
                return found
            self.method.index += 1
        return self._factors.solve(right)

    def _by_jacobi(self, right: Array, tolerance: float) -> Array:
        scaled = self._operator(lambda x: x / self._pivots)
        return scipy.sparse.linalg.bicgstab(
            self._matrix, right, rtol=tolerance, maxiter=_STEPS, M=scaled
        )[0]

    def _by_gauss_seidel(self, right: Array, tolerance: float) -> Array:
        lower, upper = self._triangles

        def swept(x: Array) -> Array:
            return upper.solve(self._pivots * lower.solve(x, "T"), "T")

        operator = self._operator(lambda x: self._matrix @ swept(x))
        solve = scipy.sparse.linalg.gmres
        return swept(solve(operator, right, rtol=tolerance, restart=2 * _STEPS, maxiter=1)[0])

    def _operator(self, apply: Callable[[Array], Array]) -> "scipy.sparse.linalg.LinearOperator":
        return scipy.sparse.linalg.LinearOperator(self._matrix.shape, apply, dtype=float)

    @cached_property
    def _is_entered(self) -> NDArray[np.bool_]:
        """States that no other leads to are left for last. Often they are nearly all."""
        is_entered = np.zeros(self.classes.size, bool)
        is_entered[self.equations.moves.indices] = is_entered[self.references] = True
        return is_entered | (is_entered.mean() > 0.8)

    @cached_property
    def _core(self) -> Index | slice:
        return np.flatnonzero(self._is_entered) if self._rest.size else slice(None)

    @cached_property
    def _rest(self) -> Index:
        return np.flatnonzero(~self._is_entered)

    @cached_property
    def _matrix(self) -> "scipy.sparse.csr_array":
        own, core, sparse = self.equations, self._core, scipy.sparse
        moves = own.moves[core][:, core] if self._rest.size else own.moves
        places, classes = (np.cumsum(self._is_entered) - 1)[self.references], self.classes[core]
        is_free = np.ones(classes.size, bool)
        is_free[places] = False

        def one_in_each_row(entries: Array, columns: Index) -> "scipy.sparse.csr_array":
            rows = np.arange(columns.size + 1, dtype=moves.indices.dtype)
            return sparse.csr_array((entries, columns.astype(rows.dtype), rows), moves.shape)

        entries = moves.data * is_free[moves.indices], moves.indices, moves.indptr
        diagonal = one_in_each_row(own.diagonal[core] * is_free, np.arange(classes.size))
        border = one_in_each_row(own.weights[core] * (classes >= 0), places[classes])
        return diagonal + border - sparse.csr_array(entries, moves.shape)

    @cached_property
    def _pivots(self) -> Array:
        return self._matrix.diagonal()

    @cached_property
    def _triangles(self) -> list["scipy.sparse.linalg.SuperLU"]:
        parts = (
            half(self._matrix, format="csr").T for half in (scipy.sparse.tril, scipy.sparse.triu)
        )
        settings = {"permc_spec": "NATURAL", "diag_pivot_thresh": 0, "relax": 1, "panel_size": 1}
        return [scipy.sparse.linalg.splu(part, **settings) for part in parts]

    @cached_property
    def _factors(self) -> "scipy.sparse.linalg.SuperLU":
        """The diagonal is raised by its rounding error, in case a class is closed but for that."""
        matrix = self._matrix + scipy.sparse.diags_array(4 * EPSILON * self._pivots)
        return scipy.sparse.linalg.splu(matrix.tocsc(), diag_pivot_thresh=0, relax=1, panel_size=1)
