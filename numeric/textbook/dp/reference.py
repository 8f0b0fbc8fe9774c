"""The cost of a given age or period, by quadrature over the first failure."""

import numpy as np

from ...checking.gauss import integral
from ...lifetimes.lifetime import Lifetime


def cycle(law: Lifetime, age: float, alpha: float) -> dict[str, float]:
    """The discounted length A, chance of a failure B and chance of a planned end D."""
    end, kinks = min(age, law.isf(1e-20)), [law.lower]
    return {
        "A": integral(lambda x: np.exp(-alpha * x) * law.sf(x), 0, end, kinks),
        "B": integral(lambda x: np.exp(-alpha * x) * law.pdf(x), 0, end, kinks),
        "D": np.exp(-alpha * end) * law.sf(end),
    }


def age_cost(law: Lifetime, age: float, cp: float, cf: float, alpha: float) -> float:
    """The present value of all cycles; without discounting, the cost per unit time."""
    length, failed, planned = cycle(law, age, alpha).values()
    return (cf * failed + cp * planned) / (1 - failed - planned if alpha else length)


def repairs(law: Lifetime, period: float) -> float:
    """Their mean number: they come at the hazard rate."""
    if period >= law.upper:
        return np.inf
    return integral(lambda x: law.pdf(x) / law.sf(x), 0, period, [law.lower])
