"""Means of products of a cycle's cost and length, by conditioning on how and when it ends."""

from collections.abc import Iterator

from sympy import Add, Expr, Integral, S

from ..expressions.binding import substituted
from .charges import Clocks, for_the_ticks
from .deferred import Earlier
from .means import Accrued, AtTheEnd, ForEach, Moment
from .ordering import NoRule, Scope
from .parts import Every, Nth, Renewals, Stream, Time, source_of, within
from .race import Race
from .races import mean
from .time_distributions import Distributions


def moment(clocks: Clocks, charge: Moment, distributions: Distributions, scope: Scope) -> Expr:
    parts = list(_along_the_way(clocks, charge, distributions, scope)) if charge.of_the_cost else []
    running, variance = (Add(*(part[k] for part in parts)) for k in (0, 1))
    payoffs = []
    for k in range(len(clocks)):
        cost, downtime = (
            Add(*(own.amount for own in listed if isinstance(own, AtTheEnd) and own.index == k))
            for listed in (charge.costs, charge.downtimes)
        )
        paid = (running + cost) ** charge.of_the_cost + (variance if charge.of_the_cost == 2 else 0)
        payoffs.append(paid * (distributions.t + downtime) ** charge.of_the_length)
    return mean(Race(clocks, tuple(payoffs)), distributions, scope)


def _along_the_way(
    clocks: Clocks, charge: Moment, distributions: Distributions, scope: Scope
) -> Iterator[tuple[Expr, Expr]]:
    """The mean and the variance of each independent part of the cost, given an end at the age t."""
    t, amounts = distributions.t, dict[Stream, Expr]()
    for own in charge.costs:
        if isinstance(own, Accrued):
            start = S.Zero if own.since == 0 else Earlier(own.since, t)
            yield _accrued(own.amount, start, distributions, scope), S.Zero
        elif isinstance(own, ForEach):
            amounts[own.stream] = amounts.get(own.stream, S.Zero) + own.amount
    times = [time for time in within((clocks, charge)) if isinstance(time, Time)]
    for stream, amount in amounts.items():
        own_times = {time for time in times if source_of(time) == stream}
        if isinstance(stream, Every):
            yield for_the_ticks(stream, amount, distributions, scope), S.Zero
        elif not own_times:
            yield _of_a_stream(stream, amount, charge.of_the_cost == 2, distributions, scope)
        elif (
            own_times == set(clocks) == {clocks[0]}
            and isinstance(last := clocks[0].event, Nth)
            and not distributions.varies(amount)
        ):
            yield amount * (last.n - 1), S.Zero
        else:
            raise NoRule(
                f"this criterion with a cost for each event of {stream.name} and a time of it"
            )


def _of_a_stream(
    stream: Stream, amount: Expr, needs_variance: bool, distributions: Distributions, scope: Scope
) -> tuple[Expr, Expr]:
    t, is_fixed = distributions.t, not distributions.varies(amount)
    if not isinstance(stream, Renewals):  # a Poisson count has its mean as its variance
        own = distributions.of(stream, scope)
        first, second = (
            amount**k * own.H(t)
            if is_fixed
            else _accrued(amount**k * own.h(t), S.Zero, distributions, scope)
            for k in (1, 2)
        )
        return first, second
    life, (u, _) = distributions.general[stream.name], scope.fresh("uvw", positive=True)
    if stream.ratio != 1 or (needs_variance and not is_fixed):
        raise NoRule(f"this criterion with these costs for the events of {stream.name}")
    pairs = Integral(life.M(t - u) * life.m(u), (u, 0, t))
    paid = _accrued(amount * life.m(t), S.Zero, distributions, scope)
    return paid, amount**2 * (2 * pairs + life.M(t) - life.M(t) ** 2)


def _accrued(rate: Expr, start: Expr, distributions: Distributions, scope: Scope) -> Expr:
    t, (u, _) = distributions.t, scope.fresh("uvw", positive=True)
    if not distributions.varies(rate):
        return rate * (t - start)
    return Integral(substituted(rate, {t: u}), (u, start, t))
