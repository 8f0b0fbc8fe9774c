"""Reading a regression's covariates into its design matrix. pandas is not imported here."""

import sys
import warnings
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..inputs.errors import DomainError
from ..inputs.places import naming_labels, place_of
from ..inputs.reading import Array, as_array

if TYPE_CHECKING:
    import pandas


class Rows(NamedTuple):
    """A caller's covariates, with one row for each asset."""

    table: Any
    """A DataFrame, or an array with two axes."""
    shape: tuple[int, ...]
    """That of the fleet, which is () for a Series or a dict."""
    labels: "pandas.Index | None" = None

    def place(self, row: int) -> str:
        with naming_labels(() if self.labels is None else [self.labels]):
            return place_of([row] if self.shape else [])


def rows_of(covariates: Any) -> Rows:
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(covariates, pandas.DataFrame):
        rows = Rows(covariates, (len(covariates),), covariates.index)
    elif isinstance(covariates, Mapping) or (pandas and isinstance(covariates, pandas.Series)):
        row = dict(covariates)
        if any(np.ndim(value) for value in row.values()):
            raise DomainError("a dict of covariates is one row: for several, pass a DataFrame")
        rows = Rows(pandas.DataFrame([row]) if pandas else _matrix([[*row.values()]]), ())
    elif hasattr(covariates, "columns") or hasattr(covariates, "dims"):
        raise DomainError("covariates has labels that would be lost: pass a pandas DataFrame")
    else:
        rows = Rows(table := _matrix(covariates), (len(table),))
    if not len(rows.table):
        raise DomainError("covariates has no rows")
    return rows


def in_order(rows: Rows, count: int) -> Array:
    """The design matrix of a model that takes this many columns by position."""
    _require_width(rows, count)
    if isinstance(rows.table, np.ndarray):
        return _finite(rows, rows.table)
    _require_values(rows, rows.table)
    return _encoded(rows, rows.table, _numbers)


def by_name(
    rows: Rows,
    names: Sequence[Hashable],
    formulas: Sequence[Any] = (),
    encode: "Callable[[pandas.DataFrame], object] | None" = None,
) -> tuple["pandas.DataFrame", Array]:
    """The columns that have these names, and the design matrix that ``encode`` makes of them.

    ``formulas`` are the model's specifications of formulaic, which know its categorical columns.
    """
    frame = rows.table
    if isinstance(frame, np.ndarray):
        _require_width(rows, len(names))
        frame = sys.modules["pandas"].DataFrame(frame, columns=names)
    for name in names:
        if (count := list(frame.columns).count(name)) != 1:
            raise DomainError(
                f"covariates {'repeats' if count else 'lacks'} the column {name!r}: "
                f"the regression needs {list(names)}"
            )
    frame = frame[list(names)].reset_index(drop=True)
    _require_values(rows, frame)
    # Left to itself, a formula would code text in a numeric column, or a column's own categories.
    kinds = {
        name: object if kind.value == "categorical" else float
        for formula in formulas
        for name, (kind, _) in formula.encoder_state.items()
        if name in names
    }

    def typed(part: "pandas.DataFrame") -> "pandas.DataFrame":
        return part.infer_objects().astype(kinds)

    design = _encoded(rows, frame, lambda part: (encode or _numbers)(typed(part)))
    return typed(frame), design


def _matrix(covariates: object) -> Array:
    if isinstance(covariates, np.ndarray) and covariates.dtype == bool:
        covariates = covariates.astype(float)
    table = as_array("covariates", covariates)
    if table.ndim != 2:
        raise DomainError(
            "covariates must have a row for each asset and a column for each covariate, "
            f"but has the shape {table.shape}"
        )
    return table


def _numbers(frame: "pandas.DataFrame") -> Array:
    if any(dtype.kind in "mMc" for dtype in frame.dtypes):
        raise ValueError("dates, durations and complex numbers are not real numbers")
    return frame.to_numpy(float)


def _require_width(rows: Rows, count: int) -> None:
    if (width := rows.table.shape[1]) != count:
        raise DomainError(
            f"covariates has {width} column{'s' * (width != 1)}, but the regression takes "
            f"{count}, in the order of its fit"
        )


def _require_values(rows: Rows, frame: "pandas.DataFrame") -> None:
    for row, column in np.argwhere(frame.isna().to_numpy())[:1]:
        raise DomainError(f"the covariate {frame.columns[column]!r} is missing{rows.place(row)}")


def _finite(rows: Rows, design: Array) -> Array:
    for row, column in np.argwhere(~np.isfinite(design))[:1]:
        raise DomainError(
            f"covariates must be finite, but has {design[row, column]}{rows.place(row)}"
        )
    return design


def _encoded(
    rows: Rows, frame: "pandas.DataFrame", encode: "Callable[[pandas.DataFrame], object]"
) -> Array:
    """The libraries do not say which row they cannot encode, so it is found by bisection."""
    if not isinstance(outcome := _attempt(encode, frame), str):
        return _finite(rows, outcome)
    good, bad = 0, len(frame)
    while bad - good > 1:
        middle = (good + bad) // 2
        if isinstance(found := _attempt(encode, frame.iloc[:middle]), str):
            bad, outcome = middle, found
        else:
            good = middle
    row = frame.iloc[[good]].to_dict("records")[0]
    raise DomainError(f"the covariates{rows.place(good)} cannot be used, as {row} {outcome}")


def _attempt(
    encode: "Callable[[pandas.DataFrame], object]", frame: "pandas.DataFrame"
) -> Array | str:
    """The design matrix, or why there is none."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            design = np.asarray(encode(frame), float)
        except Exception as cause:  # A formula may call any function.
            return f"gives the error: {cause}"
    # formulaic only warns of an unknown level, and then codes it as the reference level.
    if any(warning.category.__name__ == "DataMismatchWarning" for warning in caught):
        return "has a category that the fit has not seen"
    if len(design) != len(frame) or np.isnan(design).any():
        return "makes a term of the formula undefined"
    return design
