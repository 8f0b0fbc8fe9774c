"""The solver, the dynamic program, pricing and simulation, against one another."""

import pickle

import numpy as np
import pandas as pd
import pytest
import scipy
from matplotlib.figure import Figure
from scipy import stats

from symrenew.numeric import ConvergenceError, DomainError
from symrenew.numeric.radner_jorgenson import (
    dp,
    imputed_good_time,
    price,
    simulate,
    solve,
    solve_dp,
)
from symrenew.numeric.radner_jorgenson.dp.sweep import sweep
from symrenew.numeric.radner_jorgenson.examples import example, random_model, system_of

CRITERIA = ["net_value", "good_time", "ratio", "imputed"]


def ages(policy):
    return np.append(policy.n, policy.N)


def agreed(model):
    """The solver's policy, once the dynamic program has confirmed it within its own error."""
    best, program = solve(**model), solve_dp(**model)
    assert ages(program) == pytest.approx(ages(best), abs=program.age_error, rel=0)
    assert abs(program.value - best.value) <= program.value_error <= program.error
    return best


def hard_model(seed):
    """Any scale of time and money, with ties at both ends of assumption (2)."""
    generator = np.random.default_rng(seed)
    draw, count = generator.uniform, generator.integers(1, 6)
    time, money = 10 ** draw(-9, 9), 10 ** draw(-3, 7)
    laws = [
        stats.weibull_min(draw(0.3, 8), scale=time),
        stats.gamma(draw(0.5, 6), scale=time / 3),
        stats.lognorm(draw(0.1, 2), scale=time),
        stats.uniform(time / 2, time),
        stats.lomax(draw(0.7, 3), scale=time),
        stats.triang(0.3, scale=2 * time),
    ]
    alpha = generator.choice([0, 10 ** draw(-6, 0.5)]) / time
    K0, Ki = time * 10 ** draw(-5, 0.3), time * 10 ** draw(-4, -0.3, count)
    C0, Ci = money * time * 10 ** draw(-4, 0.5), money * time * 10 ** draw(-3, -0.3, count)
    added = draw(-0.2, 1.2, count).clip(0, 1)
    return {
        "lifetime": laws[seed % len(laws)],
        "lam": 10 ** draw(-2, 2, count) / time,
        "K0": K0,
        "Ki": Ki,
        "K0i": Ki + added * K0,
        "C0": C0,
        "Ci": Ci,
        "C0i": Ci + added * np.exp(-alpha * Ki) * C0,
        "criterion": str(generator.choice(CRITERIA)),
        "alpha": alpha,
        "V": money,
        "A": money,
    }


def test_known_optimum():
    best = agreed(example())
    assert ages(best) == pytest.approx([0.928915, 1.179584, 2.230887], abs=5e-7)
    assert best.value == pytest.approx(0.5541732977, abs=5e-11)


def test_a_direct_search_on_the_papers_formula_finds_the_same():
    model = example(costs=True, criterion="imputed")
    K0, Ki, K0i = (np.add(model[f"K{s}"], np.divide(model[f"C{s}"], 4)) for s in ("0", "i", "0i"))

    def loss(x):
        return -imputed_good_time(np.minimum(x[:2], x[2]), x[2], model["lam"], 0.2, K0, Ki, K0i)

    options = {"xatol": 1e-7, "fatol": 1e-15}
    found = scipy.optimize.minimize(loss, [1, 2, 3], method="Nelder-Mead", options=options)
    best = solve(**model)
    assert ages(best) == pytest.approx(found.x, 1e-5)
    assert best.value == pytest.approx(-found.fun, 1e-13)


@pytest.mark.parametrize("seed", range(24))
def test_the_programs_error_covers_the_truth_on_hard_models(seed):
    agreed(hard_model(seed))


@pytest.mark.parametrize("alpha", [0, 0.15])
@pytest.mark.parametrize("criterion", CRITERIA)
def test_every_criterion_is_a_maximum_that_simulation_confirms(criterion, alpha):
    model = example(costs=True, shape=2.5, criterion=criterion, alpha=alpha, C0i=[3.1, 3.5])
    best = agreed(model)
    estimate = simulate(best, **model, runs=40_000)
    assert abs(estimate.mean - best.value) < 4.5 * estimate.standard_error < 0.02 * best.value
    assert price(best, **model) == best.value
    for *n, N in ages(best) * np.random.default_rng(0).uniform(0.9, 1.1, (4, 3)):
        assert price((np.minimum(n, N), N), **model) < best.value


