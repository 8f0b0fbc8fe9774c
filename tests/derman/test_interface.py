"""Labels, the criterion that `simulate` prices, whole tables and styled plots."""

from math import inf

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure
from scipy import stats

from symrenew.numeric import DomainError, derman

SPARES = pd.DataFrame({"cost": [1, 2], "rate": [5, 2], "stock": [3, 1]}, index=["plain", "fine"])
TIMES = pd.Series({"pump": 0.2, "fan": 1.5})
SOLVERS = {
    "solve": lambda: derman.solve(SPARES.cost, SPARES.rate),
    "rates": lambda: derman.solve_dp(SPARES.cost, SPARES.rate, 2),
    "lifetimes": lambda: derman.solve_dp(
        SPARES.cost, lifetimes=stats.expon(scale=[0.2, 0.5]), horizon=2, rtol=1e-3
    ),
}


@pytest.mark.parametrize("solver", SOLVERS)
def test_labels_of_times_and_of_categories_survive(solver):
    policy = SOLVERS[solver]()
    assert policy.action(TIMES).to_dict() == {"pump": 0, "fan": 1}
    assert policy.value(TIMES)["pump"] == pytest.approx(1 + 5 * 0.2, rel=1e-3)
    assert policy.value(xr.DataArray(TIMES, dims="asset")).sel(asset="fan") == policy.value(1.5)
    assert [row[3] for row in policy.table().rows] == ["plain", "fine"]
    for times in (-TIMES, xr.DataArray(-TIMES)):
        with pytest.raises(DomainError, match="at the label 'pump'"):
            policy.value(times)


def test_errors_name_the_label():
    with pytest.raises(DomainError, match=r"horizon 1, but is 1\.5 at the label 'fan'"):
        derman.solve_dp([1, 2], [5, 2], 1).action(TIMES)
    with pytest.raises(DomainError, match=r"integers or inf, but is 1\.5 at the label 'plain'"):
        derman.solve_dp(SPARES.cost, SPARES.rate, 1, stock=SPARES.stock / 2)
    lifetimes = pd.Series([stats.expon(), 3], SPARES.index)
    with pytest.raises(DomainError, match=r"lifetimes\['fine'\]"):
        derman.solve_dp(SPARES.cost, lifetimes=lifetimes, horizon=1)


def test_a_labelled_policy_takes_labelled_input_in_its_own_order_only():
    policy = derman.solve_dp(SPARES.cost, SPARES.rate, 2, stock=SPARES.stock)
    assert policy.for_stock(SPARES.stock - 1) == policy.for_stock([2, 0])
    with pytest.raises(DomainError, match="another order"):
        derman.simulate(policy, 2 * SPARES.cost[::-1], SPARES.rate[::-1])


def test_an_infinite_time_left_has_an_action_but_no_cost():
    policy = derman.solve([1, 2], [5, 2])
    assert policy.action(inf) == 1
    with pytest.raises(DomainError, match="finite"):
        policy.value(inf)


def test_simulate_prices_the_model_of_the_policy_unless_told_otherwise():
    own = {"horizon": 3, "alpha": 0.4, "stock": [inf, 1], "rebate": True}
    policy = derman.solve_dp([1, 2], [5, 2], **own)
    assert "discount rate 0.4" in repr(policy)
    estimate = derman.simulate(policy, [1, 2], [5, 2], runs=4000)
    assert estimate == derman.simulate(policy, [1, 2], [5, 2], **own, runs=4000)
    assert estimate.mean == pytest.approx(policy.value(3), abs=4.5 * estimate.standard_error)
    assert derman.simulate(policy, [1, 2], [5, 2], alpha=0, runs=4000).mean > 1.5 * estimate.mean
    with pytest.raises(DomainError, match="solve_dp with a longer horizon"):
        derman.simulate(policy, [1, 2], [5, 2], horizon=4)
    with pytest.raises(DomainError, match="horizon is missing"):
        derman.simulate(0, [1, 2], [5, 2])


def test_only_the_preview_leaves_out_intervals_and_reasons():
    rates = np.geomspace(100, 1, 40)
    policy = derman.solve(np.tile(rates**-0.5, 2), np.tile(rates, 2))
    assert [row[2] for row in policy.table().rows] == list(range(40))
    assert policy.latex().count("is never used") == 40
    assert "16 more intervals" in repr(policy)
    assert "40 categories are never used" in repr(policy)


def test_plots_follow_the_colour_cycle_and_take_keywords():
    ax = Figure().subplots()
    ax.set_prop_cycle(color=["red", "green"])
    derman.solve([1], [5]).plot(ax, end=1)
    derman.solve([4], [5]).plot(ax, end=2, ls=":", label="expensive")
    assert [line.get_color() for line in ax.lines] == ["red", "green"]
    assert (ax.lines[1].get_linestyle(), ax.lines[1].get_label()) == (":", "expensive")
    assert ax.get_xlim() == (0, 2)
    assert ax.get_ylim()[1] > 4 * (1 + 5 * 2)
