"""The functions of ``symbolic.expressions.special`` in elementary terms that keep their digits.

A module defines each as a local function, and a spreadsheet has it written out.
"""

from collections.abc import Callable
from functools import cache
from inspect import signature
from math import prod

from sympy import Add, Expr, Mul, Piecewise, Pow, Rational, S, Symbol, bernoulli, factorial, sinh

from symrenew.symbolic.expressions import special
from symrenew.symbolic.expressions.special import expm1, log1p

_SUMMED = 8
"""The terms of a sum that are added one by one, before Stirling's series takes over."""
_STIRLING = {2 * k - 1: bernoulli(2 * k) / (2 * k * (2 * k - 1)) for k in range(1, 7)}


def _exp_series(x: Expr, orders: range) -> Expr:
    """Σ xᵏ/k! over these orders, by Horner's rule."""
    total = S.One
    for k in reversed(orders[1:]):
        total = 1 + x**orders.step * total / prod(range(k, k - orders.step, -1))
    return x ** orders[0] * total / factorial(orders[0])


def _near_zero(x: Expr, series: Expr, elsewhere: Expr) -> Expr:
    return Piecewise((series, abs(x) < Rational(1, 4)), (elsewhere, True))


def _exp_tail(x: Expr) -> Expr:
    """The even terms are summed in closed form, so that a spreadsheet repeats x less often."""
    return _near_zero(x, 2 * sinh(x / 2) ** 2 + _exp_series(x, range(3, 12, 2)), expm1(x) - x)


def _log_tail(x: Expr) -> Expr:
    """From ln(1 + x) = 2 artanh y, with y = x/(2 + x)."""
    y = x / (2 + x)
    terms = ((Rational(-2, k), Pow(y, k, evaluate=False)) for k in range(3, 18, 2))
    series = Add(x * y, *(Mul(*term, evaluate=False) for term in terms), evaluate=False)
    return _near_zero(x, series, x - log1p(x))


def _with_head(term: Callable[[int], Expr], n: Expr, tail: Expr) -> Expr:
    head = (Piecewise((term(i), n > i), (0, True)) for i in range(_SUMMED))
    return Add(*head, Piecewise((tail, n > _SUMMED), (0, True)))


def _log_rising_ratio(a: Expr, d: Expr, n: Expr) -> Expr:
    z, end, m = a + _SUMMED, a + n, n - _SUMMED
    tail = d * log1p(m / (z + d)) + m * log1p(d / end)
    tail -= (z - S.Half) * log1p(d * m / (z * (end + d)))
    for power, weight in _STIRLING.items():
        near, far = (expm1(-power * log1p(d / y)) / y**power for y in (z, end))
        tail += Mul(weight, far - near, evaluate=False)
    return _with_head(lambda i: log1p(d / (a + i)), n, tail)


def _reciprocal_sum(a: Expr, n: Expr) -> Expr:
    z, end, m = a + _SUMMED, a + n, n - _SUMMED
    tail = log1p(m / z) + m / (2 * z * end)
    for power, weight in _STIRLING.items():
        tail += weight * power * (z ** -(power + 1) - end ** -(power + 1))
    return _with_head(lambda i: 1 / (a + i), n, tail)


DEFINITIONS: dict[type, Callable[..., Expr]] = {
    special.exprel: lambda x: Piecewise((expm1(x) / x, abs(x) > 0), (1 + x, True)),
    special.exp_tail: _exp_tail,
    special.exp_tail3: lambda x: _near_zero(
        x, _exp_series(x, range(3, 14)), expm1(x) - x - x**2 / 2
    ),
    special.sinh_tail: lambda x: _near_zero(x, _exp_series(x, range(3, 14, 2)), sinh(x) - x),
    special.log_tail: _log_tail,
    special.log_rising_ratio: _log_rising_ratio,
    special.reciprocal_sum: _reciprocal_sum,
}


@cache
def definition(function: type) -> tuple[tuple[Symbol, ...], Expr]:
    """Its arguments, and its value in their terms."""
    define = DEFINITIONS[function]
    arguments = tuple(Symbol(name, real=True) for name in signature(define).parameters)
    return arguments, define(*arguments)
