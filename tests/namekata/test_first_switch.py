"""x₁₂** for lives that are not exponential."""

from math import inf

import pandas as pd
import pytest
import sympy as sp
import sympy.stats
from scipy import stats

from symrenew.numeric import DomainError, compile_formula, namekata
from symrenew.symbolic import DerivationError, Standing
from symrenew.symbolic.distributions import erlang
from symrenew.symbolic.namekata import x12_star_star

t, a, b = sp.symbols("t a b", positive=True)


def by_dp(K, L, C, law, horizon):
    dp = namekata.solve_dp(K, L, C, law, horizon, inf)
    assert dp.actions[:3] == (0, 1, 2)
    return pytest.approx(dp.thresholds[1], abs=dp.threshold_errors[1])


def test_two_erlang_stages():
    formula = x12_star_star(erlang(2, 1).survival(t))
    assert (formula.standing, formula.citations) == (Standing.PROVED, ())
    assert compile_formula(formula)(0.25, 0.5, 1) == pytest.approx(2.244617, abs=5e-7)


@pytest.mark.slow
def test_each_region_over_a_labelled_fleet():
    switch = compile_formula(x12_star_star(erlang(2, 1).survival(t)))
    K = pd.Series([0.25, 0.6], ["B", "A"])
    assert switch(K, 0.5, 1).to_dict() == {"B": by_dp(0.25, 0.5, 1, stats.gamma(2), 5), "A": inf}
    for K, L in (0.001, 1), (1, 1.5):
        with pytest.raises(DomainError, match="single units are never used"):
            switch(K, L, 1)


@pytest.mark.slow
def test_where_pairs_and_single_units_cost_the_same_in_the_long_run():
    """The mean lives are 2 and 11/4, so that is at 5K = 3L."""
    switch = compile_formula(x12_star_star(erlang(2, 1).survival(t)))
    assert switch(3, 5, 8) == by_dp(3, 5, 8, stats.gamma(2), 6)
    assert namekata.solve_dp(3.01, 5, 8, stats.gamma(2), 15, inf).actions[:4] == (0, 1, 2, 1)
    with pytest.raises(DomainError, match="is zero near"):
        switch(3.01, 5, 8)


@pytest.mark.slow
def test_a_hyperexponential_life_in_engineers_units_where_two_rates_meet():
    """At b = 3a, the renewals of this law settle at 2a, a rate in the life of a pair."""
    life = (sp.exp(-a * t) + sp.exp(-b * t)) / 2
    switch = compile_formula(x12_star_star(life))
    for rates in {"a": 2.0**-20, "b": 3 * 2.0**-20}, {"a": 1e-6, "b": 3.000001e-6}:
        density = -life.diff(t).subs({a: rates["a"], b: rates["b"]})
        law = sympy.stats.ContinuousRV(t, density, sp.Interval(0, sp.oo))
        assert switch(6e5, 1e6, 10, **rates) == by_dp(6e5, 1e6, 10, law, 2e6)
        assert switch(1e6, 2e5, 10, **rates) == inf


@pytest.mark.slow
def test_an_exponential_distribution_gives_the_papers_formula():
    found = compile_formula(x12_star_star(sp.exp(-a * t)))(3, 5, 16, a=1)
    assert found == pytest.approx(namekata.x12_star_star(3, 5, 16, 1), rel=1e-12)


def test_a_distribution_without_a_closed_form_points_to_the_dp():
    with pytest.raises(DerivationError, match=r"use namekata\.solve_dp"):
        x12_star_star(sp.exp(-t * t))
