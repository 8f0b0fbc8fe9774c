"""Definite integrals: split at kinks, kept clear of poles, and taken to their limits with care."""

from sympy import (
    Add,
    And,
    Basic,
    Expr,
    Integral,
    Max,
    Min,
    Mod,
    Ne,
    Piecewise,
    S,
    Symbol,
    ceiling,
    erf,
    erfc,
    floor,
    frac,
    lowergamma,
    oo,
    sign,
    uppergamma,
)
from sympy.core.function import AppliedUndef

from ..expressions.binding import opened, outermost, outside_binders, replaced, substituted
from ..expressions.errors import DerivationError, brief
from ..expressions.relations import at_most, equal, gap, less, nonzero
from ..expressions.root import Root
from ..expressions.shapes import NoRoot
from ..expressions.walking import BINDERS, differentiated, free_in, parts_in
from .algebra import bases, is_plainly_excluded, is_plainly_positive, plain_sign
from .answers import Answer, is_in_an_order, open_divisors
from .antiderivatives import by_kernel, primitive_of
from .cases import branches, decided, first_breakpoint, gathered, joined, tests_on, where_it_is
from .charts import solved
from .continuity import definedness, may_jump
from .domain import Domain
from .factoring import factor
from .limits import existing_limit, limit_of, plain_limit
from .numerics.breakpoints import is_linear
from .opinion import OF_A_RULE, OF_SYMPY
from .prover import excludes, proves

_ENDLESS = (oo, -oo)
_SLOW_TO_EXPAND = (lowergamma, uppergamma, erf, erfc, *BINDERS)


def integral(node: Integral, domain: Domain) -> Answer:
    """In closed form, infinite, or as it stands. The outermost variable alone is integrated."""
    _, letter, a, b = outermost(node)
    if a == b:
        return Answer(S.Zero)
    f, x, *_ = opened(node)
    if f.has(AppliedUndef) and any(call.has(x) for call in parts_in(f, AppliedUndef)):
        return Answer(node)
    if is_in_an_order(f, x):
        return Answer(node)
    if not tests_on(f, x) and any(p.has(x) for p in outside_binders(f, Piecewise)):
        return _case_by_case(node, domain)
    if corner := first_breakpoint(f, x, domain):
        parts = [
            _clipped(piece, x, letter, [clip(end, corner.place) for end in (a, b)], domain)
            for piece, clip in ((corner.below, Min), (corner.above, Max))
        ]
        needs = tuple(need for part in parts for need in part.needs)
        return Answer(Add(*(part.value for part in parts)), needs, OF_SYMPY)
    if any(x in free_in(call) for call in parts_in(f, floor, ceiling, frac, Mod)):
        raise DerivationError(
            f"the integrand of {brief(node)} jumps again and again: write it as a Sum"
        )
    if tests_on(f, x):
        return Answer(node)
    way = _direction(a, b, domain)
    ranges = [
        domain.without(x).between(x, *(a, b)[::order]) for order in ([way] if way else [1, -1])
    ]
    open_needs, clear = _clear_of_poles(node, f, x, ranges, domain)
    needs = tuple(open_needs)
    domain = domain.where(*needs)
    ranges = [r.where(*needs, *clear) for r in ranges]
    blocked = may_jump(f, x) or any(part.has(x) for part in parts_in(f, Root, *BINDERS))
    closed = None if blocked else _by_primitives(f, x, (a, b), way, ranges, domain)
    if closed is not None:
        return Answer(closed.value, (*needs, *closed.needs), closed.points)
    return _as_it_stands(node, f, x, way, needs, domain) if way else Answer(node, needs)


def _case_by_case(node: Integral, domain: Domain) -> Answer:
    """For an integrand whose form the parameters choose."""
    body, *limits = outermost(node)
    choice, cases = outside_binders(body, Piecewise)[0], []
    for value, condition, case in branches(choice, domain):
        piece = substituted(substituted(body, {choice: value}), solved([condition]))
        found = integral(Integral(piece, tuple(limits)), case)
        if found.needs:
            return Answer(node)
        cases.append((found.value, condition))
    return Answer(joined(cases), points=OF_SYMPY)


def _as_it_stands(
    node: Integral, f: Expr, x: Symbol, way: int, needs: tuple[Basic, ...], domain: Domain
) -> Answer:
    """An integral with no closed form, unless it is seen to diverge at an end."""
    *_, a, b = outermost(node)
    pulls = [p for p in (_pull(f, x, a, way, domain), _pull(f, x, b, -way, domain)) if p]
    signs = {plain_sign(pull, domain) for pull in pulls if not pull.is_Piecewise}
    if {1, -1} <= signs:
        raise DerivationError(
            f"the integral {brief(node)} diverges, in opposite directions at its ends"
        )
    if signs - {0} and len(signs) == 1 and not any(pull.is_Piecewise for pull in pulls):
        return Answer(way * signs.pop() * oo, needs)
    converges = [where_it_is(p, lambda value: equal(value, 0), domain) for p in pulls]
    if pulls and (own := plain_sign(f, domain.between(x, *(a, b)[::way]))):
        return Answer(Piecewise((node, And(*converges)), (way * own * oo, True)), needs, points=0)
    return Answer(node, (*needs, *converges))


def _direction(a: Expr, b: Expr, domain: Domain) -> int:
    """+1 if the limits are in order, −1 if they are reversed, and 0 if they may be either."""
    if a in _ENDLESS or b in _ENDLESS:
        return 1 if b is oo or a is -oo else -1
    return next((way for way in (1, -1) if is_plainly_positive(way * (b - a), domain, False)), 0)


