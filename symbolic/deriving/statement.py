"""From the proofs about an optimum to its statement, with no case or condition to spare."""

from collections.abc import Mapping, Sequence

from sympy import Basic, Dummy, Eq, Expr, Limit, Piecewise, Symbol, piecewise_fold, together
from sympy.core.function import AppliedUndef

from ..expressions.binding import replaced
from ..expressions.relations import negated
from ..expressions.root import Implicit
from ..expressions.shapes import Shape
from ..expressions.walking import BINDERS, free_in, parts_in
from ..kernel import Proof
from ..minimising.rules import Problem
from ..proving.algebra import plainly
from ..proving.domain import Domain
from ..results.statement import OptimumStatement, Outcome, with_symbols

CaseProofs = tuple[Proof, Proof]
"""Those of the optimum's place, and of its value."""


def statement(
    problem: Problem,
    main: CaseProofs,
    others: Sequence[CaseProofs],
    conditions: Sequence[Basic],
    directions: Mapping[Symbol, int | None],
    originals: Mapping[Basic, Expr],
) -> OptimumStatement:
    """``conditions`` are all those of the theorem, the conditions of its main case among them."""
    found, ratio = problem.solution, problem.solution.whole

    def restored(parts: Sequence[Basic]) -> tuple[Basic, ...]:
        return tuple(replaced(part, originals) for part in parts)

    throughout = [c for place, _ in (main, *others) for c in place.hypotheses]
    domain = Domain().where(*filter(_is_elementary, throughout))
    provided = _independent(found.turn.provided, domain)
    of_the_case = restored([c for c in main[1].given if c not in throughout])

    def outcome(place: Proof, value: Proof) -> Outcome:
        own = [c for c in place.given if c not in (*found.turn.provided, *throughout)]
        own = [c for c in own if not c.has(Implicit)]
        is_telling = isinstance(value.conclusion, Eq) and not value.conclusion.rhs.has(Limit)
        is_the_ratio = place.conclusion.rhs.has(Implicit) and not found.has_a_true_root
        worth = value.conclusion.rhs if is_telling and not is_the_ratio else None
        at = place.conclusion.rhs
        return Outcome(_independent(own, domain), at, worth, at == found.ratio.lower)

    ends: list[Outcome] = []
    rest: list[Outcome] = []
    for place, value in others:
        if not any(_is_elementary(c) and plainly(negated(c), domain) for c in place.given):
            stops = any(c.has(Implicit) and c not in found.turn.provided for c in place.given)
            (ends if stops else rest).append(with_symbols(outcome(place, value), originals))
    needed = [c for c in found.known.increasing or () if c not in throughout]
    return OptimumStatement(
        criterion=replaced(ratio.criterion(ratio.decision), originals),
        formula=replaced(_criterion(problem), originals),
        noun=ratio.noun,
        is_maximised=ratio.is_maximised,
        optimum=ratio.best,
        lower=replaced(ratio.lower, originals),
        upper=replaced(ratio.upper, originals),
        hypotheses=tuple(c for c in conditions if c not in of_the_case),
        continuous=_with_continuous_densities(problem),
        main=with_symbols(outcome(*main), originals),
        ends=tuple(ends),
        others=tuple(rest),
        provided=restored(provided),
        nondecreasing_in=tuple(cost for cost, way in directions.items() if way == 1),
        nonincreasing_in=tuple(cost for cost, way in directions.items() if way == -1),
        monotone_if=restored(_independent([c for c in needed if c in main[1].given], domain)),
    )


def _criterion(problem: Problem) -> Expr:
    """As one fraction, or as one for each case."""
    found, N, D = problem.solution, Dummy(positive=True), Dummy(positive=True)
    # On the segment, integrals have been cut at their breakpoints and sums closed.
    is_everywhere = found.ratio.span == found.whole.span and not (found.is_rescaled and found.needs)
    ratio = found.ratio if is_everywhere else found.whole
    formula = together(ratio.worth(N / D)).xreplace({N: ratio.cost, D: ratio.length})
    has_cases = isinstance(ratio.cost, Piecewise) and isinstance(ratio.length, Piecewise)
    return piecewise_fold(formula) if has_cases and not formula.has(*BINDERS) else formula


def _with_continuous_densities(problem: Problem) -> tuple[str, ...]:
    """Where a density jumps, Q may jump over 0 and have no root."""
    found = problem.solution
    called = {call.name for call in parts_in(found.condition, AppliedUndef)}
    own = [names for names in problem.distributions if called & names.functions]
    has_rates = any(called & {names.hazard, names.renewal_density} for names in own)
    return tuple(names.name for names in own if has_rates and found.has_a_true_root)


def _is_elementary(condition: Basic) -> bool:
    is_general = condition.has(Shape, Implicit, Limit, AppliedUndef, *BINDERS)
    return condition.is_Relational and not is_general and bool(free_in(condition))


def _independent(conditions: Sequence[Basic], domain: Domain) -> tuple[Basic, ...]:
    """Without those that follow from the domain and the rest."""
    kept = list(dict.fromkeys(conditions))
    for condition in list(filter(_is_elementary, kept)):
        rest = (c for c in kept if c != condition and _is_elementary(c))
        if plainly(condition, domain.where(*rest)):
            kept.remove(condition)
    return tuple(kept)
