"""The parts of the theorem on the marginal cost, as rules of the kernel.

Each takes a ``Problem``, and reads its conclusions off the one solution of that.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

from sympy import (
    Add,
    Basic,
    Derivative,
    Dummy,
    Expr,
    Function,
    Limit,
    Or,
    Piecewise,
    Pow,
    Symbol,
    Tuple,
    oo,
)
from sympy.core.function import AppliedUndef

from ..expressions.binding import outside_binders, replaced, substituted
from ..expressions.errors import DerivationError, brief
from ..expressions.names import letters_in
from ..expressions.relations import at_most, equal, less, negated
from ..expressions.root import Implicit
from ..expressions.shapes import Shape, rises
from ..expressions.solutions import Minimiser
from ..expressions.walking import free_in
from ..inference.scope import domain_of
from ..kernel import Context, Inference, Proof, Standing, admit, rule, rules
from ..proving.algebra import plain_sign, plainly
from ..proving.domain import Domain
from ..proving.polynomials import factored
from ..proving.prover import BRIEFLY, proves
from ..proving.varying import expanded, meaning_of
from . import cases as record
from .ends import at_place, final_condition, final_marginal_cost, is_wild, limit_at, named
from .marginal import is_positive, may_jump
from .moves import move
from .ranges import on_its_range
from .ratio import Ratio
from .solution import Solution, solved


@dataclass(frozen=True, kw_only=True)
class Problem(Context):
    """No assumption or fact mentions the decision. The conditions that did are its ``bounds``."""

    ratio: Ratio
    bounds: tuple[Basic, ...] = ()
    taken: frozenset[str] = frozenset()
    """The letters that the marginal cost and the first-order condition must avoid."""

    @cached_property
    def solution(self) -> Solution:
        ratio, domain, x = self.ratio, domain_of(self), self.ratio.decision
        if x in free_in(expanded(Tuple(*self.assumptions), x, domain, hidden_only=True)):
            raise DerivationError(f"{x} cannot vary while something is assumed of it")
        known = {lemma.conclusion for lemma in self.lemmas}
        cost, length = (meaning_of(side, domain) for side in (ratio.cost, ratio.length))
        own = replace(ratio, cost=cost, length=length, distributions=self.distributions)
        own = replace(own, is_never_a_gain=at_most(0, ratio.cost) in known)
        domain = replace(domain, definitions=())
        within = ratio.within(domain).where(*self.bounds)
        if less(0, ratio.length) not in known and not proves(less(0, length), within):
            raise DerivationError(
                f"the length must be positive, and {brief(length)} is not shown to be: add a "
                "condition that implies it"
            )
        return solved(own, self.bounds, domain)

    @property
    def m(self) -> Expr:
        return self._name("mcg")

    @property
    def Q(self) -> Expr:
        return self._name("QG")

    @property
    def monotone(self) -> Expr:
        """The function whose increase gives the single crossing."""
        return self.Q if self.solution.found.cost is None else self.m

    @property
    def in_range(self) -> tuple[Basic, ...]:
        """That the decision lies in the segment, with a next one if it is an integer."""
        ratio = self.solution.ratio
        return domain_of(Context()).between(ratio.decision, *ratio.span).conditions

    def using(self, *lemmas: Proof) -> "Problem":
        return replace(self, lemmas=(*self.lemmas, *lemmas))

    def with_names(self) -> "Problem":
        """With the definitions of the criterion, of m and of Q."""
        found, x = self.solution, self.ratio.decision
        whole = found.whole.worth(found.whole.cost / found.whole.length)
        pairs = [
            (self.ratio.criterion(x), whole),
            (self.Q, found.condition),
            (self.m, found.found.cost),
        ]
        names = (
            admit(Standing.DEFINITION, equal(*pair), for_all=[x])
            for pair in pairs
            if pair[1] is not None
        )
        return self.using(*names)

    def _name(self, letters: str) -> Expr:
        taken = self.taken | letters_in(Tuple(self.ratio.cost, self.ratio.length))
        taken |= {
            own.renewal_density for own in self.distributions if own.renewal_function in taken
        }
        names = (f"{letter}{k or ''}" for k in count() for letter in letters)
        return Function(next(name for name in names if name not in taken))(self.ratio.decision)


def _about_the_range(problem: Problem, *statements: Basic) -> Iterator[Inference]:
    found, x = problem.solution, problem.ratio.decision
    for statement in statements:
        yield Inference(statement, (*found.needs, *found.found.grows_if), problem.in_range, (x,))


def _change(f: Expr, x: Symbol) -> Expr:
    return substituted(f, {x: x + 1}) - f if x.is_integer else Derivative(f, x, evaluate=False)


@rules("range")
def range_of_the_decision(problem: Problem) -> Iterator[Inference]:
    """The stated bounds allow no place outside the range that is searched, and all inside it."""
    found, x = problem.solution, problem.ratio.decision
    stated = (*problem.ratio.within(Domain()).conditions, *problem.bounds)
    closed = found.whole.within(Domain()).conditions
    for conclusions, given in ((closed, stated), (stated, closed)):
        yield from (Inference(c, found.needs, given, (x,)) for c in conclusions if c not in given)


@rules("marginal cost")
def first_order_condition(problem: Problem) -> Iterator[Inference]:
    """That Q has the sign of the ratio's change. Then, if there is an m: N′/D′ = m and Q′ = m′D."""
    found, x = problem.solution, problem.ratio.decision
    N, D, m, Q = found.ratio.cost, found.ratio.length, found.found.cost, found.found.condition
    whole = found.whole.cost / found.whole.length
    yield from _about_the_range(problem, at_most(0, Q * _change(whole, x)))
    yield from _about_the_range(problem, equal(Q, found.condition))
    if m is not None:
        later = substituted(D, {x: x + 1}) if x.is_integer else D
        slope = equal(_change(problem.Q, x), _change(problem.m, x) * later)
        yield from _about_the_range(problem, equal(_change(N, x) / _change(D, x), m), slope)


