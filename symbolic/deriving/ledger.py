"""What a derivation has established so far."""

from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from sympy import And, Basic, Eq, Expr, Integral, S, Symbol, Tuple
from sympy.logic.boolalg import Boolean

from ..expressions.binding import replaced
from ..expressions.decimals import exact
from ..expressions.errors import DerivationError, brief
from ..expressions.general_distribution import GeneralDistribution
from ..expressions.names import arguments, is_name, letter, letters_in, symbols_in
from ..expressions.relations import as_sympy
from ..expressions.walking import free_in, parts_in
from ..inference.algebra import consequence
from ..inference.scope import domain_of
from ..kernel import OF_THE_MODEL, ON_TRUST, Context, Proof, Standing, discharge
from ..proving.domain import Domain
from ..proving.feasibility import conflict
from ..proving.prover import is_implied
from ..results.sources import Setting, Source
from ..results.steps import Step

Form: TypeAlias = Expr | Callable[[Expr], Expr]
Statements: TypeAlias = Iterable[Basic]


@dataclass
class Ledger:
    source: Source
    setting: Setting = field(default_factory=Setting)
    assumptions: list[Basic] = field(default_factory=list)
    facts: list[Proof] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    proofs: list[Proof] = field(default_factory=list)
    """Those of the steps, in their order."""
    finite_if: list[Basic] = field(default_factory=list)
    turns: dict[Basic, Expr] = field(default_factory=dict)
    """Those of ``finite_if`` that make only a turning point finite, each with that point."""
    provided: list[Basic] = field(default_factory=list)
    """Conditions that a step found it needs, on the assumption that the result is finite."""
    values: list[tuple[Symbol, Expr]] = field(default_factory=list)
    """Symbols that have been solved for, or given a value, each with that value."""
    meanings: set[Basic] = field(default_factory=set)
    """Equations that give a letter one of several senses. Each is a condition of its own use."""
    originals: dict[Symbol, Symbol] = field(default_factory=dict)
    """The caller's own symbol, for each that was given a sign."""
    in_distributions: set[Symbol] = field(default_factory=set)
    distributions: list[GeneralDistribution] = field(default_factory=list)

    @property
    def context(self) -> Context:
        return Context(
            tuple(self.assumptions), tuple(self.facts), distributions=tuple(self.distributions)
        )

    @property
    def domain(self) -> Domain:
        return domain_of(self.context)

    def fork(self) -> "Ledger":
        """A copy, to go on from here in another way."""
        return replace(self, **{name: copy(value) for name, value in vars(self).items()})

    def assume(self, conditions: Iterable[Basic], complaint: str = "") -> list[Basic]:
        """Add conditions, unless they cannot hold. Returns those that are new."""
        new = [c for c in as_conditions(conditions) if c not in self.assumptions]
        if why := conflict(new, self.domain):
            complaint = complaint or "a condition of this derivation can never hold for this model"
            raise DerivationError(f"{complaint}: {why}")
        self.assumptions += new
        return new

    def require(self, condition: Basic, complaint: str) -> None:
        if not all(c in self.assumptions or self.lemma_for(c) for c in as_conditions(condition)):
            self.assume([condition], complaint)

    def need(self, conditions: Iterable[Basic], complaint: str = "") -> list[Basic]:
        """Add those of the conditions that are not proved, and return them."""
        found: list[Basic] = []
        for condition in conditions:
            if not (condition in self.assumptions or self.lemma_for(condition)):
                found += self.assume([condition], complaint)
        self.provided += found * bool(self.finite_if)
        return found

    def settle(self, proof: Proof, complaint: str = "") -> Proof:
        """Each hypothesis that is new is discharged, or else becomes an assumption."""
        self.need(proof.hypotheses, complaint)
        new = (c for c in proof.hypotheses if c not in self.assumptions)
        return discharge(proof, *filter(None, map(self.lemma_for, new)))

    def write(self, reason: str, proof: Proof, **display: object) -> Basic:
        self.steps.append(Step.of(reason, proof, **display))
        self.proofs.append(proof)
        return proof.conclusion

    def lemma_for(self, condition: Basic) -> Proof | None:
        """A proof of it: by an earlier step, directly, or from the integrals that its closed forms
        came from."""
        general = [proof for proof in self.proofs if not proof.given]
        earlier = [proof for proof in general if is_implied(condition, proof.conclusion)][:1] or [
            own
            for proof in general
            if proof.standing is Standing.PROVED and isinstance(proof.conclusion, Eq)
            if (value := proof.conclusion.rhs).args and condition.has(value)
            for own in (proof, *proof.premises)
            if getattr(own.conclusion, "rhs", None) == value and own.conclusion.lhs.has(Integral)
        ]
        return next(iter(consequence(self.context, condition, *earlier)), None)

    def definitions_for(self, subject: Basic) -> tuple[Proof, ...]:
        """The steps that give its names their values, and those for the names in these."""
        letters, found = letters_in(subject), []
        for step, proof in zip(self.steps[::-1], self.proofs[::-1], strict=True):
            found += [proof] * _gives_a_value(step)
        while more := {letter(p.conclusion.lhs) for p in found} & letters:
            own = (p.conclusion.rhs for p in found if letter(p.conclusion.lhs) in more)
            if (wider := letters | letters_in(Tuple(*own))) == letters:
                break
            letters = wider
        return tuple(proof for proof in found if letter(proof.conclusion.lhs) in letters)

    def refuse_capture(self, statement: Basic) -> None:
        """A parameter of a lifetime must not have the letter of an integral's variable."""
        bound = {x for integral in parts_in(statement, Integral) for x in integral.variables}
        if captured := bound & self.in_distributions:
            raise name_in_use(min(symbol.name for symbol in captured))

    def refuse_ties(self, expr: Basic, x: Symbol) -> None:
        """A premise may tie x to another symbol without saying how that moves when x does."""

        def names_behind(part: Basic) -> set[str]:
            meanings = (proof.conclusion for proof in self.definitions_for(part))
            return {symbol.name for symbol in symbols_in(Tuple(part, *meanings))}

        for step in (step for step in self.steps if step.standing is Standing.PREMISE):
            is_plain = isinstance(step.equation, Eq) and not arguments(step.equation)
            own = names_behind(step.equation) - {symbol.name for symbol in step.for_all}
            others = own & names_behind(expr) - {x.name}
            if is_plain and not _gives_a_value(step) and x.name in own and others:
                raise DerivationError(
                    f"the premise {brief(step.equation)} ties other symbols to {x.name}, "
                    "which varies here: write it with the dependent symbol alone on the left"
                )

    def at_values(self, values: Mapping[Symbol, Expr]) -> list[Basic]:
        """What the steps so far ask of some symbols, asked of the values that take their place."""
        self.values += values.items()
        local = (c for step in self.steps if step.solves is not None for c in step.given)
        asked = dict.fromkeys([*self.assumptions, *local])
        return [replaced(c, values) for c in asked if free_in(c) & set(values)]

    def on_trust(self, value: Basic) -> Proof | None:
        """The cited or stated step that this value, or statement, only repeats."""
        own = [
            p for p in self.proofs if value in (p.conclusion, getattr(p.conclusion, "rhs", None))
        ]
        return own[0] if own and all(proof.standing in ON_TRUST for proof in own) else None


