import pickle
import tracemalloc
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from symrenew.numeric import ConvergenceError, DomainError
from symrenew.numeric.chang_tcha import example, solve_dp
from symrenew.numeric.chang_tcha.checks import random_system
from symrenew.numeric.chang_tcha.dp import sojourn, stationary
from symrenew.symbolic import chang_tcha as exact


def linear_costs(rows, columns):
    return 50 * np.add.outer(np.linspace(0, 1, rows), np.linspace(0, 1, columns))


def residual(found, C, P, Q, R1, R2, R12):
    """That of (1) or (6), in the policy's own terms and in the least ones."""
    after, left = found.alpha * found.value, found.value + (found.gain or 0)
    terms = np.broadcast_arrays(
        C + P @ after @ Q.T, R1 + after[:1], R2 + after[:, :1], R12 + after[0, 0]
    )
    own = np.choose(found.policy, terms)
    return max(np.abs(own - left).max(), np.abs(np.min(terms, axis=0) - left).max())


def test_the_papers_example():
    found = solve_dp(**example(), alpha=0.9)
    assert found.value[0, 0] == pytest.approx(43.04308942848, rel=1e-10)
    assert found.value[9, 7] == pytest.approx(68.73878048563, rel=1e-10)
    assert found.i_star_of_r.tolist() == [5, 5, 5, 4, 3, 3, 3, 3]
    assert found.r_star_of_i.tolist() == [4, 4, 5, 4, 3, 2, 2, 2, 2, 2]
    assert (found.i_star, found.r_star, found.gain, found.breaches) == (3, 2, None, ())
    assert solve_dp(**example()).gain == pytest.approx(5.5143, abs=5e-5)


# In 313 the only kept state beyond the box lies on the border of the window.
@pytest.mark.parametrize("seed", [*range(45), 313])
def test_discounted_cost_agrees_with_the_product_chain(seed, any_system, product_chain):
    system = any_system(seed, largest=16 if seed < 12 else 8)
    chain = product_chain(**system)
    for alpha in 0, 0.6, 0.999:
        found, value = solve_dp(**system, alpha=alpha), chain.discounted(alpha)
        scale = np.abs(value).max()
        assert np.abs(found.value - value).max() <= found.error + 2e-15 * scale / (1 - alpha)
        assert found.error <= 1e-9 * max(scale, -system["C"].min() / (1 - alpha))
        assert np.abs(chain.value(found.policy, alpha) - value).max() <= 1e-9 * scale


@pytest.mark.parametrize("seed", [*range(45), 394, 490])
def test_average_cost_is_right_or_refused_for_its_true_cause(seed, any_system, product_chain):
    system = any_system(seed)
    chain = product_chain(**system)
    gains = chain.gains()
    if np.ptp(gains) > 1e-7:
        with pytest.raises(DomainError, match="depends on the start"):
            solve_dp(**system)
        return
    found = solve_dp(**system)
    assert found.gain == pytest.approx(gains[0, 0], abs=1e-8)
    assert chain.gains(found.policy) == pytest.approx(gains, abs=1e-7)
    assert residual(found, **system) < 1e-7


@pytest.mark.parametrize("seed", range(12))
def test_the_error_covers_the_exact_value_however_near_alpha_is_to_one(seed):
    system = random_system(np.random.default_rng(seed), largest=5)
    system["C"] += 1
    corner = tuple(size - 1 for size in system["C"].shape)
    for alpha in 0.5, 1 - 2**-10, 1 - 2**-30, 1 - 2**-53:
        found = solve_dp(**system, alpha=alpha)
        for start in (0, 0), corner:
            value = exact.discounted_cost(Fraction(alpha), start, **system).expr
            assert abs(Fraction(found.value[start]) - value) <= found.error <= 1e-9 * value
    found = solve_dp(**system)
    gain = exact.average_cost(**system).expr
    assert abs(Fraction(found.gain) - gain) <= found.error <= 1e-9 * gain