@rules("marginal cost")
def ratio_on_the_segment(problem: Problem) -> Iterator[Inference]:
    """The cost and the length that the marginal cost comes from have the ratio of the model's."""
    whole, own = problem.solution.whole, problem.solution.ratio
    if (whole.cost, whole.length) != (own.cost, own.length):
        yield from _about_the_range(
            problem, equal(whole.cost / whole.length, own.cost / own.length)
        )


@rules("increasing marginal cost")
def increasing_marginal_cost(problem: Problem) -> Iterator[Inference]:
    """If m is shown to be strictly increasing: the lemmas on ageing, and then that statement."""
    found, ratio = problem.solution, problem.solution.ratio
    if (conditions := found.known.increasing) is not None:
        needs = (*found.needs, *found.found.grows_if, *conditions)
        for _, lemma in found.known.by_ageing.lemmas if found.known.by_ageing else ():
            yield Inference(lemma, needs)
        yield Inference(rises(problem.monotone, ratio.decision, ratio.span, strictly=True), needs)


@rules("single crossing")
def single_crossing(problem: Problem, increasing: Proof | None) -> Iterator[Inference]:
    """The hypotheses on a shape that the cases have: from an increasing m, or else in Q's name."""
    found, ratio = problem.solution, problem.solution.ratio
    if increasing:
        _require_increasing(problem, increasing)
    for shape in (c for c in found.hypotheses if isinstance(c, Shape)):
        if increasing:
            yield Inference(shape)
        elif shape == ratio.single_turn(found.condition, shape.reach):
            yield Inference(shape, (ratio.single_turn(problem.Q),))


@rule("minimum")
def minimum(problem: Problem) -> Inference:
    """The optimum as one expression, where it is finite."""
    found, cases = problem.solution, problem.solution.places
    given = (*record.finite_if(cases), *found.turn.provided)
    return Inference(equal(_minimiser(found), record.finite_place(cases)), found.hypotheses, given)


