"""Running a policy on drawn lifetimes. A run is one cycle, from a new unit to the next start."""

from typing import Any

import numpy as np

from ..inputs.errors import DomainError
from ..inputs.reading import Array, number, whole, within_limit
from ..lifetimes.lifetime import Lifetime
from ..showing.results import MOST_RUNS, Estimate
from .dp import read_model
from .policy import Policy

MOST_FAILURES = 1_000_000_000
MOST_IN_A_PERIOD = 100_000
MOST_REPAIRS = 500
"""In one period: further on, the chance of getting there without a failure underflows."""


def simulate(
    policy: Any,
    lifetime: Any,
    cp: Any,
    cf: Any,
    alpha: Any = 0,
    kind: str | None = None,
    *,
    runs: int = 100_000,
    seed: int = 0,
) -> Estimate:
    """The cost of a result's policy, or of your own age or period, which may be inf.

    ``kind`` is "age", "block" or "repair"; by default the result's own, and "age" for a number.
    For minimal repair, ``cf`` is the cost of a repair.
    """
    if kind is None:
        kind = policy.kind if isinstance(policy, Policy) else "age"
    age = number(
        "policy", policy.age if isinstance(policy, Policy) else policy, "positive", infinite=True
    )
    law, cp, cf, alpha = read_model(lifetime, cp, cf, alpha, kind)
    runs = whole("runs", runs, least=2, most=MOST_RUNS)
    generator = np.random.default_rng(whole("seed", seed))
    if kind == "age" or (kind == "block" and age == np.inf):
        lives = law.sample(generator, runs)
        lengths, costs = np.minimum(lives, age), np.where(lives < age, cf, cp)
        if not alpha:
            return Estimate.of_ratio(costs, lengths)
        # V = E[e^(−αX) (cost + V)], so no run has to be cut short.
        return Estimate.of_ratio(costs * np.exp(-alpha * lengths), -np.expm1(-alpha * lengths))
    count = _renewals if kind == "block" else _repairs
    return Estimate.of((cp + cf * count(law, age, generator, runs)) / age)


def _renewals(law: Lifetime, period: float, generator: np.random.Generator, runs: int) -> Array:
    most = 2 * period / law.ppf(0.5)
    within_limit("the number of failures in a period", most, MOST_IN_A_PERIOD)
    within_limit("the number of failures to simulate", runs * most, MOST_FAILURES)
    counts, going, clock = np.zeros(runs), np.arange(runs), np.zeros(runs)
    while going.size:
        clock = clock + law.sample(generator, going.size)
        going, clock = going[clock < period], clock[clock < period]
        counts[going] += 1
    return counts


def _repairs(law: Lifetime, period: float, generator: np.random.Generator, runs: int) -> Array:
    """Each failure is drawn from the law given survival to the age of the last."""
    if period >= law.upper:
        raise DomainError(
            "with minimal repair, policy must be a period within the lifetime's support"
        )
    within_limit("the number of repairs in a period", law.cumulative_hazard(period), MOST_REPAIRS)
    within_limit(
        "the number of failures to simulate", runs * law.cumulative_hazard(period), MOST_FAILURES
    )
    counts, going, alive = np.zeros(runs), np.arange(runs), np.ones(runs)
    while going.size:
        alive = alive * generator.random(going.size)
        is_within = alive > law.sf(period)
        going, alive = going[is_within], alive[is_within]
        counts[going] += 1
    return counts
