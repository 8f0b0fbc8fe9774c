"""Real TeX runs: no error, and no overfull line."""

import re
import subprocess

import pytest
import sympy as sp

from symrenew.cli import main, report
from symrenew.numeric import derman, markov, namekata, radner_jorgenson, textbook, zuckerman
from symrenew.symbolic import Derivation, Table, catalogue
from symrenew.symbolic.markov import Action, Model

pytestmark = pytest.mark.tex

AWKWARD = r"a_b 5% \end{x} #$&^~ <é> λ 漢"


def problems(folder, name="page.tex"):
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", name]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    return re.findall(r"(?m)^(?:!|Overfull|Missing character).*", run.stdout)


def typeset(source, folder):
    (folder / "page.tex").write_text(source, encoding="ascii")
    return problems(folder)


def in_plain_article(*fragments):
    """LaTeX's default page is narrower than that of our own documents."""
    preamble = r"\documentclass{article}\usepackage{amsmath,amssymb,booktabs,longtable,graphicx}"
    return "\n\n".join([preamble, r"\begin{document}", *fragments, r"\end{document}"])


@pytest.mark.parametrize("id", catalogue.derivations())
def test_each_document(id, tmp_path):
    assert typeset(catalogue.find(id)().latex(steps=True, standalone=True), tmp_path) == []


@pytest.mark.parametrize("paper", catalogue.paper_names())
def test_fragments_fit_a_plain_article(paper, tmp_path):
    fragments = [derive().latex(steps=True) for derive in catalogue.derivations(paper).values()]
    assert typeset(in_plain_article(*fragments), tmp_path) == []


def test_references_resolve_and_no_label_is_shared(tmp_path):
    f = derman.t1.formula
    pages = [f.latex(steps=True), f.latex(), f.latex(steps=True, rename={"lam1": "mu"})]
    typeset(in_plain_article(*pages, namekata.x1_star.formula.latex(steps=True)), tmp_path)
    problems(tmp_path)
    assert "LaTeX Warning" not in (tmp_path / "page.log").read_text(errors="replace")


def test_policies(tmp_path):
    from scipy.stats import weibull_min

    life = weibull_min(2.5, scale=3)
    results = [
        derman.solve([1, 2, 3.5, 6, 7], [5, 2, 1, 0.5, 3]),
        namekata.solve(0.1875, 0.3125, 1, 1, n=2),
        radner_jorgenson.solve(life, [0.3, 0.7], 0.5, [0.2, 0.3], [0.55, 0.7]),
        zuckerman.solve(5, 2, 0.1, 3, 4),
        textbook.age_replacement(life, 1, [2, 5]),
    ]
    assert typeset(in_plain_article(*(result.latex() for result in results)), tmp_path) == []


def test_awkward_names(tmp_path):
    d = Derivation(AWKWARD)
    symbol, x = sp.Symbol(AWKWARD, positive=True), sp.Symbol("x", positive=True)
    f = d.result("y", d.evaluate(AWKWARD, sp.Derivative(symbol * x**3, x)))
    table = Table(AWKWARD, [AWKWARD, "[1]"], [["*", 1e-9], ["[2]", None]], AWKWARD)
    renamed = derman.t1.formula.latex(steps=True, rename={"C1": r"c_%\ "})
    assert typeset(in_plain_article(f.latex(steps=True), table.latex(), renamed), tmp_path) == []


def test_an_overfull_line_is_noticed(tmp_path):
    assert typeset(in_plain_article(r"\[" + "x + " * 60 + r"x\]"), tmp_path)


def test_the_report(tmp_path):
    assert main(["reproduce", "--out", str(tmp_path)]) == 0
    assert (tmp_path / report.PDF).read_bytes().startswith(b"%PDF")
    problems(tmp_path, report.TEX)  # long tables find their widths in the first pass
    assert problems(tmp_path, report.TEX) == []


def test_a_markov_decision_model_and_its_results(tmp_path):
    p, R, beta = sp.symbols("p R beta", positive=True)
    states = ["new", AWKWARD, (1, 2)]
    model = Model(
        {
            state: {
                "run": Action(k, {state: 1 - p, states[2]: p} if k < 2 else {state: 1}),
                "a_b": Action(R, {"new": 1}, 2),
            }
            for k, state in enumerate(states)
        }
    )
    at = {"p": 0.1, "R": 3}
    pages = [
        model.latex(discount=beta),
        model.ranges(R, at).latex(),
        markov.solve(model, **at).latex(),
    ]
    pages += [model.optimum(at, discount=own).theorem.latex(steps=True) for own in (1, 0.9)]
    assert [
        own for own in typeset(in_plain_article(*pages), tmp_path) if "Overfull" not in own
    ] == []
