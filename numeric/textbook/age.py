"""Age replacement."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from symrenew.symbolic import textbook

from ..inputs.floating import with_default_errstate
from ..inputs.reading import Array
from ..inputs.types import LifetimeLike
from ..lifetimes.lifetime import Lifetime
from ..lifetimes.stepped import Stepped
from ..lifetimes.uncertain import Uncertain
from . import steps
from .arrivals import with_dead_arrivals
from .fleet import general_fleet
from .formulas import age_rate, optimal_age, optimal_age_rate
from .policy import Policy
from .remaining import remaining_by_age
from .solving import policy_of
from .stated import Optima, Statement, require_found
from .uncertainty import uncertain_policy

_STATEMENT = Statement(textbook.age_replacement, "cf")


@with_default_errstate
def age_replacement(
    lifetime: LifetimeLike | Uncertain, cp: ArrayLike, cf: ArrayLike, alpha: ArrayLike = 0
) -> Policy:
    """Find the best age at which to replace a unit that is also replaced on failure.

    Parameters
    ----------
    lifetime : distribution
        A distribution or a fitted model, or an array of them. A table, an estimated curve, a cure
        fraction and units that are dead on arrival are accepted too.
        With ``uncertain(fit)``, the mean of the cost over its draws is minimised.
    cp : array_like
        The cost of a preventive replacement.
    cf : array_like
        The cost of a corrective replacement.
    alpha : array_like, optional
        The discount rate per unit time. With 0 the criterion is the long-run cost per unit time,
        and otherwise the present value.

    Returns
    -------
    Policy
        The globally optimal age and its cost. All arguments broadcast over a fleet.

    Examples
    --------
    >>> from scipy import stats
    >>> policy = age_replacement(stats.weibull_min(2.5, scale=1000), cp=1, cf=5)
    >>> print(f"{policy.age:.1f} {policy.cost:.6f}")
    493.0 0.003462
    """
    if isinstance(lifetime, Uncertain):
        return uncertain_policy(age_replacement, _STATEMENT, lifetime, cp=cp, cf=cf, alpha=alpha)
    fleet = with_dead_arrivals(given := general_fleet(lifetime, cp=cp, cf=cf, alpha=alpha))
    if isinstance(fleet.life, Stepped):
        return policy_of("age", given, steps.best_ages(fleet), steps.age_cost, remaining_by_age)
    if fleet.is_weibull and not fleet.values[2].any():
        optima = _of_weibull(fleet.life, *fleet.values)
    else:
        optima = require_found(_STATEMENT.optima(fleet.life, fleet.shape, fleet.values))
    return policy_of("age", given, optima, _STATEMENT.cost, remaining_by_age)


def _of_weibull(life: Lifetime, cp: Array, cf: Array, alpha: Array) -> Optima:
    assert life.family
    _, shape, scale = life.family
    with np.errstate(all="ignore"):
        # For a shape near 1 the optimum can lie past float64, which mpmath would take long to say.
        growth = np.log(cf / (cf - cp)) - scipy.special.gammaln(1 / shape)
        is_past = growth * shape > 680 * (shape - 1)
    age, mean = optimal_age(cp, cf, eta=scale, k=np.where(is_past, 1.0, shape)), life.mean()
    never = np.where(mean == np.inf, 0.0, age_rate(np.minimum(mean, 1e308), 1, 0, cp, cf))
    cost = optimal_age_rate(
        np.where(pays := np.isfinite(age), life.hazard(age), 0.0), cp, cf, alpha
    )
    return Optima(*np.broadcast_arrays(age, np.where(pays, np.minimum(cost, never), never), never))
