"""Running a policy: Part 0's life and each failure of a monitored part are drawn in turn."""

from typing import Any

import numpy as np

from ..inputs.errors import DomainError
from ..inputs.reading import Array, whole, within_limit
from ..showing.results import Estimate
from .model import System, read_system
from .policy import read_policy

MOST_CYCLES = 10_000_000
MOST_FAILURES = 1_000_000_000
MOST_FAILURES_A_CYCLE = 100_000
_FORGOTTEN = 37.0
"""Discounting by exp(−37) leaves nothing in float64."""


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
    good, length, cost = _cycles(system, n, N, life, generator, never)
    spent = system.criterion.spent(length, cost) * system.criterion.per_value
    if not spent.any():
        missing = "cost" if criterion == "ratio" else "time"
        raise DomainError(
            f"the simulated cycles take no {missing}, so there is nothing to divide by"
        )
    return Estimate.of_ratio(system.criterion.earned(good, cost), spent)


def _cycles(
    system: System, n: Array, N: float, life: Array, generator: np.random.Generator, once: bool
) -> tuple[Array, Array, Array]:
    """Discounted good time, length and cost of each cycle. ``once`` ends it at any failure."""
    s, shares = system, np.cumsum(system.lam)
    good, length, cost = np.zeros((3, life.size))
    running = np.arange(life.size)
    age, clock = np.zeros((2, life.size))

    def worth_of(time: Array) -> Array:
        return -np.expm1(-s.alpha * time) / s.alpha if s.alpha else time

    while running.size:
        wait = generator.exponential(1 / shares[-1], running.size)
        part = np.searchsorted(shares, shares[-1] * generator.random(running.size))
        planned = age + wait >= N
        wait = np.minimum(wait, N - age)
        joint = age + wait >= n[part]
        repair = np.where(planned, s.K0, np.where(joint, s.K0i[part], s.Ki[part]))
        bill = np.where(planned, s.C0, np.where(joint, s.C0i[part], s.Ci[part]))
        weight = np.exp(-s.alpha * clock)
        good[running] += weight * worth_of(np.clip(life[running] - age, 0, wait))
        length[running] += weight * worth_of(wait + repair)
        cost[running] += weight * np.exp(-s.alpha * wait) * bill
        age, clock = age + wait, clock + wait + repair
        goes_on = ~(planned | joint | once) & (s.alpha * clock < _FORGOTTEN)
        running, age, clock = running[goes_on], age[goes_on], clock[goes_on]
    return good, length, cost
