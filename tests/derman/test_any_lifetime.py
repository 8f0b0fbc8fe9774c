"""The dynamic program, the simulation and the first switch for lives that are not exponential."""

from math import inf, log

import numpy as np
import pandas as pd
import pytest
import sympy as sp
import sympy.stats
from scipy import stats

from symrenew.numeric import ConvergenceError, DomainError, compile_formula, derman
from symrenew.symbolic import DerivationError, Standing
from symrenew.symbolic import derman as derived
from symrenew.symbolic.distributions import erlang

t, a, b = sp.symbols("t a b", positive=True)
HOURS, MONEY = 1e6, 1e7
WEARING = [stats.weibull_min(6, scale=life * HOURS) for life in (1, 1.7)]
PRICES = [MONEY, 1.6 * MONEY]
slow = pytest.mark.slow


def stages(count, rate):
    return erlang(count, rate).survival(t)


def first_by_dp(costs, laws, horizon):
    dp = derman.solve_dp(costs, lifetimes=laws, horizon=horizon)
    return pytest.approx(min(dp.thresholds, default=inf), abs=min(dp.threshold_errors, default=0))


@pytest.mark.parametrize("seed", [7, 12, 16, *(pytest.param(s, marks=slow) for s in range(17, 29))])
def test_errors_cover_the_exact_solution_for_exponential_lives(seed):
    draw = np.random.default_rng(seed)
    count = draw.integers(2, 5)
    rates = 10 ** draw.uniform(-1, 1, count)
    costs = rates ** -draw.uniform(0.2, 1.1) * draw.lognormal(0, 0.15, count)
    costs, unit = costs * 10 ** draw.uniform(-2, 7), 10 ** draw.uniform(-3, 7)
    model = {
        "horizon": (horizon := unit * 10 ** draw.uniform(-0.5, 2.5)),
        "alpha": draw.choice([0, 0.05, 1, 30]) / unit,
        "stock": (stock := draw.choice([inf, inf, 1, 1, 2, 3], count)),
        "rebate": bool(draw.random() < 0.2),
    }
    exact = derman.solve_dp(costs, rates / unit, **model)
    laws = [stats.expon(scale=unit / rate) for rate in rates]
    found = derman.solve_dp(costs, lifetimes=laws, **model, rtol=draw.choice([1e-3, 1e-5]))
    times = horizon * np.r_[10 ** draw.uniform(-6, 0, 200), draw.random(200)]
    size = np.maximum(exact.value(times), costs[stock > 0].min())
    assert np.all(np.abs(found.value(times) - exact.value(times)) <= found.value_error * size)
    for switch in exact.thresholds:
        assert np.abs(np.r_[0, found.thresholds, horizon] - switch).min() <= found.error
    for switch, error in zip(found.thresholds, found.threshold_errors, strict=True):
        assert np.abs(np.array(exact.thresholds) - switch).min() <= error


def trapezoid_switches(costs, laws, horizon, steps):
    """The optimality equation, node by node."""
    times = np.linspace(0, horizon, steps + 1)
    chances, value = np.array([np.diff(law.cdf(times)) for law in laws]), np.zeros(steps + 1)
    value[0], gaps = min(costs), [costs[0] - costs[1]]
    for n in range(1, steps + 1):
        later = chances[:, n - 1 :: -1] @ (value[:n] + value[1 : n + 1]) / 2
        choices = (costs + later) / (1 - chances[:, 0] / 2)
        value[n] = choices.min()
        gaps.append(choices[0] - choices[1])
    gaps = np.array(gaps)
    k = np.flatnonzero(gaps[:-1] * gaps[1:] < 0)
    return times[k] + times[1] * gaps[k] / (gaps[k] - gaps[k + 1])


def test_the_policy_switches_back_and_forth():
    found = derman.solve_dp(PRICES, lifetimes=WEARING, horizon=3 * HOURS, rtol=1e-4)
    assert found.actions == (0, 1, 0, 1)
    truth = trapezoid_switches(PRICES, WEARING, 3 * HOURS, 12_000)
    assert np.all(np.abs(found.thresholds - truth) <= found.threshold_errors)
    assert found.cost(1.8 * HOURS, 0) == found.value(1.8 * HOURS) < found.cost(1.8 * HOURS, 1)
    assert found.value(0) == 0
    assert "mean life" in repr(found)


