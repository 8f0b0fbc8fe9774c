"""The audit of the race rules: a plain simulation of the statement, with no calculus.

It draws from the audit's sample distributions. The simulator that users call is another program.
"""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray
from sympy import Expr, Symbol

from ..expressions.general_distribution import GeneralDistribution
from ..expressions.solutions import Evaluate
from .gamma_paths import passage_times
from .parts import (
    Event,
    Every,
    FirstAbove,
    FirstPicked,
    KthFailure,
    Life,
    NextAfter,
    Nth,
    Renewals,
    Repairs,
    Stream,
    Time,
    Wear,
)

Array: TypeAlias = NDArray[np.float64]

_RUNS = 4000
_EVENTS = (12, 96)
"""How many events of a stream are drawn. If a run needs more, the next number is tried."""
_AGES = np.exp(np.linspace(-32, 32, 1601))
_PERIODS = 128
"""How many periods of maintenance are drawn."""
_TIE = 1e-12
_RARE = 40
"""A standard error is not trusted if fewer runs than this make up the variance."""


class _TooFewEvents(Exception):
    pass


@dataclass
class Runs:
    """Arrays have the runs along their last axis."""

    Amounts: ClassVar[TypeAlias] = Array

    clocks: Sequence[Expr]
    age: Symbol
    distributions: Sequence[GeneralDistribution]
    evaluate: Evaluate
    count: int
    levels: Sequence[FirstAbove]
    """All that the statement asks of its gamma processes."""
    _known: dict[Time | Stream, Array] = field(default_factory=dict)
    _ages: str = "ages"

    @classmethod
    def estimate(
        cls,
        clocks: Sequence[Expr],
        age: Symbol,
        distributions: Sequence[GeneralDistribution],
        evaluate: Evaluate,
        levels: Sequence[FirstAbove],
        charges: Sequence[Callable[["Runs"], Array]],
    ) -> tuple[float, float]:
        for count in _EVENTS:
            runs = cls(clocks, age, distributions, evaluate, count, levels)
            try:
                parts = [charge(runs) for charge in charges]
            except _TooFewEvents:
                continue
            if np.isfinite(runs.end).all() and all(map(_is_trusted, parts)):
                total = np.sum(parts, axis=0)
                # Runs that are all alike may have missed a rare kind.
                return total.mean(), total.std() / np.sqrt(_RUNS) + 2 * abs(total).mean() / _RUNS
            break
        return np.nan, np.nan

    @cached_property
    def _ends(self) -> Array:
        return np.array([self.value(clock) for clock in self.clocks])

    @cached_property
    def end(self) -> Array:
        end = self._ends.min(0)
        for stream in [source for source in self._known if isinstance(source, Stream)]:
            self._require_events(stream, end)
        return end

    def again(self) -> "Runs":
        """The same runs, with other random ages for the running costs."""
        return replace(self, _ages="other ages")

    def at_the_end(self, index: int, amount: Expr) -> Array:
        is_first = (self._ends <= self.end * (1 + _TIE)).argmax(0) == index
        return np.where(is_first, self.value(amount, self.end), 0.0)

    def accrued(self, rate: Expr, since: Expr, until: Expr) -> Array:
        """The rate is taken at one random age of each third of the time."""
        start = np.minimum(self.value(since), self.end)
        length = (np.minimum(self.value(until), self.end) - start).clip(0)
        shares = (np.arange(3)[:, None] + _uniform(self._ages, 3)) / 3
        return np.where(length > 0, length * self.value(rate, start + shares * length).mean(0), 0.0)

    def for_each(self, stream: Stream, amount: Expr) -> Array:
        self._require_events(stream, self.end)
        times = self._events(stream)
        return np.where(times < self.end * (1 - _TIE), self.value(amount, times), 0.0).sum(0)

    def value(self, expr: Expr, age: Array | None = None) -> Array:
        arrays: dict[Symbol, Array] = {time: self._time(time) for time in expr.atoms(Time)}
        arrays |= {self.age: age} if age is not None and expr.has(self.age) else {}
        return self.evaluate(expr, arrays) + np.zeros(_RUNS if age is None else age.shape)

    def _time(self, time: Time) -> Array:
        if time not in self._known:
            self._known[time] = self._drawn(time)
        return self._known[time]

    def _drawn(self, time: Time) -> Array:
        """An event that is not drawn comes at ∞. ``_require_events`` sees that none is needed."""
        event = time.event
        if isinstance(event, Life):
            return self._lives(event.name, _exponential(event.name, 1))[0]
        if isinstance(event, KthFailure):
            lives = _exponential(event.source.name, self._count(event.source.n, _EVENTS[-1]))
            return self._lives(
                event.source.name, np.sort(lives, axis=0)[self._count(event.k, _EVENTS[-1]) - 1]
            )
        if isinstance(event.source, Wear):
            return self._passages(event.source)[event]
        if isinstance(event, Nth) and self.evaluate(event.n, {}) == 0:
            return np.zeros(_RUNS)
        if isinstance(event, NextAfter) and isinstance(event.source, Every):
            period = self.value(event.source.period)
            misses = np.floor(
                _exponential(time.name, 1)[0] / -np.log1p(-self.value(event.detection))
            )
            return (np.floor(self.value(event.time) / period * (1 + _TIE)) + 1 + misses) * period
        times = self._events(event.source)
        if isinstance(event, Nth):
            return times[self._count(event.n, self.count) - 1]
        if isinstance(event, NextAfter):
            counts = _uniform(time.name, self.count) < self.value(event.detection)
            is_it = (times > self.value(event.time)) & counts
        elif isinstance(event, FirstPicked):
            is_it = _uniform(f"{event.source.name} picks", self.count) < self.value(
                event.chance, times
            )
        else:
            assert isinstance(event, FirstAbove)
            damages = self._lives(
                event.source.name, _exponential(f"{event.source.name} damage", self.count)
            )
            is_it = damages.cumsum(0) > self.value(event.level)
        return np.where(is_it, times, np.inf).min(0)

    def _events(self, stream: Stream) -> Array:
        if stream not in self._known:
            gaps = _exponential(stream.name, self.count)
            if isinstance(stream, Every):
                times = np.arange(1, self.count + 1)[:, None] * self.value(stream.period)
            elif isinstance(stream, Repairs) and stream.pm:
                times = self._maintained(stream, gaps.cumsum(0))
            elif isinstance(stream, Repairs):
                times = self._lives(stream.name, gaps.cumsum(0))
            elif isinstance(stream, Renewals):
                scales = self.value(stream.ratio) ** np.arange(self.count)[:, None]
                times = (self._lives(stream.name, gaps) / scales).cumsum(0)
            elif (rate := vars(stream)["rate"]).has(self.age):
                areas = self.evaluate(rate * self.age, {self.age: _AGES}) * np.log(
                    _AGES[1] / _AGES[0]
                )
                spent = np.nan_to_num(areas.cumsum() - areas / 2, nan=1e300, posinf=1e300)
                times = np.interp(gaps.cumsum(0), spent, _AGES, right=np.inf)
            else:
                times = gaps.cumsum(0) / self.value(rate)
            self._known[stream] = times
        return self._known[stream]

    def _maintained(self, stream: Repairs, spent: Array) -> Array:
        if not isinstance(stream.pm, Every):  # no rule covers it either
            raise _TooFewEvents
        T, q, factor = (
            float(self.evaluate(own, {}))
            for own in (stream.pm.period, stream.q, stream.hazard_factor)
        )
        steps = {1: lambda v, _: v + q * T, 2: lambda v, _: q * (v + T)}
        ages = np.array([*accumulate(range(_PERIODS - 1), steps[stream.kijima], initial=0.0)])
        weights = factor ** np.arange(_PERIODS)
        before, after = (self._spent(stream.name, own) for own in (ages, ages + T))
        totals = np.r_[0, (weights * (after - before)).cumsum()]
        j = np.searchsorted(totals, spent).clip(1, _PERIODS) - 1
        reached = self._lives(stream.name, before[j] + (spent - totals[j]) / weights[j])
        return np.where(spent >= totals[-1], np.inf, j * T + (reached - ages[j]).clip(0, T))

    def _passages(self, wear: Wear) -> dict[Event, Array]:
        own = sorted(
            (e for e in self.levels if e.source == wear), key=lambda e: self.value(e.level)[0]
        )
        levels = np.array([self.value(event.level * wear.rate) for event in own])
        times = passage_times(np.random.default_rng(zlib.crc32(wear.name.encode())), levels)
        found: dict[Event, Array] = dict(zip(own, times / self.value(wear.shape), strict=True))
        self._known |= {Time(event): drawn for event, drawn in found.items()}
        return found

    def _require_events(self, stream: Stream, end: Array) -> None:
        last = self._events(stream)[-1]
        if isinstance(stream, Repairs) and isinstance(stream.pm, Every):
            last = np.minimum(last, _PERIODS * self.value(stream.pm.period))
        if (last < end).any():
            raise _TooFewEvents

    def _count(self, number: Expr, most: int) -> int:
        if not 1 <= (count := self.evaluate(number, {})) <= most:
            raise _TooFewEvents
        return round(float(count))

    def _spent(self, name: str, ages: Array) -> Array:
        (names,) = (own for own in self.distributions if own.name == name)
        return self.evaluate(names.function("cumulative_hazard")(self.age), {self.age: ages})

    def _lives(self, name: str, spent: Array) -> Array:
        """The ages at which the cumulative hazard has these values."""
        hazards = self._spent(name, _AGES)
        is_kept = (hazards > 1e-11) & np.isfinite(hazards)
        if is_kept.sum() < 2:
            raise _TooFewEvents
        logarithms = np.interp(
            np.log(spent), np.log(hazards[is_kept]), np.log(_AGES[is_kept]), right=np.nan
        )
        return np.exp(logarithms)


def _is_trusted(amounts: Array) -> bool:
    """Not if it is never or rarely paid, or if a few large amounts outweigh the rest."""
    squares = amounts**2
    return bool(squares.sum() > _RARE * squares.max() > 0)


@lru_cache(maxsize=16)
def _uniform(name: str, count: int) -> Array:
    return np.random.default_rng(zlib.crc32(name.encode())).random((count, _RUNS))


def _exponential(name: str, count: int) -> Array:
    return -np.log1p(-_uniform(name, count))
