"""Sums and products in float64, as running totals: a sum inside a sum costs no more than one."""

from typing import Any

import numpy as np

from ...inputs.reading import Array, within_limit
from ..lowering import Kernel

MOST_TERMS = 1_000_000


def entry(values: Array, index: Any) -> Array:
    """Entries of a list, counted from 1. A branch that is not taken may ask for one past an end."""
    places = np.clip(np.atleast_2d(np.asarray(index, int)) - 1, 0, values.shape[1] - 1)
    return values[:, places[0]] if len(places) == 1 else np.take_along_axis(values, places, axis=1)


def accumulator(term: Kernel, multiply: bool, is_smooth: bool) -> Kernel:
    """Points run down the first axis, and the index along the second."""
    combine = np.multiply if multiply else np.add

    def totals(first: Any, last: Any, *parameters: Any) -> Array:
        first, last = (np.atleast_2d(np.asarray(end, int)) for end in (first, last))
        start = int(first.min())
        index = np.arange(start, max(int(last.max()), start) + 1, dtype=float)[None]
        terms = term(index, *parameters) + np.zeros_like(index)
        if first.shape[1] == 1:
            kept, places = np.where(index >= first, terms, combine.identity), last - start
        elif last.shape[1] == 1:  # the lower limit is an outer index, so run from the top down
            kept = np.where(index <= last, terms, combine.identity)[:, ::-1]
            places = index.size - 1 - (first - start)
        else:
            raise NotImplementedError("a sum whose two limits both depend on an outer index")
        # The wider type keeps the rounding of a long sum from adding up.
        running = combine.accumulate(kept, axis=1, dtype=np.longdouble).astype(float)
        picked = np.take_along_axis(running, np.maximum(places, 0), axis=1)
        return np.where(last < first, combine.identity, picked)

    def total(*inputs: Any) -> Array:
        terms = np.max(inputs[1]) - np.min(inputs[0]) + 1
        within_limit("the number of terms in a sum or product", terms, MOST_TERMS)
        if np.any((inputs[1] - inputs[0]) % 1):  # left to the balls, which refuse it
            return np.full(np.broadcast_shapes(*map(np.shape, inputs[:2])), np.nan)
        if any(np.ndim(value) == 2 for value in inputs):
            return totals(*inputs)
        columns = [column.reshape(-1, 1) for column in np.broadcast_arrays(*inputs)]
        rows = max(1, MOST_TERMS // int(max(terms, 1)))
        parts = [
            totals(*(column[k : k + rows] for column in columns))
            for k in range(0, len(columns[0]), rows)
        ]
        return np.concatenate(parts).reshape(np.broadcast_shapes(*map(np.shape, inputs)))

    return total
