import math
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from scipy import stats

from symrenew.numeric import DomainError, Verdict, compare, compile_formula, namekata
from symrenew.symbolic import DerivationError, FalseStepError, Root
from symrenew.symbolic import namekata as derived
from symrenew.symbolic.namekata import renewal, subregion, thresholds, two_on_hand
from symrenew.symbolic.namekata.paper import C, K, L, lam, x


def test_a_flipped_sign_fails_the_proof_of_a_threshold(monkeypatch):
    by_price = thresholds._by_price

    def flipped(expr, units, form):
        return by_price(expr, units, form) * (1 if expr.has(thresholds.p) else -1)

    monkeypatch.setattr(thresholds, "_by_price", flipped)
    with pytest.raises(DerivationError):
        derived.x2_star.__wrapped__()


def test_a_flipped_sign_fails_the_proof_of_the_bracket(monkeypatch):
    right = two_on_hand.exponential_gap
    monkeypatch.setattr(subregion, "exponential_gap", lambda d: right(d) - 2 * L)
    with pytest.raises(FalseStepError, match="at which F"):
        derived.x12_star.__wrapped__()


def test_a_flipped_sign_fails_the_functional_equation(monkeypatch):
    right = renewal.renewal_solution
    monkeypatch.setattr(renewal, "renewal_solution", lambda units: right(units).subs(L, -L))
    with pytest.raises(FalseStepError, match="Laplace"):
        derived.V_C.__wrapped__()


def test_a_flipped_sign_fails_against_the_dynamic_program():
    right = derived.x1_star()
    wrong = replace(right, expr=sp.log(1 + lam * (K + L) / C) / lam, stable=None)
    (found,) = namekata.solve_dp(0.2, 0.3, 3, stats.expon(scale=0.5), 1, 1).thresholds
    checks = [compare("", "", compile_formula(f)(0.2, 0.3, 3, 2), found) for f in (right, wrong)]
    assert [check.verdict for check in checks] == [Verdict.OK, Verdict.FAILED]


def test_the_swapped_form_of_x2_is_found_to_differ():
    assert [claim.agrees for claim in derived.x2_star().claims] == [True, False]


def test_x12_star_is_a_root_of_h():
    root = derived.x12_star().expr
    assert isinstance(root, Root)
    cost = derived.h().symbols["C"]
    assert sp.expand(cost * root.residual.subs(root.unknown, x) + derived.h().expr) == 0


@pytest.mark.parametrize(
    ("K", "L", "start", "end"),
    [
        (1 / 16, 3 / 16, 0.498030677269, 1.30673555439),
        (3 / 16, 5 / 16, 1.06391016753, 1.9749816706),
        (5 / 16, 7 / 16, 1.59137951835, 3.55187516653),
    ],
)
def test_the_subregion_has_both_thresholds_and_a_peak_between_them(K, L, start, end):
    model = (1.5 * K, 1.5 * L, 3, 2)
    assert namekata.x12_prime(*model) == pytest.approx(start / 2, rel=1e-11)
    assert namekata.x12_star(*model) == pytest.approx(end / 2, rel=1e-11)
    peak = compile_formula(derived.x_peak())(*model)
    before, top, after = namekata.h(peak * np.array([0.999, 1, 1.001]), *model)
    assert 0 < max(before, after) < top


def test_on_the_border_of_the_subregion_the_peak_touches_zero():
    model = (namekata.K_bar(0.4, 3, 2), 0.4, 3, 2)
    peak = compile_formula(derived.x_peak())(*model)
    assert namekata.h(peak, *model) == pytest.approx(0, abs=1e-15)


@pytest.mark.parametrize(
    ("K", "L", "expected"),
    [
        (0.3, 0.1, "x x never none never"),
        (3 / 16, 5 / 16, "x x x x x"),
        (0.25, 0.3, "x x never none x"),
        (1 / 16, 7 / 16, "x x none x none"),
        (1 / 8, 5 / 8, "x x none never none"),
        (0.1, 1.1, "never x none never none"),
        (0.9, 0.05, "x never never none never"),
        (2, 0, "never never never none never"),
    ],
)
def test_outside_its_region_a_threshold_is_infinite_or_refused(K, L, expected):
    def kind(function):
        try:
            return "never" if function(K, L, 1, 1) == math.inf else "x"
        except DomainError:
            return "none"

    names = ("x1_star", "x2_star", "x12_prime", "x12_star", "x12_star_star")
    assert " ".join(kind(getattr(namekata, name)) for name in names) == expected


def test_rare_failures_keep_their_digits():
    assert namekata.x1_star(1, 2, 5, 1e-17) == pytest.approx(0.6, rel=1e-15)
    assert namekata.x2_star(1, 2, 5, 1e-17) == pytest.approx(0.8, rel=1e-15)
    assert namekata.x12_star(1e-30, 1, 1, 1e-40) == pytest.approx(math.sqrt(6e40), rel=1e-9)


@pytest.mark.parametrize(("name", "fixed", "alphas"), [("V_B", 0.4, (1, 2)), ("V_C", 0.9, (3, 4))])
def test_the_constants_rebuild_the_value_function(name, fixed, alphas):
    point = {K: 0.2, L: fixed, C: 3, lam: 2}
    weight, constant = (float(getattr(derived, f"alpha{i}")().expr.subs(point)) for i in alphas)
    expected = 4 * (fixed + 0.4) / 3 * 0.6 + weight * math.exp(-3.6) + constant
    assert getattr(namekata, name)(0.6, 0.2, fixed, 3, 2) == pytest.approx(expected, rel=1e-12)


def test_a_piece_of_the_value_function_refuses_times_outside_it():
    with pytest.raises(DomainError):
        namekata.V_A(2, 3 / 16, 5 / 16, 1, 1)
    with pytest.raises(DomainError):
        namekata.V_B(1, 3 / 16, 5 / 16, 1, 1)


@pytest.mark.parametrize(("K", "L"), [(0.1, 0.3), (0.1, 0.9), (0.05, 1.7), (2, 1)])
def test_the_limits_obey_the_recursion_of_the_appendix(K, L):
    single, pair = L + K - 1.5, L + 2 * K - 2.25
    limits = [0, min(0, single)]
    for _ in range(8):
        limits.append(min(0, single + limits[-1], pair + limits[-2]))
    assert namekata.v_n(np.arange(10), K, L, 3, 2) == pytest.approx(limits)


def test_the_sensitivity_of_an_implicit_threshold_matches_a_difference():
    below, above = namekata.x12_star(0.05, [0.6 - 1e-6, 0.6 + 1e-6], 3, 2)
    slope = namekata.x12_star.diff("L")(0.05, 0.6, 3, 2)
    assert slope == pytest.approx((above - below) / 2e-6, rel=1e-7)


@pytest.mark.parametrize("j", [0, 13, 1.5, True, "2"])
def test_the_number_of_units_is_checked(j):
    with pytest.raises(DerivationError, match="j must be an integer"):
        derived.xj_star(j)
