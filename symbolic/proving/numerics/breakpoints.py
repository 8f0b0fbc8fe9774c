"""Where something happens to a function: the zeros of its parts, at whatever scale they lie."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import combinations, pairwise

from flint import arb, ctx
from sympy import (
    Add,
    Basic,
    Expr,
    Function,
    Max,
    Min,
    Pow,
    Symbol,
    cos,
    sin,
    tan,
)
from sympy.core.relational import Relational

from ...expressions.root import Implicit
from ...expressions.walking import BINDERS, differentiated, free_in, parts_in
from .operations import BallFunction

_OCTAVES = range(-140, 141, 7)
"""From 1e-42 to 1e42."""


@lru_cache(maxsize=4096)
def telling_parts(expr: Basic, x: Symbol) -> tuple[Expr, ...]:
    """The expressions in x whose zeros may be poles, kinks, peaks or borders of ``expr``."""
    scope = free_in(expr)
    waves = [
        call for call in parts_in(expr, sin, cos, tan) if x in free_in(call)
    ]  # zeros without end
    found: dict[Expr, None] = {}
    for node in _parts_with(expr, x):
        for part in _parts(node, x):
            if x in free_in(part) <= scope and not part.has(Implicit, *BINDERS, *waves):
                found[part] = None
    return tuple(found)


@lru_cache(maxsize=16384)
def _parts_with(expr: Basic, x: Symbol) -> tuple[Basic, ...]:
    """Each once, and a whole before its parts."""
    if x not in parts_in(expr, Symbol):
        return ()
    return (expr, *dict.fromkeys(part for arg in expr.args for part in _parts_with(arg, x)))


def is_linear(expr: Expr, x: Symbol) -> bool:
    return _degree(expr, x) == 1


def zeros(f: BallFunction, linear: bool, signed: bool) -> list[arb]:
    """Where ``f`` changes sign. With ``signed``, below 0 too."""
    if linear:
        with suppress(ArithmeticError):
            start = f(arb(0))
            zero = -start / (f(arb(1)) - start)
            return [zero] if zero.is_finite() else []
        return []
    places = [arb(2) ** k for k in _OCTAVES]
    places = [*(-place for place in reversed(places)), *places] if signed else places
    signs = [(place, sign) for place in places if (sign := _sign(f, place))]
    return [_bisected(f, a, b, s) for (a, s), (b, t) in pairwise(signs) if s != t and a * b > 0]


def _parts(node: Basic, x: Symbol) -> Iterator[Expr]:
    if isinstance(node, Add):
        yield node
        if 1 < (_degree(node, x) or 0) < 20:
            yield differentiated(node, x)
    elif isinstance(node, Relational):
        yield node.lhs - node.rhs
    elif isinstance(node, Min | Max):
        yield from (a - b for a, b in combinations(node.args, 2))
    elif isinstance(node, Pow) and not node.exp.is_Integer:
        yield node.base
        if not (node.exp.is_number and abs(node.exp) < 4):
            yield node.base - 1
    elif isinstance(node, Function) and node.func.__name__ in ("Abs", "sign", "Heaviside", "log"):
        yield node.args[0] - (node.func.__name__ == "log") * 1


@lru_cache(maxsize=16384)
def _degree(expr: Expr, x: Symbol) -> int | None:
    """As written, without multiplying out. None if it is no polynomial."""
    if x not in free_in(expr) or expr == x:
        return int(expr == x)
    if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
        degree = _degree(expr.base, x)
        return degree and degree * int(expr.exp)
    if not (expr.is_Add or expr.is_Mul):
        return None
    degrees = [degree for part in expr.args if (degree := _degree(part, x)) is not None]
    if len(degrees) < len(expr.args):
        return None
    return max(degrees) if expr.is_Add else sum(degrees)


def _sign(f: BallFunction, place: arb) -> int:
    with suppress(ArithmeticError):
        value = f(place)
        return (value > 0) - (value < 0)
    return 0


def _bisected(f: BallFunction, low: arb, high: arb, sign: int) -> arb:
    for _ in range(min(ctx.prec, 80)):
        middle = ((low + high) / 2).mid()
        here = _sign(f, middle)
        if not here:
            break
        low, high = (middle, high) if here == sign else (low, middle)
    return middle