@pytest.mark.parametrize("seed", range(6))
def test_any_rule_is_priced_as_it_simulates(seed):
    generator = np.random.default_rng(seed)
    model = random_model(generator)
    rule = generator.uniform(0, 3, len(model["lam"])), [3, np.inf][seed % 2]
    estimate = simulate(rule, **model, runs=40_000, seed=seed)
    assert abs(estimate.mean - price(rule, **model)) < 4.5 * estimate.standard_error


def test_units_and_the_order_of_the_parts_do_not_matter():
    model = example(costs=True, shape=2.5, criterion="net_value", alpha=0.1)
    hours, cents = 1e9, 1e6
    scales = dict.fromkeys(["K0", "Ki", "K0i"], hours) | dict.fromkeys(["C0", "Ci", "C0i"], cents)
    scales |= {"lam": 1 / hours, "alpha": 1 / hours, "V": cents / hours}
    changed = {name: np.flip(np.multiply(model[name], scale)) for name, scale in scales.items()}
    other = solve(stats.weibull_min(2.5, scale=5 * hours), **changed, criterion="net_value")
    best = solve(**model)
    assert [*other.n[::-1], other.N] == pytest.approx(hours * ages(best), 1e-11)
    assert other.value == pytest.approx(cents * best.value, 1e-13)


def test_extreme_economies_are_exact():
    best = agreed(example(lam=[0.3, 0.7], K0=0.7, Ki=[0.2, 0.1], K0i=[0.2, 0.8]))
    assert best.n.tolist() == [0, best.N]


def test_perfect_economies_where_the_value_is_flat():
    model = example(lifetime=stats.uniform(5, 10), lam=[20, 0.7], K0i=[0.2, 0.7], K0=0.4)
    assert agreed(model).n[0] == 0


@pytest.mark.parametrize(
    "changes",
    [
        {"K0": 3, "lam": [1, 2]},
        {"criterion": "ratio", "C0": 2, "Ci": [0.5, 1], "C0i": 2},
    ],
)
def test_part_0_may_never_be_replaced_alone(changes):
    best = agreed(example(**changes))
    assert best.N == np.inf > best.n.max()


@pytest.mark.parametrize("alpha", [0, 0.1])
def test_part_0_may_not_be_worth_replacing_at_all(alpha):
    model = example(criterion="net_value", C0=50, Ci=0.2, C0i=45, alpha=alpha)
    best = agreed(model)
    assert ages(best).min() == np.inf
    estimate = simulate(best, **model, runs=5000)
    assert abs(estimate.mean - best.value) < 4.5 * estimate.standard_error


def test_a_system_that_loses_money_is_best_kept_down():
    best = agreed(example(criterion="net_value", C0=0.1, Ci=20, C0i=20.05))
    assert (best.N, best.value) == (0, pytest.approx(-0.1 / 0.5))


def test_a_free_part_0_is_replaced_all_the_time():
    best = agreed(example(K0=0, K0i=[0.2, 0.3]))
    assert (best.N, best.value) == (0, pytest.approx(1 / 1.27))


def test_a_thousand_parts():
    generator = np.random.default_rng(0)
    Ki = generator.uniform(0.01, 0.1, 1000)
    K0i = Ki + generator.uniform(0, 0.5, 1000)
    best = agreed(example(shape=2.5, lam=generator.uniform(1e-4, 1e-3, 1000), Ki=Ki, K0i=K0i))
    assert np.all(np.diff(best.n[np.argsort(K0i - Ki)]) > 0)


def test_the_program_does_not_assume_thresholds():
    grid = np.linspace(0, 12, 601)
    x = dp.with_middles(grid)
    second_wind = np.exp(-x) + np.exp(-((x - 8) ** 2))
    result = sweep(system_of(example()), grid, second_wind, 0.4)
    assert np.count_nonzero(np.diff(result.replaces)) == 3
    first, last = dp.switching_ages(result)[:, -1]
    assert last - first > 5


