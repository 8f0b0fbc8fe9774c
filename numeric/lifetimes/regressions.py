"""The parametric regressions of ReLife, lifelines and SurPyval, at given covariates."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..inputs.reading import Array
from . import covariances
from .covariates import Rows, by_name, in_order
from .curves import Offered, Unusable
from .families import Standard
from .odds import with_odds_times
from .parameters import library_of
from .parametrisations import LIFELINES_REGRESSIONS, RELIFE, SURPYVAL, Specified

UNFITTED = "has not been fitted: fit it, or give it parameters"
_SEMI_PARAMETRIC = {
    "SemiParametricProportionalHazard",
    "CoxPHFitter",
    "CoxTimeVaryingFitter",
    "SemiParametricRegressionModel",
}


@dataclass(frozen=True, eq=False)
class Estimated:
    """A fit's parameters, and its distribution at any values of them."""

    estimate: Array
    is_positive: list[bool]
    distribution: Callable[[Array], Offered]
    """The parameters run along the first axis. A second axis becomes the last one of the fleet."""
    covariance: Callable[[], Array]


Survival = Callable[[Array], Array]
"""The library's own prediction at a list of ages, with the shape (ages, rows)."""


def read_regression(model: object, rows: Rows) -> tuple[Estimated, Survival]:
    if reader := _reader(model):
        return reader(model, rows)
    raise refusal(model)


def refusal(model: object) -> Unusable:
    """Why a model that needs covariates, or was given some, is no lifetime."""
    name = type(model).__name__
    if name in _SEMI_PARAMETRIC:
        return Unusable(
            f"is a Cox model ({name}), which is not supported: fit a parametric regression"
        )
    if _reader(model):
        return Unusable(
            f"is a regression ({name}), and so a different distribution for each value of its "
            "covariates: pass as_lifetime(fit, covariates=frame)"
        )
    return Unusable(f"is a {name}, which is not among the regressions that take covariates=")


def _reader(model: object) -> Callable[[Any, Rows], tuple[Estimated, Survival]] | None:
    """A user's subclass may have another hazard, and has no reader."""
    readers = {
        ("relife", "ParametricProportionalHazard"): _relife,
        ("relife", "ParametricAcceleratedFailureTime"): _relife,
        ("surpyval", "ParametricRegressionModel"): _surpyval,
        **{("lifelines", name): _lifelines for name in LIFELINES_REGRESSIONS},
    }
    return readers.get((library_of(model), type(model).__name__))


def _relife(model: Any, rows: Rows) -> tuple[Estimated, Survival]:
    """The coefficients come before the baseline's parameters."""
    if not (family := RELIFE.get(type(model.baseline).__name__)):
        raise Unusable(f"has the baseline {type(model.baseline).__name__}, which is not supported")
    estimate, count = np.array(model.get_params(), float), model.get_coefficients().size
    if np.isnan(estimate).any():
        raise Unusable(UNFITTED)
    design = in_order(rows, count)
    is_proportional = type(model).__name__ == "ParametricProportionalHazard"
    with_effect = _proportional_hazards if is_proportional else _stretched

    def distribution(values: Array) -> Offered:
        effect = np.exp(_by_row(rows, design @ values[:count]))
        return with_effect(family.specify(*values[count:]), effect)

    def survival(ages: Array) -> Array:
        return model.sf(ages[:, None], *design.T)

    is_positive, covariance = [False] * count + family.is_positive, covariances.of_relife
    return Estimated(estimate, is_positive, distribution, partial(covariance, model)), survival


