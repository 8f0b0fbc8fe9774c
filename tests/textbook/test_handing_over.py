"""Near-optimal ranges, budgets, data frames and the progress bar."""

import io
import sys

import numpy as np
import pandas as pd
import pytest
import sympy as sp
import xarray as xr
from scipy import stats

from symrenew.numeric import (
    DomainError,
    chang_tcha,
    cycles,
    derman,
    markov,
    namekata,
    radner_jorgenson,
    textbook,
    zuckerman,
)
from symrenew.numeric.showing import progress
from symrenew.symbolic import textbook as statements
from symrenew.symbolic.cycles import Cycle, End, Running, age
from symrenew.symbolic.markov import Model

LIFE = stats.weibull_min(2.5, scale=1e6)
FLEET = stats.weibull_min(pd.Series({"pump": 2.5, "relay": 0.9, "belt": 1.2}), scale=1e6)
SOLVERS = [textbook.age_replacement, textbook.minimal_repair, textbook.block_replacement]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    "life", [LIFE, stats.lognorm(0.6, scale=1e-3), stats.expon(scale=3), FLEET]
)
def test_a_near_optimal_range_ends_where_the_cost_is_one_percent_more(solver, life):
    policy = solver(life, 1e7, 5e7)
    lower, upper = policy.near_optimal()
    assert np.all((lower <= policy.age) & (policy.age <= upper))
    for end in (lower, upper):
        excess = np.ravel(policy.cost_at(end) - 1.01 * policy.cost)
        assert np.all(
            np.where(np.isinf(np.ravel(end)), excess, abs(excess)) <= 1e-7 * np.ravel(policy.cost)
        )
    assert type(lower) is type(policy.age)


def test_the_range_of_a_table_of_periods_is_on_its_lattice():
    table = stats.rv_discrete(values=([1, 2, 3, 4, 5], [0.05, 0.1, 0.25, 0.35, 0.25]))
    policy = textbook.age_replacement(table, cp=1, cf=5)
    cheap = [k for k in range(1, 6) if policy.cost_at(k) <= 1.4 * policy.cost]
    assert policy.near_optimal(0.4) == (cheap[0], cheap[-1]) and len(cheap) > 1


def test_the_range_of_a_stated_model_in_closed_form():
    """The cost rate 4/T + T is 10% above its least where T² − 4.4T + 4 = 0."""
    T = sp.Symbol("T", positive=True)
    parts = End("new", T, 4), Running(2 * age)
    roots = sorted(np.roots([1, -4.4, 4]))
    assert cycles.solve(Cycle(*parts), T).near_optimal(0.1) == pytest.approx(roots)
    assert cycles.solve(Cycle(*parts, given=[T <= 2.5]), T).near_optimal(0.1) == pytest.approx(
        (roots[0], 2.5)
    )


def test_the_range_of_an_integer_and_of_an_availability():
    best = cycles.solve(statements.nth_failure(), "N", X=LIFE, cp=10, cr=1)
    rates = {N: (9 + N) * sp.gamma(N) / sp.gamma(N + 0.4) / 1e6 for N in range(1, 30)}
    cheap = [N for N, rate in rates.items() if rate <= 1.01 * best.value]
    assert best.near_optimal() == (cheap[0], cheap[-1])
    up = cycles.solve(
        statements.age_with_downtime(), "T", criterion="availability", X=LIFE, dp=1, df=5
    )
    assert up.near_optimal() == pytest.approx(
        textbook.age_replacement(LIFE, 1, 5).near_optimal(), rel=1e-4
    )


def test_the_range_of_a_control_limit():
    policy = zuckerman.solve(50, 2, 0.1, 3, 4)
    cheap = [
        k
        for k in range(1, 51)
        if zuckerman.discounted_cost(k, 50, 2, 0.1, 3, 4) <= 1.2 * policy.cost
    ]
    assert policy.near_optimal(0.2) == (cheap[0], cheap[-1])


def test_a_plot_shades_the_range():
    policy = textbook.age_replacement(LIFE, 1, 5)
    (span,) = policy.plot().patches
    assert (span.get_x(), span.get_x() + span.get_width()) == pytest.approx(policy.near_optimal())


def test_the_equivalent_annual_cost_tends_to_the_cost_rate():
    plain = textbook.age_replacement(LIFE, 1, 5)
    assert textbook.age_replacement(LIFE, 1, 5, 1e-12).equivalent_annual_cost == pytest.approx(
        plain.cost, rel=1e-5
    )
    with pytest.raises(DomainError, match="not discounted"):
        _ = plain.equivalent_annual_cost


def test_a_budget_is_the_forecast_period_by_period():
    ages, cf = (
        pd.Series({"belt": 9e5, "pump": 0, "relay": 1e5}),
        pd.Series({"relay": 2, "pump": 5, "belt": 3}),
    )
    ahead = textbook.forecast(FLEET, [2e6, 1e6, 3e6], age_limit=6e5, age=ages)
    budget = ahead.budget(1, cf, alpha=1e-7)
    assert budget.times.tolist() == [1e6, 2e6, 3e6]
    assert budget.cost.cumsum() == pytest.approx(ahead.cost(1, cf, 1e-7).sum().sort_index())
    assert budget.failures.cumsum() == pytest.approx(ahead.failures.sum().sort_index())
    assert [*budget.to_frame()] == ["failures", "preventive", "present value"]
    assert sum(bar.get_height() for bar in budget.plot().patches) == pytest.approx(
        budget.cost.sum()
    )
    frame = ahead.to_frame()
    assert frame.loc[("belt", 2e6), "preventive"] == ahead.planned.loc["belt", 2e6]
    assert frame["preventive in the period"].groupby("time").sum().tolist() == pytest.approx(
        budget.planned
    )
    with pytest.raises(DomainError, match="one cp, cf and alpha for each asset"):
        textbook.forecast(LIFE, [1e6]).budget(1, [2, 3])


