"""The optimal policy from optimality equation (2.1) alone.

The state is the time left x at a breakdown, and the number n of units on hand. With F the law of a
unit's life and m units in parallel, V₀(x) = Cx and

    Vₙ(x) = min{Cx, min over j ≤ min(m, n) of L + jK + ∫₀ˣ Vₙ₋ⱼ(x − t) dF(t)ʲ}.

With unlimited units the same V stands on both sides. No form of the policy is assumed.

V is taken as piecewise linear and integrated by FFT, with an error of second order in the cell.
The cells are halved until three grids in a row take the same actions, and the error estimate,
three times the last change or the one before if that is more, meets the tolerance. That covers the
true error whenever halving the cells at least halves it. A threshold adds a bound on the error of
interpolating within its cell. Wherever another action comes within such an error of the one
chosen, a switch may be hidden, and the result says so. The outcome is an estimate, not a proof.
"""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from ...inputs.errors import ConvergenceError, DomainError
from ...inputs.reading import Array, number, whole, within_limit
from ...lifetimes.lifetime import as_lifetime
from ...showing.results import ThresholdRule
from ...showing.ties import Stretch, errors_within, reach
from ..model import Costs, read_parallel, read_stock
from ..policy import GridPolicy
from .grid import Grid, level_count
from .switches import ROUNDING, VALUE_ROUNDING, Switches, doubts, error_estimate, switches
from .values import finite_stocks, unlimited_stock

MOST_POINTS = 2**23
"""Cells × levels × the number of units that can be replaced at once."""
FINEST_RTOL = 1e-10
_PATIENCE = 2**15
"""From this many cells on, a threshold need not be placed closer than its two actions tie."""
_SKETCH = 32
"""Cells on each level at which every stock's costs are kept, to compare the grids."""


@dataclass(frozen=True, eq=False)
class _Solution:
    """On one grid: what is kept of each stock, and all action costs of the full one."""

    stocks: list[Switches]
    sketches: list[Array]
    doubts: list[tuple[Stretch, ...]]
    times: Array
    table: Array


def solve_dp(
    K: float,
    L: float,
    C: float,
    lifetime: Any,
    horizon: float,
    n: float,
    m: int = 2,
    *,
    rtol: float = 1e-6,
    cells: int = 1024,
) -> GridPolicy:
    """The optimal policy for ``n`` units on hand, which may be ``inf``, and ``m`` in parallel.

    ``lifetime`` is the law of one unit. Thresholds and values are found to the relative tolerance
    ``rtol``, for times left up to ``horizon``. The first grid has at least ``cells`` on each level.
    """
    costs, law = Costs.read(K, L, C), as_lifetime(lifetime)
    horizon, stock = number("horizon", horizon, "positive"), read_stock(n)
    units = int(min(read_parallel(m), max(stock, 1)))
    if not FINEST_RTOL <= (rtol := number("rtol", rtol)) <= 0.1:
        raise DomainError(f"rtol must lie between {FINEST_RTOL:g} and 0.1, but is {rtol:g}")
    if not 1e-100 < costs.C * horizon / costs.price(1) < 1e100:
        raise DomainError("C × horizon and L + K must lie within a factor of 1e100 of each other")
    # No replacement pays for itself in less than (L + K)/C, so no threshold is shorter.
    levels = level_count(costs.price(1) / costs.C, horizon)
    cells = 1 << (whole("cells", cells, least=64) - 1).bit_length()
    within_limit("the third grid's cells × levels × units", 4 * cells * levels * units, MOST_POINTS)

    recent: deque[_Solution] = deque(maxlen=3)
    while True:
        grid = Grid.build(law, units, horizon, levels, cells)
        recent.append(_solved(grid, costs, stock, rtol, list(recent)[-2:]))
        if len(recent) == 3:
            errors, reached = _threshold_errors(recent, rtol, ties_count=cells >= _PATIENCE)
            value_error = _value_error(recent)
            if (reached := max(reached, value_error)) <= rtol:
                return _policy(recent[-1], costs, stock, horizon, errors, value_error, rtol)
            if 2 * cells * levels * units > MOST_POINTS:
                outcome = (
                    f"the error is {reached:.1e}" if reached < 1 else "the actions still differ"
                )
                raise ConvergenceError(
                    f"on the finest grid, of {cells:,} cells, {outcome}, against rtol = {rtol:g}: "
                    "raise rtol or shorten the horizon"
                )
        cells *= 2


