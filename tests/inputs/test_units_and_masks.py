"""Masks, durations and units are converted or refused, by whichever route they come."""

import datetime

import numpy as np
import pandas as pd
import pint
import pytest
import xarray as xr
from scipy import stats

from symrenew.numeric import (
    DomainError,
    as_lifetime,
    chang_tcha,
    derman,
    namekata,
    radner_jorgenson,
    textbook,
    zuckerman,
)

pytestmark = pytest.mark.filterwarnings("error")

units = pint.UnitRegistry()
LAW = stats.weibull_min(2.5)
MASKED = np.ma.array([2.0, 3.0], mask=[0, 1])


class WithUnit(np.ndarray):
    unit = "km"


BAD = [
    ("masked", MASKED),
    ("masked", np.ma.masked),
    ("masked", [2.0, np.ma.masked]),
    ("masked", [MASKED]),
    ("durations", datetime.timedelta(2)),
    ("durations", np.timedelta64(2, "D")),
    ("durations", np.timedelta64(2, "ns")),
    ("durations", np.array([2, 3], "m8[ns]")),
    ("durations", np.array([2.0, np.timedelta64(2, "ns")], object)),
    ("durations", pd.Series(pd.to_timedelta([2, 3], "D"))),
    ("durations", xr.DataArray(pd.to_timedelta([2, 3], "D"))),
    ("unit 'hour'", 2 * units.hour),
    ("unit 'hour'", [2 * units.hour, 3 * units.day]),
    ("unit 'hour'", pd.Series([2 * units.hour, 3 * units.day], dtype=object)),
    ("unit 'hour'", xr.DataArray([2, 3] * units.hour)),
    ("unit 'km'", np.ones(2).view(WithUnit)),
]
PARTS = {"K0": 0.05, "Ki": 0.02, "K0i": 0.06}
ROUTES = {
    "compiled": lambda v: derman.t1(1, v, 5, 2),
    "mp": lambda v: derman.t1.mp(1, v, 5, 2),
    "cost": lambda v: textbook.age_replacement(LAW, 1, v).age,
    "scale": lambda v: textbook.age_replacement(stats.weibull_min(2.5, scale=v), 1, 5).age,
    "labelled": lambda v: textbook.minimal_repair(stats.weibull_min(v), 1, pd.Series([5, 5])).age,
    "age": lambda v: as_lifetime(LAW).sf(v),
    "derman": lambda v: derman.solve([1, 2], [5, 2], alpha=v).thresholds,
    "namekata": lambda v: namekata.solve(0.1, 0.1, v, 1, 1).thresholds,
    "radner_jorgenson": lambda v: radner_jorgenson.solve(LAW, v, **PARTS).N,
}
REFUSING = {
    "zuckerman": lambda v: zuckerman.solve_dp(v, LAW, 4, 0.1, 1, 9),
    "chang_tcha": lambda v: chang_tcha.solve_dp(v, np.eye(2), np.eye(2), 1, 1, 1, 0.9),
}


@pytest.mark.parametrize("route", ROUTES | REFUSING)
def test_what_a_conversion_would_drop_is_refused(route):
    for cause, value in BAD:
        with pytest.raises(DomainError, match=cause):
            (ROUTES | REFUSING)[route](value)


@pytest.mark.slow
@pytest.mark.parametrize("route", ROUTES.values(), ids=ROUTES)
def test_a_percentage_is_converted(route):
    assert np.array(route(200 * units.percent), float) == pytest.approx(np.array(route(2.0), float))


def test_percentages_inside_labelled_arrays():
    right = derman.t1(1, [2, 2.2], 5, 2)
    series = pd.Series([200 * units.percent, 220 * units.percent], ["a", "b"], dtype=object)
    for given in (series, xr.DataArray([200, 220] * units.percent), list(series)):
        assert np.array(derman.t1(1, given, 5, 2)) == pytest.approx(right)
    assert derman.t1(1, series, 5, 2)["b"] == pytest.approx(right[1])


def test_what_a_callers_function_returns():
    def cost(rate, survival):
        return zuckerman.solve_dp(rate=rate, damage=1, survival=survival, alpha=0.1, C=1, K=5).cost

    def percent(x):
        return 100 if x < 3 else 90 if x < 9 else 0

    right = cost(lambda x: 1.5 + x / 10, lambda x: percent(x) / 100)
    found = cost(lambda x: (150 + 10 * x) * units.percent, lambda x: percent(x) * units.percent)
    assert found == pytest.approx(right)
    with pytest.raises(DomainError, match="rate has the unit"):
        cost(lambda x: (2 + x) / units.hour, 9)
    with pytest.raises(DomainError, match="masked"):
        cost(2, lambda x: np.ma.masked_greater(np.exp(-np.asarray(x) / 30), 0.9))


def test_a_new_scipy_distribution_with_a_masked_parameter():
    with pytest.raises(DomainError, match="masked"):
        as_lifetime(stats.Uniform(a=0, b=MASKED), fleet=True)


def test_a_series_beside_a_data_array_is_matched_by_label():
    cheap = xr.DataArray([1, 1.5], coords={"asset": ["pump", "fan"]})
    dear = pd.Series({"fan": 2.2, "pump": 2})
    assert derman.t1(cheap, dear, 5, 2).values == pytest.approx(derman.t1([1, 1.5], [2, 2.2], 5, 2))
    fleet = textbook.age_replacement(stats.weibull_min(dear), cheap, 9)
    alone = textbook.age_replacement(stats.weibull_min(2.2), 1.5, 9)
    assert float(fleet.age.sel(asset="fan")) == pytest.approx(alone.age)
    with pytest.raises(DomainError, match="labels of C2 match no single dimension"):
        derman.t1(cheap, dear.rename({"fan": "belt"}), 5, 2)
    with pytest.raises(DomainError, match="different indexes"):
        derman.solve(cheap, dear)
    with pytest.raises(DomainError, match="different indexes"):
        as_lifetime(stats.weibull_min(dear, scale=dear[::-1]), fleet=True)
