"""The stretches of time left on which a dynamic program cannot tell which action is best."""

from collections.abc import Iterable

import numpy as np

from ..inputs.reading import Array

Stretch = tuple[float, float]


def not_clear(times: Array, clearance: Array) -> Array:
    """Rows (low, high) that cover where some clearance is not positive.

    Its last axes are those of ``times``, and it is taken as straight along the very last.
    """
    *rows, k = np.nonzero(np.minimum(clearance[..., :-1], clearance[..., 1:]) <= 0)
    sides = [(*rows, k), (*rows, k + 1)]
    low, high = (np.broadcast_to(times, clearance.shape)[side] for side in sides)
    ends = np.stack([clearance[side] for side in sides])
    clear = (high - low) * (np.maximum(ends, 0) / np.maximum(np.abs(ends).sum(axis=0), 1e-300))
    return np.sort(np.column_stack([low + clear[0], high - clear[1]]))


def merged(stretches: Array) -> tuple[Stretch, ...]:
    """The union of rows (low, high), as ascending stretches that do not touch."""
    lows, highs = np.sort(stretches, axis=0).T
    is_first = lows > np.r_[-np.inf, highs[:-1]]
    return tuple(zip(lows[is_first].tolist(), highs[np.roll(is_first, -1)].tolist(), strict=True))


def reach(stretch: Stretch, breakpoints: Iterable[float]) -> float:
    """The most that a switch in this stretch can be from the nearest of the ``breakpoints``."""
    return min(max(t - stretch[0], stretch[1] - t) for t in breakpoints)


def errors_within(thresholds: Iterable[float], stretches: tuple[Stretch, ...]) -> tuple[float, ...]:
    """How far each threshold may move in the stretch that holds it, if one does."""
    return tuple(
        max((reach(s, [t]) for s in stretches if s[0] <= t <= s[1]), default=0.0)
        for t in thresholds
    )


def tie_notes(stretches: Iterable[Stretch], within: str) -> list[str]:
    return [
        f"From {low:.7g} to {high:.7g}, another choice ties to {within}: a switch may lie there."
        for low, high in stretches
    ]
