"""The search on fleets, on sawteeth, and where a criterion overflows or has a narrow peak."""

import pickle
from itertools import pairwise
from math import inf

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from scipy import integrate, stats

from symrenew.numeric import ConvergenceError, DomainError, compile_formula, cycles
from symrenew.symbolic import cycles as cy
from symrenew.symbolic import textbook as classics
from symrenew.symbolic.cycles import Cycle, Each, End, Max, Running

slow = pytest.mark.slow
T, K, L, cp, cf = sp.symbols("T K L cp cf", positive=True)
N = sp.Symbol("N", integer=True, positive=True)
FAILURES = cy.repairs("X")
AGE = End("failure", cy.life("X"), cf), End("planned", T, cp)
JOBS = stats.expon(scale=3e5)


def area(function, *edges):
    return sum(
        integrate.quad(function, *ends, epsabs=0, epsrel=1e-12)[0] for ends in pairwise(edges)
    )


def replacement_last(life, price, age):
    ends = age, JOBS.isf(1e-17)
    length = area(life.sf, 0, age) + area(lambda t: life.sf(t) * JOBS.sf(t), *ends)
    failed = life.cdf(age) + area(lambda t: life.pdf(t) * JOBS.sf(t), *ends)
    return (1e7 + (price - 1e7) * failed) / length


@pytest.mark.parametrize(
    "family",
    [
        stats.weibull_min,
        pytest.param(stats.gamma, marks=slow),
        pytest.param(stats.fisk, marks=slow),
    ],
)
def test_each_asset_of_a_fleet_gets_its_own_optimum(family):
    draw = np.random.default_rng(0)
    shapes, scales, prices = draw.uniform([3, 3e5, 5e7], [6, 2e6, 2e8], (600, 3)).T
    life = family(shapes, scale=scales)
    found = cycles.solve(classics.replacement_last(), T, X=life, Y=JOBS, cp=1e7, cf=prices)
    for k in (3, 599):
        own, age = family(shapes[k], scale=scales[k]), found.decisions["T"][k]
        before, least, after = (
            replacement_last(own, prices[k], age * s) for s in (0.999, 1, 1.001)
        )
        assert found.value[k] == pytest.approx(least, rel=1e-10)
        assert least < min(before, after)


def test_labels_are_matched_and_kept_and_the_result_owns_its_inputs():
    shapes, prices = pd.Series([0.8, 2.5], ["pump", "seal"]), pd.Series([5.0, 9], ["seal", "pump"])
    found = cycles.solve(Cycle(*AGE), T, X=stats.weibull_min(shapes, scale=1000), cp=1, cf=prices)
    prices[:] = 100
    copy = pickle.loads(pickle.dumps(found))
    assert copy.decisions["T"].to_dict() == pytest.approx({"pump": inf, "seal": 493.04696})
    assert "seal" in repr(copy)


def test_the_asset_that_breaks_a_condition_is_named():
    model, prices = Cycle(*AGE, given=[cf > cp]), pd.Series([5, 0.5], ["seal", "pump"])
    with pytest.raises(DomainError, match="for the asset pump"):
        cycles.solve(model, T, X=stats.gamma(3), cp=1, cf=prices)


def test_an_integer_for_each_asset():
    prices = np.array([[1.2], [10.3], [1e3 + 0.3]])
    life = stats.weibull_min([1.5, 2.6], scale=1e6)
    found = cycles.solve(classics.nth_failure(), N, X=life, cp=prices, cr=1).decisions["N"]
    assert found.tolist() == (np.floor((prices - 1) / (np.array([1.5, 2.6]) - 1)) + 1).tolist()


@pytest.mark.parametrize("given", [[], pytest.param([L <= 1000], marks=slow)])
def test_an_overflow_is_no_cost_of_zero(given):
    scrapped = sp.exp(-L / 2)
    repair = (2 - (L + 2) * scrapped) / (1 - scrapped)
    end = End("scrap", FAILURES.first_with_chance(scrapped), cost=10)
    model = Cycle(end, Each(FAILURES, repair), given=given)
    found = cycles.solve(model, L, X=stats.weibull_min(2.5, scale=10))
    assert (found.decisions["L"], found.value) == pytest.approx((2.504642, 0.8531747), rel=2e-7)


