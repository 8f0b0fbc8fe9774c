"""That a function changes sign at most once, and then from negative to positive."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product

from sympy import (
    Add,
    Expr,
    Mul,
    Pow,
    S,
    Symbol,
    exp,
    expand,
    expand_log,
    factor_terms,
    log,
    powsimp,
)

from ...expressions.binding import substituted
from ...expressions.relations import at_most
from ...expressions.shapes import TurnsPositive
from ...expressions.walking import BINDERS, free_in, parts_in
from ..algebra import plainly
from ..cases import IN_PIECES, branches, gathered, joined, tests_on
from ..charts import solved
from ..domain import Domain
from ..facts import known_slope, slope_in
from ..identities import vanishes
from ..limits import limit_of, near, plain_limit
from ..polynomials import factored
from .goal import Goal, Positive, holds, sign_of
from .monotonicity import Run, rises
from .slopes import is_continuous

_DEPTH = 3
_MOST_TERMS = 8
_MOST_FORMS = 4


def turns_positive(f: Expr, run: Run, depth: int = _DEPTH) -> bool:
    """It is known to, or keeps one sign, or crosses once."""
    return (
        is_known_to_turn(f, run)
        or bool(sign_of(f, run.within, run.positive, False))
        or crosses_once(f, run, depth)
    )


def crosses_once(f: Expr, run: Run, depth: int = _DEPTH) -> bool:
    """It is nondecreasing, or is so once divided by something positive.

    Or it starts at or below zero, decreases and then increases; or increases, and then decreases to
    zero or above. Together these give Descartes' rule, for sums of powers or of exponentials.
    """
    if _known(run.domain) and _turns_once(f, run, is_known_to_turn):
        return True
    if rises(f, run) or sign_of(f, run.within, run.positive):
        return True
    forms = [f]
    for form in rescalings(f, run) if known_slope(f, run.x, run.within) is None else ():
        if form not in forms:
            forms.append(form)
            if rises(form, run):
                return True
    deeper = partial(turns_positive, depth=depth - 1)
    return depth > 0 and any(_turns_once(form, run, deeper) for form in forms[:_MOST_FORMS])


def ending(f: Expr, run: Run, side: int, depth: int = _DEPTH) -> Expr | None:
    """Something with the sign that ``f`` has next to its lower end, or with ``side`` −1 its upper.

    It is the limit. If that is 0, it is the limit of a positive multiple, or what the slope says.
    """
    end = run.lower if side > 0 else run.upper
    value = limit_of(f, run.x, end, side, run.domain)
    value = value if value is None else gathered(value, run.domain)
    if value is not None and value.is_Piecewise:
        cases = [
            (v if v != 0 else ending(f, replace(run, domain=case), side, depth), condition)
            for v, condition, case in branches(value, run.domain)
        ]
        return None if any(v is None for v, _ in cases) else joined(cases)
    if value is None or value != 0:
        return value
    f = near(substituted(f, solved(run.domain.conditions)), run.x, end, side, run.domain)
    if f == 0 or depth == 0 or tests_on(f, run.x):
        return None if f != 0 else f
    for form in rescalings(f, run):
        value = limit_of(form, run.x, end, side, run.domain)
        if (
            value is not None
            and value != 0
            and not (value.is_Piecewise and any(v == 0 for v, _ in value.args))
        ):
            return value
    return ending(side * slope_in(f, run.x, run.within), run, side, depth - 1)


def of_a_hump(goal: Goal, positive: Positive) -> bool:
    """A function that increases and then decreases is least at one of its two ends."""
    f, shapes = goal.expr, [] if goal.strictly else _known(goal.domain)
    for shape, x in product(shapes, sorted(free_in(f), key=str) if shapes else ()):
        if isinstance(x, Symbol) and x.name == shape.variable.name:
            run = Run(x, shape.lower, shape.upper, goal.domain.without(x), positive)
            ends = [(run.lower, 1), (run.upper, -1)]
            if all(holds(c, goal.domain, positive) for c in run.within.conditions):
                values = (plain_limit(f, x, *end, run.domain) for end in ends)
                if (
                    is_continuous(f, x, run.within, positive)
                    and all(v is not None and positive(v, run.domain, False) for v in values)
                    and is_known_to_turn(-slope_in(f, x, run.within), run)
                ):
                    return True
    return False


def _known(domain: Domain) -> list[TurnsPositive]:
    statements = (*domain.conditions, *(fact.statement for fact in domain.facts if not fact.given))
    return [statement for statement in statements if isinstance(statement, TurnsPositive)]


def is_known_to_turn(f: Expr, run: Run) -> bool:
    """It is a positive multiple of a function that is known to turn positive on this range."""
    for shape in _known(run.domain):
        ends = (at_most(shape.lower, run.lower), at_most(run.upper, shape.upper))
        if all(end.lhs == end.rhs or plainly(end, run.domain) for end in ends):
            known = substituted(shape.function, {shape.variable: run.x})
            if vanishes(known - f, run.within) or run.positive(factored(f / known), run.within):
                return True
    return False


def rescalings(f: Expr, run: Run) -> Iterator[Expr]:
    """Functions with the sign of ``f``: the logarithm of the ratio of two terms, and ``f`` without
    its signed factors, and over each of its terms."""
    if f.is_Add and len(f.args) == 2 and not f.has(*BINDERS, *IN_PIECES):
        less, more = sorted(f.args, key=lambda term: sign_of(term, run.within, run.positive))
        has_powers = f.has(exp) or any(not power.exp.is_Integer for power in parts_in(f, Pow))
        if has_powers and run.positive(more, run.within) and run.positive(-less, run.within):
            yield _logarithm(more) - _logarithm(-less)
    sign, core = 1, S.One
    for part in Mul.make_args(factored(f)):
        own = sign_of(part, run.within, run.positive)
        sign, core = sign * (own or 1), core * (1 if own else part)
    yield (core := sign * core)
    if core.has(*BINDERS):
        return
    terms = [powsimp(term) for term in Add.make_args(expand(core, power_exp=False, log=False))]
    kernels = dict.fromkeys(term.as_independent(run.x, as_Add=False)[1] for term in terms)
    for kernel in list(kernels)[:_MOST_TERMS]:
        if kernel != 1 and run.positive(kernel, run.within):
            yield Add(*(powsimp(term / kernel) for term in terms))


def _logarithm(positive: Expr) -> Expr:
    return expand_log(log(factor_terms(factored(positive))))


def _turns_once(f: Expr, run: Run, turns: Callable[[Expr, Run], bool]) -> bool:
    if tests_on(f, run.x) or not is_continuous(f, run.x, run.within, run.positive):
        return False
    for side, end in ((1, run.lower), (-1, run.upper)):
        value = plain_limit(f, run.x, end, side, run.domain)
        is_anchored = value is not None and run.positive(-side * value, run.domain, False)
        if is_anchored and turns(side * slope_in(f, run.x, run.within), run):
            return True
    return False
