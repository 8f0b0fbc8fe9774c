"""The derivative of a formula by one of its parameters."""

from dataclasses import replace

from sympy import (
    Derivative,
    Function,
    IndexedBase,
    Symbol,
)

from ..expressions.errors import DerivationError, unknown_name
from ..expressions.relations import equal
from ..proving.budget import guarded
from ..proving.derivatives import slope, split_at_jumps
from ..proving.domain import Domain
from ..proving.dominance import dominance
from ..proving.opinion import OF_A_RULE, objection, refuse_misread
from .formula import Formula, parameter_name
from .steps import ON_TRUST, Standing, Step, Steps

_INSIDE = "The derivative may go inside"


def sensitivity(formula: Formula, parameter: str | Symbol) -> Formula:
    name = parameter if isinstance(parameter, str) else parameter_name(parameter)
    if name not in formula.symbols:
        raise ValueError(unknown_name("parameter", name, formula.symbols))
    symbol = formula.symbols[name]
    if isinstance(symbol, IndexedBase):
        raise ValueError(f"{name} is a list: derive the formula for a given length first")
    if symbol.is_integer:
        raise ValueError(f"{name} is a whole number, so there is no derivative by it")
    refuse_misread(formula.expr)
    conditions = (*formula.given, *formula.finite_if, *formula.provided)
    with guarded(f"the derivative by {name}", "differentiate one case at a time"):
        domain = Domain().where(*conditions)
        expr = split_at_jumps(formula.expr, symbol, domain)
        needs, undecided = dominance(expr, symbol, domain)
        found = slope(expr, symbol, domain)
        found = replace(found, needs=(*needs, *found.needs))
        question = Derivative(expr, symbol)
        if doubt := objection(question, found.value, domain.where(*found.needs), OF_A_RULE):
            raise DerivationError(f"SymPy's derivative by {name} is wrong: the difference {doubt}")
    varying = Function(formula.lhs.name)(symbol) if formula.lhs.is_Symbol else formula.lhs
    equation = equal(Derivative(varying, symbol), found.value)
    standing = formula.standing if formula.standing in ON_TRUST else Standing.PROVED
    trusted = [
        Step(_INSIDE, equal(Derivative(node, symbol), node.diff(symbol)), Standing.CITED)
        for node in undecided
    ]
    last = Step(f"Differentiate by {name}", equation, standing, found.needs)
    return replace(
        formula,
        lhs=equation.lhs,
        expr=found.value,
        given=(*conditions, *found.needs),
        finite_if=(),
        provided=(),
        stable=None,
        stable_steps=Steps(),
        steps=(*formula.steps, *trusted, last),
        claims=(),
        id=f"{formula.id}_by_{name}" if formula.id else "",
        title=f"Sensitivity to {name}. {formula.title}".strip(),
    )
