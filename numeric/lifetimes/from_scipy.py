"""Reading SciPy's distributions, to which the other libraries' standard families are mapped."""

from functools import partial
from typing import Any

import numpy as np
import scipy

from ..calculus.panels import Curve
from ..inputs.errors import DomainError
from ..inputs.reading import Array, as_array
from .building import ByDensity, mixture, truncated
from .curves import Family, Offered


class Unusable(DomainError):
    """Why a law is no lifetime, as the rest of a sentence that starts with its name."""


DISCRETE = "is discrete, and a lifetime must be continuous"
NON_PARAMETRIC = "is a non-parametric estimate, which has no density: fit a parametric model"
_INVERTIBLE = {"burr12", "chi", "erlang", "expon", "gamma", "gompertz", "lognorm", "rayleigh"}
_INVERTIBLE |= {"uniform", "weibull_min"}
"""Families whose quantiles SciPy gets right to the end of both tails."""


def ancestry(law: Any) -> set[str]:
    return {kind.__name__ for kind in type(law).__mro__}


def standard(family: str, *shapes: Any, scale: Any = 1.0, loc: Any = 0.0) -> Offered:
    """The law of ``scipy.stats`` that has this name."""
    return _classic(getattr(scipy.stats, family), shapes, loc, scale)


def log_logistic(shape: Any, scale: Any, loc: Any = 0.0) -> Offered:
    """As a Burr law, because ``fisk`` loses the upper tail."""
    return standard("burr12", shape, 1.0, scale=scale, loc=loc)


def from_scipy(law: Any) -> Offered | None:
    """None if ``law`` has the methods of neither generation."""
    family = getattr(law, "dist", law)
    kinds = ancestry(family)
    if kinds & {"rv_discrete", "DiscreteDistribution"}:
        raise Unusable(DISCRETE)
    if kinds & {"ECDFResult", "EmpiricalDistributionFunction"}:
        raise Unusable(NON_PARAMETRIC)
    if "rv_continuous" in kinds:
        if law is family and family.numargs:
            raise Unusable(f"is a family: call it with its parameters ({family.shapes}, scale)")
        given = family._parse_args(*getattr(law, "args", ()), **getattr(law, "kwds", {}))
        return _classic(family, *given)
    if hasattr(law, "ccdf"):
        return _modern(law)
    if all(hasattr(law, name) for name in ("support", "sf", "cdf", "pdf", "ppf", "isf", "mean")):
        lower, upper = law.support()
        return Offered(lower, upper, law.sf, law.cdf, law.pdf, law.ppf, law.isf, law.mean)
    return None


def _modern(law: Any) -> Offered:
    if type(law).__name__ == "Mixture":
        return mixture([_modern(part) for part in law.components], law.weights)
    lower, upper = (end[()] for end in np.broadcast_arrays(*law.support()))
    try:
        apart = None if np.any(np.isnan(lower)) else _taken_apart(law, 0.0, 1.0)
    except AttributeError:  # a release of SciPy with other insides
        apart = None
    curves = (law.ccdf, law.cdf, law.pdf)
    return apart or Offered(lower, upper, *curves, logsf=law.logccdf, logpdf=law.logpdf)


def _taken_apart(law: Any, loc: Any, scale: Any) -> Offered | None:
    """The law of loc + scale·law in classic terms, if it has any.

    SciPy's own truncations integrate at each call, and most of its new objects do not pickle.
    """
    kind = type(law).__name__
    if kind == "ShiftedScaledDistribution" and np.all(law.scale > 0):
        return _taken_apart(law._dist, loc + scale * law.loc, scale * law.scale)
    if kind == "TruncatedDistribution":
        whole = _taken_apart(law._dist, loc, scale)
        return whole and truncated(whole, *(_placed(end, loc, scale) for end in law.support()))
    if kind in ("Normal", "StandardNormal"):
        return standard("norm", loc=loc + scale * law.mu, scale=scale * law.sigma)
    if kind == "Uniform":
        return standard("uniform", loc=loc + scale * law.a, scale=scale * (law.b - law.a))
    if kind == "MonotonicTransformedDistribution":
        if law._g is np.exp and "Normal" in ancestry(law._dist):
            return standard("lognorm", law._dist.sigma, loc=loc, scale=scale * np.exp(law._dist.mu))
        return None
    family = getattr(law._pdf_formula, "__self__", None)
    if "rv_continuous" in ancestry(family):
        names = (family.shapes or "").replace(",", " ").split()  # type: ignore[union-attr]
        return _classic(family, [getattr(law, name) for name in names], loc, scale)
    return None


def _placed(end: Any, loc: Any, scale: Any) -> Any:
    """A truncation at 0, given in standard units, can come back a rounding below it."""
    age = loc + scale * end
    return np.where(np.abs(age) < 1e-15 * np.abs(loc), 0.0, age)[()]


