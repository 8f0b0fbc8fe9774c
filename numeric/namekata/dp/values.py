"""The cost of each action on one grid, for a finite stock and for an unlimited one.

By parts, the integral in (2.1) is ∫₀ˣ Gⱼ(x − z) dV(z). With V linear on each cell that is the
convolution of V's increments with the cell means of Gⱼ, to which the cells' bulges add their
convolution with the density.
"""

from collections import deque
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from ...inputs.errors import ConvergenceError
from ...inputs.reading import Array
from ..model import Costs
from .grid import RATIO, Grid, from_spectrum, reciprocal, spectrum

MOST_SWITCHES = 2_000
_NOISE = 1e-11
"""A saving of this share of a replacement's price may be rounding."""


def finite_stocks(grid: Grid, costs: Costs, n: int) -> Iterator[Array]:
    """For 1 to n units on hand: the cost of each action, from leaving on, at the joined times."""
    failed, density = spectrum(grid.failed), spectrum(grid.density)
    leave = costs.C * grid.nodes
    recent: deque[tuple[Any, Any]] = deque([(spectrum(np.diff(leave)), 0)], maxlen=len(failed))
    for _ in range(n):
        table = np.zeros((len(recent) + 1, *leave.shape))
        table[0] = leave
        for j, (increments, bulge) in enumerate(recent, start=1):
            table[j, :, 1:] = from_spectrum(failed[j - 1] * increments + density[j - 1] * bulge)
            table[j] += costs.price(j)
        yield grid.joined(table)
        values, bulges = table.min(axis=0), np.zeros_like(grid.failed[0])
        for level in range(1, len(values)):
            grid.hand_up(level, values, bulges)
        recent.appendleft((spectrum(np.diff(values)), spectrum(bulges)))


def unlimited_stock(grid: Grid, costs: Costs) -> Array:
    """The cost of each action at the joined times, when V stands on both sides of (2.1)."""
    prices = costs.price(np.arange(1, len(grid.failed) + 1))[:, None]
    values, bulges = np.zeros_like(grid.nodes), np.zeros_like(grid.failed[0])
    table = np.zeros((len(prices) + 1, *values.shape))
    table[0], table[1:, :, 0] = costs.C * grid.nodes, prices
    action = 0
    for level, nodes in enumerate(grid.nodes):
        if level:
            grid.hand_up(level, values, bulges)
        charges = prices + from_spectrum(spectrum(grid.density[:, level]) * spectrum(bulges[level]))
        increments = np.diff(values[level])
        known = grid.cells // RATIO if level else 0
        idle = costs.C * nodes[1]
        regrets, action = _march(grid.running[:, level], charges, idle, increments, known, action)
        values[level, 1:] = np.cumsum(increments)
        table[1:, level, 1:] = values[level, 1:] + regrets
    return grid.joined(table)


def _march(
    running: Array, charges: Array, idle: float, increments: Array, known: int, action: int
) -> tuple[Array, int]:
    """Fill in V's increments after the ``known`` ones. Returns the regrets and the last action.

    While j units are replaced, their regret charges − running ∗ increments is zero, and that is
    solved for all later cells at once. The solution stands up to the first cell in which another
    action has a negative regret. Leaving is never taken up again, since V′ ≤ C.
    """
    kernels, noise = spectrum(running), _NOISE * charges[0, -1]
    inverse = cache(lambda j: spectrum(reciprocal(running[j - 1])))
    settled = known
    for _ in range(MOST_SWITCHES):
        increments[known:] = 0 if action else idle
        if action:
            unmet = charges[action - 1] - from_spectrum(kernels[action - 1] * spectrum(increments))
            unmet[:known] = 0
            increments[known:] = from_spectrum(inverse(action) * spectrum(unmet))[known:]
        regrets = charges - from_spectrum(kernels * spectrum(increments))
        if action:
            regrets[action - 1, known:] = 0
        beaten = np.flatnonzero(regrets[:, settled:].min(axis=0) < -noise)
        if not beaten.size:
            return regrets, action
        known = settled + int(beaten[0])
        action, settled = 1 + int(np.argmin(regrets[:, known] / running[:, 0])), known + 1
    raise ConvergenceError(
        f"the best action changes more than {MOST_SWITCHES:,} times: shorten the horizon"
    )
