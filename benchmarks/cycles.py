"""The search of a stated model, against RePyability's solvers for two particular ones.

The derivation of a model's formula is not timed: it is done once, in the call that warms up.
A law's tables are made there too, and are timed only in the row for new laws. The peer's models
are built beforehand.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
from scipy import stats
from sympy import Symbol, symbols

from symrenew.numeric import cycles
from symrenew.symbolic import cycles as cy

Work = Callable[[], Any]

SHAPE, SCALE = 2.5, 1000.0
COSTS = {"cp": 10.0, "cr": 1.0}
LIFE = stats.weibull_min(SHAPE, scale=SCALE)
T, cp, cr = symbols("T cp cr", positive=True)
N = Symbol("N", integer=True, positive=True)
FAILURES = cy.repairs("X")


def unit(model: Any) -> Any:
    from repyability import Repairable

    found = Repairable(model)
    found.set_repair_and_overhaul_costs(cr=COSTS["cr"], co=COSTS["cp"])
    return found


def minimal_repair(laws: int = 1) -> tuple[Work, Work]:
    """The peer searches its closed form for a power law, and we ours for any law.

    No two calls in a row have the same costs. The laws take turns too.
    """
    from surpyval.recurrent import CrowAMSAA

    model = cy.Cycle(cy.End("planned", T, cp), cy.Each(FAILURES, cr))
    scales = SCALE + np.arange(laws)
    lives = cycle([stats.weibull_min(SHAPE, scale=scale) for scale in scales])
    units = cycle([unit(CrowAMSAA.from_params([scale, SHAPE])) for scale in scales])
    prices = (COSTS["cp"] * np.linspace(0.8, 1.25, 10_000)).tolist()
    own_prices, other_prices = cycle(prices), cycle(prices)

    def ours() -> Any:
        return cycles.solve(model, T, X=next(lives), cp=next(own_prices), cr=COSTS["cr"])

    def peer() -> Any:
        theirs = next(units)
        theirs.set_repair_and_overhaul_costs(cr=COSTS["cr"], co=next(other_prices))
        return theirs.optimal_overhaul_policy()

    assert np.isclose(peer().interval, ours().decisions["T"], rtol=1e-6, atol=0)
    return ours, peer


def nth_failure() -> tuple[Work, Work]:
    """The peer's only solver for this simulates. At its defaults it is right to about 1%."""
    from surpyval.recurrent import GeneralizedRenewal

    model = cy.Cycle(cy.End("worn", FAILURES.nth(N), cp), cy.Each(FAILURES, cr))
    ours = partial(cycles.solve, model, N, X=LIFE, **COSTS)
    theirs = unit(GeneralizedRenewal.from_params([SCALE, SHAPE], 1.0, kijima="i"))

    def peer() -> Any:
        with warnings.catch_warnings(action="ignore"):
            return theirs.optimal_failure_limit_policy(seed=0)

    assert np.isclose(peer().cost_rate, ours().value, rtol=0.02, atol=0)
    return ours, peer


def races() -> Iterator[tuple[Any, ...]]:
    for work, race in (("the N-th failure", nth_failure), ("minimal repair", minimal_repair)):
        ours, peer = race()
        yield f"cycles.solve, {work}, once derived", "RePyability", 1, 10, ours, {"peer": peer}
    ours, peer = minimal_repair(laws=200)
    work = "cycles.solve, minimal repair, a new law in each call"
    yield work, "RePyability", None, None, ours, {"peer": peer}
