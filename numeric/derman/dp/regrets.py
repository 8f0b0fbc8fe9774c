"""What each choice costs more than the best, without subtracting the two costs.

With the stock s, fitting category i costs Qᵢ = Cᵢ + PᵢVₛ₋ᵢ, where Pᵢ is convolution with
λᵢ exp(−μᵢt) and μᵢ = λᵢ + α. Its regret is Rₛ,ᵢ = Qᵢ − Vₛ. Fitting i and then j leaves the same
stock at the same time as fitting j and then i, so all that follows drops out of the difference:

    Qᵢ − Qⱼ = Mⱼᵢ − Mᵢⱼ,    Mᵢⱼ = Cⱼ − PᵢCⱼ + PᵢRₛ₋ᵢ,ⱼ,

and Mᵢⱼ′ = αCⱼ + λᵢRₛ₋ᵢ,ⱼ − μᵢMᵢⱼ, from Mᵢⱼ(0) = Cⱼ. These terms fade as the difference does, so it
keeps its digits when it is far below the rounding error of the costs. Both also give up
min(Cᵢ, Cⱼ) exp(−max(μᵢ, μⱼ)t), so that nearly equal prices keep their difference. The rebate takes
Cⱼ exp(−μⱼt) off Cⱼ, which makes Mᵢⱼ(0) = 0 and adds λⱼCⱼ exp(−μⱼt) to its slope.

Two categories that never run out need no such terms. While b is the best,
Rᵢ′ = μᵢCᵢ − μᵦCᵦ − μᵢRᵢ, and that regret takes the place of Mᵢᵢ.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...inputs.reading import Array
from ..model import Categories, Stock, without_one
from . import panels, wide
from .panels import Curve


@dataclass(frozen=True, eq=False)
class Regrets:
    """The equations for one stock. Choices are numbered among the categories that it holds."""

    numbers: list[int]
    held: Categories
    """Their costs are in units of ``unit``, since a logarithm near 0 has the least error."""
    unit: float
    rebate: bool
    unlimited: Any
    i: Any
    j: Any
    """The two choices of each term M, in the order of i and then j."""
    inherited: dict[int, tuple[Curve, Any]]
    """For each i that can run out, the regrets with one spare less, and which are the others'."""

    @classmethod
    def of(
        cls, every: Categories, stock: Stock, rebate: bool, smaller: dict[Stock, Curve]
    ) -> "Regrets":
        numbers = [k for k, count in enumerate(stock) if count]
        unit = 2.0 ** round(float(np.log2(np.abs(every.costs)).mean()))
        held = Categories(every.costs[numbers] / unit, every.rates[numbers], every.alpha)
        unlimited = np.array([stock[k] == math.inf for k in numbers])
        i, j = np.nonzero((unlimited[:, None] & unlimited) == np.eye(len(numbers), dtype=bool))
        inherited = {}
        for choice in set(i[~unlimited[i]].tolist()):
            rest = without_one(stock, numbers[choice])
            inherited[choice] = smaller[rest], np.flatnonzero(rest) != numbers[choice]
        return cls(numbers, held, unit, rebate, unlimited, i, j, inherited)

    def first(self) -> tuple[int, Array]:
        """The best choice when no time is left, and the terms then."""
        if self.rebate:
            return int(np.argmin(self.held.cost_rates)), wide.zeros(self.i.size)
        C = self.held.costs
        best = int(np.lexsort((self.held.rates, C))[0])
        return best, wide.of(C[self.j] - np.where(self.i == self.j, C[best], self._lower_price))

    def after_switch(self, terms: Array, regrets: Array, best: int) -> Array:
        """The terms to go on from, given those and the regrets as ``best`` takes over."""
        terms, taken = terms.copy(), wide.times(regrets[:, [best]], -1)
        own = wide.add(regrets, taken)
        # What two regrets inherit alike cancels, so their errors do not add up over the switches.
        own[2] = np.maximum(*(part[2] * np.exp(part[0] - own[0]) for part in (regrets, taken)))
        terms[:, self.i == self.j] = own[:, self.unlimited]
        return terms

    def advance(self, edges: Array, starts: Array, best: int) -> tuple[Array, Array]:
        """The terms and the regrets on these panels, if ``best`` stays the best."""
        i, j, unlimited, t = self.i, self.j, self.unlimited, panels.times(edges)
        lam, mu = self.held.rates[i], self.held.decays[i]
        terms, later = wide.zeros(i.size, *t.shape), wide.zeros(i.size, *t.shape)

        def solve(rows: Any, decays: Array, regrets: Array) -> None:
            if rows.any():
                pull = wide.times(regrets, (lam / mu)[rows, None, None])
                forcing = wide.add(pull, *self._sources(rows, t, best))
                terms[:, rows] = wide.integrate(
                    edges, starts[:, rows], decays[rows], mu[rows], forcing
                )

        for choice, (curve, others) in self.inherited.items():
            later[:, i == choice] = Curve(curve.edges, curve.values[:, others])(t)
        pair = i != j
        direct = ~pair & (i != best) & unlimited[best]
        to_best, from_best = pair & (j == best), pair & (i == best)
        known = ~unlimited[i] | to_best | direct
        solve(known, mu, later[:, known])
        minus = wide.times(terms[:, to_best], -1)
        if unlimited[best]:
            # The regret holds this very term, which cancels exactly against its decay.
            solve(from_best, np.full(i.size, self.held.alpha), minus)
        regrets = wide.zeros(len(self.held), *t.shape)
        regrets[:, j[from_best]] = wide.add(terms[:, from_best], minus)
        regrets[:, j[direct]] = terms[:, direct]
        rest = pair & ~known & ~from_best
        solve(rest, mu, regrets[:, j[rest]])
        return terms, wide.straightened(regrets)

    def _sources(self, rows: Any, t: Array, best: int) -> tuple[Array, Array]:
        """The constant and the fading part of each term's slope, over μᵢ."""
        i, j = self.i[rows], self.j[rows]
        C, mu, rho = self.held.costs, self.held.decays, self.held.cost_rates
        level = np.where(i == j, rho[i] - rho[best], self.held.alpha * C[j])
        size = np.where(i == j, abs(rho[i]) + abs(rho[best]), abs(level))
        if self.rebate:
            fading, start = mu[j], self.held.rates[j] * C[j]
        else:
            fading, start = np.maximum(mu[i], mu[j]), self._lower_price[rows]
            start = start * np.maximum(self.held.rates[j] - self.held.rates[i], 0)
        faded = wide.of(start * (i != j) / mu[i])[..., None, None] + np.zeros(t.shape)
        faded[0] -= fading[:, None, None] * t
        return wide.of(level / mu[i], size / mu[i])[..., None, None], faded

    @property
    def _lower_price(self) -> Array:
        return np.minimum(self.held.costs[self.i], self.held.costs[self.j])
