"""Reading SciPy's distributions, to which the other libraries' standard families are mapped."""

import time
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import scipy

from ..calculus.panels import AgeFunction
from ..inputs.floating import filtered
from ..inputs.reading import Array, as_array, labels_of
from .building import mixture, truncated
from .curves import Members, NoDensity, Offered, Unusable, picked
from .families import closed_form
from .tables import from_density
from .vetting import vetted

PARAMETER = "a parameter of the lifetime"
DISCRETE = "is discrete, and this solver needs a density"
NON_PARAMETRIC = "is a non-parametric estimate, which has no density: fit a parametric model"
_TRUSTED = {"chi", "rayleigh", "uniform"}
"""Families whose functions and quantiles SciPy gets right to the end of both tails."""
_SLOWEST = 1e-3
"""Seconds for a density at one age."""


def ancestry(distribution: Any) -> set[str]:
    return {kind.__name__ for kind in type(distribution).__mro__}


def standard(family: str, *shapes: Any, scale: Any = 1.0, loc: Any = 0.0) -> Offered:
    """The distribution of ``scipy.stats`` that has this name."""
    return _classic(getattr(scipy.stats, family), shapes, loc, scale)


def from_scipy(distribution: Any) -> Offered | None:
    """None if ``distribution`` has the methods of neither generation."""
    family = getattr(distribution, "dist", distribution)
    kinds = ancestry(family)
    if kinds & {"rv_discrete", "DiscreteDistribution"}:
        raise NoDensity(DISCRETE)
    if kinds & {"ECDFResult", "EmpiricalDistributionFunction"}:
        raise NoDensity(NON_PARAMETRIC)
    if "rv_continuous" in kinds:
        if distribution is family and family.numargs:
            raise Unusable(f"is a family: call it with its parameters ({family.shapes}, scale)")
        given = family._parse_args(
            *getattr(distribution, "args", ()), **getattr(distribution, "kwds", {})
        )
        return _classic(family, *given)
    if hasattr(distribution, "ccdf"):
        return _modern(distribution)
    if all(
        hasattr(distribution, name)
        for name in ("support", "sf", "cdf", "pdf", "ppf", "isf", "mean")
    ):
        lower, upper = distribution.support()
        return Offered(
            lower,
            upper,
            distribution.sf,
            distribution.cdf,
            distribution.pdf,
            distribution.ppf,
            distribution.isf,
            distribution.mean,
        )
    return None


def _modern(distribution: Any) -> Offered:
    _require_plain_parameters(distribution)
    if type(distribution).__name__ == "Mixture":
        return mixture([_modern(part) for part in distribution.components], distribution.weights)
    lower, upper = (end[()] for end in np.broadcast_arrays(*distribution.support()))
    try:
        apart = None if np.any(np.isnan(lower)) else _taken_apart(distribution, 0.0, 1.0)
    except AttributeError:  # a release of SciPy with other insides
        apart = None
    if (
        not apart
        and not np.ndim(lower)
        and 0 <= lower < upper
        and _integrates_its_tail(distribution)
    ):
        with suppress(Unusable):
            return from_density(distribution.pdf, lower, upper, [distribution.median()])
    curves = (distribution.ccdf, distribution.cdf, distribution.pdf)
    return apart or Offered(
        lower, upper, *curves, logsf=distribution.logccdf, logpdf=distribution.logpdf
    )


def _require_plain_parameters(distribution: object) -> None:
    for value in getattr(distribution, "_original_parameters", {}).values():
        if as_array(PARAMETER, value).ndim and any(labels_of(value)):
            raise Unusable(
                "has labelled parameters, which SciPy's new distributions read by position: "
                "use a classic distribution, or pass plain arrays"
            )
    if hasattr(distribution, "_dist"):
        _require_plain_parameters(distribution._dist)


def _integrates_its_tail(distribution: Any) -> bool:
    """SciPy does so anew at every age."""
    if hasattr(distribution, "_dist"):
        return _integrates_its_tail(distribution._dist)
    return hasattr(distribution, "_overrides") and not distribution._overrides("_ccdf_formula")


