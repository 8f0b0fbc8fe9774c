"""Derivatives, with the places where a function changes its form looked at apart."""

from sympy import (
    Basic,
    Derivative,
    Dummy,
    Eq,
    Expr,
    Piecewise,
    Symbol,
    ceiling,
    floor,
    oo,
)

from ..results.binding import outside_binders, substituted
from ..results.errors import DerivationError
from ..results.relations import at_most, less, nonzero
from ..results.root import Root
from ..results.walking import differentiated, free_in, parts_in
from .answers import Answer
from .cases import first_joint, where_it_is
from .domain import Domain
from .dominance import dominance
from .identities import vanishes
from .limits import limit_of
from .prover import BRIEFLY, ending, proves

_MOST_JOINTS = 8


def derivative(node: Derivative, domain: Domain) -> Answer:
    found = Answer(node.expr)
    for x, order in node.variable_count:
        if not (isinstance(x, Symbol) and order.is_Integer):
            return Answer(node.doit(deep=False))
        for _ in range(order):
            needs, undecided = dominance(found.value, x, domain)
            if undecided:
                raise DerivationError(
                    f"no rule shows that the derivative by {x} may go inside {undecided[0]}: give "
                    "the signs of its parameters, or cite the derivative and lean on that with by="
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
        needs += _being_inside(root, domain)
    for place in _joints(f, x, domain)[:_MOST_JOINTS]:
        if proves(nonzero(x - place), domain):
            continue
        there = _slope_at(f, value, x, place, domain)
        if there is None:
            needs.append(nonzero(x - place))
        elif not vanishes(substituted(value, {x: place}) - there, domain.without(x)):
            value = Piecewise((there, Eq(x, place)), (value, True))
    return Answer(value, tuple(needs))


def _being_inside(root: Root, domain: Domain) -> list[Basic]:
    """The implicit function's slope is not that of a root which is pushed to an end."""
    needs = []
    for side in (1, -1):
        value = ending(-side * root.residual, root.unknown, (root.lower, root.upper), side, domain)
        if value is None:
            needs.append(less(root.lower, root) if side > 0 else less(root, root.upper))
        else:
            needs.append(where_it_is(value, lambda piece: at_most(0, piece), domain))
    return [need for need in needs if not proves(need, domain, BRIEFLY)]


def _joints(f: Expr, x: Symbol, domain: Domain) -> list[Expr]:
    joint = first_joint(f, x, domain.without(x))
    if joint is None:
        return []
    sides = dict.fromkeys([joint.below, joint.above])
    return list(dict.fromkeys([joint.place, *(p for s in sides for p in _joints(s, x, domain))]))


def _slope_at(f: Expr, value: Expr, x: Symbol, place: Expr, domain: Domain) -> Expr | None:
    """The slope's limit, if that is the same from each side on which x lies and f has no jump."""
    sides = [s for s in (1, -1) if not proves(at_most(s * (x - place), 0), domain)] or [1]
    rest, found = domain.without(x), []
    for side in sides:
        height, rise = (limit_of(e, x, place, side, rest) for e in (f, value))
        if height is None or rise is None or rise.has(oo, -oo):
            return None
        if not vanishes(height - substituted(f, {x: place}), rest):
            return None
        found.append(rise)
    return found[0] if vanishes(found[0] - found[-1], rest) else None
