"""Integrals, sums, derivatives, limits and roots of estimates, by plain numerical methods.

Each takes its function as a ``Curve``, whose values run along a new first axis. None assumes a
scale: nodes are spaced evenly in the logarithm of the distance from an end of the range.
"""

from collections.abc import Callable
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .estimates import Array, Estimate, Mask, difference

Entry = TypeVar("Entry", np.float64, np.bool_)
Curve: TypeAlias = Callable[[Array], Estimate]

_SCAN = np.linspace(-36, 36, 25)
_STEP = 0.09
_NODES = _STEP * np.arange(-48, 48)
_TERMS = 64
_MOST_TERMS = 256
_SEARCH = np.r_[-30:-9:3, -9:9:0.75, 9:31:3] + 0.1
_INTEGERS = np.r_[0:24, 24 * 2 ** np.arange(6)]
_REFINEMENTS, _SECTIONS = 7, np.arange(1, 8) / 8


def column(values: ArrayLike, like: Array) -> Array:
    """Along a new axis, in front of those of ``like``."""
    return np.asarray(values, float).reshape((-1,) + (1,) * like.ndim)


def grid(lower: Array, upper: Array, is_integer: bool) -> Array:
    """Ascending places in the range, at every scale."""
    if is_integer:
        first = np.ceil(np.fmax(lower, np.fmin(upper, 0) - _INTEGERS[-7] / 2))
        return np.minimum(first + column(_INTEGERS, lower), np.floor(upper))
    return _placed(column(_SEARCH, lower), lower, upper)[0]


