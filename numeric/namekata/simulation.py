"""The cost of any policy, by running it."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..inputs.errors import DomainError
from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array, number, numbers, whole, within_limit
from ..inputs.types import LifetimeLike
from ..lifetimes.lifetime import Lifetime, as_lifetime
from ..showing.evidence import Event, estimate, expected_to_reach
from ..showing.results import MOST_RUNS, Estimate, ThresholdRule
from .model import Costs, read_parallel, read_stock
from .policy import GridPolicy, Policy

MOST_BREAKDOWNS = 1_000_000
"""A limit on the estimated number of breakdowns in one run."""
MOST_DRAWS = 10_000_000_000
_AT_ONCE = 250_000

Choice = Callable[[Array, Array], ArrayLike]


@with_default_errstate
def simulate(
    policy: ThresholdRule | Choice,
    K: float,
    L: float,
    C: float,
    lifetime: LifetimeLike,
    horizon: float,
    n: float,
    m: int = 2,
    *,
    runs: int = 100_000,
    seed: int = 0,
) -> Estimate:
    """Estimate the expected total cost of a policy by simulation, starting at a breakdown.

    Parameters
    ----------
    policy : Policy, ThresholdRule or callable
        A solver's result, one rule for every stock, or a function. The function takes arrays of the
        times left and of the units on hand, and returns the numbers of units to replace. If a
        policy asks for more units than are on hand, those on hand are used.
    K, L, C : float
        The price of a unit, the fixed cost of a replacement, and the cost per unit of idle time.
    lifetime : LifetimeLike
        The distribution of the lifetime of one unit.
    horizon : float
        The time left at the start.
    n : int or float
        The number of units on hand at the start, which may be ``inf``.
    m : int, optional
        The number of units in parallel.
    runs : int, optional
        The number of independent runs.
    seed : int, optional
        The seed of the random numbers.

    Returns
    -------
    Estimate
        The mean cost and its standard error.

    Examples
    --------
    >>> from scipy import stats
    >>> pairs = ThresholdRule(thresholds=[1], actions=[0, 2])
    >>> round(simulate(pairs, 3 / 16, 5 / 16, 1, stats.expon(), horizon=1.5, n=2).mean, 1)
    1.1
    """
    costs, life = Costs.read(K, L, C), as_lifetime(lifetime)
    horizon, stock, m = number("horizon", horizon, "nonnegative"), read_stock(n), read_parallel(m)
    runs = whole("runs", runs, least=2, most=MOST_RUNS)
    generator = np.random.default_rng(whole("seed", seed))
    choose = _choice(policy, horizon, stock)
    typical_life = np.minimum(life.ppf(np.linspace(0.005, 0.995, 100)), horizon).mean()
    breakdowns = min(stock, horizon / typical_life if typical_life else 0)
    within_limit("the number of breakdowns in a run", breakdowns, MOST_BREAKDOWNS)
    within_limit("runs × breakdowns in a run", runs * breakdowns, MOST_DRAWS)
    records = np.empty((5, runs))
    for done in range(0, runs, _AT_ONCE):
        size = min(_AT_ONCE, runs - done)
        records[:, done : done + size] = _run(
            choose, costs, life, horizon, stock, m, size, generator
        )
    spent, *ends = records
    return estimate(spent, events=_events(costs, life, horizon, stock, *ends))


def _events(
    costs: Costs, life: Lifetime, horizon: float, n: float, *ends: Array
) -> Iterator[Event]:
    """Two events that may be rare: more breakdowns than the fewest of any run, and a breakdown with
    no unit on hand."""
    breakdowns, used, left, units = ends
    if not used.any():
        return
    idle = costs.C * horizon / (breakdowns.mean() + 1)
    further = int((breakdowns > breakdowns.min()).sum())
    price = min(costs.price(1), idle)
    yield Event(
        "a further breakdown", further, lambda: (life.cdf(left) ** units) @ (units > 0), price
    )
    if n < math.inf:
        needed = math.ceil(n * (breakdowns + (units > 0)).sum() / used.sum() - 1e-9)
        emptied = int(((used == n) & (units == 0)).sum())
        expected = partial(expected_to_reach, breakdowns, needed)
        yield Event("a breakdown with no unit on hand", emptied, expected, idle)


def _run(
    choose: Choice,
    costs: Costs,
    life: Lifetime,
    horizon: float,
    n: float,
    m: int,
    runs: int,
    generator: np.random.Generator,
) -> Array:
    """For each run: its cost, its breakdowns after the first, the units that it used, and the
    time left and the units replaced at its last breakdown."""
    records, going = np.zeros((5, runs)), np.arange(runs)
    spent, breakdowns, used, last_left, last_units = records
    left, on_hand = np.full(runs, horizon), np.full(runs, float(n))
    while going.size:
        units = np.minimum(_checked(choose(left.copy(), on_hand.copy()), left.size, m), on_hand)
        spent[going] += np.where(units > 0, costs.price(units), costs.C * left)
        used[going] += units
        last_left[going], last_units[going] = left, units
        going, left, on_hand, units = (a[units > 0] for a in (going, left, on_hand, units))
        # The longest of j lives is the quantile at the largest of j uniform draws.
        left = left - life.ppf(generator.random(going.size) ** (1 / units))
        going, left, on_hand = (a[left > 0] for a in (going, left, on_hand - units))
        breakdowns[going] += 1
    return records


def _checked(answer: Any, size: int, m: int) -> Array:
    if np.asarray(answer).dtype == bool:  # replace one unit, or none
        answer = np.asarray(answer, int)
    units = numbers("the policy's answer", answer, "nonnegative")
    if units.shape not in ((), (size,)):
        raise DomainError(f"the policy gave an array of shape {units.shape} for {size} states")
    if (wrong := (units % 1 != 0) | (units > m)).any():
        raise DomainError(
            f"the policy replaces {units[wrong].flat[0]:g} units, "
            f"which is not an integer from 0 to m = {m}"
        )
    return units


def _choice(policy: ThresholdRule | Choice, horizon: float, n: float) -> Choice:
    if isinstance(policy, GridPolicy) and horizon > policy.horizon:
        raise DomainError(
            f"horizon is {horizon:g}, but the policy ends at {policy.horizon:g}: call solve_dp "
            "with the longer horizon"
        )
    if isinstance(policy, Policy) and policy.n < math.inf:
        if n > policy.n:
            raise DomainError(
                f"n is {n}, but the policy is for at most {policy.n} units: solve for n = {n}"
            )
        return lambda left, on_hand: _by_stock(policy, left, on_hand)
    if isinstance(policy, ThresholdRule):
        return lambda left, on_hand: policy.action(left)
    if not callable(policy):
        raise DomainError(
            "policy must be a solver's result, a ThresholdRule or a function, "
            f"not {type(policy).__name__}"
        )
    return policy


def _by_stock(policy: Policy, left: Array, on_hand: Array) -> Array:
    units = np.zeros_like(left)
    for stock in np.unique(on_hand):
        units[on_hand == stock] = policy.rule(stock).action(left[on_hand == stock])
    return units
