"""Exact results beside the DP and simulation, and the paper's lemmas on random systems."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from symrenew.symbolic import chang_tcha as exact
from symrenew.symbolic.chang_tcha.errata import TIED_REPLACEMENTS, TWINS

from ...checking.checks import Check, compare, holds
from ...checking.verifying import REFUSED, verify
from ...showing.results import Table
from ..data import example
from ..dp import solve_dp
from ..dp.stationary import TOLERANCE
from ..formulas import policy_value
from ..policy import Policy
from ..simulation import simulate
from .cases import ALPHA, PRINTED, random_system, solved
from .prices import price_checks
from .theorems import equation_checks, is_nondecreasing, lemma_checks

_UNIFORM = (0.0,) * 10 + (0.05,) * 20
"""A last period that is uniform on 10 to 29."""


def example_checks() -> Iterator[Check]:
    data, source = example(), "§3, example"
    best = solve_dp(**data, alpha=ALPHA)
    same = (np.array_equal(data[k], np.loadtxt(v.strip().splitlines())) for k, v in PRINTED.items())
    yield holds("The example is the printed one", source, same, "inspection")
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
    increases = limits is not None and limits[2] > limits[1]
    yield holds("r*(i) increases from i = 1 to 2", "§3, Note 1", [increases])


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
    start, alpha, probabilities = (1, 2), 0.8, (0.1, 0, 0.6, 0.3, 0)
    for seed in (0, 5, 14):
        system, name = random_system(np.random.default_rng(seed), largest=3), f"system {seed}"
        system |= {cost: system[cost] * 1_300_000 for cost in ("C", "R1", "R2", "R12")}
        best, average = solve_dp(**system, alpha=alpha), solve_dp(**system)
        found = [
            (exact.discounted_cost(alpha, start, **system), best.value[start]),
            (exact.average_cost(**system), average.gain),
            (exact.alpha_star(**system), _least_alpha(system, average)),
        ]
        for horizon in 3, probabilities:
            value = solve_dp(**system, alpha=alpha, horizon=horizon).value[0][start]
            found.append((exact.horizon_cost(horizon, alpha, start, **system), value))
        yield from (verify(formula, name, [({}, value)]) for formula, value in found)
        trials = [({"alpha": alpha}, best.value[start]), ({"alpha": 1.1}, REFUSED)]
        yield verify(exact.policy_value(best.policy, start, **system), name, trials)


def limit_checks() -> Iterator[Check]:
    discounted, average = solved(ALPHA), solved(1)
    yield holds(
        "Limits are nonincreasing, and at least i* and r*",
        "§3, Corollary 4",
        map(meets_corollary, discounted),
    )
    yield holds(
        "f is nondecreasing in i and r", "§4.1", (is_nondecreasing(dp.value) for dp in average)
    )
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
    """From r* on, i*(r) is nonincreasing and is at least i*. The same with the units exchanged."""

    def meets(limits: Any, least: float, onset: float) -> bool:
        beyond = limits[np.arange(limits.size) >= onset]
        return bool(np.all(beyond >= least) and np.all(beyond[1:] <= beyond[:-1]))

    i_star, r_star = policy.i_star, policy.r_star
    if not (isinstance(i_star, float) and isinstance(r_star, float)):
        return False
    return meets(policy.i_star_of_r, i_star, r_star) and meets(policy.r_star_of_i, r_star, i_star)


def example_policy() -> Table:
    return solve_dp(**example(), alpha=ALPHA).table()


def average_policy() -> Table:
    return solve_dp(**example()).table()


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


CHECKS = (
    example_checks,
    average_checks,
    horizon_checks,
    price_checks,
    random_checks,
    formula_checks,
    equation_checks,
    lemma_checks,
    limit_checks,
)
TABLES = (example_policy, average_policy)
