"""Antiderivatives that are quick on lifetime distributions, each differentiated back."""

from collections import defaultdict
from functools import lru_cache

from sympy import (
    Abs,
    Add,
    Dummy,
    Expr,
    Integral,
    Piecewise,
    Pow,
    S,
    Symbol,
    cos,
    erf,
    erfc,
    exp,
    exp_polar,
    expand,
    expand_power_base,
    hyper,
    integrate,
    log,
    lowergamma,
    meijerg,
    sin,
    uppergamma,
)

from ..expressions.walking import differentiated, parts_in, rebuilt
from .algebra import plain_sign
from .budget import CALLS, attempt
from .domain import Domain
from .factoring import factor, high_powers, with_exponents_added
from .identities import vanishes

_INCOMPLETE = (lowergamma, uppergamma, erf, erfc)
_MOST_PARTS = 64


def by_kernel(f: Expr, x: Symbol) -> dict[Expr, Expr]:
    """``f`` as a sum of weights, free of x, times kernels."""
    names: dict[Expr, Expr] = defaultdict(Dummy)
    whole = {power for power in high_powers(f) if power.is_Pow and power.base.is_Add}

    def hidden(node: Expr) -> Expr:  # keeps `expand` from multiplying out what is free of x
        if node.is_Atom:
            return node
        if not node.has(x) or node in whole:
            return names[node]
        return rebuilt(node, [*map(hidden, node.args)]) if node.is_Add or node.is_Mul else node

    terms = Add.make_args(expand(hidden(f), power_base=False, log=False))
    shown = {dummy: part for part, dummy in names.items()}
    varying = {dummy: part for dummy, part in shown.items() if part.has(x)}
    kernels: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
    for term in terms:
        weight, kernel = expand_power_base(term).xreplace(varying).as_independent(x, as_Add=False)
        kernels[with_exponents_added(kernel)] += weight.xreplace(shown)
    return kernels


def primitive_of(kernel: Expr, x: Symbol, domain: Domain) -> tuple[Expr, bool] | None:
    """An antiderivative, and whether it came by a rule of ours. None if there is no real one."""
    own = _by_rule(kernel, x, domain)
    found = _by_sympy(kernel, x) if own is None else own
    if found is None or not vanishes(differentiated(found, x) - kernel, domain):
        return None
    return found.replace(log, lambda u: log(_size(u, domain) if u.has(x) else u)), own is not None


@lru_cache(maxsize=1024)
def _by_sympy(kernel: Expr, x: Symbol) -> Expr | None:
    powers = (power for call in parts_in(kernel, exp) for power in parts_in(call.exp, Pow))
    if any(power.has(x) and not (2 * power.exp).is_Integer for power in powers):
        return None  # it would search long, and in vain
    found = attempt(lambda: integrate(kernel, x, conds="none", meijerg=False), CALLS // 8)
    unfit = (Integral, Piecewise, S.ImaginaryUnit, exp_polar, hyper, meijerg)
    return None if found is None or found.has(*unfit) else found


def _size(u: Expr, domain: Domain) -> Expr:
    sign = plain_sign(u, domain)
    return sign * u if sign else Abs(u)


def _by_rule(kernel: Expr, x: Symbol, domain: Domain) -> Expr | None:
    """For xᵖ·exp(−c·xᵏ), a damped wave, and xᵖ times an incomplete gamma function."""
    power, exponent, others = S.Zero, S.Zero, []
    for part in kernel.args if kernel.is_Mul else [kernel]:
        if isinstance(part, exp):
            exponent += part.args[0]
        elif part.as_base_exp()[0] == x:
            power += part.as_base_exp()[1]
        elif part != 1:
            others.append(part)
    if power.has(x):
        return None
    if len(others) == 1 and isinstance(others[0], sin | cos) and power.is_Integer and power >= 0:
        return _of_a_wave(exp(exponent), others[0], x, int(power))
    if others:
        if others[1:] or not isinstance(others[0], _INCOMPLETE) or power == -1:
            return None
        if exponent != 0 and (power != 0 or exponent.diff(x).has(x)):
            return None
        raised = (
            exp(exponent) / exponent.diff(x) if exponent != 0 else x ** (power + 1) / (power + 1)
        )
        rest = [
            (weight, _by_rule(inner, x, domain))
            for inner, weight in by_kernel(raised * others[0].diff(x), x).items()
        ]
        if any(primitive is None for _, primitive in rest):
            return None
        return raised * others[0] - Add(*(weight * primitive for weight, primitive in rest))
    if exponent == 0:
        return log(x) if power == -1 else x ** (power + 1) / (power + 1)
    rate, shape = factor(-exponent).as_independent(x, as_Add=False)
    base, k = shape.as_base_exp()
    if base != x or k.has(x):
        return None
    if k == 1 and power.is_Integer and 0 <= power < _MOST_PARTS:
        by_parts = ((x**power).diff(x, j) / rate ** (j + 1) for j in range(power + 1))
        return -exp(-rate * x) * Add(*by_parts)
    order = (power + 1) / k
    is_written_out = order.is_Rational and order.q < 3 and order > _MOST_PARTS  # by SymPy
    if not is_written_out and all(plain_sign(e, domain) > 0 for e in (x, rate, k, order)):
        return lowergamma(order, rate * x**k) / (k * rate**order)
    return None


def _of_a_wave(growth: Expr, wave: Expr, x: Symbol, power: int) -> Expr | None:
    """Integrate a damped sine or cosine by parts, tracking the coefficients of both."""
    rate, pace = (growth.diff(x) / growth).cancel(), wave.args[0].diff(x)
    if rate.has(x) or pace.has(x) or power >= _MOST_PARTS:
        return None
    own, slope, total = S.One, S.Zero, S.Zero
    for j in range(power + 1):
        own, slope = (
            factor(part / (rate**2 + pace**2))
            for part in (rate * own + pace**2 * slope, rate * slope - own)
        )
        total += (-1) ** j * (x**power).diff(x, j) * (own * wave + slope * wave.diff(x))
    return growth * total
