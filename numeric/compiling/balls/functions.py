"""How compiled formulas evaluate the table of functions in ball arithmetic.

Beyond the table's formulas they need limits at infinity, a decision at ties, and more bits where a
series cancels. A ball that is not finite means "not known at this precision".
"""

from collections.abc import Callable
from contextvars import ContextVar
from functools import cache, partial, reduce
from typing import Any

import mpmath
import numpy as np
import sympy
from flint import acb, arb, ctx

from symrenew.symbolic.proving.budget import LOCK
from symrenew.symbolic.proving.numerics.functions import (
    RIGOROUS,
    TABLE,
    UNKNOWN,
    Entry,
    NotReal,
    whole_power,
)

from ...inputs.reading import Kernel

TIES = ContextVar("ties", default=False)
"""Whether the precision is so high that numbers which it cannot tell apart count as equal."""
_VAST, _VANISHING = arb(2) ** 20_000, arb(2) ** -(2**50)
_MOST_FOR_MPMATH = arb(2) ** 400
_WELL_BEHAVED = ("sin", "cos", "tan", "cot", "sinc", "atan2")
"""Real wherever they are defined, and computed by FLINT without cancellation."""


class Undecided(ArithmeticError):
    """A comparison that needs more precision."""


def compare(a: arb, b: Any = 0) -> int:
    if a < b or a > b or a == b:
        return (a > b) - (a < b)
    if is_infinite(a) and is_infinite(arb(b)):
        return compare(a.mid(), arb(b).mid())
    if TIES.get() and (a - b).is_finite():
        return 0
    raise Undecided


def is_infinite(x: arb) -> bool:
    return not x.is_finite() and not x.is_nan() and x.rad().is_finite()


def product(*factors: arb) -> arb:
    """FLINT forgets the sign of an infinite product."""
    value = reduce(arb.__mul__, factors)
    if value.is_finite() or not any(map(is_infinite, factors)):
        return value
    sign = reduce(int.__mul__, map(compare, factors))
    return UNKNOWN if not sign else arb.pos_inf() if sign > 0 else arb.neg_inf()


def power(base: arb, exponent: Any) -> arb:
    if isinstance(exponent, int) and base.is_finite():
        return whole_power(base, exponent)
    if base > 0 and base.is_finite():
        value = base**exponent
        return value if value.is_finite() else _exp(product(arb(exponent), base.log()))
    side, exponent = compare(base), arb(exponent)
    if side < 0:
        if not exponent.contains_integer():
            raise NotReal
        return product(power(-base, exponent), _whole(exponent).cos_pi())
    trend = compare(exponent)
    if side == 0 and trend < 0:
        raise ZeroDivisionError
    return arb(1) if trend == 0 else arb.pos_inf() if side > 0 and trend > 0 else arb(0)


def to_mpf(x: arb, context: Any, bits: int | None = None) -> Any:
    """The midpoint, exactly or rounded to so many bits."""
    if not (middle := x.mid()).is_finite():
        return context.mpf(float(x))
    mantissa, exponent = middle.man_exp()
    return context.make_mpf(mpmath.libmp.from_man_exp(int(mantissa), int(exponent), bits, "n"))


def from_mpf(x: Any) -> arb:
    if not mpmath.isfinite(x):
        return arb(float(x))
    negative, mantissa, exponent, _ = x._mpf_
    return arb((-int(mantissa) if negative else int(mantissa), int(exponent)))


@cache
def mp_context() -> Any:
    """A private context, which leaves mpmath's global precision alone."""
    return mpmath.mp.clone()


def by_mpmath(function: Callable[..., Any]) -> Kernel:
    """From a function of an mpmath context and of numbers."""

    def value(*arguments: arb) -> arb:
        context = mp_context()
        if any(x.is_finite() and abs(x) > _MOST_FOR_MPMATH for x in arguments):
            return UNKNOWN
        try:
            with context.workprec(ctx.prec + 20):
                found = context.convert(function(context, *(to_mpf(x, context) for x in arguments)))
        except (ValueError, ArithmeticError, mpmath.libmp.NoConvergence):
            return UNKNOWN
        if abs(found.imag) > context.ldexp(abs(found.real), -ctx.prec):
            raise NotReal
        ball = from_mpf(found.real)
        return ball * arb(1, arb(2) ** -ctx.prec) if ball.is_finite() else ball

    return _from_midpoints(value)