def _clipped(f: Expr, x: Symbol, letter: Symbol, ends: list[Expr], domain: Domain) -> Answer:
    """The integral of one piece, with its limits clipped to that side of the breakpoint."""
    a, b = (decided(end, domain) for end in ends)
    own = x if letter in free_in(f) else letter
    if f == 0 or a == b:
        return Answer(S.Zero)
    return integral(Integral(substituted(f, {x: own}), (own, a, b)), domain)


def _clear_of_poles(
    node: Integral, f: Expr, x: Symbol, ranges: list[Domain], domain: Domain
) -> tuple[list[Basic], list[Basic]]:
    """Conditions on the parameters that keep the integrand real and finite between the limits,
    and what they then say of x."""
    *_, a, b = outermost(node)
    needs, clear = [], []
    for need in definedness(f, x):
        for part in (
            [nonzero(base) for base in bases(gap(need))] if isinstance(need, Ne) else [need]
        ):
            if x not in free_in(part) or all(proves(part, r) for r in ranges):
                continue
            excess = gap(part)
            if not (is_linear(excess, x) and plain_sign(differentiated(excess, x), domain)):
                if isinstance(part, Ne):
                    needs.append(
                        NoRoot(excess, x, decided(Min(a, b), domain), decided(Max(a, b), domain))
                    )
                    clear.append(part)
                continue
            place = factor(-substituted(excess, {x: 0}) / differentiated(excess, x))
            if not isinstance(part, Ne):
                found = [at_most(0, excess.subs(x, end)) for end in (a, b)]
                fault = "is not real on all of its range"
            elif any(_pull(f, x, place, side, domain) != 0 for side in (1, -1)):
                found, fault = [_outside(place, a, b, domain)], f"diverges at {x.name} = {place}"
            else:  # it can be integrated across, but an antiderivative may jump there
                continue
            if any(excludes(condition, domain) for condition in found):
                raise DerivationError(f"the integral {brief(node)} {fault}")
            needs += [condition for condition in found if not proves(condition, domain)]
            clear.append(part)
    return needs, clear


def _outside(place: Expr, a: Expr, b: Expr, domain: Domain) -> Basic:
    """That the place is on neither limit and not between them."""
    for end, other in ((a, b), (b, a)):
        if side := (1 if end is oo else -1 if end is -oo else plain_sign(end - place, domain)):
            return less(place, other) if side > 0 else less(other, place)
    return less(0, (a - place) * (b - place))


def _pull(f: Expr, x: Symbol, place: Expr, side: int, domain: Domain) -> Expr | None:
    """The limit of (x − place)·f at the place. Unless it is 0, the integral diverges there."""
    if place not in _ENDLESS:
        value = plain_limit(f, x, place, side, domain)
        if value is not None and value not in _ENDLESS:
            return S.Zero
    distance = sign(place) * x if place in _ENDLESS else side * (x - place)
    if place in _ENDLESS and f.has(*_SLOW_TO_EXPAND):
        return plain_limit(distance * f, x, place, side, domain)
    return limit_of(distance * f, x, place, side, domain)


def _by_primitives(
    f: Expr, x: Symbol, ends: tuple[Expr, Expr], way: int, ranges: list[Domain], domain: Domain
) -> Answer | None:
    """The fundamental theorem, for an antiderivative that is continuous between the limits."""
    shared = ranges[0] if len(ranges) == 1 else domain
    primitives, points = [], OF_A_RULE
    for kernel, weight in by_kernel(f, x).items():
        found = primitive_of(kernel, x, shared)
        if found is None or may_jump(found[0], x):
            return None
        primitives.append((weight, found[0]))
        points = points if found[1] else OF_SYMPY
    whole = Add(*(weight * primitive for weight, primitive in primitives))
    own = set(open_divisors(f, domain))
    needs = [nonzero(d) for d in open_divisors(whole, domain) if not d.has(x) and d not in own]
    domain = domain.where(*needs)
    if not all(proves(n, r.where(*needs)) for n in definedness(whole, x) for r in ranges):
        return None
    totals = []
    for end, approach in zip(ends, (way, -way), strict=True):
        values = [_at(primitive, x, end, approach, domain) for _, primitive in primitives]
        if len(values) > 1 and any(v is None or v.has(*_ENDLESS) for v in values):
            totals.append([_at(whole, x, end, approach, domain)])  # the infinities may cancel
        else:
            totals.append(
                [None if v is None else w * v for (w, _), v in zip(primitives, values, strict=True)]
            )
    if any(None in terms for terms in totals):
        return None
    value = Add(*totals[1]) - Add(*totals[0])
    value = gathered(value, domain) if value.has(*_ENDLESS) else value
    return None if value.has(S.NaN, S.ComplexInfinity) else Answer(value, tuple(needs), points)


def _at(primitive: Expr, x: Symbol, end: Expr, side: int, domain: Domain) -> Expr | None:
    """Its value at a limit. With ``side`` 0, it is not known from which side that is reached."""
    if end not in _ENDLESS:
        at_end = [replaced(need, {x: end}) for need in definedness(primitive, x)]
        if side == 0 or not any(is_plainly_excluded(need, domain) for need in at_end):
            value = substituted(primitive, {x: end})
            if not value.has(S.NaN, S.ComplexInfinity, *_ENDLESS):
                return value
    return existing_limit(primitive, x, end, side, domain) if side else None
