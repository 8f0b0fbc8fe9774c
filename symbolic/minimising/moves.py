"""Comparative statics: which way the optimum moves with a cost.

It moves against the first-order condition, and with the ends of its range. A direction is proved
only if all three agree.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

from sympy import (
    Add,
    Basic,
    Derivative,
    Expr,
    Max,
    Min,
    Mul,
    S,
    Sum,
    Symbol,
    Tuple,
    ceiling,
    count_ops,
    floor,
)

from ..expressions.relations import at_most
from ..expressions.walking import differentiated, free_in
from ..proving.algebra import is_plainly_positive, plain_sign
from ..proving.domain import Domain
from ..proving.polynomials import factored
from ..proving.prover import BRIEFLY, proves
from ..proving.settled import is_settled
from .ageing import increase_of
from .marginal import collected, may_jump
from .solution import Solution

_MOST_OPERATIONS = 16
"""The rules take seconds to fail on a longer derivative."""


@dataclass(frozen=True)
class Move:
    way: int
    """1 if the optimum never decreases as the cost grows, −1 if it never increases, 0 if both."""
    scale: Expr = S.One
    slope: Expr = S.Zero
    """The derivative by the cost of the condition over ``scale``, which is positive."""
    is_monotone: bool = False
    """Whether that derivative has its sign because it starts so, and moves away from zero."""


@lru_cache(maxsize=256)
def move(solution: Solution, cost: Symbol, conditions: tuple[Basic, ...]) -> Move | None:
    """Under the theorem's ``conditions``. None if no direction is proved."""
    ratio, cases = solution.ratio, solution.places
    if cost not in free_in(Tuple(*(Tuple(case.place, case.condition) for case in cases))):
        return Move(0)
    domain = solution.domain.where(*conditions)
    is_at_an_end = len(cases) == 1 and cases[0].place in (ratio.lower, ratio.upper)
    ends = [cases[0].place] if is_at_an_end else [ratio.lower, ratio.upper]
    found = (
        Move(0) if is_at_an_end else _against_the_condition(solution, cost, ratio.within(domain))
    )
    if found is None:
        return None
    way = _agreed([found.way, *(_way_of(end, cost, domain) for end in ends)])
    return None if way is None else found if way == found.way else Move(way)


def _agreed(ways: Iterable[int | None]) -> int | None:
    moving = set(ways) - {0} or {0}
    return moving.pop() if len(moving) == 1 else None


def _way_of(end: Expr, cost: Symbol, domain: Domain) -> int | None:
    if cost not in free_in(end):
        return 0
    if isinstance(end, floor | ceiling | Min | Max | Add):
        return _agreed(_way_of(part, cost, domain) for part in end.args)
    return None if may_jump(end, cost) else plain_sign(differentiated(end, cost), domain) or None


def _against_the_condition(solution: Solution, cost: Symbol, within: Domain) -> Move | None:
    """Dividing by something positive keeps the root, and may leave a derivative of plain sign."""
    ratio, x = solution.ratio, solution.ratio.decision
    is_in_a_distribution = cost in ratio.named.parameters
    condition = solution.condition if is_in_a_distribution else solution.found.condition
    if cost not in free_in(condition):
        return Move(0)
    if may_jump(condition, cost):
        return None
    if not is_in_a_distribution and (sign := _by_its_term(solution, cost, within)):
        slope = min(collected(condition.diff(cost), x), condition.diff(cost), key=count_ops)
        return Move(-sign, slope=slope, is_monotone=not is_settled(sign * slope, strictly=False))
    slopes = [
        (s, factored((condition / s).diff(cost))) for s in _scales(condition, cost, x, within)
    ]
    for holds in (_plainly, _by_the_rules):
        for scale, slope in (pair for pair in slopes if not pair[1].has(Derivative)):
            if slope == 0:
                return Move(0, scale)
            for sign in (sign for sign in (1, -1) if holds(sign * slope, within)):
                return Move(-sign, scale, slope)
    return None


def _by_its_term(solution: Solution, cost: Symbol, within: Domain) -> int:
    """The sign of the condition's derivative by the cost, which moves as that of m does."""
    m, start, ratio = solution.found.cost, solution.start, solution.ratio
    if m is None or start is None or cost in free_in(Tuple(ratio.length, ratio.lower)):
        return 0
    for sign in (sign for sign in (1, -1) if _plainly(sign * start.diff(cost), within)):
        increase = increase_of(sign * m.diff(cost), ratio, within)
        if increase and set(increase.conditions) <= set(within.conditions):
            return sign
    return 0


def _scales(condition: Expr, cost: Symbol, x: Symbol, within: Domain) -> Iterator[Expr]:
    yield S.One
    for term in Add.make_args(condition):
        weight = term.as_independent(x, as_Add=False)[0]
        for part in (part for part in Mul.make_args(weight) if cost in free_in(part)):
            if sign := plain_sign(part, within):
                yield sign * part.primitive()[1]
    if cost.is_positive:
        yield cost


def _plainly(expr: Expr, within: Domain) -> bool:
    return is_plainly_positive(expr, within, strictly=False)


def _by_the_rules(expr: Expr, within: Domain) -> bool:
    is_small = not expr.has(Sum) and count_ops(expr) <= _MOST_OPERATIONS
    return is_small and proves(at_most(0, expr), within, BRIEFLY)
