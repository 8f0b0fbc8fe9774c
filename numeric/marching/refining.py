"""Solving a problem on finer and finer grids. No form of the policy is assumed.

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
from functools import cached_property
from typing import Any

import numpy as np

from ..inputs.errors import ConvergenceError, DomainError
from ..inputs.reading import Array, number
from ..showing.ties import Stretch, errors_within, reach
from .grid import Grid
from .problem import Problem
from .switches import ROUNDING, VALUE_ROUNDING, Switches, doubts, error_estimate, switches
from .values import choice_costs

FINEST_RTOL = 1e-10
_PATIENCE = 2**15
"""From this many cells on, a threshold need not be placed closer than its two actions tie."""
_SKETCH = 32
"""Cells on each level at which every state's costs are kept, to compare the grids."""


@dataclass(frozen=True)
class Rule:
    """The policy in one state. An action is the position of a choice."""

    thresholds: tuple[float, ...]
    actions: tuple[int, ...]
    errors: tuple[float, ...]
    ties: tuple[Stretch, ...]
    """Where another action may be the best, but for the margins of the thresholds."""

    def error(self, *ends: float) -> float:
        """Every true switch is this near to a threshold or to one of ``ends``."""
        anywhere = (reach(tie, [*self.thresholds, *ends]) for tie in self.ties)
        return max([0.0, *self.errors, *anywhere])

    def wide_ties(self, rtol: float, horizon: float) -> tuple[Stretch, ...]:
        known = [0.0, *self.thresholds, horizon]
        return tuple(s for s in self.ties if reach(s, known) > rtol * (s[0] or horizon))


@dataclass(frozen=True, eq=False)
class ChoiceCosts:
    """The cost of each choice in the last state, if the best ones follow it."""

    problem: Problem
    times: Array
    table: Array

    def __call__(self, t: Array) -> Array:
        return self.problem.known_part(t) + self.smooth_part(t)

    def smooth_part(self, t: Array) -> Array:
        return np.array([np.interp(t, self.times, row) for row in self._smooth])

    @cached_property
    def _smooth(self) -> Array:
        return self.table - self.problem.known_part(self.times)


@dataclass(frozen=True, eq=False)
class Solution:
    rules: list[Rule]
    costs: ChoiceCosts
    value_error: float
    """Covers the error of the least cost, relative to it or to the price if that is more."""


@dataclass(frozen=True, eq=False)
class _OnGrid:
    states: list[Switches]
    sketches: list[Array]
    doubts: list[tuple[Stretch, ...]]
    costs: ChoiceCosts


def read_rtol(rtol: Any) -> float:
    if not FINEST_RTOL <= (tolerance := number("rtol", rtol)) <= 0.1:
        raise DomainError(f"rtol must lie between {FINEST_RTOL:g} and 0.1, but is {tolerance:g}")
    return tolerance


def solve(
    problem: Problem, rtol: float, cells: int, most_cells: float, enough_cells: float = math.inf
) -> Solution:
    """From a grid of ``cells`` on each level, a power of two, up to one of ``most_cells``.

    From ``enough_cells`` on, only the values must meet the tolerance. A threshold then has the
    error that it has.
    """
    recent: deque[_OnGrid] = deque(maxlen=3)
    while True:
        recent.append(_solved(problem, Grid.build(problem, cells), rtol, list(recent)[-2:]))
        if len(recent) == 3:
            errors, reached = _threshold_errors(recent, rtol, ties_count=cells >= _PATIENCE)
            value_error, fine = _value_error([found.costs for found in recent]), recent[-1]
            reached = value_error if cells >= enough_cells else max(reached, value_error)
            if reached <= rtol:
                rules = list(map(_rule, fine.states, errors, fine.doubts))
                return Solution(rules, fine.costs, value_error)
            if 2 * cells > most_cells:
                outcome = (
                    f"the error is {reached:.1e}" if reached < 1 else "the actions still differ"
                )
                raise ConvergenceError(
                    f"on the finest grid, of {cells:,} cells, {outcome}, against rtol = {rtol:g}: "
                    "raise rtol or shorten the horizon"
                )
        cells *= 2


def _solved(problem: Problem, grid: Grid, rtol: float, coarser: list[_OnGrid]) -> _OnGrid:
    times = grid.joined(grid.nodes)
    sampled = np.searchsorted(times, grid.joined(grid.nodes[:, :: grid.cells // _SKETCH]))
    stretches: tuple[Stretch, ...] = ()
    states, sketches, unsure, before = [], [], [], None
    for k, table in enumerate(choice_costs(grid, problem)):
        if table is not before:
            found, sketch = switches(times, table, problem.price, rtol / 2), table[:, sampled]
            if len(coarser) == 2:
                steps = np.diff([*(earlier.sketches[k] for earlier in coarser), sketch], axis=0)
                stretches = doubts(times, table, found, sampled, steps)
        states.append(found)
        sketches.append(sketch)
        unsure.append(stretches)
        before = table
    return _OnGrid(states, sketches, unsure, ChoiceCosts(problem, times, table))


def _threshold_errors(
    grids: Sequence[_OnGrid], rtol: float, ties_count: bool
) -> tuple[list[Array], float]:
    """Each state's threshold errors, and the largest relative one that no tie accounts for."""
    absolute, relative = [], 0.0
    for coarse, middle, fine in zip(*(found.states for found in grids), strict=True):
        before = [coarse.times, middle.times]
        if not coarse.actions == middle.actions == fine.actions:
            before, relative = [_nearest(times, fine.times) for times in before], math.inf
        errors = error_estimate(before[1] - before[0], fine.times - before[1])
        # Errors of integration and of interpolation can cancel alike on all three grids.
        errors += 2 * fine.bend + ROUNDING * fine.slack + 1e-14 * fine.times
        tied = ties_count & (rtol * fine.times < errors) & (errors <= 4 * fine.slack)
        absolute.append(errors + tied * fine.slack)
        relative = float(np.max(~tied * errors / fine.times, initial=relative))
    return absolute, relative


def _nearest(among: Array, times: Array) -> Array:
    among = np.r_[0.0, among]
    return among[np.searchsorted((among[:-1] + among[1:]) / 2, times)]


def _value_error(costs: Sequence[ChoiceCosts]) -> float:
    """Compared at the finest nodes, so that it includes the error of interpolating."""
    problem, times = costs[-1].problem, costs[-1].times[1:]
    known = problem.known_part(times)
    coarse, middle, fine = ((known + own.smooth_part(times)).min(axis=0) for own in costs)
    errors = error_estimate(middle - coarse, fine - middle)
    return float(np.max(errors / np.maximum(fine, problem.price))) + VALUE_ROUNDING


def _rule(found: Switches, own: Array, unsure: tuple[Stretch, ...]) -> Rule:
    # Every threshold has a doubt around it, of about its own error. Those are no ties.
    known = list(zip(found.times.tolist(), own.tolist(), strict=True))
    ties = tuple(s for s in unsure if all(reach(s, [t]) > 2 * e for t, e in known))
    widened = np.maximum(own, errors_within(found.times, ties))
    return Rule(tuple(found.times.tolist()), found.actions, tuple(widened.tolist()), ties)
