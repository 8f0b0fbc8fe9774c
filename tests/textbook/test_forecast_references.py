"""Forecasts for fleets, against closed forms, recursions, lists of all histories and simulation."""

import itertools
from functools import cache

import numpy as np
import pytest
from scipy import integrate, stats

from symrenew.numeric.textbook import forecast, residual_life
from symrenew.numeric.textbook.dp import service

HOURS = 1e6
slow = pytest.mark.slow


def close(expected, rel=1e-6):
    return pytest.approx(np.asarray(expected), rel=rel, abs=0)


@pytest.mark.parametrize("safe", [0, 0.23], ids=["from zero", "failure-free period"])
def test_sums_of_gamma_lives_are_gamma(safe):
    shapes, rates = np.array([0.5, 1, 2, 7.3, 40]), np.array([3, 0, 1, 0.2, 5]) / HOURS
    scales, times = HOURS / shapes, HOURS * np.array([0.3, 0.46, 1, 4.1])
    ahead = forecast(stats.gamma(shapes, safe * HOURS, scales), times)
    n = np.arange(1, 80)[:, None, None]
    shape, scale, alpha = shapes[:, None], scales[:, None], rates[:, None]
    tails = stats.gamma.cdf(times, n * shape, n * safe * HOURS, scale)
    assert ahead.failures == close(tails.sum(axis=0))
    tilted = stats.gamma.cdf(times, n * shape, n * safe * HOURS, scale / (1 + alpha * scale))
    discounts = (np.exp(-alpha * safe * HOURS) / (1 + alpha * scale) ** shape) ** n
    assert ahead.cost(1e7, 5e7, rates) == close(5e7 * (discounts * tilted).sum(axis=0))
    for level in (0.2, 0.95, 1 - 1e-9):
        assert ahead.spares(level, pooled=False).tolist() == (tails > 1 - level).sum(0).tolist()


def test_a_failure_free_period_that_nearly_divides_the_last_time():
    """Two successive lattices could then be almost the same, and agree without being right."""
    life, age, time = stats.weibull_min(0.960452, 0.2496767, 1.226174), 0.781381, 1 / 3

    def second_failure(x):
        return life.pdf(age + x) * life.cdf(time - x)

    twice = integrate.quad(second_failure, 0, time - life.support()[0], epsabs=1e-13)[0]
    exact = (life.cdf(age + time) - life.cdf(age) + twice) / life.sf(age)
    assert forecast(life, time * np.arange(1, 7), age=age).failures[0] == close(exact)


def test_a_bounded_life_follows_the_exponential_series():
    widths, times = HOURS * np.array([[1], [1.3]]), HOURS * np.array([0.4, 1, 1.3, 2.7])
    x = times / widths
    terms = [(k - x) ** k * np.exp(x - k) * (x >= k) / max(k, 1) for k in range(3)]
    assert forecast(stats.uniform(0, widths[:, 0]), times).failures == close(sum(terms) - 1)


@pytest.mark.parametrize("phases", [1, 3])
def test_spares_for_an_item_that_is_replaced_a_thousand_times(phases):
    ahead = forecast(stats.gamma(phases, scale=[7.0, 9.0]), 7000 * phases)
    for level in (0.001, 0.5, 0.999):
        exact = stats.poisson.ppf(level, 7000 * phases / np.array([7, 9])) // phases
        assert ahead.spares(level, pooled=False).tolist() == exact.tolist()


@pytest.mark.parametrize("pooled", [True, False])
@pytest.mark.parametrize("count", [1, 4, 12])
def test_a_level_beside_a_probability_gets_its_own_stock(count, pooled):
    """The density's pole leaves errors near 1e-8 on the first lattices."""
    ahead = forecast(stats.gamma([0.6, 0.8]), 1.5)
    n = np.arange(1, 60)
    each = [-np.diff(stats.gamma.cdf(1.5, n * shape), prepend=1) for shape in (0.6, 0.8)]
    edge = np.cumsum(np.convolve(*each) if pooled else each[0])[count]
    levels = edge - 5e-10, edge, edge + 5e-10
    stocks = [np.ravel(ahead.spares(level, pooled=pooled))[0] for level in levels]
    assert stocks == [count, count, count + 1]


