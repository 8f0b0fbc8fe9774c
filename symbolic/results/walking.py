"""SymPy's walks over an expression, with each part visited once and few questions asked.

SymPy asks whether each new part is zero, and takes longest where it cannot tell.
"""

from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from typing import Any

from sympy import Add, Basic, Expr, Mul, S, Symbol, exp

from .binding import free_in, parts_in, rebuilt


def swapped(expr: Basic, mapping: Mapping[Basic, Basic]) -> Basic:
    """``xreplace``, which takes no heed of bound variables."""

    @cache
    def visit(node: Basic) -> Basic:
        return mapping[node] if node in mapping else rebuilt(node, [*map(visit, node.args)])

    return visit(expr) if mapping else expr


def with_each(expr: Basic, kind: Any, change: Callable[[Any], Basic]) -> Basic:
    """``replace``: each part of this kind is changed, the inner ones first."""

    @cache
    def visit(node: Basic) -> Basic:
        if not parts_in(node, kind):
            return node
        node = rebuilt(node, [*map(visit, node.args)])
        return change(node) if isinstance(node, kind) else node

    return visit(expr)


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
