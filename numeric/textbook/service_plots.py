"""The report's figures for units in service."""

from typing import Any

import numpy as np
import scipy

from ..showing.plotting import BLUE, COLOURS, DASHES, DP_MARKS, axes
from .age import age_replacement
from .dp import service
from .forecast import forecast
from .horizon import finite_horizon
from .residual import residual_life


def remaining_times(ax: Any = None) -> Any:
    """A weak batch among sound units, with cf = 8 cp. A unit that outlives it is kept again."""
    ax, stats = axes(ax, "present age", "time to the planned replacement"), scipy.stats
    batches = [stats.exp(stats.Normal(mu=np.log(life), sigma=0.2)) for life in (1, 5)]
    law = stats.Mixture(batches, weights=[0.7, 0.3])
    policy, ages = age_replacement(law, 1, 8), np.linspace(0, 5.5, 551)
    left = policy.remaining(ages)
    ax.plot(ages, np.where(np.diff(left, append=0) > 0, np.nan, left), color=BLUE, label="solver")
    marked = np.arange(0.25, 5.5, 0.5)
    grids = (np.geomspace(age, 15, 300) for age in marked)
    stops = [service.stopping_age(law.ccdf, grid, 1, 8, 0, policy.cost) for grid in grids]
    ax.plot(marked, stops - marked, label="dynamic program", **DP_MARKS)
    ax.legend(frameon=False)
    return ax


def residual_lives(ax: Any = None) -> Any:
    """The mean residual life of three laws. Past the hump of its hazard the lognormal's rises."""
    ax, stats = axes(ax, "age, in mean lives", "residual life, in mean lives"), scipy.stats
    laws = {
        "Weibull, shape 2.5": stats.weibull_min(2.5),
        "gamma, shape 2": stats.gamma(2),
        "lognormal, σ = 0.7": stats.lognorm(0.7),
    }
    ages = np.linspace(0, 5, 101)
    for (name, law), colour, dash in zip(laws.items(), COLOURS, DASHES, strict=False):
        left = residual_life(law, ages * law.mean()) / law.mean()
        ax.plot(ages, left, dash, color=colour, label=name)
    ax.set(xlim=(0, 5), ylim=(0, 1.6))
    ax.legend(frameon=False, loc="upper left")
    return ax


def replacements_ahead(ax: Any = None) -> Any:
    """A Weibull unit of shape 2.5, scale 1000 and age 300, with the age limit 500."""
    law, marked = scipy.stats.weibull_min(2.5, scale=1000), range(100, 2500, 250)
    ax = forecast(law, np.linspace(0, 2500, 501), age_limit=500, age=300).plot(ax)
    found = np.array([service.counts(law.sf, 10, time, 500, 300, 0) for time in marked])
    ax.plot(np.repeat(marked, 2), found.ravel(), label="recursion", **DP_MARKS)
    ax.legend(frameon=False)
    return ax


def limits_before_a_horizon(ax: Any = None) -> Any:
    """The same law with cf = 5 cp. The limits divide the time left, and tend to the endless one."""
    law = scipy.stats.weibull_min(2.5, scale=1000)
    ax = finite_horizon(law, 1, 5, 3000).plot(ax)
    ax.axhline(age_replacement(law, 1, 5).age, color="0.4", linestyle=":", label="no horizon")
    ax.legend(frameon=False, loc="lower right")
    return ax


SERVICE_FIGURES = (remaining_times, residual_lives, replacements_ahead, limits_before_a_horizon)