@slow
@pytest.mark.parametrize("growth", [2, 4])
def test_a_mean_length_that_overflows_is_refused(growth):
    end = End("scrap", FAILURES.first_with_chance(sp.exp(-L / 2)), cost=sp.exp(L / growth))
    with pytest.raises(ConvergenceError):
        compile_formula(Cycle(end).cost_rate())(L=1600, X=stats.weibull_min(2.5, scale=10))


def test_a_cost_that_peaks_for_a_month_is_counted():
    model = Cycle(*AGE, Running(Max(0, 1 - abs(cy.age - 8760) / 15)))
    life = stats.weibull_min(4, scale=20000)
    peak = area(lambda t: (1 - abs(t - 8760) / 15) * life.sf(t), 8745, 8760, 8775)
    expected = (10 + 90 * life.cdf(30000) + peak) / area(life.sf, 0, 30000)
    found = compile_formula(model.cost_rate())(T=30000, cp=10, cf=100, X=life)
    assert found == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("period", [24, *(pytest.param(n, marks=slow) for n in (1, 168, 8760))])
def test_every_tooth_of_a_periodic_service_is_compared(period):
    life, fee = stats.weibull_min(2.5, scale=20000), sp.Rational(period, 1200)
    found = cycles.solve(Cycle(*AGE, Each(cy.every(period), fee)), T, X=life, cp=1, cf=5)
    ticks = np.arange(period, 40000, period)
    times = np.arange(0, 40000.1, 0.25)
    lengths = integrate.cumulative_simpson(life.sf(times), x=times, initial=0)[4 * ticks]
    fees = float(fee) * (np.cumsum(life.sf(ticks)) - life.sf(ticks))
    rates = (1 + 4 * life.cdf(ticks) + fees) / lengths
    assert found.decisions["T"] == pytest.approx(ticks[rates.argmin()], rel=1e-9)
    assert found.value == pytest.approx(rates.min(), rel=1e-9)


@slow
@pytest.mark.parametrize("shape", [lambda u: 1 / (1 + u**2), lambda u: 1 / sp.cosh(u)])
def test_a_narrow_rebate_is_found(shape):
    model = Cycle(AGE[0], End("rebate", T, 1 - shape(100 * (T - 777)) * 0.99))
    found = cycles.solve(model, T, X=stats.weibull_min(2.5, scale=1000), cf=5)
    assert found.decisions["T"] == pytest.approx(777)


def test_a_cost_rate_that_vanishes_with_the_count():
    found = cycles.solve(classics.nth_failure(), N, cp=5, cr=1, X=stats.lognorm(0.3, scale=1000))
    assert (found.decisions["N"], found.value) == (inf, 0)


def test_a_hypothesis_is_not_tested_where_no_unit_survives():
    lives = {"X": stats.weibull_min(3, scale=1e4), "Y": stats.expon(scale=2e4)}
    model = Cycle(
        End("failure", cy.life("X"), cost=8, downtime=30),
        End("planned", cy.Min(T, cy.life("Y")), cost=1),
        Running(cy.age / 10**8),
    )
    found = compile_formula(model.optimum(T).decision)(**lives)
    assert found == pytest.approx(4153.577, rel=1e-7)


@pytest.mark.parametrize(
    "model",
    [
        Cycle(End("a", K), Each(cy.every(T), K)),
        Cycle(End("b", 11 * T, 5), End("a", K, 1)),
        Cycle(End("a", K, 1), End("b", cy.every(T).nth(11), 5)),
    ],
)
@pytest.mark.parametrize("period", [0.1, 0.3, 0.7])
def test_decimals_that_tie_are_read_as_the_simulation_reads_them(model, period):
    values = {"K": round(11 * period, 1), "T": period}
    simulated = cycles.simulate(model, runs=2, **values).mean
    assert compile_formula(model.cost_rate())(**values) == pytest.approx(simulated, rel=1e-12)


def test_a_large_integer_period_is_exact_or_refused():
    model = Cycle(End("planned", N, cp), Each(FAILURES, cf))
    best = compile_formula(model.optimum(N).decision)
    found = best(cp=1e7, cf=1e6, X=stats.weibull_min(1.1, scale=1e4))
    assert found == round(1e4 * 100 ** (1 / 1.1))
    with pytest.raises(ConvergenceError, match="known only to within"):
        best(cp=1e7, cf=1e6, X=stats.weibull_min(1.1, scale=1e9))
