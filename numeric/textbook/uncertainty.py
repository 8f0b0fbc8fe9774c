"""The three policies for a lifetime whose parameters are uncertain."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..calculus.estimates import Index
from ..cycles.solver import mean_optimum
from ..inputs.reading import Array, numbers
from ..lifetimes.assets import Assets, labelled
from ..lifetimes.uncertain import Uncertain, with_draws
from ..showing.decisions import Draws
from .fleet import Fleet
from .policy import Costs, Policy
from .stated import Statement


def uncertain_policy(
    solver: Callable[..., Policy], statement: Statement, life: Uncertain, **costs: ArrayLike
) -> Policy:
    """``costs`` are cp, the statement's second cost and alpha."""
    for name, value in costs.items():
        numbers(name, value, "nonnegative" if name == "alpha" else "positive")
    assets, drawn = with_draws(costs, {"X": life})
    each = solver(drawn.lives["X"], *drawn.values.values())
    assert each._costs
    size, count = drawn.shape
    rates, (age, cost) = (
        np.broadcast_to(drawn.values["alpha"], (size, 1))[:, 0],
        np.empty((2, size)),
    )
    for criterion, rows in (("cost_rate", rates == 0), ("present_value", rates > 0)):
        if rows.any():
            some = drawn.at(np.arange(size * count).reshape(size, count)[rows])
            values = {n: v for n, v in some.values.items() if n != "alpha" or rates[rows].any()}
            age[rows], cost[rows] = mean_optimum(
                statement.model(), "T", criterion, values | some.lives
            )
    shown = partial(_shown, assets)
    return Policy(
        each.kind,
        shown(age),
        shown(cost),
        shown(np.mean(each.run_to_failure, axis=1)),
        shown(rates) if assets.values["alpha"].ndim else float(rates[0]),
        _costs=Costs(
            Fleet(None, [], assets.shape, assets.labels),
            _Mean(each._costs, count),
            partial(_medians, drawn, assets.shape),
        ),
        _draws=Draws({"age": np.asarray(each.age)}, np.asarray(each.cost)),
    )


@dataclass(frozen=True)
class _Mean:
    each: Costs
    count: int

    def __call__(self, assets: Index, ages: Array) -> Array:
        draws = (assets[:, None] * self.count + np.arange(self.count)).ravel()
        return self.each.at(draws, ages.repeat(self.count)).reshape(-1, self.count).mean(axis=1)


def _medians(drawn: Assets, shape: tuple[int, ...]) -> Array:
    return np.median(drawn.lives["X"].isf(0.5), axis=1).reshape(shape)


def _shown(assets: Assets, entries: Array) -> "Array | float":
    return labelled(entries.reshape(assets.shape), assets.labels)
