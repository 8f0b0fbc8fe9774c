"""From a chain of cells to continuous damage.

The cost of a limit is computed on cells that end at it, halved again and again, and extrapolated
to width 0 by Richardson's method. The limit is then moved to where keeping the system for one more
shock stops paying at that cost. This is policy iteration again, and converges quadratically.
It stops when the estimated errors of both are within the tolerance.
"""

import math
from bisect import bisect_left
from typing import NamedTuple

import numpy as np
import scipy

from ...inputs.errors import ConvergenceError, DomainError
from ...lifetimes.lifetime import Lifetime
from ..model import Shocks
from ..policy import TIE, Prices
from .quadrature import TOLERANCE
from .states import cell_chain, risks

_ROUNDS = 30
_PLACED = 1e-14
_NEGLIGIBLE_COST = 1e-9
"""A cost below this share of C is only found to the tolerance times that share."""


class Refined(NamedTuple):
    threshold: float
    threshold_error: float
    running: float
    running_error: float


def last_shock_loss(damage: float, model: Shocks, prices: Prices, running: float) -> float:
    """Positive where replacing now beats replacing after the next shock."""
    at = np.array([damage])
    risk = float(model.rate(at)[0]) * (prices.K * float(risks(model, at)[0]))
    return risk - (running + prices.interest) * (1 - TIE)


def last_shock_limit(model: Shocks, prices: Prices, running: float) -> float:
    """The least damage at which it does."""
    scan = model.scan if model.level == np.inf else np.r_[model.scan, np.nextafter(model.level, 0)]
    problem = (model, prices, running)
    first = bisect_left(scan.tolist(), 0.0, key=lambda damage: last_shock_loss(damage, *problem))
    if first in (0, scan.size):
        return model.level if first else 0.0
    low, high = scan[first - 1 : first + 1]
    return scipy.optimize.brentq(last_shock_loss, low, high, problem, 1e-300, _PLACED, 2000)


def refined(
    model: Shocks, law: Lifetime, prices: Prices, running: float, horizon: float, tolerance: float
) -> Refined:
    """Improve on a rough cost. Damage past ``horizon`` is too unlikely to matter."""
    threshold = last_shock_limit(model, prices, running)
    target = tolerance / 4
    for done in range(_ROUNDS):
        end, previous = min(threshold, horizon) or model.typical, running
        running, error = _extrapolated(model, law, prices, end, target)
        threshold = last_shock_limit(model, prices, running)
        if not math.isclose(min(threshold, horizon), end, rel_tol=4 * _PLACED):
            # What the last move gained is far more than the next one can.
            error += abs(running - previous) if done else math.inf
        if error > tolerance * _scale(prices, running):
            continue
        shift = error + _noise(model, prices, running)
        ends = [last_shock_limit(model, prices, running + sign * shift) for sign in (-1, 1)]
        spread = max(0.0 if limit == threshold else abs(limit - threshold) for limit in ends)
        if spread <= tolerance * threshold and spread < math.inf:
            rounding = 0.0 if threshold == model.level else 2 * _PLACED * threshold
            return Refined(threshold, spread + rounding, running, error)
        target /= 8
        if target < 1e-14:
            break
    raise ConvergenceError(
        f"the limit did not settle to the tolerance {tolerance:g}: limits around {threshold:.6g} "
        "cost all but the same, so raise rtol"
    )


def coarsest_cells(law: Lifetime, end: float) -> int:
    """Enough to see the spread of a shock."""
    width = float(law.isf(0.05) - law.isf(0.95)) / 4
    return max(8, math.ceil(min(end / width, 1e18)))


def _extrapolated(
    model: Shocks, law: Lifetime, prices: Prices, end: float, tolerance: float
) -> tuple[float, float]:
    """αU of replacing at ``end``, and its error."""
    cells, orders = coarsest_cells(law, end), _orders(law)
    values: list[float] = []
    while True:
        try:
            chain = cell_chain(model, law, end, cells << len(values), prices)
        except DomainError as error:
            if "past the limit" not in str(error) or len(values) < len(orders) + 3:
                raise
            raise ConvergenceError(
                f"the cost did not settle on the finest cells ({error}): raise rtol"
            ) from None
        values.append(chain.outcome(np.ones(chain.damages.size, bool)).running)
        column = np.array(values)
        for order in orders:
            column = column[1:] + np.diff(column) / (2**order - 1)
        if column.size >= 3:
            # A kink or a jump makes the errors erratic, so one small change proves little.
            earlier, last = np.abs(np.diff(column[-3:]))
            estimate = max(2 * last, earlier)
            if estimate <= tolerance * _scale(prices, column[-1]):
                rounding = TOLERANCE * (10 + end / model.typical) * abs(column[-1])
                return max(float(column[-1]), 0.0), float(estimate + rounding)


def _orders(law: Lifetime) -> list[float]:
    """The first two powers of h in the error. A cdf that starts as yᵏ brings 1 + k, 1 + 2k, …."""
    small, smaller = (float(law.ppf(chance)) - float(law.lower) for chance in (1e-4, 1e-6))
    if law.lower > 0 or not 0 < smaller < small:
        return [2, 4]
    power = round(math.log(100) / math.log(small / smaller), 3)
    return sorted({2, 4, *(1 + n * power for n in (1, 2) if power % 1)})[:2]


def _scale(prices: Prices, running: float) -> float:
    return max(running, _NEGLIGIBLE_COST * prices.interest)


def _noise(model: Shocks, prices: Prices, running: float) -> float:
    """How far rounding and quadrature can move the comparison that sets the limit."""
    return (4 * TIE if model.given_survival is None else 100 * TOLERANCE) * (
        running + prices.interest
    )
