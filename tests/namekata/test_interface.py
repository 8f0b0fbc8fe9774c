"""Labels, plots and the caller's floating-point settings."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib import cycler, rc_context
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from scipy import stats

from symrenew.numeric import DomainError, namekata

PRICES = (3 / 16, 5 / 16, 1)
TIMES = pd.Series([0.5, 1.5, 2.5], ["east", "west", "north"])


@pytest.fixture(scope="module")
def grid():
    return namekata.solve_dp(*PRICES, stats.expon(), 3, 2, rtol=1e-4)


@pytest.mark.parametrize("times", [TIMES, xr.DataArray(TIMES)])
def test_labels_survive(grid, times):
    exact = namekata.solve(*PRICES, 1, 2)
    for method in exact.value, exact.action, grid.value, grid.action, lambda t: grid.cost(t, 1):
        found = method(times)
        assert type(found) is type(times)
        assert found.loc["west"] == method(1.5)


def test_errors_name_the_label(grid):
    with pytest.raises(DomainError, match=r"at most the horizon 3.*'north'"):
        grid.value(1.5 * TIMES)


def test_the_callers_errstate_changes_nothing():
    model = (*PRICES, stats.weibull_min(3), 40, 2)
    with np.errstate(all="raise"):
        strict = namekata.solve_dp(*model, rtol=1e-3)
    assert strict.thresholds == namekata.solve_dp(*model, rtol=1e-3).thresholds


def test_plots_take_keywords_and_the_colour_cycle():
    with rc_context({"axes.prop_cycle": cycler(color=["red", "lime", "blue", "cyan"])}):
        curve = namekata.solve(*PRICES, 1, 2).plot(Figure().subplots(), lw=4).lines[-1]
        assert (curve.get_linewidth(), curve.get_color()) == (4, "red")
        region = namekata.regions_unlimited(Figure().subplots(), alpha=0.2).collections[1]
        assert tuple(region.get_facecolor()[0]) == (*to_rgb("lime"), 0.2)
