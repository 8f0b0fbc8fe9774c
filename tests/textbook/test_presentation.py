"""What results and messages tell their reader."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure
from scipy import stats

from symrenew.numeric import DomainError, cycles, textbook
from symrenew.symbolic import textbook as classics

WEAR, NO_WEAR = stats.weibull_min(2.5, scale=1000), stats.expon(scale=1e6)
COSTS = pd.Series([1.0, -1], ["seal", "pump"])


@pytest.mark.parametrize(
    "call",
    [
        lambda: textbook.age_replacement(WEAR, COSTS, 5),
        lambda: textbook.age_replacement(stats.gamma(COSTS), 1, 5),
        lambda: textbook.optimal_age(COSTS, 5, 1000, 2),
        lambda: textbook.optimal_age(xr.DataArray(COSTS), 5, 1000, 2),
        lambda: textbook.most_available_age(dp=COSTS, df=5, X=WEAR),
        lambda: textbook.age_replacement(WEAR, 1, 5).remaining(COSTS),
        lambda: cycles.solve(classics.age_replacement(), "T", X=WEAR, cp=COSTS, cf=5),
    ],
)
def test_an_error_names_the_label(call):
    with pytest.raises(DomainError, match="at the label 'pump'"):
        call()


def test_a_table_is_whole_and_only_the_display_is_cut():
    fleet = textbook.age_replacement(WEAR, 1, np.linspace(2, 9, 100))
    assert len(fleet.table().rows) == 100
    assert "The first 12 of 100 assets" in repr(fleet)


@pytest.mark.parametrize(("shape", "is_futile"), [(1.3, True), (2.5, False)])
def test_an_optimum_that_saves_nothing_says_so(shape, is_futile):
    life = stats.weibull_min(shape, scale=1000)
    stated = cycles.solve(classics.age_replacement(), "T", X=life, cp=1, cf=2)
    for result in (textbook.age_replacement(life, 1, 2), stated):
        assert ("saves nothing" in repr(result)) == is_futile


def test_a_discounted_policy_shows_its_rate_and_is_simulated_by_it():
    policy = textbook.age_replacement(WEAR, 1, 5, alpha=1e-3)
    assert "discount rate is 0.001" in repr(policy)
    found = textbook.simulate(policy, WEAR, 1, 5)
    assert abs(found.mean - policy.cost) < 4 * found.standard_error < 0.1 * policy.cost


def test_curves_follow_the_colour_cycle_take_keywords_and_stay_clear_of_the_legend():
    ax = Figure().subplots()
    ax.set_prop_cycle(color=["red", "green"])
    for price in (5, 9):
        textbook.age_replacement(WEAR, 1, price).plot(ax, lw=3, label=f"cf = {price}")
    curves = [line for line in ax.lines if line.get_label().startswith("cf")]
    assert [(own.get_color(), own.get_linewidth()) for own in curves] == [("red", 3), ("green", 3)]
    box = ax.get_legend().get_window_extent()
    for own in curves:
        is_shown = own.get_ydata() < ax.get_ylim()[1]
        assert not box.count_contains(ax.transData.transform(own.get_xydata()[is_shown]))


@pytest.mark.parametrize(
    "make",
    [
        lambda: textbook.solve_dp(NO_WEAR, 1, 5),
        lambda: textbook.age_replacement(NO_WEAR, 1, [2, 3]),
    ],
)
def test_never_is_drawn_and_named(make):
    ax = make().plot(Figure().subplots())
    (drawn,) = (line for line in ax.lines if "never" in line.get_label())
    assert np.isfinite(drawn.get_xydata()).all()
    assert max(drawn.get_xdata()) == 1  # the right edge of the axes
