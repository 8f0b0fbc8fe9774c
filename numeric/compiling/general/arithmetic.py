"""The value of an expression in float64, with a first-order bound on its error.

A condition is 1 or 0. NaN marks whatever is not known.
"""

from collections.abc import Callable
from functools import cache, partial, reduce
from operator import add, mul
from typing import Any

import numpy as np
import scipy
import sympy as sp
from sympy import Basic, Expr
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanAtom

from symrenew.symbolic.expressions.decimals import Decimal
from symrenew.symbolic.expressions.root import LeastInteger, Root
from symrenew.symbolic.expressions.shapes import Shape
from symrenew.symbolic.typeset.notation import Plain

from ...inputs.errors import DomainError
from ..floats.functions import IN_SCIPY, on_arrays
from . import binders, shapes
from .forms import FewerThan, OfLaw, is_a
from .laws import ROUNDING, UNDERFLOW, Pair
from .logarithms import DENORMAL, GAMMAS, by_logarithm, carried, grown, is_inside, logarithm
from .scope import Scope
from .signs import CENTRES, line

_SIGNS = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1), "==": (0,), "!=": (-1, 1)}
_MODERATE = 1e100
_TINY = 1e-300
_SURE = 1e-12
_highest = np.maximum.reduce


def value_of(node: Basic, scope: Scope) -> Pair:
    return _rule_for(node.__class__)(node, scope)


def plainly(node: Basic, scope: Scope) -> Any:
    """The value alone. Its outer arithmetic is done without the bounds, where it is not steep."""
    if node.is_Add:
        return reduce(add, [plainly(term, scope) for term in node.args])
    if node.is_Mul and not _has_steep_factor(node):
        return reduce(mul, [plainly(factor, scope) for factor in node.args])
    if node.is_Pow and node.exp.is_Integer:
        return plainly(node.base, scope) ** node.exp.p
    return scope.of(node)[0]


@cache
def _rule_for(kind: type) -> Callable[[Any, Scope], Pair]:
    return next(rule for kinds, rule in _RULES if issubclass(kind, kinds))


def _no_value(node: Basic, scope: Scope) -> Pair:
    raise DomainError(f"the formula holds {Plain().doprint(node)}, which has no numeric value")


def _number(node: Expr, scope: Scope) -> Pair:
    return float(node), 0.0 if node.is_Integer else ROUNDING * abs(float(node))


def _sum(node: Expr, scope: Scope) -> Pair:
    values, errors = zip(*map(scope.of, node.args), strict=True)
    rounding = 0.0 if node.is_integer else ROUNDING * reduce(add, map(abs, values))
    return reduce(add, values), reduce(add, errors) + rounding


def _product(node: Expr, scope: Scope) -> Pair:
    factors = [scope.of(factor) for factor in node.args]
    if ordinary := _ordinary_product(factors):
        return ordinary
    value, error = factors[0]
    for other, spread in factors[1:]:
        is_lost = ((value != 0) | (error > 0)) & ((other != 0) | (spread > 0))
        value, error = value * other, error * abs(other) + (abs(value) + error) * spread
        error = error + ROUNDING * abs(value) + DENORMAL * is_lost
    sizes = [abs(own) for own, _ in factors]
    is_wild = reduce(np.logical_or, (size > _MODERATE for size in sizes))
    if _has_steep_factor(node):
        is_wild = reduce(np.logical_or, (size < 1 / _MODERATE for size in sizes), is_wild)
    if is_wild.any():
        signs, logs, spreads = zip(*(logarithm(f, scope) for f in node.args), strict=True)
        size, spread = sum(logs), sum(spreads) + 4 * ROUNDING * sum(map(abs, logs))
        is_wild = is_wild & np.isfinite(size)
        value = np.where(is_wild, reduce(np.multiply, signs) * np.exp(size), value)
        error = np.where(is_wild, grown(size, spread), error)
    if np.isnan(value + error).any():
        pairs = list(zip(node.args, factors, strict=True))
        divisors = (~np.isfinite(own) for f, (own, _) in pairs if _is_over_a_tail(f))
        is_alone = ~reduce(np.logical_or, divisors, np.False_)
        zeros = (_outweighs_infinity(factor, *pair, is_alone) for factor, pair in pairs)
        is_zero = reduce(np.logical_or, zeros) & np.isnan(value + error)
        return np.where(is_zero, 0.0, value), np.where(is_zero, 0.0, error)
    return value, error


def _ordinary_product(factors: list[Pair]) -> Pair | None:
    """None unless each partial product has its digits, far from both ends of float64."""
    value, error = factors[0]
    size = abs(value)
    for other, spread in factors[1:]:
        value, error = value * other, error * abs(other) + (size + error) * spread
        size = abs(value)
        if not _highest((error + _TINY) / size, None, initial=0) < _SURE:
            return None
        error = error + ROUNDING * size
    return (value, error) if _highest(size, None, initial=0) < np.inf else None


@cache
def _has_steep_factor(node: Expr) -> bool:
    powers = [f for f in node.args if f.is_Pow]
    bases = [f.base if f.is_Pow else f for f in node.args]
    return any(isinstance(base, (*GAMMAS, sp.beta)) for base in bases) or any(
        is_a(f.base, "survival") or not (f.exp.is_Number and abs(f.exp) < 4) for f in powers
    )


def _is_over_a_tail(factor: Expr) -> bool:
    base, power = factor.as_base_exp()
    return bool(power.is_negative) and (base.has(sp.Integral, sp.Sum) or is_a(base, "survival"))


