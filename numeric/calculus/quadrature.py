"""Integrals that SymPy left undone, in float64."""

from typing import Any

import numpy as np
import scipy

from ..inputs.reading import Array, Kernel

OCTAVES = range(-200, 201, 2)
"""Where to look for the integrand's scale, as powers of two above the lower limit."""
_TOLERANCE = 2e-14
_AT_ONCE = 512
_STRIDE = 50


def integrator(integrand: Kernel) -> Kernel:
    """Integrate element by element, at any scale of the variable. NaN marks a failure."""

    def integrate(lower: Any, upper: Any, *parameters: Any) -> Array:
        columns = np.broadcast_arrays(*(np.asarray(v, float) for v in (lower, upper, *parameters)))
        flat = [column.ravel() for column in columns]
        parts = [
            _split_at_peak(integrand, *(column[k : k + _AT_ONCE] for column in flat))
            for k in range(0, flat[0].size, _AT_ONCE)
        ]
        return np.concatenate([np.empty(0), *parts]).reshape(columns[0].shape)

    return integrate


def _split_at_peak(integrand: Kernel, lower: Array, upper: Array, *parameters: Array) -> Array:
    """Tanh-sinh is densest at its ends, so put one where the mass is, and go on in log scale."""
    sign = np.where(upper < lower, -1.0, 1.0)
    lower, span = np.minimum(lower, upper), np.abs(upper - lower)

    def near(offset: Array, start: Array, *values: Array) -> Array:
        return integrand(start + offset, *values) + np.zeros_like(offset)

    def far(log_offset: Array, start: Array, *values: Array) -> Array:
        offset = np.exp(log_offset)
        return np.nan_to_num(offset * near(offset, start, *values), nan=0.0)

    arguments = (lower, *parameters)
    offsets = np.minimum(2.0 ** np.array(OCTAVES)[:, None], span)
    mass = np.nan_to_num(np.abs(offsets * near(offsets, *arguments)), nan=0.0)
    peak = np.take_along_axis(offsets, mass.argmax(axis=0)[None], axis=0)[0]
    last = len(mass) - np.argmax((mass > 1e-20 * mass.max(axis=0))[::-1], axis=0)
    end = np.take_along_axis(offsets, np.minimum(last, len(mass) - 1)[None], axis=0)[0]
    options = {"args": arguments, "rtol": _TOLERANCE, "minlevel": 4}
    left = scipy.integrate.tanhsinh(near, 0.0, peak, **options)
    right = scipy.integrate.tanhsinh(far, np.log(peak), np.log(end), **options)
    beyond = np.where((last == len(mass)) & (end < span), _power_tail(near, span, arguments), 0.0)
    total = left.integral + right.integral + beyond
    accurate = left.error + right.error <= 10 * _TOLERANCE * np.abs(total)
    total, accurate = np.where(np.isinf(beyond), beyond, total), accurate | np.isinf(beyond)
    return np.where(span == 0, 0.0, np.where(accurate, sign * total, np.nan))


def _power_tail(integrand: Kernel, span: Array, arguments: tuple[Array, ...]) -> Array:
    """The integral past the last octave, if it falls as a power there: infinite if too slowly."""
    offsets = 2.0 ** (OCTAVES[-1] + _STRIDE * np.arange(3.0))[:, None] + np.zeros_like(span)
    mass = offsets * integrand(offsets, *arguments)
    first, second = np.log(mass[:-1] / mass[1:]) / (_STRIDE * np.log(2))
    is_power = (np.abs(first - second) <= 1e-13 * np.maximum(np.abs(first), 1e-2)) & (
        span == np.inf
    )
    return np.where(is_power, np.where(first > 1e-15, mass[0] / first, mass[0] * np.inf), np.nan)
