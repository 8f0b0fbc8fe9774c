"""Conditions on a function over a whole range, tested at the parameters of each call."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from flint import fmpq
from sympy import Symbol

from symrenew.symbolic.expressions.shapes import Shape
from symrenew.symbolic.proving.numerics.points import unknowns
from symrenew.symbolic.proving.numerics.shapes import breach

from ...inputs.reading import within_limit

MOST_TESTED = 10_000


def tester(shape: Shape) -> tuple[Callable[..., Any], list[Symbol]]:
    """A function that gives 1 where the shape holds and 0 elsewhere, and what it takes."""

    def test(*columns: Any) -> Any:
        stacked = np.stack(np.broadcast_arrays(*columns, 0.0), axis=-1)
        rows, places = np.unique(stacked.reshape(-1, len(columns) + 1), axis=0, return_inverse=True)
        what = "the number of different points at which to test a function over its whole range"
        within_limit(what, len(rows), MOST_TESTED)
        holds = [np.isfinite(row).all() and not fault(shape, tuple(row[:-1])) for row in rows]
        return np.array(holds, float)[places].reshape(stacked.shape[:-1])

    return test, unknowns(shape)


@lru_cache(maxsize=4096)
def fault(shape: Shape, values: Sequence[Any]) -> str | None:
    """How the shape fails at these values of its symbols, in words. None if it holds."""
    exact = (v if isinstance(v, Fraction) else Fraction(float(v)) for v in values)
    numbers = (fmpq(value.numerator, value.denominator) for value in exact)
    return breach(shape, dict(zip(unknowns(shape), numbers, strict=True)))
