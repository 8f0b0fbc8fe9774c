"""Laws that users write, and libraries whose functions round or overflow."""

import math
import pickle

import numpy as np
import pytest
import sympy.stats
from scipy import special, stats

from symrenew.numeric import (
    ConvergenceError,
    DomainError,
    as_lifetime,
    derman,
    namekata,
    radner_jorgenson,
    textbook,
    zuckerman,
)

pytestmark = pytest.mark.filterwarnings("error")
slow = pytest.mark.slow


def own(a=0, b=np.inf, **methods):
    methods = {name: staticmethod(method) for name, method in methods.items()}
    return type("Own", (stats.rv_continuous,), methods)(a=a, b=b)


def summary(policy):
    return np.array([policy.age, policy.cost, policy.run_to_failure])


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


def weibull(k, scale=1.0):
    def cdf(u):
        return 1 - np.exp(-((u / scale) ** k))

    def pdf(u):
        return k / scale * (u / scale) ** (k - 1) * np.exp(-((u / scale) ** k))

    return stats.weibull_min(k, scale=scale), pdf, cdf


LAWS = {
    "square": weibull(2),
    "pole": weibull(0.8),
    "strong pole": weibull(0.1),
    "narrow, in hours": weibull(40, 1e6),
    "exponential": weibull(1),
    "no arrays": (
        stats.weibull_min(3),
        lambda u: 3 * u**2 * math.exp(-(u**3)) if u > 0 else 0,
        lambda u: 1 - math.exp(-(u**3)),
    ),
    "Erlang": (stats.gamma(2), lambda u: u * np.exp(-u), lambda u: 1 - (1 + u) * np.exp(-u)),
    "overflow": (stats.fisk(3), lambda u: 3 * u**2 / (1 + u**3) ** 2, lambda u: u**3 / (1 + u**3)),
    "power": (stats.burr12(1, 1.5), lambda u: 1.5 * (1 + u) ** -2.5, lambda u: 1 - (1 + u) ** -1.5),
    "no mean": (stats.burr12(1, 1), lambda u: (1 + u) ** -2.0, lambda u: u / (1 + u)),
    "cancelling": (
        stats.halflogistic(),
        lambda u: (1 - np.tanh(u / 2) ** 2) / 2,
        lambda u: np.tanh(u / 2),
    ),
    "noisy start": (
        stats.exponweib(0.8, 3),
        lambda u: 2.4 * u**2 * np.exp(-(u**3)) * (1 - np.exp(-(u**3))) ** -0.2,
        lambda u: (1 - np.exp(-(u**3))) ** 0.8,
    ),
    "unstated end": (
        stats.uniform(0, 4),
        lambda u: np.where(u < 4, 0.25, 0),
        lambda u: np.interp(u, [0, 4], [0, 1]),
    ),
}


def real_only(function):
    return lambda u: function(u.real)


def written(name, method):
    return own(**{method: LAWS[name][1 + (method == "_cdf")]})()


@pytest.mark.parametrize("method", ["_pdf", "_cdf"])
@pytest.mark.parametrize("name", [n if n == "pole" else pytest.param(n, marks=slow) for n in LAWS])
def test_one_method_gives_the_textbook_policies(name, method):
    law = as_lifetime(written(name, method))
    for solve, cost in ((textbook.age_replacement, 8), (textbook.minimal_repair, 0.8)):
        found, right = (summary(solve(each, 1, cost)) for each in (law, LAWS[name][0]))
        assert found[0] == close(right[0])
        assert found[1:] == close(right[1:], 1e-6)


