"""The cost of a policy for one stock. While category i is fitted,

    Vₛ′ = λᵢVₛ₋ᵢ − (λᵢ + α)(Vₛ − Cᵢ),

and Vₛ(0) is the price of the first choice, or 0 with the rebate.
"""

import numpy as np

from ...calculus.estimates import Index
from ...inputs.reading import Array
from . import panels
from .panels import EPS, PanelFunction
from .regrets import Regrets

TRUNCATION = 20 * EPS


def cost_of(
    equations: Regrets, afterwards: dict[int, PanelFunction], edges: Array, choices: Index
) -> PanelFunction:
    """``choices[p]`` is fitted on panel p. ``afterwards[i]`` is V with one spare of i fewer."""
    held, prices = equations.held, equations.unit * equations.held.costs
    mesh, start = edges, np.array([0.0 if equations.rebate else prices[choices[0]]])
    while True:
        best = choices[np.searchsorted(edges[1:], mesh[1:])]
        widths, t = np.diff(mesh), panels.times(mesh)
        slopes = (held.decays * prices)[best, None] + np.zeros(t.shape)
        for choice, later in afterwards.items():
            slopes[best == choice] += held.rates[choice] * later(t[best == choice])
        # For an unlimited category Vₛ₋ᵢ = Vₛ, so the two terms in λᵢ cancel exactly.
        decays = np.where(equations.unlimited[best], held.alpha, held.decays[best])
        forcing = (slopes * widths[:, None])[None]
        (values,) = panels.integrate(start, decays * widths, forcing, np.ones(widths.size))
        is_rough = panels.truncation(values) > TRUNCATION * np.abs(values).max(axis=-1)
        if not (rough := panels.to_split(mesh, is_rough)).size:
            return PanelFunction(mesh, values)
        mesh = panels.refined(mesh, rough, float(held.decays.max()))
