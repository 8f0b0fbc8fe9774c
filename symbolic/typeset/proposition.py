"""The statement of a result, with its hypotheses, and the note on its source."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from sympy import Basic, Expr, Indexed, Limit, Product, Sum, Symbol, Tuple, oo
from sympy.core.function import AppliedUndef

from ..expressions.binding import canonical, replaced
from ..expressions.names import is_name
from ..expressions.relations import equal, is_strict, negated
from ..expressions.root import Implicit
from ..kernel import Standing
from ..results.steps import Step
from .names import Where, named, new_roots
from .notation import INTEGERS_FROM
from .pen import LATEX, Pen, chain_of, in_a_row

if TYPE_CHECKING:
    from ..results.formula import Derived


def proposition(derived: Derived, pen: Pen, numbers: Mapping[Symbol, Expr]) -> str:
    """``numbers`` take the place of some parameters."""

    def still_open(kind: str) -> list[Basic]:
        own = getattr(derived, kind, ())
        return [replaced(c, numbers) for c in own if not numbers or c.free_symbols - set(numbers)]

    signs, finite_if, provided = map(still_open, ("signs", "finite_if", "provided"))
    given = [c for c in still_open("given") if c not in signs]
    statement, conventions = _as_defined(derived, pen) if not numbers else (derived.equation, [])
    statement = replaced(statement, numbers)
    pen.where += [(n, named(m, [pair for pair in pen.where if pair[0] != n])) for n, m in pen.where]
    is_formula = hasattr(derived, "expr")
    if is_formula and isinstance(statement.rhs, Implicit):
        pen.christen(statement.rhs, statement.lhs)
    everything = Tuple(statement, *given, *finite_if, *provided)
    for root in new_roots(named(everything, pen.where)):
        pen.christen(root)
    own_name = statement.lhs if is_formula else None
    late = [c for c in given if named(c, _needed(everything, pen.where, own_name)) != c]
    early = [condition for condition in given if condition not in late]
    first = _needed(Tuple(*late, *finite_if), pen.where, own_name)
    where = [pair for pair in _needed(everything, pen.where, own_name) if pair not in first]
    where += conventions
    pen.introduce(*dict(first + where))
    pieces = [heading(derived, pen, derived.title)]
    if values := [*(equal(*pair) for pair in numbers.items()), *declared(signs)]:
        pieces.append(f"Let {pen.listed(values, ',' if early else '.')}")
    if early:
        pieces.append(f"{'and suppose' if values else 'Suppose'} that {pen.listed(early, '.')}")
    pieces += limits_at_infinity(everything, pen)
    if first:
        pieces.append(f"Define the following: {_meanings(derived, pen, first, '.')}")
    if late and finite_if:
        pieces.append(f"Suppose also that {pen.listed(late, '.')}")
    is_worded = is_formula and isinstance(statement.rhs, Implicit)
    if conditions := finite_if or late:
        pieces.append(f"If {pen.listed(conditions, ',')} then")
    else:
        pieces.append("Then" if values or early else "Here" if is_worded else "We have")
    stop = "," if where else "."
    if is_formula:
        pieces.append(_meanings(derived, pen, [statement.args], stop))
    else:
        pieces.append(pen.display(*chain_of(named(statement, pen.where)), stop=stop))
    if where:
        pieces.append(f"where {_meanings(derived, pen, where, '.')}")
    if provided:
        pieces.append(f"This formula holds provided that {pen.listed(provided, '.')}")
    if any(root.upper is oo for root in everything.atoms(Implicit)) and not pen.roots_are_unique:
        pieces.append(f"If there is no such value, it is taken to be {pen.inline(oo)}.")
    if finite_if:
        failure = f"If {pen.listed([negated(finite_if[0])], ',')} then"
        is_far = provided or where or pieces[-1].startswith("If there")
        opening = (
            "Otherwise"
            if not is_far
            else "If one of the conditions fails, then"
            if finite_if[1:]
            else failure
        )
        pieces.append(f"{opening} {pen.inline(equal(statement.lhs, oo))}.")
    return " ".join(pieces)


def limits_at_infinity(shown: Basic, pen: Pen) -> Iterator[str]:
    """What h(∞) means, and how to read a formula in which it is infinite."""
    calls = sorted((call for call in shown.atoms(AppliedUndef) if call.args == (oo,)), key=str)
    t = Symbol("t")
    if calls:
        limits = [pen.inline(equal(call, Limit(call.func(t), t, oo))) for call in calls]
        yield (
            f"Write {in_a_row(limits)}. If {'one of these' if calls[1:] else 'this'} is infinite, "
            "an expression that contains it stands for its limit, with the other terms held finite."
        )


def caveat(derived: Derived, pen: Pen) -> str:
    warning, _, rest = getattr(derived, "caveat", "").partition(". ")
    return warning and f"{pen.format.heading.format(warning + '.')} {pen.words(rest)}"


def note(derived: Derived, pen: Pen, borrowed: Mapping[int, str], shown: Sequence[Step]) -> str:
    """The source and the standing, and what the page rests on and does not show.

    ``borrowed`` names the results behind some of its equations.
    """
    source = f"{derived.source}; " if str(derived.source) else ""
    sentences = [f"({pen.words(source + derived.standing_in_words)})"]
    if borrowed and pen.format is LATEX:  # an ID would mean nothing to the readers of a paper
        subject = "Equations {} are" if len(borrowed) > 1 else "Equation {} is"
        sentences.append(f"{subject.format(pen.refer(*borrowed))} derived separately.")
    for id in dict.fromkeys(borrowed.values() if pen.format is not LATEX else ()):
        numbers = (number for number, other in borrowed.items() if other == id)
        sentences.append(f"For {pen.refer(*numbers)} see {pen.format.text(id)}.")
    if unseen := [step.reason.rstrip(".:") for step in derived.citations if step not in shown]:
        sentences.append("Taken on trust: " + " ".join(f"{pen.words(r)}." for r in unseen))
    return pen.format.note.format(" ".join(sentences))


def heading(derived: Derived, pen: Pen, title: str) -> str:
    """Only what is proved is called a proposition."""
    word = "Proposition" if derived.standing is Standing.PROVED else "Statement"
    title = title.strip()
    title += "." * (bool(title) and not title.endswith((".", "?")))
    emphasised = pen.format.emphasis.format(pen.words(title)) if title else ""
    return f"{pen.format.heading.format(word + '.')} {emphasised}".strip()


def declared(signs: Iterable[Basic]) -> list[Basic]:
    whole = [sign for sign in signs if sign.lhs.is_integer and sign.lts == 0]
    counts = [INTEGERS_FROM(sign.lhs, int(is_strict(sign))) for sign in whole]
    return [*counts, *(sign for sign in signs if sign not in whole)]


def _as_defined(derived: Derived, pen: Pen) -> tuple[Basic, list[tuple[Expr, Expr]]]:
    """The result before a last step that only expands definitions, and the definitions that are
    aliases.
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
