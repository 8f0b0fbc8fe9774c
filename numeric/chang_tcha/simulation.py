"""Running a policy on random wear.

A run jumps from one change of state to the next, so slow wear takes no longer than fast wear.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..inputs.errors import DomainError
from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array, numbers, require, whole, within_limit
from ..showing.evidence import Event, estimate
from ..showing.results import Estimate
from .labels import States, state_name
from .matrices import Matrix, MatrixLike, entries
from .model import (
    FIRST,
    KEEP,
    SECOND,
    System,
    by_action,
    read_alpha,
    read_horizon,
    read_with_policy,
    require_by_label,
)
from .one_unit import OneUnitPolicy
from .policy import Decisions, Policy
from .settling import require_no_drift, settling_bias

MOST_RUNS = 5_000_000
MOST_CHANGES = 200_000
MOST_CHANGES_IN_ALL = 2_000_000_000
_FORGOTTEN = 1e-9
"""Discounted runs end when a cost counts this little."""
_LEAST_STEPS, _MOST_WORK = 30, 3e7
"""The search for states that no run saw follows at least this many changes of state. It follows
more while changes times states stays below the second bound."""
_SELDOM = 5
"""A state counts as unseen if its expected entries exceed the observed ones by this factor."""
_LIVES = 10
"""An average covers this many lives. A life is the sum of a unit's mean stays in its states."""


@with_default_errstate
def simulate(
    policy: Policy | ArrayLike,
    C: MatrixLike,
    P: MatrixLike,
    Q: MatrixLike,
    R1: ArrayLike,
    R2: ArrayLike,
    R12: ArrayLike,
    alpha: float | None = None,
    horizon: ArrayLike | None = None,
    *,
    start: tuple[int | str, int | str] = (0, 0),
    runs: int = 2_000,
    seed: int = 0,
) -> Estimate:
    """Estimate the cost of a policy for two units by simulation.

    Parameters
    ----------
    policy : Policy or array_like
        A result of ``solve_dp``, or actions from 0 to 3: one for each state, or one for each period
        and state.
    C, P, Q, R1, R2, R12 : array_like
        The model, as for ``solve_dp``.
    alpha : float, optional
        The discount factor for one period. By default it is that of the result, and 1 for an array
        of actions.
    horizon : int or array_like, optional
        The last period, or the probability that each period is the last. By default it is that of
        the result, and there is none for an array of actions.
    start : pair of int or str, optional
        The first state. A number is a position, and text is a label.
    runs : int, optional
        The number of independent runs.
    seed : int, optional
        The seed of the random numbers.

    Returns
    -------
    Estimate
        The total cost or, with no discounting and no horizon, the average cost per period after a
        warm-up.

    Examples
    --------
    >>> wear = [[0.5, 0.5], [0, 1]]
    >>> always_both = [[3, 3], [3, 3]]
    >>> simulate(always_both, [[0, 6], [6, 9]], wear, wear, 4, 4, 5, horizon=3).mean
    20.0
    """
    system, policy = read_with_policy(policy, C=C, P=P, Q=Q, R1=R1, R2=R2, R12=R12)
    shape, (factor, horizon) = system.C.shape, _criterion(policy, alpha, horizon)
    totals, events, bias = _simulated(system, shape, policy, factor, horizon, start, runs, seed)
    return estimate(totals, events=events, bias=bias)


@with_default_errstate
def simulate_one_unit(
    policy: OneUnitPolicy | ArrayLike,
    C: ArrayLike,
    P: MatrixLike,
    R: ArrayLike,
    alpha: float | None = None,
    horizon: ArrayLike | None = None,
    *,
    start: int | str = 0,
    runs: int = 2_000,
    seed: int = 0,
) -> Estimate:
    """Estimate the cost of a policy for one unit by simulation.

    Parameters
    ----------
    policy : OneUnitPolicy or array_like
        A result of ``solve_one_unit``, or the actions 0 and 1: one for each state, or one for each
        period and state.
    C, P, R : array_like
        The model, as for ``solve_one_unit``.
    alpha : float, optional
        The discount factor for one period. By default it is that of the result, and 1 for an array
        of actions.
    horizon : int or array_like, optional
        The last period, or the probability that each period is the last. By default it is that of
        the result, and there is none for an array of actions.
    start : int or str, optional
        The first state. A number is a position, and text is a label.
    runs : int, optional
        The number of independent runs.
    seed : int, optional
        The seed of the random numbers.

    Returns
    -------
    Estimate
        The total cost or, with no discounting and no horizon, the average cost per period after a
        warm-up.

    Examples
    --------
    >>> found = simulate_one_unit([0, 1], [0, 6], [[0.5, 0.5], [0, 1]], R=3, runs=200)
    >>> round(found.mean, 1)
    1.0
    """
    system, policy = read_with_policy(policy, C=C, P=P, R=R)
    shape, (factor, horizon) = system.C.shape[:1], _criterion(policy, alpha, horizon)
    totals, events, bias = _simulated(system, shape, policy, factor, horizon, start, runs, seed)
    return estimate(totals, events=events, bias=bias)


