"""Policy iteration for the discounted equation (1) and the average-cost equation (6).

With f = V − V(0, 0), δ = 1 − α and g = δ V(0, 0), both say that the least of the four excesses

    Δₐ = cₐ + α (Eₐ f − f) − δ f − g

is zero in every state. Here cₐ is the cost of action a, and Eₐ f the mean of f one period on.

The stopping rule is |minₐ Δₐ/(cₐ + w)| ≤ η in every state, where w is of the size of g and makes
each cₐ + w positive. Summing the excesses along the path of any policy then gives

    |V − (f + g/δ)| ≤ η (|f + g/δ| + w/δ)/(1 − η),  or at α = 1  |gain − g| ≤ η (|g| + w)/(1 − η).

The relative error is about 2η however near α is to 1. The bound holds for any f and g, so it does
not rest on the way they were found, on a control limit or on Conditions 1 to 3.

A policy on the way may have several recurrent classes, and so no finite f at α = 1. Therefore δ
falls in stages, until the bound for the caller's α is met.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from ..core.errors import ConvergenceError, DomainError
from ..core.inputs import Array
from .dp_box import Drift, Shape, first_within, resized, rounding
from .dp_evaluation import Evaluator
from .system import BOTH, KEEP, System

TOLERANCE = 1e-9
_GOAL = 2e-11
"""The η at which policy iteration stops."""
_TIE = 1e-11
_NOISE = 1e-3
"""Weights gain this share of the terms that cancel, so that rounding cannot miss the goal."""
_STAGE = 1e-4
_LEAST_LOSS = 1e-40
_FREE_ROUNDS = 14
"""After these, the box never shrinks and each evaluation is exact, so no policy recurs."""


@dataclass(frozen=True, eq=False)
class Backup:
    """The weighted excesses Δₐ of f and g on a window, with f itself continued over it."""

    f: Array
    g: float
    w: float
    largest: float
    scores: list[Array]
    weights: list[Any]
    best: Array
    eta: float

    def policy(self) -> Any:
        """Ties go to the action with the lowest number."""
        return first_within(self.scores, self.best + _TIE)


@dataclass(frozen=True, eq=False)
class _Problem:
    system: System
    evaluator: Evaluator
    cheapest: float
    leaving: tuple[Array, Array]

    def backup(self, f: Array, g: float, loss: float, window: Shape) -> Backup:
        system, alpha, (rows, columns) = self.system, 1 - loss, window
        largest = float(np.abs(f).max())
        w = abs(g) + (loss + 1e-12) * largest - 2 * min(self.cheapest, 0)
        w = w or self.evaluator.slowest * (max(system.prices) or 1)
        noise, C = _NOISE * largest, system.C[:rows, :columns]
        keeping = Drift.of(system, f.shape, window)(f)
        f = resized(f, window)
        keeping *= alpha
        keeping += C
        keeping -= loss * f + g
        weight = C + (w + noise * self.leaving[0][:rows, None])
        weight += noise * self.leaving[1][:columns]
        keeping /= weight
        scores, best = [keeping], keeping.copy()
        weights = [weight, *(price + w + noise for price in system.prices)]
        for price, after in zip(system.prices, (f[:1], f[:, :1], f[:1, :1]), strict=True):
            score = price - g + alpha * after - f
            score /= price + w + noise
            scores.append(score)
            np.minimum(best, score, out=best)
        return Backup(f, g, w, largest, scores, weights, best, max(best.max(), -best.min()))

    def iterated(self, f: Array, g: float, loss: float) -> tuple[Array, Backup]:
        """The optimal f on its box, and its backup over all states.

        Until a policy settles, only a window around the box is searched for a better one.
        """
        whole = self.system.C.shape
        previous, stalls, eta = None, 0, np.inf
        for round_ in range(200 + 2 * sum(whole)):
            window = tuple(min(2 * side + 1, n) for side, n in zip(f.shape, whole, strict=True))
            backup = self.backup(f, g, loss, window)
            if backup.eta <= _GOAL and window != whole:
                backup = self.backup(f, g, loss, whole)
            if backup.eta <= _GOAL:
                return f, backup
            free = round_ < _FREE_ROUNDS
            policy = self._on_box(backup, (2, 2) if free else f.shape)
            settled = previous is not None and np.array_equal(policy, previous)
            stalls += settled and backup.eta > eta / 2
            if stalls > 4:
                break
            previous, eta, (rows, columns) = policy, backup.eta, policy.shape
            weights = np.array([0, *backup.weights[1:]]).take(policy)
            weights += (policy == KEEP) * backup.weights[0][:rows, :columns]
            exact = max(0.1 * _GOAL / eta, 1e-12)
            reduction = exact if settled or not free else max(exact, min(0.03, eta**2))
            f, g = self.evaluator.improved(
                policy, backup.f[:rows, :columns], g, loss, weights, reduction
            )
        return f, self.backup(f, g, loss, whole)

    def _on_box(self, backup: Backup, least: Shape) -> Any:
        """The backup's policy, on the least box whose last row and column keep no state."""
        policy, whole = backup.policy(), self.system.C.shape
        for axis, edge in enumerate([np.s_[-1, :], np.s_[:, -1]]):
            if policy.shape[axis] < whole[axis]:
                policy[edge][policy[edge] == KEEP] = BOTH
        keeps = policy == KEEP
        rows, columns = (keeps.any(axis=axis).nonzero()[0] for axis in (1, 0))
        if not rows.size:
            return policy[: least[0], : least[1]]
        return policy[: max(rows[-1] + 2, least[0]), : max(columns[-1] + 2, least[1])]

    def error(self, backup: Backup, loss: float) -> float:
        """The bound on δ V, or on the gain. Its η counts rounding, and the weights' extra share."""
        if not (backup.largest or backup.g or backup.eta):
            return 0.0
        system, slip = self.system, rounding(self.system)
        exposure = (self.leaving[0][:, None] + self.leaving[1]) / (system.C + backup.w)
        worst = max(exposure.max(), 1 / (min(system.prices) + backup.w))
        eta = backup.eta + slip + (_NOISE * backup.eta + slip) * backup.largest * worst
        size = abs(backup.g) + loss * backup.largest + backup.w
        return float(eta * size / (1 - eta)) if eta < 1 else np.inf


