"""From a finished derivation to its record.

The record's conditions are the hypotheses of its proof, which has every step among its premises.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from sympy import Basic, Dummy, Eq, Expr, Indexed, IndexedBase, Piecewise, Symbol, Tuple, oo
from sympy.core.function import AppliedUndef

from ..expressions.binding import replaced, substituted
from ..expressions.errors import DerivationError
from ..expressions.names import arguments, in_order, letter, letters_in, parameter_name
from ..expressions.relations import equal, gap, requirements
from ..expressions.root import Implicit
from ..expressions.shapes import Shape
from ..expressions.walking import free_in, parts_in
from ..inference.algebra import consequence, verified
from ..inference.equations import transitivity
from ..kernel import (
    OF_THE_MODEL,
    ON_TRUST,
    Context,
    Proof,
    Standing,
    admit,
    discharge,
    instantiate,
    repeat,
    weaken,
)
from ..proving.domain import Domain, Fact
from ..proving.feasibility import conflict
from ..proving.prover import proves
from ..proving.varying import meaning_of
from ..results.formula import Formula, Theorem
from ..results.steps import Step, Steps
from .conclusion import yielding
from .ledger import Ledger
from .lemmas import context_for

STABLE = "The form that is compiled, safe in floating point"


def formula(
    ledger: Ledger,
    lhs: Expr,
    expr: Expr,
    parameters: Sequence[Basic] = (),
    where: Mapping[Expr, Expr] | None = None,
    stable: Expr | None = None,
    by: Sequence[Basic] = (),
) -> Formula:
    for parameter in parameters:
        if not isinstance(parameter, Symbol | IndexedBase):
            raise DerivationError(f"parameters must be SymPy symbols, not {parameter!r}")
    where = where or {}
    # A stand-in keeps the result's name out of the way while its letter takes a value.
    name = Dummy(lhs.name) if lhs.is_Symbol else lhs
    proof = _yielded(ledger, lhs, name, expr, where)
    written = _written_out(ledger, expr, parameters, where)
    if written != expr:
        link = _by_definitions(ledger, equal(expr, written))
        proof = repeat(proof, transitivity(Context(), name, written, proof, link))
    expr, proof = written, _with_all_steps(ledger, proof)
    kept, used = (free_in(Tuple(expr, *parameters, *own)) for own in ([name], arguments(name)))
    defined = [p.conclusion.args for p in _single_definitions(ledger, Tuple(*proof.hypotheses))]
    defined = [(s, meaning) for s, meaning in defined if s.is_Symbol and s not in kept]
    further = _further_conditions(ledger, proof, used, {symbol for symbol, _ in defined})
    proof = weaken(proof, [*proof.hypotheses, *further])
    if stable is not None and free_in(stable) - kept:
        stable = _written_out(ledger, stable, kept, dict.fromkeys(free_in(stable)))
    forms = (
        [] if stable in (None, expr) else [_stable_proof(ledger, proof, equal(expr, stable), by)]
    )
    stable_steps = Steps(
        Step.of(STABLE, own, for_all=()).replaced(ledger.originals) for own in forms
    )
    proofs = [weaken(proof, proof.hypotheses, premises=forms), *forms]
    names = [(name, meaning) for name, meaning in where.items() if name.is_Symbol]
    proofs = _without_solved_symbols(ledger, proofs, kept, [*names, *defined])
    ordered = _all_parameters(parameters, Tuple(expr, *proofs[0].hypotheses))
    back = _originals(ledger, [*ordered, *free_in(Tuple(lhs, *proofs[0].hypotheses))])
    proof, *forms = (instantiate(own, back) for own in proofs)
    proof = instantiate(proof, {name: back.get(lhs, lhs)} if lhs.is_Symbol else {})
    # What is computed from an infinite turning point need not be infinite.
    others = {c for c, turn in ledger.turns.items() if substituted(expr, {turn: oo}) is not oo}
    infinite = [c for c in ledger.finite_if if c not in others]
    finite_if, provided = (
        [c for c in proof.hypotheses if c in {replaced(own, back) for own in kind}]
        for kind in (infinite, ledger.provided * bool(infinite))
    )
    proof = weaken(proof, given=[*finite_if, *provided])
    calls = parts_in(Tuple(expr, *proof.hypotheses, *proof.given), AppliedUndef)
    called = {call.name for call in calls}
    return Formula(
        lhs=proof.conclusion.lhs,
        expr=proof.conclusion.rhs,
        parameters=tuple(back.get(p, p) for p in ordered),
        given=proof.hypotheses,
        finite_if=tuple(finite_if),
        provided=tuple(provided),
        stable=None if stable is None else replaced(stable, back),
        stable_steps=stable_steps,
        laws=tuple(own for own in dict.fromkeys(ledger.distributions) if own.functions & called),
        certificate=proof,
        forms=tuple(forms),
        **_shared_fields(ledger, where),
    )


def require_a_statement(ledger: Ledger) -> None:
    """A theorem that a user states must say something."""
    if not ledger.steps:
        raise DerivationError("a theorem states its last step, and there is none: call prove first")
    if why := conflict(ledger.proofs[-1].given, ledger.domain):
        raise DerivationError(f"the conditions of the theorem can never hold: {why}")


def theorem(ledger: Ledger, where: Mapping[Expr, Expr] | None = None) -> Theorem:
    last = ledger.proofs[-1]
    proof, kept = _with_all_steps(ledger, last), free_in(last.conclusion)
    premises = [p for p in _premises(ledger) if p != last.conclusion]
    further = [*_among(kept, premises, ledger, proof), *_left_by_premises(ledger, kept, proof)]
    proof = weaken(proof, [*proof.hypotheses, *further])
    (proof,) = _without_solved_symbols(ledger, [proof], kept, [])
    proof = instantiate(
        proof, _originals(ledger, free_in(Tuple(proof.conclusion, *proof.hypotheses)))
    )
    shared = _shared_fields(ledger, where or {})
    return Theorem(
        conclusion=shared["steps"][-1], given=proof.hypotheses, certificate=proof, **shared
    )


def _yielded(
    ledger: Ledger, lhs: Expr, name: Expr, expr: Expr, where: Mapping[Expr, Expr]
) -> Proof:
    """``name = expr``, by the chain of steps that gives ``lhs`` that value."""
    start, steps = yielding(lhs, expr, ledger.steps, ledger.assumptions, where.items())
    if not steps:
        return admit(Standing.STATED, equal(name, expr))
    linked = [condition for step in steps for condition in step.given]
    if steps[1:] and (why := conflict(linked, ledger.domain)):
        raise DerivationError(f"the steps that lead to the result exclude each other: {why}")
    proofs = [step.proof for step in steps if step.proof]
    links = [own for step in steps if step.proof for own in _equations_of(step.proof, step.via)]
    links += [admit(Standing.DEFINITION, equal(name, start))] * (name != start)
    pairs = set(where.items())
    names = [
        p for p in ledger.proofs if isinstance(p.conclusion, Eq) and p.conclusion.args in pairs
    ]
    return repeat(proofs[-1], transitivity(Context(definitions=tuple(names)), name, expr, *links))


def _written_out(
    ledger: Ledger, expr: Expr, parameters: Collection[Basic], shown: Collection[Basic]
) -> Expr:
    """The expression with each defined name expanded that could pass for a free parameter."""
    own = [p for p in _single_definitions(ledger, expr) if p.conclusion.lhs not in parameters]
    facts = [Fact(p.conclusion, p.for_all) for p in own]
    domain, names = Domain(definitions=tuple(facts)), [fact.statement.lhs for fact in facts]
    behind = {
        name: free_in(meaning_of(name, domain)) - set(fact.variables)
        for name, fact in zip(names, facts, strict=True)
        if letter(name) in letters_in(expr)
    }
    symbols = Counter([*free_in(Tuple(expr, *parameters)), *chain(*behind.values())])
    is_tied = any(name in shown or any(symbols[s] > 1 for s in own) for name, own in behind.items())
    lemmas = {lemma for step in ledger.steps for lemma in step.by}
    is_relied_on = any(f.statement in lemmas and f.statement.lhs in free_in(expr) for f in facts)
    return meaning_of(expr, domain) if is_tied or is_relied_on else expr


def _single_definitions(ledger: Ledger, subject: Basic) -> list[Proof]:
    found = ledger.definitions_for(subject)
    names = [proof.conclusion.lhs for proof in found]
    return [proof for proof in found if names.count(proof.conclusion.lhs) == 1]


def _by_definitions(ledger: Ledger, claim: Eq) -> Proof:
    own, reason = _single_definitions(ledger, claim.lhs), "With its names written out"
    by, given = [p.conclusion for p in own], [c for p in own for c in p.given]
    return verified(context_for(ledger, reason, claim, by, given), reason, claim)


def _equations_of(proof: Proof, via: Expr | None) -> list[Proof]:
    """With the one for the expression that stands between its two sides."""
    inner = (own for own in proof.walk() if own.conclusion == equal(via, proof.conclusion.rhs))
    return [proof] if via is None else [proof, *[own for own in [next(inner, None)] if own]]


def _with_all_steps(ledger: Ledger, proof: Proof) -> Proof:
    """With every step as a premise, since a step may use an earlier value without citing it."""
    return weaken(proof, ledger.assumptions, given=(), premises=ledger.proofs)


def _further_conditions(
    ledger: Ledger, proof: Proof, kept: frozenset[Basic], defined: set[Symbol]
) -> list[Basic]:
    """The conditions under which roots were found, and those that the model's equations impose."""
    local = {c for step in ledger.steps if step.solves is not None for c in step.given}
    # Such a root may have gone into one case of the result.
    optional = [] if proof.conclusion.rhs.has(Piecewise) else sorted(local, key=str)
    solved = {symbol for symbol, _ in ledger.values} - kept | defined
    known = kept | free_in(Tuple(*proof.hypotheses)) - solved
    own = _among(known, [*optional, *_premises(ledger)], ledger, proof)
    return [*own, *_left_by_premises(ledger, known, proof)]


