"""The classics' costs per unit time by quadrature, read from no statement, and their minima."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from ...checking.gauss import integral, slope
from ...lifetimes.lifetime import Lifetime

Cost = Callable[[Any], float]


def least(cost: Cost, low: float, high: float) -> float:
    """The best of a grid, moved to where the slope is 0; inf if the cost falls throughout."""
    grid = np.geomspace(low, high, 25)
    costs = np.array([cost(x) for x in grid])
    if costs[-1] <= costs.min() * (1 + 1e-12):
        return np.inf
    best = costs.argmin()
    return scipy.optimize.brentq(lambda x: slope(cost, x), grid[best - 1], grid[best + 1])


def least_whole(cost: Cost) -> int:
    return min(range(1, 60), key=cost)


def preventive(
    life: Lifetime, cp: float, cf: float, waiting: Callable[[Any], Any], T: float
) -> float:
    """``waiting`` is the probability that the preventive replacement has not come yet."""
    failed = _over(life, lambda x: life.pdf(x) * waiting(x), T)
    length = _over(life, lambda x: life.sf(x) * waiting(x), T)
    return (cf * failed + cp * (1 - failed)) / length


def inspected(life: Lifetime, ci: float, cd: float, cr: float, T: float) -> float:
    looks = life.sf(np.arange(0, life.isf(1e-20), T)).sum()
    return (ci * looks + cd * (T * looks - _over(life, life.sf)) + cr) / (T * looks)


def delayed(lam: float, mu: float, ci: float, cr: float, cf: float, T: float) -> float:
    """Defects come without memory, so that one period stands for all."""

    def failed_by(t: Any) -> Any:
        return integral(lambda x: lam * np.exp(-lam * x) * -np.expm1(mu * (x - t)), 0, t)

    failed, length = failed_by(T), T - integral(failed_by, 0, T)
    found = -np.expm1(-lam * T) - failed
    return (cf * failed + ci * (1 - failed) + cr * found) / length


def counted(life: Lifetime, cp: float, cf: float, cr: float, N: int, T: float) -> float:
    """Under minimal repair the number of failures is Poisson."""

    def at_most(count: Any, age: Any) -> Any:
        return scipy.special.pdtr(count, -np.log(life.sf(age)))

    T = min(T, life.isf(1e-150))
    reached = 1 - at_most(np.arange(N), T)
    length = integral(lambda x: at_most(N - 1, x), 0, T, np.linspace(0, T, 9))
    return (cp + (cf - cp) * reached[-1] + cr * reached[:-1].sum()) / length


def repaired(life: Lifetime, cp: float, cf: float, cr: float, p: float, T: float) -> float:
    """A cycle goes on while every repair so far was minimal."""
    failures = integral(lambda x: life.pdf(x) * life.sf(x) ** (p - 1), 0, T)
    cost = cp + (p * (cf - cp) + (1 - p) * cr) * failures
    return cost / integral(lambda x: life.sf(x) ** p, 0, T)


def in_parallel(life: Lifetime, cu: float, cf: float, N: int) -> float:
    return (N * cu + cf) / _over(life, lambda x: N * x * life.pdf(x) * life.cdf(x) ** (N - 1))


def damaged(lam: float, mu: float, K: float, cp: float, cf: float, Z: float) -> float:
    """The sums of exponential damages are a Poisson process, and so overshoot Z exponentially."""
    return lam * (cp + (cf - cp) * np.exp(mu * (Z - K))) / (1 + mu * Z)


def sold(P: float, tau: float, c0: float, c1: float, T: float) -> float:
    return integral(lambda x: P / tau * np.exp(-x / tau) + c0 + c1 * x, 0, T) / T


def _over(life: Lifetime, function: Callable[[Any], Any], *kinks: float) -> float:
    end, *cuts = life.isf([1e-20, 0.5, 1e-3])
    return integral(function, 0, end, [*cuts, *kinks])
