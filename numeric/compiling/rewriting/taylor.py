"""Cancellation among the first terms of Taylor series, done exactly.

A call with a small argument is written as its first terms plus a remainder. The first terms are
rational, so they cancel exactly, and the remainder is summed as a series with no cancellation.
"""

import math
from collections.abc import Callable, Collection
from functools import cache, reduce
from itertools import count
from typing import Any

import numpy as np
import sympy as sp
from flint import arb, ctx, fmpq
from sympy import Add, Basic, Expr, Function, Piecewise, Rational, S, Symbol, factorial

from symrenew.symbolic import Root
from symrenew.symbolic.expressions.special import expm1, log1p

from ...calculus.double_double import DoubleDouble, where
from ..double_double.elementary import from_balls
from ..floats.special import horner
from .definitions import Numeric
from .lowest_terms import TooLarge, in_lowest_terms

_SMALL = 0.25
"""The largest argument at which a remainder is summed."""
_ORDER = 4
"""The terms below this degree are cancelled exactly."""
_TERMS = 60
_COEFFICIENTS: dict[Any, Callable[[int], Any]] = {
    sp.exp: lambda n: 1 / factorial(n),
    expm1: lambda n: min(n, 1) / factorial(n),
    log1p: lambda n: Rational(-((-1) ** n), n) if n else 0,
    sp.sin: lambda n: n % 2 * (-1) ** (n // 2) / factorial(n),
    sp.cos: lambda n: (1 - n % 2) * (-1) ** (n // 2) / factorial(n),
    sp.sinh: lambda n: n % 2 / factorial(n),
    sp.cosh: lambda n: (1 - n % 2) / factorial(n),
    sp.atan: lambda n: Rational((-1) ** (n // 2), n) if n % 2 else 0,
    sp.atanh: lambda n: Rational(1, n) if n % 2 else 0,
}


def _small_part(call: Basic) -> Expr | None:
    """What must be small for the call to be expanded. None if it never is."""
    if call.func in _COEFFICIENTS:
        return call.args[0]
    is_power = call.is_Pow and not call.exp.is_integer and call.base.has(Add)
    if is_power or isinstance(call, sp.log):
        return call.args[0] - 1
    return None


def _expanded(expr: Expr, calls: Collection[Expr]) -> Expr | None:
    """With the first terms of each call cancelled exactly, or None if that is too long."""

    def series(kind: Any, u: Expr) -> Expr:
        coefficient = _coefficients(kind)
        degree = next(n for n in count(_ORDER) if coefficient(n) != 0)
        rest = _remainder(kind, degree)(in_lowest_terms(u))
        return Add(*(coefficient(n) * u**n for n in range(degree)), u**degree * rest)

    @cache
    def opened(node: Basic) -> Basic:
        if not node.args:
            return node
        if isinstance(node, Root):
            residual, _, lower, upper = (in_lowest_terms(opened(e)) for e in node.args[:4])
            return Root(residual, node.unknown, lower, upper, node.start)
        if isinstance(node, Piecewise):
            return Piecewise(
                *((in_lowest_terms(opened(e)), c) for e, c in node.args), evaluate=False
            )
        parts = [*map(opened, node.args)]
        if node not in calls:
            is_rational = node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer)
            roots = {root: opened(root) for root in node.atoms(Root)}
            return node.func(*parts) if is_rational else node.xreplace(roots)
        if node.is_Pow and not (node.exp.is_Rational and abs(node.exp) < 3):
            return series(sp.exp, parts[1] * series(log1p, parts[0] - 1))
        if node.is_Pow or isinstance(node, sp.log):
            return series(node.exp if node.is_Pow else log1p, parts[0] - 1)
        return series(node.func, parts[0])

    try:
        return in_lowest_terms(opened(expr))
    except TooLarge:
        return None


def expanded_near_zero(expr: Expr, x: Symbol) -> Expr | None:
    """For an integrand such as (x − sin x)/x³, which is 0/0 at 0. None if no call is small."""
    parts = {call: _small_part(call) for call in expr.atoms(Function, sp.Pow) if call.has(x)}
    small = {c: u for c, u in parts.items() if u is not None and u.xreplace({x: S.Zero}) == 0}
    if not small or (form := _expanded(expr, small)) is None:
        return None
    is_near = sp.Lt(Add(*(u**2 for u in set(small.values()))), _SMALL**2 / 2, evaluate=False)
    return Piecewise((form, is_near), (expr, True), evaluate=False)


def _coefficients(kind: Any) -> Callable[[int], Any]:
    """The Taylor coefficients of a function, or for a number p those of (1 + u)ᵖ."""
    return _COEFFICIENTS.get(kind) or (lambda n: S(sp.binomial(kind, n)))


@cache
def _weight(kind: Any, degree: int, slopes: int, n: int) -> fmpq:
    """The coefficient of uⁿ in a derivative of a remainder."""
    weight = S(_coefficients(kind)(degree + slopes + n)) * math.perm(n + slopes, slopes)
    return fmpq(int(weight.p), int(weight.q))


@cache
def _remainder(kind: Any, degree: int, slopes: int = 0) -> Any:
    """The series from that degree on, over the argument to that degree. NaN unless it is small."""
    weights = from_balls(lambda: [arb(_weight(kind, degree, slopes, n)) for n in range(_TERMS)])

    def needed(u: Any, least: float) -> tuple[int, Any]:
        """How many terms, and the mask of the small arguments."""
        largest = np.fmax.reduce(np.abs(u), axis=None)
        sizes = np.abs(weights.high) * np.fmin(largest, _SMALL) ** np.arange(_TERMS)
        terms = np.flatnonzero(sizes >= least * sizes.max())[-1] + 1
        return max(terms, 2), largest <= _SMALL or np.abs(u) <= _SMALL

    def on_arrays(u: Any) -> Any:
        terms, is_small = needed(u, 1e-17)
        values = horner(weights.high[terms - 1 :: -1].tolist(), u)
        return values if np.all(is_small) else np.where(is_small, values, np.nan)

    def on_double_double(u: DoubleDouble) -> DoubleDouble:
        terms, is_small = needed(u.high, 1e-31)
        total = reduce(
            lambda rest, k: rest * u + weights[k], reversed(range(terms)), DoubleDouble(0.0)
        )
        return where(is_small, total, np.nan)

    def on_balls(u: arb) -> arb:
        if not abs(u) < _SMALL:
            return arb.nan()
        terms = 2 + int(ctx.prec / -math.log2(float(u.abs_upper()) + 1e-300))
        total = arb(0, 4 * sum(abs(_weight(kind, degree, slopes, terms + n)) for n in (0, 1)))
        for n in reversed(range(terms)):
            total = total * u + _weight(kind, degree, slopes, n)
        return total

    members = {
        "on_balls": staticmethod(on_balls),
        "on_arrays": staticmethod(on_arrays),
        "on_doubled": staticmethod(on_double_double),
        "most_growth": 3,
        "fdiff": lambda self, argindex=1: _remainder(kind, degree, slopes + 1)(*self.args),
    }
    return type(f"remainder_{slopes}_{degree}_of_{kind}", (Numeric,), members)
