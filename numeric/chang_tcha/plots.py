"""Figures of the paper's example."""

from typing import Any

import numpy as np

from symrenew.symbolic import chang_tcha as exact

from ..compiling.function import compile_formula
from ..showing.plotting import BLUE, DP_MARKS, ORANGE, axes
from .dp import solve_dp, solve_one_unit
from .formulas import example, policy_value


def policy_map(ax: Any = None) -> Any:
    """The optimal action in each state of the example at α = 0.9, with the control limits."""
    return solve_dp(**example(), alpha=0.9).plot(ax)


def cost_against_discount(ax: Any = None) -> Any:
    """Cost per period in the example: two policies' exact costs, and the DP's optimum at each α."""
    ax = axes(ax, r"discount factor $\alpha$", r"cost per period, $(1 - \alpha)\,V(0, 0)$")
    alphas = np.linspace(0.8, 1 - 1e-6, 200)
    on_average = compile_formula(exact.policy_value(exact.optimal_policy(1)))
    for cost, label, style in (
        (policy_value, r"policy for $\alpha = 0.9$, exact", {"color": BLUE}),
        (on_average, "average-cost policy, exact", {"color": ORANGE, "linestyle": "--"}),
    ):
        ax.plot(alphas, (1 - alphas) * cost(alphas), label=label, **style)
    data, marks = example(), np.linspace(alphas[0], alphas[-1], 21)
    optimum = [(1 - alpha) * solve_dp(**data, alpha=alpha).value[0, 0] for alpha in marks]
    ax.plot(marks, optimum, label="dynamic program", **DP_MARKS)
    border = float(exact.alpha_star().expr)
    ax.axvline(border, color="0.3", linestyle=":", label=rf"$\alpha^* = {border:.4f}$")
    ax.legend(loc="upper left", frameon=False)
    return ax


def one_unit(ax: Any = None) -> Any:
    """Unit 1 of the example alone, at α = 0.9 and a price that rises by 1 with each state."""
    data = example()
    price = data["R1"] + np.arange(len(data["P"]))
    return solve_one_unit(data["C"][:, 0], data["P"], price, alpha=0.9).plot(ax)


FIGURES = (policy_map, cost_against_discount, one_unit)
