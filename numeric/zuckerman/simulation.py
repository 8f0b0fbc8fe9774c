"""Running a replacement rule on random shocks."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..inputs.errors import DomainError
from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array, number, whole
from ..showing.evidence import Event, estimate
from ..showing.results import MOST_RUNS, Estimate
from .damage import Atoms
from .dp.states import risks
from .model import REACHED, Shocks, called_on, read_model
from .policy import ControlLimit, read_prices

MOST_SHOCKS = 1_000_000_000
MOST_SHOCKS_IN_A_CYCLE = 300_000
_BATCH = 200_000

Rule = Callable[[Array], Any]


class Round(NamedTuple):
    """One more shock for each cycle that is still running."""

    cycles: Any
    times: Array
    damages: Array
    failed: Any
    ended: Any


@with_default_errstate
def simulate(
    policy: Any,
    rate: Any,
    damage: Any,
    survival: Any,
    alpha: float,
    C: float,
    K: float,
    *,
    age: float = np.inf,
    runs: int = 100_000,
    seed: int = 0,
) -> Estimate:
    """The cost of a rule, from ``runs`` independent cycles. The model is as in ``solve_dp``.

    ``policy`` is a solver's result, a control limit (inf to run to failure), or a function that
    says of the damage after a shock whether to replace. The system is also replaced at ``age``.
    """
    alpha, C, K = read_prices(alpha, C, K)
    runs = whole("runs", runs, least=2, most=MOST_RUNS)
    generator = np.random.default_rng(whole("seed", seed))
    age = number("age", age, "positive", infinite=True)
    model = read_model(rate, damage, survival)
    rule = read_rule(policy, model)
    lengths, failures = np.empty(runs), np.empty(runs, bool)
    shocks, worn = 0, 0.0
    for first in range(0, runs, _BATCH):
        for step in rounds(model, rule, age, min(_BATCH, runs - first), generator):
            ended = first + step.cycles[step.ended]
            lengths[ended], failures[ended] = step.times[step.ended], step.failed[step.ended]
            worn = step.damages[~step.ended].max(initial=worn)
            shocks += step.cycles.size
            if shocks > MOST_SHOCKS:
                raise DomainError(f"the cycles take over {MOST_SHOCKS:,} shocks: use fewer runs")
    discounts = np.exp(-alpha * lengths)

    def most_failures() -> float:
        """The risk never falls with the damage, but an age limit may hide how far that goes."""
        further = np.array([worn + model.typical])
        if np.any(lengths == age) and further < model.level and not rule(further):
            return np.inf
        return shocks * float(risks(model, np.array([worn]))[0])

    failure = Event("a failure", int(failures.sum()), most_failures, K * discounts.mean())
    spans = -np.expm1(-alpha * lengths) if alpha else lengths
    return estimate((C + K * failures) * discounts, spans, events=[failure])


def read_rule(policy: Any, model: Shocks) -> Rule:
    if callable(policy):
        return partial(_own_rule, policy)
    limit = policy
    if isinstance(policy, ControlLimit):
        limit = np.inf if policy.runs_to_failure else policy.threshold
    limit = number("policy, as a control limit,", limit, "positive", infinite=True)
    reached = limit * REACHED if isinstance(model.damage, Atoms) else limit
    return lambda damages: damages >= reached


def _own_rule(policy: Callable[[Any], Any], damages: Array) -> Any:
    answers = called_on("policy", policy, damages, overflow=np.nan)
    if not np.isin(answers, (0, 1)).all():
        raise DomainError("policy must say True or False of each damage")
    return answers == 1


def rounds(
    model: Shocks, rule: Rule, age: float, count: int, generator: np.random.Generator
) -> Iterator[Round]:
    """Follow ``count`` cycles from a new system, shock by shock, until all have ended."""
    law = model.damage
    cycles: Any = np.arange(count)
    times, totals, damages = np.zeros((3, count))
    for _ in range(MOST_SHOCKS_IN_A_CYCLE):
        times = times + generator.standard_exponential(cycles.size) / model.rate(damages)
        totals = totals + law.sample(generator, cycles.size)
        damages = law.size(totals) if isinstance(law, Atoms) else totals
        aged = times >= age
        failed = (generator.random(cycles.size) >= model.survival(damages)) & ~aged
        ended = failed | aged
        ended[~ended] = rule(damages[~ended])
        yield Round(cycles, np.minimum(times, age), damages, failed, ended)
        cycles, times, totals, damages = (part[~ended] for part in (cycles, times, totals, damages))
        if not cycles.size:
            return
    raise DomainError(f"a cycle takes over {MOST_SHOCKS_IN_A_CYCLE:,} shocks, which is the limit")
