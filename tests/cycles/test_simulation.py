"""The simulator of stated models, against values that are worked out by hand or by SciPy."""

import warnings
from math import e, exp, gamma, inf, log

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, stats
from sympy import stats as named

from symrenew.numeric import DomainError, Estimate, RareEventWarning, cycles
from symrenew.symbolic import cycles as cy
from symrenew.symbolic.cycles import Cycle, Each, End, Max, Min, Running, age

slow = pytest.mark.slow
T, S, cp, cf, eta, k, t, p = sp.symbols("T S cp cf eta k t p", positive=True)
N = sp.Symbol("N", integer=True, positive=True)
X, Y = cy.life("X"), cy.life("Y")
WEAR = stats.weibull_min(2.5, scale=1000)
AGE = Cycle(End("failure", X, cf), End("planned", T, cp))
REPAIRS, CHECKS, PROBABILITIES = cy.repairs("X"), cy.every(T), cy.poisson("O", sp.Rational(1, 300))
SHOCKS = cy.shocks("D", 2)


def mean_of(mean):
    return stats.expon(scale=mean)


def agrees(model, expected, **values):
    found = cycles.simulate(model, **values)
    assert abs(found.mean - expected) <= 4 * found.standard_error + 1e-7 * abs(expected)
    assert found.standard_error <= 0.02 * abs(expected)


def or_planned(at):
    return Cycle(End("failure", X, 5), End("planned", at, 1))


INSPECTION = Cycle(End("found", CHECKS.next_after(X), 6), Each(CHECKS, 1), Running(0.1, since=X))
DELAY = Cycle(End("failure", X + Y, 40), End("found", CHECKS.next_after(X), 6), Each(CHECKS, 1))
NTH = Cycle(End("worn", REPAIRS.nth(N), 10), Each(REPAIRS, 1))
DAMAGE = Cycle(End("failure", SHOCKS.first_above(10), 5), End("planned", SHOCKS.first_above(S), 1))
ECONOMIC = Cycle(End("sold", T, 100 - 100 * sp.exp(-age / 4)), Running(5 + 3 * age))
DOWN = Cycle(End("failure", X, downtime=30), End("planned", T, downtime=4))
PARALLEL = Cycle(End("failure", cy.kth_failure("X", N, N), N + 10))
CLASSICS = [
    (DOWN, 0.98355125, {"T": 404.52784, "X": WEAR, "criterion": "availability"}),
    (or_planned(Min(T, Y)), 0.003720891, {"T": 517.32639, "X": WEAR, "Y": mean_of(1500)}),
    (or_planned(Max(T, Y)), 0.003615931, {"T": 507.55150, "X": WEAR, "Y": mean_of(300)}),
    (or_planned(PROBABILITIES.next_after(T)), 0.003931763, {"T": 313.80865, "X": WEAR}),
    (INSPECTION, 0.019655356, {"T": 148.65525, "X": WEAR}),
    (INSPECTION, 0.018446520, {"T": 152.61789, "X": mean_of(1000)}),
    (DELAY, 0.042368108, {"T": 71.368095, "X": mean_of(500), "Y": mean_of(100)}),
    (NTH, 0.007474035, {"N": 6, "X": WEAR}),
    (NTH, 0.007474035, {"N": 7, "X": WEAR}),
    (PARALLEL, 0.006530612, {"N": 6, "X": mean_of(1000)}),
    (DAMAGE, 0.29805847, {"S": 6.7100929, "D": mean_of(1)}),
    (ECONOMIC, 26.755556, {"T": 4.6384636}),
]


@pytest.mark.parametrize(("model", "expected", "values"), CLASSICS)
def test_the_classics(model, expected, values):
    agrees(model, expected, **values)


