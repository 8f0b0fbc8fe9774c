"""Values with bounds on their errors, and the functions that the numerical methods take."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..inputs.reading import Array

Index = NDArray[np.intp]
Mask = NDArray[np.bool_]

ROUNDING = 2.0**-52


class Estimate(NamedTuple):
    """NaN marks a value that is not known."""

    value: Array
    error: Array


Functions = Callable[[Index, Array], Estimate]
"""Many functions of one variable. It takes their rows and the places, which broadcast."""


def sampled(functions: Functions, rows: Index, places: Array) -> Estimate:
    """At a matrix of places, with a row for each of ``rows`` and NaN for no place."""
    is_place = places == places
    if is_place.all():
        return functions(rows[:, None], places)
    value, error = np.full((2, *places.shape), np.nan)
    row, column = np.nonzero(is_place)
    if row.size:
        value[row, column], error[row, column] = functions(rows[row], places[row, column])
    return Estimate(value, error)


def distinct(places: Array) -> Array:
    """Each row in ascending order and then NaN, without places that only rounding tells apart."""
    places = np.sort(places, axis=1)
    places[:, 1:][places[:, 1:] - places[:, :-1] <= 1e-14 * abs(places[:, 1:])] = np.nan
    places.sort(axis=1)
    return places[:, : max((places == places).sum(axis=1).max(initial=0), 1)]


def side_by_side(*blocks: Array) -> Array:
    """Matrices with equally many rows, or with one row for all, without their empty columns."""
    rows = max((len(block) for block in blocks), default=1)
    table = np.hstack(
        [np.empty((rows, 0)), *(np.broadcast_to(b, (rows, b.shape[1])) for b in blocks)]
    )
    table[~np.isfinite(table)] = np.nan
    return table[:, ~np.isnan(table).all(axis=0)]


def last_where(mask: Mask) -> Index:
    """In each row the last column that is true, or −1."""
    return np.where(mask.any(axis=1), mask.shape[1] - 1 - mask[:, ::-1].argmax(axis=1), -1)


def first_where(mask: Mask) -> Index:
    """In each row the first column that is true, or −1."""
    return np.where(mask.any(axis=1), mask.argmax(axis=1), -1)


def in_columns(table: Array, columns: Index) -> Array:
    """Each row's entry in its own column, and NaN for the column −1."""
    return np.where(columns >= 0, table[np.arange(len(table)), columns], np.nan)
