"""Broadcasting, labels, and what a result can do."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure
from scipy import stats

from symrenew.numeric import DomainError, textbook
from symrenew.numeric.textbook import age_replacement, block_replacement, minimal_repair

pytestmark = pytest.mark.filterwarnings("error")

SOLVERS = [age_replacement, block_replacement, minimal_repair]
FAMILIES = {
    "weibull": lambda k: stats.weibull_min(k, scale=3 * k),
    "gamma": lambda k: stats.gamma(k, scale=2),
    "gompertz": lambda k: stats.gompertz(k**-3),
    "modern": lambda k: 2 * stats.make_distribution(stats.chi)(df=k),
}


@pytest.mark.parametrize("solve", SOLVERS)
@pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
def test_a_fleet_is_solved_element_by_element(solve, family):
    shapes, costs = np.array([0.8, 3.0]), np.array([[0.9], [12.0]])
    fleet = solve(family(shapes), 1, costs)
    assert fleet.age.shape == fleet.cost.shape == fleet.run_to_failure.shape == (2, 2)
    for row, column in ((1, 0), (1, 1)):
        alone = solve(family(shapes[column]), 1, costs[row, 0])
        together = (fleet.age[row, column], fleet.cost[row, column])
        assert together == pytest.approx((alone.age, alone.cost), rel=1e-9)


def test_a_large_fleet_is_solved_in_parts():
    scales, costs = np.geomspace(1e-3, 1e3, 2100), np.linspace(3, 30, 2100)
    each = age_replacement(stats.rayleigh(scale=scales), 1, costs)
    shared = age_replacement(stats.rayleigh(), 1, costs)
    exact = textbook.optimal_age(1, costs, np.sqrt(2), 2)
    np.testing.assert_allclose([each.age / scales, shared.age], [exact, exact], rtol=1e-10)


@pytest.mark.parametrize("solve", SOLVERS)
def test_pandas_labels_are_matched_and_kept(solve):
    shapes = pd.Series({"pump": 2.5, "fan": 0.9, "valve": 4.0})
    costs = pd.Series({"valve": 20.0, "pump": 5.0, "fan": 8.0})
    fleet = solve(stats.weibull_min(shapes, scale=10), 1, costs)
    assert list(fleet.age.index) == list(fleet.cost.index) == list(costs.index)
    assert fleet.age["pump"] == pytest.approx(solve(stats.weibull_min(2.5, scale=10), 1, 5).age)
    assert fleet.age["fan"] == np.inf
    assert "valve" in repr(fleet)
    with pytest.raises(DomainError, match="labels"):
        solve(stats.weibull_min(shapes), 1, costs.rename({"fan": "belt"}))


def test_other_labelled_inputs():
    law = stats.gamma(xr.DataArray([2.0, 3.0], coords={"make": ["A", "B"]}))
    fleet = age_replacement(law, 1, xr.DataArray([5.0, 7.0, 9.0], dims="site"))
    assert fleet.age.sel(make="B")[1] == pytest.approx(age_replacement(stats.gamma(3), 1, 7).age)
    assert "1, B" in repr(fleet)
    frame = pd.DataFrame([[5, 6], [7, 8]], ["north", "south"], ["low", "high"])
    assert "south, low" in repr(age_replacement(stats.gamma(3), 1, frame))
    times = pd.Series([1.0, 2.0], ["soon", "later"])
    assert textbook.renewal_function(stats.expon(), times)["later"] == pytest.approx(2)


@pytest.mark.parametrize("solve", SOLVERS)
def test_an_empty_fleet(solve):
    fleet = solve(stats.gamma(3), [], 5)
    assert fleet.age.shape == (0,)
    assert "asset" in repr(fleet)


@pytest.mark.parametrize("solve", [*SOLVERS, textbook.solve_dp])
@pytest.mark.parametrize("shape", [0.8, 3.0])
def test_results_pickle_print_and_plot(solve, shape):
    policy = pickle.loads(pickle.dumps(solve(stats.weibull_min(shape, scale=40), 2, 11)))
    assert isinstance(policy.age, float)
    assert ("never pays" in repr(policy)) == (shape < 1)
    assert r"\toprule" in policy.latex()
    assert "<table>" in policy._repr_html_()
    ax = Figure().subplots()
    assert policy.plot(ax) is ax
    assert ax.has_data()


def test_a_long_fleet_prints_its_head_and_plots():
    fleet = age_replacement(stats.weibull_min(np.linspace(0.5, 4, 50)), 1, 5)
    assert "The first 12 of 50 assets" in repr(fleet)
    assert len(fleet.plot(Figure().subplots()).lines[0].get_xdata()) == np.isfinite(fleet.age).sum()
