"""Laws made from a hazard, from a density, or from other laws, with both tails kept."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from typing import Any

import numpy as np

from ..calculus.panels import Curve, Primitive, lobatto, primitive
from ..inputs.errors import ConvergenceError
from ..inputs.reading import Array
from .curves import Curves, Offered

_OFFSETS = 2.0 ** np.arange(-996, 996.1, 0.25)


@dataclass(frozen=True)
class ByHazard:
    cumulative: Curve
    rate: Curve

    def logsf(self, age: Array) -> Array:
        return -self.cumulative(age)

    def logpdf(self, age: Array) -> Array:
        return np.log(self.rate(age)) + self.logsf(age)

    def sf(self, age: Array) -> Array:
        return np.exp(self.logsf(age))

    def cdf(self, age: Array) -> Array:
        return -np.expm1(self.logsf(age))

    def pdf(self, age: Array) -> Array:
        return self.rate(age) * self.sf(age)

    def between(self, lower: Any, upper: Any) -> Offered:
        curves = (self.sf, self.cdf, self.pdf)
        return Offered(lower, upper, *curves, logsf=self.logsf, logpdf=self.logpdf)


@dataclass(frozen=True)
class ByDensity:
    """Integrates from each end of the support, where 1 − cdf or 1 − sf would cancel."""

    pdf: Curve
    lower: Any
    upper: Any

    @property
    def mass(self) -> float:
        return float(self._failed.at_edges[-1])

    @cached_property
    def is_whole(self) -> bool:
        """False where a pole or rounding hides some of the mass from the quadrature."""
        try:
            return abs(self.mass - 1) < 1e-12
        except ConvergenceError:
            return False

    def cdf(self, age: Array) -> Array:
        return self._failed(age)

    def sf(self, age: Array) -> Array:
        return self._failed.beyond(age)

    @cached_property
    def _failed(self) -> Primitive:
        ages = np.r_[self.lower, self.lower + _OFFSETS, self.upper - _OFFSETS, self.upper]
        ages = ages[(self.lower <= ages) & (ages <= self.upper) & (ages < np.inf)]
        with np.errstate(all="ignore"):
            return primitive(partial(_finite, self.pdf), np.unique(ages), tails=True)


def mixture(laws: Sequence[Offered], weights: Sequence[float]) -> Offered:
    parts = [Curves(law) for law, weight in zip(laws, weights, strict=True) if weight > 0]
    shares = [float(weight) for weight in weights if weight > 0]
    sf, cdf, pdf = (
        partial(_total, [getattr(part, name) for part in parts], shares)
        for name in ("sf", "cdf", "pdf")
    )
    lower = reduce(np.minimum, [part.own.lower for part in parts])
    upper = reduce(np.maximum, [part.own.upper for part in parts])
    logsf, logpdf = (partial(_log_total, parts, shares, is_density) for is_density in (False, True))
    mean = partial(_total, [part.mean for part in parts], shares)
    return Offered(lower, upper, sf, cdf, pdf, mean=mean, logsf=logsf, logpdf=logpdf)


def first_of(laws: Sequence[Offered]) -> Offered:
    """Competing risks, whose hazards add."""
    parts, ones = [Curves(law) for law in laws], [1.0] * len(laws)
    return ByHazard(
        partial(_total, [part.cumulative_hazard for part in parts], ones),
        partial(_total, [part.hazard for part in parts], ones),
    ).between(min(law.lower for law in laws), min(law.upper for law in laws))


def truncated(law: Offered, lower: Any, upper: Any) -> Offered:
    lower, upper = np.broadcast_arrays(np.maximum(lower, law.lower), np.minimum(upper, law.upper))
    part = _Truncated(Curves(law), lower[()], upper[()])
    logsf, logpdf = (
        partial(part.logarithm, own) if own and np.all(upper == np.inf) else None
        for own in (law.logsf, law.logpdf)
    )
    return Offered(part.lower, part.upper, part.sf, part.cdf, part.pdf, logsf=logsf, logpdf=logpdf)


@dataclass(frozen=True)
class _Truncated:
    whole: Curves
    lower: Any
    upper: Any

    def sf(self, age: Array) -> Array:
        return self._between(age, self.upper) / self._mass

    def cdf(self, age: Array) -> Array:
        return self._between(self.lower, age) / self._mass

    def pdf(self, age: Array) -> Array:
        return self.whole.pdf(age) / self._mass

    def logarithm(self, of_whole: Curve, age: Array) -> Array:
        return of_whole(age) - np.log(self._mass)

    @cached_property
    def _mass(self) -> Array:
        return self._between(self.lower, self.upper)

    def _between(self, low: Any, high: Any) -> Array:
        """A difference of the smaller tails; where even that cancels, the density's integral."""
        alive, failed = self.whole.sf(low), self.whole.cdf(high)
        mass = np.where(alive < failed, alive - self.whole.sf(high), failed - self.whole.cdf(low))
        cancels = (mass < 1e-3 * np.minimum(alive, failed)) & (low < high)
        if not cancels.any():
            return mass
        direct = lobatto(self.whole.pdf, *np.broadcast_arrays(low, np.where(cancels, high, low)))
        agrees = np.abs(direct - mass) < 1e-14 * np.minimum(alive, failed)
        return np.where(cancels & agrees, direct, mass)


def _finite(function: Curve, age: Array) -> Array:
    return np.nan_to_num(function(age), nan=0.0, posinf=0.0, neginf=0.0)


def _total(curves: Sequence[Any], weights: Sequence[float], *age: Array) -> Any:
    return sum(weight * curve(*age) for curve, weight in zip(curves, weights, strict=True))


def _log_total(
    parts: Sequence[Curves], weights: Sequence[float], is_density: bool, age: Array
) -> Array:
    terms = []
    for part, weight in zip(parts, weights, strict=True):
        spent = part.cumulative_hazard(age)
        term = np.log(weight * (part.hazard(age) if is_density else 1)) - spent
        terms.append(np.where(spent < np.inf, term, -np.inf))
    return reduce(np.logaddexp, terms)
