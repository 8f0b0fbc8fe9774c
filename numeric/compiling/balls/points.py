"""A formula to any number of digits, at each point of the caller's arguments."""

import math
from functools import partial
from typing import Any

import mpmath
import numpy as np

from ...inputs.errors import DomainError
from ...inputs.reading import scalar_or_array, within_limit
from ..broadcasting import broadcast_shape, point_at, with_lists
from .exact import SCALARS, exactly
from .precise import Precise

MOST_POINTS = 100_000


def in_mpmath(precise: Precise, digits: int, nan_outside: bool, *values: Any) -> Any:
    """An ``mpf``, or an array of them in the broadcast shape."""
    model = precise.model

    def value_at(point: list[Any], index: tuple[int, ...] = ()) -> Any:
        try:
            return precise.value(point, digits, index)
        except DomainError:
            if not nan_outside:
                raise
            return mpmath.nan

    pairs = list(zip(model.parameters, values, strict=True))
    if not model.counters and SCALARS.issuperset(map(type, values)):  # nothing to broadcast
        return value_at([exactly(p.name, value) for p, value in pairs])
    arrays = [
        np.vectorize(partial(exactly, p.name), otypes=[object])(np.array(value, dtype=object))
        for p, value in pairs
    ]
    arrays = with_lists(model, arrays)
    shape, _ = broadcast_shape(model, arrays)
    within_limit("the number of points for mpmath", math.prod(shape), MOST_POINTS)
    result = np.empty(shape, dtype=object)
    for index in np.ndindex(shape):
        result[index] = value_at(point_at(model, arrays, shape, index), index)
    return scalar_or_array(result)
