"""What a step may call its value, and for which values of its symbols it then holds."""

from collections.abc import Iterable
from dataclasses import replace

from sympy import (
    Basic,
    Eq,
    Expr,
    Indexed,
    Symbol,
)
from sympy.core.function import AppliedUndef

from ..expressions.names import is_name
from ..expressions.relations import equal
from ..expressions.shapes import sidewise
from ..expressions.walking import free_in
from ..proving.facts import rewritten
from ..proving.prover import proves
from ..results.conclusion import is_spoken_for
from ..results.steps import Standing, Step
from .ledger import Ledger, arguments, in_order
from .lemmas import Leaning


def is_free(ledger: Ledger, name: Expr, meaning: Basic) -> bool:
    others = [meaning, *ledger.domain.conditions]
    return is_name(name) and not is_spoken_for(name, ledger.steps, others)


def has_meaning(ledger: Ledger, name: Expr, but: Basic | None = None) -> bool:
    stated = (step.equation for step in ledger.steps if step.equation != but)
    return any(isinstance(e, Eq) and e.lhs == name for e in stated)


def named(ledger: Ledger, step: Step, name: Expr, identity: Basic, leaning: Leaning) -> Step:
    """A new name may stand for anything. What has a meaning must be shown to have this one."""
    equation = equal(name, step.equation.rhs)
    if is_free(ledger, name, step.equation.rhs):
        if has_meaning(ledger, name, equation):
            ledger.meanings.add(equation)
        return replace(step, equation=equation, names=step.solves is None)
    known = [s.equation for s in ledger.steps if not s.given]
    shown = identity in known or identity.reversed in known
    if not (
        shown or proves(sidewise(identity, lambda e: rewritten(e, leaning.domain)), leaning.domain)
    ):
        step = replace(step, standing=Standing.STATED)
    return replace(step, equation=equation)


def general_in(equation: Eq, fixed: Iterable[Basic] = ()) -> tuple[Symbol, ...]:
    """A name hides what it depends on, and so is general in its arguments alone. An argument that
    the value lacks, like the X of E(X), is part of the name, unless it is an index."""
    name, value = equation.args
    hiding = name.has(AppliedUndef, Indexed) or is_name(name)
    symbols = free_in(name)
    if hiding:
        symbols = frozenset(s for s in arguments(name) if s.is_integer or s in free_in(value))
    return in_order(symbols - set(fixed))


def leaned(step: Step, leaning: Leaning, is_named: bool = False) -> Step:
    """As general as its lemmas allow, and no surer than they are."""
    symbols = in_order(free_in(step.equation) - leaning.fixed)
    for_all = general_in(step.equation, leaning.fixed) if is_named else symbols
    weakened = Standing.CHECKED in leaning.standings and step.standing is Standing.PROVED
    standing = Standing.CHECKED if weakened else step.standing
    return replace(step, for_all=for_all, standing=standing, by=leaning.lemmas)
