"""A formula with values in place of some of its parameters."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from sympy import Basic, Expr, S, Symbol, Tuple, oo

from ..expressions.binding import replaced
from ..expressions.decimals import exact
from ..expressions.errors import DerivationError, unknown_name
from ..expressions.names import in_order, parameter_name
from ..expressions.relations import as_sympy
from ..expressions.walking import free_in
from ..inference.algebra import consequence
from ..inference.calculus import infinite_case
from ..kernel import Context, discharge, instantiate, weaken
from ..proving.budget import guarded
from ..proving.domain import Domain
from ..proving.feasibility import conflict
from .steps import Step, Steps

if TYPE_CHECKING:
    from .formula import Formula


def specialised(formula: Formula, values: Mapping[str, Any]) -> Formula:
    if not values:
        return formula
    at = {_parameter(formula, name): _value(name, value) for name, value in values.items()}
    listed = ", ".join(f"{name} = {value}" for name, value in values.items())
    kept = [parameter for parameter in formula.parameters if parameter not in at]
    parameters = tuple(dict.fromkeys([*kept, *in_order(free_in(Tuple(*at.values())))]))
    names = [parameter_name(parameter) for parameter in parameters]
    if formula.lhs.is_Symbol and formula.lhs.name in set(names) - formula.symbols.keys():
        raise ValueError(f"{formula.lhs} is the name of the result, and so can be no parameter")
    if twice := {name for name in names if names.count(name) > 1}:
        raise ValueError(f"two different symbols are called {min(twice)}: take it from .symbols")
    _refuse_hidden_ties(formula, parameters)

    with guarded(f"putting {listed}", "give the values to the compiled function"):
        found = instantiated(formula, at)
        if why := conflict(found.given, Domain()):
            raise DerivationError(f"the formula does not hold for {listed}: {why}")
        for proof in infinite_case(Context(lemmas=(found.proof,)), len(found.finite_if)):
            found = replace(found, expr=oo, stable=None, finite_if=(), provided=(), where=())
            found = replace(found, certificate=proof)
        if found.equation.has(S.NaN, S.ComplexInfinity) or conflict(
            found.provided, Domain(found.given)
        ):
            raise DerivationError(f"the formula has no value for {listed}: take a Limit there")
        has_no_form = found.stable is None or found.stable.has(S.NaN, S.ComplexInfinity)
        return replace(
            found,
            parameters=parameters,
            stable=None if has_no_form else found.stable,
            defaults={p: value for p, value in formula.defaults.items() if p not in at},
            unbounded=tuple(p for p in formula.unbounded if p not in at),
            steps=Steps([*formula.steps, Step.of(f"Put {listed}", found.proof, given=())]),
            where=tuple(pair for pair in found.where if not pair[1].has(*at)),
            claims=(),
            id="",
        )


def instantiated(formula: Formula, values: Mapping[Symbol, Expr]) -> Formula:
    """With the values in its equation, its conditions and its forms for floating point.

    The conditions that then hold by themselves are discharged.
    """
    proofs = [instantiate(weaken(own, given=()), values) for own in (formula.proof, *formula.forms)]
    conditions = dict.fromkeys(c for proof in proofs for c in proof.hypotheses)
    lemmas = [lemma for condition in conditions for lemma in consequence(Context(), condition)]
    proof, *forms = (discharge(own, *lemmas) for own in proofs)

    def left(conditions: Iterable[Basic]) -> tuple[Basic, ...]:
        moved = dict.fromkeys(replaced(condition, values) for condition in conditions)
        return tuple(c for c in moved if c in proof.hypotheses and c not in left_given)

    left_given = [replaced(condition, values) for condition in formula.given]
    finite_if, provided = left(formula.finite_if), left(formula.provided)
    proof = weaken(proof, given=(*finite_if, *provided))
    return replace(
        formula,
        lhs=proof.conclusion.lhs,
        expr=proof.conclusion.rhs,
        given=proof.hypotheses,
        finite_if=finite_if,
        provided=provided,
        stable=None if formula.stable is None else replaced(formula.stable, values),
        stable_conditions=tuple(
            (replaced(plain, values), replaced(safe, values))
            for plain, safe in formula.stable_conditions
        ),
        certificate=proof,
        forms=tuple(forms),
    )


def restricted(formula: Formula, *conditions: Basic) -> Formula:
    """With further conditions."""
    proof = weaken(formula.proof, [*formula.given, *conditions])
    return replace(formula, given=proof.hypotheses, certificate=proof)


def _refuse_hidden_ties(formula: Formula, parameters: tuple[Basic, ...]) -> None:
    """A name may stand as a parameter only while the symbols of its meaning are no parameters."""
    behind: dict[Basic, frozenset[Basic]] = {}
    for step in (step for step in formula.steps[::-1] if step.names):
        name, meaning = step.equation.args
        for own in [name, *(other for other, symbols in behind.items() if name in symbols)]:
            if own in parameters:
                behind[own] = behind.get(own, frozenset()) | free_in(meaning)
    new = set(parameters) - set(formula.parameters)
    for name, symbols in behind.items():
        if tied := symbols & new:
            raise DerivationError(
                f"{name} is defined in terms of {min(map(str, tied))}, and so the two cannot both "
                f"be parameters: give {name} its value too"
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
