"""The random draws of some runs: each life, and the first events of each stream."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from symrenew.symbolic.cycles import parts

from ...calculus.roots import root_finder
from ...inputs.reading import Array
from ...lifetimes.lifetime import Lifetime
from ..model import SAME, Setting

_DEEPEST = 680.0
"""The cumulative hazard past which a survival probability underflows."""
_STRAINED = 8


@dataclass(frozen=True)
class Events:
    """A row for each run, and a column for each event."""

    times: Array
    spent: Array
    """One column: the sum of the standard exponential variables behind the events."""
    marks: Array | None
    damage: Array | None
    """The running total."""


@dataclass(frozen=True)
class Draws:
    setting: Setting
    generator: np.random.Generator
    runs: Any
    """The numbers of the runs."""
    lives: dict[parts.Life | parts.KthFailure, Array]
    streams: dict[parts.Stream, Events]
    strain: dict[parts.Source, Array]
    """Factors that make a source unusually early or late in each run, if that is wanted."""
    rarity: Array
    """Under strain, for all runs: about the probability of draws as extreme as theirs."""

    def of(self, rows: Any) -> "Draws":
        def cut(events: Events) -> Events:
            return Events(*(None if a is None else a[rows] for a in vars(events).values()))  # type: ignore[arg-type]

        return replace(
            self,
            runs=self.runs[rows],
            lives={event: ages[rows] for event, ages in self.lives.items()},
            streams={stream: cut(events) for stream, events in self.streams.items()},
            strain={source: factors[rows] for source, factors in self.strain.items()},
        )

    def extend(self, stream: parts.Stream, count: int) -> None:
        """Draw so many more events."""
        old, setting = self.streams[stream], self.setting
        have, shape = old.times.shape[1], (self.runs.size, count)
        last = old.times[:, -1:] if have else np.zeros((shape[0], 1))
        spent = old.spent
        if isinstance(stream, parts.Every):
            times = setting.fixed(stream.period) * (have + np.ones(shape).cumsum(axis=1))
        else:
            gaps = self._exponentials(stream, shape, have)
            spent = spent + gaps.cumsum(axis=1)
            if isinstance(stream, parts.Poisson | parts.Shocks):
                times = spent / setting.fixed(stream.rate)
            elif isinstance(stream, parts.Repairs):
                times = age_at(setting.distributions[stream.name], spent)
            else:
                times = last + age_at(setting.distributions[stream.name], gaps).cumsum(axis=1)
            times = _apart(last, times)
        marks, damage = old.marks, old.damage
        if marks is not None:
            marks = np.hstack([marks, -np.expm1(-self._exponentials(stream, shape, have))])
        if damage is not None:
            done = age_at(
                setting.distributions[stream.name], self.generator.standard_exponential(shape)
            )
            damage = np.hstack([damage, done.cumsum(axis=1) + (damage[:, -1:] if have else 0)])
        self.streams[stream] = Events(np.hstack([old.times, times]), spent[:, -1:], marks, damage)

    def _exponentials(self, source: parts.Source, shape: tuple[int, int], have: int = 0) -> Array:
        found = self.generator.standard_exponential(shape)
        if self.strain:
            found[:, : max(_STRAINED - have, 0)] *= self.strain[source][:, None]
            if not have:
                self.note_rarity(source, found[:, 0])
        return found

    def note_rarity(self, source: parts.Source, levels: Array) -> None:
        """From the tail probability of the source's first standard exponential variable."""
        tail = 2 * np.minimum(levels, np.exp(-levels))
        if isinstance(source, parts.Stream):  # its first events are all late together
            tail = np.minimum(tail, np.exp(_STRAINED * (1 - self.strain[source])))
        self.rarity[self.runs] = np.minimum(self.rarity[self.runs], tail)


def begin(setting: Setting, generator: np.random.Generator, runs: Any, rarity: Array) -> Draws:
    """With every life drawn, and no event yet. They are strained unless ``rarity`` is empty."""
    sources, size, strained = setting.model.sources, runs.size, rarity.size > 0
    strain = {s: 10 ** generator.uniform(-10, 1.3, size) for s in sources if strained}
    draws = Draws(setting, generator, runs, {}, {}, strain, rarity)
    stated = list(dict.fromkeys(parts.within(setting.model)))

    def needed(kind: Any, source: parts.Source) -> list[Any]:
        return [part for part in stated if isinstance(part, kind) and part.source == source]

    for source in sources:
        if isinstance(source, parts.Life):
            levels = draws._exponentials(source, (size, 1))[:, 0]
            draws.lives[source] = age_at(setting.distributions[source.name], levels)
        elif isinstance(source, parts.Units):
            failures = needed(parts.KthFailure, source)
            ranks, place = np.unique([setting.count(f.k) for f in failures], return_inverse=True)
            # Ordered uniform variables are the running shares of n + 1 exponential ones.
            steps = np.diff([0, *ranks, setting.count(source.n) + 1])
            gaps = generator.standard_gamma(steps, (size, steps.size))
            before, after = gaps.cumsum(axis=1)[:, :-1], gaps[:, ::-1].cumsum(axis=1)[:, -2::-1]
            levels = np.log1p(before / after) * (strain[source][:, None] if strained else 1)
            if strained:
                draws.note_rarity(source, levels[:, 0] * steps[1:].sum() / steps[0])
            ages = _apart(np.zeros((size, 1)), age_at(setting.distributions[source.name], levels))
            draws.lives.update(zip(failures, ages.T[place], strict=True))
        else:
            none = np.empty((size, 0))
            marks, damage = (
                none if needed(kind, source) else None
                for kind in (parts.FirstPicked, parts.FirstAbove)
            )
            draws.streams[source] = Events(none, np.zeros((size, 1)), marks, damage)
    return draws


def age_at(distribution: Lifetime, levels: Array) -> Array:
    """Where the cumulative hazard reaches each level, or ``last_known`` if that comes first."""
    if distribution.family and distribution.family.name == "weibull":
        return distribution.family.scale * levels ** (1 / distribution.family.shape)
    ages, early = np.empty(levels.shape), levels < 0.5
    ages[early] = distribution.ppf(-np.expm1(-levels[early]))
    ages[~early] = distribution.isf(np.exp(-np.minimum(levels[~early], _DEEPEST)))
    if distribution.upper == np.inf and (deep := levels > _DEEPEST).any():
        last = last_known(distribution)
        sought = deep & (levels < distribution.cumulative_hazard(last))
        find = root_finder(
            lambda age, level: (
                distribution.cumulative_hazard(age) - level,
                distribution.hazard(age),
            )
        )
        with np.errstate(all="ignore"):
            ages[sought] = np.fmin(find(ages[sought] / 2, last, 0, levels[sought]), last)
        ages[deep & ~sought] = last
    return ages


def last_known(distribution: Lifetime) -> float:
    """The age up to which failures under minimal repair can be drawn."""
    if distribution.upper < np.inf or (
        distribution.family and distribution.family.name == "weibull"
    ):
        return np.inf
    if distribution.reach < np.inf:
        return float(distribution.reach)
    ages = np.minimum(distribution.isf(np.exp(-_DEEPEST)), 1e280) * 2.0 ** np.arange(60)
    return float(ages[np.isfinite(distribution.cumulative_hazard(ages))].max(initial=ages[0]))


def _apart(last: Array, times: Array) -> Array:
    """Successive events are never tied, however short a gap is."""
    growth = (1 + 4 * SAME) ** np.arange(1, times.shape[1] + 1)
    return np.maximum.accumulate(np.maximum(times / growth, last), axis=1) * growth
