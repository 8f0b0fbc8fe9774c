"""Float64 versions of the functions in ``symbolic.expressions.special``, and of Lambert's W."""

from math import factorial
from typing import Any

import numpy as np
import scipy
from numpy.lib.introspect import opt_func_info

_EXP_SERIES = [1 / factorial(k) for k in range(19, 1, -1)]
_SINH_SERIES = [1 / factorial(k) for k in range(15, 1, -2)]
_STIRLING = {1: 1 / 12, 3: -1 / 360, 5: 1 / 1260, 7: -1 / 1680, 9: 1 / 1188, 11: -691 / 360360}
_TERMS_SUMMED = 16
_WORTH_A_DETOUR = 2000


def log1p_by_log(x: Any) -> Any:
    """Where NumPy has no vector code for it, log and a correction take two thirds of the time."""
    if np.size(x) < _WORTH_A_DETOUR:
        return np.log1p(x)
    rounded = 1.0 + x
    lost = x - (rounded - 1.0)
    lost /= rounded
    np.fmin(lost, 1.0, out=lost)  # it is NaN at −1 and ∞, where the logarithm alone is right
    lost += np.log(rounded, out=rounded)
    return lost


def _has_vector_log1p() -> bool:
    loops = opt_func_info("^log1p$", "float64").get("log1p", {})
    return any(not loop["current"].startswith("baseline") for loop in loops.values())


log1p: Any = np.log1p if _has_vector_log1p() else log1p_by_log


def exprel(x: Any) -> Any:
    return scipy.special.exprel(x)


def exp_tail(x: Any) -> Any:
    return np.where(np.abs(x) < 0.5, horner(_EXP_SERIES[3:], x) * x * x, np.expm1(x) - x)


def exp_tail3(x: Any) -> Any:
    series = horner(_EXP_SERIES[:-1], x) * x * x * x
    return np.where(np.abs(x) < 1, series, np.expm1(x) - x - x * x / 2)


def sinh_tail(x: Any) -> Any:
    square, growth = x * x, np.exp(x)
    series = horner(_SINH_SERIES, square) * square * x
    return np.where(square < 0.36, series, (growth - 1 / growth) / 2 - x)


def log_tail(x: Any) -> Any:
    logarithm = log1p(x)
    return np.where(np.abs(x) < 0.5, exp_tail(logarithm), x - logarithm)


def log_rising_ratio(a: Any, d: Any, n: Any) -> Any:
    """Σ log1p(d/(a + i)) over i < n: the first terms directly, the rest by Stirling's series.

    The four log-gamma values nearly cancel, so each term of the series is differenced exactly.
    """
    head = sum(np.where(i < n, np.log1p(d / (a + i)), 0.0) for i in range(_TERMS_SUMMED))
    z, m = a + _TERMS_SUMMED, np.maximum(n - _TERMS_SUMMED, 0.0)
    tail = d * np.log1p(m / (z + d)) + m * np.log1p(d / (z + m))
    tail = tail - (z - 0.5) * np.log1p(d / z * (m / (z + d + m)))
    for power, weight in _STIRLING.items():
        near, far = (-np.expm1(-power * np.log1p(d / y)) * y**-power for y in (z, z + m))
        tail = tail + weight * (near - far)
    return head + tail


def reciprocal_sum(a: Any, n: Any) -> Any:
    """The slope of ``log_rising_ratio`` at d = 0, term by term."""
    head = sum(np.where(i < n, 1 / (a + i), 0.0) for i in range(_TERMS_SUMMED))
    z, m = a + _TERMS_SUMMED, np.maximum(n - _TERMS_SUMMED, 0.0)
    growth = np.log1p(m / z)
    tail = growth - np.expm1(-growth) / (2 * z)
    for power, weight in _STIRLING.items():
        tail = tail - weight * power * np.expm1(-(power + 1) * growth) * z ** -(power + 1.0)
    return head + tail


def lambert_w(x: Any, branch: int = 0) -> Any:
    w = scipy.special.lambertw(x, branch, tol=1e-15)
    return np.where(w.imag == 0, w.real, np.nan)


def horner(weights: list[float], x: Any) -> Any:
    """In place, which takes half the time of ``np.polyval``."""
    total = weights[0] * x
    for weight in weights[1:-1]:
        total += weight
        total *= x
    return total + weights[-1]
