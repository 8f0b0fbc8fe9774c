"""The range of a decision in which the criterion has one form, and outside which it cannot gain."""

from collections.abc import Sequence

from sympy import Basic, Dummy, Expr, Integral, Max, Min, S, Symbol, ceiling, floor, oo

from ..distributions.general import at
from ..expressions.binding import canonical
from ..expressions.errors import DerivationError
from ..expressions.relations import at_most, gap, is_inequality, is_strict
from ..expressions.shapes import own_range
from ..expressions.walking import free_in
from ..proving.algebra import plain_sign, plainly
from ..proving.identities import vanishes
from .means import Case
from .parts import Life, Time, changed, within
from .reading import Reading


def one_case(
    reading: Reading, cases: Sequence[Case], x: Symbol
) -> tuple[tuple[Expr, ...], Expr, Expr]:
    """Past a border at which it is continuous, the criterion may also be free of the decision."""
    d = reading.d
    varying = [case for case in cases if any(x in free_in(side) for side in case[1])]
    if not varying:
        raise DerivationError(f"the criterion does not depend on {x}")
    conditions, sides = varying[0]
    lower, upper = _bounds(reading, [*d.domain.conditions, *conditions], x)
    for _, others in (case for case in cases if case is not varying[0]):
        borders = [end for end in (lower, upper) if end not in own_range(x)]
        if (
            varying[1:]
            or len(conditions) > 1
            or not any(_meet(reading, sides, others, x, b) for b in borders)
        ):
            raise DerivationError(
                f"the criterion changes its form with the order of the model's times, as at "
                f"{conditions[0]}: fix that order, as by Cycle(..., given=[{conditions[0]}]), or "
                "use cycles.solve"
            )
    for name, law in reading.named.items():  # no cycle outlasts a life that ends it
        if law.upper is not oo and _is_an_age_limit(reading, name, x):
            last = ceiling(law.upper) if x.is_integer else law.upper
            upper = last if upper is oo or plainly(at_most(last, upper), d.domain) else upper
    return sides, lower, upper


def _bounds(reading: Reading, conditions: Sequence[Basic], x: Symbol) -> tuple[Expr, Expr]:
    ends, domain = list(own_range(x)), reading.d.domain.without(x)
    for condition in (c for c in conditions if x in free_in(c)):
        slope = gap(condition).diff(x) if is_inequality(condition) else x
        way = 0 if x in free_in(slope) else plain_sign(slope, domain)
        if not way:
            raise DerivationError(f"the condition {condition} is no bound on {x}: use cycles.solve")
        place, side = (x - gap(condition) / slope).expand(), int(way < 0)
        if x.is_integer:
            inward, outward = (ceiling, floor)[::way]
            place = outward(place) + way if is_strict(condition) else inward(place)
        if ends[side] is oo or plainly(at_most(0, way * (place - ends[side])), domain):
            ends[side] = place
        elif not plainly(at_most(way * (place - ends[side]), 0), domain):
            ends[side] = (Max, Min)[side](place, ends[side])
    return ends[0], ends[1]


def _meet(
    reading: Reading, sides: Sequence[Expr], others: Sequence[Expr], x: Symbol, border: Expr
) -> bool:
    u = Dummy(positive=True)
    there = [canonical(at(side, x, border, reading.laws.records)) for side in sides]
    for law in reading.laws.general.values():  # some shock is the first to pass a level
        later = canonical(Integral(law.R(border - u) * law.m(u), (u, 0, border)))
        there = [side.xreplace({later: 1 - law.R(border)}) for side in there]
    pairs = zip(there, others, strict=True)
    return all(vanishes(a - b, reading.d.domain.without(x)) for a, b in pairs)


def _is_an_age_limit(reading: Reading, name: str, x: Symbol) -> bool:
    """Whether the decision is a time at which a cycle ends, and the life is another."""
    times = [end.at for end in reading.model.ends]
    rest = changed(reading.model.parts, lambda expr: S.One if expr == x else expr)
    is_life = any(
        isinstance(t, Time) and isinstance(t.event, Life) and t.name == name for t in times
    )
    return is_life and x in times and x not in set(within(rest))
