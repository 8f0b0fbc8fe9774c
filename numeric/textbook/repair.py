"""Periodic replacement with minimal repair, where failures come at the failure rate."""

from functools import cache

import numpy as np
import sympy
from numpy.typing import ArrayLike

from symrenew.symbolic import textbook

from ..compiling.function import CompiledFormula, compile_formula
from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array
from ..inputs.types import LifetimeLike
from ..lifetimes.lifetime import Lifetime
from ..lifetimes.uncertain import Uncertain
from .fleet import Fleet, fleet_of
from .formulas import optimal_repair_period, periodic_rate
from .policy import Policy
from .remaining import remaining_by_repairs
from .solving import policy_of
from .stated import Optima, Statement, require_found
from .uncertainty import uncertain_policy

_STATEMENT = Statement(textbook.minimal_repair, "cr")
_MANY_REPAIRS = 1e4
"""In one period. Past this the two terms of the condition cancel to fewer than ten digits."""


@with_default_errstate
def minimal_repair(
    lifetime: LifetimeLike | Uncertain, cp: ArrayLike, cr: ArrayLike, alpha: ArrayLike = 0
) -> Policy:
    """Find the best period at which to replace a unit whose failures are minimally repaired.

    A minimal repair leaves the failure rate as it was.

    Parameters
    ----------
    lifetime : distribution
        A distribution with a density or a fitted model, or an array of them.
        With ``uncertain(fit)``, the mean of the cost over its draws is minimised.
    cp : array_like
        The cost of a preventive replacement.
    cr : array_like
        The cost of a minimal repair.
    alpha : array_like, optional
        The discount rate per unit time. With 0 the criterion is the long-run cost per unit time,
        and otherwise the present value.

    Returns
    -------
    Policy
        The globally optimal period and its cost. All arguments broadcast over a fleet.

    Examples
    --------
    >>> from scipy import stats
    >>> policy = minimal_repair(stats.weibull_min(2.5, scale=1000), cp=1, cr=0.4)
    >>> print(f"{policy.age:.1f} {policy.cost:.6f}")
    1226.7 0.001359
    """
    if isinstance(lifetime, Uncertain):
        return uncertain_policy(minimal_repair, _STATEMENT, lifetime, cp=cp, cr=cr, alpha=alpha)
    fleet = fleet_of(lifetime, cp=cp, cr=cr, alpha=alpha)
    life, (cp, cr, alpha) = fleet.life, fleet.values
    if fleet.is_weibull and not alpha.any():
        period = optimal_repair_period(cp, cr, eta=life.family.scale, k=life.family.shape)
        optima = _at_the_period(life, cp, cr, np.broadcast_to(period, fleet.shape))
    else:
        optima = require_found(
            _with_far_gamma_periods(fleet, _STATEMENT.optima(life, fleet.shape, fleet.values))
        )
    return policy_of("repair", fleet, optima, _STATEMENT.cost, remaining_by_repairs)


def _at_the_period(life: Lifetime, cp: Array, cr: Array, period: Array) -> Optima:
    repairs, never = (
        life.cumulative_hazard(period),
        cr * life.final_hazard[0] + np.zeros(period.shape),
    )
    is_finite = repairs < np.inf
    rate = periodic_rate(np.where(is_finite, period, 1), np.where(is_finite, repairs, 0), cp, cr)
    return Optima(np.array(period), np.where(is_finite, rate, never), never)


def _with_far_gamma_periods(fleet: Fleet, optima: Optima) -> Optima:
    """A gamma failure rate levels off, so the period grows exponentially with cp/cr."""
    life, (cp, cr, alpha) = fleet.life, fleet.values
    if not life.family:
        return optima
    is_far = ~(life.cumulative_hazard(optima.age) < _MANY_REPAIRS) & (alpha == 0)
    far = np.flatnonzero(is_far & (life.family.shape > 1) & (life.family.name == "gamma"))
    if far.size:
        cp, cr, *own = (fleet.flat(value)[far] for value in (cp, cr, *life.family[1:]))
        period = np.asarray(_gamma_period()(cp, cr, *own))
        closed = _at_the_period(fleet.lives(far), cp, cr, period)
        for whole, part in zip(optima, closed, strict=True):
            whole.flat[far] = part
    return optima


@cache
def _gamma_period() -> CompiledFormula:
    k, theta, t = sympy.symbols("k theta t", positive=True)
    survival = sympy.uppergamma(k, t / theta) / sympy.gamma(k)
    return compile_formula(textbook.optimal_repair_period(survival))
