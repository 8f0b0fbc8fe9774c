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
from .limit import ROOT_TOLERANCE, last_shock_limit
from .quadrature import TOLERANCE
from .states import cell_chain

_ROUNDS = 30
_NEGLIGIBLE_COST = 1e-9
"""A cost below this share of C is found to an absolute tolerance, rtol × this share × C."""


class Refined(NamedTuple):
    threshold: float
    threshold_error: float
    running: float
    running_error: float


def refined(
    model: Shocks,
    distribution: Lifetime,
    prices: Prices,
    rough: Outcome,
    horizon: float,
    tolerance: float,
) -> Refined:
    """Improve on a rough outcome. Damage past ``horizon`` is too unlikely to matter."""
    costs, target = np.array([rough.running, rough.excess]), tolerance / 4
    threshold = last_shock_limit(model, prices.K, rough.excess)
    for done in range(_ROUNDS):
        end, previous = min(threshold, horizon) or model.typical, costs
        costs, errors, rounding = _extrapolated(model, distribution, prices, end, target)
        running, excess = costs.tolist()
        threshold = last_shock_limit(model, prices.K, excess)
        if not math.isclose(min(threshold, horizon), end, rel_tol=4 * ROOT_TOLERANCE):
            # Convergence is quadratic, so the last change in the cost bounds the next.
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
            placing = 0.0 if threshold == model.level else 2 * ROOT_TOLERANCE * threshold
            return Refined(threshold, spread + placing, running, error)
        target /= 8
    raise ConvergenceError(
        f"the limit did not converge to the tolerance {tolerance:g}: limits around {threshold:.6g} "
        "cost almost the same, so raise rtol"
    )


def _limits(model: Shocks, prices: Prices, excess: float, shift: float) -> list[float]:
    """The least and the greatest limit, if ``excess`` may be off by ``shift``."""
    return [last_shock_limit(model, prices.K, excess + side * shift, side) for side in (-1, 1)]


def farthest(limits: list[float], threshold: float) -> float:
    return max(0.0 if limit == threshold else abs(limit - threshold) for limit in limits)


def coarsest_cells(distribution: Lifetime, end: float) -> int:
    """Enough cells to resolve the spread of the damage distribution."""
    width = float(distribution.isf(0.05) - distribution.isf(0.95)) / 4
    return max(8, math.ceil(min(end / width, 1e18)))


def _extrapolated(
    model: Shocks, distribution: Lifetime, prices: Prices, end: float, tolerance: float
) -> tuple[Array, Array, Array]:
    """αU and the excess of replacing at ``end``, with their errors from cells and from rounding."""
    cells, orders = coarsest_cells(distribution, end), _orders(distribution)
    values: list[tuple[float, float]] = []
    while True:
        try:
            chain = cell_chain(model, distribution, end, cells << len(values), prices)
        except DomainError as error:
            if "past the limit" not in str(error) or len(values) < len(orders) + 3:
                raise
            raise ConvergenceError(
                f"the cost did not converge on the finest cells ({error}): raise rtol"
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


def _orders(distribution: Lifetime) -> list[float]:
    """The first two powers of h in the error. A cdf like yᵏ near 0 adds 1 + k, 1 + 2k, …."""
    small, smaller = (
        float(distribution.ppf(probability)) - float(distribution.lower)
        for probability in (1e-4, 1e-6)
    )
    if distribution.lower > 0 or not 0 < smaller < small:
        return [2, 4]
    power = round(math.log(100) / math.log(small / smaller), 3)
    return sorted({2, 4, *(1 + n * power for n in (1, 2) if power % 1)})[:2]


def _scales(prices: Prices, costs: Array) -> Array:
    return np.maximum(costs, [_NEGLIGIBLE_COST * prices.interest, 0])
