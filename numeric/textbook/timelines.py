"""Results that have a time axis after the fleet's own, labelled as the inputs were."""

import sys
from typing import Any

import numpy as np

from ..inputs.reading import Array, scalar_or_array
from .fleet import Fleet


def over_time(fleet: Fleet, values: Array, times: Any) -> Any:
    """``values`` has a row for each asset. ``times`` is as the caller gave it."""
    labels, shaped = fleet.labels, values.reshape(fleet.shape + np.shape(times))
    if not np.ndim(times):
        return fleet.labelled(shaped)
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


def in_total(fleet: Fleet, values: Array, times: Any) -> Any:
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


def _axis(times: Any) -> tuple[str, Any]:
    """Its name, and the times' own labels or else the times themselves."""
    if hasattr(times, "iloc"):
        return str(times.index.name or "time"), times.index
    if hasattr(times, "dims"):
        return str(times.dims[0]), times.indexes.get(times.dims[0], times.values)
    return "time", np.asarray(times)
