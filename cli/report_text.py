"""The report's LaTeX source."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from importlib.metadata import version

from symrenew.numeric import check_table
from symrenew.symbolic import Table
from symrenew.symbolic.results.formula import Derived
from symrenew.symbolic.typeset.document import citation, document
from symrenew.symbolic.typeset.lines import WIDE
from symrenew.symbolic.typeset.text import latex_text

from . import summaries
from .reproduction import Reproduction, headlines

_PAGE = 100
"""The width of the report's page, in characters of a table."""


def report_latex(totals: Table, failures: Iterable[str], chapters: Iterable[str]) -> str:
    parts = [
        r"\title{Optimal replacement theory, derived and checked}",
        rf"\author{{symrenew {latex_text(version('symrenew'))}}}\date{{}}\maketitle",
        "SymPy derives each closed form from its model. Dynamic programs, quadrature and "
        "simulation, which share no formula with the derivations, then check the numbers.",
        latex_text(summaries.STANDINGS_NOTE),
        totals.latex(width=_PAGE),
        *(latex_text(f"FAILED: {failure}") for failure in failures),
        r"\setcounter{tocdepth}{1}\tableofcontents",
    ]
    return document("\n\n".join([*parts, *chapters]))


def chapter(done: Reproduction, captions: Mapping[str, str]) -> str:
    """One paper's chapter. ``captions`` maps each figure's file name to its caption."""
    return "\n\n".join(_paper(done, captions))


def _paper(done: Reproduction, captions: Mapping[str, str]) -> Iterator[str]:
    yield rf"\clearpage\section{{{latex_text(done.paper.short)}}}"
    yield latex_text(citation(done.paper))
    yield latex_text(done.paper.setting.words)
    main = list(headlines(done))
    yield r"\subsection{Main results}"
    yield from (_derivation(result) for _, result, _ in main)
    yield r"\subsection{Checks and figures}"
    rows = [
        [h.meaning, check.result, check.closed, check.independent] for h, _, check in main if check
    ]
    columns = ["main result", "example", "closed form", "DP"]
    yield Table("", columns, rows, digits=8).latex(width=_PAGE)
    yield from (table.latex(width=_PAGE) for table in done.tables)
    for file, caption in captions.items():
        yield (
            r"\begin{center}\begin{minipage}{0.85\linewidth}"
            rf"\includegraphics[width=\linewidth]{{{file}}}\par\small {latex_text(caption)}"
            r"\end{minipage}\end{center}"
        )
    yield check_table(done.checks, "Every check", brief=True).latex(width=_PAGE)
    if errata := summaries.shown(done.errata):
        yield r"\subsection{Errata}"
        yield latex_text(summaries.ERRATA_NOTE)
    for erratum in errata:
        yield rf"\subsubsection*{{{latex_text(f'{erratum.source.place}: {erratum.kind}')}}}"
        for label, text in summaries.erratum_lines(erratum):
            yield rf"\emph{{{label}.}} {latex_text(text)}"
    yield r"\subsection{Other derivations}"
    shown = {result.id for _, result, _ in main}
    yield from (_derivation(result) for result in done.derived if result.id not in shown)


def _derivation(result: Derived) -> str:
    """A derivation's page, without the description of the model that opens its chapter."""
    shared = result.source.paper.setting.words if result.source.paper else ""
    words = result.setting.words.removeprefix(shared).strip()
    result = replace(result, setting=replace(result.setting, words=words))
    heading = rf"\subsubsection*{{\texttt{{{latex_text(result.id)}}}}}"
    return f"{heading}\n\n{result.latex(steps=True, width=WIDE)}"
