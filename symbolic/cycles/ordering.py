"""Which of two times comes first. Where that depends on something, the work is split there.

It is split into cases if it depends on the parameters, and into ranges if on the variable of an
integral or a sum.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import TypeVar

from sympy import Add, Basic, Expr, Integral, Max, Min, S, Sum, Symbol, ceiling, expand, floor, oo

from ..expressions.errors import DerivationError
from ..expressions.relations import at_most, gap, less, negated
from ..expressions.walking import free_in
from ..proving.algebra import plain_sign, plainly
from ..proving.domain import Domain
from ..proving.feasibility import is_proved_empty

T = TypeVar("T")
_MOST_CASES = 24


class NoRule(DerivationError):
    def __init__(self, what: str) -> None:
        super().__init__(
            f"there is no rule for {what}; cycles.simulate can still estimate the model's criteria"
        )


class _Undecided(Exception):
    """Holds the inequality that would decide."""


class _BetweenTicks(Exception):
    """Holds a time and a period, of which it is not known how many fit into that time."""


@dataclass(frozen=True)
class Scope:
    """What is known at one place in a nest of integrals and sums."""

    domain: Domain
    taken: frozenset[str]
    """The names that a new variable must avoid."""
    variables: tuple[Symbol, ...] = ()
    ticks: tuple[tuple[tuple[Expr, Expr], Expr], ...] = ()
    """For a time and a period, the number of the first tick after that time."""

    def where(self, *conditions: Basic) -> "Scope":
        return replace(self, domain=self.domain.where(*conditions))

    def fresh(self, letters: str, **signs: bool) -> tuple[Symbol, "Scope"]:
        names = (f"{letter}{k or ''}" for k in count() for letter in letters)
        new = Symbol(next(name for name in names if name not in self.taken), **signs)
        return new, replace(self, taken=self.taken | {new.name}, variables=(*self.variables, new))

    def is_first(self, a: Expr, b: Expr, ties_matter: bool = True) -> bool:
        """Whether a ≤ b."""
        if a == b or b is oo or plainly(at_most(a, b), self.domain):
            return True
        if a is oo or plainly((less if ties_matter else at_most)(b, a), self.domain):
            return False
        question = _without_common_terms(a, b)
        if question in self.domain.conditions or negated(question) in self.domain.conditions:
            return question in self.domain.conditions
        raise _Undecided(question)

    def settled(self, time: Expr) -> Expr:
        """A known time, without its Min and Max."""
        if not time.has(Min, Max):
            return time
        parts = [self.settled(part) for part in time.args]
        if not isinstance(time, Min | Max):
            return time.func(*parts)
        best = parts[0]
        for part in parts[1:]:
            best = best if self.is_first(best, part, False) == isinstance(time, Min) else part
        return best

    def next_tick(self, time: Expr, period: Expr) -> Expr:
        if (number := dict(self.ticks).get((time, period))) is not None:
            return number * period
        if any(not x.is_integer for x in free_in(time) & set(self.variables)):
            raise _BetweenTicks(time, period)
        return (floor((time / period).cancel()) + 1) * period


def by_cases(work: Callable[[Scope], T], scope: Scope) -> list[tuple[tuple[Basic, ...], T]]:
    """The outcome in each order of the parameters that matters, with the conditions for it."""
    found: list[tuple[tuple[Basic, ...], T]] = []
    waiting: list[tuple[Basic, ...]] = [()]
    while waiting:
        case = waiting.pop(0)
        try:
            found.append((case, work(scope.where(*case))))
        except _Undecided as undecided:
            sides = (undecided.args[0], negated(undecided.args[0]))
            domain = scope.where(*case).domain
            waiting[:0] = [(*case, side) for side in sides if not is_proved_empty(side, domain)]
        if len(found) + len(waiting) > _MOST_CASES:
            raise DerivationError(
                f"the model's times can come in more than {_MOST_CASES} orders: say which you "
                "mean, as by Cycle(..., given=[a < b])"
            )
    return found


def integrated(
    body: Callable[[Scope], Expr], x: Symbol, low: Expr, high: Expr, scope: Scope
) -> Expr:
    """``x`` must be the scope's latest variable, and the limits in order."""
    if low == high:
        return S.Zero
    try:
        return _integral(
            body(replace(scope, domain=scope.domain.between(x, low, high))), x, low, high
        )
    except _Undecided as undecided:
        if x not in free_in(relation := undecided.args[0]):
            raise
        parts = _either_side(relation, x, low, high, scope)
        return Add(*(integrated(body, x, a, b, scope.where(side)) for side, a, b in parts))
    except _BetweenTicks as between:
        time, period = between.args
        if x not in free_in(time):
            raise
    offset = time - x
    if x in free_in(offset):
        raise NoRule(f"the first event of every({period}) after a multiple of a random time")
    j, inner = scope.fresh("jil", integer=True, positive=True)
    inner = replace(inner, ticks=(*inner.ticks, ((time, period), j)))

    def one_period(own: Scope) -> Expr:
        start, end = (j - 1) * period - offset, j * period - offset
        start = start if own.is_first(low, start, False) else low
        end = end if own.is_first(end, high, False) else high
        return integrated(body, x, start, end, own) if own.is_first(start, end, False) else S.Zero

    return summed(one_period, j, S.One, oo, inner)


def summed(term: Callable[[Scope], Expr], j: Symbol, first: Expr, last: Expr, scope: Scope) -> Expr:
    if last == first - 1:
        return S.Zero
    try:
        body = term(replace(scope, domain=scope.domain.between(j, first, last)))
        return S.Zero if body == 0 else Sum(body, (j, first, last))
    except _Undecided as undecided:
        if j not in free_in(relation := undecided.args[0]):
            raise
    parts = _either_side(relation, j, first, last, scope)
    return Add(*(summed(term, j, a, b, scope.where(side)) for side, a, b in parts))


def _without_common_terms(a: Expr, b: Expr) -> Basic:
    """The relation a ≤ b with common terms cancelled, as jT cancels from jT − T ≤ jT − 30."""
    excess = expand(b - a)
    if free_in(excess) == free_in(a) | free_in(b):
        return at_most(a, b)
    against = Add(*(term for term in Add.make_args(excess) if term.could_extract_minus_sign()))
    return at_most(-against, excess - against)


def _integral(body: Expr, x: Symbol, low: Expr, high: Expr) -> Expr:
    return S.Zero if body == 0 else Integral(body, (x, low, high))


def _either_side(
    relation: Basic, x: Symbol, low: Expr, high: Expr, scope: Scope
) -> Iterator[tuple[Basic, Expr, Expr]]:
    """The parts of the range in which the inequality holds and fails, each with that fact."""
    slope = gap(relation).diff(x)
    way = 0 if x in free_in(slope) else plain_sign(slope, scope.domain.without(x))
    if not way:
        raise NoRule(f"telling when {relation} holds")
    place = (x - gap(relation) / slope).expand()
    below, above = (negated(relation), relation)[::way]
    step = int(bool(x.is_integer))
    if step:
        place = floor(place) if way < 0 else ceiling(place) - 1
    if not scope.is_first(low - step, place, False):
        yield above, low, high
    elif not scope.is_first(place, high, False):
        yield below, low, high
    else:
        yield below, low, place
        yield above, place + step, high
