"""The policy and the least cost for one remaining stock, given those of the smaller ones.

The march keeps one category until another's regret falls below zero, cuts the mesh there and goes
on. It assumes nothing about the order or number of switches. Panels are split until their highest
terms are at rounding level. A lead smaller than its own error is no switch, but is noted as a
doubt. The least cost then follows from the policy: while category i is the best,

    Vₛ′ = λᵢVₛ₋ᵢ − (λᵢ + α)(Vₛ − Cᵢ),

from the lowest price, or from 0 with the rebate.
"""

import math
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

_TRUNCATION = 20 * EPS
_WINDOW = 120
"""Panels times terms that are solved at first, in search of the next switch."""
_DEEPEST_KINK = 12
"""Each convolution smooths a kink by one derivative. After so many, a panel can span it."""
_ROUNDING_PER_PANEL = 1 / 32
"""Each panel rounds the scale once, by this share of its precision."""

_Leg = tuple[int, Array]
"""A choice, and the edges of the panels on which it is the best."""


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


def exhausted(horizon: float) -> Solution:
    """With no spare left the system stops, at no further cost."""
    curve = Curve(np.array([0.0, horizon]), np.zeros((1, panels.NODES.size)))
    return Solution(curve, (), (), 0.0, (), 0.0, {}, frozenset())


def march(
    equations: Regrets, afterwards: dict[int, Solution], horizon: float, keep: bool
) -> tuple[Solution, list[Curve]]:
    """The solution and, to ``keep``, its regrets. ``afterwards`` is for one less of a category."""
    C, lam = equations.held.costs, equations.held.rates
    best, starts = equations.first()
    mesh = _first_mesh(equations, afterwards, horizon)
    roundings = 1 + max((later.roundings for later in afterwards.values()), default=0)
    legs: list[_Leg] = []
    kept, doubts, jumps, tried = [], [np.empty((0, 2))], [], {best}
    while True:
        terms, regrets, crossing, mesh = _until_crossing(equations, mesh, starts, best, roundings)
        end = crossing.time if crossing else horizon
        if end > mesh[0]:
            terms, regrets = terms.until(end), regrets.until(end)
            noise = _noise(regrets.values, roundings)
            differs = (C != C[best]) | (lam != lam[best])
            doubts.append(within_noise(regrets.edges, regrets.values[1, differs], noise[differs]))
            legs.append((best, regrets.edges))
            kept += [regrets] * keep
            roundings += _ROUNDING_PER_PANEL * (regrets.edges.size + 4)
            starts, at_end, tried = terms.values[..., -1, -1], regrets.values[..., -1, -1], {best}
            if crossing:
                reach = crossing.uncertainty + 4 * EPS * end
                doubts.append(np.clip([[end - reach, end + reach]], 0, horizon))
                jumps.append((end, noise[crossing.rival, -1] * np.exp(at_end[0, crossing.rival])))
            if not crossing or end >= horizon:
                break
            mesh = np.r_[end, mesh[mesh > end]]
        elif crossing and crossing.rival not in tried:
            at_end = regrets.values[..., 0, 0]
        else:
            raise ConvergenceError(f"the choices at t = {end:g} cannot be told apart")
        best = crossing.rival
        starts = equations.after_switch(starts, at_end, best)
        tried.add(best)
    curve, error = _least_cost(equations, afterwards, legs)
    # The new choice goes on from the cost of the old, which is its own to within the noise.
    for time, jump in jumps:
        error = max(error, float(equations.unit * jump / abs(curve(np.array(time)))))
    switches = [b for a, b in pairwise(legs) if a[0] != b[0]]
    thresholds = tuple(float(edges[0]) for _, edges in switches)
    kinks = _inherited_kinks(equations, afterwards, legs) | dict.fromkeys(thresholds, 0)
    solution = Solution(
        curve=curve,
        thresholds=thresholds,
        actions=tuple(equations.numbers[choice] for choice, _ in [legs[0], *switches]),
        value_error=error,
        doubts=merged(np.concatenate(doubts)),
        roundings=roundings,
        kinks=kinks,
        bends=frozenset(kinks).union(*(later.kinks for later in afterwards.values())),
    )
    return solution, kept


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
    held, prices = equations.held, equations.unit * equations.held.costs
    choices = np.array([choice for choice, _ in legs])
    ends = [edges[-1] for _, edges in legs]
    mesh = np.concatenate([[0.0], *(edges[1:] for _, edges in legs)])
    start = np.array([0.0 if equations.rebate else prices[choices[0]]])
    while True:
        best, widths, t = (
            choices[np.searchsorted(ends, mesh[1:])],
            np.diff(mesh),
            panels.times(mesh),
        )
        slopes = (held.decays * prices)[best, None] + np.zeros(t.shape)
        for choice in np.flatnonzero(~equations.unlimited).tolist():
            later = afterwards[equations.numbers[choice]].curve
            slopes[best == choice] += held.rates[choice] * later(t[best == choice])
        # Where the stock stays the same, λV cancels exactly against the decay.
        decays = np.where(equations.unlimited[best], held.alpha, held.decays[best])
        pushed = (slopes * widths[:, None])[None]
        (values,) = panels.integrate(start, decays * widths, pushed, np.ones(widths.size))
        is_rough = panels.truncation(values) > _TRUNCATION * np.abs(values).max(axis=-1)
        if not (rough := panels.to_split(mesh, is_rough)).size:
            inherited = max(
                [2 * _TRUNCATION, *(later.value_error for later in afterwards.values())]
            )
            return Curve(mesh, values), inherited + 2 * EPS * widths.size
        mesh = panels.refined(mesh, rough, float(held.decays.max()))


def _inherited_kinks(
    equations: Regrets, afterwards: dict[int, Solution], legs: list[_Leg]
) -> dict[float, int]:
    return {
        t: depth + 1
        for choice, edges in legs
        if (later := afterwards.get(equations.numbers[choice]))
        for t, depth in later.kinks.items()
        if edges[0] < t < edges[-1] and depth < _DEEPEST_KINK
    }
