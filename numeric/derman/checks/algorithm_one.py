"""The paper's Algorithm 1 as it is written: add one category at a time, and solve (3) for it."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import scipy

from ...showing.results import ThresholdRule

Line = tuple[float, float, float, int]
"""A piece of V: where it starts, its value there, its slope and its category."""


def algorithm_one(costs: Sequence[float], rates: Sequence[float]) -> ThresholdRule:
    """The policy by quadrature and root finding, without discounting. The λC must all differ."""
    lines: list[Line] = []
    for k in np.argsort(-np.multiply(costs, rates)).tolist():
        slope = rates[k] * costs[k]
        if not lines or costs[k] <= lines[0][1]:
            lines = [(0.0, costs[k], slope, k)]
            continue
        excess, end = partial(_excess, lines, costs[k], rates[k]), 1 / rates[k]
        while excess(end) > 0:
            end *= 2
        switch = scipy.optimize.brentq(excess, 0, end, xtol=1e-14 * end)
        lines = [line for line in lines if line[0] < switch]
        lines.append((switch, _value(lines, switch), slope, k))
    return ThresholdRule(tuple(line[0] for line in lines[1:]), tuple(line[3] for line in lines))


def _value(lines: list[Line], t: float) -> float:
    start, value, slope, _ = next(line for line in reversed(lines) if line[0] <= t)
    return value + slope * (t - start)


def _excess(lines: list[Line], cost: float, rate: float, t: float) -> float:
    """The right side of (3) less its left."""
    kinks = [line[0] for line in lines if 0 < line[0] < t]
    later, _ = scipy.integrate.quad(
        lambda y: _value(lines, y) * rate * np.exp(-rate * (t - y)), 0, t, points=kinks or None
    )
    return cost + later - _value(lines, t)
