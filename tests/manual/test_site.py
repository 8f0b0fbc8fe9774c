"""The manual as a site: it builds with no warning, and a browser with no network shows it."""

import shutil
import socket
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

pytestmark = [pytest.mark.site, pytest.mark.xdist_group("site")]

ROOT = Path(__file__).parents[2]
TOOLS = ROOT / "docs" / "site"

MATH_FAULTS = r"""async () => {
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
  const all = (selector) => [...document.querySelectorAll(selector)];
  const errors = all("[data-mjx-error]").map((e) => "math error: " + e.dataset.mjxError);
  const raw = all(".math:not(:has(mjx-container))").map((e) => "not typeset: " + e.textContent);
  const prose = document.querySelector("article").cloneNode(true);
  prose.querySelectorAll("pre, code, .math, .sig").forEach((e) => e.remove());
  const stray = prose.textContent.match(/.*(\$\$|\$\S*\\[a-z]|\\(frac|left|begin)).*/g) ?? [];
  return [...errors, ...raw, ...stray.map((line) => "TeX as text: " + line)];
}"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    run = subprocess.run(
        [sys.executable, TOOLS / "build.py", folder], capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    return folder


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    assert chromium, "chromium is not on the PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def tool(monkeypatch):
    monkeypatch.syspath_prepend(TOOLS)
    return import_module


def faults(browser, file):
    found = []

    def refuse(route):
        found.append(f"request: {route.request.url}")
        route.abort()

    with browser.new_page() as page:
        page.route(lambda url: not url.startswith("file:"), refuse)
        page.on("console", lambda say: say.type == "error" and found.append(f"console: {say.text}"))
        page.on("pageerror", lambda error: found.append(f"script: {error}"))
        page.on("requestfailed", lambda request: found.append(f"not loaded: {request.url}"))
        page.goto(file.as_uri(), timeout=120_000)
        found += page.evaluate(MATH_FAULTS)
    return found


def test_every_page_shows_its_mathematics_with_no_error_and_no_network(site, browser):
    sources = [*ROOT.glob("docs/*.md"), *ROOT.glob("notebooks/*.ipynb")]
    pages = {page for page in site.rglob("*.html") if "_static" not in page.parts}
    assert pages > {site / source.relative_to(ROOT).with_suffix(".html") for source in sources}
    found = {str(page.relative_to(site)): faults(browser, page) for page in sorted(pages)}
    assert {name: own for name, own in found.items() if own} == {}


def test_search_finds_a_function_a_page_and_a_notebook(site, browser):
    with browser.new_page() as page:
        page.goto((site / "search.html").as_uri() + "?q=x1_star")
        page.get_by_text("Search finished").wait_for()
        links = page.eval_on_selector_all(".search a", "all => all.map((a) => a.href).join()")
    for wanted in ("#symrenew.numeric.namekata.x1_star", "docs/formulas", "notebooks/namekata"):
        assert wanted in links


def test_the_reference_has_every_public_name(site, tool):
    modules = tool("reference").public_modules()
    assert {"symrenew.symbolic.cycles", "symrenew.numeric.textbook"} < set(modules)
    for module in modules:
        html = (site / "api" / f"{module}.html").read_text(encoding="utf-8")
        assert [n for n in import_module(module).__all__ if f'id="{module}.{n}"' not in html] == []


def test_a_compiled_function_shows_its_signature_and_formula(site, browser):
    with browser.new_page() as page:
        page.goto((site / "api" / "symrenew.numeric.derman.html").as_uri())
        entry = page.locator('dl:has(> [id="symrenew.numeric.derman.t1"])')
        entry.locator("mjx-mfrac").first.wait_for()
        assert entry.locator("dt").inner_text().startswith("t1(C1, C2, lam1, lam2")


def test_faults_are_noticed(tmp_path, browser, tool):
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/a.png"
        cases = {
            "README": (r"$$\begin{aligned} a &= b \\ &= c \end{aligned} \tag{1}$$", None),
            "command": (r"$\nosuchcommand$", "math error"),
            "brace": (r"$$\frac{a}{b$$", "not typeset"),
            "dollar": (r"So $\frac{a}{b} is left open.", "TeX as text"),
            "script": ("<script>console.error('no')</script>", "console"),
            "image": (f"![far]({address})", "request"),
        }
        for name, (text, _) in cases.items():
            (tmp_path / f"{name}.md").write_text(f"# {name}\n\n{text}\n")
        # The README lists none of the other pages, and Sphinx warns of that.
        assert tool("build").render(tmp_path, tmp_path / "site") != 0
        for name, (_, fault) in cases.items():
            found = {line.split(":")[0] for line in faults(browser, tmp_path / f"site/{name}.html")}
            assert fault in found if fault else not found, (name, found)
