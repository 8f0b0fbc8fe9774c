"""What a step may call its value."""

from sympy import Basic, Eq, Expr

from ..expressions.names import is_name
from ..expressions.relations import equal
from ..inference import equations
from ..inference.algebra import consequence
from ..kernel import Context, Proof, Standing, admit, weaken
from .conclusion import is_spoken_for
from .ledger import Ledger


def is_free(ledger: Ledger, name: Expr, meaning: Basic) -> bool:
    others = [meaning, *ledger.assumptions]
    return is_name(name) and not is_spoken_for(name, ledger.steps, others)


def has_meaning(ledger: Ledger, name: Expr, but: Basic | None = None) -> bool:
    stated = (step.equation for step in ledger.steps if step.equation != but)
    return any(isinstance(e, Eq) and e.lhs == name for e in stated)


def with_new_name(ledger: Ledger, name: Expr, proof: Proof) -> Proof:
    named = equations.named(name, proof)
    if has_meaning(ledger, name, named.conclusion):
        ledger.meanings.add(named.conclusion)
    return named


def with_old_name(ledger: Ledger, context: Context, reason: str, name: Expr, proof: Proof) -> Proof:
    """What has a meaning already must be shown to have this one. Otherwise it is only stated."""
    expr, value = proof.conclusion.args
    known = (p for p in ledger.proofs if not p.given and isinstance(p.conclusion, Eq))
    links = [p for p in known if {*p.conclusion.args} == {name, expr}][:1]
    if links := links or consequence(context, equal(name, expr)):
        return equations.transitivity(Context(), name, value, *links, proof)
    return stated(reason, name, proof)


def stated(reason: str, name: Expr, proof: Proof) -> Proof:
    statement = equal(name, proof.conclusion.rhs)
    for_all = equations.named(name, proof).for_all if is_name(name) else ()
    return weaken(admit(Standing.STATED, statement, reason, proof.given, for_all), premises=[proof])