@pytest.mark.parametrize(
    "life",
    [stats.ecdf([1.0, 900]), stats.rv_histogram(([1, 0, 1], [1.0, 2, 900, 901]), density=False)],
    ids=["curve", "density"],
)
def test_spares_where_half_of_the_units_outlast_the_forecast(life):
    levels = [0.4, 0.7, 0.9, 0.999]
    ahead = forecast(life, 100)
    assert [*map(ahead.spares, levels)] == (stats.geom.ppf(levels, 0.5) - 1).tolist()


def proportional_hazards(generator, size):
    models = pytest.importorskip("relife.lifetime_models")
    model = models.ParametricProportionalHazard(models.Gamma(3.0, 3 / HOURS), (0.5,))
    loads = generator.normal(size=size)
    base = stats.gamma(3, scale=HOURS / 3)
    return model.freeze(loads), [lambda x, z=z: base.sf(x) ** np.exp(z / 2) for z in loads]


def of_scipy(family, low, high):
    def fleet(generator, size):
        shapes, scales = generator.uniform(low, high, size), HOURS * generator.uniform(0.7, 2, size)
        pairs = zip(shapes, scales, strict=True)
        return family(shapes, scale=scales), [family(k, scale=scale).sf for k, scale in pairs]

    return fleet


@pytest.mark.parametrize(
    "make",
    [
        pytest.param(of_scipy(stats.weibull_min, 2, 20), id="Weibull"),
        pytest.param(of_scipy(stats.gamma, 2, 4), id="gamma"),
        pytest.param(of_scipy(stats.lognorm, 0.1, 0.8), id="lognormal"),
        pytest.param(proportional_hazards, id="ReLife"),
    ],
)
@slow
def test_each_asset_has_its_own_life_age_limit_and_discount_rate(make):
    generator, step = np.random.default_rng(3), HOURS / 500
    life, survivals = make(generator, 4)
    limits = step * np.r_[generator.integers(200, 600, 3), np.inf]
    ages, rates = step * generator.integers(0, 400, 4), generator.uniform(0, 1, 4) / HOURS
    times = np.array([abs(limits[0] - ages[0]), 2 * limits[1] - ages[1], 3 * HOURS])
    ahead = forecast(life, times, limits, ages)
    costs, left = ahead.cost(1e7, 6e7, rates), residual_life(life, ages)
    for asset, (sf, *own, rate) in enumerate(zip(survivals, limits, ages, rates, strict=True)):
        plain, discounted = (
            np.array([service.counts(sf, step / 2, t, *own, alpha) for t in times])
            for alpha in (0, rate)
        )
        assert np.c_[ahead.failures[asset], ahead.planned[asset]] == close(plain)
        assert costs[asset] == close(discounted @ [6e7, 1e7])
        x = np.geomspace(ages[asset], 1e4 * HOURS, 20_001)
        assert left[asset] == close(integrate.simpson(sf(x), x=x) / sf(x[0]), 1e-8)


def simulated(life, generator, time, limit, age, alpha, runs=40_000):
    """The failures, preventive replacements and discount factors of each run, summed."""
    totals, now, going = np.zeros((3, runs)), np.zeros(runs), np.arange(runs)
    while going.size:
        lives = life.isf(generator.random(going.size) * (life.sf(age) if age else 1))
        now[going] += np.maximum(np.minimum(lives, limit) - age, 0)
        is_in = now[going] <= time
        going, fails, age = going[is_in], lives[is_in] <= limit, 0
        totals[:, going] += [fails, ~fails, np.exp(-alpha * now[going])]
    return totals


class Imperfect(stats.rv_continuous):
    """One unit in ten is dead on arrival, and three never fail."""

    def _cdf(self, age):
        return 0.1 - 0.6 * np.expm1(-((age / HOURS) ** 2))

    def _isf(self, alive):
        with np.errstate(divide="ignore"):
            return HOURS * np.sqrt(np.abs(np.log(np.clip((alive - 0.3) / 0.6, 0, 1))))


