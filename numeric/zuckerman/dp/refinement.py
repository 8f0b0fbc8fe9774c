"""From a chain of cells to continuous damage.

The cost of a limit is computed on cells that end at it, halved again and again, and extrapolated
to width 0 by Richardson's method. The limit is then moved to where keeping the system for one more
shock stops paying at that cost. This is policy iteration again, and converges quadratically.
It stops when the estimated errors of both are within the tolerance, or are down to rounding.
"""

import math
from typing import NamedTuple

import numpy as np

from ...inputs.errors import ConvergenceError, DomainError
from ...inputs.reading import Array
from ...lifetimes.lifetime import Lifetime
from ..model import Shocks
from ..policy import Prices
from .chain import Outcome
from .limit import PLACED, last_shock_limit
from .quadrature import TOLERANCE
from .states import cell_chain

_ROUNDS = 30
_NEGLIGIBLE_COST = 1e-9
"""A cost below this share of C is only found to the tolerance times that share."""


class Refined(NamedTuple):
    threshold: float
    threshold_error: float
    running: float
    running_error: float


def refined(
    model: Shocks, law: Lifetime, prices: Prices, rough: Outcome, horizon: float, tolerance: float
) -> Refined:
    """Improve on a rough outcome. Damage past ``horizon`` is too unlikely to matter."""
    costs, target = np.array([rough.running, rough.excess]), tolerance / 4
    threshold = last_shock_limit(model, prices.K, rough.excess)
    for done in range(_ROUNDS):
        end, previous = min(threshold, horizon) or model.typical, costs
        costs, errors, rounding = _extrapolated(model, law, prices, end, target)
        running, excess = costs.tolist()
        threshold = last_shock_limit(model, prices.K, excess)
        if not math.isclose(min(threshold, horizon), end, rel_tol=4 * PLACED):
            # What the last move gained is far more than the next one can.
            errors += np.abs(costs - previous) if done else math.inf
        if np.any(errors > tolerance / 2 * _scales(prices, costs) + rounding):
            continue
        error, shift = (errors + rounding).tolist()
        spread = farthest(_limits(model, prices, excess, shift), threshold)
        if (
            spread <= tolerance * threshold < math.inf
            or errors[1] <= rounding[1]
            or spread <= 2 * farthest(_limits(model, prices, excess, 0), threshold)
        ):
            placing = 0.0 if threshold == model.level else 2 * PLACED * threshold
            return Refined(threshold, spread + placing, running, error)
        target /= 8
    raise ConvergenceError(
        f"the limit did not settle to the tolerance {tolerance:g}: limits around {threshold:.6g} "
        "cost all but the same, so raise rtol"
    )


def _limits(model: Shocks, prices: Prices, excess: float, shift: float) -> list[float]:
    """The least and the greatest limit, if ``excess`` may be off by ``shift``."""
    return [last_shock_limit(model, prices.K, excess + lean * shift, lean) for lean in (-1, 1)]


def farthest(limits: list[float], threshold: float) -> float:
    return max(0.0 if limit == threshold else abs(limit - threshold) for limit in limits)


def coarsest_cells(law: Lifetime, end: float) -> int:
    """Enough to see the spread of a shock."""
    width = float(law.isf(0.05) - law.isf(0.95)) / 4
    return max(8, math.ceil(min(end / width, 1e18)))


def _extrapolated(
    model: Shocks, law: Lifetime, prices: Prices, end: float, tolerance: float
) -> tuple[Array, Array, Array]:
    """αU and the excess of replacing at ``end``, with their errors from cells and from rounding."""
    cells, orders = coarsest_cells(law, end), _orders(law)
    values: list[tuple[float, float]] = []
    while True:
        try:
            chain = cell_chain(model, law, end, cells << len(values), prices)
        except DomainError as error:
            if "past the limit" not in str(error) or len(values) < len(orders) + 3:
                raise
            raise ConvergenceError(
                f"the cost did not settle on the finest cells ({error}): raise rtol"
            ) from None
        outcome = chain.outcome(np.ones(chain.damages.size, bool))
        values.append((outcome.running, outcome.excess))
        table = np.array(values)
        for order in orders:
            table = table[1:] + np.diff(table, axis=0) / (2**order - 1)
        if len(table) >= 3:
            # A kink or a jump makes the errors erratic, so one small change proves little.
            earlier, last = np.abs(np.diff(table[-3:], axis=0))
            estimates, costs = np.maximum(2 * last, earlier), np.maximum(table[-1], 0)
            sizes = costs + np.array([0, outcome.offset])
            rounding = TOLERANCE * (10 + end / model.typical) * sizes
            if np.all(estimates <= np.maximum(tolerance * _scales(prices, costs), rounding)):
                return costs, estimates, rounding


def _orders(law: Lifetime) -> list[float]:
    """The first two powers of h in the error. A cdf that starts as yᵏ brings 1 + k, 1 + 2k, …."""
    small, smaller = (float(law.ppf(chance)) - float(law.lower) for chance in (1e-4, 1e-6))
    if law.lower > 0 or not 0 < smaller < small:
        return [2, 4]
    power = round(math.log(100) / math.log(small / smaller), 3)
    return sorted({2, 4, *(1 + n * power for n in (1, 2) if power % 1)})[:2]


def _scales(prices: Prices, costs: Array) -> Array:
    return np.maximum(costs, [_NEGLIGIBLE_COST * prices.interest, 0])
