"""Results as data frames. pandas is imported only when one is made."""

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    import pandas

Axis = tuple[Hashable, Sequence[Hashable]]
"""Its name and its labels."""


def axes_like(result: object) -> list[Axis]:
    """Those of a result that has an entry for each asset."""
    if hasattr(result, "axes"):
        return [(axis.name, axis) for axis in result.axes]
    if hasattr(result, "dims") and hasattr(result, "get_index"):
        return [(name, result.get_index(name)) for name in result.dims]
    sizes = np.shape(np.asarray(result))
    return [("asset" if len(sizes) == 1 else None, range(size)) for size in sizes]


def frame_of(columns: Mapping[str, ArrayLike], axes: Sequence[Axis]) -> "pandas.DataFrame":
    """A row for each combination of the axes' labels, against which each column broadcasts."""
    import pandas

    shape = tuple(len(labels) for _, labels in axes)
    frame = pandas.DataFrame(
        {name: np.broadcast_to(own, shape).flatten() for name, own in columns.items()}
    )
    indexes = [
        labels
        if isinstance(labels, pandas.MultiIndex)
        else pandas.Index(labels, name=name, tupleize_cols=False)
        for name, labels in axes
    ]
    if len(indexes) > 1:
        places = np.indices(shape).reshape(len(shape), -1)
        taken = (index.take(own) for index, own in zip(indexes, places, strict=True))
        levels = [own.get_level_values(k) for own in taken for k in range(own.nlevels)]
        indexes = [pandas.MultiIndex.from_arrays(levels)]
    return frame.set_axis(indexes[0]) if indexes else frame
