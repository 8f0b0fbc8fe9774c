"""From the cost of each action on a grid to the times at which the best action changes."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ..inputs.reading import Array
from ..showing.ties import Stretch, merged, not_clear
from .problem import RATIO

TIE = 1e-8
"""An action that saves less than this share of the price does not displace the one in use."""
ROUNDING = 1e-5
"""Rounding error in the costs, as a share of a tie."""
_TIE_IN_VALUE = 1e-13
VALUE_ROUNDING = 1e-12
_BLOCK = 256
"""Nodes that are screened together for a close call."""


@dataclass(frozen=True, eq=False)
class Switches:
    times: Array
    actions: tuple[int, ...]
    slack: Array
    """For each switch, the length of the stretch around it on which the two actions tie."""
    bend: Array
    """For each switch, how far the curvature within one cell may have moved it."""


def switches(times: Array, table: Array, price: float, shortest: float) -> Switches:
    """Follow the cheapest row of ``table``. Intervals under ``shortest``, relatively, drop out."""
    best = table.min(axis=0)
    tie = TIE * price + _TIE_IN_VALUE * best
    beaten = table > best + tie
    lasting = np.where(beaten.any(axis=1), beaten.argmax(axis=1), times.size)
    found: list[tuple[float, float, int, float]] = [(0.0, 0.0, int(lasting.argmax()), 0.0)]
    node = 0
    while beaten[current := found[-1][2], node:].any():
        node += int(beaten[current, node:].argmax())
        gaps = table[current, : node + 1] - table[:, : node + 1]
        rivals = np.flatnonzero(gaps[:, node] > tie[node] / 2)
        time, rival = min((_crossing(times, gaps[j]), int(j)) for j in rivals)
        early, late = (_crossing(times, gaps[rival] + s * tie[: node + 1] / 2) for s in (1, -1))
        bend = _bend(times, gaps[rival], time)
        if time <= found[-1][0] * (1 + shortest):
            time = found.pop()[0]
        if not found or rival != found[-1][2]:
            found.append((time, late - early, rival, bend))
    places, slack, actions, bends = zip(*found, strict=True)
    return Switches(np.array(places[1:]), actions, np.array(slack[1:]), np.array(bends[1:]))


def doubts(
    times: Array, table: Array, found: Switches, sampled: Any, changes: Array
) -> tuple[Stretch, ...]:
    """Where another action than the one ``found`` is cheaper, or may be.

    ``changes`` holds what the last two halvings of the cells did to ``table`` at ``sampled``.
    """
    stretches = [np.empty((0, 2))]
    for (low, high), action in zip(
        pairwise([0, *found.times, times[-1]]), found.actions, strict=True
    ):
        first, last = np.searchsorted(times, [low, high])
        nodes, others = slice(max(first - 2, 0), last + 2), np.arange(len(table)) != action
        gaps = table[others, nodes]
        gaps -= table[action, nodes]
        sampled_error = error_estimate(*(changes[:, others] - changes[:, [action]]))
        sampled_error += VALUE_ROUNDING * np.maximum(
            table[action, sampled], table[:, sampled][others]
        )
        for run in _close_calls(gaps, sampled_error.max(axis=1, keepdims=True)):
            near, close = times[nodes][run], gaps[:, run]
            error = np.array([np.interp(near, times[sampled], row) for row in sampled_error])
            # A gap may dip between two nodes. Allow twice the dip of a parabola through three.
            widths = np.diff(near)
            error[:, 1:-1] += np.abs(np.diff(np.diff(close) / widths)) * (widths[1:] / 4)
            unclear = np.clip(not_clear(near, close - error), low, high)
            stretches.append(unclear[unclear[:, 0] < unclear[:, 1]])
    return merged(np.concatenate(stretches))


def _close_calls(gaps: Array, error: Array) -> list[slice]:
    """Runs of nodes outside which each row of gaps plainly exceeds its error and any dip."""
    starts = np.arange(0, gaps.shape[1], _BLOCK)
    neighbours = np.clip(np.arange(starts.size) + np.c_[[-1, 0, 1]], 0, starts.size - 1)
    least = np.minimum.reduceat(gaps, starts, axis=1)[:, neighbours].min(axis=1)
    most = np.maximum.reduceat(gaps, starts, axis=1)[:, neighbours].max(axis=1)
    # A cell is at most RATIO times as wide as the one before, which bounds the allowance for a dip.
    is_close = (least - (most - least) * (RATIO + 1) / 4 <= error).any(axis=0)
    ends = np.flatnonzero(np.diff(is_close, prepend=False, append=False)) * _BLOCK
    return [slice(max(start - 2, 0), stop + 2) for start, stop in ends.reshape(-1, 2)]


def error_estimate(earlier_change: Any, last_change: Any) -> Any:
    """The earlier change guards against a last one that is small by accident."""
    return np.maximum(3 * np.abs(last_change), np.abs(earlier_change))


def _crossing(times: Array, gap: Array) -> float:
    """Where ``gap``, which is positive at its last node, last rose through zero."""
    behind = gap[::-1] <= 0
    if not behind.any():
        return 0.0
    k = gap.size - 1 - int(behind.argmax())
    return float(times[k] + (times[k + 1] - times[k]) * gap[k] / (gap[k] - gap[k + 1]))


def _bend(times: Array, gap: Array, crossing: float) -> float:
    """The bound h²|gap″|/(8 gap′) on the error of a crossing found by linear interpolation."""
    end = min(int(np.searchsorted(times, crossing, side="right")) + 1, gap.size)
    if end < 3:
        return 0.0
    widths = np.diff(times[end - 3 : end])
    before, across = np.diff(gap[end - 3 : end]) / widths
    change = abs(across - before) * widths[1] / (4 * widths.sum())
    return float(widths[1] * (change / across if change < across else 1))
