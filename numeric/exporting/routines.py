"""Functions whose text is copied into an exported module. They may use NumPy and no more."""

from collections.abc import Callable

import numpy

from ..inputs.reading import Array


def _root(residual: Callable[[Array], Array], lower: Array, upper: Array, start: Array) -> Array:
    """The place at which the residual turns positive, by bisection. NaN if it overflows there.

    The result is the lower end if the residual is always positive, and the upper end if it never
    is. A start of NaN skips the search.
    """
    low, high = numpy.where(start == start, lower, numpy.nan), upper
    below = above = numpy.zeros(())  # the residuals at low and high
    inside = numpy.where(upper < numpy.inf, (lower + upper) / 2, numpy.fmax(2 * lower, 1))
    x = numpy.where((start <= lower) | (start >= upper), inside, start)
    step = 0
    while numpy.any(active := (low < x) & (x < high)):
        value = residual(numpy.where(active, x, numpy.nan))
        up, down = active & (value <= 0), active & ~(value <= 0)
        low, below = numpy.where(up, x, low), numpy.where(up, value, below)
        high, above = numpy.where(down, x, high), numpy.where(down, value, above)
        # The stride grows slowly, since a residual far from its root may have lost its digits.
        stride, step = numpy.exp2(1 + step // 4), step + 1
        x = low + (high - low) / 2
        x = numpy.where(high == numpy.inf, low * stride, numpy.where(low == 0, high / stride, x))
    found = numpy.where(high == upper, upper, numpy.where(below == 0, low, high))
    return numpy.where(numpy.isfinite(below + above) & (start == start), found, numpy.nan)


def _integral(f: Callable[[Array], Array], lower: Array, upper: Array, scale: Array) -> Array:
    """Double-exponential quadrature of a smooth function. NaN if it does not reach 11 digits."""
    way, length = numpy.sign(upper - lower), numpy.abs(upper - lower)
    scale = numpy.minimum(scale, length)
    zero = numpy.zeros_like(f(lower + way * scale / 2) + scale)
    total, size, ends, is_defined, estimate = zero, zero, zero, False, numpy.nan
    for level in range(6, 13):
        nodes = numpy.arange(-7 * 2**level, 7 * 2**level + 1) / 2**level
        nodes = nodes if level == 6 else nodes[1::2]
        for v in numpy.array_split(nodes, 1 + nodes.size * zero.size // 10**6):
            v = v.reshape(-1, *(1,) * zero.ndim)
            inverse = numpy.exp(-numpy.sinh(v)) / scale
            x = 1 / (inverse + 1 / length)
            terms = f(lower + way * x) * x * (x * inverse) * numpy.cosh(v)
            # A tail may be ∞ times 0. If more than a tail is dropped, the levels will not agree.
            is_defined = is_defined | numpy.isfinite(terms).any(axis=0)
            terms = numpy.where(numpy.isfinite(terms), terms, 0.0)
            total, size = total + terms.sum(axis=0), size + numpy.abs(terms).sum(axis=0)
            ends = ends + numpy.abs(terms * (numpy.abs(v) == 7)).sum(axis=0)
        previous, estimate = estimate, total / 2**level
        agrees = numpy.abs(estimate - previous) + ends <= 1e-11 * size / 2**level
        if numpy.all(agrees):
            break
    return numpy.where(agrees & (is_defined | (length == 0)), way * estimate, numpy.nan)


def _sum(term: Callable[[Array], Array], first: Array, last: Array) -> Array:
    """The sum of the terms from the first index to the last. Both may be arrays."""
    total = 0.0 * (last - first)
    if numpy.any((last - first > 1e6) | ((last - first) % 1 > 0)):
        raise ValueError("a sum must have an integer number of terms, at most a million")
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
