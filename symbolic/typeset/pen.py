"""Writes the words and equations of one page, in one format, and numbers the equations."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from sympy import Basic, Expr, Indexed, Symbol, Tuple
from sympy.core.relational import Relational

from ..expressions.names import is_name, letter
from ..expressions.root import Implicit
from ..expressions.shapes import Shape
from ..results.sources import Sentence
from .conventions import Conventions
from .lines import Layout, aligned
from .names import name_for, named, new_roots
from .notation import INTEGERS_FROM, Notation, Plain, root_in_words
from .prose import with_mathematics
from .text import latex_text, markdown_text
from .width import width

LABEL = "\0"
"""Stands for what makes a page's labels its own."""
_APART = r", \qquad "
_ONE_BLOCK = 12
"""More rows than these may run on to the next page."""


@dataclass(frozen=True)
class Format:
    text: Callable[[str], str]
    display: Callable[[Sequence[str], int], str]
    heading: str
    emphasis: str
    reference: str
    note: str
    proof_ends: str


def _latex_display(rows: Sequence[str], number: int) -> str:
    label = rf"\label{{{LABEL}:{number}}}"
    if len(rows) <= _ONE_BLOCK:
        return f"\n\\begin{{equation}}{label}\n{aligned(rows)}\n\\end{{equation}}\n"
    body = " \\notag \\displaybreak[0] \\\\\n".join(rows)
    return f"\n\\begin{{align}}\n{body} {label}\n\\end{{align}}\n"


PLAIN = Format(str, lambda rows, n: f"\n{f'({n})':>6}  {rows[0]}\n", "{}", "{}", "({})", "{}", "")
MARKDOWN = Format(
    markdown_text,
    lambda rows, number: f"\n\n$$\n{aligned(rows)} \\tag{{{number}}}\n$$\n\n",
    heading="**{}**",
    emphasis="*{}*",
    reference="({})",
    note="{}",
    proof_ends=" ∎",
)
LATEX = Format(
    latex_text,
    _latex_display,
    heading=r"\medskip\noindent\textbf{{{}}}",
    emphasis=r"\emph{{{}}}",
    reference=rf"\eqref{{{{{LABEL}:{{}}}}}}",
    note=r"\smallskip\noindent{{\footnotesize\raggedright {}\par}}",
    proof_ends=r"\unskip\nobreak\hfill$\square$",
)


