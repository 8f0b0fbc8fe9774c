"""Testing a function over a whole range: at its marks, between them, and on to the ends."""

from functools import lru_cache
from typing import Any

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
from symrenew.symbolic.expressions.walking import free_in

from ...inputs.reading import Array, within_limit
from ..balls.whole_range import MOST_TESTED
from .binders import places
from .forms import depth
from .laws import Pair
from .scope import Scope

_SLACK = 1e-11
_BETWEEN = (64, 6, 2)
"""Places from one mark to the next, by how deep the function's integrals and sums are nested."""
_INWARD = (np.r_[1:4, 4:140:8], np.array([1, 2, 4, 8, 16, 32]), np.array([1, 4, 10]))
"""Likewise, halvings of the way from the first mark to the start."""
_WHOLES = np.r_[0:24, np.floor(24 * 1.5 ** np.arange(12)), 4.0 ** np.arange(6, 11)]


def truth(shape: Shape, scope: Scope) -> Pair:
    """1 where it holds. The scope keeps the faults."""
    columns = [scope.of(symbol)[0] for symbol in scope.varying(shape)]
    table = np.column_stack([np.zeros(scope.size), *columns])
    _, rows, back = np.unique(table, return_index=True, return_inverse=True, axis=0)
    what = "the number of different points at which to test a function over its whole range"
    within_limit(what, rows.size, MOST_TESTED)
    laws, symbols = tuple(scope.laws.items()), sorted(free_in(shape), key=str)
    values = [np.broadcast_to(scope.of(symbol)[0], scope.size) for symbol in symbols]
    points = (tuple(zip(symbols, (v[row] for v in values), strict=True)) for row in rows)
    faults = np.array([_fault_at(shape, scope.rule, laws, point) for point in points], object)
    scope.faults[shape] = faults[back.ravel()]
    return scope.faults[shape] == "", 0.0


@lru_cache(maxsize=64)
def _fault_at(shape: Shape, rule: Any, laws: tuple[Any, ...], point: tuple[Any, ...]) -> str:
    """An optimum and its value have the same hypothesis, and are often asked for in turn."""
    known = {symbol: (np.array(value), np.array(0.0)) for symbol, value in point}
    return _fault(shape, Scope(rule, dict(laws), 1, known))


def _fault(shape: Shape, scope: Scope) -> str:
    x = shape.variable
    where = _places(shape, scope)
    if shape.reach != 1 and where.size:
        where = where[
            ~(scope.along(shape.reach, x, np.zeros(where.size, int), where)[0] < UNREACHED)
        ]
    if not where.size:
        return ""
    value, error = scope.along(shape.function, x, np.zeros(where.size, int), where)
    is_known = ~np.isnan(value) & (error < np.inf)
    if not is_known.any():
        return "it has no real value"
    where, value, error = where[is_known], value[is_known], error[is_known]
    if isinstance(shape, OneWay):
        faults = [_against_the_trend(way * value, error, where, x.name) for way in (-1, 1)]
        return faults[-1] if all(faults) else ""
    if isinstance(shape, Monotone):
        return _against_the_trend(shape.direction * value, error, where, x.name, shape.strictly)
    if isinstance(shape, StaysUp):
        falls = where[1:][(value[1:] < -4 * error[1:]) & (np.cumsum(value >= -error)[:-1] > 0)]
        return f"it is negative again at {x.name} = {falls[0]:.4g}" if falls.size else ""
    is_sure = abs(value) > 4 * error
    where, signs = where[is_sure], np.sign(value[is_sure])
    changes = np.flatnonzero(np.diff(signs))
    if isinstance(shape, NoRoot) and not is_sure.any():
        return "it is zero throughout"
    if isinstance(shape, OneRoot) and not changes.size:
        return "it does not change sign"
    allowed = isinstance(shape, OneRoot) or (
        not isinstance(shape, NoRoot) and np.all(signs[:1] < 0)
    )
    if changes.size <= allowed:
        return ""
    spans = (f"{where[k]:.4g} and {where[k + 1]:.4g}" for k in changes[:5])
    return f"it is zero between {x.name} = {', and between '.join(spans)}"


def _against_the_trend(
    value: Array, error: Array, where: Array, x: str, strictly: bool = False
) -> str:
    spread = 4 * error + np.where(np.isfinite(value), _SLACK * abs(value), 0.0)
    low, high = value - spread, value + spread
    if (turns := high < np.maximum.accumulate(low)).any():
        return f"it goes the other way near {x} = {where[turns.argmax()]:.4g}"
    is_flat = (low[1:] == high[:-1]) & np.isfinite(low[1:]) | (low.max() <= high.min())
    return f"it is flat near {x} = {where[is_flat.argmax()]:.4g}" * bool(strictly and is_flat.any())


def _places(shape: Shape, scope: Scope) -> Array:
    lower, upper = (np.reshape(scope.of(end)[0], 1) for end in (shape.lower, shape.upper))
    found = places(shape.function, shape.variable, scope, lower, upper)[0]
    if shape.variable.is_integer:
        wholes = np.r_[np.fmax(lower, -_WHOLES[-1]) + _WHOLES, upper]
        return np.unique(wholes[(wholes <= upper) & np.isfinite(wholes)])
    if lower < 0:
        found = np.union1d(found, -found[-found > lower])
    nesting = min(depth(shape.function), 2)
    if lower >= 0 and found.size:
        found = np.union1d(found, lower + (found[0] - lower) * 2.0 ** -_INWARD[nesting])
        found = found[found > lower]
    shares = np.arange(_BETWEEN[nesting]) / _BETWEEN[nesting]
    left, right = found[:-1, None], found[1:, None]
    between = np.where(left > 0, left * (right / left) ** shares, left + (right - left) * shares)
    return np.union1d(found, between)
