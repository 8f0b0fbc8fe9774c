"""A formula or theorem as a page: its model, the proposition, the proof and the source."""

from __future__ import annotations

import hashlib
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any

from sympy import Basic, Expr, S, Symbol, Tuple

from ..expressions.binding import replaced
from ..expressions.errors import unknown_name
from ..expressions.relations import as_sympy, equal, gap, is_inequality
from ..expressions.root import Implicit
from ..expressions.special import Defined, expm1, log1p, spelled_out
from ..kernel import Standing
from ..results.sources import ErratumKind, Sentence
from .argument import argument
from .conventions import Conventions, lifetimes
from .document import document
from .glossary import preamble
from .lines import ARTICLE, NOTEBOOK, WIDE, Layout, aligned
from .names import named, names_in, new_roots
from .notation import Notation, Plain, letter_of, name_to_latex, root_in_words
from .optimum import criterion, optimum_proposition
from .pen import LABEL, LATEX, MARKDOWN, PLAIN, Format, Pen, chain_of
from .proposition import caveat, note, proposition, spelling_out
from .text import is_tex_name, latex_name
from .transcript import Transcript

if TYPE_CHECKING:
    from ..results.claims import Claim
    from ..results.formula import Derived
    from ..results.steps import Step

_NARROWEST = 15


def plain(derived: Derived, steps: bool, stable: bool) -> str:
    page = _page(derived, _pen(derived, PLAIN), steps, stable, {})
    return "\n".join(filter(None, [derived.id, page]))


def markdown(derived: Derived, steps: bool, stable: bool) -> str:
    return _page(derived, _pen(derived, MARKDOWN), steps, stable, {})


def latex(
    derived: Derived,
    *,
    steps: bool,
    stable: bool,
    standalone: bool,
    bare: bool,
    rename: Mapping[str, str | Symbol],
    values: Mapping[str, Any],
    width: float | None,
    label: str | None,
) -> str:
    if width is not None and not (isinstance(width, Real) and width >= _NARROWEST):
        raise ValueError(f"width must be a number of ems, at least {_NARROWEST}, not {width!r}")
    if label is not None and not (
        isinstance(label, str) and re.fullmatch(r"[\w:.-]+", label, re.A)
    ):
        raise ValueError(f"label may hold letters, digits and the signs _:.- alone, not {label!r}")
    page = width or (WIDE if standalone else ARTICLE)
    pen = _pen(derived, LATEX, page, _renamed(derived, rename), with_means=not bare)
    numbers = _numbers(derived, values)
    if bare:
        if steps or stable or standalone:
            raise ValueError("bare=True gives the equation alone, without steps or a document")
        return _bare(replaced(derived.equation, numbers), pen)
    body = _page(derived, pen, steps, stable, numbers)
    # Pages that differ in any way get labels that differ, in whichever process they are made.
    own = f"{derived.id or 'eq'}:{hashlib.sha256(body.encode()).hexdigest()[:6]}"
    body = body.replace(LABEL, label or re.sub(r"[^\w:.-]", "", own, flags=re.A))
    fragment = f"\\par\\begingroup\\emergencystretch=4em\n{body}\n\\par\\endgroup"
    return document(fragment) if standalone else fragment


def steps_markdown(steps: Sequence[Step]) -> str:
    return _steps_alone(steps, MARKDOWN)


def assumptions(sentences: Sequence[Sentence], kind: str) -> str:
    """As a list, in "latex", "markdown" or "text"."""
    format = {"latex": LATEX, "markdown": MARKDOWN, "text": PLAIN}[kind]
    parts = (part for sentence in sentences for part in sentence if not isinstance(part, str))
    items = list(map(_pen_for(format, Tuple(*parts), ()).sentence, sentences))
    if format is LATEX:
        return "\n".join(
            [r"\begin{enumerate}", *(rf"\item {item}" for item in items), r"\end{enumerate}"]
        )
    return "\n".join(f"{number}. {item}" for number, item in enumerate(items, start=1))


