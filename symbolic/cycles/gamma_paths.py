"""Drawing the times at which a gamma process passes some levels, for the two simulations."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_HALVINGS = 32


def passage_times(generator: np.random.Generator, levels: Array) -> Array:
    """For the process with shape 1 and rate 1. ``levels`` has a column for each run, and ascends.

    After each passage the process starts afresh from where it has landed. Levels that one jump
    passes get exactly the same time.
    """
    (now, wear), times = np.zeros((2, levels.shape[1])), np.empty(levels.shape)
    for k, level in enumerate(levels):
        going = (wear < level) & (level < np.inf)
        wait, growth = _passage(generator, (level - wear)[going])
        now[going] += wait
        wear[going] += growth
        times[k] = np.where(level < np.inf, now, np.inf)
    return times


def _passage(generator: np.random.Generator, level: Array) -> tuple[Array, Array]:
    """The time and the wear just after it. Whole steps find the passage, and halving locates it."""
    (start, low), step = np.zeros((2, level.size)), np.maximum(level, 1)
    high = generator.standard_gamma(step)
    while (short := high <= level).any():
        start[short], low[short] = (start + step)[short], high[short]
        high[short] += generator.standard_gamma(step[short])
    for _ in range(_HALVINGS):
        step = step / 2
        # Given its two ends, the share of a step's growth in its first half is beta distributed.
        middle = np.minimum(low + (high - low) * generator.beta(step, step), high)
        is_early = middle > level
        start = np.where(is_early, start, start + step)
        low, high = np.where(is_early, low, middle), np.where(is_early, middle, high)
    return start + step / 2, high
