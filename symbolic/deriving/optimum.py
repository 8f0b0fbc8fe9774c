"""The views of a minimum: its decision, its value, its theorem and its comparative statics."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cached_property

from sympy import Basic, Eq, Expr, Function, Symbol, Tuple, UnevaluatedExpr, oo
from sympy.core.function import AppliedUndef

from ..expressions.binding import replaced
from ..expressions.names import in_order, letters_in, parameter_name
from ..expressions.relations import equal, negated
from ..expressions.root import Implicit
from ..expressions.shapes import Monotone, Shape, sidewise
from ..expressions.walking import BINDERS, free_in, parts_in
from ..inference.equations import named, transitivity
from ..inference.scope import domain_of
from ..kernel import Context, Proof, Standing, admit, discharge, weaken
from ..minimising import Ratio, rules
from ..minimising import cases as record
from ..minimising.cases import Case, Kind
from ..minimising.marginal import may_jump
from ..minimising.moves import move
from ..minimising.turning import USE_SOLVE
from ..proving.budget import guarded
from ..proving.varying import expanded
from ..results.formula import Formula, Theorem
from ..results.optimum import Optimum
from ..results.steps import Step
from . import closing
from .ledger import Ledger

_OUTSIDE = (
    "the theorem does not cover these values, as where the marginal cost is not monotone: "
    "use cycles.solve"
)
_WAYS = {1: "rises", -1: "falls", 0: "stays", None: "undecided"}
_IN_WORDS = {1: "nondecreasing", -1: "nonincreasing"}

Finish = Callable[[Formula], Formula]


def optimum(ledger: Ledger, ratio: Ratio, premises: Sequence[Proof], finish: Finish) -> Optimum:
    """``ledger`` is used up."""
    x = ratio.decision
    definitions = ledger.definitions_for(Tuple(ratio.cost, ratio.length, *ledger.assumptions))
    names = domain_of(Context(definitions=definitions))
    meanings = {
        c: sidewise(c, lambda side: expanded(side, x, names, hidden_only=True))
        for c in ledger.assumptions
        if c.is_Relational
    }
    bounds = tuple(c for c in ledger.assumptions if x in free_in(meanings.get(c, c)))
    # The decision is about to vary, so the steps hold for each of its values within the bounds.
    ledger.proofs = [_within_bounds(proof, bounds) for proof in ledger.proofs]
    ledger.assumptions = [c for c in ledger.assumptions if c not in bounds]
    ledger.facts = [
        fact for fact in ledger.facts if x not in free_in(Tuple(fact.conclusion, *fact.hypotheses))
    ]
    ledger.finite_if, ledger.provided, ledger.values = (
        [],
        [],
        [v for v in ledger.values if v[0] != x],
    )
    problem = rules.Problem(
        **vars(
            replace(
                ledger.context,
                definitions=definitions,
                lemmas=tuple(_within_bounds(p, bounds) for p in premises),
            )
        ),
        ratio=ratio,
        bounds=tuple(meanings.get(c, c) for c in bounds),
        taken=frozenset(letters_in(Tuple(*(step.equation for step in ledger.steps)))),
    )
    views = _Views(ledger, problem.with_names(), finish)
    views.state_the_condition()
    return Optimum(views.decision(), views)


def _within_bounds(proof: Proof, bounds: tuple[Basic, ...]) -> Proof:
    own = [c for c in proof.hypotheses if c in bounds]
    return weaken(proof, given=[*proof.given, *own]) if own else proof


@dataclass
class _Views:
    ledger: Ledger
    """With the steps up to the first-order condition. Each view goes on from a copy."""
    problem: rules.Problem
    finish: Finish

    def state_the_condition(self) -> None:
        problem, found, ledger = self.problem, self.problem.solution, self.ledger
        x, m, Q = problem.ratio.decision, problem.m, problem.Q
        _assume(ledger, (*found.needs, *found.found.grows_if))
        sign, with_distributions, *marginal = rules.first_order_condition(problem)
        way = "increases" if marginal else "does not decrease"
        grows = f"{way} from {x} to {x} + 1" if x.is_integer else f"{way} with {x}"
        grows += " where this is positive" + ", nor increase where it is negative" * (not marginal)
        reason = f"The ratio {grows}"
        if (found.ratio.lower, found.ratio.upper) != (found.whole.lower, found.whole.upper):
            reason = (
                "The ratio is no less outside the range below than at the nearer end of it. "
                f"Inside, it {grows}"
            )
        shown = {} if found.ratio.span != found.whole.span else {"given": ()}
        if marginal:
            per_unit = "With one more, the cost grows by this much for each unit of the length"
            per_time = "The derivative of the cost over that of the length is the marginal cost"
            ledger.write(per_unit if x.is_integer else per_time, named(m, marginal[0]), given=())
        defined = admit(Standing.DEFINITION, equal(Q, found.found.condition), for_all=[x])
        general = weaken(
            transitivity(Context(), Q, found.found.condition, defined),
            premises=[sign],
            given=sign.given,
        )
        ledger.write(reason, general, **shown)
        if marginal:
            ledger.write(f"That moves as {m.name} does, since", marginal[1], given=())
        if found.condition != found.found.condition:
            own = transitivity(Context(), Q, found.condition, general, with_distributions)
            ledger.write("With the distributions of the model, it is", own, given=())

    def decision(self) -> Formula:
        ledger, found = self.ledger.fork(), self.problem.solution
        _assume(ledger, found.hypotheses)
        finite_if = record.finite_if(found.places)
        ledger.finite_if += ledger.assume(finite_if)
        ledger.provided += ledger.assume(found.turn.provided) * bool(finite_if)
        proof = self._state_the_place(ledger, self._minimum, found.turn.is_unique)
        title = f"The {found.ratio.decision} at which {found.ratio.words}."
        return self._formula(ledger, proof, self._roots, title)

    @property
    def cases(self) -> tuple[Case, ...]:
        def own(expr: Basic | None) -> Basic:
            return expr if expr is None else replaced(expr, self.ledger.originals)

        with self._patiently():
            found = self.problem.solution.cases
            return tuple(
                replace(c, condition=own(c.condition), place=own(c.place), value=own(c.value))
                for c in found
            )

    @cached_property
    def value(self) -> Formula:
        with self._patiently():
            ledger, found, best = self.ledger.fork(), self.problem.solution, self.problem.ratio.best
            _assume(ledger, found.hypotheses)
            self._state_the_place(ledger, self._minimum, found.turn.is_unique)
            proof = rules.least_value(self.problem.using(self._defined(best)))
            ledger.assumptions += [c for c in proof.hypotheses if c not in ledger.assumptions]
            ledger.write(self._how_it_is_valued(not found.condition.has(AppliedUndef)), proof)
            place = record.finite_place(found.places)
            title = f"The value at the {found.ratio.decision} at which {found.ratio.words}."
            return self._formula(
                ledger, proof, {} if place.is_Atom else {**self._roots, best: place}, title
            )

    @cached_property
    def moves(self) -> Mapping[str, str]:
        with self._patiently():
            return {parameter_name(cost): _WAYS[way] for cost, (way, _) in self._statics.items()}

    @cached_property
    def theorem(self) -> Theorem:
        with self._patiently():
            ledger, problem, found = self.ledger.fork(), self.problem, self.problem.solution
            lemmas, increasing = self._increasing[:-1], next(reversed(self._increasing), None)
            for (reason, _), lemma in zip(
                found.known.by_ageing.lemmas if lemmas and found.known.by_ageing else (),
                lemmas,
                strict=True,
            ):
                ledger.write(reason, lemma)
            ends = rules.ends_of_the_root(problem, increasing) if increasing else []
            if increasing:
                ledger.write("So" if lemmas else "By the hypotheses,", increasing)
            for limit in (proof for proof in ends if isinstance(proof.conclusion, Eq)):
                end = "lower" if limit.conclusion.lhs.args[2] == found.ratio.lower else "upper"
                ledger.write(f"At the {end} end of its range, {problem.Q.name} tends to", limit)
            shapes = rules.single_crossing(problem, increasing)

            def supposed(proof: Proof) -> Proof:
                """With the hypotheses that a reader is given, and a root's ends told by Q."""
                told = [own for own in ends if own.conclusion in proof.given]
                given = [c for c in proof.given if all(c != own.conclusion for own in told)]
                proof = discharge(weaken(proof, given=given), *told)
                proof = weaken(proof, given=[*given, *(c for own in told for c in own.given)])
                return discharge(proof, *shapes)

            possible = [k for k in range(len(found.cases)) if self._is_possible(k, ends)]
            main = next((k for k in possible if found.cases[k].kind is Kind.ROOT), possible[-1])
            cases = {k: self._case(k) for k in possible}
            place, value = (supposed(proof) for proof in cases.pop(main))
            is_unique = (increasing is not None or found.turn.is_unique) and found.has_a_true_root
            self._state_the_place(ledger, place, is_unique, given=())
            unshown = []
            for cost, (way, (statement, *slope)) in (
                (c, pair) for c, pair in self._statics.items() if pair[1]
            ):
                unshown.append(supposed(statement))
                for own in slope:
                    sign = "negative" if way == 1 else "positive"
                    ledger.write(
                        f"It is {_IN_WORDS.get(way or 0)} in {cost}, as this is {sign} or zero",
                        supposed(own),
                        given=(),
                    )
            others = [supposed(proof) for pair in cases.values() for proof in pair]
            reason = (
                "The ratio decreases up to the optimum, and never after it"
                if not isinstance(value.conclusion, Eq)
                else self._how_it_is_valued(True)
            )
            ledger.write(reason, weaken(value, premises=[*others, *unshown]), given=())
            given = tuple(c for c in value.given if problem.ratio.decision not in free_in(c))
            return self._theorem(ledger, place, others, given)

    def _theorem(
        self, ledger: Ledger, place: Proof, others: list[Proof], given: tuple[Basic, ...]
    ) -> Theorem:
        problem, found, x = self.problem, self.problem.solution, self.problem.ratio.decision
        proved = closing.theorem(ledger)
        where, root = dict(self._roots), place.conclusion.rhs
        shown = Tuple(*proved.given, *(c for proof in others for c in proof.given))
        # A page would write the optimum's name wherever a plain place occurs, in conditions too.
        meanings = [root if isinstance(root, Implicit) else UnevaluatedExpr(root)]
        if shown.has(problem.Q.func):
            where[problem.Q] = found.condition
            meanings[:0] = (
                [root.func(problem.Q, x, root.lower, root.upper)]
                if isinstance(root, Implicit)
                else []
            )
        names = [*where.items(), *((problem.ratio.best, meaning) for meaning in meanings)]
        back = ledger.originals
        return replace(
            proved,
            conclusion=replace(proved.conclusion, given=tuple(replaced(c, back) for c in given)),
            where=tuple((name, replaced(meaning, back)) for name, meaning in names),
            cases=tuple(Step.of("", proof).replaced(back) for proof in others),
            title=self._title,
            caveat=self._caveat(proved.given),
        )

    @cached_property
    def _minimum(self) -> Proof:
        """With the proofs of its range, and that the optimum is infinite otherwise."""
        never = range(len(record.finite_if(self.problem.solution.places)))
        others = [rules.place_in_a_case(self.problem, k) for k in never]
        others += rules.range_of_the_decision(self.problem)
        return weaken(named(self.problem.ratio.best, rules.minimum(self.problem)), premises=others)

    @cached_property
    def _increasing(self) -> list[Proof]:
        return rules.increasing_marginal_cost(self.problem)

    @cached_property
    def _statics(self) -> dict[Symbol, tuple[int | None, list[Proof]]]:
        """For each cost: the direction, and its proofs."""
        found, ratio = self.problem.solution, self.problem.solution.whole
        own = free_in(ratio.cost) - free_in(ratio.length) - {ratio.decision}
        conditions, ways = found.known.increasing or (), {}
        for cost in in_order(own) if ratio.costs is None else ratio.costs:
            optimum = self._defined(Function(ratio.best.name)(cost))
            proofs = rules.comparative_statics(self.problem.using(optimum), cost, conditions)
            way = move(found, cost, conditions)
            ways[cost] = way.way if way and proofs else None, proofs
        return ways

    @property
    def _roots(self) -> dict[Expr, Expr]:
        """A root in another measure of age goes by its own name."""
        x, place = self.problem.ratio.decision, self.problem.solution.turn.place
        inner = (root for root in parts_in(place, Implicit) if root.unknown.name != x.name)
        return {Symbol(f"{root.unknown.name}_star"): root for root in inner}

    @property
    def _title(self) -> str:
        found, ratio = self.problem.solution, self.problem.ratio
        called = {call.name for call in parts_in(found.condition, AppliedUndef)}
        has_densities = any(
            called & {own.hazard, own.renewal_density} for own in self.problem.distributions
        )
        # Otherwise Q may jump over 0.
        words = (
            f"with continuous densities, {ratio.words}"
            if has_densities and found.has_a_true_root
            else ratio.words
        )
        best = ratio.best.name
        is_counted = ratio.decision.is_integer and any(
            case.kind is Kind.ROOT for case in found.places
        )
        allowed = " and that is in the range" * (found.whole.upper is not oo)
        tie = f", and at {best} + 1 too if its inequality is an equality{allowed}" * bool(
            is_counted
        )
        ways = [
            f"{word} in {', '.join(names[:-1])}{' and ' * bool(names[1:])}{names[-1]}"
            for way, word in _IN_WORDS.items()
            if (names := [cost.name for cost, (own, _) in self._statics.items() if own == way])
        ]
        moved = f" That optimum is {', and '.join(ways)}." if ways else ""
        return f"{words[0].upper()}{words[1:]} at {best}{tie}.{moved}"

    def _caveat(self, hypotheses: Sequence[Basic]) -> str:
        """For a hypothesis on a derived expression, which is close to the conclusion."""
        shapes = [c for c in hypotheses if isinstance(c, Shape)]
        rates = {name for own in self.problem.distributions for name in own.functions}
        derived = [
            c
            for c in shapes
            if getattr(c.function, "name", "") not in rates and c not in self.ledger.assumptions
        ]
        if not derived:
            return ""
        what = (
            "that the marginal cost is monotone"
            if isinstance(derived[0], Monotone)
            else f"that {self.problem.Q.name} changes sign once at most"
        )
        return (
            f"Single crossing is assumed here, and not proved. No lemma derives from the model's "
            f"ingredients {what}, so that is a hypothesis, "
            "which the compiled optimum tests at each call."
        )

    def _case(self, index: int) -> tuple[Proof, Proof]:
        place = named(self.problem.ratio.best, rules.place_in_a_case(self.problem, index))
        return place, rules.value_in_a_case(self.problem, place, index)

    def _is_possible(self, index: int, ends: Sequence[Proof]) -> bool:
        """Unless the root is shown to be clear of that end."""
        conditions = record.conditions_of(self.problem.solution.places, index)
        return not any(negated(own.conclusion) in conditions for own in ends if not own.given)

    def _defined(self, name: Expr) -> Proof:
        """The optimum in all cases, under this name."""
        cases = self.problem.solution.places
        never = [(oo, negated(condition)) for condition in record.finite_if(cases)]
        place = record.joined([*never, (record.finite_place(cases), True)])
        defined = admit(Standing.DEFINITION, equal(name, place), for_all=name.args)
        return weaken(defined, premises=[self._minimum])

    def _state_the_place(
        self, ledger: Ledger, proof: Proof, is_unique: bool, **display: object
    ) -> Proof:
        found, Q = self.problem.solution, self.problem.Q.name
        reason = f"So the optimum is where {Q} turns positive"
        if found.ratio.decision.is_integer:
            reason = f"So the optimum is the first integer at which {Q} is not negative"
        if proof.conclusion.rhs == found.ratio.upper:
            reason = f"So {Q} is never positive, and"
        is_unique = is_unique and not may_jump(found.condition, found.ratio.decision)
        ledger.write(reason, proof, **{"is_unique": is_unique, "given": (), **display})
        return proof

    def _how_it_is_valued(self, may_use_the_margin: bool) -> str:
        found = self.problem.solution
        if (
            may_use_the_margin
            and found.has_a_true_root
            and any(c.kind is Kind.ROOT for c in found.places)
        ):
            return "At a root the ratio equals the marginal cost, so that"
        return "Put that into the ratio"

    def _formula(
        self, ledger: Ledger, proof: Proof, where: Mapping[Expr, Expr], title: str
    ) -> Formula:
        found = closing.formula(ledger, proof.conclusion.lhs, proof.conclusion.rhs, where=where)
        return self.finish(
            replace(found, title=title, outside=_OUTSIDE * bool(self.problem.solution.hypotheses))
        )

    def _patiently(self) -> AbstractContextManager[None]:
        return guarded(
            f"deriving what holds at the best {self.problem.ratio.decision}", "use cycles.solve"
        )


def _assume(ledger: Ledger, conditions: Sequence[Basic]) -> None:
    """A search for values at which a costly shape holds would take minutes."""
    costly = [c for c in conditions if isinstance(c, Shape) and c.has(*BINDERS)]
    ledger.assume([c for c in conditions if c not in costly], USE_SOLVE)
    ledger.assumptions += [c for c in costly if c not in ledger.assumptions]
