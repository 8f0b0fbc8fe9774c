"""The best replacement rule for any shock rate, damage distribution and survival function.

The state is the damage after a shock, and ``chain`` has the optimality equation. A chain is finite,
so a replacement is forced beyond its last state. Its length is doubled until that cannot matter:
the chain reaches certain failure, or the policy replaces well before its end, or too few cycles
reach its end to change the cost. For discrete damage the result is then exact up to rounding. For
continuous damage, ``refinement`` improves it to the tolerance.
"""

import math

import numpy as np

from ...calculus.estimates import Mask
from ...inputs.errors import DomainError
from ...inputs.floating import with_default_errstate
from ...inputs.reading import Array, number, within_limit
from ..damage import Atoms
from ..model import DamageLike, RateLike, Shocks, SurvivalLike, read_model
from ..policy import NEGLIGIBLE_SAVING, TIE, ControlLimit, Prices, read_prices
from .chain import Chain, Outcome
from .limit import ROOT_TOLERANCE, last_shock_limit
from .refinement import coarsest_cells, farthest, refined
from .states import MOST_STATES, RISK_ROUNDING, cell_chain, reachable_chain

LEAST_TOLERANCE = 1e-10
_RARE = 1e-15
_FIRST_CELLS = 128
_TESTED = 2**15
"""The number of damages along the chain at which assumptions (a) and (b) are tested."""


@with_default_errstate
def solve_dp(
    rate: RateLike,
    damage: DamageLike,
    survival: SurvivalLike,
    alpha: float,
    C: float,
    K: float,
    *,
    rtol: float = 1e-6,
) -> ControlLimit:
    """Find the best control limit for any model of shocks, by dynamic programming.

    Parameters
    ----------
    rate : float or callable
        The shock rate: a constant, or a nondecreasing function of the damage.
    damage : float or distribution
        The damage that one shock does: fixed, or with a discrete or continuous distribution.
    survival : float, callable or distribution
        A number is the damage at which the system fails. A function gives the probability of
        surviving a shock from the total damage after it, and must be nonincreasing. A distribution
        stands for its survival function.
    alpha : float
        The discount rate. With 0, the cost is the long-run cost per unit of time.
    C : float
        The cost of every replacement.
    K : float
        The extra cost of a corrective replacement, after a failure.
    rtol : float
        The relative tolerance for continuous damage, from 1e-10 to 0.01. For discrete damage the
        result is exact up to rounding.

    Returns
    -------
    ControlLimit
        The limit and its cost, with their errors.

    Examples
    --------
    >>> from scipy import stats
    >>> policy = solve_dp(2, stats.expon(scale=1.25), survival=10, alpha=0.1, C=3, K=12)
    >>> round(policy.threshold, 3), round(policy.cost, 3)
    (6.431, 10.807)
    """
    prices = read_prices(alpha, C, K)
    if not LEAST_TOLERANCE <= number("rtol", rtol) <= 0.01:
        raise DomainError(f"rtol must be from {LEAST_TOLERANCE:g} to 0.01, but is {rtol}")
    model = read_model(rate, damage, survival)
    chain, keep, outcome, end = _survey(model, prices)
    distribution = model.damage
    if model.given_survival or callable(model.given_rate):
        model.require_assumptions(_within_reach(model, end))
    if isinstance(distribution, Atoms):
        running, g = outcome.running, outcome.running + prices.interest
        rounding = 2 * TIE + 1e-15 * chain.damages.size
        running_error, excess = rounding * running, outcome.excess
        if keep.all():
            threshold = _first_past(model, distribution, chain, end, excess - TIE * g)
        else:
            threshold = _first_replaced(chain, keep)
        shift = rounding * g + _risk_rounding(model, chain, threshold)
        ends = [_first_past(model, distribution, chain, end, excess + s * shift) for s in (-1, 1)]
        threshold_error = farthest(ends, threshold)
    else:
        horizon = end if keep.all() else math.inf
        threshold, threshold_error, running, running_error = refined(
            model, distribution, prices, outcome, horizon, float(rtol)
        )
    running_error += _risk_rounding(model, chain, threshold)
    return ControlLimit(
        threshold=threshold,
        cost=float(prices.cost(running)),
        failure_level=model.level,
        prices=prices,
        threshold_error=threshold_error,
        cost_error=float(prices.cost(running_error)),
        curves=chain,
        saves_nothing=threshold >= model.level or _saves_nothing(model, chain, keep, outcome, end),
    )


