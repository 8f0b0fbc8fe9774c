"""The renewal function, over a fleet."""

from typing import Any

import numpy as np

from ..inputs.floating import with_default_errstate
from ..lifetimes.blocks import blocks_of
from ..lifetimes.renewal import Renewals
from .fleet import fleet_of


@with_default_errstate
def renewal_function(lifetime: Any, t: Any) -> Any:
    """The expected number of failures by each time ``t``, when each is followed by a new unit.

    The relative error is at most 1e-7. ``t`` and the distribution's parameters broadcast.
    """
    fleet = fleet_of(lifetime, t=t)
    times = fleet.flat(fleet.values[0])
    counts = np.empty(times.size)
    with np.errstate(all="ignore"):
        for places, ((chart, members),) in blocks_of([fleet.law], fleet.shape):
            counts[places] = Renewals(chart).count(members, times[places])
    return fleet.labelled(counts.reshape(fleet.shape))