def differentiated(function: Kernel, k: int) -> Kernel:
    """By argument k: a central difference, over a step so short that only rounding is left."""

    def slope(*arguments: arb) -> arb:
        x = arguments[k]
        step = ((abs(x) if x != 0 else arb(1)) * arb(2) ** -ctx.prec).mid()
        with ctx.workprec(2 * ctx.prec + 60):
            ends = [(*arguments[:k], (x + h).mid(), *arguments[k + 1 :]) for h in (-step, step)]
            return (function(*ends[1]) - function(*ends[0])) / (ends[1][k] - ends[0][k])

    return _from_midpoints(_insistent(slope))


def elementwise(function: Kernel, bits: int, *arrays: Any) -> Any:
    """An array of midpoints, which are NaN where ``bits`` of them are not sure."""

    def value(*arguments: Any) -> arb:
        try:
            found = function(*(x if isinstance(x, tuple) else arb(x) for x in arguments))
        except ArithmeticError:
            return UNKNOWN
        is_sure = (
            is_infinite(found) or found.rel_accuracy_bits() >= bits or found.rad() < _VANISHING
        )
        return found.mid() if is_sure else UNKNOWN

    return np.asarray(np.frompyfunc(value, len(arrays), 1)(*arrays), dtype=object)


def on_floats(function: Kernel, *arrays: Any) -> Any:
    with LOCK, ctx.workprec(80):
        return elementwise(function, 53, *arrays).astype(float)


def _from_midpoints(function: Kernel) -> Kernel:
    """For a function that takes exact numbers only: move each argument across its ball."""

    def value(*arguments: arb) -> arb:
        middles = [x.mid() for x in arguments]
        for x in arguments:
            is_narrow = x.rad() * 2**16 < (1 if TIES.get() else abs(x).min(1))
            if not (x.is_exact() or is_narrow) or x.is_nan():
                return UNKNOWN
        found = centre = function(*middles)
        for k, x in enumerate(arguments):
            if not x.is_exact() and centre.is_finite():
                moved = function(*middles[:k], x.upper(), *middles[k + 1 :])
                found += arb(0, 2 * (moved - centre).abs_upper())
        return found

    return value


def _insistent(function: Kernel) -> Kernel:
    """FLINT lets a series cancel, and leaves it to the caller to ask again with more bits."""

    def value(*arguments: arb) -> arb:
        bits = ctx.prec
        for factor in (1, 2, 6, 24):
            with ctx.workprec(factor * bits + 20):
                found = function(*arguments)
            if found.rel_accuracy_bits() >= bits - 20 or found.rad() < _VANISHING:
                break
            if factor * bits > 4000 or not all(x.is_exact() for x in arguments):
                break
        return found

    return value


def _special(function: Kernel, in_mpmath: str = "") -> Kernel:
    """From FLINT's complex function. mpmath's is for the limits at infinity and at poles."""

    def real(*arguments: arb) -> arb:
        found = acb(function(*map(acb, arguments)))
        if not found.imag.contains(0):
            raise NotReal
        return found.real + found.imag

    inside = _insistent(real)
    from_midpoints = _from_midpoints(inside)
    limit = by_mpmath(lambda mp, *arguments: getattr(mp, in_mpmath)(*arguments))

    def value(*arguments: arb) -> arb:
        found = inside(*arguments) if all(x.is_finite() for x in arguments) else UNKNOWN
        loss = (
            min(ctx.prec, *(x.rel_accuracy_bits() for x in arguments)) - found.rel_accuracy_bits()
        )
        if loss > 30 and found.is_finite() and not all(x.is_exact() for x in arguments):
            # A series that cancels blows up the radii of its arguments too.
            found = min(found, from_midpoints(*arguments), key=lambda x: -x.rel_accuracy_bits())
        at_an_end = in_mpmath and any(is_infinite(x) or abs(x) in (0, 1) for x in arguments)
        return limit(*arguments) if at_an_end and not found.is_finite() else found

    return value


