"""A race between times, and what it pays."""

from collections.abc import Iterator
from dataclasses import dataclass

from sympy import Expr, Min, S, oo

from .parts import NextAfter, Time, changed


@dataclass(frozen=True)
class Race:
    """The earliest clock ends it, and in a tie the first. Amounts are functions of the age."""

    clocks: tuple[Expr, ...]
    payoffs: tuple[Expr, ...]
    """For each clock, what is paid if it wins."""
    rate: Expr = S.Zero
    """What is paid per unit time until then."""

    def put(self, old: Expr, new: Expr) -> "Race":
        return changed(self, lambda expr: expr.xreplace({old: new}))

    def without(self, k: int) -> "Race":
        clocks, payoffs = (row[:k] + row[k + 1 :] for row in (self.clocks, self.payoffs))
        return Race(clocks, payoffs, self.rate)


def flattened(race: Race) -> Race:
    """With each minimum of times split into separate clocks. A repeated clock is never first."""
    pairs: dict[Expr, Expr] = {}
    for clock, payoff in zip(race.clocks, race.payoffs, strict=True):
        for part in _least_of(clock):
            pairs.setdefault(part, payoff)
    pairs.pop(oo, None)
    return Race(tuple(pairs), tuple(pairs.values()), race.rate)


def _least_of(time: Expr) -> Iterator[Expr]:
    if isinstance(time, Min):
        for part in time.args:
            yield from _least_of(part)
    else:
        yield time


def times_in(*exprs: Expr) -> Iterator[Time]:
    """The random times, with repetitions. A time comes before any time that is defined from it."""
    for expr in exprs:
        if isinstance(expr, Time):
            yield from times_in(expr.event.time) if isinstance(expr.event, NextAfter) else ()
            yield expr
        else:
            yield from times_in(*expr.args)
