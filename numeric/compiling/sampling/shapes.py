"""Testing a function over a whole range: at its breakpoints, between them, and on to the ends."""

import numpy as np

from symrenew.symbolic.expressions.shapes import (
    UNREACHED,
    Monotone,
    NoRoot,
    OneRoot,
    OneWay,
    Shape,
    StaysUp,
)

from ...calculus.estimates import (
    Estimate,
    Mask,
    distinct,
    first_where,
    in_columns,
    sampled,
    side_by_side,
)
from ...inputs.reading import Array
from .columns import Values
from .curves import Curve
from .program import value_of
from .surveys import depth, survey

Faults = list[tuple[str, Array]]
"""Each way to fail, in words with a gap for the place; and that place in each row, or NaN."""

_SLACK = 1e-11
_PARTS = (24, 6, 2)
"""From one breakpoint to the next, by how deep the function's integrals and sums are nested."""
_INWARD = (np.r_[1:4, 4:140:8], np.array([1, 2, 4, 8, 16, 32]), np.array([1, 4, 10]))
"""Likewise, halvings of the way from the first breakpoint to the start."""
_INTEGERS = np.r_[0:24, np.floor(24 * 1.5 ** np.arange(12)), 4.0 ** np.arange(6, 11)]


def holds(shape: Shape, values: Values, size: int) -> Estimate:
    """1 where it holds, and otherwise 0."""
    is_met = np.all([np.isnan(place) for _, place in faults(shape, values, size)], axis=0)
    return Estimate(is_met.astype(float), np.zeros(size))


def faults(shape: Shape, values: Values, size: int) -> Faults:
    curve, rows = Curve(shape.function, shape.variable, values), np.arange(size)
    places = _places(shape, curve, size)
    if shape.reach != 1:
        reach = sampled(Curve(shape.reach, shape.variable, values), rows, places).value
        places = distinct(np.where(reach < UNREACHED, np.nan, places))
    value, error = sampled(curve, rows, places)
    found = Estimate(np.where(error < np.inf, value, np.nan), error)
    is_unknown = np.isnan(found.value).all(axis=1) & ~np.isnan(places[:, 0])
    own = [("it has no real value", np.where(is_unknown, 0.0, np.nan))]
    return own + [
        (words, in_columns(places, first_where(mask))) for words, mask in _breaches(shape, found)
    ]


def _breaches(shape: Shape, found: Estimate) -> list[tuple[str, Mask]]:
    value, error = found
    near = f"near {shape.variable.name} = {{:.4g}}"
    if isinstance(shape, OneWay | Monotone):
        spread = 4 * error + np.where(np.isfinite(value), _SLACK * abs(value), 0.0)
        low, high = value - spread, value + spread
        falls = high < np.fmax.accumulate(low, axis=1)
        rises = low > np.fmin.accumulate(high, axis=1)
        if isinstance(shape, OneWay):
            return [(f"it goes the other way {near}", falls & rises.any(axis=1, keepdims=True))]
        is_flat = ~(falls | rises).any(axis=1, keepdims=True) & ~np.isnan(value)
        is_flat[:, :-1] |= (low[:, 1:] == high[:, :-1]) & np.isfinite(low[:, 1:])
        return [
            (f"it goes the other way {near}", falls if shape.direction > 0 else rises),
            (f"it is flat {near}", is_flat & shape.strictly),
        ]
    is_positive, is_negative = value > 4 * error, value < -4 * error
    if isinstance(shape, StaysUp):
        return [(f"it is negative again {near}", is_negative & _after(value >= -error))]
    down, up = is_negative & _after(is_positive), is_positive & _after(is_negative)
    changes = f"it changes its sign {near}"
    if isinstance(shape, NoRoot):
        is_zero = ~(is_positive | is_negative).any(axis=1, keepdims=True) & ~np.isnan(value)
        return [(changes, down | up), ("it is zero throughout", is_zero)]
    if isinstance(shape, OneRoot):
        is_steady = ~(down | up).any(axis=1, keepdims=True) & ~np.isnan(value)
        again = (down & _after(up)) | (up & _after(down))
        return [
            (f"it changes its sign again {near}", again),
            ("it does not change sign", is_steady),
        ]
    return [(f"it turns negative {near}", down)]


def _after(mask: Mask) -> Mask:
    return np.logical_or.accumulate(mask, axis=1)


def _places(shape: Shape, curve: Curve, size: int) -> Array:
    lower, upper = (np.broadcast_to(value_of(end, curve.given), size) for end in shape.args[2:4])
    first, last = lower[:, None], upper[:, None]
    if shape.variable.is_integer:
        places = side_by_side(np.fmax(first, -_INTEGERS[-1]) + _INTEGERS, last)
        return distinct(np.where(places <= last, places, np.nan))
    nesting = min(depth(shape.function), 2)
    found = survey(curve, lower, upper, _PARTS[nesting])
    early = np.where(first >= 0, first + (found[:, :1] - first) * 2.0 ** -_INWARD[nesting], np.nan)
    places = side_by_side(found, early, np.where(first < 0, -found, np.nan))
    return distinct(np.where((places > first) & (places < last), places, np.nan))
