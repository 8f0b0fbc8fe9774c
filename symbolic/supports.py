"""The supports of the ``sympy.stats`` distributions. This is data, which both sides read."""

from collections.abc import Callable

from sympy import Basic, Interval, Set, oo

_CORRECTED: dict[str, Callable[..., Set]] = {
    "Davis": lambda b, n, start: Interval(start, oo),
    "Frechet": lambda shape, scale, start: Interval(start, oo),
    "Kumaraswamy": lambda a, b: Interval(0, 1),
    "LogitNormal": lambda mu, s: Interval(0, 1),
}
"""For these SymPy states another set, on which the density does not integrate to 1."""


def family_of(distribution: Basic) -> str:
    return type(distribution).__name__.removesuffix("Distribution")


def support_of(distribution: Basic) -> Set:
    corrected = _CORRECTED.get(family_of(distribution))
    return corrected(*distribution.args) if corrected else distribution.set
