"""Adaptive quadrature of many functions at once, which are known by their values alone.

With no bounds on a function, the caller gives its breakpoints: ``cuts`` surround every peak, and
``corners`` are where it may have a pole, a kink or a jump. Each is a matrix with a row for each
integral, and NaN for none. A place is an offset from the nearest corner, to keep its digits.
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ..inputs.reading import Array
from .estimates import Estimate, Index, Mask

Integrands = Callable[[Index, Array, Array], Estimate]
"""A function of a column of rows, a column of corners, and a matrix of offsets from those."""

NODES = 20
TOLERANCE = 1e-12
_DEEPEST = 55
_CROWD = 2000
"""The most open panels of one integral. More mean noise or waves, which splitting cannot fix."""
_AT_ONCE = 1000
"""Panels are sampled in batches of this size, which fit the processor's cache."""
_FAR_DEPTH = 7


class Panels(NamedTuple):
    """A panel covers the distances from ``near`` to ``far`` on one side of a corner.

    The rule's variable is the logarithm of the distance. At an open end it is the distance itself,
    or its reciprocal.
    """

    owner: Index
    corner: Array
    side: Array
    near: Array
    far: Array

    def where(self, chosen: Mask | Index) -> "Panels":
        return Panels(self.owner[chosen], *(column[chosen] for column in self[1:]))


class Sums(NamedTuple):
    """What Gauss's rule gives on each of some panels."""

    area: Array
    mass: Array
    """The area under the absolute value."""
    noise: Array
    """The error that is caused by errors in the integrand's values."""
    series: Array
    """Legendre's coefficients of the integrand, in the rule's variable."""

    def where(self, chosen: Mask | Index) -> "Sums":
        places = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        return Sums(*(column.take(places, axis=0) for column in self))


def integrate(
    integrands: Integrands, lower: Array, upper: Array, cuts: Array, corners: Array
) -> Estimate:
    """The integrals, which are infinite where they diverge."""
    total, error = np.zeros((2, lower.size))
    panels = first_panels(np.minimum(lower, upper), np.maximum(lower, upper), cuts, corners)
    sums, none = by_gauss(integrands, panels), np.zeros(lower.size)
    rounds = refined(integrands, panels, sums, panels.owner, none, lambda _, s: misfit(s.series))
    for own, found, doubt in rounds:
        total += np.bincount(own.owner, found.area, lower.size)
        error += np.bincount(own.owner, doubt + found.noise, lower.size)
    total[np.isnan(lower) | np.isnan(upper)] = np.nan
    return Estimate(np.where(upper < lower, -total, total), error)


def refined(
    integrands: Integrands,
    panels: Panels,
    sums: Sums,
    group: Index,
    floor: Array,
    doubt_of: Callable[[Panels, Sums], Array],
) -> Iterator[tuple[Panels, Sums, Array]]:
    """Halve each panel until its error is small beside its group's mass plus that group's floor.

    Yields the panels that are finished in each round, with their sums and estimated errors.
    """
    mass, parent = np.array(floor), np.full(group.size, np.inf)
    earlier = parent
    for depth in range(_DEEPEST + 1):
        near, far, doubt = panels.near, panels.far, doubt_of(panels, sums)
        growth = np.log(sums.mass / parent)  # steady where the integrand follows a power
        is_steady = (depth >= _FAR_DEPTH) & (np.abs(growth - earlier) < 1e-3)
        is_open = (near == 0) | (far == np.inf)
        sums.area[is_open & is_steady & (growth > -1e-6) & (doubt > 4 * sums.noise)] *= np.inf
        scale = mass + np.bincount(group, sums.mass, mass.size)
        going = doubt > np.maximum(TOLERANCE * scale[group], 4 * sums.noise)
        stride = 2.0 ** min(8 * (depth + 1), 48)
        middle = np.where(far == np.inf, near * stride, np.sqrt(near) * np.sqrt(far))
        middle = np.where(near == 0, far / stride, middle)
        has_room = (np.maximum(near, 1e-290) < middle) & (middle < np.minimum(far, 1e290))
        if (is_last := going & ~has_room & is_open & is_steady & (growth < -1e-6)).any():
            _continue_as_a_power(sums, doubt, is_last, growth, abs(growth - earlier))
        going &= has_room
        going &= np.isfinite(sums.area) & (depth < _DEEPEST)
        going &= np.bincount(panels.owner, going)[panels.owner] < _CROWD
        yield panels.where(~going), sums.where(~going), doubt[~going]
        if not going.any():
            return
        mass += np.bincount(group[~going], sums.mass[~going], mass.size)
        both = np.tile(np.flatnonzero(going), 2)
        ends = np.r_[near[going], middle[going]], np.r_[middle[going], far[going]]
        panels = panels.where(both)._replace(near=ends[0], far=ends[1])
        group, parent, earlier = group[both], sums.mass[both], growth[both]
        sums = by_gauss(integrands, panels)


