"""The systems on which the checks run."""

from functools import cache
from typing import Any

import numpy as np

from ..dp import solve_dp
from ..policy import Policy

ALPHA = 0.9
_CASES = 24
PRINTED = {
    "C": """
          0   1   2   3   4   5   6  15
          1   2   3   4   5   6   7  15
          2   3   4   5   6   7   8  15
          3   4   5   6   7   8   9  15
          4   5   6   7   8   9  10  15
          5   6   7   8   9  10  11  15
          6   7   8   9  10  11  12  15
          7   8   9  10  11  12  13  15
          8   9  10  11  12  13  14  15
         15  15  15  15  15  15  15  15
    """,
    "P": """
         .6  .2  .1  .1   0   0   0   0   0   0
          0  .7  .2  .1   0   0   0   0   0   0
          0   0  .6  .2  .1  .1   0   0   0   0
          0   0   0  .8  .1  .1   0   0   0   0
          0   0   0   0  .5  .3  .1  .1   0   0
          0   0   0   0   0  .6  .1  .1  .1  .1
          0   0   0   0   0   0  .7  .1  .1  .1
          0   0   0   0   0   0   0  .8  .1  .1
          0   0   0   0   0   0   0   0  .9  .1
          0   0   0   0   0   0   0   0   0 1.0
    """,
    "Q": """
         .7  .2  .1   0   0   0   0   0
          0  .8  .1  .1   0   0   0   0
          0   0  .6  .2  .1  .1   0   0
          0   0   0  .7  .1  .1  .1   0
          0   0   0   0  .8  .1  .1   0
          0   0   0   0   0  .9  .1   0
          0   0   0   0   0   0  .8  .2
          0   0   0   0   0   0   0 1.0
    """,
    "R1": "20",
    "R2": "20",
    "R12": "30",
}
"""The example as §3 prints it. The exact results and the DP share their copy of it."""


def random_system(generator: np.random.Generator, largest: int) -> dict[str, Any]:
    """Integer costs, and probabilities in tenths, that meet Conditions 1 to 3.

    Half the units never improve.
    """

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
