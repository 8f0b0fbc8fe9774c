"""The chain of a model, up to a given damage.

Discrete damage gives the exact chain of the sums that it can reach. Continuous damage is divided
into cells, and taken as uniform within each. With cells of width h, the cost has an error of O(h²).
"""

from collections.abc import Callable

import numpy as np
import scipy

from ...calculus.estimates import Index
from ...inputs.reading import Array, within_limit
from ...lifetimes.lifetime import Lifetime
from ..damage import Atoms
from ..model import Shocks
from ..policy import Prices
from .chain import Chain
from .quadrature import TOLERANCE, integrals
from .transitions import Banded, Sparse

MOST_STATES = 2_000_000
MOST_TRANSITIONS = 20_000_000
"""States times points of a discrete damage distribution."""
MOST_CELL_TRANSITIONS = 5_000_000_000
"""Cells times the cells that one shock can cross."""

RISK_ROUNDING = 4e-16
"""The absolute error of 1 − r, and of a survival function that is computed as 1 − cdf."""
_FAR_TAIL = 1e-22
_LOG_ODDS = np.array([-40.0, -20, -10, -5, -2, 0, 2, 5, 10, 20, 35, 60])
"""Breakpoints for integrating over a shock's quantiles, as the log-odds of their levels."""


def risks(model: Shocks, damages: Array, tolerance: float = TOLERANCE) -> Array:
    """The probability that the next shock is fatal."""
    distribution = model.damage
    if isinstance(distribution, Atoms):
        return (
            1 - model.survival(damages[:, None] + distribution.size(distribution.counts))
        ) @ distribution.probabilities
    if model.given_survival is None:
        return np.asarray(distribution.sf(model.level - damages), float)

    def fatal(rows: Index, log_odds: Array) -> Array:
        # Rows share most of their panels, and quantiles are slow to compute.
        distinct, places = np.unique(log_odds, return_inverse=True)
        above, below = scipy.special.expit(-distinct), scipy.special.expit(distinct)
        upper = distinct > 0
        shocks = np.r_[distribution.ppf(below[~upper]), distribution.isf(above[upper])]
        return (1 - model.survival(damages[rows] + shocks[places])) * (above * below)[places]

    edges = np.broadcast_to(_LOG_ODDS, (damages.size, _LOG_ODDS.size))
    return integrals(fatal, edges, RISK_ROUNDING / 16, "survival", tolerance)


def reachable_chain(model: Shocks, distribution: Atoms, end: float, prices: Prices) -> Chain:
    counts = _sums(distribution, end / float(distribution.unit))
    counts = counts[(counts == 0) | (model.survival(distribution.size(counts)) > 0)]
    within_limit(
        "the number of states times points",
        counts.size * distribution.counts.size,
        MOST_TRANSITIONS,
    )
    damages, after = distribution.size(counts), counts[:, None] + distribution.counts
    model.require_assumptions(damages)
    places = np.searchsorted(counts, after)
    inside = after <= counts[-1]
    survival = model.survival(damages)
    survived = np.empty(after.shape)
    survived[inside] = survival[places[inside]]
    outside, repeats = np.unique(after[~inside], return_inverse=True)
    survived[~inside] = model.survival(distribution.size(outside))[repeats]
    probabilities = np.broadcast_to(distribution.probabilities, after.shape)[inside]
    starts = np.r_[0, np.cumsum(inside.sum(axis=1))]
    matrix = scipy.sparse.csr_array((probabilities, places[inside], starts), (counts.size,) * 2)

    def with_new(column: Array) -> Array:
        return np.r_[column[0], column]

    return Chain(
        with_new(damages),
        with_new(model.rate(damages)),
        with_new(survival),
        with_new((1 - survived) @ distribution.probabilities),
        beyond=with_new(~inside @ distribution.probabilities),
        landing=matrix[[0]].toarray()[0],
        transitions=Sparse(matrix),
        prices=prices,
        limits=np.r_[damages[1:], end] if end == model.level or counts.size == 1 else damages[1:],
    )


def cell_chain(
    model: Shocks, distribution: Lifetime, end: float, cells: int, prices: Prices
) -> Chain:
    within_limit("the number of cells of damage", cells, MOST_STATES)
    band = min(cells, cells_crossed(distribution, end / cells))
    within_limit(
        "the number of cells times those that a shock crosses", cells * band, MOST_CELL_TRANSITIONS
    )
    edges = np.linspace(0, end, cells + 1)
    damages = np.r_[0, (edges[:-1] + edges[1:]) / 2]
    model.require_assumptions(damages)
    # crossing[k] is the probability that a shock from a random point of a cell crosses > k edges.
    crossing = _means(distribution.sf, edges[: band + 1], "damage")
    passing = np.asarray(distribution.sf(edges), float)
    rates, survival = _effective(model, edges, prices.alpha)
    return Chain(
        damages,
        np.r_[model.rate(damages[:1]), rates],
        np.r_[1, survival],
        np.r_[risks(model, damages[:1]), _cell_risks(model, edges)],
        beyond=np.r_[passing[-1], np.zeros(cells - band), crossing[::-1]],
        landing=-np.diff(passing),
        transitions=Banded(-np.diff(np.r_[1, crossing])),
        prices=prices,
        limits=edges[1:],
    )


def cells_crossed(distribution: Lifetime, width: float) -> int:
    """The most cells that one shock can cross, ignoring a negligible tail."""
    return int(np.fmin(distribution.isf(_FAR_TAIL) / width + 2, MOST_STATES))


def _sums(distribution: Atoms, most: float) -> Array:
    """All sums of shocks up to ``most`` units, by doubling each point that adds new ones."""
    sums = np.zeros(1)
    for count in distribution.counts[(distribution.counts > 0) & (distribution.counts <= most)]:
        if sums[np.searchsorted(sums, count) % sums.size] == count:
            continue
        within_limit("the number of states of damage", most // count, MOST_STATES)
        while count <= most:
            sums = np.union1d(sums, sums[sums + count <= most] + count)
            within_limit("the number of states of damage", sums.size, MOST_STATES + 1)
            count *= 2
    return sums


def _cell_risks(model: Shocks, edges: Array) -> Array:
    """With a failure level the risk has a corner, so it is averaged over each cell."""
    if model.given_survival is None:
        return _means(lambda damages: risks(model, damages), edges, "damage")
    return risks(model, (edges[:-1] + edges[1:]) / 2)


def _effective(model: Shocks, edges: Array, alpha: float) -> tuple[Array, Array]:
    """A rate and a survival probability for each cell, valid even if λ or r jumps in it."""
    middles = (edges[:-1] + edges[1:]) / 2
    if model.given_survival is None and not callable(model.given_rate):
        return model.rate(middles), np.ones(middles.size)

    def alive(damage: Array) -> Array:
        return model.survival(np.minimum(damage, np.nextafter(model.level, 0)))

    def weighted(weight: Callable[[Array], Array]) -> Array:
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
    """The mean over each cell, for a function whose values are of order 1."""
    width = edges[1] - edges[0]
    unit = np.broadcast_to([0.0, 1.0], (edges.size - 1, 2))
    return integrals(lambda k, share: function(edges[k] + width * share), unit, RISK_ROUNDING, name)