def claim_markdown(claim: Claim) -> str:
    pen = _pen_for(MARKDOWN, Tuple(claim.printed), ())
    opening = pen.words(f"As printed in {claim.source}:")
    return _tidied(opening + pen.display([claim.printed], []) + pen.words(claim.outcome), pen)


def _page(
    derived: Derived, pen: Pen, steps: bool, stable: bool, numbers: Mapping[Symbol, Expr]
) -> str:
    where = [(name, replaced(meaning, numbers)) for name, meaning in derived.where]
    pen.where = [] if numbers else where
    shown, statement = list(derived.steps), getattr(derived, "statement", None)
    # The symbols of a stated model are defined by nothing but its assumptions.
    with_model = steps or bool(derived.setting.assumptions)
    opening = preamble(derived, pen, _everything(derived, steps), with_model)
    if statement is None:
        paragraphs = [opening, proposition(derived, pen, numbers)]
    else:
        paragraphs = [f"{opening} {criterion(statement, pen)}".lstrip()]
        paragraphs += optimum_proposition(derived, statement, pen)
        shown = shown if statement.main.value is not None else shown[:-1]
    paragraphs.append(caveat(derived, pen))
    if not numbers and (last := spelling_out(derived)):
        shown[-1] = replace(last, equation=equal(derived.equation.lhs, last.equation.lhs), by=())
    page = Transcript(pen, None if numbers else derived.equation)
    if steps and (sentences := argument(shown, page)):
        is_proof = derived.standing is Standing.PROVED
        heading = pen.format.heading.format("Proof." if is_proof else "Argument.")
        if is_proof and sentences.endswith("\n"):
            sentences += "This completes the proof."
        paragraphs.append(f"{heading} {sentences}{pen.format.proof_ends * is_proof}")
        paragraphs += _remarks(derived.claims, pen)
    if stable:
        proof = getattr(derived, "stable_steps", ())
        sentences = _with_glossary(proof, pen) or "It is compiled as it stands."
        paragraphs.append(f"{pen.format.heading.format('For floating point.')} {sentences}")
    paragraphs.append(note(derived, pen, page.borrowed, derived.steps * steps))
    return "\n\n".join(_tidied(paragraph, pen) for paragraph in paragraphs if paragraph)


def _tidied(paragraph: str, pen: Pen) -> str:
    """With no stray spaces around a display, and no empty line where that would end a paragraph."""
    paragraph = re.sub(r" *\n *(?! *\()", "\n", re.sub(r" +\n", "\n", paragraph))
    return re.sub(r"\n\n+", "\n\n" if pen.format is MARKDOWN else "\n", paragraph).strip("\n")


def _remarks(claims: Sequence[Claim], pen: Pen) -> Iterator[str]:
    """Only a printed formula that differs from ours is shown, unless the scan is to blame."""
    agreeing = dict.fromkeys(str(claim.source.place) for claim in claims if claim.agrees)
    sentences = [pen.words(f"This agrees with the paper's {'; '.join(agreeing)}.")] * bool(agreeing)
    for claim in claims:
        if claim.agrees or (claim.erratum and claim.erratum.kind is ErratumKind.DOUBTFUL_SCAN):
            continue
        kind = f" ({claim.erratum.kind})" if claim.erratum else ""
        opening = pen.words(f"What is printed in {claim.source.place} differs{kind}:")
        sentences.append(opening + pen.display([named(claim.printed, pen.where)], []))
    if sentences:
        yield f"{pen.format.heading.format('Remark.')} {' '.join(sentences)}"


def _steps_alone(steps: Sequence[Step], format: Format) -> str:
    pen = _pen_for(format, Tuple(*(step.equation for step in steps)), steps)
    return _tidied(_with_glossary(steps, pen), pen)


