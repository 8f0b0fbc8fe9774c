"""Naming an entry of an array in a message, by the caller's labels if there are any."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeAlias

Labels: TypeAlias = Sequence[Sequence[Hashable]]
"""The labels along each axis. An axis may have none."""

_OF_THE_CALL: ContextVar[Labels] = ContextVar("labels", default=())


@contextmanager
def naming_labels(labels: Labels) -> Iterator[None]:
    """Within this block, ``place_of`` takes an index to be one into an array with these labels."""
    token = _OF_THE_CALL.set(labels)
    try:
        yield
    finally:
        _OF_THE_CALL.reset(token)


def place_of(index: Sequence[int]) -> str:
    """Such as " at index 3" or " at the label 'pump'", and nothing for a single number."""
    if (label := label_at(_OF_THE_CALL.get(), index)) is not None:
        return f" at the label {label}"
    numbers = tuple(map(int, index))
    return f" at index {numbers[0] if len(numbers) == 1 else numbers}" if numbers else ""


def label_at(labels: Labels, index: Sequence[int]) -> str | None:
    if len(labels) != len(index) or not any(map(len, labels)):
        return None
    own = [axis[k] if len(axis) else k for axis, k in zip(labels, index, strict=True)]
    return ", ".join(repr(str(v)) if isinstance(v, str) else str(v) for v in own)


def axes_of(value: object) -> Labels:
    """The indexes of an object of pandas or xarray. Anything else has none."""
    if hasattr(type(value), "iloc"):
        return getattr(value, "axes", ())
    indexes = getattr(value, "indexes", {})
    return [indexes.get(dim, ()) for dim in getattr(value, "dims", ())]
