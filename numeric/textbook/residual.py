"""The mean residual life, over a fleet."""

from typing import Any

import numpy as np

from ..lifetimes.residual import mean_left, require_reached
from ..lifetimes.stepped import Stepped
from .fleet import general_fleet
from .formulas import weibull_residual_life

_FAR = 600
"""Past this cumulative hazard the two factors of the closed form leave float64."""


def residual_life(lifetime: Any, age: Any) -> Any:
    """The mean time to failure of a unit that works at this age. At age 0 it is the mean life.

    ``age`` and the distribution's parameters broadcast over a fleet.
    """
    fleet = general_fleet(lifetime, age=age)
    ages, left = np.broadcast_to(fleet.values[0], fleet.shape), np.empty(fleet.shape)
    family = fleet.law.family
    if family and family.name == "weibull" and np.all(fleet.law.cumulative_hazard(ages) < _FAR):
        left[...] = weibull_residual_life(ages, eta=family.scale, k=family.shape)
    else:
        if isinstance(fleet.law, Stepped):
            fleet.law.require_known(np.inf, "a mean life needs the whole curve")
        require_reached(fleet.law, ages)
        left[...] = mean_left(fleet.law, ages)
    return fleet.labelled(np.where(ages > 0, left, (1 - fleet.dead) * left))
