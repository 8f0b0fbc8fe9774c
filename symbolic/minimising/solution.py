"""From a ratio to the cases of its minimum."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from sympy import (
    Add,
    Basic,
    Eq,
    Expr,
    Mul,
    Piecewise,
    S,
    Sum,
    Tuple,
    ceiling,
    count_ops,
    exp,
    expand,
    oo,
)
from sympy.core.function import AppliedUndef

from ..expressions.binding import is_endless, substituted
from ..expressions.errors import DerivationError, brief
from ..expressions.relations import at_most, less, negated
from ..expressions.walking import free_in, parts_in
from ..proving.algebra import plain_sign, plainly
from ..proving.domain import Domain
from ..proving.polynomials import factored
from ..proving.prover import BRIEFLY, proves
from ..proving.turning import Turn
from . import ranges
from .cases import Case, Kind
from .ends import at_place, final_marginal_cost, grows_without_bound, is_wild, named, ratio_at
from .marginal import Marginal, collected, marginal, may_jump
from .pieces import condition_in_pieces, with_integrals_cut
from .ratio import NamedDistributions, Ratio
from .turning import Hypotheses, hypotheses, turn_of


@dataclass(frozen=True, eq=False)
class Solution:
    """The first-order condition on the one segment of the range that can hold the minimum."""

    ratio: Ratio
    """On that segment."""
    domain: Domain
    found: Marginal
    known: Hypotheses
    turn: Turn
    condition: Expr
    """Q, with the named distributions in it."""
    start: Expr | None
    """Q at the lower end."""
    whole: Ratio
    """On its whole range. It is nonincreasing before the segment, and nondecreasing after it."""
    needs: tuple[Basic, ...] = ()
    """What the range and the form of the ratio need."""
    ends_level: bool = False
    """Whether the ratio is constant from the end of the segment to ∞, as past the end of a life."""
    is_rescaled: bool = False
    """Whether the cost and the length of ``ratio`` are those of ``whole`` times a common factor."""

    @property
    def hypotheses(self) -> tuple[Basic, ...]:
        """Under these the cases are right."""
        own = (*self.needs, *self.found.grows_if, *self.known.given, *self.turn.needs)
        return tuple(dict.fromkeys(own))

    @property
    def is_unconditional(self) -> bool:
        return not (self.hypotheses or self.known.finite_if or self.turn.finite_if)

    @property
    def has_a_true_root(self) -> bool:
        """A condition that jumps or is constant may turn positive without one."""
        x = self.ratio.decision
        varies = x in free_in(factored(self.condition)) and not may_jump(self.condition, x)
        return self.found.cost is not None and varies and not x.is_integer

    @cached_property
    def places(self) -> tuple[Case, ...]:
        """The cases, without their values."""
        ratio, turn = self.ratio, self.turn
        never = (negated(c) for c in dict.fromkeys((*self.known.finite_if, *turn.finite_if)))
        *ends, (root, _) = turn.place.args if turn.place.is_Piecewise else [(turn.place, S.true)]
        last_place = oo if self.ends_level else ratio.upper
        cases = [self._case(condition, last_place) for condition in never]
        cases += [self._case(condition, place) for place, condition in ends]
        if root in (ratio.lower, ratio.upper):
            return (*cases, self._case(S.true, root))
        # For an integer the ratio gives the value at every finite place.
        is_real = not ratio.decision.is_integer
        if turn.may_be_lower and is_real and not self._starts_below:
            cases.append(
                replace(
                    self._case(at_most(root, ratio.lower), ratio.lower), is_told_by_the_root=True
                )
            )
        if not (turn.may_be_upper and (is_real or ratio.upper is oo)):
            return (*cases, Case(Kind.ROOT, S.true, root))
        last = replace(self._case(S.true, ratio.upper), is_told_by_the_root=True)
        return (*cases, Case(Kind.ROOT, less(root, ratio.upper), root), last)

    @cached_property
    def cases(self) -> tuple[Case, ...]:
        return tuple(replace(case, value=self._value(case)) for case in self.places)

    def at_the_root(self, place: Expr, by_the_margin: bool) -> Expr:
        ratio = self.ratio
        value = self.found.cost if by_the_margin else ratio.cost / ratio.length
        return ratio.worth(substituted(named(ratio, value, self.domain), {ratio.decision: place}))

    @property
    def _starts_below(self) -> bool:
        ratio = self.ratio
        cost, length = (at_place(ratio, side, ratio.lower) for side in (ratio.cost, ratio.length))
        if length == 0 and proves(less(0, cost), self.domain, BRIEFLY):
            return True
        return self.start is not None and proves(less(self.start, 0), self.domain, BRIEFLY)

    def _case(self, condition: Basic, place: Expr) -> Case:
        ends = {self.whole.lower: Kind.LOWER_END, self.whole.upper: Kind.UPPER_END}
        return Case(ends.get(place, Kind.BREAKPOINT), condition, place)

    def _value(self, case: Case) -> Expr | None:
        if case.kind is Kind.ROOT:
            # A caller's failure rate may jump, or be too steep to be read off at a rounded root.
            return self.at_the_root(
                case.place, self.has_a_true_root and not self.condition.has(AppliedUndef)
            )
        place = self.ratio.upper if case.place is oo else case.place
        value = ratio_at(self.ratio, self.found.cost, place, self.domain)
        increase = self.known.by_ageing
        if value is None and place is oo and increase and grows_without_bound(self.ratio):
            value = final_marginal_cost(self.ratio, increase, self.domain)  # by l'Hôpital's rule
        return None if value is None or value is oo else self.ratio.worth(value)


@lru_cache(maxsize=64)
def solved(ratio: Ratio, bounds: tuple[Basic, ...], domain: Domain) -> Solution:
    """``bounds`` are the conditions on the decision, of which ``domain`` has none."""
    x = ratio.decision
    ratio = ranges.bounded(ratio, bounds, domain)
    if x in ratio.named.parameters:
        cost, length = (named(ratio, side, domain) for side in (ratio.cost, ratio.length))
        ratio = replace(ratio, cost=cost, length=length, named=NamedDistributions())
    if x not in free_in(Tuple(ratio.cost, ratio.length)):
        raise DerivationError(f"the criterion does not depend on {x}: choose another decision")
    if not proves(at_most(0, ratio.lower), domain):
        raise DerivationError(f"the range of {x} must start at 0 or above: declare it positive")
    is_ordered = at_most(ratio.lower, ratio.upper)
    if plainly(negated(is_ordered), domain):
        raise DerivationError(
            f"the range of {x} is empty: {brief(is_ordered)} cannot hold. Correct the bounds on it"
        )
    needs = () if plainly(is_ordered, domain) else (is_ordered,)
    if ratio.lower == ratio.upper:
        raise DerivationError(
            f"the bounds leave {x} no choice but {ratio.lower}: evaluate the criterion there"
        )
    if not x.is_integer:
        ranges.require_continuity_at_the_ends(ratio, bounds, domain.where(*needs))
    closed, distinct = _with_sums_closed(ratio, domain.where(*needs))
    needs += distinct
    found = (_of_an_integer if x.is_integer else _of_a_real)(closed, domain.where(*needs))
    return replace(found, whole=ratio, needs=needs, is_rescaled=closed is not ratio)


def _of_a_real(ratio: Ratio, domain: Domain) -> Solution:
    """Segments in which the ratio moves one way only are set aside, from each end inward."""
    ranges.require_continuity(ranges.on_its_range(ratio, domain), domain)
    parts = ranges.segments(ratio, domain)
    while parts[1:] and _is_least_at(parts[-1], parts[-1].lower, domain):
        parts.pop()
    while parts[1:] and _is_least_at(parts[0], parts[0].upper, domain):
        parts.pop(0)
    segment = ranges.on_its_range(
        replace(ratio, lower=parts[0].lower, upper=parts[-1].upper), domain
    )
    if is_smooth := ranges.is_smooth(segment, domain):
        cut = replace(segment, cost=with_integrals_cut(segment.cost, segment.within(domain)))
        segment = ranges.on_its_range(cut, domain)
    rest = replace(ratio, lower=segment.upper)
    ends_level = ratio.upper is oo and segment.upper is not oo and ranges.is_level(rest, domain)
    return replace(_on_a_segment(segment, domain, is_smooth), ends_level=ends_level)


def _of_an_integer(ratio: Ratio, domain: Domain) -> Solution:
    """Differences are exact across breakpoints, so only ages that no cycle reaches are cut off."""
    if not ranges.has_pieces(ratio):
        return _on_a_segment(ratio, domain, True)
    real = ranges.as_real(replace(ratio, lower=S.Zero, upper=oo))
    parts = ranges.segments(real, domain)
    if parts[1:] and ranges.is_past_the_end(parts[-1], domain):
        last = ceiling(parts[-1].lower)
        if plainly(at_most(ratio.lower, last), domain) and plainly(
            at_most(last, ratio.upper), domain
        ):
            ratio = replace(ratio, upper=last)
    return _on_a_segment(ratio, domain, not parts[1:] and ranges.is_smooth(real, domain))


def _is_least_at(segment: Ratio, end: Expr, domain: Domain) -> bool:
    if segment.decision not in free_in(Tuple(segment.cost, segment.length)):
        return True
    if end == segment.lower and ranges.is_past_the_end(segment, domain):
        return True
    with suppress(DerivationError):
        found = _on_a_segment(segment, domain, ranges.is_smooth(segment, domain))
        return found.is_unconditional and found.turn.place == end
    return False


@lru_cache(maxsize=64)
def _on_a_segment(ratio: Ratio, domain: Domain, is_smooth: bool) -> Solution:
    x, within = ratio.decision, ratio.within(domain)
    found = marginal(ratio, within) if is_smooth else Marginal(condition_in_pieces(ratio, within))
    domain = domain.where(*found.grows_if)
    start, from_nothing = _start(ratio, found)
    starts_below = from_nothing and proves(at_most(start, 0), domain, BRIEFLY)
    known = hypotheses(ratio, found, starts_below, domain)
    domain = domain.where(*known.given)
    condition = named(replace(ratio, upper=ratio.span[1]), found.condition, domain)
    if x not in free_in(level := factored(_with_exponentials_apart(condition))):
        condition = level if x in free_in(factored(condition)) else condition
    turn = turn_of(condition, ratio, known, found.reach, domain.where(*known.finite_if))
    return Solution(ratio, domain.where(*turn.needs), found, known, turn, condition, start, ratio)


def _start(ratio: Ratio, found: Marginal) -> tuple[Expr | None, bool]:
    """Q at the lower end, and whether D starts from 0. For a monotone m, so then does mD."""
    length, cost = (at_place(ratio, side, ratio.lower) for side in (ratio.length, ratio.cost))
    if ratio.decision.is_integer or found.cost is None or is_wild(cost):
        return None, False
    value = -cost if length == 0 else at_place(ratio, found.condition, ratio.lower)
    is_named = any(call.name in ratio.named.functions for call in parts_in(value, AppliedUndef))
    return None if is_wild(value) or (is_named and length != 0) else value, length == 0


def _with_sums_closed(ratio: Ratio, domain: Domain) -> tuple[Ratio, tuple[Basic, ...]]:
    """Sums over the periods of a real decision hide the marginal cost, unless a distribution closes
    them. With the ratio come the conditions that its rates differ."""
    x, sides = ratio.decision, Tuple(ratio.cost, ratio.length)
    if x.is_integer or not any(map(is_endless, parts_in(sides, Sum))):
        return ratio, ()
    closed, distinct = Tuple(*(named(ratio, side, domain) for side in sides)), []
    if closed.has(Sum) or may_jump(closed, x):
        return ratio, ()
    for cases in parts_in(closed, Piecewise):
        if all(isinstance(condition, Eq) for _, condition in cases.args[:-1]):
            distinct += [negated(condition) for _, condition in cases.args[:-1]]
            closed = closed.xreplace({cases: cases.args[-1].expr})
    closed = _with_exponentials_apart(closed)
    divisors = Mul.make_args(factored(closed[1]).as_numer_denom()[1])
    below = Mul(*(part for part in divisors if part.is_Add and part.has(x)))
    largest = max(Add.make_args(expand(below)), key=count_ops).as_independent(exp, as_Add=False)[1]
    scale = plain_sign(below, ratio.within(domain.where(*distinct))) * below / largest or S.One
    cost, length = (collected(factored(scale * side), x) for side in closed)
    return replace(ratio, cost=cost, length=length), tuple(dict.fromkeys(distinct))


def _with_exponentials_apart(expr: Expr) -> Expr:
    return expr.replace(exp, lambda power: Mul(*map(exp, Add.make_args(expand(power)))))
