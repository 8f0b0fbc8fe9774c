"""The textbook policies: against ReLife, and how the solvers grow."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from symrenew.numeric import textbook

Work = Callable[[], Any]

ASSETS = 10_000
ACCURACY = 1e-7
"""The largest error that either side may leave in the renewal function."""


def optimal_ages() -> tuple[Work, Work]:
    """A shape and scale that suit the peer's fixed quadrature and its first guess.

    Its secant method still runs to its limit of steps and misses a few assets, which is let pass.
    """
    from relife.lifetime_models import ParametricProportionalHazard, Weibull
    from relife.policies import AgeReplacementPolicy

    generator = np.random.default_rng(0)
    shape, load = 3.0, generator.uniform(-0.5, 0.5, ASSETS)
    cp = generator.uniform(0.5, 2, ASSETS)
    cf = cp * generator.uniform(3, 20, ASSETS)
    law = stats.weibull_min(shape, scale=np.exp(-load / shape))
    policy = AgeReplacementPolicy(
        ParametricProportionalHazard(Weibull(shape, 1.0), (1.0,)).freeze(load)
    )

    def ours() -> Any:
        return textbook.age_replacement(law, cp, cf).age

    def peer() -> Any:
        with warnings.catch_warnings(action="ignore"):
            return policy.compute_optimal_ar(cp=cp, cf=cf)

    assert np.isclose(peer(), ours(), rtol=1e-9, atol=0).mean() > 0.99
    return ours, peer


def cost_pairs(family: str, shape: float, rate: float) -> tuple[Work, Work]:
    """One distribution without a closed form, which both sides are given as ReLife's own model."""
    from relife import lifetime_models
    from relife.policies import AgeReplacementPolicy

    generator = np.random.default_rng(0)
    cp = generator.uniform(0.5, 2, ASSETS)
    cf = cp * generator.uniform(3, 20, ASSETS)
    law = getattr(lifetime_models, family)(shape, rate)

    def ours() -> Any:
        return textbook.age_replacement(law, cp, cf).age

    def peer() -> Any:
        with warnings.catch_warnings(action="ignore"):
            return AgeReplacementPolicy(law).compute_optimal_ar(cp=cp, cf=cf)

    assert np.isclose(peer(), ours(), rtol=1e-8, atol=0).mean() > 0.99
    return ours, peer


def renewal_function() -> tuple[Work, Work]:
    """Over five lives. The peer gets the fewest steps that reach the accuracy, and we its times."""
    from relife.lifetime_models import Weibull
    from relife.stochastic_processes import RenewalProcess

    law, process = stats.weibull_min(2.5, scale=40), RenewalProcess(Weibull(2.5, 1 / 40))
    for steps in np.geomspace(250, 32_000, 29).astype(int):
        times, counts = process.renewal_function(200.0, steps)
        ours = partial(textbook.renewal_function, law, times)
        if np.abs(counts - ours()).max() <= ACCURACY:
            return ours, partial(process.renewal_function, 200.0, steps)
    raise AssertionError("the two renewal functions do not agree")


def races() -> Iterator[tuple[str, str, float, float, Work, dict[str, Work]]]:
    ours, peer = optimal_ages()
    yield f"optimal ages of {ASSETS:,} Weibull assets", "ReLife", 5, 50, ours, {"ReLife": peer}
    for name, *law in (
        ("Gompertz", "Gompertz", 0.05, 0.1),
        ("log-logistic", "LogLogistic", 4, 0.1),
    ):
        ours, peer = cost_pairs(*law)
        yield (
            f"optimal ages, {ASSETS:,} cost pairs, {name}",
            "ReLife",
            3,
            30,
            ours,
            {"ReLife": peer},
        )
    ours, peer = renewal_function()
    yield "renewal function to 1e-7", "ReLife", 3, 3, ours, {"ReLife": peer}


def fleet(solve: Callable[..., Any], family: Any, low: float, high: float, size: int) -> Work:
    generator = np.random.default_rng(0)
    shapes = low + (high - low) * (np.arange(size) + 0.5) / size  # the same mix at every size
    law = family(shapes, scale=generator.uniform(1, 100, size))
    return partial(solve, law, 1, generator.uniform(5, 20, size))


def times(size: int) -> Work:
    return partial(textbook.renewal_function, stats.weibull_min(2.5), np.linspace(0, 5, size))


def pairs(size: int) -> Work:
    return partial(textbook.age_replacement, stats.gompertz(0.05), 1, np.linspace(3, 20, size))


LIFE = stats.weibull_min(2.5, scale=40)


def horizon_years(size: int) -> Work:
    return partial(textbook.finite_horizon, LIFE, 1, 5, size)


def residual_ages(size: int) -> Work:
    return partial(textbook.residual_life, stats.lognorm(0.6), np.linspace(0, 20, size))


def remaining_ages(size: int) -> Work:
    policy = textbook.age_replacement(stats.lognorm(0.6), 1, 6)
    return partial(policy.remaining, np.linspace(0, 20, size))


def table(solve: Callable[..., Any], size: int) -> Work:
    probabilities = LIFE.pdf(np.linspace(0, 100, size + 1)[1:])
    law = stats.rv_discrete(values=(np.arange(1, size + 1), probabilities / probabilities.sum()))
    return partial(solve, law, 1, 5)


table_ages = partial(table, textbook.age_replacement)
table_blocks = partial(table, textbook.block_replacement)
weibull_ages = partial(fleet, textbook.age_replacement, stats.weibull_min, 1.5, 4)
lognormal_ages = partial(fleet, textbook.age_replacement, stats.lognorm, 0.2, 0.8)
gamma_repairs = partial(fleet, textbook.minimal_repair, stats.gamma, 2, 6)
weibull_blocks = partial(fleet, textbook.block_replacement, stats.weibull_min, 1.5, 4)

GROWTH = [
    ("textbook.age_replacement, Weibull assets", weibull_ages, 100_000, "linear"),
    ("textbook.age_replacement, lognormal assets", lognormal_ages, 2_000, "linear"),
    ("textbook.age_replacement, Gompertz cost pairs", pairs, 100_000, "linear"),
    ("textbook.minimal_repair, gamma assets", gamma_repairs, 2_000, "linear"),
    ("textbook.block_replacement, distributions", weibull_blocks, 15, "linear"),
    ("textbook.renewal_function, times", times, 100_000, "n log n"),
    ("textbook.finite_horizon, years", horizon_years, 200, "linear"),
    ("textbook.residual_life, ages", residual_ages, 10_000, "n log n"),
    ("textbook.Policy.remaining, lognormal ages", remaining_ages, 2_000, "linear"),
    ("textbook.age_replacement, periods of a table", table_ages, 10_000, "n log n"),
    ("textbook.block_replacement, periods of a table", table_blocks, 2_000, "n log n"),
]