def test_values_are_right_at_the_kinks_of_a_uniform_life():
    """On [0, 1] the renewal function is eᵗ − 1, and on [1, 2] it is less by (t − 1)eᵗ⁻¹."""
    found = derman.solve_dp([MONEY], lifetimes=[stats.uniform(0, HOURS)], horizon=1.9 * HOURS)
    times = np.r_[np.linspace(0.01, 1.9, 50), 1 + np.linspace(-1e-4, 1e-4, 21)]
    truth = MONEY * (np.exp(times) - np.maximum(times - 1, 0) * np.exp(times - 1))
    assert found.value(times * HOURS) == pytest.approx(truth, rel=found.value_error)


@slow
@pytest.mark.parametrize("shape", [0.4, 1.5, 9])
def test_one_cheap_spare_follows_theorem_2(shape):
    laws = stats.weibull_min(shape, scale=pd.Series([HOURS, 2 * HOURS]))
    found = derman.solve_dp(pd.Series(PRICES), lifetimes=laws, horizon=6 * HOURS, stock=[1, inf])
    truth = HOURS * (log(1.6) / (1 - 2.0**-shape)) ** (1 / shape)
    assert abs(found.thresholds[0] - truth) <= found.threshold_errors[0] < 1e-5 * truth


@pytest.mark.parametrize(
    ("laws", "more"),
    [
        (WEARING, {"stock": [2, 1], "alpha": 0.1 / HOURS}),
        pytest.param(
            WEARING, {"stock": [inf, 2], "alpha": 0.3 / HOURS, "rebate": True}, marks=slow
        ),
        pytest.param([stats.uniform(HOURS, HOURS), stats.lomax(0.8, 0, HOURS)], {}, marks=slow),
    ],
)
def test_simulation_prices_the_policy(laws, more):
    model = {"costs": PRICES, "lifetimes": laws, "horizon": 4 * HOURS, **more}
    found = derman.solve_dp(**model, rtol=1e-3)
    run, habit = (derman.simulate(rule, **model, runs=4000) for rule in (found, 0))
    assert abs(run.mean - found.value(4 * HOURS)) < 4.5 * run.standard_error
    assert habit.mean > found.value(4 * HOURS) - 4.5 * habit.standard_error


def test_a_smaller_stock_has_its_rule_and_its_own_result():
    model = {"lifetimes": WEARING, "horizon": 3 * HOURS, "rtol": 1e-3}
    found = derman.solve_dp(PRICES, **model, stock=[inf, 1])
    assert found.rule([inf, 0]).actions == found.for_stock([inf, 0]).actions == (0,)
    assert found.for_stock([inf, 0]).value(2 * HOURS) > found.value(2 * HOURS)
    with pytest.raises(DomainError, match="cannot run down"):
        found.rule([inf, 2])
    with pytest.raises(DomainError, match="not in stock"):
        found.for_stock([inf, 0]).cost(HOURS, 1)
    with pytest.raises(DomainError, match="at most the horizon"):
        derman.simulate(found, PRICES, lifetimes=WEARING, horizon=4 * HOURS, stock=[inf, 1])


