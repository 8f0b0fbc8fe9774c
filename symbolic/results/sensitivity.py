"""The derivative of a formula by one of its parameters."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from sympy import IndexedBase, Symbol

from ..expressions.errors import unknown_name
from ..expressions.names import parameter_name
from ..expressions.relations import equal
from ..inference import calculus
from ..kernel import Context, Standing, admit, repeat, weaken
from ..proving.budget import guarded
from .steps import Step, Steps

if TYPE_CHECKING:
    from .formula import Formula

_INSIDE = "The derivative may go inside"


def sensitivity(formula: Formula, parameter: str | Symbol) -> Formula:
    name = parameter if isinstance(parameter, str) else parameter_name(parameter)
    if name not in formula.symbols:
        raise ValueError(unknown_name("parameter", name, formula.symbols))
    x = formula.symbols[name]
    if isinstance(x, IndexedBase):
        raise ValueError(f"{name} is a list: derive the formula for a given length first")
    if x.is_integer:
        raise ValueError(
            f"{name} is an integer, so there is no derivative by it: compare values with .subs "
            "instead"
        )
    with guarded(f"the derivative by {name}", "differentiate one case at a time"):
        known = weaken(formula.proof, formula.given, given=())
        found, exchanges = calculus.derivative_of(known, x)
        cited = tuple(admit(Standing.CITED, exchange, _INSIDE) for exchange in exchanges)
        named = equal(calculus.as_a_function(formula.lhs, x), formula.expr)
        definitions = (admit(Standing.DEFINITION, named, for_all=[x]),) * formula.lhs.is_Symbol
        context = Context((), (), definitions, cited, distributions=formula.laws)
        proof = repeat(known, calculus.sensitivity(context, known, x))
    last = Step.of(f"Differentiate by {name}", proof, given=found.needs)
    return replace(
        formula,
        lhs=proof.conclusion.lhs,
        expr=found.value,
        given=proof.hypotheses,
        finite_if=(),
        provided=(),
        stable=None,
        stable_steps=Steps(),
        steps=(*formula.steps, *(Step.of(_INSIDE, own) for own in cited), last),
        certificate=proof,
        claims=(),
        id=f"{formula.id}_by_{name}" if formula.id else "",
        title=f"Sensitivity to {name}. {formula.title}".strip(),
    )
