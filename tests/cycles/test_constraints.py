"""`solve` under bounds on other formulas of the model."""

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, optimize, stats

from symrenew.numeric import DomainError, cycles
from symrenew.symbolic import textbook
from symrenew.symbolic.cycles import Cycle, End, life

T, dp, df = sp.symbols("T dp df", positive=True)
MODEL = Cycle(End("failure", life("X"), 5e7, df), End("preventive", T, 1e7, dp))
X = stats.weibull_min(2.5, scale=1e6)
VALUES = {"X": X, "dp": 1.2e4, "df": 2e4}


def availability(age):
    up = integrate.quad(X.sf, 0, age)[0]
    return up / (up + 1.2e4 * X.sf(age) + 2e4 * X.cdf(age))


BEST = optimize.minimize_scalar(lambda u: -availability(1e6 * u), (0.5, 1, 3), tol=1e-12)


@pytest.mark.parametrize("level", [0.975, 0.978, -BEST.fun - 1e-9])
def test_the_optimum_lies_where_the_constraint_binds_however_narrow_the_feasible_range(level):
    right = optimize.brentq(lambda age: availability(age) - level, 1e5, 1e6 * BEST.x, xtol=1e-9)
    best = cycles.solve(MODEL, T, at_least={"availability": level}, **VALUES)
    # Near its maximum the availability is flat, so the age is known less well than it is.
    assert availability(best.decisions["T"]) == pytest.approx(level, abs=1e-12)
    assert best.decisions["T"] == pytest.approx(right, rel=1e-6)
    assert "With the availability at least" in repr(best)


def test_a_constraint_that_is_met_changes_nothing():
    bounded = cycles.solve(MODEL, T, at_least={"availability": 0.9}, **VALUES)
    assert bounded.decisions == pytest.approx(cycles.solve(MODEL, T, **VALUES).decisions, rel=1e-9)


def test_a_bound_on_the_probability_of_an_end_for_each_asset():
    lives = stats.weibull_min([2.5, 0.9, 40], scale=[1e6, 1e-3, 1])
    best = cycles.solve(
        textbook.age_replacement(), T, at_most={"failure": 0.001}, X=lives, cp=1, cf=5
    )
    assert best.decisions["T"] == pytest.approx(lives.ppf(0.001), rel=1e-11)


def test_two_decisions():
    model, values = textbook.imperfect_maintenance(), {"q": 0.3, "cp": 10, "cm": 1, "cr": 2}
    best = cycles.solve(model, "T", "N", at_least={"mean_length": 6e6}, X=X, **values)

    def cost(count):
        ages = np.arange(count) * 0.3
        return (9 + count + 2 * (6 / count) ** 2.5 * np.sum((1 + ages) ** 2.5 - ages**2.5)) / 6e6

    count = min(range(1, 40), key=cost)
    assert best.decisions == pytest.approx({"T": 6e6 / count, "N": count}, rel=1e-11)
    assert abs(best.value - cost(count)) < 1e-11 * best.value


def test_a_bound_that_cannot_be_met_says_how_near_it_is():
    with pytest.raises(DomainError, match=r"availability at least 0\.99: the nearest is") as error:
        cycles.solve(MODEL, T, at_least={"availability": 0.99}, **VALUES)
    assert float(str(error.value).split()[-1]) == pytest.approx(-BEST.fun, rel=1e-9)


@pytest.mark.parametrize(
    ("bounds", "error", "cause"),
    [
        ({"availabilty": 0.9}, DomainError, "availability"),
        ({"availability": np.nan}, DomainError, "the bound on availability"),
        (0.9, TypeError, "takes a dictionary"),
    ],
)
def test_a_bad_bound_names_its_cause(bounds, error, cause):
    with pytest.raises(error, match=cause):
        cycles.solve(MODEL, T, at_least=bounds, **VALUES)
