"""Many roots at once: Newton's method, held inside each bracket."""

from typing import Any

import numpy as np

from ..inputs.reading import Array, Kernel

_ITERATIONS = 200
_LAST_STEP = 1e-10
"""After a relative step this small, and far smaller than the last, the error is below rounding."""
_NOISE = 1e-14
_ONLY_STEP = 1e-8
"""The same threshold for the first step from a derived guess, where the curvature is mild."""
_FAR = 1e300


def root_finder(residual_and_slope: Kernel) -> Kernel:
    """Solve ``symbolic.Root`` element by element. NaN marks a failure."""

    def find(lower: Any, upper: Any, start: Any, *parameters: Any) -> Array:
        shape = np.broadcast_shapes(*map(np.shape, (lower, upper, start, *parameters)))

        def flat(value: Any) -> Array:
            return np.broadcast_to(np.asarray(value, float), shape).ravel()

        varying = [flat(p) if np.ndim(p) else p for p in parameters]
        roots = _newton(residual_and_slope, flat(lower), flat(upper), flat(start), varying)
        return roots.reshape(shape)

    return find


def _newton(function: Kernel, low: Array, high: Array, x: Array, parameters: list[Any]) -> Array:
    roots = np.full(low.size, np.nan)
    places = np.arange(low.size)
    inside = (low < x) & (x < high)
    if not inside.all():
        x = np.where(inside, x, _middle(low, high, 0))
    last_step: Any = np.inf
    for iteration in range(_ITERATIONS):
        value, slope = function(x, *parameters)
        below = value < 0
        low, high = np.where(below, x, low), np.where(below, high, x)
        step = value / slope
        guess, size = x - step, np.abs(step)
        if iteration:
            done = (size <= _LAST_STEP * x) & (size <= 1e-3 * last_step + _NOISE * x)
        else:
            done = inside & (size <= _ONLY_STEP * x)
        done &= (slope > 0) & (slope < np.inf)
        # Where Newton leaves the bracket or only creeps, halve the bracket instead.
        halve = np.flatnonzero(~(done | ((low < guess) & (guess < high) & (size < last_step))))
        last_step = 0.6 * size
        if halve.size:
            a, b = low[halve], high[halve]
            middle = np.where(np.isnan(value[halve]), np.nan, _middle(a, b, iteration))
            done[halve] = ~((a < middle) & (middle < b) & (middle < _FAR) & (middle > 1 / _FAR))
            guess[halve] = np.where(done[halve] & ~(b - a <= 1e-15 * a), np.nan, middle)
            last_step[halve] = 0.6 * np.abs(middle - x[halve])
        x = guess
        if done.all():
            roots[places] = x
            break
        if done.any():
            roots[places[done]] = x[done]
            going = np.flatnonzero(~done)
            places, last_step = places[going], last_step[going]
            x, low, high = x[going], low[going], high[going]
            parameters = [p[going] if np.ndim(p) else p for p in parameters]
    return roots


def _middle(low: Array, high: Array, iteration: int) -> Array:
    """The geometric middle. Toward an open end the stride grows with each iteration."""
    stride = 2.0 ** min(1 + iteration * iteration // 4, 32)
    closed = np.where(low > 0, np.sqrt(low) * np.sqrt(high), high / stride)
    return np.where(high < np.inf, closed, np.where(low > 0, low * stride, 1.0))
