"""On what terms a step may lean on earlier ones."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from sympy import (
    Basic,
    Derivative,
    Eq,
    Symbol,
    Tuple,
)
from sympy.core.relational import Relational

from ..expressions.errors import DerivationError
from ..expressions.names import is_name, letter
from ..expressions.relations import equal, is_inequality, requirements
from ..expressions.shapes import Shape, sidewise
from ..expressions.walking import BINDERS, free_in, parts_in
from ..proving.algebra import plainly
from ..proving.calculus import carried_out
from ..proving.domain import Domain, Fact
from ..proving.feasibility import conflict
from ..proving.opinion import refuse_misread
from ..proving.prover import proves
from ..results.steps import Standing, Step
from .ledger import Ledger, arguments, as_conditions, letters_in, listed


@dataclass(frozen=True)
class Leaning:
    """The domain of one step, with the lemmas that it leans on."""

    domain: Domain
    given: tuple[Basic, ...]
    """The step's own conditions, and those that its lemmas bring."""
    fixed: frozenset[Symbol]
    """The symbols of which something is assumed, so that the step is not about all their values."""
    standings: frozenset[Standing]
    lemmas: tuple[Basic, ...]


def lean(
    ledger: Ledger, reason: str, subject: Basic, by: Iterable[Basic], given: Iterable[Basic] = ()
) -> Leaning:
    """A lemma's conditions travel with it: they must follow, at each place where it is used."""
    refuse_misread(subject)
    given = tuple(as_conditions(given))
    if why := conflict(given, ledger.domain):
        raise DerivationError(f"the conditions of the step {reason!r} can never hold: {why}")
    _test_names(ledger, reason, subject, given)
    lemmas = [_step_for(ledger, reason, lemma, given) for lemma in listed(by)]
    brought = (s.equation for s in lemmas if s.equation in ledger.meanings)
    local = tuple(dict.fromkeys([*given, *brought]))
    domain, fixed = ledger.domain.where(*given), set(free_in(Tuple(*ledger.domain.conditions)))
    for step in lemmas:
        domain = _with_lemma(reason, step, Tuple(subject, *(s.equation for s in lemmas)), domain)
        fixed |= free_in(step.equation) - set(step.for_all)
    standings = frozenset(step.standing for step in lemmas)
    return Leaning(domain, local, frozenset(fixed), standings, tuple(s.equation for s in lemmas))


def about(ledger: Ledger, unknown: Symbol, given: Sequence[Basic]) -> list[Basic]:
    """What is shown so far of signs and slopes, as far as it applies under these conditions."""
    domain = ledger.domain.where(*given)
    return [
        step.equation
        for step in ledger.steps
        if isinstance(step.equation, Shape) or is_inequality(step.equation) or _gives_slope(step)
        if step.standing is not Standing.CITED and not arguments(step.equation) - {unknown}
        if all(plainly(c, domain) for c in step.given if unknown not in free_in(c))
        if unknown in step.for_all or unknown not in free_in(step.equation)
    ]


def _test_names(ledger: Ledger, reason: str, subject: Basic, given: Sequence[Basic]) -> None:
    """SymPy takes a name for a constant with its declared sign, so its meaning must be one."""
    letters = letters_in(subject)
    for step in (s for s in ledger.steps if s.names and letter(s.equation.lhs) in letters):
        name, meaning = step.equation.args
        if hidden := _hidden_variables(step.equation, subject):
            raise DerivationError(
                f"in the step {reason!r}, {name} hides the variable {hidden.pop()}: "
                "define it as a function of that"
            )
        domain = ledger.domain.where(*given, *step.given)
        needs = requirements(name, meaning) if name.is_extended_real else []
        needs = [need for need in needs if not proves(need, domain)]
        complaint = f"the step {reason!r} uses {name}, whose meaning lacks its declared sign"
        if needs and step.for_all:
            raise DerivationError(f"{complaint}, unless {needs[0]}")
        ledger.need(needs, complaint)


def _step_for(ledger: Ledger, reason: str, lemma: Basic, given: tuple[Basic, ...]) -> Step:
    earlier = [step for step in ledger.steps if step.equation == lemma]
    if not earlier and isinstance(lemma, Eq):
        turned = (step for step in ledger.steps if step.equation == equal(lemma.rhs, lemma.lhs))
        earlier = [replace(step, equation=lemma) for step in turned]
    if not earlier:
        raise DerivationError(f"the step {reason!r} leans on {lemma}, which is no step")
    domain = ledger.domain.where(*given)
    fit = (s for s in reversed(earlier) if all(proves(c, domain) for c in s.given))
    return earlier[0] if len(earlier) == 1 else next(fit, earlier[-1])


def _gives_slope(step: Step) -> bool:
    return isinstance(step.equation, Eq) and isinstance(step.equation.lhs, Derivative)


def _with_lemma(reason: str, step: Step, subject: Basic, domain: Domain) -> Domain:
    statement = step.equation
    if not isinstance(statement, Relational | Shape):
        raise DerivationError(f"the step {reason!r} cannot lean on {statement}")
    bound = {x for node in parts_in(subject, *BINDERS, Derivative) for x in node.variables}
    names = {node.variable.name for node in parts_in(subject, Shape)}
    varying = arguments(statement) | bound | {s for s in step.for_all if s.name in names}
    is_declared = step.standing in (Standing.PREMISE, Standing.CITED)
    variables = tuple(symbol for symbol in step.for_all if is_declared or symbol in varying)
    conditions = list(step.given)
    if not is_declared and isinstance(statement, Eq) and is_name(statement.lhs):
        conditions += requirements(statement.lhs, statement.rhs)
    elif is_inequality(statement) and statement.has(Derivative):
        statement = sidewise(statement, lambda side: carried_out(side, domain, sums=False)[0])
    placewise = tuple(c for c in conditions if free_in(c) & set(variables) and c in step.given)
    for condition in conditions:
        if condition not in placewise and not proves(condition, domain):
            raise DerivationError(
                f"the step {reason!r} leans on {step.equation}, which holds only for {condition}: "
                "add that to given"
            )
    if is_inequality(statement) and not variables:
        return domain.where(statement)
    return domain.knowing(Fact(statement, variables, placewise))


def _hidden_variables(definition: Eq, subject: Basic) -> set[Symbol]:
    """Those that a name's meaning depends on, and that vary at a place where the name stands."""
    name, meaning = definition.args
    nodes = [
        node for node in parts_in(subject, *BINDERS, Derivative, Shape) if node.args[0].has(name)
    ]
    varying = {x.name for node in nodes for x in getattr(node, "variables", node.args[1:2])}
    return {x for x in free_in(meaning) - free_in(name) if x.name in varying}
