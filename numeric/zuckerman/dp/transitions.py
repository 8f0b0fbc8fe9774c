"""Transition matrices P between damages. Shocks only add damage, so P is upper triangular."""

from dataclasses import dataclass

import numpy as np
import scipy

from ...inputs.reading import Array

_BLOCK = 128


@dataclass(frozen=True, eq=False)
class Sparse:
    """Transitions between the sums of discrete damage, as a sparse matrix."""

    matrix: "scipy.sparse.csr_array"

    def ahead(self, values: Array) -> Array:
        return self.matrix @ values

    def solve(self, weights: Array, rewards: Array) -> Array:
        """The columns u with u = rewards + weights · Pu."""
        system = scipy.sparse.eye_array(weights.size) - self.matrix * weights[:, None]
        return scipy.sparse.linalg.spsolve_triangular(system.tocsr(), rewards, lower=False)


@dataclass(frozen=True, eq=False)
class Banded:
    """Transitions between cells of equal width: ``probabilities[k]`` is that of moving k cells.

    The sums are taken directly, since a Fourier transform would drown small costs in rounding.
    """

    probabilities: Array

    def ahead(self, values: Array) -> Array:
        return np.correlate(
            np.r_[values, np.zeros(self.probabilities.size - 1)], self.probabilities
        )

    def solve(self, weights: Array, rewards: Array) -> Array:
        """The columns u with u = rewards + weights · Pu, block by block from the last."""
        size, band = weights.size, self.probabilities.size
        row = np.r_[self.probabilities, np.zeros(_BLOCK)][:_BLOCK]
        within = np.triu(scipy.linalg.toeplitz(row))
        totals = np.zeros((rewards.shape[1], size + band))
        for end in range(size, 0, -_BLOCK):
            rows = slice(max(end - _BLOCK, 0), end)
            count, weight = end - rows.start, weights[rows, None]
            reach = min(band, size - rows.start)
            later = [
                np.correlate(total[rows.start : end + reach - 1], self.probabilities[:reach])
                for total in totals
            ]
            totals[:, rows] = scipy.linalg.solve_triangular(
                np.eye(count) - weight * within[:count, :count],
                rewards[rows] + weight * np.column_stack(later),
                check_finite=False,
            ).T
        return totals[:, :size].T


Transitions = Sparse | Banded
