"""A running bound on the rounding error of an expression, itself an expression.

A formula with no stable form is compiled together with this bound. Where the bound is too large,
the point is computed again with more care.
"""

from functools import cache
from typing import Any

import numpy as np
from sympy import (
    Abs,
    Add,
    Expr,
    Float,
    Function,
    Heaviside,
    Indexed,
    Integral,
    LambertW,
    Max,
    Min,
    Mul,
    Piecewise,
    Pow,
    Product,
    Rational,
    S,
    Sum,
    Tuple,
    ceiling,
    exp,
    floor,
    im,
    log,
    lowergamma,
    sign,
    uppergamma,
)
from sympy.core.function import ArgumentIndexError
from sympy.core.relational import Relational

from symrenew.symbolic.expressions.binding import outermost, outside_binders, substituted
from symrenew.symbolic.expressions.root import LeastInteger, Root

from ..calls import Inexact
from ..lowering import QUADRATURE_ERROR
from ..rewriting.definitions import Numeric
from ..rewriting.forms import prepared, slope
from .functions import IN_SCIPY

MOST_ROUNDINGS = 900
"""The largest bound accepted, relative to the value: 900 × 2⁻⁵³ is 1e-13."""
ON_ARRAYS: dict[str, Any] = {
    "_size": np.abs,
    "_infinite_if_above": lambda a, b: np.where(a <= b, 0.0, np.inf),
}

_size = Function("_size")
_if_above = Function("_infinite_if_above")
_LIBRARY_ERROR, _SCIPY_ERROR = 4, 40
_UNDERFLOW, _SCIPY_UNDERFLOW = 2.0**-1074, 1e-302
_AS_GOOD_AS_EXP = ("gamma", "erf", "LambertW")
_NUDGE = Rational(1, 2**24)

Bound = tuple[float, Expr]
"""A number r and an expression A, for an error of r |value| + A. Most of it needs no code."""
_EXACT: Bound = (0, S.Zero)


def is_accurate(value: Any, error: Any, bits: int = 53) -> Any:
    """Whether a value is right to 1e-13, or as good as underflowed."""
    most = MOST_ROUNDINGS * 2.0 ** (bits - 53)
    return np.isfinite(value) & (error <= most * np.abs(value) + 1e-299 * 2.0**bits)


def rounding_error(expr: Expr, bits: int = 53) -> Expr:
    """The first-order bound on the absolute error, in units of 2 to the power of −bits."""

    def error(node: Expr) -> Expr:
        relative, absolute = bound(node)
        return _times(relative, node) + absolute

    @cache
    def bound(node: Expr) -> Bound:
        if _is_exact(node):
            return _EXACT
        if node.is_Atom:
            return 1, S.Zero
        if isinstance(node, Inexact):
            return 0, Float(2.0**bits) * node.error
        if isinstance(node, Add):
            return of_sum(node)
        if isinstance(node, Mul):
            return of_product(node)
        if isinstance(node, Pow) and node.exp.is_Rational:
            (relative, absolute), power = bound(node.base), float(abs(node.exp))
            absolute = absolute and absolute * _times(power, node.base ** (node.exp - 1))
            inexact = S.Zero if _is_exact(node.exp) else _times(power, node * _log(node.base))
            own = 1 if power in (0.5, 1, 2) else _LIBRARY_ERROR
            return power * relative + own, absolute + inexact + int(power > 3) * underflow
        if isinstance(node, Piecewise):
            tests = outside_binders(Tuple(*(condition for _, condition in node.args)), Relational)
            branches = ((error(value), condition) for value, condition in node.args)
            doubts = (doubt(t.lhs - t.rhs, error(t.lhs) + error(t.rhs)) for t in tests)
            return 0, Add(Piecewise(*branches, evaluate=False), *doubts)
        if isinstance(node, Heaviside | floor | ceiling | sign):
            x = node.args[0]
            jump = floor(x + S.Half, evaluate=False) if isinstance(node, floor | ceiling) else 0
            return 0, doubt(x - jump, error(x))
        if isinstance(node, Max | Min):  # an argument that is surely not chosen adds nothing
            spreads = ((error(x), x) for x in node.args)
            return 0, Add(*(e and Min(e, doubt(x - node, e), evaluate=False) for e, x in spreads))
        if isinstance(node, Abs | im):
            return 0, error(node.args[0])
        if isinstance(node, Sum):
            return 0, Sum(error(node.function) + _times(1, node.function), *node.limits)
        if isinstance(node, Product):
            each = error(node.function) / _times(1, node.function) + 1
            return 0, _size(node) * Sum(each, *node.limits)
        if isinstance(node, Integral):
            body, x, *ends = outermost(node)
            moved = (error(e) and error(e) * _size(substituted(body, {x: e})) for e in ends)
            return 0, Add(QUADRATURE_ERROR(node) * Float(2.0**bits), *moved)
        if isinstance(node, LeastInteger):  # an end such as floor(K/s) may be in doubt
            return 0, error(node.lower) + error(node.upper)
        if isinstance(node, Root):
            spread = error(node.residual) / _size(slope(node.residual, node.unknown))
            return 1, spread.xreplace({node.unknown: node})
        return of_function(node)

    def of_sum(node: Add) -> Bound:
        relatives, absolutes = zip(*map(bound, node.args), strict=True)
        additions = len(node.args) - 1
        if _sign(node):
            return max(relatives) + additions, Add(*absolutes)
        partial_sums = min(additions - 1, 1)
        sizes = (_times(r + partial_sums, t) for r, t in zip(relatives, node.args, strict=True))
        return 1, Add(*sizes, *absolutes)

    def of_product(node: Mul) -> Bound:
        factors = node.args
        relatives, absolutes = zip(*map(bound, factors), strict=True)
        sizes = [_times(1, factor) for factor in factors]
        spread = [a * Mul(*sizes[:k], *sizes[k + 1 :]) for k, a in enumerate(absolutes) if a != 0]
        if len(spread) > 1 and len(factors) > 2:  # two may underflow together, and a third be vast
            spread.append(underflow * Mul(*(size + 1 for size in sizes)))
        roundings = sum(not _is_power_of_two(factor) for factor in factors) - 1
        return sum(relatives) + roundings, Add(*spread)

    def of_function(node: Expr) -> Bound:
        name = type(node).__name__
        own, spreads, tiny = _LIBRARY_ERROR, [error(x) for x in node.args], underflow
        if bits == 53 and name in IN_SCIPY and name not in _AS_GOOD_AS_EXP:
            # Near a zero and in a tail, these are right only for a slightly different argument.
            own, tiny = _SCIPY_ERROR, Float(_SCIPY_UNDERFLOW * 2.0**bits)
            spreads[-1] += _times(2, node.args[-1])
        elif bits > 53 and name.endswith("gamma"):  # by way of large logarithms
            own, tiny = 16, Float(16) if name in ("loggamma", "polygamma") else tiny
            spreads[-1] += _times(1, node.args[-1])
        elif bits > 53 and name in ("exp", "expm1", "sin", "cos", "tan", "sinh", "cosh"):
            spreads[0] += _times(1 / 16, node.args[0])  # by the reduction of the argument
        elif name in ("log", "log1p", "expm1") or hasattr(node, "most_growth"):
            tiny = S.Zero
        moved = (s * _times(1, _steepness(node, k)) for k, s in enumerate(spreads) if s != 0)
        return own, Add(tiny, *moved)

    def doubt(distance: Expr, spread: Expr) -> Expr:
        """Infinite where rounding may have chosen the wrong side of a jump."""
        return spread and _if_above(spread * Float(2.0**-bits), _times(1, distance))

    underflow = Float(_UNDERFLOW * 2.0**bits)
    return error(expr)


