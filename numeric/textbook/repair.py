"""Periodic replacement with minimal repair, where failures come at the hazard rate."""

from functools import cache, partial
from typing import Any

import numpy as np

from symrenew.symbolic import textbook

from ..compiling.function import CompiledFormula, compile_formula
from ..inputs.errors import ConvergenceError
from ..inputs.reading import Array
from ..lifetimes.lifetime import Lifetime
from .fleet import MOST_ASSETS, fleet_of
from .formulas import optimal_repair_period, periodic_condition, periodic_rate
from .policy import Policy
from .remaining import remaining_by_repairs
from .search import along_first_axis, extended, least_for_levels

MOST_REPAIRS = 1e6
"""In one period. Past this the two terms of the condition cancel to fewer than ten digits."""


def minimal_repair(lifetime: Any, cp: Any, cr: Any) -> Policy:
    """Replace at the best period at the cost ``cp``, and repair each failure at the cost ``cr``.

    A repair leaves the unit as old as it was. The cost is per unit time, in the long run. The
    costs and the law's parameters broadcast over a fleet.
    """
    fleet = fleet_of(lifetime, cp=cp, cr=cr)
    is_weibull = fleet.law.family and fleet.law.family.name == "weibull"
    solved = fleet.solved(_weibull, MOST_ASSETS) if is_weibull else fleet.solved(_any_law)
    age, cost, unplanned = map(fleet.labelled, solved)
    remaining = partial(remaining_by_repairs, fleet, *solved[:2])
    if fleet.shape:
        return Policy("repair", age, cost, unplanned, _remaining=remaining)
    curve = partial(_cost, fleet.law, fleet.values[0], fleet.values[1], unplanned)
    span = partial(fleet.law.ppf, 0.5)
    return Policy("repair", age, cost, unplanned, _curve=curve, _span=span, _remaining=remaining)


def _cost(law: Lifetime, cp: Array, cr: Array, unplanned: Any, period: Array) -> Array:
    repairs = law.cumulative_hazard(period)
    is_finite = repairs < np.inf
    rate = periodic_rate(np.where(is_finite, period, 1), np.where(is_finite, repairs, 0), cp, cr)
    return np.where(is_finite, rate, unplanned)


def _slope(law: Lifetime, cp: Array, cr: Array, period: Array) -> Array:
    return periodic_condition(*_letters(law, period), cp, cr)


def _worth(law: Lifetime, period: Array) -> Array:
    """The cp/cr at which the slope is zero at this period."""
    period, rate, repairs = _letters(law, period)
    return period * rate - repairs


def _letters(law: Lifetime, period: Array) -> tuple[Array, Array, Array]:
    """Before the support nothing fails, and after it failures come without end."""
    has_begun, repairs = period > law.lower, law.cumulative_hazard(period)
    is_open = has_begun & (repairs < np.inf)
    with np.errstate(all="ignore"):
        rate = np.where(is_open, np.minimum(law.hazard(period), 1e100 / period), 1e100 * has_begun)
    return np.where(is_open, period, 1), rate, np.where(is_open, repairs, 0)


def _weibull(law: Lifetime, cp: Array, cr: Array) -> tuple[Array, ...]:
    assert law.family
    _, shape, scale = law.family
    unplanned = cr * np.select([np.less(shape, 1), np.equal(shape, 1)], [0.0, 1 / scale], np.inf)
    period = optimal_repair_period(cp, cr, eta=scale, k=shape)
    return period, _cost(law, cp, cr, unplanned, period), unplanned