def _taken_apart(distribution: Any, loc: Any, scale: Any) -> Offered | None:
    """The distribution of loc + scale·distribution in classic terms, if it has any.

    SciPy's own truncations integrate at each call, and most of its new objects do not pickle.
    """
    kind = type(distribution).__name__
    if kind == "ShiftedScaledDistribution" and np.all(distribution.scale > 0):
        return _taken_apart(
            distribution._dist, loc + scale * distribution.loc, scale * distribution.scale
        )
    if kind == "TruncatedDistribution":
        whole = _taken_apart(distribution._dist, loc, scale)
        return whole and truncated(
            whole, *(_placed(end, loc, scale) for end in distribution.support())
        )
    if kind in ("Normal", "StandardNormal"):
        return standard("norm", loc=loc + scale * distribution.mu, scale=scale * distribution.sigma)
    if kind == "Uniform":
        return standard(
            "uniform",
            loc=loc + scale * distribution.a,
            scale=scale * (distribution.b - distribution.a),
        )
    if kind == "MonotonicTransformedDistribution":
        if distribution._g is np.exp and "Normal" in ancestry(distribution._dist):
            return standard(
                "lognorm",
                distribution._dist.sigma,
                loc=loc,
                scale=scale * np.exp(distribution._dist.mu),
            )
        return None
    family = getattr(distribution._pdf_formula, "__self__", None)
    if "rv_continuous" in ancestry(family):
        names = (family.shapes or "").replace(",", " ").split()  # type: ignore[union-attr]
        return _classic(family, [getattr(distribution, name) for name in names], loc, scale)
    return None


def _placed(end: Any, loc: Any, scale: Any) -> Any:
    """A truncation at 0, given in standard units, can come back a rounding below it."""
    age = loc + scale * end
    return np.where(np.abs(age) < 1e-15 * np.abs(loc), 0.0, age)[()]


def _classic(family: Any, shapes: Any, loc: Any, scale: Any) -> Offered:
    *shapes, loc, scale = (as_array(PARAMETER, v) for v in (*shapes, loc, scale))
    is_scipys = type(family).__module__.startswith("scipy.")
    kind = type(family).__name__.removesuffix("_gen") if is_scipys else ""
    if closed := closed_form(kind, shapes, loc, scale):
        return closed.offered()
    with np.errstate(all="ignore"):
        ends = family.support(*shapes, loc=loc, scale=scale)
    lower, upper, *_ = (v[()] for v in np.broadcast_arrays(*ends, *shapes))
    if kind == "truncnorm" and np.all((lower < upper) & (shapes[0] < 9) & (shapes[1] > -9)):
        ends = (_placed(end, loc, scale) for end in shapes)
        return truncated(standard("norm", loc=loc, scale=scale), *ends)
    own = _Hooks(family, shapes, loc, scale)
    logsf = partial(own.at, "logsf") if own.has("logsf") else None
    curves = (partial(own.at, "sf"), partial(own.at, "cdf"), own.pdf)
    take = partial(_members, own, np.shape(lower))
    distribution = Offered(lower, upper, *curves, logsf=logsf, logpdf=own.logpdf, take=take)
    ppf, isf = (partial(own.quantile, name) for name in ("ppf", "isf"))
    if kind in _TRUSTED:
        mean = partial(family.mean, *shapes, loc=loc, scale=scale)
        logsf = partial(own.at, "logsf")
        return replace(distribution, ppf=ppf, isf=isf, mean=mean, logsf=logsf, reach=np.inf)
    if own.has("sf") and own.has("cdf"):
        distribution = replace(distribution, sf=own.survival)
    if own.has("ppf"):
        distribution = replace(
            distribution, ppf=partial(_in_the_middle, ppf), isf=partial(_in_the_middle, isf)
        )
    return _completed(own, distribution)


def _members(own: "_Hooks", shape: tuple[int, ...], members: Members) -> Offered:
    *shapes, loc, scale = (picked(v, shape, members) for v in (*own.shapes, own.loc, own.scale))
    return _classic(own.family, shapes, loc, scale)


def _completed(own: "_Hooks", distribution: Offered) -> Offered:
    """SciPy's stand-ins for missing functions are slow, and accurate only near the middle."""
    has_density, has_cdf = own.has("pdf") or own.has("logpdf"), own.has("cdf") or own.has("sf")
    if not (has_density or has_cdf):
        raise Unusable("defines neither _pdf nor _cdf")
    if np.ndim(distribution.lower):
        return distribution if has_density and has_cdf else replace(distribution, reach=0.0)
    if not 0 <= distribution.lower < distribution.upper:
        return distribution
    if not has_density:
        return vetted(replace(distribution, pdf=own.slope_of_cdf, logpdf=None), has_density=False)
    unit = own.scale if distribution.upper == np.inf else 1
    _require_speed(distribution.pdf, distribution.age(unit * np.geomspace(0.2, 5, 8)))
    if has_cdf:
        return distribution
    table = from_density(
        distribution.pdf, distribution.lower, distribution.upper, [distribution.lower + own.scale]
    )
    return replace(table, logpdf=distribution.logpdf)