def test_average_cost_of_periodic_chains():
    cycle = np.roll(np.eye(4), 1, axis=1)
    # In step the two cost 3 a period, and two steps apart 1; one costly replacement shifts them.
    C = np.array([[3, 2, 1, 2][(r - i) % 4] for i in range(4) for r in range(4)]).reshape(4, 4)
    found = solve_dp(C, cycle, cycle, 1000, 1000, 1500)
    assert found.gain == pytest.approx(1, rel=1e-10)
    assert found.policy.any()
    ageing = np.eye(6, k=1) + np.diag([0, 0, 0, 0, 0, 1])
    ages = np.add.outer(np.arange(6), np.arange(6))
    assert solve_dp(ages, ageing, ageing, 11, 11, 12).gain == pytest.approx(18 / 4, rel=1e-10)


def test_a_gain_that_depends_on_the_start_is_refused_with_both_gains():
    still = {"C": [[5, 5], [5, 1]], "P": np.eye(2), "Q": np.eye(2), "R1": 7, "R2": 7, "R12": 9}
    with pytest.raises(DomainError, match=r"about 5 from \(0, 0\), but 4 less from \(1, 1\)"):
        solve_dp(**still)
    assert solve_dp(**still, alpha=0.999).value[1, 1] == pytest.approx(1000)


def test_alpha_near_one_where_the_gain_depends_on_the_start(monkeypatch):
    mixing = [[1, 0, 0], [0, 0.3, 0.7], [0, 0.6, 0.4]]
    system = {"C": [[5], [1], [2]], "P": mixing, "Q": [[1]], "R1": 7, "R2": 7, "R12": 9}
    alpha = 1 - Fraction(1, 2**43)
    found = solve_dp(**system, alpha=alpha)
    for i in range(3):
        value = exact.discounted_cost(alpha, (i, 0), **system).expr
        assert abs(Fraction(found.value[i, 0]) - value) <= found.error <= 1e-9 * value
    # Without the higher precision it must not pretend.
    monkeypatch.setattr(stationary, "refined", lambda *_: None)
    with pytest.raises(ConvergenceError, match="could not be bounded"):
        solve_dp(**system, alpha=alpha)


@pytest.mark.parametrize("seed", range(8))
def test_one_unit_wears_a_billion_times_more_slowly(seed):
    system = random_system(np.random.default_rng(seed), largest=4)
    still = np.eye(len(system["P"]), dtype=int)
    tenths = np.rint(10 * system["P"]).astype(int)
    system["P"] = still + (tenths - 10 * still) * Fraction(1, 10**10)
    system |= {name: 10**9 * system[name] for name in ("R1", "R2", "R12")} | {"C": system["C"] + 1}
    found, gain = solve_dp(**system), exact.average_cost(**system).expr
    assert abs(Fraction(found.gain) - gain) <= found.error <= 1e-9 * gain


@pytest.mark.parametrize("money", [1e-40, 3e6, 1e40])
@pytest.mark.parametrize("alpha", [0.9, 1])
def test_the_unit_of_money_does_not_matter(money, alpha):
    data = example()
    scaled = data | {name: money * data[name] for name in ("C", "R1", "R2", "R12")}
    plain, found = solve_dp(**data, alpha=alpha), solve_dp(**scaled, alpha=alpha)
    assert np.array_equal(found.policy, plain.policy)
    assert found.value == pytest.approx(money * plain.value, rel=1e-9, abs=0)


@pytest.mark.parametrize("recovers", [0, 1])
def test_wear_with_a_probability_of_one_in_a_billion(recovers):
    p = Fraction(1, 10**9)
    P = [[1 - 2 * p, 2 * p, 0], [recovers * p, 1 - (1 + recovers) * p, p], [0, 0, 1]]
    C = [[Fraction(i * i + 2 * r, 100) for r in range(3)] for i in range(3)]
    system = {"C": C, "P": P, "Q": P, "R1": 4 * 10**6, "R2": 5 * 10**6, "R12": 6 * 10**6}
    found, gain = solve_dp(**system), exact.average_cost(**system).expr
    assert abs(found.gain - gain) <= found.error <= 1e-9 * gain
    assert found.policy.tolist() == exact.optimal_policy(1, **system).tolist()


