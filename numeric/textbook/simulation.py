"""Running a policy on drawn lifetimes. A run is one cycle, from a new unit to the next start."""

from collections.abc import Callable, Iterator
from functools import partial
from operator import mul
from typing import TypeVar

import numpy as np

from ..calculus.estimates import Index
from ..inputs.errors import DomainError
from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array, number, whole, within_limit
from ..inputs.types import LifetimeLike
from ..lifetimes.curves import FARTHEST
from ..lifetimes.lifetime import Lifetime
from ..showing.evidence import Event, estimate
from ..showing.results import MOST_RUNS, Estimate
from .dp import read_model
from .policy import Policy

MOST_FAILURES = 1_000_000_000
MOST_IN_A_PERIOD = 100_000
MOST_REPAIRS = 500
"""In one period: further on, the probability of getting there without a failure underflows."""
_DEPTHS = np.r_[0:40:0.5, 40:200:4]
"""Minus the logarithms of the shares of a tail at which its quantiles are taken."""

Amount = TypeVar("Amount", float, Array)
Failures = Iterator[tuple[Index, Array]]
"""For the first failure, the second and so on: the runs that have one, and its times."""


@with_default_errstate
def simulate(
    policy: Policy | float,
    lifetime: LifetimeLike,
    cp: float,
    cf: float,
    alpha: float | None = None,
    kind: str | None = None,
    *,
    runs: int = 100_000,
    seed: int = 0,
) -> Estimate:
    """Estimate the cost of a policy for one asset by simulation.

    Parameters
    ----------
    policy : Policy or float
        A solver's result, or an age or period of your own, which may be ``inf``.
    lifetime : distribution
        One distribution with a density, or a fitted model.
    cp : float
        The cost of a preventive replacement.
    cf : float
        The cost of a corrective replacement or, for the kind "repair", of a minimal repair.
    alpha : float, optional
        The discount rate. By default it is the result's own, and 0 for a number.
    kind : {"age", "block", "repair"}, optional
        By default it is the result's own, and "age" for a number.
    runs : int, optional
        The number of cycles.
    seed : int, optional
        The seed of the random numbers.

    Returns
    -------
    Estimate
        The cost per unit time or, with discounting, the present value.

    Examples
    --------
    >>> from scipy import stats
    >>> found = simulate(800, stats.weibull_min(2.5, scale=1000), cp=1, cf=5)
    >>> print(f"{found.mean:.4f}")
    0.0040
    """
    own = policy if isinstance(policy, Policy) else Policy("age", policy, np.nan, None)
    age, kind = number("policy", own.age, "positive", infinite=True), kind or own.kind
    life, cp, cf, alpha = read_model(lifetime, cp, cf, own.alpha if alpha is None else alpha, kind)
    runs = whole("runs", runs, least=2, most=MOST_RUNS)
    generator = np.random.default_rng(whole("seed", seed))
    if kind == "age" or (kind == "block" and age == np.inf):
        lives = life.sample(generator, runs)
        cycle = partial(_cycle, age, cp, cf, alpha)
        events = [*_endings(life, age, cp, cf, alpha, lives), *_tails(life, cycle, lives)]
        return estimate(*cycle(lives), events=events)
    discounted, seen = np.zeros(runs), 0
    for going, times in (_renewals if kind == "block" else _repairs)(life, age, generator, runs):
        discounted[going] += np.exp(-alpha * times)
        seen += going.size
    preventive, length = _totals(cp, age, alpha)
    failure = Event("a failure", seen, lambda: runs * life.cdf(age), cf / length)
    return estimate((preventive + cf * discounted) / length, events=[failure])


def _cycle(age: float, cp: float, cf: float, alpha: float, lives: Array) -> tuple[Array, Array]:
    return _totals(np.where(lives < age, cf, cp), np.minimum(lives, age), alpha)


def _totals(costs: Amount, lengths: Amount, alpha: float) -> tuple[Amount, Amount]:
    """V = E[e^(−αX) (cost + V)], so no run has to be cut short."""
    return (
        (costs * np.exp(-alpha * lengths), -np.expm1(-alpha * lengths))
        if alpha
        else (costs, lengths)
    )


