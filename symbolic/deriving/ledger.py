"""What a derivation has established so far."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from sympy import And, Basic, Eq, Expr, Indexed, Integral, S, Symbol, Tuple
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from ..expressions.binding import replaced
from ..expressions.decimals import exact
from ..expressions.errors import DerivationError
from ..expressions.general_distribution import GeneralDistribution
from ..expressions.names import letter
from ..expressions.relations import as_sympy
from ..expressions.walking import free_in, parts_in
from ..proving.domain import Domain
from ..proving.feasibility import conflict
from ..proving.prover import BRIEFLY, is_implied, proves
from ..results.sources import Setting, Source
from ..results.steps import ON_TRUST, Standing, Step

Form: TypeAlias = Expr | Callable[[Expr], Expr]
Statements: TypeAlias = Iterable[Basic]


@dataclass
class Ledger:
    source: Source
    setting: Setting = field(default_factory=Setting)
    domain: Domain = field(default_factory=Domain)
    steps: list[Step] = field(default_factory=list)
    finite_if: list[Basic] = field(default_factory=list)
    needed: list[Basic] = field(default_factory=list)
    """Conditions that a step found it needs, unlike those that the author gave."""
    provided: list[Basic] = field(default_factory=list)
    """Those of them that were found on the assumption that the result is finite."""
    unknowns: set[Symbol] = field(default_factory=set)
    """Symbols that have been solved for, or given a value."""
    meanings: set[Basic] = field(default_factory=set)
    """Equations that give a letter one of several senses. Each is a condition of its own use."""
    originals: dict[Symbol, Symbol] = field(default_factory=dict)
    """The caller's own symbol, for each that was given a sign."""
    in_laws: set[Symbol] = field(default_factory=set)
    general_laws: list[GeneralDistribution] = field(default_factory=list)

    def assume(self, conditions: Iterable[Basic], complaint: str = "") -> list[Basic]:
        """Add conditions, unless they cannot hold. Returns those that are new."""
        new = [c for c in as_conditions(conditions) if c not in self.domain.conditions]
        if why := conflict(new, self.domain):
            complaint = complaint or "a condition of this derivation can never hold for this model"
            raise DerivationError(f"{complaint}: {why}")
        self.domain = self.domain.where(*new)
        return new

    def require(self, condition: Basic, complaint: str) -> None:
        if not all(map(self.follows, as_conditions(condition))):
            self.assume([condition], complaint)

    def write(self, step: Step) -> Basic:
        self.steps.append(step)
        return step.equation

    def readable(self, statement: Basic) -> Basic:
        """With exact numbers, unless a parameter of a lifetime has an integral's letter."""
        bound = {x for integral in parts_in(statement, Integral) for x in integral.variables}
        if captured := bound & self.in_laws:
            raise name_in_use(min(symbol.name for symbol in captured))
        return exact(statement)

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
        return [replaced(c, values) for c in asked if free_in(c) & set(values)]

    def is_on_trust(self, value: Basic) -> Standing | None:
        """The standing of a cited or stated step that this value, or statement, only repeats."""
        own = [s for s in self.steps if value in (s.equation, getattr(s.equation, "rhs", None))]
        return own[0].standing if own and all(s.standing in ON_TRUST for s in own) else None


def letters_in(expr: Basic) -> set[str]:
    return {letter(part) for part in (*free_in(expr), *parts_in(expr, AppliedUndef))}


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
    places = [part for call in parts_in(expr, AppliedUndef) for part in call.args]
    places += [index for entry in parts_in(expr, Indexed) for index in entry.indices]
    return {symbol for symbol in free_in(Tuple(*places)) if isinstance(symbol, Symbol)}


def in_order(symbols: Iterable[Basic]) -> tuple[Symbol, ...]:
    return tuple(sorted((s for s in symbols if isinstance(s, Symbol)), key=lambda s: s.name))


def formed(expr: Expr, form: Form) -> Expr:
    return as_sympy(form(expr) if callable(form) and not isinstance(form, Basic) else form)


def name_in_use(name: str) -> DerivationError:
    return DerivationError(f"the model already uses the name {name}: choose another")
