"""The search for a stated model's optimum, against known values and against brute force."""

import dataclasses
from math import gamma, inf, sqrt

import numpy as np
import pytest
import sympy as sp
from scipy import optimize, special, stats
from sympy import stats as named

from symrenew.numeric import ConvergenceError, DomainError, compile_formula, cycles, textbook
from symrenew.symbolic import DerivationError
from symrenew.symbolic import cycles as cy
from symrenew.symbolic.cycles import Cycle, Each, End, Max, Min, Running, age

slow = pytest.mark.slow
T, S, K, cp, cf, cr, eta, k, p = sp.symbols("T S K cp cf cr eta k p", positive=True)
N = sp.Symbol("N", integer=True, positive=True)
X, Y = cy.life("X"), cy.life("Y")
WEAR = stats.weibull_min(2.5, scale=1000)
REPAIRS, CHECKS, SHOCKS = cy.repairs("X"), cy.every(T), cy.shocks("D", 2)
RENEWALS, NAMED_RENEWALS = cy.renewals("X"), cy.renewals("X", named.Weibull("W", eta, k))


def mean_of(mean):
    return stats.expon(scale=mean)


def or_planned(at, **options):
    return Cycle(End("failure", X, cf), End("planned", at, cp), **options)


AGE = or_planned(T)
USUAL = {"X": WEAR, "cp": 1, "cf": 5}
REPAIR = Cycle(End("planned", T, cp), Each(REPAIRS, cr))
BLOCK = Cycle(End("planned", T, cp), Each(RENEWALS, cf))
NTH = Cycle(End("worn", REPAIRS.nth(N), cp), Each(REPAIRS, cr))
JOINT = Cycle(End("worn", REPAIRS.nth(N), cf), End("planned", T, cp), Each(REPAIRS, cr))
DOWN = Cycle(End("failure", X, downtime=30), End("planned", T, downtime=4))
INSPECTION = Cycle(End("found", CHECKS.next_after(X), 6), Each(CHECKS, 1), Running(cr, since=X))
DELAY = Cycle(End("failure", X + Y, 40), End("found", CHECKS.next_after(X), 6), Each(CHECKS, 1))
PARALLEL = Cycle(End("failure", cy.kth_failure("X", N, N), N + 10))
DAMAGE = Cycle(End("failure", SHOCKS.first_above(K), 5), End("planned", SHOCKS.first_above(S), 1))
ECONOMIC = Cycle(End("sold", T, 100 - 100 * sp.exp(-age / 4)), Running(5 + 3 * age))
CHANCE = or_planned(cy.poisson("O", sp.Rational(1, 300)).next_after(T))
CLASSICS = [
    (DOWN, T, "404.52784", "0.98355125", {"X": WEAR, "criterion": "availability"}),
    (or_planned(Min(T, Y)), T, "517.32639", "0.003720891", USUAL | {"Y": mean_of(1500)}),
    (or_planned(Max(T, Y)), T, "507.55150", "0.003615931", USUAL | {"Y": mean_of(300)}),
    (CHANCE, T, "313.80865", "0.003931763", USUAL),
    (INSPECTION, T, "148.65525", "0.019655356", {"X": WEAR, "cr": 0.1}),
    (INSPECTION, T, "152.61789", "0.018446520", {"X": mean_of(1000), "cr": 0.1}),
    pytest.param(
        DELAY, T, "71.368095", "0.042368108", {"X": mean_of(500), "Y": mean_of(100)}, marks=slow
    ),
    (NTH, N, "6", "0.007474035", {"X": WEAR, "cp": 10, "cr": 1}),
    (PARALLEL, N, "6", "0.006530612", {"X": mean_of(1000)}),
    (DAMAGE, S, "6.7100929", "0.29805847", {"D": mean_of(1), "K": 10}),
    (ECONOMIC, T, "4.6384636", "26.755556", {}),
]


def rounded(value, like):
    return f"{value:.{len(like.partition('.')[2])}f}"


@pytest.mark.parametrize(("model", "decision", "place", "value", "values"), CLASSICS)
def test_the_classics_to_their_printed_digits(model, decision, place, value, values):
    best = cycles.solve(model, decision, **values)
    assert rounded(best.decisions[decision.name], place) == place
    assert rounded(best.value, value) == value


def test_integers_that_tie_are_both_given():
    best = cycles.solve(NTH, "N", X=WEAR, cp=10, cr=1)
    assert (best.decisions, best.ties) == ({"N": 6}, ({"N": 7},))
    assert type(best.decisions["N"]) is int
    assert "2 choices tie" in repr(best)
    assert "0.0074740346" in best._repr_html_()
    assert cycles.solve(NTH, [N], X=WEAR, cp=10.001, cr=1).ties == ()
    with pytest.raises(dataclasses.FrozenInstanceError):
        best.value = 0


