"""The search of a stated model, against RePyability's solver for a particular one.

The derivation of the formula is not timed: it is done once, in the call that warms up. The peer's
model is built beforehand.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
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
cp, cr = symbols("cp cr", positive=True)
N = Symbol("N", integer=True, positive=True)
FAILURES = cy.repairs("X")


def unit(model: Any) -> Any:
    from repyability import Repairable

    found = Repairable(model)
    found.set_repair_and_overhaul_costs(cr=COSTS["cr"], co=COSTS["cp"])
    return found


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


def overhauls(size: int) -> tuple[Work, Work]:
    """The peer's overhaul is Kijima's second model. It also prices a limit on the failures."""
    from repyability import Repairable
    from surpyval.recurrent import CrowAMSAA

    T = Symbol("T", positive=True)
    failures = cy.repairs("X", pm=cy.every(T), q=0.7, kijima=2)
    model = cy.Cycle(cy.End("new", N * T, cp), cy.Each(cy.every(T), 1), cy.Each(failures, 0.9))
    draw = np.random.default_rng(0)
    shapes, scales, prices = draw.uniform([2, 500, 3], [4, 2000, 12], (size, 3)).T
    ours = partial(cycles.solve, model, T, N, cp=prices, X=stats.weibull_min(shapes, scale=scales))
    units = [
        Repairable(CrowAMSAA.from_params([*pair])) for pair in zip(scales, shapes, strict=True)
    ]
    for own in units:
        own.set_repair_and_overhaul_costs(cr=0.9, co=1)

    def peer(count: int = size) -> list[Any]:
        return [
            u.optimal_overhaul_replace_policy(0.7, c)
            for u, c in zip(units[:count], prices, strict=False)
        ]

    for plan, value in zip(peer(20), ours().value, strict=False):
        rates = (
            own["cost_rate"] for name, own in plan.alternatives.items() if name != "failure limit"
        )
        assert np.isclose(min(rates), value, rtol=1e-6, atol=0)
    return ours, peer


def races() -> Iterator[tuple[Any, ...]]:
    ours, peer = nth_failure()
    yield "cycles.solve, the N-th failure, once derived", "RePyability", 1, 10, ours, {"peer": peer}
    for size, floor, goal in ((1, None, None), (1000, 10, 100)):
        ours, peer = overhauls(size)
        work = f"cycles.solve, imperfect maintenance of {size:,} asset{'s' * (size > 1)}"
        yield work, "RePyability", floor, goal, ours, {"peer": peer}