def test_each_criterion_in_engineers_units():
    law, alpha, due = stats.lognorm(0.5, scale=1e6), 1e-6, 8e5
    model = Cycle(End("failure", X, 5e7, 2e5), End("planned", T, 1e7), Running(3))
    alive = integrate.quad(law.sf, 0, due)[0]
    agrees(model, law.cdf(due), criterion="probability", end="failure", T=due, X=law)
    agrees(model, alive + 2e5 * law.cdf(due), criterion="mean_length", T=due, X=law)
    failed = integrate.quad(lambda x: law.pdf(x) * exp(-alpha * x), 0, due)[0]
    kept = law.sf(due) * exp(-alpha * due)
    cost = 5e7 * failed + 1e7 * kept + 3 * (1 - failed - kept) / alpha
    value = cost / (1 - failed * exp(-alpha * 2e5) - kept)
    agrees(model, value, criterion="present_value", alpha=alpha, T=due, X=law)


def test_a_hidden_failure_counts_as_down():
    model = Cycle(End("found", CHECKS.next_after(X), downtime=1), up_until=X)
    agrees(model, 1 / (1 / (1 - 1 / e) + 1), criterion="availability", T=1, X=mean_of(1))


@pytest.mark.parametrize("period", [0.1, 0.7, 1 / 3, 1e6 / 7])
def test_rounding_decides_no_tie(period):
    third, same = End("third", CHECKS.nth(3), 10), End("same", S, 20)
    for ends in ((third, same), (same, third)):
        found = cycles.simulate(Cycle(*ends, Each(CHECKS, 1)), T=period, S=period * 30 / 10, runs=9)
        assert found.mean == pytest.approx(float(ends[0].cost + 2) / (3 * period), rel=1e-12)
    later = Cycle(End("next", CHECKS.next_after(S)))
    found = cycles.simulate(later, criterion="mean_length", T=period, S=round(3 * period, 15))
    assert found.mean == pytest.approx(4 * period)


def test_times_of_one_source_are_dependent():
    length = {"criterion": "mean_length"}
    gap = PROBABILITIES.next_after(PROBABILITIES.nth(2)) - PROBABILITIES.nth(2)
    agrees(Cycle(End("gap", gap)), 300, **length)
    agrees(Cycle(End("a", PROBABILITIES.nth(3)), End("b", PROBABILITIES.nth(2))), 600, **length)
    picks = (PROBABILITIES.first_with_chance(chance) for chance in (0.1, 0.25))
    agrees(Cycle(End("picked", Min(*picks))), 1200, **length)
    second, fourth = (cy.kth_failure("X", rank, 5) for rank in (2, 4))
    agrees(Cycle(End("gap", Max(fourth - second, 0))), 1 / 3 + 1 / 2, X=mean_of(1), **length)


@pytest.mark.filterwarnings("ignore::symrenew.numeric.RareEventWarning")
def test_events_that_crowd_are_still_counted():
    stream = cy.renewals("X")
    model = Cycle(End("fifth", stream.nth(5), downtime=1e9), Each(stream, 1e9))
    assert cycles.simulate(model, X=stats.gamma(0.02), runs=2000).mean == pytest.approx(4)


def test_costs_that_hold_the_age_and_random_times():
    agrees(Cycle(End("due", T), Each(PROBABILITIES, age)), 900 / 600, T=900)
    agrees(Cycle(End("due", T), Running(1 / sp.sqrt(age))), 1, T=4)
    agrees(Cycle(End("due", T, PROBABILITIES.nth(4))), 12, T=100)
    agrees(Cycle(End("due", X + Y), Running(age - X, since=X)), 9 / 4, X=mean_of(1), Y=mean_of(3))
    present = {"criterion": "present_value", "alpha": 0.5, "T": 2}
    agrees(Cycle(End("due", T), Running(age)), 4 * (1 - 2 / e) / (1 - 1 / e), **present)


def test_streams_of_failures():
    block = Cycle(End("due", T, 1), Each(cy.renewals("X"), 5))
    agrees(block, (1 + 5 * (1.5 - 0.25 + exp(-6) / 4)) / 3, T=3, X=stats.gamma(2))
    repair = Cycle(End("due", T, 1), Each(REPAIRS, 1))
    agrees(repair, (1 + 3 - log(4)) / 3, T=3, X=stats.gamma(2))
    agrees(repair, 1001 / 1000, T=1000, X=mean_of(1), runs=500)
    imperfect = Cycle(End("renewed", REPAIRS.first_with_chance(p)))
    agrees(imperfect, 1000 * gamma(1.4) / 0.2**0.4, criterion="mean_length", p=0.2, X=WEAR)


