"""SymPy's walks over an expression, with each part visited once and few questions asked.

SymPy asks whether each new part is zero, and takes longest where it cannot tell.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, cmp_to_key, lru_cache
from typing import Any

from sympy import (
    Add,
    Basic,
    Expr,
    Float,
    Integral,
    Max,
    Min,
    Mul,
    Piecewise,
    Pow,
    Product,
    S,
    Sum,
    Symbol,
    Tuple,
    exp,
    log,
    sift,
)

BINDERS = (Integral, Sum, Product)
_UNUSUAL = (Float, *map(type, (S.ImaginaryUnit, S.Infinity, -S.Infinity, S.ComplexInfinity, S.NaN)))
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


@lru_cache(maxsize=65536)
def parts_in(expr: Basic, *kinds: type) -> frozenset[Any]:
    """SymPy's ``atoms``, which visits a part as often as it occurs."""
    inner = (parts_in(part, *kinds) for part in expr.args)
    return frozenset([expr] * isinstance(expr, kinds)).union(*inner)


def rebuilt(node: Basic, parts: list[Basic]) -> Basic:
    """``node.func(*parts)``. A least or greatest of long arguments stays as it is written."""
    if tuple(parts) == node.args:
        return node
    if node.is_Mul:
        return product_of(parts)
    if node.is_Pow:
        return power_of(*parts)
    if isinstance(node, exp) and _is_ordinary(parts[0]) and not parts_in(parts[0], log):
        return exp(parts[0], evaluate=False)
    if isinstance(node, log) and _is_ordinary(parts[0]) and (parts[0].is_Add or parts[0].is_Mul):
        return log(parts[0], evaluate=False)
    if isinstance(node, BINDERS) and _is_plainly_bound(node, *parts):
        binder = Expr.__new__(node.func, *parts)
        binder.is_commutative = True
        return binder
    if isinstance(node, Max | Min) and _are_long(parts):
        return node.func(*parts, evaluate=False)
    return node.func(*parts)


def product_of(parts: Sequence[Expr]) -> Expr:
    """``Mul(*parts)``. Factors that cannot merge are just put in their order."""
    factors = (factor for part in parts for factor in Mul.make_args(part))
    numbers, others = sift(factors, lambda factor: factor.is_Rational, binary=True)
    number, powers = Mul(*numbers), (factor.as_base_exp() for factor in others)
    kinds = {(base, exponent.as_coeff_Mul()[1]) for base, exponent in powers}
    if number == 0 or len(kinds) < max(len(others), 2) or not all(map(_can_stand_alone, others)):
        return Mul(*parts)
    others.sort(key=cmp_to_key(Basic.compare))
    return Mul(*[number] * (number != 1), *others, evaluate=False)


def power_of(base: Expr, exponent: Expr) -> Expr:
    """``base**exponent``."""
    stays = base.is_Add and exponent.is_Rational and exponent not in (0, 1) and _is_ordinary(base)
    return Pow(base, exponent, evaluate=not stays)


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
        return Add(*(product_of([*f.args[:k], s, *f.args[k + 1 :]]) for k, s in slopes if s != 0))
    if isinstance(f, exp):
        return product_of([differentiated(f.exp, x), f])
    if f.is_Pow and x not in free_in(f.exp):
        return product_of([f, differentiated(f.base, x) * f.exp * power_of(f.base, S.NegativeOne)])
    return f.diff(x)


def _can_stand_alone(factor: Expr) -> bool:
    """Powers of numbers join one another, whatever their bases."""
    is_plain = free_in(factor if isinstance(factor, exp) else factor.as_base_exp()[0])
    return bool(is_plain and factor.is_commutative and not factor.is_Order)


def _is_ordinary(expr: Basic) -> bool:
    return bool(free_in(expr)) and not parts_in(expr, *_UNUSUAL)


def _is_plainly_bound(node: Expr, body: Basic, *limits: Basic) -> bool:
    is_plain = body.is_commutative and body.func is not node.func and body is not S.NaN
    is_ranged = all(len(each) == 3 and each[0].is_Symbol for each in limits)
    return bool(is_plain and is_ranged and not parts_in(body, Piecewise))


def _are_long(parts: list[Basic]) -> bool:
    has_root = any(hasattr(part, "residual") for part in parts)
    return has_root or len(parts_in(Tuple(*parts), Basic)) > _MOST_COMPARED
