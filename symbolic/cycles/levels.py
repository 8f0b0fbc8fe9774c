"""Two levels on one path of wear or damage, which has independent and stationary increments."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from sympy import Expr, Integral, S, exp, expint, oo

from ..distributions.general import at
from .deferred import from_zero
from .ordering import NoRule, Scope, integrated, summed
from .parts import Every, FirstAbove, NextAfter, Shocks, Time, Wear, source_of
from .race import Race, times_in
from .time_distributions import Distributions, distribution_of

Mean = Callable[[Race, Distributions, Scope], Expr]


@dataclass(frozen=True)
class _Watch:
    """A clock that rings when the path passes a level, or at the next inspection after that."""

    index: int
    path: Shocks | Wear
    level: Expr
    period: Expr | None


def by_inspections(
    race: Race, mean: Mean, distributions: Distributions, scope: Scope
) -> Expr | None:
    """The mean of a race in which inspections look for a level. None if no such rule is needed."""
    watches = [watch for k, clock in enumerate(race.clocks) if (watch := _watch(k, clock))]
    path = next((watch.path for watch in watches if watch.period), None)
    watches = [watch for watch in watches if watch.path == path]
    times = times_in(*race.clocks, *race.payoffs, race.rate)
    is_whole = sum(source_of(time) == path for time in times) == len(watches)
    if not (watches and is_whole) or (isinstance(path, Shocks) and not watches[1:]):
        return None
    for early, late in ((a, b) for a in watches for b in watches if a != b):
        # At the same inspection, the clock that is listed first wins, also over those in between.
        wins_a_tie = len(set(race.payoffs[late.index : early.index + 1])) <= 1
        is_sooner = wins_a_tie if early.period == late.period else early.period is None
        if is_sooner and scope.is_first(early.level, late.level):
            return mean(race.without(late.index), distributions, scope)
    if watches[2:] or len({watch.period for watch in watches} - {None}) > 1:
        raise NoRule(
            f"more than two levels of {watches[0].path.name}, or two periods of inspection"
        )
    if distributions.varies(watches[0].path.rate):
        raise NoRule(f"two levels of {watches[0].path.name}, whose rate depends on the age")
    # What is left is a control limit, and perhaps a higher level that goes first in a tie.
    limit, *higher = sorted(watches, key=lambda watch: (watch.period is None, -watch.index))
    return _by_periods(race, limit, next(iter(higher), None), mean, distributions, scope)


def overshoot_rate(
    high: FirstAbove, low: FirstAbove, distributions: Distributions, scope: Scope
) -> Expr:
    """The rate, at the age t, at which a gamma process jumps from below one level past the other.

    Jumps of the size y have the Lévy density a·exp(−by)/y. The integral is taken by parts.
    """
    wear = low.source
    assert isinstance(wear, Wear)
    (x, inner), t = scope.fresh("xyz", positive=True), distributions.t
    jumps = exp(-wear.rate * (high.level - x)) / (high.level - x)
    at_the_level, below = (_below(wear, own, t, distributions, inner) for own in (low.level, x))
    far_enough = expint(1, wear.rate * (high.level - low.level))
    return wear.shape * (far_enough * at_the_level - Integral(jumps * below, (x, 0, low.level)))


def _watch(index: int, clock: Expr) -> _Watch | None:
    event: object = getattr(clock, "event", None)
    period = None
    if isinstance(event, NextAfter) and isinstance(event.source, Every) and event.detection == 1:
        period = event.source.period
        event = getattr(event.time, "event", None)
    if not isinstance(event, FirstAbove):
        return None
    return _Watch(index, event.source, event.level, period)


def _by_periods(
    race: Race,
    limit: _Watch,
    higher: _Watch | None,
    mean: Mean,
    distributions: Distributions,
    scope: Scope,
) -> Expr:
    """Stop at the first inspection, and add the effect of each further period that is run.

    The period after inspection j is run if the path is then at some x below the control limit. The
    path goes on from x as a new one does from 0.
    """
    T = limit.period
    assert T is not None

    def with_clocks(own: Scope, stop: Expr, other: Expr = oo) -> Expr:
        new = {limit.index: stop} | ({higher.index: other} if higher else {})
        clocks = tuple(new.get(k, clock) for k, clock in enumerate(race.clocks))
        return mean(replace(race, clocks=clocks), distributions, own)

    def through(j: Expr, x: Expr, own: Scope) -> Expr:
        """The mean if the race stops at inspection j + 1 at the latest."""
        stop = (j + 1) * T
        if higher is None:
            return with_clocks(own, stop)
        if higher.period is None:
            return with_clocks(own, stop, j * T + Time(FirstAbove(higher.path, higher.level - x)))
        plain, passed = with_clocks(own, stop), with_clocks(own, stop, stop)
        return passed + _below(higher.path, higher.level - x, T, distributions, own) * (
            plain - passed
        )

    def effect(j: Expr, x: Expr, own: Scope) -> Expr:
        return from_zero(through(j, x, own) - with_clocks(own, j * T), j)

    def over_the_periods(weight: Callable[[Expr, Scope], Expr], x: Expr, outer: Scope) -> Expr:
        j, inner = outer.fresh("jil", integer=True, positive=True)
        return summed(lambda own: weight(j * T, own) * effect(j, x, own), j, S.One, oo, inner)

    def below(level: Expr) -> Callable[[Expr, Scope], Expr]:
        return lambda age, own: _below(limit.path, level, age, distributions, own)

    x, inner = scope.fresh("xyz", positive=True)

    def given_the_wear(own: Scope) -> Expr:
        return over_the_periods(lambda age, known: below(x)(age, known).diff(x), x, own)

    first = through(S.Zero, S.Zero, scope)
    later = integrated(given_the_wear, x, S.Zero, limit.level, inner) if higher else S.Zero
    # Without a shock the path stays at 0. Without a higher level, its place does not matter.
    return first + later + over_the_periods(below(S.Zero if higher else limit.level), S.Zero, scope)


def _below(
    path: Shocks | Wear, level: Expr, age: Expr, distributions: Distributions, scope: Scope
) -> Expr:
    """The probability that the path has not passed a level by an age."""
    (segment,) = distribution_of(Time(FirstAbove(path, level)), distributions, scope)
    return at(segment.survival, distributions.t, age, distributions.records)
