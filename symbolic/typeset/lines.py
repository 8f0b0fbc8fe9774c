"""Fitting an equation to the page: break its sums, and name what cannot be broken."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count

from sympy import Basic, Expr, Function, MatrixBase, Symbol, preorder_traversal
from sympy.core.relational import Relational

from ..results.root import Root
from .notation import Notation
from .width import width

ARTICLE, NOTEBOOK, WIDE = 34.5, 40.0, 45.0
"""Ems across LaTeX's plain article class, a notebook's cell, and our own documents."""
_LIST_INDENT = 2.5
_SAFETY = 0.95
_INDENT = 2.5
_SHORT_LEFT_SIDE = 5.0
_SIGNS = {"==": "=", "!=": r"\neq", "<": "<", "<=": r"\leq", ">": ">", ">=": r"\geq"}


@dataclass
class Layout:
    """Sets the equations of one derivation, which share their abbreviations."""

    notation: Notation
    taken: set[str]
    page: float = NOTEBOOK
    _abbreviations: dict[Expr, Expr] = field(default_factory=dict)
    _bound: set[Symbol] = field(default_factory=set)
    _pending: list[tuple[Expr, Expr]] = field(default_factory=list)

    @property
    def room(self) -> float:
        return _SAFETY * (self.page - _LIST_INDENT)

    def math(self, statement: Basic) -> str:
        """The statement and its abbreviations as one piece, for math mode."""
        blocks = self.blocks(statement)
        if len(blocks) == 1:
            return blocks[0]
        return "\\begin{gathered}\n" + " \\\\[1ex]\n".join(blocks) + "\n\\end{gathered}"

    def blocks(self, statement: Basic, via: Expr | None = None) -> list[str]:
        """The statement, and then each abbreviation that it is the first to need."""
        if isinstance(statement, Relational):
            sign = _SIGNS[statement.rel_op]
            sides = [statement.lhs, *([] if via is None else [via]), statement.rhs]
        else:
            sign, sides = "", [statement]
        # A root's first guess is not shown, and so must not be given names.
        sides = [
            side.replace(Root, lambda *args: Root(*args[:4])) if side.has(Root) else side
            for side in sides
        ]
        blocks = [self._chain(sides, sign)]
        while self._pending:
            blocks.append(self._chain(self._pending.pop(0), "="))
        return blocks

    def _chain(self, sides: Sequence[Basic], sign: str) -> str:
        room, left = self.room, self._width(sides[0])
        short = left <= _SHORT_LEFT_SIDE and len(sides) > 1
        margin = _INDENT + left * short
        whole = f" {sign} ".join(map(self.notation.doprint, sides))
        if width(whole) <= room:
            return whole
        terms = [self._terms(side, room - margin) for side in sides]
        whole = f" {sign} ".join(" ".join(side) for side in terms)
        if width(whole) <= room:
            return whole
        first, *rest = (list(_rows(side, room - margin)) for side in terms)
        head = first[0] + " " if short else ""
        rows = [] if head else ["&" + first[0], *(r"&\quad " + row for row in first[1:])]
        for side in rest:
            rows += [f"&{sign} {side[0]}", *(r"&\quad " + row for row in side[1:])]
        return "\\begin{aligned}\n" + head + " \\\\\n".join(rows) + "\n\\end{aligned}"

    def _terms(self, side: Basic, room: float) -> list[str]:
        if not (isinstance(side, Expr) and side.is_Add):
            return [self.notation.doprint(self._fitted(side, room))]
        terms = self.notation._as_ordered_terms(side)
        return self.notation.signed([self._fitted(term, room) for term in terms])

    def _fitted(self, term: Basic, room: float) -> Basic:
        while not isinstance(term, MatrixBase) and (size := self._width(term)) > room:
            part = self._part_to_name(term, size - room)
            if part is None:
                break
            if part not in self._abbreviations:
                self._abbreviations[part] = self._name_for(part, term)
                self._pending.append((self._abbreviations[part], part))
            term = term.xreplace({part: self._abbreviations[part]})
        return term

    def _part_to_name(self, term: Basic, excess: float) -> Expr | None:
        """The widest sum or the least other part that makes it fit, or else what helps most."""
        parts = {
            part: self._width(part)
            for part in preorder_traversal(term)
            if isinstance(part, Expr) and part is not term and part.args
        }
        known = [part for part in parts if part in self._abbreviations]
        if known:
            return known[0]
        size = self._width(term)
        widest = sorted((p for p in parts if parts[p] > 3), key=parts.__getitem__, reverse=True)[:8]
        saved = {part: size - self._width(term.xreplace({part: Symbol("A1")})) for part in widest}
        enough = [part for part in widest if saved[part] >= excess]
        sums = [part for part in enough if part.is_Add]
        return (
            (sums[0] if sums else enough[-1])
            if enough
            else max(widest, key=saved.__getitem__, default=None)
        )

    def _name_for(self, part: Expr, term: Basic) -> Expr:
        """A part that varies with the index of a sum or the like shows that as its argument."""
        self._bound |= {s for s in part.free_symbols - term.free_symbols if isinstance(s, Symbol)}
        varying = sorted(self._bound & part.free_symbols, key=str)
        name = next(self._fresh_names())
        return Function(name)(*varying) if varying else Symbol(name)

    def _fresh_names(self) -> Iterator[str]:
        used = self.taken | {symbol.name for symbol in self._abbreviations.values()}
        return (name for k in count(1) if (name := f"A{k}") not in used)

    def _width(self, expr: Basic) -> float:
        return width(self.notation.doprint(expr))


def _rows(terms: list[str], room: float) -> Iterator[str]:
    row = terms[0]
    for term in terms[1:]:
        if width(f"{row} {term}") > room:
            yield row
            row = term
        else:
            row += " " + term
    yield row
