"""SymPy's walks over an expression, cached so that each part is visited once."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from sympy import (
    Add,
    Basic,
    Expr,
    Integral,
    Max,
    Min,
    Mul,
    Product,
    S,
    Sum,
    Symbol,
    Tuple,
    exp,
)

BINDERS = (Integral, Sum, Product)
_NONE: frozenset[Any] = frozenset()
_MOST_COMPARED = 24
"""Distinct parts, in the arguments of a least or greatest."""


@lru_cache(maxsize=65536)
def free_in(expr: Basic) -> frozenset[Basic]:
    """SymPy finds the free symbols anew each time, and those of a sum slowly."""
    if type(expr).free_symbols is Basic.free_symbols:
        return frozenset().union(*map(free_in, expr.args))
    if isinstance(expr, BINDERS) and all(len(r) == 3 and r[0].is_Symbol for r in expr.limits):
        found = free_in(expr.function)
        for variable, lower, upper in expr.limits:
            found = found - {variable} | free_in(lower) | free_in(upper)
        return found
    return frozenset(expr.free_symbols)


def parts_in(expr: Basic, *kinds: type) -> frozenset[Any]:
    """SymPy's ``atoms``, which visits a part as often as it occurs."""
    return _parts_in(expr, kinds) if has_any(expr, *kinds) else _NONE


def has_any(expr: Basic, *kinds: type) -> bool:
    """``has``, for classes."""
    return not _classes_in(expr).isdisjoint(kinds)


def rebuilt(node: Basic, parts: list[Basic]) -> Basic:
    """``node.func(*parts)``. A minimum or maximum of long arguments stays as it is written."""
    if tuple(parts) == node.args:
        return node
    if isinstance(node, Max | Min) and _are_long(parts):
        return node.func(*parts, evaluate=False)
    return node.func(*parts)


def swapped(expr: Basic, mapping: Mapping[Basic, Basic]) -> Basic:
    """``xreplace``, which takes no heed of bound variables."""
    return _swapped(expr, dict(mapping)) if mapping else expr


def with_each(expr: Basic, kind: Any, change: Callable[[Any], Basic]) -> Basic:
    """``replace``: each part of this kind, or of these kinds, is changed, the inner ones first."""
    return _with_each(expr, kind if isinstance(kind, tuple) else (kind,), change, {})


@lru_cache(maxsize=16384)
def differentiated(f: Expr, x: Symbol) -> Expr:
    """``diff``."""
    if x not in free_in(f):
        return S.Zero
    if f.is_Add:
        return Add(*(differentiated(term, x) for term in f.args))
    if f.is_Mul:
        slopes = enumerate(differentiated(factor, x) for factor in f.args)
        return Add(*(Mul(*f.args[:k], s, *f.args[k + 1 :]) for k, s in slopes if s != 0))
    if isinstance(f, exp):
        return differentiated(f.exp, x) * f
    if f.is_Pow and x not in free_in(f.exp):
        return f * (differentiated(f.base, x) * f.exp / f.base)
    return f.diff(x)


@lru_cache(maxsize=65536)
def _classes_in(expr: Basic) -> frozenset[type]:
    return _shared(frozenset(type(expr).__mro__).union(*map(_classes_in, expr.args)))


@lru_cache(maxsize=4096)
def _shared(classes: frozenset[type]) -> frozenset[type]:
    """One object for equal sets, of which there are few."""
    return classes


@lru_cache(maxsize=65536)
def _parts_in(expr: Basic, kinds: tuple[type, ...]) -> frozenset[Any]:
    inner = (parts_in(part, *kinds) for part in expr.args)
    return frozenset([expr] * isinstance(expr, kinds)).union(*inner)


def _swapped(node: Basic, done: dict[Basic, Basic]) -> Basic:
    if node not in done:
        done[node] = rebuilt(node, [_swapped(part, done) for part in node.args])
    return done[node]


def _with_each(node: Basic, kinds: tuple[type, ...], change: Any, done: dict[Basic, Any]) -> Basic:
    if not has_any(node, *kinds):
        return node
    if node not in done:
        new = rebuilt(node, [_with_each(part, kinds, change, done) for part in node.args])
        done[node] = change(new) if isinstance(new, kinds) else new
    return done[node]


def _are_long(parts: list[Basic]) -> bool:
    has_root = any(hasattr(part, "residual") for part in parts)
    return has_root or len(parts_in(Tuple(*parts), Basic)) > _MOST_COMPARED
