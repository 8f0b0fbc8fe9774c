"""A derivation in progress: each method does one step, verifies it and writes it down."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from itertools import count

from sympy import Basic, Eq, Expr, Indexed, IndexedBase, Or, S, Symbol, Tuple, oo
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from ..distributions.distribution import Law, Lifetime, for_every_age
from ..expressions.decimals import exact
from ..expressions.errors import DerivationError, FalseStepError, brief
from ..expressions.general_distribution import GeneralDistribution
from ..expressions.names import arguments, in_order, letters_in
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
    """A sequence of verified steps from a model to a result.

    The signs of the symbols come from their SymPy assumptions. An equation that a step uses as a
    lemma has its left side replaced by its right side.

    Parameters
    ----------
    source : Source or str, optional
        The origin that the page of the result names.
    given : iterable of relations, optional
        Conditions under which the result holds.
    finite_if : iterable of relations, optional
        Conditions that the steps assume too, and outside which the result is infinite.

    Examples
    --------
    >>> from sympy import Integral, exp, oo, symbols
    >>> from symrenew.symbolic import Derivation
    >>> lam, t = symbols("lam t", positive=True)
    >>> d = Derivation()
    >>> mean = d.evaluate("The MTTF is", Integral(exp(-lam * t), (t, 0, oo)))
    >>> f = d.result("mu", mean)
    >>> print(f.expr, f.standing)
    1/lam proved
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
        """Start a derivation from the assumptions and facts of another.

        Parameters
        ----------
        context : Context
            The ``context`` of the other derivation.

        Returns
        -------
        Derivation
        """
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
        """Add a step that a rule of the kernel has proved.

        Parameters
        ----------
        reason : str
            The words with which the sentence of this step opens.
        proof : Proof
            Its proof.
        via : Expr, optional
            An expression to show between its two sides.

        Returns
        -------
        relation
            The statement, to pass to later steps in ``by``.
        """
        return self._ledger.write(reason, self.settled(proof), via=via)

    def settled(self, proof: Proof) -> Proof:
        """Discharge the hypotheses of a proof that follow, and assume the others from here on.

        Parameters
        ----------
        proof : Proof
            A proof by a rule of the kernel.

        Returns
        -------
        Proof
        """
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
        """Describe the model and its notation, with which the page opens.

        Parameters
        ----------
        words : str, optional
            The model, in sentences.
        letters : mapping of Symbol, function or str to str, optional
            What each symbol stands for.
        assumptions : sequence of sentences, optional
            Further sentences, each a tuple of text and SymPy expressions.
        """
        named = [(getattr(key, "name", key), text) for key, text in (letters or {}).items()]
        if not all(isinstance(text, str) for pair in named for text in (words, *pair)):
            raise DerivationError("describe takes text, and a mapping from symbols to text")
        patterns = ((re.escape(name), text) for name, text in named)
        setting = self._ledger.setting.extended(words, patterns)
        self._ledger.setting = replace(setting, assumptions=(*setting.assumptions, *assumptions))

    def assume(self, *conditions: Basic) -> None:
        """Add conditions, outside which the result does not hold.

        Parameters
        ----------
        *conditions : relations
            Inequalities, equations or statements such as ``rises(f, x)``.
        """
        with _doing("testing the conditions"):
            self._ledger.assume(conditions)

    def finite_if(self, *conditions: Basic) -> None:
        """Add conditions, outside which the result is infinite.

        Parameters
        ----------
        *conditions : relations
            Inequalities, equations or statements such as ``rises(f, x)``.
        """
        with _doing("testing the conditions"):
            self._ledger.finite_if += self._ledger.assume(conditions)

    def require(self, condition: Basic, complaint: str) -> None:
        """Prove a condition, or else add it to the conditions of the result.

        Parameters
        ----------
        condition : relation
            The condition.
        complaint : str
            The message of the ``DerivationError`` that is raised if it can never hold.
        """
        with _doing("testing the conditions"):
            self._ledger.require(condition, complaint)

    def adopt(self, expr: Scalar, reserved: Iterable[Symbol] = ()) -> Expr:
        """Take in a caller's expression. Decimals become exact, and unsigned symbols positive.

        The result of the derivation is returned in the caller's own symbols.

        Parameters
        ----------
        expr : Expr or float
            The expression.
        reserved : iterable of Symbol, optional
            Symbols of the derivation, whose names it must not use.

        Returns
        -------
        Expr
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
        """Read a lifetime distribution. Its validity is proved, or becomes a condition.

        Parameters
        ----------
        lifetime : Lifetime
            A ``sympy.stats`` variable, or a survival expression in t. An unknown function R(t) is
            the general distribution, with the failure rate h(t).
        reserved : iterable of Symbol, optional
            Symbols of the derivation, whose names it must not use.
        within_support : bool, default False
            Promise to use no age beyond ``upper``. A bounded distribution then needs no Piecewise,
            which leads to more closed forms.
        must_fail : bool, default False
            Refuse a distribution under which some units never fail.

        Returns
        -------
        Law
        """
        with _doing("reading the lifetime"):
            distribution = adopting.lifetime(self._ledger, lifetime, reserved, must_fail)
            return distribution if within_support else for_every_age(distribution)

    def general_distribution(self, names: GeneralDistribution, facts: Iterable[Fact]) -> None:
        """Leave a lifetime distribution unspecified.

        Parameters
        ----------
        names : GeneralDistribution
            The names of its functions.
        facts : iterable of Fact
            The relations that define those functions.
        """
        adopting.general_distribution(self._ledger, names, facts)

    def define(self, reason: str, name: Expr, meaning: Scalar) -> Eq:
        """Give a new name to something. A name with arguments is defined for all their values.

        Parameters
        ----------
        reason : str
            The words with which the sentence of this step opens.
        name : Expr
            A symbol or a function that is not yet in use.
        meaning : Expr or float
            What it stands for.

        Returns
        -------
        Eq
            The definition, to pass to later steps in ``by``.
        """
        equation = equal(name, meaning)
        if not is_free(self._ledger, name, equation.rhs) or has_meaning(self._ledger, name):
            raise DerivationError(
                f"the step {reason!r} needs a name that is new, not {brief(name)}: pass a symbol "
                "or function that no step or condition uses"
            )
        if why := conflict(requirements(name, equation.rhs), self.domain):
            raise DerivationError(f"in the step {reason!r}, {name} has the wrong sign: {why}")
        proof = admit(Standing.DEFINITION, equation, reason, for_all=in_order(arguments(name)))
        return self._ledger.write(reason, proof, names=True)

    def premise(
        self, reason: str, statement: Basic, for_all: Iterable[Symbol] = (), given: Statements = ()
    ) -> Basic:
        """State a part of the model, such as its optimality equation.

        An inequality between parameters becomes a condition of the result.

        Parameters
        ----------
        reason : str
            The words with which the sentence of this step opens.
        statement : relation
            The premise.
        for_all : iterable of Symbol, optional
            The symbols for all of whose values it holds.
        given : iterable of relations, optional
            Conditions for this step alone.

        Returns
        -------
        relation
            The statement, to pass to later steps in ``by``.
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
        """Take an argument on trust. Every result that follows lists it.

        Parameters
        ----------
        reason : str
            The words with which the sentence of this step opens.
        statement : relation
            What the argument shows.
        for_all : iterable of Symbol, optional
            The symbols for all of whose values it holds.

        Returns
        -------
        relation
            The statement, to pass to later steps in ``by``.
        """
        proof = admit(Standing.CITED, as_sympy(statement), reason or "Cited", for_all=for_all)
        return self._ledger.write(reason, proof)

    def use(self, reason: str, formula: Derived, **values: Scalar) -> Basic:
        """Apply an earlier result. Its conditions are added, unless they follow.

        Parameters
        ----------
        reason : str
            The words with which the sentence of this step opens.
        formula : Formula or Theorem
            The earlier result.
        **values : Expr or float
            Values for its parameters, by name.

        Returns
        -------
        Expr or relation
            The value of a formula, or the statement of a theorem.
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
        """Carry out the integrals, derivatives, sums and limits in an expression.

        Parameters
        ----------
        reason : str
            The words with which the sentence of this step opens.
        expr : Expr
            The expression.
        name : Expr, optional
            The name by which later steps call the value.
        form : Expr or callable, optional
            Another form of the value, or a function that makes one. It is proved equal.
        by : iterable of relations, optional
            Statements of earlier steps, to use as lemmas.

        Returns
        -------
        Expr
            The value. An integral or sum that has no closed form stays as it is.
        """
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
        """Prove that another form of an expression is equal to it.

        Parameters
        ----------
        reason : str
            The words with which the sentence of this step opens.
        expr : Expr
            The expression.
        form : Expr or callable
            The other form, or a function that makes it.
        by : iterable of relations, optional
            Statements of earlier steps, to use as lemmas.

        Returns
        -------
        Expr
            The other form.
        """
        with _step(reason):
            value = formed(as_sympy(expr), form)
            self.prove(reason, equal(expr, value), by=by)
            return value

    def prove(
        self, reason: str, claim: Basic, given: Statements = (), by: Statements = ()
    ) -> Basic:
        """Prove a statement.

        If the rules find no proof and a search finds no counterexample, the step is marked as
        checked.

        Parameters
        ----------
        reason : str
            The words with which the sentence of this step opens.
        claim : relation
            An equation, an inequality, or a statement by ``rises``, ``falls`` or
            ``turns_positive``.
        given : iterable of relations, optional
            Conditions for this step alone.
        by : iterable of relations, optional
            Statements of earlier steps, to use as lemmas.

        Returns
        -------
        relation
            The statement, to pass to later steps in ``by``.

        Raises
        ------
        FalseStepError
            If there is a counterexample.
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
        """Prove a claim for every ``index`` from ``start`` on, by induction.

        Parameters
        ----------
        reason : str
            The words with which the sentence of this step opens.
        claim : relation
            The statement.
        index : Symbol
            An integer symbol.
        start : int, default 1
            The first value of the index.
        by : iterable of relations, optional
            Statements of earlier steps, to use as lemmas.

        Returns
        -------
        relation
            The statement, to pass to later steps in ``by``.
        """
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
        """Find the unique root of an equation in a range.

        That the root lies there and is unique is proved, or becomes a condition of the result.
        Earlier steps on the derivative of the equation count towards that proof.

        Parameters
        ----------
        reason : str
            The words with which the sentence of this step opens.
        equation : Eq
            The equation.
        unknown : Symbol
            The symbol to solve for.
        between : pair of Expr or float, default (0, ∞)
            The ends of the range.
        form : Expr or callable, optional
            Another form of the value, or a function that makes one. It is proved equal.
        name : Expr, optional
            The name by which later steps call the value.
        given : iterable of relations, optional
            Conditions for this step alone.
        by : iterable of relations, optional
            Statements of earlier steps, to use as lemmas.

        Returns
        -------
        Expr
            The root in closed form if one is found, and otherwise a ``Root``.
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
        """Find where a function changes from negative to positive.

        A cost that has this function as its derivative is least there. That the sign changes at
        most once is proved, or becomes a condition of the result.

        Parameters
        ----------
        reason : str
            The words with which the sentence of this step opens.
        function : Expr
            The function.
        unknown : Symbol
            Its variable, which is real.
        between : pair of Expr or float, default (0, ∞)
            The ends of the range.
        form : Expr or callable, optional
            Another form of the value, or a function that makes one. It is proved equal.
        name : Expr, optional
            The name by which later steps call the value.
        by : iterable of relations, optional
            Statements of earlier steps, to use as lemmas.

        Returns
        -------
        Expr
            That point. It is the lower end if the function starts positive, and the upper end if
            the function is never positive.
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
        """Minimise ``cost / length`` by the theorem on the marginal cost. No step is added.

        Parameters
        ----------
        cost, length : Expr
            The numerator, and the positive denominator.
        decision : Symbol
            The variable, real or integer.
        between : pair of Expr or float, optional
            The ends of its range. By default it is all that its assumptions allow.

        Returns
        -------
        Optimum

        Examples
        --------
        >>> from sympy import symbols
        >>> from symrenew.symbolic import Derivation
        >>> T, c = symbols("T c", positive=True)
        >>> Derivation().minimise(c + T**2, T, T).decision.expr
        sqrt(c)
        """
        with _doing(f"minimising over {decision}"):
            if not isinstance(decision, Symbol):
                raise DerivationError(f"the decision must be a SymPy symbol, not {decision!r}")
            sides = exact(as_sympy(cost)), exact(as_sympy(length))
            self._ledger.refuse_capture(Tuple(*sides))
            self._ledger.refuse_ties(Tuple(*sides), decision)
            ends = own_range(decision) if between is None else _ends(between)
            taken = letters_in(Tuple(*sides, *ends))
            names = (f"C{k or ''}" for k in count())
            letter = next(name for name in names if name not in taken)
            return self.optimum(Ratio(*sides, decision, *ends, letter=letter))

    def optimum(
        self, ratio: Ratio, *premises: Proof, finish: Finish = lambda formula: formula
    ) -> Optimum:
        """Minimise a ratio that comes with the distributions and notation of a stated model.

        Parameters
        ----------
        ratio : Ratio
            The cost, the length and the decision.
        *premises : Proof
            The definitions of the functions of those distributions.
        finish : callable, optional
            Gives each formula its parameters.

        Returns
        -------
        Optimum
        """
        with _doing(f"minimising over {ratio.decision}"):
            return optimum(self._ledger.fork(), ratio, premises, finish)

    def solution(self, reason: str, equation: Eq, solution: Expr) -> Expr:
        """Verify the solution of a renewal equation f(t) = g(t) + ∫₀ᵗ k(x) f(t − x) dx.

        Such an equation has a unique solution. So has f′ = g + kf, written as an integral equation.

        Parameters
        ----------
        reason : str
            The words with which the sentence of this step opens.
        equation : Eq
            The equation.
        solution : Expr
            The proposed solution.

        Returns
        -------
        Expr
            The solution.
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
        """Prove that another residual has the same root, for use as a stable form.

        Parameters
        ----------
        reason : str
            The words with which the sentence of this step opens.
        root : Root
            The root.
        residual : Expr
            In ``root.unknown``: ``weight`` times the residual of ``root``, or the logarithm of 1
            plus that.
        weight : Expr, default 1
            A positive factor.
        between : pair of Expr or float, optional
            Another form of the same bracket.
        start : Expr or float, optional
            A first guess for the numerical solver.

        Returns
        -------
        Root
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
        """Keep a paper's printed formula, to be compared when the result's ``claims`` are read.

        Parameters
        ----------
        derived, printed : Expr
            The two formulas.
        source : Source, optional
            Where it is printed. By default this is the source of the derivation.
        erratum : Erratum, optional
            The known flaw that explains a difference.
        """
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
        """Close the derivation with a formula. Unless a step yields ``expr``, it is only stated.

        Parameters
        ----------
        lhs : Expr or str
            The name of the result.
        expr : Expr
            Its value.
        parameters : sequence of Symbol or IndexedBase, optional
            The first arguments of the compiled function. Other symbols follow in order of name.
        stable : Expr or callable, optional
            A form that keeps its digits in floating point, which is proved equal here. Without one,
            the compiled function bounds its rounding error and raises the precision if necessary.
        by : iterable of relations, optional
            Lemmas for the proof of ``stable``.
        where : mapping of Expr to Expr, optional
            Names for subexpressions, for display only.
        defaults : mapping of Symbol to float, optional
            Default values of parameters.
        outside : str, optional
            What a violation of the conditions means, for the error message.
        unbounded : sequence of Symbol or IndexedBase, optional
            The parameters that may be infinite.
        sorted_by : IndexedBase, optional
            The list parameter that the formula assumes to be in ascending order.

        Returns
        -------
        Formula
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
        """Close the derivation with its last step as the statement.

        Parameters
        ----------
        where : mapping of Expr to Expr, optional
            Names for subexpressions, for display only.

        Returns
        -------
        Theorem
        """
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
