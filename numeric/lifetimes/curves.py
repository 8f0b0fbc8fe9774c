"""A library's distribution, completed with guards at the ends, quantiles and the mean."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..calculus.panels import AgeFunction, cell_of, in_rows, primitive
from ..calculus.roots import root_finder
from ..inputs.errors import ConvergenceError, DomainError
from ..inputs.reading import Array, as_array, numbers, require

FARTHEST = 1e300
OCTAVES = 2.0 ** np.arange(-996, 997, 4)
STRIDES = 2.0 ** np.cumsum(np.minimum(np.arange(1, 44), 32))
"""Factors that lead from the last breakpoint to the end of float64."""
_MANY = 4000
_LEVELS = np.r_[
    10.0 ** np.arange(-16, -3),
    np.geomspace(1e-3, 0.1, 10, endpoint=False),
    np.geomspace(0.1, 40, 40, endpoint=False),
    np.geomspace(40, 680, 12),
]
"""Cumulative hazards at which ``Curves.breakpoints`` lie. Survival at the last is 5e-296."""


Members = NDArray[np.intp]
"""Positions in a flattened fleet."""
Limit = tuple[Array, Array]
"""A limit, and a bound on its error."""


def picked(value: ArrayLike, shape: tuple[int, ...], members: Members) -> NDArray:
    """The members' entries of a parameter that broadcasts to the fleet's shape."""
    array = np.asarray(value)
    if not array.ndim:
        return array
    return (array if array.shape == shape else np.broadcast_to(array, shape)).ravel()[members]


class Unusable(DomainError):
    """Why a distribution is no lifetime, as the rest of a sentence that starts with its name."""


class NoDensity(Unusable):
    """It is a lifetime, but has steps or never ends. ``as_general`` may read it."""


class Family(NamedTuple):
    """A distribution that starts at age 0 and has closed forms."""

    name: Literal["weibull", "gamma"]
    shape: Any
    scale: Any


@dataclass(frozen=True, eq=False)
class Offered:
    """A library's own functions. They need only work on arrays of ages inside the support."""

    lower: Any
    upper: Any
    sf: AgeFunction
    cdf: AgeFunction
    pdf: AgeFunction
    ppf: AgeFunction | None = None
    isf: AgeFunction | None = None
    mean: Any = None
    logsf: AgeFunction | None = None
    logpdf: AgeFunction | None = None
    hazard: AgeFunction | None = None
    family: Family | None = None
    reach: Array | float | None = None
    """The greatest age at which the hazard is known, or None if nobody has looked."""
    doubt: float = 1e-8
    """The hazard's relative error there."""
    take: Callable[[Members], "Offered"] | None = None
    """For a fleet that can be made anew from its parameters: some of its members."""
    onset: Array | float = 0.0
    """The least age at which the hazard is known."""
    final_hazard: Callable[[], Limit] | None = None
    is_total: bool = False
    """Whether all the functions are given, and right for any age or probability."""

    def offset(self, age: Any) -> Array:
        """The age on a scale from 0 to ∞, on which a power at either end stays a power."""
        return (age - self.lower) / np.where(self.upper < np.inf, self.upper - age, 1.0)

    def age(self, offset: Any) -> Array:
        width = np.where(self.upper < np.inf, self.upper - self.lower, 1.0)
        share = width / (1 + offset)
        bounded = np.where(offset < 1, self.lower + share * offset, self.upper - share)
        return np.where(self.upper < np.inf, bounded, self.lower + offset)

    def stretch(self, age: Any) -> Array:
        """The slope of the age against the logarithm of its offset."""
        return 1 / (1 / (age - self.lower) + 1 / (self.upper - age))


