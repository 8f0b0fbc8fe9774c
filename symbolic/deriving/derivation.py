"""A derivation in progress: each method does one step, verifies it and writes it down."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from sympy import (
    Basic,
    Dummy,
    Eq,
    Expr,
    Indexed,
    IndexedBase,
    Integral,
    S,
    Symbol,
    Tuple,
    oo,
)
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from ..laws import law as laws
from ..proving import proof
from ..proving.calculus import carried_out
from ..proving.domain import Domain
from ..proving.sampling import counterexample
from ..proving.solving import closed_roots, lying_between, rising
from ..results.errors import DerivationError, FalseStepError
from ..results.formula import Formula, Theorem, parameter_name
from ..results.relations import as_sympy, equal, gap, less, replaced
from ..results.root import Root
from ..results.sources import Erratum, Source
from ..results.steps import Claim, Standing, Step
from ..stable.rewriting import tidy

Form: TypeAlias = Expr | Callable[[Expr], Expr]


class Derivation:
    """Collects the steps from a model to a result.

    Signs come from the symbols' assumptions and further conditions from ``given``. The steps also
    assume ``finite_if``; where one of those fails, the result is infinite.
    """

    def __init__(
        self,
        source: Source | str = "",
        given: Iterable[Basic] = (),
        finite_if: Iterable[Basic] = (),
    ) -> None:
        self.source = Source(source) if isinstance(source, str) else source
        self.domain = Domain()
        self._finite_if: list[Basic] = []
        self._steps: list[Step] = []
        self._claims: list[Claim] = []
        self._in_laws: set[Symbol] = set()
        self._originals: dict[Symbol, Symbol] = {}
        self.assume(*_listed(given))
        self.finite_if(*_listed(finite_if))

    # The model

    def assume(self, *conditions: Basic) -> None:
        """Add conditions, outside which the result does not hold."""
        if any(c is S.false or c is False for c in conditions):
            raise DerivationError("a condition of this derivation can never hold for this model")
        self.domain = self.domain.where(*(c for c in conditions if c is not True))

    def finite_if(self, *conditions: Basic) -> None:
        """Add conditions, outside which the result is infinite."""
        known = self.domain.conditions
        self.assume(*conditions)
        self._finite_if += [c for c in self.domain.conditions if c not in known]

    def adopt(self, expr: Any, reserved: Iterable[Symbol] = ()) -> Expr:
        """Take in a caller's expression: decimals become exact, and unsigned symbols positive.

        The result is handed back in the caller's own symbols.
        """
        expr = as_sympy(expr)
        symbols = {s for s in expr.free_symbols if not isinstance(s, Dummy)}
        clashes = {s.name for s in symbols} & {s.name for s in reserved}
        if clashes:
            raise DerivationError(f"the model already uses the name {min(clashes)}: choose another")
        signed = {s: Symbol(s.name, positive=True) for s in symbols if s.is_real is None}
        self._originals |= {new: old for old, new in signed.items()}
        return laws.exact(expr.xreplace(signed))

    def lifetime(
        self, lifetime: Any, reserved: Iterable[Symbol] = (), *, within_support: bool = False
    ) -> laws.Law:
        """The law of a ``sympy.stats`` variable, or of a survival expression in ``t``.

        ``within_support`` promises to use no age past ``upper``. That spares a bounded law its
        Piecewise, and so leads to more closed forms.
        """
        lower, upper, survival, density = self.adopt(laws.describe(lifetime), reserved)
        if lower.is_nonnegative and upper is not oo:
            self.assume(lower < upper)
        law = laws.law_of(lower, upper, survival, density, self.domain)
        self._in_laws |= set(law.parameters)
        return law if within_support else laws.for_every_age(law)

    # The steps

    def cite(self, reason: str, statement: Basic) -> Basic:
        """Write down a premise, or an argument that SymPy cannot make."""
        self._steps.append(Step(reason, statement, Standing.CITED))
        return statement

    def use(self, reason: str, formula: Formula, **values: Any) -> Expr:
        """An earlier result, at these values. Its conditions are added unless they follow."""
        at = {formula.symbols[name]: as_sympy(value) for name, value in values.items()}
        signs = [c for c in formula.signs if c.lhs in at]
        for condition in (replaced(c, at) for c in (*signs, *formula.given, *formula.finite_if)):
            if not (isinstance(condition, Relational) and proof.proves(condition, self.domain)):
                self.assume(condition)
        equation = replaced(formula.equation, at)
        self._steps.append(Step(reason, equation, formula.standing))
        return equation.rhs

    def evaluate(
        self, reason: str, expr: Expr, name: Expr | None = None, form: Form = tidy
    ) -> Expr:
        """Carry out the integrals, derivatives, sums and limits, and put the value in ``form``."""
        raw = self._carried_out(expr)
        value = _formed(raw, form)
        standing = self._standing(reason, equal(raw, value), self.domain)
        via = expr if name is not None and expr not in (raw, value) else None
        shown = equal(expr if name is None else name, value)
        self._steps.append(Step(reason, shown, standing, via=via))
        return value

    def rewrite(self, reason: str, expr: Expr, form: Form, by: Sequence[Eq] = ()) -> Expr:
        """Another form of ``expr``, or a function that makes one, proved equal to it."""
        value = _formed(expr, form)
        self.prove(reason, equal(expr, value), by=by)
        return value

    def prove(
        self, reason: str, claim: Basic, given: Iterable[Basic] = (), by: Sequence[Eq] = ()
    ) -> Basic:
        """Prove an equation or inequality. If SymPy cannot, test it, and mark it as checked.

        ``given`` holds for this step only. ``by`` lists earlier steps' equations, whose left sides
        are replaced by their right sides first.
        """
        if claim is S.false or claim is False:
            raise FalseStepError(reason, S.false, "is what SymPy made of the claim at once")
        if not isinstance(claim, Relational):
            raise DerivationError(
                f"the step {reason!r} needs one equation or inequality, not {claim}; "
                "equal, less and at_most keep SymPy from deciding it on sight"
            )
        given = tuple(given)
        sides = Tuple(*claim.args)
        leaned_on = []
        for lemma in by:
            earlier = [step.standing for step in self._steps if step.equation == lemma]
            if not earlier:
                raise DerivationError(f"the step {reason!r} leans on {lemma}, which is no step")
            leaned_on += earlier
            exact = sides.xreplace({lemma.lhs: lemma.rhs})  # unlike subs, reaches into sums
            sides = exact if exact != sides else sides.subs(lemma.lhs, lemma.rhs)
        domain = self.domain.where(*given)
        sides = [self._carried_out(side, domain, sums=False) for side in sides]
        standing = self._standing(reason, claim.func(*sides, evaluate=False), domain)
        if Standing.CHECKED in leaned_on:
            standing = Standing.CHECKED
        self._steps.append(Step(reason, claim, standing, given))
        return claim

    def induct(self, reason: str, claim: Eq, index: Symbol, start: int = 1) -> Eq:
        """Prove an equation between sums for every ``index`` from ``start`` on."""
        # A list's shape may hold the index, and is no part of its entries.
        residual = gap(claim).xreplace({b: IndexedBase(b.label) for b in claim.atoms(IndexedBase)})
        parts = (residual.subs(index, start), residual.subs(index, index + 1) - residual)
        for part in parts:
            if not proof.vanishes(part, self.domain):
                raise FalseStepError(reason, part, "does not reduce to zero")
        self._steps.append(Step(reason, claim, Standing.PROVED))
        return claim

    def solve(
        self,
        reason: str,
        equation: Eq,
        unknown: Symbol,
        between: tuple[Any, Any] = (0, oo),
        form: Form = lambda root: root,
        name: Expr | None = None,
        given: Iterable[Basic] = (),
    ) -> Expr:
        """The root in the bracket: closed and substituted back if possible, else a ``Root``.

        That there is only one is the caller's to show, by a step on the slope or on the ends.
        """
        if not isinstance(equation, Eq):
            raise DerivationError(f"the step {reason!r} needs an equation, not {equation}")
        lower, upper = map(as_sympy, between)
        residual = self._carried_out(gap(equation))
        given = tuple(given)
        domain = self.domain.where(*given)
        if not residual.has(unknown):
            raise DerivationError(f"the equation of the step {reason!r} does not involve {unknown}")
        roots = lying_between(closed_roots(residual, unknown), lower, upper, domain)
        if len(roots) > 1:
            raise DerivationError(f"the step {reason!r} has the roots {roots}: narrow `between`")
        if roots:
            root = _formed(roots[0], form)
            standing = self._standing(reason, equal(residual.subs(unknown, root), 0), domain)
        else:
            residual = rising(reason, residual, unknown, lower, upper, domain)
            root, standing = Root(residual, unknown, lower, upper), Standing.PROVED
        solved = equal(unknown if name is None else name, root)
        self._steps.append(Step(reason, solved, standing, given, solves=equation))
        return root

    def rewrite_root(
        self,
        reason: str,
        root: Root,
        residual: Expr,
        weight: Expr = S.One,
        between: tuple[Any, Any] | None = None,
        start: Any = 0,
    ) -> Root:
        """The same root, from a residual in ``root.unknown`` that is ``weight`` times its own.

        ``between`` is another form of the same bracket, and ``start`` a first guess.
        """
        ends = between or (root.lower, root.upper)
        claims = [less(0, weight), equal(weight * root.residual, residual)]
        claims += [
            equal(*pair)
            for pair in zip((root.lower, root.upper), ends, strict=True)
            if pair[0] != pair[1]
        ]
        standings = {self._standing(reason, claim, self.domain) for claim in claims}
        standing = Standing.CHECKED if Standing.CHECKED in standings else Standing.PROVED
        rewritten = Root(residual, root.unknown, ends[0], ends[1], start)
        self._steps.append(Step(reason, equal(root, rewritten), standing))
        return rewritten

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
        by: Sequence[Eq] = (),
        where: Mapping[Expr, Expr] | None = None,
        defaults: Mapping[Symbol, float] | None = None,
        outside: str = "",
        unbounded: Sequence[Symbol | IndexedBase] = (),
        sorted_by: IndexedBase | None = None,
    ) -> Formula:
        """Close the derivation. Symbols that ``parameters`` leaves out follow it, by name.

        ``stable`` is a form that keeps its digits in floating point, and is proved equal here.
        Without one the compiled function bounds its rounding error, and turns to mpmath if needed.
        """
        safe = None if stable is None else _formed(expr, stable)
        shown = (step.equation for step in self._steps if step.standing is not Standing.CITED)
        if safe is not None and safe != expr and equal(expr, safe) not in shown:
            self.prove(
                "The form that is compiled, safe in floating point", equal(expr, safe), by=by
            )
        back = self._originals
        ordered = _all_parameters(parameters, Tuple(expr, *self.domain.conditions))
        shared = self._shared(where, [back[s] > 0 for s in ordered if s in back])
        return Formula(
            lhs=Symbol(lhs) if isinstance(lhs, str) else lhs,
            expr=expr.xreplace(back),
            parameters=tuple(back.get(p, p) for p in ordered),
            finite_if=tuple(replaced(c, back) for c in self._finite_if),
            stable=None if safe is None else safe.xreplace(back),
            defaults=dict(defaults or {}),
            outside=outside,
            unbounded=tuple(unbounded),
            sorted_by=sorted_by,
            **shared,
        )

    def theorem(self, where: Mapping[Expr, Expr] | None = None) -> Theorem:
        """Close the derivation with its last step as the statement."""
        shared = self._shared(where, self._finite_if)
        return Theorem(conclusion=shared["steps"][-1], **shared)

    def _shared(self, where: Mapping[Expr, Expr] | None, also: list[Basic]) -> dict[str, Any]:
        back = self._originals
        given = [c for c in self.domain.conditions if c not in self._finite_if]
        return {
            "source": self.source,
            "steps": tuple(step.replaced(back) for step in self._steps),
            "given": tuple(replaced(c, back) for c in [*also, *given]),
            "claims": tuple(self._claims),
            "where": tuple((name, e.xreplace(back)) for name, e in (where or {}).items()),
        }

    def _carried_out(self, expr: Expr, domain: Domain | None = None, sums: bool = True) -> Expr:
        bound = {x for integral in expr.atoms(Integral) for x in integral.variables}
        if captured := bound & self._in_laws:
            name = min(symbol.name for symbol in captured)
            raise DerivationError(f"the model already uses the name {name}: choose another")
        value, needs = carried_out(laws.exact(expr), domain or self.domain, sums)
        self.assume(*needs)
        return value

    @staticmethod
    def _standing(reason: str, claim: Relational, domain: Domain) -> Standing:
        if proof.proves(claim, domain):
            return Standing.PROVED
        evidence = counterexample(claim, domain)
        if evidence:
            raise FalseStepError(reason, gap(claim), evidence)
        return Standing.PROVED if proof.proves_slowly(claim, domain) else Standing.CHECKED


def _listed(conditions: Any) -> Iterable[Basic]:
    return [conditions] if isinstance(conditions, Boolean | bool) else conditions


def _formed(expr: Expr, form: Form) -> Expr:
    return form if isinstance(form, Basic) else form(expr)


def _all_parameters(listed: Sequence[Basic], used: Basic) -> list[Basic]:
    for parameter in listed:
        if not isinstance(parameter, Symbol | IndexedBase):
            raise DerivationError(f"parameters must be SymPy symbols, not {parameter!r}")
    lists = used.atoms(IndexedBase) | {p for p in listed if isinstance(p, IndexedBase)}
    counts = {s for base in lists for s in Tuple(base.label, base.shape or ()).free_symbols}
    indexes = {s for entry in used.atoms(Indexed) for i in entry.indices for s in i.free_symbols}
    free = {s for s in used.free_symbols if isinstance(s, Symbol)} - counts - indexes | lists
    ordered = [*listed, *sorted(free - set(listed), key=lambda symbol: symbol.name)]
    names = [parameter_name(parameter) for parameter in ordered]
    for name in names:
        if names.count(name) > 1:
            raise DerivationError(f"two different symbols are called {name}: rename one")
    return ordered
