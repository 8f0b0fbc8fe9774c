"""Where something happens to an expression as one variable runs: its peaks, poles and kinks."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
from sympy import (
    Abs,
    Add,
    Basic,
    Expr,
    Heaviside,
    Integral,
    Max,
    Min,
    S,
    Sum,
    Symbol,
    ceiling,
    erf,
    erfc,
    exp,
    floor,
    log,
    lowergamma,
    sign,
    uppergamma,
)
from sympy.core.relational import Relational

from symrenew.symbolic.results.binding import outermost
from symrenew.symbolic.results.root import Implicit
from symrenew.symbolic.results.special import expm1
from symrenew.symbolic.results.walking import free_in, parts_in

from ...inputs.reading import Array
from .forms import FewerThan, OfLaw, is_a, of_law
from .laws import TAIL

if TYPE_CHECKING:
    from .scope import Scope

Sign = tuple[str, Expr]
"""What to look for, and in which argument. A law's name stands for its cuts."""

_LEVELS = {
    "<decay>": np.array([0.3, 7.0, 40.0]),
    "<bell>": np.array([-6.0, -2.0, 0.0, 2.0, 6.0]),
    "<scale>": np.ones(1),
    "<corner>": np.zeros(1),
    "<steps>": np.arange(1.0, 257),
}
_SPREADS = np.array([-9.0, -3.0, 0.0, 3.0, 9.0])
_MANY = 8
CENTRES = ("start", "centre", "end")


def marks(
    expr: Basic, x: Symbol, scope: "Scope", tails: bool = False, starts: bool = True
) -> tuple[Array, Array]:
    """The cuts and the corners, with a row for each point of the scope or one for all.

    ``tails`` and ``starts`` ask for cuts at which a law has hardly any mass left, or any yet.
    """
    signs, counts = _telling(expr, x)
    # The n-th event of a Poisson process comes where its mean is near n.
    peaks = [
        np.where(n > _MANY, n + _SPREADS * np.sqrt(n), np.nan)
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


def moving_marks(expr: Basic, x: Symbol) -> set[Basic]:
    """The symbols on which the marks depend."""
    signs, counts = _telling(expr, x)
    return set().union(*(free_in(argument) for _, argument in signs), *map(free_in, counts)) - {x}


@lru_cache(maxsize=4096)
def line(expr: Expr, x: Symbol) -> tuple[Expr, Expr] | None:
    """The slope and the value at 0, if it is linear in x."""
    if x not in free_in(expr) or expr == x:
        return (S.One, S.Zero) if expr == x else (S.Zero, expr)
    if not (expr.is_Add or (expr.is_Mul and sum(x in free_in(a) for a in expr.args) == 1)):
        return None
    lines = [found for part in expr.args if (found := line(part, x))]
    if len(lines) < len(expr.args):
        return None
    slopes, starts = zip(*lines, strict=True)
    slope = Add(*slopes) if expr.is_Add else expr.func(*(a or b for a, b in lines))
    return slope, expr.func(*starts)


@lru_cache(maxsize=4096)
def _telling(expr: Basic, x: Symbol) -> tuple[tuple[Sign, ...], tuple[Expr, ...]]:
    """The signs, and the counts such as n in xⁿ e⁻ˣ."""
    if x not in free_in(expr) or expr == x:
        return (), ()
    found = [_telling(part, x) for part in expr.args]
    signs = [*(sign for own, _ in found for sign in own), *_signs(expr, x)]
    counts = [count for _, own in found for count in own]
    if isinstance(expr, lowergamma | uppergamma | FewerThan) or expr.is_Pow:
        counts.append(expr.exp if expr.is_Pow else expr.args[0])
    if isinstance(expr, Integral | Sum):
        body, y, lower, upper = outermost(expr)
        places = [lower, upper]
        if isinstance(expr, Sum):
            places += [lower + 1, lower + 2]
        else:
            laws = sorted({call.law for call in parts_in(body, OfLaw) if call.age == y})
            places += [of_law(S.Zero, law, kind) for law in laws for kind in CENTRES]
        places = [place for place in places if not place.is_infinite]
        inner, inner_counts = _telling(body, y)
        signs = [
            (kind, argument.xreplace({y: place}))
            for kind, argument in (*signs, *inner)
            for place in places
        ]
        counts = [n.xreplace({y: places[:2][-1]}) for n in (*counts, *inner_counts) if places]
    scope = free_in(expr)
    signs = [sign for sign in signs if not sign[1].has(S.ComplexInfinity, S.NaN)]
    return (
        tuple(dict.fromkeys(s for s in signs if x in free_in(s[1]) <= scope)),
        tuple(
            dict.fromkeys(
                n for n in counts if free_in(n) <= scope - {x} and not (n.is_Number and n <= _MANY)
            )
        ),
    )


def _signs(node: Basic, x: Symbol) -> Iterator[Sign]:
    if isinstance(node, OfLaw):
        yield node.law, node.age
    elif isinstance(node, exp | expm1):
        exponent = -node.args[0]
        terms = [exponent] if line(exponent, x) else Add.make_args(exponent)
        yield from (("<decay>", term) for term in terms)
    elif isinstance(node, lowergamma | uppergamma | FewerThan):
        yield "<decay>", node.args[1]
    elif isinstance(node, erf | erfc):
        yield "<bell>", node.args[0]
    elif isinstance(node, floor | ceiling):
        yield "<steps>", node.args[0]
    elif isinstance(node, Abs | Heaviside | sign):
        yield "<corner>", node.args[0]
    elif isinstance(node, Relational | Min | Max):
        yield from (("<corner>", a - b) for a, b in combinations(node.args, 2))
    elif node.is_Pow and x in free_in(node.exp):
        if x not in free_in(node.base):
            yield "<decay>", -node.exp * log(node.base, evaluate=False)
    elif node.is_Pow and node.base.is_Add and not parts_in(node.base, OfLaw, Implicit):
        fixed, moving = node.base.as_independent(x, as_Add=True)
        if fixed:
            yield from [("<scale>", moving / fixed), ("<corner>", node.base)]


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
