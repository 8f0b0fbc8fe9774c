"""Uncertain lifetimes, against plain quadrature and a plain search of the mean."""

import pickle
from functools import cache

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from scipy import integrate, optimize, stats

from symrenew.numeric import DomainError, as_lifetime, cycles, textbook, uncertain
from symrenew.symbolic import textbook as statements
from symrenew.symbolic.cycles import Cycle, End, life

SHAPES, SCALES = np.array([1.8, 2.5, 4.0, 0.9, 3.0]), np.array([1.2e6, 1e6, 0.7e6, 2e6, 1.1e6])
DRAWS = uncertain(stats.weibull_min(SHAPES, scale=SCALES))
CP, CF = 1e7, 6e7


def cost(kind, age, shape, scale, alpha):
    X = stats.weibull_min(shape, scale=scale)

    def discounted(function):
        return integrate.quad(lambda t: np.exp(-alpha * t) * function(t), 0, age, epsrel=1e-11)[0]

    end = np.exp(-alpha * age)
    if kind == "age":
        paid, time = CP * X.sf(age) * end + CF * discounted(X.pdf), discounted(X.sf)
    else:
        paid, time = (
            CP * end + CF * discounted(lambda t: shape * t ** (shape - 1) / scale**shape),
            discounted(np.sign),
        )
    return paid / time / (alpha or 1)


def mean_cost(kind, age, alpha=0):
    return np.mean([cost(kind, age, *own, alpha) for own in zip(SHAPES, SCALES, strict=True)])


