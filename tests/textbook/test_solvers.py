"""The three solvers, against high-precision references, the dynamic program and simulation."""

import mpmath
import numpy as np
import pytest
from scipy import stats

from symrenew.numeric import ConvergenceError, DomainError, textbook
from symrenew.numeric.textbook import age_replacement, block_replacement, minimal_repair

pytestmark = pytest.mark.filterwarnings("error")

SOLVERS = {"age": age_replacement, "block": block_replacement, "repair": minimal_repair}
weibull = stats.make_distribution(stats.weibull_min)
TWO_MODES = stats.Mixture([weibull(c=6.0), 5 * weibull(c=8.0)], weights=[0.2, 0.8])


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize("unit", [1, 1e-30, 1e30])
@pytest.mark.parametrize(
    "family",
    # The second is the same law, in a form that takes the route of any law.
    [stats.weibull_min, lambda k, scale: stats.exponweib(1, k, scale=scale)],
)
def test_weibull_ages_at_any_scale(family, unit):
    law = family([2.5, 3, 1.2, 0.9], scale=unit * np.array([1000, 0.5, 1000, 1000]))
    ages = age_replacement(law, 3e6, 3e6 * np.array([5, 10, 2, 5])).age / unit
    assert ages == close([493.0469575966, 0.1912277655715, 17461.836814, np.inf], 1e-10)


def test_seeded_gamma_ages_to_nine_digits():
    generator = np.random.default_rng(3)
    shapes, alphas = generator.uniform(1.5, 9, 6), np.array([0, 0, 0, 1e-9, 0.1, 3])
    ratios = 10 ** generator.uniform(1.2, 9, 6)
    ages = age_replacement(stats.gamma(shapes), 1, ratios, alphas).age
    for k, alpha, cf, age in zip(shapes, alphas, ratios, ages, strict=True):

        def cost(end, alpha, k=k, cf=cf):
            alive = mpmath.gammainc(k, end, regularized=True) * mpmath.exp(-alpha * end)
            failed = mpmath.gammainc(k, 0, (1 + alpha) * end, regularized=True) / (1 + alpha) ** k
            return (cf * failed + alive) / (1 - failed - alive)

        with mpmath.workdps(80):
            tiny = mpmath.mpf(alpha or 1e-30)
            costs = [cost(age * (1 + mpmath.mpf(step)), alpha=tiny) for step in (-2e-9, 0, 2e-9)]
        assert costs[0] > costs[1] < costs[2]


@pytest.mark.slow
def test_optima_so_far_out_that_survival_underflows():
    exact = textbook.optimal_age.mp(1, 2, 1, 1.05, dps=15)
    assert exact > 1e5
    assert age_replacement(stats.weibull_min(1.05), 1, 2).age == close(float(exact))
    assert age_replacement(stats.weibull_min(1.05), 1, 2, 1e-14).age == close(float(exact))
    assert age_replacement(stats.weibull_min(1.00001), 1, 2).age == np.inf
    # For two Erlang stages the conditions are (T − 1)/(T + 1) and ln(1 + T) − T/(1 + T).
    assert age_replacement(stats.gamma(2), 1, 2.001).age == close(2001)
    periods = minimal_repair(stats.gamma(2), [9, 25], 1).age
    assert np.log1p(periods) - periods / (1 + periods) == close([9, 25], 1e-11)
    with pytest.raises(ConvergenceError, match="still decreasing"):
        minimal_repair(stats.gamma(2, loc=1), 25, 1)


def test_seeded_block_periods_to_nine_digits():
    generator = np.random.default_rng(4)
    rates, cf = 10 ** generator.uniform(-9, 9, 30), 4 + 10 ** generator.uniform(-2, 6, 30)
    solved = block_replacement(stats.gamma(2, scale=1 / rates), 1, cf)
    assert solved.age == close(textbook.optimal_block_period(1, cf, rates))
    assert solved.cost == close(textbook.block_cost(solved.age, 1, cf, rates))


