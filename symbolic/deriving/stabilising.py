"""Giving a finished formula its form for floating point, with the proof that the two are equal."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from sympy import Eq, Expr

from ..expressions.binding import replaced
from ..expressions.relations import equal
from ..inference.algebra import congruence
from ..kernel import Context, weaken
from ..results.formula import Formula
from ..results.steps import Steps
from .closing import STABLE
from .toolbox import Derivation


@dataclass(frozen=True)
class Stable:
    expr: Expr | None
    parts: Mapping[Expr, Expr] = field(default_factory=dict)
    """Parts of the formula's conditions, each with its own form for floating point."""


Stabiliser = Callable[[Derivation, Formula], Stable | Expr | None]
"""Makes the form. Each equation that it proves on the way is a lemma for the whole, in turn."""


def stabilised(formula: Formula, make: Stabiliser) -> Formula:
    """A condition is also decided where it fails, so its form is proved without its help."""
    conditions = (*formula.given, *formula.finite_if, *formula.provided)
    d, anywhere, forms = Derivation.within(Context(conditions)), Derivation(), []
    made = make(d, formula)
    made = made if isinstance(made, Stable) else Stable(made)
    if made.expr is not None and made.expr != formula.expr:
        lemmas = [step.equation for step in d.steps if isinstance(step.equation, Eq)]
        d.prove(STABLE, equal(formula.expr, made.expr), by=lemmas)
        forms.append(weaken(d.proofs[-1], premises=d.proofs))
    for pair in made.parts.items():
        anywhere.prove("Part of a condition, in the form that is compiled", equal(*pair))
    changed = (c for c in conditions if replaced(c, made.parts) != c)
    safe = [congruence(Context(), condition, *anywhere.proofs) for condition in changed]
    proof = weaken(formula.proof, formula.given, premises=[*forms, *safe])
    return replace(
        formula,
        given=proof.hypotheses,
        stable=made.expr,
        stable_conditions=tuple(own.conclusion.args for own in safe),
        stable_steps=Steps([*d.steps, *anywhere.steps]),
        certificate=proof,
        forms=(*forms, *safe),
    )
