from fractions import Fraction
from math import inf

import numpy as np
import pytest
import sympy as sp
from scipy import sparse

from symrenew.numeric import DomainError, chang_tcha
from symrenew.numeric.markov import solve
from symrenew.symbolic.markov import Action, Model


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(s, marks=pytest.mark.slow) for s in range(quick, slow))]


def test_tijms_maintenance_example(models):
    best = solve(models.tijms())
    assert abs(Fraction(best.gain) - Fraction(95, 219)) <= best.error < 1e-13
    assert best.policy == {1: "run", 2: "run", 3: "run", 4: "repair", 5: "repair"}
    assert best.value[1] == 0 and best.value[4] == pytest.approx(5 - 95 / 219)


@pytest.mark.parametrize("seed", seeds(40, 400))
def test_random_models_agree_with_a_linear_program(models, seed):
    arrays = models.random_arrays(seed, largest=7 if seed % 4 else 40)
    model = Model.from_arrays(*arrays)
    for discount in (0, 0.5, 0.99):
        best, least = solve(model, discount=discount), models.linear_program(*arrays, discount)
        assert np.asarray(best.value) == pytest.approx(least, abs=1e-7)
        assert models.cost_of(best.policy, *arrays, discount) == pytest.approx(least, abs=1e-7)
    gains = models.linear_program(*arrays)
    if np.ptp(gains) > 1e-7:
        with pytest.raises(
            DomainError, match=f"depends on the start: it is about {gains.max() + 0:.6g}"
        ):
            solve(model)
    else:
        best = solve(model)
        assert best.gain == pytest.approx(gains[0], abs=1e-8)
        assert models.cost_of(best.policy, *arrays) == pytest.approx(gains, abs=1e-8)


@pytest.mark.parametrize("seed", seeds(8, 60))
@pytest.mark.parametrize("discount", [0.75, 1 - 2.0**-14, 1])
def test_the_error_covers_the_exact_value_at_any_scale(seed, discount):
    """Probabilities down to 1e-9, and costs from 1e-6 to 1e12."""
    draw, size = np.random.default_rng(seed), 6
    moves = 2.0 ** -draw.integers(3, 30, (2, size, size))
    moves[:, range(size), draw.permutation(size)] += 1 - moves.sum(axis=2)
    costs = np.round(10 ** draw.uniform(0, 6, (size, 2))) * 2.0 ** draw.integers(-20, 20)
    exact = np.vectorize(Fraction, otypes=[object])
    best = solve(Model.from_arrays(costs, moves), discount=discount)
    derived = Model.from_arrays(exact(costs), exact(moves)).optimum(discount=Fraction(discount))
    found = best.value[0] if discount < 1 else best.gain
    assert abs(sp.Rational(found) - derived.value.expr) <= best.error <= 1e-6 * found


def test_a_rare_disaster_keeps_the_digits():
    p = 1e-12
    model = Model(
        {
            "up": {"run": Action(1, {"up": 1 - p, "down": p})},
            "down": {"fix": Action(1e15, {"up": 1})},
        }
    )
    best = solve(model)
    assert abs(best.gain - (1 + 1e15 * p) / (1 + p)) <= best.error < 1e-8


def test_a_periodic_chain_with_a_transient_start():
    ring = {k: {"on": Action(k, {(k + 1) % 4: 1}, duration=k + 1)} for k in range(4)}
    model = Model({"new": {"wait": Action(1, {"new": 1}), "start": Action(1e7, {0: 1})}, **ring})
    best = solve(model)
    assert (best.gain, best.policy["new"]) == (pytest.approx(0.6), "start")


def test_two_classes_with_one_gain_are_no_obstacle():
    stays = {name: {"stay": Action(2, {name: 1})} for name in "ab"}
    assert solve(Model({"start": {"go": Action(9, {"a": 0.5, "b": 0.5})}, **stays})).gain == 2


def test_a_cheap_class_that_is_reached_once_in_a_trillion_steps_is_found():
    model = Model(
        {
            "costly": {
                "stay": Action(5, {"costly": 1}),
                "try": Action(6, {"costly": 1, "cheap": 1e-12}),
            },
            "cheap": {"stay": Action(1, {"cheap": 1})},
        }
    )
    best = solve(model)
    assert (best.gain, best.policy["costly"]) == (1, "try")


def test_a_gain_that_depends_on_the_start_names_two_states():
    model = Model({name: {"stay": Action(cost, {name: 1})} for name, cost in (("a", 1), ("b", 4))})
    with pytest.raises(DomainError, match="about 4 from 'b', but 3 less from 'a'"):
        solve(model)


@pytest.mark.parametrize("discount", [1, 0.9])
def test_an_action_that_takes_no_time_is_the_same_as_one_folded_into_the_next(discount):
    wear = {0: {0: 0.5, 1: 0.5}, 1: {1: 0.5, 2: 0.5}, 2: {2: 1}}
    run = {i: {"run": Action(3 * i, row)} for i, row in wear.items()}
    instant, folded = (
        solve(
            Model({i: own | ({"replace": action} if i else {}) for i, own in run.items()}),
            discount=discount,
        )
        for action in (Action(8, {0: 1}, duration=0), Action(8, wear[0]))
    )
    assert instant.policy == folded.policy and instant.error < 1e-11
    assert np.asarray(instant.value) == pytest.approx(np.asarray(folded.value))


