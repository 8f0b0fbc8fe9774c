"""From the sums over M parts to plain symbols, for a given M."""

from dataclasses import replace
from functools import cache
from itertools import pairwise
from numbers import Integral

from sympy import (
    Basic,
    Expr,
    Indexed,
    IndexedBase,
    Integer,
    Symbol,
    Tuple,
)

from ..expressions.shapes import sidewise
from ..expressions.walking import parts_in
from ..inference import lists
from ..proving.domain import Domain
from ..results import DerivationError, Erratum, Formula, Source, Step, at_most
from ..results.claims import Claim
from .model import spelled
from .paper import INDEXES, M, N, n

MOST_PARTS = 30
"""Written out, a formula grows with the cube of M. The sums for a symbolic M have no limit."""


def for_parts(formula: Formula, count: Symbol | int) -> Formula:
    """The formula for the caller's M: as it is for a symbol, and written out for a number."""
    if isinstance(count, Symbol):
        return _with_count_named(formula, count)
    if isinstance(count, bool) or not isinstance(count, Integral) or int(count) < 1:
        raise DerivationError(f"M must be a symbol or an integer of at least 1, not {count!r}")
    count = int(count)
    if count > MOST_PARTS:
        raise DerivationError(
            f"M is {count}, past the limit of {MOST_PARTS} for a formula that is written out; "
            "without M you get the sums, which hold for any number of parts"
        )
    parameters = [
        entry
        for p in formula.parameters
        for entry in (_entries(p, count) if isinstance(p, IndexedBase) else [p])
    ]
    given = [*(c for c in formula.given if not c.has(Indexed)), *_ascending(count)]
    entries = _entries_in(Tuple(formula.expr, *formula.parameters), count)
    found = _with_length(formula, Integer(count), entries, given)
    step = Step.of(f"Write the sums out for M = {count}", found.proof)
    steps = (*formula.steps, step)
    return replace(found, parameters=tuple(parameters), steps=steps, where=(), sorted_by=None)


def _with_count_named(formula: Formula, count: Symbol) -> Formula:
    if count == M:
        return formula
    if count.name in {*formula.symbols, *(index.name for index in INDEXES)}:
        raise DerivationError(f"the model already uses the name {count.name}: choose another")
    at = {M: count}
    return replace(
        _with_length(formula, count, {}, [condition.xreplace(at) for condition in formula.given]),
        parameters=tuple(p.xreplace(at) for p in formula.parameters),
        steps=tuple(
            replace(s, equation=sidewise(s.equation, lambda e: e.xreplace(at)))
            for s in formula.steps
        ),
        where=tuple((name.xreplace(at), e.xreplace(at)) for name, e in formula.where),
        sorted_by=n.xreplace(at),
    )


def written_out(expr: Expr, count: int) -> Expr:
    """For ``count`` parts, in the plain symbols n1, n2, …"""
    return lists.written_out(expr, M, Integer(count), _entries_in(expr, count))


def _entries_in(expr: Basic, count: int) -> lists.Entries:
    """The paper's n[M + 1] is N."""
    own = {base.name: _entries(base, count) for base in parts_in(expr, IndexedBase)}
    return own | {n.name: [*_entries(n, count), N]}


def _with_length(
    formula: Formula, count: Expr, entries: lists.Entries, given: list[Basic]
) -> Formula:
    proof, *forms = (
        lists.with_length(own, M, count, entries, given) for own in (formula.proof, *formula.forms)
    )
    return replace(
        formula,
        expr=proof.conclusion.rhs,
        stable=None if formula.stable is None else forms[0].conclusion.rhs,
        given=tuple(given),
        certificate=proof,
        forms=tuple(forms),
    )


@cache
def _entries(base: IndexedBase, count: int) -> list[Symbol]:
    """Ki_plus becomes K1_plus, K2_plus, …, and lam becomes lam1, lam2, …"""
    pattern = base.name.replace("i", "{}") if "i" in base.name else base.name + "{}"
    return [Symbol(pattern.format(k), **base.label.assumptions0) for k in range(1, count + 1)]


def _ascending(count: int) -> list[Basic]:
    return [at_most(low, high) for low, high in pairwise([*_entries(n, count), N])]


def compared(
    formula: Formula,
    derived: Expr,
    printed: Expr,
    source: Source,
    count: int,
    erratum: Erratum | None = None,
) -> Formula:
    """Add a comparison at a given M, where a difference shows in numbers."""
    printed, derived = (written_out(spelled(side), count) for side in (printed, derived))
    place = replace(source, place=f"{source.place} with M = {count}")
    claim = Claim(place, printed, derived, Domain(tuple(_ascending(count))), erratum)
    return replace(formula, claims=(*formula.claims, claim))
