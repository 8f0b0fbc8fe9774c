"""Where something happens to an expression as one variable runs: its peaks, poles and kinks."""

from typing import TYPE_CHECKING, Any

import numpy as np
from sympy import (
    Basic,
    Expr,
    Max,
    Min,
    Symbol,
    exp,
    log,
)

from symrenew.symbolic.expressions.special import expm1
from symrenew.symbolic.expressions.walking import free_in

from ...inputs.reading import Array
from .forms import is_a
from .laws import TAIL
from .signs import MANY, line, telling

if TYPE_CHECKING:
    from .scope import Scope

_LEVELS = {
    "<decay>": np.array([0.3, 7.0, 40.0]),
    "<bell>": np.array([-6.0, -2.0, 0.0, 2.0, 6.0]),
    "<scale>": np.ones(1),
    "<corner>": np.zeros(1),
    "<wave>": np.pi * np.arange(1.0, 1025),
    "<steps>": np.arange(1.0, 257),
}
_SPREADS = np.array([-9.0, -3.0, 0.0, 3.0, 9.0])


def marks(
    expr: Basic, x: Symbol, scope: "Scope", tails: bool = False, starts: bool = True
) -> tuple[Array, Array]:
    """The cuts and the corners, with a row for each point of the scope or one for all.

    ``tails`` and ``starts`` ask for cuts at which a law has hardly any mass left, or any yet.
    """
    signs, counts = telling(expr, x)
    # The n-th event of a Poisson process comes where its mean is near n.
    peaks = [
        np.where(n > MANY, n + _SPREADS * np.sqrt(n), np.nan)
        for n in (_column(count, scope) for count in counts)
    ]
    peaks = [peak for peak in peaks if not np.isnan(peak).all()]
    cuts, corners = [], []
    for kind, argument in signs:
        law = scope.laws.get(kind)
        if law:
            ages = [
                law.cuts if starts else law.features,
                *map(law.age_at, peaks),
                *[law.tail] * tails,
            ]
            cuts += [_solved(argument, x, own, scope) for own in ages]
            corners.append(_solved(argument, x, law.corners, scope))
        else:
            found = [_LEVELS[kind], *([*peaks, *[TAIL] * tails] if kind == "<decay>" else [])]
            (corners if kind == "<corner>" else cuts).extend(
                _solved(argument, x, levels, scope) for levels in found
            )
    return _side_by_side(cuts), _side_by_side(corners)


def _solved(expr: Expr, x: Symbol, levels: Any, scope: "Scope") -> Array:
    """Where the expression reaches each level, if its steps can be undone one by one."""
    if found := line(expr, x):
        slope, start = (_column(part, scope) for part in found)
        return (levels - start) / slope
    moving = [part for part in expr.args if x in free_in(part)]
    if len(moving) != 1:
        return np.empty((1, 0))
    if expr.is_Add or expr.is_Mul:
        rest = _column(expr.func(*(part for part in expr.args if part != moving[0])), scope)
        levels = levels - rest if expr.is_Add else levels / rest
    elif expr.is_Pow and moving[0] == expr.base:
        levels = levels ** (1 / _column(expr.exp, scope))
        levels = np.hstack([levels, -levels]) if expr.exp.is_even else levels
    elif isinstance(expr, exp | expm1 | log):
        levels = {exp: np.log, expm1: np.log1p, log: np.exp}[expr.func](levels)
    elif is_a(expr, "cumulative_hazard"):
        levels = scope.laws[expr.law].age_at(levels)
    elif not isinstance(expr, Min | Max):
        return np.empty((1, 0))
    return _solved(moving[0], x, levels, scope)


def _column(expr: Expr, scope: "Scope") -> Array:
    return np.reshape(scope.of(expr)[0], (-1, 1))


def _side_by_side(blocks: list[Array]) -> Array:
    rows = max(map(len, blocks), default=1)
    table = np.hstack(
        [np.empty((rows, 0)), *(np.broadcast_to(b, (rows, b.shape[1])) for b in blocks)]
    )
    table[~np.isfinite(table)] = np.nan
    return table[:, ~np.isnan(table).all(axis=0)]
