"""The policy and the least cost for one remaining stock, given those of the smaller ones.

The march keeps one category until another's regret falls below zero, cuts the mesh there and goes
on. It assumes nothing about the order or number of switches. Panels are split until their highest
terms are at rounding level. A lead smaller than its own error is no switch, but is noted as a
doubt. The least cost then follows from the policy.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...inputs.errors import ConvergenceError
from ...inputs.reading import Array
from ...showing.ties import Stretch, merged
from . import panels, wide
from .crossings import Crossing, first_crossing, within_noise
from .panels import EPS, Curve, joined
from .regrets import Regrets
from .values import TRUNCATION, cost_of

_WINDOW = 120
"""Panels times terms that are solved at first, in search of the next switch."""
_DEEPEST_KINK = 12
"""Each convolution smooths a kink by one derivative. After so many, a panel can span it."""
_ROUNDING_PER_PANEL = 1 / 32
"""Each panel rounds the scale once, by this share of its precision."""


@dataclass(frozen=True, eq=False)
class Solution:
    """The least cost and the policy for one stock."""

    curve: Curve
    thresholds: tuple[float, ...]
    actions: tuple[int, ...]
    value_error: float
    """Relative."""
    doubts: tuple[Stretch, ...]
    """The stretches on which another choice may be the best. Each threshold lies in one."""
    roundings: float
    """The error of the regrets, as a multiple of their panels' precision."""
    kinks: dict[float, int]
    """Where the curve is not smooth, and how many convolutions ago each kink arose."""
    bends: frozenset[float]
    """Where the regrets are not smooth."""


@dataclass(frozen=True, eq=False)
class _Leg:
    """An interval with one best choice."""

    choice: int
    edges: Array
    doubts: Array
    roundings: float
    regrets: Curve | None
    end_noise: Array
    """For each choice that ties with this one at the end, the error of its regret; else 0."""


def exhausted(horizon: float) -> Solution:
    """With no spare left the system stops, at no further cost."""
    curve = Curve(np.array([0.0, horizon]), np.zeros((1, panels.NODES.size)))
    return Solution(curve, (), (), 0.0, (), 0.0, {}, frozenset())


def march(
    equations: Regrets, afterwards: dict[int, Solution], horizon: float, keep: bool
) -> tuple[Solution, list[Curve]]:
    """The solution and, to ``keep``, its regrets. ``afterwards`` is for one less of a choice."""
    legs = list(_legs(equations, afterwards, horizon, keep))
    switches = [b for a, b in pairwise(legs) if a.choice != b.choice]
    thresholds = tuple(float(leg.edges[0]) for leg in switches)
    kinks = {
        t: depth + 1
        for leg in legs
        if (later := afterwards.get(leg.choice))
        for t, depth in later.kinks.items()
        if leg.edges[0] < t < leg.edges[-1] and depth < _DEEPEST_KINK
    } | dict.fromkeys(thresholds, 0)
    curve, value_error = _least_cost(equations, afterwards, legs)
    solution = Solution(
        curve=curve,
        thresholds=thresholds,
        actions=tuple(equations.numbers[leg.choice] for leg in [legs[0], *switches]),
        value_error=value_error,
        doubts=merged(np.concatenate([leg.doubts for leg in legs])),
        roundings=legs[-1].roundings,
        kinks=kinks,
        bends=frozenset(kinks).union(*(later.kinks for later in afterwards.values())),
    )
    return solution, [leg.regrets for leg in legs if leg.regrets]


