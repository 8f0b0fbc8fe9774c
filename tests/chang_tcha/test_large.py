"""Recovering and long sparse units, against a sparse solver on the whole product chain."""

import tracemalloc

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import splu

from symrenew.numeric import DomainError
from symrenew.numeric.chang_tcha import matrices, simulate, solve_dp
from symrenew.numeric.chang_tcha.dp import coarsening, evaluation, multigrid

WALK = {1: 0.01, -1: 0.005}


def unit(size, steps):
    """Each step has its probability. Powers of two make each row sum to exactly 1."""
    states, moves = np.arange(size), sparse.csr_array((size, size))
    for step, probability in steps.items():
        probabilities = np.round(np.full(size, probability) * 2.0**45) / 2.0**45
        moves += sparse.csr_array(
            (probabilities, (states, (states + step).clip(0, size - 1))), moves.shape
        )
    return moves + sparse.diags_array(1 - moves.sum(axis=1))


def system_of(P, Q, single):
    C = np.add.outer(np.arange(P.shape[0]), np.arange(Q.shape[0])) / 2
    return {"C": C, "P": P, "Q": Q, "R1": single, "R2": single, "R12": 1.5 * single}


def optimum(policy, alpha, C, P, Q, R1, R2, R12):
    """V, or at α = 1 the gain, by Howard's iteration from this policy, refined in long doubles."""
    states, eye = np.arange(C.size), sparse.eye_array(C.size, format="csr", dtype=np.longdouble)
    r, policy = states % C.shape[1], policy.ravel().astype(int)
    wear = sparse.kron(P.astype(np.longdouble), Q)
    moves = sparse.vstack([wear, eye[r], eye[states - r], eye[0 * r]], format="csr")
    costs = np.r_[C.ravel(), np.repeat([R1, R2, R12], C.size)]
    while True:
        chosen = policy * C.size + states
        # The gain takes the place of f(0, 0).
        matrix = sparse.hstack([np.ones((C.size, 1)), (eye - alpha * moves[chosen])[:, 1:]], "csc")
        factors, x = splu(matrix.astype(float)), np.zeros(C.size, np.longdouble)
        for _ in range(3):
            x += factors.solve((costs[chosen] - matrix @ x).astype(float))
        f = np.r_[0, x[1:]]
        terms = (costs + alpha * (moves @ f)).reshape(4, -1)
        better = terms.min(axis=0) < terms[policy, states] - 1e-12 * abs(x[0])
        if not better.any():
            return x[0] if alpha == 1 else (f + x[0] / (1 - alpha)).reshape(C.shape)
        policy = np.where(better, terms.argmin(axis=0), policy)


def assert_covered(system, alpha):
    found = solve_dp(**system, alpha=alpha)
    truth = optimum(found.policy, alpha, **system)
    miss = np.abs((found.gain if alpha == 1 else found.value) - truth).max()
    assert miss <= found.error <= 1e-9 * np.abs(truth).max()
    return found


def seeded_system(seed, largest):
    """Units of unlike pace that wear and recover, some with sudden failure or full repair."""
    generator, units, lives = np.random.default_rng(seed), [], []
    for size in generator.integers(largest // 2, largest, 2):
        pace = 10 ** -generator.uniform(0.6, 4)
        steps = {1: pace, -1: pace * generator.uniform(0.1, 1.1, generator.choice([1, size]))}
        steps[generator.choice([-size, -3, 2, size])] = pace * generator.random() / size
        units.append(unit(size, steps))
        lives.append(size / pace)
    i, r = np.indices([matrix.shape[0] for matrix in units])
    C = 1e3 * (1 + i ** generator.uniform(0.5, 2) + r + generator.random() * i * r / largest)
    R1, R2 = C.mean() * min(lives) * generator.uniform(0.1, 1, 2)
    R12 = max(R1, R2) + generator.random() * min(R1, R2)
    alpha = [1, 1 - 1 / min(lives), 1 - 1e-3 / max(lives)][seed % 3]
    return {"C": C, "P": units[0], "Q": units[1], "R1": R1, "R2": R2, "R12": R12}, alpha


@pytest.mark.parametrize("seed", range(3))
def test_the_error_covers_the_truth_for_recovering_units(seed):
    assert_covered(*seeded_system(seed, largest=80))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3, 24))
def test_the_error_covers_the_truth_on_more_states(seed):
    assert_covered(*seeded_system(seed, largest=150))


@pytest.mark.parametrize(
    ("steps", "single", "alpha"),
    [(WALK, 2e5, 1 - 6e-6), ({1: 0.01, -1: 0.01}, 2e6, 1), ({1: 0.4, -1: 0.3}, 1e4, 0.9999)],
)
def test_a_recovering_chain_takes_few_steps(steps, single, alpha, monkeypatch):
    sizes, left_side = [], evaluation._Equations.left_side
    monkeypatch.setattr(
        evaluation._Equations, "left_side", lambda e, f: sizes.append(f.size) or left_side(e, f)
    )
    solve_dp(**system_of(unit(200, steps), unit(200, steps), single), alpha=alpha)
    assert 0 < sum(sizes) < 70 * max(sizes)


