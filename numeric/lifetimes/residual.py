"""What is ahead of a unit that works at some age, however few units get so far."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from ..calculus.estimates import Mask
from ..calculus.panels import lobatto_rule
from ..inputs.errors import ConvergenceError, DomainError
from ..inputs.reading import Array
from .curves import FARTHEST, Members
from .lifetime import Lifetime
from .stepped import Stepped

Whose = Callable[[int], str]
"""From an asset's place in the flattened fleet to the words that name it in an error."""

_STEEP = 1e8
"""Past this cumulative hazard its differences are mostly rounding, and the hazard is level over
a residual life: either way the relative error is 1e-8."""
_TOLERANCE = 1e-11
_AT_ONCE = 4096
_MOST_PANELS = 400_000
"""So many rough panels at once mean a noisy survival function, which no division will improve."""
_NODES = lobatto_rule(17)[0][:, None]
_TO_SERIES = np.linalg.inv(legendre.legvander(2 * _NODES[:, 0] - 1, _NODES.size - 1))
_STRIDES = 4.0 ** np.arange(9)[:, None]


def require_reached(
    distribution: Lifetime | Stepped, age: Array, whose: Whose = lambda _: ""
) -> None:
    if isinstance(distribution, Stepped):
        if np.any(age > distribution.end):
            distribution.require_known(age, f"a unit is older{whose(int(np.argmax(age)))}")
    elif distribution.needs_fixing:
        distribution = distribution.take(
            np.arange(math.prod(distribution.shape)).reshape(distribution.shape)
        )
    if np.any(is_past := distribution.cumulative_hazard(age) == np.inf):
        place = int(np.argmax(is_past))
        first = np.broadcast_to(age, np.shape(is_past)).flat[place]
        raise DomainError(
            f"by this lifetime no unit still works at the age {first:.7g}{whose(place)}"
        )


def hazard_ahead(distribution: Lifetime, age: Array, spent: Array, time: Array) -> Array:
    """The cumulative hazard over a further ``time``, where ``spent`` is that up to the age."""
    rise = distribution.cumulative_hazard(age + time) - spent
    is_short = time < 1e-8 * (age - distribution.lower)
    # Over so short a time the difference would be rounding.
    if is_short.any() and (is_short := is_short & (time > 0) & (rise < np.inf)).any():
        rise = np.where(
            is_short, time * np.where(is_short, distribution.hazard(age + time / 2), 0), rise
        )
    return np.maximum(rise, 0)


def mean_left(distribution: Lifetime | Stepped, age: ArrayLike, alpha: ArrayLike = 0.0) -> Array:
    """The mean discounted time to failure, ∫ e^(−αx) R(age + x) dx / R(age).

    A fleet of distributions broadcasts against ``age`` and ``alpha``.
    """
    members = np.arange(math.prod(distribution.shape)).reshape(distribution.shape)
    columns = np.broadcast_arrays(np.asarray(age, float), np.asarray(alpha, float), members)
    order = np.lexsort([column.ravel() for column in columns])
    ages, rates, member = (column.ravel()[order] for column in columns)
    left = np.empty(order.size)
    if isinstance(distribution, Stepped):
        for rate in np.unique(rates):
            left[order[rates == rate]] = distribution.left(ages[rates == rate], rate)
    else:
        with np.errstate(all="ignore"):
            for part in (slice(k, k + _AT_ONCE) for k in range(0, order.size, _AT_ONCE)):
                left[order[part]] = _left(distribution, member[part], ages[part], rates[part])
    return left.reshape(columns[0].shape)


def _left(distribution: Lifetime, member: Members, age: Array, alpha: Array) -> Array:
    """For units that are sorted by member, discount rate and age."""
    own = distribution.take(member)
    spent = own.cumulative_hazard(age)
    left, is_gentle = np.empty(age.size), spent + alpha * age < _STEEP
    if not is_gentle.all():
        # Out there a library's hazard may be a difference of huge logarithms, so take a chord.
        before, after = (own.cumulative_hazard(age * (1 + k * 3e-7)) for k in (-1, 1))
        hazard = np.where(spent < _STEEP, own.hazard(age), (after - before) / (6e-7 * age))
        left = 1 / (hazard + alpha)
    if is_gentle.any():
        columns = (column[is_gentle] for column in (age, alpha, spent))
        left[is_gentle] = _Survivors(distribution, member[is_gentle], *columns).left()
    return left


