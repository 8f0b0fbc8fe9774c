"""Which step, if any, yields a result."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from sympy import Basic, Eq, Expr, IndexedBase, Symbol, Tuple
from sympy.core.function import AppliedUndef

from ..expressions.binding import substituted
from ..expressions.names import is_name, letter
from ..expressions.walking import free_in, parts_in
from ..kernel import OF_THE_MODEL, ON_TRUST, Standing
from ..results.steps import Step


def yielding(
    lhs: Expr,
    expr: Expr,
    steps: Sequence[Step],
    conditions: Iterable[Basic],
    where: Iterable[tuple[Expr, Expr]],
) -> tuple[Expr, tuple[Step, ...]]:
    """What ``lhs`` stands for, and the chain of steps that gives that the value ``expr``, if any.

    A new name may take the value of any step. Anything else must be linked to it by equations.
    A step may use a name from ``where``, if another gives the name that meaning.
    """
    equations = [step for step in steps if isinstance(step.equation, Eq)]
    lhs = _as_written(lhs, equations)
    shown = {step.equation.args for step in equations}
    names = {name: meaning for name, meaning in where if (name, meaning) in shown}
    unclear = _with_several_meanings(equations) - {lhs}

    def sides(step: Step) -> set[Any]:
        own = [side for side in (*step.equation.args, step.via) if side is not None]
        return {*own, substituted(own[1], names)} - unclear

    found = {step: sides(step) for step in equations}
    named = any(lhs in own for own in found.values())
    if is_name(lhs) and not named and not is_spoken_for(lhs, steps, [expr, *conditions]):
        giving = [
            s for s in equations if expr in (s.equation.rhs, substituted(s.equation.rhs, names))
        ]
        derived = [step for step in giving if step.standing not in ON_TRUST + OF_THE_MODEL]
        chain = tuple(derived[-1:] or giving[:1])
        return chain[0].equation.lhs if chain else lhs, chain
    if lhs == expr:
        return lhs, tuple(step for step in equations if found[step] == {lhs})[:1]
    links = sorted(equations, key=lambda step: (step.standing in ON_TRUST, bool(step.given)))
    chains: dict[Any, tuple[Step, ...]] = {lhs: ()}
    while link := next(
        (s for s in links if found[s] & set(chains) and found[s] - set(chains)), None
    ):
        so_far = min((chain for side, chain in chains.items() if side in found[link]), key=len)
        chains = dict.fromkeys(found[link], (*so_far, link)) | chains
    return lhs, chains.get(expr, ())


def _with_several_meanings(equations: Sequence[Step]) -> set[Any]:
    """No chain passes through a name that has had two values, or that is an equation's unknown."""
    named = [step for step in equations if is_name(step.equation.lhs)]
    values = Counter(name for name, _ in {step.equation.args for step in named})
    unknowns = {step.equation.lhs for step in named if step.solves is not None}
    return unknowns | {name for name, count in values.items() if count > 1}


def is_spoken_for(name: Expr, steps: Iterable[Step], others: Iterable[Basic]) -> bool:
    """Whether the model, a cited argument or one of ``others`` already uses the name."""
    said = [step.equation for step in steps if step.standing in (*OF_THE_MODEL, Standing.CITED)]
    used = Tuple(*said, *others)
    parts = free_in(used) if name.is_Symbol else parts_in(used, AppliedUndef, IndexedBase)
    return letter(name) in {letter(part) for part in parts if part.is_Symbol == name.is_Symbol}


def _as_written(lhs: Expr, equations: Sequence[Step]) -> Expr:
    """A result may be named by text, which knows nothing of a symbol's assumptions."""
    sides = [side for step in equations for side in step.equation.args if type(side) is Symbol]
    is_text = lhs.is_Symbol and lhs == Symbol(lhs.name) and lhs not in sides
    return next((side for side in sides if is_text and side.name == lhs.name), lhs)
