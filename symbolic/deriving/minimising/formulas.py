"""The best decision and the criterion there, as formulas that hold at the ends of the range too."""

from dataclasses import replace

from sympy import And, Expr, Or, Piecewise, S, oo
from sympy.core.function import AppliedUndef

from ...expressions.binding import substituted
from ...expressions.errors import DerivationError
from ...expressions.relations import at_most, equal, less, negated
from ...expressions.walking import BINDERS, free_in
from ...proving.polynomials import factored
from ...proving.prover import BRIEFLY, proves
from ...results.formula import Formula
from .ends import limit_at
from .marginal import may_jump
from .solving import Solved, at_place, is_wild, named


def best_decision(solved: Solved) -> Formula:
    d, turn = solved.d._fork(), solved.turn
    d.finite_if(*solved.known.finite_if, *turn.finite_if)
    d._ledger.need(turn.provided)
    solved.state_the_turn(d, turn.is_unique)
    found = d.result(solved.best, turn.place, where=solved.roots, outside=solved.outside)
    return replace(found, title=f"The {solved.ratio.decision} at which {solved.ratio.words}.")


def best_value(solved: Solved) -> Formula:
    d, ratio, turn, place = solved.d._fork(), solved.ratio, solved.turn, solved.turn.place
    finite_if = (*solved.known.finite_if, *turn.finite_if)
    cases = []
    # A caller's hazard may jump, or be too steep to be read off at a rounded root.
    by_the_margin = equals_the_margin(solved) and not solved.condition.has(AppliedUndef)
    if place != ratio.upper:
        solved.state_the_turn(d, turn.is_unique)
    *ends, (root, _) = place.args if place.is_Piecewise and turn.is_unique else [(place, True)]
    at_ends = [(at_an_end(solved, end), And(*finite_if, case)) for end, case in ends]
    if at_ends and all(value is not None for value, _ in at_ends):
        # Case by case, since the root may have no real value in another.
        cases = [*at_ends, (at_a_root(solved, root, by_the_margin), And(*finite_if))]
    elif place != ratio.upper:
        if not turn.is_inside and (first := at_an_end(solved, ratio.lower)) is not None:
            cases.append((first, And(*finite_if, at_most(place, ratio.lower))))
        inside = [] if turn.is_inside else [less(place, ratio.upper)]
        if place != ratio.lower or not cases:
            cases.append((at_a_root(solved, place, by_the_margin), And(*finite_if, *inside)))
    if not (cases and cases[-1][1] is S.true):
        if (last := at_an_end(solved, ratio.upper)) is not None:
            cases.append((last, S.true))
        elif cases:
            d._ledger.domain = d.domain.where(cases[-1][1])
        else:
            raise DerivationError(
                f"the best {ratio.decision} is {place}, and no formula was found for the limit "
                "there: cycles.solve gives it as a number"
            )
    d.assume(*(Or(*map(negated, finite_if), need) for need in turn.provided))
    *early, (last, _) = [(ratio.worth(value), condition) for value, condition in cases]
    value = Piecewise(*early, (last, True), evaluate=False) if early else last
    d._by_rule(how_it_is_valued(by_the_margin), equal(solved.least, value))
    where = {} if place.is_Atom else {**solved.roots, solved.best: place}
    found = d.result(solved.least, value, where=where, outside=solved.outside)
    return replace(found, title=f"The value at the {ratio.decision} at which {ratio.words}.")


def how_it_is_valued(by_the_margin: bool) -> str:
    if by_the_margin:
        return "At a root the ratio equals the marginal cost, so that"
    return "Put that into the ratio"


def equals_the_margin(solved: Solved) -> bool:
    """A condition that jumps or is constant may turn positive without a root."""
    x = solved.ratio.decision
    has_a_root = x in free_in(factored(solved.condition)) and not may_jump(solved.condition, x)
    return solved.found.cost is not None and has_a_root and not x.is_integer


def at_a_root(solved: Solved, place: Expr, by_the_margin: bool) -> Expr:
    ratio = solved.ratio
    value = solved.found.cost if by_the_margin else ratio.cost / ratio.length
    return substituted(named(solved.d, ratio, value), {ratio.decision: place})


def at_an_end(solved: Solved, end: Expr) -> Expr | None:
    """The ratio, or its limit. None where the optimum cannot lie, or no limit is found."""
    d, ratio, m, x = solved.d, solved.ratio, solved.found.cost, solved.ratio.decision
    if x.is_integer and end == ratio.lower:
        return None
    cost, length = (at_place(d, ratio, side, end) for side in (ratio.cost, ratio.length))
    if length == 0 and proves(less(0, cost), d.domain, BRIEFLY):
        return None
    if length != 0 and not (is_wild(cost) or is_wild(length) or (x.is_integer and end is oo)):
        return named(d, ratio, cost / length)
    by_lhopital = m is not None and (length is oo or length == 0 == cost)
    near = named(d, ratio, m if by_lhopital else ratio.cost / ratio.length)
    if not near.has(AppliedUndef, *BINDERS):
        return limit_at(near, x, end, 1 if end == ratio.lower else -1, d.domain)
    limit = at_place(d, ratio, near, end)
    return limit if by_lhopital and not (x.is_integer or is_wild(limit)) else None
