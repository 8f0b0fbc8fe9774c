"""Results depend on neither NumPy's error state nor the warning filters, and change neither."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numpy as np
import pytest
from scipy import stats

from symrenew.numeric import (
    as_lifetime,
    chang_tcha,
    derman,
    namekata,
    radner_jorgenson,
    textbook,
    zuckerman,
)
from symrenew.numeric.inputs.floating import filtered

LIFE = stats.fatiguelife(0.1, scale=1e6)
PARTS = {"lam": [1e-6, 2e-6], "K0": 5e3, "Ki": 2e3, "K0i": 6e3}
AGES = np.array([0, 1e-300, 1e6, 1e300, np.inf])


def everything_of(life):
    functions = (life.sf, life.cdf, life.pdf, life.hazard, life.cumulative_hazard)
    found = [function(AGES[:, None]) for function in functions]
    found += [
        life.ppf(1e-320),
        life.isf(1e-320),
        life.mean(),
        life.breakpoints(),
        life.final_hazard,
    ]
    return np.concatenate([np.ravel(v) for v in (*found, life.integral(life.sf)(AGES[:, None]))])


CALLS = {
    "one lifetime": lambda: everything_of(as_lifetime(stats.invgauss(0.1, scale=1e6))),
    "a closed form": lambda: everything_of(as_lifetime(stats.gamma(30, scale=1e6))),
    "a fleet": lambda: everything_of(
        as_lifetime(stats.burr([3, 4], 2, scale=1e6), fleet=True).take(np.arange(2))
    ),
    "finite_horizon": lambda: textbook.finite_horizon(LIFE, 1e7, 5e7, 1e6).value(1e5),
    "textbook": lambda: textbook.simulate(1e6, LIFE, 1e7, 5e7, 1e-6, runs=500).mean,
    "derman": lambda: derman.solve([1e7, 2e7], [5e-6, 2e-6]).value(1e12),
    "namekata": lambda: namekata.solve(1e6, 1e7, 100, 1e-6, 2).value(1e12),
    "radner_jorgenson": lambda: radner_jorgenson.solve(LIFE, **PARTS).value,
    "zuckerman": lambda: zuckerman.solve_dp(1e-6, stats.gamma(9), 40, 0, 1e7, 9e7).cost,
    "chang_tcha": lambda: chang_tcha.solve_dp(**chang_tcha.example(), alpha=1e-200).value,
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_numpy_set_to_raise_changes_nothing(call):
    with np.errstate(all="raise"):
        strict = call()
        assert set(np.geterr().values()) == {"raise"}
    np.testing.assert_equal(strict, call())


def test_threads_leave_the_warning_filters_alone():
    def solve(k):
        return zuckerman.solve_dp(
            lambda x: 1 + x, stats.invgauss(0.2 + k / 50), 2, 0, 1e7, 9e7
        ).cost

    alone = solve(0)  # the modules that SciPy imports add filters of their own
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        assert alone in list(pool.map(solve, range(4)))
    assert warnings.filters == before


@pytest.mark.filterwarnings("error")
def test_a_filter_holds_in_its_own_thread_only():
    has_begun, may_end = Event(), Event()

    def quiet():
        with filtered("ignore", UserWarning):
            has_begun.set()
            may_end.wait(5)
            warnings.warn("ignored", stacklevel=1)

    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(quiet)
        has_begun.wait(5)
        with pytest.raises(UserWarning, match="heard"):
            warnings.warn("heard", stacklevel=1)
        may_end.set()
        other.result()
