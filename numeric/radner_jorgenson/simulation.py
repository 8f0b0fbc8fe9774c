"""Running a policy: Part 0's life and each failure of a monitored part are drawn in turn."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ..inputs.errors import DomainError
from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array, whole, within_limit
from ..showing.evidence import FEW, Event, estimate
from ..showing.results import Estimate
from .model import System, read_system
from .policy import read_policy

MOST_CYCLES = 10_000_000
MOST_FAILURES = 1_000_000_000
MOST_FAILURES_A_CYCLE = 100_000
_FORGOTTEN = 37.0
"""Discounting by exp(−37) leaves nothing in float64."""


@with_default_errstate
def simulate(
    policy: Any,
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
    *,
    runs: int = 100_000,
    seed: int = 0,
) -> Estimate:
    """The criterion's value for a result, or for your own pair (n, N), over ``runs`` cycles."""
    system = read_system(lifetime, lam, K0, Ki, K0i, C0, Ci, C0i, criterion, alpha, V, A)
    n, N = read_policy(policy, system)
    runs = whole("runs", runs, least=2, most=MOST_CYCLES)
    generator = np.random.default_rng(whole("seed", seed))
    life = system.law.sample(generator, runs)
    never = system.alpha == 0 and n.min() == np.inf
    if never:  # in the long run Part 0 is failed, and each repair starts the process afresh
        life[:] = 0
    else:
        longest = min(N, np.min(n + 1 / system.lam), _FORGOTTEN / (system.alpha or 1e-300))
        failures = system.lam.sum() * longest
        within_limit("the number of failures in a cycle", failures, MOST_FAILURES_A_CYCLE)
        within_limit("the number of failures in all runs", failures * runs, MOST_FAILURES)
    good, length, cost, ages, seen = _cycles(system, n, N, life, generator, never)
    spent = system.criterion.spent(length, cost) * system.criterion.per_value
    if not spent.any():
        missing = "cost" if criterion == "ratio" else "time"
        raise DomainError(
            f"the simulated cycles take no {missing}, so there is nothing to divide by"
        )
    events = _events(system, n, N, life, ages, seen)
    return estimate(system.criterion.earned(good, cost), spent, events=events)


def _events(s: System, n: Array, N: float, life: Array, ages: Array, seen: Any) -> Iterator[Event]:
    """Each kind of repair, and the failure of Part 0, for cycles that ended at ``ages``."""

    def event(name: str, count: int, expected: Any, good: float, time: float, cost: float) -> Event:
        spent = s.criterion.spent(_worth_of(time, s.alpha), cost) * s.criterion.per_value
        return Event(
            name, count, expected, s.criterion.earned(_worth_of(good, s.alpha), cost), spent
        )

    def repairs(k: int, is_joint: int) -> float:
        young = np.minimum(ages, n[k])
        return s.lam[k] * float((ages - young if is_joint else young).sum())

    def planned() -> float:
        return ages.size * math.exp(-s.lam @ np.maximum(N - n, 0)) if N < np.inf else 0

    for k in np.flatnonzero(seen[:-1] < FEW).tolist():
        is_joint, part = divmod(k, n.size)
        name = f"part {s.parts[part] if s.parts else part + 1} replaced"
        name += " with Part 0" if is_joint else " alone"
        time, cost = (s.K0i, s.C0i) if is_joint else (s.Ki, s.Ci)
        yield event(name, seen[k], partial(repairs, part, is_joint), 0, time[part], cost[part])
    yield event("a planned replacement", seen[-1], planned, 0, s.K0, s.C0)
    failures = int((life < ages).sum())
    yield event("Part 0 fail", failures, lambda: s.law.cdf(ages).sum(), ages.mean() / 2, 0, 0)


def _worth_of(time: Any, alpha: float) -> Any:
    return -np.expm1(-alpha * time) / alpha if alpha else time


def _cycles(
    system: System, n: Array, N: float, life: Array, generator: np.random.Generator, once: bool
) -> tuple[Array, ...]:
    """Discounted good time, length and cost of each cycle, and its last age. Then how often each
    part was replaced alone, each with Part 0, and Part 0 by plan. ``once`` ends at any failure."""
    s, shares = system, np.cumsum(system.lam)
    good, length, cost, ages = np.zeros((4, life.size))
    seen = np.zeros(2 * n.size + 1, int)
    running = np.arange(life.size)
    age, clock = np.zeros((2, life.size))

    while running.size:
        wait = generator.exponential(1 / shares[-1], running.size)
        part = np.searchsorted(shares, shares[-1] * generator.random(running.size))
        planned = age + wait >= N
        wait = np.minimum(wait, N - age)
        joint = age + wait >= n[part]
        repair = np.where(planned, s.K0, np.where(joint, s.K0i[part], s.Ki[part]))
        bill = np.where(planned, s.C0, np.where(joint, s.C0i[part], s.Ci[part]))
        weight = np.exp(-s.alpha * clock)
        good[running] += weight * _worth_of(np.clip(life[running] - age, 0, wait), s.alpha)
        length[running] += weight * _worth_of(wait + repair, s.alpha)
        cost[running] += weight * np.exp(-s.alpha * wait) * bill
        age, clock = age + wait, clock + wait + repair
        ages[running] = age
        seen += np.bincount(np.where(planned, 2 * n.size, part + n.size * joint), None, seen.size)
        goes_on = ~(planned | joint | once) & (s.alpha * clock < _FORGOTTEN)
        running, age, clock = running[goes_on], age[goes_on], clock[goes_on]
    return good, length, cost, ages, seen
