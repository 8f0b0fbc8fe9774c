"""The closed forms and theorems against the dynamic program and simulation."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
import scipy
from sympy import exp

from symrenew.symbolic import namekata as derived
from symrenew.symbolic.namekata.errata import REGION_1, SWAPPED_X2, TWO_KINKS, X2_SWAPPED
from symrenew.symbolic.namekata.paper import t

from ...checking.checks import Check, compare, holds
from ...compiling.function import compile_formula
from ...lifetimes.lifetime import Lifetime, as_lifetime
from .. import table
from .. import theorems as predicates
from ..dp import solve_dp
from ..formulas import K_bar, h, v_n, x2_star, x12_prime, x12_star
from ..policy import GridPolicy
from ..simulation import simulate
from ..solver import solve
from ..theorems import Case

C, LAM = 3.0, 2.0
"""Neither is 1, and they differ, so that a misplaced letter shows."""
_PRICE = C / LAM


@cache
def _exponential(lam: float) -> Lifetime:
    return as_lifetime(scipy.stats.expon(scale=1 / lam))


@cache
def _dp(K: float, L: float, C: float, lam: float, n: float, lives: float = 6) -> GridPolicy:
    return solve_dp(K, L, C, _exponential(lam), lives / lam, n, cells=2048)


def table_1() -> Iterator[Check]:
    """Every entry of Table 1."""
    for k, l, _, printed in table.ROWS:
        model = (k / 64, l / 64, 1, 1)
        for name, entry in printed.items():
            policy = _dp(*model, math.inf if name == "x₁₂**" else 2)
            closed, found = table.COLUMNS[name](*model), policy.thresholds[-("₁₂" in name)]
            label = f"{name}, K = {k}/64, L = {l}/64"
            yield compare(label, "§4, Table 1", closed, found, printed=entry)
    agree = (table.regions(k / 64, l / 64).replace("′", "") == r for k, l, r, _ in table.ROWS)
    yield holds("regions as printed", "§4, Table 1", agree, "closed form")


def subregion() -> Iterator[Check]:
    """The part of Region 1 that the paper misses."""
    for k, l in ((4, 12), (12, 20), (20, 28)):
        model, prices = (k / 64, l / 64, 1, 1), f"K = {k}/64, L = {l}/64"
        _, start, end = _dp(*model, 2).thresholds
        source = "§4, Region 1"
        yield compare(
            f"x₁₂′, {prices}",
            source,
            x12_prime(*model),
            start,
            printed=math.inf,
            erratum=REGION_1.id,
        )
        yield compare(f"x₁₂*, {prices}", source, x12_star(*model), end)
    kinks = [len(policy.thresholds) for policy in (solve(*model, 2), _dp(*model, 2))]
    yield compare(
        "kinks of V₂", "Theorem 1, proof", kinks[0], kinks[1], printed=2, erratum=TWO_KINKS.id
    )
    L, life = 0.2 * _PRICE, _exponential(LAM)
    sides = (
        solve_dp(share * K_bar(L, C, LAM), L, C, life, 1, 2, rtol=1e-4).actions == actions
        for share, actions in ((0.999, (0, 1, 2, 1)), (1.001, (0, 1)))
    )
    yield holds("the policy changes at K_bar", "§4, corrected", sides)


def regions() -> Iterator[Check]:
    """``solve`` against ``solve_dp``, in and beyond the paper's regions."""
    K, L = 1 / 16, 7 / 16
    point = dict(zip(x2_star.formula.parameters, (K, L, C, LAM), strict=True))
    swapped = float(SWAPPED_X2.subs(point))
    closed, found = x2_star(K, L, C, LAM), _dp(K, L, C, LAM, math.inf).thresholds[0]
    yield compare(
        "x₂*, C = 3, λ = 2", "§4, Region C", closed, found, printed=swapped, erratum=X2_SWAPPED.id
    )
    seeded = np.random.default_rng(1980).uniform((0.01, 0), (0.4, 0.7), (2, 2)).tolist()
    shares = [(0.3, 0), (0.1, 1.1), (0.9, 0.3), *seeded]
    for n, source in ((2, "§4, Regions 1 to 3"), (math.inf, "§4, Regions A to C")):
        outcomes = (_same_policy(k * _PRICE, l * _PRICE, n) for k, l in shares)
        yield holds(f"policy and value, n = {n}", source, outcomes)