@pytest.mark.parametrize("shape", [1.4, 2.5, 12.0])
def test_block_periods_where_the_density_is_not_smooth_at_zero(shape):
    period = block_replacement(stats.gamma(shape), 1, 30).age
    orders = shape * np.arange(1, 80)
    around = period * np.array([[1 - 1e-9], [1 + 1e-9]])
    slope = 30 * (around * stats.gamma.pdf(around, orders) - stats.gamma.cdf(around, orders)).sum(1)
    assert slope[0] < 1 < slope[1]


@pytest.mark.parametrize("kind", SOLVERS)
@pytest.mark.parametrize("law", [stats.lognorm(0.8), stats.fisk(2.5), TWO_MODES])
def test_no_other_age_is_cheaper_when_the_hazard_is_not_monotone(law, kind):
    for cf in (1.5, 6, 40):
        solved = SOLVERS[kind](law, 1, cf)
        costs = solved.cost_at(np.r_[np.geomspace(0.02, 12, 150), np.inf])
        assert solved.cost <= costs.min() * (1 + 1e-9)
        assert solved.cost_at(solved.age) == close(solved.cost)


def test_the_optimum_jumps_between_local_minima():
    assert (age_replacement(TWO_MODES, 1, [10, 40]).age > 2).tolist() == [True, False]
    # Here the cost has a local minimum, but running to failure is cheaper still.
    solved = age_replacement(stats.lognorm(0.8), 1, 4.8)
    costs = solved.cost_at(np.linspace(0.2, 3, 100))
    assert np.any((costs[1:-1] < costs[:-2]) & (costs[1:-1] < costs[2:]))
    assert solved.age == np.inf


@pytest.mark.slow
def test_a_block_period_at_a_jump_of_the_density():
    law = stats.Mixture([stats.Uniform(a=0, b=20), stats.Uniform(a=30, b=70)], weights=[0.1, 0.9])
    assert block_replacement(law, 1, 10).age == close(30)


def test_a_fitted_model_whose_cdf_is_noisy_near_zero():
    from relife.lifetime_models import Weibull

    used = Weibull(2.5, 1 / 40).apply_condition(a0=10.0)
    found = textbook.solve_dp(used, 1, 30, 0.03)
    assert age_replacement(used, 1, 30, 0.03).age == close(found.age, found.error)


def test_bounded_support_and_a_safe_life():
    assert age_replacement(stats.uniform(0, 4), 1, 5).age == close(2)
    nearly = age_replacement(stats.uniform(0, 4), 1, 1 + 1e-6).age
    assert nearly == close(8 / (1 + np.sqrt(1 + 2e-6)))
    for solve in SOLVERS.values():
        assert solve(stats.expon(5, 3), 1, 10).age == 5


@pytest.mark.parametrize("solve", [age_replacement, block_replacement])
@pytest.mark.parametrize("law", [stats.weibull_min(3, scale=2), stats.uniform(1, 2)])
def test_a_plan_never_pays_unless_it_is_cheaper_than_a_failure(solve, law):
    solved = solve(law, [5, 7], 5)
    assert solved.age.tolist() == [np.inf, np.inf]
    assert solved.cost == close(5 / law.mean())


@pytest.mark.parametrize(
    ("law", "final"),
    [
        (stats.expon(scale=4), 0.25),
        (stats.gamma(0.5, scale=4), 0.25),
        (stats.gamma(0.5, 1e-3, 4), 0.25),
        (stats.weibull_min(0.7), 0),
        (stats.weibull_min(0.7, 1e-3), 0),
        (stats.lognorm(0.5), 0),
    ],
)
def test_repairing_for_ever_costs_the_final_hazard(law, final):
    solved = minimal_repair(law, 3, 2)
    assert (solved.age, solved.cost) == (np.inf, close(2 * final, 1e-7))


def test_the_long_run_is_the_limit_of_light_discounting():
    law = stats.lognorm(0.4, scale=30)
    long_run, light = age_replacement(law, 2, 11), age_replacement(law, 2, 11, 1e-13)
    assert (light.age, 1e-13 * light.cost) == close((long_run.age, long_run.cost))