def _endings(
    life: Lifetime, age: float, cp: float, cf: float, alpha: float, lives: Array
) -> list[Event]:
    """The two ways in which a cycle can end, either of which may be rare."""
    if not life.lower < age < life.upper:
        return []
    runs, failures, probability = lives.size, int((lives < age).sum()), float(life.cdf(age))
    failed, preventive = _totals(cf, life.ppf(probability / 2), alpha), _totals(cp, age, alpha)
    return [
        Event("a failure", failures, lambda: runs * probability, *failed),
        Event(
            "a preventive replacement", runs - failures, lambda: runs * life.sf(age), *preventive
        ),
    ]


def _tails(
    life: Lifetime, cycle: Callable[[Array], tuple[Array, Array]], lives: Array
) -> Iterator[Event]:
    """A life beyond the shortest or the longest drawn, with its mean excess over that one.

    The first matters under heavy discounting, and the second for a heavy tail.
    """
    weights, length = -np.diff(np.exp(-_DEPTHS)), float(cycle(lives)[1].sum())
    for name, extreme, tail, quantile in (
        ("a shorter life", lives.min(), life.cdf, life.ppf),
        ("a longer life", lives.max(), life.sf, life.isf),
    ):
        share = float(tail(extreme))
        further = np.minimum(quantile(share * np.exp(-_DEPTHS[:-1])), FARTHEST)
        cost, time = (float(weights @ (v - v[0])) for v in cycle(np.r_[extreme, further[1:]]))
        # More time than all the runs took could at most bring the mean down to 0.
        yield Event(name, 0, partial(mul, lives.size, share), cost, min(time, length))


def _renewals(life: Lifetime, period: float, generator: np.random.Generator, runs: int) -> Failures:
    most = 2 * period / life.ppf(0.5)
    within_limit("the number of failures in a period", most, MOST_IN_A_PERIOD)
    within_limit("the number of failures to simulate", runs * most, MOST_FAILURES)
    going, clock = np.arange(runs), np.zeros(runs)
    while going.size:
        clock = clock + life.sample(generator, going.size)
        going, clock = going[clock < period], clock[clock < period]
        yield going, clock


def _repairs(life: Lifetime, period: float, generator: np.random.Generator, runs: int) -> Failures:
    """Each failure is drawn from the distribution given survival to the age of the last."""
    if period >= life.upper:
        raise DomainError(
            "with minimal repair, policy must be a period within the lifetime's support"
        )
    expected = float(life.cumulative_hazard(period))
    within_limit("the number of repairs in a period", expected, MOST_REPAIRS)
    within_limit("the number of failures to simulate", runs * expected, MOST_FAILURES)
    going, alive = np.arange(runs), np.ones(runs)
    while going.size:
        alive = alive * generator.random(going.size)
        is_within = alive > life.sf(period)
        going, alive = going[is_within], alive[is_within]
        yield going, life.isf(alive)


def replacements(
    draw: Callable[[int], Array],
    runs: int,
    time: float,
    limit: Callable[[Array], Array | float],
    age: float = 0.0,
    alpha: float = 0.0,
) -> Array:
    """Each run's discounted failures and preventive replacements up to and including ``time``.

    ``draw`` gives so many lifetimes: 0 for a unit dead on arrival, inf for one that never fails.
    ``limit`` gives a unit's age limit from the time left when it is fitted.
    """
    lives = draw(runs)
    while age and (is_dead := lives <= age).any():
        lives[is_dead] = draw(is_dead.sum())
    counts, going, clock = np.zeros((2, runs)), np.arange(runs), np.zeros(runs)
    while going.size:
        due = np.maximum(limit(time - clock), age)
        clock = clock + np.minimum(lives, due) - age
        is_within = clock <= time
        going, clock, is_preventive = going[is_within], clock[is_within], (lives > due)[is_within]
        counts[is_preventive.astype(int), going] += np.exp(-alpha * clock)
        lives, age = draw(going.size), 0.0
    return counts
