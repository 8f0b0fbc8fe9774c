"""Reading the fitted models of ReLife, reliability, lifelines and SurPyval, without importing them.

Standard families get closed forms that keep both tails. Others are asked for their own functions.
"""

from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..calculus.panels import AgeFunction
from ..inputs.reading import Array
from .building import ByHazard, first_of, mixture
from .curves import NoDensity, Offered, Unusable
from .families import Standard
from .from_scipy import DISCRETE, NON_PARAMETRIC, ancestry
from .parameters import library_of
from .parametrisations import LIFELINES, RELIABILITY, RELIFE, SURPYVAL, Parametrisation, Specified
from .regressions import UNFITTED, refusal
from .vetting import require_whole


def family_of(model: Any) -> tuple[Parametrisation, Array] | None:
    """The standard family of a model without covariates, and its parameters besides any offset."""
    library, name = type(model).__module__.partition(".")[0], type(model).__name__
    if library == "relife" and (family := RELIFE.get(name)):
        return family, np.array(model.get_params(), float)
    if library == "surpyval" and name == "Parametric" and getattr(model, "hr", 1) == 1:
        family, values = SURPYVAL.get(model.dist.name), np.array(model.params, float)
        # SurPyval's Gompertz distribution may have a decreasing hazard, which SciPy's may not.
        return (family, values) if family and np.all(values[family.is_positive] > 0) else None
    tables = {"lifelines": LIFELINES, "reliability": RELIABILITY}
    family = tables.get(library, {}).get(name.removesuffix("Fitter").removesuffix("_Distribution"))
    return family and (family, np.array([getattr(model, n) for n in family.names.split()], float))


def _standard(model: object) -> Specified | None:
    """The model's distribution, if it is of a standard family. The offset is called gamma."""
    if not (found := family_of(model)):
        return None
    own = found[0].specify(*found[1])
    return replace(own, loc=own.loc + getattr(model, "gamma", 0))


def from_relife(model: Any) -> Offered:
    kinds = ancestry(model)
    if kinds & {"ECDF", "KaplanMeier", "NelsonAalen"}:
        raise NoDensity(NON_PARAMETRIC)
    if "SemiParametricProportionalHazard" in kinds:
        raise refusal(model)
    if "ParametricLifetimeModel" not in kinds:
        raise _unsupported(model, "ReLife")
    if np.isnan(np.asarray(model.get_params(), float)).any():
        raise Unusable(UNFITTED)
    part, is_frozen = model, False
    while part is not None:
        if "_AgeReplacementModel" in ancestry(part):
            raise Unusable("is cut off at a replacement age: pass the model without `ar`")
        if "EquilibriumDistribution" in ancestry(part):  # ReLife's cdf of it fails in the tail
            raise _unsupported(part, "ReLife")
        if "ParametricLifetimeRegression" in ancestry(part) and not is_frozen:
            raise refusal(part)
        is_frozen |= "unfrozen" in vars(part)
        part = vars(part).get("unfrozen", vars(part).get("baseline"))
    if closed := _relife_family(model, []):
        return closed.offered()
    # A frozen model does not survive pickling, and its parts do.
    whole, covariates = (
        (model.unfrozen, list(model.args)) if "unfrozen" in vars(model) else (model, [])
    )
    spent, rate = (partial(_given, f, covariates) for f in (whole.chf, whole.hf))
    return _from_hazard(spent, rate, model.args_shape)


def _relife_family(model: Any, covariates: list[Array]) -> Standard | None:
    """ReLife's distributions and regressions all have closed forms. A user's subclass has none."""
    name = type(model).__name__ if type(model).__module__.startswith("relife.") else ""
    if own := _standard(model):
        return own.closed()
    if name == "_FrozenParametricLifetimeModel":
        return _relife_family(model.unfrozen, list(model.args))
    if name == "MinimumDistribution":
        base = _relife_family(model.baseline, covariates)
        return base and base.with_hazard_times(np.asarray(model.n, float))
    if name not in ("ParametricProportionalHazard", "ParametricAcceleratedFailureTime"):
        return None
    if len(covariates) != (count := model.get_coefficients().size):
        raise Unusable(f"has {count} coefficients, but was frozen at {len(covariates)} covariates")
    base, effect = _relife_family(model.baseline, []), model.covar_effect.g(*covariates)
    if name == "ParametricProportionalHazard":
        return base and base.with_hazard_times(effect)
    return base and replace(base, scale=base.scale * effect)


def from_reliability(model: Any) -> Offered:
    if type(model).__module__.endswith("ALT_fitters"):
        raise Unusable(
            f"is a regression ({type(model).__name__}): pass its .distribution_at_use_stress"
        )
    distribution = _fitted_distribution(model)
    kind = type(distribution).__name__.removesuffix("_Distribution")
    if kind in ("KaplanMeier", "NelsonAalen", "RankAdjustment"):
        raise NoDensity(NON_PARAMETRIC)
    if kind == "DSZI_Model":
        require_whole(cured=1 - distribution.DS, at_zero=distribution.ZI)
        return from_reliability(distribution._DSZI_Model__base_distribution)
    if kind in ("Mixture_Model", "Competing_Risks_Model"):
        parts = [from_reliability(part) for part in distribution.distributions]
        return (
            mixture(parts, distribution.proportions) if kind == "Mixture_Model" else first_of(parts)
        )
    if own := _standard(distribution):
        return own.offered()
    raise _unsupported(distribution, "reliability")


