"""The three policies for a lifetime whose parameters are uncertain."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..calculus.estimates import Index, Mask
from ..cycles.solution import Solution
from ..cycles.solver import mean_optimum
from ..inputs.reading import Array, numbers
from ..inputs.types import Numbers
from ..lifetimes.assets import Assets, labelled
from ..lifetimes.uncertain import Uncertain, with_draws
from ..showing.decisions import Draws
from .fleet import Fleet
from .policy import Costs, Policy
from .stated import Statement, accurate

_Means = list[tuple[Mask, Solution]]
"""The assets with and those without discounting, each with their optima."""


def uncertain_policy(
    solver: Callable[..., Policy], statement: Statement, life: Uncertain, **costs: ArrayLike
) -> Policy:
    """``costs`` are cp, the statement's second cost and alpha."""
    for name, value in costs.items():
        numbers(name, value, "nonnegative" if name == "alpha" else "positive")
    assets, drawn = with_draws(costs, {"X": life})
    each = solver(drawn.lives["X"], *drawn.values.values())
    never = np.asarray(each.run_to_failure).mean(axis=1)
    size, count = drawn.shape
    rates, means = np.broadcast_to(drawn.values["alpha"], (size, 1))[:, 0], []
    for criterion, rows in (("cost_rate", rates == 0), ("present_value", rates > 0)):
        if rows.any():
            some = drawn.at(np.arange(size * count).reshape(size, count)[rows])
            values = {n: v for n, v in some.values.items() if n != "alpha" or rates[rows].any()}
            means.append(
                (rows, mean_optimum(statement.model(), "T", criterion, values | some.lives))
            )
    age, cost = _joined(means, lambda own: (own.decisions["T"], own.value))
    shown = partial(_shown, assets)
    return Policy(
        each.kind,
        shown(age),
        shown(cost),
        shown(never),
        shown(rates) if assets.values["alpha"].ndim else float(rates[0]),
        _costs=Costs(
            Fleet(None, [], assets.shape, assets.labels),
            partial(_mean_cost, means, never),
            partial(_medians, drawn, assets.shape),
        ),
        _near=partial(_near_optimal, means),
        _draws=Draws({"age": np.asarray(each.age)}, np.asarray(each.cost)),
    )


@np.errstate(all="ignore")
def _mean_cost(means: _Means, never: Array, assets: Index, ages: Array) -> Array:
    """The engine's tables for an asset's draws serve all its ages."""
    costs = never[assets]
    for rows, solution in means:
        for own, objective in solution._problem.objectives():
            asked = np.flatnonzero((assets == np.flatnonzero(rows)[own]) & (ages < np.inf))
            if asked.size:
                found = objective.along("T")(np.zeros(asked.size, np.intp), ages[asked])
                costs[asked] = accurate(found, ages[asked])
    return costs


def _joined(means: _Means, pair: Callable[[Solution], tuple[Numbers, Numbers]]) -> Array:
    found = np.empty((2, means[0][0].size))
    for rows, solution in means:
        found[:, rows] = pair(solution)
    return found


def _near_optimal(means: _Means, share: float) -> Array:
    return _joined(means, lambda own: own.near_optimal(share))


def _medians(drawn: Assets, shape: tuple[int, ...]) -> Array:
    return np.median(drawn.lives["X"].isf(0.5), axis=1).reshape(shape)


def _shown(assets: Assets, entries: Array) -> Numbers:
    return labelled(entries.reshape(assets.shape), assets.labels)
