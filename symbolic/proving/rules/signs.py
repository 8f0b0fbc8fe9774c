"""The sign of a whole from the signs of its parts."""

from collections.abc import Iterator
from functools import lru_cache

from sympy import (
    Basic,
    Dummy,
    Expr,
    Integral,
    LambertW,
    Max,
    Min,
    Mul,
    Product,
    Sum,
    asin,
    atan,
    cos,
    erf,
    erfc,
    exp,
    gamma,
    lowergamma,
    oo,
    pi,
    polygamma,
    sin,
    sinh,
    tanh,
    uppergamma,
)

from ...expressions.binding import outermost, outside_binders, substituted
from ...expressions.relations import at_most, gap, is_inequality, is_strict, less
from ...expressions.root import Root
from ..algebra import is_plainly_positive, opaque_parts
from ..cases import branches, is_in_pieces
from ..domain import Domain, inside
from ..facts import hypotheses
from ..identities import with_binders_merged
from ..limits import plain_limit
from ..polynomials import factored, irreducibles, is_zero
from ..settled import is_settled
from .goal import Goal, Positive, holds, sign_of

_ODD_AND_RISING = (erf, sinh, tanh, atan, asin)


def as_given(goal: Goal, positive: Positive) -> bool:
    """It is a positive multiple of what a condition or a fact says is positive."""
    return any(_is_a_multiple(goal, condition) for condition in _known(goal))


def of_its_factors(goal: Goal, positive: Positive) -> bool:
    """The same as ``of_a_product``, for the factors as they are written."""
    return _has_signed_factors(goal.expr, goal, positive)


def by_algebra(goal: Goal, positive: Positive) -> bool:
    """Factor it, knowing the facts about its unknown functions and the ranges of its parts."""
    ranges = [r for part in opaque_parts(goal.expr) for r in _range(part, goal, positive)]
    for known in dict.fromkeys([(), tuple(hypotheses(goal.expr, goal.domain))]):
        if is_plainly_positive(goal.expr, goal.domain.where(*known, *ranges), goal.strictly):
            return True
    return False


def by_cases(goal: Goal, positive: Positive) -> bool:
    """An expression in pieces has the sign that all its pieces have."""
    if not is_in_pieces(goal.expr):
        return False
    demands: list[tuple[bool, list[Expr]]] = []
    for node in outside_binders(goal.expr, Min, Max):
        weight = substituted(goal.expr, {node: (name := Dummy())}).diff(name)
        if not weight.has(name) and (sign := sign_of(weight, goal.domain, positive, False)):
            options = [substituted(goal.expr, {node: part}) for part in node.args]
            demands.append(((sign > 0) == isinstance(node, Min), options))
    if demands:  # the least of several exceeds a bound if all do, and the greatest if one does
        every, options = max(demands, key=lambda demand: demand[0])
        if (all if every else any)(positive(e, goal.domain, goal.strictly) for e in options):
            return True
    return all(positive(e, case, goal.strictly) for e, _, case in branches(goal.expr, goal.domain))


def of_a_sum(goal: Goal, positive: Positive) -> bool:
    """No term is negative, and for a strict sign one is positive."""
    return goal.expr.is_Add and _all_and_one(goal.expr.args, goal, positive)


def of_a_product(goal: Goal, positive: Positive) -> bool:
    """Every factor has a sign, and an even number are negative."""
    product = factored(goal.expr)
    return product != goal.expr and _has_signed_factors(product, goal, positive)


def of_an_integral(goal: Goal, positive: Positive) -> bool:
    """Integrals or sums over one range join into one, which has the sign of its terms."""
    for kind in (Integral, Sum):
        merged = outside_binders(goal.expr, kind) and with_binders_merged(goal.expr, kind)
        if merged and len(outside_binders(goal.expr, kind)) > len(merged[1]):
            return _all_and_one([merged[0], *merged[1]], goal, positive)
    return False


def by_a_condition(goal: Goal, positive: Positive) -> bool:
    """It exceeds what a condition says is positive."""
    return any(_exceeds(goal, condition) for condition in _known(goal))


def follows_from(goal: Goal, condition: Basic) -> bool:
    return _is_a_multiple(goal, condition) or _exceeds(goal, condition)


def _known(goal: Goal) -> Iterator[Basic]:
    return filter(
        is_inequality, (*goal.domain.about(goal.expr), *hypotheses(goal.expr, goal.domain))
    )


def _is_a_multiple(goal: Goal, condition: Basic) -> bool:
    known = gap(condition)
    if goal.strictly and not is_strict(condition):
        return False
    if is_zero(goal.expr - known):
        return True
    deciding = {f for f, k in irreducibles(known).items() if k > 0 and not _has_a_sign(f)}
    if known.is_Atom or not deciding <= irreducibles(goal.expr).keys():
        return False
    ratio = factored(goal.expr / known)
    is_progress = 2 * _size(ratio) < _size(goal.expr)
    return is_plainly_positive(ratio, goal.domain if is_progress else Domain())


def _has_a_sign(expr: Expr) -> bool:
    return is_settled(expr) or is_settled(-expr)


