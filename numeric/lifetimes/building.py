"""Distributions made from a hazard or from other distributions, with both tails kept."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from typing import Any

import numpy as np
import scipy

from ..calculus.panels import AgeFunction, lobatto
from ..inputs.reading import Array
from .curves import Curves, Members, Offered, picked

_ROUNDED = 1e-13
"""Below this probability, a cdf that is rounded to 1e-16 no longer shows its form."""


@dataclass(frozen=True)
class ByHazard:
    cumulative: AgeFunction
    rate: AgeFunction

    def logsf(self, age: Array) -> Array:
        return -self.cumulative(age)

    def sf(self, age: Array) -> Array:
        return np.exp(self.logsf(age))

    def cdf(self, age: Array) -> Array:
        return -np.expm1(self.logsf(age))

    def pdf(self, age: Array) -> Array:
        return self.rate(age) * self.sf(age)

    def between(self, lower: Any, upper: Any) -> Offered:
        curves = (self.sf, self.cdf, self.pdf)
        return Offered(lower, upper, *curves, logsf=self.logsf, hazard=self.rate)


def remakeable(make: Callable[..., Offered], *parameters: Array | float) -> Offered:
    """``make(*parameters)``, whose members are made from their own entries of the parameters."""
    arrays = [np.asarray(value, float) for value in parameters]
    return replace(make(*arrays), take=partial(_remade, make, arrays))


def _remade(make: Callable[..., Offered], parameters: list[Array], members: Members) -> Offered:
    shape = np.broadcast_shapes(*map(np.shape, parameters))
    return remakeable(make, *(picked(value, shape, members) for value in parameters))


def mixture(distributions: Sequence[Offered], weights: Sequence[float]) -> Offered:
    parts = [
        Curves(distribution)
        for distribution, weight in zip(distributions, weights, strict=True)
        if weight > 0
    ]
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


def first_of(distributions: Sequence[Offered]) -> Offered:
    """Competing risks, whose hazards add."""
    parts, ones = (
        [Curves(distribution) for distribution in distributions],
        [1.0] * len(distributions),
    )
    return ByHazard(
        partial(_total, [part.cumulative_hazard for part in parts], ones),
        partial(_total, [part.hazard for part in parts], ones),
    ).between(
        min(distribution.lower for distribution in distributions),
        min(distribution.upper for distribution in distributions),
    )


def truncated(distribution: Offered, lower: Any, upper: Any) -> Offered:
    lower, upper = np.broadcast_arrays(
        np.maximum(lower, distribution.lower), np.minimum(upper, distribution.upper)
    )
    part = _Truncated(Curves(distribution), lower[()], upper[()])
    logsf, logpdf = (
        partial(part.logarithm, own) if own and np.all(upper == np.inf) else None
        for own in (distribution.logsf, distribution.logpdf)
    )
    curves = (part.sf, part.cdf, part.pdf)
    take = partial(_truncated_members, distribution, lower, upper)
    is_splittable = distribution.take or not np.ndim(distribution.lower)
    whole = Offered(part.lower, part.upper, *curves, logsf=logsf, logpdf=logpdf)
    return replace(whole, take=take) if is_splittable else whole


def _truncated_members(
    distribution: Offered, lower: Array, upper: Array, members: Members
) -> Offered:
    if distribution.take and (shape := np.shape(distribution.lower)):
        distribution = distribution.take(
            picked(np.arange(np.prod(shape)).reshape(shape), lower.shape, members)
        )
    return truncated(distribution, *(picked(end, lower.shape, members) for end in (lower, upper)))


def without_shares(distribution: Offered, cured: float, dead: float) -> Offered:
    """The units that work at first and fail in the end."""
    sf, cdf, pdf = (
        partial(_rest, curve, share, 1 - cured - dead)
        for curve, share in (
            (distribution.sf, cured),
            (distribution.cdf, dead),
            (distribution.pdf, 0.0),
        )
    )
    return Offered(distribution.lower, distribution.upper, sf, cdf, pdf)


def _rest(curve: AgeFunction, share: float, whole: float, age: Array) -> Array:
    return (curve(age) - share) / whole


def continued(distribution: Offered, first: float, last: float, doubt: float) -> Offered:
    """One distribution as it is between two ages, and beyond them in the form that it has there.

    Quadrature and sampling need a smooth distribution at every age. No optimum is sought past
    ``last``.
    """
    whole = Curves(distribution)
    with np.errstate(all="ignore"):
        ends = _PowerEnds.of(whole, first, last)
    beyond = ByHazard(ends.cumulative, ends.rate)
    pairs: dict[str, Any] = {
        "sf": (whole.sf, beyond.sf),
        "cdf": (whole.cdf, beyond.cdf),
        "pdf": (whole.pdf, beyond.pdf),
        "hazard": (whole.hazard, beyond.rate),
        "logsf": (ByHazard(whole.cumulative_hazard, whole.hazard).logsf, beyond.logsf),
    }
    curves: Any = {name: partial(_joined, first, last, *pair) for name, pair in pairs.items()}
    onset = _onset(whole, beyond, first, doubt)
    return replace(distribution, **curves, onset=onset, reach=last, doubt=doubt)


@np.errstate(all="ignore")
def _onset(whole: Curves, beyond: ByHazard, first: float, doubt: float) -> float:
    """The age down to which the rounded cdf confirms the power that continues it."""
    distribution = whole.own
    if first <= distribution.lower or not (failed := whole.cdf(first)) > 0:
        return 0.0
    power = whole.hazard(first) * distribution.stretch(first) / whole.cumulative_hazard(first)
    steps = np.linspace(0, max(np.log(failed / _ROUNDED), 0), 40)[1:]
    ages = np.minimum(distribution.age(distribution.offset(first) * np.exp(-steps / power)), first)
    given = whole.cdf(ages)
    agrees = np.abs(beyond.cdf(ages) - given) <= doubt * given + 4e-16
    return float(ages[np.logical_and.accumulate(agrees)].min(initial=first))


@dataclass(frozen=True)
class _PowerEnds:
    """At each end the cumulative hazard is a constant plus a power of the offset, or its log."""

    distribution: Offered
    ages: Array
    spent: Array
    growth: Array
    """The slope of ``spent`` against the logarithm of the offset."""
    power: Array

    @classmethod
    def of(cls, whole: Curves, first: float, last: float) -> "_PowerEnds":
        distribution, ages = whole.own, np.array([first, last])
        spent, growth = (
            whole.cumulative_hazard(ages),
            whole.hazard(ages) * distribution.stretch(ages),
        )
        step = np.fmin(spent[1] / growth[1] / 4, 1)
        earlier = distribution.age(distribution.offset(last) * np.exp(-step))
        bend = np.log(growth[1] / (whole.hazard(earlier) * distribution.stretch(earlier))) / step
        if not bend > 1e-3:  # a power tail, whose exponent a chord gives with less rounding
            bend, growth[1] = 0, (spent[1] - whole.cumulative_hazard(earlier)) / step
        return cls(distribution, ages, spent, growth, np.r_[growth[0] / spent[0], bend])

    def cumulative(self, age: Array) -> Array:
        end, way = self._way(age)
        rise = self.power[end] * way
        late = self.spent[1] + self.growth[1] * way * scipy.special.exprel(rise)
        return np.where(end, late, np.nan_to_num(self.spent[0] * np.exp(rise)))

    def rate(self, age: Array) -> Array:
        end, way = self._way(age)
        rate = self.growth[end] * np.exp(self.power[end] * way) / self.distribution.stretch(age)
        return np.where(self.growth[end] > 0, rate, 0.0)

    def _way(self, age: Array) -> tuple[Any, Array]:
        end = (age > self.ages[1]).astype(int)
        return end, np.log(self.distribution.offset(age)) - np.log(
            self.distribution.offset(self.ages)
        )[end]


def _joined(
    first: float, last: float, within: AgeFunction, beyond: AgeFunction, age: Array
) -> Array:
    value, is_out = within(np.clip(age, first, last)), (age < first) | (age > last)
    if is_out.any():
        value[is_out] = beyond(age[is_out])
    return value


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

    def logarithm(self, of_whole: AgeFunction, age: Array) -> Array:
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
        start, end = np.broadcast_arrays(low, np.where(cancels, high, low))
        direct = lobatto(self.whole.pdf, start, end)
        agrees = np.abs(direct - mass) < 1e-14 * np.minimum(alive, failed)
        return np.where(cancels & agrees, direct, mass)


def _total(curves: Sequence[Any], weights: Sequence[float], *age: Array) -> Any:
    return sum(weight * curve(*age) for curve, weight in zip(curves, weights, strict=True))


def _log_total(
    parts: Sequence[Curves], weights: Sequence[float], is_density: bool, age: Array
) -> Array:
    logarithms = (
        part.logpdf(age) if is_density else -part.cumulative_hazard(age) for part in parts
    )
    terms = (np.log(weight) + own for weight, own in zip(weights, logarithms, strict=True))
    return reduce(np.logaddexp, terms)
