"""Unit shocks at the rate a + x: the formulas and `solve`."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

from symrenew.numeric import DomainError, Verdict, compile_formula, zuckerman
from symrenew.numeric.zuckerman import checks, solver
from symrenew.symbolic import DerivationError, FalseStepError, Standing
from symrenew.symbolic import zuckerman as derived
from symrenew.symbolic.stable import zuckerman as stable

x, b = sp.symbols("x b")


def exact_cost(xi, L, rate, alpha, C, K):
    """In fractions, shock by shock."""
    rates = [Fraction(rate(i)) for i in range(xi)]
    alpha, bill = Fraction(alpha), Fraction(C) + Fraction(K) * (xi == L)
    if alpha == 0:
        return bill / sum(1 / r for r in rates)
    factor = math.prod(r / (r + alpha) for r in rates)
    return bill * factor / (1 - factor)


@pytest.mark.parametrize("alpha", [1e-30, 1e-12, 0.1, 40.0])
@pytest.mark.parametrize("xi", [1, 16, 17, 39, 40])
def test_the_cost_keeps_its_digits(xi, alpha):
    expected = exact_cost(xi, 40, lambda i: 2.5 + i, alpha, 3, 5)
    assert zuckerman.discounted_cost(xi, 40, 2.5, alpha, 3, 5) == pytest.approx(
        float(expected), rel=1e-13, abs=0
    )


def test_a_billion_shocks_need_no_product():
    assert not zuckerman.discounted_cost.formula.stable.has(sp.Product, sp.Sum)
    xi = 10**9
    # For α = 1 the product telescopes to a/(a + ξ).
    assert zuckerman.discounted_cost(xi, xi + 1, 2, 1, 3, 5) == pytest.approx(6 / xi, 1e-13, 0)
    assert zuckerman.solve(xi, 2, 1e-12, 3, 5).threshold == xi - 1


def test_a_large_cost_outlives_a_discount_factor_that_underflows():
    point = (20, 21, 1.0, 1e17, 1e40, 0.0)
    assert zuckerman.discounted_cost(*point) == pytest.approx(
        float(exact_cost(20, 21, lambda i: 1 + i, *point[3:])), rel=1e-11, abs=0
    )


@pytest.mark.parametrize(
    ("rate", "plain", "closes"),
    [
        (2.5, lambda i: 2.5, True),
        (lambda x: 1.5 + 0.25 * x, lambda i: 1.5 + 0.25 * i, True),
        (sp.Lambda(b, 1 + b**2), lambda i: 1 + i * i, False),
        (10**9 + x, lambda i: 10**9 + i, False),
        (sp.Piecewise((1, x < 2), (3, True)), lambda i: 1 if i < 2 else 3, False),
    ],
)
def test_another_rate_gives_another_correct_formula(rate, plain, closes):
    formula = derived.discounted_cost(rate=rate)
    assert formula.standing is Standing.PROVED
    assert formula.expr.has(sp.Product) != closes
    costs = compile_formula(formula)([4, 5], 5, 0.3, 3, 5)
    assert costs == pytest.approx([float(exact_cost(k, 5, plain, 0.3, 3, 5)) for k in (4, 5)])
    average = compile_formula(derived.average_cost(rate=rate))(4, 5, 3, 5)
    assert average == pytest.approx(float(exact_cost(4, 5, plain, 0, 3, 5)))


def test_a_rate_brings_its_own_parameters_and_conditions():
    line = derived.discounted_cost(rate=b + 20 + x)
    assert not line.expr.has(sp.Product)
    assert line.symbols["b"] == b
    expected = exact_cost(3, 9, lambda i: 24 + i, 0.5, 3, 5)
    assert compile_formula(line)(3, 9, 4, 0.5, 3, 5) == pytest.approx(float(expected))
    cost = compile_formula(derived.discounted_cost(rate=b - x))
    expected = exact_cost(3, 9, lambda i: 4 - i, 0.5, 3, 5)
    assert cost(xi=3, L=9, b=4, alpha=0.5, C=3, K=5) == pytest.approx(float(expected))
    with pytest.raises(DomainError, match="does not hold"):
        cost(xi=8, L=9, b=4.5, alpha=0.5, C=3, K=5)


@pytest.mark.parametrize(
    ("rate", "message"),
    [
        ("1 + x", "not '1 \\+ x'"),
        (lambda x: math.exp(x), "SymPy symbol"),
        (["1 + x"], "must be a function"),
        (x, "positive"),
        (math.nan, "finite"),
        (sp.Symbol("C") + x, "already uses the name C"),
    ],
)
def test_bad_rates_are_named(rate, message):
    with pytest.raises(DerivationError, match=message):
        derived.discounted_cost(rate=rate)


def test_solve_matches_brute_force_in_exact_arithmetic():
    generator = np.random.default_rng(0)
    early = []
    for _ in range(300):
        L = int(generator.integers(1, 12))
        a, alpha, C, K = 10 ** generator.uniform(-2, 2, 4)
        alpha, K = alpha * (generator.random() < 0.8), K * (generator.random() < 0.9)
        rates = [Fraction(a) + i for i in range(L)]
        costs = [exact_cost(xi, L, rates.__getitem__, alpha, C, K) for xi in range(1, L + 1)]
        policy = zuckerman.solve(L, a, alpha, C, K)
        assert policy.threshold == 1 + costs.index(min(costs))
        assert policy.cost == pytest.approx(float(min(costs)), rel=1e-12, abs=0)
        early.append(not policy.runs_to_failure)
    assert 50 < sum(early) < 250


@pytest.mark.parametrize(("alpha", "tie"), [(0.5, 5.0), (0.0, 4.0)])
def test_a_tie_goes_to_replacing_in_both_solvers(alpha, tie):
    costs = [exact_cost(xi, 2, lambda i: 2 + i, alpha, 6, tie) for xi in (1, 2)]
    assert costs[0] == costs[1]
    for K, limit in [(tie, 1), (tie * (1 + 1e-10), 1), (tie * (1 - 1e-10), 2)]:
        assert zuckerman.solve(2, 2, alpha, 6, K).threshold == limit
        assert zuckerman.solve_dp(lambda x: 2 + x, 1, 2, alpha, 6, K).threshold == limit


def test_with_one_shock_to_failure_there_is_no_choice():
    assert zuckerman.break_even(1, 2, 0.1, 3) == math.inf
    policy = zuckerman.solve(1, 2, 0.1, 3, 1e9)
    assert (policy.threshold, policy.runs_to_failure) == (1, True)


@pytest.mark.parametrize(
    "bad", [{"L": 2.5}, {"L": 0}, {"a": 0}, {"alpha": -1}, {"C": 0}, {"K": math.nan}, {"K": [1, 2]}]
)
def test_solve_names_bad_input(bad):
    with pytest.raises(DomainError, match=f"^{next(iter(bad))} must"):
        zuckerman.solve(**{"L": 5, "a": 2, "alpha": 0.1, "C": 3, "K": 5, **bad})


def test_results_pickle_print_and_plot():
    from matplotlib.figure import Figure

    closed = zuckerman.solve(12, 2, 0.1, 3, 5)
    for policy in (closed, zuckerman.solve_dp(lambda x: 2 + x, 1, 12, 0.1, 3, 5)):
        copy = pickle.loads(pickle.dumps(policy))
        assert copy == policy
        assert "reaches 11." in repr(copy)
        assert r"\toprule" in copy.latex()
        assert copy.replaces([10, 11]).tolist() == [False, True]
        limits, costs = copy.plot(Figure().subplots()).lines[0].get_data()
        assert costs == pytest.approx(zuckerman.discounted_cost(limits, 12, 2, 0.1, 3, 5))
        assert limits[-1] == 12
        damages, gains = copy.plot_gain(Figure().subplots()).lines[1].get_data()
        assert ((gains > 0) == (damages < 11)).all()


def test_a_flipped_sign_fails_its_proof(monkeypatch):
    odds = stable._odds
    monkeypatch.setattr(stable, "_odds", lambda decay: odds(-decay))
    with pytest.raises(FalseStepError):
        derived.discounted_cost.__wrapped__()


def test_a_flipped_sign_fails_its_check(monkeypatch):
    def flipped(xi, L, a, alpha, C, K):
        return zuckerman.discounted_cost(xi, L, a, alpha, C, 0) * (1 - K / C * (xi == L))

    monkeypatch.setattr(solver, "discounted_cost", flipped)
    failed = [check.result for check in checks.example() if check.verdict is Verdict.FAILED]
    assert "least cost, cheap failure" in failed
