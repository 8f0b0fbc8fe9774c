"""The paper's two region maps, and value functions with the dynamic program laid over them."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy
import sympy

from symrenew.symbolic import namekata
from symrenew.symbolic.distributions import erlang

from ..compiling.function import compile_formula
from ..inputs.floating import with_default_errstate
from ..showing import plotting
from .dp import solve_dp
from .formulas import K_bar, x1_star, x2_star
from .solver import solve
from .table import ROWS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_K_END, _L_END = 1.05, 1.55


@with_default_errstate
def regions_two_on_hand(ax: "Axes | None" = None, **style: object) -> "Axes":
    """The optimal policy with two units on hand, as the time left grows, against the prices.

    Region 1′ is the part of the paper's Region 1 in which both units are best replaced at once
    for some times left. Dots mark the rows of Table 1.

    Parameters
    ----------
    ax : matplotlib.axes.Axes, optional
        By default, a new figure is made.
    **style
        Keywords of Matplotlib's ``fill_between``, which draws the regions.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> regions_two_on_hand(Figure().subplots(), alpha=0.2).get_legend_handles_labels()[1][0]
    '1: leave, one'
    """
    ax, L = _price_plane(ax)
    one_pays, two_pay, one_first = _borders(L)
    narrow = np.minimum(L, 0.5)
    subregion = K_bar(narrow, 1, 1)
    left = L <= 0.5
    _fill(ax, L, subregion, one_pays, left, 0, "1: leave, one", style)
    _fill(ax, L, one_first, subregion, left, 1, "1′: leave, one, two, one", style)
    _fill(ax, L, 0, one_first, left, 2, "2: leave, two, one", style)
    _fill(ax, L, 0, two_pay, L >= 0.5, 3, "3: leave, two", style)
    return _finished(
        ax, {"1": (0.15, 0.55), "1′": (0.405, 0.215), "2": (0.46, 0.15), "3": (0.8, 0.15)}
    )


@with_default_errstate
def regions_unlimited(ax: "Axes | None" = None, **style: object) -> "Axes":
    """The optimal policy with unlimited units, as the time left grows, against the prices.

    Dots mark the rows of Table 1.

    Parameters
    ----------
    ax : matplotlib.axes.Axes, optional
        By default, a new figure is made.
    **style
        Keywords of Matplotlib's ``fill_between``, which draws the regions.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> regions_unlimited(Figure().subplots(), alpha=0.2).get_legend_handles_labels()[1][0]
    'A: leave, one'
    """
    ax, L = _price_plane(ax)
    one_pays, two_pay, one_first = _borders(L)
    left = L <= 0.5
    _fill(ax, L, L, one_pays, left, 0, "A: leave, one", style)
    _fill(ax, L, one_first, L, left, 1, "B: leave, one, two", style)
    _fill(ax, L, 0, np.where(left, one_first, two_pay), None, 3, "C: leave, two", style)
    return _finished(ax, {"A": (0.15, 0.55), "B": (0.37, 0.27), "C": (0.8, 0.15)})


def value_two_on_hand(ax: "Axes | None" = None, **style: object) -> "Axes":
    """V₂ for K = 3/16, L = 5/16 and λ = C = 1, where the paper would never replace two units."""
    return _with_dp(ax, 2, style)


def value_unlimited(ax: "Axes | None" = None, **style: object) -> "Axes":
    """V with unlimited units for K = 3/16, L = 5/16 and λ = C = 1, in Region B."""
    return _with_dp(ax, math.inf, style)


def erlang_switch(ax: "Axes | None" = None, **style: object) -> "Axes":
    """Unlimited units whose lives have two Erlang stages of rate 1, at K = 1/4, L = 1/2 and C = 1.
    The dynamic program switches to pairs at the derived x₁₂**."""
    K, L, C, life = 1 / 4, 1 / 2, 1, erlang(2, 1).survival(sympy.Symbol("t", positive=True))
    ax = solve_dp(K, L, C, scipy.stats.gamma(2), 5, math.inf, rtol=1e-4).plot(ax, **style)
    switch = compile_formula(namekata.x12_star_star(life))(K, L, C)
    ax.axvline(float(switch), color="C3", linestyle="--", label=r"$x_{12}^{**}$, derived")
    return plotting.legend(ax)


def _with_dp(ax: Any, n: float, style: dict[str, object]) -> Any:
    ax = solve(3 / 16, 5 / 16, 1, 1, n).plot(ax, **style)
    return solve_dp(3 / 16, 5 / 16, 1, scipy.stats.expon(), ax.get_xlim()[1], n).plot(ax)


def _price_plane(ax: Any) -> tuple[Any, Any]:
    ax = plotting.axes(ax, r"fixed cost $\lambda L/C$", r"unit price $\lambda K/C$")
    # The border between one and two as the first action is vertical at L = 1/2.
    return ax, np.r_[0.5 - np.linspace(0.5**0.5, 0, 201) ** 2, np.linspace(0.5, 1.5, 3)].clip(0)


def _borders(L: Any) -> list[Any]:
    """The K at which x₁* and x₂* become infinite, and at which they cross, by bisection."""
    below = (
        lambda K: np.isfinite(x1_star(K, L, 1, 1)),
        lambda K: np.isfinite(x2_star(K, L, 1, 1)),
        lambda K: x2_star(K, L, 1, 1) < x1_star(K, L, 1, 1),
    )
    borders = []
    for is_below in below:
        K = np.full_like(L, 0.5)
        for halving in range(2, 22):
            K += np.where(is_below(K), 1, -1) / 2**halving
        borders.append(K)
    return borders


def _fill(
    ax: Any,
    L: Any,
    low: Any,
    high: Any,
    where: Any,
    colour: int,
    label: str,
    style: dict[str, object],
) -> None:
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.collections import Collection

    look = {"facecolor": f"C{colour}", "alpha": 0.4, "label": label}
    ax.fill_between(L, low, high, where=where, **look | normalize_kwargs(style, Collection))


def _finished(ax: Any, names: dict[str, tuple[float, float]]) -> Any:
    k, l = np.transpose([row[:2] for row in ROWS]) / 64
    ax.plot(l, k, "o", color="C4", markersize=3, label="Table 1")
    for name, place in {**names, "never replace": (1.2, 0.36)}.items():
        ax.text(*place, name, ha="center", va="center")
    ax.set(xlim=(0, _L_END), ylim=(0, _K_END))
    ax.legend(loc="upper right", frameon=False, fontsize="small")
    return ax


FIGURES = (
    regions_two_on_hand,
    regions_unlimited,
    value_two_on_hand,
    value_unlimited,
    erlang_switch,
)
