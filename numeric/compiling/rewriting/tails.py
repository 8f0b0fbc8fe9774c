"""Integrands whose terms cancel at infinity, as 1 − (1 − e⁻ˣ)² does.

Rounding would leave a constant there, whose integral has no bound. So each term is written as its
limit plus the rest, and limits that cancel are dropped. Each step is an identity: a limit that is
guessed wrongly does no harm.
"""

from functools import reduce

import sympy as sp
from sympy import Add, Basic, Expr, Mul, S, Symbol, exp

from symrenew.symbolic.expressions.special import expm1, log1p

from .definitions import erfc
from .forms import rewritten

Parts = tuple[Expr, Expr]
"""A limit and the rest."""


def without_limits(integrand: Expr, x: Symbol) -> Expr:
    def cancelled(node: Basic) -> Basic:
        if not (node.is_Add and x in node.free_symbols):
            return node
        parts = [_parts(term, x) or (S.Zero, term) for term in node.args]
        limits, rests = zip(*parts, strict=True)
        return Add(*rests) if any(limits) and sp.expand_mul(Add(*limits)) == 0 else node

    return rewritten(integrand, cancelled)


def _parts(node: Expr, x: Symbol) -> Parts | None:
    """None if it seems to have no limit."""
    if x not in node.free_symbols:
        return node, S.Zero
    if not (node.is_Add or node.is_Mul or node.is_Pow or isinstance(node, sp.Function)):
        return None
    if isinstance(node, sp.Piecewise):
        return None
    inner = [_parts(part, x) for part in node.args]
    known = [parts for parts in inner if parts]
    if len(known) < len(inner):
        if node.is_Mul:
            return _quotient(node, x) or ((S.Zero, node) if any(c == 0 for c, _ in known) else None)
        return None if node.is_Add else _saturated(node, x)
    if node.is_Add:
        return Add(*(limit for limit, _ in known)), Add(*(rest for _, rest in known))
    if node.is_Mul:
        return reduce(_product, known)
    limit, rest = known[0]
    if node.is_Pow and node.exp.is_Integer and 0 < node.exp < 9:
        return reduce(_product, known[:1] * int(node.exp))
    if node.is_Pow and x not in node.exp.free_symbols and limit != 0:
        whole = limit**node.exp
        if node.exp == -1:
            return whole, -whole * rest * node
        keeps_sign = not node.exp.is_integer or _is_a_share(rest / limit)
        return (whole, whole * expm1(node.exp * log1p(rest / limit))) if keeps_sign else None
    if isinstance(node, exp | expm1):
        return node.func(limit), exp(limit) * expm1(rest)
    return S.Zero, node


def _is_a_share(rest: Expr) -> bool:
    """Whether 1 + rest is plainly not negative, as 1 − e⁻ˣ is not."""
    return bool(rest.is_nonnegative or (isinstance(-rest, exp) and (-rest).exp.is_nonpositive))


def _product(a: Parts, b: Parts) -> Parts:
    return a[0] * b[0], a[0] * b[1] + a[1] * (b[0] + b[1])


def _quotient(node: Mul, x: Symbol) -> Parts | None:
    """u/(a + u) is 1 − a/(a + u)."""
    for factor in node.args:
        if factor.is_Pow and factor.exp == -1 and factor.base.is_Add:
            fixed, growing = factor.base.as_independent(x)
            if x not in (weight := node / factor / growing).free_symbols:
                return weight, -weight * fixed * factor
    return None


def _saturated(call: Expr, x: Symbol) -> Parts | None:
    """For a call with an argument that seems to grow or fall without bound."""
    u = call.args[-1]
    falls = (u if call.is_Pow else u.diff(x)).could_extract_minus_sign()
    side = -1 if falls else 1
    if isinstance(call, sp.erf):
        return S(side), -side * erfc(side * u)
    if isinstance(call, erfc | sp.erfc):
        return (S(2), -erfc(-u)) if falls else (S.Zero, call)
    if isinstance(call, sp.tanh):
        return S(side), -2 * side / (exp(2 * side * u) + 1)
    if isinstance(call, sp.atan):
        return side * sp.pi / 2, -side * sp.atan2(1, side * u)
    if isinstance(call, sp.lowergamma) and x not in call.args[0].free_symbols:
        return sp.gamma(call.args[0]), -sp.uppergamma(*call.args)
    if isinstance(call, expm1) and falls:
        return S.NegativeOne, exp(u)
    vanishes = isinstance(call, sp.uppergamma) or (falls and (call.is_Pow or call.func is exp))
    return (S.Zero, call) if vanishes else None
