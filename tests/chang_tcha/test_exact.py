from dataclasses import replace
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import sympy as sp

from symrenew.numeric import DomainError, Verdict, compile_formula
from symrenew.numeric import chang_tcha as numeric
from symrenew.numeric.chang_tcha import checks
from symrenew.symbolic import DerivationError, FalseStepError, Standing, chang_tcha
from symrenew.symbolic.chang_tcha import exact, interval, optima
from symrenew.symbolic.chang_tcha.errata import TIED_REPLACEMENTS, TWINS
from symrenew.symbolic.chang_tcha.model import read_model


def test_the_example_in_fractions():
    assert float(chang_tcha.discounted_cost().expr) == pytest.approx(43.04308942848, rel=1e-12)
    assert chang_tcha.average_cost().expr == sp.Rational(1983654038001495, 359725917809162)
    value = chang_tcha.policy_value()
    at_nine_tenths = {value.symbols["alpha"]: sp.Rational(9, 10)}
    assert value.expr.xreplace(at_nine_tenths) == chang_tcha.discounted_cost().expr
    assert chang_tcha.discounted_equation().standing is Standing.STATED


def test_a_rational_function_that_can_be_found_by_hand():
    wear = [[Fraction(2, 3), Fraction(1, 3)], [0, 1]]
    value = chang_tcha.policy_value([[0], [1]], C=[[1], [9]], P=wear, Q=[[1]], R1=6)
    alpha = value.symbols["alpha"]
    assert sp.cancel(value.expr - (3 + 6 * alpha) / ((1 - alpha) * (3 + alpha))) == 0


@pytest.mark.parametrize("seed", range(6))
def test_any_policy_of_the_users_own_model(seed, product_chain):
    generator = np.random.default_rng(seed)
    system = checks.random_system(generator, largest=4)
    system["C"] = pd.DataFrame(system["C"] - 4 * (seed % 2))
    rule = generator.choice(4, system["C"].shape, p=[0.7, 0.1, 0.1, 0.1])
    value = compile_formula(chang_tcha.policy_value(rule, (1, 2), **system))
    for alpha in 0, 0.3, 0.99:
        expected = product_chain(**system).value(rule, alpha)[1, 2]
        assert value(alpha) == pytest.approx(expected, rel=1e-11, abs=1e-12)
    with pytest.raises(DomainError):
        value(1)


@pytest.mark.parametrize("seed", range(10))
def test_the_average_cost_policy_is_optimal_from_alpha_star_on_and_not_below(seed, product_chain):
    system = checks.random_system(np.random.default_rng(seed), largest=4)
    border, chain = float(chang_tcha.alpha_star(**system).expr), product_chain(**system)
    policy = np.array(chang_tcha.optimal_policy(1, **system), dtype=int)

    def regret(alpha):
        return (chain.value(policy, alpha) - chain.discounted(alpha)).max()

    assert max(map(regret, np.linspace(border, 1, 20)[:-1])) < 1e-9
    assert border == 0 or regret(border * (1 - 1e-5)) > 1e-9


def test_the_examples_interval():
    assert float(chang_tcha.alpha_star().expr) == pytest.approx(0.981142586310914, rel=1e-13)
    below, above = (chang_tcha.optimal_policy(sp.Rational(k, 10**6)) for k in (981142, 981143))
    assert below != above == chang_tcha.optimal_policy(1)


def test_a_flipped_sign_fails_the_proof(monkeypatch):
    policy, values = optima.best_at(read_model(TWINS), sp.Rational(9, 10))
    flipped = replace(values, denominator=-values.denominator)
    monkeypatch.setattr(exact, "best_at", lambda *_: (policy, flipped))
    with pytest.raises(FalseStepError, match="largest residual"):
        chang_tcha.discounted_cost.__wrapped__(**TWINS)


def test_a_policy_that_is_not_optimal_fails_the_certificate(monkeypatch):
    model, keep = read_model(TWINS), (0, 4, 8, 12)
    values = model.at(sp.Rational(9, 10)).evaluated(keep)
    monkeypatch.setattr(exact, "best_at", lambda *_: (keep, values))
    with pytest.raises(FalseStepError, match="no other action"):
        chang_tcha.discounted_cost.__wrapped__(**TWINS)


def test_a_missed_root_fails_the_proof_of_the_interval(monkeypatch):
    monkeypatch.setattr(interval, "_last_sign_change", lambda _: None)
    with pytest.raises(FalseStepError, match="negative somewhere"):
        chang_tcha.alpha_star.__wrapped__()


def test_a_flipped_sign_fails_the_check_against_the_dp(monkeypatch):
    flipped = numeric.example() | {"C": -numeric.example()["C"]}
    monkeypatch.setattr(checks, "example", lambda: flipped)
    assert {check.verdict for check in checks.horizon_checks()} == {Verdict.FAILED}


def test_the_printed_limits_keep_both_units_where_the_replacements_tie(product_chain):
    chain = product_chain(**{name: np.array(value, float) for name, value in TWINS.items()})
    found = TIED_REPLACEMENTS.counterexample()
    assert numeric.solve_dp(**TWINS, alpha=0.9).breaches == ()
    assert found.printed == pytest.approx(chain.value([0, 0, 0, 0], 0.9)[1, 1])
    assert found.correct == pytest.approx(chain.discounted(0.9)[1, 1])


STILL = {"C": [[5, 5], [5, 1]], "P": np.eye(2), "Q": np.eye(2)}


@pytest.mark.parametrize(
    ("derive", "arguments", "message"),
    [
        (chang_tcha.average_cost, STILL, r"depends on the start.*\(1, 1\)"),
        (chang_tcha.average_cost, {"R21": 3}, "did you mean"),
        (chang_tcha.average_cost, {"R1": -3}, "R1 must be nonnegative"),
        (chang_tcha.average_cost, {"R1": "20"}, "R1 must be a finite rational"),
        (chang_tcha.average_cost, {"R1": sp.sqrt(2)}, "R1 must be a finite rational"),
        (chang_tcha.average_cost, {"R1": 10**400}, "limit of 20 digits"),
        (chang_tcha.average_cost, {"Q": [[1 / 3] * 3] * 3}, r"Q\[0\] sums to"),
        (chang_tcha.average_cost, {"Q": [[2, -1], [0, 1]]}, r"Q\[0, 1\] = -1"),
        (chang_tcha.average_cost, {"Q": [[1]]}, r"C\[0\] must have 1 entries"),
        (chang_tcha.average_cost, {"Q": np.eye(20)}, "200 states are past the limit"),
        (chang_tcha.policy_value, {"policy": np.full((10, 8), 4)}, r"policy\[0, 0\] = 4"),
        (chang_tcha.policy_value, {"start": (10, 0)}, r"to \(9, 7\)"),
        (chang_tcha.discounted_cost, {"alpha": 1}, "use average_cost"),
        (chang_tcha.discounted_cost, {"alpha": 2}, "from 0 to 1"),
        (chang_tcha.horizon_cost, {"horizon": 2.5}, "from 0 to 100"),
        (chang_tcha.horizon_cost, {"horizon": [0.5, 0.4]}, "sum to exactly 1"),
    ],
)
def test_bad_input_is_named(derive, arguments, message):
    with pytest.raises(DerivationError, match=message):
        derive(**arguments)
