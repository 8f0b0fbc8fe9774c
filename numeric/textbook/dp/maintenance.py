"""Criteria under imperfect maintenance, wear and missed failures, read from no statement."""

from functools import partial

import numpy as np
import scipy

from ...checking.gauss import integral, slope
from ...inputs.reading import Array
from ...lifetimes.lifetime import Lifetime


def maintained(
    life: Lifetime,
    costs: tuple[float, float, float],
    q: float,
    factor: float,
    kijima: int,
    N: int,
    T: float,
) -> float:
    """``costs`` are those of a replacement, a maintenance and a repair."""
    age, failures = 0.0, 0.0
    for period in range(N):
        failures += factor**period * np.log(life.sf(age) / life.sf(age + T))
        age = age + q * T if kijima == 1 else q * (age + T)
    return float(np.dot(costs, [1, N - 1, failures]) / (N * T))


def geometric(
    life: float, a: float, repair: float, b: float, cd: float, cp: float, N: int
) -> float:
    """``life`` and ``repair`` are the means of the first of each."""
    down = sum(repair / b**k for k in range(N - 1))
    return (cp + cd * down) / (sum(life / a**k for k in range(N)) + down)


def two_types(life: Lifetime, tau: float, cp: float, cf: float, cr: float, T: float) -> float:
    """A cycle goes on while no failure has been fatal."""

    def going(t: Array) -> Array:
        return np.exp(-integral(lambda u: u / (u + tau) * life.hazard(u), 0, t))

    failures = integral(lambda t: (cf * t + cr * tau) / (t + tau) * life.hazard(t) * going(t), 0, T)
    return float((cp * going(np.array(T)) + failures) / integral(going, 0, T))


def missed(life: Lifetime, p: float, ci: float, cd: float, cr: float, T: float) -> float:
    """From the probability that each inspection takes place."""
    alive = life.sf(np.arange(0, life.isf(1e-20) + 50 * T / p, T))
    hidden = scipy.signal.lfilter([1 - p], [1, p - 1], -np.diff(alive))
    count = alive.sum() + hidden.sum()
    return float((ci * count + cd * (T * count - life.mean()) + cr) / (T * count))


def worn(
    a: float, b: float, K: float, T: float, costs: tuple[float, float, float], Z: float
) -> float:
    """``costs`` are those of an inspection, a preventive replacement and a failure.

    Given the wear w now, that at the last inspection is w times a beta variable.
    """
    ci, cp, cf = costs
    shapes = a * T * np.arange(1, 100)
    shapes = shapes[scipy.special.gammainc(shapes, b * Z) > 1e-12]

    def alive(t: Array) -> Array:
        """Summed over the periods, at the time t into each."""

        def beyond(w: Array) -> Array:
            early = shapes.reshape(-1, *[1] * w.ndim)
            density = scipy.stats.gamma.pdf(w, early + a * t, scale=1 / b)
            return (density * scipy.special.betainc(early, a * t, Z / w)).sum(axis=0)

        below = scipy.special.gammainc(np.add.outer(shapes, a * t), b * Z).sum(axis=0)
        return scipy.special.gammainc(a * t, b * K) + below + integral(beyond, Z + 0 * t, K)

    passed = scipy.special.gammainc(shapes, b * Z).sum()
    survived = alive(np.array(T)) - passed
    return float((ci * passed + cp * survived + cf * (1 - survived)) / integral(alive, 0, T))


def one_cycle(life: Lifetime, cp: float, cf: float, T: float) -> float:
    return float(cf * integral(lambda t: life.pdf(t) / t, 0, T) + cp * life.sf(T) / T)


def variance(life: Lifetime, cp: float, cf: float, T: float) -> float:
    """Of age replacement: the mean square of a cycle's excess over the long-run cost."""
    length = integral(life.sf, 0, T)
    rate = (cf + (cp - cf) * life.sf(T)) / length
    failing = integral(lambda t: (cf - rate * t) ** 2 * life.pdf(t), 0, T)
    return float((failing + (cp - rate * T) ** 2 * life.sf(T)) / length)


def inspection_times(
    life: Lifetime, ci: float, cd: float, points: int = 4000
) -> tuple[Array, float]:
    """By backward induction over a grid of ages, with the least expected cost."""
    ages = np.linspace(0, life.isf(1e-13), points + 1)
    alive, value, following = life.sf(ages), np.zeros(points + 1), np.full(points + 1, points)
    for k in range(points - 1, -1, -1):
        # The next inspection and the time up to it are paid for if the unit works now.
        costs = alive[k] * (ci + cd * (ages[k + 1 :] - ages[k])) + value[k + 1 :]
        following[k] = k + 1 + costs.argmin()
        value[k] = costs.min()
    chosen = [following[0]]
    while chosen[-1] < points:
        chosen.append(following[chosen[-1]])
    return ages[chosen], float(value[0] - cd * life.mean())


def polished_times(life: Lifetime, ci: float, cd: float, times: Array) -> Array:
    """The same times off the grid, where the cost has no slope in any of the first ones."""

    def cost(k: int, own: Array, x: float) -> float:
        ages = np.r_[0, own[:k], x, own[k + 1 :]][k : k + 3]
        return float(life.sf(ages[:-1]) @ (ci + cd * np.diff(ages)))

    def slopes(first: Array) -> list[float]:
        own = np.r_[first, times[first.size :]]
        return [slope(partial(cost, k, own), own[k]) for k in range(first.size)]

    return scipy.optimize.fsolve(slopes, times[:4], xtol=1e-10)