def _gives_a_value(step: Step) -> bool:
    """To a name, and not as the unknown of an equation."""
    if not (isinstance(step.equation, Eq) and is_name(name := step.equation.lhs)):
        return False
    is_of_the_model = step.standing in (*OF_THE_MODEL, Standing.CITED) or step.under
    is_a_root = step.solves is not None and not step.solves.has(name)
    is_used = step.proof and step.proof.rule == "generalisation"
    is_chosen = step.names or is_of_the_model or is_a_root or is_used
    return bool(is_chosen) and letter(name) not in letters_in(step.equation.rhs)


def listed(statements: Iterable[Basic] | Basic | bool) -> list[Basic]:
    return [statements] if isinstance(statements, Boolean | bool) else list(statements)


def as_conditions(conditions: Iterable[Basic] | Basic | bool) -> list[Basic]:
    found = []
    for condition in listed(conditions):
        if not isinstance(condition, Boolean | bool) or isinstance(condition, Symbol):
            raise DerivationError(f"a condition must be a SymPy relation, not {condition!r}")
        found += And.make_args(exact(S(condition)))
    return [condition for condition in dict.fromkeys(found) if condition is not S.true]


def formed(expr: Expr, form: Form) -> Expr:
    return as_sympy(form(expr) if callable(form) and not isinstance(form, Basic) else form)


def name_in_use(name: str) -> DerivationError:
    return DerivationError(f"the model already uses the name {name}: choose another")
