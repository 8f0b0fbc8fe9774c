"""What comes from the symbolic side: the paper's example, and its cost as a function of α."""

from typing import Any

import numpy as np

from symrenew.symbolic import chang_tcha

from ..compiling.function import compile_formula

policy_value = compile_formula(chang_tcha.policy_value)


def example() -> dict[str, Any]:
    """The data of the example in §3, as keywords for ``solve_dp``. Its α is 0.9."""
    return {
        name: np.array(value.tolist(), dtype=float) if value.is_Matrix else float(value)
        for name, value in chang_tcha.example().items()
    }
