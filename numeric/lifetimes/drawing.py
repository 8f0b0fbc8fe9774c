"""A fit's distributions at draws of its parameters from their asymptotic normal distribution."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..inputs.errors import DomainError
from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array, whole, within_limit
from ..inputs.types import Covariates
from . import covariances
from .assets import MOST_ASSETS
from .covariates import rows_of
from .curves import Unusable
from .from_fitted import family_of
from .lifetime import Lifetime, as_lifetime, at_parameters, regression_at
from .parameters import library_of
from .regressions import Estimated

_COMPLETE = {
    "Fit_Exponential_1P",
    "Fit_Weibull_2P_grouped",
    *(
        f"Fit_{name}_2P"
        for name in ["Weibull", "Gamma", "Lognormal", "Loglogistic", "Normal", "Gumbel", "Beta"]
    ),
}
"""The fitters of ``reliability`` whose standard errors and cross term are a whole covariance."""


@with_default_errstate
def drawn_lifetimes(
    fit: object, draws: int, seed: int, covariates: "Covariates | None" = None
) -> Lifetime:
    """A fleet without labels, of the shape (draws,) or, for rows of covariates, (rows, draws).

    All rows share the same draws. A Series or a dict is one row, and gives the shape (draws,).
    """
    draws, seed = whole("draws", draws, 1, MOST_ASSETS), whole("seed", seed)
    try:
        if covariates is None:
            model = _univariate(fit)
        else:
            rows = rows_of(covariates)
            within_limit("rows times draws", math.prod(rows.shape) * draws, MOST_ASSETS)
            model, _ = regression_at(fit, rows, "the fit")
        # The fit itself has next to no mass below zero. A rare draw has more, and is truncated.
        return at_parameters(model, _drawn(model, draws, seed), "a draw of the fit", most=1)
    except Unusable as cause:
        raise DomainError(f"the fit {cause}") from None


def _drawn(model: Estimated, draws: int, seed: int) -> Array:
    """With the shape (parameters, draws). More draws with the same seed extend the fewer."""
    root = covariances.square_root(model.covariance())
    errors = root @ np.random.default_rng(seed).standard_normal((draws, len(root))).T
    values, is_positive = model.estimate[:, None] + errors, model.is_positive
    # By the delta method, the error of a logarithm is the relative error.
    positive = model.estimate[is_positive, None]
    with np.errstate(over="ignore"):
        values[is_positive] = positive * np.exp(errors[is_positive] / positive)
    return values


def _univariate(fit: Any) -> Estimated:
    as_lifetime(fit, "the fit", fleet=True)  # It refuses what is no lifetime, or is misread.
    library, name = library_of(fit), type(fit).__name__
    if library == "reliability" and name.startswith("Fit_") and name not in _COMPLETE:
        raise Unusable(
            f"is a {name}, whose covariance is incomplete: use a fitter of two parameters without "
            "an offset, or Fit_Exponential_1P"
        )
    if not (found := family_of(fit.distribution if name in _COMPLETE else fit)):
        kind = getattr(getattr(fit, "dist", None), "name", None)
        raise Unusable(
            f"is a {name}{f' ({kind})' if kind else ''}, which is not among the fits whose "
            "parameters can be drawn"
        )
    if library == "reliability" and name not in _COMPLETE:
        raise Unusable(f"is a {name}, which has no covariance: pass its fitter")
    family, estimate = found
    readers: dict[str, Callable[[Any], Array]] = {
        "relife": covariances.of_relife,
        "lifelines": covariances.of_lifelines,
        "surpyval": covariances.of_surpyval,
        "reliability": partial(covariances.of_reliability, names=family.names.split()),
    }
    return Estimated(
        estimate,
        family.is_positive,
        lambda values: family.specify(*values).offered(),
        partial(readers[library], fit),
    )
