from dataclasses import replace

import pytest
import sympy as sp

from symrenew.symbolic import (
    Derivation,
    DerivationError,
    FalseStepError,
    Law,
    Standing,
    catalogue,
    derman,
)
from symrenew.symbolic.derman import model, recursion, structure, two_categories
from symrenew.symbolic.derman.paper import C1, Di, lam1, rhoi, t


def anew(derivation):
    """Run a derivation past its cache."""
    return derivation.__wrapped__()


@pytest.mark.parametrize("id", catalogue.derivations("derman"))
def test_no_step_and_no_agreement_with_the_paper_is_only_checked(id):
    derived = catalogue.find(id)()
    assert derived.standing is Standing.PROVED
    assert all(claim.verdict is Standing.PROVED for claim in derived.claims if not claim.erratum)


def test_t1_is_the_papers_formula_and_the_discounted_one_reduces_to_it():
    plain, discounted = derman.t1(), derman.t1_discounted()
    assert list(plain.symbols) == ["C1", "C2", "lam1", "lam2"]
    assert list(discounted.symbols) == ["C1", "C2", "lam1", "lam2", "alpha"]
    at = dict(zip(discounted.parameters, (3, 6, 5, 2, 0), strict=True))
    assert plain.expr.subs(at) == discounted.expr.subs(at) == sp.log(3) / 2


def test_another_lifetime_gives_another_cost():
    erlang = Law(sp.Lambda(t, (1 + lam1 * t) * sp.exp(-lam1 * t)))
    cost = model.renewal_cost(Derivation(), C1, erlang)
    renewals = lam1 * t / 2 - (1 - sp.exp(-2 * lam1 * t)) / 4
    assert sp.expand(cost - C1 * (1 + renewals)) == 0


def test_another_discount_in_the_model_gives_another_slope(monkeypatch):
    def doubled(law, age, discount):
        return model.failure_weight(law, age, 2 * discount)

    monkeypatch.setattr(recursion, "failure_weight", doubled)
    usual = derman.choice_slope()
    alpha = usual.symbols["alpha"]
    assert sp.expand(anew(derman.choice_slope).expr - usual.expr.subs(alpha, 2 * alpha)) == 0


def test_a_flipped_sign_in_the_solution_of_the_regret_equation_fails_its_proof(monkeypatch):
    solution = Derivation.solution

    def flipped(d, reason, equation, proposed):
        return solution(d, reason, equation, proposed.subs(rhoi, -rhoi))

    monkeypatch.setattr(Derivation, "solution", flipped)
    with pytest.raises(FalseStepError):
        anew(derman.regret)


def test_a_flipped_sign_in_the_slope_fails_the_proof_of_v2(monkeypatch):
    wrong = replace(derman.slope(), expr=-derman.slope().expr)
    monkeypatch.setattr(two_categories, "slope", lambda: wrong)
    with pytest.raises(FalseStepError, match="optimality equation"):
        anew(derman.v2)


@pytest.mark.slow
def test_the_open_remark_rests_on_the_sign_in_the_regret_equation(monkeypatch):
    right = derman.regret_slope()
    wrong = replace(right, expr=right.expr.subs(Di, -Di))
    monkeypatch.setattr(structure, "regret_slope", lambda: wrong)
    with pytest.raises(DerivationError, match="less the regret keeps its sign"):
        anew(derman.dominance_by_cost_rate)


def test_the_misprint_in_theorem_3_is_found_by_comparison():
    stated, in_proof = derman.u().claims
    assert stated.agrees
    assert not in_proof.agrees


def test_coverage_names_every_derivation():
    named = {name for row in derman.COVERAGE for name in row.by}
    assert {id.partition(".")[2] for id in catalogue.derivations("derman")} <= named
