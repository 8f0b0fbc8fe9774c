"""How the Radner–Jorgenson solvers grow with the number of monitored parts."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from symrenew.numeric import radner_jorgenson


def solving(solver: Callable[..., Any], parts: int) -> Callable[[], Any]:
    """Parts that all differ, and so all have their own threshold."""
    generator = np.random.default_rng(0)
    lam = generator.uniform(0.1, 1, parts) / parts
    Ki = generator.uniform(0.01, 0.1, parts)
    K0i = Ki + generator.uniform(0, 0.5, parts)
    return partial(solver, stats.weibull_min(2.5, scale=5), lam, 0.5, Ki, K0i)


def good_time(parts: int) -> Callable[[], Any]:
    n, lam = np.random.default_rng(0).uniform(0.1, [[3], [1]], (2, parts))
    return partial(radner_jorgenson.good_time, n, 4, lam / parts, 0.2)


GROWTH = [
    (
        "radner_jorgenson.solve, parts",
        partial(solving, radner_jorgenson.solve),
        1000,
        "near linear",
    ),
    (
        "radner_jorgenson.solve_dp, parts",
        partial(solving, radner_jorgenson.solve_dp),
        100,
        "near linear",
    ),
    ("radner_jorgenson.good_time, parts", good_time, 10_000, "near linear"),
]
