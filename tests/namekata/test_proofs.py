"""What the proofs of §3 take on trust, and that they fail for a wrong model."""

import pytest

from symrenew.symbolic import DerivationError, Standing, namekata
from symrenew.symbolic.namekata import recursion


@pytest.mark.slow
def test_only_the_change_of_the_order_of_integration_is_cited():
    (cited,) = namekata.pair_excess().citations
    for derive in namekata.no_fixed_cost, namekata.one_unit_optimal:
        assert [step.equation for step in derive().citations] == [cited.equation]
    for derive in (
        namekata.monotone_in_stock,
        namekata.monotone_in_time,
        namekata.slope_bound,
        namekata.one_unit_persists,
        namekata.two_units_persist,
    ):
        assert (derive().standing, derive().citations) == (Standing.PROVED, ())


@pytest.mark.slow
def test_lemma_1_needs_a_nonnegative_density(monkeypatch):
    density = recursion.f
    monkeypatch.setattr(recursion, "f", lambda units, age: -density(units, age))
    with pytest.raises(DerivationError):
        namekata.monotone_in_stock.__wrapped__()
