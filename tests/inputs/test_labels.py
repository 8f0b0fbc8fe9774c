import pandas as pd
import pytest
import xarray as xr
from scipy import stats

from symrenew.numeric import DomainError, ThresholdRule, derman
from symrenew.numeric.textbook import age_replacement


def test_series_are_matched_by_label():
    cheap, dear = pd.Series({"pump": 1, "fan": 1.5}), pd.Series({"fan": 2.2, "pump": 2})
    result = derman.t1(cheap, dear, 5, 2)
    expected = {"pump": derman.t1(1, 2, 5, 2), "fan": derman.t1(1.5, 2.2, 5, 2)}
    assert result.to_dict() == pytest.approx(expected)
    with pytest.raises(DomainError, match="labels of C2 and C1 differ"):
        derman.t1(cheap, dear.rename({"fan": "belt"}), 5, 2)


def test_a_series_runs_along_the_columns_of_a_frame():
    cheap = pd.DataFrame({"pump": [1, 1.1], "fan": [1.5, 1.6]}, index=["north", "south"])
    result = derman.t1(cheap, pd.Series({"fan": 2.2, "pump": 2}), 5, 2)
    assert result.loc["south", "fan"] == pytest.approx(derman.t1(1.6, 2.2, 5, 2))


def test_xarray_broadcasts_by_dimension():
    cheap = xr.DataArray([1, 1.5], coords={"price": [1, 1.5]})
    rate = xr.DataArray([5, 6, 7], coords={"rate": [5, 6, 7]})
    result = derman.t1(cheap, 2, rate, 2)
    assert result.dims == ("price", "rate")
    assert float(result.sel(price=1.5, rate=6)) == pytest.approx(derman.t1(1.5, 2, 6, 2))


def test_xarray_labels_in_another_order_are_matched():
    costs = xr.DataArray([5.0, 9.0], coords={"unit": ["b", "a"]})
    shapes = xr.DataArray([2.0, 3.0], coords={"unit": ["a", "b"]})
    ages = age_replacement(stats.gamma(shapes), 1, costs).age
    assert ages.sel(unit="b") == pytest.approx(age_replacement(stats.gamma(3), 1, 5).age)


def test_a_rule_keeps_the_labels_of_the_times():
    actions = ThresholdRule([2.5], [0, 1]).action(pd.Series({"pump": 1.0, "fan": 4.0}))
    assert actions.to_dict() == {"pump": 0, "fan": 1}
