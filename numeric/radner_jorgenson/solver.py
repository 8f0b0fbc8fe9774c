"""The best (nᵢ, N) policy, from the first-order conditions.

The only unknown is the best rate θ. Given θ, N follows from the reliability and every nᵢ from one
falling curve. The policy so found is priced, and its rate is the next θ. That is Newton's method on
a convex function, so θ rises and converges quadratically, and a step takes time M log M.
"""

from typing import Any

import numpy as np

from ..inputs.errors import ConvergenceError
from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array
from .advantage import Advantage, advantage_at
from .model import ROUNDING, System, read_system, require_an_optimum
from .policy import Policy
from .pricing import rate_of
from .quadrature import Reliability, reliability_of

_SETTLED = 1e-11
_ACCEPTED = 1e-6
"""Of the ages' relative change, where rounding keeps them from settling."""
_MOST_STEPS = 200
_FACTORS = np.geomspace(0.5, 2, 17)


@with_default_errstate
def solve(
    lifetime: Any,
    lam: Any,
    K0: float,
    Ki: Any,
    K0i: Any,
    C0: float = 0,
    Ci: Any = 0,
    C0i: Any = 0,
    criterion: str = "good_time",
    alpha: float = 0,
    V: float = 1,
    A: float = 1,
) -> Policy:
    """When to replace the hidden Part 0, which has this ``lifetime``.

    The monitored parts fail at the rates ``lam``. K are times and C costs of replacing Part 0
    (``K0``), Part i (``Ki``) and both (``K0i``); a single number stands for every part.
    ``criterion`` is "net_value" (good time at the worth ``V``, less costs), "good_time", "ratio"
    (good time over cost) or "imputed" (G⁺, in which a cost counts as the time C/``A``).
    ``alpha`` is the discount rate, and 0 the long-run average.
    """
    system = read_system(lifetime, lam, K0, Ki, K0i, C0, Ci, C0i, criterion, alpha, V, A)
    require_an_optimum(system)
    reliability = reliability_of(system.law)
    n, N = best_ages(system, reliability)
    system.law.require_known(N)

    def value(factor: float) -> float:
        return rate_of(system, reliability, factor * n, factor * N) / system.criterion.per_value

    moves = any(0 < age < np.inf for age in (N, *n))
    nearby = np.array([_FACTORS, [value(factor) for factor in _FACTORS]]) if moves else None
    return Policy(n, N, value(1), criterion, system.alpha, system.parts, nearby=nearby)


def best_ages(system: System, reliability: Reliability) -> tuple[Array, float]:
    never = np.full(system.lam.size, np.inf)
    if system.renewal_is_free:
        return np.zeros_like(never), 0.0
    N = float(system.law.ppf(0.5))
    n = np.full_like(never, N)
    floor = rate_of(system, reliability, never, np.inf) if system.alpha == 0 else -np.inf
    best = rate_of(system, reliability, n, N)
    # In the long run, the conditions have a solution only above the rate of never replacing.
    # Until some policy beats that, come down towards it.
    span = margin = system.criterion.worth + abs(floor)
    previous = np.inf
    for _ in range(_MOST_STEPS):
        if best <= floor:
            margin /= 4
            if margin < 1e-14 * span:
                return never, np.inf
        advantage = advantage_at(system, reliability, best if best > floor else floor + margin)
        old, N = np.append(n, N), advantage.N
        n = advantage.crossings(n, N)
        change = _relative_change(old, np.append(n, N))
        rate = rate_of(system, reliability, n, N)
        stalled = rate <= best and previous <= change <= _ACCEPTED
        if best > floor and (change <= _SETTLED or stalled):
            _require_resolution(system, advantage)
            return n, N
        best, previous = max(best, rate), change
    raise ConvergenceError(f"the ages still change by {previous:.1g} of themselves in each step")


def _relative_change(old: Array, new: Array) -> float:
    """Against the largest finite age, since a threshold near zero has few digits to settle."""
    moved = old != new
    if not moved.any():
        return 0.0
    change, scale = np.abs(new[moved] - old[moved]).max(), np.max(new[new < np.inf], initial=0)
    return float(change / scale) if scale else np.inf


def _require_resolution(system: System, advantage: Advantage) -> None:
    """Where R(N) rounds to 1, it no longer tells N."""
    if abs(advantage.final_reliability - 1) < ROUNDING / _ACCEPTED:
        with np.errstate(all="ignore"):
            steepness = advantage.N * system.law.pdf(advantage.N)
        if not steepness > ROUNDING / _ACCEPTED:
            raise ConvergenceError(
                "replacing Part 0 is so nearly free that its reliability at N is 1 to within "
                "rounding, and N cannot be found to 6 digits"
            )
