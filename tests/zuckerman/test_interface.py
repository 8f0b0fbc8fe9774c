"""Labels, the prices that `simulate` uses, printed notes and styled plots."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

from symrenew.numeric import DomainError, zuckerman

SAVES_NOTHING = "saves nothing over running to failure"


def test_labels_survive_and_name_a_bad_entry():
    policy, damages = zuckerman.solve_dp(2, 1, 12, 0.1, 3, 5), pd.Series({"hoist": 3, "boom": 11})
    assert policy.replaces(damages).to_dict() == {"hoist": False, "boom": True}
    with pytest.raises(DomainError, match="at the label 'hoist'"):
        policy.replaces(damages - 5)


def test_simulate_takes_the_prices_of_the_policy_unless_told_otherwise():
    policy = zuckerman.solve_dp(2, 1, 12, 0.1, 3, 5)
    assert "discount rate is 0.1" in repr(policy)
    own = zuckerman.simulate(policy, 2, 1, 12, runs=2000)
    assert own.mean == pytest.approx(policy.cost, abs=4.5 * own.standard_error)
    average = zuckerman.simulate(policy, 2, 1, 12, alpha=0, runs=2000)
    assert average.mean == pytest.approx(3 / 5.5, abs=4.5 * average.standard_error)
    with pytest.raises(DomainError, match="pass alpha, K"):
        zuckerman.simulate(11, 2, 1, 12, C=3)


@pytest.mark.parametrize(
    ("K", "runs_to_failure", "saves_nothing"),
    [(0.5, True, True), (1, False, True), (1.001, False, False)],
)
def test_a_tie_with_running_to_failure_saves_nothing(K, runs_to_failure, saves_nothing):
    """Replacing at the third shock costs 3/3 for each shock, and failing costs (3 + K)/4."""
    policy = zuckerman.solve_dp(1, 1, 4, 0, 3, K)
    assert (policy.runs_to_failure, policy.saves_nothing) == (runs_to_failure, saves_nothing)
    assert (SAVES_NOTHING in repr(policy)) == saves_nothing


def test_the_closed_form_says_so_too():
    tie = zuckerman.break_even(12, 2, 0.1, 3)
    printed = [repr(zuckerman.solve(12, 2, 0.1, 3, K)) for K in (tie / 2, tie, 2 * tie)]
    assert [SAVES_NOTHING in text for text in printed] == [True, True, False]


@pytest.mark.parametrize(("K", "saves_nothing"), [(0.45, True), (12, False)])
def test_a_limit_that_no_system_reaches_saves_nothing(K, saves_nothing):
    policy = zuckerman.solve_dp(2, 1, lambda z: np.exp(-z / 50), 0, 3, K)
    assert not policy.runs_to_failure
    assert policy.saves_nothing == saves_nothing


@pytest.mark.slow
def test_rare_survivors_of_a_sudden_drop_in_survival_count():
    """A life has a Poisson number of safe shocks, and then a geometric number."""
    level, survives = 5.4, 0.01
    policy = zuckerman.solve_dp(
        1, stats.expon(), lambda z: np.where(z < level, 1, survives), 0, 1, 0, rtol=1e-4
    )
    assert abs(policy.cost - 1 / (level + 1 / (1 - survives))) <= policy.cost_error < 1e-5


def test_plots_follow_the_colour_cycle_and_take_keywords():
    ax = Figure().subplots()
    ax.set_prop_cycle(color=["red", "green"])
    zuckerman.solve(12, 2, 0.1, 3, 5).plot(ax)
    zuckerman.solve(12, 2, 0.1, 3, 9).plot(ax, lw=3)
    assert [line.get_color() for line in ax.lines] == ["red", "red", "green", "green"]
    assert ax.lines[2].get_linewidth() == 3
    path = zuckerman.plot_paths(3, 2, 1, 5, ax=Figure().subplots(), c="black").lines[0]
    assert path.get_color() == "black"


def test_running_to_failure_without_a_level_is_a_horizontal_line():
    policy = zuckerman.solve_dp(2, 1, lambda z: np.exp(-z / 5), 0.1, 3, 0)
    line = policy.plot(Figure().subplots()).lines[1]
    assert (line.get_label(), list(line.get_ydata())) == ("run to failure", [policy.cost] * 2)