def _criterion(
    policy: object, alpha: float | None, horizon: ArrayLike | None
) -> tuple[float, ArrayLike | None]:
    """The discount factor and the horizon. Each defaults to that for which a result was solved."""
    own_alpha, own_horizon = (
        (policy.alpha, policy.horizon) if isinstance(policy, Decisions) else (1, None)
    )
    return read_alpha(
        own_alpha if alpha is None else alpha
    ), own_horizon if horizon is None else horizon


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
    actions = _read_actions(policy, system, shape, last_period)
    state = _read_start(start, shape, system.states)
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
    cumulative: Array
    """For each state i in turn, i plus the cumulative probabilities of the states that can follow.

    One sorted array then serves to sample the next state from every i.
    """
    targets: Any
    """The next state for each entry of ``cumulative``."""

    @classmethod
    def of(cls, moves: Matrix) -> "_Unit":
        leaving, (starts, ends, probabilities) = -moves.diagonal(), entries(moves * (moves > 0))
        sums = np.append(0, np.cumsum(probabilities / leaving[starts]))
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
        return self.targets[self.cumulative.searchsorted(heights, side="right")]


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
    states = system.states[: len(shape)]
    if isinstance(policy, Decisions):
        _require_same_states(policy.states, states)
    known = "0, 1, 2 or 3" if len(shape) == 2 else "0 or 1"
    _require_actions(actions, np.isin(actions, range(2 ** len(shape))), known, states)
    chosen = actions.astype(np.int8).reshape(*actions.shape[: -len(shape)], *system.C.shape)
    allowed = np.choose(chosen, [cost < np.inf for cost in (system.C, *system.prices)])
    _require_actions(actions, allowed.reshape(actions.shape), "free of forbidden actions", states)
    return chosen


def _require_actions(actions: Any, holds: Any, quality: str, states: Sequence[States]) -> None:
    periods: list[States] = [()] * (actions.ndim - len(states))
    require_by_label("policy", actions, holds, quality, [*periods, *states])
    require("policy", actions, holds, quality)


def _require_same_states(solved: Sequence[States], given: Sequence[States]) -> None:
    for own, other in zip(solved, given, strict=False):
        for first, second in zip(map(str, own), map(str, other), strict=False):
            if first != second:
                raise DomainError(
                    f"the policy has the state {first!r} where this model has {second!r}: give the "
                    "model the order of policy.states, or solve it again"
                )


def _read_start(start: Any, shape: tuple[int, ...], states: Sequence[States]) -> tuple[int, ...]:
    given = start
    if isinstance(start, str):
        given = _position(start, states[0])
    elif isinstance(start, tuple | list) and len(start) == len(shape):
        given = list(map(_position, start, states))
    state = np.atleast_1d(numbers("start", given, "nonnegative", ndim=len(shape) - 1))
    if state.size != len(shape) or np.any(state % 1) or np.any(state >= shape):
        ends = [0] * len(shape), [size - 1 for size in shape]
        first, last = (state_name(end, [(), ()]) for end in ends)
        raise DomainError(f"start must be a state from {first} to {last}, but is {start}")
    return (*map(int, state), 0)[:2]


def _position(state: object, states: States) -> object:
    if not isinstance(state, str):
        return state
    if state not in states:
        remedy = f"a label such as {str(states[0])!r}, or a position" if states else "a position"
        raise DomainError(f"start names the unknown state {state!r}: give {remedy}")
    return states.index(state)
