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

from ...inputs.reading import Array
from ..matrices import MOST_ENTRIES, Matrix
from ..model import FIRST, KEEP, SECOND, System, by_action
from .box import Drift, lumped
from .multigrid import by_factors, by_levels, factoring_work
from .sojourn import SMALL_BOX, by_doubling, by_rows

_MOST_BASIS_ENTRIES = 25_000_000
_MOST_FACTORING_WORK = 4e9
_STEP_WORK = 100
_MOST_STEPS = 400
_TRIAL_STEPS = 25
_RESTARTS = 8


@dataclass(frozen=True, eq=False)
class _Equations:
    """A policy's equations on its box. ``targets`` has the flat index after each replacement."""

    A: Matrix
    B: Matrix
    drift: Drift
    keeps: Any
    targets: Any
    loss: float

    @classmethod
    def of(cls, system: System, policy: Any, loss: float) -> "_Equations":
        rows, columns = policy.shape
        A, B = lumped(system.A, rows, rows), lumped(system.B, columns, columns)
        i, r = np.arange(rows)[:, None], np.arange(columns)
        targets = (policy == SECOND) * (i * columns) + (policy == FIRST) * r
        return cls(A, B, Drift.between(A, B), policy == KEEP, targets, loss)

    def left_side(self, f: Array) -> Array:
        """δ f − α (E f − f)."""
        change = np.where(self.keeps, self.drift(f), f.take(self.targets) - f)
        return self.loss * f - (1 - self.loss) * change


@dataclass
class Evaluator:
    """Evaluates policies, and remembers whether the cheaper preconditioner has proved too weak."""

    system: System
    struggled: bool = False

    def damping(self, loss: float) -> float:
        """A little more discount, which keeps sums bounded where a policy never replaces."""
        return min(1.0, loss + self.system.slowest / 100)

    def improved(
        self, policy: Any, f: Array, g: float, loss: float, weights: Array, reduction: float
    ) -> tuple[Array, float]:
        """New f and g, whose residuals over ``weights`` are smaller by the factor ``reduction``."""
        equations = _Equations.of(self.system, policy, loss)
        costs = by_action(policy, self.system.C, self.system.prices)
        renewals = abs(g) / (abs(g) + float(np.abs(f).max()) or 1)
        residual = costs - g - equations.left_side(f)
        change, increase = self._solved(equations, residual, weights, renewals, reduction)
        return f + change, g + increase

    def corrections(
        self, policy: Any, residual: Array, loss: float, renewals: float
    ) -> tuple[Array, float]:
        """Changes to f and g for a residual that the caller has found more accurately."""
        equations = _Equations.of(self.system, policy, loss)
        # The costs may differ too much to serve as weights.
        weights = np.full(policy.shape, np.abs(residual).max())
        return self._solved(equations, residual, weights, renewals, reduction=1e-4)

    def _solved(
        self,
        equations: _Equations,
        residual: Array,
        weights: Array,
        renewals: float,
        reduction: float,
    ) -> tuple[Array, float]:
        """``renewals`` estimates the number of replacements per period, which is the best κ."""
        A, B, keeps, loss = equations.A, equations.B, equations.keeps, equations.loss
        damping = self.damping(loss)
        kappa = min(renewals, -A[0, 0] - B[0, 0]) + damping
        jumps = (1 - loss) * ~keeps
        on_kept, on_replaced = weights * keeps, weights * ~keeps

        def scaled(z: Array) -> Array:
            return (equations.left_side(z) + kappa * z[0, 0]) / weights

        def guess(residual: Array) -> Array:
            z = sojourn(residual * on_kept)
            return z + residual * on_replaced + jumps * z.take(equations.targets)

        residual = residual / weights
        target = reduction * float(np.linalg.norm(residual))
        method, total = None, np.zeros(keeps.shape)
        for _ in range(_RESTARTS):
            chosen, steps = self._method(A, B, keeps)
            if chosen is not method:
                method, sojourn = chosen, chosen(A, B, keeps, damping)
            z, reached = _gmres(scaled, guess, residual, target, steps)
            total += z
            if reached:
                break
            self.struggled = True
            residual = residual - scaled(z)
        return total - total[0, 0], float((loss + kappa) * total[0, 0])

    def _method(self, A: Matrix, B: Matrix, keeps: Any) -> tuple[Callable[..., Any], int]:
        """The preconditioner, and how many steps it gets before a restart."""
        steps = min(_MOST_STEPS, max(10, _MOST_BASIS_ENTRIES // keeps.size))
        # In a long unit, the band of by_rows may not hold the longest steps.
        if self.system.only_wears and not (self.struggled and max(keeps.shape) ** 2 > MOST_ENTRIES):
            if sum(keeps.shape) <= SMALL_BOX and not self.struggled:
                return by_doubling, _TRIAL_STEPS
            return by_rows, steps
        work = factoring_work(A, B, keeps)
        if work > _MOST_FACTORING_WORK:
            return by_levels, steps
        # Multigrid is tried for about as long as factoring would take.
        trial = min(steps, 15 + int(work / (_STEP_WORK * keeps.size)))
        return (by_factors, steps) if self.struggled else (by_levels, trial)


def _gmres(
    apply: Callable[[Array], Array],
    guess: Callable[[Array], Array],
    wanted: Array,
    target: float,
    most: int,
) -> tuple[Array, bool]:
    """One cycle of GMRES for apply(x) = wanted, and whether the residual fell to ``target``.

    ``guess`` approximates the inverse of ``apply``. SciPy's GMRES is not used, because on a box of
    usual size its overhead exceeds the cost of a step.
    """
    size = float(np.linalg.norm(wanted))
    if size == 0:
        return wanted, True
    most = min(most, wanted.size)
    basis, guesses = np.empty((8, wanted.size)), []
    basis[0] = wanted.ravel() / size
    hessenberg = np.zeros((most + 1, most))
    # The least residual is size/|u|, where u is the left null vector of H that starts with 1.
    u, squared = np.ones(most + 1), 1.0
    for k in range(1, most + 1):
        known = basis[:k]
        guesses.append(guess(known[-1].reshape(wanted.shape)))
        new = apply(guesses[-1]).ravel()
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
        if k == len(basis):
            basis = np.concatenate([basis, np.empty_like(basis[: most + 1 - k])])
        np.divide(new, length, out=basis[k])
    first = np.zeros(k + 1)
    first[0] = size
    # Slow wear gives tiny singular values that are not noise, and must not be cut off.
    coefficients = np.linalg.lstsq(hessenberg[: k + 1, :k], first, rcond=1e-30)[0]
    terms = (c * z for c, z in zip(coefficients, guesses, strict=True))
    return sum(terms, np.zeros(wanted.shape)), reached