@pytest.mark.parametrize("cp", [1, 400.3, 20_000.2])
def test_an_integer_from_the_least_to_the_large(cp):
    n = np.arange(1, 50_000)
    rates = (cp + n - 1) / (1000 * special.poch(n, 0.4))
    best = cycles.solve(NTH, N, X=WEAR, cp=cp, cr=1)
    assert n[rates.argmin()] in [choice["N"] for choice in (best.decisions, *best.ties)]
    assert best.value == pytest.approx(rates.min(), rel=1e-10)


@pytest.mark.parametrize("unit", [1e-30, 1e-6, 1e6, 1e30])
@pytest.mark.parametrize("ratio", [1e-12, 0.2, 1e12])
def test_any_scale_of_time_and_cost(unit, ratio):
    best = cycles.solve(REPAIR, T, X=stats.weibull_min(2.5, scale=unit), cp=1e7 * ratio, cr=1e7)
    assert best.decisions["T"] == pytest.approx(unit * (ratio / 1.5) ** 0.4, rel=1e-9, abs=0)


@pytest.mark.parametrize("price", [1e-40, 1, 1e40])
def test_a_model_with_nothing_to_set_a_scale(price):
    best = cycles.solve(Cycle(End("sold", T, cp), Running(age)), T, cp=price)
    assert best.decisions["T"] == pytest.approx(sqrt(2 * price), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("model", "decision", "values", "limit"),
    [
        (AGE, T, USUAL | {"X": mean_of(1e6)}, 5e-6),
        (AGE, T, USUAL | {"cp": 6}, 5 / (1000 * gamma(1.4))),
        (AGE, T, USUAL | {"X": stats.lomax(1.2)}, 1),
        (AGE, T, USUAL | {"X": stats.uniform(0, 8), "cp": 5}, 5 / 4),
        (BLOCK, T, USUAL | {"cp": 4}, 5 / (1000 * gamma(1.4))),
        (REPAIR, T, {"X": mean_of(10), "cp": 1, "cr": 3}, 0.3),
        (REPAIR, T, {"X": stats.weibull_min(0.8), "cp": 1, "cr": 3}, 0),
        (REPAIR, T, {"X": stats.lognorm(0.1), "cp": 1, "cr": 3}, 0),
        (NTH, N, {"X": mean_of(10), "cp": 10, "cr": 3}, 0.3),
        (NTH, N, {"X": stats.weibull_min(0.8), "cp": 10, "cr": 3}, 0),
    ],
)
def test_never(model, decision, values, limit):
    best = cycles.solve(model, decision, **values)
    assert (best.decisions, best.ties) == ({decision.name: inf}, ())
    assert best.value == pytest.approx(limit, rel=1e-9, abs=0)
    assert "never" in repr(best)


@pytest.mark.parametrize("power", [0.5, 1, 2, 5])
def test_never_where_the_cost_dies_away(power):
    best = cycles.solve(Cycle(End("sold", T, cp * sp.exp(-(age**power)))), T, cp=1e7)
    assert (best.decisions, best.value, best.ties) == ({"T": inf}, 0, ())
    best = cycles.solve(Cycle(End("sold", T, cp)), T, cp=1, criterion="present_value", alpha=power)
    assert (best.decisions, best.value) == ({"T": inf}, 0)


def test_an_optimum_past_the_underflow_of_the_survival():
    z = optimize.brentq(lambda z: 0.1 * ((z - 1) * np.exp(z) + 1) - 1e5, 1, 30, xtol=1e-14)
    best = cycles.solve(REPAIR, T, X=stats.gompertz(0.1, scale=50), cp=1e5, cr=1)
    assert best.decisions["T"] == pytest.approx(50 * z, rel=1e-10)


def test_a_valley_is_not_taken_for_the_best_if_another_lies_far_off():
    rate = sp.log(age) ** 2 * (sp.log(age) - 30) ** 2 - cr * sp.log(age)
    best = cycles.solve(Cycle(End("sold", T, age * (rate + 100))), T, cr=1)
    assert np.log(best.decisions["T"]) == pytest.approx(30, abs=0.01)


