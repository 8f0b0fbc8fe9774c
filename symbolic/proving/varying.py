"""The one operation that lets a variable vary.

Derivatives, limits, integrals, sums, monotonicity, roots and minimisation all go through it. SymPy
takes a name for a constant, so each definition that depends on the variable is expanded. What was
known of the variable's one value says nothing of the others, so that is set aside.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from sympy import Basic, Derivative, Expr, Indexed, Limit, Ne, S, Symbol, Tuple, oo
from sympy.core.function import AppliedUndef

from ..expressions.binding import substituted
from ..expressions.errors import DerivationError
from ..expressions.names import letter
from ..expressions.relations import gap, is_inequality, is_strict, less
from ..expressions.root import Implicit
from ..expressions.shapes import Shape, sidewise
from ..expressions.walking import BINDERS, free_in, has_any, parts_in, rebuilt
from .algebra import is_plainly_excluded, is_plainly_positive
from .continuity import definedness, may_jump
from .domain import Domain, Fact

_VARYING = (Derivative, Limit, Shape, Implicit, *BINDERS)


def vary(expr: Basic, x: Symbol, domain: Domain, near: Expr | None = None) -> tuple[Basic, Domain]:
    """``expr`` as a function of x, and what is known for all the values that x runs through.

    With ``near``, x stays close to that place, as for a limit, or for a derivative with x itself
    as the place. The conditions that hold all around the place are then kept.
    """
    kept = () if near is None else _holding_near(x, near, domain)
    return expanded(expr, x, domain), domain.without(x).where(*kept)


def nearby(node: Derivative | Limit, domain: Domain) -> Domain:
    """What is known wherever a derivative or a limit takes values."""
    if isinstance(node, Derivative):
        for x in node.variables:
            domain = vary(S.One, x, domain, near=x)[1] if x.is_Symbol else domain
        return domain
    _, x, place, direction = node.args
    sides = {"+": [less(place, x)], "-": [less(x, place)]}.get(str(direction), [])
    is_plain = place.is_finite and x not in free_in(place)
    rest = vary(S.One, x, domain, near=None if x in free_in(place) else place)[1]
    return rest.where(
        *(side for side in sides if is_plain and side.func(*side.args) is not S.false)
    )


def expanded(expr: Basic, x: Symbol, domain: Domain, hidden_only: bool = False) -> Basic:
    """With the meaning of each name that hides x, or that is not a smooth function of it.

    A name such as f(x) may stay if its meaning is smooth, which is all that the rules assume of an
    unknown function.
    """
    meanings = {}
    for name, definition in _defined_in(expr, domain):
        meaning = _meaning(name, definition, domain, frozenset())
        own = {s: x for s in free_in(meaning) - free_in(Tuple(*name.args)) if s.name == x.name}
        if own and any(x.name == s.name for c in definition.given for s in free_in(c)):
            raise DerivationError(
                f"{name} hides the variable {x.name}, and has its value only for "
                f"{definition.given[0]}: define it as a function of {x.name}"
            )
        if own and _has_other_meanings(definition, domain):
            raise DerivationError(f"{name} hides the variable {x.name}, and has several values")
        is_rough = not (hidden_only or definition.given or _has_other_meanings(definition, domain))
        if own or (is_rough and (may_jump(meaning, x) or definedness(meaning, x))):
            meanings[name] = substituted(meaning, own)
    return substituted(expr, meanings)


def meaning_of(expr: Expr, domain: Domain) -> Expr:
    """With every name expanded, for letting all of its symbols vary in turn."""
    meanings = {}
    for name, definition in _defined_in(expr, domain):
        if definition.given or _has_other_meanings(definition, domain):
            raise DerivationError(f"{name} has several values: write out the one that is meant")
        meanings[name] = _meaning(name, definition, domain, frozenset())
    return substituted(expr, meanings)


@lru_cache(maxsize=4096)
def with_names_expanded(expr: Basic, domain: Domain) -> Basic:
    """Wherever an operation in ``expr`` lets a variable vary, the innermost first."""
    if not (domain.definitions and has_any(expr, *_VARYING)):
        return expr
    if expr.is_Relational:
        return sidewise(expr, lambda side: with_names_expanded(side, domain))
    body, *rest = parts = [with_names_expanded(part, domain) for part in expr.args]
    if not isinstance(expr, _VARYING):
        return rebuilt(expr, parts)
    # A lemma on f can be used in a statement on f only while f keeps its name. The rules that need
    # its continuity expand it themselves.
    is_rough_needed = isinstance(expr, Limit) or (expr.is_Derivative and has_any(body, *BINDERS))
    for x in expr.variables if isinstance(expr, (Derivative, *BINDERS)) else rest[:1]:
        body = expanded(body, x, domain, not is_rough_needed) if x.is_Symbol else body
    return rebuilt(expr, [body, *rest])


def _holding_near(x: Symbol, place: Expr, domain: Domain) -> Iterator[Basic]:
    own = [c for c in domain.conditions if x in free_in(c)]
    inequalities = list(filter(is_inequality, own))
    if place != x:
        for condition in inequalities:
            there, rest = substituted(gap(condition), {x: place}), domain.without(x)
            is_smooth = not may_jump(gap(condition), x)
            if is_smooth and (there is oo or is_plainly_positive(there, rest)):
                yield condition
        return
    # One side is enough for a derivative that exists, but a ≤ 2 ≤ a leaves no side.
    weak = (less(c.lts, c.gts) for c in inequalities if not is_strict(c))
    others = replace(domain, conditions=tuple(filter(is_inequality, domain.conditions)))
    is_pinned = any(is_plainly_excluded(strict, others) for strict in weak)
    yield from (c for c in inequalities if is_strict(c) or not is_pinned)
    yield from (c for c in own if isinstance(c, Ne))


def _defined_in(expr: Basic, domain: Domain) -> Iterator[tuple[Expr, Fact]]:
    """The names in ``expr`` that have a definition, each with it."""
    if not domain.definitions:
        return
    names = [*parts_in(expr, AppliedUndef, Indexed), *(s for s in free_in(expr) if s.is_Symbol)]
    for definition in domain.definitions:
        head = definition.statement.lhs
        for name in (n for n in names if n.is_Atom == head.is_Atom and letter(n) == letter(head)):
            fixed = (pair for pair in _paired(head, name) if pair[0] not in definition.variables)
            if len(head.args) == len(name.args) and all(a == b for a, b in fixed):
                yield name, definition


def _paired(head: Expr, name: Expr) -> Iterator[tuple[Expr, Expr]]:
    return zip(head.args, name.args, strict=False)


def _meaning(name: Expr, definition: Fact, domain: Domain, within: frozenset[Fact]) -> Expr:
    head, meaning = definition.statement.args
    meaning = substituted(meaning, {old: new for old, new in _paired(head, name) if old != new})
    within |= {definition}
    inner = {
        other: _meaning(other, own, domain, within)
        for other, own in _defined_in(meaning, domain)
        if own not in within and not _has_other_meanings(own, domain)
    }
    return substituted(meaning, inner)


def _has_other_meanings(definition: Fact, domain: Domain) -> bool:
    head = definition.statement.lhs
    return any(d.statement.lhs == head and d != definition for d in domain.definitions)
