"""Howard's policy iteration on sparse matrices, for average and for discounted cost.

The module ``equations`` has the equations, and ``bounds`` the error bound. See Puterman, *Markov
Decision Processes* (1994), sections 6.4, 9.2 and 11.4.
"""

from itertools import count
from typing import NamedTuple

import numpy as np

from symrenew.symbolic.markov.statement import Index, Pairs

from ...calculus.estimates import Mask
from ...inputs.errors import ConvergenceError, DomainError
from ...inputs.reading import Array
from ..process import Process
from .bounds import error_bound
from .equations import Equations, Values
from .evaluation import equations_of, evaluated
from .linear import Bordered, Method

LOOSEST = 1e-6
"""A result whose relative error may be larger is refused."""
_SAME_GAIN = 1e-11
_MOST_ROUGH_ROUNDS = 30


class Optimum(NamedTuple):
    policy: Index
    """The pair that is taken in each state."""
    gain: float | None
    values: Array
    """Discounted, or for the average cost, relative to the first state."""
    error: float


def optimum(process: Process) -> Optimum:
    equations, pairs, is_average = Equations.of(process), process.pairs, process.discount == 1
    policy, values, system = _iterated(equations, pairs, is_average)
    gains, relative = values
    if gains.size > 1 and np.ptp(gains) > 100 * _negligible(gains, equations):
        high, low = (pairs.states[int(k)] for k in (gains.argmax(), gains.argmin()))
        raise DomainError(
            f"the average cost depends on the start: it is about {gains.max():.6g} from {high!r}, "
            f"but {np.ptp(gains):.3g} less from {low!r}, which that state cannot be sure to reach. "
            "Drop such states, or discount the costs"
        )
    gain = float(gains[0]) + 0.0
    error = error_bound(process, equations, policy, Values(gains[:1], relative), system)
    found = relative - relative[0] if is_average else gain + relative
    size = abs(gain) if is_average else abs(found).max()
    if not (error <= LOOSEST * size or error <= 1e-12 * _typical_rate(equations)):
        raise ConvergenceError(
            f"the result could not be bounded to {LOOSEST:g} relative. That happens when some "
            "states are left only with a tiny probability: try a smaller discount factor"
        )
    return Optimum(policy, gain if is_average else None, found, error)


def _iterated(
    equations: Equations, pairs: Pairs, is_average: bool
) -> tuple[Index, Values, Bordered]:
    """While a discounted policy still changes, a rough evaluation is enough to improve it."""
    values = Values(np.zeros(1), np.zeros(len(pairs.states)))
    policy, seen, is_rough = pairs.first[:-1], set(), not is_average
    system = equations_of(equations.of_policy(policy), is_average, Method.JACOBI)
    for turn in count():
        values = evaluated(system, system.equations.costs, values, is_rough)
        is_best = _best(equations, pairs, values, is_rough)
        changing = np.flatnonzero(~is_best[policy])
        # Rounding can lead back to an earlier policy. The error bound then judges this one.
        if not is_rough and (not changing.size or hash(policy.tobytes()) in seen):
            break
        seen |= set() if is_rough else {hash(policy.tobytes())}
        is_rough &= bool(changing.size) and turn < _MOST_ROUGH_ROUNDS
        if changing.size:
            policy = policy.copy()
            policy[changing] = _first(is_best, pairs.first[changing])
            system = equations_of(equations.of_policy(policy), is_average, system.method)
    return _first(is_best, pairs.first[:-1]), values, system


def _best(equations: Equations, pairs: Pairs, values: Values, is_rough: bool) -> Mask:
    """Of the actions that lead to the least gain, those with the least excess, up to rounding."""
    excess = equations.excess(values)
    rounding = np.zeros(1) if is_rough else equations.rounding(values)
    if values.gains.size > 1:
        moves, gains = equations.moves, values.gains
        rows = np.repeat(np.arange(excess.size), np.diff(moves.indptr))
        changes = gains[moves.indices] - gains[pairs.state[rows]]
        changes *= moves.data * (abs(changes) > _negligible(gains, equations))
        drift, size = (
            np.bincount(rows, own, excess.size).astype(float) for own in (changes, abs(changes))
        )
        excess[~_is_least(drift, 100 * _SAME_GAIN * size, pairs)] = np.inf
    return _is_least(excess, rounding, pairs)


def _is_least(sizes: Array, errors: Array, pairs: Pairs) -> Mask:
    least = np.full(len(pairs.states), np.inf)
    np.minimum.at(least, pairs.state, sizes + errors)
    if np.isnan(least).any():
        raise ConvergenceError("the values overflow: try a smaller discount factor")
    return sizes - errors <= least[pairs.state]


def _first(is_best: Mask, starts: Index) -> Index:
    places = np.flatnonzero(is_best)
    return places[places.searchsorted(starts)]


def _negligible(gains: Array, equations: Equations) -> float:
    """Gains that differ by less are the same. They may all be 0 but for rounding."""
    return _SAME_GAIN * (abs(gains).max() + 1e-4 * _typical_rate(equations))


def _typical_rate(equations: Equations) -> float:
    """The scale against which a result near 0 is judged."""
    is_paid = (equations.costs != 0) & (equations.weights > 0)
    rates = abs(equations.costs[is_paid]) / equations.weights[is_paid]
    return float(np.median(rates)) if rates.size else float(abs(equations.costs).max())
