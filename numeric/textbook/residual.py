"""The mean residual life, over a fleet."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..inputs.floating import with_default_errstate
from ..inputs.types import LifetimeLike, Numbers
from ..lifetimes.residual import mean_left, require_reached
from ..lifetimes.stepped import Stepped
from .fleet import general_fleet
from .formulas import weibull_residual_life
from .timelines import of_asset

_FAR = 600
"""Past this cumulative hazard the two factors of the closed form leave float64."""


@with_default_errstate
def residual_life(lifetime: LifetimeLike, age: ArrayLike) -> Numbers:
    """The mean time to failure of a unit that works at a given age.

    Parameters
    ----------
    lifetime : distribution or fitted model
        The life of a new unit. Its parameters may be arrays, with an entry for each asset.
    age : array_like
        The unit's present age, which broadcasts against those parameters.

    Returns
    -------
    float or array
        The mean residual life, with the labels of the arguments. At age 0 it is the MTTF. It is
        inf for a cure fraction, or a tail that has no mean.

    Examples
    --------
    >>> from scipy import stats
    >>> residual_life(stats.uniform(0, 10), [0, 4]).round(6)
    array([5., 3.])
    """
    fleet = general_fleet(lifetime, age=age)
    ages, left = np.broadcast_to(fleet.values[0], fleet.shape), np.empty(fleet.shape)
    family = fleet.life.family
    if family and family.name == "weibull" and np.all(fleet.life.cumulative_hazard(ages) < _FAR):
        left[...] = weibull_residual_life(ages, eta=family.scale, k=family.shape)
    else:
        if isinstance(fleet.life, Stepped):
            fleet.life.require_known(np.inf, "a mean life needs the whole curve")
        require_reached(fleet.life, ages, partial(of_asset, fleet))
        left[...] = mean_left(fleet.life, ages)
    return fleet.labelled(np.where(ages > 0, left, (1 - fleet.dead) * left))
