import json
import os
import sys

import pytest

from symrenew.cli import main, report
from symrenew.cli.parts import part_of
from symrenew.cli.report_text import chapter
from symrenew.cli.reproduction import Reproduction
from symrenew.numeric import catalogue, compare
from symrenew.numeric.showing.plotting import axes
from symrenew.symbolic import derman


@pytest.fixture
def small(monkeypatch):
    def line(ax):
        """A line."""
        ax.plot([0, 1])

    monkeypatch.setattr(catalogue, "figures", lambda paper: {"line": line})
    monkeypatch.setenv("PATH", "")
    checks = (compare("never", "§1", float("inf"), float("inf")),)
    return [
        part_of(
            Reproduction("derman", derman.PAPER, (derman.t1(),), checks, (), (), ()), None, True
        )
    ]


@pytest.fixture
def earlier(tmp_path):
    folder = tmp_path / "out"
    folder.mkdir()
    for name in (report.TEX, report.PDF, report.JSON, "report.tex"):
        (folder / name).write_text("earlier")
    return folder


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_without_tex_it_writes_the_rest_and_says_how_to_get_one(small, earlier):
    notes = " ".join(report.write(small, earlier))
    assert "TeX Live" in notes
    assert "from an earlier run" in notes
    assert (earlier / "report.tex").read_text() == "earlier"
    assert "symrenew-derman-line.pdf" in (earlier / report.TEX).read_text()
    assert json.loads((earlier / report.JSON).read_text())["checks"][0]["closed"] == "inf"


def test_without_matplotlib_it_says_how_to_install_it(small, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert ".[plot]" in " ".join(report.write(small, tmp_path))
    with pytest.raises(ImportError, match=r"\.\[plot\]"):
        axes(None, "x", "y")


@pytest.mark.skipif(os.name != "posix", reason="the stand-in engine is a shell script")
def test_a_failing_engine_leaves_the_earlier_report(small, earlier, tmp_path, monkeypatch):
    (tmp_path / "pdflatex").write_text("#!/bin/sh\necho '! Out of ink.'\nexit 1\n")
    (tmp_path / "pdflatex").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    before = contents(earlier)
    with pytest.raises(OSError, match="Out of ink"):
        report.write(small, earlier)
    assert contents(earlier) == before


@pytest.mark.parametrize("failing", range(6))
def test_a_failure_while_moving_leaves_the_earlier_report(small, earlier, monkeypatch, failing):
    calls, replace = iter(range(100)), os.replace

    def unreliable(source, target):
        if next(calls) == failing:
            raise OSError("disk trouble")
        replace(source, target)

    before = contents(earlier)
    monkeypatch.setattr(os, "replace", unreliable)
    with pytest.raises(OSError, match="disk trouble"):
        report.write(small, earlier)
    assert contents(earlier) == before


def test_a_chapter_leads_with_its_main_results():
    (headline, *_), results = derman.HEADLINES, (derman.v1(), derman.t1())
    checks = (compare(headline.check, "§1", 0.25, 0.25),)
    done = Reproduction("derman", derman.PAPER, results, checks, (), derman.ERRATA[:2], ())
    text = chapter(done, {"figure.pdf": "A figure."})
    marks = ["{derman.t1}", headline.meaning[:12], "figure.pdf", "{Errata}", "{derman.v1}"]
    assert sorted(marks, key=text.index) == marks
    assert text.count(r"\texttt{derman.t1}") == 1


def test_a_file_is_refused_as_the_directory(earlier, capsys):
    assert main(["reproduce", "--out", str(earlier / "report.tex")]) == 2
    assert "is a file" in capsys.readouterr().err