@dataclass
class Pen:
    format: Format
    layout: Layout
    in_text: Notation
    names: set[str]
    """Those of the page's symbols and unknown functions."""
    conventions: Conventions = field(default_factory=Conventions)
    where: list[tuple[Expr, Expr]] = field(default_factory=list)
    roots_are_unique: bool = False
    numbers: dict[tuple[str, ...], int] = field(default_factory=dict)
    """Of the equations so far, by how their first and last sides read."""
    count: int = 0
    _known: set[str] = field(default_factory=set)

    def words(self, text: str) -> str:
        text = " ".join(text.split())
        if self.format is PLAIN:
            return text
        return with_mathematics(text, self.names, self.layout.notation.names, self.format.text)

    def sentence(self, parts: Sentence) -> str:
        written = ""
        for part in parts:
            if not isinstance(part, str):
                piece = self.inline(part)
            else:  # the ending of an ordinal is no product of t and h
                piece = part if part in ("-th", ")-th") else self.words(part)
            is_attached = written.endswith("(") or (isinstance(part, str) and part[0] in ",.)-")
            written += piece if is_attached else f" {piece}"
        return written.strip()

    def written(self, expr: Basic) -> str:
        printer = Plain() if self.format is PLAIN else self.layout.notation
        return printer.doprint(self.conventions(expr))

    def inline(self, expr: Basic) -> str:
        return self.verbatim(self.conventions(expr))

    def verbatim(self, expr: Basic) -> str:
        """Within a sentence, and without the page's conventions, as where it defines them."""
        if self.format is PLAIN:
            return Plain().doprint(expr)
        if not isinstance(expr, Shape):
            return f"${self.in_text.doprint(expr)}$"
        # Its words go outside the mathematics, so that the line can break among them.
        parts = re.split(r"\\text\{( [a-z, ]+ )\}", self.in_text.what_it_does(expr))[1:]
        rest = (f"${part.strip()}$" if k % 2 else part for k, part in enumerate(parts))
        return self.verbatim(expr.function) + "".join(rest)

    def rows(self, sides: Sequence[Basic], signs: Sequence[str]) -> list[str]:
        return self.layout.rows([self.conventions(side) for side in sides], signs)

    def is_long(self, expr: Basic) -> bool:
        shown = self.conventions(expr.function if isinstance(expr, Shape) else expr)
        written = self.layout.notation.doprint(shown)
        return width(written) > self.layout.room * 0.6 or r"\begin" in written

    def listed(self, statements: Iterable[Basic], stop: str = "") -> str:
        """A, B and C. What is too long for a line of text is displayed."""
        entries: list[list[Basic]] = []
        for sign, run in groupby((named(s, self.where) for s in statements), key=_sign_only):
            alike = list(run)
            entries += [alike] if sign else [[statement] for statement in alike]
        pieces = []
        for k, (*earlier, last) in enumerate(entries, start=1):
            left = len(entries) - k
            comma, link = {0: (stop, ""), 1: ("", " and ")}.get(left, (",", " "))
            if self.is_long(last):
                pieces += [self.display(*chain_of(last), stop=comma), link]
            else:
                pieces += [*(self.inline(c.args[0]) + ", " for c in earlier), self.inline(last)]
                pieces += [comma, link]
        return "".join(pieces)

    def number_of(self, sides: Sequence[Basic], signs: Sequence[str]) -> int | None:
        return self.numbers.get(self._key(sides, signs))

    def remember(self, sides: Sequence[Basic], number: int) -> None:
        """An equation with these sides is the one that has this number."""
        self.numbers[self._key(sides, ["=="])] = number

    def refer(self, *numbers: int) -> str:
        runs = groupby(enumerate(sorted(set(numbers))), key=lambda pair: pair[1] - pair[0])
        pieces = []
        for run in ([self.format.reference.format(n) for _, n in run] for _, run in runs):
            pieces += run if len(run) < 3 else [run[0] + self.format.text("–") + run[-1]]
        return in_a_row(pieces)

    def display(
        self, sides: Sequence[Basic], signs: Sequence[str], stop: str = ".", tail: str = ""
    ) -> str:
        """A numbered chain, and then what the names stand for that it is the first to use.

        ``tail`` is text that belongs to it, such as its conditions.
        """
        roots = list(dict.fromkeys(root for side in sides for root in new_roots(side)))
        fresh = [(self.christen(root), root) for root in roots]
        sides = [named(side, fresh) for side in sides]
        self.introduce(sides[0])
        fresh = [p for p in dict(self.where[::-1]).items() if self._is_news(p[0], sides)][::-1]
        self.introduce(*dict(fresh))
        self.count += 1
        self.numbers.setdefault(self._key(sides, signs), self.count)
        stop_here = "," if fresh else stop
        if self.format is PLAIN:
            links = ["", *(f" {sign.replace('==', '=')} " for sign in signs)]
            rows = ["".join(link + self.written(s) for link, s in zip(links, sides, strict=True))]
        else:
            rows = self.rows(sides, signs)
        beside = rf"\qquad \text{{{tail}}}"
        fits = self.format is not PLAIN and width(rows[-1] + beside) <= self.layout.room - 3
        if tail and fits and not rows[1:] and "\n" not in tail:
            rows, tail = [rows[0] + beside], ""
        rows[-1] += "" if tail or self.format is PLAIN else stop_here
        shown = self.format.display(rows, self.count) + (tail + stop_here) * bool(tail)
        return shown + (" where " + self.meanings(fresh, stop, {}) if fresh else "")

    def introduce(self, *names: Basic) -> None:
        """These need no explaining where they next appear."""
        self._known |= {letter(name) for name in names if is_name(name)}

    def _is_news(self, name: Expr, sides: Sequence[Basic]) -> bool:
        return is_name(name) and letter(name) not in self._known and Tuple(*sides).has(name)

    def christen(self, root: Implicit, name: Expr | None = None) -> Expr:
        """From here on, the root goes by a name."""
        name = name_for(root, self.names) if name is None else name
        self.names.add(str(name))
        self.where.append((name, root))
        return name

    def meanings(
        self, pairs: Sequence[tuple[Expr, Expr]], stop: str, origins: Mapping[Expr, Expr]
    ) -> str:
        """What names stand for. Each may use the others, and short ones share a line."""
        rows: list[list[list[Expr]]] = []
        for name, meaning in pairs:
            shown = named(meaning, [pair for pair in self.where if pair[0] != name])
            chain = [name, *[origins.get(name)] * (name in origins), shown]
            if rows and self.share_a_line([*rows[-1], chain]):
                rows[-1].append(chain)
            else:
                rows.append([chain])
        pieces = []
        for k, row in enumerate(rows, start=1):
            (name, *_, meaning), end = row[0], "," if rows[k:] else stop
            if isinstance(meaning, Implicit):
                pieces.append("and " * (k > 1) + self.root(name, meaning, end))
            else:
                pieces.append(self.side_by_side(row, end))
        return "".join(pieces)

    def share_a_line(self, chains: Sequence[Sequence[Expr]], link: str = _APART) -> bool:
        written = link.join(" = ".join(map(self.written, chain)) for chain in chains)
        is_plain = self.format is not PLAIN and not any(c[-1].has(Implicit) for c in chains)
        return is_plain and width(written) <= self.layout.room

    def side_by_side(self, chains: Sequence[Sequence[Expr]], stop: str, link: str = _APART) -> str:
        if len(chains) == 1:
            return self.display(chains[0], ["=="] * (len(chains[0]) - 1), stop)
        self.count += 1
        self.numbers |= {self._key(chain, ["=="]): self.count for chain in chains}
        row = link.join(" = ".join(map(self.written, chain)) for chain in chains)
        return self.format.display([row + stop], self.count)

    def root(self, name: Expr, root: Implicit, stop: str) -> str:
        self.introduce(name)
        before, span, after, statement = root_in_words(
            root, self.roots_are_unique, self.conventions
        )
        opening = f"{self.inline(name)} is {before} {self.inline(span)} {after}"
        self.remember([name, root], self.count + 1)
        return opening + self.display(*chain_of(statement), stop=stop)

    def _key(self, sides: Sequence[Basic], signs: Sequence[str]) -> tuple[str, ...]:
        return self.written(sides[0]), *signs[-1:], self.written(sides[-1])


def chain_of(statement: Basic) -> tuple[list[Basic], list[str]]:
    if isinstance(statement, Relational):
        return list(statement.args), [statement.rel_op]
    return [statement], []


def in_a_row(pieces: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(pieces[:-1]), *pieces[-1:]]))


def _sign_only(statement: Basic) -> str:
    """So that a > 0, b > 0 can be shortened to a, b > 0."""
    if statement.func == INTEGERS_FROM:
        return f"from {statement.args[1]}"
    is_sign = isinstance(statement, Relational) and statement.rhs == 0
    return statement.rel_op if is_sign and isinstance(statement.lhs, Symbol | Indexed) else ""
