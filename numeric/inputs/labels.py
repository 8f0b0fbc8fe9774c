"""Keeping the labels of pandas and xarray inputs. Neither library is imported here."""

import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from .errors import DomainError
from .places import naming_labels
from .reading import plain

Evaluate = Callable[..., Any]


class Parameter(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def is_list(self) -> bool: ...


class Single(NamedTuple):
    """A parameter that is one number for each label, and no list."""

    name: str
    is_list: bool = False


def with_labels(evaluate: Evaluate, parameters: Sequence[Parameter], values: Sequence[Any]) -> Any:
    """Call ``evaluate`` on the bare values, matched by label, and label what it returns."""
    xarray, pandas = sys.modules.get("xarray"), sys.modules.get("pandas")
    values = [plain(p.name, value) for p, value in zip(parameters, values, strict=True)]
    if xarray and any(isinstance(value, xarray.DataArray) for value in values):
        return _by_xarray(xarray, evaluate, parameters, values)
    if pandas and any(isinstance(value, pandas.Series | pandas.DataFrame) for value in values):
        return _by_pandas(pandas, evaluate, parameters, values)
    with naming_labels(()):
        return evaluate(*values)


def _by_xarray(
    xarray: Any, evaluate: Evaluate, parameters: Sequence[Parameter], values: Sequence[Any]
) -> Any:
    arrays = [value for value in values if isinstance(value, xarray.DataArray)]
    # Positions stand for a dimension's labels only if no array has coordinates along it.
    indexes = {dim: array.get_index(dim) for array in arrays for dim in array.dims}
    indexes |= {dim: a.indexes[dim] for a in arrays[::-1] for dim in a.dims if dim in a.indexes}
    values = [
        _along_dimensions(xarray, p.name, value, indexes) if hasattr(value, "iloc") else value
        for p, value in zip(parameters, values, strict=True)
    ]
    values = [
        _in_coordinates(value, indexes) if isinstance(value, xarray.DataArray) else value
        for value in values
    ]
    core = [
        list(value.dims[-1:]) if p.is_list and isinstance(value, xarray.DataArray) else []
        for p, value in zip(parameters, values, strict=True)
    ]
    try:
        xarray.align(
            *(v for v in values if isinstance(v, xarray.DataArray)), join="exact", copy=False
        )
    except ValueError as error:
        names = [p.name for p, v in zip(parameters, values, strict=True) if hasattr(v, "dims")]
        raise DomainError(
            f"the coordinates of {', '.join(dict.fromkeys(names))} differ: {error}"
        ) from None
    options = {"dask": "parallelized", "output_dtypes": [float], "keep_attrs": False}
    dims = dict.fromkeys(dim for value in values for dim in getattr(value, "dims", ()))
    with naming_labels([indexes[dim] for dim in dims if [dim] not in core]):
        return xarray.apply_ufunc(evaluate, *values, input_core_dims=core, **options)


def _in_coordinates(array: Any, indexes: dict[Any, Any]) -> Any:
    """The array in the order of ``indexes``, along each dimension that has the same labels."""
    others = {
        dim: indexes[dim]
        for dim, own in array.indexes.items()
        if dim in indexes and not own.equals(indexes[dim]) and _is_reordering(own, indexes[dim])
    }
    return array.reindex(others) if others else array


def _is_reordering(own: Any, wanted: Any) -> bool:
    return bool(own.is_unique and wanted.is_unique and set(own) == set(wanted))


def _along_dimensions(xarray: Any, name: str, value: Any, indexes: dict[Any, Any]) -> Any:
    """Each pandas axis runs along the dimension that has its name, or else its labels."""
    dims = []
    for axis, own in enumerate(value.axes):
        alike = [dim for dim, index in indexes.items() if set(index) == set(own)]
        found = [own.name] if own.name in indexes else alike
        if len(found) != 1 or found[0] in dims:
            raise DomainError(
                f"the labels of {name} match no single dimension among {list(indexes)}: "
                "name its index after one, or pass it as a DataArray"
            )
        dims += found
        value = _in_order(value, axis, indexes[found[0]], f"{name} and {found[0]}")
    return xarray.DataArray(value.to_numpy(), dims=dims)


def _by_pandas(
    pandas: Any, evaluate: Evaluate, parameters: Sequence[Parameter], values: Sequence[Any]
) -> Any:
    labels: dict[str, tuple[str, Any]] = {}
    labelled = [isinstance(value, pandas.Series | pandas.DataFrame) for value in values]
    triples = list(zip(parameters, values, labelled, strict=True))
    grid = any(is_labelled and value.ndim - p.is_list == 2 for p, value, is_labelled in triples)
    bare = []
    for parameter, value, is_labelled in triples:
        if is_labelled:
            # Beside a DataFrame, a Series runs along the columns, as it does in pandas.
            roles = ["rows", "columns"] if grid else ["rows"]
            roles = (roles + ["entries"] * parameter.is_list)[-value.ndim :]
            for axis, role in enumerate(roles):
                owner, wanted = labels.setdefault(role, (parameter.name, value.axes[axis]))
                value = _in_order(value, axis, wanted, f"{parameter.name} and {owner}")
        bare.append(value)
    axes = [labels[role][1] for role in ("rows", "columns") if role in labels]
    with naming_labels(axes):
        result = evaluate(*bare)
    if not axes:
        return result
    if np.shape(result) != tuple(map(len, axes)):
        raise DomainError(
            f"the labels of {labels['rows'][0]} do not fit a result of the shape {np.shape(result)}"
        )
    return (pandas.DataFrame if grid else pandas.Series)(result, *axes)


def _in_order(value: Any, axis: int, wanted: Any, names: str) -> Any:
    own = value.axes[axis]
    if own.equals(wanted):
        return value
    if not _is_reordering(own, wanted):
        raise DomainError(f"the labels of {names} differ")
    return value.reindex(wanted, axis=axis)
