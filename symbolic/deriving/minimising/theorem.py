"""The proposition: the first-order condition, its hypotheses, and the least value."""

from collections.abc import Mapping
from dataclasses import replace

from sympy import Basic, Derivative, Expr, Function, Limit, Symbol, oo
from sympy.core.function import AppliedUndef

from ...expressions.binding import replaced
from ...expressions.relations import at_most, equal, less, negated
from ...expressions.root import Implicit
from ...expressions.shapes import Shape
from ...expressions.walking import parts_in
from ...proving.prover import BRIEFLY, proves
from ...results.formula import Theorem
from .ends import limit_at
from .formulas import at_a_root, at_an_end, equals_the_margin, how_it_is_valued
from .marginal import is_positive
from .moves import Move
from .solving import Solved, at_place, is_wild


def theorem(solved: Solved, moves: Mapping[Symbol, Move]) -> Theorem:
    d, ratio, x = solved.d._fork(), solved.ratio, solved.ratio.decision
    words = ratio.words[0].upper() + ratio.words[1:]
    if solved.turn.place == ratio.upper:
        d._by_rule(f"So {solved.Q.name} is never positive", equal(solved.best, ratio.upper))
        return replace(d.theorem(), title=f"{words} at the end of the range of {x}.")
    place, given = _hypotheses(solved)
    where = dict(solved.roots)
    if any(condition.has(solved.Q.func) for condition in given):
        where[solved.Q] = solved.condition
        if isinstance(place, Implicit):
            own = place.func(solved.Q, x, place.lower, place.upper)
            place, given = own, [replaced(condition, {place: own}) for condition in given]
    solved.state_the_turn(d, solved.known.rising is not None or solved.turn.is_unique, place)
    for cost, found in moves.items():
        if found.slope != 0:
            slope = Derivative(solved.Q / found.scale, cost, evaluate=False)
            sign = "negative" if found.way == "rises" else "positive"
            reason = f"It {found.way} with {cost}, as this is {sign} or zero"
            d._by_rule(reason, equal(slope, found.slope))
    if x.is_integer:
        order = [Function(ratio.letter)(n) for n in (solved.best, x)][
            :: 1 if "least" in words else -1
        ]
        d._by_rule("The ratio falls up to the optimum, and never after it", at_most(*order))
    else:
        called = {call.name for call in parts_in(solved.condition, AppliedUndef)}
        if any(called & {law.hazard, law.renewal_density} for law in d._ledger.general_laws):
            words = f"With continuous densities, {ratio.words}"  # or Q may jump over 0
        by_the_margin = equals_the_margin(solved)
        least = ratio.worth(at_a_root(solved, solved.best, by_the_margin))
        d._by_rule(how_it_is_valued(by_the_margin), equal(solved.least, least))
    proved = d.theorem(where={**where, solved.best: place})
    conditions = tuple(replaced(c, d._ledger.originals) for c in dict.fromkeys(given))
    return replace(proved, given=conditions, title=f"{words} {_in_words(solved, moves)}")


def _hypotheses(solved: Solved) -> tuple[Expr, list[Basic]]:
    """The optimum where it lies inside its range, and all that makes it do so."""
    ratio, turn, rising = solved.ratio, solved.turn, solved.known.rising
    own = [c for c in (*solved.known.given, *turn.needs) if isinstance(c, Shape)]
    given = [c for c in solved.d.domain.conditions if c not in own]
    if rising is None and own:
        given.append(ratio.single_turn(solved.Q))
    given += [*(rising or ()), *turn.finite_if, *turn.provided]
    if turn.place.is_Piecewise:
        *ends, (inside, _) = turn.place.args
        return inside, [*given, *(negated(condition) for _, condition in ends)]
    if turn.is_inside or turn.place == ratio.lower:
        return turn.place, given
    if at_an_end(solved, ratio.lower) is not None:
        given.append(less(ratio.lower, turn.place))
    if rising is None:
        return turn.place, [*given, less(turn.place, ratio.upper)]
    return turn.place, given + _finite(solved, given)


def _finite(solved: Solved, given: list[Basic]) -> list[Basic]:
    """A condition that rises has a root if it ends up positive."""
    ratio, x, Q = solved.ratio, solved.ratio.decision, solved.condition
    domain = solved.d.domain.where(*(c for c in given if not c.has(Implicit, Shape)))
    if solved.known.is_unbounded or solved.known.terms.is_unbounded:
        return []
    if x.is_integer and ratio.upper is not oo:
        return []
    last = at_place(solved.d, ratio, Q, ratio.upper)
    if ratio.upper is oo and (x.is_integer or is_wild(last)):
        last = limit_at(Q, x, oo, -1, domain)
        if last is None or last.is_Piecewise:
            return [less(0, Limit(solved.Q, x, oo))]
    return [] if last is oo or proves(less(0, last), domain, BRIEFLY) else [is_positive(last)]


def _in_words(solved: Solved, moves: Mapping[Symbol, Move]) -> str:
    best = solved.best.name
    tie = f", and at {best} + 1 too if its inequality is an equality"
    ways = [
        f"{way} with {', '.join(names[:-1])}{' and ' * bool(names[1:])}{names[-1]}"
        for way in ("rises", "falls")
        if (names := [cost.name for cost, found in moves.items() if found.way == way])
    ]
    moved = f" That optimum {', and '.join(ways)}." if ways else ""
    return f"at {best}{tie * bool(solved.ratio.decision.is_integer)}.{moved}"
