"""The examples in the manual of release 486f3ec still run, and print what it showed."""

import re
import shlex
from pathlib import Path

import pytest
from matplotlib import pyplot

from symrenew.cli import main
from symrenew.symbolic import Standing

ROOT = Path(__file__).parents[2]
PAGES = sorted((Path(__file__).parent / "examples").glob("*.md"))


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"))


def pages_with(language):
    return [pytest.param(page, id=page.name) for page in PAGES if blocks(page, language)]


def is_in_the_manual(page):
    now = ROOT / page.name if page.name == "README.md" else ROOT / "docs" / page.name
    return now.exists() and all(
        blocks(now, language)[: len(blocks(page, language))] == blocks(page, language)
        for language in ("python", "output")
    )


def without_standings(text):
    """A corrected standing is no break."""
    return re.sub(rf"\b({'|'.join(Standing)})\b", "STANDING", text)


@pytest.mark.slow
@pytest.mark.parametrize("page", pages_with("python"))
def test_python_examples_run_and_print_what_was_shown(page, tmp_path, monkeypatch, capsys):
    if is_in_the_manual(page):
        pytest.skip("the manual's test runs these examples")
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "example"}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), namespace)
    pyplot.close("all")
    printed = without_standings(capsys.readouterr().out)
    for shown in blocks(page, "output"):
        assert without_standings(shown) in printed


@pytest.mark.slow
@pytest.mark.parametrize("page", pages_with("sh"))
def test_command_examples_succeed(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in "".join(blocks(page, "sh")).splitlines():
        assert main(shlex.split(line, comments=True)[1:]) == 0, line
