"""The places at which an expression reaches a level, as formulas."""

from functools import lru_cache

from sympy import Abs, Dummy, Expr, Max, Min, Symbol, exp, log, sign

from symrenew.symbolic.expressions.special import expm1, log1p
from symrenew.symbolic.expressions.walking import free_in

from ..rewriting.leaves import AgeAt, is_a
from .features import line

LEVEL = Dummy("level", real=True)
_INVERSES = {exp: log, expm1: log1p, log: exp, log1p: expm1}


@lru_cache(maxsize=4096)
def inverses(expr: Expr, x: Symbol, exactly: bool, level: Expr = LEVEL) -> tuple[Expr, ...] | None:
    """All those places, in terms of ``LEVEL``; some may be NaN. None unless its steps can be undone
    one by one. A cumulative hazard can be undone, but not ``exactly``."""
    if found := line(expr, x):
        return ((level - found[1]) / found[0],)
    moving = [part for part in expr.args if x in free_in(part)]
    if isinstance(expr, Min | Max):
        levels = [level]
    elif len(moving) > 1 or not (levels := _undone(expr, moving[0], level, exactly)):
        return None
    each = [inverses(part, x, exactly, own) for part in moving for own in levels]
    return None if None in each else tuple(place for own in each for place in own or ())


def _undone(expr: Expr, part: Expr, level: Expr, exactly: bool) -> list[Expr]:
    """The values of its one moving part at which the expression has the level."""
    if expr.is_Add or expr.is_Mul:
        rest = expr.func(*(other for other in expr.args if other != part))
        return [level - rest if expr.is_Add else level / rest]
    if expr.is_Pow and part == expr.exp:
        return [log(level) / log(expr.base)]
    if expr.is_Pow and expr.exp.is_odd:
        return [sign(level) * Abs(level) ** (1 / expr.exp)]
    if expr.is_Pow or isinstance(expr, Abs):
        root = level ** (1 / expr.exp) if expr.is_Pow else level
        return [root, -root] if isinstance(expr, Abs) or expr.exp.is_even else [root]
    if is_a(expr, "cumulative_hazard") and not exactly:
        return [AgeAt(expr.distribution, level)]
    return [_INVERSES[expr.func](level)] if expr.func in _INVERSES else []