def _steepness(node: Expr, k: int) -> Expr:
    """About as large as the derivative by argument k."""
    x = node.args[k]
    if isinstance(node, Pow):
        return node.exp * node.base ** (node.exp - 1) if k == 0 else node * _log(node.base)
    if isinstance(node, exp) or type(node).__name__ == "exprel":  # whose slope is 0/0 at zero
        return node
    if hasattr(node, "most_growth"):
        return node.most_growth * node
    if isinstance(node, LambertW):
        return node.fdiff()
    if isinstance(node, lowergamma | uppergamma) and k == 0:
        return node * (_size(_log(node.args[1])) + _size(_log(x)) + 1 / _size(x))
    if k == len(node.args) - 1 and type(node).fdiff is not Numeric.fdiff:
        try:
            return prepared(node.fdiff(k + 1))
        except (ArgumentIndexError, NotImplementedError):
            pass
    nudged = node.func(*node.args[:k], x * (1 + _NUDGE), *node.args[k + 1 :], evaluate=False)
    return (nudged - node) / (x * _NUDGE)


def _log(x: Expr) -> Expr:
    """Finite at zero, where it is multiplied by zero."""
    return log(_size(x) + Float(1e-308))


def _times(weight: float, node: Expr) -> Expr:
    """A multiple of the value's size. Floats keep the bound out of any slower arithmetic."""
    if weight == 0:
        return S.Zero
    if node.is_Atom and node.is_number and node.is_extended_real:
        return Float(weight * abs(float(node)))
    return _size(node) if weight == 1 else Float(weight) * _size(node)


def _is_power_of_two(node: Expr) -> bool:
    return node.is_Rational and (abs(node.p) * node.q).bit_count() == 1


def _is_exact(node: Expr) -> bool:
    """A parameter, a number that float64 holds, or a count such as n − 1."""
    if node.is_Rational or node.is_Float:
        return abs(node) < 1e300 and Rational(float(node)) == Rational(node)
    if node.is_Add:
        terms = (term.as_coeff_Mul() for term in node.args)
        return all(weight.is_Integer and x.is_Atom and x.is_integer for weight, x in terms)
    return node.is_Symbol or isinstance(node, Indexed) or node in (S.Infinity, -S.Infinity)


@cache
def _sign(node: Expr) -> int:
    """1 or −1 if it is plain to see that the other sign cannot occur, else 0."""
    if node.is_Atom or isinstance(node, Indexed):
        return 1 if node.is_nonnegative else -1 if node.is_nonpositive else 0
    signs = [_sign(part) for part in node.args if isinstance(part, Expr)]
    if node.is_Add:
        return signs[0] if len(set(signs)) == 1 else 0
    if node.is_Mul:
        return int(np.prod(signs))
    return int(isinstance(node, exp) or (node.is_Pow and signs[0] == 1))
