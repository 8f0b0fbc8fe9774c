"""The value of one policy, by preconditioned GMRES on the box that holds its kept states.

With δ = 1 − α, the policy's equations are g + δ f = c + α (E f − f) and f(0, 0) = 0, where c is
the cost of its action and E f the mean of f one period on. Corrections to f and g are written as
z − z(0, 0) and (δ + κ) z(0, 0) for some κ > 0. The equations for z stay regular as α → 1 if the
policy has one recurrent class, periodic or not.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.inputs import Array
from .dp_box import Drift, lumped
from .dp_sojourn import (
    MOST_POWER_ENTRIES,
    SMALL_BOX,
    by_damped_doubling,
    by_doubling,
    by_rows,
    by_state,
)
from .system import FIRST, KEEP, SECOND, System

_MOST_BASIS_ENTRIES = 25_000_000
_MOST_STEPS = 400
_TRIAL_STEPS = 25
_RESTARTS = 8


@dataclass
class Evaluator:
    """Remembers whether the cheaper of its two preconditioners has proved too weak."""

    system: System
    struggled: bool = False

    def damping(self, loss: float) -> float:
        """A little more discount, which keeps sums bounded where a policy never replaces."""
        return min(1.0, loss + self.system.slowest / 100)

    def improved(
        self, policy: Any, f: Array, g: float, loss: float, weights: Array, reduction: float
    ) -> tuple[Array, float]:
        """New f and g, whose residuals over ``weights`` are smaller by the factor ``reduction``."""
        system, box, alpha = self.system, policy.shape, 1 - loss
        keeps = policy == KEEP
        rows, columns = np.arange(box[0])[:, None], np.arange(box[1])
        targets = (policy == SECOND) * (rows * box[1]) + (policy == FIRST) * columns
        jumps = alpha * ~keeps
        A, B = lumped(system.A, box[0], box[0]), lumped(system.B, box[1], box[1])
        drift, damping = Drift.between(A, B), self.damping(loss)
        kappa = max(abs(g) / (abs(g) + float(np.abs(f).max()) or 1), damping)

        def left_side(z: Array) -> Array:
            return loss * z - alpha * np.where(keeps, drift(z), z.take(targets) - z)

        def scaled(z: Array) -> Array:
            return (left_side(z) + kappa * z[0, 0]) / weights

        def guess(residual: Array) -> Array:
            z = sojourn(residual * on_kept)
            return z + residual * on_replaced + jumps * z.take(targets)

        on_kept, on_replaced = weights * keeps, weights * ~keeps
        costs = np.array([0, *system.prices]).take(policy) + keeps * system.C[: box[0], : box[1]]
        residual = (costs - g - left_side(f)) / weights
        target = reduction * float(np.linalg.norm(residual))
        method = None
        for _ in range(_RESTARTS):
            chosen, steps = self._method(A, B)
            if chosen is not method:
                method, sojourn = chosen, chosen(A, B, keeps, damping)
            combination, reached = _gmres(lambda v: scaled(guess(v)), residual, target, steps)
            z = guess(combination)
            f, g = f + (z - z[0, 0]), g + (loss + kappa) * float(z[0, 0])
            if reached:
                break
            self.struggled = True
            residual = residual - scaled(z)
        return f, g

    def _method(self, A: Array, B: Array) -> tuple[Callable[..., Any], int]:
        """The preconditioner, and how many steps it gets before a restart."""
        steps = min(_MOST_STEPS, max(10, _MOST_BASIS_ENTRIES // (len(A) * len(B))))
        if not self.struggled and not self.system.only_wears:
            return by_state, min(steps, _TRIAL_STEPS)
        if not self.struggled and len(A) + len(B) <= SMALL_BOX:
            return by_doubling, _TRIAL_STEPS
        powers_fit = 6 * (A.size + B.size) <= MOST_POWER_ENTRIES
        return by_damped_doubling if powers_fit and not self.system.only_wears else by_rows, steps


def _gmres(
    apply: Callable[[Array], Array], wanted: Array, target: float, most: int
) -> tuple[Array, bool]:
    """One cycle of GMRES for apply(x) = wanted, and whether the residual fell to ``target``.

    SciPy's takes longer over its bookkeeping than a step takes on a box of usual size.
    """
    size = float(np.linalg.norm(wanted))
    if size == 0:
        return wanted, True
    most = min(most, wanted.size)
    basis = np.empty((most + 1, wanted.size))
    basis[0] = wanted.ravel() / size
    hessenberg = np.zeros((most + 1, most))
    # The least residual is size/|u|, where u is the left null vector of H that starts with 1.
    u, squared = np.ones(most + 1), 1.0
    for k in range(1, most + 1):
        known = basis[:k]
        new = apply(known[-1].reshape(wanted.shape)).ravel()
        column = known.dot(new)
        new -= column.dot(known)
        again = known.dot(new)
        new -= again.dot(known)
        column += again
        length = math.sqrt(new.dot(new))
        hessenberg[:k, k - 1], hessenberg[k, k - 1] = column, length
        along = float(u[:k].dot(column))
        reached = (size * length) ** 2 <= target**2 * (squared * length**2 + along**2)
        if reached:
            break
        u[k] = -along / length
        squared += (along / length) ** 2
        np.divide(new, length, out=basis[k])
    first = np.zeros(k + 1)
    first[0] = size
    coefficients = np.linalg.lstsq(hessenberg[: k + 1, :k], first)[0]
    return coefficients.dot(basis[:k]).reshape(wanted.shape), reached
