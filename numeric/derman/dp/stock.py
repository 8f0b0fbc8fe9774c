"""The optimality equation for one remaining stock, given the least costs of the smaller ones.

With the stock s and a time t left, the least cost is Vₛ(t) = minᵢ Qᵢ(t) over the categories in
stock, where

    Qᵢ(t) = Cᵢ + ∫₀ᵗ Vₛ₋ᵢ(t − x) exp(−αx) λᵢ exp(−λᵢx) dx

and s − i is s with one spare of category i less. The integral is carried forward as the equation
Qᵢ′ = λᵢVₛ₋ᵢ − (λᵢ + α)(Qᵢ − Cᵢ), from Qᵢ(0) = Cᵢ. The rebate takes Cᵢ exp(−(λᵢ + α)t) off Qᵢ, which
leaves that equation as it is and makes Qᵢ(0) = 0.

The march keeps one category until another Q falls below it, cuts the mesh there and goes on. It
assumes nothing about the order or number of switches. Panels are split until their highest terms
are at rounding level. A lead smaller than the error in the costs counts as a tie, and is no switch.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...inputs.errors import ConvergenceError
from ...inputs.reading import Array
from ..model import Categories
from . import panels
from .crossings import first_crossing
from .panels import Curve

_EPS = float(np.finfo(float).eps)
_TRUNCATION = 20 * _EPS
_MOST_PANELS = 20_000
_WINDOW = 120
"""Panels times categories that are solved at first, in search of the next switch."""
_DEEPEST_KINK = 12
"""Each convolution smooths a kink by one derivative. After so many, a panel can span it."""


@dataclass(frozen=True, eq=False)
class Solution:
    """The least cost and the policy for one stock."""

    curve: Curve
    thresholds: tuple[float, ...]
    actions: tuple[int, ...]
    value_error: float
    """Relative."""
    threshold_errors: tuple[float, ...]
    tied_above: float
    kinks: dict[float, int]
    """Where the curve is not smooth, and how many convolutions ago each kink arose."""


@dataclass(frozen=True, eq=False)
class Choices:
    """The categories in stock, and what follows a failure of each.

    That is the solution for the smaller stock, or None if the stock is the same afterwards.
    """

    categories: Categories
    numbers: list[int]
    afterwards: list[Solution | None]

    def costs(self, edges: Array, starts: Array, best: int, base: float) -> Array:
        """Every Q − ``base`` on these panels, if choice ``best`` stays the least."""
        C, lam, mu = self.columns()
        nodes = panels.times(edges)
        forcing = np.empty((C.size, *nodes.shape))
        forcing[:] = (mu * (C - base))[:, None, None]
        for i, later in enumerate(self.afterwards):
            forcing[i] += lam[i] * (base if later is None else later.curve(nodes))
        unlimited = np.array([later is None for later in self.afterwards])
        if unlimited[best]:
            # V is this Q itself, and λV cancels exactly against the decay.
            mu[best], unlimited[best] = self.categories.alpha, False
        if unlimited.any():
            value = panels.integrate(edges, starts[[best]], mu[[best]], forcing[[best]])
            forcing[unlimited] += lam[unlimited, None, None] * value
        return panels.integrate(edges, starts, mu, forcing)

    def columns(self) -> tuple[Array, Array, Array]:
        """C, λ and λ + α of the categories in stock."""
        every, held = self.categories, self.numbers
        return every.costs[held], every.rates[held], every.decays[held]


def exhausted(horizon: float) -> Solution:
    """With no spare left the system stops, at no further cost."""
    curve = Curve(np.array([0.0, horizon]), np.zeros((1, panels.NODES.size)))
    return Solution(curve, (), (), 0.0, (), math.inf, {})


def march(choices: Choices, horizon: float, rebate: bool) -> Solution:
    prices = choices.columns()[0]
    # Costs are measured from the lowest price, so that nearly equal prices keep their difference.
    base = 0.0 if rebate else float(prices.min())
    starts = np.zeros_like(prices) if rebate else prices - base
    best, mesh = int(np.argmin(starts)), _first_mesh(choices, starts, horizon)
    fastest = float(choices.categories.decays.max())
    inherited = (later.value_error for later in choices.afterwards if later)
    error = max([2 * _TRUNCATION, *inherited])
    window = first_window = max(_WINDOW // prices.size, 1)
    stretches: list[_Stretch] = []
    tried = {best}
    uncertainty = 0.0
    while True:
        edges = mesh[: window + 1]
        costs = choices.costs(edges, starts, best, base)
        size = np.maximum(np.abs(costs).max(axis=-1), np.abs(costs[best]).max(axis=-1))
        rough = (panels.truncation(costs) > _TRUNCATION * size).any(axis=0)
        rough &= np.diff(edges) > 64 * _EPS * edges[1:]
        smooth = int(np.argmax(rough)) if rough.any() else rough.size
        errors = error + 2 * _EPS * np.arange(1, rough.size + 1)
        gaps, noise = costs - costs[best], errors * size
        crossing = first_crossing(edges, gaps[:, :smooth], noise[:, :smooth])
        if crossing is None:
            if rough.any():
                mesh = _refined(mesh, np.flatnonzero(rough).tolist(), fastest)
            elif edges[-1] < horizon:
                window *= 2
            else:
                stretches.append(_Stretch(best, edges, base + costs[best], uncertainty))
                tied = _tied_above(choices, best, edges, gaps, noise)
                return _joined(choices, stretches, float(errors[-1]), tied)
            continue
        if crossing.time > edges[0]:
            done = np.r_[edges[edges < crossing.time], crossing.time]
            costs = choices.costs(done, starts, best, base)
            stretches.append(_Stretch(best, done, base + costs[best], uncertainty))
            starts, error = costs[:, -1, -1], float(errors[crossing.panel])
            uncertainty, tried = crossing.uncertainty + error * crossing.time, {best}
            if crossing.time >= horizon:
                return _joined(choices, stretches, error, math.inf)
            mesh, window = np.r_[crossing.time, mesh[mesh > crossing.time]], first_window
        elif crossing.rival in tried:
            raise ConvergenceError(f"the choices at t = {edges[0]:g} cannot be told apart")
        best = crossing.rival
        tried.add(best)


@dataclass(frozen=True, eq=False)
class _Stretch:
    """An interval with one best choice, and how uncertain its start is."""

    choice: int
    edges: Array
    values: Array
    uncertainty: float


def _first_mesh(choices: Choices, starts: Array, horizon: float) -> Array:
    """Doubling panels from the shortest time that matters, cut at the smaller stocks' kinks."""
    lifetime = 1 / float(choices.categories.decays.max())
    catching_up = starts[starts > 0] / np.abs(choices.categories.cost_rates).max()
    shortest = max(min([lifetime, *(16 * catching_up)]), _EPS * lifetime)
    doublings = np.arange(math.floor(math.log2(shortest / lifetime)), math.log2(horizon / lifetime))
    kinks = (t for later in choices.afterwards if later for t in later.kinks)
    mesh = np.unique([0.0, *(lifetime * 2.0**doublings), *kinks, horizon])
    return mesh[mesh <= horizon]


