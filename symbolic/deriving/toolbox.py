"""A derivation in progress: each method does one step, verifies it and writes it down."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any, TypeAlias

from sympy import (
    And,
    Basic,
    Derivative,
    Dummy,
    Eq,
    Expr,
    Indexed,
    IndexedBase,
    Integral,
    S,
    Subs,
    Symbol,
    Tuple,
    exp,
    log,
    oo,
)
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from ..laws import ageing, general, reading
from ..laws.law import Law, for_every_age
from ..laws.validity import sure_failure
from ..proving.budget import guarded
from ..proving.calculus import carried_out
from ..proving.claims import Claim
from ..proving.domain import Domain, requirements
from ..proving.facts import rewritten
from ..proving.feasibility import conflict
from ..proving.induction import by_induction
from ..proving.prover import BRIEFLY, proves
from ..proving.roots import NoSingleRoot, root_of
from ..proving.rules.renewal import has_one_solution, with_solution
from ..proving.tidying import tidy
from ..proving.turning import turning_point
from ..proving.verdict import verdict
from ..results.binding import replaced
from ..results.conclusion import is_name, is_spoken_for
from ..results.decimals import exact
from ..results.errors import DerivationError, FalseStepError, unknown_name
from ..results.formula import Derived, Formula, Theorem, parameter_name
from ..results.relations import as_sympy, at_most, equal, gap, is_inequality, less
from ..results.root import Root
from ..results.shapes import Shape, own_range, sidewise
from ..results.sources import Erratum, Source
from ..results.steps import OF_THE_MODEL, ON_TRUST, Standing, Step, Steps, unproved
from . import closing
from .ledger import Leaning, Ledger, arguments, as_conditions, listed

Form: TypeAlias = Expr | Callable[[Expr], Expr]
Statements: TypeAlias = Iterable[Basic]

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
        self._ledger = Ledger(Source(source) if isinstance(source, str) else source)
        self._claims: list[Claim] = []
        self._in_laws: set[Symbol] = set()
        self.assume(*listed(given))
        self.finite_if(*listed(finite_if))

    @classmethod
    def _within(cls, domain: Domain) -> "Derivation":
        """For conditions that are already known to be able to hold."""
        d = cls()
        d._ledger.domain = domain
        return d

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
            if not all(map(self._ledger.follows, as_conditions(condition))):
                self._ledger.assume([condition], complaint)

    def adopt(self, expr: Any, reserved: Iterable[Symbol] = ()) -> Expr:
        """Take in a caller's expression: decimals become exact, and unsigned symbols positive.

        The result is handed back in the caller's own symbols.
        """
        with _doing("reading the expression"):
            expr = as_sympy(expr)
            symbols = {s for s in expr.free_symbols if not isinstance(s, Dummy)}
            if clashes := {s.name for s in symbols} & {s.name for s in reserved}:
                raise _name_in_use(min(clashes))
            signed = {s: Symbol(s.name, positive=True) for s in symbols if s.is_real is None}
            self._ledger.originals |= {new: old for old, new in signed.items()}
            return exact(expr.xreplace(signed))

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
            described = self.adopt(reading.describe(lifetime), reserved)
            lower, upper, survival, _ = described
            if general.is_general(survival):
                return self._general(survival)
            if lower.is_nonnegative and upper is not oo:
                self.assume(lower < upper)
            named = reading.is_named(lifetime)
            law, wanted = reading.law_of(described, named, self.domain)
            for need in wanted:
                self.require(need.condition, need.words)
            if must_fail and not named:
                self.require(*vars(sure_failure(law, self.domain)).values())
            self._ledger.domain = self.domain.knowing(*ageing.properties(law, self.domain))
            self._in_laws |= set(law.parameters)
            return law if within_support else for_every_age(law)

    def define(self, reason: str, name: Expr, meaning: Any) -> Eq:
        """Give a new name to something. A name with arguments is defined for all their values."""
        equation = equal(name, meaning)
        if not self._is_free(name, equation.rhs) or self._has_meaning(name):
            raise DerivationError(f"the step {reason!r} needs a name that is new, not {name}")
        return self._write(
            Step(reason, equation, Standing.DEFINITION, for_all=_sorted(arguments(name)))
        )

    def premise(
        self, reason: str, statement: Basic, for_all: Iterable[Symbol] = (), given: Statements = ()
    ) -> Basic:
        """Write down a part of the model, such as its optimality equation.

        It holds for all values of the symbols in ``for_all`` that meet ``given``. An inequality between parameters
        becomes a condition of the result.
        """
        statement, for_all = _statement(reason, statement), tuple(for_all)
        given = tuple(as_conditions(given))
        if not statement.free_symbols or (is_inequality(statement) and not arguments(statement)):
            if not (statement.atoms(AppliedUndef) or given):
                self.require(statement, f"the premise {reason!r} can never hold")
        return self._write(Step(reason, statement, Standing.PREMISE, given, for_all=for_all))

    # The steps

    def cite(self, reason: str, statement: Basic, for_all: Iterable[Symbol] = ()) -> Basic:
        """Take an argument on trust. Every result that follows lists it."""
        return self._write(
            Step(reason, as_sympy(statement), Standing.CITED, for_all=tuple(for_all))
        )

    def use(self, reason: str, formula: Derived, **values: Any) -> Basic:
        """An earlier result at these values: a formula's value, or a theorem's statement.

        Its conditions are added unless they follow, and so is what its symbols assume.
        """
        with _step(reason):
            if not isinstance(formula, Derived):
                raise DerivationError(f"the step {reason!r} needs a Formula or a Theorem to use")
            at = _values(formula, values)
            wanted = [need for symbol, value in at.items() for need in requirements(symbol, value)]
            own = (c for c in formula.conditions if c not in getattr(formula, "signs", ()))
            complaint = f"the step {reason!r} uses a result where it does not hold"
            for condition in own:
                self.require(replaced(condition, at), complaint)
            self._ledger.need(wanted, complaint)
            equation, standing = replaced(formula.equation, at), formula.standing
            if isinstance(formula, Theorem):
                fixed = Tuple(*formula.given).free_symbols | set(at)
                for_all = _sorted(set(formula.conclusion.for_all) - fixed)
                is_model = formula.conclusion.standing in OF_THE_MODEL
                standing = formula.conclusion.standing if is_model else standing
            else:
                for_all = self._named_for_all(
                    equation.lhs, set(Tuple(*self.domain.conditions).free_symbols)
                )
                if is_name(equation.lhs) and (
                    self._has_meaning(equation.lhs, equation) or set(at) - arguments(formula.lhs)
                ):
                    self._ledger.meanings[equation] = equation
            self._write(
                Step(reason, equation, standing, for_all=for_all, under=unproved(formula.steps))
            )
            return equation.rhs if isinstance(formula, Formula) else equation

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
            leaning = self._ledger.leaning(reason, expr, by)
            spelled = rewritten(self._readable(expr), leaning.domain)
            raw, needs = carried_out(spelled, leaning.domain)
            for node in (n for n in spelled.atoms(Subs) if self._solved_under() & set(n.variables)):
                needs += self._ledger.at_values(dict(zip(node.variables, node.point, strict=True)))
            needs = list(self._ledger.need(needs, f"the step {reason!r} has no value"))
            value = _formed(raw, form)
            domain = Domain(leaning.domain.where(*needs).conditions, self.domain.facts)
            standing = (
                Standing.PROVED if value == raw else verdict(reason, equal(raw, value), domain)
            )
            if raw == expr:
                standing = self._ledger.is_on_trust(expr) or standing
            step = Step(reason, equal(expr, value), standing, (*leaning.given, *needs))
            if name is not None:
                via = None if expr == value else expr
                step = self._named(replace(step, via=via), name, equal(name, expr), leaning)
            self._write(self._leaned(step, leaning, name))
            return value

    def rewrite(self, reason: str, expr: Expr, form: Form, by: Statements = ()) -> Expr:
        """Another form of ``expr``, or a function that makes one, proved equal to it."""
        with _step(reason):
            value = _formed(as_sympy(expr), form)
            self.prove(reason, equal(expr, value), by=by)
            return value

    def prove(
        self, reason: str, claim: Basic, given: Statements = (), by: Statements = ()
    ) -> Basic:
        """Prove an equation, an inequality, or that a function ``rises``, ``falls`` or
        ``turns_positive``. If the rules cannot, search for a counterexample, and mark it as checked.
        """
        with _step(reason):
            claim, by = _statement(reason, claim), listed(by)
            leaning = self._ledger.leaning(reason, claim, by, given)
            standing = verdict(reason, self._readable(claim), leaning.domain)
            if any(lemma in (claim, getattr(claim, "reversed", None)) for lemma in by):
                standing = (
                    self._ledger.is_on_trust(claim)
                    or self._ledger.is_on_trust(claim.reversed)
                    or standing
                )
            return self._write(self._leaned(Step(reason, claim, standing, leaning.given), leaning))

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
            if requirements(index, first) and not proves(
                And(*requirements(index, first)), self.domain
            ):
                first = (
                    own_range(index)[0]
                    if first.is_number and first < own_range(index)[0]
                    else first
                )
            onward = [c for c in [at_most(first, index)] if not proves(c, self.domain)]
            leaning = self._ledger.leaning(reason, claim, by, onward)
            others = _sorted(arguments(claim) - leaning.fixed - {index})
            plain = self._readable(claim)
            if index not in leaning.fixed - Tuple(
                *self.domain.conditions
            ).free_symbols and by_induction(plain, index, first, others, leaning.domain):
                standing = Standing.PROVED
            else:
                standing = verdict(reason, plain, leaning.domain)
            return self._write(self._leaned(Step(reason, claim, standing, leaning.given), leaning))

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
            residual, leaning = self._function_of(reason, gap(equation), unknown, given, by)
            if unknown not in residual.free_symbols:
                raise DerivationError(
                    f"the equation of the step {reason!r} does not involve {unknown}"
                )
            try:
                root, needs = root_of(residual, unknown, _ends(between), leaning.domain)
            except NoSingleRoot as error:
                raise DerivationError(f"the equation of the step {reason!r} {error}") from None
            step = Step(reason, equal(unknown, root), Standing.PROVED, solves=equation)
            return self._solved(step, form, name, needs, leaning)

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
        """Where ``function`` turns from negative to positive. A cost with that slope is least there.

        It is the lower end if the function starts out positive, and the upper if it never gets so.
        That it turns once at most is proved, or becomes a condition of the result.
        """
        with _step(reason):
            f, leaning = self._function_of(reason, function, unknown, (), by)
            try:
                turn = turning_point(f, unknown, _ends(between), leaning.domain)
            except NoSingleRoot as error:
                raise DerivationError(f"the function of the step {reason!r} {error}") from None
            self._ledger.need(turn.needs)
            self.finite_if(*turn.finite_if)
            leaning = replace(leaning, domain=leaning.domain.where(*turn.needs, *turn.finite_if))
            step = Step(
                reason, equal(unknown, turn.place), Standing.PROVED, solves=equal(function, 0)
            )
            return self._solved(step, form, name, list(turn.provided), leaning)

    def solution(self, reason: str, equation: Eq, solution: Expr) -> Expr:
        """Verify the solution of a renewal equation f(t) = g(t) + ∫₀ᵗ k(x) f(t − x) dx.

        Such an equation has just one, and so has f′ = g + kf when it is written as an integral.
        """
        with _step(reason):
            if not (isinstance(equation, Eq) and has_one_solution(equation)):
                raise DerivationError(
                    f"the step {reason!r} needs an equation that gives f(t) as a linear function "
                    f"of the values of f from 0 to t, not {equation}"
                )
            name, solution = equation.lhs, as_sympy(solution)
            claim = equal(with_solution(equation.rhs, name, solution), solution)
            standing = verdict(reason, self._readable(claim), self.domain)
            is_stated = any(step.equation == equation for step in self.steps)
            if not (is_stated or self._is_free(name, solution)):
                standing = Standing.STATED
            leaning = self._ledger.leaning(reason, claim, ())
            step = Step(
                reason, equal(name, solution), standing, solves=None if is_stated else equation
            )
            self._write(self._leaned(step, leaning, name))
            return solution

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
            self._write(Step(reason, equal(root, other), standing))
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
            safe = None if stable is None else _formed(expr, stable)
            proof = self._stable_proof(expr, safe, conditions, listed(by))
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

    def _write(self, step: Step) -> Basic:
        self._ledger.steps.append(step)
        return step.equation

    def _general(self, survival: Expr) -> Law:
        law, age = general.general(survival), Symbol("t", positive=True)
        self._ledger.domain = self.domain.knowing(*general.facts_of(law))
        reason = "The lifetime has a density and no greatest length. Its hazard is given by"
        self._write(
            Step(reason, general.hazard_defined(law, age), Standing.PREMISE, for_all=(age,))
        )
        return law

    def _readable(self, statement: Basic) -> Basic:
        bound = {x for integral in statement.atoms(Integral) for x in integral.variables}
        if captured := bound & self._in_laws:
            raise _name_in_use(min(symbol.name for symbol in captured))
        return exact(statement)

    def _is_free(self, name: Expr, meaning: Basic) -> bool:
        others = [meaning, *self.domain.conditions]
        return is_name(name) and not is_spoken_for(name, self._ledger.steps, others)

    def _has_meaning(self, name: Expr, but: Basic | None = None) -> bool:
        stated = (step.equation for step in self._ledger.steps if step.equation != but)
        return any(isinstance(e, Eq) and e.lhs == name for e in stated)

    def _named(self, step: Step, name: Expr, identity: Basic, leaning: Leaning) -> Step:
        """A new name may stand for anything. What has a meaning must be shown to have this one."""
        equation = equal(name, step.equation.rhs)
        if self._is_free(name, step.equation.rhs):
            if self._has_meaning(name, equation):
                self._ledger.meanings[equation] = equation
            return replace(step, equation=equation)
        known = [s.equation for s in self._ledger.steps if not s.given]
        shown = identity in known or identity.reversed in known
        if not (
            shown
            or proves(sidewise(identity, lambda e: rewritten(e, leaning.domain)), leaning.domain)
        ):
            step = replace(step, standing=Standing.STATED)
        return replace(step, equation=equation)

    def _named_for_all(self, name: Expr, fixed: set[Symbol]) -> tuple[Symbol, ...]:
        """A name hides what it depends on, and so is general in its arguments alone."""
        hiding = name.has(AppliedUndef, Indexed) or is_name(name)
        return _sorted((arguments(name) if hiding else name.free_symbols) - fixed)

    def _leaned(self, step: Step, leaning: Leaning, name: Expr | None = None) -> Step:
        symbols = Tuple(step.equation).free_symbols - leaning.fixed
        for_all = (
            _sorted(symbols) if name is None else self._named_for_all(name, set(leaning.fixed))
        )
        weakened = Standing.CHECKED in leaning.standings and step.standing is Standing.PROVED
        return replace(
            step, for_all=for_all, standing=Standing.CHECKED if weakened else step.standing
        )

    def _solved_under(self) -> set[Basic]:
        """The symbols on which the roots found so far put conditions."""
        steps = (step for step in self._ledger.steps if step.solves is not None)
        return Tuple(*(condition for step in steps for condition in step.given)).free_symbols

    def _function_of(
        self, reason: str, function: Expr, unknown: Symbol, given: Statements, by: Statements
    ) -> tuple[Expr, Leaning]:
        given = as_conditions(given)
        function = as_sympy(function)
        if not isinstance(unknown, Symbol):
            raise DerivationError(f"the unknown of the step {reason!r} must be a symbol")
        lemmas = [*self._ledger.about(unknown, given), *listed(by)]
        leaning = self._ledger.leaning(
            reason, Derivative(function, unknown, evaluate=False), lemmas, given
        )
        value, needs = carried_out(
            rewritten(self._readable(function), leaning.domain), leaning.domain
        )
        needs = list(self._ledger.need(needs, f"the step {reason!r} has no value"))
        return value, replace(leaning, domain=leaning.domain.where(*needs))

    def _solved(
        self, step: Step, form: Form, name: Expr | None, needs: list[Basic], leaning: Leaning
    ) -> Expr:
        unknown, root = step.equation.args
        domain = leaning.domain.without(unknown).where(*needs)
        needs += [
            c for c in self._ledger.at_values({unknown: root}) if not proves(c, domain, BRIEFLY)
        ]
        if why := conflict(needs, leaning.domain.without(unknown)):
            raise DerivationError(f"the root of the step {step.reason!r} breaks a condition: {why}")
        if not leaning.given:
            self._ledger.need(needs)
        value = _formed(root, form)
        if value != root:
            step = replace(
                step, standing=verdict(step.reason, equal(root, value), domain.where(*needs))
            )
        step = replace(step, equation=equal(unknown, value), given=(*leaning.given, *needs))
        stated = [s.equation for s in self._ledger.steps if not s.given]
        if name is not None and self._is_free(name, value):
            step = self._named(step, name, S.true, leaning)
        elif replaced(step.solves, {unknown: name or unknown}) in stated:
            step = replace(step, equation=equal(name or unknown, value))
        elif name is None or name == unknown:
            self._ledger.meanings[step.equation] = step.solves
        else:
            step = replace(step, equation=equal(name, value), standing=Standing.STATED)
        self._write(self._leaned(step, leaning, step.equation.lhs))
        return value

    def _stable_proof(
        self, expr: Expr, safe: Expr | None, conditions: list[Basic], by: list[Basic]
    ) -> list[Step]:
        if safe is None or safe == expr:
            return []
        reason, claim = "The form that is compiled, safe in floating point", equal(expr, safe)
        ledger = replace(self._ledger, domain=Domain(facts=self.domain.facts).where(*conditions))
        if any(step.equation == claim and step.standing not in ON_TRUST for step in ledger.steps):
            by = [claim]
        leaning = ledger.leaning(reason, claim, by)
        return [Step(reason, claim, verdict(reason, exact(claim), leaning.domain))]


def _doing(what: str) -> AbstractContextManager[None]:
    return guarded(what, _ADVICE)


def _step(reason: str) -> AbstractContextManager[None]:
    return _doing(f"the step {reason!r}")


def _name_in_use(name: str) -> DerivationError:
    return DerivationError(f"the model already uses the name {name}: choose another")


def _statement(reason: str, claim: Any) -> Basic:
    if claim is S.false or claim is False:
        raise FalseStepError(reason, S.false, "is what SymPy made of the claim at once")
    if not isinstance(claim, Relational | Shape):
        raise DerivationError(
            f"the step {reason!r} needs one equation or inequality, not {claim}; "
            "equal, less and at_most keep SymPy from deciding it on sight"
        )
    return claim


def _values(result: Derived, values: Mapping[str, Any]) -> dict[Basic, Expr]:
    own = Tuple(result.equation, *result.conditions).free_symbols
    symbols = getattr(result, "symbols", None) or {parameter_name(s): s for s in own if s.is_Symbol}
    for name in values.keys() - symbols.keys():
        raise DerivationError(unknown_name("parameter", name, symbols))
    return {symbols[name]: exact(as_sympy(value)) for name, value in values.items()}


def _ends(between: tuple[Any, Any]) -> tuple[Expr, Expr]:
    lower, upper = (exact(as_sympy(end)) for end in between)
    return lower, upper


def _formed(expr: Expr, form: Form) -> Expr:
    return as_sympy(form(expr) if callable(form) and not isinstance(form, Basic) else form)


def _sorted(symbols: Iterable[Basic]) -> tuple[Symbol, ...]:
    return tuple(sorted((s for s in symbols if isinstance(s, Symbol)), key=lambda s: s.name))
