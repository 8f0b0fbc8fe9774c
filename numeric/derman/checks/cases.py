"""The categories on which the checks and the figures run. The paper has no numeric example."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from ...inputs.reading import Array
from ..dp import StockPolicy, solve_dp

FOUR = (1.0, 2.0, 3.5, 6.0), (5.0, 2.0, 1.0, 0.5)
"""Costs and rates with which every category has its interval."""


def seeded(count: int, seed: int) -> Iterator[tuple[Array, Array]]:
    """Five categories in no order, in varied units, of which some are never used."""
    generator = np.random.default_rng(seed)
    for _ in range(count):
        rates = 10 ** generator.uniform(-1, 1, 5)
        costs = rates**-0.6 * generator.lognormal(0, 0.25, 5)
        yield costs * 10 ** generator.uniform(-2, 6), rates * 10 ** generator.uniform(-9, 2)


@cache
def solved(count: int, seed: int, discount: float = 0) -> list[StockPolicy]:
    """The seeded cases, solved. ``discount`` is α as a share of the least failure rate."""
    cases = seeded(count, seed)
    return [solve_dp(C, lam, 30 / lam.min(), discount * lam.min()) for C, lam in cases]
