"""The optimum of each asset in a fleet, in evaluations of the fleet's own survival function."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from measure import Work
from scipy import stats

from symrenew.numeric import cycles, textbook
from symrenew.symbolic import textbook as classics

ASSETS, POINTS = 10_000, 1_000_000
JOBS = stats.expon(scale=300)


def _of_scipy(family: Any, least: float, most: float, size: int) -> Any:
    draw = np.random.default_rng(0)
    return family(draw.uniform(least, most, size), scale=draw.uniform(500, 2000, size))


def _of_relife(size: int) -> Any:
    from relife.lifetime_models import Gompertz, ParametricProportionalHazard

    model = ParametricProportionalHazard(Gompertz(0.05, 0.003), coefficients=(0.5, -0.3))
    return model.freeze(*np.random.default_rng(0).normal(size=(2, size)))


FLEETS = {
    "Weibull": partial(_of_scipy, stats.weibull_min, 1.5, 5),
    "gamma": partial(_of_scipy, stats.gamma, 2, 8),
    "lognormal": partial(_of_scipy, stats.lognorm, 0.15, 0.6),
    "ReLife's proportional hazards": _of_relife,
}
"""From a number of assets to their lifetime. Each asset has its own distribution."""


def per_asset_race(
    work: str, name: str, floor: float, goal: float, run: Callable[[Any], object]
) -> tuple[Any, ...]:
    """``floor`` and ``goal`` count the evaluations of the survival function for one asset."""
    life = FLEETS[name](ASSETS)
    ages = np.random.default_rng(1).uniform(100, 3000, (POINTS // ASSETS, ASSETS))
    unit = {"its sf": partial(life.sf, ages)}
    ratio = POINTS / ASSETS
    return f"{work}, {name}", "its sf", ratio / floor, ratio / goal, partial(run, life), unit, ratio


def _stated(life: Any) -> object:
    return cycles.solve(classics.replacement_last(), "T", X=life, Y=JOBS, cp=1, cf=5)


def _compiled(life: Any) -> object:
    return textbook.optimal_last_age(X=life, Y=JOBS, cp=1, cf=5)


def _block(life: Any) -> object:
    return textbook.block_replacement(life, 1, 8)


def races() -> Iterator[tuple[Any, ...]]:
    for work, floor, goal, run in (
        ("replacement-last by solve", 10_000, 1_000, _stated),
        ("replacement-last, compiled", 10_000, 1_000, _compiled),
        ("block replacement", 30_000, 3_000, _block),
    ):
        for name in FLEETS:
            yield per_asset_race(work, name, floor, goal, run)


def _growing(run: Callable[[Any], object], size: int) -> Work:
    return partial(run, FLEETS["Weibull"](size))


GROWTH = [
    ("cycles.solve, distributions", partial(_growing, _stated), 1_000, "linear"),
    ("textbook.block_replacement, distributions", partial(_growing, _block), 1_000, "linear"),
]
