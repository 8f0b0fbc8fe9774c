"""Expressions that are given in pieces, taken apart case by case."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from sympy import (
    ITE,
    Abs,
    And,
    Basic,
    Eq,
    Expr,
    Ge,
    Heaviside,
    Le,
    Max,
    Min,
    Ne,
    Or,
    Piecewise,
    S,
    Symbol,
    oo,
    sign,
    to_dnf,
)
from sympy.core.relational import Relational

from ..expressions.binding import outside_binders, substituted
from ..expressions.relations import at_most, equal, gap, less, negated, nonzero
from ..expressions.walking import differentiated, free_in, rebuilt
from .algebra import is_plainly_excluded, plain_sign, plainly
from .charts import solved
from .domain import Domain
from .factoring import factor
from .numerics.breakpoints import is_linear
from .polynomials import factored

IN_PIECES = (Piecewise, Min, Max, Abs, Heaviside, sign)


@dataclass(frozen=True)
class Breakpoint:
    """A place where a function of x changes its form, with its forms on either side."""

    place: Expr
    below: Expr
    above: Expr


def pieces(node: Expr) -> list[tuple[Expr, Basic]]:
    """Its values, each with the condition under which it holds unless an earlier one does."""
    if isinstance(node, Piecewise):
        return [tuple(pair) for pair in node.args]
    first = node.args[0]
    if isinstance(node, Min | Max):
        rest = node.func(*node.args[1:], evaluate=False) if node.args[2:] else node.args[1]
        ordered = (first, rest) if isinstance(node, Min) else (rest, first)
        return [(first, at_most(*ordered)), (rest, S.true)]
    if isinstance(node, Abs):
        return [(first, at_most(0, first)), (-first, S.true)]
    middle, low = (node.args[1], S.Zero) if isinstance(node, Heaviside) else (S.Zero, -S.One)
    return [(S.One, less(0, first)), (low, less(first, 0)), (middle, S.true)]


def branches(expr: Expr, domain: Domain) -> Iterator[tuple[Expr, Basic, Domain]]:
    """One split of ``expr``: each possible case's value, its condition and its domain."""
    node = outside_binders(expr, *IN_PIECES)[0]
    for value, condition in pieces(node):
        if is_plainly_excluded(condition, domain):
            continue
        certain = plainly(condition, domain)
        case = domain if certain else domain.where(condition)
        yield substituted(expr, {node: value}), S.true if certain else condition, case
        if certain:
            return
        domain = domain.where(negated(condition))


def is_in_pieces(expr: Expr) -> bool:
    return bool(outside_binders(expr, *IN_PIECES))


def gathered(expr: Expr, domain: Domain) -> Expr:
    """As one Piecewise, without the cases that cannot arise, and with each infinity signed."""
    if not outside_binders(expr, Piecewise):
        return _signed_infinity(expr, domain)
    node = outside_binders(expr, Piecewise)[0]
    found = [
        (gathered(substituted(expr, {node: value}), case), condition)
        for value, condition, case in branches(node, domain)
    ]
    return joined(found)


def joined(cases: list[tuple[Expr, Basic]]) -> Expr:
    """A Piecewise of cases that cover the domain. One that the next also gives is left out."""
    *kept, (last, _) = cases
    while kept and _same_there(kept[-1][0], last, kept[-1][1]):
        kept.pop()
    return Piecewise(*kept, *(last.args if last.is_Piecewise else [(last, True)]))


def where_it_is(value: Expr, test: Callable[[Expr], Basic], domain: Domain) -> Basic:
    """The condition under which a value, perhaps a Piecewise, passes a test."""
    if not value.is_Piecewise:
        own = test(value)
        if value.is_infinite:
            return own.func(*own.args)
        return (
            S.true if plainly(own, domain) else S.false if is_plainly_excluded(own, domain) else own
        )
    found = []
    earlier: list[Basic] = []
    for piece, condition, case in branches(value, domain):
        before = [c for c in earlier if not plainly(c, domain.where(condition))]
        found.append(And(*before, condition, where_it_is(piece, test, case)))
        earlier.append(negated(condition))
    return _merged(Or(*found), domain)


def _merged(condition: Basic, domain: Domain) -> Basic:
    """Without the parts that the others imply: a ≠ b and a ≤ b is a < b."""
    if isinstance(condition, Or) or condition.has(Or):
        cases = Or.make_args(to_dnf(condition))
        return Or(*(_merged(part, domain) for part in cases))
    parts = list(And.make_args(condition))
    for part in list(parts):
        if len(parts) > 1 and plainly(part, domain.where(*(p for p in parts if p != part))):
            parts.remove(part)
    for part in [part for part in parts if isinstance(part, Le | Ge)]:
        for other in [other for other in parts if isinstance(other, Ne)]:
            if part in parts and plainly(nonzero(gap(part)), Domain((other,))):
                parts = [p for p in parts if p not in (part, other)] + [less(part.lts, part.gts)]
    return And(*parts)


