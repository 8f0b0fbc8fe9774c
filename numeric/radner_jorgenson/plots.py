"""Figures for the report. Each docstring is the caption."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ..inputs.reading import Array
from ..showing import plotting
from .advantage import advantage_at
from .dp import solve_dp, solved_values
from .examples import example, system_of
from .policy import Policy
from .quadrature import reliability_of
from .solver import solve

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def thresholds(ax: "Axes | None" = None) -> "Axes":
    """The best policy for two monitored parts. The curve is the value of the criterion against N,
    with every nᵢ scaled in proportion."""
    return solve(**example()).plot(ax)


def advantage(ax: "Axes | None" = None) -> "Axes":
    """The advantage of keeping Part 0 decreases with its age. It equals the saving from a joint
    replacement with Part i at nᵢ, and reaches zero at N."""
    system, best = system_of(example()), solve(**example())
    ax = plotting.axes(ax, "age $x$ of Part 0", "$g(x, 0) - g_0$")
    conditions = advantage_at(system, reliability_of(system.lifetime), best.value)
    end = 1.2 * best.N
    ages, w, _ = conditions.curve(best.n, best.N, also=np.linspace(0, best.N, 200))
    ax.plot([*ages, end], [*w, 0], label="first-order conditions")
    program, sampled = solved_values(system), np.linspace(0, end, 25)
    on_grid = np.interp(sampled, program.ages, program.w)
    plotting.line(ax, sampled, on_grid, plotting.DP_MARKERS, label="dynamic program", clip_on=False)
    for name, age, level in zip(("$n_1$", "$n_2$"), best.n, conditions.levels, strict=True):
        ax.plot([0, age, age], [level, level, 0], color="0.3", linestyle=":", linewidth=0.9)
        ax.annotate(name, (age, level), xytext=(5, 6), textcoords="offset points")
    ax.annotate("$N$", (best.N, 0), xytext=(-3, 9), textcoords="offset points")
    ax.set(xlim=(0, end), ylim=(0, None))
    return plotting.legend(ax)


def economies_of_scale(ax: "Axes | None" = None) -> "Axes":
    """As a joint replacement goes from adding no time to saving none, n₁ goes from 0 to N."""
    ax = plotting.axes(ax, "time $K_{01}$ to replace Parts 0 and 1 together", "age of Part 0")
    times = 0.45 - 0.25 * np.cos(np.linspace(0, np.pi, 21))

    def ages(solver: Callable[..., Policy], times: Array) -> Array:
        policies = (solver(**example(K0i=[time, 0.7])) for time in times)
        return np.array([[*policy.n, policy.N] for policy in policies])

    curves = zip(("$n_1$", "$n_2$", "$N$"), ages(solve, times).T, plotting.DASHES, strict=False)
    for name, curve, dashes in curves:
        ax.plot(times, curve, linestyle=dashes, label=name)
    sampled = np.linspace(0.2, 0.7, 6)
    on_grid = ages(solve_dp, sampled).ravel()
    plotting.line(ax, sampled.repeat(3), on_grid, plotting.DP_MARKERS, label="dynamic program")
    return plotting.legend(ax)


FIGURES = (thresholds, advantage, economies_of_scale)
