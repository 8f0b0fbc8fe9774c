"""The derived results beside dynamic programs, quadrature and simulation."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise

import numpy as np
import scipy
import sympy

from symrenew.symbolic import zuckerman as derived

from ...checking.checks import Check, compare, holds
from ...checking.evaluating import Meanings
from ...checking.statements import satisfied
from ...compiling.function import CompiledFormula, compile_formula
from ...inputs.reading import Array
from ...showing.results import Estimate, Table
from .. import formulas
from ..dp import solve_dp
from ..model import read_model
from ..policy import ControlLimit
from ..simulation import rounds, simulate
from ..solver import solve

EXAMPLE = "§3, example"
FURTHER = "past the paper"
_EXACT = 1e-11
"""With discrete damage the dynamic program has no error but rounding."""
_RUNS = 20_000

L, a, alpha, C, K = 12, 2.0, 0.1, 3.0, 5.0
lam, mu, level = 2.0, 0.8, 10.0


def example() -> Iterator[Check]:
    """Unit shocks at the rate a + x."""
    cases = [("", alpha, K), (", cheap failure", alpha, 0.05), (", α = 1e-12", 1e-12, K)]
    for label, discount, failure in [*cases, (", long-run average", 0.0, K)]:
        closed = solve(L, a, discount, C, failure)
        dp = solve_dp(_linear, 1, L, discount, C, failure)
        yield compare(f"best limit{label}", EXAMPLE, closed.threshold, dp.threshold, rtol=0)
        yield compare(f"least cost{label}", EXAMPLE, closed.cost, dp.cost, rtol=_EXACT)
    early = simulate(5, _linear, 1, L, alpha, C, K, runs=_RUNS)
    yield compare(
        "U(5), not optimal", EXAMPLE, formulas.discounted_cost(5, L, a, alpha, C, K), early
    )
    tie = formulas.break_even(L, a, alpha, C)
    limits = [solve_dp(_linear, 1, L, alpha, C, tie * (1 + s * 1e-9)).threshold for s in (1, -1)]
    yield holds("the limit flips at K*", FURTHER, [limits[0] == L - 1, limits[1] == L])
    generator = np.random.default_rng(1979)
    yield holds("solve agrees, seeded", EXAMPLE, (_example_agrees(generator) for _ in range(20)))
    squared = compile_formula(derived.discounted_cost(rate=lambda x: 2 + x**2))
    dp = solve_dp(lambda x: 2 + x**2, 1, L, alpha, C, K)
    closed_cost = squared(xi=L - 1, L=L, alpha=alpha, C=C, K=K)
    yield compare("U derived anew for λ = 2 + x²", EXAMPLE, closed_cost, dp.cost, rtol=_EXACT)


def exponential_damage() -> Iterator[Check]:
    """Exponential damage at a constant rate."""
    distribution = scipy.stats.expon(scale=1 / mu)
    dp = solve_dp(lam, distribution, level, alpha, C, K)
    limit = formulas.exponential_limit(level, lam, mu, alpha, C, K)
    cost = formulas.exponential_cost(limit, level, lam, mu, alpha, C, K)
    yield compare("exponential damage: limit", FURTHER, limit, dp.threshold)
    yield compare("exponential damage: cost", FURTHER, cost, dp.cost)
    late = formulas.exponential_cost(9, level, lam, mu, alpha, C, K)
    simulated = simulate(9, lam, distribution, level, alpha, C, K, runs=_RUNS)
    yield compare("exponential damage: U(9)", FURTHER, late, simulated)
    dp = solve_dp(lam, distribution, level, 0, C, K)
    limit = formulas.exponential_average_limit(level, mu, C, K)
    cost = formulas.exponential_average_cost(limit, level, lam, mu, C, K)
    yield compare("exponential, long run: limit", FURTHER, limit, dp.threshold)
    yield compare("exponential, long run: cost", FURTHER, cost, dp.cost)
    generator = np.random.default_rng(67)
    outcomes = (_error_covers(generator) for _ in range(6))
    yield holds("DP error covers the truth", FURTHER, outcomes)


def general_model() -> Iterator[Check]:
    """Theorem 2, with an increasing rate, Erlang damage and a smooth survival function."""
    x, t = sympy.symbols("x t")
    erlang, decaying = (1 + 2 * t) * sympy.exp(-2 * t), sympy.exp(-x / 20)
    distribution = scipy.stats.gamma(2, scale=0.5)
    survived = compile_formula(derived.shock_survival(erlang, decaying))
    direct, _ = scipy.integrate.quad(lambda y: math.exp(-(3 + y) / 20) * distribution.pdf(y), 0, 40)
    yield compare("R(3), Erlang damage", "§3", survived(3), direct, "quadrature", rtol=1e-9)
    gain = compile_formula(derived.gain_rate(2 + x, erlang, decaying))
    dp = solve_dp(_linear, distribution, lambda z: np.exp(-z / 20), alpha, C, K)
    cases = [_limit_case(gain, dp, K, np.linspace(0, 100, 11), halvings=30)]
    gain = compile_formula(derived.gain_rate(2 + x, 1, sympy.exp(-(x**2) / 400)))
    for failure in (0.5, 1, 2, 5, 20):
        dp = solve_dp(_linear, 1, lambda z: np.exp(-(z**2) / 400), alpha, C, failure)
        cases.append(_limit_case(gain, dp, failure, np.arange(100.0), halvings=0))
    yield satisfied(derived.control_limit(), cases)
    dp = solve_dp(_linear, 1, lambda z: z <= 2, alpha, 2, 10)
    yield compare(
        "cost if r(2) = 1 and r = 0 above",
        "§3, Theorem 2",
        solve(3, a, alpha, 2, 10).cost,
        dp.cost,
        rtol=_EXACT,
        printed=formulas.discounted_cost(1, 3, a, alpha, 2, 10),
        erratum="zuckerman.limit_not_attained",
    )


def any_stopping_time() -> Iterator[Check]:
    """(7) and (11), on simulated cycles that end at damage 8 or at the age 4."""
    distribution, age = scipy.stats.expon(scale=1 / mu), 4.0
    best = solve_dp(lam, distribution, level, alpha, C, K).cost
    preventive, failed = np.zeros((2, _RUNS))
    model, generator = read_model(lam, distribution, level), np.random.default_rng(7)
    for step in rounds(model, lambda x: x >= 8, age, _RUNS, generator):
        cycles, discount = step.cycles, np.exp(-alpha * step.times)
        preventive[cycles], failed[cycles] = discount * ~step.failed, discount * step.failed
    bills, discounts = C * preventive + (C + K) * failed, preventive + failed
    theta = compile_formula(derived.theta)(best, preventive.mean(), failed.mean(), C, K)
    yield holds("θ < 0 off the optimum", "§3, (11)", [float(theta) < 0], "simulation")
    cost = compile_formula(derived.policy_cost)(preventive.mean(), failed.mean(), C, K)
    totals = _cycles_in_a_row(bills, discounts)
    yield compare("cost of a rule with an age limit", "§3, (7)", cost, totals)


def example_table() -> Table:
    rows = [
        [
            xi,
            formulas.discount_factor(xi, a, alpha),
            formulas.discounted_cost(xi, L, a, alpha, C, K),
        ]
        for xi in range(1, L + 1)
    ]
    title = f"The example with L = {L}, a = {a:g}, α = {alpha:g}, C = {C:g} and K = {K:g}"
    note = f"Replacing at L − 1 is best from K* = {formulas.break_even(L, a, alpha, C):.6g} on."
    return Table(title, ["ξ", "discount factor", "U(ξ)"], rows, note)


def _linear(damage: Array) -> Array:
    return a + damage


def _limit_case(
    gain: CompiledFormula, dp: ControlLimit, failure: float, damages: Array, halvings: int
) -> Meanings:
    def least(belongs: Callable[[float], bool]) -> float:
        low, high = next(pair for pair in pairwise(np.r_[0, damages]) if belongs(pair[1]))
        for _ in range(halvings):
            middle = (low + high) / 2
            low, high = (low, middle) if belongs(middle) else (middle, high)
        return high

    J = cache(lambda x: gain(x, dp.cost, alpha, C, failure))
    return {"xi_star": dp.threshold, "inf()": least, "J()": J}


def _cycles_in_a_row(bills: Array, discounts: Array, length: int = 80) -> Estimate:
    """The discounted cost of runs with so many cycles that later costs are negligible."""
    discounts = discounts.reshape(-1, length)
    so_far = np.cumprod(discounts, axis=1) / discounts
    return Estimate.of((so_far * bills.reshape(-1, length)).sum(axis=1))


def _example_agrees(generator: np.random.Generator) -> bool:
    failure_level = int(generator.integers(1, 30))
    start, *prices = 10 ** generator.uniform(-2, 1, 4)
    closed = solve(failure_level, start, *prices)
    dp = solve_dp(lambda x: start + x, 1, failure_level, *prices)
    return closed.threshold == dp.threshold and math.isclose(closed.cost, dp.cost, rel_tol=_EXACT)


def _error_covers(generator: np.random.Generator) -> bool:
    rate, decay, price = 10 ** generator.uniform(-3, 3, 3)
    shocks, share, ratio = 10 ** generator.uniform([0, -3, -1], [1.5, 0, 2])
    prices = (share * rate, price, ratio * price)
    model = (shocks / decay, rate, decay, *prices)
    dp = solve_dp(rate, scipy.stats.expon(scale=1 / decay), shocks / decay, *prices)
    limit = formulas.exponential_limit(*model)
    errors = abs(dp.threshold - limit), abs(dp.cost - formulas.exponential_cost(limit, *model))
    return errors[0] <= dp.threshold_error <= 1e-6 * limit and errors[1] <= dp.cost_error
