"""Putting a general fact to work on a particular expression."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import permutations

from sympy import (
    Basic,
    Derivative,
    Eq,
    Expr,
    Function,
    Indexed,
    IndexedBase,
    Limit,
    Subs,
    Symbol,
    Tuple,
    oo,
)
from sympy.core.function import AppliedUndef

from ..expressions.binding import canonical, outermost, replaced, substituted
from ..expressions.names import is_name
from ..expressions.relations import at_most, is_inequality, less, requirements
from ..expressions.shapes import Monotone
from ..expressions.walking import (
    BINDERS,
    differentiated,
    free_in,
    has_any,
    parts_in,
    rebuilt,
    swapped,
)
from .algebra import plainly
from .domain import Domain, Fact, inside
from .varying import nearby

Binding = dict[Symbol, Expr]
_TRIGGERS = (AppliedUndef, Indexed, *BINDERS)


@lru_cache(maxsize=4096)
def hypotheses(expr: Expr, domain: Domain) -> list[Basic]:
    """The inequalities that the facts give about the parts of ``expr``."""
    found: list[Basic] = []
    for fact in domain.facts:
        if isinstance(fact.statement, Monotone):
            found += _comparisons(fact, expr, domain)
        elif is_inequality(fact.statement):
            places = bindings(fact.statement, fact.variables, expr)
            found += [replaced(fact.statement, b) for b in places if applies(fact, b, domain)]
    return found


@lru_cache(maxsize=4096)
def rewritten(expr: Expr, domain: Domain) -> Expr:
    """With the left side of each equation among the facts replaced by its right side, in turn."""
    for fact in domain.facts:
        if isinstance(fact.statement, Eq):
            changed = _rewritten(expr, fact, domain, {})
            if (
                changed == expr
                and not has_any(expr, Derivative, Limit, Subs, *BINDERS)
                and applies(fact, {}, domain)
            ):
                changed = expr.subs(*fact.statement.args)  # which finds part of a sum or product
            expr = changed
    return expr


def known_slope(f: Expr, x: Symbol, domain: Domain) -> Expr | None:
    """The slope of ``f`` in the form that a lemma gives it."""
    for fact in domain.facts:
        left = fact.statement.lhs if isinstance(fact.statement, Eq) else None
        if (
            isinstance(left, Derivative)
            and left.variables[1:] == ()
            and left.variables[0] in fact.variables
        ):
            at = {left.variables[0]: x}
            sign = {f: 1, -f: -1}.get(substituted(left.expr, at))
            if sign and applies(fact, at, domain):
                return sign * substituted(fact.statement.rhs, at)
    return None


def slope_in(f: Expr, x: Symbol, domain: Domain) -> Expr:
    known = known_slope(f, x, domain)
    return rewritten(differentiated(f, x), domain) if known is None else known


def applies(fact: Fact, binding: Mapping[Symbol, Expr], domain: Domain) -> bool:
    needs = [need for symbol, value in binding.items() for need in requirements(symbol, value)]
    needs += [replaced(condition, binding) for condition in fact.given]
    return all(plainly(need, domain) for need in needs)


def bindings(pattern: Basic, variables: tuple[Symbol, ...], expr: Basic) -> list[Binding]:
    """Values of the variables at which a part of ``pattern`` is a part of ``expr``."""
    triggers = [part for part in _triggers(pattern) if free_in(part) & set(variables)]
    found: list[Binding] = [] if triggers else [{}]
    if len(variables) == 1 and not has_any(pattern, AppliedUndef, Indexed):
        (x,), present = variables, parts_in(expr, Function)
        calls = [call for call in parts_in(pattern, Function) if x in free_in(call)]
        for symbol in (s for s in free_in(expr) if isinstance(s, Symbol)):
            if not calls or any(substituted(call, {x: symbol}) in present for call in calls):
                found.append({x: symbol})
    for trigger in triggers:
        for part in _triggers(expr):
            binding = matched(trigger, part, variables, {})
            if binding is not None and binding not in found:
                found.append(binding)
    return found


def matched(
    pattern: Basic, expr: Basic, variables: tuple[Symbol, ...], binding: Binding
) -> Binding | None:
    """The binding, extended so that it makes the two the same. None if their forms differ."""
    unbound = (free_in(pattern) & set(variables)) - set(binding)
    if not unbound and not has_any(pattern, *BINDERS):
        return binding if substituted(pattern, binding) == expr else None
    offset, rest = pattern.as_coeff_Add() if isinstance(pattern, Expr) else (0, pattern)
    if rest in unbound:
        return {**binding, rest: expr - offset}
    if pattern.func != expr.func or len(pattern.args) != len(expr.args):
        return None
    pairs = list(zip(pattern.args, expr.args, strict=True))
    if isinstance(pattern, BINDERS):
        (body, x, *ends), (other, y, *limits) = outermost(pattern), outermost(expr)
        pairs = [(substituted(body, {x: y}), other), *zip(ends, limits, strict=True)]
    found: Binding | None = binding
    for part, target in pairs:
        found = None if found is None else matched(part, target, variables, found)
    if found and isinstance(expr, BINDERS) and y in free_in(Tuple(*found.values())):
        return None
    return found


@lru_cache(maxsize=8192)
def _triggers(expr: Basic) -> list[Expr]:
    """Unknown functions, entries of lists, integrals and sums, but none that a binder varies."""
    if isinstance(expr, Subs):
        at = dict(zip(expr.variables, expr.point, strict=True))
        return [substituted(part, at) for part in _triggers(expr.expr)]
    inner = [part for arg in expr.args for part in _triggers(arg)]
    bound = set(getattr(expr, "bound_symbols", ()))
    inner = [part for part in inner if not free_in(part) & bound]
    return list(dict.fromkeys([expr] * isinstance(expr, _TRIGGERS) + inner))


def _comparisons(fact: Fact, expr: Expr, domain: Domain) -> Iterator[Basic]:
    """A monotone function has a signed slope, and its values keep the order of its arguments."""
    shape = fact.statement
    f, x = shape.direction * shape.function, shape.variable
    places = []
    for binding in bindings(f, (*fact.variables, x), expr):
        place = binding.pop(x, None)
        is_in_its_kind = place is not None and (place.is_integer or not x.is_integer)
        if is_in_its_kind and applies(fact, binding, domain):
            lower, upper = (substituted(end, binding) for end in (shape.lower, shape.upper))
            ends = [at_most(lower, place)] * (lower is not -oo) + [at_most(place, upper)]
            if all(plainly(end, domain) for end in ends):
                places.append((substituted(f, binding), place))
    for curve, place in places:
        if not x.is_integer:
            yield at_most(0, substituted(differentiated(curve, x), {x: place}))
    for (curve, low), (other, high) in permutations(places, 2):
        if curve == other and plainly(at_most(low, high), domain):
            below = less if shape.strictly and plainly(less(low, high), domain) else at_most
            yield below(*(substituted(curve, {x: place}) for place in (low, high)))


def _rewritten(expr: Basic, fact: Fact, domain: Domain, renamed: Binding) -> Basic:
    """``renamed`` holds the fresh variables of the integrals and sums around ``expr``."""
    left, right = fact.statement.args
    if not (is_name(left) or isinstance(left, (Derivative, *BINDERS))) and _holds_throughout(
        fact, expr
    ):
        return swapped(expr, {left: right})
    if not _may_hold(expr, left):
        return expr
    around = {old: new for old, new in renamed.items() if old in fact.variables}
    places = [around | binding for binding in [{}, *bindings(left, fact.variables, expr)]]
    table = {canonical(substituted(left, binding)): binding for binding in places[::-1]}

    def visit(node: Basic) -> Basic:
        if not _may_hold(node, left):
            return node
        binding = table.get(canonical(node) if node.func == left.func else node)
        if binding is not None and applies(fact, binding, domain):
            return substituted(right, binding)
        if isinstance(node, BINDERS):
            _, own, lower, upper = outermost(node)
            body, x, ranges = inside(node, domain)
            within = ranges[0] if len(ranges) == 1 else domain
            changed = _rewritten(body, fact, within, renamed | {own: x})
            own = x if own in free_in(changed) else own
            body = substituted(changed, {x: own}) if changed != body else outermost(node)[0]
            return rebuilt(node, [body, Tuple(own, visit(lower), visit(upper))])
        if isinstance(node, Derivative):
            if free_in(left) & set(node.variables) - set(fact.variables):
                return node  # a value at one place says nothing of the slope there
            return node.func(
                _rewritten(node.expr, fact, nearby(node, domain), renamed), *node.args[1:]
            )
        bound = [node.args[1]] if isinstance(node, Limit) else getattr(node, "bound_symbols", [])
        if not node.args or set(bound) & (free_in(fact.statement) - set(fact.variables)):
            return node
        if isinstance(node, Subs):
            return node
        if isinstance(node, Limit):
            body, x, place, direction = node.args
            return Limit(
                _rewritten(body, fact, nearby(node, domain), renamed), x, visit(place), direction
            )
        return rebuilt(node, [*map(visit, node.args)])

    return visit(expr)


def _may_hold(expr: Basic, part: Expr) -> bool:
    if isinstance(part, Symbol):
        return part in parts_in(expr, Symbol)
    if isinstance(part, Indexed):
        return part.base in parts_in(expr, IndexedBase)
    return has_any(expr, part.func)


def _holds_throughout(fact: Fact, expr: Basic) -> bool:
    """Whether the fact is true as it is written, wherever in ``expr`` its letters are bound."""
    letters = free_in(fact.statement)
    ranges = [r for node in parts_in(expr, *BINDERS) for r in node.limits if r[0] in letters]
    others = (node for node in parts_in(expr, Derivative, Subs, Limit) if node.has(*letters))
    return not (fact.given or any(others)) and all(
        x in fact.variables and x.is_integer and not requirements(x, lower)
        for x, lower, _ in ranges
    )
