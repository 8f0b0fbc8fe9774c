"""Many sums at once, of any length, of terms that are known by their values alone.

A long run of terms is summed as the polynomial through a few of them, by Euler–Maclaurin's formula,
and is halved until that fits. The ``cuts`` are as for ``adaptive.integrate``.
"""

import math
from functools import cache, partial

import numpy as np
import scipy
from numpy.polynomial import legendre

from ..inputs.reading import Array
from .adaptive import NODES, TOLERANCE, gauss, misfit
from .estimates import Estimate, Functions, Index

_SHORT = 80
"""A run that is shorter is summed term by term."""
_CROWD, _AT_ONCE = 5000, 2000
_OCTAVES = 4
_EMPTY_ROUNDS, _RISING_ROUNDS, _MOST_ROUNDS = 12, 25, 60


def add_up(
    term: Functions, first: Array, last: Array, cuts: Array, is_smooth: bool = True
) -> Estimate:
    """The sums, which are infinite where they diverge and NaN where they do not settle.

    Unless ``is_smooth``, every term is computed.
    """
    totals = partial(_totals, term, is_smooth)
    rows, is_endless = np.arange(first.size), last == np.inf
    lengths = np.where(np.abs(cuts) < 1e200, np.ceil(cuts) - first[:, None], 0)
    reach = np.where(is_endless, lengths.max(axis=1, initial=4), np.fmax(last - first + 1, 0))
    ladder = 16.0 ** np.arange(1, np.log(max(reach.max(initial=1), 1)) / np.log(16))
    edges = np.column_stack([0 * reach, reach, lengths, np.tile(ladder, (first.size, 1))])
    edges = np.sort(edges.clip(0, reach[:, None]), axis=1) + first[:, None]
    owner, column = np.nonzero(edges[:, 1:] > edges[:, :-1])
    runs = owner, owner, edges[owner, column], edges[owner, column + 1]
    total, error, mass = totals(*runs, np.zeros(first.size))
    going, earlier = rows[is_endless], np.full(is_endless.sum(), np.nan)
    for round_ in range(_MOST_ROUNDS):
        if not going.size:
            break
        octaves = _OCTAVES if round_ else 1
        edges = first[going, None] + reach[going, None] * 2.0 ** np.arange(octaves + 1)
        owner, left, right = going.repeat(octaves), edges[:, :-1].ravel(), edges[:, 1:].ravel()
        found = totals(owner, np.arange(owner.size), left, right, mass[owner])
        parts, errors, masses = found.reshape(3, -1, octaves)
        for whole, own in ((total, parts), (error, errors), (mass, masses)):
            whole[going] += own.sum(axis=1)
        reach[going] *= 2**octaves
        allowed = TOLERANCE * mass[going]
        is_spent = masses[:, -1] <= np.fmax(allowed / 100, errors[:, -1])
        is_spent &= (mass[going] > 4 * error[going]) | (round_ >= _EMPTY_ROUNDS)
        # Where the terms fall as a power, the octaves form a geometric series.
        ratio = parts[:, -1] / parts[:, -2] if round_ else np.full(going.size, np.nan)
        rest = np.where((ratio > 0) & (ratio < 0.9999), parts[:, -1] * ratio / (1 - ratio), np.nan)
        change, earlier = np.abs(total[going] + rest - earlier), total[going] + rest
        fits = ~is_spent & (change <= np.fmax(allowed, errors[:, -1] / (1 - ratio) ** 2))
        total[going[fits]] = earlier[fits]
        total[going[(ratio >= 0.9999) & ~is_spent & (round_ >= _RISING_ROUNDS)]] *= np.inf
        error[going] += np.where(fits, change, np.where(is_spent, masses[:, -1], 0))
        keep = ~(is_spent | fits) & np.isfinite(total[going])
        going, earlier = going[keep], earlier[keep]
    total[going] = np.nan
    if (vast := rows[is_endless & np.isinf(total)]).size:  # floats that far out are all even
        pairs = term(vast.repeat(2), (first[vast, None] + [_SHORT, _SHORT + 1]).ravel())[0]
        total[vast[pairs[::2] * pairs[1::2] < 0]] = np.nan
    total[(first % 1 != 0) | ~(is_endless | (last % 1 == 0))] = np.nan
    return Estimate(total, error)


