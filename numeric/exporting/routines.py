"""Functions whose text is copied into an exported module. They may use NumPy and no more."""

from collections.abc import Callable

import numpy

from ..inputs.reading import Array


def _root(residual: Callable[[Array], Array], lower: Array, upper: Array, start: Array) -> Array:
    """The place at which the residual turns positive, by bisection. NaN if it overflows there.

    The result is the lower end if the residual is always positive, and the upper end if it never
    is. A start of NaN skips the search.
    """
    low, high, below, above = lower, upper, 0.0, 0.0
    inside = numpy.where(upper < numpy.inf, (lower + upper) / 2, numpy.fmax(2 * lower, 1))
    x = numpy.where((start <= lower) | (start >= upper), inside, start)
    step = 0
    while numpy.any(active := (low < x) & (x < high)):
        value = residual(x)
        up, down = active & (value <= 0), active & ~(value <= 0)
        low, below = numpy.where(up, x, low), numpy.where(up, value, below)
        high, above = numpy.where(down, x, high), numpy.where(down, value, above)
        # The stride grows slowly, since a residual far from its root may have lost its digits.
        stride, step = numpy.exp2(1 + step // 4), step + 1
        x = low + (high - low) / 2
        x = numpy.where(high == numpy.inf, low * stride, numpy.where(low == 0, high / stride, x))
    found = numpy.where(high == upper, upper, numpy.where(low == lower, lower, high))
    return numpy.where(numpy.isfinite(below + above) & (start == start), found, numpy.nan)


def _sum(term: Callable[[float], Array], first: Array, last: Array) -> Array:
    """The sum of the terms from the first index to the last. Both may be arrays."""
    total = 0.0 * (last - first)
    if numpy.any((last - first > 1e6) | (last - first < -1) | ((last - first) % 1 > 0)):
        raise ValueError("a sum must have an integer number of terms, from 0 to a million")
    for step in range(int(numpy.fmax.reduce(last - first, axis=None, initial=-1)) + 1):
        total = total + numpy.where(first + step <= last, term(first + step), 0.0)
    return total


def _lists(lists: list[Array], sorted_by: int | None) -> list[Array]:
    """The lists with one shape, in the ascending order of one of them if that is asked for."""
    lengths = {numpy.shape(own)[-1] for own in lists if numpy.ndim(own)}
    if len(lengths) > 1 or 0 in lengths:
        raise ValueError("the lists need one length, of at least 1")
    lists = [*numpy.broadcast_arrays(*map(numpy.atleast_1d, lists))]
    if sorted_by is None:
        return lists
    order = numpy.argsort(lists[sorted_by])
    return [numpy.take_along_axis(own, order, -1) for own in lists]


def _entry(values: Array, index: float) -> Array:
    """An entry of a list, counted from 1. A case that does not apply may ask for one beyond it."""
    return numpy.take(values, int(index) - 1, axis=-1, mode="clip")
