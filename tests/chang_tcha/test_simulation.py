import numpy as np
import pytest

from symrenew.numeric import DomainError
from symrenew.numeric.chang_tcha import (
    example,
    simulate,
    simulate_one_unit,
    solve_dp,
    solve_one_unit,
)


def agrees(estimate, value):
    return abs(estimate.mean - value) <= 4.5 * estimate.standard_error + 1e-7 * abs(value)


@pytest.mark.parametrize("seed", range(12))
def test_any_rule_from_any_start(seed, any_system, product_chain):
    system, generator = any_system(seed, largest=5), np.random.default_rng(seed)
    chain, shape = product_chain(**system), system["C"].shape
    rule = generator.choice(4, shape, p=[0.7, 0.1, 0.1, 0.1])
    start = tuple(generator.integers(shape))
    for alpha in 0, 0.8:
        estimate = simulate(rule, **system, alpha=alpha, start=start)
        assert agrees(estimate, chain.value(rule, alpha)[start])
    assert agrees(simulate(rule, **system, start=start, runs=300), chain.gains(rule)[start])
    for horizon in 6, [0.1, 0, 0.4, 0.5]:
        best = solve_dp(**system, alpha=0.9, horizon=horizon)
        estimate = simulate(best, **system, alpha=0.9, horizon=horizon, start=start)
        assert agrees(estimate, best.value[0][start])


def test_slow_wear_is_simulated_by_jumps():
    data = example()
    slow = {name: 1e-9 * data[name] + (1 - 1e-9) * np.eye(len(data[name])) for name in "PQ"}
    data |= slow | {"C": 1e-9 * data["C"]}
    best = solve_dp(**data)
    estimate = simulate(best, **data, runs=300)
    assert agrees(estimate, best.gain)
    assert estimate.standard_error < 0.01 * best.gain


def test_a_stationary_rule_over_a_horizon_and_the_seed():
    always_both = np.full((10, 8), 3)
    assert simulate(always_both, **example(), horizon=4, start=(3, 2)).mean == 150
    keep = np.zeros((10, 8))
    first, again, other = (simulate(keep, **example(), horizon=9, seed=s) for s in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"policy": np.zeros((8, 10))}, "must have the shape"),
        ({"policy": np.zeros((3, 10, 8))}, "must have the shape"),
        ({"policy": np.full((10, 8), 4)}, r"policy\[0, 0\] = 4"),
        ({"start": (10, 0)}, r"to \(9, 7\)"),
        ({"runs": 1}, "at least 2"),
        ({"alpha": 1 - 1e-9}, "past the limit"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(DomainError, match=message):
        simulate(**{"policy": np.zeros((10, 8))} | example() | change)


@pytest.mark.parametrize(
    "criterion", [{}, {"alpha": 0.9}, {"horizon": 5}, {"alpha": 0.8, "horizon": [0.2, 0, 0.8]}]
)
def test_a_result_is_priced_by_its_own_criterion(criterion):
    best = solve_dp(**example(), **criterion)
    assert agrees(simulate(best, **example(), runs=300), best.gain or best.value.flat[0])
    unit = {"C": [0, 6], "P": [[0.5, 0.5], [0, 1]], "R": 3}
    alone = solve_one_unit(**unit, **criterion)
    assert agrees(simulate_one_unit(alone, **unit, runs=300), alone.gain or alone.value.flat[0])


def test_another_criterion_can_be_asked_for(product_chain):
    best = solve_dp(**example(), alpha=0.9)
    gain = product_chain(**example()).gains(best.policy)[0, 0]
    assert agrees(simulate(best, **example(), alpha=1, runs=300), gain)
