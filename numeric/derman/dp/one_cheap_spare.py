"""One cheap spare and an unlimited stock of more expensive ones, for any two lifetimes.

With f₁ and f₂ the densities and ∗ convolution over [0, t], the costs without and with the spare are

    U = C₂ + f₂ ∗ U,    V = min(C₁ + f₁ ∗ U, C₂ + f₂ ∗ V).

So U = C₂(1 + M₂), where M₂ is the renewal function. V is advanced on a uniform grid by the
trapezoidal rule, until it is cheaper to hold the spare back. For smooth densities the error is of
second order in the step, and Richardson extrapolation from two step sizes removes that term. Only
the checks of the remark on Theorem 2 use this module, so it gives no error estimate.
"""

import math
from collections.abc import Callable

import numpy as np

from ...checking import renewal
from ...inputs.reading import Array

Survival = Callable[[Array], Array]

_STEPS = 400


def one_cheap_threshold(
    C1: float, C2: float, cheap: Survival, expensive: Survival, horizon: float
) -> float:
    """The time left above which the cheap spare is kept; inf if that is past the horizon."""
    coarse, fine = (
        _on_grid(C1, C2, cheap, expensive, np.linspace(0, horizon, steps + 1))
        for steps in (_STEPS, 2 * _STEPS)
    )
    return (4 * fine - coarse) / 3 if max(coarse, fine) < math.inf else math.inf


def _on_grid(C1: float, C2: float, cheap: Survival, expensive: Survival, times: Array) -> float:
    first, second = -np.diff(cheap(times)), -np.diff(expensive(times))
    renewals = renewal.on_grid(lambda t: 1 - expensive(t), times[-1], times.size - 1)
    without, value = C2 * (1 + renewals(times)), np.zeros(times.size)
    value[0] = C1
    savings = [C2 - C1]

    def after_failure(costs: Array, probabilities: Array, n: int) -> float:
        return float((costs[:n] + costs[1 : n + 1]) @ probabilities[n - 1 :: -1]) / 2

    for n in range(1, times.size):
        value[n] = C1 + after_failure(without, first, n)
        savings.append(C2 + after_failure(value, second, n) - value[n])
        if savings[-1] < 0:
            near = slice(max(n - 4, 0), n + 1)
            return float(np.polynomial.Polynomial.fit(savings[near], times[near], min(n, 4))(0))
    return math.inf
