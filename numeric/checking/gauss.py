"""Fixed rules for the checks' reference values. They share nothing with the compiled functions."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(64)
_ANGLES = np.pi / 4 * (1 + _POINTS)
# Under x = sin²θ, half-integer powers at either end are smooth.
_SHARES, _MASSES = np.sin(_ANGLES) ** 2, np.pi / 4 * _WEIGHTS * np.sin(2 * _ANGLES)


def integral(function: Callable[[Any], Any], low: Any, high: Any, kinks: Iterable[Any] = ()) -> Any:
    """The ends and kinks broadcast, so that an integrand may hold another integral."""
    edges = np.sort(np.clip(np.broadcast_arrays(low, high, *kinks), low, high), axis=0)
    widths = np.diff(edges, axis=0)
    values = function(edges[:-1] + np.multiply.outer(_SHARES, widths))
    return np.tensordot(_MASSES, values * widths, axes=1).sum(axis=0)


def slope(function: Callable[[Any], Any], x: Any) -> Any:
    """By central differences of the fourth order."""
    step = x / 1000
    near, far = (function(x + k * step) - function(x - k * step) for k in (1, 2))
    return (8 * near - far) / (12 * step)