def _legs(
    equations: Regrets, afterwards: dict[int, Solution], horizon: float, keep: bool
) -> Iterator[_Leg]:
    C, lam = equations.held.costs, equations.held.rates
    best, starts = equations.first()
    mesh, tried = _first_mesh(equations, afterwards, horizon), {best}
    roundings = 1 + max((later.roundings for later in afterwards.values()), default=0)
    while True:
        terms, regrets, crossing, mesh = _until_crossing(equations, mesh, starts, best, roundings)
        end, at_end = crossing.time if crossing else horizon, regrets.values[..., 0, 0]
        if end > mesh[0]:
            starts, regrets = terms.until(end).values[..., -1, -1], regrets.until(end)
            at_end, noise = regrets.values[..., -1, -1], _noise(regrets.values, roundings)
            differs = (C != C[best]) | (lam != lam[best])
            doubts = within_noise(regrets.edges, regrets.values[1, differs], noise[differs])
            if crossing:
                reach = crossing.uncertainty + 4 * EPS * end
                doubts = np.r_[doubts, np.clip([[end - reach, end + reach]], 0, horizon)]
            ties = differs & (at_end[1] <= noise[:, -1])
            end_noise = ties * noise[:, -1] * np.exp(at_end[0])
            roundings += _ROUNDING_PER_PANEL * (regrets.edges.size + 4)
            yield _Leg(best, regrets.edges, doubts, roundings, regrets if keep else None, end_noise)
            mesh, tried = np.r_[end, mesh[mesh > end]], {best}
        if not crossing or end >= horizon:
            return
        if crossing.rival in tried:
            raise ConvergenceError(f"the choices at t = {end:g} cannot be told apart")
        best = crossing.rival
        starts = equations.after_switch(starts, at_end, best)
        tried.add(best)


def _until_crossing(
    equations: Regrets, mesh: Array, starts: Array, best: int, roundings: float
) -> tuple[Curve, Curve, Crossing | None, Array]:
    """The terms and the regrets past the next crossing or up to the horizon, and the finer mesh."""
    fastest = float(equations.held.decays.max())
    window, done = max(_WINDOW // max(equations.i.size, 1), 1), 0
    all_terms, all_regrets = [], []
    while True:
        edges = mesh[done : done + window + 1]
        terms, regrets = equations.advance(edges, starts, best)
        rough = panels.to_split(edges, wide.is_rough(terms) | wide.is_rough(regrets))
        if rough.size:
            mesh = panels.refined(mesh, done + rough, fastest)
        else:
            window *= 2
        if smooth := int(rough.min(initial=edges.size - 1)):
            all_terms.append(Curve(edges[: smooth + 1], terms[..., :smooth, :]))
            all_regrets.append(Curve(edges[: smooth + 1], regrets[..., :smooth, :]))
            done, starts, so_far = done + smooth, terms[..., smooth - 1, -1], joined(all_regrets)
            noise = _noise(so_far.values, roundings)
            crossing = first_crossing(so_far.edges, so_far.values[1], noise)
            if crossing or done == mesh.size - 1:
                return joined(all_terms), so_far, crossing, mesh


def _noise(regrets: Array, roundings: float) -> Array:
    panel = np.arange(regrets.shape[-2])
    return wide.precision(regrets) * (roundings + _ROUNDING_PER_PANEL * panel)


def _first_mesh(equations: Regrets, afterwards: dict[int, Solution], horizon: float) -> Array:
    """Doubling panels from the shortest time that matters, cut at the smaller stocks' kinks."""
    held = equations.held
    lifetime = 1 / float(held.decays.max())
    leads = (held.costs - held.costs.min()) * (not equations.rebate)
    catching_up = leads[leads > 0] / np.abs(held.cost_rates).max()
    shortest = max(min([lifetime, *(16 * catching_up)]), EPS * lifetime)
    doublings = np.arange(math.floor(math.log2(shortest / lifetime)), math.log2(horizon / lifetime))
    bends = (t for later in afterwards.values() for t in later.bends)
    mesh = np.unique([0.0, *(lifetime * 2.0**doublings), *bends, horizon])
    return mesh[mesh <= horizon]


def _least_cost(
    equations: Regrets, afterwards: dict[int, Solution], legs: list[_Leg]
) -> tuple[Curve, float]:
    """The cost of making each leg's choice, and its relative error."""
    edges = np.concatenate([[0.0], *(leg.edges[1:] for leg in legs)])
    choices = np.concatenate([np.full(leg.edges.size - 1, leg.choice) for leg in legs])
    curve = cost_of(equations, {k: later.curve for k, later in afterwards.items()}, edges, choices)
    inherited = max([2 * TRUNCATION, *(later.value_error for later in afterwards.values())])
    # At a switch the cost may jump by the noise. A lasting tie may lose that on every spare.
    sizes = np.abs(curve(np.array([leg.edges[-1] for leg in legs]))) / equations.unit
    at_switches = np.max([leg.end_noise.max() for leg in legs] / sizes)
    lasting = np.max(legs[-1].end_noise / np.abs(equations.held.costs))
    return curve, float(max(inherited + 2 * EPS * (curve.edges.size - 1), at_switches, lasting))
