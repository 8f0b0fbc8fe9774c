"""Finding where another category first becomes cheaper than the one in use.

A gap is the regret of such a rival category, and its noise is the error of that regret.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from ...inputs.reading import Array
from ...showing.ties import not_clear
from .panels import basis, series

_SAMPLES = np.linspace(0, 1, 49)
_SAMPLED = basis(_SAMPLES).T


@dataclass(frozen=True, order=True)
class Crossing:
    time: float
    rival: int
    uncertainty: float
    """How far rounding and truncation may have moved ``time``."""


def first_crossing(edges: Array, gaps: Array, noise: Array) -> Crossing | None:
    """The earliest zero after which a gap falls below ``-noise``.

    ``gaps`` has the axes rival, panel and node, and ``noise`` the first two.
    """
    sampled = gaps @ _SAMPLED
    lowest = sampled.min(axis=-1)
    # Between samples, a parabola dips by an eighth of its second difference at most.
    slack = np.abs(np.diff(sampled, n=2)).max(axis=-1) / 2
    suspects = lowest - slack < -noise
    for panel in np.flatnonzero(suspects.any(axis=0)).tolist():
        below = {
            rival: _first_below(gaps[rival, panel], sampled[rival, panel], noise[rival, panel])
            for rival in np.flatnonzero(suspects[:, panel]).tolist()
        }
        if (x := min(below.values())) <= 1:
            # Only a gap that is negative by then can have crossed earlier.
            behind = (rival for rival in below if gaps[rival, panel] @ basis(x) < 0)
            return min(
                _zero_before(rival, edges, gaps[rival], sampled[rival], noise[rival], panel, x)
                for rival in behind
                if below[rival] <= 1
            )
    return None


def _first_below(gap: Array, sampled: Array, noise: float) -> float:
    """The first place found in the panel where the gap is below ``-noise``, or inf."""
    if (sampled < -noise).any():
        return float(_SAMPLES[np.argmax(sampled < -noise)])
    increments = np.diff(sampled)
    if np.all(increments > np.abs(np.diff(increments)).max()):
        return np.inf
    turns = np.clip(series(gap).deriv().roots().real, 0, 1)
    return float(turns[basis(turns) @ gap < -noise].min(initial=np.inf))


def _zero_before(
    rival: int, edges: Array, gap: Array, sampled: Array, noise: Array, panel: int, x: float
) -> Crossing:
    """Go back from a negative gap at ``x`` in ``panel`` to where it was last positive."""
    seen = panel * _SAMPLES.size + int(np.searchsorted(_SAMPLES, x))
    if not (sampled > noise[:, None]).ravel()[:seen].any():
        return Crossing(float(edges[0]), rival, 0.0)
    last_panel, last = divmod(int(np.flatnonzero(sampled.ravel()[:seen] > 0)[-1]), _SAMPLES.size)
    low, high = _SAMPLES[last], _SAMPLES[min(last + 1, _SAMPLES.size - 1)]
    if last_panel == panel:
        high = min(high, x)
    values = gap[last_panel]

    def height(place: float) -> float:
        return float(basis(place) @ values)

    root = low
    if height(low) > 0:
        crossed = height(high) < 0
        root = (
            scipy.optimize.brentq(height, low, high, xtol=1e-100, disp=False) if crossed else high
        )
    width = edges[last_panel + 1] - edges[last_panel]
    steepness = max(abs(series(values).deriv()(root)), noise[last_panel])
    time = min(edges[last_panel] + root * width, edges[last_panel + 1])
    return Crossing(float(time), rival, float(noise[last_panel] / steepness * width))


def within_noise(edges: Array, gaps: Array, noise: Array) -> Array:
    """Rows (low, high) that cover the times at which some gap is no greater than its noise."""
    low, high = edges[:-1, None], edges[1:, None]
    times = np.where(_SAMPLES < 1, low + (high - low) * _SAMPLES, high)
    return not_clear(times, gaps @ _SAMPLED - noise[..., None])
