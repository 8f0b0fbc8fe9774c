"""Theorem 1 and the example's best limit as they are derived, with independent numbers in them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from symrenew.symbolic import zuckerman as derived

from ...checking.checks import Check
from ...checking.statements import satisfied
from ..dp.reference import gain_of_waiting, unit_damage_cost
from .formulas import ALPHA, AT, BEST, LAM, C, K


def stopping() -> Iterator[Check]:
    """Cycles that end at the second unit shock, preventively or in failure, by quadrature."""
    rates, (nodes, weights) = (LAM, LAM + 1), np.polynomial.laguerre.laggauss(12)
    first, second = np.meshgrid(nodes / rates[0], nodes / rates[1])

    def mean(outcomes: Any) -> float:
        return weights @ outcomes @ weights

    at = AT | {"T": first + second, "kinks": [first], "X()": lambda t: 1 * (t > first), "E()": mean}
    cases = []
    for extra in (0, K):
        risks = zip(rates, (0, extra), strict=True)
        gains = np.array([gain_of_waiting(rate, ALPHA, C + BEST, risk) for rate, risk in risks])
        gained = BEST - (C + extra + BEST) * mean(np.exp(-ALPHA * (first + second)))
        cases.append(at | {"J()": gains.take, "theta_T": gained})
    yield satisfied(derived.optimal_stopping(), cases, "quadrature")


def last_damage() -> Iterator[Check]:
    """Failures are expensive, or just worth avoiding, or just not."""
    rates = [LAM + damage for damage in range(7)]
    early, late = (unit_damage_cost(own, ALPHA, 1) for own in (rates[:-1], rates))
    tie = C * (early / late - 1)
    failures = np.array([K, 1.03 * tie, 0.97 * tie])
    at = AT | {"phi": early / (1 + early), "lam": rates[-1], "K": failures, "K_star": tie}
    at["measured"] = (C + failures) * late - C * early
    yield satisfied(derived.optimal_limit(), [at], "recursion")