def integral(f: Curve, lower: Estimate, upper: Estimate) -> Estimate:
    """A scan finds the bulk of the integrand, and the trapezoidal rule spreads out from there."""
    a, b = np.minimum(lower.value, upper.value), np.maximum(lower.value, upper.value)
    places, weights = _placed(column(_SCAN, a), a, b)
    scan = f(places)
    mass = np.nan_to_num((abs(scan.value) - scan.error) * weights, posinf=0).clip(0)
    centre = (mass * column(_SCAN, a)).sum(0) / (mass.sum(0) + 1e-300)
    nodes = column(_NODES, a)
    places, weights = _placed(centre + 0.8 * np.sinh(nodes), a, b)
    weights, found = weights * 0.8 * _STEP * np.cosh(nodes), f(places)
    terms, error = _trimmed(Estimate(found.value * weights, found.error * weights), 4, 4)
    value = terms.sum(0)
    coarse = (k * terms[start::k].sum(0) for k in (2, 3) for start in range(k))
    error = error + np.max([abs(other - value) for other in coarse], axis=0)
    error = np.where(
        error > 0.1 * abs(terms).sum(0), np.where(abs(value) < 1e-250, error, np.nan), error
    )
    height = np.fmax.reduce(abs(found.value[2 * len(_NODES) // 5 : 3 * len(_NODES) // 5]))
    error = error + np.nan_to_num((lower.error + upper.error) * height)
    # An integrand that is zero at every node may have a peak between two, or end before the first.
    may_hide = (a.ndim == 1) | ((a > 0) & np.isinf(b) & (error == 0))
    error = np.where(may_hide & (value == 0), np.nan, error)
    value = np.sign(upper.value - lower.value) * value
    return Estimate(np.where(a == b, 0.0, value), np.where(a == b, 0.0, error))


def series(f: Curve, first: Estimate, last: Estimate, is_product: bool = False) -> Estimate:
    count = last.value - first.value + 1
    is_endless = np.isposinf(count) & (not is_product)
    is_fit = is_endless | ((count >= 0) & (count <= _MOST_TERMS) & (count == np.rint(count)))
    count = np.where(is_endless, _TERMS, np.where(is_fit, count, 0))
    steps = column(np.arange(max(count.max(), 1)), count)
    found, is_used = f(first.value + steps), steps < count
    terms = np.where(is_used, found.value, float(is_product))
    errors = np.where(is_used, found.error + 1e-15 * abs(terms), 0.0)
    if is_product:
        value = terms.prod(0)
        return Estimate(value, 2 * abs(value) * (errors / abs(terms)).sum(0)).only_where(is_fit)
    value, error = terms.sum(0), errors.sum(0)
    if is_endless.any():
        kept, tail = _trimmed(Estimate(terms[:_TERMS], errors[:_TERMS]), 0, 4 * _TERMS)
        sizes = abs(kept)
        is_decaying = sizes[-8:].max(0) < 0.01 * sizes.max(0) + 1e-250 * (count.ndim > 1)
        tail = np.where(is_decaying, tail + 4 * _TERMS * sizes[-4:].max(0), np.nan)
        value, error = np.where(is_endless, kept.sum(0), value), np.where(is_endless, tail, error)
    return Estimate(value, error).only_where(is_fit)


def derivative(f: Curve, x: Array) -> Estimate:
    """The two one-sided quotients differ by more than the error of their mean, also at a kink."""
    step = 1e-5 * np.where(x == 0, 1.0, abs(x))
    value, error = f(x + step * column(np.array([-1, 0, 1]), x))
    below, above = np.diff(value, axis=0) / step
    slope = (below + above) / 2
    flatness = 1e-8 * abs(value).max(0) / abs(1e5 * step)
    return Estimate(slope, abs(above - below) + flatness + error.sum(0) / step)


def limit(f: Curve, place: Array, side: int) -> Estimate:
    """From the last three accurate values on the way, if their differences shrink."""
    sizes = 4.0 ** column(np.arange(1, 21), place)
    near = place + side * np.where(place == 0, 1.0, abs(place)) / sizes
    found = f(np.where(np.isinf(place), np.sign(place) * sizes, near))
    is_good = found.error <= 1e-3 * abs(found.value) + 1e-250
    last = _last(is_good[2:] & is_good[1:-1] & is_good[:-2])
    a, b, c = (_picked(found.value, last + k) for k in range(3))
    error = sum(_picked(found.error, last + k) for k in range(3))
    converges = (last >= 0) & (abs(c - b) <= 0.7 * abs(b - a) + error)
    return Estimate(c, 4 * abs(c - b) + abs(b - a) + error).only_where(converges)


def root(f: Curve, lower: Array, upper: Array) -> Estimate:
    """Where ``f`` turns positive, or else the end of the range."""
    places = grid(lower, upper, False)
    found = f(places)
    is_absent = ~found.is_positive.any(0)
    is_past_the_end = is_absent & found.is_negative[-1]
    low, high = _bracket(found, places, lower, upper)
    for _ in range(_REFINEMENTS * (not is_absent.all())):
        places = low + (high - low) * column(_SECTIONS, low)
        low, high = _bracket(f(places), places, low, high)
    value = np.where(is_past_the_end, upper, (low + high) / 2)
    error = np.where(is_past_the_end & np.isinf(upper), 0.0, high - low)
    return Estimate(value, error).only_where(is_past_the_end | ~is_absent)


def least_integer(f: Curve, lower: Array, upper: Array) -> Estimate:
    places = np.minimum(lower + column(np.arange(40), lower), upper)
    found = f(places)
    first = _first(~found.is_negative | (places == upper))
    is_sure = (first >= 0) & _picked(found.is_positive | (places == upper), first)
    return Estimate(_picked(places, first), np.zeros_like(lower)).only_where(is_sure)


def anywhere(mask: Mask) -> Mask:
    """Along the first axis."""
    return np.asarray(mask.any(0))


def decreases_somewhere(found: Estimate) -> Mask:
    """Whether a value along the first axis is surely below an earlier one."""
    floor = np.fmax.accumulate(found.value - 10 * found.error, axis=0)
    excess = difference(found.at(slice(1, None)), Estimate(floor[:-1], found.error[1:]))
    return anywhere(excess.is_negative)


def _placed(u: Array, lower: Array, upper: Array) -> tuple[Array, Array]:
    """The place that u stands for as it runs over all reals, and the derivative of that by u."""
    growth, length = np.exp(u), upper - lower
    if np.isfinite(lower).all() and np.isposinf(upper).all():
        return lower + growth, growth
    share = np.minimum(growth, 1) / (1 + growth)
    inside = np.where(u < 0, lower + length * share, upper - length * share)
    if np.isfinite(length).all():
        return inside, length * share * (1 - share)
    one_sided = np.where(np.isinf(upper), lower + growth, upper - 1 / growth)
    is_finite, is_line = np.isfinite(length), np.isinf(lower) & np.isinf(upper)
    places = np.where(is_finite, inside, np.where(is_line, np.sinh(u), one_sided))
    outer = np.where(is_line, np.cosh(u), np.where(np.isinf(upper), growth, 1 / growth))
    return places, np.where(is_finite, length * share * (1 - share), outer)


def _trimmed(terms: Estimate, early: float, late: float) -> tuple[Array, Array]:
    """With 0 for the unknown terms at each end, as where a tail overflows, and the error of their
    sum. That counts the first and the last known term so many times."""
    is_known = terms.is_known
    first, last = _first(is_known), _last(is_known)
    kept = np.where(is_known, terms.value, 0.0)
    edges = early * abs(_picked(kept, first)) + late * abs(_picked(kept, last))
    is_unbroken = (is_known.sum(0) == last - first + 1) & ((first == 0) | (early > 0))
    # A term that is exactly zero by its definition says nothing of the size of the next.
    is_unbroken &= (last == len(kept) - 1) | ~_picked(terms.is_zero, last)
    error = np.where(is_known, terms.error + 1e-15 * abs(kept), 0.0).sum(0) + edges
    return kept, np.where(is_unbroken, error, np.nan)


def _bracket(found: Estimate, places: Array, low: Array, high: Array) -> tuple[Array, Array]:
    above = _first(found.is_positive)
    is_before = column(np.arange(len(places)), low) < np.where(above < 0, len(places), above)
    below = _last(found.is_negative & is_before)
    return (
        np.where(below < 0, low, _picked(places, below)),
        np.where(above < 0, high, _picked(places, above)),
    )


def _first(mask: Mask) -> Array:
    """The index along the first axis, or −1."""
    return np.where(mask.any(0), mask.argmax(0), -1)


def _last(mask: Mask) -> Array:
    return np.where(mask.any(0), len(mask) - 1 - mask[::-1].argmax(0), -1)


def _picked(values: NDArray[Entry], index: Array) -> NDArray[Entry]:
    whole = np.broadcast_to(values, (len(values), *index.shape))
    return np.take_along_axis(whole, index[None].astype(int), 0)[0]
