"""The optimal policy from the optimality equation alone.

The state (i, r) is the wear of units 1 and 2. In each period one of four actions is taken:

    0  keep both       costs C[i, r]   leads to (j, s) with probability P[i, j] Q[r, s]
    1  replace unit 1  costs R1        leads to (0, r)
    2  replace unit 2  costs R2        leads to (i, 0)
    3  replace both    costs R12       leads to (0, 0)

For an unlimited horizon, the module ``stationary`` describes the method, and ``backup`` the
equation, the stopping rule and its guarantee. The module ``horizon`` does so for a finite one.
"""

from dataclasses import replace

import numpy as np
import scipy
from numpy.typing import ArrayLike

from symrenew.symbolic.markov.reading import from_arrays
from symrenew.symbolic.markov.statement import Pairs

from ...inputs.floating import with_default_errstate
from ...inputs.reading import Array
from ...markov.dp import optimum
from ...markov.process import process_of
from ..matrices import MatrixLike, plus_diagonal
from ..model import System, read_alpha, read_horizon, read_one_unit, read_system
from ..one_unit import OneUnitPolicy
from ..policy import Policy
from .box import resized
from .horizon import continuation, solve_backward
from .stationary import solve_stationary


@with_default_errstate
def solve_dp(
    C: MatrixLike,
    P: MatrixLike,
    Q: MatrixLike,
    R1: ArrayLike,
    R2: ArrayLike,
    R12: ArrayLike,
    alpha: float = 1,
    horizon: ArrayLike | None = None,
) -> Policy:
    """Find the optimal action in each state of two units in series, and its expected cost.

    Parameters
    ----------
    C : array_like
        ``C[i, r]`` is the cost of running for one period with unit 1 in the state i and unit 2 in
        the state r. State 0 is new. ``inf`` forbids keeping both units.
    P, Q : array_like or sparse matrix
        The transition matrices of units 1 and 2.
    R1, R2, R12 : float or array_like
        The prices of replacing unit 1, unit 2 and both. Each may be a matrix like ``C``, and ``R1``
        or ``R2`` a list along the states of that unit. ``inf`` forbids the replacement.
    alpha : float, optional
        The discount factor for one period, from 0 to 1. It is not a rate. The default 1 asks for
        the least average cost if there is no horizon.
    horizon : int or array_like, optional
        The last period T, counted from 0, or the probabilities that T is 0, 1, 2, ….

    Returns
    -------
    Policy
        The actions, the values, and the control limits where they exist.

    Examples
    --------
    >>> wear = [[0.5, 0.5], [0, 1]]
    >>> best = solve_dp([[0, 6], [6, 9]], wear, wear, R1=4, R2=4, R12=5, alpha=0.9)
    >>> best.policy.tolist()
    [[0, 2], [1, 3]]
    """
    factor = read_alpha(alpha)
    return solve_system(read_system(C, P, Q, R1, R2, R12), factor, horizon)


@with_default_errstate
def solve_one_unit(
    C: ArrayLike, P: MatrixLike, R: ArrayLike, alpha: float = 1, horizon: ArrayLike | None = None
) -> OneUnitPolicy:
    """Find the states in which a single unit is best replaced.

    As in ``solve_dp``, a replacement takes the period and leads to the state 0.

    Parameters
    ----------
    C : array_like
        ``C[i]`` is the cost of running for one period in the state i. State 0 is new. ``inf``
        forbids keeping the unit.
    P : array_like or sparse matrix
        The transition matrix.
    R : float or array_like
        The price of a replacement, or one price for each state. ``inf`` forbids the replacement.
    alpha : float, optional
        The discount factor for one period, from 0 to 1. It is not a rate. The default 1 asks for
        the least average cost if there is no horizon.
    horizon : int or array_like, optional
        The last period T, counted from 0, or the probabilities that T is 0, 1, 2, ….

    Returns
    -------
    OneUnitPolicy
        The actions, the values, and the control limit if it exists.

    Examples
    --------
    >>> best = solve_one_unit([0, 6], [[0.5, 0.5], [0, 1]], R=3)
    >>> best.policy.tolist(), round(best.gain, 6)
    ([0, 1], 1.0)
    """
    factor, system = read_alpha(alpha), read_one_unit(C, P, R)
    if horizon is not None:
        found = solve_system(system, factor, horizon)
        numbers = found.value[..., 0], np.sign(found.policy[..., 0]), found.error, None, factor
        return OneUnitPolicy(*numbers, horizon=found.horizon, states=system.states[:1])
    pairs = _one_unit(system)
    columns = (own.numbers for own in (pairs.costs, pairs.durations, pairs.probabilities))
    policy, gain, value, error = optimum(process_of(pairs, factor, *columns))
    replaces = pairs.action[policy].astype(np.int8)
    return OneUnitPolicy(value, replaces, error, gain, factor, states=system.states[:1])


def _one_unit(system: System) -> Pairs:
    """As a Markov decision model, whose actions are to keep the unit and to replace it."""
    size, sparse = len(system.C), scipy.sparse
    costs = np.hstack([system.C, np.broadcast_to(system.R1, (size, 1))])
    renewal = sparse.csr_array(
        (np.ones(size), np.zeros(size, int), np.arange(size + 1)), (size, size)
    )
    pairs = from_arrays(costs, [sparse.csr_array(plus_diagonal(system.A, 1)), renewal], None)
    return replace(pairs, states=system.states[0] or pairs.states)


def solve_system(system: System, factor: float, horizon: ArrayLike | None) -> Policy:
    if horizon is not None:
        last_period = read_horizon(horizon)
        factors = factor * continuation(last_period)
        value, policy, error = solve_backward(system, factors)
        first, second = (_next_period(edge, factors) for edge in (value[:, :, 0], value[:, 0]))
        return Policy(
            value,
            policy,
            error,
            None,
            factor,
            system,
            (first, second),
            horizon=last_period,
            states=system.states,
        )
    backup, error = solve_stationary(system, factor)
    f, g, (rows, columns) = backup.f, backup.g, system.C.shape
    value, gain = (f, g) if factor == 1 else (f + g / (1 - factor), None)
    savings = (factor * resized(f, (rows, 1))[:, 0], factor * resized(f, (1, columns))[0])
    value = resized(value, (rows, columns))
    return Policy(value, backup.policy, error, gain, factor, system, savings, states=system.states)


def _next_period(edge: Array, factors: Array) -> Array:
    """βₙ times the next period's values along an edge, less that of (0, 0)."""
    later = np.roll(edge, -1, axis=0)
    return factors[:, None] * (later - later[:, :1])
