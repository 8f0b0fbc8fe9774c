"""A running bound on the rounding error of an expression, itself an expression.

A formula with no stable form is compiled together with this bound. Where the bound is too large,
the point is computed again in mpmath.
"""

from functools import cache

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
    S,
    Sum,
    Tuple,
    ceiling,
    exp,
    floor,
    log,
    sign,
)
from sympy.core.relational import Relational

from symrenew.symbolic import Root
from symrenew.symbolic.results.special import Defined

from .lowering import needs_solver

MOST_ROUNDINGS = 900
"""The largest bound accepted, relative to the value: 900 × 2⁻⁵³ is 1e-13."""

_size = Function("_size")
_if_above = Function("_infinite_if_above")
_UNDERFLOW = Float(2.0**-1021)
_LIBRARY_ERROR = 4
_QUADRATURE_ERROR = 200


def rounding_error(expr: Expr) -> Expr:
    """The first-order bound on the absolute error, in units of 2⁻⁵³."""

    @cache
    def error(node: Expr) -> Expr:
        is_count = node.is_integer and not node.has(Piecewise)
        if node.is_Symbol or is_count or isinstance(node, Indexed) or node.is_infinite:
            return S.Zero
        if _is_constant(node):
            return abs(node.evalf(3))
        if isinstance(node, Add):
            own = size(node) if len(node.args) == 2 else Add(*map(size, node.args))
            return Add(own, *map(error, node.args))
        if isinstance(node, Mul):
            sizes = [size(factor) for factor in node.args]
            spread = (error(f) * Mul(*sizes[:k], *sizes[k + 1 :]) for k, f in enumerate(node.args))
            return Add((len(sizes) - 1) * size(node), *spread)
        if isinstance(node, Piecewise):
            tests = Tuple(*(condition for _, condition in node.args)).atoms(Relational)
            branch = Piecewise(*((error(value), condition) for value, condition in node.args))
            return Add(branch, *map(doubt, tests))
        if isinstance(node, Heaviside | floor | ceiling | sign):
            return S.Zero
        if isinstance(node, Max | Min | Abs):
            return Add(*map(error, node.args))
        if isinstance(node, Sum):
            return Sum(error(node.function) + size(node.function), *node.limits)
        if isinstance(node, Product):
            return size(node) * Sum(error(node.function) / size(node.function) + 1, *node.limits)
        if isinstance(node, Integral):
            x, *ends = node.limits[-1]
            moved = (
                error(end) * size(node.function.subs(x, end)) for end in ends if error(end) != 0
            )
            return Add(_QUADRATURE_ERROR * size(node), *moved)
        if isinstance(node, Root):
            spread = error(node.residual) / size(node.residual.diff(node.unknown))
            return spread.xreplace({node.unknown: node}) + node
        return of_function(node)

    def doubt(test: Relational) -> Expr:
        """Infinite where rounding may have chosen the wrong branch."""
        spread = error(test.lhs) + error(test.rhs)
        return S.Zero if spread == 0 else _if_above(spread / 2**53, size(test.lhs - test.rhs))

    def of_function(node: Expr) -> Expr:
        own = _LIBRARY_ERROR * size(node) + (_UNDERFLOW if isinstance(node, exp | Pow) else 0)
        inexact = [(k, error(a)) for k, a in enumerate(node.args) if not _is_exact(node, k)]
        return Add(own, *(size(slope(node, k)) * spread for k, spread in inexact if spread != 0))

    def slope(node: Expr, k: int) -> Expr:
        if isinstance(node, Pow):
            base, power = node.args
            return power * base ** (power - 1) if k == 0 else node * log(base)
        if type(node).__name__ == "exprel":
            return node  # bounds the slope, which as a quotient is 0/0 at zero
        if isinstance(node, LambertW):
            return node.fdiff()
        if k < len(node.args) - 1 and not isinstance(node, Defined):
            return _LIBRARY_ERROR * node  # the order of an incomplete gamma function, say
        return node.fdiff(k + 1)

    def size(node: Expr) -> Expr:
        return abs(node) if _is_constant(node) else _size(node)

    return error(expr)


def _is_constant(node: Expr) -> bool:
    return node.is_number and not needs_solver(node)


def _is_exact(node: Expr, k: int) -> bool:
    return isinstance(node, Pow) and k == 1 and node.exp.is_Rational
