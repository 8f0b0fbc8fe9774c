"""A lifetime's failures, cell by cell."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from ...calculus.estimates import Index
from ...calculus.panels import lobatto_rule
from ...inputs.reading import Array

Cdf = Callable[[Index, Array], Array]
"""From the numbers of some distributions, and times with a column for each, to their cdfs."""

_TOLERANCE = 1e-9
"""Of a panel's error, as a share of the probability in all the cells of its distribution."""
_MOST_PANELS = 100_000
"""So many rough panels at once mean a noisy cdf, which no further division will improve."""
_QUARTERS = np.linspace(0, 1, 5)[:, None]

# On each panel the cdf is interpolated at Lobatto's nodes. The slope of that polynomial is then
# replaced by point masses at Gauss's nodes, so no density is needed and no probability is lost.
_NODES = lobatto_rule(9)[0]
_TO_SERIES = np.linalg.inv(legendre.legvander(2 * _NODES - 1, _NODES.size - 1))
_POINTS, _WEIGHTS = legendre.leggauss(10)
_TO_MASSES = (legendre.legval(_POINTS, legendre.legder(_TO_SERIES)) * _WEIGHTS).T


def moments(cdf: Cdf, edges: Array, stops: Array, alpha: Array, count: int) -> Array:
    """∫ Pⱼ e^(−αx) dF(x) over each cell, for the first ``count`` Legendre polynomials of the cell.

    ``edges`` has a column for each distribution, whose failures after its stop are left out. The
    result has the axes polynomial, distribution and cell. A cell is divided until the cdf is
    smooth on each panel, which finds poles, kinks and narrow peaks alike.
    """
    cells, rows = len(edges) - 1, edges.shape[1]
    ends = np.minimum(edges, stops)
    failed = cdf(np.arange(rows), ends)
    scale = (failed * np.exp(-alpha * ends)).max(axis=0)
    row, cell = np.nonzero((failed[1:] > failed[:-1]).T)
    low, high = ends[cell, row], ends[cell + 1, row]
    places, parts = [np.empty(0, int)], [np.empty((count, 0))]
    while row.size:
        start, rate = edges[cell, row], alpha[row]
        width, times = edges[cell + 1, row] - start, _between(low, high, _NODES[:, None])
        failed = cdf(row, times)
        rises = failed - failed[0]
        # A misplaced probability matters as far as the polynomials and the discount vary.
        error = np.abs(_TO_SERIES[-2:] @ rises).sum(axis=0)
        error *= (high - low) * ((count > 1) / width + rate)
        masses, points = _TO_MASSES @ rises, low + (high - low) * (_POINTS[:, None] + 1) / 2
        if alpha.any():
            masses *= np.exp(-rate * points)
            error = np.where(rate * (high - low) > 4, rises[-1], error) * np.exp(-rate * low)
            np.maximum.at(scale, row, (failed * np.exp(-rate * times)).max(axis=0))
        is_rough = (error > _TOLERANCE * scale[row] + 1e-300) & (high - low > 1e-14 * high)
        is_rough &= is_rough.sum() <= _MOST_PANELS
        places.append(row * cells + cell)
        parts.append(_power_sums(masses * ~is_rough, 2 * (points - start) / width - 1, count))
        cuts = _between(low[is_rough], high[is_rough], _QUARTERS)
        low, high = cuts[:-1].ravel(), cuts[1:].ravel()
        row, cell = np.tile(row[is_rough], 4), np.tile(cell[is_rough], 4)
    place = np.concatenate(places)
    powers = [np.bincount(place, sums, rows * cells) for sums in np.concatenate(parts, axis=1)]
    return (_from_powers(count) @ powers).reshape(count, rows, cells)


def _between(low: Array, high: Array, shares: Array) -> Array:
    """The ends are kept exactly, since beside a pole even a rounding holds some probability."""
    times = low + (high - low) * shares
    times[-1] = high
    return times


def _power_sums(masses: Array, points: Array, count: int) -> Array:
    sums = np.empty((count, masses.shape[1]))
    for power in range(count):
        masses.sum(axis=0, out=sums[power])
        masses *= points
    return sums


@cache
def _from_powers(count: int) -> Array:
    rows = (legendre.leg2poly(unit) for unit in np.eye(count))
    return np.array([np.pad(row, (0, count - row.size)) for row in rows])
