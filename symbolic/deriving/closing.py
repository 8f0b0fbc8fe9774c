"""From a finished derivation to its record, with every condition that the result relies on."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from sympy import (
    Basic,
    Eq,
    Expr,
    Indexed,
    IndexedBase,
    Piecewise,
    Symbol,
    Tuple,
)
from sympy.core.function import AppliedUndef

from ..expressions.binding import replaced
from ..expressions.decimals import exact
from ..expressions.errors import DerivationError
from ..expressions.general_distribution import GeneralDistribution
from ..expressions.relations import equal
from ..expressions.walking import free_in, parts_in
from ..proving.domain import Domain
from ..proving.feasibility import conflict
from ..proving.prover import proves
from ..proving.verdict import verdict
from ..results.conclusion import yielding
from ..results.formula import parameter_name
from ..results.steps import ON_TRUST, Standing, Step
from .ledger import Ledger
from .lemmas import lean


def conditions_of_formula(
    ledger: Ledger, lhs: Expr, expr: Expr, listed: Sequence[Basic], where: Mapping[Expr, Expr]
) -> tuple[list[Basic], list[Basic]]:
    """Its conditions, and its parameters: those listed, and then the others by name."""
    for parameter in listed:
        if not isinstance(parameter, Symbol | IndexedBase):
            raise DerivationError(f"parameters must be SymPy symbols, not {parameter!r}")
    gone = ledger.unknowns - free_in(Tuple(expr, *listed))
    local = {c for step in ledger.steps if step.solves is not None for c in step.given}
    optional = [c for c in ledger.needed if c in local]
    found = [c for c in ledger.domain.conditions if c not in optional]
    chain = yielding(lhs, expr, ledger.steps, found, where.items())
    linked = [condition for step in chain for condition in step.given]
    if chain[1:] and (why := conflict(linked, Domain().where(*found))):
        raise DerivationError(f"the steps that lead to the result exclude each other: {why}")
    found += linked
    spelled = {name: meaning for name, meaning in where.items() if name not in listed}
    spelled = {s: e for s, e in spelled.items() if s.is_Symbol and s not in free_in(expr)}
    found = [replaced(c, spelled) for c in found if not free_in(c) & gone]
    # A root that was found under conditions of its own may have gone into one case of the result.
    optional += [] if expr.has(Piecewise) else sorted(local, key=str)
    known = free_in(Tuple(expr, *listed, *found))
    found += _among(known, [*optional, *_premises(ledger)], ledger, found)
    found = list(dict.fromkeys(found))
    return found, _all_parameters(listed, Tuple(expr, *found))


def conditions_of_theorem(ledger: Ledger) -> list[Basic]:
    if not ledger.steps:
        raise DerivationError("a theorem needs a step: its last one is the statement")
    last = ledger.steps[-1]
    if why := conflict(last.given, ledger.domain):
        raise DerivationError(f"the conditions of the theorem can never hold: {why}")
    gone = ledger.unknowns - free_in(last.equation)
    found = [c for c in ledger.domain.conditions if not free_in(c) & gone] + list(last.given)
    premises = [p for p in _premises(ledger) if p != last.equation]
    return list(dict.fromkeys(found + _among(free_in(last.equation), premises, ledger, found)))


def laws_in(ledger: Ledger, statement: Basic) -> tuple[GeneralDistribution, ...]:
    used = {call.name for call in parts_in(statement, AppliedUndef)}
    return tuple(law for law in dict.fromkeys(ledger.general_laws) if law.functions & used)


def in_callers_symbols(ledger: Ledger, statements: Iterable[Basic]) -> tuple[Basic, ...]:
    return tuple(replaced(statement, ledger.originals) for statement in statements)


def shared_fields(ledger: Ledger, where: Mapping[Expr, Expr] | None) -> dict[str, Any]:
    back = ledger.originals
    return {
        "source": ledger.source,
        "setting": ledger.setting,
        "steps": tuple(step.replaced(back) for step in ledger.steps),
        "where": tuple((name, replaced(e, back)) for name, e in (where or {}).items()),
    }


def stable_proof(
    ledger: Ledger, expr: Expr, safe: Expr | None, conditions: list[Basic], by: list[Basic]
) -> list[Step]:
    if safe is None or safe == expr:
        return []
    reason, claim = "The form that is compiled, safe in floating point", equal(expr, safe)
    ledger = replace(ledger, domain=Domain(facts=ledger.domain.facts).where(*conditions))
    if any(step.equation == claim and step.standing not in ON_TRUST for step in ledger.steps):
        by = [claim]
    leaning = lean(ledger, reason, claim, by)
    return [Step(reason, claim, verdict(reason, exact(claim), leaning.domain))]


def _premises(ledger: Ledger) -> list[Basic]:
    """Equations of the model between plain symbols, which are conditions if those are given."""
    stated = (step.equation for step in ledger.steps if step.standing is Standing.PREMISE)
    return [e for e in stated if isinstance(e, Eq) and not e.has(AppliedUndef, Indexed)]


def _among(
    symbols: frozenset[Basic], conditions: list[Basic], ledger: Ledger, found: list[Basic]
) -> list[Basic]:
    """Those that are about these symbols alone, and do not follow from what is found."""
    domain = Domain(facts=ledger.domain.facts).where(*found)
    return [c for c in conditions if free_in(c) <= symbols and not proves(c, domain)]


def _all_parameters(listed: Sequence[Basic], used: Basic) -> list[Basic]:
    lists = parts_in(used, IndexedBase) | {p for p in listed if isinstance(p, IndexedBase)}
    counts = {s for base in lists for s in free_in(Tuple(base.label, base.shape or ()))}
    indexes = {s for entry in parts_in(used, Indexed) for i in entry.indices for s in free_in(i)}
    free = {s for s in free_in(used) if isinstance(s, Symbol)} - counts - indexes | lists
    ordered = [*listed, *sorted(free - set(listed), key=lambda symbol: symbol.name)]
    names = [parameter_name(parameter) for parameter in ordered]
    for name in names:
        if names.count(name) > 1:
            raise DerivationError(f"two different symbols are called {name}: rename one")
    return ordered
