"""SymPy's functions on balls. A ball that is not finite means that the value is not known."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import sympy
from flint import arb, ctx

UNKNOWN = arb.nan()
_MODERATE = (1e-6, 1e3)


class NotReal(ArithmeticError):
    pass


class Undefined(ArithmeticError):
    """A division by zero, or the like."""


def power(base: arb, exponent: arb) -> arb:
    if base.is_zero():
        if exponent < 0:
            raise Undefined
        return base if exponent > 0 else arb(1) if exponent.is_zero() else UNKNOWN
    if base < 0 and not exponent.contains_integer():
        raise NotReal
    return base**exponent


def whole_power(base: arb, exponent: int) -> arb:
    if exponent < 0 and base.is_zero():
        raise Undefined
    if exponent == -1:
        return 1 / base
    if abs(exponent) < 64 and not (base > 0 or base < 0):  # FLINT's power takes a logarithm here
        product = reduce(operator.mul, [base] * abs(exponent))
        return product if exponent > 0 else 1 / product
    return base**exponent


def _within(function: Callable[..., arb], lower: Any, upper: Any) -> Callable[..., arb]:
    def restricted(x: arb) -> arb:
        if x < lower or x > upper:
            raise NotReal
        return function(x)

    return restricted


def _log(x: arb) -> arb:
    if x.is_zero():
        raise Undefined
    return x.log()


def _lambert(x: arb, branch: arb | None = None) -> arb:
    lower = branch is not None and not branch.is_zero()
    if x < -arb(-1).exp() or (lower and (x >= 0 or branch != -1)):
        raise NotReal
    return x.lambertw(-1 if lower else 0)


def _polygamma(order: arb, x: arb) -> arb:
    if order.is_zero():
        return x.digamma()
    if not (order > 0 and order.is_integer()):  # the formula below holds for integers alone
        return UNKNOWN
    return (order + 1).cos_pi() * order.fac() * (order + 1).zeta(x)


def _harmonic(n: arb, order: arb | None = None) -> arb:
    if order is None or order == 1:
        return (n + 1).digamma() + arb.const_euler()
    return order.zeta() - order.zeta(n + 1)


def _binomial(n: arb, k: arb) -> arb:
    return (n - k + 1).rising(k) * (k + 1).rgamma()


def _step(x: arb, middle: arb | None = None) -> arb:
    return middle if middle is not None and x.is_zero() else (x.sgn() + 1) / 2


_SAME_NAME = "exp sin cos tan cot sinh cosh tanh coth atan asinh erf erfc erfi gamma floor sinc"
FUNCTIONS: dict[Any, Callable[..., arb]] = {
    **{getattr(sympy, name): getattr(arb, name) for name in _SAME_NAME.split()},
    sympy.log: _within(_log, 0, arb.pos_inf()),
    sympy.asin: _within(arb.asin, -1, 1),
    sympy.acos: _within(arb.acos, -1, 1),
    sympy.atanh: _within(arb.atanh, -1, 1),
    sympy.erfinv: _within(arb.erfinv, -1, 1),
    sympy.erfcinv: _within(arb.erfcinv, 0, 2),
    sympy.LambertW: _lambert,
    sympy.Abs: abs,
    sympy.sign: arb.sgn,
    sympy.Heaviside: _step,
    sympy.ceiling: arb.ceil,
    sympy.Min: lambda *values: reduce(arb.min, values),
    sympy.Max: lambda *values: reduce(arb.max, values),
    sympy.factorial: arb.fac,
    sympy.binomial: _binomial,
    sympy.RisingFactorial: arb.rising,
    sympy.loggamma: arb.lgamma,
    sympy.polygamma: _polygamma,
    sympy.harmonic: _harmonic,
    sympy.lowergamma: lambda order, x: x.gamma_lower(order),
    sympy.uppergamma: lambda order, x: x.gamma_upper(order),
    sympy.expint: lambda order, x: x.expint(order),
    sympy.Ei: arb.ei,
    sympy.besseli: lambda order, x: x.bessel_i(order),
    sympy.besselj: lambda order, x: x.bessel_j(order),
    sympy.besselk: lambda order, x: x.bessel_k(order),
}


def by_sympy(function: Any) -> Callable[..., arb]:
    """Any other function, at arguments for which mpmath is quick."""

    def value(*arguments: arb) -> arb:
        sizes = [abs(float(x)) for x in arguments if not x.is_zero()]
        if not all(_MODERATE[0] < size < _MODERATE[1] for size in sizes):
            return UNKNOWN
        digits = min(ctx.dps, 60, *(x.rel_accuracy_bits() * 3 // 10 for x in arguments))
        if digits < 15:
            return UNKNOWN
        found = function(*(_as_number(x, digits) for x in arguments)).evalf(digits)
        if not (found.is_Float or found.is_zero):
            return UNKNOWN
        ball = arb(str(found))
        return ball + arb(0, abs(ball) * arb(10) ** (6 - digits))

    return value


def _as_number(x: arb, digits: int) -> sympy.Expr:
    whole = x.unique_fmpz() if x.is_exact() else None
    if whole is not None:
        return sympy.Integer(int(whole))
    return sympy.Float(x.mid().str(digits, radius=False), digits)