@pytest.mark.parametrize("alpha", [0, pytest.param(1e-6, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("kind", "solver"), [("age", textbook.age_replacement), ("repair", textbook.minimal_repair)]
)
def test_the_decision_has_the_least_mean_cost(kind, solver, alpha):
    policy = solver(DRAWS, CP, CF, alpha)
    assert policy.cost == pytest.approx(mean_cost(kind, policy.age, alpha), rel=1e-9)
    assert all(
        mean_cost(kind, factor * policy.age, alpha) > policy.cost for factor in (0.999, 1.001)
    )
    assert policy.cost_at(3e5) == pytest.approx(mean_cost(kind, 3e5, alpha), rel=1e-9)
    for end in policy.near_optimal(0.05):
        assert mean_cost(kind, end, alpha) == pytest.approx(1.05 * policy.cost, rel=1e-8)


def test_the_interval_and_the_regret_come_from_the_draws_own_optima():
    policy, each = (textbook.age_replacement(own, CP, CF) for own in (DRAWS, DRAWS.draws))
    assert policy.interval(0.5) == tuple(np.sort(each.age)[[1, 3]])
    assert policy.interval() == (each.age.min(), np.inf)
    assert policy.regret(3e5) == pytest.approx(mean_cost("age", 3e5) - each.cost.mean())
    assert 0 < policy.regret() == pytest.approx(policy.cost - each.cost.mean())
    assert policy.regret(np.inf) == pytest.approx(each.run_to_failure.mean() - each.cost.mean())
    assert "mean over 5 draws" in repr(policy)
    assert pickle.loads(pickle.dumps(policy)).near_optimal() == policy.near_optimal()


@pytest.mark.slow
def test_block_replacement_and_its_statement_agree():
    policy = textbook.block_replacement(DRAWS, CP, CF)
    each = textbook.block_replacement(DRAWS.draws, CP, CF)
    search = optimize.minimize_scalar(lambda u: each.cost_at(1e6 * u).mean(), (0.2, 0.4, 0.8))
    assert (policy.age, policy.cost) == pytest.approx((1e6 * search.x, search.fun), rel=1e-6)


def test_a_stated_model_agrees_with_the_textbook_and_keeps_labels():
    cf = pd.Series({"pump": CF, "fan": 2 * CF})
    policy = textbook.age_replacement(DRAWS, CP, cf)
    solution = cycles.solve(statements.age_replacement(), "T", X=DRAWS, cp=CP, cf=cf)
    pd.testing.assert_series_equal(solution.decisions["T"], policy.age)
    assert policy.age["pump"] == pytest.approx(textbook.age_replacement(DRAWS, CP, CF).age)
    rule = pd.Series({"fan": 2e5, "pump": 3e5})
    pd.testing.assert_series_equal(solution.regret(rule), policy.regret(rule).loc[cf.index])
    assert solution.interval(0.5).lower["fan"] == pytest.approx(policy.interval(0.5).lower["fan"])
    assert [*solution.to_frame()][:3] == ["T", "T, 95% from", "T, 95% to"]


@pytest.mark.slow
def test_two_decisions_under_uncertainty():
    model, values = statements.imperfect_maintenance(), {"q": 0.3, "cp": 10, "cm": 1, "cr": 2}
    best = cycles.solve(model, "T", "N", X=DRAWS, **values)

    def mean(T, N):
        j = np.arange(N)[:, None]
        failures = (((0.3 * j + 1) * T / SCALES) ** SHAPES - (0.3 * j * T / SCALES) ** SHAPES).sum(
            axis=0
        )
        return (9 + N + 2 * failures.mean()) / (N * T)

    least = {
        N: optimize.minimize_scalar(lambda u, N=N: mean(1e6 * u, N), bounds=(0.1, 3)).fun
        for N in range(1, 12)
    }
    assert best.decisions["N"] == min(least, key=least.get)
    assert best.value == pytest.approx(min(least.values()), rel=1e-8)
    assert best.regret({"T": 5e5, "N": 3}) - best.regret() == pytest.approx(
        mean(5e5, 3) - best.value
    )


@cache
def weibull_fit(seed, size=200):
    from lifelines import WeibullFitter

    return WeibullFitter().fit(stats.weibull_min(2.5, scale=1000).rvs(size, random_state=seed))


@pytest.mark.slow
def test_the_interval_covers_the_true_optimum_95_times_in_100():
    true = textbook.age_replacement(stats.weibull_min(2.5, scale=1000), 1, 5).age
    intervals = (
        textbook.age_replacement(uncertain(weibull_fit(k), 400, k), 1, 5).interval()
        for k in range(300)
    )
    assert np.mean([lower <= true <= upper for lower, upper in intervals]) == pytest.approx(
        0.95, abs=0.035
    )


@pytest.mark.slow
def test_the_circuit_breakers():
    from relife.datasets import load_circuit_breaker
    from relife.lifetime_models import Gompertz

    data = load_circuit_breaker()
    fit = Gompertz().fit(data["time"], event=data["event"], entry=data["entry"])
    policy = textbook.age_replacement(uncertain(fit), cp=1, cf=5, alpha=0.04)
    # Four standard errors of a quantile of 2,000 draws.
    assert (policy.age, *policy.interval()) == pytest.approx((50.5, 47.9, 53.0), abs=0.32)
    assert policy.equivalent_annual_cost == 0.04 * policy.cost


@pytest.mark.slow
def test_a_regression_gives_an_interval_for_each_row():
    from lifelines import WeibullAFTFitter

    load = np.linspace(-1, 1, 300)
    ages = stats.weibull_min(3, scale=1e6).rvs(300, random_state=0) * np.exp(-load)
    fit = WeibullAFTFitter().fit(pd.DataFrame({"age": ages, "load": load}), "age")
    assets = pd.DataFrame({"load": [-0.5, 0.8]}, ["pump", "fan"])
    cf = pd.Series({"fan": 9, "pump": 5})
    policy = textbook.age_replacement(uncertain(fit, 500, covariates=assets), 1, cf)
    plain = textbook.age_replacement(as_lifetime(fit, covariates=assets), 1, cf).age
    lower, upper = (end.loc[plain.index] for end in policy.interval())
    assert ((lower < plain) & (plain < upper) & (upper < 1.3 * lower)).all()


@pytest.mark.slow
def test_two_fits_with_one_seed_are_drawn_independently():
    from symrenew.numeric.lifetimes.uncertain import with_draws

    lives = {"X": uncertain(weibull_fit(0)), "Y": uncertain(weibull_fit(1))}
    medians = [own.isf(0.5).ravel() for own in with_draws({}, lives)[1].lives.values()]
    assert abs(np.corrcoef(medians)[0, 1]) < 0.1


T = sp.Symbol("T", positive=True)
TWO = Cycle(End("x", life("X"), 5), End("y", life("Y"), 9), End("age", T, 1))
KNOWN = stats.weibull_min(2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: uncertain(KNOWN), "not among the fits"),
        (lambda: uncertain(KNOWN, draws=1), "draws must be an integer of at least 2"),
        (lambda: textbook.forecast(DRAWS, 5), "is uncertain, which only"),
        (lambda: textbook.age_replacement(DRAWS, -1, 5), "cp must be positive"),
        (lambda: textbook.age_replacement(KNOWN, 1, 5).interval(), r"solve with uncertain\(fit\)"),
        (lambda: textbook.age_replacement(DRAWS, 1, 5).interval(95), "level must be a probability"),
        (lambda: textbook.age_replacement(DRAWS, 1, 5).remaining(3), "solve with the fit"),
        (lambda: cycles.solve(TWO, T, X=DRAWS, Y=uncertain(stats.gamma([2, 3]))), "equally many"),
        (lambda: cycles.solve(TWO, T, X=DRAWS, Y=KNOWN, at_most={"x": 0.1}), "constraints need"),
    ],
)
def test_bad_calls_are_named(call, message):
    with pytest.raises(DomainError, match=message):
        call()


def test_the_range_of_a_mean_that_is_least_for_never():
    policy = textbook.block_replacement(uncertain(stats.weibull_min([1.2, 1.4], scale=1e3)), 1, 5)
    lower, upper = policy.near_optimal()
    assert upper == np.inf and policy.cost_at(lower) == pytest.approx(1.01 * policy.cost)


def test_the_regret_of_never_replacing():
    draws = stats.weibull_min([0.8, 2.5], scale=1e6)
    best = cycles.solve(statements.age_replacement(), "T", X=uncertain(draws), cp=1, cf=5)
    least = textbook.age_replacement(draws, 1, 5).cost
    assert best.regret(np.inf) == pytest.approx(np.mean(5 / draws.mean() - least))
    repairs = cycles.solve(statements.minimal_repair(), "T", X=uncertain(draws), cp=1, cr=5)
    with pytest.raises(DomainError, match="does not settle as T grows"):
        repairs.regret(np.inf)


def test_the_draws_of_a_normal_fit_are_truncated():
    from surpyval import Normal

    fit = Normal.fit(np.random.default_rng(0).normal(1000, 150, 30))
    lower, upper = textbook.age_replacement(uncertain(fit, 500), 1, 5).interval()
    assert 600 < lower < textbook.age_replacement(fit, 1, 5).age < upper < 850
