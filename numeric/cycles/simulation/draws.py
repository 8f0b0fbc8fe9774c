"""The random draws of some runs: each life, and the first events of each stream."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from symrenew.symbolic.cycles import parts
from symrenew.symbolic.cycles.gamma_paths import passage_times

from ...calculus.estimates import Mask
from ...inputs.reading import Array
from ..model import SAME, Setting
from .intensities import age_at, age_of_rate, maintained_step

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
    is_real: Mask | None = None
    """Under maintenance, the other columns only show that no failure came up to their times."""
    state: Array | None = None
    """Under maintenance, as for ``maintained_step``."""

    def among_the_real(self, hits: Mask) -> Mask:
        return hits if self.is_real is None else hits & self.is_real


@dataclass(frozen=True)
class Draws:
    setting: Setting
    generator: np.random.Generator
    runs: Any
    """The numbers of the runs."""
    lives: dict[parts.Event, Array]
    """The times that are drawn at the start. For one that may be missed, the misses."""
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
        is_real, state = old.is_real, old.state
        if isinstance(stream, parts.Every):
            times = setting.fixed(stream.period) * (have + np.ones(shape).cumsum(axis=1))
        elif isinstance(stream, parts.Repairs) and is_real is not None:
            times, has_failed, state = self._maintained(
                stream, self._exponentials(stream, shape, have)
            )
            times, is_real = _apart(last, times), np.hstack([is_real, has_failed])
        else:
            gaps = self._exponentials(stream, shape, have)
            spent = spent + gaps.cumsum(axis=1)
            if isinstance(stream, parts.Poisson | parts.Shocks):
                times = age_of_rate(stream.rate, setting, spent)
            elif isinstance(stream, parts.Repairs):
                times = age_at(setting.distributions[stream.name], spent)
            else:
                scales = setting.fixed(vars(stream)["ratio"]) ** np.arange(have, have + count)
                times = last + (age_at(setting.distributions[stream.name], gaps) / scales).cumsum(
                    axis=1
                )
            times = _apart(last, times)
        marks, damage = old.marks, old.damage
        if marks is not None:
            marks = np.hstack([marks, -np.expm1(-self._exponentials(stream, shape, have))])
        if damage is not None:
            done = age_at(
                setting.distributions[stream.name], self.generator.standard_exponential(shape)
            )
            damage = np.hstack([damage, done.cumsum(axis=1) + (damage[:, -1:] if have else 0)])
        times = np.hstack([old.times, times])
        self.streams[stream] = Events(times, spent[:, -1:], marks, damage, is_real, state)

    def _maintained(self, stream: parts.Repairs, gaps: Array) -> tuple[Array, Mask, Array]:
        state = self.streams[stream].state
        assert stream.pm and state is not None
        times, has_failed = np.empty(gaps.shape), np.empty(gaps.shape, bool)
        for k, draws in enumerate(gaps.T):
            done = state[:, 3].astype(int)
            if done.max() >= (have := self.streams[stream.pm].times.shape[1]):
                self.extend(stream.pm, max(have, 2))
            next_pm = self.streams[stream.pm].times[np.arange(done.size), done]
            state, has_failed[:, k] = maintained_step(stream, self.setting, state, next_pm, draws)
            times[:, k] = state[:, 0]
        return times, has_failed, state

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
        elif isinstance(source, parts.Wear):
            passages = sorted(
                needed(parts.FirstAbove, source), key=lambda e: setting.fixed(e.level)
            )
            levels = np.outer(
                [setting.fixed(own.level * source.rate) for own in passages], np.ones(size)
            )
            if strained:
                levels = levels * strain[source]
                draws.note_rarity(source, strain[source])
            ages = passage_times(generator, levels) / setting.fixed(source.shape)
            draws.lives.update(zip(passages, ages, strict=True))
        else:
            for event in (e for e in needed(parts.NextAfter, source) if e.detection != 1):
                levels = generator.standard_exponential(size)
                if strained:
                    levels = levels * strain[source]
                    draws.note_rarity(source, np.fmax(levels, 1))
                draws.lives[event] = np.floor(levels / -np.log1p(-setting.fixed(event.detection)))
            none = np.empty((size, 0))
            marks, damage = (
                none if needed(kind, source) else None
                for kind in (parts.FirstPicked, parts.FirstAbove)
            )
            pm = (none.astype(bool), np.zeros((size, 4))) if getattr(source, "pm", None) else ()
            draws.streams[source] = Events(none, np.zeros((size, 1)), marks, damage, *pm)
    return draws


def _apart(last: Array, times: Array) -> Array:
    """Successive events are never tied, however short a gap is."""
    growth = (1 + 4 * SAME) ** np.arange(1, times.shape[1] + 1)
    return np.maximum.accumulate(np.maximum(times / growth, last), axis=1) * growth
