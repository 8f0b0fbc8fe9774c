"""The terms of the optimality equation, by quadrature over a dynamic program's least costs."""

from typing import Any

import numpy as np

from ...checking.gauss import integral
from ...inputs.reading import Array
from . import StockPolicy


def choice_cost(dp: StockPolicy, category: int, t: float | Array) -> Any:
    """Qᵢ: the cost of fitting this category with a time t left, and acting optimally later."""
    rate = dp.rates[category]
    later = integral(
        lambda left: dp.value(left) * rate * np.exp(-(rate + dp.alpha) * (t - left)),
        0,
        t,
        dp.thresholds,
    )
    return dp.costs[category] + later


def order_cost(costs: Array, rates: Array, t: float) -> float:
    """The expected cost with the rebate of fitting two spares in this order, over a time t."""

    def after_the_first(x: Array) -> Array:
        both = -np.expm1(-rates[1] * (t - x))
        return (costs[0] + costs[1] * both) * rates[0] * np.exp(-rates[0] * x)

    return integral(after_the_first, 0, t)
