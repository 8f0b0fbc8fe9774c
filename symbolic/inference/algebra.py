"""Rules that verify a claim by exact algebra and the rules for signs and monotonicity."""

from collections.abc import Iterator
from dataclasses import replace

from sympy import And, Basic, Eq, Expr, Symbol, Tuple

from ..expressions.binding import replaced
from ..expressions.names import arguments, in_order
from ..expressions.relations import equal, requirements
from ..expressions.shapes import sidewise
from ..expressions.walking import free_in
from ..kernel import Context, Inference, Proof, rule, rules
from ..proving.facts import rewritten
from ..proving.induction import by_induction
from ..proving.prover import BRIEFLY, is_implied, proves
from ..proving.verdict import verdict
from .scope import domain_of, scope_of


@rule("algebra")
def verified(context: Context, reason: str, claim: Basic) -> Inference:
    scope = scope_of(context, reason, claim)
    is_proved = verdict(reason, scope.readable(claim), scope.domain)
    return scope.inferred(claim, is_proved=is_proved)


@rules("consequence")
def consequence(context: Context, condition: Basic, *earlier: Proof) -> Iterator[Inference]:
    """The condition, if a short proof is found.

    Each of ``earlier`` is an inequality that may imply it, or the closed form of an integral in it,
    whose sign may be plainer than that of the closed form.
    """
    scope = scope_of(context, "a condition", condition)
    equations = (proof.conclusion for proof in earlier if isinstance(proof.conclusion, Eq))
    forms = [replaced(condition, {closed: whole for whole, closed in (e.args for e in equations)})]
    forms.append(scope.readable(condition))
    if context.lemmas and isinstance(condition, Eq):
        forms = [sidewise(forms[-1], lambda side: rewritten(side, scope.domain))]
    if any(is_implied(condition, proof.conclusion) for proof in earlier) or any(
        proves(form, scope.domain, BRIEFLY) for form in dict.fromkeys(forms)
    ):
        yield scope.inferred(condition)


@rule("rewriting")
def rewriting(context: Context, reason: str, equation: Proof, form: Expr) -> Inference:
    """The equation with another form of its right side."""
    left, right = equation.conclusion.args
    scope = scope_of(context, reason, left)
    domain = scope.domain.where(*equation.hypotheses, *equation.given)
    domain = replace(domain, facts=domain_of(context).facts)
    is_proved = verdict(reason, scope.readable(equal(right, form)), domain)
    return scope.inferred(equal(left, form), is_proved=is_proved)


@rule("induction")
def induction(context: Context, reason: str, claim: Basic, index: Symbol, first: Expr) -> Inference:
    """The context gives that the index is no less than ``first``."""
    scope = scope_of(context, reason, claim)
    others = in_order(arguments(claim) - scope.fixed - {index})
    plain = scope.readable(claim)
    # A lemma about one value of the index cannot serve at the next.
    is_held = index in scope.fixed - free_in(Tuple(*context.assumptions))
    is_inside = proves(And(*requirements(index, first)), domain_of(replace(context, given=())))
    follows = (
        is_inside
        and not is_held
        and proves(first <= index, scope.domain)
        and by_induction(plain, index, first, others, scope.domain)
    )
    return scope.inferred(claim, is_proved=follows or verdict(reason, plain, scope.domain))


@rule("congruence")
def congruence(context: Context, condition: Basic, *equations: Proof) -> Inference:
    """A condition is as true as it is with equals put for equals."""
    parts = dict(equation.conclusion.args for equation in equations)
    return Inference(Eq(condition, replaced(condition, parts), evaluate=False))
