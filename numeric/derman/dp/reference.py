"""The terms of the optimality equation, by quadrature over a dynamic program's least costs."""

import numpy as np

from ...checking.gauss import integral
from . import StockPolicy


def choice_cost(dp: StockPolicy, category: int, t: float) -> float:
    """Qᵢ: the cost of fitting this category with a time t left, and acting optimally later."""
    rate = dp.rates[category]
    later = integral(
        lambda left: dp.value(left) * rate * np.exp(-(rate + dp.alpha) * (t - left)),
        0,
        t,
        dp.thresholds,
    )
    return dp.costs[category] + later
