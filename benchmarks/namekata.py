"""How the dynamic program of Namekata, Tabata and Nishida grows with its grid and its stock."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from scipy import stats

from symrenew.numeric import namekata

MODEL = {"K": 0.05, "L": 0.6, "C": 1, "lifetime": stats.weibull_min(1.5), "horizon": 20}
LOOSE = 1e-3
"""The first three grids meet this tolerance, so that each size takes the same number of grids."""


def by_cells(n: float, cells: int) -> Callable[[], Any]:
    return partial(namekata.solve_dp, **MODEL, n=n, cells=cells, rtol=LOOSE)


def by_stock(n: int) -> Callable[[], Any]:
    return partial(namekata.solve_dp, **MODEL, n=n, cells=4096, rtol=LOOSE)


# The cells are rounded up to a power of two: 8,192 here, and 65,536 at ten times the size.
GROWTH = [
    ("namekata.solve_dp, cells, 4 units", partial(by_cells, 4), 6000, "n log n"),
    ("namekata.solve_dp, cells, unlimited", partial(by_cells, math.inf), 6000, "n log n"),
    ("namekata.solve_dp, units on hand", by_stock, 20, "linear"),
]
