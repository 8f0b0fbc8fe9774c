"""Derman–Lieberman–Ross: how the solvers grow."""

from collections.abc import Callable
from functools import partial
from math import inf
from typing import Any

import numpy as np
from scipy import stats

from symrenew.numeric import derman

COSTS, RATES = (1, 2, 3.5, 6), (5, 2, 1, 0.5)
WEARING = {"costs": (1, 2), "lifetimes": [stats.weibull_min(2.5, scale=s) for s in (1, 2.5)]}
LOOSE = 1e-3
"""The first three grids meet this tolerance, so that each size takes the same number of grids."""


def categories(count: int) -> Callable[[], Any]:
    """The worst case: every category has an interval of its own."""
    rates = np.geomspace(100, 1, count)
    return partial(derman.solve, rates**-0.5, rates)


def horizon(length: int) -> Callable[[], Any]:
    return partial(derman.solve_dp, COSTS, RATES, length, stock=(inf, 2, 2, 2))


def stock(count: int) -> Callable[[], Any]:
    return partial(derman.solve_dp, COSTS[:2], RATES[:2], 50, stock=(inf, count))


def wearing_horizon(length: int) -> Callable[[], Any]:
    return partial(derman.solve_dp, **WEARING, horizon=length)


def wearing_stock(count: int) -> Callable[[], Any]:
    return partial(derman.solve_dp, **WEARING, horizon=50, stock=(inf, count), rtol=LOOSE)


GROWTH = [
    ("derman.solve, categories", categories, 1_000, "quadratic"),
    ("derman.solve_dp, horizon", horizon, 100, "n log n"),
    ("derman.solve_dp, spares in stock", stock, 50, "near linear"),
    ("derman.solve_dp, Weibull lives, horizon", wearing_horizon, 100, "n log n"),
    ("derman.solve_dp, Weibull lives, spares in stock", wearing_stock, 20, "linear"),
]
