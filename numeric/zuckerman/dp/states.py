"""The chain of a model, up to a given damage.

Discrete damage gives the exact chain of the sums that it can reach. Continuous damage is known
only to its cell, and spread evenly there; with cells of width h the cost is off by O(h²).
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from ...inputs.reading import Array, within_limit
from ...lifetimes.lifetime import Lifetime
from ..damage import Atoms
from ..model import Shocks
from ..policy import Prices
from .chain import Chain
from .moves import Even, Scattered
from .quadrature import TOLERANCE, integrals

MOST_STATES = 2_000_000
MOST_MOVES = 20_000_000
"""States times points of a discrete damage law."""
MOST_CELL_MOVES = 5_000_000_000
"""Cells times the cells that one shock can cross."""

RISK_ROUNDING = 4e-16
"""Of 1 − r, and of a survival function that is computed as 1 − cdf."""
_FAR_TAIL = 1e-22
_LOG_ODDS = np.array([-40.0, -20, -10, -5, -2, 0, 2, 5, 10, 20, 35, 60])
"""Panels of a shock's quantiles, in the log-odds that they are not exceeded."""


def risks(model: Shocks, damages: Array, tolerance: float = TOLERANCE) -> Array:
    """The chance that the next shock is fatal."""
    law = model.damage
    if isinstance(law, Atoms):
        return (1 - model.survival(damages[:, None] + law.size(law.counts))) @ law.chances
    if model.given_survival is None:
        return np.asarray(law.sf(model.level - damages), float)

    def fatal(rows: Any, log_odds: Array) -> Array:
        # Rows share most of their panels, and quantiles are slow to compute.
        distinct, places = np.unique(log_odds, return_inverse=True)
        above, below = scipy.special.expit(-distinct), scipy.special.expit(distinct)
        upper = distinct > 0
        shocks = np.r_[law.ppf(below[~upper]), law.isf(above[upper])]
        return (1 - model.survival(damages[rows] + shocks[places])) * (above * below)[places]

    edges = np.broadcast_to(_LOG_ODDS, (damages.size, _LOG_ODDS.size))
    return integrals(fatal, edges, RISK_ROUNDING / 16, "survival", tolerance)


def reachable_chain(model: Shocks, law: Atoms, end: float, prices: Prices) -> Chain:
    counts = _sums(law, end / float(law.unit))
    counts = counts[(counts == 0) | (model.survival(law.size(counts)) > 0)]
    within_limit("the number of states times points", counts.size * law.counts.size, MOST_MOVES)
    damages, after = law.size(counts), counts[:, None] + law.counts
    model.require_assumptions(damages)
    places = np.searchsorted(counts, after)
    inside = after <= counts[-1]
    survival = model.survival(damages)
    survived = np.empty(after.shape)
    survived[inside] = survival[places[inside]]
    outside, repeats = np.unique(after[~inside], return_inverse=True)
    survived[~inside] = model.survival(law.size(outside))[repeats]
    chances = np.broadcast_to(law.chances, after.shape)[inside]
    starts = np.r_[0, np.cumsum(inside.sum(axis=1))]
    matrix = scipy.sparse.csr_array((chances, places[inside], starts), (counts.size,) * 2)

    def with_new(column: Array) -> Array:
        return np.r_[column[0], column]

    return Chain(
        with_new(damages),
        with_new(model.rate(damages)),
        with_new(survival),
        with_new((1 - survived) @ law.chances),
        beyond=with_new(~inside @ law.chances),
        landing=matrix[[0]].toarray()[0],
        moves=Scattered(matrix),
        prices=prices,
        limits=np.r_[damages[1:], end] if end == model.level or counts.size == 1 else damages[1:],
    )


def cell_chain(model: Shocks, law: Lifetime, end: float, cells: int, prices: Prices) -> Chain:
    within_limit("the number of cells of damage", cells, MOST_STATES)
    band = min(cells, cells_crossed(law, end / cells))
    within_limit(
        "the number of cells times those that a shock crosses", cells * band, MOST_CELL_MOVES
    )
    edges = np.linspace(0, end, cells + 1)
    damages = np.r_[0, (edges[:-1] + edges[1:]) / 2]
    model.require_assumptions(damages)
    # A shock from anywhere in a cell crosses more than k borders with the k-th of these chances.
    crossing = _means(law.sf, edges[: band + 1], "damage")
    passing = np.asarray(law.sf(edges), float)
    rates, survival = _effective(model, edges, prices.alpha)
    return Chain(
        damages,
        np.r_[model.rate(damages[:1]), rates],
        np.r_[1, survival],
        np.r_[risks(model, damages[:1]), _cell_risks(model, edges)],
        beyond=np.r_[passing[-1], np.zeros(cells - band), crossing[::-1]],
        landing=-np.diff(passing),
        moves=Even(-np.diff(np.r_[1, crossing])),
        prices=prices,
        limits=edges[1:],
    )


def cells_crossed(law: Lifetime, width: float) -> int:
    """The most that one shock can cross, but for a negligible chance."""
    return int(np.fmin(law.isf(_FAR_TAIL) / width + 2, MOST_STATES))


def _sums(law: Atoms, most: float) -> Array:
    """All sums of shocks up to ``most`` units, by doubling each point that adds new ones."""
    sums = np.zeros(1)
    for count in law.counts[(law.counts > 0) & (law.counts <= most)]:
        if sums[np.searchsorted(sums, count) % sums.size] == count:
            continue
        within_limit("the number of states of damage", most // count, MOST_STATES)
        while count <= most:
            sums = np.union1d(sums, sums[sums + count <= most] + count)
            within_limit("the number of states of damage", sums.size, MOST_STATES + 1)
            count *= 2
    return sums


def _cell_risks(model: Shocks, edges: Array) -> Array:
    """Averaged where that is cheap, since a level makes a sharp corner in the risk."""
    if model.given_survival is None:
        return _means(lambda damages: risks(model, damages), edges, "damage")
    return risks(model, (edges[:-1] + edges[1:]) / 2)


def _effective(model: Shocks, edges: Array, alpha: float) -> tuple[Array, Array]:
    """A rate and a survival chance for each cell, which stay right where λ or r jumps in it."""
    middles = (edges[:-1] + edges[1:]) / 2
    if model.given_survival is None and not callable(model.given_rate):
        return model.rate(middles), np.ones(middles.size)

    def alive(damage: Array) -> Array:
        return model.survival(np.minimum(damage, np.nextafter(model.level, 0)))

    def weighted(weight: Callable[[Array], Any]) -> Array:
        return _means(lambda z: alive(z) * weight(model.rate(z)), edges, "rate or survival")

    least = float(model.rate(edges[:1])[0])
    wait = weighted(lambda rate: (least + alpha) / (rate + alpha)) / (least + alpha)
    scale = least / (least + alpha)
    discount = weighted(lambda rate: rate / (rate + alpha) / scale) * scale
    rates = np.divide(
        discount, wait, out=model.rate(middles), where=(wait > 1e-280) & (discount > 0)
    )
    return rates, np.minimum(discount + alpha * wait, 1)


def _means(function: Callable[[Array], Array], edges: Array, name: str) -> Array:
    """Over each cell, of a function of size 1 or so."""
    width = edges[1] - edges[0]
    unit = np.broadcast_to([0.0, 1.0], (edges.size - 1, 2))
    return integrals(lambda k, share: function(edges[k] + width * share), unit, RISK_ROUNDING, name)
