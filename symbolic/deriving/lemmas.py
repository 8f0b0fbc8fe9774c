"""The context of one step: the earlier steps that it uses as lemmas, and its own conditions."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from sympy import Basic, Derivative, Eq, Limit, Symbol, Tuple

from ..expressions.errors import DerivationError, brief
from ..expressions.names import arguments
from ..expressions.relations import equal, is_inequality
from ..expressions.shapes import Shape
from ..expressions.walking import BINDERS, free_in, parts_in
from ..inference.equations import transitivity
from ..kernel import Context, Proof, Standing, repeat, weaken
from ..proving.algebra import plainly
from ..proving.feasibility import conflict
from ..proving.prover import proves
from .ledger import Ledger, as_conditions, listed


def context_for(
    ledger: Ledger,
    reason: str,
    subject: Basic,
    by: Iterable[Basic] = (),
    given: Iterable[Basic] = (),
) -> Context:
    ledger.refuse_capture(subject)
    for node in parts_in(subject, Derivative, *BINDERS):
        for x in (x for x in node.variables if x.is_Symbol):
            ledger.refuse_ties(node.args[0], x)
    for node in parts_in(subject, Limit, Shape):
        ledger.refuse_ties(*node.args[:2])
    given = tuple(as_conditions(given))
    if why := conflict(given, ledger.domain):
        raise DerivationError(f"the conditions of the step {reason!r} can never hold: {why}")
    lemmas = tuple(_proof_of(ledger, reason, lemma, given) for lemma in listed(by))
    definitions = ledger.definitions_for(Tuple(subject, *(lemma.conclusion for lemma in lemmas)))
    return replace(ledger.context, definitions=definitions, lemmas=lemmas, given=given)


def with_meanings(ledger: Ledger, context: Context, proof: Proof, *more: Basic) -> Proof:
    """With the further conditions, and the sense in which its lemmas take an ambiguous letter."""
    senses = [lemma.conclusion for lemma in context.lemmas if lemma.conclusion in ledger.meanings]
    given = tuple(dict.fromkeys([*context.given, *senses, *proof.given, *more]))
    return proof if given == proof.given else weaken(proof, given=given)


def about(ledger: Ledger, unknown: Symbol, given: Sequence[Basic]) -> list[Basic]:
    """What is shown so far of signs and derivatives, where it applies under these conditions."""
    domain = ledger.domain.where(*given)
    return [
        proof.conclusion
        for proof in ledger.proofs
        if _is_about_a_sign(proof.conclusion) and proof.standing is not Standing.CITED
        if not arguments(proof.conclusion) - {unknown}
        if all(plainly(c, domain) for c in proof.given if unknown not in free_in(c))
        if unknown in proof.for_all or unknown not in free_in(proof.conclusion)
    ]


def _proof_of(ledger: Ledger, reason: str, lemma: Basic, given: tuple[Basic, ...]) -> Proof:
    earlier = [proof for proof in ledger.proofs if proof.conclusion == lemma]
    if not earlier and isinstance(lemma, Eq):
        turned = (p for p in ledger.proofs if p.conclusion == equal(lemma.rhs, lemma.lhs))
        earlier = [repeat(p, transitivity(Context(), *lemma.args, p)) for p in turned]
    if not earlier:
        raise DerivationError(
            f"the step {reason!r} uses the lemma {brief(lemma)}, which is no step of this "
            "derivation: pass what prove, define or premise returned"
        )
    domain = ledger.domain.where(*given)
    fit = (p for p in reversed(earlier) if all(proves(c, domain) for c in p.given))
    return earlier[0] if len(earlier) == 1 else next(fit, earlier[-1])


def _is_about_a_sign(statement: Basic) -> bool:
    gives_a_derivative = isinstance(statement, Eq) and isinstance(statement.lhs, Derivative)
    return isinstance(statement, Shape) or is_inequality(statement) or gives_a_derivative