def _continue_as_a_power(
    sums: Sums, doubt: Array, chosen: Mask, growth: Array, drift: Array
) -> None:
    """Sum the open panels at the end of the range of floats as geometric series, in place.

    The first term is the panel beside each, which lies in the other half of the arrays.
    """
    beside = (np.flatnonzero(chosen) + chosen.size // 2) % chosen.size
    shrinking = -np.expm1(growth[chosen])
    for column in (sums.area, sums.mass, sums.noise, doubt):
        column[chosen] = column[beside] * (1 - shrinking) / shrinking
    doubt[chosen] += sums.mass[chosen] * drift[chosen] / shrinking**2


@cache
def gauss() -> tuple[Array, Array, Array]:
    """Nodes and weights on [0, 1], and the matrix from heights to Legendre's coefficients."""
    x, weights = legendre.leggauss(NODES)
    to_series = legendre.legvander(x, NODES - 1) * weights[:, None] * (np.arange(NODES) + 0.5)
    return (x + 1) / 2, weights / 2, to_series


def misfit(series: Array) -> Array:
    """Estimate the rule's error by the last coefficients, scaled down if they decay quickly."""
    last, middle = (abs(series[:, k - 2]) + abs(series[:, k - 1]) for k in (NODES, NODES // 2 + 1))
    return last * np.fmin((10 * last / middle) ** 2, 1).clip(1e-3)


def first_panels(lower: Array, upper: Array, cuts: Array, corners: Array) -> Panels:
    """Cut each integral's range at its breakpoints, which may have one row for all integrals."""
    cuts, corners = (np.broadcast_to(t, (lower.size, t.shape[1])) for t in (cuts, corners))
    corners = np.column_stack([np.zeros(lower.size), corners[:, (corners != 0).any(axis=0)]])
    corners = np.sort(np.where(np.isfinite(corners), corners, 0), axis=1)
    halfway = (corners[:, 1:] + corners[:, :-1]) / 2
    edges = np.column_stack([lower, upper, cuts, corners, halfway])
    reach = 2 * np.where(np.isfinite(edges), np.abs(edges), 0).max(axis=1)
    reach[reach == 0] = 1
    edges = np.column_stack([edges, reach, -reach])
    edges = np.sort(np.fmin(np.fmax(edges, lower[:, None]), upper[:, None]), axis=1)
    owner, column = np.nonzero((edges[:, 1:] > edges[:, :-1]) & (lower < upper)[:, None])
    left, right = edges[owner, column], edges[owner, column + 1]
    corner = corners[owner, (halfway[owner] <= left[:, None]).sum(axis=1)]
    first, second = abs(left - corner), abs(right - corner)
    side = np.where(right > corner, 1.0, -1.0)
    return Panels(owner, corner, side, np.minimum(first, second), np.maximum(first, second))


def by_gauss(integrands: Integrands, panels: Panels) -> Sums:
    nodes, weights, to_series = gauss()
    area, mass, noise = np.empty((3, panels.owner.size))
    series = np.empty((panels.owner.size, NODES))
    for start in range(0, panels.owner.size, _AT_ONCE):
        part = slice(start, start + _AT_ONCE)
        owner = panels.owner[part, None]
        corner, side, near, far = (column[part, None] for column in panels[1:])
        span = np.log1p((far - near) / near)
        distance = near * np.exp(span * nodes)
        stretch = distance * span
        if (rows := near[:, 0] == 0).any():
            distance[rows], stretch[rows] = far[rows] * nodes, far[rows]
        if (rows := far[:, 0] == np.inf).any():
            distance[rows], stretch[rows] = near[rows] / nodes, near[rows] / nodes**2
        values, errors = (own * stretch for own in integrands(owner, corner, side * distance))
        area[part], mass[part], noise[part] = (v @ weights for v in (values, abs(values), errors))
        series[part] = values @ to_series
    return Sums(area, mass, noise, series)
