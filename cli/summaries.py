"""The tables and lines that the terminal, the report and the manual share."""

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from symrenew.numeric import Verdict, check_table
from symrenew.symbolic import Claim, Erratum, ErratumKind, Standing, Table, catalogue
from symrenew.symbolic.results.formula import Derived
from symrenew.symbolic.typeset.document import citation
from symrenew.symbolic.typeset.notation import Plain

from .reproduction import Reproduction, claim_verdict, headlines

ERRATA_NOTE = (
    "An error fails on ordinary input. An edge case leaves the result right but for a tie, or a "
    "hypothesis that its statement leaves out. We read the papers as scans, so a misprint may not "
    "be in the original."
)
SCAN_NOTE = "A lost bar, sign or subscript is most likely the scan's, and no fault of the paper."
STANDINGS_NOTE = (
    "Proved: it follows from the model's definitions and premises by exact reductions and rules, "
    "under the conditions shown. Given citations: some argument under it is taken on trust, "
    "perhaps in a result that it uses. Checked: a step has no proof, and a numeric search found no "
    "counterexample. Cited: the conclusion itself is taken on trust. Stated: it is part of the "
    "model, or no step yields it."
)
_ON_CITATIONS = "proved given citations"
_CLASSES = (Standing.PROVED, _ON_CITATIONS, Standing.CHECKED, Standing.CITED, Standing.STATED)
_ROOM_FOR_ALL_COLUMNS = 140
_WIDEST_PROSE = 100


def prose_width(terminal: int | None) -> int:
    return min(terminal or _WIDEST_PROSE, _WIDEST_PROSE)


def paper_text(done: Reproduction, width: int | None) -> str:
    """One paper's part of ``symrenew reproduce --all``."""
    brief = width is not None and width < _ROOM_FOR_ALL_COLUMNS
    heading = textwrap.fill(citation(done.paper), prose_width(width))
    tables = [derivations(done), check_table(done.checks, brief=brief), *done.tables]
    remarks = [
        f"Erratum ({e.kind}), {e.source.place}. Printed: {e.printed} Right: {e.correct}"
        for e in shown(done.errata)
    ]
    wrapped = (
        textwrap.fill(remark, prose_width(width), subsequent_indent="  ") for remark in remarks
    )
    rule = "=" * max(map(len, heading.splitlines()))
    parts = [f"{heading}\n{rule}", *(table.text(width) for table in tables), "\n".join(wrapped)]
    return "\n\n".join(filter(None, parts))


@dataclass(frozen=True)
class MainResult:
    id: str
    meaning: str
    formula: str
    values: tuple[float | None, float | None]
    """The values of the closed form and the dynamic program, or None if the check did not run."""


def main_results(done: Reproduction) -> list[MainResult]:
    return [
        MainResult(
            result.id,
            headline.meaning,
            _in_one_line(result),
            (check.closed, check.independent) if check else (None, None),
        )
        for headline, result, check in headlines(done)
    ]


def _in_one_line(result: Derived) -> str:
    """The equation on one line, with its one abbreviation defined separately if that is shorter."""
    write = Plain().doprint
    forms = [write(result.equation)]
    if len(result.where) == 1 and result.equation.is_Equality:
        ((name, meaning),) = result.where
        sides = " = ".join(write(side.subs(meaning, name)) for side in result.equation.args)
        forms.append(f"{sides}, where {write(name)} = {write(meaning)}")
    return min(forms, key=len)


def errors_text(done: Reproduction, width: int) -> list[str]:
    """The errata that fail on ordinary input."""
    return [erratum_text(e, width) for e in done.errata if e.kind is ErratumKind.ERROR]


def derivations(done: Reproduction) -> Table:
    rows: list[list[str | float]] = []
    for result in done.derived:
        printed = ", ".join(dict.fromkeys(map(_against_the_paper, result.claims)))
        name, cited = result.id.partition(".")[2], len(result.citations)
        rows.append([name, result.source.place, str(result.standing), cited, printed])
    columns = ["derivation", "source", "standing", "citations", "in paper"]
    return Table("", columns, rows)


def _against_the_paper(claim: Claim) -> str:
    if claim_verdict(claim) is Verdict.FAILED:
        return "FAILED"
    return str(claim.erratum.kind) if claim.erratum else "agrees"


def totals_row(done: Reproduction) -> list[str | float]:
    classes = [_class_of(result) for result in done.derived]
    counts = [*map(classes.count, _CLASSES), len(done.checks), len(shown(done.errata))]
    return [done.paper.short, *counts, len(done.failures)]


def totals(rows: Sequence[list[str | float]]) -> Table:
    failed = sum(int(row[-1]) for row in rows)
    verdict = f"FAILED: {failed} in all." if failed else "No derivation and no check failed."
    columns = ["paper", *map(str, _CLASSES), "numeric checks", "errata", "failures"]
    return Table("", columns, rows, note=verdict)


def coverage(paper: str) -> Table:
    """Each result of a paper, with its derivations by their standing, and its numeric checks."""
    derivable = catalogue.derivations(paper)
    rows = []
    for row in catalogue.paper(paper).COVERAGE:
        names: dict[str, list[str]] = {kind: [] for kind in (*_CLASSES, "numeric")}
        for name in row.by:
            derive = derivable.get(f"{paper}.{name}")
            names[_class_of(derive()) if derive else "numeric"].append(name)
        by = "; ".join(f"{kind}: {', '.join(own)}" for kind, own in names.items() if own)
        rows.append([row.place, row.result, by])
    return Table("", ["place", "result", "standing, and by what"], rows)


def _class_of(result: Derived) -> str:
    is_on_citations = result.standing is Standing.PROVED and result.citations
    return _ON_CITATIONS if is_on_citations else result.standing


def shown(errata: Iterable[Erratum]) -> list[Erratum]:
    """The errata, without the doubtful readings of our scans."""
    return [erratum for erratum in errata if erratum.kind is not ErratumKind.DOUBTFUL_SCAN]


def erratum_text(erratum: Erratum, width: int) -> str:
    paragraphs = (
        textwrap.fill(
            text, width, initial_indent=f"  {label}:".ljust(12), subsequent_indent=" " * 12
        )
        for label, text in erratum_lines(erratum)
    )
    return "\n".join([f"{erratum.id} ({erratum.kind}): {erratum.source}", *paragraphs])


def erratum_lines(erratum: Erratum) -> list[tuple[str, str]]:
    lines = [("Printed", erratum.printed), ("Right", erratum.correct)]
    if erratum.counterexample:
        found = erratum.counterexample()
        numbers = f"{found.printed:.7g} as printed, against {found.correct:.7g}."
        lines.append(("Example", f"{found.case.rstrip('.')}: {numbers}"))
    return lines
