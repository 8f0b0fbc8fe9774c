"""The two units and their costs, read from the caller and checked."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from math import prod
from typing import Any

import numpy as np
import scipy

from ..inputs.errors import DomainError
from ..inputs.reading import Array, as_array, number, numbers, require, whole, within_limit
from .matrices import MOST_ENTRIES, Matrix, balanced, dense, entries, plus_diagonal, quickest

KEEP, FIRST, SECOND, BOTH = range(4)
"""The actions a₀ to a₃. Bit 0 says that unit 1 is replaced, and bit 1 that unit 2 is."""

MOST_UNIT_STATES = 500_000
MOST_STATES = 9_000_000
MOST_PERIODS = 100_000
LARGEST_COST = 1e100
SUM_TOLERANCE = 1e-9
_BLOCK = 200


@dataclass(frozen=True, eq=False)
class System:
    """``A`` is P − I and ``B`` is Q − I, each dense or sparse.

    Their diagonals are minus the sums of the other entries. A chance of 1e-9 to move then keeps
    all its digits, where 1 − pᵢᵢ would have seven.
    """

    C: Array
    A: Matrix
    B: Matrix
    R1: float
    R2: float
    R12: float

    @property
    def prices(self) -> tuple[float, float, float]:
        return self.R1, self.R2, self.R12

    @cached_property
    def leaving(self) -> tuple[Array, Array]:
        """For each unit, the chance of moving on from each of its states."""
        return -self.A.diagonal(), -self.B.diagonal()

    @cached_property
    def cheapest(self) -> float:
        return float(self.C.min())

    @cached_property
    def slowest(self) -> float:
        """The least chance of moving that is not 0, over the two units' numbers of states."""
        chances = np.concatenate(self.leaving)
        return max(float(chances.min(initial=1, where=chances > 0)) / chances.size, 1e-100)

    @cached_property
    def only_wears(self) -> bool:
        """Whether neither unit ever moves to a better state."""
        return all(np.less_equal(*(moves > 0).nonzero()).all() for moves in (self.A, self.B))

    def breaches(self) -> Iterator[str]:
        """For each part of Conditions 1 to 3 that fails, the first entry at which it does."""
        C, (R1, R2, R12) = self.C, self.prices
        for axis, (down, right) in enumerate([(1, 0), (0, 1)]):
            for i, r in np.argwhere(np.diff(C, axis=axis) < 0)[:1]:
                j, s = i + down, r + right
                yield (
                    f"Condition 1: C[{j}, {s}] = {C[j, s]:.12g} "
                    f"is below C[{i}, {r}] = {C[i, r]:.12g}"
                )
        if not max(R1, R2) < R12:
            yield f"Condition 2: R12 = {R12:.12g} is not above max(R1, R2) = {max(R1, R2):.12g}"
        if not R12 < R1 + R2:
            yield f"Condition 2: R12 = {R12:.12g} is not below R1 + R2 = {R1 + R2:.12g}"
        for name, moves in ("P", self.A), ("Q", self.B):
            yield from islice(_falling_tails(name, plus_diagonal(moves, 1)), 1)


def _falling_tails(name: str, chances: Matrix) -> Iterator[str]:
    """Breaches of Condition 3, from a few rows at a time and only the columns that they use."""
    for top in range(0, chances.shape[0], _BLOCK):
        block = chances[top : top + _BLOCK + 1]
        used = np.flatnonzero(block.sum(axis=0))
        tails = np.cumsum(dense(block[:, used])[:, ::-1], axis=1)[:, ::-1]
        for row, column in np.argwhere(tails[1:] < tails[:-1] * (1 - 1e-12)):
            i, k = top + row, used[column - 1] + 1 if column else 0
            yield (
                f"Condition 3: {name}[{i + 1}, {k}:] sums to {tails[row + 1, column]:.12g}, "
                f"below the {tails[row, column]:.12g} of {name}[{i}, {k}:]"
            )


