import json
import os
import subprocess
import sys
from dataclasses import replace

import pytest
from sympy import Symbol, besselj

import symrenew
from symrenew.cli import main, reproduction, summaries
from symrenew.numeric import catalogue as numeric
from symrenew.numeric import compare, compile_formula, derman
from symrenew.symbolic import Derivation, Standing, catalogue, less
from symrenew.symbolic.kernel import weaken


@pytest.fixture
def run(capsys):
    def command(line):
        status = main(line.split())
        return status, *capsys.readouterr()

    return command


def test_the_installed_command_runs_anywhere_and_in_any_encoding(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    command = [sys.executable, "-m", "symrenew.cli", "show", "derman.t1"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "proved)" in done.stdout


def test_list_names_every_derivation(run):
    lines = run("list")[1].splitlines()[2:]
    assert sorted(line.split()[0] for line in lines) == sorted(catalogue.derivations())


def test_show_gives_the_proof_of_the_compiled_form_on_request(run):
    assert "log1p" not in run("show derman.t1")[1]
    assert "log1p" in run("show derman.t1 --stable")[1]
    assert "no other form" in run("show derman.bounds --stable")[1]


def test_source_prints_the_module_or_says_why_not(run):
    assert run("source derman.t1") == (0, derman.t1.source(), "")
    for id, reason in [("derman.bounds", "theorem"), ("textbook.optimal_unit_count", "general")]:
        status, printed, complaint = run(f"source {id}")
        assert (status, printed, reason in complaint) == (2, "", True)


def test_latex(run):
    assert run("latex derman.t1")[1] == catalogue.find("derman.t1")().latex() + "\n"
    document = run("latex derman.t1 --steps --standalone")[1]
    assert all(part in document for part in ("Proof.", r"\end{document}"))


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ("derman.t1 C1=1 C2=2 lam1=5 lam2=2", "0.5493061443340548"),
        ("derman.t1 C1=1 C2=2 lam1=5 lam2=3", "inf"),
        ("namekata.x1_star K=3/16 --dps 25 L=0.3125 C=1 lam=1", "0.6931471805599453094172321"),
        ("radner_jorgenson.expected_age n=2.5,1 N=4 lam=0.7,0.3 --dps 12", "2.70326024130"),
    ],
)
def test_eval(run, line, value):
    assert run(f"eval {line}") == (0, value + "\n", "")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("show namekata.x1star", "did you mean namekata.x1_star"),
        ("latex x1_star", "did you mean namekata.x1_star"),
        ("reproduce dermann", "did you mean derman"),
        ("eval derman.t1 C1=1 C2=2 lam1=5 lamb2=2", "did you mean lam2"),
        ("eval derman.t1 C1=1 C2=2 lam1=5", "lam2"),
        ("eval derman.t1 C1=3 C2=2 lam1=5 lam2=2", "C1 < C2"),
        ("eval derman.t1 C1=1 C1=2", "twice"),
        ("eval derman.t1 C1", "name=value"),
        ("eval derman.t1 dps=3", "unknown parameter"),
        ("eval derman.t1 C1=exit() C2=2 lam1=5 lam2=2", "C1 must be a number"),
        ("eval derman.t1 C1=1/0 C2=2 lam1=5 lam2=2", "C1 must be a number"),
        ("eval derman.t1 C1=1 C2=2 lam1=5 lam2=2 --dps 0", "dps"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(run, line, message):
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_errata_put_the_error_first_and_the_scans_last_on_request(run):
    out, more = run("errata namekata")[1], run("errata namekata --all")[1]
    assert 0 < out.rindex("(error)") < out.index("(edge case") < out.index("(misprint)")
    assert "(doubtful scan)" not in out
    assert more.rindex("(misprint)") < more.index("(doubtful scan)")


def test_bibtex_has_the_five_papers(run):
    assert run("bibtex")[1].count("@") == 5


def test_papers_come_in_one_order_however_they_are_named(run):
    listed = [line.partition(".")[0] for line in run("list")[1].splitlines()[2:]]
    order = ["derman", "namekata", "radner_jorgenson", "chang_tcha", "zuckerman", "textbook"]
    assert [name for name in dict.fromkeys(listed) if name in order] == order
    assert run("bibtex chang_tcha derman derman")[1] == run("bibtex derman chang_tcha")[1]


@pytest.mark.slow
def test_reproduce_shows_table_1_and_the_lesser_errata_on_request(run):
    status, out, err = run("reproduce namekata --all")
    assert (status, err) == (0, "")
    assert all(text in out for text in ("0.2711", "5.597", "1.589", "Erratum (misprint)"))


@pytest.mark.slow
def test_a_flipped_sign_exits_with_1(run, monkeypatch):
    formula = derman.t1.formula
    flipped = compile_formula(replace(formula, expr=-formula.expr, stable=None))

    def switch():
        found = derman.solve_dp([1, 2], [5, 2], horizon=2).thresholds[0]
        yield compare("t₁", "§1", flipped(1, 2, 5, 2), found)

    def broken():
        raise ZeroDivisionError("in a check")

    monkeypatch.setattr(numeric, "check_groups", lambda paper: [broken, switch])
    status, out, _ = run("reproduce derman --json")
    content = json.loads(out)
    assert (status, content["ok"], len(content["failures"])) == (1, False, 2)
    assert content["checks"][0]["verdict"] == "FAILED"


@pytest.fixture
def only(monkeypatch):
    def reproduced(*results):
        found = {result.id: lambda result=result: result for result in results}
        monkeypatch.setattr(catalogue, "derivations", lambda paper: found)
        monkeypatch.setattr(numeric, "check_groups", lambda paper: [])
        monkeypatch.setattr(numeric, "tables", lambda paper: [])
        return reproduction.reproduce("derman", lambda message: None)

    return reproduced


@pytest.mark.parametrize("id", ["derman.bounds", "zuckerman.control_limit"])
def test_a_theorem_with_a_checked_step_fails(only, id):
    theorem = catalogue.find(id)()
    d = Derivation()
    d.prove("Beyond the rules", less(besselj(0, Symbol("x", positive=True)), 2))
    assert only(theorem).failures == ()
    weakened = replace(theorem, certificate=weaken(theorem.proof, premises=d.proofs))
    assert only(weakened).failures == (f"{id} has a step that is only checked",)


def test_the_tables_and_the_json_count_inherited_citations(only):
    ids = ["derman.t1", "radner_jorgenson.imputed_optimum", "zuckerman.control_limit"]
    results = [catalogue.find(id)() for id in [*ids, "chang_tcha.discounted_equation"]]
    done = only(*results)
    totals = summaries.totals([summaries.totals_row(done)])
    assert dict(zip(totals.columns[1:6], totals.rows[0][1:6], strict=True)) == {
        "proved": 1,
        "proved given citations": 1,
        "checked": 0,
        "cited": 1,
        "stated": 1,
    }
    counts = [row[3] for row in summaries.derivations(done).rows]
    assert counts[1] > sum(step.standing is Standing.CITED for step in results[1].steps)
    listed = reproduction.entries(done)["derivations"]
    assert [len(entry["citations"]) for entry in listed] == counts


FAILING_RUN = """
import sys
from symrenew.cli import main
from symrenew.numeric import catalogue as numeric, compare
from symrenew.symbolic import catalogue
catalogue.derivations = lambda paper: {}
catalogue.errata = numeric.tables = lambda paper: []
numeric.figures = lambda paper: {}
numeric.check_groups = lambda paper: [lambda: [compare("one", "§1", 1.0, 2.0)]]
sys.exit(main(sys.argv[1:]))
"""


def test_a_closed_pipe_loses_neither_the_report_nor_a_failure(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-c", FAILING_RUN, "reproduce", "derman", "--out", tmp_path]
    run = subprocess.run(command, stdout=writer, stderr=writer, env=os.environ | {"PATH": ""})
    os.close(writer)
    assert run.returncode == 1
    assert json.loads((tmp_path / "symrenew-checks.json").read_text())["ok"] is False


@pytest.mark.slow
def test_papers_in_parallel_give_what_they_give_in_turn(run):
    together, in_turn = (run(f"reproduce chang_tcha derman --all --jobs {n}") for n in (2, 1))
    headings = [
        [line.split()[:1] for line in out.splitlines()] for _, out, _ in (together, in_turn)
    ]
    assert (together[0], together[2]) == (0, "")
    assert headings[0] == headings[1]


def test_the_version_is_the_same_in_python(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out.strip() == symrenew.__version__
