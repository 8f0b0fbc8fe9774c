"""Policy iteration at one discount, and a start for it from the same system on fewer states."""

from typing import Any, NamedTuple

import numpy as np

from ...inputs.reading import Array
from ..model import BOTH, KEEP, System
from .backup import Backup
from .box import Shape, extent, resized
from .coarsening import averaged, grid, interpolated, sampled
from .evaluation import Evaluator

GOAL = 2e-11
_FREE_ROUNDS = 14
"""After this many rounds the box never shrinks and evaluation is exact, so no policy recurs."""
_COARSEST = 40
_COARSE_GOAL = 0.03


class Start(NamedTuple):
    """f on a box, g, and the states there that are thought to keep both units."""

    f: Array
    g: float
    keeps: Any = False


def blank_start(system: System) -> Start:
    sides = zip(system.C.shape, system.least_box, strict=True)
    return Start(np.zeros([min(side, max(4 + side // 8, least)) for side, least in sides]), 0.0)


def coarse_start(system: System, loss: float) -> Start | None:
    """A rough optimum on coarser grids, interpolated. Only speed depends on it.

    A round of policy iteration moves the border of the kept states out by one step of wear at
    most, so the border is best found where the steps are few.
    """
    full = system.C.shape
    if max(full) <= _COARSEST:
        return None
    first, second = grids = [grid(side, 2 if side > _COARSEST else 1) for side in full]
    C = (averaged if system.can_always_keep else sampled)(system.C, *grids)
    prices = (sampled(price, *grids) for price in system.prices)
    coarse = System(C, first.moves(system.A), second.moves(system.B), *prices)
    # A little discount keeps f finite for a policy with several recurrent classes.
    loss = max(loss, 1e-4 * coarse.slowest)
    start = coarse_start(coarse, loss) or blank_start(coarse)
    found = iterated(Evaluator(coarse), start, loss, _COARSE_GOAL)
    replaces = interpolated(np.sign(found.policy, dtype=float), *grids) > 0.6
    keeps = _on_box(BOTH * replaces, system.least_box, full) == KEEP
    f = interpolated(resized(found.f, C.shape), *grids)
    return Start(resized(f, keeps.shape), found.g, keeps)


def iterated(
    evaluator: Evaluator, start: Start, loss: float, goal: float = GOAL, rounds: int | None = None
) -> Backup:
    """The backup over all states of the optimal f and g, or of the last ones tried.

    Until a policy settles, only a window around the box is searched for a better one.
    """
    system, full, (f, g, keeps) = evaluator.system, evaluator.system.C.shape, start
    previous, stalls, eta = None, 0, np.inf
    for round_ in range(rounds or 200 + 2 * sum(full)):
        window = tuple(min(2 * side + 1, n) for side, n in zip(f.shape, full, strict=True))
        backup = Backup.of(system, f, g, loss, window)
        if backup.eta <= goal and window != full:
            backup = Backup.of(system, f, g, loss, full)
        if backup.eta <= goal:
            return backup
        free = round_ < _FREE_ROUNDS
        # A saving within the residual of an inexact evaluation must not trigger a replacement.
        stays = resized(keeps & backup.worth_keeping, backup.policy.shape)
        policy = _on_box(backup.policy * ~stays, system.least_box if free else f.shape, full)
        settled = previous is not None and np.array_equal(policy, previous)
        stalls = stalls + 1 if settled and backup.eta > eta / 2 else 0
        evaluator.struggled |= stalls > 0
        if stalls > 3:
            break
        previous, keeps, eta = policy, policy == KEEP, backup.eta
        exact = max(0.1 * goal / eta, 1e-12)
        reduction = exact if settled or not free else max(exact, min(0.03, eta**2))
        f, weights = resized(f, policy.shape), backup.weights(policy)
        f, g = evaluator.improved(policy, f, g, loss, weights, reduction)
    return Backup.of(system, f, g, loss, full)


def _on_box(policy: Any, least: Shape, full: Shape) -> Any:
    """The policy on the least box that holds its kept states, with a border that replaces."""
    rows, columns = extent(policy == KEEP)
    policy = policy[: max(rows + 1, least[0]), : max(columns + 1, least[1])].copy()
    for side, most, border in zip(policy.shape, full, (policy[-1], policy[:, -1]), strict=True):
        if side < most:
            border[border == KEEP] = BOTH
    return policy
