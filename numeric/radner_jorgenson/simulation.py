"""The value of any policy, by sampling the life of Part 0 and the monitored parts' failures."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..calculus.estimates import Index
from ..inputs.errors import DomainError
from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array, whole, within_limit
from ..inputs.types import LifetimeLike
from ..showing.evidence import FEW, Event, estimate
from ..showing.results import Estimate
from .model import Amount, System, read_system
from .policy import PolicyLike, read_policy, valuation_for

MOST_CYCLES = 10_000_000
MOST_FAILURES = 1_000_000_000
MOST_FAILURES_A_CYCLE = 100_000
_NEGLIGIBLE_DISCOUNT = 37.0
"""A cycle is cut off once αt passes this, since exp(−37) is below the precision of float64."""


@with_default_errstate
def simulate(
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
    *,
    runs: int = 100_000,
    seed: int = 0,
) -> Estimate:
    """Estimate the value of any (n, N) policy by simulation.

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
    runs : int
        The number of cycles. A cycle ends when Part 0 is replaced.
    seed : int
        The seed of the random numbers.

    Returns
    -------
    Estimate
        The value of the criterion, and its standard error.

    Examples
    --------
    >>> from scipy import stats
    >>> model = dict(lifetime=stats.weibull_min(2.5, scale=5), lam=0.3, K0=0.5, Ki=0.2, K0i=0.55)
    >>> estimate = simulate((3, 3), **model, runs=5000)
    >>> abs(estimate.mean - 0.7552) < 4 * estimate.standard_error
    True
    """
    valuation = valuation_for(
        policy, C0=C0, Ci=Ci, C0i=C0i, criterion=criterion, alpha=alpha, V=V, A=A
    )
    system = read_system(lifetime, lam, K0, Ki, K0i, valuation)
    n, N = read_policy(policy, system)
    runs = whole("runs", runs, least=2, most=MOST_CYCLES)
    generator = np.random.default_rng(whole("seed", seed))
    life = system.lifetime.sample(generator, runs)
    never = system.alpha == 0 and n.min() == np.inf
    if never:  # in the long run Part 0 is failed, and each repair starts the process afresh
        life[:] = 0
    else:
        longest = min(
            N, np.min(n + 1 / system.lam), _NEGLIGIBLE_DISCOUNT / (system.alpha or 1e-300)
        )
        failures = system.lam.sum() * longest
        within_limit("the number of failures in a cycle", failures, MOST_FAILURES_A_CYCLE)
        within_limit("the number of failures in all runs", failures * runs, MOST_FAILURES)
    good, length, cost, ages, seen = _cycles(system, n, N, life, generator, never)
    spent = system.criterion.spent(length, cost) * system.criterion.per_value
    if not spent.any():
        missing = "cost" if valuation.criterion == "ratio" else "time"
        raise DomainError(
            f"the simulated cycles take no {missing}, so there is nothing to divide by"
        )
    events = _events(system, n, N, life, ages, seen)
    return estimate(system.criterion.earned(good, cost), spent, events=events)


def _events(
    s: System, n: Array, N: float, life: Array, ages: Array, seen: Index
) -> Iterator[Event]:
    """What the runs may have missed: each kind of replacement, and a failure of Part 0."""

    def event(
        name: str, count: int, expected: Callable[[], float], good: float, time: float, cost: float
    ) -> Event:
        spent = s.criterion.spent(_discounted_length(time, s.alpha), cost) * s.criterion.per_value
        return Event(
            name,
            count,
            expected,
            s.criterion.earned(_discounted_length(good, s.alpha), cost),
            spent,
        )

    def repairs(k: int, is_joint: int) -> float:
        young = np.minimum(ages, n[k])
        return s.lam[k] * float((ages - young if is_joint else young).sum())

    def preventive() -> float:
        return ages.size * math.exp(-s.lam @ np.maximum(N - n, 0)) if N < np.inf else 0

    for k in np.flatnonzero(seen[:-1] < FEW).tolist():
        is_joint, part = divmod(k, n.size)
        name = f"part {s.parts[part] if s.parts else part + 1} replaced"
        name += " with Part 0" if is_joint else " alone"
        time, cost = (s.K0i, s.C0i) if is_joint else (s.Ki, s.Ci)
        yield event(name, seen[k], partial(repairs, part, is_joint), 0, time[part], cost[part])
    yield event("a preventive replacement", seen[-1], preventive, 0, s.K0, s.C0)
    failures = int((life < ages).sum())
    yield event(
        "a failure of Part 0", failures, lambda: s.lifetime.cdf(ages).sum(), ages.mean() / 2, 0, 0
    )


def _discounted_length(time: Amount, alpha: float) -> Amount:
    return -np.expm1(-alpha * time) / alpha if alpha else time


def _cycles(
    system: System, n: Array, N: float, life: Array, generator: np.random.Generator, once: bool
) -> tuple[Array, Array, Array, Array, Index]:
    """Simulate one cycle for each life of Part 0. With ``once``, any failure ends the cycle.

    Returns each cycle's discounted good time, length and cost, and the final age of Part 0. The
    last array counts the replacements: of each part alone, of each with Part 0, and of Part 0.
    """
    s, shares = system, np.cumsum(system.lam)
    good, length, cost, ages = np.zeros((4, life.size))
    seen = np.zeros(2 * n.size + 1, int)
    running = np.arange(life.size)
    age, clock = np.zeros((2, life.size))

    while running.size:
        wait = generator.exponential(1 / shares[-1], running.size)
        part = np.searchsorted(shares, shares[-1] * generator.random(running.size))
        preventive = age + wait >= N
        wait = np.minimum(wait, N - age)
        joint = age + wait >= n[part]
        repair = np.where(preventive, s.K0, np.where(joint, s.K0i[part], s.Ki[part]))
        bill = np.where(preventive, s.C0, np.where(joint, s.C0i[part], s.Ci[part]))
        weight = np.exp(-s.alpha * clock)
        good[running] += weight * _discounted_length(np.clip(life[running] - age, 0, wait), s.alpha)
        length[running] += weight * _discounted_length(wait + repair, s.alpha)
        cost[running] += weight * np.exp(-s.alpha * wait) * bill
        age, clock = age + wait, clock + wait + repair
        ages[running] = age
        seen += np.bincount(
            np.where(preventive, 2 * n.size, part + n.size * joint), None, seen.size
        )
        goes_on = ~(preventive | joint | once) & (s.alpha * clock < _NEGLIGIBLE_DISCOUNT)
        running, age, clock = running[goes_on], age[goes_on], clock[goes_on]
    return good, length, cost, ages, seen