def test_an_infinite_mean_life_costs_nothing_in_the_long_run():
    for solve in (age_replacement, block_replacement):
        solved = solve(stats.fisk(0.8), 1, 5)
        assert (solved.age, solved.cost) == (np.inf, 0)


@pytest.mark.parametrize("kind", SOLVERS)
def test_the_dynamic_programs_error_covers_the_truth(kind):
    generator = np.random.default_rng(list(kind.encode()))
    families = [
        stats.weibull_min,
        stats.gamma,
        stats.gompertz,
        lambda k, **s: stats.beta(k, 2, **s),
    ]
    for family in families * (1 if kind == "block" else 3):
        scale, cp = 10 ** generator.uniform(-9, 9, 2)
        law, cf = family(generator.uniform(0.7, 6), scale=scale), cp * 10 ** generator.uniform(0, 2)
        alpha = generator.choice([0, generator.random() / scale]) if kind == "age" else 0
        solved = age_replacement(law, cp, cf, alpha) if alpha else SOLVERS[kind](law, cp, cf)
        found = textbook.solve_dp(law, cp, cf, alpha, kind)
        assert (found.age, found.cost) == close((solved.age, solved.cost), found.error)
        assert found.error < (1e-4 if kind == "block" else 1e-6)


@pytest.mark.parametrize(
    ("kind", "alpha"), [("age", 0), ("age", 0.02), ("block", 0), ("repair", 0)]
)
def test_simulation_prices_the_optimum_and_a_rule_of_thumb(kind, alpha):
    law = stats.gamma(4, scale=7)
    solved = age_replacement(law, 2, 11, alpha) if alpha else SOLVERS[kind](law, 2, 11)
    rules = [(solved, solved.cost), (45, solved.cost_at(45))]
    for rule, cost in rules + [(np.inf, solved.run_to_failure)] * (kind != "repair"):
        run = textbook.simulate(rule, law, 2, 11, alpha, kind, runs=20_000)
        assert abs(run.mean - cost) < 4.5 * run.standard_error < 0.1 * cost
    assert textbook.simulate(solved, law, 2, 11, runs=900) == textbook.simulate(
        solved, law, 2, 11, runs=900
    )


LAW = stats.weibull_min(2)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: age_replacement(LAW, [1, -1], 5), r"cp\[1\] = -1"),
        (lambda: age_replacement(LAW, 1, np.nan), "cf must be a number"),
        (lambda: age_replacement(LAW, 1, 5, -0.1), "alpha must be nonnegative"),
        (lambda: age_replacement(LAW, "1", 5), "cp must hold real numbers"),
        (lambda: minimal_repair(LAW, 1, 0), "cr must be positive"),
        (lambda: block_replacement(stats.norm(3), 1, 5), "mass below zero"),
        (
            lambda: block_replacement(stats.gamma([2, 3]), [1, 2, 3], 9),
            r"cp \(3,\), lifetime \(2,\)",
        ),
        (lambda: age_replacement(LAW, np.ones((9999, 1)), np.ones(9999)), "past the limit"),
        (lambda: textbook.solve_dp(LAW, 1, 5, kind="blok"), "kind must be one of"),
        (lambda: textbook.simulate(0, LAW, 1, 5), "policy must be positive"),
        (lambda: textbook.simulate(np.inf, LAW, 1, 5, kind="repair"), "within the lifetime"),
        (lambda: textbook.simulate(1e9, LAW, 1, 5, kind="block"), "past the limit"),
        (lambda: textbook.age_cost(1, 1, 5, 1, 1e9), "k <= 100"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(DomainError, match=cause):
        call()


@pytest.mark.parametrize("price", [1e4, 1e8, 1e20])
def test_a_period_past_the_known_ages_is_refused_however_far_it_lies(price):
    with pytest.raises(ConvergenceError, match="still decreasing"):
        textbook.minimal_repair(stats.exponweib(2, 1.5), price, 1)