def test_a_frame_of_policies_has_the_labels_and_numbers():
    policy = textbook.age_replacement(FLEET, 1, 5)
    frame = policy.to_frame()
    pd.testing.assert_series_equal(frame["age"], policy.age, check_names=False)
    assert frame.loc["pump", "saving"] == pytest.approx(
        1 - policy.cost["pump"] / policy.run_to_failure["pump"]
    )
    cp, cf = (
        xr.DataArray([1, 2], {"crew": ["own", "hired"]}),
        xr.DataArray([5, 9, 20], {"site": [*"abc"]}),
    )
    grid = textbook.age_replacement(LIFE, cp, cf).to_frame()
    assert grid.loc[("hired", "b"), "age"] == pytest.approx(
        textbook.age_replacement(LIFE, 2, 9).age
    )


WEAR = [[0.5, 0.5], [0, 1]]
RESULTS = {
    "age": (lambda: textbook.age_replacement(LIFE, 1, np.arange(2, 40)), 38),
    "horizon": (lambda: textbook.finite_horizon(LIFE, 1, 5, 1e6), 1),
    "estimate": (lambda: textbook.simulate(5e5, LIFE, 1, 5, runs=1000), 1),
    "forecast": (lambda: textbook.forecast(LIFE, 1e6), 1),
    "cycles": (lambda: cycles.solve(statements.age_replacement(), "T", X=FLEET, cp=1, cf=5), 3),
    "derman": (lambda: derman.solve([1, 2], [5, 2]), 2),
    "namekata": (lambda: namekata.solve(0.1875, 0.3125, 1, 1, n=1), 2),
    "radner": (
        lambda: radner_jorgenson.solve(stats.weibull_min(2.5, scale=3), [0.3], 0.5, [0.2], [0.55]),
        2,
    ),
    "zuckerman": (lambda: zuckerman.solve(5, 2, 0.1, 3, 4), 2),
    "two units": (lambda: chang_tcha.solve_dp(**chang_tcha.example(), horizon=2), 240),
    "one unit": (lambda: chang_tcha.solve_one_unit([0, 6], WEAR, 3), 2),
    "markov": (lambda: markov.solve(Model.from_arrays([[0], [6]], [WEAR])), 2),
    "checks": (lambda: markov.check(Model.from_arrays([[0], [6]], [WEAR])), 2),
}


@pytest.mark.parametrize(("make", "rows"), RESULTS.values(), ids=RESULTS)
def test_every_result_is_a_whole_frame_with_numeric_columns(make, rows):
    frame = make().to_frame()
    assert len(frame) == rows and len(frame.select_dtypes("number").columns)


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_long_call_shows_a_bar_in_a_terminal_and_none_in_a_pipe(monkeypatch, is_terminal):
    stream = type("Stream", (io.StringIO,), {"isatty": lambda _: is_terminal})()
    monkeypatch.setattr(sys, "stderr", stream)
    lives = stats.lognorm(0.5, scale=np.linspace(1, 2, 600))
    textbook.age_replacement(LIFE, 1, 5, 1e-7)
    monkeypatch.setattr(progress, "_PATIENCE", -1)
    assert not stream.getvalue()
    assert np.isfinite(textbook.age_replacement(lives, 1, 5).age).all()
    assert ("blocks of assets" in stream.getvalue()) == is_terminal
    assert is_terminal or not stream.getvalue()


@pytest.mark.parametrize(
    "shape, cp", [(1.1, 4), (1.00033, 1), (1.002, 1), (1.01, 1), (1.0, 1), (0.8, 1), (1.05, 2)]
)
def test_the_range_of_an_optimum_far_beyond_the_lives(shape, cp):
    life = stats.weibull_min([shape, 2.5], scale=1e6)
    policy = textbook.age_replacement(life, cp, 5)
    lower, upper = (end[0] for end in policy.near_optimal())
    assert upper == np.inf and policy.cost_at(lower)[0] == pytest.approx(1.01 * policy.cost[0])
    stated = cycles.solve(statements.age_replacement(), "T", X=life, cp=cp, cf=5)
    assert np.allclose(stated.near_optimal(), policy.near_optimal(), rtol=1e-6)


def test_the_range_of_a_heavy_tail_that_is_never_replaced():
    life = stats.fisk(2, scale=1000)
    stated = cycles.solve(statements.age_replacement(), "T", X=life, cp=1, cf=5)
    lower, upper = stated.near_optimal()
    rate = (1 + 4 * life.cdf(lower)) / (1000 * np.arctan(lower / 1000))
    assert upper == np.inf and rate == pytest.approx(1.01 * 5 / life.mean())


def test_the_range_of_a_count_that_is_never_reached():
    """The cost rate is (11 + N)/(1000 N)."""
    best = cycles.solve(statements.nth_failure(), "N", X=stats.expon(scale=1000), cp=12, cr=1)
    assert best.near_optimal(0.0107) == (1029, np.inf)


def test_the_range_of_a_sawtooth_is_the_same_in_a_fleet():
    from lifelines import KaplanMeierFitter

    curve = KaplanMeierFitter().fit(1000 * np.random.default_rng(1).weibull(2.5, 40))
    alone, fleet = (textbook.age_replacement(curve, 1, cf).near_optimal(0.1) for cf in (5, [5, 5]))
    assert np.allclose(np.transpose(fleet), alone)
