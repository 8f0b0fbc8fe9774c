"""Infinite sums of balls, an octave of terms at a time.

A long octave is summed as the polynomial through a few of its terms, and a tail that decays as a
power is extrapolated. The radius holds an estimate of both errors, which is no rigorous bound.
"""

import math
from collections.abc import Callable
from functools import lru_cache

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly

from .functions import UNKNOWN

_FIRST = 16
_EMPTY_OCTAVES = 60
"""After this many zero terms, all later terms are taken to be zero."""


def endless_sum(term: Callable[[int], arb], bits: int, most: int, is_smooth: bool = True) -> arb:
    """Over k = 0, 1, …. It is ``UNKNOWN`` itself if ``most`` terms do not give so many bits.

    Unless ``is_smooth``, every term is computed.
    """
    nodes, tolerance = bits * 2 // 5 + 6, arb(2) ** -bits
    left, mass = most, arb(0)

    def block(start: int, length: int) -> arb:
        nonlocal left, mass
        if not is_smooth and length > left:
            left = -1
        if left < 0:
            return UNKNOWN
        if length <= 2 * nodes or not is_smooth:
            left -= length
            terms = [term(start + k) for k in range(length)]
            mass += sum(value.abs_upper() for value in terms)
            return sum(terms, arb(0))
        left -= nodes
        places, weights, others = _rule(length, nodes, ctx.prec)
        terms = [term(start + k) for k in places]
        fine, rough = (sum(map(arb.__mul__, w, terms), arb(0)) for w in (weights, others))
        size, doubt = length * max(value.abs_upper() for value in terms), abs(fine - rough)
        if doubt > (mass + size) * tolerance:
            return block(start, length // 2) + block(start + length // 2, length // 2)
        mass += fine.abs_upper()
        return fine + arb(0, doubt.abs_upper())

    total = block(0, _FIRST)
    last, earlier, start = total, UNKNOWN, _FIRST
    while total.is_finite():
        part = block(start, start)
        total, start = total + part, 2 * start
        if mass.is_zero() and start < 2**_EMPTY_OCTAVES and left > 2 * nodes:
            continue
        if part.abs_upper() <= (mass * tolerance).min(last.abs_upper() / 2).abs_upper():
            return total + arb(0, part.abs_upper())
        ratio, last = part / last, part
        guess = total + part * ratio / (1 - ratio) if 0 < ratio < 0.999 else UNKNOWN
        change, earlier = guess - earlier, guess
        if change.is_finite() and not abs(change) > mass * tolerance:
            return guess + arb(0, 4 * change.abs_upper())
    return UNKNOWN if left < 0 else total


@lru_cache(maxsize=1024)
def _rule(length: int, nodes: int, precision: int) -> tuple[list[int], list[arb], list[arb]]:
    """Integers near Chebyshev's nodes, their weights, and those of a rule without two."""
    shares = (math.sin(math.pi * (2 * k + 1) / (4 * nodes)) ** 2 for k in range((nodes + 1) // 2))
    half = [max(k, int(share * 2**60) * length >> 60) for k, share in enumerate(shares)]
    places = sorted({*half, *(length - 1 - k for k in half)})
    fewer = [k for k in places if k not in (half[len(half) // 2], length - 1 - half[-2])]
    with ctx.workprec(precision + 6 * nodes):
        weights, others = (_weights(length, chosen) for chosen in (places, fewer))
    return places, [weights[k] for k in places], [others.get(k, arb(0)) for k in places]


def _weights(length: int, places: list[int]) -> dict[int, arb]:
    """The sums over k < length of Lagrange's polynomials, in the variable k/length."""
    count, points = len(places), [arb(fmpq(k, length)) for k in places]
    powers = [_power_sum(m)(arb(length)) / arb(length) ** m for m in range(count)]
    vanishing = arb_poly.from_roots(points)
    summed = arb_poly((vanishing * arb_poly(powers[::-1])).coeffs()[count:])
    slope = vanishing.derivative()
    return {k: summed(x) / slope(x) for k, x in zip(places, points, strict=True)}


def _power_sum(m: int) -> arb_poly:
    """The sum of kᵐ over k < n, as a polynomial in n."""
    bernoulli = fmpq_poly.bernoulli_poly(m + 1)
    return arb_poly((bernoulli - bernoulli(0)) / (m + 1))