@slow
@pytest.mark.parametrize("method", ["_pdf", "_cdf"])
@pytest.mark.parametrize("name", ["weibull_min", "gamma", "pareto", "fisk", "beta", "lognorm"])
def test_seeded_distributions_whose_one_method_takes_only_real_numbers(name, method):
    generator = np.random.default_rng(list(name.encode()))
    for _ in range(4):
        shapes = 10 ** generator.uniform(-0.3, 1, 1 + (name == "beta"))
        shapes = shapes / 5 if name == "lognorm" else shapes
        law = getattr(stats, name)(*shapes, scale=10 ** generator.uniform(-6, 9))
        same = own(*law.support(), **{method: real_only(getattr(law, method[1:]))})
        found, right = (summary(textbook.age_replacement(each, 1e7, 9e7)) for each in (same, law))
        assert found[0] == close(right[0], 1e-8)
        assert found[1:] == close(right[1:], 1e-6)


PARTS = {"lam": [0.5, 1.2], "K0": 0.05, "Ki": 0.02, "K0i": 0.06}
SOLVERS = {
    "block": lambda law: textbook.block_replacement(law, 1, 8).cost,
    "renewals": lambda law: textbook.renewal_function(law, 3),
    "age program": lambda law: textbook.solve_dp(law, 1, 8, 0.1).cost,
    "repair program": lambda law: textbook.solve_dp(law, 1, 0.8, kind="repair").cost,
    "simulation": lambda law: textbook.simulate(0.5, law, 1, 8, runs=20_000).mean,
    "hidden part": lambda law: radner_jorgenson.solve(law, **PARTS).value,
    "its program": lambda law: radner_jorgenson.solve_dp(law, **PARTS).value,
    "spares": lambda law: namekata.solve_dp(0.1, 0.1, 1, law, 3, 2).value(3),
    "shocks": lambda law: zuckerman.solve_dp(1, law, 4, 0.1, 1, 9).threshold,
    "horizon": lambda law: (
        derman.simulate(derman.solve([1, 2], [5, 2]), [1, 2], [5, 2], law, runs=999).mean
    ),
}


@slow
@pytest.mark.parametrize("solve", SOLVERS.values(), ids=SOLVERS)
@pytest.mark.parametrize("name", ["pole", "no arrays"])
def test_one_method_serves_every_solver(name, solve):
    found = [solve(written(name, method)) for method in ("_pdf", "_cdf")]
    assert found == close([solve(LAWS[name][0])] * 2, 1e-6)


@pytest.mark.parametrize(
    ("law", "final"),
    [
        (own(_cdf=lambda u: 1 - np.exp(-u)), 1),
        (own(_cdf=lambda u: special.gammainc(1, u)), 1),
        (own(_sf=lambda u: np.exp(-u)), 1),
        (own(_pdf=lambda u: np.exp(-u) / np.sqrt(np.pi * u)), 1),
        (own(_pdf=lambda u: np.exp(-u), _cdf=lambda u: 1 - np.exp(-u)), 1),
        (stats.burr(3, 2 / 3), 0),
        (stats.burr([3, 4], 2 / 3), [0, 0]),
    ],
)
def test_rounding_is_not_read_as_wear(law, final):
    policy = textbook.minimal_repair(law, 1, 0.4)
    assert np.all(policy.age == np.inf)
    assert policy.cost == close(0.4 * np.array(final))


def test_an_optimum_beyond_what_a_cdf_can_show_is_refused():
    law = own(_cdf=lambda u: 1 - math.exp(-(u**2)))
    assert textbook.minimal_repair(law, 9, 1).age == close(3)
    with pytest.raises(
        ConvergenceError, match="greatest age at which the lifetime's failure rate is known"
    ):
        textbook.minimal_repair(law, 100, 1)


@slow
@pytest.mark.parametrize("method", ["_pdf", "_cdf"])
def test_a_fleet_of_ones_own_distributions(method):
    shapes, place = np.array([0.8, 2, 5]), 1 + (method == "_cdf")
    family = own(**{method: lambda u, k: weibull(k)[place](u)})
    found = textbook.age_replacement(family(shapes, scale=1e6), 1e7, 5e7).age
    assert found == close(textbook.optimal_age(1e7, 5e7, 1e6, shapes))


class Arcsine(stats.rv_continuous):
    def _pdf(self, u):
        return 1 / np.pi / np.sqrt(u * (1 - u))


