"""Policy iteration for the discounted equation (1) and the average-cost equation (6).

The unknowns are f = V − V(0, 0) and g = δ V(0, 0), where δ = 1 − α, so both equations have one
form. Iteration stops when the weighted residual η of ``backup`` is below 2e-11 in every state,
which bounds the relative error by about 2η. A result is returned only if that bound is met.

From a good start the iteration runs at the caller's α. But a policy on the way may have several
recurrent classes, and so no finite f at α = 1. Without a start, or if that run fails, δ therefore
shrinks in stages until the bound for the caller's α holds. Where rounding stands in its way,
``refinement`` goes on in higher precision.
"""

from collections.abc import Iterator

import numpy as np

from ...inputs.errors import ConvergenceError
from ..model import System
from .backup import Backup
from .evaluation import Evaluator
from .gains import refuse_if_gain_varies
from .guess import first_guess
from .iteration import GOAL, Start, blank_start, coarse_start, iterated
from .refinement import refined

TOLERANCE = 1e-9
_TRIAL_ROUNDS = 25
_STAGE = 1e-4
_LEAST_LOSS = 1e-40
_SINGULAR = 1e14
"""An f this far beyond g is taken for the rounding noise of singular equations."""


def solve_stationary(system: System, alpha: float) -> tuple[Backup, float]:
    """The optimal f and g, and a bound on the error of V, or at α = 1 on that of the gain."""
    wanted, evaluator, start = 1 - alpha, Evaluator(system), None
    # Where each state has a free action, f = g = 0 is exact, and iterating would only spoil it.
    costless = system.cheapest >= 0 and not np.minimum(system.C, system.lowest_price).any()
    if not costless:
        is_plain = system.only_wears and system.can_always_renew and system.can_always_keep
        guess = is_plain and first_guess(system, wanted, evaluator.damping(wanted), GOAL)
        start = Start(*guess) if guess else coarse_start(system, wanted)
    if start:
        backup = iterated(evaluator, start, wanted, rounds=_TRIAL_ROUNDS)
        regular = backup.largest <= _SINGULAR * abs(backup.g)
        if regular and backup.eta <= TOLERANCE and (result := _bounded(evaluator, backup, backup)):
            return result
    start, loss, spread = start or blank_start(system), max(wanted, _STAGE), 0.0
    while True:
        stage = iterated(evaluator, start, loss)
        f, g, _ = start = Start(stage.f, stage.g)
        backup = stage if loss == wanted else Backup.of(system, f, g, wanted, system.C.shape)
        last = loss <= max(wanted, _LEAST_LOSS) or stage.eta > TOLERANCE
        if (last or backup.eta <= 2 * GOAL) and (result := _bounded(evaluator, stage, backup)):
            return result
        earlier, spread = spread, loss * float(np.ptp(f))
        if not wanted and loss < 1e-3 * system.slowest and spread > earlier / 2 > 0:
            refuse_if_gain_varies(system, stage)
        if last:
            raise ConvergenceError(
                f"the result could not be bounded to {TOLERANCE:g} relative. That happens when "
                "alpha is very near 1 and the probabilities of wear or the costs differ by many "
                "orders "
                "of magnitude: try a smaller alpha, or a horizon"
            )
        loss = max(wanted, loss * _STAGE)


def _bounded(evaluator: Evaluator, stage: Backup, backup: Backup) -> tuple[Backup, float] | None:
    for found, error, allowed in _bounds(evaluator, stage, backup):
        if error <= allowed:
            return found, error / (backup.loss or 1)
    return None


def _bounds(
    evaluator: Evaluator, stage: Backup, backup: Backup
) -> Iterator[tuple[Backup, float, float]]:
    """Candidates, the cheapest first, each with its bound on δV or the gain and what is allowed."""
    system, surplus = evaluator.system, stage.loss - backup.loss
    allowed = _allowed(system, backup)
    yield backup, backup.error(system), allowed
    # Accept a stage if its extra discounting changes the residuals by less than the goal.
    if surplus * stage.largest <= GOAL * abs(stage.g) and (
        better := refined(evaluator, stage, GOAL)
    ):
        found, error = better
        yield found, error + surplus * found.largest, _allowed(system, found)
    if not backup.loss:
        # A gain of 0 has no relative accuracy, so the tolerance is then relative to f.
        allowed = max(allowed, 1e-11 * min(backup.largest, float(np.abs(system.payable[0]).max())))
    yield backup, backup.span_error(system), allowed


def _allowed(system: System, backup: Backup) -> float:
    ends = (abs(backup.g + backup.loss * end) for end in (backup.f.min(), backup.f.max()))
    return TOLERANCE * max(*ends, -system.cheapest)
