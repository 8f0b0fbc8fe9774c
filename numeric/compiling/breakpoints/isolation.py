"""The zeros of an explicit expression, isolated by interval arithmetic."""

from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np
from sympy import Expr, Symbol

from symrenew.symbolic.proving.budget import LOCK

from ...calculus import quadrature
from ...calculus.estimates import Index
from ...inputs.reading import Array, Kernel
from ..floats.backend import ARRAYS
from ..integrals.enclosures import Enclosure
from ..integrals.integrands import evaluators

MOST_ZEROS = 20_000
_PARTS = np.linspace(0, 1, 9)
_SMALLEST, _LARGEST = 1e-150, 1e150


def zeros(
    expr: Expr, x: Symbol, values: Mapping[Symbol, Array], lower: Array, upper: Array
) -> Array | None:
    """A row for each range and each entry of the values, and NaN after its zeros.

    A place where the expression jumps across 0 counts too. None if there are too many to tell
    apart, as where it is 0 all along some stretch.
    """
    with LOCK:  # its rule is computed in balls, whose precision is global
        numbers = quadrature.floats()
    symbols, rows = (x, *values), np.flatnonzero(np.isfinite(sum(values.values(), 0 * lower + 0)))
    owner, side = np.tile(rows, 2), np.repeat([1.0, -1.0], rows.size)
    near = np.maximum(np.r_[lower[rows], -upper[rows]], _SMALLEST)
    far = np.minimum(np.r_[upper[rows], -lower[rows]], _LARGEST)
    going = near < far
    while going.any():
        owner, side, near, far = (own[going] for own in (owner, side, near, far))
        if np.bincount(owner).max() > MOST_ZEROS:
            return None
        if (far - near <= 4e-15 * far).all():
            return _in_rows(owner, side * far, lower.size)
        edges = near[:, None] * np.exp(np.log1p((far - near) / near)[:, None] * _PARTS)
        edges[:, -1] = far
        owner, side = (own.repeat(_PARTS.size - 1) for own in (owner, side))
        near, far = edges[:, :-1].ravel(), edges[:, 1:].ravel()
        inputs = [*np.sort([side * near, side * far], axis=0), *(v[owner] for v in values.values())]
        found = Enclosure(numbers, _evaluators(symbols), symbols, inputs)(expr)
        going = (found.least == -np.inf) & (found.low < found.high) & (near < far)
    return np.empty((lower.size, 0))


@lru_cache(maxsize=256)
def _evaluators(symbols: tuple[Symbol, ...]) -> Callable[[Expr], Kernel]:
    return evaluators([*symbols], ARRAYS, lambda function: function)


def _in_rows(owner: Index, places: Array, count: int) -> Array:
    order, counts = np.argsort(owner, kind="stable"), np.bincount(owner, minlength=count)
    table = np.full((count, counts.max()), np.nan)
    table[np.arange(counts.max()) < counts[:, None]] = places[order]
    return table
