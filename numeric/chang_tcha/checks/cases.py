"""The seeded systems on which the checks run."""

from functools import cache
from typing import Any

import numpy as np

from ..dp import solve_dp
from ..policy import Policy

ALPHA = 0.9
_CASES = 24


def random_system(generator: np.random.Generator, largest: int) -> dict[str, Any]:
    """Whole costs and chances in tenths that meet Conditions 1 to 3. Half the units only wear."""

    def wear(size: int) -> Any:
        tails = np.sort(np.sort(generator.integers(0, 11, (size, size)), axis=1)[:, ::-1], axis=0)
        tails[:, 0] = 10
        if generator.random() < 0.5:
            tails = np.maximum(tails, 10 * np.tri(size, dtype=int))
        return -np.diff(tails, axis=1, append=0) / 10

    rows, columns = map(int, generator.integers(3, largest + 1, 2))
    C = generator.integers(0, 3, (rows, columns)).cumsum(axis=0).cumsum(axis=1)
    R1, R2 = map(int, generator.integers(2, 9, 2) + int(C.mean() / 2))
    R12 = int(generator.integers(max(R1, R2) + 1, R1 + R2))
    return {"C": C, "P": wear(rows), "Q": wear(columns), "R1": R1, "R2": R2, "R12": R12}


@cache
def systems() -> list[dict[str, Any]]:
    generator = np.random.default_rng(0)
    return [random_system(generator, largest=9) for _ in range(_CASES)]


@cache
def solved(alpha: float) -> list[Policy]:
    return [solve_dp(**system, alpha=alpha) for system in systems()]