@rule("minimum")
def place_in_a_case(problem: Problem, index: int) -> Inference:
    found, cases = problem.solution, problem.solution.places
    provided = found.turn.provided * (index >= len(record.finite_if(cases)))
    given = (*record.conditions_of(cases, index), *provided)
    return Inference(equal(_minimiser(found), cases[index].place), found.hypotheses, given)


def _minimiser(found: Solution) -> Expr:
    whole = found.whole
    if not whole.decision.is_integer:  # at a strict bound, only the limit from inside counts
        whole = on_its_range(whole, found.domain)
    return Minimiser(whole.cost / whole.length, whole.decision, whole.lower, whole.upper)


@rule("case of the minimum")
def value_in_a_case(problem: Problem, place: Proof, index: int) -> Inference:
    """``place`` names the optimum in that case. At a true root the ratio is the marginal cost."""
    found, best = problem.solution, problem.ratio.best
    case, x = found.cases[index], problem.ratio.decision
    conditions = {*place.hypotheses, *place.given}
    if place.conclusion != equal(best, case.place) or not conditions.issuperset(
        record.conditions_of(found.cases, index)
    ):
        raise DerivationError(
            f"{brief(place.conclusion)} is not the optimum in the case {brief(case.condition)}"
        )
    C = problem.ratio.criterion
    if case.kind is record.Kind.ROOT and x.is_integer:
        order = (C(best), C(x))[:: -1 if problem.ratio.is_maximised else 1]
        return Inference(
            at_most(*order), given=found.whole.within(domain_of(Context())).conditions, for_all=(x,)
        )
    value = (
        found.at_the_root(best, found.has_a_true_root)
        if case.kind is record.Kind.ROOT
        else case.value
    )
    if isinstance(value, Piecewise):
        value = _within_the_case(value, record.conditions_of(found.cases, index))
    limit = Limit(C(x), x, case.place, "+" if case.place == found.ratio.lower else "-")
    return Inference(equal(C(best), limit if value is None else value))


def _within_the_case(value: Piecewise, conditions: tuple[Basic, ...]) -> Expr:
    """Without the pieces that the conditions exclude."""
    domain = Domain().where(*(c for c in conditions if not c.has(Implicit, AppliedUndef)))
    possible = [piece for piece in value.args if not plainly(negated(piece.cond), domain)]
    return Piecewise(*possible) if possible else value


@rule("case of the minimum")
def least_value(problem: Problem) -> Inference:
    """In all the cases that have a formula for it. That no other case applies is a hypothesis."""
    found, cases = problem.solution, problem.solution.cases
    known = [(case.value, case.condition) for case in cases if case.value is not None]
    if not known:
        raise DerivationError(
            f"the optimal {problem.ratio.decision} is {cases[0].place}, and no formula was found "
            "for "
            "the limit there: cycles.solve gives it as a number"
        )
    needs = [
        Or(*map(negated, record.conditions_of(cases, k)), evaluate=False)
        for k, case in enumerate(cases)
        if case.value is None
    ]
    never = [negated(condition) for condition in record.finite_if(cases)]
    needs += [Or(*never, need, evaluate=False) for need in found.turn.provided]
    conclusion = equal(problem.ratio.criterion(problem.ratio.best), record.joined(known))
    return Inference(conclusion, (*found.hypotheses, *needs))


@rules("finite optimum")
def ends_of_the_root(problem: Problem, increasing: Proof) -> Iterator[Inference]:
    """An increasing Q has a root in the segment exactly if it starts negative and ends positive.

    For each end at which an implicit root may stop: the limit of Q there, if it has a formula, that
    the root is clear of that end, and, unless it always is, that otherwise it stops there.
    """
    found, ratio, x = problem.solution, problem.solution.ratio, problem.ratio.decision
    _require_increasing(problem, increasing)
    domain = found.domain.where(*(c for c in increasing.hypotheses if not isinstance(c, Shape)))
    for k, case in enumerate(found.places):
        if not case.is_told_by_the_root:
            continue
        side = 1 if case.place == ratio.lower else -1
        clear = negated(case.condition) if side > 0 else found.places[k - 1].condition
        limit = Limit(problem.Q, x, case.place, "+" if side > 0 else "-")
        value = _limit_of_the_condition(found, side, domain)
        if value is not None:
            yield Inference(equal(limit, value))
        if value is not None and (value is oo or proves(less(0, -side * value), domain, BRIEFLY)):
            yield Inference(clear)
        elif value is not None and plainly(at_most(0, side * value), domain):
            yield Inference(negated(clear))
        else:
            if value is not None and side < 0:
                value = _without_a_vanishing_divisor(value, domain)
            condition = less(*(limit, 0)[::side]) if value is None else is_positive(-side * value)
            yield Inference(clear, given=(condition,))
            yield Inference(negated(clear), given=(negated(condition),))


