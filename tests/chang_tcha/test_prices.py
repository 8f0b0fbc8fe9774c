"""Prices that depend on the state, forbidden actions, and a single unit."""

from math import inf

import numpy as np
import pandas as pd
import pytest
import scipy

from symrenew.numeric import DomainError
from symrenew.numeric.chang_tcha import (
    example,
    simulate,
    simulate_one_unit,
    solve_dp,
    solve_one_unit,
)

NAMES = ("C", "R1", "R2", "R12")
WEAR = [[0.7, 0.2, 0.1, 0], [0, 0.6, 0.3, 0.1], [0, 0, 0.5, 0.5], [0, 0, 0, 1]]
MACHINE = {"C": [0, 2e7, 5e7, inf], "P": WEAR, "R": [9e7, 9e7, 11e7, 20e7]}


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(s, marks=pytest.mark.slow) for s in range(quick, slow))]


def varied(system, seed):
    """Each price is fixed, varies or is forbidden here and there. Every state keeps an action."""
    generator, shape = np.random.default_rng([seed, 1]), system["C"].shape
    costs = np.array([np.broadcast_to(system[name], shape) for name in NAMES])
    for k in 1, 2, 3:
        costs[k] *= generator.uniform(0.5, 2, shape) ** generator.integers(2)
    forbidden = generator.random(costs.shape) < generator.choice([0, 0, 0.2, 0.6, 1], (4, 1, 1))
    forbidden[generator.integers(4)] &= ~forbidden.all(axis=0)
    costs[forbidden] = inf
    return system | dict(zip(NAMES, costs * 10.0 ** generator.choice([0, 7]), strict=True))


def brute(product_chain, system):
    chain = product_chain(**system | dict.fromkeys(NAMES[1:], 0))
    chain.costs = np.array([np.ravel(system[name]) for name in NAMES])
    return chain


@pytest.mark.parametrize("seed", seeds(12, 100))
def test_discounted_and_finite_horizons_agree_with_brute_force(seed, any_system, product_chain):
    system = varied(any_system(seed), seed)
    chain, alpha = brute(product_chain, system), (0.5, 0.9, 0.999)[seed % 3]
    found, truth = solve_dp(**system, alpha=alpha), chain.discounted(alpha)
    slack = 1e-12 * np.abs(truth).max()
    assert np.abs(found.value - truth).max() <= found.error + slack
    assert np.abs(chain.value(found.policy, alpha) - truth).max() <= 1e4 * slack
    found, truth = solve_dp(**system, alpha=alpha, horizon=5), chain.backward([alpha] * 6)
    assert found.value == pytest.approx(truth, abs=1e-12 * np.abs(truth).max())
    assert np.isfinite(np.choose(found.policy, [system[name] for name in NAMES])).all()


@pytest.mark.parametrize("seed", seeds(8, 80))
def test_average_cost_is_found_or_said_to_depend_on_the_start(seed, any_system, product_chain):
    system = varied(any_system(seed, largest=5), seed)
    chain = brute(product_chain, system)
    scale, loss = np.abs(chain.costs[np.isfinite(chain.costs)]).max(), 1e-8
    gains = loss * chain.discounted(1 - loss)
    if np.ptp(gains) > 1e-4 * scale:
        with pytest.raises(DomainError, match="depends on the start"):
            solve_dp(**system)
    else:
        assert solve_dp(**system).gain == pytest.approx(gains[0, 0], abs=1e-5 * scale)


@pytest.mark.parametrize("steps", [((0.6, 0.3, 0.1), 0), ((0.1, 0.6, 0.3), -1)])
def test_a_large_system_meets_the_optimality_equation(steps, banded):
    size, alpha = 60, 0.995
    P, wear = banded(size, *steps), np.linspace(0, 1, size)
    C = 5e7 * np.add.outer(wear, wear) ** 2
    C[40:], C[:, 50:] = inf, inf
    R1, R2 = 4e8 * (1 + wear), np.where(wear < 0.1, inf, 5e8)
    found = solve_dp(C, P, P, R1, R2, R12 := 7e8 + 2e8 * np.outer(wear, wear), alpha)
    V = alpha * found.value
    best = np.min(np.broadcast_arrays(C + P @ V @ P.T, R1[:, None] + V[:1], R2 + V[:, :1]), axis=0)
    assert np.minimum(best, R12 + V[0, 0]) == pytest.approx(found.value, rel=1e-10)
    assert (found.i_star, found.r_star) == (None, None)
    assert "Condition 2: R1 depends on the state" in found.breaches


