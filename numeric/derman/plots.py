"""Figures for the report. Each docstring is the caption."""

from math import inf
from typing import Any

import numpy as np
import scipy
import sympy

from symrenew.symbolic import derman
from symrenew.symbolic.distributions import erlang

from ..compiling.function import compile_formula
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


def erlang_switch(ax: Any = None) -> Any:
    """The first switch for lives of two Erlang stages, of rates 5 and 2, and for exponential lives
    with the same means. Wear puts the switch off if the prices are close, and brings it forward
    if they are far apart."""
    ax = plotting.axes(ax, "ratio of the prices, $C_2/C_1$", "first switch, $t_1$")
    ratios, marked, rates = np.linspace(1.001, 2.48, 200), np.linspace(1.1, 2.4, 7), (5, 2)
    age = sympy.Symbol("t", positive=True)
    switch = compile_formula(derman.t1(*(erlang(2, rate).survival(age) for rate in rates)))
    ax.plot(ratios, switch(1, ratios), label="two Erlang stages")
    ax.plot(ratios, t1(1, ratios, rates[0] / 2, rates[1] / 2), "--", label="exponential")
    laws = [scipy.stats.gamma(2, scale=1 / rate) for rate in rates]
    by_dp = [solve_dp((1, r), lifetimes=laws, horizon=3, rtol=1e-3).thresholds[0] for r in marked]
    ax.plot(marked, by_dp, label="dynamic program", **plotting.DP_MARKS)
    ax.set(xlim=(1, 2.5), ylim=(0, 3))
    ax.legend(frameon=False, loc="upper left")
    return ax


def taking_turns(ax: Any = None) -> Any:
    """Spares that cost 1 and 1.6, with Weibull lives of shape 10 and scales 1 and 1.7. The best
    choice goes back and forth, by which lives add up to just more than the time left."""
    laws = [scipy.stats.weibull_min(10, scale=scale) for scale in (1, 1.7)]
    dp, times = solve_dp((1, 1.6), lifetimes=laws, horizon=6, rtol=1e-4), np.linspace(0, 6, 601)
    ax = plotting.axes(ax, "time left, $t$", "saving of category 1 over category 0")
    plotting.shade_actions(ax, dp, dp.horizon, lambda k: f"fit category {k}")
    ax.plot(times, dp.cost(times, 0) - dp.cost(times, 1), color=plotting.BLUE)
    ax.axhline(0, color="0.3", linewidth=0.7)
    ax.legend(loc="lower right", fontsize="small")
    return ax


def _takeovers(policy: Any) -> dict[int, float]:
    return dict(zip(policy.actions[1:], policy.thresholds, strict=True))


FIGURES = (least_cost, discounted_switches, single_spares, erlang_switch, taking_turns)
