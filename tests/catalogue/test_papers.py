"""What holds for every paper, and so for the next one too."""

import math
from importlib import import_module

import pytest

from symrenew.numeric import Verdict
from symrenew.numeric import catalogue as numeric
from symrenew.symbolic import ErratumKind, Formula, Standing, catalogue

PAPERS = catalogue.paper_names()


@pytest.mark.parametrize("id", catalogue.derivations())
def test_closed_forms_are_proved_and_printed_forms_agree_unless_on_record(id):
    derived = catalogue.find(id)()
    assert derived.id == id
    assert derived.title
    if isinstance(derived, Formula):
        assert derived.standing is Standing.PROVED
    for claim in derived.claims:
        assert claim.agrees == (claim.erratum is None), claim


@pytest.mark.parametrize("id", numeric.compiled())
def test_compiled_functions_have_a_symbolic_namesake(id):
    assert isinstance(catalogue.find(id)(), Formula)


@pytest.mark.parametrize("erratum", catalogue.errata(), ids=lambda erratum: erratum.id)
def test_counterexamples_tell_printed_from_correct(erratum):
    if erratum.counterexample is None:
        assert erratum.kind is not ErratumKind.ERROR
    else:
        found = erratum.counterexample()
        assert not math.isnan(found.printed)
        assert not math.isnan(found.correct)
        assert not math.isclose(found.printed, found.correct, rel_tol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("paper", PAPERS)
def test_checks_pass_and_confirm_each_error_and_edge_case(paper):
    checks = list(numeric.checks(paper))
    assert checks
    assert [check for check in checks if check.verdict is Verdict.FAILED] == []
    errata = catalogue.errata(paper)
    confirmed = {check.erratum for check in checks if check.erratum}
    assert confirmed <= {erratum.id for erratum in errata}
    grave = (e for e in errata if e.kind in (ErratumKind.ERROR, ErratumKind.EDGE_CASE))
    assert {e.id for e in grave if e.counterexample} - confirmed <= {
        "radner_jorgenson.unstated_order"
    }


def test_one_erratum_is_an_error_and_its_other_name_still_serves():
    errors = [e.id for e in catalogue.errata() if e.kind is ErratumKind.FALSE_CLAIM]
    assert errors == ["namekata.region_1"]
    assert ErratumKind("false claim") is ErratumKind.ERROR


@pytest.mark.parametrize("paper", PAPERS)
def test_coverage_names_what_exists(paper):
    package = f"symrenew.numeric.{paper}"
    known = {*catalogue.paper(paper).__all__, *import_module(package).__all__}
    known |= {group.__name__ for group in import_module(f"{package}.checks").CHECKS}
    for row in catalogue.paper(paper).COVERAGE:
        assert row.by
        assert set(row.by) <= known, row
