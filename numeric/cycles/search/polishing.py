"""The last digits of a minimum, from the polynomial through samples on both sides of it.

Comparing values would give only half the digits, since a function is flat at its minimum.
"""

from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from ...calculus.adaptive import NODES, gauss
from ...calculus.estimates import Functions, Mask
from ...calculus.roots import root_finder
from ...inputs.reading import Array
from .table import WALL, Samples

_ROUNDS = 24
_POWERS = np.arange(NODES)


def polished(curve: Functions, samples: Samples, is_hopeful: Any) -> Samples:
    """Each local minimum that could be the least is moved to its exact place."""
    x, value, error = (np.array(column) for column in samples)
    is_wanted = np.zeros(x.shape, bool)
    is_wanted[np.arange(len(x)), samples.best()] = True
    is_wanted[:, 1:] |= is_hopeful
    is_wanted[:, :-1] |= is_hopeful
    rows, columns = np.nonzero(is_wanted & np.isfinite(value))
    sides: Any = rows[:, None], np.clip(columns[:, None] + [-1, 1], 0, x.shape[1] - 1)
    at = rows[:, None], columns[:, None]
    rise = value[sides] - value[at]
    is_dip = ~(rise < 0).any(axis=1) & (rise > error[sides] + error[at]).any(axis=1)
    left, right = np.where(np.isnan(x[sides]), x[at], x[sides])[is_dip].T
    is_walled = np.asarray(_is_a_wall(value[sides][is_dip]).any(axis=1))
    rows, columns = rows[is_dip], columns[is_dip]
    nodes, _, to_series = gauss()
    for _ in range(_ROUNDS):
        if not rows.size:
            break
        places = left[:, None] + (right - left)[:, None] * np.concatenate([[0], nodes, [1]])
        heights, bounds = curve(rows[:, None], places[:, 1:-1])
        own, k = np.arange(rows.size), np.fmin(heights + bounds, np.inf).argmin(axis=1)
        place, height, noise = places[own, k + 1], heights[own, k], bounds[own, k]
        series = (heights - height[:, None]) @ to_series
        misfit = abs(series[:, -3:]).max(axis=1)
        # The least value may lie at a wall, or in a gap in one, which no polynomial shows.
        has_a_wall = _is_a_wall(heights).any(axis=1)
        is_smooth, is_walled = (
            (misfit <= 4 * bounds.max(axis=1)) & ~has_a_wall,
            is_walled | has_a_wall,
        )
        share, drop = _bottom(series, k, is_smooth)
        is_found = share == share
        place = np.where(is_found, left + (right - left) * share, place)
        height = np.where(is_found, height + drop, height)
        noise = np.where(is_found, noise + NODES * misfit, noise)
        old = value[rows, columns]
        takes = np.where(is_found, height - noise <= old, height + noise * ~is_walled < old)
        for table, new in ((x, place), (value, height), (error, noise)):
            table[rows[takes], columns[takes]] = new[takes]
        left, right = places[own, k], places[own, k + 2]
        going = (~is_smooth | (is_walled & ~is_found)) & np.isfinite(height)
        going &= right - left > 1e-14 * abs(right)
        rows, columns, left, right, is_walled = (
            own[going] for own in (rows, columns, left, right, is_walled)
        )
    return Samples(x, value, error)


def _is_a_wall(values: Array) -> Mask:
    return (values >= WALL) & (values < np.inf)


def _bottom(series: Array, k: Any, is_smooth: Any) -> tuple[Array, Array]:
    """Where between 0 and 1 each polynomial turns beside its k-th node, or NaN; and its value."""
    forms, edges = _power_forms()
    coefficients = series @ forms

    def at(z: Array, rows: Any) -> Array:
        return (coefficients[:, rows] * (z[:, None] - 2) ** _POWERS).sum(axis=2)

    low, high = edges[k], edges[k + 2]
    rows = np.flatnonzero(is_smooth & (at(low, ...)[1] < 0) & (at(high, ...)[1] > 0))
    z = np.full(k.size, np.nan)
    if rows.size:
        find = root_finder(lambda z, rows: at(z, rows.astype(int))[1:])
        z[rows] = find(low[rows], high[rows], edges[k + 1][rows], rows)
    return (z - 1) / 2, at(z, ...)[0]


@cache
def _power_forms() -> tuple[Array, Array]:
    """From Legendre's series to the powers in it and in two derivatives; and the nodes on [1, 3].

    The root finder wants positive numbers.
    """
    forms = np.zeros((3, NODES, NODES))
    for order, k in np.ndindex(3, NODES):
        found = legendre.leg2poly(legendre.legder(np.eye(NODES)[k], order))
        forms[order, k, : found.size] = found
    return forms, np.concatenate([[1], 1 + 2 * gauss()[0], [3]])
