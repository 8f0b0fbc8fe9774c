"""A derivation in progress: each method does one step, verifies it and writes it down."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace

from sympy import Basic, Eq, Expr, Indexed, IndexedBase, Or, S, Symbol, Tuple, oo
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from ..distributions.distribution import Law, Lifetime, for_every_age
from ..expressions.decimals import exact
from ..expressions.errors import DerivationError, FalseStepError, brief
from ..expressions.general_distribution import GeneralDistribution
from ..expressions.names import arguments, in_order
from ..expressions.relations import (
    Scalar,
    as_sympy,
    at_most,
    equal,
    gap,
    is_inequality,
    negated,
    requirements,
)
from ..expressions.root import Root
from ..expressions.shapes import Shape, own_range
from ..expressions.walking import free_in
from ..inference import algebra, calculus, roots
from ..inference.scope import scope_of
from ..kernel import Context, Proof, Standing, admit, repeat
from ..minimising import Ratio
from ..proving.budget import guarded
from ..proving.domain import Domain, Fact
from ..proving.feasibility import conflict
from ..proving.prover import proves
from ..proving.rules.renewal import has_one_solution
from ..proving.tidying import tidy
from ..results.claims import Claim
from ..results.formula import Derived, Formula, Theorem
from ..results.margins import Margin
from ..results.optimum import Optimum
from ..results.sources import Erratum, Sentence, Setting, Source
from ..results.steps import Steps
from . import adopting, closing, using
from .ledger import Form, Ledger, Statements, as_conditions, formed, listed
from .lemmas import context_for, with_meanings
from .naming import has_meaning, is_free, with_new_name, with_old_name
from .optimum import Finish, optimum
from .solving import context_of_a_root, moved_with_roots, solution_of, solved

_ADVICE = "split it into smaller steps, supply a lemma or a form, or keep symbols for large numbers"


class Derivation:
    """Collects the steps from a model to a result.

    Signs come from the symbols' assumptions and further conditions from ``given``. The steps also
    assume ``finite_if``; where one of those fails, the result is infinite.

    In every method, ``given`` holds for that step only, and ``by`` lists earlier steps' statements
    as its lemmas. An equation among them has its left side replaced by its right.
    """

    def __init__(
        self, source: Source | str = "", given: Statements = (), finite_if: Statements = ()
    ) -> None:
        source = Source(source) if isinstance(source, str) else source
        self._ledger = Ledger(source, source.paper.setting if source.paper else Setting())
        self._claims: list[Claim] = []
        self.assume(*listed(given))
        self.finite_if(*listed(finite_if))

    @classmethod
    def within(cls, context: Context) -> "Derivation":
        """One that starts from the assumptions and facts of another."""
        d = cls()
        d._ledger.assumptions += context.assumptions
        d._ledger.facts += context.facts
        return d

    @property
    def context(self) -> Context:
        """The assumptions and facts so far, as a rule of the kernel takes them."""
        return self._ledger.context

    @property
    def proofs(self) -> tuple[Proof, ...]:
        """Those of the steps so far."""
        return tuple(self._ledger.proofs)

    def record(self, reason: str, proof: Proof, via: Expr | None = None) -> Basic:
        """Write down what a rule has proved."""
        return self._ledger.write(reason, self.settled(proof), via=via)

    def settled(self, proof: Proof) -> Proof:
        """With its hypotheses discharged if they follow, and otherwise assumed from here on."""
        with _doing("testing the conditions"):
            return self._ledger.settle(proof)

    @property
    def source(self) -> Source:
        return self._ledger.source

    @property
    def domain(self) -> Domain:
        """What the next step may rely on."""
        return self._ledger.domain

    @property
    def steps(self) -> Steps:
        """The steps so far."""
        return Steps(self._ledger.steps)

    # The model

    def describe(
        self,
        words: str = "",
        letters: Mapping[Basic | str, str] | None = None,
        *,
        assumptions: Sequence[Sentence] = (),
    ) -> None:
        """Say in words what the model is, and what each symbol or function in ``letters`` is for.

        The page opens with that.
        """
        named = [(getattr(key, "name", key), text) for key, text in (letters or {}).items()]
        if not all(isinstance(text, str) for pair in named for text in (words, *pair)):
            raise DerivationError("describe takes text, and a mapping from symbols to text")
        patterns = ((re.escape(name), text) for name, text in named)
        setting = self._ledger.setting.extended(words, patterns)
        self._ledger.setting = replace(setting, assumptions=(*setting.assumptions, *assumptions))

    def assume(self, *conditions: Basic) -> None:
        """Add conditions, outside which the result does not hold."""
        with _doing("testing the conditions"):
            self._ledger.assume(conditions)

    def finite_if(self, *conditions: Basic) -> None:
        """Add conditions, outside which the result is infinite."""
        with _doing("testing the conditions"):
            self._ledger.finite_if += self._ledger.assume(conditions)

    def require(self, condition: Basic, complaint: str) -> None:
        """Prove a condition, or else add it. If it can never hold, raise the ``complaint``."""
        with _doing("testing the conditions"):
            self._ledger.require(condition, complaint)

    def adopt(self, expr: Scalar, reserved: Iterable[Symbol] = ()) -> Expr:
        """Take in a caller's expression: decimals become exact, and unsigned symbols positive.

        The result is handed back in the caller's own symbols.
        """
        with _doing("reading the expression"):
            return adopting.expression(self._ledger, expr, reserved)

    def lifetime(
        self,
        lifetime: Lifetime,
        reserved: Iterable[Symbol] = (),
        *,
        within_support: bool = False,
        must_fail: bool = False,
    ) -> Law:
        """The distribution of a ``sympy.stats`` variable, or of a survival expression in ``t``.

        An unknown function R(t) is the general distribution, with the hazard h(t).
        ``within_support`` promises to use no age past ``upper``. That spares a bounded distribution
        its Piecewise, and so leads to more closed forms. ``must_fail`` refuses a distribution by
        which some units last for ever.
        """
        with _doing("reading the lifetime"):
            distribution = adopting.lifetime(self._ledger, lifetime, reserved, must_fail)
            return distribution if within_support else for_every_age(distribution)

    def general_distribution(self, names: GeneralDistribution, facts: Iterable[Fact]) -> None:
        """Leave a lifetime open under these names, with the facts that define its functions."""
        adopting.general_distribution(self._ledger, names, facts)

    def define(self, reason: str, name: Expr, meaning: Scalar) -> Eq:
        """Give a new name to something. A name with arguments is defined for all their values."""
        equation = equal(name, meaning)
        if not is_free(self._ledger, name, equation.rhs) or has_meaning(self._ledger, name):
            raise DerivationError(
                f"the step {reason!r} needs a new name, and {name} is in use: choose another"
            )
        if why := conflict(requirements(name, equation.rhs), self.domain):
            raise DerivationError(f"in the step {reason!r}, {name} has the wrong sign: {why}")
        proof = admit(Standing.DEFINITION, equation, reason, for_all=in_order(arguments(name)))
        return self._ledger.write(reason, proof, names=True)

    def premise(
        self, reason: str, statement: Basic, for_all: Iterable[Symbol] = (), given: Statements = ()
    ) -> Basic:
        """Write down a part of the model, such as its optimality equation.

        It holds for all values of the symbols in ``for_all`` that meet ``given``. An inequality
        between parameters becomes a condition of the result.
        """
        statement, for_all = _statement(reason, statement), tuple(for_all)
        given = tuple(as_conditions(given))
        is_plain = is_inequality(statement) and not arguments(statement)
        is_general = given and (for_all or Tuple(*given).has(AppliedUndef, Indexed))
        if (is_plain or not free_in(statement)) and not (statement.has(AppliedUndef) or is_general):
            otherwise = (negated(c) for c in given if not proves(c, self.domain))
            self.require(Or(statement, *otherwise), f"the premise {reason!r} can never hold")
        return self._ledger.write(
            reason, admit(Standing.PREMISE, statement, reason, given, for_all)
        )

    # The steps

    def cite(self, reason: str, statement: Basic, for_all: Iterable[Symbol] = ()) -> Basic:
        """Take an argument on trust. Every result that follows lists it."""
        proof = admit(Standing.CITED, as_sympy(statement), reason or "Cited", for_all=for_all)
        return self._ledger.write(reason, proof)

    def use(self, reason: str, formula: Derived, **values: Scalar) -> Basic:
        """An earlier result at these values: a formula's value, or a theorem's statement.

        Its conditions are added unless they follow, and so is what its symbols assume.
        """
        with _step(reason):
            statement = using.use(self._ledger, reason, formula, values)
            return statement.rhs if isinstance(formula, Formula) else statement

    def evaluate(
        self,
        reason: str,
        expr: Expr,
        name: Expr | None = None,
        form: Form = tidy,
        by: Statements = (),
    ) -> Expr:
        """Carry out the integrals, derivatives, sums and limits, and put the value in ``form``."""
        with _step(reason):
            ledger, expr, by = self._ledger, as_sympy(expr), tuple(listed(by))
            context = context_for(ledger, reason, expr, by)
            proof, complaint = (
                calculus.evaluated(context, reason, expr),
                f"the step {reason!r} has no value",
            )
            needs = ledger.need([*proof.hypotheses, *moved_with_roots(ledger, expr)], complaint)
            raw = proof.conclusion.rhs
            proof, value = ledger.settle(proof), formed(raw, form)
            if value != raw:
                proof = algebra.rewriting(context, reason, proof, value)
            is_new = name is not None and is_free(ledger, name, value)
            if is_new:
                proof = with_new_name(ledger, name, proof)
            elif name is not None:
                proof = with_old_name(ledger, context, reason, name, proof)
            if raw == expr and (source := ledger.on_trust(expr)):
                proof = repeat(source, proof)
            via = None if name is None or expr == value else expr
            ledger.write(
                reason, with_meanings(ledger, context, proof, *needs), via=via, names=is_new, by=by
            )
            return value

    def rewrite(self, reason: str, expr: Expr, form: Form, by: Statements = ()) -> Expr:
        """Another form of ``expr``, or a function that makes one, proved equal to it."""
        with _step(reason):
            value = formed(as_sympy(expr), form)
            self.prove(reason, equal(expr, value), by=by)
            return value

    def prove(
        self, reason: str, claim: Basic, given: Statements = (), by: Statements = ()
    ) -> Basic:
        """Prove an equation, an inequality, or that a function ``rises``, ``falls`` or
        ``turns_positive``.

        If the rules cannot, and a search finds no counterexample, the step is marked as checked.
        """
        with _step(reason):
            ledger, claim, by = self._ledger, _statement(reason, claim), tuple(listed(by))
            context = context_for(ledger, reason, claim, by, given)
            proof = ledger.settle(algebra.verified(context, reason, claim))
            for repeated in (form for form in by if form in (claim, getattr(claim, "reversed", 0))):
                proof = repeat(source, proof) if (source := ledger.on_trust(repeated)) else proof
            scope = scope_of(context, reason, claim)
            margin = None if isinstance(claim, Eq) else Margin(scope.readable(claim), scope.domain)
            return ledger.write(reason, with_meanings(ledger, context, proof), by=by, margin=margin)

    def induct(
        self, reason: str, claim: Basic, index: Symbol, start: int = 1, by: Statements = ()
    ) -> Basic:
        """Prove a claim for every ``index`` from ``start`` on, by induction."""
        with _step(reason):
            ledger, claim, first = self._ledger, _statement(reason, claim), as_sympy(start)
            if not (isinstance(index, Symbol) and index.is_integer and first.is_integer):
                raise DerivationError(
                    f"the step {reason!r} needs integers, and {index} from {start} on is not: "
                    "declare the symbol with integer=True"
                )
            first = max(first, own_range(index)[0]) if first.is_number else first
            onward = [c for c in [at_most(first, index)] if not proves(c, self.domain)]
            context = context_for(ledger, reason, claim, by := tuple(listed(by)), onward)
            proof = ledger.settle(algebra.induction(context, reason, claim, index, first))
            return ledger.write(reason, with_meanings(ledger, context, proof), by=by)

    def solve(
        self,
        reason: str,
        equation: Eq,
        unknown: Symbol,
        between: tuple[Scalar, Scalar] = (0, oo),
        form: Form = lambda root: root,
        name: Expr | None = None,
        given: Statements = (),
        by: Statements = (),
    ) -> Expr:
        """The one root in the bracket: closed and substituted back if possible, else a ``Root``.

        That it lies there, and is the only one, is proved or becomes a condition of the result.
        Earlier steps on the slope of the equation count towards the proof.
        """
        with _step(reason):
            if not isinstance(equation, Eq):
                raise DerivationError(
                    f"the step {reason!r} needs an equation, not {brief(equation)}"
                )
            ledger, by = self._ledger, tuple(listed(by))
            context = context_of_a_root(ledger, reason, gap(equation), unknown, given, by)
            proof = roots.only_root(context, reason, equation, unknown, _ends(between))
            proof = ledger.settle(proof, f"the step {reason!r} has no value")
            proof = solved(ledger, context, reason, proof, equation, form, name)
            return ledger.write(reason, proof, solves=equation, is_unique=True, by=by).rhs

    def turning_point(
        self,
        reason: str,
        function: Expr,
        unknown: Symbol,
        between: tuple[Scalar, Scalar] = (0, oo),
        form: Form = lambda root: root,
        name: Expr | None = None,
        by: Statements = (),
    ) -> Expr:
        """Where ``function`` turns from negative to positive: a cost with that slope is least.

        It is the lower end if the function starts out positive, and the upper if it never gets so.
        That it turns at most once is proved, or becomes a condition of the result.
        """
        with _step(reason):
            ledger, function, by = self._ledger, as_sympy(function), tuple(listed(by))
            context = context_of_a_root(ledger, reason, function, unknown, (), by)
            ledger.refuse_ties(function, unknown)
            turn, scope = roots.turn_of(context, reason, function, unknown, _ends(between))
            ledger.need([*scope.needs, *turn.needs], f"the step {reason!r} has no value")
            ledger.finite_if += (finite_if := ledger.assume(turn.finite_if))
            proof = ledger.settle(roots.turning(context, reason, function, unknown, _ends(between)))
            equation = equal(function, 0)
            proof = solved(ledger, context, reason, proof, equation, form, name)
            ledger.turns |= dict.fromkeys(finite_if, proof.conclusion.rhs)
            return ledger.write(reason, proof, solves=equation, is_unique=turn.is_unique, by=by).rhs

    def minimise(
        self,
        cost: Expr,
        length: Expr,
        decision: Symbol,
        between: tuple[Scalar, Scalar] | None = None,
    ) -> Optimum:
        """Where ``cost / length`` is least, by the theorem on the marginal cost.

        The decision may be an integer. The derivation itself is left as it is.
        """
        with _doing(f"minimising over {decision}"):
            if not isinstance(decision, Symbol):
                raise DerivationError(f"the decision must be a SymPy symbol, not {decision!r}")
            sides = exact(as_sympy(cost)), exact(as_sympy(length))
            self._ledger.refuse_capture(Tuple(*sides))
            self._ledger.refuse_ties(Tuple(*sides), decision)
            ends = own_range(decision) if between is None else _ends(between)
            return self.optimum(Ratio(*sides, decision, *ends))

    def optimum(
        self, ratio: Ratio, *premises: Proof, finish: Finish = lambda formula: formula
    ) -> Optimum:
        """The same for a ratio that comes with its model's distributions and letters.

        ``premises`` define the functions of those distributions, and ``finish`` gives each formula
        its parameters.
        """
        with _doing(f"minimising over {ratio.decision}"):
            return optimum(self._ledger.fork(), ratio, premises, finish)

    def solution(self, reason: str, equation: Eq, solution: Expr) -> Expr:
        """Verify the solution of a renewal equation f(t) = g(t) + ∫₀ᵗ k(x) f(t − x) dx.

        Such an equation has just one. So has f′ = g + kf, written as an integral.
        """
        with _step(reason):
            if not (isinstance(equation, Eq) and has_one_solution(equation, self.domain)):
                raise DerivationError(
                    f"the step {reason!r} needs an equation that gives f(t) as a linear function "
                    "of the values of f from 0 to t, with no pole in its kernel, not "
                    f"{brief(equation)}"
                )
            proof, is_a_step = solution_of(self._ledger, reason, equation, as_sympy(solution))
            return self._ledger.write(reason, proof, solves=None if is_a_step else equation).rhs

    def rewrite_root(
        self,
        reason: str,
        root: Root,
        residual: Expr,
        weight: Expr = S.One,
        between: tuple[Scalar, Scalar] | None = None,
        start: Scalar = 0,
    ) -> Root:
        """The same root, from a residual in ``root.unknown`` that is ``weight`` times its own,
        or the logarithm of 1 plus that.

        ``between`` is another form of the same bracket, and ``start`` a first guess.
        """
        with _step(reason):
            other = Root(residual, root.unknown, *_ends(between or (root.lower, root.upper)), start)
            self._ledger.write(
                reason, roots.same_root(self.context, reason, root, other, as_sympy(weight))
            )
            return other

    def compare(
        self,
        derived: Expr,
        printed: Expr,
        source: Source | None = None,
        erratum: Erratum | None = None,
    ) -> None:
        """Keep a paper's printed formula. It is compared when its ``Claim`` is first asked."""
        self._claims.append(
            Claim(source or self.source, printed, derived, self.domain, erratum, self.context)
        )

    # The outcome

    def result(
        self,
        lhs: Expr | str,
        expr: Expr,
        parameters: Sequence[Symbol | IndexedBase] = (),
        *,
        stable: Form | None = None,
        by: Statements = (),
        where: Mapping[Expr, Expr] | None = None,
        defaults: Mapping[Symbol, float] | None = None,
        outside: str = "",
        unbounded: Sequence[Symbol | IndexedBase] = (),
        sorted_by: IndexedBase | None = None,
    ) -> Formula:
        """Close the derivation. Symbols that ``parameters`` leaves out follow it, by name.

        Unless a step yields ``expr``, the result is only stated. ``stable`` is a form that keeps
        its digits in floating point, and is proved equal here. Without one the compiled function
        bounds its rounding error, and turns to mpmath if needed.
        """
        with _doing("closing the derivation"):
            expr, lhs = as_sympy(expr), Symbol(lhs) if isinstance(lhs, str) else as_sympy(lhs)
            safe = None if stable is None else formed(expr, stable)
            return replace(
                closing.formula(self._ledger, lhs, expr, parameters, where, safe, listed(by)),
                claims=tuple(self._claims),
                defaults=dict(defaults or {}),
                outside=outside,
                unbounded=tuple(unbounded),
                sorted_by=sorted_by,
            )

    def theorem(self, where: Mapping[Expr, Expr] | None = None) -> Theorem:
        """Close the derivation with its last step as the statement."""
        with _doing("closing the derivation"):
            closing.require_a_statement(self._ledger)
            return replace(closing.theorem(self._ledger, where), claims=tuple(self._claims))


def _doing(what: str) -> AbstractContextManager[None]:
    return guarded(what, _ADVICE)


def _step(reason: str) -> AbstractContextManager[None]:
    return _doing(f"the step {reason!r}")


def _statement(reason: str, claim: Basic | bool) -> Basic:
    if claim is S.false or claim is False:
        raise FalseStepError(reason, S.false, "is what SymPy made of the claim at once")
    if not isinstance(claim, Relational | Shape):
        raise DerivationError(
            f"the step {reason!r} needs one equation or inequality, not {brief(claim)}; "
            "equal, less and at_most keep SymPy from deciding it on sight"
        )
    return claim


def _ends(between: tuple[Scalar, Scalar]) -> tuple[Expr, Expr]:
    lower, upper = (exact(as_sympy(end)) for end in between)
    return lower, upper
