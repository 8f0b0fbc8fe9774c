"""Reading the fitted models of ReLife, reliability, lifelines and SurPyval, without importing them.

Standard families go to SciPy, which keeps both tails. Others are asked for their own functions.
"""

from copy import copy
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import scipy

from ..calculus.panels import Curve
from ..inputs.reading import Array
from .building import ByHazard, first_of, mixture
from .curves import NoDensity, Offered, Unusable
from .from_scipy import DISCRETE, NON_PARAMETRIC, ancestry, log_logistic, standard
from .vetting import require_whole

_UNFITTED = "has not been fitted: fit it, or give it parameters"
_REGRESSION = "is a regression, and so a different law for each value of its covariates"


def from_relife(model: Any) -> Offered:
    kinds = ancestry(model)
    if kinds & {"ECDF", "KaplanMeier", "NelsonAalen", "SemiParametricProportionalHazard"}:
        raise NoDensity(NON_PARAMETRIC)
    if "ParametricLifetimeModel" not in kinds:
        raise Unusable(f"must be a lifetime model of ReLife, not {type(model).__name__}")
    if "_AgeReplacementModel" in kinds:
        raise Unusable("is cut off at a replacement age: pass the model without `ar`")
    values = np.asarray(model.get_params(), float)
    if np.isnan(values).any():
        raise Unusable(_UNFITTED)
    if "ParametricLifetimeRegression" in kinds:
        raise Unusable(f"{_REGRESSION}: fix them with .freeze(...)")
    name = type(model).__name__
    families = {"Exponential": "expon", "Weibull": "weibull_min", "Gamma": "gamma"}
    families["Gompertz"] = "gompertz"
    if name in families:
        return standard(families[name], *values[:-1], scale=1 / values[-1])
    if name == "LogLogistic":
        return log_logistic(values[0], 1 / values[1])
    if name != "_FrozenParametricLifetimeModel":
        return _from_hazard(model.chf, model.hf, model.args_shape)
    # A frozen model does not survive pickling, and its parts do.
    regression, covariates = model.unfrozen, list(model.args)
    is_plain = type(regression).__name__.endswith(("ProportionalHazard", "FailureTime"))
    if is_plain and type(regression.baseline).__name__ == "Weibull":
        scale = regression.ichf(1.0, *covariates)
        return standard("weibull_min", regression.baseline.get_params()[0], scale=scale)
    spent, rate = (partial(_given, f, covariates) for f in (regression.chf, regression.hf))
    return _from_hazard(spent, rate, model.args_shape)


def from_reliability(model: Any) -> Offered:
    law = _fitted_law(model)
    kind = type(law).__name__.removesuffix("_Distribution")
    if kind in ("KaplanMeier", "NelsonAalen", "RankAdjustment"):
        raise NoDensity(NON_PARAMETRIC)
    if kind == "DSZI_Model":
        require_whole(cured=1 - law.DS, at_zero=law.ZI)
        return from_reliability(law._DSZI_Model__base_distribution)
    if kind in ("Mixture_Model", "Competing_Risks_Model"):
        parts = [from_reliability(part) for part in law.distributions]
        return mixture(parts, law.proportions) if kind == "Mixture_Model" else first_of(parts)
    if kind in ("Weibull", "Gamma"):
        family = "weibull_min" if kind == "Weibull" else "gamma"
        return standard(family, law.beta, scale=law.alpha, loc=law.gamma)
    if kind == "Exponential":
        return standard("expon", scale=1 / law.Lambda, loc=law.gamma)
    if kind == "Lognormal":
        return standard("lognorm", law.sigma, scale=np.exp(law.mu), loc=law.gamma)
    if kind == "Loglogistic":
        return log_logistic(law.beta, law.alpha, law.gamma)
    if kind == "Beta":
        return standard("beta", law.alpha, law.beta)
    if kind in ("Normal", "Gumbel"):
        return standard("norm" if kind == "Normal" else "gumbel_l", loc=law.mu, scale=law.sigma)
    raise Unusable(f"must be a distribution of reliability or a fit of one, not {kind}")


def from_lifelines(model: Any) -> Offered:
    kinds, name = ancestry(model), type(model).__name__.removesuffix("Fitter")
    if "RegressionFitter" in kinds:
        raise Unusable(f"{_REGRESSION}: pass a univariate fitter")
    if "ParametricUnivariateFitter" not in kinds:
        raise NoDensity(NON_PARAMETRIC)
    if not hasattr(model, "_fitted_parameters_"):
        raise Unusable(_UNFITTED)
    if name == "MixtureCure":
        require_whole(cured=model.cured_fraction_, at_zero=0)
    if name == "Exponential":
        return standard("expon", scale=model.lambda_)
    if name == "Weibull":
        return standard("weibull_min", model.rho_, scale=model.lambda_)
    if name == "LogNormal" or (name == "GeneralizedGamma" and model.lambda_ == 0):
        sigma = model.sigma_ if name == "LogNormal" else np.exp(model.ln_sigma_)
        return standard("lognorm", sigma, scale=np.exp(model.mu_))
    if name == "LogLogistic":
        return log_logistic(model.beta_, model.alpha_)
    if name == "GeneralizedGamma":
        law = _GeneralizedGamma(model.mu_, np.exp(model.ln_sigma_), model.lambda_)
        return Offered(0.0, np.inf, partial(law.tail, True), partial(law.tail, False), law.pdf)
    spent, rate = model.cumulative_hazard_at_times, model.hazard_at_times
    return _from_hazard(partial(_flatly, spent), partial(_flatly, rate))


