"""`simulate`, and sample paths."""

import math

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

from symrenew.numeric import DomainError, zuckerman
from symrenew.numeric.zuckerman import simulate, simulation

PRICES = (0.1, 3, 12)


def assert_near(estimate, value):
    assert abs(estimate.mean - value) < 4.5 * estimate.standard_error < 0.1 * value


@pytest.mark.parametrize("alpha", [0, 1e-12, 0.1])
@pytest.mark.parametrize(
    "model",
    [
        (lambda x: 2 + x, 0.1, 1.0),
        (2, stats.geom(0.4, loc=0.1), 10),
        (2, stats.zipf(2.5), 30),
        (lambda x: 1 + x / 5, stats.poisson(2), lambda z: np.exp(-((z / 20) ** 3))),
        (lambda x: 1 + x / 5, stats.lognorm(0.8), 10),
    ],
)
def test_the_dp_policy_costs_what_the_dp_says(model, alpha):
    policy = zuckerman.solve_dp(*model, alpha, 3, 12)
    assert_near(simulate(policy, *model, alpha, 3, 12, runs=20_000), policy.cost)


def test_a_limit_and_a_function_are_the_same_rule():
    model = (2, stats.expon(scale=1.25), 10, *PRICES)
    estimate = simulate(4, *model, runs=5000, seed=3)
    assert estimate == simulate(lambda x: bool(x >= 4), *model, runs=5000, seed=3)
    assert estimate != simulate(4, *model, runs=5000, seed=4)
    assert_near(estimate, zuckerman.exponential_cost(4, 10, 2, 0.8, *PRICES))
    assert_near(simulate(math.inf, *model), zuckerman.exponential_cost(10, 10, 2, 0.8, *PRICES))


def test_running_to_failure_keeps_a_system_at_its_last_safe_damage():
    model = (2, 1, lambda z: z <= 2, 0.1, 3, 0)
    policy = zuckerman.solve_dp(*model)
    assert policy.runs_to_failure
    assert not policy.replaces(2)
    assert_near(simulate(policy, *model), policy.cost)


def test_replacing_by_age_a_system_that_any_shock_breaks():
    planned = math.exp(-2.1 * 0.5)
    failed = 2 / 2.1 * (1 - planned)
    cost = (3 * planned + 15 * failed) / (1 - planned - failed)
    assert_near(simulate(math.inf, 2, 1, 1, *PRICES, age=0.5), cost)


@pytest.mark.parametrize(
    ("policy", "options", "message"),
    [
        (0, {}, "policy"),
        (lambda x: None, {}, "policy"),
        (lambda x: math.nan, {}, "policy"),
        (3, {"runs": 1}, "runs"),
        (3, {"runs": 1e12}, "past the limit"),
        (3, {"age": -1}, "age"),
    ],
)
def test_bad_input_is_named(policy, options, message):
    with pytest.raises(DomainError, match=message):
        simulate(policy, 2, 1, 9, *PRICES, **options)


def test_cycles_that_go_on_and_on_are_refused(monkeypatch):
    monkeypatch.setattr(simulation, "MOST_SHOCKS_IN_A_CYCLE", 50)
    with pytest.raises(DomainError, match="a cycle takes over 50 shocks"):
        simulate(math.inf, 2, 1, 1000, *PRICES, runs=10)


def test_paths_end_at_the_limit():
    ax = zuckerman.plot_paths(3, 2, 1, 5, cycles=4, ax=Figure().subplots())
    path, replacements = ax.lines[:2]
    assert path.get_ydata().tolist() == [0, *[1, 2, 3, 0] * 4]
    assert replacements.get_ydata().tolist() == [3] * 4
