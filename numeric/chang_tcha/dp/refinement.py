"""Policy iteration with f in twice the working precision, for when float64 cannot bound the error.

If one unit wears a billion times more slowly than the other, f is a billion times g, and rounding
f alone leaves residuals of 1e-7 g. Here f is the sum of two floats and its residuals are found to
about 30 digits. The corrections are small, and need only float64. The bound is ``backup``'s.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ...inputs.reading import Array
from ..matrices import Matrix, entries
from ..model import System
from .backup import TIE, Backup
from .box import EPSILON, first_within, resized, rounding
from .evaluation import Evaluator

Pair = tuple[Array, Array]
"""A double-double number: the unevaluated sum of a float and its rounding error."""

_MOST_TERMS = 300_000_000
_MOST_ROUNDS = 40
_MOST_STALLS = 4


def refined(evaluator: Evaluator, start: Backup, goal: float) -> tuple[Backup, float] | None:
    """A better backup with its bound on δV, or None if η does not fall to ``goal``."""
    system, g, loss = evaluator.system, start.g, start.loss
    rows, columns = system.C.shape
    if (system.A > 0).sum() * columns + (system.B > 0).sum() * rows > _MOST_TERMS:
        return None
    f = resized(start.f, system.C.shape), np.zeros(system.C.shape)
    previous, eta, stalls = start.policy, np.inf, 0
    for _ in range(_MOST_ROUNDS):
        largest = float(np.abs(f[0]).max())
        w = abs(g) + loss * largest - 2 * min(system.cheapest, 0)
        if not w > EPSILON**1.5 * largest:
            return None
        excesses = _excesses(system, f, g, loss)
        weights = [cost + w for cost in system.payable]
        scores = [excess / weight for excess, weight in zip(excesses, weights, strict=True)]
        best = np.min(scores, axis=0)
        policy, before, eta = first_within(scores, best + TIE), eta, float(np.abs(best).max())
        if eta <= goal:
            eta += rounding(system) * (4 + 4 * EPSILON * largest / w)
            error = eta * (abs(g) + loss * largest + w) / (1 - eta)
            return replace(start, f=f[0], g=g, policy=policy, eta=eta, largest=largest), error
        stalls += np.array_equal(policy, previous) and eta > before / 2
        evaluator.struggled |= stalls > 0
        if stalls > _MOST_STALLS:
            return None
        previous, residual = policy, np.choose(policy, excesses)
        change, increase = evaluator.corrections(policy, residual, loss, w / (w + largest))
        f, g = _sum(f[0], f[1] + change), g + increase
    return None


def _excesses(system: System, f: Pair, g: float, loss: float) -> list[Array]:
    high, low = f
    second = tuple(part.T for part in _drift(system.B, high.T, low.T))
    moved, error = _sum(high, second[0])
    first = _drift(system.A, moved, error + low + second[1])
    change = (first[0] + second[0]) + (first[1] + second[1])
    excesses = [system.C + (1 - loss) * change - (g + loss * high)]
    landings: tuple[Any, ...] = np.s_[:1], np.s_[:, :1], np.s_[:1, :1]
    for price, landing in zip(system.prices, landings, strict=True):
        increase, error = _sum(high[landing], -high)
        rest = error + (low[landing] - low) - (g + loss * high[landing])
        excesses.append((price + increase) + rest)
    return excesses


def _drift(moves: Matrix, high: Array, low: Array) -> Pair:
    """Σⱼ pᵢⱼ (fⱼ − fᵢ) along the first axis."""
    total, rest = np.zeros(high.shape), np.zeros(high.shape)
    starts, ends, values = entries(moves * (moves > 0))
    # Each round adds one more entry of every row that has one left.
    places = np.flatnonzero(np.diff(starts, prepend=-1))
    is_last = np.diff(starts, append=-1) != 0
    while places.size:
        here, there, probabilities = starts[places], ends[places], values[places, None]
        places = places[~is_last[places]] + 1
        increase, increase_error = _sum(high[there], -high[here])
        term, term_error = _product(probabilities, increase)
        total[here], sum_error = _sum(total[here], term)
        rest[here] += (
            sum_error + term_error + probabilities * (increase_error + (low[there] - low[here]))
        )
    return total, rest


def _sum(a: Array, b: Array) -> Pair:
    """Knuth's exact sum."""
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


def _product(a: Array, b: Array) -> Pair:
    """Dekker's exact product."""
    (a1, a2), (b1, b2), product = _halves(a), _halves(b), a * b
    return product, a2 * b2 - (((product - a1 * b1) - a2 * b1) - a1 * b2)


def _halves(x: Array) -> Pair:
    scaled = x * (2.0**27 + 1)
    high = scaled - (scaled - x)
    return high, x - high
