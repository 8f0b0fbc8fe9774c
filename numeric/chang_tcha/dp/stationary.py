"""Policy iteration for the discounted equation (1) and the average-cost equation (6).

The unknowns are f = V − V(0, 0) and g = δ V(0, 0), where δ = 1 − α, so both equations have one
form. Iteration stops when the weighted residual η of ``backup`` is below 2e-11 in every state,
which bounds the relative error by about 2η. A result is returned only if that bound is met.

A policy on the way may have several recurrent classes, and so no finite f at α = 1. Therefore δ
falls in stages, until the bound for the caller's α holds. Where rounding stands in its way,
``refinement`` goes on in higher precision.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy

from ...inputs.errors import ConvergenceError, DomainError
from ...inputs.reading import Array
from ..model import BOTH, KEEP, System
from .backup import Backup
from .box import Shape, extent, resized
from .evaluation import Evaluator
from .guess import first_guess
from .refinement import refined

TOLERANCE = 1e-9
_GOAL = 2e-11
_STAGE = 1e-4
_LEAST_LOSS = 1e-40
_FREE_ROUNDS = 14
"""After these, the box never shrinks and each evaluation is exact, so no policy recurs."""


def solve_stationary(system: System, alpha: float) -> tuple[Backup, float]:
    """The optimal f and g, and a bound on the error of V, or at α = 1 on that of the gain."""
    whole, wanted, evaluator = system.C.shape, 1 - alpha, Evaluator(system)
    guess = None
    # Where each state has a free action, f = g = 0 is exact, and iterating would only spoil it.
    costless = system.cheapest >= 0 and not (min(system.prices) and system.C.any())
    if system.only_wears and not costless:
        guess = first_guess(system, wanted, evaluator.damping(wanted), _GOAL)
    if guess is not None:
        backup = Backup.of(system, *guess, wanted, whole)
        if backup.eta <= _GOAL and (error := backup.error(system)) <= _allowed(system, backup):
            return backup, error / (wanted or 1)
    f, g = guess or (np.zeros([min(side, 4 + side // 8) for side in whole]), 0.0)
    loss, spread = max(wanted, _STAGE), 0.0
    while True:
        stage = _iterated(evaluator, f, g, loss)
        f, g = stage.f, stage.g
        backup = stage if loss == wanted else Backup.of(system, f, g, wanted, whole)
        last = loss <= max(wanted, _LEAST_LOSS) or stage.eta > TOLERANCE
        if last or backup.eta <= 2 * _GOAL:
            for found, error, allowed in _bounds(evaluator, stage, backup):
                if error <= allowed:
                    return found, error / (wanted or 1)
        earlier, spread = spread, -loss * float(f.min())
        if not wanted and loss < 1e-3 * system.slowest and spread > earlier / 2 > 0:
            _refuse_if_gain_varies(system, stage)
        if last:
            raise ConvergenceError(
                f"the result could not be bounded to {TOLERANCE:g} relative. That happens when "
                "alpha is very near 1 and the chances of wear or the costs differ by many orders "
                "of magnitude: try a smaller alpha, or a horizon"
            )
        loss = max(wanted, loss * _STAGE)


def _bounds(
    evaluator: Evaluator, stage: Backup, backup: Backup
) -> Iterator[tuple[Backup, float, float]]:
    """Candidates, the cheapest first, each with its bound on δV or the gain and what is allowed."""
    system, surplus = evaluator.system, stage.loss - backup.loss
    allowed = _allowed(system, backup)
    yield backup, backup.error(system), allowed
    # A stage will do whose surplus discount changes the residuals by less than the goal.
    if surplus * stage.largest <= _GOAL * abs(stage.g) and (
        better := refined(evaluator, stage, _GOAL)
    ):
        found, error = better
        yield found, error + surplus * found.largest, _allowed(system, found)
    if not backup.loss:  # Where the gain is 0, only the digits of f can be asked for.
        allowed = max(allowed, 1e-11 * min(backup.largest, float(np.abs(system.C).max())))
    yield backup, backup.span_error(system), allowed


def _allowed(system: System, backup: Backup) -> float:
    ends = (abs(backup.g + backup.loss * end) for end in (backup.f.min(), backup.f.max()))
    return TOLERANCE * max(*ends, -system.cheapest)


def _iterated(evaluator: Evaluator, f: Array, g: float, loss: float) -> Backup:
    """The backup over all states of the optimal f and g.

    Until a policy settles, only a window around the box is searched for a better one.
    """
    system, whole = evaluator.system, evaluator.system.C.shape
    previous, stalls, eta = None, 0, np.inf
    for round_ in range(200 + 2 * sum(whole)):
        window = tuple(min(2 * side + 1, n) for side, n in zip(f.shape, whole, strict=True))
        backup = Backup.of(system, f, g, loss, window)
        if backup.eta <= _GOAL and window != whole:
            backup = Backup.of(system, f, g, loss, whole)
        if backup.eta <= _GOAL:
            return backup
        free = round_ < _FREE_ROUNDS
        policy = _on_box(backup.policy, (2, 2) if free else f.shape, whole)
        settled = previous is not None and np.array_equal(policy, previous)
        stalls = stalls + 1 if settled and backup.eta > eta / 2 else 0
        evaluator.struggled |= stalls > 0
        if stalls > 3:
            break
        previous, eta = policy, backup.eta
        exact = max(0.1 * _GOAL / eta, 1e-12)
        reduction = exact if settled or not free else max(exact, min(0.03, eta**2))
        f, weights = resized(f, policy.shape), backup.weights(policy)
        f, g = evaluator.improved(policy, f, g, loss, weights, reduction)
    return Backup.of(system, f, g, loss, whole)


def _on_box(policy: Any, least: Shape, whole: Shape) -> Any:
    """The policy on the least box that holds its kept states, with a border that replaces."""
    rows, columns = extent(policy == KEEP)
    policy = policy[: max(rows + 1, least[0]), : max(columns + 1, least[1])].copy()
    for side, most, border in zip(policy.shape, whole, (policy[-1], policy[:, -1]), strict=True):
        if side < most:
            border[border == KEEP] = BOTH
    return policy


def _refuse_if_gain_varies(system: System, stage: Backup) -> None:
    """The states that new units can reach share one gain, so only another can have a lower one."""
    i, r = np.unravel_index(np.argmin(stage.f), stage.f.shape)
    for state, moves in (i, system.A), (r, system.B):
        graph = scipy.sparse.csr_array(moves > 0)
        if state not in scipy.sparse.csgraph.breadth_first_order(graph, 0)[0]:
            raise DomainError(
                f"the average cost depends on the start: it is about {stage.g:.6g} from (0, 0), "
                f"but {-stage.loss * stage.f[i, r]:.3g} less from ({i}, {r}), which new units "
                "never reach. Drop such states, or give alpha < 1 or a horizon"
            )
