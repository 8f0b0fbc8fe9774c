"""The views of a minimum: its decision, its value, its theorem and its comparative statics."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cached_property

from sympy import Basic, Eq, Expr, Function, Symbol, Tuple, UnevaluatedExpr, oo
from sympy.core.function import AppliedUndef

from ..expressions.binding import replaced
from ..expressions.names import in_order, letters_in, parameter_name
from ..expressions.relations import at_most, equal, negated
from ..expressions.root import Implicit
from ..expressions.shapes import Monotone, Shape, rises, sidewise
from ..expressions.walking import BINDERS, free_in, parts_in
from ..inference.equations import named, transitivity
from ..inference.scope import domain_of
from ..kernel import Context, Proof, Standing, admit, discharge, weaken
from ..minimising import Ratio, rules
from ..minimising import cases as record
from ..minimising.cases import Case, Kind
from ..minimising.marginal import may_jump
from ..minimising.moves import Move, move
from ..minimising.turning import USE_SOLVE
from ..proving.budget import guarded
from ..proving.varying import expanded
from ..results.formula import Formula, Theorem
from ..results.margins import Margin
from ..results.optimum import Optimum
from ..results.steps import Step
from . import closing, reasons
from .ledger import Ledger
from .statement import statement

_OUTSIDE = (
    "the theorem does not cover these values, as where the marginal cost is not monotone: "
    "use cycles.solve"
)
_NO_LIMIT = (
    "the theorem does not cover these values, or the optimum is an end of the range at which the "
    "value has no formula: use cycles.solve"
)
_WAYS = {1: "rises", -1: "falls", 0: "stays", None: "undecided"}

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
        names = self._name_the_sides()
        shown = {} if found.ratio.span != found.whole.span else {"given": ()}
        if marginal:
            reason, quotient = reasons.marginal_cost(problem, names)
            ledger.write(reason, named(m, marginal[0]), given=(), via=quotient)
        defined = admit(Standing.DEFINITION, equal(Q, found.found.condition), for_all=[x])
        general = weaken(
            transitivity(Context(), Q, found.found.condition, defined),
            premises=[sign],
            given=sign.given,
        )
        via = m * names[1] - names[0] if marginal and names else None
        ledger.write(reasons.first_order_condition(problem), general, via=via, **shown)
        if marginal:
            ledger.write(
                f"The function {Q.name} is monotone where {m.name} is, since", marginal[1], given=()
            )
        if found.condition != found.found.condition:
            own = transitivity(Context(), Q, found.condition, general, with_distributions)
            ledger.write("For the given distributions,", own, given=())

    def _name_the_sides(self) -> tuple[Expr, Expr] | None:
        """The cost and the length that m comes from, as functions of the decision, if named."""
        found, ledger, x = self.problem.solution, self.ledger, self.problem.ratio.decision
        if found.whole.sides is None:
            return None
        equations = (step.equation for step in ledger.steps if isinstance(step.equation, Eq))
        varying = [own.lhs for own in equations if own.lhs.is_Symbol and x in free_in(own.rhs)]
        symbols = dict.fromkeys([*varying, *found.whole.sides, Symbol(found.whole.letter)])
        functions = {symbol: Function(symbol.name)(x) for symbol in symbols}
        ledger.setting = replace(ledger.setting, functions=tuple(functions.items()))
        cost, length = found.whole.sides
        if not found.is_rescaled:
            return functions[cost], functions[length]
        names = Function(f"{cost.name}_hat")(x), Function(f"{length.name}_hat")(x)
        sides = found.ratio.cost, found.ratio.length
        for reason, name, side in zip(reasons.RESCALED, names, sides, strict=True):
            ledger.write(reason, admit(Standing.DEFINITION, equal(name, side), for_all=[x]))
        return names

    def decision(self) -> Formula:
        ledger, found = self.ledger.fork(), self.problem.solution
        _assume(ledger, found.hypotheses)
        finite_if = record.finite_if(found.places)
        ledger.finite_if += ledger.assume(finite_if)
        ledger.provided += ledger.assume(found.turn.provided) * bool(finite_if)
        proof = self._state_the_place(ledger, self._minimum, found.turn.is_unique)
        title = f"The {found.ratio.decision} that {_aim(found.ratio)}."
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
            ledger.write(reasons.value(self.problem, not found.condition.has(AppliedUndef)), proof)
            place = record.finite_place(found.places)
            title = f"The {found.ratio.noun} at the optimal {found.ratio.decision}."
            where = {} if place.is_Atom else {**self._roots, best: place}
            formula = self._formula(ledger, proof, where, title)
            has_a_gap = any(case.value is None for case in found.cases)
            return replace(formula, outside=_NO_LIMIT) if has_a_gap else formula

    @cached_property
    def moves(self) -> Mapping[str, str]:
        with self._patiently():
            return {parameter_name(cost): _WAYS[way] for cost, way in self._directions.items()}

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
                reason = reasons.increasing_marginal_cost(problem)
                margin, own = self._why_it_increases(increasing), found.known.finite_if
                given = tuple(c for c in increasing.hypotheses if c in own)
                ledger.write(reason, increasing, margin=margin, given=given)
                self._state_the_limits(ledger, increasing, ends)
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
            self._state_the_place(ledger, place, is_unique, bool(increasing))
            unshown = (
                rules.ratio_on_the_segment(problem) if found.ratio.span == found.whole.span else []
            )
            is_repeated = False
            for cost, (way, (claim, *slopes)) in self._statics.items():
                unshown.append(supposed(claim))
                for slope in map(supposed, slopes):
                    reason = reasons.comparative_statics(problem, cost, way, is_repeated)
                    is_repeated |= way.is_monotone
                    ledger.write(reason, slope, given=(), margin=self._why_it_moves(way))
            others = [(supposed(where), supposed(worth)) for where, worth in cases.values()]
            premises = [*(proof for pair in others for proof in pair), *unshown]
            reason = reasons.value(problem, True, bool(others))
            ledger.write(reason, weaken(value, premises=premises), given=())
            return self._theorem(ledger, (place, value), others)

    def _state_the_limits(self, ledger: Ledger, increasing: Proof, ends: Sequence[Proof]) -> None:
        lower = self.problem.solution.ratio.lower
        limits = [proof for proof in ends if isinstance(proof.conclusion, Eq)]
        if all(proof.conclusion.lhs.args[2] != lower for proof in limits):
            limits[:0] = rules.start_of_the_condition(self.problem, increasing)
        for limit in limits:
            end = "lower" if limit.conclusion.lhs.args[2] == lower else "upper"
            ledger.write(f"At the {end} end of the range,", limit)

    def _why_it_increases(self, increasing: Proof) -> Margin | None:
        """By its derivative, where the marginal cost is an explicit function."""
        found, ratio = self.problem.solution, self.problem.solution.ratio
        if found.known.by_ageing or (m := ratio.named.spelled(found.found.cost)).has(
            AppliedUndef, *BINDERS
        ):
            return None
        conditions = (c for c in increasing.hypotheses if not isinstance(c, Shape))
        return Margin(rises(m, ratio.decision, ratio.span), found.domain.where(*conditions))

    def _why_it_moves(self, own: Move) -> Margin:
        found = self.problem.solution
        conditions = (c for c in found.known.increasing or () if not isinstance(c, Shape))
        claim = at_most(own.slope, 0) if own.way == 1 else at_most(0, own.slope)
        domain = found.ratio.within(found.domain.where(*conditions))
        return Margin(claim, domain, is_explained=own.is_monotone)

    def _theorem(
        self, ledger: Ledger, main: tuple[Proof, Proof], others: list[tuple[Proof, Proof]]
    ) -> Theorem:
        problem, found, x = self.problem, self.problem.solution, self.problem.ratio.decision
        proved, back = closing.theorem(ledger), ledger.originals
        where, root = dict(self._roots), main[0].conclusion.rhs
        stated = statement(problem, main, others, proved.given, self._directions, back)
        # A page would write the optimum's name wherever a plain place occurs, in conditions too.
        meanings = [root if isinstance(root, Implicit) else UnevaluatedExpr(root)]
        if Tuple(*stated.expressions).has(problem.Q.func):
            where[problem.Q] = found.condition
            if isinstance(root, Implicit):
                meanings.insert(0, root.func(problem.Q, x, root.lower, root.upper))
        names = [*where.items(), *((problem.ratio.best, meaning) for meaning in meanings)]
        given = (replaced(c, back) for c in main[1].given if x not in free_in(c))
        return replace(
            proved,
            conclusion=replace(proved.conclusion, given=tuple(given)),
            where=tuple((replaced(name, back), replaced(meaning, back)) for name, meaning in names),
            cases=tuple(Step.of("", proof).replaced(back) for pair in others for proof in pair),
            statement=stated,
            title=f"The {x} that {_aim(found.ratio)}.",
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
    def _statics(self) -> dict[Symbol, tuple[Move, list[Proof]]]:
        """For each cost in which the optimum is proved to be monotone: how, and the proofs."""
        found, ways = self.problem.solution, {}
        conditions = found.known.increasing or ()
        for cost in self._costs:
            optimum = self._defined(Function(found.whole.best.name)(cost))
            proofs = rules.comparative_statics(self.problem.using(optimum), cost, conditions)
            if proofs and (way := move(found, cost, conditions)):
                ways[cost] = way, proofs
        return ways

    @property
    def _costs(self) -> Sequence[Symbol]:
        ratio = self.problem.solution.whole
        own = free_in(ratio.cost) - free_in(ratio.length) - {ratio.decision}
        return in_order(own) if ratio.costs is None else ratio.costs

    @property
    def _directions(self) -> dict[Symbol, int | None]:
        proved = {cost: own.way for cost, (own, _) in self._statics.items()}
        return {cost: proved.get(cost) for cost in self._costs}

    @property
    def _roots(self) -> dict[Expr, Expr]:
        """A root in another measure of age goes by its own name."""
        x, place = self.problem.ratio.decision, self.problem.solution.turn.place
        inner = (root for root in parts_in(place, Implicit) if root.unknown.name != x.name)
        return {Symbol(f"{root.unknown.name}_star"): root for root in inner}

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
            "the marginal cost is monotone"
            if isinstance(derived[0], Monotone)
            else f"{self.problem.Q.name} changes sign at most once"
        )
        return (
            f"Single crossing is assumed here, and not proved. That {what} is a hypothesis, "
            "which must be verified for the distributions and parameters at hand."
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
        self, ledger: Ledger, proof: Proof, is_unique: bool, is_increasing: bool = False
    ) -> Proof:
        found, reason = (
            self.problem.solution,
            reasons.place(self.problem, proof.conclusion.rhs, is_increasing),
        )
        is_unique = is_unique and not may_jump(found.condition, found.ratio.decision)
        ledger.write(reason, proof, is_unique=is_unique, given=())
        return proof

    def _formula(
        self, ledger: Ledger, proof: Proof, where: Mapping[Expr, Expr], title: str
    ) -> Formula:
        found = closing.formula(ledger, proof.conclusion.lhs, proof.conclusion.rhs, where=where)
        return self.finish(
            replace(found, title=title, outside=_OUTSIDE * bool(self.problem.solution.hypotheses))
        )

    def _patiently(self) -> AbstractContextManager[None]:
        return guarded(
            f"deriving what holds at the optimal {self.problem.ratio.decision}", "use cycles.solve"
        )


def _aim(ratio: Ratio) -> str:
    return f"{'maximises' if ratio.is_maximised else 'minimises'} the {ratio.noun}"


def _assume(ledger: Ledger, conditions: Sequence[Basic]) -> None:
    """Add conditions. Those on the shape of an integral or sum are not tested, as that takes
    minutes.
    """
    costly = [c for c in conditions if isinstance(c, Shape) and c.has(*BINDERS)]
    ledger.assume([c for c in conditions if c not in costly], USE_SOLVE)
    ledger.assumptions += [c for c in costly if c not in ledger.assumptions]
