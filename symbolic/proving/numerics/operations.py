"""Integrals, series, limits, slopes and roots of functions on balls.

The radius of each result holds an estimate of the method's error, which is no rigorous bound. So
these values can raise a doubt or refute, and prove nothing.
"""

import math
from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from itertools import pairwise

import mpmath
from flint import arb, ctx

from ...expressions.root import find_least, find_root
from .endless import endless_sum
from .functions import UNKNOWN, Undefined

BallFunction = Callable[[arb], arb]

_SCAN = 6
"""The step in the logarithm of the distance from an end, while looking for the mass."""
_REACH = 16
_NEGLIGIBLE = 1e-12
_HALVINGS = 7
_MOST_TERMS = 2048
_SERIES_BITS = 50


def integral(f: BallFunction, lower: arb, upper: arb, cuts: Iterable[arb]) -> arb:
    """With ``cuts`` at the kinks and peaks, each piece is resolved at any scale."""
    if upper < lower:
        return -integral(f, upper, lower, cuts)
    if not lower < upper:
        return arb(0) if (upper - lower).is_zero() else UNKNOWN
    inside = [cut for cut in cuts if lower < cut < upper]
    if not (inside or lower.is_finite() or upper.is_finite()):
        inside = [arb(0)]
    ends = [lower, *sorted(inside, key=arb.mid), upper]
    return sum((_piece(f, a, b) for a, b in pairwise(ends) if a < b), arb(0))


def _piece(f: BallFunction, lower: arb, upper: arb) -> arb:
    """The trapezoidal rule in a variable that sends both ends to infinity."""
    length = upper - lower

    @cache
    def mass(u: float) -> arb:
        growth, share, weight = _node(u, ctx.prec)
        if not length.is_finite():
            return growth * f(lower + growth if lower.is_finite() else upper - growth)
        return length * weight * f(upper - length * share if u > 0 else lower + length * share)

    size_at = cache(lambda u: mass(u).abs_upper())
    scan = {k: size_at(k * _SCAN) for k in range(-_REACH, _REACH + 1)}
    scan = {k: size for k, size in scan.items() if size.is_finite()}
    if not scan:
        return UNKNOWN
    least = max(scan.values()) * _NEGLIGIBLE
    heavy = [k for k, size in scan.items() if size > least] or [0]
    first, last = min(heavy) - 1, max(heavy) + 1
    if first not in scan or last not in scan:
        return UNKNOWN
    step = _SCAN / 4
    places = [first * _SCAN + j * step for j in range(4 * (last - first) + 1)]
    total = step * sum(map(mass, places))
    for _ in range(_HALVINGS):
        size = step * sum(map(size_at, places))
        small = {u for u in places if size_at(u) <= least}
        step /= 2
        middles = [u + step for u in places if not {u, u + 2 * step} <= small]
        places += middles
        earlier, total = total, step * sum(map(mass, places))
        error = abs(arb(total).mid() - arb(earlier).mid())
        if not error > size * 1e-7:
            break
    else:
        # An integrand that oscillates too fast gives sums that agree by accident.
        error += size if size > 2 * abs(arb(total)) else 0
    return total + arb(0, 4 * error + 1000 * least)


@lru_cache(maxsize=16384)
def _node(u: float, bits: int) -> tuple[arb, arb, arb]:
    """eᵘ, and for a finite range the share of it up to the nearer end, and that share's slope."""
    growth = arb(u).exp()
    share = (1 if u > 0 else growth) / (1 + growth)
    return growth, share, growth / (1 + growth) ** 2


def series(term: BallFunction, first: arb, last: arb, most: int = _MOST_TERMS) -> arb:
    """A sum. An endless one is given up if it takes more than about ``most`` terms."""
    if last - first < _MOST_TERMS:
        count = round(float(last - first)) + 1
        if count < 0:  # as SymPy has it
            return -series(term, last + 1, first - 1)
        return sum((term(first + k) for k in range(count)), arb(0))
    if last.is_finite() or not first.is_finite():
        return UNKNOWN
    return endless_sum(lambda k: term(first + k), _SERIES_BITS, min(max(most, 64), _MOST_TERMS))


def product(factor: BallFunction, first: arb, last: arb) -> arb:
    if not -1 <= last - first < _MOST_TERMS:
        return UNKNOWN
    factors = (factor(first + k) for k in range(round(float(last - first)) + 1))
    return math.prod(factors, start=arb(1))


def limit(f: BallFunction, place: arb, side: int) -> arb:
    """The value that ``f`` has settled on, very near to the place."""
    sizes = [arb(2) ** (ctx.prec // share) for share in (32, 16, 8)]
    if place.is_finite():
        unit = arb(1) if place.is_zero() else abs(place)
        first, second, third = (f(place + side * unit / size) for size in sizes)
    else:
        first, second, third = (f(size if place > 0 else -size) for size in sizes)
    change = (third - second).abs_upper()
    if change > (second - first).abs_upper() * 0.75 + 4 * third.rad():
        return UNKNOWN
    return third + arb(0, 8 * change)


def slope(f: BallFunction, x: arb) -> arb:
    """The derivative from both sides, as a ball that is wide at a kink."""
    step = (arb(2) ** -(ctx.prec // 8) if x.is_zero() else abs(x)) / 2 ** (ctx.prec // 3)
    here = f(x)
    left, right, further = ((f(x + k * step) - here) / (k * step) for k in (-1, 1, 2))
    spread = left.union(right).union(further)
    return arb(spread.mid(), 4 * spread.rad())


def root(f: BallFunction, lower: arb, upper: arb, bits: int) -> arb:
    """Where ``f`` turns positive, or the end to which that is pushed."""
    context = _context(bits)

    def number(ball: arb) -> mpmath.mpf:
        if ball.is_nan() or not ball.mid().is_finite():
            if ball > 0:
                return context.inf
            raise Undefined
        return context.mpf(tuple(map(int, ball.mid().man_exp())))

    try:
        found = find_root(context, lambda x: number(f(arb(x))), number(lower), number(upper))
    except (Undefined, ZeroDivisionError):
        return UNKNOWN
    if context.isinf(found):
        return UNKNOWN
    x = arb(found)
    for spare in (8, bits // 2, bits - 8):
        margin = abs(x) * arb(2) ** (spare - bits)
        below, above = x - margin, x + margin
        if (not below > lower or f(below) < 0) and (not above < upper or f(above) > 0):
            return x + arb(0, margin)
    return UNKNOWN


def least_integer(f: BallFunction, lower: arb, upper: arb) -> arb:
    """The first integer at which ``f`` is not negative. A narrow ball about 0 is a tie."""

    def holds(n: int) -> bool:
        value = f(arb(n))
        if not (value < 0 or value >= 0 or value.rad() < abs(f(arb(n + 1))) * _NEGLIGIBLE):
            raise Undefined
        return not value < 0

    try:
        last = round(float(upper)) if upper.is_finite() else None
        found = find_least(holds, round(float(lower)), last)
    except (Undefined, ValueError):
        return UNKNOWN
    return UNKNOWN if found is None else arb(found)


@cache
def _context(bits: int) -> mpmath.MPContext:
    context = mpmath.mp.clone()
    context.prec = bits
    return context
