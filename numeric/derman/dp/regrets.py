"""The extra cost of each choice over the best one, computed without subtracting the two costs.

With the stock s, fitting category i costs Qᵢ = Cᵢ + PᵢVₛ₋ᵢ, where Pᵢ is convolution with
λᵢ exp(−μᵢt) and μᵢ = λᵢ + α. Its regret is Rₛ,ᵢ = Qᵢ − Vₛ. Fitting i and then j leaves the same
stock at the same time as fitting j and then i, so all later costs cancel in the difference:

    Qᵢ − Qⱼ = Mⱼᵢ − Mᵢⱼ,    Mᵢⱼ = Cⱼ − PᵢCⱼ + PᵢRₛ₋ᵢ,ⱼ.

Each term obeys Mᵢⱼ′ = αCⱼ + λᵢRₛ₋ᵢ,ⱼ − μᵢMᵢⱼ with Mᵢⱼ(0) = Cⱼ. The terms decay as fast as their
difference, which therefore stays accurate far below the rounding error of the costs. To keep the
difference of nearly equal prices too, min(Cᵢ, Cⱼ) exp(−max(μᵢ, μⱼ)t) is subtracted from both terms.
The rebate lowers Cⱼ by Cⱼ exp(−μⱼt), which makes Mᵢⱼ(0) = 0 and adds λⱼCⱼ exp(−μⱼt) to Mᵢⱼ′.

A pair of unlimited categories needs no such terms. While b is the best category,
Rᵢ′ = μᵢCᵢ − μᵦCᵦ − μᵢRᵢ, and this regret is stored in the place of Mᵢᵢ.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...calculus.estimates import Index, Mask
from ...inputs.reading import Array
from ..model import Categories, Stock, without_one
from . import log_scaled, panels
from .panels import PanelFunction


@dataclass(frozen=True, eq=False)
class Regrets:
    """The equations for one stock. Choices are numbered among the categories that it holds."""

    numbers: list[int]
    held: Categories
    """Their costs are in units of ``unit``, since a logarithm near 0 has the least error."""
    unit: float
    rebate: bool
    unlimited: Mask
    i: Index
    j: Index
    """The two choices of each term M, in the order of i and then j."""
    inherited: dict[int, tuple[PanelFunction, Mask]]
    """For each finite i: the regrets with one spare of i fewer, and a mask of those with j ≠ i."""

    @classmethod
    def of(
        cls, every: Categories, stock: Stock, rebate: bool, smaller: dict[Stock, PanelFunction]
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
            return int(np.argmin(self.held.cost_rates)), log_scaled.zeros(self.i.size)
        C = self.held.costs
        best = int(np.lexsort((self.held.rates, C))[0])
        return best, log_scaled.of(
            C[self.j] - np.where(self.i == self.j, C[best], self._lower_price)
        )

    def after_switch(self, terms: Array, regrets: Array, best: int) -> Array:
        """The initial terms of the interval on which ``best`` takes over."""
        terms, taken = terms.copy(), log_scaled.times(regrets[:, [best]], -1)
        own = log_scaled.add(regrets, taken)
        # An error that two regrets share cancels, so errors do not add up over the switches.
        own[2] = np.maximum(*(part[2] * np.exp(part[0] - own[0]) for part in (regrets, taken)))
        terms[:, self.i == self.j] = own[:, self.unlimited]
        return terms

    def advance(self, edges: Array, starts: Array, best: int) -> tuple[Array, Array]:
        """The terms and the regrets on these panels, if ``best`` stays the best."""
        i, j, unlimited, t = self.i, self.j, self.unlimited, panels.times(edges)
        lam, mu = self.held.rates[i], self.held.decays[i]
        terms, later = log_scaled.zeros(i.size, *t.shape), log_scaled.zeros(i.size, *t.shape)

        def solve(rows: Mask, decays: Array, regrets: Array) -> None:
            if rows.any():
                pull = log_scaled.times(regrets, (lam / mu)[rows, None, None])
                forcing = log_scaled.add(pull, *self._sources(rows, t, best))
                terms[:, rows] = log_scaled.integrate(
                    edges, starts[:, rows], decays[rows], mu[rows], forcing
                )

        for choice, (curve, others) in self.inherited.items():
            later[:, i == choice] = PanelFunction(curve.edges, curve.values[:, others])(t)
        pair = i != j
        direct = ~pair & (i != best) & unlimited[best]
        to_best, from_best = pair & (j == best), pair & (i == best)
        known = ~unlimited[i] | to_best | direct
        solve(known, mu, later[:, known])
        minus = log_scaled.times(terms[:, to_best], -1)
        if unlimited[best]:
            # Here the forcing contains λᵢMᵢⱼ, which cancels exactly and leaves the decay rate α.
            solve(from_best, np.full(i.size, self.held.alpha), minus)
        regrets = log_scaled.zeros(len(self.held), *t.shape)
        regrets[:, j[from_best]] = log_scaled.add(terms[:, from_best], minus)
        regrets[:, j[direct]] = terms[:, direct]
        rest = pair & ~known & ~from_best
        solve(rest, mu, regrets[:, j[rest]])
        return terms, log_scaled.straightened(regrets)

    def _sources(self, rows: Mask, t: Array, best: int) -> tuple[Array, Array]:
        """The constant and the decaying part of each term's derivative, divided by μᵢ."""
        i, j = self.i[rows], self.j[rows]
        C, mu, rho = self.held.costs, self.held.decays, self.held.cost_rates
        level = np.where(i == j, rho[i] - rho[best], self.held.alpha * C[j])
        size = np.where(i == j, abs(rho[i]) + abs(rho[best]), abs(level))
        if self.rebate:
            fading, start = mu[j], self.held.rates[j] * C[j]
        else:
            fading, start = np.maximum(mu[i], mu[j]), self._lower_price[rows]
            start = start * np.maximum(self.held.rates[j] - self.held.rates[i], 0)
        faded = log_scaled.of(start * (i != j) / mu[i])[..., None, None] + np.zeros(t.shape)
        faded[0] -= fading[:, None, None] * t
        return log_scaled.of(level / mu[i], size / mu[i])[..., None, None], faded

    @property
    def _lower_price(self) -> Array:
        return np.minimum(self.held.costs[self.i], self.held.costs[self.j])
