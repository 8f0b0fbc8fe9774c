"""The paper's example, in floating point."""

from typing import Any

import numpy as np

from symrenew.symbolic import chang_tcha


def example() -> dict[str, Any]:
    """Return the data of the example in §3, whose discount factor is 0.9.

    Returns
    -------
    dict
        The arrays ``C``, ``P`` and ``Q`` and the floats ``R1``, ``R2`` and ``R12``, as keywords for
        ``solve_dp``.

    Examples
    --------
    >>> example()["C"].shape
    (10, 8)
    """
    return {
        name: np.array(value.tolist(), dtype=float) if value.is_Matrix else float(value)
        for name, value in chang_tcha.example().items()
    }
