"""The distribution of a time whose random parts are independent, segment by segment."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from sympy import (
    Add,
    Dummy,
    Expr,
    Integral,
    Max,
    Min,
    Mul,
    S,
    Sum,
    Symbol,
    binomial,
    exp,
    factorial,
    gamma,
    lowergamma,
    oo,
)

from ..expressions.binding import substituted
from ..expressions.errors import DerivationError
from ..expressions.general_distribution import GeneralDistribution
from ..expressions.walking import free_in
from .intensities import Maintained, Rate
from .letters import Letters
from .ordering import NoRule, Scope
from .parts import (
    Event,
    FirstAbove,
    FirstPicked,
    KthFailure,
    Life,
    NextAfter,
    Nth,
    Poisson,
    Renewals,
    Repairs,
    Shocks,
    Source,
    Time,
    Wear,
)


@dataclass(frozen=True)
class Segment:
    """From ``start`` to that of the next, as functions of the age."""

    start: Expr
    survival: Expr
    density: Expr
    may_jump: bool = False
    """Whether the time may fall exactly on ``start``."""


TimeDistribution = Sequence[Segment]
NO_DENSITY = Dummy("density")
"""Stands for the density of the time at which wear passes a level, which has no plain form."""


@dataclass(frozen=True)
class Distributions:
    """The functions of a model's sources, and the letter for the age."""

    general: Mapping[str, Letters]
    exponential: Mapping[str, Expr]
    """The rates of those named distributions that are exponential."""
    t: Symbol

    @property
    def records(self) -> list[GeneralDistribution]:
        return [letters.names for letters in self.general.values()]

    def of(self, source: Source, scope: Scope) -> Letters | Rate | Maintained:
        if isinstance(source, Poisson | Shocks):
            return Rate(source.rate, self.t, scope.fresh("uvw", positive=True)[0])
        if isinstance(source, Repairs) and source.pm:
            return Maintained.of(source, self.general[source.name], scope)
        return self.general[source.name]

    def varies(self, expr: Expr) -> bool:
        """Whether it depends on the age."""
        return self.t in free_in(expr)


def distribution_of(time: Expr, distributions: Distributions, scope: Scope) -> TimeDistribution:
    if not time.has(Time):
        waiting, time = Segment(S.Zero, S.One, S.Zero), scope.settled(time)
        if not scope.is_first(S.Zero, time, False):
            raise DerivationError(f"the time {time} may be negative")
        return [waiting] if time is oo else [waiting, Segment(time, S.Zero, S.Zero, may_jump=True)]
    if isinstance(time, Time):
        return _of_event(time.event, distributions, scope)
    if isinstance(time, Min | Max):
        parts = [distribution_of(part, distributions, scope) for part in time.args]
        return (_earliest if isinstance(time, Min) else _latest)(parts, scope)
    fixed, random = time.as_independent(Time, as_Add=time.is_Add)
    if (
        not (time.is_Add or time.is_Mul)
        or random == time
        or not scope.is_first(S.Zero, fixed, False)
    ):
        raise NoRule(
            f"the time {time}, which is no sum, Min or Max of times that are never negative"
        )
    t, inner = distributions.t, distribution_of(random, distributions, scope)
    if time.is_Mul:
        return [_moved(s, t, t / fixed, s.start * fixed, 1 / fixed) for s in inner]
    delay = scope.settled(fixed)
    moved = [_moved(s, t, t - delay, s.start + delay, S.One) for s in inner]
    return [Segment(S.Zero, S.One, S.Zero), *moved]


def in_step(
    distributions: Sequence[TimeDistribution], scope: Scope, until_one_ends: bool = False
) -> Iterator[tuple[int | None, Segment, list[Segment]]]:
    """Each change in its turn: whose it is, the segment that starts, and all that then hold.

    Of two changes at one time, that of the earlier in the list comes first.
    """
    waiting = [list(segments) for segments in distributions]
    current = [own.pop(0) for own in waiting]
    yield None, Segment(S.Zero, S.One, S.Zero), list(current)
    while any(waiting) and not (until_one_ends and any(s.survival == 0 for s in current)):
        first, *others = (k for k, own in enumerate(waiting) if own)
        for k in others:
            first = first if _starts_first(waiting[first][0], waiting[k][0], scope) else k
        current[first] = waiting[first].pop(0)
        yield first, current[first], list(current)


def _starts_first(a: Segment, b: Segment, scope: Scope) -> bool:
    """A tie matters between two jumps. The formula for wear has no value at its very start, so a
    jump goes before that."""
    if b.may_jump and a.density.has(NO_DENSITY):
        return not scope.is_first(b.start, a.start)
    return scope.is_first(
        a.start, b.start, a.may_jump and (b.may_jump or b.density.has(NO_DENSITY))
    )


def _earliest(parts: Sequence[TimeDistribution], scope: Scope) -> TimeDistribution:
    return [
        _joined(change, now, lambda probability: probability)
        for _, change, now in in_step(parts, scope, until_one_ends=True)
    ]


