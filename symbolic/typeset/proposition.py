"""The opening of a page: the model with its letters, and the result with its hypotheses."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from sympy import Basic, Expr, Indexed, Product, Sum, Symbol, Tuple, oo
from sympy.core.function import AppliedUndef

from ..expressions.binding import canonical, replaced
from ..expressions.names import is_name
from ..expressions.relations import equal, is_strict
from ..expressions.root import Implicit
from ..kernel import Standing
from ..results.steps import Step
from .names import Where, named, new_roots
from .notation import WHOLE
from .pen import Pen, chain_of

if TYPE_CHECKING:
    from ..results.formula import Derived


def model(derived: Derived, pen: Pen, everything: Basic) -> str:
    """Of the letters, only those that the page uses."""
    left = {name: Symbol(name) for name in sorted(pen.names)}
    for entry in everything.atoms(Indexed):
        left[entry.base.name] = entry.base[tuple(map(Symbol, "irs"[: len(entry.indices)]))]
    phrases = []
    for pattern, meaning in derived.setting.letters:
        if own := [left.pop(name) for name in list(left) if re.fullmatch(pattern, name)]:
            phrases.append(f"{', '.join(map(pen.inline, own))} for {pen.words(meaning)}")
    comma = "; " if any(", " in phrase for phrase in phrases) else ", "
    row = comma.join([*phrases[:-1], "and " * bool(phrases[1:]) + "".join(phrases[-1:])])
    sentences = [*map(pen.sentence, derived.setting.assumptions), pen.words(derived.setting.words)]
    sentences.append(f"We write {row}." * bool(phrases))
    body = " ".join(filter(None, sentences))
    return body and f"{pen.format.heading.format('Model.')} {body}"


def proposition(derived: Derived, pen: Pen, numbers: Mapping[Symbol, Expr]) -> str:
    """``numbers`` take the place of some parameters."""

    def still_open(kind: str) -> list[Basic]:
        own = getattr(derived, kind, ())
        return [replaced(c, numbers) for c in own if not numbers or c.free_symbols - set(numbers)]

    signs, finite_if, provided = map(still_open, ("signs", "finite_if", "provided"))
    given = [c for c in still_open("given") if c not in signs]
    pieces = [_heading(derived, pen)]
    statement, conventions = _as_defined(derived, pen) if not numbers else (derived.equation, [])
    statement = replaced(statement, numbers)
    pen.where += [(n, named(m, [pair for pair in pen.where if pair[0] != n])) for n, m in pen.where]
    is_formula = hasattr(derived, "expr")
    if is_formula and isinstance(statement.rhs, Implicit):
        pen.christen(statement.rhs, statement.lhs)
    otherwise = (c for step in getattr(derived, "cases", ())[:-2] for c in step.given)
    everything = Tuple(statement, *given, *finite_if, *provided, *otherwise)
    for root in new_roots(named(everything, pen.where)):
        pen.christen(root)
    where = _needed(everything, pen.where, statement.lhs if is_formula else None)
    cases = getattr(derived, "cases", ())
    chosen = [c for c in derived.conclusion.given if c in given] if cases else []  # type: ignore[attr-defined]
    late = [condition for condition in given if named(condition, where) != condition]
    chosen = [condition for condition in chosen if condition not in late]
    early = [condition for condition in given if condition not in late + chosen]
    where += conventions
    pen.introduce(*dict(where))
    if declared := [*(equal(*pair) for pair in numbers.items()), *_declared(signs)]:
        pieces.append(f"Let {pen.listed(declared, ',' if early else '.')}")
    if early:
        pieces.append(f"{'and suppose' if declared else 'Suppose'} that {pen.listed(early, '.')}")
    is_worded = is_formula and isinstance(statement.rhs, Implicit)
    if chosen:
        pieces.append(f"If {pen.listed(chosen, ',')} then")
    else:
        pieces.append("Then" if declared or early else "Here" if is_worded else "We have")
    stop = "," if where else "."
    if is_formula:
        pieces.append(_meanings(derived, pen, [statement.args], stop))
    else:
        pieces.append(pen.display(*chain_of(named(statement, pen.where)), stop=stop))
    if where:
        pieces.append(f"where {_meanings(derived, pen, where, '.')}")
    if late:
        pieces.append(f"This holds if {pen.listed(late, '.')}")
    if finite_if:
        infinite = pen.inline(equal(statement.lhs, oo))
        pieces.append(f"It is finite if {pen.listed(finite_if, ';')} otherwise {infinite}.")
    if provided:
        pieces.append(f"Where it is finite, it also needs {pen.listed(provided, '.')}")
    pieces += _further_cases(cases, pen)
    for call in sorted((c for c in everything.atoms(AppliedUndef) if c.args == (oo,)), key=str):
        pieces.append(
            f"If {pen.inline(call)} is infinite, an expression in it stands for its limit, "
            "with the other terms taken as finite."
        )
    return " ".join(pieces)


def caveat(derived: Derived, pen: Pen) -> str:
    heading, _, rest = getattr(derived, "caveat", "").partition(". ")
    return heading and f"{pen.format.heading.format(heading + '.')} {pen.words(rest)}"


def _further_cases(cases: Sequence[Step], pen: Pen) -> Iterator[str]:
    """Those with the place and the value of the last one need no conditions."""
    outcomes = [
        (place.equation, value.equation)
        for place, value in zip(cases[::2], cases[1::2], strict=True)
    ]
    others = [
        (step, own) for step, own in zip(cases[::2], outcomes, strict=True) if own != outcomes[-1]
    ]
    for place, outcome in others:
        yield f"If instead {pen.listed(place.given, ',')} then {pen.listed(outcome, '.')}"
    for outcome in outcomes[-1:]:
        yield f"{'In all other cases' if others else 'Otherwise'} {pen.listed(outcome, '.')}"


def note(derived: Derived, pen: Pen, borrowed: Mapping[int, str], shown: Sequence[Step]) -> str:
    """The source and the standing, and what the page rests on and does not show.

    ``borrowed`` names the results behind some of its equations.
    """
    source = f"{derived.source}; " if str(derived.source) else ""
    sentences = [f"({pen.words(source + derived.standing_in_words)})"]
    for id in dict.fromkeys(borrowed.values()):
        numbers = (number for number, other in borrowed.items() if other == id)
        sentences.append(f"For {pen.refer(*numbers)} see {pen.format.text(id)}.")
    if unseen := [step.reason.rstrip(".:") for step in derived.citations if step not in shown]:
        sentences.append("Taken on trust: " + " ".join(f"{pen.words(r)}." for r in unseen))
    return pen.format.note.format(" ".join(sentences))


def _heading(derived: Derived, pen: Pen) -> str:
    """Only what is proved is called a proposition."""
    word = "Proposition" if derived.standing is Standing.PROVED else "Statement"
    title = derived.title.strip()
    title += "." * (bool(title) and not title.endswith((".", "?")))
    emphasised = pen.format.emphasis.format(pen.words(title)) if title else ""
    return f"{pen.format.heading.format(word + '.')} {emphasised}".strip()


def _declared(signs: Iterable[Basic]) -> list[Basic]:
    whole = [sign for sign in signs if sign.lhs.is_integer and sign.lts == 0]
    counts = [WHOLE(sign.lhs, int(is_strict(sign))) for sign in whole]
    return [*counts, *(sign for sign in signs if sign not in whole)]


def _as_defined(derived: Derived, pen: Pen) -> tuple[Basic, list[tuple[Expr, Expr]]]:
    """If the last step only spells out definitions, the result reads better without it.

    With it come those definitions that are no more than a second name.
    """
    last = spelling_out(derived)
    if last is None:
        return derived.equation, []
    steps = (step for step in derived.steps if step.standing is Standing.DEFINITION)
    pairs = [s.equation.args for s in steps if {*s.equation.args} in [{*e.args} for e in last.by]]
    pen.where[:0] = [pair for pair in pairs if not pair[1].is_Atom]
    return equal(derived.equation.lhs, last.equation.lhs), [p for p in pairs if p[1].is_Atom]


def spelling_out(derived: Derived) -> Step | None:
    """The last step, if it gives the result by putting in definitions and nothing else."""
    last = derived.steps[-1] if derived.steps and hasattr(derived, "expr") else None
    if not (last and last.by and last.via is None and not is_name(last.equation.args[0])):
        return None
    defined = [{*s.equation.args} for s in derived.steps if s.standing is Standing.DEFINITION]
    short, full = last.equation.args[0], derived.equation.rhs
    is_result = last.equation == equal(short, full) and short.count_ops() <= full.count_ops()
    return last if is_result and all({*lemma.args} in defined for lemma in last.by) else None


def _needed(statements: Basic, where: Where, but: Expr | None) -> list[tuple[Expr, Expr]]:
    """The names that the statements use, and those that these use. One entry serves a list."""
    where = [pair for pair in where if pair[0] != but]
    found: dict[Expr, Expr] = {}
    waiting = [named(statements, where)]
    for shown in waiting:
        for name, meaning in where:
            if name not in found and shown.has(name.func if name.is_Function else name):
                found[name] = meaning
                waiting.append(named(meaning, [pair for pair in where if pair[0] != name]))
    pairs = [(name, found[name]) for name in dict(where) if name in found]
    return [p for k, p in enumerate(pairs) if not any(_is_alike(p, other) for other in pairs[:k])]


def _is_alike(one: tuple[Expr, Expr], other: tuple[Expr, Expr]) -> bool:
    (name, meaning), (other_name, other_meaning) = one, other
    if not all(isinstance(n, Indexed) for n in (name, other_name)) or name.base != other_name.base:
        return False
    moved = dict(zip(other_name.indices, name.indices, strict=True))
    return canonical(meaning) == canonical(canonical(other_meaning).xreplace(moved))


def _meanings(derived: Derived, pen: Pen, pairs: Sequence[tuple[Expr, Expr]], stop: str) -> str:
    """A product or a sum is shown beside its closed form, which hides what it means."""
    steps = (step for step in derived.steps if isinstance(step.via, Product | Sum))
    origins = {step.equation.lhs: step.via for step in steps if step.equation.args in pairs}
    return pen.meanings(pairs, stop, origins)
