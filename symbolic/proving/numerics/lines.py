"""One function of one variable, searched over its whole range for the places that matter."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import pairwise

from flint import arb, ctx, fmpq
from sympy import Abs, Add, Basic, Expr, Symbol

from .balls import Point, as_balls, breakpoints, value_at, work
from .functions import UNKNOWN, Undefined
from .points import fraction, fractions

Sample = tuple[fmpq, arb]
End = fmpq | None
"""None is an infinite end."""

_FARTHEST = 136
"""The search extends this many powers of 2 each way, to about 1e41. Breakpoints may lie further
out.
"""
_BESIDE = (60, 40, 26, 18, 12, 8, 5, 3, 2, 1)
_GOLDEN = fmpq(382, 1000)
_QUICK = 3000
"""An expression that takes more work than this gets fewer places."""


def places(
    subject: Basic, x: Symbol, point: Point, lower: End, upper: End, few: bool = False
) -> list[fmpq]:
    """Ascending places between the ends: at every scale, and close to each breakpoint."""
    signed, is_slow = lower is None or lower < 0, few or work(subject) > _QUICK
    with ctx.workprec(400):
        marks = fractions(breakpoints(subject, x, as_balls({**point, x: fmpq(1)}), signed))
    ends = [end for end in (lower, upper) if end is not None]
    sizes = [fmpq(2) ** k for k in range(-_FARTHEST, _FARTHEST + 1, 8 if is_slow else 1)]
    found = {fmpq(0), *sizes, *(-size for size in sizes if signed)}
    for mark in {*marks, *ends}:
        gaps = [mark / 2**k for k in _BESIDE[:: 3 if is_slow else 1]]
        found |= {mark, *(mark + g for g in gaps), *(mark - g for g in gaps), 2 * mark, 16 * mark}
    found |= {(a + b) / 2 for a, b in pairwise(sorted({*marks, *ends}))}
    if x.is_integer:
        wholes = (whole for place in found for whole in (place.floor(), place.ceil()))
        found = set(map(fmpq, [*wholes, *range(-64, 65)]))
    inside = [p for p in found if (lower is None or lower < p) and (upper is None or p < upper)]
    return sorted([*inside, *ends] if x.is_integer else inside)


def curve_of(expr: Expr, x: Symbol, point: Point, real: bool = True) -> Callable[[fmpq], arb]:
    """With ``real``, a place at which it is not real raises ``NotReal``."""

    def value(place: fmpq) -> arb:
        with suppress(Undefined if real else ArithmeticError):
            return value_at(expr, {**point, x: place}, bits=40)
        return UNKNOWN

    return value


def in_proportion(expr: Expr) -> Expr:
    """The function divided by the sum of the sizes of its terms, so that no trend hides a dip."""
    return expr / Add(*(Abs(term, evaluate=False) for term in Add.make_args(expr)))


def hollows(f: Callable[[fmpq], arb], samples: Iterable[Sample], whole: bool) -> Iterator[Sample]:
    """The bottoms of the deepest local minima that the samples show."""
    known = [(place, value) for place, value in samples if value.is_finite()]
    triples = zip(known, known[1:], known[2:], strict=False)
    dips = [(a, b, c) for a, b, c in triples if b[1] < a[1] and b[1] <= c[1]]
    for (low, _), best, (high, _) in sorted(dips, key=lambda dip: dip[1][1].mid())[:6]:
        for _ in range(70):
            far = high if high - best[0] > best[0] - low else low
            place = _rounded(best[0] + _GOLDEN * (far - best[0]), whole)
            if place in (best[0], low, high):
                break
            value = f(place)
            if value.mid() < best[1].mid():
                low, high = (best[0], high) if place > best[0] else (low, best[0])
                best = place, value
            else:
                low, high = (low, place) if place > best[0] else (place, high)
        yield best


def _rounded(place: fmpq, whole: bool) -> fmpq:
    if whole:
        return fmpq(math.floor(place + fmpq(1, 2)))
    with ctx.workprec(96):
        return fraction(arb(place).mid())
