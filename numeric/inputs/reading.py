"""Reading a caller's numbers, with errors that name the parameter and the entry."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from numbers import Real
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .errors import DomainError

Array = NDArray[np.float64]
Kernel = Callable[..., Any]
Sign = Literal["positive", "nonnegative", "any"]


def as_array(name: str, value: Any) -> Array:
    """``value`` in float64. Text, complex numbers and ragged lists are refused."""
    if np.ma.is_masked(value):
        raise DomainError(f"{name} has masked entries: fill or drop them first")
    try:
        array = np.asarray(value)
    except ValueError:
        raise DomainError(f"{name} is ragged: its rows differ in length") from None
    if array.dtype.kind == "O":
        for entry in array.flat:
            if not (isinstance(entry, Real | Decimal) or getattr(entry, "is_comparable", False)):
                raise DomainError(f"{name} must hold real numbers, not {entry!r}")
    elif array.dtype.kind not in "fiu":
        kinds = {"c": "complex numbers", "U": "text", "S": "text", "b": "True or False"}
        found = kinds.get(array.dtype.kind, array.dtype.name)
        raise DomainError(f"{name} must hold real numbers, not {found}")
    try:
        return array.astype(np.float64, copy=False)
    except OverflowError:
        raise DomainError(f"{name} is too large for float64") from None


def numbers(
    name: str, value: Any, sign: Sign = "any", *, ndim: int | None = None, infinite: bool = False
) -> Array:
    """An array with this sign and number of axes, without NaN; finite unless ``infinite``."""
    array = as_array(name, value)
    if ndim is not None and array.ndim != ndim:
        wanted = ("a single number", "a list of numbers", "a matrix")[ndim]
        raise DomainError(f"{name} must be {wanted}, but has the shape {array.shape}")
    require(name, array, ~np.isnan(array), "a number")
    if not infinite:
        require(name, array, np.isfinite(array), "finite")
    if sign != "any":
        require(name, array, array > 0 if sign == "positive" else array >= 0, sign)
    return array


def number(name: str, value: Any, sign: Sign = "any", *, infinite: bool = False) -> float:
    """A single number, checked as by ``numbers``."""
    return float(numbers(name, value, sign, ndim=0, infinite=infinite))


def whole(name: str, value: Any, least: int = 0, most: int | None = None) -> int:
    """A whole number from ``least`` up to the limit ``most``."""
    size = number(name, value)
    if not size.is_integer() or size < least:
        raise DomainError(f"{name} must be a whole number of at least {least}, but is {value}")
    if most is not None:
        within_limit(name, size, most)
    return int(value)


def one_of(name: str, value: Any, choices: Iterable[str]) -> str:
    allowed = list(choices)
    if not isinstance(value, str) or value not in allowed:
        raise DomainError(f"{name} must be one of {', '.join(map(repr, allowed))}, not {value!r}")
    return value


def require(name: str, array: Array, holds: Any, quality: str) -> None:
    """Refuse the first entry of ``array`` at which ``holds`` is false."""
    if not np.all(holds):
        index = np.unravel_index(np.argmin(holds), np.shape(holds))
        entry = f"{name}[{', '.join(map(str, index))}]" if index else name
        raise DomainError(f"{name} must be {quality}, but {entry} = {float(array[index])!r}")


def shared_index(lists: dict[str, Any]) -> tuple[str, ...] | None:
    """The index of the pandas Series among the lists, which are read by position."""
    indexes = {name: list(v.index) for name, v in lists.items() if hasattr(v, "iloc")}
    if not indexes:
        return None
    (first, labels), *others = indexes.items()
    for name, own in others:
        if own != labels:
            raise DomainError(f"{name} and {first} have different indexes: align them first")
    return tuple(map(str, labels))


def within_limit(what: str, size: float, limit: int) -> None:
    """Refuse work past a stated limit. Call it before allocating."""
    if size > limit:
        shown = f"{size:,.0f}" if size < 1e15 else f"{size:.3g}"
        raise DomainError(f"{what} is {shown}, past the limit of {limit:,}")


def scalar_or_array(array: Any) -> Any:
    """A Python number for a result without axes, and the array otherwise."""
    array = np.asarray(array)
    return array.item() if array.ndim == 0 else array
