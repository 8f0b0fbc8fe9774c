"""Derivatives, with the places where a function changes its form looked at apart."""

from sympy import Derivative, Dummy, Eq, Expr, Piecewise, Symbol, ceiling, floor, oo

from ..results.binding import substituted
from ..results.relations import at_most, nonzero
from .answers import Answer
from .cases import first_joint
from .domain import Domain
from .identities import vanishes
from .limits import limit_of
from .prover import proves

_MOST_JOINTS = 8


def derivative(node: Derivative, domain: Domain) -> Answer:
    found = Answer(node.expr)
    for x, order in node.variable_count:
        if not (isinstance(x, Symbol) and order.is_Integer):
            return Answer(node.doit(deep=False))
        for _ in range(order):
            once = slope(found.value, x, domain)
            found = Answer(once.value, (*found.needs, *once.needs))
    return found


def slope(f: Expr, x: Symbol, domain: Domain) -> Answer:
    """At a removable point, the limit of the slope. At a kink or a jump there is none."""
    steps = {call: Dummy() for call in f.atoms(floor, ceiling) if x in call.free_symbols}
    value = substituted(substituted(f, steps).diff(x), {name: c for c, name in steps.items()})
    needs = [nonzero(call - call.args[0]) for call in steps]
    for place in _joints(f, x, domain)[:_MOST_JOINTS]:
        if proves(nonzero(x - place), domain):
            continue
        there = _slope_at(f, value, x, place, domain)
        if there is None:
            needs.append(nonzero(x - place))
        elif not vanishes(substituted(value, {x: place}) - there, domain.without(x)):
            value = Piecewise((there, Eq(x, place)), (value, True))
    return Answer(value, tuple(needs))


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
