"""The mean of what a race between times pays. All that a model costs comes down to this.

Times that are independent multiply their survivals. Those that are not are made so, by fixing the
value of what they share and integrating over it.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, pairwise

from sympy import Add, Expr, Mul, S, Symbol, exp, oo

from ..distributions.general import at
from ..expressions.binding import substituted
from ..expressions.relations import at_most
from ..minimising.marginal import STEPS, may_jump
from .deferred import Deferred, over_the_ages, resolved
from .levels import by_inspections, overshoot_rate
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
    Wear,
    changed,
    source_of,
)
from .race import Race, flattened, times_in
from .sums_of_gaps import averaged_over, by_the_shocks, is_a_renewal, paid_in_all
from .time_distributions import NO_DENSITY, Distributions, distribution_of, in_step


def mean(race: Race, distributions: Distributions, scope: Scope) -> Expr:
    if race.rate == 0 and not any(race.payoffs):
        return S.Zero
    race = flattened(changed(race, lambda expr: _with_ticks(expr, scope)))
    times = list(times_in(*race.clocks, *race.payoffs, race.rate))
    if (found := _over_renewals(race, times, distributions, scope)) is not None:
        return found
    if (found := by_inspections(race, mean, distributions, scope)) is not None:
        return found
    for first, second in combinations(dict.fromkeys(times), 2):
        # The ticks themselves are not random, but two picks among them depend on each other.
        are_picks = all(isinstance(time.event, FirstPicked) for time in (first, second))
        if source_of(first) == source_of(second) and (
            are_picks or not isinstance(source_of(first), Every)
        ):
            return _of_one_source(race, first, second, times, distributions, scope)
    if (shared := next(_to_be_fixed(race, times), None)) is not None:
        return _given_each_value(race, shared, distributions, scope)
    if (
        list(race.clocks) == times
        and len(times) == 1
        and isinstance(alone := times[0].event, FirstAbove)
    ):
        found = by_the_shocks(alone, race.payoffs[0], race.rate, distributions, scope)
    return _of_independent_clocks(race, distributions, scope) if found is None else found


def _over_renewals(
    race: Race, times: Sequence[Time], distributions: Distributions, scope: Scope
) -> Expr | None:
    """A renewal that competes with no other time enters only through its moments."""
    for time in filter(is_a_renewal, times):
        if any(other != time and source_of(other) == source_of(time) for other in times):
            continue
        if time not in times_in(*race.clocks):
            *payoffs, rate = means = [
                averaged_over(time, amount, distributions, scope)
                for amount in (*race.payoffs, race.rate)
            ]
            if not any(own is None or time in times_in(own) for own in means):
                return mean(Race(race.clocks, tuple(payoffs), rate), distributions, scope)
        elif len(race.clocks) == 1 and race.clocks[0].has(time):
            paid = paid_in_all(race.payoffs[0], race.rate, distributions, scope)
            at_once = Race((S.Zero,), (substituted(paid, {distributions.t: race.clocks[0]}),))
            return _over_renewals(at_once, times, distributions, scope)
    return None


def _with_ticks(expr: Expr, scope: Scope) -> Expr:
    """The times of ``every`` that are known by now."""
    if not (isinstance(expr, Time) and isinstance(source := source_of(expr), Every)):
        ticks = {time: _with_ticks(time, scope) for time in expr.atoms(Time) if time != expr}
        return expr.xreplace(ticks)
    if isinstance(expr.event, Nth):
        return expr.event.n * source.period
    if isinstance(expr.event, NextAfter) and not (expr.event.time.has(Time) or _may_miss(expr)):
        return scope.next_tick(scope.settled(expr.event.time), source.period)
    return expr


def _may_miss(time: Time) -> bool:
    """Whether it is the periodic inspection that finds something which they may miss."""
    event = time.event
    return isinstance(event, NextAfter) and isinstance(event.source, Every) and event.detection != 1


def _to_be_fixed(race: Race, times: Sequence[Time]) -> Iterator[Time]:
    """The times to condition on: those that are shared, or occur in a time or an amount."""
    yield from (time for time, count in Counter(times).items() if count > 1)
    yield from times_in(*(t.event.time for t in times if isinstance(t.event, NextAfter)))
    yield from times_in(*race.payoffs, race.rate)
    yield from filter(_may_miss, times)
    for time in times:
        if isinstance(time.event, FirstPicked) and isinstance(time.event.source, Every | Renewals):
            yield time
    waited_for = [time.event.time for time in times if isinstance(time.event, NextAfter)]
    for clock in (*race.clocks, *waited_for):
        for total in clock.atoms(Add):
            if len(terms := [term for term in total.args if term.has(Time)]) > 1:
                yield from times_in(terms[0])


def _given_each_value(race: Race, time: Time, distributions: Distributions, scope: Scope) -> Expr:
    if isinstance(time.event, NextAfter) and time.event.time.has(Time):
        return _given_each_value(race, next(times_in(time)), distributions, scope)
    if isinstance(time.event, FirstPicked) and isinstance(time.event.source, Every | Renewals):
        return _given_the_number(race, time, distributions, scope)
    if _may_miss(time):
        return _given_the_misses(race, time, distributions, scope)
    x, inner = scope.fresh("xyz", positive=True)
    segments, parts = distribution_of(time, distributions, inner), []
    if any(segment.density.has(NO_DENSITY) for segment in segments):
        raise NoRule(f"{time} inside another time or an amount")
    for segment, end in zip(segments, [*(s.start for s in segments[1:]), oo], strict=True):
        if (density := substituted(segment.density, {distributions.t: x})) != 0:

            def body(own: Scope, density: Expr = density) -> Expr:
                return _each_term(
                    resolved(density, own), mean(race.put(time, x), distributions, own)
                )

            parts.append(integrated(body, x, segment.start, end, inner))
    return Add(*parts)


def _given_the_number(race: Race, picked: Time, distributions: Distributions, scope: Scope) -> Expr:
    """The number of the first event that is picked has a geometric distribution."""
    assert isinstance(picked.event, FirstPicked)
    if distributions.varies(picked.event.chance):
        raise NoRule(f"{picked} in this model, unless the probability is constant")
    n, inner = scope.fresh("jil", integer=True, positive=True)
    p, numbered = picked.event.chance, race.put(picked, picked.event.source.nth(n))
    return summed(
        lambda own: _each_term(p * (1 - p) ** (n - 1), mean(numbered, distributions, own)),
        n,
        S.One,
        oo,
        inner,
    )


def _given_the_misses(race: Race, found: Time, distributions: Distributions, scope: Scope) -> Expr:
    """So has the number of inspections that miss what they look for."""
    event = found.event
    assert isinstance(event, NextAfter) and isinstance(event.source, Every)
    n, inner = scope.fresh("jil", integer=True, nonnegative=True)
    first = scope.next_tick(scope.settled(event.time), event.source.period)
    p, later = event.detection, race.put(found, first + n * event.source.period)
    inner = inner.where(at_most(event.time, first + n * event.source.period))
    return summed(
        lambda own: _each_term(p * (1 - p) ** n, mean(later, distributions, own)),
        n,
        S.Zero,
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
        may_miss = any(getattr(event, "detection", 1) != 1 for event in (a, b))
        if may_miss or any(rank.has(Time) or distributions.varies(rank) for rank in ranks):
            raise NoRule(f"{first} together with {second}, which depend on each other")
        if scope.is_first(*ranks):
            return mean(race.without(two), distributions, scope)
    # The one that is listed second is never the later, and loses only if it is the same event.
    if isinstance(a, Nth | KthFailure) or race.payoffs[one] == race.payoffs[two]:
        return mean(race.without(one), distributions, scope)
    if isinstance(a, FirstAbove) and a.source.name not in distributions.exponential:
        assert isinstance(b, FirstAbove)
        if isinstance(a.source, Wear):
            # What the higher level pays beyond the lower is a rate, while the other clocks run.
            excess = (race.payoffs[one] - race.payoffs[two]) * overshoot_rate(
                a, b, distributions, scope
            )
            others = tuple(clock for clock in race.clocks if clock not in (first, second))
            if not any(source_of(time) == a.source for time in times_in(*others, *race.payoffs)):
                races = race.without(one), Race(others, (S.Zero,) * len(others), excess)
                return Add(*(mean(own, distributions, scope) for own in races))
        elif len(race.clocks) == 2:
            beyond = a, race.payoffs[one]
            found = by_the_shocks(b, race.payoffs[two], race.rate, distributions, scope, beyond)
            if found is not None:
                return found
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
    unknown = [
        k for k, own in enumerate(distributions) if any(s.density.has(NO_DENSITY) for s in own)
    ]
    if unknown and race.payoffs[unknown[0]] != 0:
        start, race = _with_a_rate_for(race, unknown[0], t)
        parts.append(start)
    if any(race.payoffs[k] != 0 for k in unknown):
        raise NoRule("a race between two gamma processes that differ in their costs")
    changes = list(in_step(distributions, scope, until_one_ends=True))
    ends = [*(change.start for _, change, _ in changes[1:]), oo]
    for (_, change, now), end in zip(changes, ends, strict=True):
        alive = [segment.survival for segment in now]
        winning = (
            payoff * now[k].density * Mul(*alive[:k], *alive[k + 1 :])
            for k, payoff in enumerate(race.payoffs)
        )
        body = Add(*winning, race.rate * Mul(*alive))
        parts.append(over_the_ages(body, t, change.start, end, scope))
    for (_, _, before), (k, change, now) in pairwise(changes):
        if k is not None and change.may_jump:
            probabilities = [segment.survival for segment in now]
            probabilities[k] = before[k].survival - probabilities[k]
            paid = at(race.payoffs[k] * Mul(*probabilities), t, change.start, functions.records)
            parts.append(resolved(paid, scope))
    return Add(*parts)


def _with_a_rate_for(race: Race, k: int, t: Symbol) -> tuple[Expr, Race]:
    """The same race, in which clock k pays nothing, and what is then paid at its start.

    A payoff φ at the end is φ(0) at the start and the rate φ′ until the end, whichever clock wins.
    """
    payoff = race.payoffs[k]
    start = substituted(payoff, {t: S.Zero})
    if payoff.has(Deferred) or may_jump(payoff, t, STEPS) or start.has(S.NaN, S.ComplexInfinity):
        raise NoRule(f"an amount at the time {race.clocks[k]} that is not continuous in the age")
    payoffs = tuple(own - payoff for own in race.payoffs)
    return start, Race(race.clocks, payoffs, race.rate + payoff.diff(t))


def _each_term(weight: Expr, total: Expr) -> Expr:
    return Add(*(weight * term for term in Add.make_args(total)))