def test_a_sweep_follows_each_change_of_a_distribution_or_a_bound():
    law = stats.weibull_min(2, scale=1.0)
    for scale in (1.0, 1e6):
        law.kwds["scale"] = scale
        assert cycles.solve(REPAIR, T, X=law, cp=4, cr=1).decisions["T"] == pytest.approx(2 * scale)
    bounded = Cycle(*REPAIR.parts, given=[T <= K])
    for bound in (5, 7, 1e7):
        best = cycles.solve(bounded, T, X=law, cp=4, cr=1, K=bound)
        assert best.decisions["T"] == pytest.approx(min(bound, 2e6))


@pytest.mark.parametrize(("swing", "wear"), [(2, 1e-3), (10, 7e-4)])
def test_a_seasonal_price(swing, wear):
    model = Cycle(End("sold", T, 100 + cp * sp.cos(2 * sp.pi * T / 52)), Running(cr * age))
    t = np.linspace(100, 1000, 900_001)
    rates = (100 + swing * np.cos(2 * np.pi * t / 52)) / t + wear * t / 2
    best = cycles.solve(model, T, cp=swing, cr=wear)
    assert best.decisions["T"] == pytest.approx(t[rates.argmin()], abs=1e-3)


@pytest.mark.parametrize(("power", "alpha"), [(2, 1e-3), (3, 1e-4)])
def test_a_closed_form_that_cancels(power, alpha):
    def value(t):
        running = (
            3 * special.gammainc(power + 1, alpha * t) * gamma(power + 1) / alpha ** (power + 1)
        )
        return (100 * np.exp(-alpha * t) + running) / -np.expm1(-alpha * t)

    model = Cycle(End("sold", T, 100), Running(3 * age**power))
    best = cycles.solve(model, T, criterion="present_value", alpha=alpha)
    exact = optimize.minimize_scalar(value, bracket=(1, 3, 9), tol=1e-10)
    assert best.decisions["T"] == pytest.approx(exact.x, rel=1e-6)
    assert best.value == pytest.approx(exact.fun, rel=1e-12)


def test_present_values_whose_far_ends_overflow():
    discounted = {"cp": 10, "cr": 1, "criterion": "present_value", "alpha": 1e-4}
    best = cycles.solve(NTH, N, X=stats.weibull_min(1.2, scale=1000), **discounted)
    assert (best.decisions, rounded(best.value, "17.45792956")) == ({"N": 119}, "17.45792956")
    best = cycles.solve(REPAIR, T, X=stats.gompertz(0.1, scale=1000), **discounted)
    assert (rounded(best.decisions["T"], "3737.819"), best.ties) == ("3737.819", ())


def test_repairs_never_end_past_a_named_distributions_greatest_age():
    repairs = cy.repairs("X", named.Uniform("U", 0, K))
    model = Cycle(End("planned", T, 1), Each(repairs, sp.exp(-age / 3)))
    assert cycles.solve(model, T, K=30).decisions["T"] < 30


def test_at_once():
    assert cycles.solve(NTH, N, X=WEAR, cp=0.5, cr=1).decisions == {"N": 1}
    best = cycles.solve(Cycle(End("sold", T), Running(5 + age)), T)
    assert (best.decisions, best.value) == ({"T": 0}, pytest.approx(5, rel=1e-12))


def test_conditions_bound_the_search():
    for given, place in [(T <= 300, 300), (T >= 700, 700), (T**2 <= 90_000, 300)]:
        best = cycles.solve(or_planned(T, given=[given]), T, **USUAL)
        assert best.decisions["T"] == pytest.approx(place, rel=1e-9)
    for given, count in [(N < 4, 3), (N <= 4, 4), (N > 8, 9)]:
        model = Cycle(*NTH.parts, given=[given])
        assert cycles.solve(model, N, X=WEAR, cp=10, cr=1).decisions == {"N": count}
    with pytest.raises(DomainError, match="no value of T meets"):
        cycles.solve(or_planned(T, given=[T <= K, T >= 5]), T, K=4, **USUAL)


def test_bounded_distributions():
    law = stats.uniform(3, 1)
    assert cycles.solve(AGE, T, **USUAL | {"X": law}).decisions["T"] == pytest.approx(3, rel=1e-12)
    exact = optimize.brentq(lambda t: t / (4 - t) + np.log(4 - t) - 1e4, 3, 4 - 1e-9, xtol=1e-15)
    assert cycles.solve(REPAIR, T, X=law, cp=1e4, cr=1).decisions["T"] == pytest.approx(exact)


def mixture(*parts):
    weights, means, spreads = zip(*parts, strict=True)
    laws = [
        stats.exp(stats.Normal(mu=np.log(m), sigma=s)) for m, s in zip(means, spreads, strict=True)
    ]
    return stats.Mixture(laws, weights=weights)


