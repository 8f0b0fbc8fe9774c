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

from symrenew.symbolic.results.decimals import Decimal
from symrenew.symbolic.results.root import LeastWhole, Root
from symrenew.symbolic.results.shapes import Shape
from symrenew.symbolic.typeset.notation import Plain

from ...inputs.errors import DomainError
from ...inputs.reading import Kernel
from ..floats.functions import on_arrays
from . import binders, shapes
from .forms import FewerThan, OfLaw, is_a
from .laws import ROUNDING, Pair
from .scope import Scope
from .signs import CENTRES, line

_SIGNS = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1), "==": (0,), "!=": (-1, 1)}
_INCOMPLETE = (sp.lowergamma, sp.uppergamma)
_GAMMAS = (sp.gamma, sp.factorial, sp.binomial, *_INCOMPLETE)
_MODERATE = 1e100
_DENORMAL, _TINY = 1e-320, 1e-300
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
        error = error + ROUNDING * abs(value) + _DENORMAL * is_lost
    sizes = [abs(own) for own, _ in factors]
    is_wild = reduce(np.logical_or, (size > _MODERATE for size in sizes))
    if _has_steep_factor(node):
        is_wild = reduce(np.logical_or, (size < 1 / _MODERATE for size in sizes), is_wild)
    if is_wild.any():
        signs, logs, spreads = zip(*(_logarithm(f, scope) for f in node.args), strict=True)
        size, spread = sum(logs), sum(spreads) + 4 * ROUNDING * sum(map(abs, logs))
        is_wild = is_wild & np.isfinite(size)
        value = np.where(is_wild, reduce(np.multiply, signs) * np.exp(size), value)
        error = np.where(is_wild, _grown(size, spread), error)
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
    return any(isinstance(base, _GAMMAS) for base in bases) or any(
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


def _grown(size: Any, spread: Any) -> Any:
    """The error of exp(size). Where that underflows, it is taken to be negligible."""
    return np.where(size < -745, 0.0, np.exp(size) * spread) + _DENORMAL * (size > -np.inf)


def _logarithm(node: Expr, scope: Scope) -> tuple[Any, Any, Any]:
    """The sign, the logarithm of the size, and the error of that."""
    if node.is_Pow:
        (sign, size, spread), (power, own) = _logarithm(node.base, scope), scope.of(node.exp)
        size, spread = (np.where(power == 0, 0.0, part) for part in (size, spread))
        return sign**power, power * size, abs(power) * spread + own * abs(size)
    if isinstance(node, sp.exp):
        return 1.0, *scope.of(node.args[0])
    if is_a(node, "survival"):
        spent, error = scope.of(node.sibling("cumulative_hazard"))
        return 1.0, -spent, error
    if is_a(node, "density"):
        value, error = scope.of(node)
        far = (
            _logarithm(node.sibling("hazard"), scope)[1:],
            _logarithm(node.sibling("survival"), scope)[1:],
        )
        size, spread = (a + b for a, b in zip(*far, strict=True))
        is_far = (value < 1e-290) & ~np.isnan(size)
        return 1.0, np.where(is_far, size, np.log(value)), np.where(is_far, spread, error / value)
    if isinstance(node, _GAMMAS):
        ln, (n, *rest) = scipy.special.gammaln, (scope.of(part)[0] for part in node.args)
        if isinstance(node, sp.binomial):
            size = -np.log1p(n) - scipy.special.betaln(n - rest[0] + 1, rest[0] + 1)
            return 1.0, np.where((rest[0] < 0) | (rest[0] > n), -np.inf, size), ROUNDING * ln(n + 2)
        if isinstance(node, _INCOMPLETE):
            share, error = _carried(_share(node.func), node.args, scope, own=200)
            return 1.0, ln(n) + np.log(share), error / share
        n = n + isinstance(node, sp.factorial)
        return scipy.special.gammasgn(n), ln(n), scope.of(node.args[0])[1] * np.log(2 + abs(n))
    value, error = scope.of(node)
    size = np.where(value == 0, error, abs(value))  # a 0 that is not exact passes on its error
    return np.sign(value), np.log(size), error / size


def _share(function: Any) -> Kernel:
    return scipy.special.gammainc if function is sp.lowergamma else scipy.special.gammaincc


def _fewer_than(count: Any, mean: Any) -> Any:
    return np.where(count > 0, scipy.special.gammaincc(count, mean), 0.0)


def _by_logarithm(node: Expr, scope: Scope) -> Pair:
    sign, size, spread = _logarithm(node, scope)
    return sign * np.exp(size), _grown(size, spread + 4 * ROUNDING * (1 + abs(size)))


def _power(node: Expr, scope: Scope) -> Pair:
    if is_a(node.base, "survival"):
        return _by_logarithm(node, scope)
    base, spread = scope.of(node.base)
    if node.exp.is_Integer and not np.count_nonzero(spread):
        value = base ** float(node.exp.p)
        return value, 4 * ROUNDING * abs(value) + _DENORMAL * ((base != 0) & np.isfinite(base))
    (value, error), power = _carried(np.power, node.args, scope), scope.of(node.exp)[0]
    is_lost = (power < 0) & (spread > abs(base) / 2)
    return np.where(is_lost, np.nan, value), error + _DENORMAL * (base != 0) * np.isfinite(base)


def _carried(function: Kernel, arguments: Any, scope: Scope, own: float = 4) -> Pair:
    """A function's value, and how far the errors of its arguments move it."""
    values, errors = zip(*map(scope.of, arguments), strict=True)
    value = function(*values)
    error = own * ROUNDING * abs(value)
    for k, spread in enumerate(errors):
        if np.count_nonzero(spread):
            step = np.copysign(spread, values[k])
            moved = function(*values[:k], values[k] + step, *values[k + 1 :])
            if (is_out := ~np.isfinite(moved)).any():  # of the function's domain
                back = function(*values[:k], values[k] - step, *values[k + 1 :])
                moved = np.where(is_out, back, moved)
            error = error + np.where(moved == value, 0.0, abs(moved - value))
    return value, error


def _call(node: Expr, scope: Scope) -> Pair:
    if isinstance(node, sp.exp):
        size, spread = scope.of(node.args[0])
        return np.exp(size), _grown(size, spread + 2 * ROUNDING)
    if isinstance(node, _GAMMAS):
        return _by_logarithm(node, scope)
    if isinstance(node, sp.floor | sp.ceiling):  # a whole number that rounding has moved stays one
        value, error = scope.of(node.args[0])
        is_whole = abs(value - np.rint(value)) <= error
        return np.where(is_whole, np.rint(value), on_arrays(node.func)(value)), 0.0
    return _carried(
        on_arrays(node.func), node.args, scope, own=0 if node.func in (sp.Min, sp.Max) else 8
    )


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
    (FewerThan, lambda node, scope: _carried(_fewer_than, node.args, scope, own=200)),
    (sp.Piecewise, _piecewise),
    (Relational, _relation),
    ((sp.And, sp.Or, sp.Not), _connective),
    (sp.ITE, lambda node, scope: scope.of(node.to_nnf(simplify=False))),
    (sp.Integral, binders.integral),
    ((sp.Sum, sp.Product), binders.series),
    (Root, binders.root),
    (LeastWhole, binders.least),
    (Shape, shapes.truth),
    (AppliedUndef, _no_value),
    ((sp.Function, sp.Min, sp.Max), _call),
    (Basic, _no_value),
]
