"""How Zuckerman's solvers grow with the number of shocks in a cycle."""

from collections.abc import Callable
from functools import partial
from typing import Any

from scipy import stats

from symrenew.numeric import zuckerman

PRICES = {"alpha": 1e-4, "C": 3, "K": 12}


def closed_form(level: int) -> Callable[[], Any]:
    return partial(zuckerman.solve, level, 2, **PRICES)


def discrete(level: int) -> Callable[[], Any]:
    return partial(zuckerman.solve_dp, lambda x: 2 + x, stats.binom(4, 0.3), level, **PRICES)


def continuous(level: int) -> Callable[[], Any]:
    return partial(zuckerman.solve_dp, 2, stats.gamma(2, scale=0.5), level, **PRICES)


def simulation(level: int) -> Callable[[], Any]:
    return partial(zuckerman.simulate, level - 5, 2, stats.expon(), level, **PRICES, runs=20_000)


GROWTH = [
    ("zuckerman.solve, failure level", closed_form, 10**8, "linear"),
    ("zuckerman.solve_dp, states of discrete damage", discrete, 20_000, "n log n"),
    ("zuckerman.solve_dp, shocks of continuous damage", continuous, 300, "n log n"),
    ("zuckerman.simulate, shocks in a cycle", simulation, 50, "linear"),
]