def _refined(mesh: Array, rough: list[int], fastest: float) -> Array:
    """Halve each rough panel, and the first again and again toward its start, where Q bends."""
    low, width = mesh[rough], np.diff(mesh)[rough]
    halvings = min(max(math.ceil(math.log2(fastest * width[0])) - 1, 1), 50)
    graded = low[0] + width[0] * 0.5 ** np.arange(1, halvings + 1)
    if mesh.size > _MOST_PANELS:
        raise ConvergenceError(f"the costs are not resolved by {_MOST_PANELS:,} panels")
    return np.unique(np.r_[mesh, low + width / 2, graded])


def _tied_above(choices: Choices, best: int, edges: Array, gaps: Array, noise: Array) -> float:
    """From where a different category stays within the noise of the best."""
    C, lam, _ = choices.columns()
    different = (C != C[best]) | (lam != lam[best])
    clear = (gaps[..., -1] > noise)[different]
    tied = clear[~clear[:, -1]]
    if not tied.size:
        return math.inf
    last_clear = np.where(tied, np.arange(1, edges.size), 0).max(axis=1)
    return float(edges[last_clear.min()])


def _joined(choices: Choices, stretches: list[_Stretch], error: float, tied: float) -> Solution:
    edges = np.concatenate([[0.0], *(stretch.edges[1:] for stretch in stretches)])
    switches = [b for a, b in pairwise(stretches) if a.choice != b.choice]
    kinks = {}
    for stretch in stretches:
        later = choices.afterwards[stretch.choice]
        for t, depth in later.kinks.items() if later else ():
            if stretch.edges[0] < t < stretch.edges[-1] and depth < _DEEPEST_KINK:
                kinks[t] = depth + 1
    thresholds = tuple(float(stretch.edges[0]) for stretch in switches)
    return Solution(
        curve=Curve(edges, np.concatenate([stretch.values for stretch in stretches])),
        thresholds=thresholds,
        actions=tuple(choices.numbers[stretch.choice] for stretch in [stretches[0], *switches]),
        value_error=error,
        threshold_errors=tuple(stretch.uncertainty for stretch in switches),
        tied_above=tied,
        kinks=kinks | dict.fromkeys(thresholds, 0),
    )
