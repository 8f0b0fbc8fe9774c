"""What a derivation has established so far, and on what terms a later step may lean on it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from sympy import And, Basic, Derivative, Eq, Expr, Indexed, Integral, S, Symbol, Tuple
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from ..proving.algebra import plainly
from ..proving.calculus import carried_out
from ..proving.domain import Domain, Fact, requirements
from ..proving.feasibility import conflict
from ..proving.prover import BRIEFLY, is_implied, proves
from ..results.binding import BINDERS, replaced
from ..results.conclusion import is_name
from ..results.decimals import exact
from ..results.errors import DerivationError
from ..results.relations import equal, is_inequality
from ..results.shapes import Shape, sidewise
from ..results.sources import Source
from ..results.steps import ON_TRUST, Standing, Step


@dataclass(frozen=True)
class Leaning:
    """The domain of one step, with the lemmas that it leans on."""

    domain: Domain
    given: tuple[Basic, ...]
    """The step's own conditions, and those that its lemmas bring."""
    fixed: frozenset[Symbol]
    """The symbols of which something is assumed, so that the step is not about all their values."""
    standings: frozenset[Standing]


@dataclass
class Ledger:
    source: Source
    domain: Domain = field(default_factory=Domain)
    steps: list[Step] = field(default_factory=list)
    finite_if: list[Basic] = field(default_factory=list)
    needed: list[Basic] = field(default_factory=list)
    """Conditions that a step found it needs, unlike those that the author gave."""
    provided: list[Basic] = field(default_factory=list)
    """Those of them that were found on the assumption that the result is finite."""
    unknowns: set[Symbol] = field(default_factory=set)
    """Symbols that have been solved for, or given a value."""
    meanings: dict[Basic, Basic] = field(default_factory=dict)
    """For a step that holds only in one sense of a letter, the condition that says which."""
    originals: dict[Symbol, Symbol] = field(default_factory=dict)
    """The caller's own symbol, for each that was given a sign."""

    def assume(self, conditions: Iterable[Basic], complaint: str = "") -> list[Basic]:
        """Add conditions, unless they cannot hold. Returns those that are new."""
        new = [c for c in as_conditions(conditions) if c not in self.domain.conditions]
        if why := conflict(new, self.domain):
            complaint = complaint or "a condition of this derivation can never hold for this model"
            raise DerivationError(f"{complaint}: {why}")
        self.domain = self.domain.where(*new)
        return new

    def follows(self, condition: Basic) -> bool:
        """Whether it is proved: by an earlier step, as it stands, or of the integrals that its
        closed forms came from."""
        origins = {
            step.equation.rhs: origin
            for step in self.steps
            if step.standing is Standing.PROVED and isinstance(step.equation, Eq) and not step.given
            if (origin := step.via or step.equation.lhs).has(Integral) and step.equation.rhs.args
        }
        forms = dict.fromkeys([replaced(condition, origins), condition])
        if any(is_implied(condition, step.equation) for step in self.steps if not step.given):
            return True
        return any(proves(form, self.domain, BRIEFLY) for form in forms)

    def need(self, conditions: Iterable[Basic], complaint: str = "") -> tuple[Basic, ...]:
        """Add those of the conditions that are not proved."""
        found: list[Basic] = []
        for condition in conditions:
            if not self.follows(condition):
                found += self.assume([condition], complaint)
        self.needed += found
        self.provided += found * bool(self.finite_if)
        return tuple(found)

    def at_values(self, values: Mapping[Symbol, Expr]) -> list[Basic]:
        """What the steps so far ask of some symbols, asked of the values that take their place."""
        self.unknowns |= set(values)
        local = (c for step in self.steps if step.solves is not None for c in step.given)
        asked = dict.fromkeys([*self.domain.conditions, *local])
        return [replaced(c, values) for c in asked if c.free_symbols & set(values)]

    def leaning(
        self, reason: str, subject: Basic, by: Iterable[Basic], given: Iterable[Basic] = ()
    ) -> Leaning:
        """A lemma's conditions travel with it: they must follow, at each place where it is used."""
        given = tuple(as_conditions(given))
        if why := conflict(given, self.domain):
            raise DerivationError(f"the conditions of the step {reason!r} can never hold: {why}")
        lemmas = [self._step_for(reason, lemma, given) for lemma in listed(by)]
        brought = (self.meanings[s.equation] for s in lemmas if s.equation in self.meanings)
        local = tuple(dict.fromkeys([*given, *brought]))
        domain, fixed = self.domain.where(*given), set(Tuple(*self.domain.conditions).free_symbols)
        for step in lemmas:
            domain = _with_lemma(
                reason, step, Tuple(subject, *(s.equation for s in lemmas)), domain
            )
            fixed |= step.equation.free_symbols - set(step.for_all)
        standings = frozenset(step.standing for step in lemmas)
        return Leaning(domain, local, frozenset(fixed), standings)

    def about(self, unknown: Symbol, given: Sequence[Basic]) -> list[Basic]:
        """What is shown so far of signs and slopes, as far as it applies under these conditions."""
        domain = self.domain.where(*given)
        return [
            step.equation
            for step in self.steps
            if isinstance(step.equation, Shape)
            or is_inequality(step.equation)
            or _gives_slope(step)
            if step.standing is not Standing.CITED and not arguments(step.equation) - {unknown}
            if all(plainly(c, domain) for c in step.given if unknown not in c.free_symbols)
            if unknown in step.for_all or unknown not in step.equation.free_symbols
        ]

    def is_on_trust(self, value: Basic) -> Standing | None:
        """The standing of a cited or stated step that this value, or statement, only repeats."""
        own = [s for s in self.steps if value in (s.equation, getattr(s.equation, "rhs", None))]
        return own[0].standing if own and all(s.standing in ON_TRUST for s in own) else None

    def _step_for(self, reason: str, lemma: Basic, given: tuple[Basic, ...]) -> Step:
        earlier = [step for step in self.steps if step.equation == lemma]
        if not earlier and isinstance(lemma, Eq):
            turned = (step for step in self.steps if step.equation == equal(lemma.rhs, lemma.lhs))
            earlier = [replace(step, equation=lemma) for step in turned]
        if not earlier:
            raise DerivationError(f"the step {reason!r} leans on {lemma}, which is no step")
        domain = self.domain.where(*given)
        fit = (s for s in reversed(earlier) if all(proves(c, domain) for c in s.given))
        return earlier[0] if len(earlier) == 1 else next(fit, earlier[-1])


