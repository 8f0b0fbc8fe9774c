"""A derivation in progress: each method does one step, verifies it and writes it down."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from sympy import (
    And,
    Basic,
    Eq,
    Expr,
    IndexedBase,
    S,
    Symbol,
    Tuple,
    exp,
    log,
    oo,
)
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from ..distributions.distribution import Law, for_every_age
from ..expressions.binding import replaced
from ..expressions.decimals import exact
from ..expressions.errors import DerivationError, FalseStepError
from ..expressions.relations import as_sympy, at_most, equal, gap, is_inequality, less, requirements
from ..expressions.root import Root
from ..expressions.shapes import Shape, own_range
from ..expressions.walking import free_in
from ..proving.budget import guarded
from ..proving.calculus import carried_out
from ..proving.domain import Domain
from ..proving.facts import rewritten
from ..proving.feasibility import conflict
from ..proving.induction import by_induction
from ..proving.prover import proves
from ..proving.roots import NoSingleRoot, root_of
from ..proving.rules.renewal import has_one_solution
from ..proving.tidying import tidy
from ..proving.turning import turning_point
from ..proving.verdict import verdict
from ..results.claims import Claim
from ..results.formula import Derived, Formula, Theorem
from ..results.margins import Margin
from ..results.sources import Erratum, Setting, Source
from ..results.steps import Standing, Step, Steps
from . import adopting, closing
from .ledger import Form, Ledger, Statements, arguments, as_conditions, formed, in_order, listed
from .lemmas import lean
from .naming import has_meaning, is_free, leaned, named
from .solving import function_of, moved_with_roots, solution_of, solved
from .using import used

if TYPE_CHECKING:
    from ..results.optimum import Optimum

_ADVICE = "split it into smaller steps, supply a lemma or a form, or keep symbols for large numbers"


class Derivation:
    """Collects the steps from a model to a result.

    Signs come from the symbols' assumptions and further conditions from ``given``. The steps also
    assume ``finite_if``; where one of those fails, the result is infinite.

    In every method, ``given`` holds for that step only, and ``by`` lists earlier steps' statements
    for it to lean on. An equation among them has its left side replaced by its right.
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
    def _within(cls, domain: Domain) -> "Derivation":
        """For conditions that are already known to be able to hold."""
        d = cls()
        d._ledger.domain = domain
        return d

    def _fork(self) -> "Derivation":
        """A copy, to go on from here in another way."""
        twin = copy(self)
        own: dict[str, Any] = {
            k: copy(v) for k, v in vars(self._ledger).items() if isinstance(v, list | set | dict)
        }
        twin._ledger = replace(self._ledger, **own)
        twin._claims = list(self._claims)
        return twin

    def _by_rule(self, reason: str, statement: Basic, **details: Any) -> Basic:
        """A step of a rule whose hypotheses the caller has established."""
        return self._ledger.write(Step(reason, statement, Standing.PROVED, **details))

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

    def describe(self, words: str = "", letters: Mapping[Any, str] | None = None) -> None:
        """Say in words what the model is, and what each symbol or function in ``letters`` is for.

        The page opens with that.
        """
        named = [(getattr(key, "name", key), text) for key, text in (letters or {}).items()]
        if not all(isinstance(text, str) for pair in named for text in (words, *pair)):
            raise DerivationError("describe takes text, and a mapping from symbols to text")
        patterns = ((re.escape(name), text) for name, text in named)
        self._ledger.setting = self._ledger.setting.extended(words, patterns)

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

    def adopt(self, expr: Any, reserved: Iterable[Symbol] = ()) -> Expr:
        """Take in a caller's expression: decimals become exact, and unsigned symbols positive.

        The result is handed back in the caller's own symbols.
        """
        with _doing("reading the expression"):
            return adopting.expression(self._ledger, expr, reserved)

    def lifetime(
        self,
        lifetime: Any,
        reserved: Iterable[Symbol] = (),
        *,
        within_support: bool = False,
        must_fail: bool = False,
    ) -> Law:
        """The law of a ``sympy.stats`` variable, or of a survival expression in ``t``.

        An unknown function R(t) is the general law, with the hazard h(t). ``within_support``
        promises to use no age past ``upper``. That spares a bounded law its Piecewise, and so leads
        to more closed forms. ``must_fail`` refuses a law by which some units last for ever.
        """
        with _doing("reading the lifetime"):
            law = adopting.lifetime(self._ledger, lifetime, reserved, must_fail)
            return law if within_support else for_every_age(law)

    def define(self, reason: str, name: Expr, meaning: Any) -> Eq:
        """Give a new name to something. A name with arguments is defined for all their values."""
        equation = equal(name, meaning)
        if not is_free(self._ledger, name, equation.rhs) or has_meaning(self._ledger, name):
            raise DerivationError(f"the step {reason!r} needs a name that is new, not {name}")
        if why := conflict(requirements(name, equation.rhs), self.domain):
            raise DerivationError(f"in the step {reason!r}, {name} has the wrong sign: {why}")
        for_all = in_order(arguments(name))
        return self._ledger.write(
            Step(reason, equation, Standing.DEFINITION, for_all=for_all, names=True)
        )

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
        if (is_plain or not free_in(statement)) and not (statement.has(AppliedUndef) or given):
            self.require(statement, f"the premise {reason!r} can never hold")
        return self._ledger.write(Step(reason, statement, Standing.PREMISE, given, for_all=for_all))

    # The steps

    def cite(self, reason: str, statement: Basic, for_all: Iterable[Symbol] = ()) -> Basic:
        """Take an argument on trust. Every result that follows lists it."""
        return self._ledger.write(
            Step(reason, as_sympy(statement), Standing.CITED, for_all=tuple(for_all))
        )

    def use(self, reason: str, formula: Derived, **values: Any) -> Basic:
        """An earlier result at these values: a formula's value, or a theorem's statement.

        Its conditions are added unless they follow, and so is what its symbols assume.
        """
        with _step(reason):
            statement = self._ledger.write(used(self._ledger, reason, formula, values))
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
            expr = as_sympy(expr)
            leaning = lean(self._ledger, reason, expr, by)
            spelled = rewritten(self._ledger.readable(expr), leaning.domain)
            raw, needs = carried_out(spelled, leaning.domain)
            needs += moved_with_roots(self._ledger, spelled)
            needs = list(self._ledger.need(needs, f"the step {reason!r} has no value"))
            value = formed(raw, form)
            domain = Domain(leaning.domain.where(*needs).conditions, self.domain.facts)
            standing = (
                Standing.PROVED if value == raw else verdict(reason, equal(raw, value), domain)
            )
            if raw == expr:
                standing = self._ledger.is_on_trust(expr) or standing
            step = Step(reason, equal(expr, value), standing, (*leaning.given, *needs))
            if name is not None:
                via = None if expr == value else expr
                step = named(self._ledger, replace(step, via=via), name, equal(name, expr), leaning)
            self._ledger.write(leaned(step, leaning, name is not None))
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
            claim, by = _statement(reason, claim), listed(by)
            leaning = lean(self._ledger, reason, claim, by, given)
            standing = verdict(reason, self._ledger.readable(claim), leaning.domain)
            for repeated in (form for form in by if form in (claim, getattr(claim, "reversed", 0))):
                standing = self._ledger.is_on_trust(repeated) or standing
            margin = None if isinstance(claim, Eq) else Margin(exact(claim), leaning.domain)
            step = Step(reason, claim, standing, leaning.given, margin=margin)
            return self._ledger.write(leaned(step, leaning))

    def induct(
        self, reason: str, claim: Basic, index: Symbol, start: int = 1, by: Statements = ()
    ) -> Basic:
        """Prove a claim for every ``index`` from ``start`` on, by induction."""
        with _step(reason):
            claim, first = _statement(reason, claim), as_sympy(start)
            if not (isinstance(index, Symbol) and index.is_integer and first.is_integer):
                raise DerivationError(
                    f"the step {reason!r} needs whole numbers, and {index} from {start} on is not: "
                    "declare the symbol with integer=True"
                )
            first = max(first, own_range(index)[0]) if first.is_number else first
            onward = [c for c in [at_most(first, index)] if not proves(c, self.domain)]
            leaning = lean(self._ledger, reason, claim, by, onward)
            others = in_order(arguments(claim) - leaning.fixed - {index})
            plain = self._ledger.readable(claim)
            # A lemma about one value of the index cannot serve at the next.
            is_held = index in leaning.fixed - free_in(Tuple(*self.domain.conditions))
            is_inside = proves(And(*requirements(index, first)), self.domain)
            follows = (
                is_inside
                and not is_held
                and by_induction(plain, index, first, others, leaning.domain)
            )
            standing = Standing.PROVED if follows else verdict(reason, plain, leaning.domain)
            return self._ledger.write(leaned(Step(reason, claim, standing, leaning.given), leaning))

    def solve(
        self,
        reason: str,
        equation: Eq,
        unknown: Symbol,
        between: tuple[Any, Any] = (0, oo),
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
                raise DerivationError(f"the step {reason!r} needs an equation, not {equation}")
            residual, leaning = function_of(self._ledger, reason, gap(equation), unknown, given, by)
            if unknown not in free_in(residual):
                raise DerivationError(
                    f"the equation of the step {reason!r} does not involve {unknown}"
                )
            try:
                root, needs = root_of(residual, unknown, _ends(between), leaning.domain)
            except NoSingleRoot as error:
                raise DerivationError(f"the equation of the step {reason!r} {error}") from None
            step = Step(
                reason, equal(unknown, root), Standing.PROVED, solves=equation, is_unique=True
            )
            return solved(self._ledger, step, form, name, needs, leaning)

    def turning_point(
        self,
        reason: str,
        function: Expr,
        unknown: Symbol,
        between: tuple[Any, Any] = (0, oo),
        form: Form = lambda root: root,
        name: Expr | None = None,
        by: Statements = (),
    ) -> Expr:
        """Where ``function`` turns from negative to positive: a cost with that slope is least.

        It is the lower end if the function starts out positive, and the upper if it never gets so.
        That it turns once at most is proved, or becomes a condition of the result.
        """
        with _step(reason):
            f, leaning = function_of(self._ledger, reason, function, unknown, (), by)
            try:
                turn = turning_point(f, unknown, _ends(between), leaning.domain)
            except NoSingleRoot as error:
                raise DerivationError(f"the function of the step {reason!r} {error}") from None
            self._ledger.need(turn.needs)
            self.finite_if(*turn.finite_if)
            leaning = replace(leaning, domain=leaning.domain.where(*turn.needs, *turn.finite_if))
            step = Step(reason, equal(unknown, turn.place), Standing.PROVED)
            step = replace(step, solves=equal(function, 0), is_unique=turn.is_unique)
            return solved(self._ledger, step, form, name, list(turn.provided), leaning)

    def minimise(
        self,
        cost: Expr,
        length: Expr,
        decision: Symbol,
        between: tuple[Any, Any] | None = None,
    ) -> "Optimum":
        """Where ``cost / length`` is least, by the theorem on the marginal cost.

        The decision may be a whole number. The derivation itself is left as it is.
        """
        from .minimising import Ratio, minimise

        with _doing(f"minimising over {decision}"):
            if not isinstance(decision, Symbol):
                raise DerivationError(f"the decision must be a SymPy symbol, not {decision!r}")
            above, below = (self._ledger.readable(as_sympy(side)) for side in (cost, length))
            ends = own_range(decision) if between is None else _ends(between)
            ratio, d = Ratio(above, below, decision, *ends), self._fork()
            d._ledger.domain = d.domain.without(decision)
            if not proves(less(0, ratio.length), d.domain.between(decision, *ends)):
                raise DerivationError(
                    f"the length must be positive, and {length} is not shown to be"
                )
            return minimise(d, ratio)

    def solution(self, reason: str, equation: Eq, solution: Expr) -> Expr:
        """Verify the solution of a renewal equation f(t) = g(t) + ∫₀ᵗ k(x) f(t − x) dx.

        Such an equation has just one. So has f′ = g + kf, written as an integral.
        """
        with _step(reason):
            if not (isinstance(equation, Eq) and has_one_solution(equation, self.domain)):
                raise DerivationError(
                    f"the step {reason!r} needs an equation that gives f(t) as a linear function "
                    f"of the values of f from 0 to t, with no pole in its kernel, not {equation}"
                )
            step = solution_of(self._ledger, reason, equation, as_sympy(solution))
            return self._ledger.write(step).rhs

    def rewrite_root(
        self,
        reason: str,
        root: Root,
        residual: Expr,
        weight: Expr = S.One,
        between: tuple[Any, Any] | None = None,
        start: Any = 0,
    ) -> Root:
        """The same root, from a residual in ``root.unknown`` that is ``weight`` times its own,
        or the logarithm of 1 plus that.

        ``between`` is another form of the same bracket, and ``start`` a first guess.
        """
        with _step(reason):
            ends = _ends(between or (root.lower, root.upper))
            same = equal(weight * root.residual, residual)
            in_logarithms = equal(1 + weight * root.residual, exp(residual))
            is_logarithm = residual.has(log) and proves(in_logarithms, self.domain)
            claims = [less(0, weight), in_logarithms if is_logarithm else same]
            claims += map(equal, (root.lower, root.upper), ends)
            standings = {verdict(reason, claim, self.domain) for claim in claims}
            standing = Standing.CHECKED if Standing.CHECKED in standings else Standing.PROVED
            other = Root(residual, root.unknown, *ends, start)
            self._ledger.write(Step(reason, equal(root, other), standing))
            return other

    def compare(
        self,
        derived: Expr,
        printed: Expr,
        source: Source | None = None,
        erratum: Erratum | None = None,
    ) -> None:
        """Keep a paper's printed formula. It is compared when its ``Claim`` is first asked."""
        self._claims.append(Claim(source or self.source, printed, derived, self.domain, erratum))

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
            ledger, expr = self._ledger, as_sympy(expr)
            lhs = Symbol(lhs) if isinstance(lhs, str) else as_sympy(lhs)
            conditions, ordered = closing.conditions_of_formula(
                ledger, lhs, expr, parameters, where or {}
            )
            safe = None if stable is None else formed(expr, stable)
            proof = closing.stable_proof(ledger, expr, safe, conditions, listed(by))
            back = ledger.originals
            finite = [c for c in conditions if c in ledger.finite_if]
            provided = [c for c in conditions if c in ledger.provided]
            given = [c for c in conditions if c not in finite + provided]
            return Formula(
                lhs=replaced(lhs, back),
                expr=replaced(expr, back),
                parameters=tuple(back.get(p, p) for p in ordered),
                given=(
                    *(back[s] > 0 for s in ordered if s in back),
                    *closing.in_callers_symbols(ledger, given),
                ),
                finite_if=closing.in_callers_symbols(ledger, finite),
                provided=closing.in_callers_symbols(ledger, provided),
                stable=None if safe is None else replaced(safe, back),
                stable_steps=Steps(step.replaced(back) for step in proof),
                claims=tuple(self._claims),
                defaults=dict(defaults or {}),
                outside=outside,
                unbounded=tuple(unbounded),
                sorted_by=sorted_by,
                laws=closing.laws_in(ledger, Tuple(expr, *conditions)),
                **closing.shared_fields(ledger, where),
            )

    def theorem(self, where: Mapping[Expr, Expr] | None = None) -> Theorem:
        """Close the derivation with its last step as the statement."""
        with _doing("closing the derivation"):
            ledger = self._ledger
            conditions = closing.conditions_of_theorem(ledger)
            shared = closing.shared_fields(ledger, where)
            signs = [
                old > 0
                for new, old in ledger.originals.items()
                if ledger.steps[-1].equation.has(new)
            ]
            given = (*signs, *closing.in_callers_symbols(ledger, conditions))
            return Theorem(
                conclusion=shared["steps"][-1], given=given, claims=tuple(self._claims), **shared
            )


def _doing(what: str) -> AbstractContextManager[None]:
    return guarded(what, _ADVICE)


def _step(reason: str) -> AbstractContextManager[None]:
    return _doing(f"the step {reason!r}")


def _statement(reason: str, claim: Any) -> Basic:
    if claim is S.false or claim is False:
        raise FalseStepError(reason, S.false, "is what SymPy made of the claim at once")
    if not isinstance(claim, Relational | Shape):
        raise DerivationError(
            f"the step {reason!r} needs one equation or inequality, not {claim}; "
            "equal, less and at_most keep SymPy from deciding it on sight"
        )
    return claim


def _ends(between: tuple[Any, Any]) -> tuple[Expr, Expr]:
    lower, upper = (exact(as_sympy(end)) for end in between)
    return lower, upper
