"""The table of SymPy's functions in ball arithmetic, for the prover and for compiled formulas.

A ball that is not finite means that the value is not known. The prover reads ``RIGOROUS`` alone.
"""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from operator import methodcaller
from typing import Any, cast

import sympy
from flint import acb, arb, ctx

Ball = arb | acb
UNKNOWN = arb.nan()
_MODERATE = (1e-6, 1e3)


class NotReal(ArithmeticError):
    pass


class Undefined(ArithmeticError):
    """A division by zero, or the like."""


@dataclass(frozen=True)
class Entry:
    formula: Callable[..., Ball] | None
    """In Arb's methods, which real and complex balls share. None if Arb lacks the function."""
    is_rigorous: bool = False
    """Whether the formula takes real balls, and then encloses every value over them.

    Any other takes complex balls, and cannot show that the value is real.
    """
    in_mpmath: str = ""
    """mpmath's name for it, to estimate a value that Arb does not give, such as a limit."""
    domain: tuple[float, float] | None = None
    """The closed interval outside which a function of one argument is not real."""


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


def _log(x: arb) -> arb:
    if x.is_zero():
        raise Undefined
    return x.log()


def _lambert(x: Ball, branch: Ball | None = None) -> Ball:
    lower = branch is not None and not branch.is_zero()
    if x.real < -arb(-1).exp() or (lower and (x.real >= 0 or branch != -1)):
        raise NotReal
    return x.lambertw(-1 if lower else 0)


def _polygamma(order: Ball, x: Ball) -> Ball:
    if isinstance(order, acb) or isinstance(x, acb):
        return acb(x).polygamma(acb(order))
    if order.is_zero():  # Arb has no polygamma function on real balls
        return x.digamma()
    if not (order > 0 and order.is_integer()):  # the formula below holds for integers alone
        return UNKNOWN
    return (order + 1).cos_pi() * order.fac() * (order + 1).zeta(x)


def _harmonic(n: arb, order: arb | None = None) -> arb:
    if order is None or order == 1:
        return (n + 1).digamma() + arb.const_euler()
    return order.zeta() - order.zeta(n + 1)


def _incomplete_gamma(method: str) -> Callable[[Ball, Ball], Ball]:
    def value(order: Ball, x: Ball) -> Ball:
        if x.real > 0:  # the real version is the one that copes with a large order
            order, x = order.real, x.real
        return getattr(x, method)(order)

    return value


def _step(x: arb, middle: arb | None = None) -> arb:
    return middle if middle is not None and x.is_zero() else (x.sgn() + 1) / 2


def _stieltjes(n: acb, a: acb | int = 1) -> Ball:
    if not n.real.contains_integer():
        raise NotReal
    index = n.real.unique_fmpz()
    return UNKNOWN if index is None else acb.stieltjes(index, a)


def _elliptic_e(first: acb, m: acb | None = None) -> acb:
    return first.elliptic_e() if m is None else acb.elliptic_e_inc(first, m)


def _elliptic_pi(n: acb, second: acb, m: acb | None = None) -> acb:
    return acb.elliptic_pi(n, second) if m is None else acb.elliptic_pi_inc(n, second, m)


def _rigorous(
    formula: Callable[..., Ball], in_mpmath: str = "", domain: tuple[float, float] | None = None
) -> Entry:
    return Entry(formula, True, in_mpmath, domain)


