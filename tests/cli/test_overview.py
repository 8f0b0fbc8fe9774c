"""What `symrenew reproduce` prints by default."""

import math
import os
import subprocess
import sys

import pytest

from symrenew.cli import main
from symrenew.cli.overview import overview
from symrenew.cli.parts import part_of
from symrenew.cli.reproduction import headlines, reproduce
from symrenew.numeric import catalogue as numeric
from symrenew.numeric import compare, holds
from symrenew.symbolic import Table, catalogue


@pytest.fixture(scope="module")
def everything():
    return [reproduce(paper, lambda message: None) for paper in catalogue.paper_names()]


@pytest.mark.slow
@pytest.mark.xdist_group("overview")
@pytest.mark.parametrize("width", [None, 80, 200])
def test_all_papers_fit_70_lines_with_the_one_error(everything, width):
    text = overview([part_of(done, width, False) for done in everything], width, False)
    assert len(text.splitlines()) <= 70
    assert max(map(len, text.splitlines())) <= (width or 100)
    assert text.count("Printed:") == 1
    assert "namekata.region_1 (error)" in text
    assert "x1_star = -log(1 - lam*(K + L)/C)/lam" in text
    assert text.count(f"{math.log(2):.8g}") == 2


@pytest.mark.slow
@pytest.mark.xdist_group("overview")
def test_each_headline_has_a_value_beside_that_of_a_dynamic_program(everything):
    for done in everything:
        checks = [check for _, _, check in headlines(done)]
        assert len(checks) == len(catalogue.paper(done.name).HEADLINES) > 0
        assert all(c and c.method == "DP" and 0 < c.closed < math.inf for c in checks), done.name


@pytest.fixture
def printed(monkeypatch, capsys):
    def with_checks(checks, *options):
        t1 = catalogue.find("derman.t1")
        monkeypatch.setattr(catalogue, "derivations", lambda paper: {"derman.t1": t1})
        monkeypatch.setattr(numeric, "check_groups", lambda paper: [lambda: checks])
        return main(["reproduce", "derman", *options]), capsys.readouterr().out

    return with_checks


def test_only_headline_checks_show_unless_all_are_asked_for(printed):
    checks = [compare("t₁", "§1", 0.25, 0.2500001), compare("minor", "§1", 1, 1)]
    status, out = printed(checks)
    assert status == 0
    assert ["0.25", "0.2500001"] in [line.split()[-2:] for line in out.splitlines()]
    assert "t1 = log(" in out
    assert "minor" not in out
    assert "minor" in printed(checks, "--all")[1]


def test_every_failure_shows_in_full(printed):
    checks = [compare(f"[red]row {k}", "§1", 1.5, 2.5, printed=3.5) for k in range(80)]
    checks += [holds("claim", "§2", [True, False]), holds("idle", "§3", [])]
    status, out = printed(checks)
    out = " ".join(out.split())
    assert status == 1
    assert out.count("(§1): closed form 1.5, DP 2.5, tolerance 1.5e-06, in the paper 3.5") == 80
    assert "FAILED in derman: [red]row 79" in out
    assert "claim (2 cases) (§2): DP breaks it in 1" in out
    assert "idle (0 cases) (§3): none was tried" in out


def test_a_table_takes_no_text_for_markup_and_aligns_wide_letters():
    typed = r"[bold]a[/bold] [/] :smile: \[b]"
    lines = Table(typed, [typed, "n"], [[typed, 1], ["漢字", 22]], typed).text().splitlines()
    assert sum(typed in line for line in lines) == 4
    assert len(lines[4]) == len(lines[3]) - 2


def test_a_narrow_table_breaks_no_name_and_no_number():
    table = Table("", ["ID", "a long heading"], [["radner_jorgenson.good_time", 1.234567e-100]])
    assert table.text(width=10).splitlines()[-1].split() == [table.rows[0][0], "1.234567e-100"]


def test_importing_a_paper_does_not_import_rich():
    code = "import sys, symrenew.numeric.derman; sys.exit('rich' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


PROGRESS = """
from symrenew.cli.commands import _progress
with _progress() as tell:
    tell("[/] under way")
    print("result")
"""


@pytest.mark.skipif(os.name != "posix", reason="it needs a pseudo-terminal")
def test_progress_goes_to_the_terminal_and_not_into_a_pipe():
    screen, terminal = os.openpty()
    command, settings = [sys.executable, "-c", PROGRESS], os.environ | {"TERM": "xterm"}
    run = subprocess.run(command, stdout=subprocess.PIPE, stderr=terminal, env=settings)
    assert (run.returncode, run.stdout) == (0, b"result\n")
    assert b"[/] under way" in os.read(screen, 10_000)
    os.close(screen)
    os.close(terminal)
