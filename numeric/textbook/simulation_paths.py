"""Following units through time on drawn lifetimes, to check forecasts and plans with a horizon."""

from collections.abc import Callable

import numpy as np

from ..inputs.reading import Array

Draw = Callable[[int], Array]
"""So many lifetimes: 0 for a unit dead on arrival, and inf for one that never fails."""


def replacements(
    draw: Draw,
    runs: int,
    time: float,
    limit: Callable[[Array], Array | float],
    age: float = 0.0,
    alpha: float = 0.0,
) -> Array:
    """Each run's discounted failures and planned replacements up to and including ``time``.

    ``limit`` gives a unit's age limit from the time left when it is fitted.
    """
    lives = draw(runs)
    while age and (is_dead := lives <= age).any():
        lives[is_dead] = draw(is_dead.sum())
    counts, going, clock = np.zeros((2, runs)), np.arange(runs), np.zeros(runs)
    while going.size:
        due = np.maximum(limit(time - clock), age)
        clock = clock + np.minimum(lives, due) - age
        is_within = clock <= time
        going, clock, is_planned = going[is_within], clock[is_within], (lives > due)[is_within]
        counts[is_planned.astype(int), going] += np.exp(-alpha * clock)
        lives, age = draw(going.size), 0.0
    return counts
