"""The figures of the report."""

from typing import Any

import numpy as np

from ..showing import plotting
from .advantage import advantage_at
from .dp import solve_dp, solved_values
from .examples import example, system_of
from .quadrature import reliability_of
from .solver import solve


def thresholds(ax: Any = None) -> Any:
    """The best policy for two monitored parts. The curve is the criterion when N moves, and every
    nᵢ in proportion."""
    return solve(**example()).plot(ax)


def advantage(ax: Any = None) -> Any:
    """The advantage of keeping Part 0 falls with its age. It meets the level of Part i at nᵢ, and
    zero at N."""
    system, best = system_of(example()), solve(**example())
    ax = plotting.axes(ax, "age $x$ of Part 0", "$g(x, 0) - g_0$")
    conditions = advantage_at(system, reliability_of(system.law), best.value)
    end = 1.2 * best.N
    ages, w, _ = conditions.curve(best.n, best.N, also=np.linspace(0, best.N, 200))
    ax.plot([*ages, end], [*w, 0], color=plotting.BLUE, label="first-order conditions")
    program, marked = solved_values(system), np.linspace(0, end, 25)
    on_grid = np.interp(marked, program.ages, program.w)
    ax.plot(marked, on_grid, label="dynamic program", clip_on=False, **plotting.DP_MARKS)
    for name, age, level in zip(("$n_1$", "$n_2$"), best.n, conditions.levels, strict=True):
        ax.plot([0, age, age], [level, level, 0], color="0.3", linestyle=":", linewidth=0.9)
        ax.annotate(name, (age, level), xytext=(5, 6), textcoords="offset points")
    ax.annotate("$N$", (best.N, 0), xytext=(-3, 9), textcoords="offset points")
    ax.set(xlim=(0, end), ylim=(0, None))
    ax.legend(frameon=False)
    return ax


def economies_of_scale(ax: Any = None) -> Any:
    """As a joint replacement goes from adding no time to saving none, n₁ goes from 0 to N."""
    ax = plotting.axes(ax, "time $K_{01}$ to replace Parts 0 and 1 together", "age of Part 0")
    times = 0.45 - 0.25 * np.cos(np.linspace(0, np.pi, 21))

    def ages(solver: Any, times: Any) -> Any:
        policies = (solver(**example(K0i=[time, 0.7])) for time in times)
        return np.array([[*policy.n, policy.N] for policy in policies])

    curves = zip(("$n_1$", "$n_2$", "$N$"), ages(solve, times).T, plotting.DASHES, strict=False)
    for name, curve, dashes in curves:
        ax.plot(times, curve, linestyle=dashes, label=name)
    marked = np.linspace(0.2, 0.7, 6)
    on_grid = ages(solve_dp, marked).ravel()
    ax.plot(marked.repeat(3), on_grid, label="dynamic program", **plotting.DP_MARKS)
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, frameon=False)
    return ax


FIGURES = (thresholds, advantage, economies_of_scale)