@dataclass(frozen=True, eq=False)
class Curves:
    """A distribution's functions for any ages, with the gaps in ``own`` filled."""

    own: Offered

    def sf(self, t: Any) -> Any:
        return self._probability(self.own.sf, t, first=1.0)

    def cdf(self, t: Any) -> Any:
        return self._probability(self.own.cdf, t, first=0.0)

    def pdf(self, t: Any) -> Any:
        if self.own.is_total:
            return _directly(self.own.pdf, t)
        t, value = self._inside(self.own.pdf, t)
        outside = (t < self.own.lower) | (t > self.own.upper) | np.isinf(t)
        return np.where(np.isnan(t), t, np.where(outside | ~(value > 0), 0.0, value))[()]

    def logpdf(self, t: Array) -> Array:
        if not self.own.logpdf:
            spent = self.cumulative_hazard(t)
            return np.where(spent < np.inf, np.log(self.hazard(t)) - spent, -np.inf)
        t, value = self._inside(self.own.logpdf, t)
        return np.where((t < self.own.lower) | (t > self.own.upper), -np.inf, value)

    def cumulative_hazard(self, t: Any) -> Any:
        """−ln sf, which goes on past the underflow of sf if the library's logarithm does."""
        if self.own.is_total and self.own.logsf:
            return 0.0 - _directly(self.own.logsf, t)
        alive = self.sf(t)
        with np.errstate(all="ignore"):
            value = -np.log(alive)
            if (alive > 0.9).any():
                value = np.where(alive > 0.9, -np.log1p(-self.cdf(t)), value)
        if self.own.logsf and (alive < 1e-300).any():
            t, logarithm = self._inside(self.own.logsf, t)
            is_far = (alive < 1e-300) & (t < self.own.upper) & (logarithm < -690)
            value = np.where(is_far, -logarithm, value)
        return (value + 0.0)[()]

    def hazard(self, t: Any) -> Any:
        """pdf/sf, and inf where nothing is known to survive."""
        if self.own.hazard:
            if self.own.is_total:
                return _directly(self.own.hazard, t)
            t, value = self._inside(self.own.hazard, t)
            value = np.where(np.isnan(value), np.where(t > self.own.lower, np.inf, 0.0), value)
            value = np.where(t >= self.own.upper, np.inf, value)
            return np.where(np.isnan(t), t, np.where(t < self.own.lower, 0.0, value))[()]
        alive, density = self.sf(t), self.pdf(t)
        with np.errstate(all="ignore"):
            value = np.where(alive == 0, np.inf, density / alive)
            is_far = (alive < 1e-300) | ((density < 1e-300) & (alive < 0.5))
            if self.own.logpdf and np.any(is_far):
                spent = self.cumulative_hazard(t)
                far = np.exp(self._inside(self.own.logpdf, t)[1] + spent)
                value = np.where(is_far & np.isfinite(spent) & ~np.isnan(far), far, value)
        return value[()]

    def ppf(self, p: Any) -> Any:
        return self._quantile(self.own.ppf, p, failed=True)

    def isf(self, p: Any) -> Any:
        return self._quantile(self.own.isf, p, failed=False)

    def mean(self) -> Any:
        return self._mean

    def breakpoints(self) -> Array:
        """Ages along a new first axis, from the start of the support to far into the tail."""
        return self._breakpoints

    @cached_property
    @np.errstate(all="ignore")
    def ladder(self) -> tuple[Array, Array]:
        """Cumulative hazards at the offsets ``OCTAVES``: as given, and made nondecreasing.

        They are read from the middle outwards, since overflow far out may give any number.
        """
        ages = self.own.age(self._column(OCTAVES))
        spent, is_late = self.cumulative_hazard(ages), ages >= self._middle
        late = np.maximum.accumulate(np.where(is_late, spent, 0.0), axis=0)
        early = np.minimum.accumulate(np.where(is_late, np.inf, spent)[::-1], axis=0)[::-1]
        return spent, np.where(is_late, late, early)

    @cached_property
    def _breakpoints(self) -> Array:
        early, late = (self._column(part) for part in np.split(_LEVELS, [np.sum(_LEVELS < 1)]))
        ages = [[self.own.lower], self.ppf(-np.expm1(-early)), self.isf(np.exp(-late))]
        return np.fmax.accumulate(np.minimum(np.concatenate(ages), FARTHEST), axis=0)

    @cached_property
    def _mean(self) -> Any:
        with np.errstate(all="ignore"):
            mean = np.asarray(self.own.mean() if self.own.mean else np.nan, float)
            if not np.all(mean > 0):
                mean = np.where(mean > 0, mean, self._integrated_mean())
        return np.broadcast_to(mean, np.shape(self.own.lower))[()]

    def _integrated_mean(self) -> Array:
        ages = self.breakpoints()
        # A library may overflow on the way to an age that the distribution still reaches.
        is_known = (self.sf(ages) > 0) | (self.own.upper < np.inf)
        ages = np.maximum.accumulate(np.where(is_known, ages, 0.0), axis=0)
        total = self.own.lower + primitive(self.sf, ages).at_edges[-1]
        # An endless tail that still counts here follows a power of the age, whose sum is known.
        rest = ages[-1] * self.sf(ages[-1]) * (self.own.upper == np.inf)
        power = np.log2(self.sf(ages[-1] / 2**30) / self.sf(ages[-1])) / 30
        tail = np.where(power > 1 + self.own.doubt, rest / (power - 1), np.inf)
        return total + np.where(rest > 1e-17 * total, tail, 0.0)

    def _column(self, values: Any) -> Array:
        return values.reshape(-1, *[1] * np.ndim(self.own.lower))

    def _inside(self, function: AgeFunction, t: Any) -> tuple[Array, Array]:
        t = as_array("the age", t)
        inside = np.fmin(np.fmax(t, self.own.lower), np.minimum(self.own.upper, 1e308))
        if not inside.size:
            return t, inside
        with np.errstate(all="ignore"):
            value = np.asarray(function(np.atleast_1d(inside)), float)
        return t, value.reshape(inside.shape)

    def _probability(self, function: AgeFunction, t: Any, first: float) -> Any:
        if self.own.is_total:
            return _directly(function, t)
        t, value = self._inside(function, t)
        if ((t > self.own.lower) & (t < self.own.upper) & (value >= 0) & (value <= 1)).all():
            return value[()]
        is_early, is_late = t <= self.own.lower, t >= self.own.upper
        lost = np.isnan(value) & ~(is_early | is_late)
        if lost.any():  # the library overflowed, far out in one tail or the other
            value = np.where(lost, np.where(t < self._middle, first, 1 - first), value)
        value = np.where(is_early, first, np.where(is_late, 1 - first, value.clip(0, 1)))
        return np.where(np.isnan(t), t, value)[()]

    @cached_property
    @np.errstate(all="ignore")
    def _middle(self) -> Array:
        ages, alive = self._inside(self.own.sf, self.own.age(self._column(OCTAVES)))
        has_begun = np.logical_or.accumulate(alive >= 0.5, axis=0) | ~np.any(alive >= 0.5, axis=0)
        return np.where(has_begun & (alive < 0.5), ages, np.inf).min(axis=0)

    def _quantile(self, function: AgeFunction | None, p: Any, failed: bool) -> Any:
        p = as_array("the probability", p)
        if p.size and not 0 <= p.min() <= p.max() <= 1:
            numbers("the probability", p, "nonnegative")
            require("the probability", p, p <= 1, "at most 1")
        if self.own.is_total and function:
            return _directly(function, p)
        with np.errstate(all="ignore"):
            level = -np.log1p(-p) if failed else -np.log(p)
            is_end = (p == 0) | (p == 1)
            age = np.asarray(function(p) if function and p.size else np.nan, float)
            age, wanted = np.broadcast_arrays(age, np.where(is_end, 1.0, level), self.own.lower)[:2]
            missing = np.isnan(age) & ~is_end
            if missing.any():
                age = np.array(age)
                age[missing] = self.own.age(self._offset_at(wanted, missing))[missing]
        age = np.clip(age, self.own.lower, self.own.upper)
        return np.where(level == 0, self.own.lower, np.where(is_end, self.own.upper, age))[()]

    def _offset_at(self, level: Array, wanted: Any) -> Array:
        """Invert the cumulative hazard, between the rungs of the ladder about each level."""
        rungs, is_fleet = self.ladder[1], np.ndim(self.own.lower)
        row = cell_of(rungs, level)
        low, high = OCTAVES[row], OCTAVES[row + 1]
        below, above = in_rows(rungs, row), in_rows(rungs, row + 1)
        start = low * (high / low) ** (np.log(level / below) / np.log(above / below))
        offset = np.where(level < below, 0.0, np.where(level > above, np.inf, low))
        places = np.flatnonzero(wanted & (below < level) & (level <= above))
        if places.size > 2 * _MANY and not is_fleet:  # a few of them give the rest a close start
            few = np.geomspace(level.flat[places].min(), level.flat[places].max(), _MANY)
            known = np.log(self._offset_at(few, True))
            start = np.exp(np.interp(np.log(level), np.log(few), known))

        def excess(x: Array, place: Any) -> tuple[Array, Array]:
            """A fleet's functions take all its members, the finished ones too."""
            place = place.astype(int)
            offset.flat[place] = x
            age = self.own.age(offset if is_fleet else x)
            spent, rate, stretch, age = (
                v.flat[place] if is_fleet else v
                for v in (self.cumulative_hazard(age), self.hazard(age), self.own.stretch(age), age)
            )
            value = np.log(spent / level.flat[place])
            is_nearest = (np.abs(value) < 1) & (np.abs(value) * spent < 2e-16 * age * rate)
            return np.where(is_nearest, 0.0, value), rate / spent * (stretch / x)

        bracket = (np.ravel(part)[places] for part in (low, high, start))
        offset.flat[places] = root_finder(excess)(*bracket, places)
        if np.isnan(offset).any():
            raise ConvergenceError(
                "a quantile of the lifetime was not found: is its cdf increasing?"
            )
        return offset


@np.errstate(all="ignore")
def _directly(function: AgeFunction, values: ArrayLike) -> Array:
    return function(as_array("the age", values))[()]
