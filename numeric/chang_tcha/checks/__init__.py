"""Exact results beside the DP and simulation, and the paper's lemmas on random systems."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from symrenew.symbolic import chang_tcha as exact
from symrenew.symbolic.chang_tcha.errata import TIED_REPLACEMENTS, TWINS

from ...checking.checks import Check, compare, holds
from ...checking.statements import satisfied
from ...checking.verifying import REFUSED, verify
from ...showing.results import Table
from ..dp import solve_dp
from ..dp.stationary import TOLERANCE
from ..formulas import example, policy_value
from ..policy import Policy
from ..simulation import simulate

ALPHA = 0.9
_CASES = 24
_UNIFORM = (0.0,) * 10 + (0.05,) * 20
"""A last period that is uniform on 10 to 29."""


def random_system(generator: np.random.Generator, largest: int) -> dict[str, Any]:
    """Whole costs and chances in tenths that meet Conditions 1 to 3. Half the units only wear."""

    def wear(size: int) -> Any:
        tails = np.sort(np.sort(generator.integers(0, 11, (size, size)), axis=1)[:, ::-1], axis=0)
        tails[:, 0] = 10
        if generator.random() < 0.5:
            tails = np.maximum(tails, 10 * np.tri(size, dtype=int))
        return -np.diff(tails, axis=1, append=0) / 10

    rows, columns = map(int, generator.integers(3, largest + 1, 2))
    C = generator.integers(0, 3, (rows, columns)).cumsum(axis=0).cumsum(axis=1)
    R1, R2 = map(int, generator.integers(2, 9, 2) + int(C.mean() / 2))
    R12 = int(generator.integers(max(R1, R2) + 1, R1 + R2))
    return {"C": C, "P": wear(rows), "Q": wear(columns), "R1": R1, "R2": R2, "R12": R12}


def example_checks() -> Iterator[Check]:
    data, source = example(), "§3, example"
    best = solve_dp(**data, alpha=ALPHA)
    yield holds("The example meets Conditions 1 to 3", "§2", [not best.breaches], "inspection")
    for start in (0, 0), (9, 7):
        cost = exact.discounted_cost(start=start).expr
        yield compare(f"V{start} at α = 0.9", source, cost, best.value[start], rtol=TOLERANCE)
    yield holds("The same action in each state", source, _same(exact.optimal_policy(), best))
    yield compare(
        "V(0, 0) as a function of α, at 0.9",
        source,
        policy_value(ALPHA),
        best.value[0, 0],
        rtol=TOLERANCE,
    )
    for alpha in ALPHA, 0.7:
        run = simulate(best, **data, alpha=alpha)
        yield compare(f"That policy's cost at α = {alpha}", source, policy_value(alpha), run)
    limits = best.r_star_of_i
    rises = limits is not None and limits[2] > limits[1]
    yield holds("r*(i) rises from i = 1 to 2", "§3, Note 1", [rises])


def average_checks() -> Iterator[Check]:
    data, source = example(), "§4.1"
    best, gain = solve_dp(**data), exact.average_cost().expr
    assert best.gain is not None
    yield compare("Average cost g", source, gain, best.gain, rtol=TOLERANCE)
    yield compare("Average cost g", source, gain, simulate(best, **data, runs=500))
    yield holds("The same action in each state", source, _same(exact.optimal_policy(1), best))
    near = 1 - 2.0**-40
    vanishing = (1 - near) * solve_dp(**data, alpha=near).value[0, 0]
    yield compare("(1 − α)V(0, 0) at α = 1 − 2⁻⁴⁰", source, gain, vanishing, rtol=TOLERANCE)
    yield compare(
        "Least α for the average-cost policy",
        source,
        exact.alpha_star().expr,
        _least_alpha(data, best),
    )


def horizon_checks() -> Iterator[Check]:
    data = example()
    for name, source, horizon, cost in (
        ("T = 20", "§4.2, (7)", 20, exact.horizon_cost().expr),
        ("T uniform on 10 to 29", "§4.2, (8)", _UNIFORM, exact.horizon_cost(_UNIFORM).expr),
    ):
        best, result = solve_dp(**data, horizon=horizon), f"V₀(0, 0), {name}"
        yield compare(result, source, cost, best.value[0, 0, 0], rtol=TOLERANCE)
        yield compare(result, source, cost, simulate(best, **data, horizon=horizon))


def random_checks() -> Iterator[Check]:
    generator = np.random.default_rng(1)
    systems = [random_system(generator, largest=4) for _ in range(6)]
    discounted = [(exact.discounted_cost(**s), solve_dp(**s, alpha=ALPHA)) for s in systems]
    within = (abs(cost.expr - dp.value[0, 0]) <= dp.error for cost, dp in discounted)
    yield holds("Exact V(0, 0) is within .error", "§3, (1)", within)
    average = [(exact.average_cost(**s), solve_dp(**s)) for s in systems]
    within = (abs(gain.expr - dp.gain) <= dp.error for gain, dp in average)
    yield holds("Exact g is within .error", "§4.1, (6)", within)


def formula_checks() -> Iterator[Check]:
    """Each formula with every argument changed. α* is 0, a fraction and a root, in that order."""
    start, alpha, chances = (1, 2), 0.8, (0.1, 0, 0.6, 0.3, 0)
    for seed in (0, 5, 14):
        system, name = random_system(np.random.default_rng(seed), largest=3), f"system {seed}"
        system |= {cost: system[cost] * 1_300_000 for cost in ("C", "R1", "R2", "R12")}
        best, average = solve_dp(**system, alpha=alpha), solve_dp(**system)
        found = [
            (exact.discounted_cost(alpha, start, **system), best.value[start]),
            (exact.average_cost(**system), average.gain),
            (exact.alpha_star(**system), _least_alpha(system, average)),
        ]
        for horizon in 3, chances:
            value = solve_dp(**system, alpha=alpha, horizon=horizon).value[0][start]
            found.append((exact.horizon_cost(horizon, alpha, start, **system), value))
        yield from (verify(formula, name, [({}, value)]) for formula, value in found)
        trials = [({"alpha": alpha}, best.value[start]), ({"alpha": 1.1}, REFUSED)]
        yield verify(exact.policy_value(best.policy, start, **system), name, trials)


def equation_checks() -> Iterator[Check]:
    """The DP's values solve each optimality equation, in a system that takes all four actions."""
    system = random_system(np.random.default_rng(1), largest=3)
    letters = system | {"p": system["P"], "q": system["Q"], "alpha": ALPHA, "oo": 2, "n": 1, "k": 2}
    average, chances = solve_dp(**system), np.array([0.1, 0.2, 0.1, 0.2, 0.4])
    stages = solve_dp(**system, alpha=ALPHA, horizon=5).value[::-1]
    fixed, random = (
        np.pad(solve_dp(**system, horizon=horizon).value, [(0, 1), (0, 0), (0, 0)])
        for horizon in (5, chances)
    )
    equations: dict[Any, dict[str, Any]] = {
        exact.discounted_equation: {"V": solve_dp(**system, alpha=ALPHA).value},
        exact.successive_approximation: {"V": np.insert(stages, 0, 0, axis=0)},
        exact.average_equation: {"f": average.value, "g": average.gain},
        exact.fixed_horizon_equation: {"V": fixed, "T": len(fixed) - 2},
        exact.random_horizon_equation: {
            "V": random,
            "m": len(random) - 2,
            "P_bar": 1 - chances / chances[::-1].cumsum()[::-1],
        },
    }
    for state, values in equations.items():
        yield satisfied(state(), (letters | values | {"i": i, "r": r} for i, r in np.ndindex(3, 3)))


