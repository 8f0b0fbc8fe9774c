"""SymPy's walks over an expression, with each part visited once and few questions asked.

SymPy asks whether each new part is zero, and takes longest where it cannot tell.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cmp_to_key, lru_cache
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
    """``node.func(*parts)``. A least or greatest of long arguments stays as it is written."""
    if tuple(parts) == node.args:
        return node
    if node.is_Mul:
        return product_of(parts)
    if node.is_Pow:
        return power_of(*parts)
    if isinstance(node, exp):
        return exp_of(*parts)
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
    is_spread = len(others) == 1 and others[0].is_Add
    if (
        number == 0
        or is_spread
        or len(kinds) < len(others)
        or not all(map(_can_stand_alone, others))
    ):
        return Mul(*parts)
    others.sort(key=cmp_to_key(Basic.compare))
    return Mul(*[number] * (number != 1), *others, evaluate=False)


def power_of(base: Expr, exponent: Expr) -> Expr:
    """``base**exponent``."""
    stays = base.is_Add and exponent.is_Rational and exponent not in (0, 1) and _is_ordinary(base)
    return Pow(base, exponent, evaluate=not stays)


def exp_of(exponent: Expr) -> Expr:
    """``exp(exponent)``."""
    return exp(exponent, evaluate=not _is_ordinary(exponent) or has_any(exponent, log))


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
        return Add(*(product_of([*f.args[:k], s, *f.args[k + 1 :]]) for k, s in slopes if s != 0))
    if isinstance(f, exp):
        return product_of([differentiated(f.exp, x), f])
    if f.is_Pow and x not in free_in(f.exp):
        return product_of([f, differentiated(f.base, x) * f.exp * power_of(f.base, S.NegativeOne)])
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


def _can_stand_alone(factor: Expr) -> bool:
    """Powers of numbers join one another, whatever their bases."""
    is_plain = free_in(factor if isinstance(factor, exp) else factor.as_base_exp()[0])
    return bool(is_plain and factor.is_commutative and not factor.is_Order)


def _is_ordinary(expr: Basic) -> bool:
    return bool(free_in(expr)) and not has_any(expr, *_UNUSUAL)


def _is_plainly_bound(node: Expr, body: Basic, *limits: Basic) -> bool:
    is_plain = body.is_commutative and body.func is not node.func and body is not S.NaN
    is_ranged = all(len(each) == 3 and each[0].is_Symbol for each in limits)
    return bool(is_plain and is_ranged and not has_any(body, Piecewise))


def _are_long(parts: list[Basic]) -> bool:
    has_root = any(hasattr(part, "residual") for part in parts)
    return has_root or len(parts_in(Tuple(*parts), Basic)) > _MOST_COMPARED
