"""The limit of the failure rate at infinite age, with a bound on its error."""

from functools import partial

import numpy as np

from ..calculus.panels import AgeFunction
from ..inputs.reading import Array
from .curves import FARTHEST, Curves, Limit, Offered

_OCTAVES = 2.0 ** np.arange(0, 121, 4)
_UNDERFLOWN = -760.0
"""A log-density below this does not come from a density in float64."""
_DEEPEST = 1e6
"""Past this cumulative hazard, a failure rate found from logarithms has under ten digits."""
_ROUNDING = 1e-12


def final_hazard(whole: Curves, reach: Array) -> Limit:
    """Extrapolate from the last ages at which the failure rate is known.

    By l'Hôpital's rule it has the same limit as the slope of −ln f, which a library often knows
    at far greater ages. Where it does, that slope is used instead.
    """
    distribution = whole.own
    ages = distribution.lower + np.multiply.outer(_OCTAVES, whole.isf(0.5) - distribution.lower)
    ages = np.minimum(ages, FARTHEST)
    is_known = (whole.cumulative_hazard(ages) < _DEEPEST) & (ages <= reach)
    last = np.maximum(_last(ages, is_known), np.minimum(reach, whole.isf(1e-290)))
    first = whole.isf(np.exp(-np.minimum(whole.cumulative_hazard(last) / 8, 680)))
    rate = partial(_at_offset, whole.hazard, distribution)
    limit, error = _extrapolated(
        rate, first - distribution.lower, last - distribution.lower, distribution.doubt
    )
    if distribution.logpdf:
        logarithms = whole.logpdf(ages)
        end = _last(ages, np.isfinite(logarithms))
        has_formula = whole.logpdf(end) < _UNDERFLOWN
        end = (end - distribution.lower) / 2
        far, far_error = _extrapolated(partial(_decay, whole), end / 16, end, _ROUNDING)
        is_better = has_formula & ((far_error <= error) | (end > 1e3 * (last - distribution.lower)))
        limit, error = np.where(is_better, far, limit), np.where(is_better, far_error, error)
    is_bounded = distribution.upper < np.inf
    return np.where(is_bounded, np.inf, limit), np.where(is_bounded, 0.0, error)


def _last(ages: Array, holds: Array) -> Array:
    """The last age of the run from the first for which ``holds`` is true."""
    return np.where(np.logical_and.accumulate(holds, axis=0), ages, ages[0]).max(axis=0)


def _at_offset(curve: AgeFunction, distribution: Offered, offset: Array) -> Array:
    return curve(distribution.lower + offset)


def _decay(whole: Curves, offset: Array) -> Array:
    """The mean slope of −ln f from this offset to twice it."""
    start = whole.own.lower + offset
    return (whole.logpdf(start) - whole.logpdf(start + offset)) / offset


def _extrapolated(rate: AgeFunction, first: Array, last: Array, doubt: float) -> Limit:
    """From the tail between two offsets, in which the rate has the relative error ``doubt``."""
    span = np.clip(last / first, 1, 64)
    ages = np.stack([last * span**-power for power in np.linspace(1, 0, 7)])
    rates = rate(ages)
    end, steps = rates[-1], np.diff(rates[::2], axis=0)
    limit, error = _finite_limit(ages, rates, doubt)
    # A rate whose logarithm changes no more slowly as the logarithm of the age grows has no
    # positive limit. Nor has one that increases by growing steps over a wide range.
    early, late = np.diff(np.log(rates[2::2]), axis=0)
    is_steady = (early * late > 0) & (np.abs(late) > 0.999 * np.abs(early))
    is_steady &= np.abs(late) > 100 * doubt
    is_convex = (steps[-1] > steps[-2]) & (steps[-2] > 100 * doubt * end) & (span > 2)
    is_certain = is_steady | ((late > 0) & is_convex) | (end == 0)
    # Otherwise a decreasing rate ends somewhere below its last value, and an increasing one above.
    is_open = is_certain | ~(error < 0.3 * limit)
    bound = np.where(late < 0, np.fmin(np.abs(limit) + error, end), np.inf)
    error = np.where(is_certain, 0.0, np.where(is_open, bound, error))
    return np.where(is_open, np.where(late > 0, np.inf, 0.0), limit), error


def _finite_limit(ages: Array, rates: Array, doubt: float) -> Limit:
    """By whichever form of approach to the limit fits best."""
    end, change = rates[-1], np.abs(rates[-1] - rates[-3])
    rough, fine = (_aitken(*rates[start : start + 5 : 2]) for start in (0, 2))
    limit, error = fine, np.fmin(4 * np.abs(fine - rough), np.inf)
    for power in (1, 0.5):
        series, own = _neville((ages[-1] / ages[:-1]) ** power, 1 / rates[:-1])
        is_better = own < error
        limit, error = np.where(is_better, series, limit), np.where(is_better, own, error)
    # Of two values that agree, the earlier has the less rounding.
    is_settled = change <= doubt * end
    limit = np.where(is_settled, rates[-3], limit)
    return limit, np.where(is_settled, 0.0, error) + 4 * doubt * end


def _aitken(first: Array, second: Array, third: Array) -> Array:
    """The limit, which is exact for a constant plus a power of ages in a fixed ratio."""
    ratio = (third - second) / (second - first)
    limit = third + (third - second) * ratio / (1 - ratio)
    return np.where((ratio > 0) & (ratio < 1), limit, np.nan)


def _neville(points: Array, inverses: Array) -> Limit:
    """The inverse of the value at 0 of the polynomial through these points, and its error."""
    limits = []
    for k in range(1, len(points)):
        left, right = points[:-k], points[k:]
        inverses = (inverses[:-1] * right - inverses[1:] * left) / (right - left)
        limits.append(1 / inverses[-1])
    return limits[-1], 4 * np.abs(limits[-1] - limits[-2]) + np.abs(limits[-1] - limits[-3])
