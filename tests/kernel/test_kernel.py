"""Only the kernel makes proofs, and a result's standing is read off its proof."""

import ast
import pickle
import re
from dataclasses import FrozenInstanceError, replace
from pathlib import Path

import pytest
import sympy as sp
from sympy import Integral, exp

from symrenew.symbolic import (
    Derivation,
    DerivationError,
    Proof,
    Standing,
    equal,
    kernel,
    less,
    textbook,
    with_expm1,
)
from symrenew.symbolic.inference.algebra import verified
from symrenew.symbolic.inference.equations import transitivity
from symrenew.symbolic.kernel import Context, Inference, admit, discharge, instantiate, weaken

a, b, t, x = sp.symbols("a b t x", positive=True)
ROOT = Path(__file__).parents[2]
SOURCES = {
    path.relative_to(ROOT).as_posix(): ast.parse(path.read_text("utf-8"))
    for side in ("symbolic", "numeric", "cli")
    for path in (ROOT / side).rglob("*.py")
}


def files_with(test):
    return {name for name, tree in SOURCES.items() if any(map(test, ast.walk(tree)))}


def mentions(*names):
    return lambda node: any(getattr(node, own, None) in names for own in ("id", "attr", "name"))


def test_no_other_module_makes_or_changes_a_proof():
    assert files_with(mentions("_made", "_inferred")) == {"symbolic/kernel.py"}
    for way in ("object.__new__(Proof", "Proof.__new__", "Proof("):
        makers = {name for name, tree in SOURCES.items() if way in ast.unparse(tree)}
        assert makers <= {"symbolic/kernel.py"}


def test_no_other_module_issues_the_standing_proved():
    def issues(node):
        parts = [] if isinstance(node, ast.Compare | ast.Tuple) else ast.iter_child_nodes(node)
        return any(getattr(part, "attr", None) == "PROVED" for part in parts)

    assert files_with(issues) == {"symbolic/kernel.py"}


def test_nothing_outside_a_derivation_reaches_into_its_ledger():
    assert files_with(mentions("_ledger")) == {"symbolic/deriving/toolbox.py"}


def test_a_proof_can_be_neither_built_nor_edited():
    proof = verified(Context(), "step", less(0, x))
    with pytest.raises(TypeError, match="only the kernel"):
        Proof("algebra", (), less(x, 0))
    with pytest.raises(TypeError, match="only the kernel"):
        replace(proof, conclusion=less(x, 0), is_audited=True)
    with pytest.raises(FrozenInstanceError):
        proof.hypotheses = ()


def test_there_is_no_new_rule_and_no_admitted_proof():
    with pytest.raises(TypeError, match="holds no rule called 'algebra'"):
        kernel.rule("algebra")(lambda context: Inference(less(x, 0)))
    for standing in (Standing.PROVED, Standing.CHECKED):
        with pytest.raises(TypeError, match="nothing can be admitted"):
            admit(standing, less(x, 0))


def test_a_hypothesis_leaves_only_when_it_is_proved():
    proof = verified(Context((less(a, x), less(x, 1))), "step", less(a, 1))
    assert weaken(proof, given=()).hypotheses == proof.hypotheses == (less(a, x), less(x, 1))
    assert discharge(proof, verified(Context(), "step", less(0, x))).hypotheses == proof.hypotheses
    lemma = verified(Context((less(2 * x, 1),)), "step", less(x, 1))
    assert discharge(proof, lemma).hypotheses == (less(a, x), less(2 * x, 1))
    moved = weaken(weaken(proof, given=[less(x, 1)]), given=())
    assert {*moved.hypotheses} == {*proof.hypotheses}


def test_the_hypotheses_of_the_premises_and_the_signs_of_the_symbols_travel():
    first = verified(Context((less(1, a),)), "step", equal(sp.Max(a, 1), a))
    second = verified(Context((less(a, b),)), "step", equal(a, sp.Min(a, b)))
    joined = transitivity(Context(), sp.Max(a, 1), sp.Min(a, b), first, second)
    assert joined.hypotheses == (less(1, a), less(a, b))
    assert (x - 1 > 0) in instantiate(joined, {a: x - 1}).hypotheses
    with pytest.raises(DerivationError, match="no equations lead"):
        transitivity(Context(), sp.Max(a, 1), b, first, second)


def test_the_standing_and_the_citations_come_from_the_tree():
    cited = admit(Standing.CITED, less(a, b), "A book says so")
    proof = verified(Context(lemmas=(cited,)), "step", less(a, b + 1))
    assert (proof.standing, proof.unproved) == (Standing.PROVED, (cited,))
    assert weaken(cited, [less(a, 1)]).standing is Standing.CITED


def shortfall():
    d = Derivation(given=[a < b])
    return d.result("v", d.evaluate("step", Integral(exp(t), (t, 0, a))), stable=with_expm1)


@pytest.mark.parametrize(
    "changes",
    [
        {"expr": exp(a)},
        {"lhs": sp.Symbol("w")},
        {"given": ()},
        {"given": (), "finite_if": (a < b,)},
        {"stable": a},
        {"stable_conditions": ((a < b, sp.true),)},
    ],
)
def test_a_formula_that_is_changed_loses_its_standing(changes):
    formula = shortfall()
    assert replace(formula, title="Another title").standing is Standing.PROVED
    changed = replace(formula, **changes)
    assert changed.standing is Standing.STATED
    assert changed.subs(b=2).standing is changed.diff(a).standing is Standing.STATED
    d = Derivation()
    assert d.result("u", d.use("step", changed)).standing is Standing.STATED


def test_a_theorem_that_is_changed_loses_its_standing():
    theorem = textbook.age_replacement().optimum("T").theorem
    wrong = replace(theorem.conclusion, equation=equal(theorem.equation.lhs, 0))
    for changes in ({"given": ()}, {"conclusion": wrong}):
        assert replace(theorem, **changes).standing is Standing.STATED


def test_the_theorem_of_age_replacement_rests_on_named_and_audited_rules():
    proofs = [*textbook.age_replacement().optimum("T").theorem.proof.walk()]
    audited = {proof.rule for proof in proofs if proof.is_audited}
    assert audited >= {
        "race",
        "marginal cost",
        "minimum",
        "case of the minimum",
        "comparative statics",
    }


def test_a_pickled_result_keeps_its_proof():
    for result in (shortfall(), textbook.age_replacement().optimum("T").theorem):
        again = pickle.loads(pickle.dumps(result))
        assert (again, again.standing) == (result, Standing.PROVED)


def test_the_manual_gives_the_size_of_what_is_trusted():
    page = (ROOT / "docs" / "proofs.md").read_text("utf-8").partition("## What is trusted")[2]
    rows = re.findall(r"^\| (`.*?) \| ([\d,]+) \|", page, re.MULTILINE)
    assert len(rows) == 4
    for parts, stated in rows:
        starts = tuple(f"symbolic/{part}" for part in re.findall("`(.*?)`", parts))
        files = (ROOT / name for name in SOURCES if name.startswith(starts))
        lines = sum(len(path.read_text("utf-8").splitlines()) for path in files)
        assert lines == pytest.approx(int(stated.replace(",", "")), rel=0.1)