def lemma_checks() -> Iterator[Check]:
    systems, limits = _systems(), _solved(ALPHA)
    means = (s["P"] @ s["C"] @ s["Q"].T for s in systems)
    yield holds("Wear keeps C rising", "§2, Lemma", (_rises(mean, 0, 1) for mean in means), "sum")
    # Vₖ is the cost of the last k periods of a discounted horizon.
    stages = [solve_dp(**s, alpha=ALPHA, horizon=200).value[::-1] for s in systems]
    yield holds("Vₖ rises with k", "§3, Lemma 1", (_rises(V, 0) for V in stages))
    reached = (np.allclose(V[-1], dp.value, 1e-8, 0) for V, dp in zip(stages, limits, strict=True))
    yield holds("Vₖ tends to V", "§3, Lemma 1", reached)
    yield holds("Vₖ rises with i and r", "§3, Lemma 2", (_rises(V, 1, 2) for V in stages))
    yield holds("V rises with i and r", "§3, Lemma 3", (_rises(dp.value, 0, 1) for dp in limits))


def limit_checks() -> Iterator[Check]:
    discounted, average = _solved(ALPHA), _solved(1)
    yield holds("Control limits exist", "§3, Theorem 4", map(has_limits, discounted))
    yield holds("Limits fall to i* and r*", "§3, Corollary 4", map(meets_corollary, discounted))
    yield holds("f rises with i and r", "§4.1", (_rises(dp.value, 0, 1) for dp in average))
    yield holds("Control limits exist on average", "§4.1", map(has_limits, average))
    assert TIED_REPLACEMENTS.counterexample is not None
    yield compare(
        "V(1, 1) where a₁ and a₂ tie",
        "§3, Theorem 4 (c)",
        exact.discounted_cost(start=(1, 1), **TWINS).expr,
        solve_dp(**dict[str, Any](TWINS), alpha=ALPHA).value[1, 1],
        rtol=TOLERANCE,
        printed=TIED_REPLACEMENTS.counterexample().printed,
        erratum=TIED_REPLACEMENTS.id,
    )


