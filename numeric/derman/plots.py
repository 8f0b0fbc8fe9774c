"""Figures for the report. Each docstring is the caption."""

from math import inf
from typing import TYPE_CHECKING

import numpy as np
import scipy
import sympy
from numpy.typing import ArrayLike

from symrenew.symbolic import derman
from symrenew.symbolic.distributions import erlang

from ..compiling.function import compile_formula
from ..showing import plotting
from ..showing.results import ThresholdRule
from .checks.cases import FOUR
from .dp import solve_dp
from .formulas import t1, t_bar
from .solver import solve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["FIGURES"]


def least_cost(ax: "Axes | None" = None) -> "Axes":
    """The least cost for C = (1, 2, 3.5, 6) and λ = (5, 2, 1, 0.5), with the categories numbered
    from 0. It is linear between the thresholds. More time left favours the expensive spares."""
    return solve_dp(*FOUR, horizon=4.5).plot(solve(*FOUR).plot(ax, end=4.5))


def discounted_switches(ax: "Axes | None" = None) -> "Axes":
    """The time left above which each of those categories takes over, against the discount rate.
    Discounting raises every threshold, and the most expensive categories drop out one by one."""
    ax = plotting.axes(ax, r"discount rate, $\alpha$", "time left at which it takes over")
    alphas, sampled = np.linspace(0, 0.999, 334), np.linspace(0.03, 0.93, 16)
    closed = [_takeovers(solve(*FOUR, alpha)) for alpha in alphas]
    by_dp = [_takeovers(solve_dp(*FOUR, 8, alpha)) for alpha in sampled]
    for k, dashes in zip((1, 2, 3), plotting.DASHES, strict=False):
        ax.plot(alphas, [row.get(k, np.nan) for row in closed], dashes, label=f"category {k}")
    points = [(alpha, t) for alpha, row in zip(sampled, by_dp, strict=True) for t in row.values()]
    _draw_dp(ax, *np.transpose(points))
    ax.set(xlim=(0, 1), ylim=(0, 5))
    return plotting.legend(ax)


def single_spares(ax: "Axes | None" = None) -> "Axes":
    """The time left above which the more expensive spare is fitted, for λ₁ = 4 and λ₂ = 1. A single
    cheap spare (Theorem 2) is held back for longer than an unlimited stock of them."""
    ax = plotting.axes(ax, "ratio of the prices, $C_2/C_1$", "threshold in the time left")
    ratios, sampled = np.linspace(1.001, 3.9, 200), np.linspace(1.2, 3.6, 9)
    ax.plot(ratios, t1(1, ratios, 4, 1), label="$t_1$: unlimited cheap spares")
    ax.plot(ratios, t_bar(1, ratios, 4, 1), "--", label=r"$\bar t$: one cheap spare")
    by_dp = [
        solve_dp((1, ratio), (4, 1), horizon=5, stock=stock).thresholds[0]
        for stock in ((inf, 1), (1, inf))
        for ratio in sampled
    ]
    _draw_dp(ax, np.tile(sampled, 2), by_dp)
    ax.set(xlim=(1, 4), ylim=(0, 3))
    return plotting.legend(ax)


def erlang_switch(ax: "Axes | None" = None) -> "Axes":
    """The first threshold for two-stage Erlang lifetimes of rates 5 and 2, and for exponential
    lifetimes with the same means. The increasing failure rate raises the threshold if the prices
    are close, and lowers it if they are far apart."""
    ax = plotting.axes(ax, "ratio of the prices, $C_2/C_1$", "first threshold, $t_1$")
    ratios, sampled, rates = np.linspace(1.001, 2.48, 200), np.linspace(1.1, 2.4, 7), (5, 2)
    age = sympy.Symbol("t", positive=True)
    switch = compile_formula(derman.t1(*(erlang(2, rate).survival(age) for rate in rates)))
    ax.plot(ratios, switch(1, ratios), label="two Erlang stages")
    ax.plot(ratios, t1(1, ratios, rates[0] / 2, rates[1] / 2), "--", label="exponential")
    lifetimes = [scipy.stats.gamma(2, scale=1 / rate) for rate in rates]
    by_dp = [
        solve_dp((1, r), lifetimes=lifetimes, horizon=3, rtol=1e-3).thresholds[0] for r in sampled
    ]
    _draw_dp(ax, sampled, by_dp)
    ax.set(xlim=(1, 2.5), ylim=(0, 3))
    return plotting.legend(ax)


def taking_turns(ax: "Axes | None" = None) -> "Axes":
    """Spares that cost 1 and 1.6, with Weibull lifetimes of shape 10 and scales 1 and 1.7. The best
    category alternates, according to which lifetimes add up to just over the time left."""
    lifetimes = [scipy.stats.weibull_min(10, scale=scale) for scale in (1, 1.7)]
    dp, times = (
        solve_dp((1, 1.6), lifetimes=lifetimes, horizon=6, rtol=1e-4),
        np.linspace(0, 6, 601),
    )
    ax = plotting.axes(ax, "time left, $t$", "saving of category 1 over category 0")
    plotting.shade_actions(ax, dp, dp.horizon, lambda k: f"fit category {k}")
    ax.plot(times, dp.cost(times, 0) - dp.cost(times, 1))
    ax.axhline(0, color="0.3", linewidth=0.7)
    return plotting.legend(ax)


def _draw_dp(ax: "Axes", x: ArrayLike, y: ArrayLike) -> None:
    plotting.line(ax, x, y, plotting.DP_MARKERS, label="dynamic program")


def _takeovers(policy: ThresholdRule) -> dict[int, float]:
    return dict(zip(policy.actions[1:], policy.thresholds, strict=True))


FIGURES = (least_cost, discounted_switches, single_spares, erlang_switch, taking_turns)
