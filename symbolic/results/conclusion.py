"""Which step, if any, yields a result."""

from collections.abc import Iterable, Sequence
from typing import Any

from sympy import Basic, Eq, Expr, Indexed, IndexedBase, MatrixSymbol, Symbol, Tuple
from sympy.core.function import AppliedUndef

from .binding import substituted
from .steps import OF_THE_MODEL, ON_TRUST, Standing, Step


def yielding(
    lhs: Expr,
    expr: Expr,
    steps: Sequence[Step],
    conditions: Iterable[Basic],
    where: Iterable[tuple[Expr, Expr]],
) -> Step | None:
    """The step that gives ``lhs`` the value ``expr``.

    A new name may take the value of any step. Anything else must be linked to it by equations.
    A step may use a name from ``where``, if another gives the name that meaning.
    """
    equations = [step for step in steps if isinstance(step.equation, Eq)]
    shown = {step.equation.args for step in equations}
    names = {name: meaning for name, meaning in where if (name, meaning) in shown}

    def sides(step: Step) -> set[Any]:
        own = [side for side in (*step.equation.args, step.via) if side is not None]
        return {_key(side) for side in own} | {_key(substituted(own[1], names))}

    found = {step: sides(step) for step in equations}
    named = any(_key(lhs) in own for own in found.values())
    if is_name(lhs) and not named and not is_spoken_for(lhs, steps, [expr, *conditions]):
        giving = [
            s for s in equations if expr in (s.equation.rhs, substituted(s.equation.rhs, names))
        ]
        derived = [step for step in giving if step.standing not in ON_TRUST + OF_THE_MODEL]
        return derived[-1] if derived else next(iter(giving), None)
    if lhs == expr:
        return next((step for step in equations if found[step] == {_key(lhs)}), None)
    reached: dict[Any, Step | None] = {_key(lhs): None}
    for usable in ([s for s in equations if s.standing not in ON_TRUST], equations):
        while links := [s for s in usable if 0 < len(found[s] - set(reached)) < len(found[s])]:
            reached = dict.fromkeys(found[links[0]], links[0]) | reached
    return reached.get(_key(expr))


def is_name(expr: Basic) -> bool:
    """Whether it is a letter, or a letter with arguments, and so says nothing by itself."""
    return isinstance(expr, Symbol | AppliedUndef | Indexed | MatrixSymbol)


def is_spoken_for(name: Expr, steps: Iterable[Step], others: Iterable[Basic]) -> bool:
    """Whether the model, a cited argument or one of ``others`` already uses the name."""
    said = [step.equation for step in steps if step.standing in (*OF_THE_MODEL, Standing.CITED)]
    used = Tuple(*said, *others)
    parts = used.free_symbols if name.is_Symbol else used.atoms(AppliedUndef, IndexedBase)
    return letter(name) in {letter(part) for part in parts if part.is_Symbol == name.is_Symbol}


def letter(name: Basic) -> str:
    return name.base.name if isinstance(name, Indexed) else name.name


def _key(side: Basic) -> Any:
    """A result may be named by text, which knows nothing of a symbol's assumptions."""
    return side.name if type(side) is Symbol else side
