"""What the three policies share: from the optima of a fleet to its ``Policy``."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ..calculus.estimates import Index
from ..inputs.reading import Array
from ..inputs.types import Numbers
from ..lifetimes.cured import of_failures
from ..lifetimes.lifetime import Lifetime
from ..lifetimes.stepped import Stepped
from . import steps
from .arrivals import arrival_cost, with_dead_arrivals
from .fleet import Fleet
from .policy import Costs, Policy

Cost = Callable[[Lifetime, list[Array], Array], Array]
"""From a lifetime, the two costs with alpha, and finite ages along one axis."""


def policy_of(
    kind: str,
    given: Fleet,
    optima: Sequence[Array],
    cost: Cost | Callable[[Stepped, list[Array], Array], Array],
    remaining: Callable[[Fleet, Array, Array, ArrayLike], Numbers] | None = None,
) -> Policy:
    """``optima`` are the ages, their costs and those of never replacing, for units that all work at
    first: the fleet ``with_dead_arrivals``."""
    fleet, life, alpha = with_dead_arrivals(given), given.life, given.values[2]
    age, least, never = optima
    # A present value starts before the first unit is tried.
    first = np.where(alpha > 0, arrival_cost(given), 0.0) if given.dead else np.zeros(())
    shown = steps.shown(life) if isinstance(life, Stepped) else {}
    medians = life.median if isinstance(life, Stepped) else partial(_medians, life)
    return Policy(
        kind,
        fleet.labelled(age),
        fleet.labelled(least + first),
        None if "data_end" in shown else fleet.labelled(never + first),
        fleet.labelled(np.broadcast_to(alpha, fleet.shape)) if alpha.ndim else float(alpha),
        _costs=Costs(
            fleet,
            partial(_cost_at, cast(Cost, cost), fleet, np.array(never), first),
            medians,
            isinstance(life, Stepped),
        ),
        _remaining=remaining and partial(remaining, fleet, np.array(age), np.array(least)),
        **shown,
    )


def _medians(life: Lifetime) -> Array:
    return of_failures(life).ppf(0.5)


def _cost_at(
    cost: Cost, fleet: Fleet, never: Array, first: Array, assets: Index, ages: Array
) -> Array:
    if isinstance(fleet.life, Stepped):
        fleet.life.require_known(ages, "the cost of a later age needs more")
    costs, is_finite = fleet.flat(never)[assets], ages < np.inf
    if is_finite.any():
        own = assets[is_finite]
        values = [fleet.flat(value)[own] if value.ndim else value for value in fleet.values]
        costs[is_finite] = cost(fleet.lives(own), values, ages[is_finite])
    return costs + fleet.flat(first)[assets]
