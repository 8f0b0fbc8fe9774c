"""A unit on fewer states, with the same drift and, as far as possible, the same variance."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from ...inputs.reading import Array
from ..matrices import Matrix, balanced, quickest
from .box import along_rows


@dataclass(frozen=True, eq=False)
class Grid:
    """Some of a unit's states, the first and last among them."""

    nodes: Any
    interpolating: Matrix
    averaging: Matrix

    def moves(self, fine: Matrix) -> Matrix:
        """P − I on the grid. A negative entry is raised to 0. The reverse move gains the same
        amount, which keeps the drift."""
        moves = self.averaging @ (fine @ self.interpolating)
        negative = (abs(moves) - moves) / 2
        lift = (negative + negative.T + abs(negative - negative.T)) / 2
        return quickest(balanced(moves + lift))


def grid(size: int, step: int) -> Grid:
    """Every ``step``-th of ``size`` states."""
    states = np.arange(size)
    nodes = np.append(states[:-1:step], size - 1)
    share, below = np.modf(np.interp(states, nodes, np.arange(nodes.size)))
    rows, columns = np.append(states, states), np.append(below, below + (share > 0)).astype(int)
    hats = quickest(scipy.sparse.coo_array((np.append(1 - share, share), (rows, columns))))
    return Grid(nodes, hats, quickest((hats / hats.sum(axis=0)).T))


def averaged(values: Array, first: Grid, second: Grid) -> Array:
    return along_rows(second.averaging, first.averaging @ values)


def sampled(cost: Any, first: Grid, second: Grid) -> Any:
    """Unlike an average, this leaves each state an action that is not forbidden."""
    return cost[np.ix_(first.nodes, second.nodes)] if np.ndim(cost) else cost


def interpolated(values: Array, first: Grid, second: Grid) -> Array:
    return first.interpolating @ along_rows(second.interpolating, values)
