"""Running a policy on random wear.

A run jumps from one change of state to the next, so slow wear takes no longer than fast wear.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..inputs.errors import DomainError
from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array, numbers, require, whole, within_limit
from ..showing.evidence import Event, estimate
from ..showing.results import Estimate
from .matrices import Matrix, entries
from .model import (
    FIRST,
    KEEP,
    SECOND,
    System,
    by_action,
    read_alpha,
    read_horizon,
    read_with_policy,
    state_name,
)
from .policy import Decisions
from .settling import require_no_drift, settling_bias

MOST_RUNS = 5_000_000
MOST_CHANGES = 200_000
MOST_CHANGES_IN_ALL = 2_000_000_000
_FORGOTTEN = 1e-9
"""Discounted runs end when a cost counts this little."""
_LEAST_STEPS, _MOST_WORK = 30, 3e7
"""Bounds on the changes, and on changes times states, followed past the states that runs saw."""
_SELDOM = 5
"""A state counts as unseen if this many times more entries were to be expected."""
_LIVES = 10
"""An average is taken over this many times the longest that a unit takes through all its states."""


@with_default_errstate
def simulate(
    policy: Any,
    C: Any,
    P: Any,
    Q: Any,
    R1: Any,
    R2: Any,
    R12: Any,
    alpha: float = 1,
    horizon: Any = None,
    *,
    start: tuple[int, int] = (0, 0),
    runs: int = 2_000,
    seed: int = 0,
) -> Estimate:
    """The cost of a policy from ``start``, with the model and criterion given as to ``solve_dp``.

    ``policy`` is a result of ``solve_dp`` or an array of actions from 0 to 3: one for each state,
    or one for each period and state. An average cost is taken after a warm-up.
    """
    system, policy = read_with_policy(policy, C=C, P=P, Q=Q, R1=R1, R2=R2, R12=R12)
    shape, factor = system.C.shape, read_alpha(alpha)
    totals, events, bias = _simulated(system, shape, policy, factor, horizon, start, runs, seed)
    return estimate(totals, events=events, bias=bias)


@with_default_errstate
def simulate_one_unit(
    policy: Any,
    C: Any,
    P: Any,
    R: Any,
    alpha: float = 1,
    horizon: Any = None,
    *,
    start: int = 0,
    runs: int = 2_000,
    seed: int = 0,
) -> Estimate:
    """The same for the model of ``solve_one_unit``, whose actions are 0 and 1."""
    system, policy = read_with_policy(policy, C=C, P=P, R=R)
    shape, factor = system.C.shape[:1], read_alpha(alpha)
    totals, events, bias = _simulated(system, shape, policy, factor, horizon, start, runs, seed)
    return estimate(totals, events=events, bias=bias)


def _simulated(
    system: System,
    shape: tuple[int, ...],
    policy: Any,
    factor: float,
    horizon: Any,
    start: Any,
    runs: int,
    seed: int,
) -> tuple[Array, list[Event], float]:
    """Each run's cost, what the runs may have missed, and a bound on the bias of an average.

    ``shape`` is that of the caller's C.
    """
    last_period = None if horizon is None else read_horizon(horizon)
    actions, state = _read_actions(policy, system, shape, last_period), _read_start(start, shape)
    runs = whole("runs", runs, least=2, most=MOST_RUNS)
    generator = np.random.default_rng(whole("seed", seed))
    units = _Unit.of(system.A), _Unit.of(system.B)

    begin: Any = np.zeros(runs)
    end: Any
    span = 1.0
    if factor == 0:
        end, factor = np.ones(runs), 1.0
    elif last_period is not None:
        end = 1.0 + generator.choice(last_period.size, runs, p=last_period)
    elif factor < 1:
        end = np.full(runs, float(math.ceil(math.log(_FORGOTTEN) / math.log(factor))))
    else:
        # A warm-up of random length meets a periodic chain in all its phases alike.
        span = float(np.ceil(_LIVES * max(10, *(unit.life for unit in units))))
        begin = np.floor(span * generator.uniform(1, 2, runs))
        end = begin + span
    pace = 1 if actions.ndim == 3 else min(1, sum(unit.leaving.max() for unit in units))
    within_limit("the number of changes of state in a run", pace * end.max(), MOST_CHANGES)
    within_limit("the number of changes in all runs", pace * end.sum(), MOST_CHANGES_IN_ALL)
    totals, visits = _totals(system, units, actions, state, (begin, end), factor, generator)
    longest = min(float((end - begin).max()), 1 / (1 - factor) if factor < 1 else math.inf)
    rule = actions if actions.ndim == 2 else actions.min(axis=0)  # keep wherever it ever does
    bias = settling_bias(system, rule, state, span) if begin.any() else 0.0
    if bias is None:
        require_no_drift(begin, totals)
    return totals / span, _unseen(system, rule, visits, longest, span), bias or 0.0


class _Visits(NamedTuple):
    """For each state, discounted and summed over the runs."""

    entries: Array
    exposure: Array
    """The periods at whose end it could be left by wear."""


def _unseen(system: System, rule: Any, visits: _Visits, longest: float, span: float) -> list[Event]:
    """An excursion to states with unusual costs that the runs entered too seldom or too late."""
    is_common, keeps = visits.entries >= 1, rule == KEEP
    first, second = system.leaving
    leaving = first[:, None] + second - first[:, None] * second
    stays = np.where(keeps, 1 / (leaving + (1 - leaving) / longest), 1)
    costs = by_action(rule, system.C, system.prices)
    departures = np.abs(costs - costs[is_common].mean()) * stays
    extra = np.maximum(departures - departures[is_common].max(), 0)
    periods, total = visits.exposure, 0.0
    steps = min(max(_LEAST_STEPS, _MOST_WORK // rule.size), longest - 1, 1000 + sum(rule.shape))
    for _ in range(math.ceil(steps) if extra.any() else 0):
        moved = periods + system.A.T @ periods
        expected = moved + moved @ system.B - (1 - leaving) * periods
        missing = np.where(expected > _SELDOM * visits.entries, expected, 0)
        total += float((missing * extra).sum())
        if not (periods := missing * stays * keeps * (1 - 1 / longest)).any():
            break
    if not total:
        return []
    cost = max(total, float(extra.max()))  # one excursion may pass through many such states
    return [Event("a state of unusual cost", 0, lambda: total / cost, cost / span)]


@dataclass(frozen=True, eq=False)
class _Unit:
    leaving: Array
    ladder: Array
    """Row after row, i plus the distribution function of the state that follows i."""
    targets: Any
    """The state that each rung of the ladder leads to."""

    @classmethod
    def of(cls, moves: Matrix) -> "_Unit":
        leaving, (starts, ends, chances) = -moves.diagonal(), entries(moves * (moves > 0))
        sums = np.append(0, np.cumsum(chances / leaving[starts]))
        before, after = (sums[starts.searchsorted(starts, side)] for side in ("left", "right"))
        return cls(np.minimum(leaving, 1), starts + (sums[1:] - before) / (after - before), ends)

    @property
    def life(self) -> float:
        return float(np.sum(1 / np.maximum(self.leaving[self.leaving > 0], 1e-100)))

    def stay(self, states: Any, generator: np.random.Generator) -> Array:
        """The periods until each state is left. They are floats, as they may be infinite."""
        with np.errstate(divide="ignore", over="ignore"):
            rates = np.abs(np.log1p(-self.leaving[states]))
            return 1 + np.floor(generator.standard_exponential(states.size) / rates)

    def moved(self, states: Any, generator: np.random.Generator) -> Any:
        heights = np.minimum(states + generator.random(states.size), np.nextafter(states + 1, 0))
        return self.targets[self.ladder.searchsorted(heights, side="right")]


def _totals(
    system: System,
    units: tuple[_Unit, _Unit],
    actions: Any,
    start: tuple[int, ...],
    counted: tuple[Array, Array],
    alpha: float,
    generator: np.random.Generator,
) -> tuple[Array, _Visits]:
    """Each run's discounted cost over its ``counted`` periods, the second bound excluded."""
    visits = _Visits(np.zeros(system.C.shape), np.zeros(system.C.shape))
    begin, end = counted
    totals, live, now = np.zeros(end.size), np.arange(end.size), np.zeros(end.size)
    i, r = (np.full(end.size, state) for state in start)
    costs = [np.broadcast_to(cost, system.C.shape) for cost in (system.C, *system.prices)]
    while live.size:
        action = actions[i, r] if actions.ndim == 2 else actions[now.astype(int), i, r]
        keeps = action == KEEP
        cost = np.choose(action, [own[i, r] for own in costs])
        after = [np.where(action & FIRST, 0, i), np.where(action & SECOND, 0, r)]
        stays = [unit.stay(states, generator) for unit, states in zip(units, (i, r), strict=True)]
        # Replacing a new unit changes nothing, so it goes on for ever.
        replacing = np.where((after[0] == i) & (after[1] == r), np.inf, 1)
        length = np.where(keeps, np.minimum(*stays), replacing)
        length = np.minimum(length, end[live] - now if actions.ndim == 2 else 1)
        exposed = keeps * np.minimum(length, end[live] - now - 1)
        if alpha == 1:
            totals[live] += cost * np.clip(now + length - begin[live], 0, length)
        else:
            totals[live] += cost * alpha**now * np.expm1(length * math.log(alpha)) / (alpha - 1)
            exposed = alpha * np.expm1(exposed * math.log(alpha)) / (alpha - 1)
        np.add.at(visits.entries, (i, r), alpha**now)
        np.add.at(visits.exposure, (i, r), alpha**now * exposed)
        for unit, states, stay in zip(units, after, stays, strict=True):
            moving = keeps & (stay == length)
            states[moving] = unit.moved(states[moving], generator)
        now += length
        going = now < end[live]
        live, now, i, r = live[going], now[going], after[0][going], after[1][going]
    return totals, visits


