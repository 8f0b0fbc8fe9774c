"""The derivative of a formula by one of its parameters."""

from dataclasses import replace
from functools import partial

from sympy import (
    Add,
    Derivative,
    Expr,
    Function,
    IndexedBase,
    Integral,
    Max,
    Min,
    Piecewise,
    S,
    Symbol,
    Tuple,
    default_sort_key,
    solve,
)
from sympy.core.relational import Relational

from ..proving.algebra import plain_sign
from ..proving.budget import attempt, guarded
from ..proving.derivatives import slope
from ..proving.domain import Domain
from ..proving.dominance import dominance
from ..proving.identities import vanishes
from ..proving.opinion import OF_A_RULE, objection, refuse_misread
from ..results.binding import outermost, substituted
from ..results.errors import DerivationError, unknown_name
from ..results.formula import Formula, parameter_name
from ..results.relations import equal, gap, is_inequality
from ..results.steps import ON_TRUST, Standing, Step, Steps
from ..results.walking import free_in, parts_in, with_each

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
        expr = with_each(formula.expr, Integral, lambda node: _split_at_jumps(node, symbol, domain))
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


def _split_at_jumps(node: Integral, x: Symbol, domain: Domain) -> Expr:
    """A jump that moves with x adds to the slope, which it does once it is a limit."""
    body, u, lower, upper = outermost(node)
    body = with_each(body, Integral, lambda inner: _split_at_jumps(inner, x, domain))
    cases = Tuple(*(case for part in parts_in(body, Piecewise) for _, case in part.args))
    for test in sorted(filter(is_inequality, parts_in(cases, Relational)), key=default_sort_key):
        if not {u, x} <= free_in(test) <= free_in(body):
            continue
        way = plain_sign(gap(test).diff(u), domain.between(u, lower, upper))
        places = attempt(partial(solve, gap(test), u)) if way else None
        if not places or places[1:]:
            raise DerivationError(
                f"the integrand may jump where {test} turns, which moves with {x}: split the "
                "integral there"
            )
        early, late = (body.xreplace({test: S(truth)}) for truth in (way < 0, way > 0))
        if not vanishes(substituted(early - late, {u: places[0]}), domain):
            place = Min(Max(places[0], lower), upper)
            parts = Integral(early, (u, lower, place)), Integral(late, (u, place, upper))
            return Add(*(_split_at_jumps(part, x, domain) for part in parts))
    return node if body == outermost(node)[0] else Integral(body, (u, lower, upper))