def decided(expr: Expr, domain: Domain) -> Expr:
    """Without the choices that the domain has already made."""
    for node in outside_binders(expr, *IN_PIECES):
        node_now = node if isinstance(node, Piecewise) else _with_arguments_decided(node, domain)
        cases = list(branches(node_now, domain)) if isinstance(node_now, IN_PIECES) else []
        if len(cases) == 1:
            node_now = decided(cases[0][0], domain)
        expr = substituted(expr, {node: node_now})
    return expr


def tests_on(expr: Expr, x: Symbol) -> list[Relational]:
    """The comparisons in x that choose among its pieces."""
    found: list[Relational] = []
    for node in outside_binders(expr, *IN_PIECES):
        for value, condition in pieces(node):
            for test in _comparisons(condition):
                found += [*tests_on(gap(test), x), *[test] * (x in free_in(test))]
            found += tests_on(value, x)
    return list(dict.fromkeys(found))


def first_breakpoint(expr: Expr, x: Symbol, domain: Domain) -> Breakpoint | None:
    """None if it has no breakpoint in x, or none whose place is plain."""
    for test in tests_on(expr, x):
        excess = gap(test)
        direction = is_linear(excess, x) and plain_sign(differentiated(excess, x), domain)
        if direction:
            place = _zero_of(excess, x)
            sides = (_beside(expr, x, place, side, domain) for side in (-1, 1))
            return Breakpoint(place, *sides)
    return None


def all_breakpoints(expr: Expr, x: Symbol, domain: Domain) -> Iterator[Breakpoint]:
    """Those whose place is plain."""
    if own := first_breakpoint(expr, x, domain):
        yield own
        for piece in dict.fromkeys([own.below, own.above]):
            yield from all_breakpoints(piece, x, domain)


def _zero_of(line: Expr, x: Symbol) -> Expr:
    return factor(-substituted(line, {x: S.Zero}) / differentiated(line, x))


def _beside(expr: Expr, x: Symbol, place: Expr, side: int, domain: Domain) -> Expr:
    """With every comparison that turns at this place decided, as it is on one side of it."""

    def truth(condition: Basic) -> Basic:
        if isinstance(condition, And | Or | ITE):
            return condition.func(*map(truth, condition.args))
        if not isinstance(condition, Relational):
            return condition
        condition = condition.func(*(_beside(s, x, place, side, domain) for s in condition.args))
        if not (isinstance(condition, Relational) and is_linear(excess := gap(condition), x)):
            return condition
        direction = plain_sign(differentiated(excess, x), domain)
        if not direction or factored(_zero_of(excess, x) - place) != 0:
            return condition
        return S(isinstance(condition, Ne) or (not isinstance(condition, Eq) and direction == side))

    for node in outside_binders(expr, *IN_PIECES):
        cases = [(_beside(v, x, place, side, domain), truth(c)) for v, c in pieces(node)]
        if tests_on(node, x):
            expr = substituted(expr, {node: Piecewise(*cases)})
    return expr


def _comparisons(condition: Basic) -> list[Relational]:
    if isinstance(condition, Relational):
        return [condition]
    return [test for part in condition.args for test in _comparisons(part)]


def _with_arguments_decided(node: Expr, domain: Domain) -> Expr:
    parts = [decided(part, domain) for part in node.args]
    return rebuilt(node, parts)


def _same_there(value: Expr, other: Expr, condition: Basic) -> bool:
    if value == other:
        return True
    at = solved([condition]) if isinstance(condition, Eq) else {}
    sides = [substituted(side, at) for side in (value, other)]
    return bool(at) and (sides[0] == sides[1] or plainly(equal(*sides), Domain()))


def _signed_infinity(expr: Expr, domain: Domain) -> Expr:
    if expr.is_Add:
        terms = [_signed_infinity(term, domain) for term in expr.args]
        endless = {term for term in terms if term in (oo, -oo)}
        return endless.pop() if len(endless) == 1 else expr.func(*terms)
    if expr.is_Mul and expr.args[0] in (oo, -oo):
        direction = plain_sign(expr.func(*expr.args[1:]), domain)
        return direction * expr.args[0] if direction else expr
    return expr