def from_surpyval(model: Any) -> Offered:
    kinds = ancestry(model)
    if kinds & {"NonParametric", "NonParametricDistribution"}:
        raise NoDensity(NON_PARAMETRIC)
    if any("Regression" in kind for kind in kinds):
        raise Unusable(f"{_REGRESSION}: pass a univariate model")
    if getattr(model, "params", None) is None:
        raise Unusable(_UNFITTED)
    if not all(hasattr(model, method) for method in ("sf", "ff", "df", "Hf")):
        raise Unusable(f"must be a lifetime model of SurPyval, not {type(model).__name__}")
    family = getattr(model, "dist", None)
    if getattr(family, "discrete", False):
        raise NoDensity(DISCRETE)
    require_whole(*_surpyval_shares(model))
    if "Parametric" in kinds and getattr(model, "hr", 1) == 1:
        if model.dist.name == "Weibull":
            return standard("weibull_min", model.params[1], scale=model.params[0], loc=model.gamma)
        if model.dist.name == "Gamma":
            return standard("gamma", model.params[0], scale=1 / model.params[1], loc=model.gamma)
    lower, upper = map(float, getattr(model, "support", getattr(family, "support", (0, np.inf))))
    sf, cdf, pdf, spent = (partial(_flatly, f) for f in (model.sf, model.ff, model.df, model.Hf))
    rate = partial(_flatly, model.hf) if hasattr(model, "hf") else None
    return Offered(lower, upper, sf, cdf, pdf, logsf=partial(_negated, spent), hazard=rate)


def failing_part(model: Any) -> tuple[Offered, float, float] | None:
    """The law of the units that work and then fail, the share cured and that dead on arrival."""
    library = type(model).__module__.partition(".")[0]
    if "MixtureCureFitter" in ancestry(model):
        base = copy(model._base_fitter)
        base._fitted_parameters_, base._label = model._fitted_parameters_[1:], model._label
        vars(base).update(zip(base._fitted_parameter_names, base._fitted_parameters_, strict=True))
        return from_lifelines(base), float(model.cured_fraction_), 0.0
    if library == "reliability" and hasattr(law := _fitted_law(model), "ZI"):
        base = law._DSZI_Model__base_distribution
        return from_reliability(base), float(1 - law.DS), float(law.ZI)
    if library == "surpyval" and any(shares := _surpyval_shares(model)):
        base = copy(model)
        vars(base).update({_share_that_fails(model): 1.0, "f0": 0.0})
        return from_surpyval(base), *shares
    return None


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
    return _fitted_law(model).SF(xvals=ages, show_plot=False)


def _fitted_law(model: Any) -> Any:
    return getattr(model, "best_distribution", None) or getattr(model, "distribution", model)


def _given(function: Any, covariates: list[Array], age: Array) -> Array:
    return function(age, *covariates)


def _negated(function: Curve, age: Array) -> Array:
    return -function(age)


def _flatly(function: Curve, age: Array) -> Array:
    return np.asarray(function(age.ravel()), float).reshape(age.shape)


def _from_hazard(cumulative: Curve, rate: Curve, shape: tuple[int, ...] = ()) -> Offered:
    ends = np.zeros(shape)[()], np.full(shape, np.inf)[()]
    return ByHazard(cumulative, rate).between(*ends)


@dataclass(frozen=True)
class _GeneralizedGamma:
    """In Prentice's parameters. lifelines clips its tails, and SciPy's scale would underflow."""

    mu: float
    sigma: float
    lam: float

    def tail(self, is_upper: bool, age: Array) -> Array:
        special = scipy.special
        share = special.gammaincc if is_upper == (self.lam > 0) else special.gammainc
        return share(self.lam**-2, np.exp(self._log_variate(age)))

    def pdf(self, age: Array) -> Array:
        density = scipy.stats.loggamma.pdf(self._log_variate(age), self.lam**-2)
        return density * abs(self.lam) / (self.sigma * age)

    def _log_variate(self, age: Array) -> Array:
        return self.lam * (np.log(age) - self.mu) / self.sigma - 2 * np.log(abs(self.lam))
