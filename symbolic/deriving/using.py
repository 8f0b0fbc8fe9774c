"""Bringing an earlier result into a derivation, with all that it rests on."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sympy import (
    Basic,
    Expr,
    Indexed,
    Ne,
    Piecewise,
    S,
    Symbol,
    Tuple,
)
from sympy.core.function import AppliedUndef

from ..expressions.binding import replaced
from ..expressions.decimals import exact
from ..expressions.errors import DerivationError, brief, unknown_name
from ..expressions.names import arguments, is_name, letter, letters_in, parameter_name
from ..expressions.relations import as_sympy, is_inequality
from ..expressions.walking import free_in, parts_in
from ..inference.algebra import verified
from ..inference.equations import generalised
from ..kernel import OF_THE_MODEL, Standing, admit, instantiate, weaken
from ..proving.algebra import is_plainly_excluded
from ..proving.continuity import definedness
from ..results.formula import Derived, Formula, Theorem
from ..results.steps import Step
from .conclusion import is_spoken_for
from .ledger import Ledger
from .lemmas import context_for
from .naming import has_meaning


def use(ledger: Ledger, reason: str, result: Derived, values: Mapping[str, Any]) -> Basic:
    """Write the step that brings it in. Its conditions are assumed, unless they follow."""
    if not isinstance(result, Formula | Theorem):
        raise DerivationError(f"the step {reason!r} needs a Formula or a Theorem to use")
    at, proof = _values(result, values), result.proof
    if proof.standing is Standing.STATED:
        own = admit(Standing.STATED, result.equation, reason, proof.given, proof.for_all)
        proof = weaken(own, premises=[proof])
    complaint = f"the step {reason!r} uses a result where it does not hold"
    wanted = _being_real(result, at)
    proof = instantiate(weaken(proof, given=()), at)
    for condition in (*result.proof.hypotheses, *result.proof.given):
        ledger.require(replaced(condition, at), complaint)
    proof = ledger.settle(weaken(proof, [*proof.hypotheses, *wanted]), complaint)
    _carry(ledger, result, at)
    if proof.conclusion.has(S.NaN, S.ComplexInfinity) and not result.equation.has(Piecewise):
        raise DerivationError(f"the step {reason!r} uses a result where it has no value")
    if is_inequality(proof.conclusion) and is_plainly_excluded(proof.conclusion, ledger.domain):
        raise DerivationError(
            f"{complaint}: its premises cannot hold if {brief(proof.conclusion)} fails"
        )
    if isinstance(result, Formula):
        name, hides_values = proof.conclusion.lhs, set(at) - arguments(result.lhs)
        if is_name(name) and (hides_values or has_meaning(ledger, name, proof.conclusion)):
            ledger.meanings.add(proof.conclusion)
        proof = generalised(ledger.context, proof)
    roots = [step.is_unique for step in result.steps if step.is_unique is not None]
    is_unique = all(roots) if roots else None
    return ledger.write(reason, proof, under=result.citations, uses=result.id, is_unique=is_unique)


def _values(result: Derived, values: Mapping[str, Any]) -> dict[Basic, Expr]:
    own = free_in(Tuple(result.equation, *result.conditions))
    symbols = getattr(result, "symbols", None) or {parameter_name(s): s for s in own if s.is_Symbol}
    for name in values.keys() - symbols.keys():
        raise DerivationError(unknown_name("parameter", name, symbols))
    for step in result.steps if isinstance(result, Theorem) else ():
        held = step.equation.lhs if step.names or step.solves is not None else None
        if isinstance(held, Symbol) and held.name in values:
            raise DerivationError(
                f"{held} takes no value, as the theorem has {brief(step.equation)}"
            )
    return {symbols[name]: exact(as_sympy(value)) for name, value in values.items()}


def _being_real(result: Derived, at: Mapping[Basic, Expr]) -> list[Basic]:
    """What the values of real symbols must meet. A formula may still have a value at infinity."""
    values = [value for symbol, value in at.items() if getattr(symbol, "is_real", None)]
    for value in values:
        if value.is_extended_real is False or (value.is_infinite and isinstance(result, Theorem)):
            raise DerivationError(f"the result is about real numbers, and {value} is not one")
    # A statement is about the places where it is defined, so only what it no longer shows counts.
    shown = definedness(replaced(result.equation, at))
    needs = (need for value in values for need in definedness(value))
    return [need for need in needs if not (isinstance(need, Ne) or need in shown)]


def _carry(ledger: Ledger, result: Derived, at: Mapping[Basic, Expr]) -> None:
    """Take over the definitions and premises that give its letters their sense."""
    for step in _giving_sense(result):
        name = getattr(step.equation, "lhs", None)
        defines = step.standing is not Standing.PREMISE
        own = {symbol: value for symbol, value in at.items() if symbol not in step.for_all}
        moved = step.replaced(own)
        if all(moved.equation != earlier.equation for earlier in ledger.steps):
            if defines and is_spoken_for(name, ledger.steps, ()):
                raise DerivationError(
                    f"{name} has another meaning here than {brief(step.equation)}"
                )
            if not defines:
                _test_on_defined_functions(ledger, moved)
            standing = Standing.DEFINITION if defines else Standing.PREMISE
            proof = admit(standing, moved.equation, given=moved.given, for_all=moved.for_all)
            ledger.steps.append(replace(moved, proof=proof))
            ledger.proofs.append(proof)


def _test_on_defined_functions(ledger: Ledger, premise: Step) -> None:
    """A function that has a definition here must meet what the result supposes of it."""
    defined = [
        proof.conclusion
        for proof in ledger.definitions_for(premise.equation)
        if proof.standing is Standing.DEFINITION
    ]
    if defined and _unknowns_in(premise) <= {letter(own.lhs) for own in defined}:
        reason = f"the premise {premise.reason!r} of the result that is used"
        context = context_for(ledger, reason, premise.equation, defined, premise.given)
        verified(context, reason, premise.equation)


def _giving_sense(result: Derived) -> list[Step]:
    """A formula's own name needs none: the formula gives its value."""
    is_theorem = isinstance(result, Theorem)
    letters = letters_in(result.equation if is_theorem else result.equation.rhs)
    letters -= set(getattr(result, "symbols", ()))
    steps = result.steps[:-1] if is_theorem else result.steps
    if is_theorem and not result.equation.has(AppliedUndef, Indexed):  # it hides what it rests on
        letters |= {own for s in steps if s.standing is Standing.PREMISE for own in _unknowns_in(s)}
    return [s for s in steps if s.names or s.standing in OF_THE_MODEL if letters & _unknowns_in(s)]


def _unknowns_in(step: Step) -> set[str]:
    """The letters that a definition or premise is about."""
    if step.standing is not Standing.PREMISE:
        return {letter(step.equation.lhs)}
    return {letter(part) for part in parts_in(step.equation, AppliedUndef, Indexed)}
