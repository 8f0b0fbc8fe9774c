"""What each part of a statement adds to a cycle, as the mean of a race."""

from sympy import Expr, Max, Min, S, Sum, oo

from ..expressions.binding import substituted
from ..proving.algebra import is_plainly_positive
from .deferred import TicksBefore
from .ordering import NoRule, Scope, summed
from .parts import (
    Every,
    FirstAbove,
    FirstPicked,
    NextAfter,
    Nth,
    Renewals,
    Stream,
    Time,
    source_of,
    within,
)
from .race import Race, flattened
from .races import mean
from .time_distributions import Distributions

Clocks = tuple[Expr, ...]


def at_the_end(
    clocks: Clocks, k: int, amount: Expr, distributions: Distributions, scope: Scope
) -> Expr:
    """Paid if clock k is the one that ends the cycle."""
    payoffs = tuple(amount if own == k else S.Zero for own in range(len(clocks)))
    return mean(Race(clocks, payoffs), distributions, scope)


def running(
    clocks: Clocks, rate: Expr, distributions: Distributions, scope: Scope, since: Expr = S.Zero
) -> Expr:
    whole = mean(Race(clocks, (S.Zero,) * len(clocks), rate), distributions, scope)
    return whole if since == 0 else whole - running((*clocks, since), rate, distributions, scope)


def for_each(
    clocks: Clocks, stream: Stream, amount: Expr, distributions: Distributions, scope: Scope
) -> Expr:
    """Paid for each event strictly before the end."""
    clocks = flattened(Race(clocks, clocks)).clocks
    if isinstance(stream, Every):
        return _for_each_tick(clocks, stream, amount, distributions, scope)
    own = [t for t in within((clocks, amount)) if isinstance(t, Time) and source_of(t) == stream]
    if isinstance(stream, Renewals):
        if not own and stream.ratio != 1:
            raise NoRule(
                f"the number of events of the geometric process {stream.name} by a given time"
            )
        if not own:
            return running(
                clocks,
                amount * distributions.general[stream.name].m(distributions.t),
                distributions,
                scope,
            )
        return _one_by_one(clocks, stream, amount, distributions, scope)
    if any(isinstance(time, Time) and source_of(time) == stream for time in within(amount)):
        raise NoRule(
            f"a cost for each event of {stream.name} that depends on a time of that stream"
        )
    rate = amount * distributions.of(stream, scope).h(distributions.t)
    is_plain = all(time in clocks for time in own)
    if is_plain and any(isinstance(time.event, FirstAbove) for time in own):
        last = tuple(amount * int(clock in own) for clock in clocks)
        return running(clocks, rate, distributions, scope) - mean(
            Race(clocks, last), distributions, scope
        )
    if not is_plain and not all(isinstance(time.event, Nth | NextAfter) for time in own):
        return _one_by_one(clocks, stream, amount, distributions, scope)
    # Events come at the hazard rate. One counts if the cycle goes on with that event added.
    chances = [time.event.chance for time in own if isinstance(time.event, FirstPicked)]
    picked = Max(*chances) if chances else S.Zero
    spared = 1 - (picked if distributions.varies(picked) else scope.settled(picked))
    shortened = tuple(_with_one_more(clock, stream, scope) for clock in clocks)
    counted = running(shortened, spared * rate, distributions, scope)
    missing = [e for time in own if isinstance(e := time.event, NextAfter) and e.detection != 1]
    if not missing:
        return counted
    if len(set(own)) > 1:
        raise NoRule(
            f"counting the events of {stream.name}, with {Time(missing[0])} and another time of it"
        )
    p = missing[0].detection
    return p * counted + (1 - p) * running(clocks, rate, distributions, scope)


def _with_one_more(clock: Expr, stream: Stream, scope: Scope) -> Expr:
    """A time that is still to come exactly if this one would be after an event just now."""
    if isinstance(clock, Time) and source_of(clock) == stream:
        if isinstance(clock.event, Nth):
            return S.Zero if clock.event.n == 1 else Time(Nth(stream, clock.event.n - 1))
        return clock.event.time if isinstance(clock.event, NextAfter) else clock
    own = [part for part in clock.args if any(source_of(t) == stream for t in part.atoms(Time))]
    if not own:
        return clock
    if isinstance(clock, Min | Max):
        return clock.func(*(_with_one_more(part, stream, scope) for part in clock.args))
    delay = clock - own[0]
    if not clock.is_Add or own[1:] or not _is_positive_or_known(delay, scope):
        raise NoRule(f"counting the events of {stream.name} up to {clock}")
    if delay.has(Time) or not scope.is_first(scope.settled(delay), S.Zero):
        return clock  # the delay keeps it ahead of the event
    return _with_one_more(own[0], stream, scope)


def _is_positive_or_known(delay: Expr, scope: Scope) -> bool:
    return not delay.has(Time) or is_plainly_positive(delay, scope.domain)


def _for_each_tick(
    clocks: Clocks, ticks: Every, amount: Expr, distributions: Distributions, scope: Scope
) -> Expr:
    """A periodic event precedes the first one after a given time exactly if it is not after that
    time.
    """
    if len(clocks) == 1 and getattr(getattr(clocks[0], "event", None), "detection", 1) != 1:
        return at_the_end(
            clocks, 0, for_the_ticks(ticks, amount, distributions, scope), distributions, scope
        )
    j, inner = scope.fresh("jil", integer=True, positive=True)
    waits = {
        clock: clock.event.time
        for clock in clocks
        if isinstance(clock, Time)
        and isinstance(clock.event, NextAfter)
        and (source_of(clock), clock.event.detection) == (ticks, 1)
    }
    others = [clock for clock in clocks if clock not in waits]
    row = (*others, j * ticks.period, *waits.values())
    return summed(
        lambda own: at_the_end(row, len(others), amount, distributions, own), j, S.One, oo, inner
    )


def for_the_ticks(ticks: Every, amount: Expr, distributions: Distributions, scope: Scope) -> Expr:
    """What is paid for the periodic events of a cycle that ends at the age t."""
    count, (i, _) = (
        TicksBefore(distributions.t, ticks.period),
        scope.fresh("rs", integer=True, positive=True),
    )
    if not distributions.varies(amount):
        return amount * count
    return Sum(substituted(amount, {distributions.t: i * ticks.period}), (i, 1, count))


def _one_by_one(
    clocks: Clocks, stream: Stream, amount: Expr, distributions: Distributions, scope: Scope
) -> Expr:
    j, inner = scope.fresh("jil", integer=True, positive=True)
    row = (*clocks, stream.nth(j))
    return summed(
        lambda own: at_the_end(row, len(clocks), amount, distributions, own), j, S.One, oo, inner
    )
