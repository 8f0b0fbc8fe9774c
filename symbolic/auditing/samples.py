"""Sample numbers, lists, functions and distributions. Each depends only on its name."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from sympy import Expr

from .estimates import ROUNDING, Array, Estimate, applied, exact, exponential

COUNT = 256
"""Of the candidate points, from which those that meet the hypotheses are taken."""
_INDICES = np.arange(COUNT)


@dataclass(frozen=True)
class Points:
    """Some of the candidates."""

    indices: NDArray[np.int64]
    unit: float
    """A large constant of the statement, or 1. Every other point has values of that size too."""

    def number(self, name: str, symbol: Expr) -> Estimate:
        return exact(_with_assumptions(self._sizes(name), self._uniform(name, 3), symbol))

    def spots(self, name: str, symbol: Expr, count: int) -> Array:
        """Many values for one symbol, over six decades."""
        sizes, signs = (_uniform(f"{name} spots", k)[:count] for k in range(2))
        sizes = 10 ** (6 * sizes - 3) if not symbol.is_integer else 6 * sizes**2
        return _with_assumptions(sizes, signs, symbol)

    def entry(self, name: str, entry: Expr, indices: Sequence[Estimate]) -> Estimate:
        phase = sum(
            np.rint(index.value) * np.sqrt(k) for k, index in zip((2, 3, 5), indices, strict=False)
        )
        share = (self._uniform(name, 0) + phase + 0.37 * phase**2) % 1
        return exact(_with_assumptions(0.4 * 6**share, 7 * share % 1, entry))

    def function(self, name: str, call: Expr, arguments: Sequence[Estimate]) -> Estimate:
        """A smooth function that decays, for one of which nothing is assumed."""
        centre, sign = self._uniform(name, 0), -1 if call.is_nonpositive else 1

        def bump(*places: Array) -> Array:
            spread = sum((place - centre / k) ** 2 for k, place in enumerate(places, start=1))
            return sign * np.exp(-np.sqrt(1 + spread))

        return applied(bump, arguments)

    def distribution(self, name: str, role: str, age: Estimate, renews: bool) -> Estimate:
        """Weibull distributions, IFR and DFR, and sums of exponential times of the rates 2 and 4.

        The latter have a bounded failure rate, and a renewal function in closed form.
        """
        if role == "survival":
            spent = self.distribution(name, "cumulative_hazard", age, renews)
            return exponential(Estimate(-spent.value, spent.error))
        scale = self._sizes(name, powers=(0, 1))
        shape = np.where(self._uniform(name, 4) < 0.2, 0.7, 1.4 + 1.6 * self._uniform(name, 5))
        is_weibull = (self._uniform(name, 6) < 0.5) & (not renews)
        u = np.where(age.value < 0, np.nan, age.value / scale)
        failed = -np.expm1(-(6 if role.startswith("renewal") else 2) * u)
        if role == "cumulative_hazard":
            value = np.where(is_weibull, u**shape, 2 * u - np.log1p(failed))
        elif role == "hazard":
            value = (
                np.where(is_weibull, shape * u ** (shape - 1), 4 * failed / (1 + failed)) / scale
            )
        else:
            value = 4 / 3 * (failed / scale if role == "renewal_density" else u - failed / 6)
        # None of these changes faster than the cube of the age.
        share = 8 * ROUNDING + 3 * np.where(age.error == 0, 0, age.error / age.value)
        size = value + u if role in ("cumulative_hazard", "renewal_function") else value
        return Estimate(value, np.where(np.isinf(value), 0.0, share * size))

    def _sizes(self, name: str, powers: tuple[int, ...] = (-1, 0, 1)) -> Array:
        """The first points lie near 1, and later ones spread out to meet narrow hypotheses."""
        decades = np.select([self.indices < 128, self.indices < 192], [0.4, 1.2], 3.0)
        power = np.array(powers)[(self._uniform(name, 1) * len(powers)).astype(int)]
        return 10 ** (decades * (2 * self._uniform(name, 0) - 1)) * self.unit ** (
            power * (self.indices % 2)
        )

    def _uniform(self, name: str, stream: int) -> Array:
        return _uniform(name, stream)[self.indices]


def candidates(unit: float) -> Points:
    return Points(_INDICES, unit)


@lru_cache(maxsize=8192)
def _uniform(name: str, stream: int) -> Array:
    return np.random.default_rng([zlib.crc32(name.encode()), stream]).random(COUNT)


def _with_assumptions(sizes: Array, signs: Array, symbol: Expr) -> Array:
    if symbol.is_integer:
        sizes = np.minimum(np.floor(2 * sizes), 40) + bool(symbol.is_nonzero)
        sizes = 2 * sizes + bool(symbol.is_odd) if symbol.is_even or symbol.is_odd else sizes
    if symbol.is_nonnegative or symbol.is_nonpositive:
        return sizes if symbol.is_nonnegative else -sizes
    return np.where(signs < 0.3, -sizes, sizes)