TWO_MODES = mixture((0.1, 100, 0.02), (0.9, 1000, 0.02))


@pytest.mark.parametrize(
    ("model", "values"),
    [
        (AGE, {"X": TWO_MODES, "cp": 1, "cf": 5}),
        (AGE, {"X": TWO_MODES, "cp": 1, "cf": 500}),
        (AGE, {"X": stats.lognorm(0.6, scale=1000), "cp": 1, "cf": 5}),
        (AGE, {"X": stats.exponweib(0.1, 4, scale=1000), "cp": 1, "cf": 3}),
        (BLOCK, {"X": stats.weibull_min(12, scale=1000), "cp": 3, "cf": 5}),
        (INSPECTION, {"X": stats.weibull_min(60, scale=1000), "cr": 0.1}),
        (INSPECTION, {"X": stats.lognorm(0.01, scale=1000), "cr": 10}),
        pytest.param(INSPECTION, {"X": TWO_MODES, "cr": 0.3}, marks=slow),
    ],
)
def test_the_best_of_several_minima(model, values):
    best = cycles.solve(model, T, **values)
    formula = compile_formula(model.cost_rate())
    assert formula(T=np.geomspace(5, 5000, 3000), **values).min() >= best.value * (1 - 1e-10)
    assert formula(T=best.decisions["T"], **values) == pytest.approx(best.value, rel=1e-10)


def test_a_present_value():
    best = cycles.solve(AGE, T, criterion="present_value", alpha=1e-3, **USUAL)
    policy = textbook.age_replacement(WEAR, 1, 5, alpha=1e-3)
    assert [best.decisions["T"], best.value] == pytest.approx([policy.age, policy.cost], rel=1e-9)


def test_decisions_that_are_not_times():
    for unit in (1e-7, 1e7):
        best = cycles.solve(DAMAGE, S, D=mean_of(unit), K=10 * unit)
        assert best.decisions["S"] / unit == pytest.approx(6.7100929, abs=5e-8)
    picked = Cycle(End("new", REPAIRS.first_with_chance(p), cp), Each(REPAIRS, 1))
    # The cost rate is a multiple of p^0.4 (cp − 1 + 1/p).
    assert cycles.solve(picked, p, X=WEAR, cp=11).decisions["p"] == pytest.approx(0.15, rel=1e-9)
    assert cycles.solve(picked, p, X=WEAR, cp=2).decisions["p"] == 1
    bought = Cycle(End("failure", cy.life("X", named.Exponential("E", 1 / eta)), 9 + eta**2))
    assert cycles.solve(bought, eta).decisions["eta"] == pytest.approx(3, rel=1e-9)


def test_an_age_and_a_count_together():
    values = {"X": WEAR, "cp": 4, "cf": 4.5, "cr": 1}
    best = cycles.solve(JOINT, T, N, **values)
    each = {n: cycles.solve(JOINT, T, N=n, **values) for n in range(1, 9)}
    count = min(each, key=lambda n: each[n].value)
    assert best.decisions == {"T": pytest.approx(each[count].decisions["T"]), "N": count}
    assert best.value == pytest.approx(each[count].value, rel=1e-12)


def test_two_real_decisions_with_a_condition_between_them():
    parts = End("sold", T, 8 + (S - 3) ** 2), Running(age)
    free = cycles.solve(Cycle(*parts, given=[S <= T]), (S, T))
    assert free.decisions == pytest.approx({"S": 3, "T": 4}, rel=1e-8)
    # On T = 2S the cost rate is 17/(2S) − 3 + 3S/2.
    held = cycles.solve(Cycle(*parts, given=[2 * S <= T]), T, S)
    assert held.decisions == pytest.approx({"T": 2 * sqrt(17 / 3), "S": sqrt(17 / 3)}, rel=1e-7)


@slow
def test_three_decisions():
    model = Cycle(End("sold", T, 2 + (S - 3) ** 2 + N + 9 / N), Running(age))
    assert cycles.solve(model, T, S, N).decisions == pytest.approx({"T": 4, "S": 3, "N": 3})


def test_a_named_distribution_without_a_formula_is_taken_as_a_general_one():
    model = Cycle(End("planned", T, cp), Each(NAMED_RENEWALS, cf))
    best = cycles.solve(model, T, cp=1, cf=5, eta=1000, k=2.5)
    assert best.decisions["T"] == pytest.approx(textbook.block_replacement(WEAR, 1, 5).age)