_SAME_NAME = "atan sinh cosh tanh coth asinh erf erfc erfi gamma"
TABLE: dict[str, Entry] = {
    **{name: _rigorous(getattr(arb, name)) for name in ("exp", "sin", "cos", "tan", "cot", "sinc")},
    **{name: _rigorous(methodcaller(name), name) for name in _SAME_NAME.split()},
    **{name: _rigorous(methodcaller(name), name, (-1, 1)) for name in ("asin", "acos", "atanh")},
    "log": _rigorous(_log, domain=(0, math.inf)),
    "Abs": _rigorous(abs),
    "sign": _rigorous(arb.sgn),
    "Heaviside": _rigorous(_step),
    "floor": _rigorous(arb.floor),
    "ceiling": _rigorous(arb.ceil),
    "Min": _rigorous(lambda *values: reduce(arb.min, values)),
    "Max": _rigorous(lambda *values: reduce(arb.max, values)),
    "erfinv": _rigorous(lambda x: x.real.erfinv(), "erfinv", (-1, 1)),
    "erfcinv": _rigorous(lambda x: x.real.erfcinv(), domain=(0, 2)),
    "LambertW": _rigorous(_lambert),
    "factorial": _rigorous(lambda n: (n + 1).gamma()),
    "binomial": _rigorous(lambda n, k: (n - k + 1).rising(k) * (k + 1).rgamma()),
    "RisingFactorial": _rigorous(lambda x, k: x.rising(k)),
    "loggamma": _rigorous(methodcaller("lgamma"), "loggamma"),
    "polygamma": _rigorous(_polygamma, "psi"),
    "harmonic": _rigorous(_harmonic),
    "lowergamma": _rigorous(_incomplete_gamma("gamma_lower")),
    "uppergamma": _rigorous(_incomplete_gamma("gamma_upper"), "gammainc"),
    "expint": _rigorous(lambda order, x: x.expint(order), "expint"),
    "Ei": _rigorous(methodcaller("ei"), "ei"),
    "besseli": _rigorous(lambda order, x: x.bessel_i(order)),
    "besselj": _rigorous(lambda order, x: x.bessel_j(order)),
    "besselk": _rigorous(lambda order, x: x.bessel_k(order), "besselk"),
    "bessely": Entry(lambda order, x: x.bessel_y(order)),
    "acosh": Entry(acb.acosh, in_mpmath="acosh"),
    "zeta": Entry(acb.zeta, in_mpmath="zeta"),
    "Si": Entry(acb.si, in_mpmath="si"),
    "Ci": Entry(acb.ci, in_mpmath="ci"),
    "Shi": Entry(acb.shi, in_mpmath="shi"),
    "Chi": Entry(acb.chi, in_mpmath="chi"),
    "fresnels": Entry(acb.fresnel_s, in_mpmath="fresnels"),
    "fresnelc": Entry(acb.fresnel_c, in_mpmath="fresnelc"),
    "atan2": Entry(lambda y, x: arb.atan2(y.real, x.real)),
    "beta": Entry(lambda a, b: a.gamma() * b.gamma() * (a + b).rgamma()),
    "beta_lower": Entry(lambda a, b, x: x.beta_lower(a, b)),
    "airyai": Entry(acb.airy_ai, in_mpmath="airyai"),
    "airybi": Entry(acb.airy_bi, in_mpmath="airybi"),
    "airyaiprime": Entry(lambda x: x.airy_ai(derivative=1)),
    "airybiprime": Entry(lambda x: x.airy_bi(derivative=1)),
    "polylog": Entry(lambda s, x: x.polylog(s)),
    "lerchphi": Entry(acb.lerch_phi),
    "stieltjes": Entry(_stieltjes),
    "assoc_legendre": Entry(lambda n, m, x: x.legendre_p(n, m)),
    "assoc_laguerre": Entry(lambda n, a, x: x.laguerre_l(n, a)),
    "hermite": Entry(lambda n, x: x.hermite_h(n)),
    "gegenbauer": Entry(lambda n, a, x: x.gegenbauer_c(n, a)),
    "jacobi": Entry(lambda n, a, b, x: x.jacobi_p(n, a, b)),
    "elliptic_k": Entry(acb.elliptic_k, in_mpmath="ellipk"),
    "elliptic_f": Entry(acb.elliptic_f),
    "elliptic_e": Entry(_elliptic_e),
    "elliptic_pi": Entry(_elliptic_pi),
    "appellf1": Entry(None, in_mpmath="appellf1"),
    "bell": Entry(None, in_mpmath="bell"),
}


def _restricted(entry: Entry) -> Callable[..., arb]:
    formula, domain = cast(Callable[..., arb], entry.formula), entry.domain
    if domain is None:
        return formula
    lower, upper = map(arb, domain)

    def restricted(x: arb) -> arb:
        if x < lower or x > upper:
            raise NotReal
        return formula(x)

    return restricted


RIGOROUS: dict[type, Callable[..., arb]] = {
    getattr(sympy, name): _restricted(entry) for name, entry in TABLE.items() if entry.is_rigorous
}
"""The rigorous entries on real balls, by SymPy's class."""


def by_sympy(function: Any) -> Callable[..., arb]:
    """An estimate of any other function where mpmath is quick, for samples and not for proofs."""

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
