"""The theorems of §3 hold for the dynamic program's policies, and fail for spoilt ones."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

from symrenew.numeric import ThresholdRule, namekata
from symrenew.numeric.lifetimes.lifetime import as_lifetime
from symrenew.numeric.namekata import theorems

FAMILIES = {
    "Weibull": lambda u: stats.weibull_min(0.7 + 2 * u),
    "gamma": lambda u: stats.gamma(0.7 + 3 * u, scale=1 / (0.7 + 3 * u)),
    "lognormal": lambda u: stats.lognorm(0.3 + 0.4 * u),
    "uniform": lambda u: stats.uniform(0.3 * u, 2),
}


def case(K, L, law, horizon, n, m=2):
    policy = namekata.solve_dp(K, L, 3, law, horizon, n, m, rtol=1e-4, cells=256)
    return theorems.Case(policy, as_lifetime(law), m)


def trials(family):
    """Each theorem, with seeded cases that meet its hypotheses."""
    generator = np.random.default_rng(list(family.encode()))
    draw, law = generator.uniform, FAMILIES[family](generator.random())
    short = [case(draw(0.05, 0.3), L, law, 6, n) for n in (2, 3, 5) for L in (0.7, 2)]
    wide = [case(draw(0.3, 0.9), L, law, 4, 5, m) for L in (0, 0.2) for m in (2, 4)]
    long = [case(draw(0.05, 0.2), L, law, 60, 4) for L in (0.5, 2.4)]
    return [
        (theorems.theorem_1, short + wide),
        (theorems.theorem_2, wide),
        (theorems.theorem_3, wide),
        (theorems.theorem_4, short),
        (theorems.theorem_5, short),
        (theorems.theorem_6, long),
    ]


@pytest.mark.parametrize("family", FAMILIES)
def test_the_theorems_hold(family):
    for theorem, cases in trials(family):
        assert {verdict for one in cases for verdict in theorem(one)} == {True}, theorem.__name__


def test_each_predicate_can_fail():
    def spoilt(one):
        def flicker(rule):
            """Starts late, and then takes one and two units by turns."""
            times = np.linspace(0.1 + min(rule.thresholds, default=0), 60, 401)
            return ThresholdRule(times, [0, *[2, 1] * 200, 2])

        rules = [flicker(one.policy.rule(n)) for n in range(one.policy.n + 1)]
        *smaller, full = rules
        changes = {"thresholds": full.thresholds, "actions": full.actions}
        return replace(one, policy=replace(one.policy, **changes, smaller_stocks=tuple(smaller)))

    for theorem, cases in trials("gamma"):
        assert not all(v for one in cases for v in theorem(spoilt(one))), theorem.__name__


def test_more_units_never_cost_more():
    ladder = [case(0.1, 1, stats.weibull_min(1.5), 6, n).policy for n in (1, 2, 3, 6, math.inf)]
    for fewer, more in pairwise(ladder):
        assert theorems.lemma_1(fewer, more)
        assert not theorems.lemma_1(more, fewer)
