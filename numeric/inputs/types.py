"""The types of the public functions' arguments and results."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    import pandas
    import xarray


class _WithSupport(Protocol):
    """A distribution of SciPy, of either generation."""

    @property
    def support(self) -> object: ...


class _WithSurvival(Protocol):
    """A ``Lifetime``, a model of ReLife or SurPyval, or a distribution of ``reliability``."""

    @property
    def cdf(self) -> object: ...


class _OfSurPyval(Protocol):
    @property
    def sf(self) -> object: ...


class _OfLifelines(Protocol):
    @property
    def survival_function_at_times(self) -> object: ...


class _RegressionOfLifelines(Protocol):
    @property
    def predict_survival_function(self) -> object: ...


class _OfReliability(Protocol):
    @property
    def SF(self) -> object: ...


class _FitOfReliability(Protocol):
    @property
    def distribution(self) -> object: ...


class _OfSymPy(Protocol):
    @property
    def pspace(self) -> object: ...


LifetimeLike: TypeAlias = (
    _WithSupport
    | _WithSurvival
    | _OfSurPyval
    | _OfLifelines
    | _RegressionOfLifelines
    | _OfReliability
    | _FitOfReliability
    | _OfSymPy
)
"""A distribution or a fitted model that ``as_lifetime`` can read."""

Covariates: TypeAlias = "pandas.DataFrame | pandas.Series | Mapping[str, object] | ArrayLike"
"""A table with a row for each asset. A Series or a mapping is one row."""

Labelled: TypeAlias = "pandas.Series | pandas.DataFrame | xarray.DataArray"

Numbers: TypeAlias = "float | NDArray[np.float64] | Labelled"
"""A float for one asset, and for a fleet an array with the labels of the arguments."""


Unlabelled: TypeAlias = float | Sequence[float] | NDArray[np.floating | np.integer]