def read_system(C: Any, P: Any, Q: Any, R1: Any, R2: Any, R12: Any) -> System:
    A, B = _moves("P", P), _moves("Q", Q)
    shape = A.shape[0], B.shape[0]
    within_limit("the number of states", prod(shape), MOST_STATES)
    costs = _matrix("C", C)
    if costs.shape != shape:
        raise DomainError(
            f"C needs a row for each state of P and a column for each state of Q, so the shape "
            f"{shape}, but has the shape {costs.shape}"
        )
    costs = dense(costs)
    bounded = f"at most {LARGEST_COST:g} in size"
    if not -LARGEST_COST <= costs.min() <= costs.max() <= LARGEST_COST:
        require("C", costs, np.abs(numbers("C", costs)) <= LARGEST_COST, bounded)
    prices = []
    for name, price in ("R1", R1), ("R2", R2), ("R12", R12):
        if not (isinstance(price, float) and 0 <= price <= LARGEST_COST):
            price = number(name, price, "nonnegative")
            require(name, np.array(price), price <= LARGEST_COST, bounded)
        prices.append(float(price))
    return System(np.array(costs, order="C"), A, B, *prices)


def read_alpha(alpha: Any) -> float:
    factor = number("alpha", alpha)
    if not 0 <= factor <= 1:
        raise DomainError(f"alpha is a discount factor and must be from 0 to 1, but is {factor!r}")
    return factor


def read_horizon(horizon: Any) -> Array:
    """The chance that each of the periods 0, 1, … is the last."""
    given = numbers("horizon", horizon, "nonnegative")
    if given.ndim == 0:
        return np.append(np.zeros(whole("horizon", horizon, most=MOST_PERIODS)), 1.0)
    if given.ndim > 1:
        raise DomainError(
            f"horizon must be a last period or a list of chances, but has the shape {given.shape}"
        )
    within_limit("horizon", given.size - 1, MOST_PERIODS)
    require("horizon", given, given <= 1 + SUM_TOLERANCE, "a list of chances")
    if abs(given.sum() - 1) > SUM_TOLERANCE:
        raise DomainError(f"the chances in horizon must sum to 1, but sum to {given.sum():.12g}")
    return given / given.sum()


def _matrix(name: str, value: Any) -> Matrix:
    """A matrix from a list, an array, a data frame or a SciPy sparse matrix, which stays sparse."""
    is_sparse = hasattr(value, "tocsr")
    matrix: Matrix = value if is_sparse else as_array(name, value)
    if matrix.ndim != 2 or not all(matrix.shape):
        raise DomainError(f"{name} must be a matrix with entries, but has the shape {matrix.shape}")
    within_limit(f"the number of states along {name}", max(matrix.shape), MOST_UNIT_STATES)
    within_limit(f"the number of entries of {name}", matrix.size, MOST_ENTRIES)
    if is_sparse:
        matrix = scipy.sparse.csr_array(matrix.tocsr(), copy=True)
        matrix.data = as_array(name, matrix.data)
        matrix.sum_duplicates()
    return matrix


def _moves(name: str, value: Any) -> Matrix:
    chances = _matrix(name, value)
    if chances.shape[0] != chances.shape[1]:
        raise DomainError(f"{name} must be square, but has the shape {chances.shape}")
    chances = quickest(chances)
    if not 0 <= chances.min() <= chances.max() <= LARGEST_COST:
        rows, columns, values = entries(chances)
        k = np.argmin((values >= 0) & (values <= LARGEST_COST))
        raise DomainError(
            f"{name} must be a matrix of chances, but {name}[{rows[k]}, {columns[k]}] = {values[k]}"
        )
    moves = balanced(chances)
    sums = chances.diagonal() - moves.diagonal()
    off = np.abs(sums - 1)
    if off.max() > SUM_TOLERANCE:
        row = np.argmax(off > SUM_TOLERANCE)
        raise DomainError(
            f"each row of {name} must sum to 1, but {name}[{row}] sums to {sums[row]:.12g}"
        )
    return quickest(moves / sums[:, None]) if off.max() > 1e-15 else moves
