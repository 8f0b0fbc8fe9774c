"""How each fitting library's parameters give a distribution. The parameters may be arrays."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy

from ..inputs.reading import Array
from .building import remakeable
from .curves import Offered
from .families import Standard, closed_form
from .from_scipy import standard

_PRENTICE = "generalized gamma"


@dataclass(frozen=True, eq=False)
class Specified:
    """A family by its name in SciPy, or Prentice's generalized gamma, with its parameters."""

    family: str
    shapes: tuple[Array | float, ...]
    scale: Array | float
    loc: Array | float = 0.0

    def closed(self) -> Standard | None:
        *shapes, loc, scale = (np.asarray(v, float) for v in (*self.shapes, self.loc, self.scale))
        return closed_form(self.family, shapes, loc, scale)

    def offered(self) -> Offered:
        if closed := self.closed():
            return closed.offered()
        if self.family == _PRENTICE:
            return remakeable(_generalized_gamma, self.loc, self.scale, *self.shapes)
        return standard(self.family, *self.shapes, scale=self.scale, loc=self.loc)

    def stretched(self, factor: Array) -> "Specified":
        """The distribution of the life times ``factor``."""
        loc = self.loc * factor if np.any(self.loc) else self.loc
        return replace(self, scale=self.scale * factor, loc=loc)


class Parametrisation(NamedTuple):
    names: str
    """The library's names of the parameters, in its order, with spaces between them."""
    specify: Callable[..., Specified]
    signed: tuple[str, ...] = ()
    """The parameters that may be negative."""

    @property
    def is_positive(self) -> list[bool]:
        return [name not in self.signed for name in self.names.split()]


def _shape_rate(family: str, shape: Array, rate: Array) -> Specified:
    return Specified(family, (shape,), 1 / rate)


def _scale_shape(family: str, scale: Array, shape: Array) -> Specified:
    return Specified(family, (shape,), scale)


def _loc_scale(family: str, loc: Array, scale: Array) -> Specified:
    return Specified(family, (), scale, loc)


def _exponential(rate: Array) -> Specified:
    return Specified("expon", (), 1 / rate)


def _lognormal(mu: Array, sigma: Array) -> Specified:
    return Specified("lognorm", (sigma,), np.exp(mu))


def _prentice(mu: Array, sigma: Array, lam: Array) -> Specified:
    return Specified(_PRENTICE, (sigma, lam), np.exp(mu)) if np.any(lam) else _lognormal(mu, sigma)


_WEIBULL = Parametrisation("alpha beta", partial(_scale_shape, "weibull_min"))
_LOG_LOGISTIC = Parametrisation("alpha beta", partial(_scale_shape, "fisk"))
_LOGNORMAL = Parametrisation("mu sigma", _lognormal, ("mu",))
_NORMAL = Parametrisation("mu sigma", partial(_loc_scale, "norm"), ("mu",))
_GUMBEL = Parametrisation("mu sigma", partial(_loc_scale, "gumbel_l"), ("mu",))

RELIFE = {
    "Exponential": Parametrisation("rate", _exponential),
    "Weibull": Parametrisation("shape rate", partial(_shape_rate, "weibull_min")),
    "Gamma": Parametrisation("shape rate", partial(_shape_rate, "gamma")),
    "Gompertz": Parametrisation("shape rate", partial(_shape_rate, "gompertz")),
    "LogLogistic": Parametrisation("shape rate", partial(_shape_rate, "fisk")),
}
RELIABILITY = {
    "Exponential": Parametrisation("Lambda", _exponential),
    "Weibull": _WEIBULL,
    "Gamma": Parametrisation("alpha beta", partial(_scale_shape, "gamma")),
    "Lognormal": _LOGNORMAL,
    "Loglogistic": _LOG_LOGISTIC,
    "Normal": _NORMAL,
    "Gumbel": _GUMBEL,
    "Beta": Parametrisation("alpha beta", lambda a, b: Specified("beta", (a, b), 1.0)),
}
LIFELINES = {
    "Exponential": Parametrisation("lambda_", lambda mean: Specified("expon", (), mean)),
    "Weibull": _WEIBULL._replace(names="lambda_ rho_"),
    "LogNormal": Parametrisation("mu_ sigma_", _lognormal, ("mu_",)),
    "LogLogistic": _LOG_LOGISTIC._replace(names="alpha_ beta_"),
    "GeneralizedGamma": Parametrisation(
        "mu_ ln_sigma_ lambda_",
        lambda mu, ln_sigma, lam: _prentice(mu, np.exp(ln_sigma), lam),
        ("mu_", "ln_sigma_", "lambda_"),
    ),
}
LIFELINES_REGRESSIONS = {
    "WeibullAFTFitter": LIFELINES["Weibull"],
    "LogNormalAFTFitter": LIFELINES["LogNormal"],
    "LogLogisticAFTFitter": LIFELINES["LogLogistic"],
    "GeneralizedGammaRegressionFitter": Parametrisation(
        "mu_ sigma_ lambda_", _prentice, ("mu_", "lambda_")
    ),
}
SURPYVAL = {
    "Exponential": Parametrisation("failure_rate", _exponential),
    "Weibull": _WEIBULL,
    "Rayleigh": Parametrisation("sigma", lambda s: Specified("weibull_min", (2.0,), 2**0.5 * s)),
    "Gamma": Parametrisation("alpha beta", partial(_shape_rate, "gamma")),
    "Gompertz": Parametrisation("shape rate", lambda b, a: _shape_rate("gompertz", a / b, b)),
    "LogNormal": _LOGNORMAL,
    "LogLogistic": _LOG_LOGISTIC,
    "GeneralizedGamma": Parametrisation("mu sigma Q", _prentice, ("mu", "Q")),
    "Normal": _NORMAL,
    "Gumbel": _GUMBEL,
    "Logistic": Parametrisation("mu sigma", partial(_loc_scale, "logistic"), ("mu",)),
}


def _generalized_gamma(loc: Array, scale: Array, sigma: Array, lam: Array) -> Offered:
    own = _GeneralizedGamma(loc, scale, sigma, lam)
    is_valid = (scale > 0) & (sigma > 0) & np.isfinite(scale + sigma + lam) & (lam != 0)
    lower = np.where(is_valid, loc, np.nan)
    curves = partial(own.tail, True), partial(own.tail, False), own.pdf
    return Offered(lower[()], np.full(lower.shape, np.inf)[()], *curves)


@dataclass(frozen=True)
class _GeneralizedGamma:
    """In Prentice's parameters. lifelines clips its tails, and SciPy's scale would underflow."""

    loc: Array
    scale: Array
    sigma: Array
    lam: Array

    def tail(self, is_upper: bool, age: Array) -> Array:
        variate, lam = np.broadcast_arrays(np.exp(self._log_variate(age)), self.lam)
        share, above = np.empty(variate.shape), (lam > 0) == is_upper
        share[above] = scipy.special.gammaincc(lam[above] ** -2, variate[above])
        share[~above] = scipy.special.gammainc(lam[~above] ** -2, variate[~above])
        return share

    def pdf(self, age: Array) -> Array:
        density = scipy.stats.loggamma.pdf(self._log_variate(age), self.lam**-2)
        return density * abs(self.lam) / (self.sigma * (age - self.loc))

    def _log_variate(self, age: Array) -> Array:
        normal = (np.log(age - self.loc) - np.log(self.scale)) / self.sigma
        return self.lam * normal - 2 * np.log(abs(self.lam))
