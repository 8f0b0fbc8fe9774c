"""The steps of a derivation as sentences, which lead to numbered equations and refer to them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from sympy import Add, Basic, Derivative, Eq, Expr, Limit, S, Subs, expand
from sympy.core.function import AppliedUndef

from ..expressions.names import is_name
from ..expressions.relations import equal, is_inequality, is_strict
from ..expressions.root import Implicit
from ..expressions.shapes import Shape
from ..expressions.walking import BINDERS
from ..kernel import OF_THE_MODEL, Standing
from ..results.steps import Step
from .names import is_short, named
from .notation import MINUS
from .pen import Pen, chain_of
from .sentences import opening
from .transcript import Transcript

if TYPE_CHECKING:
    from ..results.margins import Form

_SO_THAT = r", \quad \text{so that} \quad "


def argument(steps: Sequence[Step], page: Transcript) -> str:
    meanings = Counter(e.lhs for e in {step.equation for step in steps} if _is_explicit(e))
    sentences, waiting = [""], list(steps)
    while waiting:
        step = waiting.pop(0)
        if step.equation in page.numbers and step in steps[: len(steps) - len(waiting) - 1]:
            continue  # two parts of a derivation have taken the same step
        if waiting and step.uses and _renames(waiting[0], step):
            step = replace(waiting.pop(0), uses=step.uses, under=step.under)
        sign = waiting.pop(0) if waiting and _gives_the_sign(waiting[0], step) else None
        sentence = _sentence(step, sign, page)
        sentence += _derived_signs(step, page)
        ending = sentence[sentence.find("This gives") :] if "This gives" in sentence else None
        if not (ending and sentences[-1].endswith(ending) and step.standing is Standing.PROVED):
            sentences.append(sentence)
        if step.uses and step.equation in page.numbers:
            page.borrowed.setdefault(page.numbers[step.equation], step.uses)
        page.last = step.equation.rhs if isinstance(step.equation, Eq) else None
        if _is_explicit(step.equation) and meanings[step.equation.lhs] == 1 and not step.given:
            name, value = page.asked(*step.equation.args), step.equation.rhs
            if is_short(name) and not is_short(value):
                page.values[name, value] = page.numbers.get(step.equation, 0)
    return " ".join(filter(None, sentences))


def _derived_signs(step: Step, page: Transcript) -> str:
    """Why a factor has the sign that the step relies on, if no hypothesis says so outright."""
    pen, form, sentences = page.pen, _form(step), ""
    for sign, *conditions in form.lemmas if form else ():
        if sign not in page.explained:
            page.explained.add(sign)
            sentences += f" Here {pen.inline(sign)}, because {pen.listed(conditions, '.')}"
    return sentences


def _sentence(step: Step, sign: Step | None, page: Transcript) -> str:
    """``sign`` is a next step that only gives the sign of this one's value."""
    references = page.references(step)
    if step.solves is not None:
        return _solution(step, step.solves, references, page)
    if not isinstance(step.equation, Eq):
        return _inequality(step, references, page)
    left, right = step.equation.args
    sides = [page.asked(left, right), *_worked_out(step, page), page.answer(right, left)]
    sides = list({page.pen.written(side): side for side in sides}.values())
    if step.margin is not None:
        return _signed_value(step, step.margin.claim, sides, references, page)
    if sign is None or (form := _form(sign)) is None:
        return _equation(step, sides, references, page)
    shown = page.show(step, references, *_with_sign(sides, sign.equation, form, page))
    page.numbers[sign.equation] = page.numbers[step.equation]
    return f"{shown}{_derived_signs(sign, page)} {page.pen.words(sign.reason.rstrip('.:'))}."


