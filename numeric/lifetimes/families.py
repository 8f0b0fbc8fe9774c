"""The standard families in closed form, accurate in both tails and cheap to evaluate."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
import scipy

from ..inputs.reading import Array
from .curves import Family, Limit, Members, Offered, picked

_ROOT_2PI = np.sqrt(2 * np.pi)
_DEEPEST = 600.0
"""The cumulative hazard up to which a quantile is found from the survival probability."""


@dataclass(frozen=True, eq=False)
class Standard:
    """The distribution of loc + scale·Z. Its functions take any age.

    A subclass gives the cumulative hazard of Z, its slope and its inverse.
    """

    shape: Array
    scale: Array
    loc: Array
    factor: Array | None = None
    """Multiplies the failure rate, as in a proportional hazards model."""

    def offered(self) -> Offered:
        is_valid = np.isfinite(self.loc)
        for value in (self.shape, self.scale, self._factor):
            is_valid = is_valid & (value > 0) & (value < np.inf)
        return self._offered(np.where(is_valid, self.loc, np.nan)[()])

    def with_hazard_times(self, factor: Array) -> Self:
        return replace(self, factor=factor * self._factor)

    def cumulative_hazard(self, age: Array) -> Array:
        return self._multiplied(self._cumulative(self._standardised(age)))

    def sf(self, age: Array) -> Array:
        return np.exp(-self.cumulative_hazard(age))

    def cdf(self, age: Array) -> Array:
        return -np.expm1(-self.cumulative_hazard(age))

    def logsf(self, age: Array) -> Array:
        return -self.cumulative_hazard(age)

    def hazard(self, age: Array) -> Array:
        rate = self._multiplied(self._rate(self._standardised(age))) / self.scale
        return self._with_ends(rate, age, late=np.inf)

    def pdf(self, age: Array) -> Array:
        return self._with_ends(self._density(self._standardised(age)) / self.scale, age, late=0.0)

    def ppf(self, p: Array) -> Array:
        return self.loc + self.scale * self._inverse(-np.log1p(-p) / self._factor)

    def isf(self, p: Array) -> Array:
        return self.loc + self.scale * self._inverse(np.abs(np.log(p)) / self._factor)

    def mean(self) -> Array:
        return self.loc + self.scale * self._mean()

    def final_hazard(self) -> Limit:
        return self._factor * self._final_rate() / self.scale, np.zeros(())

    def _cumulative(self, z: Array) -> Array:
        raise NotImplementedError

    def _rate(self, z: Array) -> Array:
        raise NotImplementedError

    def _inverse(self, level: Array) -> Array:
        raise NotImplementedError

    def _final_rate(self) -> Array | float:
        raise NotImplementedError

    def _mean(self) -> Array | float:
        """The mean of Z, allowing for ``factor``. If it is NaN, quadrature is used."""
        return np.nan

    def _density(self, z: Array) -> Array:
        """The density of Z, allowing for ``factor``."""
        return self._multiplied(self._rate(z)) * np.exp(-self._multiplied(self._cumulative(z)))

    def _family(self) -> Family | None:
        return None

    @property
    def _factor(self) -> Array | float:
        return 1.0 if self.factor is None else self.factor

    @cached_property
    def _is_shifted(self) -> bool:
        return bool(np.count_nonzero(self.loc))

    def _multiplied(self, value: Array) -> Array:
        return value if self.factor is None else self.factor * value

    def _standardised(self, age: Array) -> Array:
        offset = age - self.loc if self._is_shifted or self.loc.ndim else age
        return np.maximum(offset, 0.0) / self.scale

    def _with_ends(self, value: Array, age: Array, late: float) -> Array:
        """0 before the support, and ``late`` at an infinite age or where a formula overflows."""
        is_early = age < self.loc
        if not (np.count_nonzero(is_early) or np.isnan(value.sum() + 0 * age.sum())):
            return value
        is_lost = np.isnan(value) | (age == np.inf)
        value = np.where(is_lost, np.where(age > self.loc, late, 0.0), value)
        return np.where(np.isnan(age), age, np.where(is_early, 0.0, value))

    def _offered(self, lower: Array) -> Offered:
        curves = (self.sf, self.cdf, self.pdf, self.ppf, self.isf, self.mean)
        return Offered(
            lower,
            np.full(lower.shape, np.inf)[()],
            *curves,
            logsf=self.logsf,
            hazard=self.hazard,
            family=None if self._is_shifted or self.factor is not None else self._family(),
            reach=np.inf,
            take=partial(self._members, lower),
            final_hazard=self.final_hazard,
            is_total=True,
        )

    def _members(self, lower: Array, members: Members) -> Offered:
        pick = partial(picked, shape=lower.shape, members=members)
        factor = None if self.factor is None else pick(self.factor)
        own = type(self)(pick(self.shape), pick(self.scale), pick(self.loc), factor)
        return own._offered(pick(lower))


class Weibull(Standard):
    def with_hazard_times(self, factor: Array) -> Self:
        return replace(self, scale=self.scale * factor ** (-1 / self.shape))

    def _cumulative(self, z: Array) -> Array:
        return z**self.shape

    def _rate(self, z: Array) -> Array:
        return self.shape * z ** (self.shape - 1)

    def _density(self, z: Array) -> Array:
        power = z ** (self.shape - 1)
        return self.shape * power * np.exp(-np.fmax(power * z, 0.0))

    def _inverse(self, level: Array) -> Array:
        return level ** (1 / self.shape)

    def _final_rate(self) -> Array:
        return np.select([self.shape < 1, self.shape == 1], [0.0, 1.0], np.inf)

    def _mean(self) -> Array:
        return scipy.special.gamma(1 + 1 / self.shape)

    def _family(self) -> Family:
        return Family("weibull", self.shape, self.scale)


class Gompertz(Standard):
    def with_hazard_times(self, factor: Array) -> Self:
        return replace(self, shape=self.shape * factor)

    def _cumulative(self, z: Array) -> Array:
        return self.shape * np.expm1(z)

    def _rate(self, z: Array) -> Array:
        return self.shape * np.exp(z)

    def _inverse(self, level: Array) -> Array:
        return np.log1p(level / self.shape)

    def _final_rate(self) -> float:
        return np.inf

    def _mean(self) -> Array:
        mean = np.exp(self.shape) * scipy.special.exp1(self.shape)
        return np.where(self.shape < _DEEPEST, mean, np.nan)


class LogLogistic(Standard):
    """With a factor, it is Burr's type XII."""

    def _cumulative(self, z: Array) -> Array:
        value = np.log1p(z**self.shape)
        overflows = value == np.inf
        return np.where(overflows, self.shape * np.log(z), value) if overflows.any() else value

    def _rate(self, z: Array) -> Array:
        return self.shape / (z + z ** (1 - self.shape))

    def _inverse(self, level: Array) -> Array:
        return np.exp(level / self.shape) * (-np.expm1(-level)) ** (1 / self.shape)

    def _final_rate(self) -> float:
        return 0.0

    def _mean(self) -> Array:
        excess = self._factor - 1 / self.shape
        mean = self._factor * scipy.special.beta(excess, 1 + 1 / self.shape)
        return np.where(excess > 0, mean, np.inf)


