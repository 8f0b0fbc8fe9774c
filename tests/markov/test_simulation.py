from dataclasses import replace

import numpy as np
import pytest
import sympy as sp

from symrenew.numeric import DomainError
from symrenew.numeric.markov import check, checks, simulate, solve
from symrenew.symbolic.markov import Action, Model

AT = {"p": 0.1, "c": 3, "R": 9}


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(s, marks=pytest.mark.slow) for s in range(quick, slow))]


def is_within(run, value):
    """A chain that is deterministic has no error, while the reference rounds 1 − 0.9999ᵗ."""
    return abs(run.mean - value) <= 4.5 * run.standard_error + 1e-11 * (1 + abs(value))


@pytest.mark.filterwarnings("ignore::symrenew.numeric.RareEventWarning")
@pytest.mark.parametrize("seed", seeds(15, 150))
def test_any_policy_from_any_start_agrees_with_a_linear_program(models, seed):
    arrays, draw = models.random_arrays(seed, largest=9), np.random.default_rng(seed)
    policy = [int(draw.choice(np.flatnonzero(row < np.inf))) for row in arrays[0]]
    model, start = Model.from_arrays(*arrays), int(draw.integers(len(policy)))
    for discount in (0, 0.9, 0.9999, 1):
        run = simulate(
            model,
            policy,
            discount=discount,
            start=start,
            runs=100 if discount == 0.9999 else 2_000,
            seed=seed,
        )
        assert is_within(run, models.cost_of(policy, *arrays, discount)[start])


def test_the_error_is_neither_too_small_nor_too_large(models):
    runs = [
        simulate(models.tijms(), solve(models.tijms()), runs=500, seed=seed) for seed in range(60)
    ]
    assert np.std([(run.mean - 95 / 219) / run.standard_error for run in runs]) == pytest.approx(
        1, abs=0.25
    )


@pytest.mark.parametrize("discount", [1, 0.999])
def test_a_disaster_that_no_run_saw_widens_the_error(discount):
    model = Model(
        {
            "up": {"run": Action(1, {"up": 0.5, "check": 0.5})},
            "check": {"run": Action(2, {"up": 1 - 1e-7, "leak": 1e-7})},
            "leak": {"run": Action(1, {"fire": 1})},
            "fire": {"rebuild": Action(1e9, {"up": 1})},
        }
    )
    best = solve(model, discount=discount)
    assert is_within(simulate(model, best), best.gain or best.value["up"])


def test_a_class_that_no_run_reached_widens_the_error():
    ends = {name: {"stay": Action(cost, {name: 1})} for name, cost in (("fine", 1), ("ruin", 1e9))}
    model = Model({"new": {"go": Action(0, {"fine": 1 - 1e-6, "ruin": 1e-6})}, **ends})
    assert is_within(simulate(model, {}), 1001)


def test_a_policy_is_priced_by_its_own_criterion(models):
    model = models.machine()
    for best in (solve(model, discount=0.9, **AT), model.optimum(AT, discount=0.9)):
        assert is_within(
            simulate(model, best.policy, **AT), solve(model, discount=0.9, **AT).value["good"]
        )
        assert is_within(simulate(model, best.policy, discount=1, **AT), 0.75)
    beta = sp.Symbol("beta")
    with pytest.raises(DomainError, match="give discount="):
        simulate(model, model.ranges(beta, AT, discount=beta)[0].policy, **AT)


def test_the_check_passes_and_can_fail(models, monkeypatch):
    for options in ({}, {"discount": 0.9, "start": "worn"}):
        found = check(models.machine(), **options, **AT)
        assert found and len(found) == 2
    monkeypatch.setattr(checks, "solve", lambda *a, **k: replace(solve(*a, **k), gain=0.75 + 1e-9))
    assert not check(models.machine(), **AT)


def test_a_model_too_large_to_derive_is_still_checked():
    size = 200
    model = Model(
        {
            i: {"on": Action(i, {(i + 1) % size: 0.5, 0: 0.5} if i + 1 < size else {0: 1})}
            for i in range(size)
        }
    )
    found = check(model)
    assert found and "past the limit of 150" in found.notes[0]


def test_a_rare_move_between_common_states_widens_the_error():
    for rare in (0, 2):
        first = Action(0, {1: 1 - 1e-5, rare: 1e-5})
        model = Model(
            {0: {"a": first}, 1: {"a": Action(1000, {2: 1})}, 2: {"a": Action(5, {0: 1})}}
        )
        assert check(model)


def test_the_check_allows_for_costs_that_cancel():
    model = Model({0: {"a": Action(-2, {1: 1}, 1000)}, 1: {"a": Action(2.02, {0: 1}, 1000)}})
    assert check(model, discount=0.99999)