@pytest.mark.parametrize(
    ("law", "mean"),
    [
        (named.Weibull("W", eta, k), 1e6 * gamma(1.4)),
        (sp.exp(-((t / eta) ** k)), 1e6 * gamma(1.4)),
        (sp.Piecewise(((1 - t / eta) ** k, t < eta), (0, True)), 1e6 / 3.5),
    ],
)
def test_named_distributions(law, mean):
    model = Cycle(End("failure", cy.life("X", law)))
    agrees(model, mean, criterion="mean_length", eta=1e6, k=2.5, runs=20_000)


def test_never():
    run_to_failure = 5 / WEAR.mean()
    agrees(AGE, run_to_failure, T=inf, X=WEAR, cp=1, cf=5)
    agrees(or_planned(PROBABILITIES.nth(N)), run_to_failure, N=inf, X=WEAR)
    agrees(or_planned(PROBABILITIES.nth(N)), run_to_failure, N=10**12, X=WEAR)
    agrees(DELAY, 40 / 600, T=inf, X=mean_of(500), Y=mean_of(100))


def composed(generator, depth):
    """A random time, and the function that finds it in a run that was drawn in full."""
    n, chance = int(generator.integers(1, 4)), generator.uniform(0.3, 0.9)
    name = generator.choice(["rep", "ren", "poi", "shock", "tick"])
    stream = STREAMS[name]
    if not depth:
        return [
            (Y, lambda run: run["Y"]),
            (cy.kth_failure("U", n, 3), lambda run: run["U"][:, n - 1]),
            (stream.nth(n), lambda run: run[name][:, n - 1]),
            (stream.first_with_chance(chance), lambda run: first(run, name, run[name, 0] < chance)),
            (STREAMS["shock"].first_above(n), lambda run: first(run, "shock", run["D"] > n)),
        ][generator.integers(5)]
    (a, of_a), (b, of_b) = (composed(generator, generator.integers(depth)) for _ in "ab")
    return [
        (Min(a, b), lambda run: np.minimum(of_a(run), of_b(run))),
        (Max(a, b), lambda run: np.maximum(of_a(run), of_b(run))),
        (a + b, lambda run: of_a(run) + of_b(run)),
        (stream.next_after(a), lambda run: first(run, name, run[name] > of_a(run)[:, None])),
    ][generator.integers(4)]


def first(run, name, hits):
    return np.where(hits, run[name], inf).min(axis=1)


STREAMS = {
    "rep": cy.repairs("A"),
    "ren": cy.renewals("B"),
    "poi": cy.poisson("O", 1),
    "shock": cy.shocks("D", 1),
    "tick": cy.every(1),
}


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(s, marks=slow) for s in range(4, 40))])
def test_random_compositions_against_runs_drawn_in_full(seed):
    generator, size = np.random.default_rng(seed), (4000, 90)
    (a, of_a), (b, of_b), (since, of_since) = (composed(generator, depth) for depth in (2, 2, 1))
    name = generator.choice(list(STREAMS))
    run = {key: generator.exponential(size=size).cumsum(axis=1) for key in [*STREAMS, "D"]}
    run |= {(key, 0): generator.random(size) for key in STREAMS}
    run |= {"rep": run["rep"] ** 0.8, "tick": np.ones(size).cumsum(axis=1)}
    run |= {"Y": 3 * generator.random(size[0]), "U": np.sort(3 * generator.random((size[0], 3)))}
    end = np.minimum(of_a(run), of_b(run))
    events = np.sum(run[name] * (run[name] < end[:, None]), axis=1)
    cost = np.where(of_a(run) == end, 9, 1) + events + np.maximum(end - of_since(run), 0)
    expected = Estimate.of_ratio(cost, end)
    model = Cycle(End("a", a, 9), End("b", b, 1), Each(STREAMS[name], age), Running(1, since))
    laws = {"A": stats.weibull_min(1.25), "B": mean_of(1), "D": mean_of(1)}
    laws |= dict.fromkeys("YU", stats.uniform(0, 3))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RareEventWarning)
        found = cycles.simulate(
            model, runs=20_000, **{n: laws[n] for n in model.general_distributions}
        )
    spread = np.hypot(found.standard_error, expected.standard_error)
    assert found.mean == pytest.approx(expected.mean, abs=4 * spread + 1e-9)


