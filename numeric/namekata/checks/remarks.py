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
    laws = (scipy.stats.weibull_min(2.5, scale=1.3), scipy.stats.gamma(2, scale=0.4))
    yield satisfied(derived.pairing_gain(), map(_letters, laws), "quadrature")


def conjecture() -> Iterator[Check]:
    """In Region B two units follow one as the time left grows, for a finite stock too."""
    policies = (
        solve_dp(3 / 16, 5 / 16, 1, scipy.stats.expon(), 4, n, rtol=1e-3) for n in (3, 4, math.inf)
    )
    refuted = ((1, 2) in pairwise(policy.actions) for policy in policies)
    yield holds("more time left can mean more units", "§4, the conjecture", refuted)


def _letters(law: Any) -> dict[str, Any]:
    longer = law.expect(lambda t: 2 * t * law.cdf(t))
    at = {"K": 0.2, "L": 0.7, "C": 3.0, "k": 3, "x": 20.0, "m1": law.mean(), "m2": longer}
    at |= {"R()": law.sf, "h()": lambda t: law.pdf(t) / law.sf(t)}
    return at | {"t": 0.9, "lim t": law.isf(1e-16)}
