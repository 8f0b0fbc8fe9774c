"""§4 asks whether more time left always means fewer units at once, and answers no."""

import math
from collections.abc import Iterator
from itertools import pairwise

import scipy

from ...checking.checks import Check, holds
from ..dp import solve_dp


def conjecture() -> Iterator[Check]:
    """In Region B two units follow one as the time left grows, for a finite stock too."""
    policies = (
        solve_dp(3 / 16, 5 / 16, 1, scipy.stats.expon(), 4, n, rtol=1e-3) for n in (3, 4, math.inf)
    )
    refuted = ((1, 2) in pairwise(policy.actions) for policy in policies)
    yield holds("more time left can mean more units", "§4, the conjecture", refuted)