def _latest(parts: Sequence[TimeDistribution], scope: Scope) -> TimeDistribution:
    found = [
        _joined(change, now, lambda probability: 1 - probability)
        for _, change, now in in_step(parts, scope)
    ]
    return [s for k, s in enumerate(found) if not (k and s.survival == found[k - 1].survival)]


def _joined(change: Segment, now: Sequence[Segment], side: Callable[[Expr], Expr]) -> Segment:
    """The probabilities of lying on one side of the age multiply."""
    probabilities = [side(segment.survival) for segment in now]
    terms = (
        s.density * Mul(*probabilities[:k], *probabilities[k + 1 :]) for k, s in enumerate(now)
    )
    return replace(change, survival=side(Mul(*probabilities)), density=Add(*terms))


def _moved(segment: Segment, t: Symbol, inner: Expr, start: Expr, pace: Expr) -> Segment:
    survival, density = (substituted(f, {t: inner}) for f in (segment.survival, segment.density))
    return replace(segment, start=start, survival=survival, density=pace * density)


def _of_event(event: Event, distributions: Distributions, scope: Scope) -> TimeDistribution:
    t = distributions.t
    if isinstance(event, NextAfter):
        return _next_after(event, distributions, scope)
    if isinstance(event, FirstAbove) and isinstance(wear := event.source, Wear):
        below = lowergamma(wear.shape * t, wear.rate * event.level) / gamma(wear.shape * t)
        return [Segment(S.Zero, below, NO_DENSITY)]
    distribution = distributions.of(event if isinstance(event, Life) else event.source, scope)
    R, h, H = distribution.R(t), distribution.h(t), distribution.H(t)
    j, _ = scope.fresh("jil", integer=True, nonnegative=True)
    if isinstance(event, Life):
        survival, density = R, h * R
    elif isinstance(event, KthFailure):
        k, n = event.k, event.source.n
        survival = _up_to(binomial(n, j) * (1 - R) ** j * R ** (n - j), j, k - 1)
        survival = 1 - (1 - R) ** n if k == n else survival
        ways = n if k in (1, n) else k * binomial(n, k)
        density = ways * (1 - R) ** (k - 1) * R ** (n - k + 1) * h
    elif isinstance(event.source, Renewals):
        raise NoRule(f"{Time(event)}, a time of a renewal stream, in a race with other times")
    elif isinstance(event, Nth):
        survival = _up_to(H**j / factorial(j), j, event.n - 1, R)
        density = h * R * H ** (event.n - 1) / factorial(event.n - 1)
    elif isinstance(event, FirstPicked) and distributions.varies(event.chance):
        u, _ = scope.fresh("uvw", positive=True)
        survival = exp(-Integral(substituted(event.chance * h, {t: u}), (u, 0, t)))
        density = event.chance * h * survival
    elif isinstance(event, FirstPicked):
        survival, density = R**event.chance, event.chance * h * R**event.chance
    else:
        survival, density = _of_shocks(event, j, h, H, distributions)
    return [Segment(S.Zero, survival, density)]


def _up_to(term: Expr, j: Symbol, last: Expr, factor: Expr = S.One) -> Expr:
    if last.is_Integer and last < 4:
        return factor * Add(*(term.subs(j, k) for k in range(last + 1)))
    return Sum(factor * term, (j, 0, last))


def _next_after(event: NextAfter, distributions: Distributions, scope: Scope) -> TimeDistribution:
    t, start, p = distributions.t, scope.settled(event.time), event.detection
    if isinstance(event.source, Renewals):  # by the last renewal before the start, if any
        if (event.source.ratio, p) != (1, 1):
            raise NoRule(f"{Time(event)}, which needs renewals with a ratio and a detection of 1")
        life, (u, _) = distributions.general[event.source.name], scope.fresh("uvw", positive=True)
        survival, density = (
            f + Integral(substituted(f, {t: t - u}) * life.m(u), (u, 0, start))
            for f in (life.R(t), life.h(t) * life.R(t))
        )
    else:  # the events that count have p times the intensity
        own = distributions.of(event.source, scope)
        is_steady = isinstance(own, Rate) and own.is_constant
        survival = own.R(p * (t - start)) if is_steady else own.R(t) ** p / own.R(start) ** p
        density = p * own.h(t) * survival
    return [Segment(S.Zero, S.One, S.Zero), Segment(start, survival, density)]


def _of_shocks(
    event: FirstAbove, j: Symbol, rate: Expr, by_time: Expr, distributions: Distributions
) -> tuple[Expr, Expr]:
    """With exponential damage, the number of shocks that stay below a level is Poisson."""
    if event.source.name not in distributions.exponential:
        raise NoRule(
            f"{Time(event)} in a race with other times, or with costs that depend on the age, "
            "unless the damage is exponential"
        )
    by_level = distributions.exponential[event.source.name] * event.level
    so_many = by_time**j * exp(-by_time) / factorial(j)
    one_more = so_many * by_time / (j + 1) * lowergamma(j + 1, by_level) / factorial(j)
    passing = rate * so_many * by_level**j * exp(-by_level) / factorial(j)
    return exp(-by_time) + Sum(one_more, (j, 0, oo)), Sum(passing, (j, 0, oo))
