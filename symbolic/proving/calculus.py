"""Carrying out integrals, sums, limits and derivatives, each with a second opinion."""

from dataclasses import replace
from functools import lru_cache

from sympy import (
    Basic,
    Derivative,
    Eq,
    Expr,
    Integral,
    Limit,
    Ne,
    Product,
    S,
    Subs,
    Sum,
    Tuple,
    oo,
)

from ..expressions.binding import outermost, replaced, substituted
from ..expressions.errors import DerivationError, brief
from ..expressions.relations import equal, gap, nonzero
from ..expressions.root import Root
from ..expressions.walking import BINDERS, free_in, has_any, rebuilt
from .algebra import is_plainly_excluded
from .answers import Answer, open_divisors
from .cases import gathered, joined
from .charts import solved
from .derivatives import derivative
from .domain import Domain, inside
from .facts import rewritten
from .identities import vanishes
from .integrals import integral
from .limits import existing_limit
from .opinion import objection
from .series import series
from .varying import nearby, vary

_OPERATIONS = (Derivative, Limit, Subs, *BINDERS)


def carried_out(expr: Expr, domain: Domain, sums: bool = True) -> tuple[Expr, list[Basic]]:
    """Do the operations in ``expr``, innermost first, and list the conditions that this needs.

    An integral or sum stays as it is if it has no closed form, or none that its numeric value
    bears out.
    """
    needs: list[Basic] = []

    def visit(node: Basic) -> Basic:
        if isinstance(node, Root) or not has_any(node, *_OPERATIONS):
            return node
        if isinstance(node, _OPERATIONS):
            answer = _answer(node, domain.where(*needs), sums)
            needs.extend(answer.needs)
            return answer.value
        return rebuilt(node, [*map(visit, node.args)])

    return visit(expr), list(dict.fromkeys(needs))


@lru_cache(maxsize=4096)
def _answer(node: Expr, domain: Domain, sums: bool) -> Answer:
    if isinstance(node, Subs):
        return _substitution(node, domain, sums)
    node, needs = _with_inside_done(node, domain, sums)
    if not isinstance(node, _OPERATIONS) or (isinstance(node, Sum | Product) and not sums):
        return Answer(node, needs)
    found = _operated(node, domain.where(*needs))
    needs += found.needs
    if (
        found.value != node
        and found.points
        and (doubt := objection(node, found.value, domain.where(*needs), found.points))
    ):
        if not isinstance(node, BINDERS):
            raise DerivationError(
                f"SymPy gives {brief(found.value)} for {brief(node)}, but the difference {doubt}: "
                "add conditions that tell the cases apart"
            )
        return Answer(node, tuple(need for need in needs if not isinstance(need, Ne)))
    return Answer(rewritten(found.value, domain) if node.is_Derivative else found.value, needs)


def _with_inside_done(node: Expr, domain: Domain, sums: bool) -> tuple[Expr, tuple[Basic, ...]]:
    if isinstance(node, Derivative):
        body, needs = carried_out(node.expr, nearby(node, domain), sums)
        return Derivative(body, *node.variable_count), tuple(needs)
    if isinstance(node, Limit):
        body, x = node.args[:2]
        done, needs = carried_out(*vary(body, x, domain), sums)
        return Limit(done, *node.args[1:]), _free_of(x, needs, node)
    written, letter, *ends = outermost(node)
    (lower, below), (upper, above) = (carried_out(end, domain, sums) for end in ends)
    needs = []
    if written.has(*_OPERATIONS):
        body, x, ranges = inside(node, domain)
        done, needs = carried_out(body, ranges[0] if len(ranges) == 1 else domain, sums)
        written = written if done == body else substituted(done, {x: letter})
        needs = list(_free_of(x, needs, node))
    return rebuilt(node, [written, Tuple(letter, lower, upper)]), (*below, *above, *needs)


def _free_of(x: Basic, needs: list[Basic], node: Expr) -> tuple[Basic, ...]:
    """The conditions of an inner operation, without those that exclude only single points."""
    for need in needs:
        if x in free_in(need) and (x.is_integer or not isinstance(need, Ne)):
            raise DerivationError(
                f"the inner part of {brief(node)} holds only where {brief(need)}: split the "
                "range, or do the "
                "inner part in a step of its own"
            )
    return tuple(need for need in needs if x not in free_in(need))


def _operated(node: Expr, domain: Domain) -> Answer:
    if isinstance(node, Derivative):
        found = derivative(node, nearby(node, domain))
        at = {x: value for x, value in solved(domain.conditions).items() if x in node.variables}
        value = substituted(found.value, at)
        return found if value.has(S.NaN, S.ComplexInfinity) else replace(found, value=value)
    if isinstance(node, Limit):
        return Answer(_limit(node, domain), points=0)
    found = (integral if isinstance(node, Integral) else series)(node, domain)
    known = set(open_divisors(node.function, domain))
    divisors = [gap(need) for need in found.needs if isinstance(need, Ne)]
    divisors += [
        d for d in open_divisors(found.value, domain.where(*found.needs)) if d not in known
    ]
    for divisor in dict.fromkeys(divisors):
        found = _with_degenerate_case(node, found, divisor, domain)
    return found


def _with_degenerate_case(node: Expr, found: Answer, divisor: Expr, domain: Domain) -> Answer:
    """Where the closed form divides by zero, as for equal rates, the work is done anew."""
    others = tuple(need for need in found.needs if need != nonzero(divisor))
    case = equal(divisor, 0)
    if is_plainly_excluded(case, domain.where(*others)):
        return replace(found, needs=others)
    values = solved([case])
    special = substituted(node, values)
    if values and isinstance(special, BINDERS) and not special.has(S.NaN, S.ComplexInfinity):
        there = _operated(
            special, Domain().where(*(replaced(c, values) for c in domain.conditions))
        )
        if not there.needs:
            value = joined([(there.value, Eq(*values.popitem())), (found.value, S.true)])
            value = gathered(value, domain) if value.has(oo, -oo) else value
            return replace(found, value=value, needs=others)
    return found  # there it has no value, and so no wrong one


def _limit(node: Limit, domain: Domain) -> Expr:
    f, x, place, direction = node.args
    sides = {"+": [1], "-": [-1], "+-": [1, -1]}[str(direction)]
    found = (existing_limit(f, x, place, side, domain) for side in sides)
    values = [value for value in found if value is not None]
    if len(values) < len(sides):
        raise DerivationError(
            f"found no value for {brief(node)} that numbers bear out: give the signs and the "
            "order of "
            "its parameters as conditions, or change the variable"
        )
    if values[0] != values[-1] and not vanishes(values[0] - values[-1], domain):
        raise DerivationError(
            f"{brief(node)} does not exist: it is {values[0]} from above, {values[1]} from below"
        )
    return values[0]


def _substitution(node: Subs, domain: Domain, sums: bool) -> Answer:
    at = dict(zip(node.variables, node.point, strict=True))
    body = node.expr
    for x in at:
        body, domain = vary(body, x, domain)
    body, needs = carried_out(body, domain, sums)
    value = substituted(body, at)
    if value.has(S.NaN, S.ComplexInfinity):
        raise DerivationError(f"{brief(body)} has no value at {at}: take a Limit there")
    return Answer(value, tuple(replaced(need, at) for need in needs))
