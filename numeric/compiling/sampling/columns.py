"""The values of a kernel's symbols, at many points."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np
from sympy import Symbol

from ...calculus.estimates import Index, Mask
from ...inputs.reading import Array

Selection: TypeAlias = Index | Mask | slice | tuple[slice, None]


@dataclass(frozen=True, eq=False)
class Rows:
    """A column whose entries are too large for an array: for each point, its row in a table."""

    index: Index

    @property
    def shape(self) -> tuple[int, ...]:
        return self.index.shape

    @property
    def ndim(self) -> int:
        return self.index.ndim

    def __getitem__(self, key: Selection) -> Self:
        return replace(self, index=self.index[key])


Column: TypeAlias = Array | Rows
Values: TypeAlias = Mapping[Symbol, Column]
"""A column with no axis serves all points."""


def numbers_in(values: Values, symbol: Symbol) -> Array:
    """The column of a symbol that stands for a number."""
    column = values[symbol]
    assert not isinstance(column, Rows)
    return column


def as_columns(values: Values) -> dict[Symbol, Column]:
    """With a second axis, along which the places of each point will run."""
    return at(values, np.s_[:, None])


def at(values: Values, rows: Selection) -> dict[Symbol, Column]:
    return {symbol: own[rows] if own.ndim else own for symbol, own in values.items()}


def flattened(
    values: Mapping[Symbol, Column | float], shape: tuple[int, ...]
) -> dict[Symbol, Column]:
    """Broadcast to the shape, along one axis."""

    def flat(own: Column | float) -> Column:
        if isinstance(own, Rows):
            return (
                replace(own, index=np.broadcast_to(own.index, shape).ravel()) if own.ndim else own
            )
        own = np.asarray(own, float)
        return own.reshape(())[()] if own.size == 1 else np.broadcast_to(own, shape).ravel()

    return {symbol: flat(own) for symbol, own in values.items()}


def distinct_points(values: Values) -> tuple[dict[Symbol, Column], int, Index]:
    """The points that differ, their number, and which of them each point is."""
    keys = [own.index if isinstance(own, Rows) else own for own in values.values() if own.ndim]
    if not keys:
        return dict(values), 1, np.array(0)
    order = np.lexsort(keys)
    is_new = np.r_[True, np.any([key[order[1:]] != key[order[:-1]] for key in keys], axis=0)]
    which = np.empty(order.size, np.intp)
    which[order] = np.cumsum(is_new) - 1
    return at(values, order[is_new]), int(is_new.sum()), which