def _with_glossary(steps: Sequence[Step], pen: Pen) -> str:
    """With the meaning of each function that a form for floating point uses."""
    used = Tuple(*(step.equation for step in steps)).atoms(Defined, log1p, expm1)
    letters = {1: "u", 2: "un", 3: "uvn"}
    calls = sorted({call.func(*map(Symbol, letters[len(call.args)])) for call in used}, key=str)
    sentences = argument(steps, Transcript(pen))
    meanings = [equal(call, spelled_out(call)) for call in calls]
    return sentences + (f" Here {pen.listed(meanings, '.')}" if meanings else "")


def _bare(statement: Basic, pen: Pen) -> str:
    """The equation, and under it what each of its roots is."""
    blocks, waiting = [], [statement]
    for line in waiting:
        if isinstance(getattr(line, "rhs", None), Implicit):
            before, span, after, line_below = root_in_words(
                line.rhs, pen.roots_are_unique, pen.conventions
            )
            words = rf"\text{{ is {before} }} {pen.written(span)} \text{{ {after}}}"
            blocks.append(f"{pen.written(line.lhs)} {words}")
            line = line_below
        fresh = [(pen.christen(root), root) for root in new_roots(line)]
        waiting += [equal(*pair) for pair in fresh]
        blocks.append(aligned(pen.rows(*chain_of(named(line, fresh)))))
    if len(blocks) == 1:
        return blocks[0]
    return "\\begin{gathered}\n" + " \\\\[1ex]\n".join(blocks) + "\n\\end{gathered}"


def _everything(derived: Derived, with_steps: bool = True) -> Tuple:
    """The mathematics of the page."""
    statement, steps = getattr(derived, "statement", None), derived.steps * with_steps
    parts = (part for s in steps for part in (s.equation, s.via, s.solves, *s.given))
    where = (part for pair in derived.where for part in pair)
    result = statement.expressions if statement else (derived.equation, *derived.conditions)
    return Tuple(*(part for part in (*result, *where, *parts) if part is not None))


def _pen(
    derived: Derived,
    format: Format,
    page: float = NOTEBOOK,
    names: Mapping[str, str] | None = None,
    with_means: bool = True,
) -> Pen:
    conventions, subscripted = _conventions(derived, with_means), {}
    for own in conventions.lifetimes:
        for name in (*own.names.functions, own.cdf, own.density, own.mean):
            letter, _, subscript = name.partition("_")
            if subscript and not letter_of(name):
                subscripted[name] = f"{name_to_latex(letter)}_{{{latex_name(subscript)}}}"
    names = subscripted | dict(names or {})
    return replace(
        _pen_for(format, _everything(derived), derived.steps, page, names), conventions=conventions
    )


def _conventions(derived: Derived, with_means: bool = True) -> Conventions:
    setting, statement = derived.setting, getattr(derived, "statement", None)
    parts = (part for sentence in setting.assumptions for part in sentence)
    taken = names_in(_everything(derived), *(part for part in parts if not isinstance(part, str)))
    taken_too = {own.name for own in setting.distributions}
    return Conventions(
        lifetimes(setting.distributions, {*taken, *taken_too}, with_means),
        dict(setting.functions),
        regroups=bool(setting.assumptions or statement),
        positive=[gap(c) for c in derived.conditions if is_inequality(c)],
    )


def _pen_for(
    format: Format,
    everything: Basic,
    steps: Iterable[Step],
    page: float = NOTEBOOK,
    names: Mapping[str, str] | None = None,
) -> Pen:
    are_unique = {step.is_unique for step in steps} - {None} == {True}
    layout = Layout.for_page(Notation(names), page)
    in_text = Notation(names, in_text=True)
    return Pen(format, layout, in_text, set(names_in(everything)), roots_are_unique=are_unique)


def _renamed(derived: Derived, rename: Mapping[str, str | Symbol]) -> dict[str, str]:
    everything = _everything(derived)
    own = {name: name for name in names_in(everything, _conventions(derived)(everything))}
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
    return names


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