def test_a_missed_tolerance_is_reported():
    with pytest.raises(ConvergenceError, match="known only to within"):
        solve_dp(**example(), rtol=1e-13)
    with pytest.raises(ConvergenceError, match="nearly free"):
        solve(**example(K0=1e-25, Ki=0, K0i=0))


def test_single_numbers_stand_for_every_part():
    listed = solve(**example(Ki=[0.2, 0.2], K0i=[0.6, 0.6]))
    assert ages(solve(**example(Ki=0.2, K0i=0.6))).tolist() == ages(listed).tolist()
    merged = solve(**example(lam=1, Ki=0.2, K0i=0.6))
    assert ages(merged) == pytest.approx(ages(listed)[1:], 1e-12)


def test_a_result_names_its_parts_pickles_prints_and_plots():
    lam = pd.Series([0.3, 0.7], index=["pump_1", "$seal"])
    for solver in (solve, solve_dp):
        best = pickle.loads(pickle.dumps(solver(**example(lam=lam))))
        assert "pump_1 fails" in repr(best)
        assert "pump_1" in best._repr_html_()
        assert r"pump\_1" in best.latex()
        ax = Figure().subplots()
        assert best.plot(ax) is ax
        ax.figure.draw_without_rendering()
    with pytest.raises(DomainError, match="different indexes"):
        solve(**example(lam=lam, Ki=lam[::-1]))
    with pytest.raises(DomainError, match="different indexes"):
        price(best, **example(lam=lam[::-1]))


@pytest.mark.parametrize("solver", [solve, solve_dp])
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"K0i": [0.55, 0.25]}, r"\(2\) needs Ki ≤ K0i, but at index 1"),
        ({"K0i": [0.75, 0.7]}, r"\(2\) needs K0i ≤ K0 \+ Ki, but at index 0"),
        ({"Ci": 1}, r"\(2\) needs Ci ≤ C0i"),
        ({"C0": 1, "Ci": 1, "C0i": 2, "alpha": 0.1}, r"\(2\) needs C0i ≤ Ci \+ exp"),
        ({"lam": [0.3, -1]}, r"lam\[1\] = -1"),
        ({"Ki": [0.2, np.nan]}, r"Ki\[1\] = nan"),
        ({"Ki": [0.2]}, "lam has 2, Ki has 1"),
        ({"lam": []}, "an entry for each"),
        ({"lam": [[0.3, 0.7]]}, r"shape \(1, 2\)"),
        ({"lam": np.ones(100_001), "Ki": 0.2, "K0i": 0.6}, "limit of 100,000"),
        ({"criterion": "profit"}, "criterion must be one of"),
        ({"criterion": "ratio"}, "no maximum"),
        ({"alpha": -1}, "alpha must be nonnegative"),
        ({"alpha": 1000}, "alpha times the longest replacement"),
        ({"lifetime": stats.norm(3)}, "below zero"),
    ],
)
def test_bad_models_are_named(solver, changes, message):
    with pytest.raises(DomainError, match=message):
        solver(**example(**changes))


@pytest.mark.parametrize("run", [price, simulate])
@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (3, "a pair"),
        (([1, 5], 4), r"at most N = 4.0, but n\[1\] = 5"),
        (([1, 2, 3], 4), "there are 2 parts"),
        ((-1, 4), "nonnegative"),
    ],
)
def test_bad_rules_are_named(run, rule, message):
    with pytest.raises(DomainError, match=message):
        run(rule, **example())


def test_a_rule_without_a_finite_value_is_refused():
    model = example(criterion="ratio", C0=1, C0i=0)
    with pytest.raises(DomainError, match="costs nothing"):
        price((0, np.inf), **model)
    with pytest.raises(DomainError, match="no cost"):
        simulate((0, np.inf), **model, runs=10)


def test_simulation_is_seeded_and_limited():
    first, again, other = (simulate((1, 2), **example(), runs=100, seed=s) for s in (1, 1, 2))
    assert first == again != other
    with pytest.raises(DomainError, match="failures in a cycle"):
        simulate((1e9, 1e9), **example())