@dataclass(frozen=True, eq=False)
class _Survivors:
    """Sorted units. Each is followed up to the age of the next, if that is of the same kind."""

    distribution: Lifetime
    member: Members
    age: Array
    alpha: Array
    spent: Array
    """The cumulative hazard at each age."""

    def left(self) -> Array:
        units = np.arange(self.age.size)
        unit, low, high = self._panels()
        left = self._integrals(unit, low, high) + self._tails(unit, high)
        # Solve left[k] += carried[k]·left[k + 1] from the far end, in strides that double.
        carried = np.where(self._has_next, np.exp(-self._decay(units, self._length)), 0.0)
        stride = 1
        while carried.any():
            left[:-stride] += np.where(carried[:-stride] > 0, carried[:-stride] * left[stride:], 0)
            carried[:-stride] *= carried[stride:].copy()
            stride *= 2
        return left

    def _decay(self, unit: Members, time: Array) -> Array:
        """Minus the logarithm of the discounted survival over a further time."""
        spent = self.distribution.take(self.member[unit]).cumulative_hazard(self.age[unit] + time)
        return spent - self.spent[unit] + self.alpha[unit] * time

    @cached_property
    def _has_next(self) -> Mask:
        return np.r_[(np.diff(self.member) == 0) & (np.diff(self.alpha) == 0), False]

    @cached_property
    def _length(self) -> Array:
        last = np.minimum(self.distribution.take(self.member).upper, np.maximum(FARTHEST, self.age))
        return np.where(self._has_next, np.roll(self.age, -1), last) - self.age

    @cached_property
    def _scale(self) -> Array:
        """Within a factor of 2, the time in which the survival falls to 1/e, or else the length."""
        scale = self._length.copy()
        unit = np.flatnonzero(~(self._decay(np.arange(scale.size), scale) <= 1))
        exponent = np.full(unit.size, -1024.0)
        for stride in 2.0 ** np.arange(10, -1, -1) if unit.size else ():
            tried = np.minimum(2 ** (exponent + stride), scale[unit])
            exponent += stride * (self._decay(unit, tried) <= 1)
        scale[unit] = 2**exponent
        return scale

    def _panels(self) -> tuple[Members, Array, Array]:
        """The units and ends of panels that grow fourfold, as long as they hold anything."""
        unit, start = np.arange(self.age.size), self._scale
        panels = [(unit, 0 * start, start)]
        while (going := start < self._length[unit]).any():
            unit = unit[going]
            edges = np.minimum(start[going] * _STRIDES, self._length[unit])
            most = np.log(np.diff(edges, axis=0)) - self._decay(unit, edges[:-1])
            counts = most - np.log(self._scale[unit]) > -70
            panels.append((unit[np.nonzero(counts)[1]], edges[:-1][counts], edges[1:][counts]))
            unit, start = unit[counts[-1]], edges[-1, counts[-1]]
        units, lows, highs = zip(*panels, strict=True)
        return np.concatenate(units), np.concatenate(lows), np.concatenate(highs)

    def _integrals(self, unit: Members, low: Array, high: Array) -> Array:
        """By Lobatto's rule, whose ends leave a falling function no room to hide a drop."""
        total = np.zeros(self.age.size)
        rounding = 4e-16 * (self.spent * self._scale + self.age)
        allowed = _TOLERANCE * self._scale + rounding
        while unit.size:
            decay = self._decay(unit, low + (high - low) * _NODES)
            series = _TO_SERIES @ np.exp(np.log(high - low) - decay)
            error = np.abs(series[-2:]).sum(axis=0)
            is_rough = error > allowed[unit] + _TOLERANCE * series[0]
            if is_rough.sum() > _MOST_PANELS:
                raise ConvergenceError("the lifetime's survival function is too rough to integrate")
            total += np.bincount(unit[~is_rough], series[0, ~is_rough], total.size)
            unit, low, high = unit[is_rough], low[is_rough], high[is_rough]
            middle = low + (high - low) / 2
            unit, low, high = np.r_[unit, unit], np.r_[low, middle], np.r_[middle, high]
        return total

    def _tails(self, unit: Members, high: Array) -> Array:
        """What lies past the end of float64, where a tail that still counts follows a power."""
        tails, reached = np.zeros((2, self.age.size))
        np.maximum.at(reached, unit, high)
        is_long = (reached > 1e9 * self._scale) | (reached > FARTHEST / 2)
        is_long &= ~self._has_next & (self.alpha == 0)
        if (unit := np.flatnonzero(is_long)).size:
            own, end = (
                self.distribution.take(self.member[unit]),
                self.age[unit] + self._length[unit],
            )
            power = end * own.hazard(end)
            rest = np.exp(np.log(end) - self._decay(unit, self._length[unit])) / (power - 1)
            tails[unit] = np.where(own.mean() == np.inf, np.inf, np.where(power > 1, rest, 0))
        return tails