def _without_a_vanishing_divisor(limit: Expr, domain: Domain) -> Expr:
    """The final Q times a divisor such as df − dp. Where that is 0, Q tends to ∞."""
    for power in outside_binders(limit, Pow):
        for divisor in (power.base, -power.base) if power.exp == -1 else ():
            if plainly(at_most(0, divisor), domain) and not plain_sign(divisor, domain):
                return Add(*(factored(divisor * term) for term in Add.make_args(limit)))
    return limit


@rules("finite optimum")
def start_of_the_condition(problem: Problem, increasing: Proof) -> Iterator[Inference]:
    """The limit of Q at the lower end of the segment, if the length starts from 0 there."""
    found, ratio = problem.solution, problem.solution.ratio
    _require_increasing(problem, increasing)
    if found.start is not None and at_place(ratio, ratio.length, ratio.lower) == 0:
        yield Inference(equal(Limit(problem.Q, ratio.decision, ratio.lower, "+"), found.start))


def _require_increasing(problem: Problem, proof: Proof) -> None:
    ratio = problem.solution.ratio
    if proof.conclusion != rises(problem.monotone, ratio.decision, ratio.span, strictly=True):
        raise DerivationError(f"{brief(proof.conclusion)} is not that the marginal cost increases")


def _limit_of_the_condition(found: Solution, side: int, domain: Domain) -> Expr | None:
    ratio, known, Q = found.ratio, found.known, found.condition
    x, end = ratio.decision, ratio.lower if side > 0 else ratio.upper
    if side < 0 and known.is_unbounded:
        return oo
    if side > 0 and found.start is not None:
        return named(ratio, found.start, domain)
    final = known.final_cost if end is oo else None
    if end is oo and known.by_ageing:
        final = final_marginal_cost(ratio, known.by_ageing, domain)
    value = (
        final if final in (None, oo) or found.found.cost is None else final_condition(ratio, final)
    )
    if value is oo:
        return oo
    if value is not None and not is_wild(value := named(ratio, value, domain)):
        return value
    value = limit_at(Q, x, end, side, domain)
    if value is not None and not value.is_Piecewise:
        return value
    value = at_place(ratio, Q, end)
    return None if is_wild(value) or may_jump(Q, x) or (end is oo and x.is_integer) else value


@rules("comparative statics")
def comparative_statics(
    problem: Problem, cost: Symbol, conditions: tuple[Basic, ...]
) -> Iterator[Inference]:
    """The optimum at a greater cost beside that at a lesser, and the derivative that shows it."""
    found = problem.solution
    own = move(found, cost, conditions)
    if own is None:
        return
    greater, best = Dummy(cost.name, **cost.assumptions0), Function(problem.ratio.best.name)
    known = tuple(dict.fromkeys((*found.hypotheses, *conditions, *found.turn.provided)))
    there = [replaced(c, {cost: greater}) for c in known if cost in free_in(c)]
    pair = (best(cost), best(greater))[:: own.way or 1]
    yield Inference((at_most if own.way else equal)(*pair), known, (less(cost, greater), *there))
    if own.slope != 0:
        slope = equal(Derivative(problem.Q / own.scale, cost, evaluate=False), own.slope)
        yield Inference(slope, known, problem.in_range, (problem.ratio.decision,))