def _totals(
    term: Functions,
    is_smooth: bool,
    owner: Index,
    slot: Index,
    left: Array,
    right: Array,
    floor: Array,
) -> Array:
    """For each slot the sum over its runs, with its error and mass. ``right`` is left out."""
    count = floor.size
    found = np.zeros((3, count))
    while owner.size:
        chunks = (slice(k, k + _AT_ONCE) for k in range(0, owner.size, _AT_ONCE))
        runs = [_runs(term, owner[own], left[own], right[own] - left[own]) for own in chunks]
        part, size, doubt, noise = np.hstack(runs)
        scale = floor + found[2] + np.bincount(slot, size, count)
        middle = np.floor((left + right) / 2)
        going = doubt > np.maximum(TOLERANCE * scale[slot], 4 * noise)
        going = (going | ((right - left >= _SHORT) & (not is_smooth))) & np.isfinite(part)
        is_stuck = (np.bincount(slot, going, count)[slot] > _CROWD) | (right - left < 1e-13 * right)
        part[going & is_stuck], going = np.nan, going & ~is_stuck
        found += [
            np.bincount(slot[~going], own[~going], count) for own in (part, doubt + noise, size)
        ]
        halves = [(owner, owner), (slot, slot), (left, middle), (middle, right)]
        owner, slot, left, right = (np.concatenate([a[going], b[going]]) for a, b in halves)
    return found


def _runs(term: Functions, owner: Index, start: Array, length: Array) -> Array:
    """The sums, their masses, the rule's errors and those of the terms."""
    found, is_long = np.zeros((4, owner.size)), length >= _SHORT
    run, step = np.nonzero(np.arange(_SHORT) < np.where(is_long, 0, length)[:, None])
    nodes, weights, _ = gauss()
    size = length[is_long, None]
    steps = np.floor(size * nodes)
    rows = np.r_[owner[run], owner[is_long].repeat(NODES)]
    values, errors = term(rows, np.r_[start[run] + step, (start[is_long, None] + steps).ravel()])
    for k, own in ((0, values), (1, np.abs(values)), (3, errors)):
        found[k] = np.bincount(run, own[: run.size], owner.size)
    if is_long.any():
        values, errors = (column[run.size :].reshape(-1, NODES) for column in (values, errors))
        basis = legendre.legvander((2 * steps + 1) / size - 1, NODES - 1)
        series = np.linalg.solve(basis, values[..., None])[..., 0].astype(float)
        means = (2 / size) ** np.arange(0, NODES, 2) @ _means()
        # Whole nodes are not quite Gauss's, so the next coefficients count for more.
        doubt = misfit(series) + np.abs(series[:, -2:]).sum(axis=1) * NODES / size[:, 0]
        sums = (series * means).sum(axis=1), np.abs(values) @ weights, doubt, errors @ weights
        found[:, is_long] = size[:, 0] * np.array(sums)
    return found


@cache
def _means() -> Array:
    """The mean of each Legendre polynomial over the middles of equal cells, by powers of width²."""
    table, bernoulli = np.zeros((NODES // 2, NODES)), scipy.special.bernoulli(NODES)
    table[0, 0] = 1
    for k in range(2, NODES, 2):
        slopes = legendre.legder(np.eye(NODES), k - 1)
        rise = legendre.legval(1, slopes) - legendre.legval(-1, slopes)
        table[k // 2] = (2.0 ** (1 - k) - 1) * bernoulli[k] / math.factorial(k) * rise / 2
    return table
