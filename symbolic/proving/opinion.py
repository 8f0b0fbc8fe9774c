"""A second opinion on what SymPy computes."""

from functools import lru_cache

from flint import fmpq
from sympy import Basic, Dummy, Expr, Limit, Product, Rational, Sum, Tuple, meijerg, oo, sign
from sympy.core.function import AppliedUndef
from sympy.functions.special.polynomials import OrthogonalPolynomial

from ..expressions.binding import substituted
from ..expressions.errors import DerivationError, brief
from ..expressions.relations import equal, less
from ..expressions.walking import free_in, parts_in
from .continuity import definedness
from .domain import Domain
from .numerics.balls import Point, has_value, holds_at
from .numerics.points import points, unknowns
from .numerics.search import search

OF_A_RULE, OF_SYMPY = 5, 40
"""How many points test an answer that our own rule proved, and one taken from SymPy."""
_FAR = 2**32


def objection(question: Expr, answer: Expr, domain: Domain, count: int) -> str | None:
    """Where and by how much the answer differs from the numeric value of the question."""
    claim = equal(*map(_with_some_function, (question, answer)))
    domain = domain.where(*definedness(question.expr)) if question.is_Derivative else domain
    return _objection(claim, tuple(filter(has_value, domain.about(claim))), count)


def refuse_misread(expr: Basic) -> None:
    """SymPy's rules for these calls are wrong, and we have no numbers to tell when."""
    for call in parts_in(expr, OrthogonalPolynomial):
        if not call.args[0].is_integer:
            raise DerivationError(
                f"SymPy's rules for {brief(call)} need an integer degree: write it by hyper"
            )
    for call in parts_in(expr, meijerg):
        if free_in(Tuple(*call.args[:2])):
            raise DerivationError(
                f"SymPy's rules for {brief(call)} need numbers for its parameters"
            )


def bears_out(question: Limit | Sum | Product, answer: Expr, domain: Domain) -> bool:
    """Whether numerical values confirm a limit or sum from SymPy, which nothing else verifies."""
    if not answer.is_infinite:
        claim = equal(question, answer)
        found = search(claim, tuple(filter(has_value, domain.about(claim))), OF_SYMPY // 2)
        return found.support + found.rough > 0 and not (found.counterexample or found.not_real)
    if answer not in (oo, -oo) or not isinstance(question, Limit):
        return False
    f, x, place, direction = question.args
    far, side = Dummy(positive=True), 1 if str(direction) == "+" else -1
    places = (sign(place) * far**k if place.is_infinite else place + side / far**k for k in (1, 2))
    runs_away = less(*(sign(answer) * substituted(f, {x: at}) for at in places))
    conditions = tuple(filter(has_value, domain.about(question)))
    trials = points(Tuple(*unknowns(question)), conditions, OF_A_RULE) if has_value(f) else ()
    votes = [holds_at(runs_away, {**point, far: _beyond(f, point)}) for point in trials]
    return 2 * sum(votes) > len(votes)


def _beyond(f: Expr, point: Point) -> fmpq:
    """A number that is large against all the scales in ``f``."""
    constants = [fmpq(int(c.p), int(c.q)) for c in parts_in(f, Rational)]
    sizes = [abs(size) for size in (*constants, *point.values()) if size]
    return _FAR * max((max(size, 1 / size) for size in sizes), default=fmpq(1)) ** 2


@lru_cache(maxsize=4096)
def _objection(claim: Basic, conditions: tuple[Basic, ...], count: int) -> str | None:
    found = search(claim, conditions, count)
    return found.counterexample or found.not_real


def _with_some_function(expr: Expr) -> Expr:
    """An answer about an unknown function must hold for any smooth one."""

    def some(call: AppliedUndef) -> Expr:
        shift = 1 + sum(map(ord, call.name)) % 7
        return 1 / (shift + sum(k * (part + 1) ** 2 for k, part in enumerate(call.args, start=1)))

    return expr.replace(lambda node: isinstance(node, AppliedUndef), some)
