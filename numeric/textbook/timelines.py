"""The labels of a plan: a time axis after the fleet's own, and an asset's name in an error."""

import sys
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..inputs.reading import scalar_or_array
from ..inputs.types import Numbers
from ..lifetimes.assets import asset_names, labelled
from .fleet import Fleet


def of_asset(fleet: Fleet, place: int) -> str:
    """The words that name an asset of the flattened fleet in an error, and none for one asset."""
    if not fleet.shape:
        return ""
    names = asset_names(np.broadcast_to(0.0, fleet.shape) if fleet.labels is None else fleet.labels)
    return f" (asset {next(islice(names, place, None))})"


def over_time(fleet: Fleet, values: NDArray, times: ArrayLike) -> Numbers:
    """``values`` has a row for each asset. ``times`` is as the caller gave it."""
    labels, shaped = fleet.labels, values.reshape(fleet.shape + np.shape(times))
    if not np.ndim(times):
        return labelled(np.array(shaped), labels)
    if not fleet.shape:
        return in_total(fleet, shaped, times)
    if labels is None:
        return shaped
    name, stamps = _axis(times)
    if hasattr(labels, "dims"):
        name += "_ahead" * (name in labels.dims)
        return labels.expand_dims({name: stamps}, axis=-1).copy(data=shaped)
    pandas = sys.modules["pandas"]
    rows = labels.index if labels.ndim == 1 else pandas.MultiIndex.from_product(labels.axes)
    return pandas.DataFrame(values, rows, pandas.Index(stamps, name=name))


def in_total(fleet: Fleet, values: NDArray, times: ArrayLike) -> Numbers:
    """``values`` has an entry for each time."""
    if not np.ndim(times):
        return scalar_or_array(values.reshape(()))
    name, stamps = _axis(times)
    kind = times if fleet.labels is None else fleet.labels
    if hasattr(kind, "dims"):
        return sys.modules["xarray"].DataArray(values, {name: stamps}, [name])
    if hasattr(kind, "iloc"):
        return sys.modules["pandas"].Series(values, stamps).rename_axis(name)
    return values


def _axis(times: ArrayLike) -> tuple[str, ArrayLike]:
    """Its name, and the times' own labels or else the times themselves."""
    pandas, xarray = sys.modules.get("pandas"), sys.modules.get("xarray")
    if pandas and isinstance(times, pandas.Series):
        return str(times.index.name or "time"), times.index
    if xarray and isinstance(times, xarray.DataArray):
        return str(times.dims[0]), times.indexes.get(times.dims[0], times.values)
    return "time", np.asarray(times)
