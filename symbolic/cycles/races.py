"""The mean of what a race between times pays. All that a model costs comes down to this.

Times that are independent multiply their survivals. Those that are not are made so, by fixing the
value of what they share and integrating over it.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

from sympy import Add, Expr, Min, Mul, S, exp, oo

from ..distributions.general import at
from ..expressions.binding import substituted
from .ordering import NoRule, Scope, integrated, summed
from .parts import (
    Every,
    FirstAbove,
    FirstPicked,
    KthFailure,
    NextAfter,
    Nth,
    Renewals,
    Time,
    changed,
    source_of,
)
from .sums_of_gaps import by_the_gaps
from .time_distributions import Distributions, distribution_of, in_step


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


def mean(race: Race, distributions: Distributions, scope: Scope) -> Expr:
    if race.rate == 0 and not any(race.payoffs):
        return S.Zero
    race = flattened(changed(race, lambda expr: _with_ticks(expr, scope)))
    times = list(_times_in(*race.clocks, *race.payoffs, race.rate))
    for first, second in combinations(dict.fromkeys(times), 2):
        # The ticks themselves are not random, but two picks among them depend on each other.
        are_picks = all(isinstance(time.event, FirstPicked) for time in (first, second))
        if source_of(first) == source_of(second) and (
            are_picks or not isinstance(source_of(first), Every)
        ):
            return _of_one_source(race, first, second, times, distributions, scope)
    if (shared := next(_to_be_fixed(race, times), None)) is not None:
        return _given_each_value(race, shared, distributions, scope)
    alone = (
        race.clocks[0].event
        if len(race.clocks) == 1 == len(times) and times[0] in race.clocks
        else None
    )
    if isinstance(alone, FirstAbove | Nth) and (
        found := by_the_gaps(alone, race.payoffs[0], race.rate, distributions, scope)
    ):
        return found[0]
    return _of_independent_clocks(race, distributions, scope)


def _least_of(time: Expr) -> Iterator[Expr]:
    if isinstance(time, Min):
        for part in time.args:
            yield from _least_of(part)
    else:
        yield time


def _times_in(*exprs: Expr) -> Iterator[Time]:
    """The random times, with repetitions. A time comes before any time that is defined from it."""
    for expr in exprs:
        if isinstance(expr, Time):
            yield from _times_in(expr.event.time) if isinstance(expr.event, NextAfter) else ()
            yield expr
        else:
            yield from _times_in(*expr.args)


def _with_ticks(expr: Expr, scope: Scope) -> Expr:
    """The times of ``every`` that are known by now."""
    if not (isinstance(expr, Time) and isinstance(source := source_of(expr), Every)):
        ticks = {time: _with_ticks(time, scope) for time in expr.atoms(Time) if time != expr}
        return expr.xreplace(ticks)
    if isinstance(expr.event, Nth):
        return expr.event.n * source.period
    if isinstance(expr.event, NextAfter) and not expr.event.time.has(Time):
        return scope.next_tick(scope.settled(expr.event.time), source.period)
    return expr


def _to_be_fixed(race: Race, times: Sequence[Time]) -> Iterator[Time]:
    """The times to condition on: those that are shared, or occur in a time or an amount."""
    yield from (time for time, count in Counter(times).items() if count > 1)
    yield from _times_in(*(t.event.time for t in times if isinstance(t.event, NextAfter)))
    yield from _times_in(*race.payoffs, race.rate)
    for time in times:
        if isinstance(time.event, FirstPicked) and isinstance(time.event.source, Every | Renewals):
            yield time
    waited_for = [time.event.time for time in times if isinstance(time.event, NextAfter)]
    for clock in (*race.clocks, *waited_for):
        for total in clock.atoms(Add):
            if len(terms := [term for term in total.args if term.has(Time)]) > 1:
                yield from _times_in(terms[0])


def _given_each_value(race: Race, time: Time, distributions: Distributions, scope: Scope) -> Expr:
    if isinstance(time.event, NextAfter) and time.event.time.has(Time):
        return _given_each_value(race, next(_times_in(time)), distributions, scope)
    if isinstance(time.event, FirstPicked) and isinstance(time.event.source, Every | Renewals):
        return _given_the_number(race, time, distributions, scope)
    x, inner = scope.fresh("xyz", positive=True)
    segments, parts = distribution_of(time, distributions, inner), []
    for segment, end in zip(segments, [*(s.start for s in segments[1:]), oo], strict=True):
        if (density := substituted(segment.density, {distributions.t: x})) != 0:

            def body(own: Scope, density: Expr = density) -> Expr:
                return _each_term(density, mean(race.put(time, x), distributions, own))

            parts.append(integrated(body, x, segment.start, end, inner))
    return Add(*parts)


def _given_the_number(race: Race, picked: Time, distributions: Distributions, scope: Scope) -> Expr:
    """The number of the first event that is picked has a geometric distribution."""
    assert isinstance(picked.event, FirstPicked)
    n, inner = scope.fresh("jil", integer=True, positive=True)
    p, numbered = picked.event.chance, race.put(picked, picked.event.source.nth(n))
    return summed(
        lambda own: _each_term(p * (1 - p) ** (n - 1), mean(numbered, distributions, own)),
        n,
        S.One,
        oo,
        inner,
    )


def _of_one_source(
    race: Race,
    first: Time,
    second: Time,
    times: Sequence[Time],
    distributions: Distributions,
    scope: Scope,
) -> Expr:
    """Two times of one stream or group of units. The later can win only by a tie."""
    a, b = first.event, second.event
    for picked, other in ((first, b), (second, a)):
        if isinstance(picked.event, FirstPicked) and isinstance(other, Nth):
            return _given_the_number(race, picked, distributions, scope)
    is_plain = all(time in race.clocks and times.count(time) == 1 for time in (first, second))
    if type(a) is not type(b) or not is_plain:
        raise NoRule(f"{first} together with {second}, which depend on each other")
    one, two = map(race.clocks.index, (first, second))
    if isinstance(a, NextAfter | FirstAbove | FirstPicked | Nth | KthFailure):
        ranks = [_rank(time) for time in (first, second)]
        if any(rank.has(Time) for rank in ranks):
            raise NoRule(f"{first} together with {second}, which depend on each other")
        if scope.is_first(*ranks):
            return mean(race.without(two), distributions, scope)
    # The one that is listed second is never the later, and loses only if it is the same event.
    if isinstance(a, Nth | KthFailure) or race.payoffs[one] == race.payoffs[two]:
        return mean(race.without(one), distributions, scope)
    if isinstance(a, FirstAbove) and a.source.name not in distributions.exponential:
        assert isinstance(b, FirstAbove)
        if len(race.clocks) == 2 and (
            found := by_the_gaps(
                b, race.payoffs[two], race.rate, distributions, scope, (a, race.payoffs[one])
            )
        ):
            return found[0]
    tie = _probability_of_the_same(first, second, distributions)
    payoffs = list(race.payoffs)
    payoffs[two] = tie * payoffs[one] + (1 - tie) * payoffs[two]
    return mean(replace(race, payoffs=tuple(payoffs)).without(one), distributions, scope)


def _rank(time: Time) -> Expr:
    """Among times of one kind and source, a lower rank never comes later."""
    rank = {Nth: "n", KthFailure: "k", NextAfter: "time", FirstAbove: "level"}.get(type(time.event))
    return getattr(time.event, rank) if rank else -time.event.chance  # type: ignore[union-attr]


def _probability_of_the_same(late: Time, early: Time, distributions: Distributions) -> Expr:
    """That the event of ``early`` is that of ``late`` too, whenever it comes."""
    a, b = late.event, early.event
    if isinstance(a, FirstPicked) and isinstance(b, FirstPicked):
        return a.chance / b.chance
    if (
        isinstance(a, FirstAbove)
        and isinstance(b, FirstAbove)
        and a.source.name in distributions.exponential
    ):
        return exp(-distributions.exponential[a.source.name] * (a.level - b.level))
    raise NoRule(f"{late} together with {early}, which may be the same event")


def _of_independent_clocks(race: Race, functions: Distributions, scope: Scope) -> Expr:
    t, parts = functions.t, []
    distributions = [distribution_of(clock, functions, scope) for clock in race.clocks]
    changes = list(in_step(distributions, scope, until_one_ends=True))
    ends = [*(change.start for _, change, _ in changes[1:]), oo]
    for (_, change, now), end in zip(changes, ends, strict=True):
        alive = [segment.survival for segment in now]
        winning = (
            payoff * now[k].density * Mul(*alive[:k], *alive[k + 1 :])
            for k, payoff in enumerate(race.payoffs)
        )
        body = Add(*winning, race.rate * Mul(*alive))
        parts.append(integrated(_constant(body), t, change.start, end, scope))
    for (_, _, before), (k, change, now) in pairwise(changes):
        if k is not None and change.may_jump:
            probabilities = [segment.survival for segment in now]
            probabilities[k] = before[k].survival - probabilities[k]
            parts.append(
                at(race.payoffs[k] * Mul(*probabilities), t, change.start, functions.records)
            )
    return Add(*parts)


def _constant(body: Expr) -> Callable[[Scope], Expr]:
    return lambda _: body


def _each_term(weight: Expr, total: Expr) -> Expr:
    return Add(*(weight * term for term in Add.make_args(total)))