def values() -> Iterator[Check]:
    """Value functions, h and the limits vₙ."""
    K, L, x = 3 / 16 * _PRICE, 5 / 16 * _PRICE, 1.5 / LAM
    two = _dp(K, L, C, LAM, 2)
    gap = (h(x, K, L, C, LAM) + two.value(x), two.cost(x, 1))
    yield compare("V₂(x) + h(x), the cost of one unit", "§4", *gap)
    life = _exponential(LAM)
    for name, k, l, n in (
        ("V₂", 3, 5, 2),
        ("V, Region B", 3, 5, math.inf),
        ("V, Region C", 1, 7, math.inf),
    ):
        model = (k / 16 * _PRICE, l / 16 * _PRICE, C)
        policy = solve(*model, LAM, n)
        yield compare(name, "§4", policy.value(2), _dp(*model, LAM, n).value(2))
        mean = simulate(policy, *model, life, 2, n, runs=20_000)
        yield compare(f"{name}, simulated", "§4", policy.value(2), mean)
    K, L = 0.1 * _PRICE, 0.6 * _PRICE
    limit = _dp(K, L, C, LAM, 5, lives=50).value(25) - C * 25
    yield compare("v₅", "Appendix", v_n(5, K, L, C, LAM), limit)


def other_lifetimes() -> Iterator[Check]:
    """Theorem 1, derived anew for a Weibull lifetime."""
    K, L, life = 0.2, 1.6, scipy.stats.weibull_min(2)
    policy = solve_dp(K, L, C, life, 2, 2)
    closed = compile_formula(derived.x1_star(lifetime=exp(-(t**2))))(K, L, C)
    yield compare("x₁*, Weibull of shape 2", "Theorem 1", closed, policy.rule(1).thresholds[0])


def theorems() -> Iterator[Check]:
    """§3 and Lemma 1, on Weibull, gamma and uniform lifetimes."""
    lives = scipy.stats.weibull_min(0.8), scipy.stats.gamma(2, scale=0.5), scipy.stats.uniform(0, 2)
    short, wide, long = [], [], []
    ladders: list[tuple[GridPolicy, GridPolicy]] = []
    for life in map(as_lifetime, lives):

        def case(
            K: float, L: float, horizon: float, n: float, m: int = 2, life: Any = life
        ) -> Case:
            return Case(solve_dp(K, L, C, life, horizon, n, m, rtol=1e-3, cells=256), life, m)

        ladder = [case(0.3, 1.2, 6, n) for n in (2, 3, 4, math.inf)]
        ladders += pairwise(step.policy for step in ladder)
        short += ladder[:-1]
        wide += [case(0.6, L, 4, 4, m=3) for L in (0, 0.2)]
        long += [case(0.2, L, 60, 4) for L in (0.6, 2.4)]
    trials = {
        "leave up to the least xⱼ*": ("Theorem 1", predicates.theorem_1, short + wide),
        "one unit at a time if L = 0": ("Theorem 2", predicates.theorem_2, wide),
        "one unit while failures are rare": ("Theorem 3", predicates.theorem_3, wide),
        "one unit stays best": ("Theorem 4", predicates.theorem_4, short),
        "two units stay best": ("Theorem 5", predicates.theorem_5, short),
        "the action for a long time left": ("Theorem 6", predicates.theorem_6, long),
    }
    for claim, (source, predicate, cases) in trials.items():
        yield holds(claim, source, (verdict for case in cases for verdict in predicate(case)))
    yield holds(
        "Vₙ is nonincreasing in n", "Lemma 1", (predicates.lemma_1(*pair) for pair in ladders)
    )


def _same_policy(K: float, L: float, n: float) -> bool:
    exact, grid = solve(K, L, C, LAM, n), _dp(K, L, C, LAM, n)
    times = np.linspace(0, grid.horizon, 25)
    return (
        exact.actions == grid.actions
        and np.allclose(grid.thresholds, exact.thresholds, rtol=1e-6, atol=0)
        and np.allclose(grid.value(times), exact.value(times), rtol=1e-6, atol=0)
    )