def test_free_running_costs_exactly_nothing():
    for criterion in {"alpha": 1 - 1e-12}, {}, {"horizon": 3}:
        found = solve_dp(**example() | {"C": np.zeros((10, 8))}, **criterion)
        assert (found.error, found.value.any(), found.policy.any()) == (0, False, False)


@pytest.mark.parametrize("seed", range(15))
def test_horizons_agree_with_the_product_chain(seed, any_system, product_chain):
    system, generator = any_system(seed), np.random.default_rng(seed)
    chain, probabilities = product_chain(**system), generator.dirichlet(np.ones(7))
    goes_on = [1 - probabilities[n] / probabilities[n:].sum() for n in range(7)]
    for criterion, factors in (
        ({"horizon": 0}, [0]),
        ({"horizon": 9, "alpha": 0.8}, [0.8] * 10),
        ({"horizon": probabilities}, goes_on),
        ({"horizon": [0, 0, 1, 0]}, [1, 1, 0, 0]),
    ):
        found = solve_dp(**system, **criterion)
        assert found.policy.shape == (len(factors), *system["C"].shape)
        assert np.abs(found.value - chain.backward(factors)).max() <= found.error
        assert found.error <= 1e-9 * np.abs(found.value).max()


def test_a_horizon_on_factors_that_are_multiplied_as_sparse_matrices(banded):
    P, Q, C = banded(310, [0.5, 0.3, 0.2]), banded(330, [0.2, 0.3, 0.5], -1), linear_costs(310, 330)
    found = solve_dp(C, P, Q, 60, 70, 100, horizon=2)
    keeps = found.policy[0] == 0
    assert 0 < keeps.mean() < 1
    assert np.abs(C + P @ found.value[1] @ Q.T - found.value[0])[keeps].max() < 1e-11


def test_a_geometric_horizon_is_discounting():
    probabilities = 0.1 * 0.9 ** np.arange(400)
    found, discounted = (
        solve_dp(**example(), horizon=probabilities),
        solve_dp(**example(), alpha=0.9),
    )
    assert found.value[0] == pytest.approx(discounted.value, rel=1e-10)
    assert np.array_equal(found.r_star_of_i[0], discounted.r_star_of_i)
    assert (found.i_star[0], found.r_star[0], found.i_star[-1]) == (3, 2, np.inf)


@pytest.mark.parametrize(
    ("steps", "first", "price"),
    [
        ([0.6, 0.2, 0.1, 0.1], 0, 150),
        ([0.6, 0.2, 0.1, 0.1], 0, 2500),
        ([0.6, 0.2, 0.1, 0.1], 0, 1e7),
        ([0, 1], 0, 1500),
        ([0.3, 0.4, 0.3], -1, 700),
    ],
)
@pytest.mark.parametrize("alpha", [0.99, 1])
def test_larger_systems_solve_their_equation(steps, first, price, alpha, banded):
    P, Q = banded(170, steps, first), banded(130, steps, first)
    system = {"C": linear_costs(170, 130), "P": P, "Q": Q}
    system |= {"R1": price, "R2": 0.9 * price, "R12": 1.4 * price}
    found = solve_dp(**system, alpha=alpha)
    assert residual(found, **system) < 1e-7
    assert found.i_star_of_r is not None


def test_the_first_guess_only_saves_time(monkeypatch, banded):
    wear = banded(60, [0.5, 0.3, 0.2])
    system = (linear_costs(60, 60), wear, wear, 70, 80, 110, 0.99)
    expected = solve_dp(*system)
    for guess in None, (np.array([[0, 9e3], [-50, 1.0]]), 400.0):
        monkeypatch.setattr(stationary, "first_guess", lambda *_, guess=guess: guess)
        found = solve_dp(*system)
        assert np.abs(found.value - expected.value).max() <= found.error + expected.error


