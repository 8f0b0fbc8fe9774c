"""The range of a decision, and the segments into which the criterion's breakpoints cut it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from sympy import (
    Basic,
    Dummy,
    Expr,
    Integral,
    Max,
    Min,
    Piecewise,
    S,
    Symbol,
    Tuple,
    ceiling,
    floor,
    oo,
)

from ..expressions.binding import canonical, outermost, outside_binders, substituted
from ..expressions.errors import DerivationError
from ..expressions.relations import at_most, gap, is_inequality, is_strict, less
from ..expressions.shapes import own_range
from ..expressions.walking import free_in, parts_in
from ..proving.algebra import is_plainly_positive, plain_sign, plainly
from ..proving.cases import Breakpoint, all_breakpoints, decided, first_breakpoint, tests_on
from ..proving.domain import Domain
from ..proving.identities import vanishes
from .marginal import STEPS, change, collected, may_jump
from .ratio import Ratio


def bounded(ratio: Ratio, bounds: Iterable[Basic], domain: Domain) -> Ratio:
    """With its range cut down to what the conditions on the decision allow.

    A strict bound on a real decision becomes an end of the range, as 0 and ∞ do.
    """
    x = ratio.decision
    ends = list(own_range(x))
    stated = [at_most(ratio.lower, x)] * (ratio.lower is not -oo) + [at_most(x, ratio.upper)] * (
        ratio.upper is not oo
    )
    for condition in (*stated, *bounds):
        slope = gap(condition).diff(x) if is_inequality(condition) else x
        way = 0 if x in free_in(slope) else plain_sign(slope, domain)
        if not way:
            raise DerivationError(
                f"the condition {condition} is not a simple bound on {x}: write it as {x} < … or "
                f"{x} > …, or use cycles.solve"
            )
        place, side = (x - gap(condition) / slope).expand(), int(way < 0)
        if x.is_integer:
            inward, outward = (ceiling, floor)[::way]
            place = outward(place) + way if is_strict(condition) else inward(place)
        if ends[side].is_infinite or plainly(at_most(0, way * (place - ends[side])), domain):
            ends[side] = place
        elif not plainly(at_most(way * (place - ends[side]), 0), domain):
            ends[side] = (Max, Min)[side](place, ends[side])
    return replace(ratio, lower=ends[0], upper=ends[1])


def segments(ratio: Ratio, domain: Domain) -> list[Ratio]:
    """In ascending order. A breakpoint whose place in the range is not known stays inside one."""
    ratio = on_its_range(ratio, domain)
    for place in breakpoints(ratio, domain):
        if plainly(less(ratio.lower, place), domain) and plainly(less(place, ratio.upper), domain):
            halves = replace(ratio, upper=place), replace(ratio, lower=place)
            return [segment for half in halves for segment in segments(half, domain)]
    return [ratio]


def on_its_range(ratio: Ratio, domain: Domain) -> Ratio:
    within = ratio.within(domain)
    return replace(ratio, cost=decided(ratio.cost, within), length=decided(ratio.length, within))


def as_real(ratio: Ratio) -> Ratio:
    """An integer decision, let run through the reals between."""
    x = Dummy(ratio.decision.name, positive=True)
    cost, length = (substituted(side, {ratio.decision: x}) for side in (ratio.cost, ratio.length))
    return replace(ratio, cost=cost, length=length, decision=x)


def has_pieces(ratio: Ratio) -> bool:
    """Whether it is worth looking for breakpoints."""
    sides = Tuple(ratio.cost, ratio.length)
    return bool(parts_in(ratio.named.spelled(sides), *STEPS, Min, Max))


def breakpoints(ratio: Ratio, domain: Domain) -> list[Expr]:
    """Where the cost, the length or the derivative of either changes its form within the range."""
    parts = (ratio.cost, ratio.length, *_changes(ratio, domain)) if has_pieces(ratio) else ()
    found = (own for part in parts for own in all_breakpoints(part, ratio.decision, domain))
    return list(dict.fromkeys(own.place for own in found))


def is_smooth(ratio: Ratio, domain: Domain) -> bool:
    if not has_pieces(ratio):
        return True
    parts = (ratio.cost, ratio.length, *_changes(ratio, domain))
    grows = parts[-1] != 0  # or else there is no marginal cost
    return grows and not any(tests_on(part, ratio.decision) for part in parts)


def is_level(ratio: Ratio, domain: Domain) -> bool:
    return all(own == 0 for own in _changes(ratio, domain))


def is_past_the_end(ratio: Ratio, domain: Domain) -> bool:
    """Whether no cycle gets longer here and none gets cheaper, or the cost is infinite."""
    within = ratio.within(domain)
    costs, lengthens = _changes(ratio, domain)
    if costs.has(oo) and ratio.is_never_a_gain:
        return not may_jump(costs, ratio.decision) and decided(
            ratio.named.spelled(ratio.cost), within
        ).has(oo)
    return lengthens == 0 and is_plainly_positive(costs, within, strictly=False)


def require_continuity(ratio: Ratio, domain: Domain) -> None:
    """At a jump the infimum may not be attained, and the first-order condition says nothing."""
    x = ratio.decision
    for side in (ratio.cost, ratio.length):
        found = list(all_breakpoints(side, x, domain))
        pieces = [piece for own in found for piece in (own.below, own.above)] or [side]
        is_unplaced = any(
            may_jump(p, x, STEPS) and not first_breakpoint(p, x, domain) for p in pieces
        )
        if is_unplaced or not all(_is_joined(own, ratio, domain) for own in found):
            where = f"at {x} = {found[0].place}" if found and not is_unplaced else f"as {x} grows"
            raise DerivationError(
                f"the criterion may jump {where}: "
                f"bound {x} strictly to one side, as by given=[{x} < …], or use cycles.solve"
            )


def require_continuity_at_the_ends(ratio: Ratio, bounds: Iterable[Basic], domain: Domain) -> None:
    """An end that the decision may take must have the value to which the ratio tends there."""
    x, inside = ratio.decision, on_its_range(ratio, domain)
    for end in (end for end in (ratio.lower, ratio.upper) if end is not oo):
        strict = (gap(c).subs(x, end).expand() for c in bounds if is_strict(c))
        if (end == 0 and x.is_positive) or 0 in strict:
            continue
        for side, near in ((ratio.cost, inside.cost), (ratio.length, inside.length)):
            if side != near and not _is_joined(Breakpoint(end, side, near), ratio, domain):
                raise DerivationError(
                    f"the criterion may jump at the bound {x} = {end}: "
                    "make that bound strict, or use cycles.solve"
                )


def _changes(ratio: Ratio, domain: Domain) -> Iterator[Expr]:
    within = ratio.within(domain)
    for side in (ratio.cost, ratio.length):
        slope = change(side, ratio, within)
        if ratio.named.spelled(slope).has(oo):  # past the end of a life, only hR as a whole is 0
            slope = collected(slope, ratio.decision)
        slope = ratio.named.spelled(slope)
        tails = {
            own: _ended(own, ratio.decision, within) for own in outside_binders(slope, Integral)
        }
        yield decided(slope.xreplace(tails), within)


def _ended(integral: Integral, x: Symbol, domain: Domain) -> Expr:
    """An integral from a moving age is 0 once that age is past the end of the support."""
    body, t, start, _ = outermost(integral)
    for own in all_breakpoints(body, t, domain) if x in free_in(start) else ():
        if own.above == 0 and x not in free_in(own.place):
            return Piecewise((integral, less(start, own.place)), (0, True))
    return integral


def _is_joined(own: Breakpoint, ratio: Ratio, domain: Domain) -> bool:
    outside = less(own.place, ratio.lower), less(ratio.upper, own.place)
    if any(plainly(condition, domain) for condition in outside):
        return True
    below, above = (decided(ratio.at(side, own.place), domain) for side in (own.below, own.above))
    excess, u = canonical(below - above), Dummy(positive=True)
    for names in (names for names in ratio.distributions if names.renewal_density):
        R, m = names.function("survival"), names.function("renewal_density")
        # Some shock is the first to pass a level.
        passing = canonical(Integral(R(own.place - u) * m(u), (u, 0, own.place)))
        excess = excess.xreplace({passing: 1 - R(own.place)})
    return not excess.has(S.NaN) and vanishes(excess, domain)
