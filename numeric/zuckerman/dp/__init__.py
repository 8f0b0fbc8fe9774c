"""The best replacement rule for any shock rate, damage law and survival function.

The state is the damage after a shock, and ``chain`` has the optimality equation. Past the last
state of a chain the system is replaced by force. The chain is doubled until that cannot matter:
it reaches certain failure, or the policy replaces well before its end, or cycles that get there
are too rare to change the cost. For discrete damage the result is then exact up to rounding.
For continuous damage ``refinement`` takes it on from there.
"""

import math
from typing import Any

import numpy as np

from ...inputs.errors import DomainError
from ...inputs.floating import with_default_errstate
from ...inputs.reading import Array, number, within_limit
from ..damage import Atoms
from ..model import Shocks, read_model
from ..policy import TIE, ControlLimit, Prices, read_prices
from .chain import Chain, Mask, Outcome
from .limit import PLACED, last_shock_limit
from .refinement import coarsest_cells, farthest, refined
from .states import MOST_STATES, RISK_ROUNDING, cell_chain, reachable_chain

LEAST_TOLERANCE = 1e-10
_RARE = 1e-15
_FIRST_CELLS = 128
_TRIED = 2**15
"""Damages along the chain at which assumptions (a) and (b) are tested."""


@with_default_errstate
def solve_dp(
    rate: Any,
    damage: Any,
    survival: Any,
    alpha: float,
    C: float,
    K: float,
    *,
    rtol: float = 1e-6,
) -> ControlLimit:
    """The optimal rule and its cost, from the optimality equation alone.

    ``rate`` is the shock rate: a number, or a function of the damage that never falls.
    ``damage`` is that of one shock: a number, or a discrete or continuous distribution.
    ``survival`` is the damage at which the system fails, or the chance to survive a shock as a
    function of the damage after it, which never rises. A replacement costs ``C``, and a failure
    ``K`` more. ``alpha`` is the discount rate; with 0 the cost is the long-run average.
    ``rtol`` is relative, and only matters for continuous damage.
    """
    prices = read_prices(alpha, C, K)
    if not LEAST_TOLERANCE <= number("rtol", rtol) <= 0.01:
        raise DomainError(f"rtol must be from {LEAST_TOLERANCE:g} to 0.01, but is {rtol}")
    model = read_model(rate, damage, survival)
    chain, keep, outcome, end = _survey(model, prices)
    law = model.damage
    if model.given_survival or callable(model.given_rate):
        model.require_assumptions(_within_reach(model, end))
    if isinstance(law, Atoms):
        running, g = outcome.running, outcome.running + prices.interest
        rounding = 2 * TIE + 1e-15 * chain.damages.size
        running_error, excess = rounding * running, outcome.excess
        if keep.all():
            threshold = _first_past(model, law, chain, end, excess - TIE * g)
        else:
            threshold = _first_replaced(chain, keep)
        shift = rounding * g + _risk_rounding(model, chain, threshold)
        ends = [_first_past(model, law, chain, end, excess + s * shift) for s in (-1, 1)]
        threshold_error = farthest(ends, threshold)
    else:
        horizon = end if keep.all() else math.inf
        threshold, threshold_error, running, running_error = refined(
            model, law, prices, outcome, horizon, float(rtol)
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
    )


def _survey(model: Shocks, prices: Prices) -> tuple[Chain, Mask, Outcome, float]:
    """The optimum on a chain that is long enough, and the damage at which that chain ends."""
    law, end = model.damage, 4 * model.typical
    if model.given_survival is None:  # the risk is all near the level, so the chain must get there
        within_limit(
            "the failure level, in typical shocks,", model.level / model.typical, MOST_STATES
        )
    while True:
        end = model.level if model.level <= 2 * end else end
        if isinstance(law, Atoms):
            chain = reachable_chain(model, law, end, prices)
        else:
            cells = max(2 * coarsest_cells(law, end), _FIRST_CELLS)
            chain = cell_chain(model, law, end, cells, prices)
        keep, outcome = chain.optimum()
        at_stake = outcome.escape * (prices.C + prices.K) / outcome.duration
        replaces = not keep[chain.damages < 0.8 * end].all()
        if end == model.level or replaces or at_stake <= _RARE * outcome.running:
            return chain, keep, outcome, end
        end *= 2


def _within_reach(model: Shocks, end: float) -> Array:
    """Closely spaced damages, up to where a shock from the end of the chain can lead."""
    law = model.damage
    if isinstance(law, Atoms):
        jump = float(law.size(law.counts[law.counts < np.inf].max(initial=0)))
    else:
        jump = float(law.isf(1e-9))
    top = max(min(end + jump, model.scan[-1] if model.level == np.inf else model.level), end)
    within, beyond = np.linspace(0, end, _TRIED), np.geomspace(end, top, _TRIED // 2)
    return np.union1d(within, beyond)


def _risk_rounding(model: Shocks, chain: Chain, threshold: float) -> float:
    """What the cost of failure per unit of time loses when a risk is found as 1 − r."""
    if model.given_survival is None:
        return 0.0
    fastest = chain.rates[: np.searchsorted(chain.damages, threshold) + 1].max()
    return float(fastest * chain.prices.K * RISK_ROUNDING)


def _first_past(model: Shocks, law: Atoms, chain: Chain, end: float, excess: float) -> float:
    """The first damage at which the cost of failure per unit of time has risen by ``excess``."""
    damages, costs = chain.risk_curve()
    if (past := damages[(costs - costs[0] >= excess) & (damages > 0)]).size:
        return float(past[0])
    # The limit is past the chain, where cycles all but never get.
    limit = end if end == model.level else last_shock_limit(model, chain.prices.K, excess)
    if limit == model.level:
        return limit
    count = np.ceil(limit / float(law.unit) * (1 - 2 * PLACED))
    return min(float(law.size(count)), model.level)


def _first_replaced(chain: Chain, keep: Mask) -> float:
    first = int(np.argmin(keep))
    if keep[first:].any():
        raise DomainError(
            f"the best policy is no control limit: it replaces at damage {chain.damages[first]:g} "
            "and not at all greater ones, so assumption (a) or (b) does not hold"
        )
    return float(chain.damages[first])
