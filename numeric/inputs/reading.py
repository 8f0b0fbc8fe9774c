"""Reading a caller's numbers, with errors that name the parameter and the entry."""

import datetime
from collections.abc import Callable, Hashable, Iterable, Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import DomainError
from .places import axes_of, label_at

Array = NDArray[np.float64]
Kernel = Callable[..., Any]
Sign = Literal["positive", "nonnegative", "any"]

_PLAIN = {float, int, np.float64, np.int64}
_TIMES = (datetime.timedelta, datetime.date, np.timedelta64, np.datetime64)


def plain(name: str, value: Any) -> Any:
    """``value`` without what a conversion to numbers would drop: a mask, a unit, a unit of time.

    A pure ratio, such as 5 percent, is converted. The others are refused.
    """
    if type(value) in _PLAIN:
        return value
    if isinstance(value, list | tuple):
        return value if set(map(type, value)) <= _PLAIN else [plain(name, v) for v in value]
    if hasattr(type(value), "m_as"):  # pint
        if value.unitless:  # pint calls a cycle dimensionless, and would convert it to 2π
            return plain(name, value.m_as("dimensionless"))
        raise DomainError(_UNITS.format(name, value.units))
    if isinstance(value, np.ndarray) and (unit := _unit_of(value)) is not None:
        raise DomainError(_UNITS.format(name, unit))
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        raise DomainError(f"{name} has masked entries: fill or drop them first")
    if hasattr(type(value), "dims"):  # xarray, whose data may be a quantity
        data = plain(name, held := value.data)
        return value if data is held else value.copy(data=data)
    if hasattr(type(value), "iloc"):
        held = value.to_numpy(object if "pint" in str(value.dtypes) else None)
        data = plain(name, held)
        return value if data is held else type(value)(data, *value.axes)
    kind = getattr(getattr(value, "dtype", None), "kind", "")
    if isinstance(value, _TIMES) or kind in ("m", "M"):
        raise DomainError(
            f"{name} must hold real numbers, not durations or dates: divide by your unit of time"
        )
    if kind == "O" and isinstance(value, np.ndarray):
        return np.array(plain(name, value.tolist()), object)
    return value


_UNITS = "{} has the unit '{}': pass plain numbers, with one unit of time and one of money in all"


def _unit_of(array: Any) -> Any:
    """The unit of an astropy or unyt array, which is an attribute of a subclass of ``ndarray``."""
    return getattr(array, "unit", getattr(array, "units", None))


def as_array(name: str, value: object) -> Array:
    """``plain(value)`` in float64. Text, complex numbers and ragged lists are refused."""
    if type(value) is np.ndarray and value.dtype == np.float64:
        return value
    value = plain(name, value)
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
    name: str, value: object, sign: Sign = "any", *, ndim: int | None = None, infinite: bool = False
) -> Array:
    """A copy with this sign and number of axes, without NaN; finite unless ``infinite``."""
    array = np.array(as_array(name, value))
    if ndim is not None and array.ndim != ndim:
        wanted = ("a single number", "a list of numbers", "a matrix")[ndim]
        raise DomainError(f"{name} must be {wanted}, but has the shape {array.shape}")
    require(name, array, ~np.isnan(array), "a number", value)
    if not infinite:
        require(name, array, np.isfinite(array), "finite", value)
    if sign != "any":
        require(name, array, array > 0 if sign == "positive" else array >= 0, sign, value)
    return array


def number(name: str, value: object, sign: Sign = "any", *, infinite: bool = False) -> float:
    """A single number, checked as by ``numbers``."""
    if (type(value) is float or type(value) is int) and 0 < value < 1e308:
        return float(value)
    return float(numbers(name, value, sign, ndim=0, infinite=infinite))


def whole(name: str, value: object, least: int = 0, most: int | None = None) -> int:
    """An integer from ``least`` up to the limit ``most``."""
    size = number(name, value)
    if not size.is_integer() or size < least:
        raise DomainError(f"{name} must be an integer of at least {least}, but is {value}")
    if most is not None:
        within_limit(name, size, most)
    return int(value if isinstance(value, Integral) else size)


def one_of(name: str, value: object, choices: Iterable[str]) -> str:
    allowed = list(choices)
    if not isinstance(value, str) or value not in allowed:
        raise DomainError(f"{name} must be one of {', '.join(map(repr, allowed))}, not {value!r}")
    return value


def require(name: str, array: Array, holds: ArrayLike, quality: str, labels: object = None) -> None:
    """Refuse the first entry of ``array`` at which ``holds`` is false.

    ``labels`` is the input as the caller gave it, whose labels then name the entry.
    """
    if not np.asarray(holds).all():
        index = tuple(map(int, np.unravel_index(np.argmin(holds), np.shape(holds))))
        entry, value = f"{name}[{', '.join(map(str, index))}]", float(array[index])
        if (label := label_at(axes_of(labels), index)) is not None:
            raise DomainError(f"{name} must be {quality}, but is {value!r} at the label {label}")
        raise DomainError(f"{name} must be {quality}, but {entry if index else name} = {value!r}")


def shared_index(lists: Mapping[str, object]) -> tuple[str, ...] | None:
    """The labels that pandas or xarray give the last axis of inputs that are read by position.

    Inputs that label an axis, or name it as a dimension, must do so alike.
    """
    seen: dict[tuple[str, int], tuple[str, object]] = {}
    for name, value in lists.items():
        axes = {"indexes": labels_of(value), "dimensions": list(getattr(value, "dims", ()))}
        for kind, marks in axes.items():
            for axis, own in enumerate(reversed(marks)):
                first, wanted = seen.setdefault((kind, axis), (name, own)) if own else (name, own)
                if own != wanted:
                    raise DomainError(f"{name} and {first} have different {kind}: align them first")
    last = next((axes[-1] for axes in map(labels_of, lists.values()) if axes and axes[-1]), None)
    return tuple(map(str, last)) if last else None


def labels_of(value: object) -> list[list[Hashable]]:
    """The labels along each axis of an object of pandas or xarray, which may be none."""
    return [list(axis) for axis in axes_of(value)]


def within_limit(what: str, size: float, limit: int) -> None:
    """Refuse work past a stated limit. Call it before allocating."""
    if size > limit:
        shown = f"{size:,.0f}" if size < 1e15 else f"{size:.3g}"
        raise DomainError(f"{what} is {shown}, past the limit of {limit:,}")


def scalar_or_array(array: Any) -> Any:
    """A Python number for a result without axes, and the array otherwise."""
    array = np.asarray(array)
    return array.item() if array.ndim == 0 else array
