"""Integrals, sums and roots in a scope, by the methods of ``calculus`` and at their marks."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any

import numpy as np
from sympy import Basic, Expr, Product, Symbol, log

from symrenew.symbolic.expressions.binding import outermost
from symrenew.symbolic.expressions.root import LeastInteger, Root
from symrenew.symbolic.expressions.walking import free_in

from ...calculus.crossings import crossing, least_whole
from ...calculus.pieces import integrate
from ...calculus.sums import add_up
from ...inputs.reading import Array
from ..rewriting.series import singles_out
from .forms import depth
from .laws import ROUNDING, Pair
from .marks import marks
from .scope import Scope

_AT_ONCE = 4000
_OUTWARD = 2.0 ** np.r_[1:13, 14:30:2, 32:140:8]
_FEW_OUTWARD = 2.0 ** np.array([1, 2, 4, 8, 16, 32])
_INWARD = 2.0 ** -np.array([1.0, 2, 4, 8, 16, 32, 48])


def _once_for_each(rule: Callable[[Any, Scope], Pair]) -> Callable[[Any, Scope], Pair]:
    """The rule gets the points that differ, a bounded number at a time."""

    @wraps(rule)
    def shared(node: Any, scope: Scope) -> Pair:
        varying = scope.varying(node)
        if not varying:
            value, error = rule(node, scope.at([0], node))
            return value[0], error[0]
        rows = back = np.arange(scope.size)
        if len(varying) <= 2:  # complex numbers sort as pairs do
            pairs = np.column_stack([scope.of(symbol)[0] for symbol in varying])
            keys = pairs.view(complex if len(varying) == 2 else float).ravel()
            _, rows, back = np.unique(keys, True, True, equal_nan=False)
        pieces = np.array_split(rows, 1 + rows.size // _AT_ONCE)
        value, error = np.hstack([rule(node, scope.at(piece, node)) for piece in pieces])
        return value[back], error[back]

    return shared


@_once_for_each
def integral(node: Expr, scope: Scope) -> Pair:
    body, x, *ends = outermost(node)
    lower, upper = (_each(scope, end) for end in ends)
    tables = marks(body, x, scope, tails=True)
    sample = partial(scope.along, body, x)
    is_shared = not any(scope.of(symbol)[0].ndim for symbol in free_in(body) - {x})
    if is_shared and scope.size > 1 and (np.ptp(lower) == 0 or np.all(upper == upper[0])):
        value, error = _running(sample, lower, upper, tables)
    else:
        value, error = integrate(sample, lower, upper, *(_rows(scope, t) for t in tables))
    for end, place in zip(ends, (lower, upper), strict=True):
        spread = scope.of(end)[1]
        if np.any(spread > 64 * ROUNDING * abs(place)):
            height = scope.along(body, x, np.arange(scope.size), place + spread)[0]
            error = error + np.where(spread > 0, abs(height) * spread, 0.0)
    return value, error


def _running(sample: Any, lower: Array, upper: Array, tables: tuple[Array, Array]) -> Pair:
    """Integrals of one function with one limit in common, from the gaps between the others."""
    start, ends, sign = (lower[0], upper, 1) if np.ptp(lower) == 0 else (upper[0], lower, -1)
    ends, back = np.unique(ends, return_inverse=True)  # the terms of a sum have the same ones
    value, error = np.full((2, ends.size), np.nan)
    for way, rows in ((1, np.flatnonzero(ends >= start)), (-1, np.flatnonzero(ends < start))):
        if rows.size:
            rows = rows[::way]
            own = (np.broadcast_to(table, (rows.size, table.shape[1])) for table in tables)
            gaps = integrate(sample, np.r_[start, ends[rows[:-1]]], ends[rows], *own)
            value[rows], error[rows] = np.cumsum(gaps, axis=1)
    return sign * value[back], error[back]


@_once_for_each
def series(node: Expr, scope: Scope) -> Pair:
    body, index, *ends = outermost(node)
    term = log(body, evaluate=False) if isinstance(node, Product) else body
    cuts = _side_by_side(scope, *marks(body, index, scope))
    first, last = (_each(scope, end) for end in ends)
    is_smooth = not singles_out(body, index)
    value, error = add_up(partial(scope.along, term, index), first, last, cuts, is_smooth)
    return (np.exp(value), np.exp(value) * error) if isinstance(node, Product) else (value, error)


@_once_for_each
def root(node: Root, scope: Scope) -> Pair:
    lower, upper = _each(scope, node.lower), _each(scope, node.upper)
    rungs = places(node.residual, node.unknown, scope, lower, upper)
    return crossing(partial(scope.along, node.residual, node.unknown), lower, upper, rungs)


@_once_for_each
def least(node: LeastInteger, scope: Scope) -> Pair:
    residual = partial(scope.along, node.residual, node.unknown)
    corners = _rows(scope, marks(node.residual, node.unknown, scope)[1])
    ends = np.where(corners < 2.0**52, corners, np.nan)
    found = least_whole(residual, _each(scope, node.lower), _each(scope, node.upper), ends=ends)
    return found, np.zeros(scope.size)


def places(expr: Basic, x: Symbol, scope: Scope, lower: Array, upper: Array) -> Array:
    """Ascending places inside each range, and NaN after them: the marks, then on to the ends."""
    is_light = depth(expr) < 2  # a sum of integrals has the more terms, the shorter its period
    cuts, corners = (_rows(scope, table) for table in marks(expr, x, scope, starts=is_light))
    lower, upper = lower[:, None], upper[:, None]
    found = np.hstack([cuts, corners * (1 - 1e-9), corners * (1 + 1e-9)])
    found[~((found > lower) & (found < upper))] = np.nan
    farthest = np.fmax.reduce(np.hstack([found, np.fmax(lower, 0)]), axis=1, keepdims=True)
    is_blank = farthest == 0  # nothing sets a scale, so every scale is tried
    blank = np.where(is_blank, 1 / _OUTWARD[3::3], np.nan)
    outward = _OUTWARD if is_light or is_blank.any() else _FEW_OUTWARD
    ends = [lower + (upper - lower) * _INWARD, upper - (upper - lower) * _INWARD]
    found = np.hstack([found, np.where(is_blank, 1.0, farthest) * outward, blank, *ends])
    found = np.sort(np.where((found > lower) & (found < upper), found, np.nan), axis=1)
    found[:, 1:][found[:, 1:] == found[:, :-1]] = np.nan
    found = np.sort(found, axis=1)
    return found[:, ~np.isnan(found).all(axis=0)]


def _each(scope: Scope, expr: Expr) -> Array:
    return np.broadcast_to(scope.of(expr)[0], scope.size)


def _rows(scope: Scope, table: Array) -> Array:
    return np.broadcast_to(table, (scope.size, table.shape[1]))


def _side_by_side(scope: Scope, *tables: Array) -> Array:
    return np.hstack([_rows(scope, table) for table in tables])