def _exp(x: arb) -> arb:
    return x.exp() if not abs(x) > _VAST else arb.pos_inf() if x > 0 else arb(0)


def _logarithm(function: Kernel, pole: int, x: arb) -> arb:
    side = compare(x, pole)
    if side < 0:
        raise NotReal
    return arb.neg_inf() if side == 0 else x if is_infinite(x) else function(x)


def _floor(x: arb) -> arb:
    nearest = (x.mid() + 0.5).mid().floor()
    return x if is_infinite(x) else nearest - (compare(x, nearest) < 0)


def _whole(x: Any) -> Any:
    nearest = (x.real.mid() + 0.5).mid().floor()
    if compare(x.real, nearest):
        raise NotReal
    return nearest


def whole(x: Any) -> int:
    return int(_whole(x).unique_fmpz())


def _extreme(pick: Kernel, side: int, *values: arb) -> arb:
    return reduce(
        lambda a, b: pick(a, b) if (a - b).is_finite() else a if compare(a, b) == side else b,
        values,
    )


def _lower_gamma(order: arb, x: arb) -> arb:
    return order.gamma() if is_infinite(x) and x > 0 else _FINITE_LOWER_GAMMA(order, x)


def _finite_lower_gamma(order: acb, x: acb) -> arb | acb:
    a, z = order.real, x.real
    if a > 64 and z > 30:
        # FLINT's own way can take seconds here. The complement cancels by about so many bits.
        lost = float(a * (a / z).log() - a + z) * 1.5 if z < a else 0
        if lost < 5000:
            with ctx.workprec(ctx.prec + int(lost) + 10):
                return a.gamma() - RIGOROUS[sympy.uppergamma](a, z)
    return RIGOROUS[sympy.lowergamma](order, x)


def hypergeometric(p: int, q: int) -> Kernel:
    """pFq, of its upper and lower parameters and its argument in one row."""
    if method := getattr(acb, f"hypgeom_{p}f{q}", None):
        return _special(lambda *row: method(row[-1], *row[:-1]))
    return by_mpmath(lambda mp, *row: mp.hyper(row[:p], row[p:-1], row[-1]))


def _of_entry(name: str, entry: Entry) -> Kernel:
    if entry.formula is None:
        return by_mpmath(lambda mp, *arguments: getattr(mp, entry.in_mpmath)(*arguments))
    return entry.formula if name in _WELL_BEHAVED else _special(entry.formula, entry.in_mpmath)


_FINITE_LOWER_GAMMA = _special(_finite_lower_gamma)
_ON_EXTENDED_REALS: dict[str, Kernel] = {
    "exp": _exp,
    "expm1": lambda x: _exp(x) - 1 if abs(x) > _VAST else x.expm1(),
    "log": partial(_logarithm, arb.log, 0),
    "log1p": partial(_logarithm, arb.log1p, -1),
    "Abs": lambda x: -x if x < 0 else x if x > 0 else abs(x),
    "im": lambda x: x * 0,
    "sign": lambda x: arb(compare(x)),
    "Heaviside": lambda x, middle: (middle, arb(1), arb(0))[compare(x)],
    "floor": _floor,
    "ceiling": lambda x: -_floor(-x),
    "Min": partial(_extreme, arb.min, -1),
    "Max": partial(_extreme, arb.max, 1),
    "lowergamma": _lower_gamma,
}
"""These take infinite arguments, and choose one side of a step where an enclosure spans both."""
KERNELS: dict[str, Kernel] = {
    **{name: _of_entry(name, entry) for name, entry in TABLE.items()},
    **_ON_EXTENDED_REALS,
}
