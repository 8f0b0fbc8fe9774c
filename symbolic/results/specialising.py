"""A formula with values in place of some of its parameters."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from sympy import Basic, Expr, S, Symbol, Tuple, oo

from ..deriving.ledger import in_order
from ..expressions.binding import replaced
from ..expressions.decimals import exact
from ..expressions.errors import DerivationError, unknown_name
from ..expressions.relations import as_sympy, equal, requirements
from ..expressions.walking import free_in
from ..proving.budget import guarded
from ..proving.domain import Domain
from ..proving.feasibility import conflict
from ..proving.prover import BRIEFLY, excludes, proves
from .formula import Formula, parameter_name
from .steps import ON_TRUST, Standing, Step, Steps


def specialised(formula: Formula, values: Mapping[str, Any]) -> Formula:
    if not values:
        return formula
    at = {_parameter(formula, name): _value(name, value) for name, value in values.items()}
    listed = ", ".join(f"{name} = {value}" for name, value in values.items())
    kept = [parameter for parameter in formula.parameters if parameter not in at]
    parameters = tuple(dict.fromkeys([*kept, *in_order(free_in(Tuple(*at.values())))]))
    names = [parameter_name(parameter) for parameter in parameters]
    if twice := {name for name in names if names.count(name) > 1}:
        raise ValueError(f"two different symbols are called {min(twice)}: take it from .symbols")

    def undecided(conditions: Iterable[Basic]) -> tuple[Basic, ...]:
        moved = (replaced(condition, at) for condition in conditions)
        return tuple(condition for condition in moved if not proves(condition, Domain(), BRIEFLY))

    with guarded(f"putting {listed}", "give the values to the compiled function"):
        signs = [need for symbol, value in at.items() for need in requirements(symbol, value)]
        given = (*(c for c in signs if not proves(c, Domain(), BRIEFLY)), *undecided(formula.given))
        if why := conflict(given, Domain()):
            raise DerivationError(f"the formula does not hold for {listed}: {why}")
        finite_if = undecided(formula.finite_if)
        if any(excludes(condition, Domain(given)) for condition in finite_if):
            formula = replace(formula, expr=oo, stable=None, provided=(), where=())
            finite_if = ()
        equation = equal(_name(formula.lhs, at), replaced(formula.expr, at))
        provided = undecided(formula.provided)
        if equation.has(S.NaN, S.ComplexInfinity) or conflict(provided, Domain(given)):
            raise DerivationError(f"the formula has no value for {listed}: take a Limit there")
        stable = None if formula.stable is None else replaced(formula.stable, at)
        standing = formula.standing if formula.standing in ON_TRUST else Standing.PROVED
        return replace(
            formula,
            lhs=equation.lhs,
            expr=equation.rhs,
            parameters=parameters,
            given=given,
            finite_if=finite_if,
            provided=provided,
            stable=None if stable is None or stable.has(S.NaN, S.ComplexInfinity) else stable,
            stable_conditions=tuple(
                (replaced(plain, at), replaced(safe, at))
                for plain, safe in formula.stable_conditions
            ),
            defaults={p: value for p, value in formula.defaults.items() if p not in at},
            unbounded=tuple(p for p in formula.unbounded if p not in at),
            steps=Steps([*formula.steps, Step(f"Put {listed}", equation, standing)]),
            where=tuple(pair for pair in formula.where if not pair[1].has(*at)),
            claims=(),
            id="",
        )


def _parameter(formula: Formula, name: str) -> Symbol:
    if name not in formula.symbols:
        raise ValueError(unknown_name("parameter", name, formula.symbols))
    if not isinstance(formula.symbols[name], Symbol):
        raise ValueError(f"{name} is a list: derive the formula for a given length first")
    return formula.symbols[name]


def _value(name: str, value: Any) -> Expr:
    found = None if isinstance(value, bool) else as_sympy(value)
    if not isinstance(found, Expr) or found.has(S.NaN) or found.is_real is False:
        raise ValueError(f"{name} needs a real and finite value, not {value!r}")
    return exact(found)


def _name(lhs: Expr, at: Mapping[Symbol, Expr]) -> Expr:
    """V(x) becomes V(3). A name such as x₁* stays, as if the values were understood."""
    return lhs if lhs.is_Symbol else replaced(lhs, at)
