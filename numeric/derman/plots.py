"""Figures for the report. Each docstring is the caption."""

from math import inf
from typing import Any

import numpy as np

from ..showing import plotting
from .checks.cases import FOUR
from .dp import solve_dp
from .formulas import t1, t_bar
from .solver import solve

__all__ = ["FIGURES"]


def least_cost(ax: Any = None) -> Any:
    """The least cost for C = (1, 2, 3.5, 6) and λ = (5, 2, 1, 0.5), with the categories numbered
    from 0. It is linear between the switches, and dearer spares pay as the time left grows."""
    return solve_dp(*FOUR, horizon=4.5).plot(solve(*FOUR).plot(ax, end=4.5))


def discounted_switches(ax: Any = None) -> Any:
    """The time left above which each of those categories takes over, against the discount rate.
    Discounting puts every switch off, and squeezes the dearer categories out one by one."""
    ax = plotting.axes(ax, r"discount rate, $\alpha$", "time left at which it takes over")
    alphas, marked = np.linspace(0, 0.999, 334), np.linspace(0.03, 0.93, 16)
    closed = [_takeovers(solve(*FOUR, alpha)) for alpha in alphas]
    by_dp = [_takeovers(solve_dp(*FOUR, 8, alpha)) for alpha in marked]
    for k, dashes in zip((1, 2, 3), plotting.DASHES, strict=False):
        ax.plot(alphas, [row.get(k, np.nan) for row in closed], dashes, label=f"category {k}")
    points = [(alpha, t) for alpha, row in zip(marked, by_dp, strict=True) for t in row.values()]
    ax.plot(*zip(*points, strict=True), label="dynamic program", **plotting.DP_MARKS)
    ax.set(xlim=(0, 1), ylim=(0, 5))
    ax.legend(frameon=False, loc="upper right")
    return ax


def single_spares(ax: Any = None) -> Any:
    """The time left above which the dearer spare is fitted, for λ₁ = 4 and λ₂ = 1. If there is only
    one cheap spare (Theorem 2), it is held back for longer than if there is no end of them."""
    ax = plotting.axes(ax, "ratio of the prices, $C_2/C_1$", "threshold in the time left")
    ratios, marked = np.linspace(1.001, 3.9, 200), np.linspace(1.2, 3.6, 9)
    ax.plot(ratios, t1(1, ratios, 4, 1), label="$t_1$: one dear spare, or no end of both")
    ax.plot(ratios, t_bar(1, ratios, 4, 1), "--", label=r"$\bar t$: one cheap spare")
    by_dp = [
        solve_dp((1, ratio), (4, 1), horizon=5, stock=stock).thresholds[0]
        for stock in ((inf, 1), (1, inf))
        for ratio in marked
    ]
    ax.plot(np.tile(marked, 2), by_dp, label="dynamic program", **plotting.DP_MARKS)
    ax.set(xlim=(1, 4), ylim=(0, 3))
    ax.legend(frameon=False, loc="upper left")
    return ax


def _takeovers(policy: Any) -> dict[int, float]:
    return dict(zip(policy.actions[1:], policy.thresholds, strict=True))


FIGURES = (least_cost, discounted_switches, single_spares)