def _read_actions(
    policy: Any, system: System, shape: tuple[int, ...], last_period: Array | None
) -> Any:
    actions = policy.policy if isinstance(policy, Decisions) else numbers("policy", policy)
    shapes = [shape] if last_period is None else [shape, (last_period.size, *shape)]
    if actions.shape not in shapes:
        raise DomainError(
            f"for this model and horizon, policy must have the shape "
            f"{' or '.join(map(str, shapes))}, but has the shape {actions.shape}"
        )
    known = "0, 1, 2 or 3" if len(shape) == 2 else "0 or 1"
    require("policy", actions, np.isin(actions, range(2 ** len(shape))), known)
    chosen = actions.astype(np.int8).reshape(*actions.shape[: -len(shape)], *system.C.shape)
    allowed = np.choose(chosen, [cost < np.inf for cost in (system.C, *system.prices)])
    require("policy", actions, allowed.reshape(actions.shape), "free of forbidden actions")
    return chosen


def _read_start(start: Any, shape: tuple[int, ...]) -> tuple[int, ...]:
    state = np.atleast_1d(numbers("start", start, "nonnegative", ndim=len(shape) - 1))
    if state.size != len(shape) or np.any(state % 1) or np.any(state >= shape):
        first, last = state_name([0] * len(shape)), state_name([size - 1 for size in shape])
        raise DomainError(f"start must be a state from {first} to {last}, but is {start}")
    return (*map(int, state), 0)[:2]