def _lifelines(model: Any, rows: Rows) -> tuple[Estimated, Survival]:
    """Each parameter is linear in its own columns, on the log scale if it is positive."""
    if not hasattr(model, "params_"):
        raise Unusable(UNFITTED)
    family, terms = LIFELINES_REGRESSIONS[type(model).__name__], model.regressors.mappings.values()
    formulas = [own for own in terms if not isinstance(own, list)]
    used = {name for own in terms for name in getattr(own, "required_variables", own)}
    names = [name for name in model._central_values.columns if name in used]  # in the fit's order
    frame, design = by_name(rows, names, formulas, model.regressors.transform_df)
    owners = model.params_.index.get_level_values(0)

    def distribution(values: Array) -> Offered:
        columns = (owners == name for name in family.names.split())
        linear = (_by_row(rows, design[:, own] @ values[own]) for own in columns)
        pairs = zip(linear, family.is_positive, strict=True)
        return family.specify(*(np.exp(v) if positive else v for v, positive in pairs)).offered()

    def survival(ages: Array) -> Array:
        return model.predict_survival_function(frame, times=ages).to_numpy()

    estimate, covariance = np.array(model.params_), covariances.of_lifelines_regression
    is_positive = [False] * estimate.size
    return Estimated(estimate, is_positive, distribution, partial(covariance, model)), survival


def _surpyval(model: Any, rows: Rows) -> tuple[Estimated, Survival]:
    """The baseline's parameters come before those of the link."""
    family, count, link = SURPYVAL.get(model.distribution.name), model.k_dist, model.reg_model
    is_life_model = model.kind == "Accelerated Life"
    if not family or not (is_life_model or model.kind in _SURPYVAL_EFFECTS):
        raise Unusable(
            f"is SurPyval's {model.kind} model with a {model.distribution.name} baseline, "
            "which is not supported"
        )
    design = _surpyval_design(model, rows)
    centred = design if model.center is None else design - model.center

    def distribution(values: Array) -> Offered:
        # A link takes one set of parameters at a time.
        effects = np.apply_along_axis(lambda v: np.ravel(link.phi(centred, *v)), 0, values[count:])
        baseline, effect = list(values[:count]), _by_row(rows, effects)
        if not is_life_model:
            return _SURPYVAL_EFFECTS[model.kind](family.specify(*baseline), effect)
        place = family.names.split().index(model.life_parameter)
        baseline[place] = model.model.param_transform(effect)
        return family.specify(*baseline).offered()

    def survival(ages: Array) -> Array:
        return np.array([model.sf(np.full(len(design), age), design) for age in ages])

    estimate = np.array(model.params, float)
    estimate[count:][np.isnan(estimate[count:])] = 0  # as SurPyval treats an aliased coefficient
    bounds = link.phi_bounds if is_life_model else [None] * (estimate.size - count)
    is_positive = family.is_positive + [own == (0, None) for own in bounds]
    covariance = partial(covariances.of_surpyval, model)
    return Estimated(estimate, is_positive, distribution, covariance), survival


def _surpyval_design(model: Any, rows: Rows) -> Array:
    """A plain array is the design matrix itself, as it is in SurPyval."""
    if model.feature_names is None or isinstance(rows.table, np.ndarray):
        return in_order(rows, model._n_covariates())
    if (formula := model._model_spec) is None:
        return by_name(rows, model.feature_names)[1]
    return by_name(rows, sorted(formula.required_variables), [formula], model._prepare_Z)[1]


def _by_row(rows: Rows, values: Array) -> Array:
    """A single row has no axis of its own."""
    return values if rows.shape else values[0]


def _stretched(baseline: Specified, factor: Array) -> Offered:
    return baseline.stretched(factor).offered()


def _accelerated(baseline: Specified, factor: Array) -> Offered:
    return _stretched(baseline, 1 / factor)


def _proportional_hazards(baseline: Specified, factor: Array) -> Offered:
    return _closed(baseline).with_hazard_times(factor).offered()


def _proportional_odds(baseline: Specified, factor: Array) -> Offered:
    return with_odds_times(_closed(baseline), factor)


def _closed(baseline: Specified) -> Standard:
    if not (closed := baseline.closed()):
        raise Unusable(
            f"multiplies the hazard or the odds of a {baseline.family} baseline, which is not "
            "supported: fit an accelerated failure time model, or another baseline"
        )
    return closed


_SURPYVAL_EFFECTS = {
    "Proportional Hazard": _proportional_hazards,
    "Accelerated Failure Time": _accelerated,
    "Proportional Odds": _proportional_odds,
}
