"""Sequences on evenly spaced times: their convolutions, and the spacing that some times share."""

from fractions import Fraction

import numpy as np
import scipy

from ..inputs.reading import Array

SNAP = 3e-12
"""A time this near a point of a lattice, as a share of itself, is on it."""
_DIRECT = 256
"""Up to this length a convolution is summed directly, which keeps the digits of small terms."""


def convolved(first: Array, second: Array, size: int) -> Array:
    """The first ``size`` terms of the product of two power series."""
    first, second, terms = first[:size], second[:size], np.zeros(size)
    whole = first.size + second.size - 1
    if min(first.size, second.size) <= _DIRECT:
        terms[:whole] = np.convolve(first, second)[:size]
    else:
        fft, padded = scipy.fft, scipy.fft.next_fast_len(whole, real=True)
        product = fft.irfft(fft.rfft(first, padded) * fft.rfft(second, padded), padded)
        terms[:whole] = product[: min(whole, size)]
    return terms


def renewal_sequence(probabilities: Array, size: int) -> Array:
    """The expected number of renewals at each point, from one at 0: the series 1/(1 −
    probabilities).
    """
    impulse = np.eye(1, min(size, _DIRECT))[0]
    rest = np.r_[1 - probabilities[0], -probabilities[1:]]
    terms = scipy.signal.lfilter([1.0], rest[: impulse.size], impulse)
    while terms.size < size:  # the lives that reach past the known terms start the process anew
        longer = min(2 * terms.size, size)
        carried = convolved(probabilities, terms, longer)[terms.size :]
        terms = np.r_[terms, convolved(carried, terms, carried.size)]
    return terms


def common_step(times: Array, finest: float) -> float | None:
    """The greatest step of which these positive times are multiples, if not below ``finest``."""
    step = float(times.min())
    while step >= finest:
        counts = times / step
        is_off = np.abs(counts - np.rint(counts)) > SNAP * counts
        if not is_off.any():
            return step
        parts = Fraction(counts[is_off][0]).limit_denominator(int(step / finest)).denominator
        if parts == 1:
            break
        step /= parts
    return None
