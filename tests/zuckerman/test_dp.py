"""`solve_dp` on general models."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
import scipy
from scipy import stats

from symrenew.numeric import DomainError, zuckerman
from symrenew.numeric.zuckerman import solve_dp
from symrenew.numeric.zuckerman.dp.states import reachable_chain
from symrenew.numeric.zuckerman.model import read_model
from symrenew.numeric.zuckerman.policy import Prices

PRICES = (0.1, 3, 12)


def assert_covered(dp, limit, cost):
    assert abs(dp.threshold - limit) <= dp.threshold_error <= 1e-6 * limit
    assert abs(dp.cost - cost) <= dp.cost_error <= dp.error


def test_the_error_covers_the_exponential_closed_form_at_any_scale():
    generator = np.random.default_rng(1)
    for case in range(30):
        lam, mu, C = 10 ** generator.uniform(-9, 9, 3)
        shocks, share, ratio = 10 ** generator.uniform([-1, -8, -2], [2.3, 1, 4])
        L, K, alpha = shocks / mu, ratio * C, share * lam * (case % 4 > 0)
        if alpha:
            limit = zuckerman.exponential_limit(L, lam, mu, alpha, C, K)
            cost = zuckerman.exponential_cost(limit, L, lam, mu, alpha, C, K)
        else:
            limit = zuckerman.exponential_average_limit(L, mu, C, K)
            cost = zuckerman.exponential_average_cost(limit, L, lam, mu, C, K)
        assert_covered(solve_dp(lam, stats.expon(scale=1 / mu), L, alpha, C, K), limit, cost)


def gamma_sums(shape):
    return lambda n, x: scipy.special.gammainc(n * shape, x)


def uniform_sums(n, x):
    terms = [(-1) ** j * scipy.special.comb(n, j) * (x - j) ** n for j in range(int(x) + 1)]
    return sum(terms) / scipy.special.factorial(n)


@pytest.mark.parametrize(
    ("law", "sums", "L"),
    [
        (stats.gamma(0.4), gamma_sums(0.4), 4.0),
        (stats.gamma(6.5), gamma_sums(6.5), 40.0),
        (stats.uniform(), uniform_sums, 2.7),
    ],
)
def test_the_error_covers_the_truth_for_rough_densities(law, sums, L):
    """At the optimum, C is the time spent below each damage, summed against the rise in risk."""
    lam, (alpha, C, K), n = 2.0, PRICES, np.arange(1, 150)

    def saved(x):
        below = (1 + (lam / (lam + alpha)) ** n @ sums(n, x)) / (lam + alpha)
        return below * lam * K * law.pdf(L - x)

    def excess(limit):
        start = max(L - law.support()[1], 0)
        corners = [c for c in (1, 2) if start < c < limit]
        return scipy.integrate.quad(saved, start, limit, points=corners, epsabs=1e-12)[0] - C

    dp = solve_dp(lam, law, L, *PRICES)
    limit = scipy.optimize.brentq(excess, dp.threshold * 0.99, dp.threshold * 1.01, xtol=1e-13)
    assert_covered(dp, limit, lam * K * law.sf(L - limit) / alpha - C)


def test_a_jump_in_the_rate_can_be_the_limit():
    dp = solve_dp(lambda x: np.where(x < 5.3, 2, 500), stats.expon(scale=1.25), 10, *PRICES)
    assert_covered(dp, 5.3, zuckerman.exponential_cost(5.3, 10, 2, 0.8, *PRICES))


@pytest.mark.parametrize(
    ("step", "level", "shocks"),
    [
        (0.1, 1.0, 10),
        (0.1, 0.1 * 3, 3),
        (0.7, 2.1, 3),
        (1 / 3, 2, 6),
        (3e-9, 2.1e-8, 7),
        (1, 2.5, 3),
    ],
)
def test_steps_are_not_lost_to_rounding(step, level, shocks):
    factor = (2 / 2.1) ** (shocks - 1)
    dp = solve_dp(2, step, level, *PRICES)
    assert dp.threshold == pytest.approx((shocks - 1) * step, rel=1e-15)
    assert dp.cost == pytest.approx(3 * factor / (1 - factor), rel=1e-13)


def test_functions_see_the_damage_as_a_person_would_write_it():
    seen = set()
    solve_dp(lambda x: seen.add(float(x)) or 2, 0.1, lambda z: 1 if z < 0.8 else 0, *PRICES)
    assert {0.3, 0.6, 0.7} <= seen
    assert solve_dp(2, 0.1, lambda z: z < 0.8, *PRICES).threshold == 0.7
    assert solve_dp(2, 0.1, lambda z: z <= 0.3, *PRICES).threshold == 0.3


def by_recursion(points, chances, rate, survival, limit, alpha, C, K):
    """The cost of a limit, over the whole tree of shocks."""
    known = {}

    def cycle(x):
        if x not in known:
            total = np.zeros(2)
            for y, p in zip(points, chances, strict=True):
                z = round(x + y, 9)
                r = survival(z)
                kept = cycle(z) if z < limit - 1e-8 and r > 0 else np.array([C, 1.0])
                total += p * (r * kept + (1 - r) * np.array([C + K, 1]))
            known[x] = total * rate(x) / (rate(x) + alpha)
        return known[x]

    bill, factor = cycle(0.0)
    return bill / (1 - factor), sorted(known)


@pytest.mark.parametrize("points", [(1, 2, 5), (0.3, 0.75, 1.1), (0.9, math.sqrt(2), math.pi)])
def test_discrete_damage_matches_a_search_over_all_limits(points):
    chances = (0.5, 0.3, 0.2)
    rate, survival = (lambda x: 1 + x / 4), (lambda z: max(0.0, 1 - (z / 7) ** 4))
    model = (points, chances, rate, survival)
    limits = by_recursion(*model, math.inf, *PRICES)[1][1:]
    cost, limit = min((by_recursion(*model, limit, *PRICES)[0], limit) for limit in limits)
    dp = solve_dp(rate, stats.rv_discrete(values=(points, chances)), survival, *PRICES)
    assert (dp.threshold, dp.cost) == pytest.approx((limit, cost), rel=1e-8)


def test_shocks_without_damage_only_thin_the_rate():
    thinned = solve_dp(2 * 0.25, 1, 6, *PRICES)
    for law in (stats.bernoulli(0.25), stats.Binomial(n=1, p=0.25)):
        dp = solve_dp(2, law, 6, *PRICES)
        assert (dp.threshold, dp.cost) == pytest.approx((thinned.threshold, thinned.cost), 1e-13)


def test_the_chain_finds_an_optimum_that_is_no_control_limit():
    model = read_model(1, 1, 7)
    chain = reachable_chain(model, model.damage, 7, Prices(0.1, 3, 12))
    survival, risks = np.array([[1, 1, 1, 0.7, 1, 0.01, 1, 1], [0, 0, 0.3, 0, 0.99, 0, 0, 1]])
    rates = np.array([1, 1, 1, 0.1, 1, 1, 1, 1])
    chain = replace(chain, survival=survival, risks=risks, rates=rates)
    keep, best = chain.optimum()
    choices = itertools.product([True, False], repeat=6)
    costs = [chain.outcome(np.array([True, True, *rest])).running for rest in choices]
    assert best.running == pytest.approx(min(costs))
    assert chain.damages[~keep].tolist() == [3, 6]
    assert best.running + 0.1 * 3 < 12 * 0.3, "damage 1 is kept, though one shock ahead it loses"


def test_plain_and_vectorised_functions_give_the_same():
    law = stats.poisson(2)
    plain = solve_dp(lambda x: max(1, x / 3), law, lambda z: 1 / (1 + math.exp(z - 15)), *PRICES)
    arrays = solve_dp(
        lambda x: np.maximum(1, x / 3), law, lambda z: 1 / (1 + np.exp(z - 15)), *PRICES
    )
    assert (plain.threshold, plain.cost) == pytest.approx((arrays.threshold, arrays.cost), 1e-13)


def test_a_table_of_rates_is_never_asked_past_the_level():
    rates = [2, 3, 4]
    dp = solve_dp(lambda x: rates[int(x)], 1, 3, *PRICES)
    assert dp.cost == pytest.approx(zuckerman.solve(3, 2, *PRICES).cost, rel=1e-13)


@pytest.mark.parametrize("damage", [1, stats.expon()])
def test_a_system_that_does_not_wear_is_never_replaced(damage):
    dp = solve_dp(2, damage, lambda z: 0.75 + 0 * z, *PRICES)
    assert dp.threshold == math.inf
    assert dp.runs_to_failure
    assert dp.cost == pytest.approx(15 * 2 * 0.25 / 0.1)


def test_a_limit_that_is_all_but_never_reached_is_still_found():
    dp = solve_dp(lambda x: 1 + x, 1, lambda z: 0.5, 0.1, 3, 0.01)
    assert dp.threshold == math.ceil(0.1 * (dp.cost + 3) / (0.01 * 0.5) - 1)


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"survival": lambda z: 0.5 + 0.4 * math.cos(z)}, r"assumption \(a\).*survival\("),
        ({"rate": lambda x: 1 / (1 + x)}, r"assumption \(b\).*rate\(0\) = 1"),
        ({"rate": lambda x: 1 if x == 3 else 2}, r"assumption \(b\).*rate\(3\) = 1"),
        ({"rate": lambda x: x}, r"positive and finite, but rate\(0\) = 0"),
        ({"rate": lambda x: [1, 2]}, "one number"),
        ({"rate": "2"}, "rate must hold real numbers"),
        ({"survival": lambda z: 2 - z}, "between 0 and 1"),
        ({"survival": lambda z: math.nan}, "between 0 and 1"),
        ({"survival": lambda z: 1}, "never fails"),
        ({"survival": 0}, "positive"),
        ({"survival": lambda z: z == 0}, "any damage above 0"),
        ({"damage": -1}, "damage must be positive"),
        ({"damage": stats.norm(3)}, "below zero"),
        ({"damage": stats.poisson(2, loc=-1)}, "below zero"),
        ({"damage": stats.poisson}, "needs its parameters"),
        ({"damage": stats.poisson(-1)}, "not valid"),
        ({"damage": stats.bernoulli(0)}, "never degrades"),
        ({"damage": stats.poisson([1, 2])}, "one distribution"),
        ({"C": 0}, "C must be positive"),
        ({"rtol": 0}, "rtol"),
        ({"damage": 1e-9}, "past the limit"),
        ({"damage": stats.expon(scale=1e-9)}, "past the limit"),
    ],
)
def test_bad_input_is_named(bad, message):
    model = {"rate": 2, "damage": 1, "survival": 9, "alpha": 0, "C": 3, "K": 5}
    with pytest.raises(DomainError, match=message):
        solve_dp(**{**model, **bad})
