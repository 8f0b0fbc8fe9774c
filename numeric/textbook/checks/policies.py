"""The derived results beside the dynamic program, simulation and numeric inversion."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy

from symrenew.symbolic import Table, textbook

from ...checking.checks import Check, compare, holds
from ...compiling.function import compile_formula
from .. import formulas
from ..age import age_replacement
from ..block import block_replacement
from ..dp import solve_dp
from ..policy import KINDS, Policy
from ..renewal import renewal_function
from ..repair import minimal_repair
from ..simulation import simulate

WEIBULL_CASES = ((2.5, 1000, 1, 5), (3, 0.5, 1, 10), (1.2, 1000, 1, 2), (0.9, 1000, 1, 5))
"""Shape, scale, cp and cf: a plain case, a short life, an optimum far in the tail, and none."""
_K, _ETA, _CP, _CF, _CR = 2.5, 1000.0, 2.0, 11.0, 0.8


def age_checks() -> Iterator[Check]:
    for k, eta, cp, cf in WEIBULL_CASES:
        found = solve_dp(_weibull(k, eta), cp, cf)
        closed = formulas.optimal_age(cp, cf, eta, k)
        yield compare(f"T*, Weibull k = {k}, η = {eta}", "age", closed, found.age)
    life, best = _weibull(), formulas.optimal_age(_CP, _CF, _ETA, _K)
    cost = formulas.age_cost(best, _CP, _CF, _ETA, _K)
    yield compare("C(T*), Weibull", "age", cost, solve_dp(life, _CP, _CF).cost)
    yield compare("C(T*), Weibull", "age", cost, simulate(best, life, _CP, _CF))
    unplanned = formulas.run_to_failure_cost(_CF, _ETA, _K)
    yield compare("C(∞), Weibull", "run to failure", unplanned, simulate(np.inf, life, _CP, _CF))
    for name, life in _other_distributions().items():
        solved, found = age_replacement(life, _CP, 3 * _CF), solve_dp(life, _CP, 3 * _CF)
        yield compare(f"T*, {name}", "age", solved.age, found.age)
    yield holds("Solver within the DP's error", "age", _seeded("age"))


def discounted_checks() -> Iterator[Check]:
    life, alpha, place = _weibull(), 1.5e-3, "discounted age"
    found, solved = solve_dp(life, _CP, _CF, alpha), age_replacement(life, _CP, _CF, alpha)
    best = float(compile_formula(textbook.optimal_discounted_age)(_CP, _CF, alpha, _ETA, _K))
    value = compile_formula(textbook.discounted_age_cost)(best, _CP, _CF, alpha, _ETA, _K)
    unplanned = compile_formula(textbook.discounted_run_to_failure_cost)(_CF, alpha, _ETA, _K)
    yield compare("T*, Weibull", place, best, found.age)
    yield compare("T*, Weibull, by the solver", place, solved.age, found.age)
    yield compare("V(T*), Weibull", place, value, found.cost)
    yield compare("V(T*), Weibull", place, value, simulate(best, life, _CP, _CF, alpha))
    assert found.run_to_failure is not None  # it is None only for a curve that ends early
    yield compare("V(∞), Weibull", "run to failure", unplanned, found.run_to_failure)


def repair_checks() -> Iterator[Check]:
    life, place = _weibull(), "minimal repair"
    best, found = (
        formulas.optimal_repair_period(_CP, _CR, _ETA, _K),
        solve_dp(life, _CP, _CR, 0, "repair"),
    )
    cost = formulas.repair_cost(best, _CP, _CR, _ETA, _K)
    yield compare("T*, Weibull", place, best, found.age)
    yield compare("C(T*), Weibull", place, cost, found.cost)
    yield compare("C(T*), Weibull", place, cost, simulate(best, life, _CP, _CR, kind="repair"))
    yield holds("Solver within the DP's error", place, _seeded("repair"))


def block_checks() -> Iterator[Check]:
    life, lam = scipy.stats.gamma(2, scale=40), 1 / 40
    best, found = formulas.optimal_block_period(_CP, _CF, lam), solve_dp(life, _CP, _CF, 0, "block")
    cost = formulas.block_cost(best, _CP, _CF, lam)
    yield compare("T*, Erlang of 2 stages", "block", best, found.age)
    yield compare("C(T*), Erlang of 2 stages", "block", cost, found.cost)
    never = formulas.optimal_block_period(_CP, 3.9 * _CP, lam)
    yield compare(
        "T*, Erlang, cf < 4 cp", "block", never, solve_dp(life, _CP, 3.9 * _CP, 0, "block").age
    )
    solved = block_replacement(_weibull(), _CP, _CF)
    yield compare(
        "T*, Weibull", "block", solved.age, solve_dp(_weibull(), _CP, _CF, 0, "block").age
    )
    yield compare("C(T*), Weibull", "block", solved.cost, simulate(solved, _weibull(), _CP, _CF))


def renewal_checks() -> Iterator[Check]:
    three_stages = compile_formula(textbook.erlang_renewal_function(3))
    for stages, closed in ((2, formulas.erlang_renewal_function), (3, three_stages)):
        numeric = renewal_function(scipy.stats.gamma(stages, scale=40), 130)
        result = f"M(130), Erlang of {stages} stages"
        yield compare(result, "renewal", closed(130, 1 / 40), numeric, "inversion", rtol=1e-7)


def policies_compared() -> Table:
    rows: list[list[str | float]] = [
        [KINDS[policy.kind], float(policy.age), float(policy.cost)]
        for policy in (age_replacement(_weibull(), 1, 5), block_replacement(_weibull(), 1, 5))
    ]
    rows.append(["Run to failure", np.inf, formulas.run_to_failure_cost(5, _ETA, _K)])
    title = f"Weibull life with k = {_K} and η = {_ETA:g}; cp = 1 and cf = 5"
    return Table(title, ["policy", "age or period", "cost per unit time"], rows)


def _weibull(k: float = _K, eta: float = _ETA) -> Any:
    return scipy.stats.weibull_min(k, scale=eta)


def _other_distributions() -> dict[str, Any]:
    return {
        "gamma": scipy.stats.gamma(3.5, scale=2e-9),
        "lognormal": scipy.stats.lognorm(0.6, scale=3e6),
        "uniform": scipy.stats.uniform(0, 7),
        "at the end of a safe life": scipy.stats.expon(5, 3),
    }


def _seeded(kind: str) -> Iterator[bool]:
    generator = np.random.default_rng(list(kind.encode()))
    for family in (scipy.stats.weibull_min, scipy.stats.gompertz, scipy.stats.chi) * 2:
        scale, cp = 10 ** generator.uniform(-6, 6, 2)
        life, cost = family(generator.uniform(1.3, 4), scale=scale), cp * generator.uniform(0.5, 12)
        solved: Policy = (age_replacement if kind == "age" else minimal_repair)(life, cp, cost)
        found = solve_dp(life, cp, cost, kind=kind)
        yield np.allclose(
            np.r_[solved.age, solved.cost], np.r_[found.age, found.cost], found.error or 0, 0
        )