def test_engineers_units(models):
    hours = Model(
        {
            "up": {"run": Action(0, {"up": 0.75, "down": 0.25}, duration=1e6)},
            "down": {"repair": Action(1e7, {"up": 1}, duration=48)},
        }
    )
    assert solve(hours).gain == pytest.approx(1e7 / (4e6 + 48), rel=1e-13)
    long, short = (0.9999999**time for time in (1e6, 48))
    expected = 0.25e7 * long / (1 - 0.75 * long - 0.25 * long * short)
    assert solve(hours, discount=0.9999999).value["up"] == pytest.approx(expected, rel=1e-12)


def test_the_example_of_chang_and_tcha_agrees_with_their_own_solver():
    data = chang_tcha.example()
    states = np.arange(80)
    stay, r = sparse.eye_array(80, format="csr"), states % 8
    moves = [sparse.kron(data["P"], data["Q"]), stay[r], stay[states - r], stay[0 * r]]
    costs = np.column_stack(
        [data["C"].ravel(), *(np.full(80, data[R]) for R in ("R1", "R2", "R12"))]
    )
    for alpha in (0.9, 1):
        ours, theirs = (
            solve(Model.from_arrays(costs, moves), discount=alpha),
            chang_tcha.solve_dp(**data, alpha=alpha),
        )
        assert np.array_equal(ours.policy, theirs.policy.ravel())
        assert np.asarray(ours.value) == pytest.approx(theirs.value.ravel(), rel=1e-9)


def chains(size, seed):
    """One for each way of solving the linear equations."""
    draw, states = np.random.default_rng(seed), np.arange(size)

    def matrix(targets, weights):
        entries = (
            np.tile(weights, size),
            (states.repeat(len(weights)), np.clip(targets, 0, size - 1).ravel()),
        )
        return sparse.csr_array(entries, (size, size))

    renewal = matrix(0 * states, [1.0])
    yield matrix(draw.integers(size, size=(size, 3)), [0.5, 0.3, 0.2]), renewal
    yield matrix(states[:, None] + [0, 1, 2], [0.6, 0.3, 0.1]), renewal
    yield matrix(states[:, None] + [-1, 0, 1], [0.3, 0.35, 0.35]), renewal
    yield matrix(states[:, None] + [-1, 0, 1], [0.5, 0.3, 0.2]), renewal
    yield matrix((states + 1) % size, [1.0]), matrix((states + 7) % size, [1.0])


@pytest.mark.parametrize("kind", range(5))
@pytest.mark.parametrize("discount", [0.95, 0.99999, 1])
def test_large_chains_meet_the_optimality_equation(kind, discount):
    size = 3_000
    moves = list(chains(size, 0))[kind]
    costs = np.column_stack([np.arange(size) / size, np.full(size, 400.0 if kind < 4 else 0.6)])
    best = solve(Model.from_arrays(costs, moves), discount=discount)
    value = np.asarray(best.value)
    terms = costs + discount * np.column_stack([own @ value for own in moves]) - (best.gain or 0)
    scale = abs(value).max()
    assert terms.min(axis=1) == pytest.approx(value, abs=1e-12 * scale)
    assert terms[range(size), np.asarray(best.policy)] == pytest.approx(value, abs=1e-12 * scale)
    assert best.error < 1e-8 * scale


def test_the_solution_does_not_depend_on_the_order_of_the_states(models):
    costs, moves, durations = models.random_arrays(5, largest=30)
    order = np.random.default_rng(0).permutation(len(costs))
    shuffled = Model.from_arrays(costs[order], moves[:, order][:, :, order], durations[order])
    values = [
        np.asarray(solve(m, discount=0.9).value)
        for m in (Model.from_arrays(costs, moves, durations), shuffled)
    ]
    assert values[1] == pytest.approx(values[0][order], rel=1e-12)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"p": 1.5}, r"reaching 'good' by the action 'run' in the state 'good'.*1 - p = -0.5"),
        ({"p": -0.5}, "p is declared positive"),
        ({"R": inf}, "R must be a single finite number"),
        ({"R": np.nan}, "R must be a single finite number"),
        ({"R": [1, 2]}, "R must be a single finite number"),
        ({"R": "9"}, "R must be a single finite number"),
        ({"r": 9}, "unknown symbol 'r'; did you mean R"),
        ({"discount": 1.05}, "factor for one unit of time"),
        ({"discount": sp.Symbol("beta")}, "give a value for beta"),
    ],
)
def test_bad_values_are_named(models, values, message):
    with pytest.raises(DomainError, match=message):
        solve(models.machine(positive=True), **{"p": 0.1, "c": 3, "R": 9} | values)


def test_a_solution_prints_typesets_and_plots(models):
    best = solve(models.machine(), p=0.1, c=3, R=9)
    assert "average cost 0.75" in repr(best) and "overhaul" in best.latex()
    assert "discount factor 0.9 " in repr(solve(models.machine(), p=0.1, c=3, R=9, discount=0.9))
    ax = best.plot(color="red")
    assert [label.get_text() for label in ax.get_xticklabels()] == ["good", "worn"]
    assert ax.get_legend_handles_labels()[1] == ["run", "overhaul"]
    with pytest.raises(KeyError, match="did you mean 'worn'"):
        best.value["Worn"]