def has_limits(policy: Policy) -> bool:
    return policy.i_star_of_r is not None and policy.r_star_of_i is not None


def meets_corollary(policy: Policy) -> bool:
    """From r* on, i*(r) does not rise and is at least i*. The same with the units exchanged."""

    def meets(limits: Any, least: float, onset: float) -> bool:
        beyond = limits[np.arange(limits.size) >= onset]
        return bool(np.all(beyond >= least) and np.all(beyond[1:] <= beyond[:-1]))

    i_star, r_star = policy.i_star, policy.r_star
    if i_star is None or r_star is None:
        return False
    return meets(policy.i_star_of_r, i_star, r_star) and meets(policy.r_star_of_i, r_star, i_star)


def example_policy() -> Table:
    return solve_dp(**example(), alpha=ALPHA).table()


def average_policy() -> Table:
    return solve_dp(**example()).table()


@cache
def _systems() -> list[dict[str, Any]]:
    generator = np.random.default_rng(0)
    return [random_system(generator, largest=9) for _ in range(_CASES)]


@cache
def _solved(alpha: float) -> list[Policy]:
    return [solve_dp(**system, alpha=alpha) for system in _systems()]


def _least_alpha(data: dict[str, Any], average: Policy) -> float:
    """By bisection: from here on, the discounted policy is that for the average cost."""
    low, high = 0.0, 1.0
    while high - low > 1e-7:
        middle = (low + high) / 2
        same = np.array_equal(solve_dp(**data, alpha=middle).policy, average.policy)
        low, high = (low, middle) if same else (middle, high)
    return high if low else low


def _same(actions: Any, found: Policy) -> Iterator[bool]:
    return (a == int(b) for a, b in zip(actions, found.policy.flat, strict=True))


def _rises(values: Any, *axes: int) -> bool:
    slack = TOLERANCE * np.abs(values).max()
    return all(np.diff(values, axis=axis).min() >= -slack for axis in axes)


CHECKS = (
    example_checks,
    average_checks,
    horizon_checks,
    random_checks,
    formula_checks,
    equation_checks,
    lemma_checks,
    limit_checks,
)
TABLES = (example_policy, average_policy)
