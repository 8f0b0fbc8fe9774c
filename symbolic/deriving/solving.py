"""From the root that a rule has found to the step that states it."""

from collections.abc import Sequence
from dataclasses import replace

from sympy import Basic, Derivative, Eq, Expr, Integral, Subs, Symbol, Tuple

from ..expressions.binding import replaced
from ..expressions.errors import DerivationError
from ..expressions.walking import free_in, parts_in
from ..inference import equations
from ..inference.algebra import rewriting
from ..inference.roots import renewal_solution
from ..inference.scope import domain_of, scope_of
from ..kernel import Context, Proof, Standing, admit, weaken
from ..proving.feasibility import conflict
from ..proving.prover import BRIEFLY, proves
from ..proving.varying import expanded
from .ledger import Form, Ledger, Statements, as_conditions, formed, listed
from .lemmas import about, context_for, with_meanings
from .naming import is_free, stated, with_new_name


def context_of_a_root(
    ledger: Ledger, reason: str, function: Expr, unknown: Symbol, given: Statements, by: Statements
) -> Context:
    """With the earlier steps on the function's sign and derivative as lemmas."""
    if not isinstance(unknown, Symbol):
        raise DerivationError(f"the unknown of the step {reason!r} must be a symbol")
    given = as_conditions(given)
    return context_for(
        ledger, reason, function, [*about(ledger, unknown, given), *listed(by)], given
    )


def solved(
    ledger: Ledger,
    context: Context,
    reason: str,
    proof: Proof,
    equation: Eq,
    form: Form,
    name: Expr | None,
) -> Proof:
    """``name = root``. What was assumed of the unknown is asked of it."""
    question, root = proof.conclusion.args
    x, context = question.unknown, replace(context, assumptions=tuple(ledger.assumptions))
    domain = scope_of(
        context, reason, Derivative(question.residual, x, evaluate=False)
    ).domain.without(x)
    needs = [c for c in proof.given if c not in context.given]
    asked = ledger.at_values({x: root})
    needs += [c for c in asked if not proves(c, domain.where(*needs), BRIEFLY)]
    if why := conflict(needs, domain):
        raise DerivationError(f"the root of the step {reason!r} breaks a condition: {why}")
    proof = with_meanings(ledger, context, proof, *needs)
    if not set(proof.given) - set(needs):
        assumed = [replaced(c, {x: root}) for c in ledger.assumptions]
        ledger.assume(c for c in needs if c in assumed)
        ledger.need(needs)
    if (value := formed(root, form)) != root:
        proof = rewriting(context, reason, proof, value)
    if name is not None and is_free(ledger, name, value):
        return with_new_name(ledger, name, proof)
    own = replaced(equation, {x: name or x})
    if model := [p for p in ledger.proofs if p.conclusion == own and not p.given]:
        return weaken(equations.named(name or x, proof), premises=model[:1])
    if name is None or name == x:
        proof = equations.named(x, proof)
        ledger.meanings.add(proof.conclusion)
        return proof
    return stated(reason, name, proof)


def solution_of(ledger: Ledger, reason: str, equation: Eq, solution: Expr) -> tuple[Proof, bool]:
    """With whether the equation is a step. If not, it defines its function."""
    earlier: Sequence[Proof] = [proof for proof in ledger.proofs if proof.conclusion == equation]
    defining = admit(Standing.DEFINITION, equation, for_all=equation.lhs.args)
    known = min(earlier, key=lambda proof: len(proof.given), default=defining)
    context = context_for(ledger, reason, Tuple(equation.rhs, solution))
    whole = Tuple(equation.rhs, solution)
    for x in (*equation.lhs.args, *(node.variables[0] for node in parts_in(whole, Integral))):
        if expanded(whole, x, domain_of(context), hidden_only=True) != whole:
            raise DerivationError(
                f"a name in the step {reason!r} hides the variable {x}: "
                f"define it as a function of {x}"
            )
    proof = renewal_solution(replace(context, definitions=()), reason, known, solution)
    if not (earlier or is_free(ledger, equation.lhs, solution)):
        proof = stated(reason, equation.lhs, proof)
    return proof, bool(earlier)


def moved_with_roots(ledger: Ledger, expr: Expr) -> list[Basic]:
    """The conditions of the roots found so far, at the values that ``expr`` puts into them."""
    steps = (step for step in ledger.steps if step.solves is not None)
    bounded = free_in(Tuple(*(condition for step in steps for condition in step.given)))
    return [
        condition
        for node in parts_in(expr, Subs)
        if bounded & set(node.variables)
        for condition in ledger.at_values(dict(zip(node.variables, node.point, strict=True)))
    ]
