"""The default output of ``symrenew reproduce``, which must stay within 70 lines."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace

from symrenew.symbolic import Table, catalogue

from . import summaries
from .parts import Part

_MORE = "Add --all for every check and erratum, or --out DIR for a PDF report."
_LONGEST_FORMULA = 160


def overview(done: Sequence[Part], terminal: int | None, after_details: bool) -> str:
    """The main results, the papers' errors, the totals, and every failure."""
    width = summaries.prose_width(terminal)
    failures = [
        textwrap.fill(f"FAILED in {part.name}: {failure}", width, subsequent_indent="  ")
        for part in done
        for failure in part.failures
    ]
    blocks = [
        "\n".join(_main_results(done, width)).rstrip(),
        *(error for part in done for error in part.errors),
        _totals(done).text(width),
        "\n".join(failures),
        "" if after_details else textwrap.fill(_MORE, width),
    ]
    return "\n\n".join(filter(None, blocks))


def _main_results(done: Sequence[Part], width: int) -> Iterator[str]:
    """A table of the values, with each formula on a line of its own below its row."""
    rows = [[f"  {line.meaning}", *line.values] for part in done for line in part.headlines]
    columns = ["main results, each for one example", "closed form", "DP"]
    heading, rule, *written = Table("", columns, rows, digits=8).text().splitlines()
    yield from (heading, rule)
    for part in done:
        yield catalogue.paper(part.name).PAPER.short
        for line in part.headlines:
            yield written.pop(0)
            yield _formula(line, width)
        yield ""


def _formula(result: summaries.MainResult, width: int) -> str:
    fill = textwrap.TextWrapper(width, " " * 4, " " * 6, break_long_words=False).fill
    written = fill(result.formula)
    fits = len(result.formula) <= _LONGEST_FORMULA and max(map(len, written.splitlines())) <= width
    return written if fits else fill(f"a long formula: symrenew show {result.id}")


def _totals(done: Sequence[Part]) -> Table:
    """The totals within 80 columns: papers by their short names, and no all-zero standings."""
    full = summaries.totals([[part.name, *part.totals[1:]] for part in done])
    columns = zip(full.columns, *full.rows, strict=True)
    kept = [column for column in columns if any(column[1:]) or column[0] == "failures"]
    heading, *rows = zip(*kept, strict=True)
    return replace(full, columns=heading, rows=rows)
