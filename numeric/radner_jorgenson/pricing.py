"""The exact value of any (nᵢ, N) policy: ``discounted_value``, with quadrature for the lifetime."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..inputs.errors import DomainError
from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array
from ..inputs.types import LifetimeLike
from .model import System, read_system
from .policy import PolicyLike, read_policy, valuation_for
from .quadrature import Reliability, reliability_of


@with_default_errstate
def price(
    policy: PolicyLike,
    lifetime: LifetimeLike,
    lam: ArrayLike,
    K0: float,
    Ki: ArrayLike,
    K0i: ArrayLike,
    C0: float | None = None,
    Ci: ArrayLike | None = None,
    C0i: ArrayLike | None = None,
    criterion: str | None = None,
    alpha: float | None = None,
    V: float | None = None,
    A: float | None = None,
) -> float:
    """Compute the exact value of any (n, N) policy.

    Parameters
    ----------
    policy : Policy or tuple
        A result of ``solve`` or ``solve_dp``, or a pair of ages. ``n`` has an entry for each
        monitored part, or is one age for all. Any age may be ``inf``.
    lifetime, lam, K0, Ki, K0i
        The parts and their replacement times, as in ``solve``.
    C0, Ci, C0i, criterion, alpha, V, A : optional
        The costs and the criterion, as in ``solve``. For a ``Policy``, the defaults are the values
        with which it was found. For a pair, they are the defaults of ``solve``.

    Returns
    -------
    float
        The value of the criterion, on the same scale as ``Policy.value``.

    Examples
    --------
    >>> from scipy import stats
    >>> model = dict(lifetime=stats.weibull_min(2.5, scale=5), lam=0.3, K0=0.5, Ki=0.2, K0i=0.55)
    >>> round(price((3, 3), **model), 4)
    0.7552
    """
    valuation = valuation_for(
        policy, C0=C0, Ci=Ci, C0i=C0i, criterion=criterion, alpha=alpha, V=V, A=A
    )
    system = read_system(lifetime, lam, K0, Ki, K0i, valuation)
    n, N = read_policy(policy, system)
    rate = rate_of(system, reliability_of(system.lifetime), n, N)
    if not np.isfinite(rate):
        criterion = system.criterion.name
        cause = "costs nothing" if criterion == "ratio" else "replaces Part 0 without pause"
        raise DomainError(f"this policy {cause}, so its {criterion!r} has no finite value")
    return rate / system.criterion.per_value


def rate_of(system: System, reliability: Reliability, n: Array, N: float) -> float:
    """The criterion as a rate, from the totals of one cycle."""
    s, order = system, np.argsort(n)

    def by_segment(alone: Array, together: float | Array) -> Array:
        return split_sums((s.lam * together)[order], (s.lam * alone)[order])

    decay = s.alpha + by_segment(-np.expm1(-s.alpha * s.Ki), 1.0)
    length = 1 + by_segment(discounted(s.Ki, s.alpha), discounted(s.K0i, s.alpha))
    cost = by_segment(s.Ci, s.C0i)
    if N == 0 and s.renewal_is_free:  # the limit of ever shorter cycles
        return _quotient(s, 1.0, length[-1], cost[-1])
    if s.alpha == 0 and n.min() == np.inf:  # Part 0 fails once, and stays failed
        return _quotient(s, 0.0, length[0], cost[0])

    ages = reliability.panels(n, N)
    starts, widths = ages[:-1], np.diff(ages)
    segment = np.searchsorted(n[order], starts, side="right")
    rates = decay[segment]
    weights = np.exp(-np.cumsum(np.append(0, rates * widths)))
    times = weights[:-1] * discounted(widths, rates)
    alive = starts < reliability.edges[-1]
    good = weights[:-1][alive] @ reliability.integral(starts[alive], ages[1:][alive], rates[alive])
    return _quotient(
        s,
        good,
        times @ length[segment] + weights[-1] * discounted(s.K0, s.alpha),
        times @ cost[segment] + weights[-1] * s.C0,
    )


def split_sums(head: Array, tail: Array) -> Array:
    """For k from 0 to M: the first k entries of ``head`` plus the other entries of ``tail``."""
    return np.append(0, np.cumsum(head)) + np.append(np.cumsum(tail[::-1])[::-1], 0)


def discounted(time: float | Array, rate: float | Array) -> Array:
    """∫ exp(−rate·t) dt from 0 to ``time``, which may be infinite."""
    with np.errstate(all="ignore"):
        exponent = np.multiply(rate, time)
        return np.where(exponent > 40, np.divide(1, rate), time * scipy.special.exprel(-exponent))


def _quotient(system: System, good: float, length: float, cost: float) -> float:
    with np.errstate(all="ignore"):
        criterion = system.criterion
        return float(np.divide(criterion.earned(good, cost), criterion.spent(length, cost)))