def _solved(grid: Grid, costs: Costs, n: float, rtol: float, coarser: list[_Solution]) -> _Solution:
    if not np.isfinite(grid.failed).all():
        raise DomainError("the distribution function of lifetime is not a number at some ages")
    times = grid.joined(grid.nodes)
    marks = np.searchsorted(times, grid.joined(grid.nodes[:, :: grid.cells // _SKETCH]))
    tables = (
        [unlimited_stock(grid, costs)]
        if n == math.inf
        else chain([costs.C * times[None]], finite_stocks(grid, costs, int(n)))
    )
    stocks, sketches, unsure = [], [], []
    for k, table in enumerate(tables):
        stocks.append(switches(times, table, costs.price(1), rtol / 2))
        sketches.append(table[:, marks])
        if len(coarser) == 2:
            steps = np.diff([*(earlier.sketches[k] for earlier in coarser), sketches[k]], axis=0)
            unsure.append(doubts(times, table, stocks[k], marks, steps))
    return _Solution(stocks, sketches, unsure, times, table)


def _threshold_errors(
    solutions: Sequence[_Solution], rtol: float, ties_count: bool
) -> tuple[list[Array], float]:
    """Each stock's threshold errors, and the largest relative one that no tie accounts for."""
    absolute, relative = [], 0.0
    for coarse, middle, fine in zip(*(solution.stocks for solution in solutions), strict=True):
        if not coarse.actions == middle.actions == fine.actions:
            return [], math.inf
        errors = error_estimate(middle.times - coarse.times, fine.times - middle.times)
        # Errors of integration and of interpolation can cancel alike on all three grids.
        errors += 2 * fine.bend + ROUNDING * fine.slack + 1e-14 * fine.times
        tied = ties_count & (rtol * fine.times < errors) & (errors <= 4 * fine.slack)
        absolute.append(errors + tied * fine.slack)
        relative = float(np.max(~tied * errors / fine.times, initial=relative))
    return absolute, relative


def _value_error(solutions: Sequence[_Solution]) -> float:
    """Compared at the finest nodes, so that it includes the error of interpolating."""
    times = solutions[-1].times[1:]
    coarse, middle, fine = (
        np.min([np.interp(times, solution.times, row) for row in solution.table], axis=0)
        for solution in solutions
    )
    return float(np.max(error_estimate(middle - coarse, fine - middle) / fine)) + VALUE_ROUNDING


def _policy(
    solution: _Solution,
    costs: Costs,
    n: float,
    horizon: float,
    errors: list[Array],
    value_error: float,
    rtol: float,
) -> GridPolicy:
    error = 0.0
    for found, own, unsure in zip(solution.stocks, errors, solution.doubts, strict=True):
        # Every threshold has a doubt around it, of about its own error. Those are no ties.
        known = list(zip(found.times.tolist(), own.tolist(), strict=True))
        ties = tuple(s for s in unsure if all(reach(s, [t]) > 2 * e for t, e in known))
        widened = np.maximum(own, errors_within(found.times, ties)).tolist()
        error = max([error, *widened, *(reach(s, [*found.times, horizon]) for s in ties)])
    *smaller, full = (ThresholdRule(tuple(s.times), s.actions) for s in solution.stocks)
    return GridPolicy(
        thresholds=full.thresholds,
        actions=full.actions,
        costs=costs,
        n=n,
        smaller_stocks=tuple(smaller),
        horizon=horizon,
        error=float(error),
        threshold_errors=tuple(widened),
        value_error=value_error,
        times=solution.times,
        action_costs=solution.table,
        ties=tuple(s for s in ties if reach(s, [*full.thresholds, horizon]) > rtol * s[0]),
    )