def test_a_pole_at_the_end_of_the_support_leaves_the_mean_finite():
    assert as_lifetime(stats.genpareto(-2)).mean() == close(1 / 3)


def test_poles_at_both_ends_and_pickling():
    law = pickle.loads(pickle.dumps(as_lifetime(Arcsine(a=0, b=1)(loc=3e5, scale=1e6))))
    shares = np.array([1e-4, 0.3, 0.9, 1 - 1e-4])
    assert law.cdf(3e5 + 1e6 * shares) == close(2 / np.pi * np.arcsin(np.sqrt(shares)))


@pytest.mark.parametrize(
    ("law", "cause"),
    [
        (own(_pdf=lambda u: 3 * np.exp(-u)), "integrates to 3 "),
        (own(_pdf=lambda u: 1 / (1 + u)), "not to 1"),
        (own(_cdf=lambda u: 0.9 - 0.9 * np.exp(-u)), "cure fraction: a share of 0.1"),
        (own(_cdf=lambda u: 1 - 0.8 * np.exp(-u)), "age zero: a share of 0.2"),
        (own(_cdf=lambda u: 1 - np.exp(-u - (u > 1))), "atom, or rounding, of 0.23 at the age 1"),
        (own(_cdf=lambda u: 1 - np.exp(-u), _pdf=lambda u: u * np.exp(-u)), "not the slope"),
        (own(), "neither _pdf nor _cdf"),
    ],
)
def test_what_is_no_distribution_is_refused_with_the_cause(law, cause):
    with pytest.raises(DomainError, match=cause):
        as_lifetime(law)


def test_a_sympy_distribution_whose_stated_support_is_too_wide():
    law = sympy.stats.Kumaraswamy("X", 2, 3)
    same = own(b=1, _cdf=lambda u: 1 - (1 - u**2) ** 3)
    found, right = (textbook.age_replacement(each, 1, 5).age for each in (law, same))
    assert found == close(right)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
@pytest.mark.parametrize("alpha", [0, 0.3])
@pytest.mark.parametrize(
    "family",
    [
        lambda scale: stats.gompertz(0.05, scale=scale),
        pytest.param(lambda scale: stats.fisk(2.5, scale=scale), marks=slow),
        pytest.param(lambda scale: stats.triang(0.3, scale, scale), marks=slow),
    ],
)
def test_cost_pairs_that_share_a_table_agree_with_a_fleet_that_does_not(family, alpha, unit):
    cf = 1e7 * (0.9 + 10 ** np.random.default_rng(2).uniform(-2, 5, 40))
    shared = textbook.age_replacement(family(unit), 1e7, cf, alpha / unit)
    apart = textbook.age_replacement(family(np.full(40, unit)), 1e7, cf, alpha / unit)
    assert summary(shared) == close(summary(apart), 1e-10)


@pytest.mark.parametrize(
    "cdf",
    [lambda u: u**9 / (1 + u**9), lambda u: (1 + math.erf(math.log(u) / 0.3 / 2**0.5)) / 2],
)
def test_a_hazard_that_still_falls_where_the_cdf_gives_out(cdf):
    policy = textbook.minimal_repair(own(_cdf=cdf), 1, 10)
    assert (policy.age, policy.cost) == (np.inf, 0)


def test_a_density_that_disagrees_slightly_with_its_cdf_needs_few_evaluations():
    """As when the density is a finite difference."""
    ages = []

    class Differenced(stats.rv_continuous):
        def _cdf(self, x):
            return -np.expm1(-(x**3))

        def _pdf(self, x):
            ages.append(x.size)
            return 3 * x**2 * np.exp(-(x**3)) * (1 + 1e-8 * (abs(x - 0.9) < 0.2))

    found = textbook.age_replacement(Differenced(a=0)(scale=1e6), 1, 5)
    exact = textbook.age_replacement(stats.weibull_min(3, scale=1e6), 1, 5)
    assert found.cost == pytest.approx(exact.cost, rel=1e-7)
    assert sum(ages) < 30_000
