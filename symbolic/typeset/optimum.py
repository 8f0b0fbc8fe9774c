"""The theorem on an optimum: the criterion, the hypotheses, and then each case."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count
from typing import TYPE_CHECKING

from sympy import Basic, S, Symbol, Tuple, UnevaluatedExpr, oo
from sympy.core.function import AppliedUndef

from ..expressions.relations import equal, is_inequality, less, sign_condition
from ..expressions.root import Implicit, LeastInteger
from ..expressions.walking import free_in
from ..results.statement import OptimumStatement, Outcome
from .names import named, new_roots
from .notation import BETWEEN
from .pen import Pen, in_a_row
from .proposition import declared, heading, limits_at_infinity
from .regrouping import balanced

if TYPE_CHECKING:
    from ..results.formula import Derived


def criterion(statement: OptimumStatement, pen: Pen) -> str:
    sides = [statement.criterion, statement.formula]
    opening = f"The {pen.words(statement.noun)} is"
    if not (inner := statement.eliminated):
        return opening + pen.display(sides, ["=="])
    (x, n), best = inner.criterion.lhs.args, inner.optimum.lhs
    extreme = "greatest" if statement.is_maximised else "least"
    return " ".join(
        [
            opening + pen.display([*inner.criterion.args], ["=="]),
            f"For a given {pen.inline(n)}, under the hypotheses below, it is {extreme} where "
            f"{pen.inline(x)} equals" + pen.display([*inner.optimum.args], ["=="]),
            "Its value there is" + pen.display(sides, ["=="]),
            f"So the joint optimum is {pen.inline(statement.optimum)}, as below, together with "
            f"{pen.inline(best.func(statement.optimum))}.",
        ]
    )


def optimum_proposition(derived: Derived, statement: OptimumStatement, pen: Pen) -> list[str]:
    """Its paragraphs."""
    opening = " ".join([heading(derived, pen, ""), *_hypotheses(statement, pen)])
    main, last = _main_case(statement, pen), _otherwise(statement.others)
    listed = [own for own in statement.others if not _is_alike(own, last)]
    cases = [main]
    for own in listed:
        condition = _listed(own.conditions, pen, ",")
        cases.append(f"If {condition} then {_outcome(own, statement, pen)}")
    if last is not None:
        cases.append(f"Otherwise {_outcome(last, statement, pen)}")
    monotonicity = _monotonicity(statement, pen)
    if not cases[1:]:
        return [" ".join([opening, main, monotonicity]).rstrip()]
    return [opening, *(f"({_roman(k)}) {case}" for k, case in zip(count(1), cases)), monotonicity]


def _hypotheses(statement: OptimumStatement, pen: Pen) -> Iterator[str]:
    x, best, everything = statement.decision, statement.optimum, Tuple(*statement.expressions)
    decisions = statement.eliminated.criterion.lhs.args if statement.eliminated else (x,)
    symbols = sorted(
        (s for s in free_in(everything) if s.is_Symbol and s not in (*decisions, best)), key=str
    )
    stated = [c for c in statement.hypotheses if _is_a_sign(c)]
    signs = [c for c in map(sign_condition, symbols) if c is not None] + stated
    if signs:
        yield f"Let {pen.listed(declared(sorted(signs, key=lambda c: c.rel_op)), '.')}"
    for name, meaning in pen.where:
        if isinstance(name, AppliedUndef):
            yield "Define" + pen.display([name, meaning], ["=="])
    clauses = []
    if names := [pen.inline(Symbol(name)) for name in statement.continuous]:
        clauses.append(
            f"the densities of {in_a_row(names)} are continuous"
            if names[1:]
            else f"the density of {names[0]} is continuous"
        )
    if rest := [c for c in statement.hypotheses if c not in stated]:
        clauses.append(_listed(rest, pen, "."))
    if clauses:
        yield f"Suppose that {', and that '.join(clauses)}{'.' * (not rest)}"
    yield from limits_at_infinity(everything, pen)
    verb = "maximise" if statement.is_maximised else "minimise"
    integers = "the integers " * bool(x.is_integer)
    span = pen.inline(BETWEEN(statement.lower, x, statement.upper))
    yield f"Let {pen.inline(best)} {verb} {pen.inline(statement.criterion)} over {integers}{span}."


def _main_case(statement: OptimumStatement, pen: Pen) -> str:
    best, main = statement.optimum, statement.main
    opening = f"If {_listed(main.conditions, pen, ',')} then " if main.conditions else "Then "
    if main.place.is_Atom or main.place in (statement.lower, statement.upper):
        return opening + _outcome(main, statement, pen)
    sentences = [opening + _place(statement, pen)]
    number = pen.count
    if statement.provided:
        needs = [named(c, [(best, main.place)]) for c in statement.provided]
        sentences.append(f"This formula holds provided that {_listed(needs, pen, '.')}")
    if isinstance(main.place, LeastInteger):
        allowed = "" if statement.upper is oo else ", if it lies in the range"
        sentences.append(
            f"If {pen.refer(number)} holds with equality at {pen.inline(best)}, "
            f"then {pen.inline(Symbol(best.name, integer=True) + 1)} is optimal too{allowed}."
        )
    if any(end.place is oo for end in statement.ends):
        never = pen.inline(equal(best, oo))
        sentences.append(f"If there is no such {pen.inline(statement.decision)}, then {never}.")
    if main.value is not None:
        extreme = "maximum" if statement.is_maximised else "minimum"
        inside = [less(end.place, best) for end in statement.ends if end.is_below]
        inside += [less(best, end.place) for end in statement.ends if not end.is_below]
        start = f"If {pen.listed(inside, ',')} the" if inside else "The"
        sides = [statement.criterion.func(best), main.value]
        sentences.append(
            f"{start} {extreme} {pen.words(statement.noun)} is" + pen.display(sides, ["=="])
        )
    for end in (end for end in statement.ends if end.value is not None):
        value = equal(statement.criterion.func(best), end.value)
        sentences.append(
            f"If {pen.inline(equal(best, end.place))}, then {pen.listed([value], '.')}"
        )
    return " ".join(sentences)


def _place(statement: OptimumStatement, pen: Pen) -> str:
    """From here on, the page calls the place by the optimum's name."""
    best, place = statement.optimum, statement.main.place
    if isinstance(place, Implicit):
        # The first meaning is the root in terms of Q, if the page has defined that.
        root = next(meaning for name, meaning in pen.where if name == best)
        words = pen.root(best, root, ".")
        pen.remember([best, place], pen.count)
        return words
    inner = [pair for pair in pen.where if isinstance(pair[1], Implicit) and pair[0] != best]
    inner += [(pen.christen(root), root) for root in new_roots(named(place, inner))]
    pen.introduce(*dict(inner))
    words = pen.display([best, named(place, inner)], ["=="], "," if inner else ".")
    pen.remember([best, UnevaluatedExpr(named(place, inner))], pen.count)
    return words + (f"where {pen.meanings(inner, '.', {})}" if inner else "")


