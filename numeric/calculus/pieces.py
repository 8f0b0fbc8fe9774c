"""Many integrals at once of functions that are known by their values alone.

With no bounds on the function, the caller says where to look: ``cuts`` surround every peak, and
``corners`` are where it may have a pole, a kink or a jump. Each is a matrix with a row for each
integral, and NaN for none. A place is an offset from the nearest corner, to keep its digits.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from ..inputs.reading import Array

Sample = Callable[[Any, Array, Array], tuple[Array, Array]]
"""From the rows, corners and offsets to the values there, and bounds on their errors."""

NODES = 20
TOLERANCE = 1e-12
_DEEPEST = 55
_CROWD = 2000
"""Panels of one integral at one time. So many mean noise or waves, which no split will mend."""
_AT_ONCE = 2000
_FAR_DEPTH = 7


def integrate(
    sample: Sample, lower: Array, upper: Array, cuts: Array, corners: Array
) -> tuple[Array, Array]:
    """The integrals, which are infinite where they diverge, and estimates of their errors."""
    count = lower.size
    total, error, mass = np.zeros((3, count))
    panels = _first_panels(np.minimum(lower, upper), np.maximum(lower, upper), cuts, corners)
    parent = earlier = np.full(panels[0].size, np.inf)
    for depth in range(_DEEPEST + 1):
        owner, corner, side, near, far = panels
        if not owner.size:
            break
        part, size, doubt, noise = in_parts(lambda *p: _gauss(sample, *p), *panels)
        is_open = (near == 0) | (far == np.inf)
        growth = np.log(size / parent)  # steady where the integrand follows a power
        is_steady = (depth >= _FAR_DEPTH) & (np.abs(growth - earlier) < 1e-3)
        diverges = is_open & is_steady & (growth > -1e-6) & (doubt > 4 * noise)
        part[diverges] *= np.inf
        scale = mass + np.bincount(owner, size, count)
        going = (doubt > np.maximum(TOLERANCE * scale[owner], 4 * noise)) & np.isfinite(part)
        stride = 2.0 ** min(8 * (depth + 1), 48)
        middle = np.where(far == np.inf, near * stride, np.sqrt(near) * np.sqrt(far))
        middle = np.where(near == 0, far / stride, middle)
        going &= (np.maximum(near, 1e-290) < middle) & (middle < np.minimum(far, 1e290))
        going &= (np.bincount(owner, going, count)[owner] < _CROWD) & (depth < _DEEPEST)
        for whole, own in ((total, part), (error, doubt + noise), (mass, size)):
            whole += np.bincount(owner[~going], own[~going], count)
        first = owner, corner, side, near, middle, size, growth
        second = owner, corner, side, middle, far, size, growth
        halves = zip(first, second, strict=True)
        *panels, parent, earlier = (np.concatenate([a[going], b[going]]) for a, b in halves)
    total[np.isnan(lower) | np.isnan(upper)] = np.nan
    return np.where(upper < lower, -total, total), error


def in_parts(rule: Callable[..., Any], *panels: Any) -> Array:
    """The rule's results, for a bounded number of panels at a time."""
    starts = range(0, panels[0].size, _AT_ONCE)
    return np.hstack([rule(*(column[k : k + _AT_ONCE] for column in panels)) for k in starts])


@cache
def gauss() -> tuple[Array, Array, Array]:
    """Nodes and weights on [0, 1], and the matrix from heights to Legendre's coefficients."""
    x, weights = legendre.leggauss(NODES)
    to_series = legendre.legvander(x, NODES - 1) * weights[:, None] * (np.arange(NODES) + 0.5)
    return (x + 1) / 2, weights / 2, to_series


def misfit(series: Array) -> Array:
    """The rule's error: the last coefficients, and less where they have been falling fast."""
    last, middle = (np.abs(series[:, k - 2 : k]).sum(axis=1) for k in (NODES, NODES // 2 + 1))
    return last * np.fmin((10 * last / middle) ** 2, 1).clip(1e-3)


def _first_panels(lower: Array, upper: Array, cuts: Array, corners: Array) -> list[Any]:
    """Each is a row, a corner, the side of it, and the distances from it to the two ends."""
    corners = np.column_stack([np.zeros(lower.size), corners])
    corners = np.sort(np.where(np.isfinite(corners), corners, 0), axis=1)
    edges = np.column_stack([lower, upper, cuts, corners, (corners[:, 1:] + corners[:, :-1]) / 2])
    reach = 2 * np.where(np.isfinite(edges), np.abs(edges), 0).max(axis=1)
    reach[reach == 0] = 1
    edges = np.column_stack([edges, reach, -reach])
    edges = np.sort(np.fmin(np.fmax(edges, lower[:, None]), upper[:, None]), axis=1)
    owner, column = np.nonzero(edges[:, 1:] > edges[:, :-1])
    left, right = edges[owner, column], edges[owner, column + 1]
    inside = np.where(right == np.inf, left, np.where(left == -np.inf, right, (left + right) / 2))
    corner = corners[owner, np.abs(corners[owner] - inside[:, None]).argmin(axis=1)]
    near, far = np.sort(np.abs([left - corner, right - corner]), axis=0)
    return [owner, corner, np.where(right > corner, 1.0, -1.0), near, far]


def _gauss(sample: Sample, owner: Any, corner: Array, side: Array, near: Any, far: Any) -> Array:
    """The sums, their masses, the rule's errors and those of the values.

    The rule works on the distance's logarithm, or at an open end on the distance or its reciprocal.
    """
    nodes, weights, to_series = gauss()
    near, far = near[:, None], far[:, None]
    span = np.log1p((far - near) / near)
    distance = near * np.exp(span * nodes)
    stretch = distance * span
    if (rows := near[:, 0] == 0).any():
        distance[rows], stretch[rows] = far[rows] * nodes, far[rows]
    if (rows := far[:, 0] == np.inf).any():
        distance[rows], stretch[rows] = near[rows] / nodes, near[rows] / nodes**2
    found = sample(owner.repeat(NODES), corner.repeat(NODES), (side[:, None] * distance).ravel())
    values, errors = (column.reshape(-1, NODES) * stretch for column in found)
    sums = [column @ weights for column in (values, np.abs(values), errors)]
    return np.array([sums[0], sums[1], misfit(values @ to_series), sums[2]])
