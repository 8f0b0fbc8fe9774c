"""A distribution by which a share of the units never fails."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..inputs.reading import Array
from .curves import FARTHEST, STRIDES, Curves, Limit, Offered
from .lifetime import Lifetime
from .vetting import NO_SHARE


@dataclass(frozen=True, eq=False, repr=False)
class Cured(Lifetime):
    """A distribution whose survival levels off above zero. Only some solvers accept it."""

    failing: Lifetime = field(kw_only=True)
    """The distribution of the units that do fail."""

    def breakpoints(self) -> Array:
        ages = self.failing.breakpoints()
        with np.errstate(over="ignore"):
            return np.unique(np.r_[ages, np.minimum(ages[-1] * STRIDES, FARTHEST)])


def with_cure(failing: Lifetime, cured: float) -> Lifetime:
    if cured < NO_SHARE:
        return failing
    own = _Shares(failing, cured)
    curves = (own.sf, own.cdf, own.pdf, own.ppf, own.isf, own.mean)
    c = Curves(
        Offered(
            failing.lower,
            np.inf,
            *curves,
            onset=failing.onset,
            reach=np.inf,
            final_hazard=_no_hazard,
        )
    )
    whole = (own.sf, own.cdf, own.pdf, c.ppf, c.isf, c.mean)
    return Cured(*whole, failing.lower, np.array(np.inf), _curves=c, failing=failing)


def _no_hazard() -> Limit:
    return np.zeros(()), np.zeros(())


def of_failures(distribution: Lifetime) -> Lifetime:
    """The distribution that gives the scale of time, since a cured one may have no median."""
    return distribution.failing if isinstance(distribution, Cured) else distribution


@dataclass(frozen=True)
class _Shares:
    failing: Lifetime
    cured: float

    def sf(self, age: Any) -> Array:
        return self.cured + (1 - self.cured) * self.failing.sf(age)

    def cdf(self, age: Any) -> Array:
        return (1 - self.cured) * self.failing.cdf(age)

    def pdf(self, age: Any) -> Array:
        return (1 - self.cured) * self.failing.pdf(age)

    def ppf(self, p: Array) -> Array:
        share = p / (1 - self.cured)
        return np.where(share < 1, self.failing.ppf(np.minimum(share, 1)), np.inf)

    def isf(self, p: Array) -> Array:
        return self.ppf(1 - p)

    def mean(self) -> float:
        return np.inf
