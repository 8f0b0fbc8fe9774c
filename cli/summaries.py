"""The tables and lines that the terminal, the report and the manual share."""

import re
import textwrap
from collections.abc import Sequence

from symrenew.numeric import Verdict, check_table
from symrenew.symbolic import Erratum, Standing, Table, catalogue
from symrenew.symbolic.typeset.document import citation

from .reproduction import Reproduction, claim_verdict

ERRATA_NOTE = (
    "A false claim is refuted by a counterexample. A misprint is an error in the text that we "
    "read, which is a scan: the original may be right."
)
STANDINGS_NOTE = (
    "Proved: SymPy reduced each residual to zero or settled each sign, from the cited premises. "
    "Checked: a step holds at 50 digits on random points, without proof. "
    "Cited: a premise, or an argument that computer algebra cannot make."
)
_ROOM_FOR_ALL_COLUMNS = 140


def paper_text(done: Reproduction, width: int | None) -> str:
    """One paper's part of ``symrenew reproduce``."""
    brief = width is not None and width < _ROOM_FOR_ALL_COLUMNS
    heading = textwrap.fill(citation(done.paper), width or 100)
    tables = [derivations(done), check_table(done.checks, brief=brief), *done.tables]
    remarks = [
        f"Erratum ({e.kind}), {e.source.place}. Printed: {e.printed} Right: {e.correct}"
        for e in done.errata
    ]
    remarks += [f"FAILED: {failure}" for failure in done.failures]
    wrapped = (textwrap.fill(remark, width or 100, subsequent_indent="  ") for remark in remarks)
    rule = "=" * max(map(len, heading.splitlines()))
    parts = [f"{heading}\n{rule}", *(table.text(width) for table in tables), "\n".join(wrapped)]
    return "\n\n".join(filter(None, parts))


def derivations(done: Reproduction) -> Table:
    words = {Verdict.OK: "agrees", Verdict.ERRATUM: "erratum", Verdict.FAILED: "FAILED"}
    rows: list[list[str | float]] = []
    for result in done.derived:
        printed = ", ".join(dict.fromkeys(words[claim_verdict(claim)] for claim in result.claims))
        cited = sum(step.standing is Standing.CITED for step in result.steps)
        name = result.id.partition(".")[2]
        rows.append([name, result.source.place, str(result.standing), cited, printed])
    columns = ["derivation", "source", "standing", "cited steps", "in paper"]
    return Table("", columns, rows)


def totals(reproductions: Sequence[Reproduction]) -> Table:
    rows: list[list[str | float]] = []
    for done in reproductions:
        standings = [result.standing for result in done.derived]
        counts = [*map(standings.count, Standing), len(done.checks), len(done.errata)]
        rows.append([done.paper.short, *counts, len(done.failures)])
    failed = sum(len(done.failures) for done in reproductions)
    verdict = f"FAILED: {failed} in all." if failed else "Every derivation and every check holds."
    columns = ["paper", *map(str, Standing), "numeric checks", "errata", "failures"]
    return Table("", columns, rows, note=verdict)


def coverage(paper: str) -> Table:
    """Each result of a paper, with the standing that its derivations and checks give it."""
    derivable = catalogue.derivations(paper)
    rows = []
    for row in catalogue.paper(paper).COVERAGE:
        ids = [f"{paper}.{name}" for name in row.by]
        results = [derivable[id]() for id in ids if id in derivable]
        words = {
            re.sub(r", given .*", " from cited premises", r.standing_in_words) for r in results
        }
        if "proved from cited premises" in words:
            words.discard("proved")
        standings = sorted(words) + ["numeric"] * (len(results) < len(ids))
        rows.append([row.place, row.result, ", ".join(standings), ", ".join(row.by)])
    return Table("", ["place", "result", "standing", "by"], rows)


def erratum_lines(erratum: Erratum) -> list[tuple[str, str]]:
    lines = [("Printed", erratum.printed), ("Right", erratum.correct)]
    if erratum.counterexample:
        found = erratum.counterexample()
        numbers = f"{found.printed:.7g} as printed, against {found.correct:.7g}."
        lines.append(("Example", f"{found.case.rstrip('.')}: {numbers}"))
    return lines