@pytest.mark.parametrize(("stays", "digits"), [(0.6, 1e-12), (0, 1e-6)])
def test_substitution_by_rows_is_exact_under_pure_wear(stays, digits, banded):
    generator = np.random.default_rng(0)
    P, Q = banded(7, [0.2, 0.5, 0.3]), banded(6, [stays, 0.7 - stays, 0.1, 0.2])
    keeps = generator.random((7, 6)) < 0.7
    y = generator.random((7, 6)) * keeps
    z = sojourn.by_rows(P - np.eye(7), Q - np.eye(6), keeps, 0.1)(y)
    assert z == pytest.approx(keeps * (y + 0.9 * P @ z @ Q.T), rel=digits)


def test_a_million_states_fit_in_a_fraction_of_a_gigabyte(banded):
    wear = scipy.sparse.csr_array(banded(1000, [0.6, 0.2, 0.1, 0.1]))
    system = {"C": linear_costs(1000, 1000), "P": wear, "Q": wear}
    system |= {"R1": 1000, "R2": 1000, "R12": 1500}
    tracemalloc.start()
    found = solve_dp(**system, alpha=0.99)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200e6
    assert residual(found, **system) < 1e-8


@pytest.mark.parametrize(
    "kind", [np.ndarray.tolist, pd.DataFrame, scipy.sparse.csr_array, scipy.sparse.coo_matrix]
)
def test_matrices_may_be_of_any_kind(kind):
    data = example()
    found = solve_dp(**data | {name: kind(data[name]) for name in "CPQ"}, alpha=0.9)
    assert np.array_equal(found.value, solve_dp(**data, alpha=0.9).value)


def test_results_pickle_and_do_not_follow_the_callers_arrays():
    data = example()
    found = solve_dp(**data)
    assert all(np.array_equal(data[name], example()[name]) for name in data)
    data["C"][0, 0] = 99
    assert repr(pickle.loads(pickle.dumps(found))) == repr(solve_dp(**example()))


def changed(name, index, value):
    matrix = example()[name]
    matrix[index] = value
    return {name: matrix}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (changed("P", (2, 3), -0.1), r"P\[2, 3\] = -0.1"),
        (changed("P", (2, 3), np.inf), r"P\[2, 3\] = inf"),
        (changed("Q", (4, 5), 0.2), r"Q\[4\] sums to 1.1"),
        (changed("C", (1, 6), np.nan), r"C\[1, 6\] = nan"),
        (changed("C", (1, 6), 1e200), r"at most 1e\+100"),
        ({"C": np.ones((8, 10))}, r"\(10, 8\), but has the shape \(8, 10\)"),
        ({"P": np.ones((10, 1))}, "P must be square"),
        ({"Q": [[1], [0, 1]]}, "Q is ragged"),
        ({"Q": []}, "Q must be a matrix"),
        ({"R2": -1.0}, "R2 must be nonnegative"),
        ({"R12": "30"}, "R12 must hold real numbers"),
        ({"alpha": 1.1}, "from 0 to 1"),
        ({"horizon": 2.5}, "an integer"),
        ({"horizon": [0.5, 0.4]}, "sum to 0.9"),
        ({"horizon": [1.5, -0.5]}, r"horizon\[1\] = -0.5"),
        ({"horizon": [[1]]}, "shape"),
        ({"horizon": 10**9}, "past the limit"),
        ({"P": scipy.sparse.identity(10**6)}, "past the limit"),
        ({"C": np.ones((40, 40)), "P": np.eye(40), "Q": np.eye(40), "horizon": 10**5}, "limit"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(DomainError, match=message):
        solve_dp(**example() | change)
