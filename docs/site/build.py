"""Build the manual as a site: python docs/site/build.py [DIR]"""

import argparse
import shutil
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import reference
from sphinx.cmd.build import build_main

from symrenew.symbolic import catalogue

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]


def gather(source: Path) -> None:
    """Lay the pages out as in the repository, so that their links hold."""
    for folder in ("docs", "notebooks"):
        code = shutil.ignore_patterns("site", "*.py", ".*", "__pycache__")
        shutil.copytree(ROOT / folder, source / folder, ignore=code)
    for name in ("LICENSE", "CHANGELOG.md"):
        shutil.copy(ROOT / name, source)
    (source / "api").mkdir()
    for name, text in reference.pages().items():
        (source / "api" / name).write_text(text, encoding="utf-8")
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    (source / "README.md").write_text(readme + _contents(source, readme), encoding="utf-8")


def render(source: Path, site: Path) -> int:
    """Sphinx's exit status, in which a warning is a failure."""
    with TemporaryDirectory() as scratch:
        options = ["--quiet", "--fail-on-warning", "--conf-dir", HERE, "--doctree-dir", scratch]
        status = build_main([*map(str, [*options, source, site])])
    if (site / "README.html").exists():
        shutil.copy(site / "README.html", site / "index.html")
    return status


def _contents(source: Path, readme: str) -> str:
    """Every page: the papers in their order, and the others in that of the README's last links."""
    papers = catalogue.paper_names()

    def ordered(pattern: str) -> list[Path]:
        def place(page: Path) -> tuple[int, int]:
            link = readme.rfind(f"({page.as_posix()})")
            rank = papers.index(page.stem) if page.stem in papers else len(papers)
            return (link, 0) if link >= 0 and page.stem not in papers else (len(readme), rank)

        return sorted(sorted(page.relative_to(source) for page in source.glob(pattern)), key=place)

    pages = ordered("docs/**/*.md")
    sections = {
        "Models": [page for page in pages if page.stem in papers],
        "Manual": [*(page for page in pages if page.stem not in papers), Path("api/index.md")],
        "Releases": [Path("CHANGELOG.md")],
        "Notebooks": ordered("notebooks/**/*.ipynb"),
    }
    return "".join(_section(caption, own) for caption, own in sections.items())


def _section(caption: str, pages: Iterable[Path]) -> str:
    names = "\n".join(page.with_suffix("").as_posix() for page in pages)
    return f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n{names}\n```\n"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", nargs="?", type=Path, default=ROOT / "build/site", metavar="DIR")
    site = parser.parse_args().site
    if site.exists() and not site.is_dir():
        parser.error(f"{site} is a file, and not a directory")
    with TemporaryDirectory() as source:
        gather(Path(source))
        status = render(Path(source), site)
    print("The build failed." if status else f"Open {site / 'index.html'}")
    return status


if __name__ == "__main__":
    raise SystemExit(main())