def test_a_matrix_of_equal_prices_is_a_fixed_price():
    data = example()
    fixed, spread = (
        solve_dp(**data | {"R1": R1}, alpha=0.9) for R1 in (data["R1"], [data["R1"]] * 10)
    )
    assert (spread.value.tolist(), spread.i_star) == (fixed.value.tolist(), fixed.i_star)


@pytest.mark.parametrize("criterion", [{"alpha": 0.9}, {}, {"horizon": 9}])
def test_simulation_pays_the_price_of_the_state(criterion):
    data = example() | {"R1": 15 + np.arange(10), "R12": np.where(np.eye(10, 8, -3), inf, 30)}
    data["C"] = np.where(np.arange(8) > 2, inf, data["C"])
    found = solve_dp(**data, **criterion)
    run = simulate(found, **data, **criterion, runs=400)
    assert abs(run.mean - (found.gain or found.value.flat[0])) < 4.5 * run.standard_error


@pytest.mark.parametrize("criterion", [{"alpha": 0.9}, {}, {"horizon": [0, 0.2, 0.3, 0.5]}])
def test_one_unit_agrees_with_simulation(criterion):
    found = solve_one_unit(**MACHINE, **criterion)
    run = simulate_one_unit(found, **MACHINE, **criterion, start=1, runs=400)
    assert abs(run.mean - (found.gain or found.value.flat[1])) < 4.5 * run.standard_error
    assert "replace" in repr(found)
    assert found.plot().has_data()


def test_one_unit_by_hand():
    """A good spell of 1/p periods ends in a failure, and the replacement takes one more."""
    p = 1e-6
    found = solve_one_unit(pd.Series([3.0, inf]), [[1 - p, p], [0, 1]], 1e7)
    assert found.gain == pytest.approx((3 / p + 1e7) / (1 / p + 1), rel=1e-9)
    assert (found.policy.tolist(), found.i_star) == ([0, 1], 1)
    assert solve_one_unit([1, 2], [[0.5, 0.5], [0, 1]], inf, 0.5).i_star == inf
    assert solve_one_unit([4], [[1]], 4, 0.5).policy.tolist() == [0]
    assert solve_one_unit([0, 9, 0], np.roll(np.eye(3), 1, 1), [5, 1, 5], 0.5).i_star is None


def test_a_long_unit_whose_price_rises_has_the_best_control_limit():
    size, p = 5_000, 0.01
    P = scipy.sparse.diags_array([[1 - p] * (size - 1) + [1], [p] * (size - 1)], offsets=[0, 1])
    C, R = np.arange(size, dtype=float), 2e8 + 1e4 * np.arange(size)
    gains = (np.r_[0, C[:-1].cumsum()] / p + R) / (np.arange(size) / p + 1)
    found = solve_one_unit(C, P, R)
    assert (found.gain, found.i_star) == (pytest.approx(gains.min(), rel=1e-9), gains.argmin())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"R": [1, 1, 1, inf]}, "every action is forbidden in the state 3:"),
        ({"R": [1, 1]}, "R needs an entry for each of the 4 states"),
        ({"C": [[1, 2, 3, 4]]}, "C needs an entry for each of the 4 states"),
        ({"C": [0, 1, 2, -inf]}, r"C\[3\] = -inf"),
        ({"R": [1, np.nan, 1, 1]}, r"R\[1\] = nan"),
        ({"R": [1, -1, 1, 1]}, "R must be nonnegative"),
        ({"C": [0, 1, 2, 30], "R": [5, 5, 5, inf]}, r"about 30 from 3, but .* less from"),
    ],
)
def test_bad_input_for_one_unit_is_named(change, message):
    with pytest.raises(DomainError, match=message):
        solve_one_unit(**MACHINE | change | ({"P": np.eye(4)} if "about" in message else {}))


def test_bad_prices_and_forbidden_choices_are_named():
    with pytest.raises(DomainError, match=r"R12 must be a single number or have the shape \(10, 8"):
        solve_dp(**example() | {"R12": np.arange(8)})
    with pytest.raises(DomainError, match=r"forbidden in the state \(0, 0\)"):
        solve_dp(**example() | {"C": np.full((10, 8), inf), "R1": inf, "R2": inf, "R12": inf})
    with pytest.raises(DomainError, match=r"free of forbidden actions, but policy\[3\] = 0"):
        simulate_one_unit([0, 0, 1, 0], **MACHINE)
    with pytest.raises(DomainError, match="0 or 1"):
        simulate_one_unit([0, 0, 1, 3], **MACHINE)
    with pytest.raises(DomainError, match="from 0 to 3"):
        simulate_one_unit([0, 0, 1, 1], **MACHINE, start=4)