def from_lifelines(model: Any) -> Offered:
    kinds = ancestry(model)
    if "RegressionFitter" in kinds:
        raise refusal(model)
    if kinds & {"KaplanMeierFitter", "NelsonAalenFitter"}:
        raise NoDensity(NON_PARAMETRIC)
    if "ParametricUnivariateFitter" not in kinds:
        raise _unsupported(model, "lifelines")
    if not hasattr(model, "_fitted_parameters_"):
        raise Unusable(UNFITTED)
    if "MixtureCureFitter" in kinds:
        require_whole(cured=model.cured_fraction_, at_zero=0)
        return from_lifelines(_uncured(model))
    if own := _standard(model):
        return own.offered()
    spent, rate = model.cumulative_hazard_at_times, model.hazard_at_times
    return _from_hazard(partial(_flatly, spent), partial(_flatly, rate))


def from_surpyval(model: Any) -> Offered:
    kinds = ancestry(model)
    if "NonParametric" in kinds:
        raise NoDensity(NON_PARAMETRIC)
    if any("Regression" in kind for kind in kinds):
        raise refusal(model)
    if not kinds & {"Parametric", "MixtureModel", "RoystonParmarModel", "ParametricFitter"}:
        raise _unsupported(model, "SurPyval")
    if getattr(model, "params", None) is None:
        raise Unusable(UNFITTED)
    family = getattr(model, "dist", None)
    if getattr(family, "discrete", False) or getattr(family, "name", "") == "ExactEventTime":
        raise NoDensity(DISCRETE)
    if any(shares := _surpyval_shares(model)):
        require_whole(*shares)
        return from_surpyval(_surpyval_base(model))
    if own := _standard(model):
        return own.offered()
    lower, upper = map(float, getattr(model, "support", getattr(family, "support", (0, np.inf))))
    sf, cdf, pdf, spent = (partial(_flatly, f) for f in (model.sf, model.ff, model.df, model.Hf))
    rate = partial(_flatly, model.hf) if hasattr(model, "hf") else None
    return Offered(lower, upper, sf, cdf, pdf, logsf=partial(_negated, spent), hazard=rate)


def failing_part(model: Any) -> tuple[Offered, float, float] | None:
    """The distribution of the units that work and then fail, the share cured and that dead on
    arrival.
    """
    library = library_of(model)
    if "MixtureCureFitter" in ancestry(model):
        return from_lifelines(_uncured(model)), float(model.cured_fraction_), 0.0
    if library == "reliability" and hasattr(distribution := _fitted_distribution(model), "ZI"):
        base = distribution._DSZI_Model__base_distribution
        return from_reliability(base), float(1 - distribution.DS), float(distribution.ZI)
    if library == "surpyval" and any(shares := _surpyval_shares(model)):
        return from_surpyval(_surpyval_base(model)), *shares
    return None


def _uncured(model: Any) -> object:
    """lifelines leaves the base fitter of a cure model unfitted."""
    base = copy(model._base_fitter)
    base._fitted_parameters_, base._label = model._fitted_parameters_[1:], model._label
    vars(base).update(zip(base._fitted_parameter_names, base._fitted_parameters_, strict=True))
    return base


def _surpyval_base(model: object) -> object:
    base = copy(model)
    vars(base).update({_share_that_fails(model): 1.0, "f0": 0.0})
    return base


def _unsupported(model: object, library: str) -> Unusable:
    return Unusable(
        f"is a {type(model).__name__}, which is no supported lifetime model of {library}"
    )


def _surpyval_shares(model: Any) -> tuple[float, float]:
    return float(1 - getattr(model, _share_that_fails(model), 1)), float(getattr(model, "f0", 0))


def _share_that_fails(model: Any) -> str:
    """Before SurPyval 0.23 it is p, which in a mixture is something else."""
    return "p" if "Parametric" in ancestry(model) and not hasattr(model, "lfp_p") else "lfp_p"


def own_survival(model: Any, ages: Array) -> Array:
    """As the model's own library computes it."""
    if hasattr(model, "survival_function_at_times"):
        return _flatly(model.survival_function_at_times, ages)
    if hasattr(model, "ccdf"):
        return model.ccdf(ages)
    if hasattr(model, "sf"):
        return model.sf(ages)
    return _fitted_distribution(model).SF(xvals=ages, show_plot=False)


def _fitted_distribution(model: Any) -> Any:
    return getattr(model, "best_distribution", None) or getattr(model, "distribution", model)


def _given(function: Any, covariates: list[Array], age: Array) -> Array:
    return function(age, *covariates)


def _negated(function: AgeFunction, age: Array) -> Array:
    return -function(age)


def _flatly(function: AgeFunction, age: Array) -> Array:
    return np.asarray(function(age.ravel()), float).reshape(age.shape)


def _from_hazard(
    cumulative: AgeFunction, rate: AgeFunction, shape: tuple[int, ...] = ()
) -> Offered:
    ends = np.zeros(shape)[()], np.full(shape, np.inf)[()]
    return ByHazard(cumulative, rate).between(*ends)
