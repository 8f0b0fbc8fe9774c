"""Every `simulate` warns when its standard error rests on too few of a costly event."""

import warnings
from math import inf

import numpy as np
import pytest
from scipy import stats

from symrenew.numeric import (
    RareEventWarning,
    chang_tcha,
    derman,
    namekata,
    radner_jorgenson,
    textbook,
    zuckerman,
)
from symrenew.numeric.showing.evidence import estimate, expected_to_reach

LIFE = stats.weibull_min(3, scale=1e6)
RUNS = {"runs": 4000}


def chain(chance):
    """A unit that wears in turn, and whose last two states are reached by a rare accident."""
    P = [[0.7, 0.3 - chance, chance, 0], [0, 1, 0, 0], [0, 0, 0.5, 0.5], [0, 0, 0, 1]]
    C, rule = [[100], [200], [200], [1e9]], [[0], [1], [0], [0]]
    return chang_tcha.simulate(rule, C, P, [[1]], 1e3, 1e3, 1.5e3, 0.8, runs=500)


def rare_part(lam):
    parts = {
        "lam": [1e-6, lam],
        "Ki": [5, 5],
        "K0i": [12, 12],
        "Ci": [1e3, 1e11],
        "C0i": [2e3, 1e11],
    }
    return radner_jorgenson.simulate(
        ([3e5, 8e5], 8e5), LIFE, K0=10, C0=1e3, criterion="ratio", **parts, **RUNS
    )


# Each makes a costly event common at the first value, rare at the second, and unseen at the third.
SIMULATIONS = {
    "age": (lambda age: textbook.simulate(age, LIFE, 10, 1e7, **RUNS), (5e5, 1e5, 5e3)),
    "discounted": (
        lambda age: textbook.simulate(age, LIFE, 10, 1e7, 1e-5, **RUNS),
        (5e5, 1e5, 5e3),
    ),
    "block": (lambda T: textbook.simulate(T, LIFE, 10, 1e7, 0, "block", **RUNS), (5e5, 1e5, 5e3)),
    "repair": (lambda T: textbook.simulate(T, LIFE, 10, 1e7, 0, "repair", **RUNS), (5e5, 1e5, 5e3)),
    "derman, any failure": (
        lambda horizon: derman.simulate(0, [5e6], [1e-6], horizon, **RUNS),
        (1e6, 1e3, 1),
    ),
    "derman, an emergency": (
        lambda n: derman.simulate(0, [10, 1e10], [1e-6, 1e-6], 1e6, stock=[n, inf], **RUNS),
        (3, 6, 10),
    ),
    "namekata, any breakdown": (
        lambda horizon: namekata.simulate(lambda t, n: 1, 1e3, 1e4, 50, LIFE, horizon, inf, **RUNS),
        (1e6, 1e5, 5e3),
    ),
    "namekata, no stock": (
        lambda n: namekata.simulate(
            lambda t, n: 1, 1, 9, 1e4, stats.expon(scale=1e6), 1e6, n, **RUNS
        ),
        (3, 6, 10),
    ),
    "radner_jorgenson": (rare_part, (1e-6, 2e-9, 1e-13)),
    "chang_tcha": (chain, (0.05, 2e-3, 1e-6)),
    "zuckerman": (
        lambda L: zuckerman.simulate(3, 1e-3, stats.expon(), L, 1e-6, 10, 1e9, **RUNS),
        (5, 10, 18),
    ),
    "zuckerman, by age": (
        lambda age: zuckerman.simulate(inf, 1e-3, 1, 8, 0, 10, 1e9, age=age, **RUNS),
        (6e3, 2e3, 500),
    ),
}


@pytest.mark.parametrize("name", SIMULATIONS)
def test_few_or_none_of_a_costly_event_warn_and_many_do_not(name):
    run, (common, *rare) = SIMULATIONS[name]
    with warnings.catch_warnings(action="error"):
        run(common)
    for value, cause in zip(rare, ("cannot be trusted", " 0 times"), strict=True):
        with pytest.warns(RareEventWarning, match=cause) as caught:
            run(value)
        assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    "run",
    [
        lambda: textbook.simulate(1, stats.uniform(2, 3), 10, 1e12, **RUNS),
        lambda: textbook.simulate(1e3, stats.weibull_min(20, scale=1e6), 10, 1e7, **RUNS),
        lambda: textbook.simulate(3e6, LIFE, 10, 1e7, **RUNS),
        lambda: derman.simulate(0, [10, 1e10], [1e-6, 1e-6], 1e6, **RUNS),
        lambda: derman.simulate(0, [10, 1e10], [1e-6, 1e-6], 1e6, stock=[30, inf], **RUNS),
        lambda: namekata.simulate(lambda t, n: 0, 1, 9, 1e4, LIFE, 1e6, 3, **RUNS),
        lambda: namekata.simulate(lambda t, n: 2, 1, 9, 1e4, LIFE, 3e6, 40, **RUNS),
        lambda: zuckerman.simulate(7, 1e-3, 1, 8, 0, 10, 1e12, **RUNS),
        lambda: zuckerman.simulate(7, 1e-3, 1, 8, 0, 10, 1e12, age=6e3, **RUNS),
        lambda: zuckerman.simulate(3, 1e-3, stats.expon(), 60, 0, 10, 1e9, **RUNS),
        lambda: chain(0),
        lambda: chain(1e-16),
    ],
)
def test_an_event_that_cannot_happen_or_cannot_matter_does_not_warn(run):
    with warnings.catch_warnings(action="error"):
        assert np.isfinite(run().mean)


def test_a_few_outliers_warn_whatever_their_cause():
    samples = np.random.default_rng(0).normal(size=5000)
    with warnings.catch_warnings(action="error"):
        estimate(samples, events=[])
    samples[:3] = 1e4
    with pytest.warns(RareEventWarning, match="about 3 of the 5,000 runs"):
        estimate(samples, events=[])
    assert not issubclass(RareEventWarning, RuntimeWarning)


@pytest.mark.parametrize("law", [stats.poisson(2), stats.geom(0.4, loc=-1)])
def test_the_tail_of_a_count_is_extrapolated_past_what_was_seen(law):
    counts = law.rvs(50_000, random_state=0)
    needed = counts.max() + 4
    assert 0.5 < expected_to_reach(counts, needed) / (counts.size * law.sf(needed - 1)) < 2