def _survey(model: Shocks, prices: Prices) -> tuple[Chain, Mask, Outcome, float]:
    """The optimum on a chain that is long enough, and the damage at which that chain ends."""
    distribution, end = model.damage, 4 * model.typical
    if model.given_survival is None:  # the risk is all near the level, so the chain must get there
        within_limit(
            "the failure level, in typical shocks,", model.level / model.typical, MOST_STATES
        )
    while True:
        end = model.level if model.level <= 2 * end else end
        if isinstance(distribution, Atoms):
            chain = reachable_chain(model, distribution, end, prices)
        else:
            cells = max(2 * coarsest_cells(distribution, end), _FIRST_CELLS)
            chain = cell_chain(model, distribution, end, cells, prices)
        keep, outcome = chain.optimum()
        at_stake = outcome.escape * (prices.C + prices.K) / outcome.duration
        replaces = not keep[chain.damages < 0.8 * end].all()
        if end == model.level or replaces or at_stake <= _RARE * outcome.running:
            return chain, keep, outcome, end
        end *= 2


def _saves_nothing(model: Shocks, chain: Chain, keep: Mask, best: Outcome, end: float) -> bool:
    """Whether running to failure costs practically the same as a limit below the failure level."""
    if keep.all():  # the limit is beyond the reach of nearly all cycles, or else in the last cell
        return end < model.level
    kept = chain.outcome(np.ones_like(keep))
    # A cycle that the end of the chain cuts short would go on to cost at most K more.
    unseen = kept.escape * chain.prices.K / kept.duration if end < model.level else 0.0
    return kept.running + unseen <= best.running * (1 + NEGLIGIBLE_SAVING)


def _within_reach(model: Shocks, end: float) -> Array:
    """Closely spaced damages, up to where a shock from the end of the chain can lead."""
    distribution = model.damage
    if isinstance(distribution, Atoms):
        jump = float(
            distribution.size(distribution.counts[distribution.counts < np.inf].max(initial=0))
        )
    else:
        jump = float(distribution.isf(1e-9))
    top = max(min(end + jump, model.scan[-1] if model.level == np.inf else model.level), end)
    within, beyond = np.linspace(0, end, _TESTED), np.geomspace(end, top, _TESTED // 2)
    return np.union1d(within, beyond)


def _risk_rounding(model: Shocks, chain: Chain, threshold: float) -> float:
    """The rounding error that computing 1 − r adds to the cost of failure per unit of time."""
    if model.given_survival is None:
        return 0.0
    fastest = chain.rates[: np.searchsorted(chain.damages, threshold) + 1].max()
    return float(fastest * chain.prices.K * RISK_ROUNDING)


def _first_past(
    model: Shocks, distribution: Atoms, chain: Chain, end: float, excess: float
) -> float:
    """The first damage at which the cost of failure per unit of time has grown by ``excess``."""
    damages, costs = chain.risk_curve()
    if (past := damages[(costs - costs[0] >= excess) & (damages > 0)]).size:
        return float(past[0])
    # The limit is past the chain, where almost no cycle gets.
    limit = end if end == model.level else last_shock_limit(model, chain.prices.K, excess)
    if limit == model.level:
        return limit
    count = np.ceil(limit / float(distribution.unit) * (1 - 2 * ROOT_TOLERANCE))
    return min(float(distribution.size(count)), model.level)


def _first_replaced(chain: Chain, keep: Mask) -> float:
    first = int(np.argmin(keep))
    if keep[first:].any():
        raise DomainError(
            f"the best policy replaces at the damage {chain.damages[first]:g} but not at every "
            "greater one, so it is no control limit: assumption (a) or (b) does not hold"
        )
    return float(chain.damages[first])
