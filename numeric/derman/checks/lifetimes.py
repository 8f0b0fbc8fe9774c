"""IFR lifetimes: the first threshold, and the dynamic program for any lifetimes."""

from collections.abc import Iterator
from math import inf
from typing import Any

import scipy

from symrenew.symbolic import derman as derived

from ...checking.checks import Check, compare
from ...checking.specimens import DISTRIBUTION_VALUES, SCALE, specimen, tau
from ...checking.verifying import REFUSED, Trial, verify
from ..dp import solve_dp
from ..simulation import simulate

_CHEAP = 1.5e7


def increasing_failure_rates() -> Iterator[Check]:
    """Category 2 lasts three times as long. It is worth its price, too expensive, or cheaper."""
    cheap = specimen("Erlang")
    lifetimes = [cheap.numeric, scipy.stats.gamma(2, scale=3 * SCALE)]
    trials: list[Trial] = [({"C1": _CHEAP, "C2": 0.9 * _CHEAP, **DISTRIBUTION_VALUES}, REFUSED)]
    for price, rtol in (2.5e7, 1e-6), (4.6e7, 1e-3):
        dp = solve_dp([_CHEAP, price], lifetimes=lifetimes, horizon=8 * SCALE, rtol=rtol)
        trials.append(
            ({"C1": _CHEAP, "C2": price, **DISTRIBUTION_VALUES}, min(dp.thresholds, default=inf))
        )
    formula = derived.t1(cheap.symbolic, cheap.symbolic.xreplace({tau: 3 * tau}))
    yield verify(formula, "two Erlang lifetimes", trials)

    lifetimes = [scipy.stats.weibull_min(6, scale=life * SCALE) for life in (1, 1.7)]
    model: dict[str, Any] = {
        "lifetimes": lifetimes,
        "horizon": 5 * SCALE,
        "alpha": 0.05 / SCALE,
        "stock": [inf, 2],
    }
    dp = solve_dp([_CHEAP, 2.4e7], **model, rtol=1e-4)
    run = simulate(dp, [_CHEAP, 2.4e7], **model, runs=10_000)
    yield compare(
        "Least cost with Weibull lifetimes and a stock", "§2, §4", dp.value(5 * SCALE), run
    )
