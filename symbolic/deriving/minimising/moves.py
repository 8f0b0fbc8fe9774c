"""Which way the optimum moves with a cost: against the first-order condition."""

from collections.abc import Iterator
from dataclasses import dataclass

from sympy import Add, Derivative, Expr, Mul, S, Sum, Symbol, count_ops

from ...expressions.relations import at_most
from ...expressions.walking import free_in
from ...proving.algebra import is_plainly_positive, plain_sign
from ...proving.domain import Domain
from ...proving.polynomials import factored
from ...proving.prover import BRIEFLY, proves
from .marginal import collected
from .solving import Solved, range_of

_MOST_OPERATIONS = 16
"""The rules take seconds to fail on a longer slope."""


@dataclass(frozen=True)
class Move:
    way: str
    scale: Expr = S.One
    slope: Expr = S.Zero
    """That of the condition over ``scale``, which is positive."""


def move(solved: Solved, cost: Symbol) -> Move:
    """Dividing by something positive keeps the root, and may leave a slope whose sign is plain."""
    condition, x = solved.found.condition, solved.ratio.decision
    within = range_of(solved.d, solved.ratio).where(*(solved.known.rising or ()))
    if cost not in free_in(condition):
        return Move("stays")
    if sign := _by_its_term(solved, cost, within):
        return Move("falls" if sign > 0 else "rises", slope=collected(condition.diff(cost), x))
    slopes = [
        (s, factored((condition / s).diff(cost))) for s in _scales(condition, cost, x, within)
    ]
    for holds in (_plainly, _by_the_rules):
        for scale, slope in (pair for pair in slopes if not pair[1].has(Derivative)):
            if slope == 0:
                return Move("stays", scale)
            for way, sign in (("falls", 1), ("rises", -1)):
                if holds(sign * slope, within):
                    return Move(way, scale, slope)
    return Move("undecided")


def _by_its_term(solved: Solved, cost: Symbol, within: Domain) -> int:
    """The sign of the condition's slope by the cost, which starts and moves as that of m does."""
    m, start, ratio = solved.found.cost, solved.start, solved.ratio
    if m is None or start is None or cost in free_in(ratio.length):
        return 0
    way = solved.known.terms.way_of(m.diff(cost), ratio, within)
    return way * _plainly(way * start.diff(cost), within)


def _scales(condition: Expr, cost: Symbol, x: Symbol, within: Domain) -> Iterator[Expr]:
    yield S.One
    for term in Add.make_args(condition):
        weight = term.as_independent(x, as_Add=False)[0]
        for part in (part for part in Mul.make_args(weight) if cost in free_in(part)):
            if sign := plain_sign(part, within):
                yield sign * part
    if cost.is_positive:
        yield cost


def _plainly(expr: Expr, within: Domain) -> bool:
    return is_plainly_positive(expr, within, strictly=False)


def _by_the_rules(expr: Expr, within: Domain) -> bool:
    is_small = not expr.has(Sum) and count_ops(expr) <= _MOST_OPERATIONS
    return is_small and proves(at_most(0, expr), within, BRIEFLY)