class Lognormal(Standard):
    def sf(self, age: Array) -> Array:
        if self.factor is not None:
            return super().sf(age)
        return scipy.special.ndtr(-self._normal(self._standardised(age)))

    def cdf(self, age: Array) -> Array:
        if self.factor is not None:
            return super().cdf(age)
        return scipy.special.ndtr(self._normal(self._standardised(age)))

    def ppf(self, p: Array) -> Array:
        if self.factor is not None:
            return super().ppf(p)
        return self.loc + self.scale * np.exp(self.shape * scipy.special.ndtri(p))

    def isf(self, p: Array) -> Array:
        if self.factor is not None:
            return super().isf(p)
        return self.loc + self.scale * np.exp(-self.shape * scipy.special.ndtri(p))

    def _inverse(self, level: Array) -> Array:
        return np.exp(-self.shape * scipy.special.ndtri_exp(-level))

    def _normal(self, z: Array) -> Array:
        return np.log(z) / self.shape

    def _cumulative(self, z: Array) -> Array:
        return -scipy.special.log_ndtr(-self._normal(z))

    def _rate(self, z: Array) -> Array:
        mills = scipy.special.erfcx(self._normal(z) / np.sqrt(2))
        return 2 / _ROOT_2PI / (mills * z * self.shape)

    def _density(self, z: Array) -> Array:
        if self.factor is not None:
            return super()._density(z)
        return np.exp(-0.5 * self._normal(z) ** 2) / (_ROOT_2PI * self.shape * z)

    def _final_rate(self) -> float:
        return 0.0

    def _mean(self) -> Array | float:
        return np.exp(self.shape**2 / 2) if self.factor is None else np.nan


