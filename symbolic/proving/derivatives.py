"""Derivatives, with the places where a function changes its form looked at apart."""

from dataclasses import replace
from functools import partial

from sympy import (
    Add,
    Basic,
    Derivative,
    Dummy,
    Eq,
    Expr,
    Heaviside,
    Integral,
    Max,
    Min,
    Piecewise,
    S,
    Symbol,
    Tuple,
    ceiling,
    default_sort_key,
    floor,
    oo,
    sign,
    solve,
)
from sympy.core.relational import Relational

from ..expressions.binding import outermost, outside_binders, substituted
from ..expressions.errors import DerivationError, brief
from ..expressions.relations import at_most, gap, is_inequality, less, nonzero
from ..expressions.root import Implicit, LeastInteger, Root
from ..expressions.walking import differentiated, free_in, parts_in, with_each
from .algebra import plain_sign
from .answers import Answer
from .budget import attempt
from .cases import all_breakpoints, decided, pieces, tests_on, where_it_is
from .domain import Domain
from .dominance import dominance
from .identities import vanishes
from .limits import limit_of
from .numerics.breakpoints import is_linear
from .prover import BRIEFLY, ending, proves

_MOST_BREAKPOINTS = 8


def derivative(node: Derivative, domain: Domain) -> Answer:
    found = Answer(node.expr)
    for x, order in node.variable_count:
        if not (isinstance(x, Symbol) and order.is_Integer):
            return Answer(node.doit(deep=False))
        for _ in range(order):
            found = replace(found, value=split_at_jumps(found.value, x, domain))
            needs, undecided = dominance(found.value, x, domain)
            if undecided:
                raise DerivationError(
                    f"no rule shows that the derivative by {x} may go inside "
                    f"{brief(undecided[0])}: give "
                    "the signs of its parameters, or cite the derivative and use that with by="
                )
            once = slope(found.value, x, domain)
            found = Answer(once.value, (*found.needs, *needs, *once.needs))
    return found


def slope(f: Expr, x: Symbol, domain: Domain) -> Answer:
    """At a removable point, the limit of the slope. At a kink or a jump there is none."""
    steps = {call: Dummy() for call in parts_in(f, floor, ceiling) if x in free_in(call)}
    value = differentiated(substituted(f, steps), x)
    value = substituted(value, {name: call for call, name in steps.items()})
    needs = [nonzero(call - call.args[0]) for call in steps]
    for root in (part for part in outside_binders(f, Root) if x in free_in(part)):
        if places := steps_of(root.residual, root.unknown, domain):
            raise DerivationError(
                f"a root may sit at {places[0]}, where its function jumps, and so has no "
                "derivative by the rule for implicit functions: bracket it on one side"
            )
        needs += _being_inside(root, domain)
    needs += _being_smooth(f, x, domain)
    corners = dict.fromkeys(own.place for own in all_breakpoints(f, x, domain.without(x)))
    for place in [*corners][:_MOST_BREAKPOINTS]:
        if proves(nonzero(x - place), domain):
            continue
        there = _slope_at(f, value, x, place, domain)
        if there is None:
            needs.append(nonzero(x - place))
        elif not vanishes(substituted(value, {x: place}) - there, domain.without(x)):
            value = Piecewise((there, Eq(x, place)), (value, True))
    return Answer(value, tuple(needs))


def _being_inside(root: Root, domain: Domain) -> list[Basic]:
    """Conditions for each root to be interior, as the implicit function theorem requires."""
    needs = []
    for side in (1, -1):
        value = ending(-side * root.residual, root.unknown, (root.lower, root.upper), side, domain)
        if value is None:
            needs.append(less(root.lower, root) if side > 0 else less(root, root.upper))
        else:
            needs.append(where_it_is(value, lambda piece: at_most(0, piece), domain))
    return [need for need in needs if not proves(need, domain, BRIEFLY)]


def steps_of(f: Expr, x: Symbol, domain: Domain) -> list[Expr]:
    """The breakpoints at which it is not shown to be continuous."""
    rest = domain.without(x)
    return [
        own.place
        for own in all_breakpoints(f, x, rest)
        if not vanishes(substituted(own.below - own.above, {x: own.place}), rest)
    ]


def _being_smooth(f: Expr, x: Symbol, domain: Domain) -> list[Basic]:
    """Conditions for it to be finite, and away from breakpoints that cannot be located."""
    curved = (
        gap(test) for test in tests_on(f, x) if is_inequality(test) and not test.has(Implicit)
    )
    needs = [nonzero(excess) for excess in curved if not is_linear(excess, x)]
    for least in (part for part in outside_binders(f, LeastInteger) if x in free_in(part)):
        needs.append(nonzero(substituted(least.residual, {least.unknown: least})))
    if f.is_Piecewise and any(piece.is_infinite for piece, _ in f.args):
        needs.append(where_it_is(f, lambda piece: less(0, int(not piece.is_infinite)), domain))
    return [need for need in needs if not proves(need, domain, BRIEFLY)]


def _slope_at(f: Expr, value: Expr, x: Symbol, place: Expr, domain: Domain) -> Expr | None:
    """The slope's limit, if that is the same from each side on which x lies and f has no jump."""
    sides = [s for s in (1, -1) if not proves(at_most(s * (x - place), 0), domain)] or [1]
    rest, found = domain.without(x), []
    for side in sides:
        height, increase = (limit_of(e, x, place, side, rest) for e in (f, value))
        if height is None or increase is None or increase.has(oo, -oo):
            return None
        if not vanishes(height - substituted(f, {x: place}), rest):
            return None
        found.append(increase)
    return found[0] if vanishes(found[0] - found[-1], rest) else None


def split_at_jumps(f: Expr, x: Symbol, domain: Domain) -> Expr:
    """A jump of an integrand that moves with x adds to the derivative, as Leibniz's rule shows once
    the jump is a limit of integration."""
    return with_each(f, Integral, lambda node: _split(node, x, domain))


def _split(node: Integral, x: Symbol, domain: Domain) -> Expr:
    body, u, lower, upper = outermost(node)
    steps = (call for call in parts_in(body, Heaviside, sign) if {u, x} <= free_in(call))
    body = body.xreplace({call: Piecewise(*pieces(call)) for call in steps})
    cases = Tuple(*(case for part in parts_in(body, Piecewise) for _, case in part.args))
    for test in sorted(filter(is_inequality, parts_in(cases, Relational)), key=default_sort_key):
        if not {u, x} <= free_in(test) <= free_in(body):
            continue
        way = plain_sign(gap(test).diff(u), domain.between(u, lower, upper))
        places = attempt(partial(solve, gap(test), u)) if way else None
        if not places or places[1:]:
            raise DerivationError(
                f"the integrand may jump where {test} turns, which moves with {x}: split the "
                "integral there"
            )
        early, late = (body.xreplace({test: S(truth)}) for truth in (way < 0, way > 0))
        if not vanishes(substituted(early - late, {u: places[0]}), domain):
            place = decided(Min(Max(places[0], lower), upper), domain)
            parts = Integral(early, (u, lower, place)), Integral(late, (u, place, upper))
            return Add(*(_split(part, x, domain) for part in parts))
    return node if body == outermost(node)[0] else Integral(body, (u, lower, upper))
