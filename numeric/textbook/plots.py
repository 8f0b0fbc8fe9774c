"""The figures of the report."""

from typing import Any

import numpy as np
import scipy

from ..showing.plotting import BLUE, COLOURS, DASHES, DP_MARKERS, axes, legend
from .age import age_replacement
from .block import block_replacement
from .dp import service, solve_dp
from .forecast import forecast
from .formulas import erlang_renewal_function, optimal_age
from .horizon import finite_horizon
from .policy import KINDS
from .renewal import renewal_function
from .repair import minimal_repair
from .residual import residual_life


def cost_curves(ax: Any = None) -> Any:
    """Three policies for a Weibull life of shape 2.5 and scale 1, with cp = 1, cf = 5, cr = 2."""
    ax = axes(ax, "replacement age or period", "cost per unit time")
    life, ages = scipy.stats.weibull_min(2.5), np.linspace(0.1, 2, 200)
    cases: Any = ((age_replacement, 5), (block_replacement, 5), (minimal_repair, 2))
    optima = []
    for (solve, cost), colour, dash in zip(cases, COLOURS, DASHES, strict=False):
        policy = solve(life, 1, cost)
        ax.plot(ages, policy.cost_at(ages), dash, color=colour, label=KINDS[policy.kind].lower())
        optima.append(solve_dp(life, 1, cost, kind=policy.kind))
    ax.axhline(optima[0].run_to_failure, color="0.4", linestyle=":", label="run to failure")
    ax.plot(
        [p.age for p in optima], [p.cost for p in optima], label="dynamic program", **DP_MARKERS
    )
    ax.set(xlim=(0, 2), ylim=(0, 8))
    return legend(ax)


def optimal_ages(ax: Any = None) -> Any:
    """The optimal age for a Weibull life. A smaller shape needs a more expensive failure."""
    ax = axes(
        ax, "cost of a failure, in preventive replacements", "optimal age, in units of the scale"
    )
    ratios, marked = np.geomspace(1.05, 100, 200), np.array([2, 10, 50])
    found = []
    for k, colour, dash in zip((1.5, 2, 3, 6), COLOURS, DASHES, strict=False):
        ax.loglog(ratios, optimal_age(1, ratios, 1, k), dash, color=colour, label=f"shape {k}")
        found += [solve_dp(scipy.stats.weibull_min(k), 1, ratio).age for ratio in marked]
    ax.plot(np.tile(marked, 4), found, label="dynamic program", **DP_MARKERS)
    ax.set(xlim=(1, 100), ylim=(0.05, 10))
    return legend(ax)


def renewal_functions(ax: Any = None) -> Any:
    """Expected failures beyond one for each mean life. A narrow distribution oscillates longest."""
    ax = axes(ax, "time t, in mean lives", "M(t) − t")
    times = np.linspace(0, 4, 241)
    ax.plot(
        times[1:],
        erlang_renewal_function(times[1:], 2) - times[1:],
        color=BLUE,
        label="Erlang, closed form",
    )
    numeric = renewal_function(scipy.stats.gamma(2, scale=0.5), times[::12]) - times[::12]
    ax.plot(times[::12], numeric, label="Erlang, numeric", **DP_MARKERS)
    for k, colour, dash in zip((0.8, 3, 8), COLOURS[1:], DASHES[1:], strict=False):
        life = scipy.stats.weibull_min(k, scale=1 / scipy.special.gamma(1 + 1 / k))
        ax.plot(
            times,
            renewal_function(life, times) - times,
            dash,
            color=colour,
            label=f"Weibull, shape {k}",
        )
    ax.set(xlim=(0, 4), ylim=(-1.1, 0.4))
    return legend(ax)


def remaining_times(ax: Any = None) -> Any:
    """A weak batch among sound units, with cf = 8 cp. A unit that outlives it is kept again."""
    ax, stats = axes(ax, "present age", "time to the preventive replacement"), scipy.stats
    batches = [stats.exp(stats.Normal(mu=np.log(life), sigma=0.2)) for life in (1, 5)]
    distribution = stats.Mixture(batches, weights=[0.7, 0.3])
    policy, ages = age_replacement(distribution, 1, 8), np.linspace(0, 5.5, 551)
    left = policy.remaining(ages)
    ax.plot(ages, np.where(np.diff(left, append=0) > 0, np.nan, left), color=BLUE, label="solver")
    marked = np.arange(0.25, 5.5, 0.5)
    grids = (np.geomspace(age, 15, 300) for age in marked)
    stops = [
        service.stopping_age(distribution.ccdf, grid, 1, 8, 0, float(policy.cost)) for grid in grids
    ]
    ax.plot(marked, stops - marked, label="dynamic program", **DP_MARKERS)
    return legend(ax)


def residual_lives(ax: Any = None) -> Any:
    """The mean residual life of three distributions. The lognormal's increases at great ages."""
    ax, stats = axes(ax, "age, in mean lives", "residual life, in mean lives"), scipy.stats
    distributions = {
        "Weibull, shape 2.5": stats.weibull_min(2.5),
        "gamma, shape 2": stats.gamma(2),
        "lognormal, σ = 0.7": stats.lognorm(0.7),
    }
    ages = np.linspace(0, 5, 101)
    for (name, life), colour, dash in zip(distributions.items(), COLOURS, DASHES, strict=False):
        left = residual_life(life, ages * life.mean()) / life.mean()
        ax.plot(ages, left, dash, color=colour, label=name)
    ax.set(xlim=(0, 5), ylim=(0, 1.6))
    return legend(ax)


def replacements_ahead(ax: Any = None) -> Any:
    """A Weibull unit of shape 2.5, scale 1000 and age 300, with the age limit 500."""
    life, marked = scipy.stats.weibull_min(2.5, scale=1000), range(100, 2500, 250)
    ax = forecast(life, np.linspace(0, 2500, 501), age_limit=500, age=300).plot(ax)
    found = np.array([service.counts(life.sf, 10, time, 500, 300, 0) for time in marked])
    ax.plot(np.repeat(marked, 2), found.ravel(), label="recursion", **DP_MARKERS)
    return legend(ax)


def limits_before_a_horizon(ax: Any = None) -> Any:
    """The same unit with cf = 5 cp. The limits tend to the optimal age without a horizon."""
    life = scipy.stats.weibull_min(2.5, scale=1000)
    ax = finite_horizon(life, 1, 5, 3000).plot(ax)
    ax.axhline(age_replacement(life, 1, 5).age, color="0.4", linestyle=":", label="no horizon")
    return legend(ax)


FIGURES = (
    cost_curves,
    optimal_ages,
    renewal_functions,
    remaining_times,
    residual_lives,
    replacements_ahead,
    limits_before_a_horizon,
)
