"""What the paper says in passing: the identities after Theorem 6, and the conjecture of §4."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import scipy

from symrenew.symbolic import namekata as derived

from ...checking.checks import Check, holds
from ...checking.statements import satisfied
from ..dp import solve_dp


def pairing() -> Iterator[Check]:
    lives = (scipy.stats.weibull_min(2.5, scale=1.3), scipy.stats.gamma(2, scale=0.4))
    yield satisfied(derived.pairing_gain(), map(_letters, lives), "quadrature")


def conjecture() -> Iterator[Check]:
    """In Region B two units follow one as the time left grows, for a finite stock too."""
    policies = (
        solve_dp(3 / 16, 5 / 16, 1, scipy.stats.expon(), 4, n, rtol=1e-3) for n in (3, 4, math.inf)
    )
    refuted = ((1, 2) in pairwise(policy.actions) for policy in policies)
    yield holds("more time left can mean more units", "§4, the conjecture", refuted)


def _letters(life: Any) -> dict[str, Any]:
    longer = life.expect(lambda t: 2 * t * life.cdf(t))
    at = {"K": 0.2, "L": 0.7, "C": 3.0, "k": 3, "x": 20.0, "m1": life.mean(), "m2": longer}
    at |= {"R()": life.sf, "h()": lambda t: life.pdf(t) / life.sf(t)}
    return at | {"t": 0.9, "lim t": life.isf(1e-16)}
