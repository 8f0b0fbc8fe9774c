"""Writing the report. It is built in a temporary folder, and moved into place when complete."""

import os
import shutil
import subprocess
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from symrenew.numeric.showing.plotting import matplotlib_missing
from symrenew.symbolic import bibtex, catalogue

from . import summaries
from .parts import Part, as_json
from .report_text import report_latex

# The prefix keeps these names clear of the user's own files.
TEX, PDF = "symrenew-report.tex", "symrenew-report.pdf"
JSON, BIB = "symrenew-checks.json", "symrenew-references.bib"

_BATCH = ("-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape")
_ENGINES = {"pdflatex": _BATCH, "lualatex": _BATCH, "xelatex": _BATCH, "tectonic": ()}
_TEX_SECONDS = 600
_GET_TEX = (
    "No PDF: no TeX engine is on the PATH. Install TeX Live, MacTeX or MiKTeX "
    "(on Debian: apt install texlive-latex-recommended lmodern), then run again."
)


def prepare(folder: Path) -> None:
    """Find out before the long run whether the report can be written."""
    if folder.exists() and not folder.is_dir():
        raise NotADirectoryError(f"--out needs a directory, and {folder} is a file")
    folder.mkdir(parents=True, exist_ok=True)
    if not os.access(folder, os.W_OK):
        raise PermissionError(f"cannot write to {folder}")


def write(done: Sequence[Part], folder: Path) -> list[str]:
    """Write the report, and return what to tell the user."""
    notes = [] if find_spec("matplotlib") else [str(matplotlib_missing())]
    papers = (catalogue.paper(part.name).PAPER for part in done)
    totals = summaries.totals([part.totals for part in done])
    failures = (failure for part in done for failure in part.failures)
    texts = {
        TEX: report_latex(totals, failures, (part.chapter for part in done)),
        JSON: as_json(done) + "\n",
        BIB: "\n\n".join(bibtex(paper) for paper in papers if paper.authors) + "\n",
    }
    with TemporaryDirectory(prefix=".symrenew-", dir=folder) as scratch:
        draft = Path(scratch)
        for name, content in (figure for part in done for figure in part.figures.items()):
            (draft / name).write_bytes(content)
        for name, text in texts.items():
            (draft / name).write_text(text, encoding="utf-8")
        names = sorted(path.name for path in draft.iterdir())
        engine = next(filter(shutil.which, _ENGINES), None)
        if engine:
            _typeset(engine, draft)
            names.append(PDF)
        else:
            notes.append(_GET_TEX)
            notes += [f"{PDF} is from an earlier run."] * (folder / PDF).exists()
        _move_all(names, draft, folder)
    return [f"Wrote {folder / (PDF if engine else TEX)}, with the checks in {JSON}.", *notes]


def _typeset(engine: str, folder: Path) -> None:
    for _ in range(2):  # the contents and the long tables settle in the second pass
        try:
            run = subprocess.run(
                [engine, *_ENGINES[engine], TEX],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                errors="replace",
                timeout=_TEX_SECONDS,
            )
        except subprocess.TimeoutExpired:
            raise ChildProcessError(f"{engine} did not finish; nothing was written") from None
        if run.returncode or not (folder / PDF).exists():
            lines = (run.stdout + run.stderr).splitlines()
            cause = next((line for line in lines if line.startswith(("!", "error"))), "")
            raise ChildProcessError(f"{engine} failed, so nothing was written. {cause}".strip())


def _move_all(names: Sequence[str], draft: Path, folder: Path) -> None:
    """Move every file or, if one cannot be moved, put the earlier ones back."""
    for name in names:
        if (folder / name).is_dir():
            raise IsADirectoryError(f"{folder / name} is a directory, so nothing was written")
    earlier = draft / "earlier"
    earlier.mkdir()
    try:
        for name in names:
            if os.path.lexists(folder / name):
                os.replace(folder / name, earlier / name)
            os.replace(draft / name, folder / name)
    except BaseException:
        for name in names:
            if os.path.lexists(earlier / name):
                os.replace(earlier / name, folder / name)
            elif not (draft / name).exists():
                (folder / name).unlink()
        raise
