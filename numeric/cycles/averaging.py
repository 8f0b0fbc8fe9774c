"""The mean of a criterion over the draws of uncertain lifetimes."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ..calculus.estimates import Estimate, Functions, Index
from ..inputs.reading import Array
from ..lifetimes.assets import Assets
from ..showing.progress import with_progress
from .objective import Criterion, Objective
from .problem import Problem
from .search import Axis

_MOST_PARTS = 4
"""A mean is too dear for the fine first grid of a closed form."""


@dataclass(frozen=True, eq=False)
class Mean(Objective):
    """Its own values are those of a typical draw, which give the ranges and the breakpoints."""

    blocks: tuple[Objective, ...] = field(kw_only=True)
    """Each has some of the draws, for one point after the other."""

    def at(self, rows: Index, **decisions: Array) -> "Mean":
        blocks = tuple(
            block.at(
                self._draws(block, rows).ravel(),
                **{name: x.repeat(block.size // self.size) for name, x in decisions.items()},
            )
            for block in self.blocks
        )
        typical = super().at(rows, **decisions)
        return replace(self, values=typical.values, size=typical.size, blocks=blocks)

    def along(self, name: str) -> Functions:
        curves = [block.along(name) for block in self.blocks]
        count = sum(block.size for block in self.blocks) // self.size

        def mean(rows: Index, x: Array) -> Estimate:
            rows, x = np.broadcast_arrays(rows, x)
            totals = np.zeros((2, x.size))
            for block, curve in zip(self.blocks, curves, strict=True):
                draws = self._draws(block, rows.ravel())
                totals += np.sum(
                    curve(draws, np.broadcast_to(x.reshape(-1, 1), draws.shape)), axis=2
                )
            return Estimate(*totals.reshape(2, *x.shape) / count)

        return mean

    def axis(self, name: str) -> Axis:
        typical = super().axis(name)
        return replace(typical, parts=min(typical.parts, _MOST_PARTS))

    def require_conditions(self) -> None:
        for block in self.blocks:
            block.require_conditions()

    def _draws(self, block: Objective, rows: Index) -> Index:
        count = block.size // self.size
        return rows[:, None] * count + np.arange(count)


@dataclass(frozen=True)
class MeanProblem(Problem):
    """Its setting is that of the assets, and lacks the uncertain lifetimes."""

    drawn: Problem = field(kw_only=True)
    """It has a row for each asset, and a column for each draw."""

    @property
    def form(self) -> Criterion:
        return self.drawn.form

    @property
    def is_closed(self) -> bool:
        return False

    def objectives(self) -> Iterator[tuple[Index, Objective]]:
        size, count = self.drawn.setting.shape
        for asset in with_progress(range(size), "assets"):
            own = self._of(asset * count + np.arange(count))
            medians = sum(np.log(life.isf(0.5)) for life in own.setting.general.values())
            middle = np.argsort(np.broadcast_to(medians, count))[count // 2]
            ((_, typical),) = self._of(np.array([asset * count + middle])).objectives()
            blocks = tuple(block for _, block in own.objectives())
            yield np.array([asset]), Mean(self.form, typical.values, 1, blocks=blocks)

    def _of(self, places: Index) -> Problem:
        setting = self.drawn.setting
        names = {str(k): symbol for k, symbol in enumerate(setting.numbers)}
        values = {k: np.asarray(setting.numbers[symbol]) for k, symbol in names.items()}
        some = Assets(
            values | {"alpha": np.asarray(setting.alpha)},
            dict(setting.general),
            setting.shape,
            None,
        ).at(places)
        numbers = {symbol: some.values[k] for k, symbol in names.items()}
        own = replace(
            setting,
            numbers=numbers,
            general=some.lives,
            alpha=some.values["alpha"],
            shape=some.shape,
        )
        return replace(self.drawn, setting=own)