def _left_by_premises(ledger: Ledger, kept: frozenset[Basic], proof: Proof) -> list[Basic]:
    """What the equations that steps relied on still ask, once the other symbols are eliminated.

    With a positive q, the premise p = 1 − q leaves p < 1.
    """
    lemmas = {lemma for step in ledger.steps for lemma in step.by}
    general = {s.equation for s in ledger.steps if s.standing is Standing.PREMISE and s.for_all}
    named = (s.equation for s in ledger.steps if s.names and s.equation.lhs in kept)
    plain = (equation for equation in named if not equation.has(AppliedUndef, Indexed))
    equations = dict.fromkeys([*_premises(ledger), *plain])
    left = [e for e in equations if e in lemmas - general and not free_in(e) <= kept]
    while found := next(_eliminations(left, kept), None):
        equation, symbol, value = found
        left = [replaced(other, {symbol: value}) for other in left if other != equation]
        left += requirements(symbol, value)
    domain = ledger.domain.where(*proof.hypotheses)
    return [c for c in left if free_in(c) & kept and not proves(c, domain)]


def _eliminations(
    conditions: list[Basic], kept: frozenset[Basic]
) -> Iterator[tuple[Eq, Symbol, Expr]]:
    """Each equation that is linear in a symbol which is not kept, with that symbol's value."""
    for equation in (c for c in conditions if isinstance(c, Eq)):
        for symbol in dict.fromkeys([equation.lhs, *in_order(free_in(equation))]):
            if symbol.is_Symbol and symbol not in kept:
                slope = gap(equation).diff(symbol)
                if slope.is_nonzero and symbol not in free_in(slope):
                    yield equation, symbol, -gap(equation).subs(symbol, 0) / slope


