"""The optimal policy from the optimality equation alone.

The state (i, r) is the wear of units 1 and 2. In each period one of four actions is taken:

    0  keep both       costs C[i, r]   leads to (j, s) with chance P[i, j] Q[r, s]
    1  replace unit 1  costs R1        leads to (0, r)
    2  replace unit 2  costs R2        leads to (i, 0)
    3  replace both    costs R12       leads to (0, 0)

For an unlimited horizon, ``stationary`` has the method and ``backup`` the equation, the
stopping rule and what it guarantees. ``horizon`` has those for a finite one.
"""

from typing import Any

import numpy as np

from ...inputs.floating import with_default_errstate
from ...inputs.reading import Array
from ..model import System, read_alpha, read_horizon, read_one_unit, read_system
from ..one_unit import OneUnitPolicy
from ..policy import Policy
from .box import resized
from .horizon import continuation, solve_backward
from .stationary import solve_stationary


@with_default_errstate
def solve_dp(
    C: Any, P: Any, Q: Any, R1: Any, R2: Any, R12: Any, alpha: float = 1, horizon: Any = None
) -> Policy:
    """The best action in each state of two units in series, and its expected cost.

    ``C[i, r]`` is the cost of running for a period, ``P`` and ``Q`` are the units' transition
    matrices, dense or sparse, and ``R1``, ``R2`` and ``R12`` the costs of replacing one or both.
    ``alpha`` discounts each period; 1 without a horizon asks for the least average cost.
    ``horizon`` is the last period T, counted from 0, or the chances that T is 0, 1, 2, ….

    A price may be a matrix like ``C``, and ``R1`` or ``R2`` a list along that unit's states. An
    infinite cost or price forbids the action in that state.
    """
    factor = read_alpha(alpha)
    return solve_system(read_system(C, P, Q, R1, R2, R12), factor, horizon)


@with_default_errstate
def solve_one_unit(C: Any, P: Any, R: Any, alpha: float = 1, horizon: Any = None) -> OneUnitPolicy:
    """When to replace one unit: in the state i, keep it at the cost ``C[i]`` or pay ``R``.

    As in ``solve_dp``, a replacement takes the period and leads to the state 0. ``R`` is a number
    or a list along the states, and an infinite cost forbids the action.
    """
    factor = read_alpha(alpha)
    found = solve_system(read_one_unit(C, P, R), factor, horizon)
    replaces = np.sign(found.policy[..., 0])
    return OneUnitPolicy(found.value[..., 0], replaces, found.error, found.gain, factor)


def solve_system(system: System, factor: float, horizon: Any) -> Policy:
    if horizon is not None:
        factors = factor * continuation(read_horizon(horizon))
        value, policy, error = solve_backward(system, factors)
        first, second = (_next_period(edge, factors) for edge in (value[:, :, 0], value[:, 0]))
        return Policy(value, policy, error, None, factor, system, (first, second))
    backup, error = solve_stationary(system, factor)
    f, g, (rows, columns) = backup.f, backup.g, system.C.shape
    value, gain = (f, g) if factor == 1 else (f + g / (1 - factor), None)
    savings = (factor * resized(f, (rows, 1))[:, 0], factor * resized(f, (1, columns))[0])
    value = resized(value, (rows, columns))
    return Policy(value, backup.policy, error, gain, factor, system, savings)


def _next_period(edge: Array, factors: Array) -> Array:
    """βₙ times the next period's values along an edge, less that of (0, 0)."""
    later = np.roll(edge, -1, axis=0)
    return factors[:, None] * (later - later[:, :1])
