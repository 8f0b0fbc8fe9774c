"""The policy and the least cost for one remaining stock, given those of the smaller ones.

Time left increases from 0. One category stays the best until the regret of another falls below
zero. The mesh is cut there, and the other takes over. Nothing is assumed about the order or the
number of these switches. Panels are split until their highest Chebyshev terms are at rounding
level. A regret that is smaller than its own error causes no switch, and its interval is recorded
as unresolved. The least cost is then computed from the policy.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...inputs.errors import ConvergenceError
from ...inputs.reading import Array
from ...showing.ties import Stretch, merged
from . import log_scaled, panels
from .crossings import Crossing, first_crossing, within_noise
from .panels import EPS, PanelFunction, joined
from .regrets import Regrets
from .values import TRUNCATION, cost_of

_WINDOW = 120
"""The search for the next switch starts with this many panels × terms, and doubles them."""
_DEEPEST_KINK = 12
"""Each convolution makes a kink smoother by one derivative. After this many, it is ignored."""
_ROUNDING_PER_PANEL = 1 / 32
"""The rounding error that each panel adds to the regrets, as a share of its precision."""


@dataclass(frozen=True, eq=False)
class Solution:
    """The least cost and the policy for one stock."""

    curve: PanelFunction
    thresholds: tuple[float, ...]
    actions: tuple[int, ...]
    value_error: float
    """Relative."""
    unresolved: tuple[Stretch, ...]
    """The intervals on which another choice may be the best. Each threshold lies in one."""
    roundings: float
    """The error of the regrets, as a multiple of their panels' precision."""
    kinks: dict[float, int]
    """Each time at which the cost is not smooth, with the convolutions that have smoothed it."""
    breakpoints: frozenset[float]
    """Where the regrets are not smooth."""


@dataclass(frozen=True, eq=False)
class _Interval:
    """An interval with one best choice."""

    choice: int
    edges: Array
    unresolved: Array
    roundings: float
    regrets: PanelFunction | None
    end_noise: Array
    """For each choice that ties with this one at the end, the error of its regret; else 0."""


def exhausted(horizon: float) -> Solution:
    """With no spare left the system stops, at no further cost."""
    curve = PanelFunction(np.array([0.0, horizon]), np.zeros((1, panels.NODES.size)))
    return Solution(curve, (), (), 0.0, (), 0.0, {}, frozenset())


def march(
    equations: Regrets, afterwards: dict[int, Solution], horizon: float, keep: bool
) -> tuple[Solution, list[PanelFunction]]:
    """The solution, and its regrets if ``keep``. ``afterwards[i]`` has one spare of i fewer."""
    intervals = list(_intervals(equations, afterwards, horizon, keep))
    switches = [b for a, b in pairwise(intervals) if a.choice != b.choice]
    thresholds = tuple(float(interval.edges[0]) for interval in switches)
    kinks = {
        t: depth + 1
        for interval in intervals
        if (later := afterwards.get(interval.choice))
        for t, depth in later.kinks.items()
        if interval.edges[0] < t < interval.edges[-1] and depth < _DEEPEST_KINK
    } | dict.fromkeys(thresholds, 0)
    curve, value_error = _least_cost(equations, afterwards, intervals)
    solution = Solution(
        curve=curve,
        thresholds=thresholds,
        actions=tuple(equations.numbers[interval.choice] for interval in [intervals[0], *switches]),
        value_error=value_error,
        unresolved=merged(np.concatenate([interval.unresolved for interval in intervals])),
        roundings=intervals[-1].roundings,
        kinks=kinks,
        breakpoints=frozenset(kinks).union(*(later.kinks for later in afterwards.values())),
    )
    return solution, [interval.regrets for interval in intervals if interval.regrets]


