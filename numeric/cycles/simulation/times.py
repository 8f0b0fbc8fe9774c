"""When things happen in each run, as far as the events drawn so far tell.

A time is known to lie in a span, which is a single point once enough has been drawn.
"""

from dataclasses import dataclass, field
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from sympy import Expr, Max, Min, Symbol

from symrenew.symbolic.cycles import parts

from ...inputs.errors import DomainError
from ...inputs.reading import Array
from ..expressions import evaluated
from ..model import SAME
from .draws import Draws
from .intensities import last_known


class Span(NamedTuple):
    low: Array
    high: Array

    @property
    def is_known(self) -> Any:
        return self.low == self.high


def before(first: Any, second: Any) -> Any:
    """Whether the first time is before the second by more than rounding."""
    return first < second * (1 - SAME)


@dataclass(frozen=True)
class Times:
    draws: Draws
    _spans: dict[Expr, Span] = field(default_factory=dict)

    def of(self, expr: Expr, what: str) -> Span:
        """The span of a time, which is refused if it is negative."""
        low, high = self.span(expr)
        if np.isnan(high).any() or (high < 0).any():
            flaw = "has no value" if np.isnan(high).any() else f"is negative, as {high.min():g}"
            raise DomainError(f"{what}, {expr}, {flaw}")
        return Span(low, high)

    def span(self, expr: Expr) -> Span:
        if expr not in self._spans:
            size = self.draws.runs.size
            self._spans[expr] = Span(*(np.broadcast_to(end, size) for end in self._span(expr)))
        return self._spans[expr]

    def amount(self, expr: Expr, rows: Any, age: Array) -> Array:
        """A cost, rate or downtime in these runs, whose random times are known."""

        def value_of(symbol: Symbol) -> Any:
            if isinstance(symbol, parts.Time):
                return self.span(symbol).low[rows]
            return age if symbol == parts.age else self.draws.setting.numbers[symbol]

        return evaluated(expr, value_of) + np.zeros_like(age)

    def _span(self, expr: Expr) -> tuple[Any, Any]:
        if isinstance(expr, parts.Time):
            return self._of_event(expr.event)
        if not (expr.has(parts.Time) or expr.is_Add):
            return (self.draws.setting.fixed(expr),) * 2
        if expr.is_Add or isinstance(expr, Min | Max):
            lows, highs = zip(*map(self.span, expr.args), strict=True)
            if expr.is_Add:
                low, high = _total(lows), _total(highs)
                is_open = np.any(np.not_equal(lows, highs), axis=0)
                low = np.where(is_open & np.isnan(low), -np.inf, low)
                return low, np.where(is_open & np.isnan(high), np.inf, high)
            pick = np.minimum if isinstance(expr, Min) else np.maximum
            return reduce(pick, lows), reduce(pick, highs)
        times = expr.atoms(parts.Time)
        factor, rest = expr.as_independent(*times, as_Add=False)
        if factor != 1 and (weight := self.draws.setting.fixed(factor)):
            return tuple(weight * end for end in self.span(rest)[:: 1 if weight > 0 else -1])  # type: ignore[return-value]
        is_known = np.all([self.span(time).is_known for time in times], axis=0)
        value = self.amount(expr, ..., np.zeros(is_known.shape))
        return np.where(is_known, value, -np.inf), np.where(is_known, value, np.inf)

    def _of_event(self, event: parts.Event) -> tuple[Any, Any]:
        if isinstance(event, parts.Life | parts.KthFailure) or isinstance(event.source, parts.Wear):
            return (self.draws.lives[event],) * 2
        setting, stream = self.draws.setting, event.source
        events = self.draws.streams[stream]
        period = setting.fixed(stream.period) if isinstance(stream, parts.Every) else None
        if isinstance(event, parts.Nth) and not setting.count(event.n):
            return 0.0, 0.0
        if period == np.inf:
            return np.inf, np.inf
        if isinstance(event, parts.NextAfter):
            after = self.of(event.time, f"the time in {stream.name}.next_after")
            misses = self.draws.lives.get(event, np.zeros(1))
            if period:
                steps = (np.floor(np.maximum(end, 0) / period * (1 + SAME)) + 1 for end in after)
                return tuple(period * (step + misses) for step in steps)
            later = (events.among_the_real(before(end[:, None], events.times)) for end in after)
            low, high = (self._first(stream, own.cumsum(axis=1) > misses[:, None]) for own in later)
            return np.maximum(low[0], after.low), np.maximum(high[1], after.high)
        if isinstance(event, parts.Nth):
            n = setting.count(event.n)
            if period or n == np.inf:
                return (n * (period or 1),) * 2
            every = np.ones((1, events.times.shape[1]), bool)
            is_never, hits = False, events.among_the_real(every).cumsum(axis=1) == n
        elif isinstance(event, parts.FirstPicked):
            probability = self.amount(event.chance, ..., events.times)
            is_never = not event.chance.has(parts.age) and setting.fixed(event.chance) == 0
            hits = np.less_equal(events.marks, probability)  # type: ignore[arg-type]
        else:
            level = setting.fixed(event.level)
            is_never, hits = level == np.inf, np.greater(events.damage, level)  # type: ignore[arg-type]
        return (np.inf, np.inf) if is_never else self._first(stream, hits)

    def _first(self, stream: parts.Stream, hits: Any) -> tuple[Any, Any]:
        """The first of the events that are hit. If none is, it comes after all that are drawn."""
        times = self.draws.streams[stream].times
        if not times.size:
            return 0.0, np.inf
        hits = self.draws.streams[stream].among_the_real(np.broadcast_to(hits, times.shape))
        rows, column = np.arange(len(times)), hits.argmax(axis=1)
        found = np.where(hits[rows, column], times[rows, column], np.inf)
        low, last = np.minimum(found, times[:, -1] * (1 + 2 * SAME)), self.horizon(stream)
        return np.minimum(low, last), np.where(before(found, last), found, np.inf)

    def horizon(self, stream: parts.Stream) -> float:
        """The age past which the stream's events cannot be drawn."""
        is_repair = isinstance(stream, parts.Repairs) and not stream.pm
        return last_known(self.draws.setting.distributions[stream.name]) if is_repair else np.inf


def _total(terms: tuple[Array, ...]) -> Array:
    """The sum, which is set to 0 where only rounding is left."""
    total = np.sum(terms, axis=0)
    return np.where(np.abs(total) < SAME * np.max(np.abs(terms), axis=0), 0.0, total)