def _gives_slope(step: Step) -> bool:
    return isinstance(step.equation, Eq) and isinstance(step.equation.lhs, Derivative)


def listed(statements: Iterable[Basic] | Basic | bool) -> list[Basic]:
    return [statements] if isinstance(statements, Boolean | bool) else list(statements)


def as_conditions(conditions: Iterable[Basic] | Basic | bool) -> list[Basic]:
    found = []
    for condition in listed(conditions):
        if not isinstance(condition, Boolean | bool) or isinstance(condition, Symbol):
            raise DerivationError(f"a condition must be a SymPy relation, not {condition!r}")
        found += And.make_args(exact(S(condition)))
    return [condition for condition in dict.fromkeys(found) if condition is not S.true]


def arguments(expr: Basic) -> set[Symbol]:
    """The symbols at which it takes an unknown function or a list."""
    places = [part for call in expr.atoms(AppliedUndef) for part in call.args]
    places += [index for entry in expr.atoms(Indexed) for index in entry.indices]
    return {symbol for symbol in Tuple(*places).free_symbols if isinstance(symbol, Symbol)}


def _with_lemma(reason: str, step: Step, subject: Basic, domain: Domain) -> Domain:
    statement = step.equation
    if not isinstance(statement, Relational | Shape):
        raise DerivationError(f"the step {reason!r} cannot lean on {statement}")
    bound = {x for node in subject.atoms(*BINDERS, Derivative) for x in node.variables}
    names = {node.variable.name for node in subject.atoms(Shape)}
    varying = arguments(statement) | bound | {s for s in step.for_all if s.name in names}
    is_declared = step.standing in (Standing.PREMISE, Standing.CITED)
    variables = tuple(symbol for symbol in step.for_all if is_declared or symbol in varying)
    conditions = list(step.given)
    if not is_declared and isinstance(statement, Eq) and is_name(statement.lhs):
        conditions += requirements(statement.lhs, statement.rhs)
    elif is_inequality(statement) and statement.has(Derivative):
        statement = sidewise(statement, lambda side: carried_out(side, domain, sums=False)[0])
    placewise = tuple(c for c in conditions if c.free_symbols & set(variables) and c in step.given)
    for condition in conditions:
        if condition not in placewise and not proves(condition, domain):
            raise DerivationError(
                f"the step {reason!r} leans on {step.equation}, which holds only for {condition}: "
                "add that to given"
            )
    if is_inequality(statement) and not variables:
        return domain.where(statement)
    return domain.knowing(Fact(statement, variables, placewise))
