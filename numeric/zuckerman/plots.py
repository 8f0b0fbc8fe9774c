"""Sample paths of any policy, and the report's figures."""

from typing import TYPE_CHECKING

import numpy as np
import scipy

from symrenew.symbolic.zuckerman import gain_rate

from ..compiling.function import compile_formula
from ..inputs.floating import with_default_errstate
from ..inputs.reading import whole
from ..showing.plotting import axes, legend, line
from .dp import solve_dp
from .formulas import exponential_cost
from .model import DamageLike, RateLike, SurvivalLike, read_model
from .policy import ControlLimit
from .simulation import PolicyLike, read_rule, rounds
from .solver import solve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_CYCLES = 200


@with_default_errstate
def plot_paths(
    policy: PolicyLike,
    rate: RateLike,
    damage: DamageLike,
    survival: SurvivalLike,
    *,
    cycles: int = 8,
    seed: int = 0,
    ax: "Axes | None" = None,
    **style: object,
) -> "Axes":
    """Draw the damage over a few simulated cycles in a row.

    Parameters
    ----------
    policy : ControlLimit, float or callable
        The replacement rule, as in ``simulate``.
    rate, damage, survival
        The model of shocks, as in ``solve_dp``.
    cycles : int
        The number of cycles, at most 200.
    seed : int
        The seed of the random numbers.
    ax : matplotlib.axes.Axes, optional
        By default, a new figure is made.
    **style
        Keywords of Matplotlib's ``plot``, for the path.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = plot_paths(3, rate=2, damage=1, survival=5, ax=Figure().subplots(), color="black")
    >>> ax.get_ylabel()
    'damage'
    """
    model = read_model(rate, damage, survival)
    count = whole("cycles", cycles, least=1, most=MOST_CYCLES)
    generator = np.random.default_rng(whole("seed", seed))
    paths: list[list[tuple[float, float, bool]]] = [[] for _ in range(count)]
    for step in rounds(model, read_rule(policy, model), np.inf, count, generator):
        for cycle, *shock in zip(step.cycles, step.times, step.damages, step.failed, strict=True):
            paths[cycle].append(tuple(shock))
    corners, ends = [(0.0, 0.0)], []
    for path in paths:
        start = corners[-1][0]
        # A shock from the far tail of discrete damage has no size: it is only fatal.
        corners += [(start + time, x if x < np.inf else model.level) for time, x, _ in path]
        ends.append((*corners[-1], path[-1][2]))
        corners.append((corners[-1][0], 0.0))
    ax = axes(ax, "time", "damage")
    times, damages = np.transpose(corners)
    colour = line(ax, times, damages, style, drawstyle="steps-post", linewidth=1).get_color()
    times, damages, failed = np.transpose(ends)
    for chosen, marker, fill, label in (
        (failed == 0, "o", "white", "preventive replacement"),
        (failed == 1, "X", colour, "failure"),
    ):
        if chosen.any():
            ax.plot(times[chosen], damages[chosen], marker, color=colour, mfc=fill, label=label)
    limit = policy.threshold if isinstance(policy, ControlLimit) else policy
    if not callable(limit) and limit < model.level:
        ax.axhline(limit, color="0.3", linestyle="--", linewidth=0.8, label="control limit")
    if model.level < np.inf:
        ax.axhline(model.level, color="0.3", linestyle=":", linewidth=1, label="failure level")
    return legend(ax)


def cost_of_unit_shocks(ax: "Axes | None" = None) -> "Axes":
    """The paper's example with L = 12, a = 2, α = 0.1, C = 3 and K = 5. The cost decreases up to
    ξ = L − 1, and jumps at L, where every cycle ends in failure."""
    ax = solve(12, 2, 0.1, 3, 5).plot(ax)
    return solve_dp(lambda x: 2 + x, 1, 12, 0.1, 3, 5).plot(ax)


def cost_of_exponential_damage(ax: "Axes | None" = None) -> "Axes":
    """The cost against the control limit, for shocks at the rate 2 with exponential damage of mean
    1.25. Here L = 10, α = 0.1, C = 3 and K = 12."""
    ax = axes(ax, "", "")
    limits = np.linspace(0.02, 10, 300)
    ax.plot(limits, exponential_cost(limits, 10, 2, 0.8, 0.1, 3, 12), label="closed form")
    return _exponential_case().plot(ax)


def gain_from_keeping(ax: "Axes | None" = None) -> "Axes":
    """J(x) for the same exponential damage. The optimal limit is where it changes sign."""
    ax, policy = axes(ax, "", ""), _exponential_case()
    damages = np.linspace(0, 10, 300, endpoint=False)
    gains = compile_formula(gain_rate)(damages, policy.cost, *policy.prices, L=10, lam=2, mu=0.8)
    ax.plot(damages, gains, label="closed form")
    return policy.plot_gain(ax)


def sample_paths(ax: "Axes | None" = None) -> "Axes":
    """Eight cycles under that limit. A large shock can carry the damage past it to failure."""
    return plot_paths(_exponential_case(), 2, scipy.stats.expon(scale=1.25), 10, seed=2, ax=ax)


def _exponential_case() -> ControlLimit:
    return solve_dp(2, scipy.stats.expon(scale=1.25), 10, 0.1, 3, 12)


FIGURES = (cost_of_unit_shocks, cost_of_exponential_damage, gain_from_keeping, sample_paths)