def _without_solved_symbols(
    ledger: Ledger, proofs: list[Proof], kept: frozenset[Basic], names: list[tuple[Expr, Expr]]
) -> list[Proof]:
    """What is assumed of a symbol that the conclusion lacks is asked of the symbol's value.

    Any value would do for the logic. The one that leaves the fewest conditions is taken.
    """
    values = [*ledger.values, *names]
    for symbol in dict.fromkeys(symbol for symbol, _ in values if symbol not in kept):
        if symbol in free_in(Tuple(*proofs[0].hypotheses)):
            own = dict.fromkeys(value for other, value in values[::-1] if other == symbol)
            options = (_with_value(ledger, proofs, symbol, value) for value in own)
            proofs = min(options, key=lambda option: len(option[0].hypotheses))
    return proofs


def _with_value(ledger: Ledger, proofs: list[Proof], symbol: Symbol, value: Expr) -> list[Proof]:
    moved = [instantiate(proof, {symbol: value}) for proof in proofs]
    old = tuple(c for c in proofs[0].hypotheses if symbol not in free_in(c))
    facts = tuple(fact for fact in ledger.facts if set(fact.hypotheses) <= set(old))
    context = replace(ledger.context, assumptions=old, facts=facts)
    new = [c for c in moved[0].hypotheses if c not in old]
    # An implicit value tells the rules nothing new of a function's shape, and the search is slow.
    hopeful = [c for c in new if not (isinstance(c, Shape) and value.has(Implicit))]
    lemmas = [lemma for condition in hopeful for lemma in consequence(context, condition)]
    left = [c for c in new if c not in {lemma.conclusion for lemma in lemmas}]
    if why := conflict(left, Domain().where(*old)):
        raise DerivationError(f"the value {value} of {symbol} breaks a condition: {why}")
    return [weaken(discharge(proof, *lemmas), old) for proof in moved]