def _outweighs_infinity(factor: Expr, value: Any, error: Any, is_alone: Any) -> Any:
    """An exact 0 does, but 1/∞ does not. So does a survival or a discount that has died away,
    unless a divisor has died with it."""
    base, power = factor.as_base_exp()
    if isinstance(factor, sp.exp | FewerThan) or is_a(base, "survival") or is_a(base, "density"):
        return (value == 0) & is_alone
    return (value == 0) & (error == 0) & (not (is_a(base, "hazard") or power.is_negative))


def _fewer_than(count: Any, mean: Any) -> Any:
    return np.where(count > 0, scipy.special.gammaincc(count, mean), 0.0)


def _power(node: Expr, scope: Scope) -> Pair:
    if is_a(node.base, "survival"):
        return by_logarithm(node, scope)
    base, spread = scope.of(node.base)
    if node.exp.is_Integer and not np.count_nonzero(spread):
        value = base ** float(node.exp.p)
        return value, 4 * ROUNDING * abs(value) + DENORMAL * ((base != 0) & np.isfinite(base))
    (value, error), power = carried(np.power, node.args, scope), scope.of(node.exp)[0]
    is_lost = (power < 0) & (spread > abs(base) / 2)
    return np.where(is_lost, np.nan, value), error + DENORMAL * (base != 0) * np.isfinite(base)


def _call(node: Expr, scope: Scope) -> Pair:
    if isinstance(node, sp.exp):
        size, spread = scope.of(node.args[0])
        return np.exp(size), grown(size, spread + 2 * ROUNDING)
    if isinstance(node, GAMMAS):
        return by_logarithm(node, scope)
    if isinstance(node, sp.floor | sp.ceiling):  # a whole number that rounding has moved stays one
        value, error = scope.of(node.args[0])
        is_whole = abs(value - np.rint(value)) <= error
        return np.where(is_whole, np.rint(value), on_arrays(node.func)(value)), 0.0
    own = 0 if node.func in (sp.Min, sp.Max) else 8
    value, error = carried(on_arrays(node.func), node.args, scope, own)
    if node.func.__name__ in IN_SCIPY:
        error = error + UNDERFLOW * is_inside(scope.of(node.args[-1])[0])
    return value, error


def _of_law(node: OfLaw, scope: Scope) -> Pair:
    law = scope.laws[node.law]
    if node.kind in CENTRES:
        return law.centres[CENTRES.index(node.kind)], 0.0
    function = partial(law.slope, node.kind, node.order)
    if scope.parts and (found := line(node.age, scope.variable)):
        (slope, _), (start, _) = map(scope.of, found)
        corner, offset = scope.parts
        base = start + slope * corner
        base = np.where(abs(base) <= 4 * ROUNDING * abs(start), 0.0, base)
        if not node.order:
            return law.beside_ends(node.kind, base, slope * offset)
    age, spread = scope.of(node.age)
    value, error = function(age)
    if np.count_nonzero(spread > 64 * ROUNDING * age):
        moved = function(age + spread)[0]
        error = error + np.where(moved == value, 0.0, abs(moved - value))
    return value, error


def _piecewise(node: sp.Piecewise, scope: Scope) -> Pair:
    value, error, is_open = np.nan, np.nan, np.True_
    for branch, condition in node.args:
        truth = scope.of(condition)[0]
        if (chosen := is_open & (truth == 1)).any():
            own, spread = scope.of(branch)
            value, error = np.where(chosen, own, value), np.where(chosen, spread, error)  # type: ignore[assignment]
        if not (is_open := is_open & (truth == 0)).any():
            break
    return value, error


def _relation(node: Relational, scope: Scope) -> Pair:
    """Sides that agree within their errors are equal."""
    (left, first), (right, second) = map(scope.of, node.args)
    sign = np.where(
        (left == right) | (abs(left - right) <= first + second), 0, np.sign(left - right)
    )
    is_lost = np.isnan(sign) | ~np.isfinite(first + second)
    return np.where(is_lost, np.nan, np.isin(sign, _SIGNS[node.rel_op])), 0.0


def _connective(node: Basic, scope: Scope) -> Pair:
    truths = np.array(np.broadcast_arrays(*(scope.of(part)[0] for part in node.args)))
    if isinstance(node, sp.Not):
        return 1 - truths[0], 0.0
    deciding = float(isinstance(node, sp.Or))
    return np.where((truths == deciding).any(axis=0), deciding, truths.max(axis=0)), 0.0


_RULES: list[tuple[Any, Callable[[Any, Scope], Pair]]] = [
    (BooleanAtom, lambda node, scope: (bool(node), 0.0)),
    (Decimal, lambda node, scope: scope.of(node.value)),
    ((sp.Number, sp.NumberSymbol), _number),
    (sp.Add, _sum),
    (sp.Mul, _product),
    (sp.Pow, _power),
    (OfLaw, _of_law),
    (FewerThan, lambda node, scope: carried(_fewer_than, node.args, scope, own=200)),
    (sp.Piecewise, _piecewise),
    (Relational, _relation),
    ((sp.And, sp.Or, sp.Not), _connective),
    (sp.ITE, lambda node, scope: scope.of(node.to_nnf(simplify=False))),
    (sp.Integral, binders.integral),
    ((sp.Sum, sp.Product), binders.series),
    (Root, binders.root),
    (LeastInteger, binders.least),
    (Shape, shapes.truth),
    (AppliedUndef, _no_value),
    ((sp.Function, sp.Min, sp.Max), _call),
    (Basic, _no_value),
]
