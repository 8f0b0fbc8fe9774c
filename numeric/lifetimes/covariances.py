"""The covariance of a fit's estimates, in the order of the library's parameters."""

from typing import Any

import numpy as np

from ..inputs.reading import Array
from .curves import Unusable

_RELIFE_STEP = 1e-6
"""ReLife differentiates its score with this step in every parameter, however small that is."""
_RESCALE = "fit it in a unit of time, and of any covariate, that brings the values nearer to 1"


def of_relife(model: Any) -> Array:
    results = model.fitting_results
    if results is None or results.covariance_matrix is None:
        raise Unusable("has no covariance: ReLife did not fit it, or did not compute one")
    if not np.array_equal(results.optimal_params, model.get_params()):
        raise Unusable("has no covariance: its parameters were changed after the fit")
    baseline, matrix = getattr(model, "baseline", model), _finite(results.covariance_matrix)
    family, (*shape, rate) = type(baseline).__name__, baseline.get_params()
    step, is_weibull = _RELIFE_STEP / rate, family in ("Weibull", "Exponential")
    if (type(model).__name__, family) == ("ParametricAcceleratedFailureTime", "Exponential"):
        # Its score discards the imaginary part of the complex step.
        raise Unusable(
            "has a covariance that ReLife miscalculates: fit the same exponential model as a "
            "ParametricProportionalHazard"
        )
    if step > 0.01 and not is_weibull:
        raise Unusable(f"has the rate {rate:.2g}, too small for ReLife's covariance: {_RESCALE}")
    if family == "Gamma":  # Its finite differences give the information, which ReLife leaves as is.
        return _inverse((matrix + matrix.T) / 2)
    if np.linalg.cond(matrix) > 1e15:  # ReLife's pseudo-inverse has then dropped a direction.
        raise Unusable(f"has a singular covariance: drop collinear covariates, or {_RESCALE}")
    if np.any(np.abs(matrix - matrix.T) > 0.01 * max(step, _RELIFE_STEP) * _sizes(matrix)):
        raise Unusable("has an asymmetric covariance: fit it with the default covariance_method")
    return _without_step_error(matrix, shape[0] if shape else 1.0, step) if is_weibull else matrix


def _without_step_error(covariance: Array, shape: float, step: float) -> Array:
    """Undo the error of ReLife's complex step in a Weibull rate, which is the last parameter.

    At x times the estimated rate, the score is proportional to x^(shape − 1) − 1/x, whose slope
    at 1 is the shape. The step enters no other entry of the information.
    """
    x, information = 1 + 1j * step, _inverse(covariance)
    information[-1, -1] *= shape * step / (x ** (shape - 1) - 1 / x).imag
    return _inverse(information)


def of_lifelines(model: Any) -> Array:
    return _finite(model.variance_matrix_)


def of_lifelines_regression(model: Any) -> Array:
    """Its Hessian is in the alphabetical order of the parameters, and for standardised columns.

    ``variance_matrix_`` labels that Hessian in the model's order, which differs for the
    generalized gamma.
    """
    order = np.argsort(model.params_.index.get_level_values(0), kind="stable")
    places, deviations = np.argsort(order), np.asarray(model._norm_std)
    standardised = of_lifelines(model) * np.outer(deviations, deviations)
    return standardised[np.ix_(places, places)] / np.outer(deviations, deviations)


def of_surpyval(model: Any) -> Array:
    if model.gamma:
        raise Unusable("has an incomplete covariance: SurPyval leaves out the offset")
    try:
        matrix = model.covariance()
    except (AttributeError, ValueError) as cause:
        raise Unusable(f"has no covariance. SurPyval says: {cause}") from None
    if len(matrix) != len(model.params):
        raise Unusable("has a cure fraction, dead arrivals or a hazard ratio, which is not drawn")
    return _finite(matrix)


def of_reliability(fit: object, names: list[str]) -> Array:
    """The cross term keeps its sign. A forced parameter has the standard error 0."""
    matrix = np.diag([getattr(fit, f"{name}_SE") ** 2 for name in names])
    if len(names) == 2:
        matrix[0, 1] = matrix[1, 0] = getattr(fit, "_".join(["Cov", *names]))
    return _finite(matrix)


def square_root(covariance: Array) -> Array:
    """A matrix L with L·Lᵀ = covariance, whose row for a fixed parameter is 0.

    It comes from the correlations, so that the units of the parameters do not matter.
    """
    if not covariance.any():
        raise Unusable("has no covariance: all its standard errors are 0")
    correlation = covariance / _sizes(covariance)
    values, vectors = np.linalg.eigh((correlation + correlation.T) / 2)
    if values[0] < -1e-10:
        raise Unusable(
            "has a covariance that is not positive semidefinite: the fit may not have converged"
        )
    root = (vectors * np.sqrt(values.clip(0))) @ vectors.T
    return np.sqrt(np.diag(covariance))[:, None] * root


def _finite(given: object) -> Array:
    matrix = np.array(given, float)
    if not np.isfinite(matrix).all():
        raise Unusable("has a covariance that is not finite: a parameter may not be identifiable")
    return matrix


def _sizes(matrix: Array) -> Array:
    """What to divide by for a diagonal of ±1, or of 0 where it was 0."""
    roots = np.sqrt(np.abs(np.diag(matrix)))
    roots[roots == 0] = 1
    return np.outer(roots, roots)


def _inverse(matrix: Array) -> Array:
    sizes = _sizes(matrix)
    try:
        return _finite(np.linalg.inv(matrix / sizes) / sizes)
    except np.linalg.LinAlgError:
        raise Unusable("has no covariance: a parameter is not identifiable") from None
