"""Giving a finished formula its form for floating point, with the proof that the two are equal."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from sympy import Basic, Eq, Expr

from ..results.errors import DerivationError
from ..results.formula import Formula
from ..results.relations import equal, gap, is_strict
from ..results.steps import Steps
from .toolbox import Derivation


@dataclass(frozen=True)
class Stable:
    expr: Expr | None
    conditions: Mapping[Basic, Basic] = field(default_factory=dict)
    """For an inequality among the formula's conditions, one with the same gap between its sides."""


Stabiliser = Callable[[Derivation, Formula], Stable | Expr | None]
"""Makes the form. Each equation that it proves on the way is a lemma for the whole, in turn."""


def stabilised(formula: Formula, make: Stabiliser) -> Formula:
    """A condition is also decided where it fails, so its form is proved without its help."""
    conditions = (*formula.given, *formula.finite_if, *formula.provided)
    d = Derivation(given=conditions)
    made = make(d, formula)
    made = made if isinstance(made, Stable) else Stable(made)
    steps = []
    if made.expr is not None and made.expr != formula.expr:
        lemmas = [step.equation for step in d.steps if isinstance(step.equation, Eq)]
        reason = "The form that is compiled, safe in floating point"
        d.prove(reason, equal(formula.expr, made.expr), by=lemmas)
    for plain, safe in made.conditions.items():
        if plain not in conditions or is_strict(plain) != is_strict(safe):
            raise DerivationError(f"{safe} cannot stand for {plain} among {conditions}")
        earlier = Derivation(given=conditions[: conditions.index(plain)])
        earlier.prove("A condition, in the form that is compiled", equal(gap(plain), gap(safe)))
        steps += earlier.steps
    return replace(
        formula,
        stable=made.expr,
        stable_conditions=tuple(made.conditions.items()),
        stable_steps=Steps([*d.steps, *steps]),
    )
