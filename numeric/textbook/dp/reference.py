"""The cost of a given age or period, by quadrature over the first failure."""

import numpy as np

from ...checking.gauss import integral
from ...lifetimes.lifetime import Lifetime


def cycle(life: Lifetime, age: float, alpha: float) -> dict[str, float]:
    """The discounted length A, probability of a failure B and probability of a preventive end D."""
    end, kinks = min(age, life.isf(1e-20)), [life.lower]
    return {
        "A": integral(lambda x: np.exp(-alpha * x) * life.sf(x), 0, end, kinks),
        "B": integral(lambda x: np.exp(-alpha * x) * life.pdf(x), 0, end, kinks),
        "D": np.exp(-alpha * end) * life.sf(end),
    }


def age_cost(life: Lifetime, age: float, cp: float, cf: float, alpha: float) -> float:
    """The present value of all cycles; without discounting, the cost per unit time."""
    length, failed, preventive = cycle(life, age, alpha).values()
    return (cf * failed + cp * preventive) / (1 - failed - preventive if alpha else length)


def repairs(life: Lifetime, period: float) -> float:
    """The expected number of minimal repairs, which occur at the failure rate."""
    if period >= life.upper:
        return np.inf
    return integral(lambda x: life.pdf(x) / life.sf(x), 0, period, [life.lower])
