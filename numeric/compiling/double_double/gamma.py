"""The gamma function and its kin in double-double, for positive arguments. Elsewhere NaN."""

import math
from functools import cache

import numpy as np
from flint import arb

from ...calculus.double_double import DoubleDouble, where
from .elementary import exp, from_balls, log

_SHIFT, _TERMS = 24, 14
"""From this argument on, so many terms of Stirling's series give every digit."""
_MOST_FOR_THE_SERIES = 40


def loggamma(x: DoubleDouble) -> DoubleDouble:
    shifted, product = _shifted(x)
    return shifted - log(product)


def gamma(x: DoubleDouble) -> DoubleDouble:
    shifted, product = _shifted(x)
    return exp(shifted) / product


def polygamma(order: DoubleDouble, x: DoubleDouble) -> DoubleDouble:
    if np.ndim(order.high) or order.high not in range(4):
        return DoubleDouble.of(np.nan)
    n, z = int(order.high), _positive(x) + _SHIFT
    leading = math.factorial(n - 1) / z**n if n else -log(z)
    steps = sum((1 / (x + k) ** (n + 1) for k in range(_SHIFT)), 0.5 / z ** (n + 1))
    return (leading + steps * math.factorial(n) + _stirling(z, n + 1)) * (-1) ** (n + 1)


def lowergamma(order: DoubleDouble, x: DoubleDouble) -> DoubleDouble:
    x = where(x.high < _MOST_FOR_THE_SERIES, _positive(x), np.nan)
    total = term = 1 / _positive(order)
    for k in range(1, 5 * _MOST_FOR_THE_SERIES):
        term = term * x / (order + k)
        total = total + term
        if not np.any(term.high > 1e-32 * total.high):
            break
    return total * exp(order * log(x) - x)


def _positive(x: DoubleDouble) -> DoubleDouble:
    return where(x.high > 0, x, np.nan)


def _shifted(x: DoubleDouble) -> tuple[DoubleDouble, DoubleDouble]:
    """ln Γ(x + n), and the rising factorial that leads from Γ(x) to Γ(x + n)."""
    z = _positive(x) + _SHIFT
    product = math.prod((x + k for k in range(1, _SHIFT)), start=x)
    return (z - 0.5) * log(z) - z + _weights(0)[-1] + _stirling(z, 0), product


def _stirling(z: DoubleDouble, order: int) -> DoubleDouble:
    """The series in ln Γ(z), differentiated so many times, without its sign."""
    weights, square = _weights(order), 1 / (z * z)
    total = weights[_TERMS - 1]
    for k in reversed(range(_TERMS - 1)):
        total = total * square + weights[k]
    return total / z ** (order + 1)


@cache
def _weights(order: int) -> DoubleDouble:
    """The coefficients of Stirling's series, followed by ln √(2π)."""

    def weights() -> list[arb]:
        evens = range(2, 2 * _TERMS + 1, 2)
        series = [arb.bernoulli(k) * arb.fac_ui(k + order - 2) / arb.fac_ui(k) for k in evens]
        return [*series, (2 * arb.pi()).log() / 2]

    return from_balls(weights)