def _intervals(
    equations: Regrets, afterwards: dict[int, Solution], horizon: float, keep: bool
) -> Iterator[_Interval]:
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
            unresolved = within_noise(regrets.edges, regrets.values[1, differs], noise[differs])
            if crossing:
                reach = crossing.uncertainty + 4 * EPS * end
                unresolved = np.r_[unresolved, np.clip([[end - reach, end + reach]], 0, horizon)]
            ties = differs & (at_end[1] <= noise[:, -1])
            end_noise = ties * noise[:, -1] * np.exp(at_end[0])
            roundings += _ROUNDING_PER_PANEL * (regrets.edges.size + 4)
            yield _Interval(
                best, regrets.edges, unresolved, roundings, regrets if keep else None, end_noise
            )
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
) -> tuple[PanelFunction, PanelFunction, Crossing | None, Array]:
    """The terms and the regrets past the next crossing or up to the horizon, and the finer mesh."""
    fastest = float(equations.held.decays.max())
    window, done = max(_WINDOW // max(equations.i.size, 1), 1), 0
    all_terms, all_regrets = [], []
    while True:
        edges = mesh[done : done + window + 1]
        terms, regrets = equations.advance(edges, starts, best)
        rough = panels.to_split(edges, log_scaled.is_rough(terms) | log_scaled.is_rough(regrets))
        if rough.size:
            mesh = panels.refined(mesh, done + rough, fastest)
        else:
            window *= 2
        if smooth := int(rough.min(initial=edges.size - 1)):
            all_terms.append(PanelFunction(edges[: smooth + 1], terms[..., :smooth, :]))
            all_regrets.append(PanelFunction(edges[: smooth + 1], regrets[..., :smooth, :]))
            done, starts, so_far = done + smooth, terms[..., smooth - 1, -1], joined(all_regrets)
            noise = _noise(so_far.values, roundings)
            crossing = first_crossing(so_far.edges, so_far.values[1], noise)
            if crossing or done == mesh.size - 1:
                return joined(all_terms), so_far, crossing, mesh


def _noise(regrets: Array, roundings: float) -> Array:
    panel = np.arange(regrets.shape[-2])
    return log_scaled.precision(regrets) * (roundings + _ROUNDING_PER_PANEL * panel)


def _first_mesh(equations: Regrets, afterwards: dict[int, Solution], horizon: float) -> Array:
    """Panels that double in length, cut at the breakpoints of the smaller stocks."""
    held = equations.held
    lifetime = 1 / float(held.decays.max())
    surcharges = (held.costs - held.costs.min()) * (not equations.rebate)
    catching_up = surcharges[surcharges > 0] / np.abs(held.cost_rates).max()
    shortest = max(min([lifetime, *(16 * catching_up)]), EPS * lifetime)
    doublings = np.arange(math.floor(math.log2(shortest / lifetime)), math.log2(horizon / lifetime))
    breakpoints = (t for later in afterwards.values() for t in later.breakpoints)
    mesh = np.unique([0.0, *(lifetime * 2.0**doublings), *breakpoints, horizon])
    return mesh[mesh <= horizon]


def _least_cost(
    equations: Regrets, afterwards: dict[int, Solution], intervals: list[_Interval]
) -> tuple[PanelFunction, float]:
    """The cost of making each interval's choice, and its relative error."""
    edges = np.concatenate([[0.0], *(interval.edges[1:] for interval in intervals)])
    choices = np.concatenate(
        [np.full(interval.edges.size - 1, interval.choice) for interval in intervals]
    )
    curve = cost_of(equations, {k: later.curve for k, later in afterwards.items()}, edges, choices)
    inherited = max([2 * TRUNCATION, *(later.value_error for later in afterwards.values())])
    # A misplaced switch costs at most the error of the regret, once. A tie that lasts to the
    # horizon can cost that error for every spare.
    sizes = np.abs(curve(np.array([interval.edges[-1] for interval in intervals]))) / equations.unit
    at_switches = np.max([interval.end_noise.max() for interval in intervals] / sizes)
    lasting = np.max(intervals[-1].end_noise / np.abs(equations.held.costs))
    return curve, float(max(inherited + 2 * EPS * (curve.edges.size - 1), at_switches, lasting))
