"""The cost of any replacement rule, by sampling the shocks."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from ..calculus.estimates import Index, Mask
from ..inputs.errors import DomainError
from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array, number, whole
from ..showing.evidence import Event, estimate
from ..showing.results import MOST_RUNS, Estimate
from .damage import Atoms
from .dp.states import risks
from .model import (
    REACHED,
    DamageFunction,
    DamageLike,
    RateLike,
    Shocks,
    SurvivalLike,
    called_on,
    read_model,
)
from .policy import ControlLimit, Prices, read_prices

MOST_SHOCKS = 1_000_000_000
MOST_SHOCKS_IN_A_CYCLE = 300_000
_BATCH = 200_000

Rule = Callable[[Array], Mask]
PolicyLike: TypeAlias = ControlLimit | float | DamageFunction


class Round(NamedTuple):
    """One more shock for each cycle that is still running."""

    cycles: Index
    times: Array
    damages: Array
    failed: Mask
    ended: Mask


@with_default_errstate
def simulate(
    policy: PolicyLike,
    rate: RateLike,
    damage: DamageLike,
    survival: SurvivalLike,
    alpha: float | None = None,
    C: float | None = None,
    K: float | None = None,
    *,
    age: float = np.inf,
    runs: int = 100_000,
    seed: int = 0,
) -> Estimate:
    """Estimate the cost of any replacement rule by simulation.

    Parameters
    ----------
    policy : ControlLimit, float or callable
        A solver's result, a control limit (``inf`` to run to failure), or a function that takes
        the damage after a shock and returns whether to replace.
    rate, damage, survival
        The model of shocks, as in ``solve_dp``.
    alpha, C, K : float
        The discount rate and the costs, as in ``solve_dp``. For a ``ControlLimit`` they default to
        the values with which it was found. For any other policy they are required.
    age : float
        The system is also replaced preventively at this age.
    runs : int
        The number of independent cycles. A cycle ends with a replacement.
    seed : int
        The seed of the random numbers.

    Returns
    -------
    Estimate
        The discounted cost, or for ``alpha=0`` the cost per unit of time, and its standard error.

    Examples
    --------
    A cycle of 10 shocks lasts 5 on average, so the cost per unit of time is 3/5.

    >>> cost = simulate(10, rate=2, damage=1, survival=12, alpha=0, C=3, K=5, runs=2000)
    >>> abs(cost.mean - 0.6) < 4 * cost.standard_error
    True
    """
    alpha, C, K = _prices_for(policy, alpha=alpha, C=C, K=K)
    runs = whole("runs", runs, least=2, most=MOST_RUNS)
    generator = np.random.default_rng(whole("seed", seed))
    age = number("age", age, "positive", infinite=True)
    model = read_model(rate, damage, survival)
    rule = read_rule(policy, model)
    lengths, failures = np.empty(runs), np.empty(runs, bool)
    shocks, most_damage = 0, 0.0
    for first in range(0, runs, _BATCH):
        for step in rounds(model, rule, age, min(_BATCH, runs - first), generator):
            ended = first + step.cycles[step.ended]
            lengths[ended], failures[ended] = step.times[step.ended], step.failed[step.ended]
            most_damage = step.damages[~step.ended].max(initial=most_damage)
            shocks += step.cycles.size
            if shocks > MOST_SHOCKS:
                raise DomainError(f"the cycles take over {MOST_SHOCKS:,} shocks: use fewer runs")
    discounts = np.exp(-alpha * lengths)

    def most_failures() -> float:
        """An upper bound on the expected failures, from the risk at the greatest damage seen.

        There is no bound if the age limit may have kept the runs from greater damages.
        """
        further = np.array([most_damage + model.typical])
        if np.any(lengths == age) and further < model.level and not rule(further):
            return np.inf
        return shocks * float(risks(model, np.array([most_damage]))[0])

    failure = Event("a failure", int(failures.sum()), most_failures, K * discounts.mean())
    spans = -np.expm1(-alpha * lengths) if alpha else lengths
    return estimate((C + K * failures) * discounts, spans, events=[failure])


def _prices_for(policy: PolicyLike, **given: float | None) -> Prices:
    """The caller's prices. For each that is None, the policy's own."""
    own = policy.prices._asdict() if isinstance(policy, ControlLimit) else {}
    prices = own | {name: value for name, value in given.items() if value is not None}
    if missing := [name for name in given if name not in prices]:
        raise DomainError(f"pass {', '.join(missing)}: only a solver's result has its own")
    return read_prices(**prices)


def read_rule(policy: PolicyLike, model: Shocks) -> Rule:
    if callable(policy):
        return partial(_own_rule, policy)
    limit: object = policy
    if isinstance(policy, ControlLimit):
        limit = np.inf if policy.runs_to_failure else policy.threshold
    reached = number("policy, as a control limit,", limit, "positive", infinite=True)
    reached *= REACHED if isinstance(model.damage, Atoms) else 1
    return lambda damages: damages >= reached


def _own_rule(policy: DamageFunction, damages: Array) -> Mask:
    answers = called_on("policy", policy, damages, overflow=np.nan)
    if not np.isin(answers, (0, 1)).all():
        raise DomainError("policy must return True or False for each damage")
    return answers == 1


def rounds(
    model: Shocks, rule: Rule, age: float, count: int, generator: np.random.Generator
) -> Iterator[Round]:
    """Follow ``count`` cycles from a new system, shock by shock, until all have ended."""
    distribution = model.damage
    cycles: Index = np.arange(count)
    times, totals, damages = np.zeros((3, count))
    for _ in range(MOST_SHOCKS_IN_A_CYCLE):
        times = times + generator.standard_exponential(cycles.size) / model.rate(damages)
        totals = totals + distribution.sample(generator, cycles.size)
        damages = distribution.size(totals) if isinstance(distribution, Atoms) else totals
        aged = times >= age
        failed = (generator.random(cycles.size) >= model.survival(damages)) & ~aged
        ended = failed | aged
        ended[~ended] = rule(damages[~ended])
        yield Round(cycles, np.minimum(times, age), damages, failed, ended)
        cycles = cycles[~ended]
        times, totals, damages = (part[~ended] for part in (times, totals, damages))
        if not cycles.size:
            return
    raise DomainError(
        f"a cycle takes over {MOST_SHOCKS_IN_A_CYCLE:,} shocks: set a lower limit or an age"
    )
