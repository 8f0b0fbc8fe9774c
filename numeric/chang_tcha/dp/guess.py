"""A quick first guess at f and g for units that never improve. Only speed depends on it.

Each round takes the best actions for the present values, and sums the residuals up to the next
replacement. The change in g is that sum from (0, 0) over the mean time that it spans, as in the
renewal-reward theorem. The error then shrinks about fivefold in a round, as most replacements lead
to states near (0, 0).
"""

from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np

from ...inputs.reading import Array
from ..matrices import Matrix
from ..model import System
from .box import Drift, Shape, extent, lumped, resized
from .sojourn import SMALL_BOX, Sojourn, by_doubling, by_rows

_MOST_ROUNDS = 50
_OPENING_ROUNDS = 3
"""In these first rounds the set of kept states changes too much to size the box from it."""
_SHRINK = 0.65
"""A box is cut down when that leaves less than this share of its states."""


@dataclass(frozen=True, eq=False)
class _Box:
    """The system on a box. Only its inner states may keep both units."""

    C: Array
    A: Matrix
    B: Matrix
    inner: Any
    drift: Drift
    damping: float
    doubling: Sojourn | None

    @classmethod
    def of(cls, system: System, shape: Shape, damping: float) -> "_Box":
        rows, columns = shape
        inner = np.zeros(shape, dtype=bool)
        inner[:-1, :-1] = True
        A, B = lumped(system.A, rows, rows), lumped(system.B, columns, columns)
        doubling = by_doubling(A, B, inner, damping) if sum(shape) <= SMALL_BOX else None
        C = system.C[:rows, :columns].copy()
        return cls(C, A, B, inner, Drift.between(A, B), damping, doubling)

    def sojourn(self, keeps: Any) -> Sojourn:
        return self.doubling or by_rows(self.A, self.B, keeps, self.damping)

    def excess(self, f: Array, g: float, loss: float) -> Array:
        """The cost of keeping both units."""
        return self.C - (g + loss * f) + (1 - loss) * self.drift(f)


def first_guess(
    system: System, loss: float, damping: float, goal: float
) -> tuple[Array, float] | None:
    """f on a box and g, with residuals below ``goal`` times g if all goes well."""
    full, alpha, (R1, R2, R12) = system.C.shape, 1 - loss, system.prices
    box = _Box.of(system, tuple(min(side, 24 + side // 5) for side in full), damping)
    f, g, keeps, replaced = 0 * box.C, 0.0, box.inner, np.full(box.C.shape, R12)
    sizes: list[float] = []
    for round_ in range(_MOST_ROUNDS):
        f = np.where(keeps, f, replaced)
        excess = box.excess(f, g, loss)
        better = (f + excess < replaced) & box.inner if round_ else keeps
        if round_ <= _OPENING_ROUNDS or better.tobytes() != keeps.tobytes():
            keeps = better
            if round_ >= _OPENING_ROUNDS and (shape := _refitted(keeps, full)):
                box = _Box.of(system, shape, damping)
                f, replaced, keeps = (resized(part, shape) for part in (f, replaced, keeps))
            if not keeps[0, 0]:
                break
            f, mask, sojourn = np.where(keeps, f, replaced), keeps.astype(float), box.sojourn(keeps)
            excess, time = box.excess(f, g, loss), sojourn(mask)
        excess *= mask
        size = float(np.abs(excess).max())
        sizes.append(size)
        stalled = round_ > 20 and size > min(sizes[:-8]) / 2
        if size <= goal * abs(g) or size > 1e3 * sizes[0] or stalled:
            break
        total = sojourn(excess)
        change = float(total[0, 0] / time[0, 0])
        f += total - change * time
        g += change
        replaced = np.minimum(np.minimum(R1 + alpha * f[0], R12), R2 + alpha * f[:, :1]) - g
    if len(sizes) < 2 or sizes[-1] > sizes[0]:
        return None
    return f - f[0, 0], g + loss * float(f[0, 0])


def _refitted(keeps: Any, full: Shape) -> Shape | None:
    """A new box: larger by half if the kept states reach the border, or else trimmed to them."""
    sides = list(zip(extent(keeps), keeps.shape, full, strict=True))
    shape = tuple(
        min(most, side * 3 // 2 + 1) if used == side - 1 else min(side, used + 3 + used // 6)
        for used, side, most in sides
    )
    grows = any(used == side - 1 and side < most for used, side, most in sides)
    return shape if grows or prod(shape) < _SHRINK * keeps.size else None
