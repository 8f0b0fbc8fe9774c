"""Block replacement, where failures between the preventive dates form a renewal process."""

from typing import Any

from symrenew.symbolic import textbook

from ..inputs.floating import with_default_errstate
from ..lifetimes.stepped import Stepped
from . import steps
from .arrivals import with_dead_arrivals
from .fleet import general_fleet
from .policy import Policy
from .solving import policy_of
from .stated import Statement, require_found

_STATEMENT = Statement(textbook.block_replacement, "cf")


@with_default_errstate
def block_replacement(lifetime: Any, cp: Any, cf: Any, alpha: Any = 0) -> Policy:
    """Replace at the best period at the cost ``cp``, and on each failure at the cost ``cf``.

    The dates take no account of age. With a discount rate ``alpha`` > 0 the cost is a present
    value, and otherwise the long-run cost per unit time. The costs, ``alpha`` and the
    distribution's parameters broadcast over a fleet.
    """
    fleet = with_dead_arrivals(given := general_fleet(lifetime, cp=cp, cf=cf, alpha=alpha))
    if isinstance(fleet.law, Stepped):
        return policy_of("block", given, steps.best_periods(fleet), steps.block_cost)
    optima = require_found(_STATEMENT.optima(fleet.law, fleet.shape, fleet.values))
    return policy_of("block", given, optima, _STATEMENT.cost)
