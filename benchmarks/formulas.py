"""Compiled formulas against the same formulas by hand, written to keep their digits too."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import brentq

from symrenew.numeric import derman, namekata

POINTS = 1_000_000
ROOTS = 100_000


def t1(C1: Any, C2: Any, lam1: Any, lam2: Any) -> Any:
    return np.log1p(lam2 * (C2 - C1) / (lam1 * C1 - lam2 * C2)) / lam2


def x1_star(K: Any, L: Any, C: Any, lam: Any) -> Any:
    return -np.log1p(-lam * (L + K) / C) / lam


def x2_star(K: Any, L: Any, C: Any, lam: Any) -> Any:
    share = 2 * lam * (L + 2 * K) / C
    return -np.log1p(-share / (1 + np.sqrt(1 + share))) / lam


def x12_star_star(K: Any, L: Any, C: Any, lam: Any) -> Any:
    return (np.log1p(2 * K / (L - K)) - np.log1p(-lam * (L + K) / C)) / (2 * lam)


def x12_star(K: float, L: float, C: float, lam: float) -> float:
    first, fixed = -math.log1p(-lam * (L + K) / C), lam * L / C

    def h(y: float) -> float:
        decay = math.exp(-y)
        return fixed + decay * (y - first) - (1 - decay * decay) / 2

    return brentq(h, first, first + 40, xtol=1e-300, rtol=1e-14) / lam


def x1_star_by_lam(K: Any, L: Any, C: Any, lam: Any) -> Any:
    """As SymPy gives it. At small costs its two terms cancel."""
    return np.log(1 - lam * (K + L) / C) / lam**2 + (K + L) / (C * lam * (1 - lam * (K + L) / C))


def races() -> Iterator[tuple[Any, ...]]:
    draw = np.random.default_rng(0).uniform
    spares = [draw(*span, POINTS) for span in ((1, 1.5), (2, 2.5), (5, 6), (1, 1.9))]
    C, lam = draw(2, 5, POINTS), draw(0.5, 2, POINTS)
    region_b = [draw(0.15, 0.2, POINTS) * C / lam, draw(0.22, 0.32, POINTS) * C / lam, C, lam]
    region_2 = [draw(0.01, 0.04, POINTS) * C / lam, draw(0.3, 0.48, POINTS) * C / lam, C, lam]
    cases = [
        ("t₁", derman.t1, t1, spares),
        ("x₁*", namekata.x1_star, x1_star, region_b),
        ("x₂*", namekata.x2_star, x2_star, region_2),
        ("x₁₂**", namekata.x12_star_star, x12_star_star, region_b),
    ]
    for name, ours, by_hand, arrays in cases:
        np.testing.assert_allclose(ours(*arrays), by_hand(*arrays), rtol=1e-13)
        peers = {"by hand": partial(by_hand, *arrays)}
        yield f"{name}, 10⁶ points", "NumPy", 1 / 1.5, 1 / 0.8, partial(ours, *arrays), peers
    for name, ours, by_hand, arrays in cases:
        point = [float(array[0]) for array in arrays]
        peers = {"by hand": partial(by_hand, *point)}
        yield f"{name}, one call", "NumPy", 1 / 10, 1 / 2, partial(ours, *point), peers

    arrays = [array[:ROOTS] for array in region_2]
    columns = [array.tolist() for array in arrays]
    np.testing.assert_allclose(namekata.x12_star(*arrays), [*map(x12_star, *columns)], rtol=1e-12)
    peers = {"loop": lambda: [*map(x12_star, *columns)]}
    yield "x₁₂*, 10⁵ points", "brentq", 30, 100, partial(namekata.x12_star, *arrays), peers

    arrays = [*(cost * 10 ** draw(-12, -3, POINTS) for cost in region_b[:2]), C, lam]
    sensitivity, share = namekata.x1_star.diff("lam"), lam * (arrays[0] + arrays[1]) / C
    series = sum((1 - 1 / n) * share**n for n in range(2, 9)) / lam**2
    np.testing.assert_allclose(sensitivity(*arrays), series, rtol=1e-13)
    work = "a sensitivity on 10⁶ ill-conditioned points"
    peers = {"plain": partial(x1_star_by_lam, *arrays)}
    yield work, "NumPy", 1 / 300, 1 / 5, partial(sensitivity, *arrays), peers
