"""The best (nᵢ, N) policy, from the first-order conditions.

The only unknown is θ, the best value of the criterion as a rate. Given θ, N follows from the
reliability, and every nᵢ from one decreasing curve (see ``advantage``). The rate that this policy
earns is the next θ. That is Newton's method on a convex function, so θ increases and converges
quadratically. For M monitored parts, a step takes O(M log M) time.
"""

import numpy as np
from numpy.typing import ArrayLike

from ..inputs.errors import ConvergenceError
from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array
from ..inputs.types import LifetimeLike
from .advantage import Advantage, advantage_at
from .model import ROUNDING, System, Valuation, read_system, require_an_optimum
from .policy import Policy
from .pricing import rate_of
from .quadrature import Reliability, reliability_of

_SETTLED = 1e-11
_ACCEPTED = 1e-6
"""The relative change in the ages that is accepted once rounding stops further progress."""
_MOST_STEPS = 200
_FACTORS = np.geomspace(0.5, 2, 17)


@with_default_errstate
def solve(
    lifetime: LifetimeLike,
    lam: ArrayLike,
    K0: float,
    Ki: ArrayLike,
    K0i: ArrayLike,
    C0: float = 0,
    Ci: ArrayLike = 0,
    C0i: ArrayLike = 0,
    criterion: str = "good_time",
    alpha: float = 0,
    V: float = 1,
    A: float = 1,
) -> Policy:
    """Find the best ages at which to replace Part 0, the part that cannot be inspected.

    ``lam``, ``Ki``, ``K0i``, ``Ci`` and ``C0i`` have one entry for each monitored part. A single
    number stands for every part.

    Parameters
    ----------
    lifetime : distribution
        The lifetime of Part 0.
    lam : array_like
        The constant failure rate of each monitored part.
    K0 : float
        The time it takes to replace Part 0 alone.
    Ki, K0i : array_like
        The time it takes to replace Part i alone, and together with Part 0. They must satisfy
        Ki ≤ K0i ≤ K0 + Ki.
    C0 : float
        The cost of replacing Part 0 alone.
    Ci, C0i : array_like
        The cost of replacing Part i alone, and together with Part 0. They must satisfy
        Ci ≤ C0i ≤ Ci + exp(−alpha·Ki)·C0.
    criterion : {"good_time", "net_value", "ratio", "imputed"}
        What to maximise: the time for which all parts work; ``V`` times that time, less the costs;
        that time per unit of cost; or the paper's G⁺, in which a cost C counts as a downtime C/A.
    alpha : float
        The discount rate. With 0, the criterion is a long-run average.
    V : float
        The value of a unit of good time, for "net_value".
    A : float
        The rate of amortization, in money per unit of time, for "imputed".

    Returns
    -------
    Policy
        The ages ``n`` and ``N``, and the value of the criterion.

    Examples
    --------
    >>> from scipy import stats
    >>> model = dict(lifetime=stats.weibull_min(2.5, scale=5), lam=0.3, K0=0.5, Ki=0.2, K0i=0.55)
    >>> best = solve(**model)
    >>> best.n.round(2), round(best.N, 2), round(best.value, 4)
    (array([1.53]), 2.89, 0.7646)
    """
    system = read_system(lifetime, lam, K0, Ki, K0i, Valuation(C0, Ci, C0i, criterion, alpha, V, A))
    require_an_optimum(system)
    reliability = reliability_of(system.lifetime)
    n, N = best_ages(system, reliability)
    system.lifetime.require_known(N)

    def value(factor: float) -> float:
        return rate_of(system, reliability, factor * n, factor * N) / system.criterion.per_value

    can_vary = any(0 < age < np.inf for age in (N, *n))
    nearby = np.array([_FACTORS, [value(factor) for factor in _FACTORS]]) if can_vary else None
    return Policy(n, N, value(1), system.valuation, system.parts, nearby=nearby)


def best_ages(system: System, reliability: Reliability) -> tuple[Array, float]:
    never = np.full(system.lam.size, np.inf)
    if system.renewal_is_free:
        return np.zeros_like(never), 0.0
    N = float(system.lifetime.ppf(0.5))
    n = np.full_like(never, N)
    floor = rate_of(system, reliability, never, np.inf) if system.alpha == 0 else -np.inf
    best = rate_of(system, reliability, n, N)
    # Without discounting, the conditions have a solution only for a θ above `floor`, the rate of
    # never replacing Part 0. Until a policy beats that rate, try values of θ ever closer to it.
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
    raise ConvergenceError(
        f"the ages did not converge (relative change {previous:.1g}): try solve_dp"
    )


def _relative_change(old: Array, new: Array) -> float:
    """Relative to the largest finite age, since an age near zero has few correct digits."""
    moved = old != new
    if not moved.any():
        return 0.0
    change, scale = np.abs(new[moved] - old[moved]).max(), np.max(new[new < np.inf], initial=0)
    return float(change / scale) if scale else np.inf


def _require_resolution(system: System, advantage: Advantage) -> None:
    """Refuse an N at which the reliability is too close to 1 to determine it."""
    if abs(advantage.final_reliability - 1) < ROUNDING / _ACCEPTED:
        with np.errstate(all="ignore"):
            steepness = advantage.N * system.lifetime.pdf(advantage.N)
        if not steepness > ROUNDING / _ACCEPTED:
            raise ConvergenceError(
                "replacing Part 0 is so nearly free that its reliability at N is 1 to within "
                "rounding: set K0 and C0 to 0 to treat it as free"
            )