def _exceeds(goal: Goal, condition: Basic) -> bool:
    if gap(condition).is_Atom:
        return False
    rest = factored(goal.expr - gap(condition))
    strictly = goal.strictly and not is_strict(condition)
    return _size(rest) < _size(goal.expr) and is_plainly_positive(rest, goal.domain, strictly)


@lru_cache(maxsize=32768)
def _size(expr: Basic) -> int:
    """Its operations, but for changes of sign."""
    parts = [part for part in expr.args if part != -1]
    own = len(parts) - 1 if expr.is_Add or expr.is_Mul else min(len(parts), 1)
    return own + sum(map(_size, parts))


def _has_signed_factors(product: Expr, goal: Goal, positive: Positive) -> bool:
    parts = [part for part in Mul.make_args(product) if not part.is_number]
    if not (len(parts) > 1 or (parts and parts[0].is_Pow)):
        return False
    return _product_of(_sign_of_factor(p, goal, positive) for p in Mul.make_args(product)) > 0


def _all_and_one(terms: list[Expr], goal: Goal, positive: Positive) -> bool:
    return all(positive(term, goal.domain, False) for term in terms) and (
        not goal.strictly or any(positive(term, goal.domain) for term in terms)
    )


def _product_of(signs: Iterator[int]) -> int:
    total = 1
    for sign in signs:
        if not (total := total * sign):
            break
    return total


def _sign_of_factor(part: Expr, goal: Goal, positive: Positive) -> int:
    if not part.is_Pow:
        return sign_of(part, goal.domain, positive, goal.strictly)
    strictly = goal.strictly or not part.exp.is_positive
    if part.exp.is_even and not strictly and part.base.is_extended_real:
        return 1
    sign = sign_of(part.base, goal.domain, positive, strictly)
    return sign if sign > 0 or part.exp.is_odd else abs(sign) * bool(part.exp.is_even)


def _range(part: Expr, goal: Goal, positive: Positive) -> Iterator[Basic]:
    """Inequalities that hold for one opaque part."""
    domain = goal.domain
    if isinstance(part, Integral | Sum | Product):
        yield from _sign_of_binder(part, domain, positive, goal.strictly)
    elif isinstance(part, lowergamma | uppergamma) and all(positive(e, domain) for e in part.args):
        yield from (less(0, part), less(part, gamma(part.args[0])))
    elif isinstance(part, Root):
        for end, side in ((part.lower, 1), (part.upper, -1)):
            there = plain_limit(part.residual, part.unknown, end, side, domain)
            if end is not oo:
                away = there is not None and positive(-side * there, domain)
                yield (less if away else at_most)(0, side * (part - end))
    elif (isinstance(part, gamma) and positive(part.args[0], domain)) or (
        isinstance(part, polygamma) and part.args[0].is_odd and positive(part.args[1], domain)
    ):
        yield less(0, part)
    elif isinstance(part, erfc):
        yield from (less(0, part), less(part, 1 if positive(part.args[0], domain) else 2))
    elif isinstance(part, sin | cos):
        yield from (at_most(-1, part), at_most(part, 1))
        angle = part.args[0] + (pi / 2 if isinstance(part, cos) else 0)
        if positive(angle, domain) and positive(pi - angle, domain):
            yield less(0, part)
    elif isinstance(part, (*_ODD_AND_RISING, LambertW)):
        yield from _through_zero(part, domain, positive)


def _through_zero(part: Expr, domain: Domain, positive: Positive) -> Iterator[Basic]:
    z = part.args[0]
    if isinstance(part, asin) and not (
        positive(1 - z, domain, False) and positive(1 + z, domain, False)
    ):
        return
    if isinstance(part, LambertW):
        if not positive(z + exp(-1), domain, False):
            return
        below = less if positive(z + exp(-1), domain) else at_most
        if len(part.args) == 2:
            yield from [below(part, -1)] * positive(-z, domain)
            return
        yield below(-1, part)
    if sign := sign_of(z, domain, positive):
        yield less(0, sign * part)
    elif sign := sign_of(z, domain, positive, False):
        yield at_most(0, sign * part)
    if isinstance(part, erf | tanh):
        yield from (less(-1, part), less(part, 1))
    if isinstance(part, asin | atan):
        yield from (at_most(-pi / 2, part), at_most(part, pi / 2))


def _sign_of_binder(
    node: Expr, domain: Domain, positive: Positive, strictly: bool
) -> Iterator[Basic]:
    *_, lower, upper = outermost(node)
    body, _, (within, *_) = inside(node, domain)
    length = upper - lower + int(not isinstance(node, Integral))
    if not (upper is oo or holds(at_most(0, length), domain, positive)):
        return
    if isinstance(node, Product):
        yield from [less(0, node)] * (upper is not oo and positive(body, within))
    elif sign := sign_of(body, within, positive, False):
        strictly = (
            strictly and (upper is oo or positive(length, domain)) and positive(sign * body, within)
        )
        yield (less if strictly else at_most)(0, sign * node)