def test_a_model_without_a_rule_points_to_the_simulation():
    with pytest.raises(DerivationError, match=r"no rule.*cycles\.simulate"):
        cycles.solve(Cycle(End("third", RENEWALS.nth(3), 5), End("planned", T, 1)), T, X=WEAR)


def test_a_criterion_without_a_least_value():
    with pytest.raises(ConvergenceError, match=r"still improves at T = .* goes to inf"):
        cycles.solve(Cycle(End("sold", T, 1), Running(-age)), T)
    with pytest.raises(DerivationError, match="does not depend on cp"):
        cycles.solve(AGE, cp, T=500, X=WEAR, cf=5, criterion="availability")


@pytest.mark.parametrize(
    ("decisions", "values", "error", "words"),
    [
        ([], USUAL, TypeError, "needs a decision"),
        (["t"], USUAL, DerivationError, "unknown decision 't'; did you mean T"),
        ([T, "T"], USUAL, TypeError, "T is named twice"),
        ([T], USUAL | {"T": 5}, TypeError, "T is a decision"),
        ([T], {"X": WEAR, "cp": 1}, TypeError, "needs a value for cf"),
        ([T], USUAL | {"Cf": 5}, TypeError, "unknown value 'Cf'; did you mean cf"),
        ([T], USUAL | {"alpha": 0.1}, TypeError, "alpha is the discount rate"),
        ([T], USUAL | {"criterion": "present_value"}, TypeError, "needs a value for alpha"),
        ([T], USUAL | {"criterion": "cost"}, DomainError, "criterion must be one of"),
        ([T], USUAL | {"cp": -1}, DomainError, "cp must be positive"),
        ([T], USUAL | {"cp": np.nan}, DomainError, "cp must be a number"),
        ([T], USUAL | {"cp": [1, 2], "cf": [3, 4, 5]}, DomainError, "do not broadcast: cp"),
        ([T], USUAL | {"X": 5}, DomainError, "X must be a continuous distribution"),
    ],
)
def test_bad_input_is_named(decisions, values, error, words):
    with pytest.raises(error, match=words):
        cycles.solve(AGE, *decisions, **values)


def test_the_figure_shows_the_criterion_and_its_optimum():
    figure = pytest.importorskip("matplotlib.figure")
    best = cycles.solve(AGE, T, **USUAL)
    curve, mark = best.plot(figure.Figure().subplots()).lines
    assert curve.get_ydata() == pytest.approx(
        compile_formula(AGE.cost_rate())(T=curve.get_xdata(), **USUAL), rel=1e-12
    )
    assert mark.get_xydata().tolist() == [[best.decisions["T"], best.value]]
    never = cycles.solve(AGE, T, **USUAL | {"cp": 6})
    assert never.plot(figure.Figure().subplots()).lines[1].get_ydata()[0] == never.value


def test_the_best_tooth_where_two_waves_beat():
    T, cost = sp.symbols("T cost", positive=True)
    waves = sum(sp.sin(2 * sp.pi * T / period) for period in (12, 12.42))
    ends = cy.End("failure", cy.life("X"), 5), cy.End("preventive", T, 1 + cost * waves)
    best = cycles.solve(cy.Cycle(*ends), T, X=stats.weibull_min(2.5, scale=2e4), cost=0.3)
    ages = np.arange(5000, 8000, 0.005)
    spent, waves = (ages / 2e4) ** 2.5, np.sin(np.pi * ages / 6) + np.sin(np.pi * ages / 6.21)
    length = 2e4 * special.gamma(1.4) * special.gammainc(0.4, spent)
    rates = (5 - np.exp(-spent) * (4 - 0.3 * waves)) / length
    assert best.decisions["T"] == pytest.approx(ages[rates.argmin()], abs=0.005)


@pytest.mark.parametrize(("shape", "cost", "period"), [(0.5, 1, inf), (1.5, 4, 6362.15)])
def test_a_tail_that_underflows_in_a_logarithm_is_no_wall(shape, cost, period):
    model = Cycle(End("overhaul", T, cp), Each(cy.repairs("X", named.Gamma("X", k, 1)), cr))
    found = cycles.solve(model, T, k=shape, cp=cost, cr=1)
    assert found.decisions["T"] == pytest.approx(period, rel=1e-5)


def test_an_end_does_not_win_over_lower_values_that_border_on_unknown_ones():
    failures = cy.repairs("X", named.Weibull("X", 1, 2))
    model = Cycle(End("preventive", failures.next_after(T), cp), Each(failures, cr))
    with pytest.raises(ConvergenceError, match="still improves"):
        cycles.solve(model, T, cp=1000, cr=1)