def _any_law(law: Lifetime, cp: Array, cr: Array) -> tuple[Array, ...]:
    ndim = max(cp.ndim, cr.ndim, len(law.shape))
    ages = extended(law, along_first_axis(law.integral(law.sf).edges, ndim), MOST_REPAIRS)
    final, is_rising = _final_hazard(law, ages[-1])
    unplanned = cr * final + np.zeros_like(cp)
    slope, cost = partial(_slope, law, cp, cr), partial(_cost, law, cp, cr, unplanned)
    period, lowest = least_for_levels(
        slope, cost, ages, partial(_worth, law), cp / cr, cr, unplanned
    )
    is_beyond = is_rising & (lowest > cr * law.hazard(ages[-1])) & (law.upper == np.inf)
    if np.any(is_beyond):
        if not law.family:
            raise ConvergenceError(
                "the cost is still falling at the greatest age at which this law's hazard is "
                f"known, after {np.min(law.cumulative_hazard(ages[-1])):.3g} repairs"
            )
        given = np.broadcast_arrays(cp, cr, law.family.shape, law.family.scale)
        period[is_beyond] = _gamma_period()(*(value[is_beyond] for value in given))
        lowest = np.where(is_beyond, cost(period), lowest)
    return period, lowest, unplanned


def _final_hazard(law: Lifetime, last: Array) -> tuple[Array, Any]:
    """The hazard's limit, and whether it still rises at the last age at which it is known."""
    if law.family:
        return 1 / np.asarray(law.family.scale), np.greater(law.family.shape, 1)
    first, second, late, near, third = (_hazard_at(law, last, s) for s in (16, 4, 1.96, 1.4, 1))
    with np.errstate(all="ignore"):
        is_settled = np.abs(third - near) <= law.doubt * third
        is_rising = (third > near) & ~is_settled
        # A hump may lie among the early ages. A fall that does not slow goes on to 0.
        limit = np.where(is_rising, np.inf, _aitken(late, near, third, otherwise=0.0))
        limit = _aitken(first, second, third, otherwise=limit)
        is_nil = (limit < 100 * law.doubt * third) | (third * law.ppf(0.5) < 1e-12)
        (whole, error), (halves, other) = (_in_inverse_powers(law, last, p) for p in (1, 0.5))
        series, error = np.where(other < error, halves, whole), np.fmin(error, other)
        is_series = error < 1e-2 * np.minimum(np.abs(series - third), series)
        limit, is_nil = np.where(is_series, series, limit), is_nil & ~is_series
    # Of two values that agree, the earlier has the less rounding.
    settled = np.where(np.abs(third - second) <= law.doubt * third, second, third)
    limit = np.where(is_settled, settled, np.where(is_nil, 0.0, limit))
    return np.where(law.upper < np.inf, np.inf, limit), is_rising


def _aitken(first: Array, second: Array, third: Array, otherwise: Any) -> Array:
    """The limit, which is exact for a constant plus a power of ages in a fixed ratio."""
    ratio = (third - second) / (second - first)
    limit = third + (third - second) * ratio / (1 - ratio)
    return np.where((ratio > 0) & (ratio < 1), limit, otherwise)


def _hazard_at(law: Lifetime, last: Array, divisor: float) -> Array:
    return law.hazard(law.lower + (last - law.lower) / divisor)


def _in_inverse_powers(law: Lifetime, last: Array, power: float) -> tuple[Array, Array]:
    """The hazard's limit and its error, if 1/hazard is a series in this power of 1/age."""
    divisors = np.linspace(1.25, 4, 7)
    means, inverse = [1 / _hazard_at(law, last, x) for x in divisors], divisors**power
    limits = []
    for k in range(1, inverse.size):  # Neville's scheme
        pairs = zip(means, means[1:], inverse, inverse[k:], strict=False)
        means = [(a * y - b * x) / (y - x) for a, b, x, y in pairs]
        limits.append(1 / means[0])
    return limits[-1], np.abs(limits[-1] - limits[-3])


@cache
def _gamma_period() -> CompiledFormula:
    """A gamma hazard levels off, so its period grows exponentially with cp/cr."""
    import sympy

    k, theta, t = sympy.symbols("k theta t", positive=True)
    survival = sympy.uppergamma(k, t / theta) / sympy.gamma(k)
    return compile_formula(textbook.optimal_repair_period(survival))
