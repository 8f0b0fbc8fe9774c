"""Units that are dead on arrival. Each is a failure, and the next unit is tried at once."""

from dataclasses import replace

from ..inputs.reading import Array
from .fleet import Fleet


def dead_per_working(dead: float) -> float:
    """The mean number of dead units that are tried before one works."""
    return dead / (1 - dead)


def arrival_cost(fleet: Fleet) -> Array:
    """What those add to each replacement. The fleet's values start with cp and cf."""
    return dead_per_working(fleet.dead) * fleet.values[1]


def with_dead_arrivals(fleet: Fleet) -> Fleet:
    """The same problem for units that all work at first, and cost more."""
    if not fleet.dead:
        return fleet
    (cp, cf, *others), extra = fleet.values, arrival_cost(fleet)
    return replace(fleet, values=[cp + extra, cf + extra, *others])
