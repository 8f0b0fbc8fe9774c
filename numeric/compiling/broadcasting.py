"""Broadcasting, with the entries of list parameters along the last axis."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..inputs.errors import DomainError
from .model import Model


def with_lists(model: Model, values: Sequence[Any]) -> list[Any]:
    """A single number given for a list stands for each of its entries."""
    pairs = list(zip(model.parameters, values, strict=True))
    length = max((v.shape[-1] for p, v in pairs if p.is_list and v.ndim), default=1)
    return [np.broadcast_to(v, length) if p.is_list and not v.ndim else v for p, v in pairs]


def broadcast_shape(model: Model, values: Sequence[Any]) -> tuple[tuple[int, ...], int]:
    """The shape of the result, and the length of the lists (0 if there are none)."""
    pairs = list(zip(model.parameters, values, strict=True))
    lengths = {p.name: v.shape[-1] for p, v in pairs if p.is_list}
    if 0 in lengths.values() or len(set(lengths.values())) > 1:
        found = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise DomainError(f"{model.name}: the lists need one length, of at least 1, but {found}")
    try:
        shape = np.broadcast_shapes(*(v.shape[:-1] if p.is_list else v.shape for p, v in pairs))
    except ValueError:
        found = ", ".join(f"{p.name} {v.shape}" for p, v in pairs if v.ndim)
        raise DomainError(f"{model.name}: the shapes do not broadcast: {found}") from None
    return shape, max(lengths.values(), default=0)


def point_at(
    model: Model, values: Sequence[Any], shape: tuple[int, ...], index: tuple[int, ...]
) -> list[Any]:
    """The parameters at one index of the result, as Python numbers and lists."""
    place: Any = (*index, ...)
    return [
        np.broadcast_to(value, shape + value.shape[-1:] * parameter.is_list)[place].tolist()
        for parameter, value in zip(model.parameters, values, strict=True)
    ]
