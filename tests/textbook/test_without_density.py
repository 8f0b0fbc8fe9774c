"""Tables of periods, estimated curves, cure fractions and units dead on arrival."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

from symrenew.numeric import DomainError, Estimate, textbook
from symrenew.numeric.textbook.dp import service
from symrenew.numeric.textbook.simulation import replacements

PROBABILITIES = [0.05, 0.1, 0.25, 0.35, 0.25]
LIVES = 40 * np.random.default_rng(0).weibull(3, 80)
SEEN, FAILED = np.minimum(LIVES, 45), LIVES < 45
slow = pytest.mark.slow


def table(chances=PROBABILITIES, period=1, first=1):
    return stats.rv_discrete(values=(period * (first + np.arange(len(chances))), chances))


def censored():
    return stats.ecdf(stats.CensoredData.right_censored(SEEN, ~FAILED))


def imperfect(dead, cured):
    class Imperfect(stats.rv_continuous):
        def _cdf(self, age):
            return dead - (1 - dead - cured) * np.expm1(-(age**3))

    return Imperfect(a=0)


def cycle_cost(ages, chances, limit, cp, cf, alpha=0):
    lengths, costs = np.minimum(ages, limit), np.where(ages <= limit, cf, cp)
    if not alpha:
        return chances @ costs / (chances @ lengths)
    return chances @ (costs * np.exp(-alpha * lengths)) / (chances @ -np.expm1(-alpha * lengths))


@pytest.mark.parametrize("period", [1, 0.1, 8760])
def test_a_table_decides_at_the_ends_of_its_periods(period):
    policy = pickle.loads(pickle.dumps(textbook.age_replacement(table(period=period), 1e7, 5e7)))
    assert policy.age == pytest.approx(2 * period)
    assert policy.cost * period == pytest.approx(0.8205128e7, rel=1e-7)
    assert policy.cost_at(3 * period) * period == pytest.approx(2.6e7 / 2.8)
    assert policy.remaining(period * np.arange(4)) == pytest.approx(period * np.array([2, 1, 0, 0]))
    block = textbook.block_replacement(table(period=period), 1, 5)
    assert (block.age, block.cost) == pytest.approx((2 * period, (1 + 5 * 0.1525) / 2 / period))


@pytest.mark.parametrize("seed", range(6))
def test_random_tables_agree_with_trying_every_period(seed):
    generator = np.random.default_rng(seed)
    chances = generator.dirichlet(np.linspace(0.1, 1.5, 9))
    ages, alpha = np.arange(9) + seed % 2, seed // 3 * 0.1
    law, cf = table(chances, first=seed % 2), pd.Series([0.5, 1, 2, 4, 9, 40])
    by_age, by_block = (
        textbook.age_replacement(law, 1, cf, alpha),
        textbook.block_replacement(law, 1, cf),
    )
    mass, counts = np.bincount(ages, chances, 80), np.zeros(80)
    for t in range(80):
        counts[t] = (mass[: t + 1].sum() + mass[: t + 1] @ counts[t::-1]) / (1 - mass[0])
    for k, cost in cf.items():
        costs = [cycle_cost(ages, chances, T, 1, cost, alpha) for T in range(1, 11)]
        assert by_age.cost[k] == pytest.approx(min(costs), rel=1e-10)
        assert cycle_cost(ages, chances, by_age.age[k], 1, cost, alpha) == pytest.approx(min(costs))
        rates = np.r_[(1 + cost * counts[1:]) / np.arange(1, 80), cost / law.mean()]
        assert by_block.cost[k] == pytest.approx(rates.min(), rel=1e-10)


@pytest.mark.parametrize("alpha", [0, 0.1])
def test_a_unit_that_outlives_a_tables_hump_is_kept(alpha):
    chances = np.array([0.01, 0.01, 0.5, 0.2, 0.002, 0.002, 0.002, 0.004, 0.2, 0.07])
    policy = textbook.age_replacement(table(chances), 1, 8, alpha)
    rate, lives = policy.cost * (alpha or 1), np.arange(1, 11)
    for age in range(10):
        stops = np.arange(age, 11)[:, None]
        time = np.minimum(lives, stops) - age
        worth = rate * (-np.expm1(-alpha * time) / alpha if alpha else time)
        costs = (np.where(lives <= stops, 8, 1) * np.exp(-alpha * time) - worth) @ (
            chances * (lives > age)
        )
        assert policy.remaining(age) == (costs.argmin() if costs.argmin() < 10 - age else np.inf)
    assert policy.remaining([2, 4]).tolist() == [0, 4]


def test_endless_tables():
    geometric = stats.geom(0.01)
    for solve in (textbook.age_replacement, textbook.block_replacement):
        policy = solve(geometric, 1, 5)
        assert (policy.age, policy.cost) == (np.inf, pytest.approx(0.05))
    assert textbook.residual_life(geometric, [0, 5000]) == pytest.approx(100)
    ahead = textbook.forecast(geometric, 250, age=[0, 30])
    assert ahead.failures == pytest.approx(2.5)
    assert ahead.spares(0.95) == stats.binom.ppf(0.95, 500, 0.01)


def test_the_forecast_for_a_table_is_exact():
    ahead = textbook.forecast(table(period=0.1), np.arange(12) / 10, 0.3, [0, 0.1, 0.4])
    costs = ahead.cost(1, 5, alpha=2)
    for (row, age), t in itertools.product(enumerate([0, 1, 4]), range(12)):
        counts = service.lattice_counts(table().sf, 1, t, 3, age)
        assert [ahead.failures[row, t], ahead.planned[row, t]] == pytest.approx(counts, rel=1e-12)
        value = service.lattice_counts(table().sf, 1, t, 3, age, 0.2) @ [5, 1]
        assert costs[row, t] == pytest.approx(value, rel=1e-12)
    once = textbook.forecast(table(), 1)
    assert [once.spares(0.95), once.spares(0.950001)] == [0, 1]


def test_a_curves_best_age_lies_just_before_a_step():
    policy, steps = textbook.age_replacement(censored(), 1, 5), np.sort(LIVES[FAILED])
    costs = [cycle_cost(LIVES, np.full(80, 1 / 80), step - 1e-9, 1, 5) for step in steps]
    assert 0 < steps[np.argmin(costs)] - policy.age < 1e-9
    assert policy.cost == pytest.approx(min(costs)) == policy.cost_at(policy.age)
    assert policy.run_to_failure is None
    assert "The data end at the age 45" in repr(policy)


@slow
def test_a_curves_block_period_agrees_with_listing_every_sum_of_lives():
    lives = np.array([1, 2**0.5, 3**0.5, np.e, np.pi]) * 1e6
    sums = [(sum(c), 0.2**n) for n in range(1, 7) for c in itertools.product(lives, repeat=n)]
    times, weights = np.array(sorted(sums)).T
    for cf in (1.3, 5):
        policy = textbook.block_replacement(stats.ecdf(lives), 1, cf)
        rates = ((1 + cf * (np.cumsum(weights) - weights)) / times)[times < 7e6]
        best = min(rates.min(), cf / lives.mean())
        assert policy.cost == pytest.approx(best, rel=1e-5)
    assert policy.cost_at([policy.age, 3e6])[0] == pytest.approx(best, rel=1e-5)


@slow
def test_the_forecast_for_a_curve_agrees_with_simulation():
    generator, limit = np.random.default_rng(1), textbook.age_replacement(censored(), 1, 5).age
    ahead = textbook.forecast(censored(), [limit, 3 * limit], limit)
    assert ahead.planned[0] == pytest.approx(np.mean(LIVES > limit))
    counts = replacements(
        lambda n: generator.choice(LIVES, n), 200_000, 3.0000001 * limit, lambda _: limit
    )
    for own, drawn in zip(
        (ahead.failures[1], ahead.planned[1]), map(Estimate.of, counts), strict=True
    ):
        assert abs(own - drawn.mean) < 4 * drawn.standard_error
    assert ahead.spares(0.99)[1] == np.quantile(counts.sum(0), 0.99, method="inverted_cdf")


@pytest.mark.parametrize(
    "call",
    [
        lambda curve: textbook.age_replacement(curve, 1, 1.01),
        lambda curve: textbook.block_replacement(curve, 1, 1.01),
        lambda curve: textbook.age_replacement(curve, 1, 5).cost_at(46),
        lambda curve: textbook.age_replacement(curve, 1, 5).remaining(46),
        lambda curve: textbook.age_replacement(curve, 1, 5).remaining(45),
        lambda curve: textbook.forecast(curve, 10, age=36),
        lambda curve: textbook.residual_life(curve, 10),
    ],
)
def test_nothing_is_answered_from_beyond_the_data(call):
    curve = stats.ecdf(stats.CensoredData.right_censored(SEEN.round(1), ~FAILED))
    with pytest.raises(DomainError, match="the data end at the age 45"):
        call(curve)


@slow
def test_the_libraries_curves_give_the_same_answer():
    lifelines, surpyval = pytest.importorskip("lifelines"), pytest.importorskip("surpyval")
    relife = pytest.importorskip("relife.lifetime_models")
    expected = textbook.age_replacement(censored(), 1, 5)
    for curve in (
        lifelines.KaplanMeierFitter().fit(SEEN, FAILED),
        lifelines.KaplanMeierFitter().fit(SEEN, FAILED, timeline=np.unique(np.r_[SEEN, 99])),
        surpyval.KaplanMeier.fit(SEEN, 1 - FAILED),
        relife.KaplanMeier(SEEN, FAILED),
    ):
        policy = textbook.age_replacement(curve, 1, 5)
        assert (policy.age, policy.cost) == pytest.approx((expected.age, expected.cost))
        assert policy.data_end == 45
    one, other = (
        lifelines.NelsonAalenFitter().fit(SEEN, FAILED),
        surpyval.NelsonAalen.fit(SEEN, 1 - FAILED),
    )
    assert textbook.forecast(one, 40).failures == pytest.approx(
        textbook.forecast(other, 40).failures
    )
    for curve, cause in (
        (lifelines.KaplanMeierFitter().fit(SEEN, FAILED, timeline=[0, 20, 40]), "skips some"),
        (lifelines.KaplanMeierFitter().fit_left_censoring(SEEN, FAILED), "unknown age"),
        (lifelines.KaplanMeierFitter().fit(SEEN, 0 * SEEN), "no failure"),
        (lifelines.KaplanMeierFitter(), "not been fitted"),
        (surpyval.Turnbull.fit(SEEN, 1 - FAILED), "unknown age"),
    ):
        with pytest.raises(DomainError, match=cause):
            textbook.age_replacement(curve, 1, 5)


def by_quadrature(sf, limit, cp, cf, alpha):
    length = integrate.quad(lambda x: np.exp(-alpha * x) * sf(x), 0, limit, epsrel=1e-12)[0]
    planned = np.exp(-alpha * limit) * sf(limit)
    return (cf * (1 - planned - alpha * length) + cp * planned) / length / (alpha or 1)


def assert_best_age(law, sf, scale, alpha):
    policy = textbook.age_replacement(law, 1, 9, alpha)
    found = optimize.minimize_scalar(
        lambda T: by_quadrature(sf, T, 1, 9, alpha),
        bounds=(0.1 * scale, scale),
        options={"xatol": 1e-9},
    )
    assert policy.age == pytest.approx(found.x, rel=1e-5)
    assert policy.cost == pytest.approx(found.fun, rel=1e-7) == policy.cost_at(policy.age)
    return policy


@pytest.mark.parametrize(("dead", "cured", "alpha"), [(0.1, 0, 0), (0.05, 0.2, 1)])
def test_dead_and_cured_units_under_age_replacement(dead, cured, alpha):
    law = imperfect(dead, cured)
    policy = assert_best_age(law, law.sf, 1, alpha)
    assert policy.remaining([1, 2]).tolist() == [0, np.inf if cured else 0]


@slow
def test_in_the_long_run_a_cure_makes_failures_stop():
    law = imperfect(0.1, 0.6)
    for solve in (textbook.age_replacement, textbook.block_replacement):
        policy = solve(law, 1, 9)
        assert (policy.age, policy.cost) == (np.inf, 0)
    assert policy.cost_at(100) == pytest.approx((1 + 9 * 0.4 / 0.6) / 100)
    assert textbook.residual_life(law, 1) == np.inf
    ahead = textbook.forecast(law, [0, 100])
    assert ahead.failures == pytest.approx([0.1 / 0.9, 0.4 / 0.6], rel=1e-6)
    assert ahead.spares(0.9995).tolist() == (stats.geom.ppf(0.9995, [0.9, 0.6]) - 1).tolist()


@slow
def test_dead_units_under_block_replacement():
    policy, generator = (
        textbook.block_replacement(imperfect(0.1, 0), 1, 9),
        np.random.default_rng(0),
    )

    def draw(size):
        return generator.weibull(3, size) * (generator.random(size) > 0.1)

    failures = replacements(draw, 400_000, policy.age, lambda _: np.inf)[0]
    drawn = Estimate.of((1 + 9 * failures) / policy.age)
    assert abs(policy.cost - drawn.mean) < 4 * drawn.standard_error
    assert np.all(policy.cost_at(policy.age * np.array([0.99, 1.01])) > policy.cost)


@slow
@pytest.mark.filterwarnings("ignore")
def test_the_libraries_cured_and_dead_units_are_read():
    lifelines, surpyval = pytest.importorskip("lifelines"), pytest.importorskip("surpyval")
    reliability = pytest.importorskip("reliability.Distributions")
    seen, failed = np.r_[LIVES, [500] * 10], np.arange(90) < 80
    for base in (lifelines.WeibullFitter(), lifelines.LogNormalFitter()):
        fit = lifelines.MixtureCureFitter(base_fitter=base).fit(seen, failed)
        assert_best_age(fit, lambda x, f=fit: f.survival_function_at_times(x).item(), 40, 0.05)
    for family in (surpyval.Weibull, surpyval.LogNormal):
        fit = family.fit(np.r_[0, 0, seen], np.r_[0, 0, 1 - failed], lfp=True, zi=True)
        assert_best_age(fit, fit.sf, 40, 0.05)
    law = reliability.DSZI_Model(reliability.Weibull_Distribution(40, 3), DS=0.9, ZI=0.05)
    assert_best_age(law, lambda x: 0.1 + 0.85 * np.exp(-((x / 40) ** 3)), 40, 0.05)


@pytest.mark.parametrize(
    ("law", "name"),
    [
        (table, "discrete"),
        (censored, "non-parametric"),
        (lambda: imperfect(0, 0.2), "cure fraction"),
        (lambda: imperfect(0.2, 0), "dead on arrival"),
    ],
)
def test_solvers_that_need_a_density_refuse_by_name(law, name):
    for solve in (
        lambda: textbook.minimal_repair(law(), 1, 5),
        lambda: textbook.solve_dp(law(), 1, 5),
        lambda: textbook.finite_horizon(law(), 1, 5, 3),
        lambda: textbook.renewal_function(law(), 3),
    ):
        with pytest.raises(DomainError, match=name):
            solve()


@pytest.mark.parametrize(
    ("law", "cause"),
    [
        (lambda: table(first=-1), "mass below zero"),
        (lambda: table([1.0], first=0), "no failure at an age above 0"),
        (lambda: stats.rv_discrete(values=([1, 2**0.5, np.pi], [0.2, 0.3, 0.5])), "one period"),
        (lambda: stats.poisson([3, 4]), "not an array"),
        (lambda: stats.poisson(-1), "not valid"),
        (lambda: stats.poisson, "is a family"),
        (lambda: stats.geom(1e-9), "do not die away"),
    ],
)
def test_bad_tables_are_refused(law, cause):
    with pytest.raises(DomainError, match=cause):
        textbook.age_replacement(law(), 1, 5)