def test_ties():
    model = {"horizon": 3 * HOURS, "rtol": 1e-3}
    equal_prices = derman.solve_dp([MONEY] * 2, lifetimes=WEARING, **model)
    assert equal_prices.actions == (1,)
    twins = derman.solve_dp([MONEY] * 2, lifetimes=WEARING[:1] * 2, **model)
    assert (twins.actions, twins.ties) == ((0,), ((0, 3 * HOURS),))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rates": [1, 2]}, "either rates"),
        ({"lifetimes": None}, "either rates"),
        ({"lifetimes": WEARING[:1]}, "2 costs, but 1 lifetimes"),
        ({"lifetimes": WEARING[0]}, "one distribution for each category"),
        ({"lifetimes": [WEARING[0], 3.0]}, r"lifetimes\[1\] must be a continuous"),
        ({"lifetimes": [WEARING[0], stats.norm(5)]}, "mass below zero"),
        ({"lifetimes": pd.Series(WEARING, ["x", "y"]), "costs": pd.Series(PRICES)}, "indexes"),
        ({"lifetimes": [WEARING[0], stats.weibull_min(0.05)]}, "limit|too early"),
        ({"horizon": None}, "horizon"),
        ({"horizon": 1e20}, "median lives"),
        ({"stock": [100, 100]}, "remaining stocks"),
        ({"stock": [40, 40], "horizon": 100 * HOURS}, "points over all stocks"),
        ({"costs": [1] * 101, "lifetimes": WEARING[:1] * 101}, "past the limit of 100"),
        ({"rtol": 1e-12}, "rtol must lie"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(DomainError, match=message):
        derman.solve_dp(**{"costs": PRICES, "lifetimes": WEARING, "horizon": HOURS} | change)


def test_a_simulation_of_too_many_short_lives_is_refused_whatever_their_mean():
    with pytest.raises(DomainError, match="expected number of spares"):
        derman.simulate(0, [1], lifetimes=[stats.lognorm(10)], horizon=1e21)


def test_a_missed_tolerance_is_reported(monkeypatch):
    monkeypatch.setattr(derman.dp.any_lifetime, "MOST_HELD", 2**15)
    with pytest.raises(ConvergenceError, match="rtol = 1e-10"):
        derman.solve_dp(PRICES, lifetimes=WEARING, horizon=HOURS, rtol=1e-10)


def test_the_first_switch_for_two_erlang_stages():
    formula = derived.t1(stages(2, 5), stages(2, 2))
    assert (formula.standing, formula.citations) == (Standing.PROVED, ())
    found = compile_formula(formula)(1, pd.Series([2, 2.5], ["pays", "just not"]))
    assert found.to_dict() == {"pays": pytest.approx(0.839129, abs=5e-7), "just not": inf}


@slow
def test_symbolic_rates_in_any_units_and_where_two_poles_meet():
    switch = compile_formula(derived.t1(stages(2, a), stages(6, b)))
    for ratio in 1.3, 2, 2 + 1e-9:
        laws = [stats.gamma(2, scale=HOURS), stats.gamma(6, scale=HOURS / ratio)]
        found = switch(MONEY, 1.2 * MONEY, a=1 / HOURS, b=ratio / HOURS)
        assert found == first_by_dp([MONEY, 1.2 * MONEY], laws, 4 * HOURS)
        assert switch(MONEY, 9 * MONEY, a=1 / HOURS, b=ratio / HOURS) == inf


@slow
@pytest.mark.parametrize(
    ("cheap", "dear"),
    [(stages(3, 5), stages(3, 2)), (sp.exp(-t) / 4 + 3 * sp.exp(-7 * t) / 4, stages(2, 2))],
    ids=["complex poles", "hyperexponential"],
)
def test_the_first_switch_agrees_with_the_dp(cheap, dear):
    laws = [
        sympy.stats.ContinuousRV(t, -law.diff(t), sp.Interval(0, sp.oo)) for law in (cheap, dear)
    ]
    assert compile_formula(derived.t1(cheap, dear))(1, 1.7) == first_by_dp([1, 1.7], laws, 4)


@slow
def test_a_saving_that_falls_back_is_refused_and_one_that_only_tends_to_zero_is_not():
    switch = compile_formula(derived.t1(stages(1, 3), stages(2, 4)))
    laws = [stats.expon(scale=1 / 3), stats.gamma(2, scale=1 / 4)]
    assert switch(2, 3) == first_by_dp([2, 3], laws, 2) != inf
    assert switch(2, 4) == inf
    assert derman.solve_dp([2, 3.01], lifetimes=laws, horizon=4).actions[:3] == (0, 1, 0)
    with pytest.raises(DomainError, match="is zero near"):
        switch(2, 3.01)


@slow
def test_a_bounded_life_for_the_more_expensive_spare():
    switch = compile_formula(derived.t1(stages(2, a), sympy.stats.Uniform("Y", 0, b)))
    laws = [stats.gamma(2, scale=HOURS / 5), stats.uniform(0, 2 * HOURS)]
    for costs in [MONEY, 2 * MONEY], [MONEY, 3 * MONEY]:
        assert switch(*costs, a=5 / HOURS, b=2 * HOURS) == first_by_dp(costs, laws, 5 * HOURS)


@slow
def test_exponential_distributions_give_the_papers_formula():
    given = compile_formula(derived.t1(lifetime2=sp.exp(-b * t)))
    assert given(1, 2, lam1=5, b=2) == pytest.approx(derman.t1(1, 2, 5, 2), rel=1e-14)


@pytest.mark.parametrize("name", ["lifetime1", pytest.param("lifetime2", marks=slow)])
def test_a_distribution_without_a_closed_form_points_to_the_dp(name):
    with pytest.raises(DerivationError, match=f"{name}: use derman.solve_dp"):
        derived.t1(**{name: sp.Function("R")(t)})


@slow
def test_a_wrong_renewal_function_fails_the_proof(monkeypatch):
    right = derived.any_lifetime.renewed
    monkeypatch.setattr(derived.any_lifetime, "renewed", lambda *given: right(*given) + t / 100)
    with pytest.raises(DerivationError, match="Laplace"):
        derived.t1(stages(2, 7))
