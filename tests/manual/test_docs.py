"""The README and the manual say what the product does."""

import re
import runpy
import shlex
from pathlib import Path

import pytest
from matplotlib import pyplot

from symrenew.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
GENERATOR = runpy.run_path(str(ROOT / "docs" / "generate.py"))


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"))


def pages_with(language):
    return [pytest.param(page, id=page.name) for page in PAGES if blocks(page, language)]


@pytest.mark.parametrize("page", pages_with("python"))
def test_python_examples_run_and_print_what_the_page_shows(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "example"}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), namespace)
    pyplot.close("all")
    printed = capsys.readouterr().out
    for shown in blocks(page, "output"):
        assert shown in printed


@pytest.mark.parametrize("page", pages_with("sh"))
def test_command_examples_succeed(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in "".join(blocks(page, "sh")).splitlines():
        if line.startswith("symrenew "):
            assert main(shlex.split(line, comments=True)[1:]) == 0, line


@pytest.mark.slow
@pytest.mark.parametrize("name", GENERATOR["PAGES"])
def test_generated_pages_are_current(name):
    written = (ROOT / "docs" / name).read_text(encoding="utf-8")
    assert written == GENERATOR["page"](name), "run: python docs/generate.py"


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    links = {
        page: {(page.parent / t).resolve() for t in re.findall(r"\]\(([\w./-]+\.\w+)[#)]", text)}
        for page in PAGES
        for text in [page.read_text(encoding="utf-8")]
    }
    assert [target for targets in links.values() for target in targets if not target.exists()] == []
    assert links[PAGES[0]] >= {page.resolve() for page in PAGES[1:]}
