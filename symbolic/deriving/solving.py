"""From an equation to the step that states its root."""

from dataclasses import replace

from sympy import (
    Basic,
    Derivative,
    Eq,
    Expr,
    S,
    Subs,
    Symbol,
    Tuple,
)

from ..expressions.binding import replaced
from ..expressions.errors import DerivationError
from ..expressions.relations import as_sympy, equal
from ..expressions.walking import free_in, parts_in
from ..proving.calculus import carried_out
from ..proving.facts import rewritten
from ..proving.feasibility import conflict
from ..proving.prover import BRIEFLY, proves
from ..proving.rules.renewal import with_solution
from ..proving.verdict import verdict
from ..results.steps import Standing, Step
from .ledger import Form, Ledger, Statements, as_conditions, formed, listed
from .lemmas import Leaning, about, lean
from .naming import is_free, leaned, named


def function_of(
    ledger: Ledger, reason: str, function: Expr, unknown: Symbol, given: Statements, by: Statements
) -> tuple[Expr, Leaning]:
    given = as_conditions(given)
    function = as_sympy(function)
    if not isinstance(unknown, Symbol):
        raise DerivationError(f"the unknown of the step {reason!r} must be a symbol")
    lemmas = [*about(ledger, unknown, given), *listed(by)]
    leaning = lean(ledger, reason, Derivative(function, unknown, evaluate=False), lemmas, given)
    value, needs = carried_out(rewritten(ledger.readable(function), leaning.domain), leaning.domain)
    needs = list(ledger.need(needs, f"the step {reason!r} has no value"))
    return value, replace(leaning, domain=leaning.domain.where(*needs), lemmas=tuple(listed(by)))


def solved(
    ledger: Ledger, step: Step, form: Form, name: Expr | None, needs: list[Basic], leaning: Leaning
) -> Expr:
    unknown, root = step.equation.args
    domain = leaning.domain.without(unknown).where(*needs)
    needs += [c for c in ledger.at_values({unknown: root}) if not proves(c, domain, BRIEFLY)]
    if why := conflict(needs, leaning.domain.without(unknown)):
        raise DerivationError(f"the root of the step {step.reason!r} breaks a condition: {why}")
    if not leaning.given:
        # Other steps may have leaned on what was assumed of the unknown, so that must stay.
        assumed = [replaced(c, {unknown: root}) for c in ledger.domain.conditions]
        ledger.assume(c for c in needs if c in assumed)
        ledger.need(needs)
    value = formed(root, form)
    if value != root:
        step = replace(
            step, standing=verdict(step.reason, equal(root, value), domain.where(*needs))
        )
    step = replace(step, equation=equal(unknown, value), given=(*leaning.given, *needs))
    stated = [s.equation for s in ledger.steps if not s.given]
    if name is not None and is_free(ledger, name, value):
        step = named(ledger, step, name, S.true, leaning)
    elif replaced(step.solves, {unknown: name or unknown}) in stated:
        step = replace(step, equation=equal(name or unknown, value))
    elif name is None or name == unknown:
        ledger.meanings.add(step.equation)
    else:
        step = replace(step, equation=equal(name, value), standing=Standing.STATED)
    ledger.write(leaned(step, leaning, is_named=True))
    return value


def solution_of(ledger: Ledger, reason: str, equation: Eq, solution: Expr) -> Step:
    """It must fit at all earlier times too, whatever is assumed of the present one."""
    name, (t,) = equation.lhs, equation.lhs.args
    stated = [step for step in ledger.steps if step.equation == equation]
    given = min((step.given for step in stated), key=len, default=())
    if Tuple(*given).has(t):
        raise DerivationError(f"the step {reason!r} needs its equation to hold for every {t}")
    claim = equal(with_solution(equation.rhs, name, solution), solution)
    leaning = lean(ledger, reason, claim, (), given)
    standing = verdict(reason, ledger.readable(claim), leaning.domain.without(t))
    if not (stated or is_free(ledger, name, solution)):
        standing = Standing.STATED
    step = Step(reason, equal(name, solution), standing, given, solves=None if stated else equation)
    return leaned(step, leaning, is_named=True)


def moved_with_roots(ledger: Ledger, expr: Expr) -> list[Basic]:
    """The conditions of the roots found so far, at the values that ``expr`` puts into them."""
    steps = (step for step in ledger.steps if step.solves is not None)
    bounded = free_in(Tuple(*(condition for step in steps for condition in step.given)))
    return [
        condition
        for node in parts_in(expr, Subs)
        if bounded & set(node.variables)
        for condition in ledger.at_values(dict(zip(node.variables, node.point, strict=True)))
    ]
