"""Block replacement, where failures between the preventive dates form a renewal process."""

from numpy.typing import ArrayLike

from symrenew.symbolic import textbook

from ..inputs.floating import with_default_errstate
from ..inputs.types import LifetimeLike
from ..lifetimes.stepped import Stepped
from ..lifetimes.uncertain import Uncertain
from . import steps
from .arrivals import with_dead_arrivals
from .fleet import general_fleet
from .policy import Policy
from .solving import policy_of
from .stated import Statement, require_found
from .uncertainty import uncertain_policy

_STATEMENT = Statement(textbook.block_replacement, "cf")


@with_default_errstate
def block_replacement(
    lifetime: LifetimeLike | Uncertain, cp: ArrayLike, cf: ArrayLike, alpha: ArrayLike = 0
) -> Policy:
    """Find the best period at which to replace every unit, whatever its age.

    A unit that fails in between is replaced at once.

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
        The globally optimal period and its cost. All arguments broadcast over a fleet.

    Examples
    --------
    >>> from scipy import stats
    >>> policy = block_replacement(stats.weibull_min(2.5, scale=1000), cp=1, cf=5)
    >>> print(f"{policy.age:.1f} {policy.cost:.6f}")
    478.4 0.003644
    """
    if isinstance(lifetime, Uncertain):
        return uncertain_policy(block_replacement, _STATEMENT, lifetime, cp=cp, cf=cf, alpha=alpha)
    fleet = with_dead_arrivals(given := general_fleet(lifetime, cp=cp, cf=cf, alpha=alpha))
    if isinstance(fleet.life, Stepped):
        return policy_of("block", given, steps.best_periods(fleet), steps.block_cost)
    optima = require_found(_STATEMENT.optima(fleet.life, fleet.shape, fleet.values))
    return policy_of("block", given, optima, _STATEMENT.cost)