class Gamma(Standard):
    def sf(self, age: Array) -> Array:
        if self.factor is not None:
            return super().sf(age)
        return scipy.special.gammaincc(self.shape, self._standardised(age))

    def cdf(self, age: Array) -> Array:
        if self.factor is not None:
            return super().cdf(age)
        return np.minimum(scipy.special.gammainc(self.shape, self._standardised(age)), 1.0)

    def _cumulative(self, z: Array) -> Array:
        """From the smaller of the two tails. The median is near shape − 1/3."""
        z, shape = np.broadcast_arrays(z, self.shape)
        value, is_late = np.zeros(z.shape), ~(z < shape - 1 / 3)
        value[is_late] = -np.log(scipy.special.gammaincc(shape[is_late], z[is_late]))
        is_early = value < 0.1
        value[is_early] = -np.log1p(-scipy.special.gammainc(shape[is_early], z[is_early]))
        if (is_far := (value > 690) & (z < np.inf)).any():
            z, shape = z[is_far], shape[is_far]
            log_density = (shape - 1) * np.log(z) - z - scipy.special.gammaln(shape)
            value[is_far] = np.log(_far_gamma_rate(shape, z)) - log_density
        return value

    def _rate(self, z: Array) -> Array:
        alive = scipy.special.gammaincc(self.shape, z)
        rate = np.asarray(self._plain_density(z) / alive)
        if (is_far := alive < 1e-30).any():
            z, shape = np.broadcast_arrays(z, self.shape)
            rate[is_far] = _far_gamma_rate(shape[is_far], z[is_far])
        return rate

    def _density(self, z: Array) -> Array:
        return self._plain_density(z) if self.factor is None else super()._density(z)

    def _plain_density(self, z: Array) -> Array:
        return np.exp(scipy.special.xlogy(self.shape - 1, z) - z - self._log_gamma)

    @cached_property
    def _log_gamma(self) -> Array:
        return scipy.special.gammaln(self.shape)

    def _inverse(self, level: Array) -> Array:
        level, shape = np.broadcast_arrays(level, self.shape)
        z, is_early = np.empty(level.shape), level < 0.7
        z[is_early] = scipy.special.gammaincinv(shape[is_early], -np.expm1(-level[is_early]))
        alive = np.exp(-np.minimum(level[~is_early], _DEEPEST))
        z[~is_early] = scipy.special.gammainccinv(shape[~is_early], alive)
        if (is_far := level > _DEEPEST).any():
            far, x = Gamma(shape[is_far], self.scale, self.loc), z[is_far]
            for _ in range(8):  # Newton's method, where the cumulative hazard is nearly straight
                x = x + (level[is_far] - far._cumulative(x)) / far._rate(x)
            z[is_far] = x
        return np.where(level == np.inf, level, z)

    def _final_rate(self) -> float:
        return 1.0

    def _mean(self) -> Array | float:
        return self.shape if self.factor is None else np.nan

    def _family(self) -> Family:
        return Family("gamma", self.shape, self.scale)


def _far_gamma_rate(shape: Array, z: Array) -> Array:
    """By Legendre's continued fraction, where the density and the survival function underflow."""
    rest = np.zeros(z.shape)
    for j in range(30, 0, -1):
        rest = j * (j - shape) / (z + 2 * j + 1 - shape - rest)
    return 1 + (1 - shape - rest) / z


_BY_SCIPY_NAME: dict[str, type[Standard]] = {
    "weibull_min": Weibull,
    "expon": Weibull,
    "gamma": Gamma,
    "erlang": Gamma,
    "lognorm": Lognormal,
    "gompertz": Gompertz,
    "fisk": LogLogistic,
    "burr12": LogLogistic,
}


def closed_form(name: str, shapes: list[Array], loc: Array, scale: Array) -> Standard | None:
    """The distribution that has this name and these parameters in SciPy, if it is one of these."""
    if name not in _BY_SCIPY_NAME:
        return None
    shape, *factor = shapes or [np.ones(())]
    return _BY_SCIPY_NAME[name](shape, scale, loc, *factor)
