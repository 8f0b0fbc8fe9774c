"""The cost of each choice on one grid, state after state.

By parts, the cost after the next failure is V(0) G(t) + ∫₀ᵗ G(t − z) dV(z). With V linear on each
cell, the integral is the convolution of V's increments with the cell means of G, to which the
cells' bulges add their convolution with the density.

More stock than can be used up in the time left changes nothing. So on each level, once V has
stopped changing from one state to the next, the later states take over its costs.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..inputs.errors import ConvergenceError
from ..inputs.reading import Array
from .grid import Grid, from_spectrum, reciprocal, spectrum
from .problem import RATIO, Problem

MOST_SWITCHES = 2_000
_NOISE = 1e-11
"""A saving of this share of the price may be rounding."""
_NOISE_IN_VALUE = 1e-14
_Spectra = tuple[NDArray[np.complex128], NDArray[np.complex128]]


@dataclass(frozen=True, eq=False)
class _Solved:
    values: Array
    bulges: Array
    unchanged: int
    """The number of finest levels on which V is that of the state before, but for rounding."""
    _spectra: dict[int, _Spectra] = field(default_factory=dict)

    def spectra(self, first: int) -> _Spectra:
        """Of V's increments and of the bulges, from this level on."""
        if first not in self._spectra:
            increments = np.diff(self.values[first:])
            self._spectra[first] = spectrum(increments), spectrum(self.bulges[first:])
        return self._spectra[first]


def choice_costs(grid: Grid, problem: Problem) -> Iterator[Array]:
    """For each state: a row for each choice, with its cost at the joined times.

    A state whose costs are all those of the state before gets the very same array.
    """
    failed, density = spectrum(grid.failed), spectrum(grid.density)
    charged = cache(lambda charge: np.broadcast_to(charge(grid.nodes), grid.nodes.shape))
    solved: dict[int, _Solved] = {}
    levels, table, values = len(grid.nodes), np.empty(0), np.full(grid.nodes.shape, np.inf)
    for state, choices in enumerate(problem.states):
        successors = {choice.then for choice in choices if choice.then is not None} - {state}
        first = unchanged = 0
        if problem.repeats(state):
            first = unchanged = min((solved[then].unchanged for then in successors), default=0)
        if first < levels:
            if not first:  # otherwise the finest levels stay as the state before left them
                table = np.empty((len(choices), *grid.nodes.shape))
            for row, (charge, life, then) in zip(table[:, first:], choices, strict=True):
                row[:] = charged(charge)[first:]
                if then is not None and then != state:
                    increments, bulge = solved[then].spectra(first)
                    product = failed[life, first:] * increments + density[life, first:] * bulge
                    row += solved[then].values[0, 0] * grid.cdf[life, first:]
                    row[:, 1:] += from_spectrum(product)
            loops = {k: choice.life for k, choice in enumerate(choices) if choice.then == state}
            before, (values, bulges) = values, _least(grid, table, loops, problem.price)
            while unchanged < levels and _is_same(values[unchanged], before[unchanged]):
                unchanged += 1
            joined = grid.joined(table)
        yield joined
        for then in successors:
            if problem.last_use[then] == state:
                del solved[then]
        if state in problem.last_use:
            solved[state] = _Solved(values, bulges, unchanged)


def _is_same(values: Array, others: Array) -> bool:
    return bool(np.abs(values - others).max() <= _NOISE_IN_VALUE * np.abs(values).max())


def _least(grid: Grid, table: Array, loops: dict[int, int], price: float) -> tuple[Array, Array]:
    """V and its bulges. ``loops`` has the row and life of each choice that keeps the state.

    Those rows hold only their charges, and are completed here.
    """
    rows, lives, start = list(loops), list(loops.values()), table[:, 0, 0].min()
    values = (np.delete(table, rows, axis=0) if rows else table).min(axis=0, initial=np.inf)
    values[0, 0], bulges = start, np.zeros_like(grid.failed[0])
    action = len(loops) if len(loops) < len(table) else 0
    for level, own in enumerate(values):
        if level:
            grid.hand_up(level, values, bulges)
        if loops:
            charges = table[rows, level, 1:] - start * (1 - grid.cdf[lives, level, 1:])
            charges += from_spectrum(spectrum(grid.density[lives, level]) * spectrum(bulges[level]))
            known = grid.cells // RATIO if level else 0
            regrets, action = _march(grid.running[lives, level], charges, own, known, action, price)
            table[rows, level, 1:] = own[1:] + regrets
    return values, bulges


def _march(
    running: Array, charges: Array, values: Array, known: int, action: int, price: float
) -> tuple[Array, int]:
    """Fill in V after the ``known`` cells, and return the loops' regrets and the last action.

    On entry, ``values`` holds there the least cost of the choices that leave the state. Those
    count as one action, after the loops. ``action`` is tried first.

    While a loop is best, its regret charges − running ∗ increments is zero, and that is solved for
    all later cells at once. The solution stands up to the first cell in which another regret is
    negative.
    """
    kernels, leave, leaving = spectrum(running), len(running), values[1:].copy()
    inverse = cache(lambda j: spectrum(reciprocal(running[j])))
    steepness, increments = np.r_[running[:, 0], 1], np.zeros(leaving.size)
    increments[:known] = np.diff(values[: known + 1])
    settled = known
    for _ in range(MOST_SWITCHES):
        if action == leave:
            values[known + 1 :] = leaving[known:]
            increments[known:] = np.diff(values[known:])
        else:
            increments[known:] = 0
            unmet = charges[action] - from_spectrum(kernels[action] * spectrum(increments))
            unmet[:known] = 0
            increments[known:] = from_spectrum(inverse(action) * spectrum(unmet))[known:]
            values[known + 1 :] = values[known] + np.cumsum(increments[known:])
        looping = charges - from_spectrum(kernels * spectrum(increments))
        regrets = np.vstack([looping, leaving - values[1:]])
        regrets[action, known:] = 0
        regrets_left = regrets[:, settled:]
        beaten = (regrets_left[:-1] < -_NOISE * price).any(axis=0)
        beaten |= regrets_left[-1] < -_NOISE * price - _NOISE_IN_VALUE * values[settled + 1 :]
        if not beaten.any():
            return regrets[:-1], action
        known = settled + int(beaten.argmax())
        action, settled = int(np.argmin(regrets[:, known] / steepness)), known + 1
    raise ConvergenceError(
        f"the best action changes more than {MOST_SWITCHES:,} times: shorten the horizon"
    )