def solve_stationary(system: System, alpha: float) -> tuple[Backup, float]:
    """The optimal f and g, and a bound on the error of V, or at α = 1 on that of the gain."""
    whole, wanted = system.C.shape, 1 - alpha
    cheapest = float(system.C.min())
    leaving = (-system.A.diagonal(), -system.B.diagonal())
    problem = _Problem(system, Evaluator(system), cheapest, leaving)
    f, g, loss = np.zeros([min(side, 4 + side // 8) for side in whole]), 0.0, max(wanted, _STAGE)
    spread = 0.0
    while True:
        f, stage = problem.iterated(f, g, loss)
        g = stage.g
        backup = stage if loss == wanted else problem.backup(f, g, wanted, whole)
        error = problem.error(backup, wanted)
        size = max(abs(g + wanted * f.min()), abs(g + wanted * f.max()), -cheapest)
        # Where the gain is 0, or tiny beside f, only the digits of f can be asked for.
        floor = 0 if wanted else 1e-12 * min(backup.largest, max(system.prices))
        last = loss <= max(wanted, _LEAST_LOSS)
        if error <= max(TOLERANCE * size, floor) and (backup.eta <= 2 * _GOAL or last):
            return backup, error / (wanted or 1)
        earlier, spread = spread, -loss * float(f.min())
        if not wanted and loss < 1e-3 * problem.evaluator.slowest and spread > earlier / 2 > 0:
            _refuse_if_gain_varies(system, stage, loss)
        if last or stage.eta > TOLERANCE:
            raise ConvergenceError(
                f"the values could be bounded only to {error / (size or 1):.1g} relative, not "
                f"{TOLERANCE:g}. That happens when alpha is very near 1 and the average cost "
                "is 0 or depends on the start: try a smaller alpha"
            )
        loss = max(wanted, loss * _STAGE)


def _refuse_if_gain_varies(system: System, stage: Backup, loss: float) -> None:
    """The states that new units can reach share one gain, so only another can have a lower one."""
    i, r = np.unravel_index(np.argmin(stage.f), stage.f.shape)
    for state, moves in (i, system.A), (r, system.B):
        graph = scipy.sparse.csr_array(moves > 0)
        if state not in scipy.sparse.csgraph.breadth_first_order(graph, 0)[0]:
            raise DomainError(
                f"the average cost depends on the start: it is about {stage.g:.6g} from (0, 0), "
                f"but {-loss * stage.f[i, r]:.3g} less from ({i}, {r}), which new units never "
                "reach. Drop the states that they never reach, or give alpha < 1 or a horizon"
            )
