"""From the context that a rule is handed to the domain in which it works."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from sympy import Basic, Derivative, Eq, Symbol, Tuple
from sympy.core.relational import Relational

from ..expressions.binding import replaced
from ..expressions.decimals import exact
from ..expressions.errors import DerivationError, brief
from ..expressions.names import arguments, in_order, is_name, letter, letters_in
from ..expressions.relations import is_inequality, requirements
from ..expressions.shapes import Shape, sidewise
from ..expressions.walking import BINDERS, free_in, parts_in
from ..kernel import Context, Inference, Proof, Standing
from ..proving.calculus import carried_out
from ..proving.domain import Domain, Fact
from ..proving.opinion import refuse_misread
from ..proving.prover import proves
from ..proving.varying import with_names_expanded

_DECLARED = (Standing.PREMISE, Standing.CITED)


@dataclass(frozen=True)
class Scope:
    """The domain of one step, with its lemmas."""

    domain: Domain
    fixed: frozenset[Basic]
    """The symbols of which something is assumed, so that the step is not about all their values."""
    needs: tuple[Basic, ...]
    """What gives the step's names the signs that they are declared with."""

    def readable(self, expr: Basic) -> Basic:
        """With exact numbers, and with no name that hides a variable which varies there."""
        return with_names_expanded(exact(expr), self.domain)

    def inferred(
        self,
        conclusion: Basic,
        needs: Iterable[Basic] = (),
        given: Iterable[Basic] = (),
        is_proved: bool = True,
    ) -> Inference:
        """As general as the lemmas and the conditions allow."""
        needs = (*self.needs, *needs)
        for_all = in_order(free_in(conclusion) - self.fixed)
        return Inference(conclusion, needs, tuple(given), for_all, is_proved)


def domain_of(context: Context) -> Domain:
    """Without the lemmas."""
    return _domain_of(context.assumptions, context.facts, context.definitions).where(*context.given)


@lru_cache(maxsize=1024)
def scope_of(context: Context, reason: str, subject: Basic) -> Scope:
    """A lemma's conditions travel with it: they must follow, at each place where it is used."""
    refuse_misread(subject)
    needs = tuple(_signs_of_names(context, reason, subject))
    domain, fixed = domain_of(context).where(*needs), free_in(Tuple(*context.assumptions, *needs))
    everything = Tuple(subject, *(lemma.conclusion for lemma in context.lemmas))
    for lemma in context.lemmas:
        domain = _with_lemma(reason, lemma, everything, domain)
        fixed |= free_in(lemma.conclusion) - set(lemma.for_all)
    return Scope(domain, fixed, needs)


@lru_cache(maxsize=4096)
def _domain_of(
    assumptions: tuple[Basic, ...], facts: tuple[Proof, ...], definitions: tuple[Proof, ...]
) -> Domain:
    domain = Domain().where(*assumptions).knowing(*map(_as_fact, facts))
    return replace(domain, definitions=tuple(dict.fromkeys(map(_as_fact, definitions))))


def _as_fact(proof: Proof) -> Fact:
    return Fact(proof.conclusion, proof.for_all, proof.given)


def _signs_of_names(context: Context, reason: str, subject: Basic) -> Iterator[Basic]:
    """SymPy gives a name its declared sign, so its meaning must have that."""
    letters = letters_in(subject)
    for definition in (d for d in context.definitions if d.standing not in _DECLARED):
        name, meaning = definition.conclusion.args
        if letter(name) in letters and name.is_extended_real:
            domain = domain_of(context).where(*definition.given)
            needs = [need for need in requirements(name, meaning) if not proves(need, domain)]
            if needs and definition.for_all:
                raise DerivationError(
                    f"the step {reason!r} uses {name}, whose meaning lacks its declared sign, "
                    f"unless {needs[0]}"
                )
            yield from needs


def _with_lemma(reason: str, lemma: Proof, subject: Basic, domain: Domain) -> Domain:
    statement = lemma.conclusion
    if not isinstance(statement, Relational | Shape):
        raise DerivationError(f"the step {reason!r} cannot use {brief(statement)} as a lemma")
    bound = {x for node in parts_in(subject, *BINDERS, Derivative) for x in node.variables}
    names = {node.variable.name for node in parts_in(subject, Shape)}
    varying: set[Symbol] = (
        arguments(statement) | bound | {s for s in lemma.for_all if s.name in names}
    )
    is_declared = lemma.standing in _DECLARED
    variables = tuple(symbol for symbol in lemma.for_all if is_declared or symbol in varying)
    conditions = list(lemma.given)
    if not is_declared and isinstance(statement, Eq) and is_name(statement.lhs):
        conditions += requirements(statement.lhs, statement.rhs)
    elif is_inequality(statement) and statement.has(Derivative):
        statement = with_names_expanded(statement, domain)
        statement = sidewise(statement, lambda side: carried_out(side, domain, sums=False)[0])
    placewise = tuple(c for c in conditions if free_in(c) & set(variables) and c in lemma.given)
    for condition in conditions:
        if condition not in placewise and not proves(condition, domain):
            raise DerivationError(
                f"the step {reason!r} uses {brief(lemma.conclusion)}, which holds only for "
                f"{condition}: "
                "add that to given"
            )
    if is_inequality(statement) and not variables:
        return domain.where(statement)
    if isinstance(statement, Eq) and statement.lhs.is_Symbol and not (variables or placewise):
        own = (c for c in domain.conditions if statement.lhs in free_in(c) and is_inequality(c))
        domain = domain.where(*(replaced(c, {statement.lhs: statement.rhs}) for c in own))
    return domain.knowing(Fact(statement, variables, placewise))
