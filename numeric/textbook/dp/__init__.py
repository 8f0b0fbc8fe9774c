"""The three policies as stopping problems, which ``stopping`` solves.

They differ in what it adds to go on from the age a to b, with survival R and discount rate α:

    age replacement   cost (cf − cp) ∫ e^(−αx) dF(x), time ∫ e^(−αx) R(x) dx
    minimal repair    cost cr ln(R(a)/R(b)),          time b − a
    block             cost cf (M(b) − M(a)),          time b − a

M(t) = E[1 + M(t − X); X ≤ t] is itself a recursion on the time left, and is run on a lattice.
Each problem is solved on two grids. ``error`` is four times their difference, plus 1e-7.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ...checking import renewal
from ...inputs.errors import ConvergenceError, DomainError
from ...inputs.reading import Array, number, one_of
from ...lifetimes.lifetime import Lifetime, as_lifetime
from ..policy import KINDS, Policy
from .stopping import best_stop

_CELLS = (500, 1100)
_LOOSEST = 1e-3
_GAUSS = np.polynomial.legendre.leggauss(12)

Solution = tuple[float, float, float]
"""The age, its cost, and the cost with no planned replacement."""


def solve_dp(lifetime: Any, cp: Any, cf: Any, alpha: Any = 0, kind: str = "age") -> Policy:
    """One asset's policy from the optimality equation alone.

    ``kind`` is "age", "block" or "repair". For the last, ``cf`` is the cost of a repair.
    """
    law, cp, cf, alpha = read_model(lifetime, cp, cf, alpha, kind)
    solve = {"age": partial(_age, alpha=alpha), "block": _block, "repair": _repair}[kind]
    rough, fine = (solve(law, cp, cf, cells) for cells in _CELLS)  # type: ignore[operator]
    gaps = [0 if a == b else abs(a / b - 1) for a, b in zip(rough[:2], fine[:2], strict=True)]
    error = 1e-7 + 4 * max(gaps)
    if not error < _LOOSEST:
        raise ConvergenceError(f"the dynamic program's two grids differ by {max(gaps):.1g}")
    return Policy(kind, float(fine[0]), float(fine[1]), float(fine[2]), alpha, float(error))


def read_model(
    lifetime: Any, cp: Any, cf: Any, alpha: Any, kind: str
) -> tuple[Lifetime, float, float, float]:
    alpha = number("alpha", alpha, "nonnegative")
    if one_of("kind", kind, KINDS) != "age" and alpha:
        raise DomainError(f"alpha must be 0 for the kind {kind!r}: only age replacement discounts")
    return as_lifetime(lifetime), number("cp", cp, "positive"), number("cf", cf, "positive"), alpha


def _ages(law: Lifetime, cells: int, last: float) -> Array:
    """Even in the logarithm of the cumulative hazard, and with no wide gap in age."""
    levels = np.geomspace(1e-14, 660, cells)
    ages = np.r_[law.ppf(-np.expm1(-levels[levels < 1])), law.isf(np.exp(-levels[levels >= 1]))]
    ages = np.r_[ages, np.linspace(0, min(law.isf(1e-4), last), cells + 1)[1:]]
    ages = np.sort(np.r_[ages, np.geomspace(max(ages.min(), 1e-290) / 1e3, last, cells)])
    ages = ages[(ages < last) & (np.abs(ages - law.lower) > 1e-6 * law.lower)]
    return np.unique(np.r_[0, law.lower, ages[np.diff(ages, append=last) > 1e-6 * ages], last])


def _age(law: Lifetime, cp: float, cf: float, cells: int, alpha: float) -> Solution:
    if not alpha and law.mean() == np.inf:
        return np.inf, 0.0, 0.0
    ages = _ages(law, cells, min(law.isf(1e-290), 1e290))

    def steps(ages: Array) -> tuple[Array, Array]:
        failures, times = _age_steps(law, alpha, ages)
        return (cf - cp) * failures, times

    def cost(end: float) -> float:
        failures, times = _age_steps(law, alpha, np.r_[ages[ages < end], end])
        spent = cf * failures.sum() + cp * np.exp(-alpha * end) * law.sf(end)
        return float(spent / times.sum() / (alpha or 1))

    age, _ = best_stop(steps, ages, cp)
    unplanned = cost(ages[-1]) if alpha else cf / law.mean()
    if age == np.inf or law.reach < age < law.upper == np.inf:
        return np.inf, unplanned, unplanned
    return age, cost(age), unplanned


def _age_steps(law: Lifetime, alpha: float, ages: Array) -> tuple[Array, Array]:
    """The discounted chance of failing in each cell, and the discounted time spent in it."""
    half = np.diff(ages) / 2
    inside = ages[:-1] + np.outer(1 + _GAUSS[0], half)
    points = np.vstack([ages[:-1], inside, ages[1:]])
    alive, failed, discount = law.sf(points), law.cdf(points), np.exp(-alpha * points)
    lost = discount * np.where(alive[0] < 0.5, alive[0] - alive, failed - failed[0])
    time, waiting = (half * (_GAUSS[1] @ values[1:-1]) for values in (discount * alive, lost))
    return lost[-1] + alpha * waiting, time


def _counted(count: Callable[[Array], Array], each: float, ages: Array) -> tuple[Array, Array]:
    return each * np.diff(count(ages)), np.diff(ages)


def _repair(law: Lifetime, cp: float, cr: float, cells: int) -> Solution:
    far = law.lower + (law.ppf(0.5) - law.lower) * 2.0 ** np.arange(800)
    far = np.minimum(far, law.lower + (law.reach - law.lower) * cells / _CELLS[-1])
    far = far[(far < 1e290) & (law.cumulative_hazard(far) < 90 * cells)]
    last = law.upper * (1 - 1e-12) if law.upper < np.inf else far[-1]
    steps = partial(_counted, law.cumulative_hazard, cr)
    age, rate = best_stop(steps, _ages(law, cells, last), cp)
    final = np.inf
    if law.upper == np.inf:
        # What repairs cost in the end: their rates over the last doublings, extrapolated.
        a, b, c = np.divide(*steps(law.lower + (last - law.lower) / np.array([8, 4, 2, 1])))
        is_rising = c > b * (1 + law.doubt)
        if age == np.inf and is_rising:
            raise ConvergenceError("the best period lies beyond the dynamic program's last age")
        if abs(c - b) <= law.doubt * c:
            final = c
        elif abs(c - b) < abs(b - a):
            final = c + (c - b) * ((c - b) / (2 * b - a - c))
            final = final if final > 1e-3 * c and c * law.ppf(0.5) > 1e-12 * cr else 0.0
    return (age, rate, final) if rate < final else (np.inf, final, final)


def _block(law: Lifetime, cp: float, cf: float, cells: int) -> Solution:
    mean = law.mean()
    unplanned, age, horizon = cf / mean, np.inf, 8 * mean
    if mean == np.inf:
        return np.inf, 0.0, 0.0
    while horizon < age:  # first over many lives, then closely about the best period
        steps = partial(_counted, _renewals(law, horizon, 4 * cells), cf)
        age, rate = best_stop(steps, _ages(law, cells, horizon), cp)
        if age == np.inf or rate >= unplanned * (1 + 1e-4 * (horizon == 8 * mean)):
            return np.inf, unplanned, unplanned
        if age > horizon / 2:
            break
        age, horizon = np.inf, 1.5 * age
    return (age, rate, unplanned) if rate < unplanned else (np.inf, unplanned, unplanned)


def _renewals(law: Lifetime, horizon: float, cells: int) -> Callable[[Array], Array]:
    count = renewal.on_grid(law.cdf, horizon, cells)
    # No second failure can come before twice the least lifetime, whatever the interpolation says.
    return lambda t: np.where(t > 2 * law.lower, count(t), law.cdf(t))