def _signed_value(
    step: Step, claim: Basic, sides: list[Basic], references: set[int], page: Transcript
) -> str:
    """An equation whose step also claims a sign for the value."""
    form = _form(step)
    if form and form.slope_by is None:
        return page.show(step, references, *_with_sign(sides, claim, form, page))
    signs = [*["=="] * (len(sides) - 1), "<=" if claim.gts == 0 else ">="]
    shown = page.show(step, references, [*sides, S.Zero], signs, "," if form else ".")
    return f"{shown} since {_why(claim, form, page)}" if form else shown


def _equation(step: Step, sides: list[Basic], references: set[int], page: Transcript) -> str:
    pen, left = page.pen, step.equation.lhs
    is_a_name = step.uses and is_name(left) and is_name(sides[-1])
    if (is_a_name or len(sides) == 1) and (number := page.defining(sides[-1])):
        return page.recall(step, references, number, sides[-1])
    if len(sides) == 1:
        return "" if step.standing is Standing.PROVED else page.show(step, references, sides * 2)
    number = page.number_of(sides)
    if number and len(sides) == 2 and is_short(sides[0]):
        return page.recall(step, references, number, sides[0])
    if isinstance(sides[-1], Implicit) and is_name(left):
        pen.christen(sides[-1], left)
        return f"{opening(step, pen, references)} {pen.root(left, sides[-1], '.')}"
    if number and pen.is_long(sides[-1]):
        name = [] if is_short(sides[0]) or page.result_name is None else [page.result_name]
        shown = page.show(step, references, [*name, *sides[:-1]], stop=",")
        page.numbers[step.equation] = number
        return f"{shown} which works out to {pen.refer(number)}."
    is_continued = left == page.last and not (number or any(map(is_short, sides)))
    return page.show(step, references, sides[is_continued:])


def _solution(step: Step, equation: Eq, references: set[int], page: Transcript) -> str:
    pen, (name, root) = page.pen, step.equation.args
    sides, solved = [page.asked(side) for side in equation.args], [name, page.answer(root, name)]
    number = page.number_of(solved)
    if equation in page.numbers and not isinstance(root, Implicit):
        references |= {page.numbers[equation]} - {pen.count}
        if number:
            return page.recall(step, references, number, name)
        return page.show(step, references, solved)
    if not (number or step.given or references) and pen.share_a_line([sides, solved], _SO_THAT):
        page.numbers[step.equation] = pen.count + 1
        return opening(step, pen, ()) + pen.side_by_side([sides, solved], ".", _SO_THAT)
    shown = page.show(step, set(), sides)
    if isinstance(root, Implicit):
        called = named(solved[1], pen.where)
        if isinstance(called, Implicit):
            called = pen.christen(root, None if equation.has(name) else name)
        pen.introduce(called)
        found = "has a unique root," if step.is_unique else "changes sign at most once, at"
        return f"{shown} This {found} {pen.inline(called)}."
    solving = f"Solving with {pen.refer(*references)} gives" if references else "Solving gives"
    page.numbers[step.equation] = number or pen.count + 1
    return f"{shown} {solving}" + (
        f" {pen.refer(number)}." if number else pen.display(solved, ["=="])
    )


def _inequality(step: Step, references: set[int], page: Transcript) -> str:
    pen, claim, form = page.pen, page.asked(step.equation), _form(step)
    number = pen.number_of(*chain_of(page.answer(step.equation)))
    is_shown = number and (not step.given or step.equation == page.result)
    if form and form.slope_by is None:
        if 0 in claim.args:
            side = claim.lts if claim.gts == 0 else claim.gts
            return page.show(step, references, *_with_sign([side], step.equation, form, page))
        size = page.answer(form.size)
        terms = {*Add.make_args(expand(claim.gts)), *Add.make_args(expand(-claim.lts))}
        is_circular = {*Add.make_args(size)} == terms
        if is_circular or pen.written(size) == pen.written(claim.gts - claim.lts):
            form = None
    if form and isinstance(claim, Shape) and not (is_shown or getattr(claim, "strictly", False)):
        slope = [Derivative(claim.function, claim.variable), _slope(claim, form, page), S.Zero]
        return page.show(step, references, slope, ["==", "<=" if _is_decreasing(claim) else ">="])
    stop = "," if form else "."
    if number and is_shown:
        shown = page.recall(step, references, number, None, stop)
    else:
        shown = page.show(step, references, *chain_of(claim), stop)
    return f"{shown} since {_why(claim, form, page)}" if form else shown


