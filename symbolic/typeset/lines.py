"""Fitting an equation to the page, by breaking it where a person would."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from sympy import (
    Basic,
    Derivative,
    Expr,
    Integral,
    Limit,
    Max,
    Min,
    Piecewise,
    Product,
    S,
    Subs,
    Sum,
    exp,
)
from sympy.core.function import Application
from sympy.core.relational import Relational
from sympy.logic.boolalg import And, Or

from ..expressions.relations import equal
from ..expressions.shapes import Shape
from .notation import (
    MINUS,
    SIGNS,
    SQUARE_ROOT,
    STARTS_AS_A_NUMBER,
    Notation,
    ascending,
    signed_factors,
)
from .width import width

ARTICLE, NOTEBOOK, WIDE = 34.5, 40.0, 45.0
"""Ems across LaTeX's plain article class, a notebook's cell, and our own documents."""
_NUMBER = 2.5
_SAFETY = 0.95
_INDENT = 2.5
_SHORT_LEFT_SIDE = 5.0
_LEAST_ROOM = 6.0
_TIMES = r"\times "
_APART = "\n"
"""Before a piece: a term that is broken shares no line with another."""


@dataclass(frozen=True)
class Layout:
    notation: Notation
    room: float
    """In ems."""

    @classmethod
    def for_page(cls, notation: Notation, page: float) -> "Layout":
        return cls(notation, _SAFETY * (page - _NUMBER))

    def rows(self, sides: Sequence[Basic], signs: Sequence[str]) -> list[str]:
        """A chain such as a = b < c. Several rows are aligned at their ``&``."""
        first, *rest = map(self.notation.doprint, sides)
        whole = first + "".join(f" {SIGNS[s]} {side}" for s, side in zip(signs, rest, strict=True))
        if width(whole) <= self.room:
            return [whole]
        is_short = bool(rest) and width(first) <= _SHORT_LEFT_SIDE
        inner = self._less(_INDENT + width(first) * is_short)
        rows = [] if is_short else _indented("&", inner._lines(inner._pieces(sides[0])))
        for sign, side in zip(signs, sides[1:], strict=True):
            top, *more = inner._lines(inner._pieces(side))
            top = f"{SIGNS[sign]} {top}"
            if rows and not more and width(top) < 4 and width(rows[-1] + top) <= inner.room:
                rows[-1] += " " + top
            else:
                rows += _indented("&" if rows else first + " &", [top, *more])
        return rows if rows[1:] else [rows[0].replace("&", "", 1)]

    def _less(self, taken: float) -> "Layout":
        return replace(self, room=max(self.room - taken, _LEAST_ROOM))

    def _lines(self, pieces: Sequence[str]) -> Iterator[str]:
        row = pieces[0]
        for piece in pieces[1:]:
            is_number = STARTS_AS_A_NUMBER.match(piece.removeprefix(_TIMES))
            joined = f"{row} {piece if is_number else piece.removeprefix(_TIMES)}"
            if piece.startswith(_APART) or width(joined) > self.room:
                yield row
                joined = piece.removeprefix(_APART)
            row = joined
        yield row

    def _pieces(self, expr: Basic) -> list[str]:
        """Parts that each fit a line, with a break allowed between any two."""
        whole = self.notation.doprint(expr)
        if width(whole) <= self.room or not expr.args:
            return [whole]
        if isinstance(expr, Relational):
            return self._listed(expr.args, after=f"{SIGNS[expr.rel_op]} ")
        if isinstance(expr, And | Or):
            return self._listed(expr.args, after=rf"\text{{ {type(expr).__name__.lower()} }} ")
        if isinstance(expr, Shape):
            return [*self._factor(expr.function), *self._clauses(expr)]
        if isinstance(expr, Piecewise):
            return [self._less(2)._cases(expr)]
        if expr.is_Add:
            return self._sum(expr)
        if expr.is_Mul or (expr.is_Pow and expr.exp.is_Number and expr.exp.is_negative):
            return self._product(expr)
        return self._call(expr) or [whole]

    def _clauses(self, shape: Shape) -> list[str]:
        """The words of a shape. If they are too long for a line, they break before the range."""
        words = self.notation.what_it_does(shape)
        if width(words) <= self.room:
            return [words]
        claim, _, span = words.partition(" for ")
        return [claim + "}", r"\text{ for " + span]

    def _listed(self, parts: Sequence[Basic], before: str = "", after: str = "") -> list[str]:
        """``before`` stands before each break, and ``after`` opens the next part."""
        pieces: list[str] = []
        for part in parts:
            top, *more = self._less(width(after))._pieces(part)
            pieces = [*pieces[:-1], pieces[-1] + before, after + top] if pieces else [top]
            pieces += more
        return pieces

    def _sum(self, total: Expr) -> list[str]:
        pieces: list[str] = []
        was_broken = False
        for term in self.notation.terms(total):
            is_negative = term.could_extract_minus_sign()
            size = -term if is_negative else term
            top, *more = (
                self._less(1.3)._factor(size) if size.is_Add else self._less(1.3)._pieces(size)
            )
            if top.startswith("-") and not size.is_Add:
                is_negative, top = not is_negative, top[1:].lstrip()
            signed = ("- " if is_negative else "+ " if pieces else "") + top
            pieces += [_APART * bool(pieces and (more or was_broken)) + signed, *more]
            was_broken = bool(more)
        return pieces

    def _product(self, product: Expr) -> list[str]:
        """A wide numerator stands beside its fraction, and a wide denominator after a stroke."""
        negative, ups, downs = signed_factors(product)
        wide = [f for f in (*ups, *downs) if width(self.notation.doprint(f)) > self.room / 3]
        above, below = ([f for f in side if f not in wide] for side in (ups, downs))
        head = self.notation.product(above, alone=bool(below)) if above or below else ""
        head = rf"\frac{{{head}}}{{{self.notation.product(below)}}}" if below else head
        if width(head) > self.room - 1:
            head, wide = "", [*ups, *downs]
        pieces = ["-" * negative + head] if head else []
        for k, factor in enumerate(f for f in ups if f in wide):
            is_first = k == 0 and width(head) < self.room / 4
            is_last = factor is wide[-1]
            top, *more = self._less(width(head) * is_first + 1.3)._factor(factor, is_last)
            link = r" \cdot " if STARTS_AS_A_NUMBER.match(top) else " "
            opening = (pieces.pop() + link if head else "-" * negative) if is_first else _TIMES
            pieces += [opening + top, *more]
        for factor in (f for f in downs if f in wide):
            top, *more = self._less(1)._bracketed(r"", [factor])
            pieces = [*(pieces or ["-" * negative + "1"]), r"\bigg/ " + top, *more]
        return pieces

    def _factor(self, factor: Expr, is_last: bool = False) -> list[str]:
        is_open = isinstance(factor, Sum | Product | Integral | Limit | Piecewise) and not is_last
        return self._bracketed("", [factor]) if factor.is_Add or is_open else self._pieces(factor)

    def _call(self, expr: Basic) -> list[str] | None:
        if isinstance(expr, Sum | Product | Integral | Limit | Derivative):
            head, tail = self.notation.around(expr)
            inner = self._less(width(head) + width(tail))
            is_bare = not (expr.args[0].is_Add or isinstance(expr, Derivative))
            top, *more = (inner._pieces if is_bare else inner._enclosed)(expr.args[0])
            return _ending([f"{head} {top}", *more], tail)
        if isinstance(expr, Subs):
            at = ", ".join(map(self.notation.doprint, map(equal, expr.variables, expr.point)))
            return _ending(self._less(width(at))._factor(expr.expr, True), rf"\bigg|_{{{at}}}")
        if expr.func == MINUS:
            top, *more = self._less(1)._factor(expr.args[0], is_last=True)
            return ["-" + top, *more]
        if expr.is_Pow or expr.func == SQUARE_ROOT:
            power = self.notation.doprint(expr.exp) if expr.is_Pow else "1/2"
            return _ending(self._less(width(power))._enclosed(expr.args[0]), f"^{{{power}}}")
        if isinstance(expr, Application):
            head = r"\exp" if isinstance(expr, exp) else self.notation.head(expr)
            return self._bracketed(head, expr.args, isinstance(expr, Min | Max)) if head else None
        return None

    def _enclosed(self, expr: Expr) -> list[str]:
        return self._bracketed("", [expr])

    def _bracketed(self, head: str, parts: Sequence[Basic], curly: bool = False) -> list[str]:
        top, *more = self._less(width(head) + 1.5)._listed(parts, before=",")
        left, right = (r"\{", r"\}") if curly else "()"
        if not more:
            return [rf"{head}\left{left}{top}\right{right}"]
        is_tall = any(tall in "".join([top, *more]) for tall in (r"\frac", r"\sum", r"\int"))
        size = r"\bigg" if is_tall else r"\Big"
        return _ending([f"{head}{size}l{left}{top}", *more], f"{size}r{right}")

    def _cases(self, cases: Piecewise) -> str:
        rows = []
        for value, condition in cases.args:
            inner, when = self._less(2), [r"\quad \text{otherwise}"]
            if condition is not S.true:
                top, *more = inner._less(3)._pieces(ascending(condition))
                when = [r"\quad \text{if } " + top, *more]
            lines = inner._lines([*inner._pieces(value), *when])
            rows.append(" \\\\ ".join(_indented(r"\displaystyle ", list(lines))))
        return "\\begin{cases}\n" + " \\\\[2ex]\n".join(rows) + "\n\\end{cases}"


def aligned(rows: Sequence[str]) -> str:
    if len(rows) == 1:
        return rows[0]
    return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"


def _indented(opening: str, lines: Sequence[str] | Iterator[str]) -> list[str]:
    top, *more = lines
    again = opening if opening.startswith(r"\displaystyle") else "&"
    return [opening + top, *(rf"{again}\quad {line}" for line in more)]


def _ending(pieces: Sequence[str], tail: str) -> list[str]:
    return [*pieces[:-1], pieces[-1] + tail]
