"""Figures of the paper's example."""

from typing import TYPE_CHECKING

import numpy as np

from symrenew.symbolic import chang_tcha as exact

from ..compiling.function import compile_formula
from ..showing.plotting import DP_MARKERS, axes, legend, line
from .data import example
from .dp import solve_dp, solve_one_unit
from .formulas import policy_value

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def policy_map(ax: "Axes | None" = None, **style: object) -> "Axes":
    """The optimal action in each state of the example at α = 0.9, with the control limits."""
    return solve_dp(**example(), alpha=0.9).plot(ax, 0, **style)


def cost_against_discount(ax: "Axes | None" = None, **style: object) -> "Axes":
    """Cost per period in the example: two policies' exact costs, and the DP's optimum at each α."""
    ax = axes(ax, r"discount factor $\alpha$", r"cost per period, $(1 - \alpha)\,V(0, 0)$")
    alphas = np.linspace(0.8, 1 - 1e-6, 200)
    on_average = compile_formula(exact.policy_value(exact.optimal_policy(1)))
    for cost, label, dashes in (
        (policy_value, r"policy for $\alpha = 0.9$, exact", "-"),
        (on_average, "average-cost policy, exact", "--"),
    ):
        line(ax, alphas, (1 - alphas) * cost(alphas), style, label=label, linestyle=dashes)
    data, factors = example(), np.linspace(alphas[0], alphas[-1], 21)
    optimum = [(1 - alpha) * solve_dp(**data, alpha=alpha).value[0, 0] for alpha in factors]
    line(ax, factors, optimum, {}, label="dynamic program", **DP_MARKERS)
    border = float(exact.alpha_star().expr)
    ax.axvline(border, color="C2", linestyle=":", label=rf"$\alpha^* = {border:.4f}$")
    return legend(ax)


def one_unit(ax: "Axes | None" = None, **style: object) -> "Axes":
    """Unit 1 of the example alone, at α = 0.9 and a price that increases by 1 with each state."""
    data = example()
    price = data["R1"] + np.arange(len(data["P"]))
    return solve_one_unit(data["C"][:, 0], data["P"], price, alpha=0.9).plot(ax, 0, **style)


FIGURES = (policy_map, cost_against_discount, one_unit)