def _stable_proof(ledger: Ledger, proof: Proof, claim: Eq, by: Sequence[Basic]) -> Proof:
    if any(own.conclusion == claim and own.standing not in ON_TRUST for own in ledger.proofs):
        by = [claim]
    within = replace(ledger, assumptions=list(proof.hypotheses))
    return verified(context_for(within, STABLE, claim, by), STABLE, claim)


def _originals(ledger: Ledger, symbols: Sequence[Basic] | frozenset[Basic]) -> dict[Basic, Expr]:
    listed = symbols if isinstance(symbols, Sequence) else sorted(symbols, key=str)
    return {symbol: ledger.originals[symbol] for symbol in listed if symbol in ledger.originals}


def _shared_fields(ledger: Ledger, where: Mapping[Expr, Expr]) -> dict[str, Any]:
    back = ledger.originals
    return {
        "source": ledger.source,
        "setting": replace(
            ledger.setting, distributions=tuple(dict.fromkeys(ledger.distributions))
        ),
        "steps": tuple(step.replaced(back) for step in ledger.steps),
        "where": tuple((name, replaced(e, back)) for name, e in where.items()),
    }


def _premises(ledger: Ledger) -> list[Basic]:
    """Equations of the model between plain symbols, which are conditions if those are given."""
    stated = (step.equation for step in ledger.steps if step.standing in OF_THE_MODEL)
    return [e for e in stated if isinstance(e, Eq) and not e.has(AppliedUndef, Indexed)]


def _among(
    symbols: frozenset[Basic], conditions: list[Basic], ledger: Ledger, proof: Proof
) -> list[Basic]:
    """Those that are about these symbols alone, and do not follow from the proof's hypotheses."""
    domain = ledger.domain.where(*proof.hypotheses)
    return [c for c in conditions if free_in(c) <= symbols and not proves(c, domain)]


def _all_parameters(listed: Sequence[Basic], used: Basic) -> list[Basic]:
    """Those listed, and then the others by name."""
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
