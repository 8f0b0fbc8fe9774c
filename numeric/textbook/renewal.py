"""The renewal function, over a fleet."""

from typing import Any

import numpy as np

from ..lifetimes.renewal import Renewals
from .fleet import MOST_LAWS, fleet_of


def renewal_function(lifetime: Any, t: Any) -> Any:
    """The expected number of failures by each time ``t``, when each is followed by a new unit.

    The relative error is at most 1e-7. ``t`` and the law's parameters broadcast.
    """
    fleet = fleet_of(lifetime, t=t)
    times, counts = np.broadcast_to(fleet.values[0], fleet.shape), np.empty(fleet.shape)
    for chosen, law, scale in fleet.by_law(MOST_LAWS):
        counts[chosen] = Renewals(law).count(times[chosen] / scale)
    return fleet.labelled(counts)