def test_a_seed_repeats():
    first, again, other = (cycles.simulate(NTH, N=3, X=WEAR, runs=99, seed=s) for s in (1, 1, 2))
    assert first == again != other


def test_a_missed_failure_warns_and_an_impossible_one_does_not():
    with pytest.warns(RareEventWarning, match="the end 'failure' 0 times"):
        cycles.simulate(AGE, T=2, X=WEAR, cp=1, cf=1e7, runs=1000)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found = cycles.simulate(AGE, T=2, X=stats.uniform(3, 1), cp=1, cf=1e7, runs=1000)
    assert found.mean == 0.5


USUAL = {"T": 500, "X": WEAR, "cp": 1, "cf": 5}
c = sp.Symbol("c")
REFUSED = [
    (AGE, {"T": 500, "X": WEAR, "cp": 1}, TypeError, "needs a value for cf"),
    (AGE, USUAL | {"Cf": 1}, TypeError, "did you mean cf"),
    (AGE, USUAL | {"alpha": 1}, TypeError, "present_value"),
    (AGE, USUAL | {"criterion": "present_value"}, TypeError, "value for alpha"),
    (AGE, USUAL | {"criterion": "probability"}, TypeError, "failure"),
    (AGE, USUAL | {"criterion": "probability", "end": "fail"}, DomainError, "did you mean failure"),
    (AGE, USUAL | {"T": -1}, DomainError, "T must be positive"),
    (AGE, USUAL | {"cf": inf}, DomainError, "cf must be finite"),
    (AGE, USUAL | {"X": 3}, DomainError, "X must be a continuous"),
    ("age", {}, TypeError, "must be a Cycle"),
    (NTH, {"N": 2.5, "X": WEAR}, DomainError, "N must be an integer"),
    (NTH, {"N": inf, "X": WEAR}, DomainError, "never ends"),
    (NTH, {"N": 10**9, "X": WEAR}, DomainError, "events of X"),
    (NTH, {"N": 50_000, "X": WEAR}, DomainError, "number of events"),
    (NTH, {"N": 2000, "X": stats.chi(3), "runs": 9}, DomainError, "hazard of X is unknown"),
    (
        Cycle(End("a", T), Each(REPAIRS, 1)),
        {"T": 1, "X": stats.uniform()},
        DomainError,
        "infinitely",
    ),
    (
        Cycle(End("a", PROBABILITIES.nth(N / 2))),
        {"N": 3},
        DomainError,
        "N/2 of O must be an integer",
    ),
    (Cycle(End("a", cy.kth_failure("X", N, 3))), {"N": 4, "X": WEAR}, DomainError, "too few units"),
    (
        Cycle(End("a", PROBABILITIES.first_with_chance(p))),
        {"p": 2},
        DomainError,
        "from 0 to 1: p = 2",
    ),
    (Cycle(End("a", X - T)), {"T": 500, "X": WEAR}, DomainError, "end 'a', .* is negative"),
    (Cycle(End("a", T, downtime=c)), {"T": 1, "c": -1}, DomainError, "downtime .* is negative"),
    (Cycle(End("a", T, sp.log(c))), {"T": 1, "c": -1}, DomainError, "no finite value"),
    (Cycle(End("a", c, 1)), {"c": 0}, DomainError, "length 0"),
    (Cycle(End("a", T + S), given=S < T), {"T": 1, "S": 2}, DomainError, "S < T does not hold"),
    (Cycle(End("a", cy.life("X", (1 + sp.exp(-t)) / 2))), {}, DomainError, "may never end"),
    (Cycle(End("a", cy.life("X", named.Exponential("E", c)))), {"c": -1}, DomainError, "c = -1"),
]


@pytest.mark.parametrize(("model", "values", "error", "cause"), REFUSED)
def test_bad_input_is_named(model, values, error, cause):
    with pytest.raises(error, match=cause):
        cycles.simulate(model, **values)
