"""x₁₂** for a lifetime that is not exponential."""

from collections.abc import Iterator
from math import inf

from symrenew.symbolic import namekata as derived

from ...checking.checks import Check
from ...checking.specimens import DISTRIBUTION_VALUES, SCALE, specimen
from ...checking.verifying import REFUSED, Trial, verify
from ..dp import solve_dp


def erlang_switch() -> Iterator[Check]:
    """Pairs take over, or never do, or come first."""
    life = specimen("Erlang")
    trials: list[Trial] = []
    for K, L, rtol in (3e6, 7e6, 1e-6), (7e6, 3e6, 1e-3), (2e4, 12e6, 1e-3):
        costs = {"K": K, "L": L, "C": 11.0}
        dp = solve_dp(K, L, costs["C"], life.numeric, 4 * SCALE, inf, rtol=rtol)
        switch = min(dp.thresholds[1:], default=inf) if 1 in dp.actions else REFUSED
        for unit in (1, 1e-7):  # a stray constant shows only beside a short life
            scaled = {"C": costs["C"] / unit, "tau": SCALE * unit}
            trials.append((costs | DISTRIBUTION_VALUES | scaled, switch * unit))
    yield verify(derived.x12_star_star(life.symbolic), "Erlang", trials)
