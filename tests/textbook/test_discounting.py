"""Block replacement and minimal repair with a discount rate, and the cost of other ages."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

from symrenew.numeric import as_lifetime, textbook
from symrenew.numeric.textbook import age_replacement, block_replacement, minimal_repair

slow = pytest.mark.slow
HOURS = 1e6


def present_value(rate, alpha, price, period):
    """Failures come at the given rate, and a period ends with a replacement at the cost 1e7."""
    failures = integrate.quad(lambda t: np.exp(-alpha * t) * rate(t), 0, period, epsrel=1e-12)[0]
    return (1e7 * np.exp(-alpha * period) + price * failures) / -np.expm1(-alpha * period)


def least(cost):
    found = optimize.minimize_scalar(
        cost, bounds=(0.01 * HOURS, 5 * HOURS), options={"xatol": 0.01}
    )
    return found.x, found.fun


@pytest.mark.parametrize("alpha", [1e-9, 5e-7, 3e-6])
def test_block_replacement_of_an_erlang_life(alpha):
    def cost(period):
        return present_value(lambda t: -np.expm1(-2 * t / HOURS) / 2 / HOURS, alpha, 2e8, period)

    policy = block_replacement(stats.gamma(2, scale=HOURS), 1e7, 2e8, alpha)
    age, value = least(cost)
    assert (policy.age, policy.cost) == (pytest.approx(age, 1e-6), pytest.approx(value, 1e-9))
    assert policy.cost_at(3 * HOURS) == pytest.approx(cost(3 * HOURS), rel=1e-9)
    assert policy.run_to_failure == pytest.approx(2e8 / ((1 + alpha * HOURS) ** 2 - 1), rel=1e-8)


@pytest.mark.parametrize("life", [stats.weibull_min(2.5, scale=HOURS), stats.gamma(9, scale=1e5)])
def test_minimal_repair(life):
    def cost(period):
        return present_value(lambda t: life.pdf(t) / life.sf(t), 5e-7, 2e7, period)

    policy, (age, value) = minimal_repair(life, 1e7, 2e7, alpha=5e-7), least(cost)
    assert (policy.age, policy.cost) == (pytest.approx(age, 1e-6), pytest.approx(value, 1e-9))


def test_block_replacement_of_a_table():
    masses, alpha, renewals = np.array([0, 0.05, 0.1, 0.25, 0.4, 0.2]), 0.1, [1.0]
    for n in range(1, 30):
        renewals.append(sum(masses[j] * renewals[n - j] for j in range(1, min(n, 5) + 1)))
    policy = block_replacement(stats.rv_discrete(values=(range(6), masses)), 1, 5, alpha)
    discounts = np.exp(-alpha * np.arange(30))
    failures = np.cumsum(discounts * renewals) - 1
    costs = (discounts + 5 * failures)[1:] / (1 - discounts[1:])
    assert (policy.age, policy.cost) == pytest.approx((costs.argmin() + 1, costs.min()), rel=1e-10)


@pytest.mark.parametrize("solve", [age_replacement, block_replacement, minimal_repair])
def test_a_fleet_may_mix_the_criteria_and_be_priced_at_other_ages(solve):
    shapes, alpha = pd.Series([2.5, 4], ["a", "b"]), pd.Series([0.3, 0], ["b", "a"])
    fleet = solve(stats.weibull_min(shapes), 1, 8, alpha)
    costs = fleet.cost_at(pd.Series([0.5, 0.2], ["b", "a"]))
    for name, age in (("a", 0.2), ("b", 0.5)):
        alone = solve(stats.weibull_min(shapes[name]), 1, 8, alpha[name])
        found = fleet.age[name], fleet.cost[name], costs[name]
        assert found == pytest.approx((alone.age, alone.cost, alone.cost_at(age)), rel=1e-8)


@pytest.mark.parametrize("kind", ["block", "repair"])
@pytest.mark.parametrize("life", [stats.lognorm(0.3), stats.weibull_min(3)], ids=["log", "Weibull"])
def test_the_simulation_and_the_dynamic_program_agree(kind, life):
    policy = {"block": block_replacement, "repair": minimal_repair}[kind](life, 1, 8, 0.5)
    found = textbook.simulate(policy, life, 1, 8, runs=20_000)
    assert abs(found.mean - policy.cost) < 4 * found.standard_error < 0.06 * policy.cost
    program = textbook.solve_dp(life, 1, 8, 0.5, kind)
    found = program.age, program.cost, program.run_to_failure
    expected = policy.age, policy.cost, policy.run_to_failure
    assert found == pytest.approx(expected, rel=program.error)


def test_remaining_times_of_a_fleet_are_those_of_its_members():
    spreads, ages = np.array([0.2, 0.45, 0.7]), np.array([[0.1], [0.9], [30.0]])
    found = age_replacement(stats.lognorm(spreads), 1, 9, 0.1).remaining(ages)
    alone = [age_replacement(stats.lognorm(s), 1, 9, 0.1).remaining(ages[:, 0]) for s in spreads]
    np.testing.assert_allclose(found, np.transpose(alone), rtol=1e-9)
    assert {0, np.inf} < {*found.flat}


def test_a_library_whose_survival_function_is_wrong_at_early_ages():
    ages = np.geomspace(1e-3, 10, 9)
    found = as_lifetime(stats.exponweib(0.1, 4, scale=1000)).sf(ages)
    np.testing.assert_allclose(found, 1 - (-np.expm1(-((ages / 1000) ** 4))) ** 0.1, rtol=1e-14)


def test_a_failure_rate_that_levels_off_late():
    policy = minimal_repair(stats.fatiguelife(0.05, scale=1000), 1, 1)
    assert policy.run_to_failure == pytest.approx(1 / (2 * 0.05**2 * 1000), rel=1e-9)
