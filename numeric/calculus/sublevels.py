"""The range around a minimum in which a function stays at or below a level."""

from collections.abc import Callable

import numpy as np

from ..inputs.reading import Array
from .estimates import Index

Curve = Callable[[Index, Array], Array]
"""From rows and places along one axis. NaN counts as too high."""

_FARTHEST = 1e6
"""A function that is still low at this multiple of the best place is taken to stay so."""
FAR, MOVES_OUT = 1024.0, 4
"""The factor by which a place that stands for "never" is moved out, and how often."""
_FINE, _COARSE = 400, 16
_AT_ONCE = 100


def sublevel_range(
    curve: Curve,
    best: Array,
    typical: Array,
    level: Array,
    ends: tuple[Array, Array],
    lattice: float = 0.0,
    has_jumps: bool = False,
) -> tuple[Array, Array]:
    """``best`` is the positive place of each row's minimum, or ∞. ``typical`` gives the scale.

    Steps away from it grow until one is too high. With a ``lattice``, only its multiples count.
    Both ends are NaN if no place is low enough, as where the cost only tends to 0.
    """
    rows, ways = np.tile(np.arange(best.size), 2), np.repeat([-1, 1], best.size)
    lower, upper = (np.broadcast_to(end, best.shape)[rows] for end in ends)

    def excess(x: Array, own: Index) -> Array:
        # The arc tangent keeps an infinite value from stalling the search for a root.
        found = np.arctan2(curve(rows[own], x) - level[rows[own]], abs(level[rows[own]]))
        return np.nan_to_num(found, nan=np.pi / 2)

    inside = np.concatenate(_starts(excess, best, typical))
    starts, outside, going = inside.copy(), np.full(rows.size, np.nan), np.flatnonzero(inside > 0)
    count = _FINE if has_jumps or best.size == 1 else _COARSE
    steps = np.exp(np.geomspace(0.1 / np.sqrt(count), np.log(_FARTHEST), count))
    for some in np.array_split(steps, count if rows.size > _AT_ONCE else 8):
        if not going.size:
            break
        x = starts[going, None] * some ** ways[going, None]
        x = (np.rint(x / lattice) * lattice if lattice else x).clip(
            lower[going, None], upper[going, None]
        )
        is_high = excess(x.ravel(), going.repeat(some.size)).reshape(x.shape) > 0
        first, own = (
            np.where(is_high.any(axis=1), is_high.argmax(axis=1), some.size),
            np.arange(going.size),
        )
        padded = np.column_stack([inside[going], x, np.full(going.size, np.nan)])
        inside[going], outside[going] = padded[own, first], padded[own, first + 1]
        going = going[first == some.size]
    found, crossed = (
        np.where(ways < 0, lower, upper).astype(float),
        np.flatnonzero(outside == outside),
    )
    if crossed.size:
        found[crossed] = _crossing(excess, crossed, inside[crossed], outside[crossed], lattice)
    found[np.isnan(inside)] = np.nan
    return found[: best.size], found[best.size :]


def _starts(
    excess: Callable[[Array, Index], Array], best: Array, typical: Array
) -> tuple[Array, Array]:
    """Low places from which to step down and up, or NaN. The steps reach only so far, and a
    minimum may lie hundreds of decades beyond the lives."""
    near, unmet = np.minimum(best, FAR * typical), np.arange(best.size)
    for _ in range(MOVES_OUT):
        if (unmet := unmet[near[unmet] < best[unmet]]).size:
            unmet = unmet[excess(near[unmet], unmet) > 0]
        near[unmet] = np.minimum(best[unmet], FAR * near[unmet])
    near[unmet] = np.where(best[unmet] < np.inf, best[unmet], np.nan)
    return near, np.where(best < FAR**MOVES_OUT * typical, best, near)


def _crossing(
    excess: Callable[[Array, Index], Array],
    rows: Index,
    inside: Array,
    outside: Array,
    lattice: float,
) -> Array:
    """The last place that is not too high."""
    if not lattice:
        from scipy.optimize.elementwise import find_root

        bracket = np.minimum(inside, outside), np.maximum(inside, outside)
        found = find_root(excess, bracket, args=(rows,), tolerances={"xrtol": 1e-10, "xatol": 0})
        is_low = found.f_x <= 1e-12  # at a jump, take the end that is not too high
        return np.where(is_low, found.x, np.where(found.f_bracket[0] <= 0, *found.bracket))
    while (going := np.flatnonzero(abs(outside - inside) > 1.5 * lattice)).size:
        middle = np.rint((inside + outside)[going] / (2 * lattice)) * lattice
        is_high = excess(middle, rows[going]) > 0
        outside[going[is_high]], inside[going[~is_high]] = middle[is_high], middle[~is_high]
    return inside
