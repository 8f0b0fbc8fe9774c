"""Many integrals at once, by Gauss's rule on panels that hide nothing between their nodes.

Samples alone cannot tell that they have missed a peak. So an integrand comes with bounds over
whole panels: on its size, and on the part of it that is not known to be smooth there. A panel is
divided until either is negligible, and in the second case until the rule has converged too.

The numbers are floats, or balls in arrays of objects. Sizes are always logarithms, in floats.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from flint import arb, ctx

from ..inputs.reading import Array

MOST_PANELS = 4096
"""The most panels that one integral may have open at one time."""
GENTLE_RATIO = 4.5
"""A power counts as smooth on a panel whose ends differ by at most this factor."""
_LN2 = np.log(2)
_AT_ONCE, _PANELS_AT_ONCE, _NODES_AT_ONCE = 1024, 8192, 24_000
_QUARTERS = np.array([0.25, 0.5, 0.75])
_STRIDE = 50
_HORIZON, _VANISHED = 140, 1e5
"""Treat the tail as zero if the integrand is below exp(−10⁵) at 2¹⁴⁰ times the largest parameter.
"""


@dataclass(frozen=True)
class Arithmetic:
    """What differs between floats and balls."""

    bits: int
    """The accuracy that is aimed at."""
    precision: int
    depth: float
    """The size past which a number overflows or underflows."""
    octaves: tuple[int, int]
    """In octaves past the largest parameter: where a power tail is fitted, and where the range
    ends.
    """
    rule: tuple[Any, Any, Any]
    size: Callable[[Any], Array]
    """ln |x|."""
    exact: Callable[..., Any]
    """Converts to exact numbers of this kind. A second argument takes the place of NaN."""
    power_of_two: Callable[[Array], Any]


class Bounds(NamedTuple):
    """Bounds on a function over panels. The last three are logarithms, which do not overflow."""

    low: Any
    high: Any
    least: Array
    most: Array
    rough: Array
    """How far it may be from a function that is smooth on the panel."""


@dataclass(frozen=True)
class Integrand:
    sample: Callable[..., tuple[Any, Any]]
    """From (start, offsets, *p) to the values at start + offsets, and bounds on their errors."""
    bounds: Callable[..., Bounds]
    """From (left, right, *p)."""


@lru_cache(maxsize=32)
def gauss_rule(nodes: int, precision: int) -> tuple[Any, Any, Any]:
    """On [0, 1]: nodes, weights, and the weights that give the last two Legendre coefficients."""
    with ctx.workprec(precision):
        half = [arb.legendre_p_root(nodes, k, weight=True) for k in range(nodes // 2)]
        x, w = np.array([*half, *((-x, w) for x, w in reversed(half))], dtype=object).T
        last = np.sqrt(2 * w * (1 - x * x)) * np.resize([1, -1], nodes)
        return (1 - x) / 2, w / 2, np.stack([last, 2 * x * last], axis=1)


@cache
def floats() -> Arithmetic:
    def exact(x: Any, otherwise: float | None = None) -> Array:
        return np.asarray(x, float) if otherwise is None else np.where(np.isnan(x), otherwise, x)

    nodes, weights, last = (part.astype(float) for part in gauss_rule(24, 100))
    rule = nodes, weights, last
    return Arithmetic(
        53, 53, 700, (_HORIZON, 440), rule, lambda x: np.log(np.abs(x)), exact, np.exp2
    )


def in_floats(integrand: Integrand, *inputs: Any) -> tuple[Array, Array, Array]:
    """Integrals, bounds on their errors, and the integrals of the absolute value.

    The inputs are the limits and the parameters, and broadcast.
    """
    columns = np.broadcast_arrays(*(np.asarray(value, float) for value in inputs))
    flat, found = [column.ravel() for column in columns], np.empty((3, columns[0].size))
    with np.errstate(all="ignore"):
        for k in range(0, flat[0].size, _AT_ONCE):
            part = slice(k, k + _AT_ONCE)
            found[:, part] = integrals(integrand, floats(), *(column[part] for column in flat))
        total, error, mass = found[0], *np.exp(found[1:])
    return total.reshape(shape := columns[0].shape), error.reshape(shape), mass.reshape(shape)


def integrals(
    integrand: Integrand, numbers: Arithmetic, lower: Any, upper: Any, *parameters: Any
) -> tuple[Any, Array, Array]:
    """Integrals, with the sizes of their errors and of the integrals of the absolute value.

    The error is infinite where the panels ran out, and NaN where the integrand's values were lost.
    """
    sums = _Sums(integrand, numbers, parameters, len(lower))
    panels = sums.first_panels(np.minimum(lower, upper), np.maximum(lower, upper))
    while panels[0].size:
        going = np.concatenate(
            [
                sums.add(*(column[k : k + _PANELS_AT_ONCE] for column in panels))
                for k in range(0, panels[0].size, _PANELS_AT_ONCE)
            ]
        )
        counts = np.bincount(panels[0][going], minlength=len(lower))
        sums.error[4 * counts > MOST_PANELS] = np.inf
        going &= sums.error[panels[0]] < np.inf
        panels = _divided(numbers, *(column[going] for column in panels))
    sums.error[np.isnan(numbers.size(lower)) | np.isnan(numbers.size(upper))] = np.nan
    return np.where(upper < lower, -sums.total, sums.total), sums.error, sums.mass


class _Sums:
    """What is known of each integral so far. A panel is the index of its integral, and two ends."""

    def __init__(
        self, integrand: Integrand, numbers: Arithmetic, parameters: tuple[Any, ...], count: int
    ) -> None:
        self.integrand, self.numbers, self.parameters = integrand, numbers, parameters
        self.total = numbers.exact(np.zeros(count))
        self.error, self.mass, self.scale = np.full((3, count), -np.inf)

    def first_panels(self, lower: Any, upper: Any) -> list[Any]:
        """One panel on each side of 0. An end at 0 or ∞ is moved in, and its tail is added
        separately.
        """
        numbers, sides = self.numbers, []
        plain = [p for p in self.parameters if not isinstance(p.flat[0], tuple)]
        sizes = np.abs([numbers.size(value) for value in (lower, upper, *plain)])
        extent = np.ceil(np.where(sizes < np.inf, sizes, 0).max(0) / _LN2)
        for side, near, far in ((1, lower, upper), (-1, -upper, -lower)):
            owner = np.flatnonzero((far > 0) & (far > near))
            near, far = near[owner], far[owner]
            for end, is_open, way in ((near, near <= 0, -1), (far, far == np.inf, 1)):
                if is_open.any():
                    end[is_open] = self._closed(owner[is_open], extent, side, way)
            ends = (near, far) if side > 0 else (-far, -near)
            going = np.maximum(self.mass, self.error)[owner] < np.inf
            sides.append([column[going] for column in (owner, *ends)])
        return [np.concatenate(column) for column in zip(*sides, strict=True)]

    def add(self, owner: Any, left: Any, right: Any) -> Any:
        """Add the panels that are settled. Returns the mask of the others."""
        numbers, found = self.numbers, self._bounds(owner, left, right)
        width = numbers.size(right - left)
        np.fmax.at(self.scale, owner, found.least + width)
        tolerance = self.scale[owner] - (numbers.bits + 2) * _LN2
        whole = np.where(np.isnan(found.most), np.inf, found.most + width)
        is_finest = width < numbers.size(right) - (numbers.precision - 4) * _LN2
        has_underflowed = found.most < -numbers.depth
        settled, error = (whole <= tolerance) | is_finest | has_underflowed, whole.copy()
        smooth = np.flatnonzero(~settled & (found.rough + width <= tolerance))
        stride = max(_NODES_AT_ONCE // len(numbers.rule[0]), 1)
        for k in range(0, smooth.size, stride):
            at = smooth[k : k + stride]
            part, mass, doubt, noise = self._gauss(owner[at], left[at], right[at])
            is_lost = ~(noise < whole[at] + 1)  # the bound says more than the samples do
            done = is_lost | (doubt <= np.fmax(tolerance[at], noise))
            np.fmax.at(self.scale, owner[at], np.where(is_lost, -np.inf, mass))
            own = np.logaddexp(np.logaddexp(doubt, noise), found.rough[at] + width[at])
            error[at], settled[at] = np.where(is_lost, np.fmin(whole[at], 1e300), own), done
            kept = done & ~is_lost
            np.add.at(self.total, owner[at][kept], part[kept])
            np.logaddexp.at(self.mass, owner[at][kept], mass[kept])
        np.logaddexp.at(self.error, owner[settled], error[settled])
        return ~settled

    def _gauss(self, owner: Any, left: Any, right: Any) -> tuple[Any, Array, Array, Array]:
        """The rule's sums, with the sizes of their masses, of the rule's error and of rounding."""
        nodes, weights, last = self.numbers.rule
        size, width = self.numbers.size, right - left
        values, errors = self._sample(owner, left[:, None], width[:, None] * nodes)
        mass, noise = (size(np.abs(part) @ weights) + size(width) for part in (values, errors))
        tail = size(np.abs(values @ last).sum(axis=1)) + size(width)
        # The rule is exact to twice the degree, and the coefficients of a smooth function go on
        # falling. They are trusted to do so by a third at each degree, and no faster than so far.
        doubt = tail + np.fmax(tail - mass, -0.38 * len(nodes))
        noise = np.logaddexp(noise, mass + (2 - self.numbers.precision) * _LN2)
        return (values @ weights) * width, mass, doubt, noise

    def _closed(self, owner: Any, extent: Array, side: int, way: int) -> Any:
        """Where to stop on the way to 0 (way −1) or to ∞ (way 1). Adds what lies beyond."""
        places, _, _, most = self._far_out(owner, extent[owner, None] + _HORIZON, side, way)
        ends, alive = places[:, 0], ~(most[:, 0] < -_VANISHED)
        if alive.any():
            ends[alive] = self._tail(owner[alive], extent, side, way)
        return ends

    def _far_out(self, owner: Any, octaves: Array, side: int, way: int) -> list[Any]:
        """The places, whether f is positive beside them, and the least and most size of x f(x)."""
        octaves = np.minimum(octaves, self.numbers.depth / _LN2)
        places = self.numbers.power_of_two(way * octaves)
        ends = (side * places.ravel(), side * 1.0625 * places.ravel())[::side]
        found = self._bounds(np.repeat(owner, places.shape[1]), *ends)
        sizes = (size.reshape(places.shape) + way * octaves * _LN2 for size in found[2:4])
        return [places, (found.high > 0).reshape(places.shape), *sizes]

    def _tail(self, owner: Any, extent: Array, side: int, way: int) -> Any:
        """The same for an integrand that falls as a power, or not at all."""
        numbers, (border, reach) = self.numbers, self.numbers.octaves
        octaves = extent[owner, None] + [border, border + _STRIDE, border + 2 * _STRIDE, reach]
        places, positive, least, most = self._far_out(owner, octaves, side, way)
        one_sign = (least[:, :3] > -np.inf).all(1) & (positive[:, :3] == positive[:, :1]).all(1)
        diverges = one_sign & (least[:, 1:] > least[:, :-1] + 1e-6).all(1)
        is_power = one_sign & ~diverges & (least[:, 1] - least[:, 0] > -_STRIDE * _LN2 / 2)
        rest, error = numbers.exact(np.zeros(len(owner))), most[:, 3] + 7
        error[most[:, 3] > most[:, 0] - 1] = np.inf  # the bounds are of no use out there
        if (slow := np.flatnonzero(is_power)).size:
            tail, doubt, is_level = self._power_tail(owner[slow], side * places[slow, :3])
            is_power[slow] = fits = doubt < numbers.size(tail) + (16 - numbers.bits) * _LN2
            rest[slow[fits]], error[slow[fits]], diverges[slow] = tail[fits], doubt[fits], is_level
        rest[diverges] = numbers.exact(np.where(positive[diverges, 0], np.inf, -np.inf))
        error[diverges] = -np.inf
        # With a parameter near the end of the floats, what lies beyond it cannot be seen.
        error[np.isnan(error) | (octaves[:, 2] * _LN2 > numbers.depth)] = np.inf
        self.total[owner] += rest
        self.mass[owner] = np.logaddexp(self.mass[owner], numbers.size(rest))
        self.error[owner] = np.logaddexp(self.error[owner], error)
        return np.where(is_power, places[:, 0], places[:, 3])

    def _power_tail(self, owner: Any, places: Any) -> tuple[Any, Array, Any]:
        """What lies past the first place if a power fits, its error, and whether that is 1/x."""
        numbers, size = self.numbers, self.numbers.size
        values, errors = self._sample(owner, places, numbers.exact(np.zeros(places.shape)))
        noise = (size(errors) - size(values)).max(1)
        noise = np.logaddexp(noise, (2 - numbers.precision) * _LN2)
        mass = values * np.abs(places)
        first, second = np.log(mass[:, :-1] / mass[:, 1:]).T
        tail = mass[:, 0] * _STRIDE * np.log(numbers.exact([2.0])) / first
        unsure = np.logaddexp(size(first - second), noise + _LN2)
        doubt = size(tail) + np.logaddexp(noise, unsure - size(first))
        is_level = np.maximum(size(first), size(second)) < noise + _LN2
        return tail, doubt, is_level & (noise < (10 - numbers.bits) * _LN2)

    def _bounds(self, owner: Any, left: Any, right: Any) -> Bounds:
        found = self.integrand.bounds(left, right, *(p[owner] for p in self.parameters))
        return Bounds(*(np.broadcast_to(part, owner.shape) for part in found))

    def _sample(self, owner: Any, start: Any, offsets: Any) -> tuple[Any, Any]:
        return self.integrand.sample(start, offsets, *(p[owner, None] for p in self.parameters))


def _divided(numbers: Arithmetic, owner: Any, left: Any, right: Any) -> list[Any]:
    """Divide each panel in four: evenly, or at powers of 4 if its ends differ in scale."""
    near, far = (numbers.size(end)[:, None] for end in (left, right))
    cuts = left[:, None] + (right - left)[:, None] * _QUARTERS
    wide = np.abs(far - near)[:, 0] > np.log(GENTLE_RATIO)
    octaves = 2 * np.round((near + (far - near) * _QUARTERS)[wide] / (2 * _LN2))
    powers = numbers.power_of_two(octaves) * np.where(left[wide, None] > 0, 1, -1)
    cuts[wide] = np.minimum(np.maximum(powers, left[wide, None]), right[wide, None])
    edges = np.column_stack([left, numbers.exact(cuts), right])
    left, right = edges[:, :-1].ravel(), edges[:, 1:].ravel()
    return [column[left < right] for column in (np.repeat(owner, 4), left, right)]