def _classic(family: Any, shapes: Any, loc: Any, scale: Any) -> Offered:
    *shapes, loc, scale = (
        as_array("a parameter of the lifetime", v) for v in (*shapes, loc, scale)
    )
    kind = type(family).__name__
    if kind == "fisk_gen":
        return log_logistic(shapes[0], scale, loc)

    def bound(method: str) -> Any:
        return partial(_call, family, method, shapes, loc, scale)

    def is_own(*hooks: str) -> bool:
        """SciPy's generic fallbacks are slow, and accurate only near the middle."""
        generic = scipy.stats.rv_continuous
        return any(getattr(type(family), hook) is not getattr(generic, hook) for hook in hooks)

    def quantile(method: str) -> Any:
        if kind.removesuffix("_gen") in _INVERTIBLE:
            return bound(method)
        return partial(_in_the_middle, bound(method)) if is_own("_ppf") else None

    with np.errstate(all="ignore"):
        lower, upper, *_ = (v[()] for v in np.broadcast_arrays(*bound("support")(), *shapes))
    if kind == "truncnorm_gen" and np.all((lower < upper) & (shapes[0] < 9) & (shapes[1] > -9)):
        ends = (_placed(end, loc, scale) for end in shapes)
        return truncated(standard("norm", loc=loc, scale=scale), *ends)
    sf, cdf = bound("sf"), bound("cdf")
    is_single = not np.ndim(lower) and 0 <= lower < upper
    if is_single and not is_own("_sf") and is_own("_pdf") and kind != "uniform_gen":
        by_density = ByDensity(bound("pdf"), lower, upper)
        if not is_own("_cdf") and by_density.is_whole:
            sf, cdf = by_density.sf, by_density.cdf
        else:
            sf = partial(_with_tail, sf, by_density)
    closed, hazard, logsf = None, None, bound("logsf")
    if kind in ("weibull_min_gen", "expon_gen"):
        closed = Family("weibull", shapes[0] if shapes else 1.0, scale)
        hazard = partial(_weibull_hazard, closed, loc)
    elif kind in ("gamma_gen", "erlang_gen"):
        closed = Family("gamma", shapes[0], scale)
        hazard = partial(_gamma_hazard, closed, loc)
        logsf = partial(_log_survival, bound("logpdf"), hazard)
    return Offered(
        lower,
        upper,
        sf,
        cdf,
        pdf=bound("pdf"),
        ppf=quantile("ppf"),
        isf=quantile("isf"),
        mean=bound("mean") if is_own("_stats", "_munp") else None,
        logsf=logsf,
        logpdf=bound("logpdf"),
        hazard=hazard,
        family=None if np.any(loc) else closed,
    )


def _in_the_middle(quantile: Curve, p: Array) -> Array:
    """Further out, some of SciPy's quantiles warn and are wrong. NaN leaves them to be solved."""
    is_middle = np.minimum(p, 1 - p) > 1e-4
    return np.where(is_middle, quantile(np.where(is_middle, p, 0.5)), np.nan)


def _weibull_hazard(law: Family, loc: Any, age: Array) -> Array:
    return law.shape / law.scale * ((age - loc) / law.scale) ** (law.shape - 1)


def _gamma_hazard(law: Family, loc: Any, age: Array) -> Array:
    """Far out, where both density and survival underflow, by Legendre's continued fraction."""
    x, shape = np.broadcast_arrays((age - loc) / law.scale, law.shape)
    alive = scipy.special.gammaincc(shape, x)
    rate = np.array(scipy.stats.gamma.pdf(x, shape) / alive)
    is_far = alive < 1e-30
    if is_far.any():
        x, shape, rest = x[is_far], shape[is_far], 0.0
        for j in range(30, 0, -1):
            rest = j * (j - shape) / (x + 2 * j + 1 - shape - rest)
        rate[is_far] = 1 + (1 - shape - rest) / x
    return rate / law.scale


def _log_survival(logpdf: Curve, hazard: Curve, age: Array) -> Array:
    return logpdf(age) - np.log(hazard(age))


def _with_tail(sf: Curve, by_density: ByDensity, age: Array) -> Array:
    """Where SciPy has only 1 − cdf, and that has lost digits, integrate the density."""
    alive = np.array(sf(age))
    is_small = (alive < 1e-3) & (age < by_density.upper)
    if is_small.any() and by_density.is_whole:
        alive[is_small] = by_density.sf(age[is_small])
    return alive


def _call(family: Any, method: str, shapes: Any, loc: Any, scale: Any, *ages: Any) -> Any:
    return getattr(family, method)(*ages, *shapes, loc=loc, scale=scale)
