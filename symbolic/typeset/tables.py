"""A table of text and numbers, for the terminal, Jupyter, Markdown and LaTeX."""

import html
import math
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import TypeAlias

from sympy import Expr

from .document import document
from .notation import Notation, Plain, number_to_latex
from .text import latex_text, markdown_text

Cell: TypeAlias = str | float | Expr | None

_PAGE = 66
"""Characters of small type across LaTeX's plain article class."""
_ONE_PAGE = 30


@dataclass(frozen=True, repr=False)
class Table:
    """A table that prints as text, Markdown, HTML or LaTeX.

    Parameters
    ----------
    title : str
        The line above the table.
    columns : sequence of str
        The headings.
    rows : sequence of sequences of str, float, Expr or None
        The cells. Text is shown as typed, a SymPy expression is typeset, and None is an empty cell.
    note : str, optional
        The line below the table.
    digits : int, default 7
        The significant digits of a number.
    """

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    digits: int = 7

    def text(self, width: int | None = None) -> str:
        """The table in aligned columns.

        Parameters
        ----------
        width : int, optional
            The most characters in a line. The widest text columns wrap to fit.

        Returns
        -------
        str
        """
        # Rich is imported here, so that importing a paper stays quick.
        from rich.console import Console
        from rich.rule import Rule
        from rich.table import Table as Grid
        from rich.text import Text

        written, grid = self._written(), Grid.grid(padding=(0, 2, 0, 0))
        sizes, natural = self._sizes(width, written), self._sizes(None, written)
        for size, full, numeric in zip(sizes, natural, self._numeric(), strict=True):
            most = size if size < full else None
            grid.add_column(justify="right" if numeric else "left", max_width=most, overflow="fold")
        grid.add_row(*map(Text, self.columns))  # a Text is never read as markup
        grid.add_row(*[Rule(characters="-")] * len(self.columns))
        for row in written:
            grid.add_row(*map(Text, row))
        console = Console(width=sys.maxsize, force_jupyter=False)
        lines = (
            "".join(piece.text for piece in line) for line in console.render_lines(grid, pad=False)
        )
        return "\n".join(
            [*filter(None, [self.title]), *map(str.rstrip, lines), *filter(None, [self.note])]
        )

    def markdown(self) -> str:
        """The table in Markdown.

        Returns
        -------
        str
        """
        rule = ["--:" if numeric else "---" for numeric in self._numeric()]
        head, *body = ([*map(self._markdown, row)] for row in [self.columns, *self.rows])
        grid = "\n".join("| " + " | ".join(row) + " |" for row in [head, rule, *body])
        return "\n\n".join(
            filter(None, [markdown_text(self.title), grid, markdown_text(self.note)])
        )

    def latex(self, *, standalone: bool = False, width: int = _PAGE) -> str:
        """The table for the booktabs package. One of more than 30 rows also needs longtable.

        Parameters
        ----------
        standalone : bool, default False
            Wrap it in a complete document.
        width : int, optional
            The most characters in a line.

        Returns
        -------
        str
        """
        # 1e-09 is set as 1 × 10⁻⁹, which takes more room.
        cells = [[re.sub(r"(?<=\d)e(?=[-+]\d)", "×××", c) for c in row] for row in self._written()]
        cells = [[c.replace("_", "_ ") for c in row] for row in cells]  # a name may break there
        sizes, natural = self._sizes(width, cells), self._sizes(None, cells)
        kinds = "".join(
            ("r" if numeric else "l") if size == full else rf"p{{{size / width:.3f}\linewidth}}"
            for size, full, numeric in zip(sizes, natural, self._numeric(), strict=True)
        )
        wraps = [
            (r"\raggedleft " if numeric else r"\raggedright ") * (size < full)
            for size, full, numeric in zip(sizes, natural, self._numeric(), strict=True)
        ]
        head, *body = (
            " & ".join(
                wrap + self._latex(cell).replace(r"\_", r"\_" + r"\allowbreak " * bool(wrap))
                for wrap, cell in zip(wraps, row, strict=True)
            )
            + r" \tabularnewline"
            for row in [self.columns, *self.rows]
        )
        long = len(body) > _ONE_PAGE or (sizes != natural and len(body) > _ONE_PAGE // 3)
        environment = "longtable" if long else "tabular"
        grid = [rf"\begin{{{environment}}}{{@{{}}{kinds}@{{}}}}", r"\toprule", head, r"\midrule"]
        grid += [r"\endhead"] * long + [*body, r"\bottomrule", rf"\end{{{environment}}}"]
        if not long and sum(sizes) + 2 * len(sizes) - 2 > width:
            grid = [r"\resizebox{\linewidth}{!}{%", *grid, "}"]
        title = [latex_text(self.title) + r"\par\nopagebreak\smallskip"] * bool(self.title)
        note = [r"\par\nopagebreak\smallskip " + latex_text(self.note)] * bool(self.note)
        lines = [r"\begin{center}\small\setlength{\tabcolsep}{4pt}", *title, *grid, *note]
        fragment = "\n".join([*lines, r"\end{center}"])
        return document(fragment) if standalone else fragment

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        def line(tag: str, row: Sequence[str]) -> str:
            sides = ("right" if numeric else "left" for numeric in self._numeric())
            cells = (
                f'<{tag} style="text-align:{side}">{html.escape(cell)}</{tag}>'
                for side, cell in zip(sides, row, strict=True)
            )
            return "<tr>" + "".join(cells) + "</tr>"

        body = "".join(line("td", row) for row in self._written())
        grid = f"<table><thead>{line('th', self.columns)}</thead><tbody>{body}</tbody></table>"
        title, note = (f"<p>{html.escape(t)}</p>" if t else "" for t in (self.title, self.note))
        # The classes keep MathJax from reading dollar signs in the text as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{title}{grid}{note}</div>'

    def _cell(self, cell: Cell) -> str:
        if cell is None or isinstance(cell, str):
            return cell or ""
        if _is_mathematics(cell):
            return Plain().doprint(cell)
        return str(cell) if isinstance(cell, Integral) else f"{cell:.{self.digits}g}"

    def _markdown(self, cell: Cell) -> str:
        if _is_mathematics(cell):  # a bar would end the cell
            return self._latex(cell).replace("|", r"\vert ")
        return markdown_text(self._cell(cell))

    def _latex(self, cell: Cell) -> str:
        if _is_mathematics(cell):
            return f"${Notation(in_text=True).doprint(cell)}$"
        if cell is None or isinstance(cell, str) or math.isnan(cell):
            return latex_text(self._cell(cell))
        return f"${number_to_latex(self._cell(cell))}$"

    def _written(self) -> list[list[str]]:
        return [[self._cell(cell) for cell in row] for row in self.rows]

    def _numeric(self) -> list[bool]:
        columns = zip(*self.rows, strict=True) if self.rows else [[""]] * len(self.columns)
        return [not any(isinstance(cell, str) for cell in column) for column in columns]

    def _sizes(self, width: int | None, cells: list[list[str]]) -> list[int]:
        columns = list(zip(self.columns, *cells, strict=True))
        sizes = [max(1, *map(len, column)) for column in columns]
        least = [max(map(len, " ".join(column).split()), default=1) for column in columns]
        while width is not None and sum(sizes) + 2 * (len(sizes) - 1) > width:
            wrappable = [k for k, size in enumerate(sizes) if size > least[k]]
            if not wrappable:
                break
            sizes[max(wrappable, key=sizes.__getitem__)] -= 1
        return sizes


def _is_mathematics(cell: Cell) -> bool:
    return isinstance(cell, Expr) and not (cell.is_Float or cell.is_Integer)
