"""The three policies as stopping problems, which ``stopping`` solves.

They differ in what it adds to go on from the age a to b, with survival R and discount rate α:

    age replacement   cost (cf − cp) ∫ e^(−αx) dF(x), time ∫ e^(−αx) R(x) dx
    minimal repair    cost −cr ∫ e^(−αx) d ln R(x),   time ∫ e^(−αx) dx
    block             cost cf ∫ e^(−αx) dM(x),        time ∫ e^(−αx) dx

M(t) = E[1 + M(t − X); X ≤ t] is itself a recursion on the time left, and is run on a lattice.
Each problem is solved on two grids. ``error`` is four times their difference, plus 1e-7.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...checking import renewal
from ...inputs.errors import ConvergenceError
from ...inputs.floating import with_default_errstate
from ...inputs.reading import Array, number, one_of
from ...inputs.types import LifetimeLike
from ...lifetimes.lifetime import Lifetime, as_lifetime
from ..policy import KINDS, Policy
from .stopping import best_stop

_CELLS = (500, 1100)
_LOOSEST = 1e-3
_FADED = 600
"""After this many times 1/α, the discount factor is about to underflow."""
_GAUSS = np.polynomial.legendre.leggauss(12)

Solution = tuple[float, float, float]
"""The age, its cost, and the cost with no preventive replacement."""


@with_default_errstate
def solve_dp(
    lifetime: LifetimeLike, cp: float, cf: float, alpha: float = 0, kind: str = "age"
) -> Policy:
    """Find one asset's policy from the optimality equation alone, as a check on the solvers.

    Parameters
    ----------
    lifetime : distribution
        One distribution with a density, or a fitted model.
    cp : float
        The cost of a preventive replacement.
    cf : float
        The cost of a corrective replacement or, for the kind "repair", of a minimal repair.
    alpha : float, optional
        The discount rate per unit time, and 0 for the long-run cost.
    kind : {"age", "block", "repair"}, optional
        The family of policies.

    Returns
    -------
    Policy
        With ``error``, a bound on the relative errors of its age and cost.

    Examples
    --------
    >>> from scipy import stats
    >>> print(f"{solve_dp(stats.weibull_min(2.5, scale=1000), cp=1, cf=5).age:.2f}")
    493.05
    """
    life, cp, cf, alpha = read_model(lifetime, cp, cf, alpha, kind)
    solve = {"age": _age, "block": _block, "repair": _repair}[kind]
    rough, fine = (solve(life, cp, cf, cells, alpha) for cells in _CELLS)
    gaps = [0 if a == b else abs(a / b - 1) for a, b in zip(rough[:2], fine[:2], strict=True)]
    error = 1e-7 + 4 * max(gaps)
    if not error < _LOOSEST:
        raise ConvergenceError(f"the dynamic program's two grids differ by {max(gaps):.1g}")
    return Policy(kind, float(fine[0]), float(fine[1]), float(fine[2]), alpha, float(error))


def read_model(
    lifetime: LifetimeLike, cp: object, cf: object, alpha: object, kind: str
) -> tuple[Lifetime, float, float, float]:
    one_of("kind", kind, KINDS)
    costs = number("cp", cp, "positive"), number("cf", cf, "positive")
    return as_lifetime(lifetime), *costs, number("alpha", alpha, "nonnegative")


def _ages(life: Lifetime, cells: int, last: float) -> Array:
    """Even in the logarithm of the cumulative hazard, and with no wide gap in age."""
    levels = np.geomspace(1e-14, 660, cells)
    ages = np.r_[life.ppf(-np.expm1(-levels[levels < 1])), life.isf(np.exp(-levels[levels >= 1]))]
    ages = np.r_[ages, np.linspace(0, min(life.isf(1e-4), last), cells + 1)[1:]]
    ages = np.sort(np.r_[ages, np.geomspace(max(ages.min(), 1e-290) / 1e3, last, cells)])
    ages = ages[(ages < last) & (np.abs(ages - life.lower) > 1e-6 * life.lower)]
    return np.unique(np.r_[0, life.lower, ages[np.diff(ages, append=last) > 1e-6 * ages], last])


def _age(life: Lifetime, cp: float, cf: float, cells: int, alpha: float) -> Solution:
    if not alpha and life.mean() == np.inf:
        return np.inf, 0.0, 0.0
    ages = _ages(life, cells, min(life.isf(1e-290), 1e290))

    def steps(ages: Array) -> tuple[Array, Array]:
        failures, times = _age_steps(life, alpha, ages)
        return (cf - cp) * failures, times

    def cost(end: float) -> float:
        failures, times = _age_steps(life, alpha, np.r_[ages[ages < end], end])
        spent = cf * failures.sum() + cp * np.exp(-alpha * end) * life.sf(end)
        return float(spent / times.sum() / (alpha or 1))

    age, _ = best_stop(steps, ages, cp)
    never = cost(ages[-1]) if alpha else cf / float(life.mean())
    if age == np.inf or life.reach < age < life.upper == np.inf:
        return np.inf, never, never
    return age, cost(age), never


def _age_steps(life: Lifetime, alpha: float, ages: Array) -> tuple[Array, Array]:
    """The discounted probability of failing in each cell, and the discounted time spent in it."""
    half = np.diff(ages) / 2
    inside = ages[:-1] + np.outer(1 + _GAUSS[0], half)
    points = np.vstack([ages[:-1], inside, ages[1:]])
    alive, failed, discount = life.sf(points), life.cdf(points), np.exp(-alpha * points)
    lost = discount * np.where(alive[0] < 0.5, alive[0] - alive, failed - failed[0])
    time, waiting = (half * (_GAUSS[1] @ values[1:-1]) for values in (discount * alive, lost))
    return lost[-1] + alpha * waiting, time


def _counted(
    count: Callable[[Array], Array], each: float, alpha: float, ages: Array
) -> tuple[Array, Array]:
    """The discounted cost of the failures in each cell, and its discounted length."""
    counts, widths = count(ages), np.diff(ages)
    if not alpha:
        return each * np.diff(counts), widths
    inside = ages[:-1] + np.outer(1 + _GAUSS[0], widths / 2)
    so_far = count(inside.ravel()).reshape(inside.shape) - counts[:-1]
    waiting = widths / 2 * (_GAUSS[1] @ (np.exp(-alpha * inside) * so_far))
    failures = np.exp(-alpha * ages[1:]) * np.diff(counts) + alpha * waiting
    return each * failures, np.exp(-alpha * ages[:-1]) * -np.expm1(-alpha * widths) / alpha


def _criterion(rate: float, cp: float, alpha: float) -> float:
    """``best_stop`` charges cp at the start of a period, and a present value does so at its end."""
    return rate / alpha - cp if alpha else rate


def _repairs_for_ever(life: Lifetime, cr: float, cells: int, alpha: float) -> float:
    """Their present value, which is infinite if they grow faster than the discount shrinks them."""
    if life.upper < np.inf:
        return np.inf
    ages = np.union1d(_ages(life, cells, _FADED / alpha), np.arange(_FADED) / alpha)
    with np.errstate(all="ignore"):
        costs = _counted(life.cumulative_hazard, cr, alpha, ages)[0]
    return costs.sum() if costs[-1] < 1e-12 * costs.sum() < np.inf else np.inf


def _repair(life: Lifetime, cp: float, cr: float, cells: int, alpha: float) -> Solution:
    far = life.lower + (life.ppf(0.5) - life.lower) * 2.0 ** np.arange(800)
    far = np.minimum(far, life.lower + (life.reach - life.lower) * cells / _CELLS[-1])
    far = far[(far < 1e290) & (life.cumulative_hazard(far) < 90 * cells)]
    last = float(life.upper) * (1 - 1e-12) if life.upper < np.inf else far[-1]
    steps = partial(_counted, life.cumulative_hazard, cr, alpha)
    age, rate = best_stop(
        steps, _ages(life, cells, min(last, _FADED / alpha) if alpha else last), cp
    )
    rate, final = _criterion(rate, cp, alpha), np.inf
    if alpha:
        final = _repairs_for_ever(life, cr, cells, alpha)
    elif life.upper == np.inf:
        # What repairs cost in the end: their rates over the last doublings, extrapolated.
        a, b, c = np.divide(*steps(life.lower + (last - life.lower) / np.array([8, 4, 2, 1])))
        is_increasing = c > b * (1 + life.doubt)
        if age == np.inf and is_increasing:
            raise ConvergenceError("the best period lies beyond the dynamic program's last age")
        if abs(c - b) <= life.doubt * c:
            final = c
        elif abs(c - b) < abs(b - a):
            final = c + (c - b) * ((c - b) / (2 * b - a - c))
            final = final if final > 1e-3 * c and c * life.ppf(0.5) > 1e-12 * cr else 0.0
    return (age, rate, final) if rate < final else (np.inf, final, final)


def _block(life: Lifetime, cp: float, cf: float, cells: int, alpha: float) -> Solution:
    mean = float(life.mean())
    never = _age(life, cf, cf, cells, alpha)[2] if alpha else cf / mean
    age, horizon = np.inf, 8 * mean
    if mean == np.inf:
        return np.inf, never, never
    while horizon < age:  # first over many lives, then closely about the best period
        steps = partial(_counted, _renewals(life, horizon, 4 * cells), cf, alpha)
        age, rate = best_stop(steps, _ages(life, cells, horizon), cp)
        rate = _criterion(rate, cp, alpha)
        if age == np.inf or rate >= never * (1 + 1e-4 * (horizon == 8 * mean)):
            return np.inf, never, never
        if age > horizon / 2:
            break
        age, horizon = np.inf, 1.5 * age
    return (age, rate, never) if rate < never else (np.inf, never, never)


def _renewals(life: Lifetime, horizon: float, cells: int) -> Callable[[Array], Array]:
    count = renewal.on_grid(life.cdf, horizon, cells)
    # No second failure can come before twice the least lifetime, whatever the interpolation says.
    return lambda t: np.where(t > 2 * life.lower, count(t), life.cdf(t))
