"""A formula or theorem as a page: result, conditions, source and steps."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from numbers import Real
from typing import TYPE_CHECKING, Any

from sympy import Basic, Expr, Indexed, S, Symbol, Tuple
from sympy.core.relational import Relational

from ..results.binding import replaced
from ..results.errors import unknown_name
from ..results.relations import as_sympy, equal
from ..results.special import Defined, expm1, log1p, spelled_out
from ..results.steps import ON_TRUST, Standing
from .document import document
from .lines import ARTICLE, WIDE, Layout
from .notation import Notation, Plain, name_to_latex
from .text import is_tex_name, latex_name, latex_text, markdown_text
from .width import width

if TYPE_CHECKING:
    from ..proving.claims import Claim
    from ..results.formula import Derived
    from ..results.steps import Step


_NARROWEST = 15


@dataclass(frozen=True)
class _Markup:
    """How one format writes text, inline statements and displayed statements."""

    layout: Layout | None
    is_latex: bool = False

    def text(self, text: str) -> str:
        if self.layout is None:
            return text
        return latex_text(text) if self.is_latex else markdown_text(text)

    def aside(self, text: str, for_all: Sequence[Symbol] = ()) -> str:
        inner = f"({self.text(text)}" + f", for all {self.inline(for_all)}" * bool(for_all) + ")"
        if self.layout is None:
            return inner
        return rf"\emph{{{inner}}}" if self.is_latex else f"*{inner}*"

    def inline(self, statements: Iterable[Basic]) -> str:
        """A list of conditions, in which a > 0, b > 0 is shortened to a, b > 0."""
        pieces = []
        for sign, run in groupby(statements, key=_sign_only):
            *earlier, last = run
            pieces += [self._inline(c.lhs if sign else c) for c in earlier] + [self._inline(last)]
            pieces[-1] += ";" if sign and earlier else ""
        return ", ".join(pieces).replace(";,", ";").removesuffix(";")

    def sentence(self, opening: str, statements: Iterable[Basic]) -> str:
        """One that ends in a displayed statement has no full stop."""
        listed = self.inline(statements)
        return f"{opening} {listed}" + "." * (not listed.endswith(("\n", "\\]")))

    def display(self, statement: Basic, via: Expr | None = None) -> str:
        if self.layout is None:
            between = "" if via is None else f" = {Plain().doprint(via)}"
            return "    " + Plain().doprint(statement).replace(" = ", between + " = ", 1)
        if self.is_latex:
            shown = [f"\\[\n{block}\n\\]" for block in self.layout.blocks(statement, via)]
        else:
            shown = [f"\n$$\n{b}\n$$\n" for b in self.layout.blocks(statement, via)]
        return "\n".join([shown[0], *["with"] * bool(shown[1:]), *shown[1:]])

    def _inline(self, statement: Basic) -> str:
        if self.layout is None:
            return Plain().doprint(statement)
        written = self.layout.notation.doprint(statement)
        return f"${written}$" if width(written) < self.layout.room else self.display(statement)


def _sign_only(statement: Basic) -> str:
    is_sign = isinstance(statement, Relational) and statement.rhs == 0
    return statement.rel_op if is_sign and isinstance(statement.lhs, Symbol | Indexed) else ""


def plain(derived: Derived, steps: bool) -> str:
    markup = _Markup(None)
    heading = ": ".join(filter(None, [derived.id, derived.title]))
    lines = [heading] * bool(heading) + _summary(derived, markup, {})
    return "\n".join(lines + (_argument(derived, markup) if steps else []))


def markdown(derived: Derived, steps: bool) -> str:
    markup = _Markup(_layout(derived, {}))
    lines = [markdown_text(derived.title)] * bool(derived.title) + _summary(derived, markup, {})
    return "\n".join(lines + (_argument(derived, markup) if steps else []))


def _argument(derived: Derived, markup: _Markup) -> list[str]:
    claims = (line for claim in derived.claims for line in ["", *_claim(claim, markup)])
    return ["", *_numbered(derived.steps, markup, derived.where), *claims]


def steps_plain(steps: Sequence[Step]) -> str:
    return "\n".join(_numbered(steps, _Markup(None), ()))


def steps_markdown(steps: Iterable[Step], where: Iterable[tuple[Expr, Expr]] = ()) -> str:
    steps = list(steps)
    taken = {s.name for step in steps for s in step.equation.atoms(Symbol)}
    lines = _numbered(steps, _Markup(Layout(Notation(), taken)), where)
    return "\n".join(lines)


def claim_markdown(claim: Claim) -> str:
    return "\n".join(_claim(claim, _Markup(Layout(Notation(), set()))))


def _claim(claim: Claim, markup: _Markup) -> list[str]:
    opening = markup.text(f"As printed in {claim.source}:")
    return [opening, markup.display(claim.printed), markup.text(claim.outcome)]


def latex(
    derived: Derived,
    steps: bool,
    standalone: bool,
    bare: bool,
    rename: Mapping[str, str | Symbol],
    values: Mapping[str, Any],
    page: float | None,
) -> str:
    if page is not None and not (isinstance(page, Real) and page >= _NARROWEST):
        raise ValueError(f"width must be a number of ems, at least {_NARROWEST}, not {page!r}")
    layout = _layout(derived, rename)
    layout.page = page or (WIDE if standalone else ARTICLE)
    numbers = _numbers(derived, values)
    if bare:
        if steps or standalone:
            raise ValueError("bare=True gives the equation alone, without steps or a document")
        return layout.math(replaced(derived.equation, numbers))
    markup = _Markup(layout, is_latex=True)
    lines = [r"\begin{flushleft}", *[latex_text(derived.title)] * bool(derived.title)]
    lines += _summary(derived, markup, numbers)
    if steps and derived.steps:
        lines.append(r"\begin{enumerate}")
        for step in derived.steps:
            lines += [r"\item " + "\n".join(_step(step, markup, derived.where))]
        lines.append(r"\end{enumerate}")
        lines += _glossary(derived.steps, markup)
        for claim in derived.claims:
            lines += ["", *_claim(claim, markup)]
    fragment = "\n".join([*lines, r"\end{flushleft}"])
    return document(fragment) if standalone else fragment


def _summary(derived: Derived, markup: _Markup, numbers: dict[Symbol, Expr]) -> list[str]:
    where = () if numbers else derived.where

    def shown(statements: Iterable[Basic]) -> list[Basic]:
        open_ones = (s for s in statements if not numbers or s.free_symbols - set(numbers))
        return [_named(replaced(statement, numbers), where) for statement in open_ones]

    lines = [markup.display(_named(replaced(derived.equation, numbers), where))]
    for k, (name, meaning) in enumerate(where):
        lines += ["where"] * (k == 0) + [markup.display(equal(name, _named(meaning, where[:k])))]
    if numbers:
        lines.append(markup.sentence("With", (equal(*pair) for pair in numbers.items())))
    finite_if = getattr(derived, "finite_if", ())
    provided = getattr(derived, "provided", ())
    if given := shown(c for c in derived.conditions if c not in (*finite_if, *provided)):
        lines.append(markup.sentence("For", given))
    if finite := shown(finite_if):
        lines.append(markup.sentence("Infinite unless", finite))
    if rest := shown(provided):
        lines.append(markup.sentence("Where it is finite, it also needs", rest))
    if reasons := [step.reason for step in derived.citations]:
        numbered = (f"[{k}] {reason}." for k, reason in enumerate(reasons, start=1))
        lines.append(markup.text(f"Taken on trust: {' '.join(numbered)}"))
    source = f"{derived.source}; " if str(derived.source) else ""
    return [*lines, markup.aside(f"{source}{derived.standing_in_words}")]


def _numbered(steps: Sequence[Step], markup: _Markup, where: Iterable[Any]) -> list[str]:
    lines = []
    for number, step in enumerate(steps, start=1):
        reason, *rest = _step(step, markup, where)
        lines += [(f"**{number}.** " if markup.layout else f"{number}. ") + reason, *rest]
    return lines + _glossary(steps, markup)


def _glossary(steps: Iterable[Step], markup: _Markup) -> list[str]:
    """The meaning of each function that a stable form uses."""
    used = Tuple(*(step.equation for step in steps)).atoms(Defined, log1p, expm1)
    letters = {1: "u", 2: "un", 3: "uvn"}
    calls = sorted({call.func(*map(Symbol, letters[len(call.args)])) for call in used}, key=str)
    meanings = (equal(call, spelled_out(call)) for call in calls)
    return [markup.sentence("Here", meanings)] * bool(calls)


def _step(step: Step, markup: _Markup, where: Iterable[Any]) -> list[str]:
    given = f", for {markup.inline(_named(c, where) for c in step.given)}" if step.given else ""
    lines = [markup.text(step.reason) + given + " " + _label(step, markup)]
    if step.solves is not None:
        lines += [markup.display(_named(step.solves, where)), "so that"]
    via = None if step.via is None else _named(step.via, where)
    return [*lines, markup.display(_named(step.equation, where), via)]


def _label(step: Step, markup: _Markup) -> str:
    """Its standing, with how widely it is assumed, or what an earlier result takes on trust."""
    if step.standing in (Standing.PREMISE, *ON_TRUST):
        return markup.aside(step.standing, step.for_all)
    cited = sum(earlier.standing in ON_TRUST for earlier in step.under)
    inherited = f", given {cited} cited step" + "s" * (cited > 1)
    return markup.aside(step.standing + inherited * bool(cited))


def _named(statement: Basic, where: Iterable[tuple[Expr, Expr]]) -> Basic:
    """With names in place of the subexpressions that have one, except in their own definitions."""
    names = {meaning: name for name, meaning in where}
    names = dict(_by_core(name, meaning) for meaning, name in names.items()) | names
    if not names:
        return statement
    if not isinstance(statement, Relational):
        return statement.xreplace(names)
    left, right = (side.xreplace(names) for side in statement.args)
    return statement if left == right else statement.func(left, right, evaluate=False)


def _by_core(name: Expr, meaning: Expr) -> tuple[Expr, Expr]:
    """A product dissolves in a larger one, so find it by its one telling factor."""
    factors = meaning.args if meaning.is_Mul else ()
    cores = [f for f in factors if not f.is_number and not f.is_rational_function()]
    return (cores[0], name * cores[0] / meaning) if cores else (meaning, name)


def _layout(derived: Derived, rename: Mapping[str, str | Symbol]) -> Layout:
    everything = Tuple(*(step.equation for step in derived.steps), *derived.equation.args)
    own = {symbol.name: symbol.name for symbol in everything.atoms(Symbol)}
    own |= {name: symbol.name for name, symbol in getattr(derived, "symbols", {}).items()}
    names = {}
    for old, new in rename.items():
        if old not in own:
            raise ValueError(unknown_name("symbol", old, own))
        if not isinstance(new, str | Symbol):
            raise ValueError(f"the new name of {old} must be text or a Symbol, not {new!r}")
        typed = isinstance(new, str) and "_" in new and not is_tex_name(new)
        names[own[old]] = latex_name(new) if typed else name_to_latex(str(new))
    written = [names.get(name) or name_to_latex(name) for name in set(own.values())]
    for old, new in rename.items():
        if written.count(names[own[old]]) > 1:
            raise ValueError(
                f"{old} cannot be renamed to {new}: another symbol is written that way"
            )
    return Layout(Notation(names), set(own))


def _numbers(derived: Derived, values: Mapping[str, Any]) -> dict[Symbol, Expr]:
    symbols = getattr(derived, "symbols", {})
    numbers = {}
    for name, value in values.items():
        if name not in symbols:
            raise ValueError(unknown_name("parameter", name, symbols))
        real = isinstance(value, Real) or (isinstance(value, Expr) and value.is_comparable)
        if not (real and math.isfinite(value) and isinstance(symbols[name], Symbol)):
            raise ValueError(f"{name} cannot be given the value {value!r}")
        numbers[symbols[name]] = as_sympy(value)
    for condition in derived.conditions:
        if condition.xreplace(numbers) is S.false:
            raise ValueError(f"these values break the condition {Plain().doprint(condition)}")
    return numbers