@pytest.mark.parametrize(
    "life",
    [
        pytest.param(stats.weibull_min(0.5, scale=HOURS), id="pole"),
        pytest.param(stats.weibull_min(20, scale=0.9 * HOURS), id="narrow"),
        pytest.param(stats.weibull_min(0.7, 0.23 * HOURS, HOURS), id="failure-free period"),
        pytest.param(stats.triang(0.3, scale=1.4 * HOURS), id="bounded"),
        pytest.param(Imperfect(a=0), id="dead and cured"),
    ],
)
def test_awkward_lives_agree_with_simulation(life):
    generator, time, alpha = np.random.default_rng(4), 2.66 * HOURS, 0.4 / HOURS
    limits, ages = HOURS * np.array([0.9, 0.9, np.inf, 0.6]), HOURS * np.array([0, 0.4, 0.5, 0.7])
    ahead = forecast(life, time, limits, ages)
    runs = np.array([simulated(life, generator, time, *own, alpha) for own in np.c_[limits, ages]])
    found = np.c_[ahead.failures, ahead.planned, ahead.cost(1, 1, alpha)]
    errors = (runs.std(axis=2) + 0.01) / np.sqrt(runs.shape[2])
    assert np.all(np.abs(found - runs.mean(axis=2)) < 4 * errors)
    used = runs[:, :2].sum(axis=(0, 1))
    for level in (0.3, 0.9):
        low, high = np.quantile(used, [level - 0.01, level + 0.01], method="inverted_cdf")
        assert low <= ahead.spares(level) <= high


def listed(lives, limit, alpha=0.0):
    """From the time left to the expected discounted replacements, over every history."""

    @cache
    def ahead(left):
        cycles = [x for x in np.minimum(lives, limit) if x <= left + 1e-10]
        return sum(np.exp(-alpha * x) * (1 + ahead(round(left - x, 12))) for x in cycles) / len(
            lives
        )

    return ahead


@pytest.mark.parametrize(
    "lives",
    [
        pytest.param([1.0, 2, 2, 3, 5], id="only the limit is off the step"),
        pytest.param([1, 2**0.5, 3**0.5, np.e, 5], id="no common step", marks=slow),
    ],
)
def test_a_curve_jumps_at_the_exact_sums_of_its_lives(lives):
    limit = np.pi
    sums = [sum(own) for own in itertools.combinations([*lives[:4], limit, limit], 4)]
    times = np.r_[sums, np.subtract(sums, 1e-8)]
    ahead = forecast(stats.ecdf(lives), times, limit)
    assert ahead.failures + ahead.planned == close([*map(listed(lives, limit), times)])
    assert ahead.cost(1, 1, 0.1) == close([*map(listed(lives, limit, 0.1), times)])
    histories = np.array([*itertools.product(np.minimum(lives, limit), repeat=4)]).sum(axis=1)
    short = np.mean(histories <= times[0] + 1e-10)
    assert [ahead.spares(1 - short + gap)[0] for gap in (-1e-7, 1e-7)] == [3, 4]


@slow
def test_a_curve_of_many_unrounded_lives_agrees_with_listing_their_sums():
    generator = np.random.default_rng(5)
    lives, times = HOURS * generator.uniform(1, 2, 40), HOURS * generator.uniform(3, 6.9, 200)
    halves = [np.zeros(1)]
    for _ in range(3):
        halves.append(np.sort(np.add.outer(halves[-1], lives), axis=None))
    exact = np.zeros(times.size)
    for n in range(1, 7):
        first, second = halves[n // 2], halves[n - n // 2]
        exact += [np.searchsorted(second, t - first, "right").sum() / 40**n for t in times]
    assert forecast(stats.ecdf(lives), times).failures == close(exact)


@pytest.mark.parametrize(
    "life",
    [
        pytest.param(stats.rv_discrete(values=([0, 1, 3, 40], [0.1, 0.4, 0.3, 0.2])), id="table"),
        pytest.param(stats.ecdf([1, 2**0.5, np.e, 40]), id="curve", marks=slow),
        pytest.param(stats.rv_histogram(([3, 0, 1], [0.0, 2, 40, 41]), density=False), id="gap"),
        pytest.param(stats.weibull_min([0.7, 1.5, 4, 20], scale=[9, 3, 50, 2]), id="Weibull"),
    ],
)
def test_the_stocks_for_all_levels_average_to_the_expected_count(life):
    ahead = forecast(life, [0, 3, 12], [np.inf, 2.5, 30, 5], [0, 0.5, 25, 6])
    stocks = [ahead.spares(level) for level in (np.arange(500) + 0.5) / 500]
    used = (ahead.failures + ahead.planned).sum(axis=0)
    assert np.mean(stocks, axis=0) == pytest.approx(used, abs=0.02)