def _outcome(outcome: Outcome, statement: OptimumStatement, pen: Pen) -> str:
    best = statement.optimum
    parts = [equal(best, outcome.place)]
    if outcome.value is not None:
        parts.append(equal(statement.criterion.func(best), outcome.value))
    return pen.listed(parts, ".")


def _otherwise(others: Sequence[Outcome]) -> Outcome | None:
    """The case that needs no conditions, since it is all that remains: "never", if possible."""
    never = [own for own in others if own.place is oo]
    return next(reversed(never or others), None)


def _is_alike(one: Outcome, other: Outcome | None) -> bool:
    return other is not None and (one.place, one.value) == (other.place, other.value)


def _monotonicity(statement: OptimumStatement, pen: Pen) -> str:
    ways = {
        "nondecreasing": statement.nondecreasing_in,
        "nonincreasing": statement.nonincreasing_in,
    }
    clauses = [
        f"{word} in {in_a_row([pen.inline(cost) for cost in costs])}"
        for word, costs in ways.items()
        if costs
    ]
    if not clauses:
        return ""
    proviso = statement.monotone_if and f"as long as {_listed(statement.monotone_if, pen, ',')} "
    return f"Moreover, {proviso or ''}{pen.inline(statement.optimum)} is {', and '.join(clauses)}."


def _listed(conditions: Sequence[Basic], pen: Pen, stop: str) -> str:
    """With a number on the right, as in k > 1."""
    shown = (balanced(pen.conventions(condition)) for condition in conditions)
    turned = (c.reversed if is_inequality(c) and c.lhs.is_Number else c for c in shown)
    return pen.listed(turned, stop)


def _is_a_sign(condition: Basic) -> bool:
    return is_inequality(condition) and condition.lhs.is_Symbol and condition.rhs is S.Zero


def _roman(number: int) -> str:
    units = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
    return "x" * (number // 10) + units[number % 10]