@pytest.mark.slow
@pytest.mark.parametrize("steps", [WALK, {1: 0.625, -1: 0.375}])
def test_units_that_seldom_move_and_units_that_always_do(steps):
    wear = unit(200, steps)
    assert_covered(system_of(wear, wear, 2e3 / steps[1]), 1 - 6e-6)


@pytest.mark.slow
def test_a_million_recovering_states_solve_their_equation():
    wear = unit(1000, WALK)
    system = system_of(wear, wear, 5e6)
    found = solve_dp(**system)
    f = found.value
    replacing = np.minimum(np.minimum(5e6 + f[:1], 5e6 + f[:, :1]), 7.5e6)
    best = np.minimum(system["C"] + wear @ f @ wear.T, replacing)
    assert np.abs(best - f - found.gain).max() < 1e-6 * found.gain


@pytest.mark.parametrize("steps", [{1: 0.4, -1: 0.2}, {1: 0.5, 10**6: 1e-5}])
@pytest.mark.parametrize("first", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_a_long_unit_stays_sparse(steps, first):
    units = [unit(6000, steps), unit(3, {1: 1e-4})]
    system = system_of(*(units if first else units[::-1]), 5e6)
    tracemalloc.start()
    found = assert_covered(system, 1)
    breaches = found.breaches
    short = solve_dp(**system, horizon=9)
    estimate = simulate(short, **system, horizon=9, start=(2, 2))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 6000**2
    assert breaches == ()
    assert 0 < np.mean(found.policy == 0) < 1
    assert abs(estimate.mean - short.value[0, 2, 2]) < 4.5 * estimate.standard_error


@pytest.mark.parametrize("seed", range(10))
def test_sparse_storage_and_multigrid_on_any_system(seed, any_system, product_chain, monkeypatch):
    monkeypatch.setattr(matrices, "MOST_ENTRIES", 0)
    monkeypatch.setattr(multigrid, "_CHEAP_WORK", 0)
    monkeypatch.setattr(multigrid, "_FEW_STATES", 16)
    system = any_system(seed)
    found, value = solve_dp(**system, alpha=0.9), product_chain(**system).discounted(0.9)
    assert np.abs(found.value - value).max() <= found.error + 2e-14 * np.abs(value).max()
    breaches = found.breaches
    monkeypatch.undo()
    assert breaches == solve_dp(**system, alpha=0.9).breaches


@pytest.mark.slow
@pytest.mark.parametrize("steps", [{1: 0.3, 70: 0.02}, {1: 0.3, 70: 0.02, -1: 0.1}])
def test_a_long_unit_with_long_steps(steps):
    assert_covered(system_of(unit(8000, steps), unit(2, {1: 1e-4}), 2e6), 1)


def test_a_sparse_unit_that_needs_higher_precision():
    system = system_of(unit(400, {1: 0.25, 400: 2**-9}), unit(2, {1: 2**-33}), 2.0**40)
    system["C"] = system["C"] + [0, 1000]
    found = solve_dp(**system)
    assert np.abs(found.value).max() > 1e8 * found.gain
    # Unit 1 sits in its last state nearly always, and unit 2 is replaced once it has worn.
    gain = (2**33 * 199.5 + 2**40) / (2**33 + 1)
    assert abs(found.gain - gain) <= found.error <= 1e-9 * gain


def test_a_coarse_unit_keeps_drift_and_spread_in_its_own_steps():
    moves = unit(41, WALK).toarray() - np.eye(41)
    coarse, steps = coarsening.grid(41, 2).moves(moves)[10], np.arange(21) - 10
    assert [coarse @ steps, coarse @ steps**2] == pytest.approx([0.005 / 2, 0.015 / 4])
    ageing = coarsening.grid(41, 2).moves(unit(41, {1: 1}).toarray() - np.eye(41))
    assert (ageing + np.eye(21)).min() >= 0
    assert ageing[10] @ steps == pytest.approx(1 / 2)


def test_a_fault_in_a_long_sparse_unit_is_named():
    wear = unit(7000, {1: 0.5}).tolil()
    wear[6400, 6400], wear[6400, 6390] = 0, 0.5
    assert solve_dp(**system_of(wear, np.eye(1), 5.0), alpha=0.5).breaches == (
        "Condition 3: P[6400, 6391:] sums to 0.5, below the 1 of P[6399, 6391:]",
    )
    for probability, message in (-1, "= -1"), (np.nan, "= nan"), (0.6, "sums to 1.1"):
        wear[6400, 6390] = probability
        with pytest.raises(DomainError, match=rf"P\[6400(, 6390)?\] {message}"):
            solve_dp(**system_of(wear, np.eye(1), 5.0))
    with pytest.raises(DomainError, match="P must hold real numbers"):
        solve_dp(**system_of(wear.astype(complex), np.eye(1), 5.0))