def _why(claim: Basic, form: Form, page: Transcript) -> str:
    pen = page.pen
    if isinstance(claim, Shape):
        return "its derivative is" + _aside(_slope(claim, form, page), pen)
    size = page.answer(form.size)
    if form.slope_by is None:
        return "the sides differ by" + _aside(size, pen)
    subject = "it" if claim.lts == 0 else "its negative" if claim.gts == 0 else "the difference"
    start, place = pen.inline(page.answer(form.start)), pen.inline(equal(form.slope_by, 0))
    return f"{subject} is {start} at {place}, and has the derivative" + _aside(size, pen)


def _aside(expr: Expr, pen: Pen) -> str:
    is_tall = r"\frac" in pen.layout.notation.doprint(expr) or pen.is_long(expr)
    return pen.display([expr], []) if is_tall else f" {pen.inline(expr)}."


def _with_sign(
    sides: list[Basic], claim: Basic, form: Form, page: Transcript
) -> tuple[list[Basic], list[str]]:
    """The chain of equals, carried on to the form that shows its sign, and to that sign."""
    size = page.answer(form.size, sides[0])
    plain = size if claim.gts != 0 else MINUS(size) if size.has(Add) else -size
    if page.pen.written(plain) != page.pen.written(sides[-1]) and size != 0:
        is_known = sides[1:] or page.last in claim.args
        sides = [*(sides[:-1] if is_known and not is_short(sides[-1]) else sides), plain]
    sign = ("<" if claim.gts == 0 else ">") + "=" * (not is_strict(claim))
    return [*sides, S.Zero], [*["=="] * (len(sides) - 1), sign]


def _worked_out(step: Step, page: Transcript) -> list[Basic]:
    """What stands between the sides, unless that is only the same in a longer form."""
    if step.via is None or (isinstance(step.via, Subs) and not step.via.has(Derivative)):
        return []
    via, value = page.asked(step.via, step.equation.lhs), page.answer(step.equation.rhs)
    return [via] * (via.has(*BINDERS, Derivative, Limit) or via.count_ops() < value.count_ops())


def _form(step: Step) -> Form | None:
    return step.margin.form if step.margin and step.standing is Standing.PROVED else None


def _slope(claim: Shape, form: Form, page: Transcript) -> Expr:
    return MINUS(page.answer(form.size)) if _is_decreasing(claim) else page.answer(form.size)


def _is_decreasing(claim: Shape) -> bool:
    return getattr(claim, "direction", 1) < 0


def _is_explicit(statement: Basic) -> bool:
    """Whether it gives a value, unlike an equation that has its function on both sides."""
    if not isinstance(statement, Eq):
        return False
    return not (isinstance(statement.lhs, AppliedUndef) and statement.rhs.has(statement.lhs.func))


def _gives_the_sign(later: Step, step: Step) -> bool:
    """Whether it can be said in the same line as the value that it is about."""
    if not (is_inequality(later.equation) and isinstance(step.equation, Eq)):
        return False
    is_about = set(later.equation.args) == {0, step.equation.rhs}
    is_plain = step.standing is Standing.PROVED and step.solves is None
    form = _form(later) if is_about and is_plain and not (later.given or later.by) else None
    return form is not None and form.slope_by is None


def _renames(later: Step, step: Step) -> bool:
    """Whether it only gives this page's name to what an earlier result brought in."""
    if not (later.standing in OF_THE_MODEL and type(later.equation) is type(step.equation) is Eq):
        return False
    return later.equation.rhs == step.equation.rhs