def _require_speed(pdf: AgeFunction, ages: Array) -> None:
    for _ in range(3):  # a first call may load a library
        start = time.thread_time()
        with np.errstate(all="ignore"):
            pdf(ages)
        if (seconds := (time.thread_time() - start) / ages.size) < _SLOWEST:
            return
    raise Unusable(
        f"has a density that takes {1000 * seconds:.0f} ms at each age, and the solvers need it at "
        "tens of thousands: interpolate it first"
    )


@dataclass(frozen=True)
class _Hooks:
    """The methods that a family defines, without the checks that make SciPy's public ones slow."""

    family: Any
    shapes: list[Array]
    loc: Array
    scale: Array

    def has(self, name: str) -> bool:
        return self._overrides(name) or self._overrides(f"_{name}")

    def at(self, name: str, age: Array) -> Array:
        z = (age - self.loc) / self.scale
        other = {"sf": "cdf", "cdf": "sf"}.get(name)
        if other and self.has(other) and not self.has(name):
            return 1 - self._call(other, z)
        return self._call(name, z)

    def survival(self, age: Array) -> Array:
        """A family's own may be meant for the tail alone. That of exponweib is 2% off near 0."""
        alive = self.at("sf", age)
        is_early = alive > 0.5
        return np.where(is_early, 1 - self.at("cdf", age), alive) if is_early.any() else alive

    def pdf(self, age: Array) -> Array:
        if self.has("logpdf") and not self.has("pdf"):
            return np.exp(self.logpdf(age))
        return self.at("pdf", age) / self.scale

    def logpdf(self, age: Array) -> Array:
        if self.has("logpdf"):
            return self.at("logpdf", age) - np.log(self.scale)
        return np.log(self.pdf(age))

    def quantile(self, name: str, p: Array) -> Array:
        return self.loc + self.scale * self._call(name, p)

    def slope_of_cdf(self, age: Array) -> Array:
        """By an imaginary step, which subtracts nothing. Right only if the cdf is analytic."""
        z = (age - self.loc) / self.scale
        name, sign = ("sf", -1) if self.has("sf") else ("cdf", 1)
        try:
            rise = self._call(name, z * (1 + 1e-12j), is_complex=True).imag
        except Exception:  # whatever a function that takes only real numbers may raise
            return np.full(np.shape(age), np.nan)
        return sign * rise / z * 1e12 / self.scale

    def _overrides(self, name: str) -> bool:
        generic = getattr(scipy.stats.rv_continuous, name)
        return getattr(getattr(self.family, name), "__func__", None) is not generic

    def _call(self, name: str, z: Any, is_complex: bool = False) -> Any:
        hook = getattr(self.family, name if self._overrides(name) else f"_{name}")
        shape = np.broadcast(z, *self.shapes).shape
        flat = [np.full(shape, v).ravel() for v in (z, *self.shapes)]
        casts = filtered("error", np.exceptions.ComplexWarning) if is_complex else nullcontext()
        with np.errstate(all="ignore"), filtered("ignore", RuntimeWarning, UserWarning), casts:
            try:
                values = hook(*flat)
            except (TypeError, ValueError, ArithmeticError):
                if is_complex:
                    raise
                values = np.vectorize(partial(_at_one, hook), otypes=[float])(*flat)
        return np.full(flat[0].size, values).reshape(shape)


def _at_one(hook: Any, *point: float) -> float:
    """For a method written with ``math`` or ``if``. Far out it may overflow or leave its domain."""
    try:
        return np.asarray(hook(*map(np.float64, point))).item()
    except (ValueError, ArithmeticError):
        return np.nan


def _in_the_middle(quantile: AgeFunction, p: Array) -> Array:
    """Further out, some of SciPy's quantiles warn and are wrong. NaN leaves them to be solved."""
    is_middle = np.minimum(p, 1 - p) > 1e-4
    return np.where(is_middle, quantile(np.where(is_middle, p, 0.5)), np.nan)
