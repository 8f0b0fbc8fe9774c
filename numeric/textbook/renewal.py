"""The renewal function, over a fleet."""

import numpy as np
from numpy.typing import ArrayLike

from ..inputs.floating import with_default_errstate
from ..inputs.types import LifetimeLike, Numbers
from ..lifetimes.blocks import blocks_of
from ..lifetimes.renewal import Renewals
from .fleet import fleet_of


@with_default_errstate
def renewal_function(lifetime: LifetimeLike, t: ArrayLike) -> Numbers:
    """Return the expected number of failures by a time, if each is followed by a new unit.

    Parameters
    ----------
    lifetime : distribution
        A distribution with a density or a fitted model, or an array of them.
    t : array_like
        The time. It broadcasts against the distribution's parameters.

    Returns
    -------
    float or array
        M(t), with a relative error of at most 1e-7.

    Examples
    --------
    >>> from scipy import stats
    >>> renewal_function(stats.weibull_min(2.5, scale=1000), [500, 5000]).round(4)
    array([0.1648, 5.2269])
    """
    fleet = fleet_of(lifetime, t=t)
    times = fleet.flat(fleet.values[0])
    counts = np.empty(times.size)
    with np.errstate(all="ignore"):
        for places, ((chart, members),) in blocks_of([fleet.life], fleet.shape):
            counts[places] = Renewals(chart).count(members, times[places])
    return fleet.labelled(counts.reshape(fleet.shape))
