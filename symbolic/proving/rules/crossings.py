"""That a function changes sign once at most, and then from negative to positive."""

from collections.abc import Iterator
from dataclasses import replace

from sympy import Add, Expr, Mul, S, expand, powsimp

from ...results.binding import BINDERS, substituted
from ...results.shapes import TurnsPositive
from ..cases import branches, gathered, joined, tests_on
from ..charts import solved
from ..facts import slope_in
from ..limits import limit_of, near, plain_limit
from ..polynomials import factored
from .goal import sign_of
from .monotony import Run, rises
from .slopes import is_continuous

_DEPTH = 3
_MOST_TERMS = 8


def turns_positive(f: Expr, run: Run, depth: int = _DEPTH) -> bool:
    """It does so if it rises, or rises once divided by something positive.

    It also does if it starts at or below zero, falls and then rises; or rises and then falls to
    zero or above. Together these give Descartes' rule, for sums of powers or of exponentials.
    """
    if is_known_to_turn(f, run):
        return True
    if rises(f, run) or sign_of(f, run.within, run.positive, False):
        return True
    scaled = list(dict.fromkeys(rescalings(f, run)))
    if any(rises(form, run) for form in scaled if form != f):
        return True
    return depth > 0 and any(_turns_once(form, run, depth) for form in dict.fromkeys([f, *scaled]))


def ending(f: Expr, run: Run, side: int, depth: int = _DEPTH) -> Expr | None:
    """Something with the sign that ``f`` has next to its lower end, or with ``side`` −1 its upper.

    It is the limit. If that is 0, it is the limit of a positive multiple, or what the slope says.
    """
    end = run.lower if side > 0 else run.upper
    value = limit_of(f, run.x, end, side, run.domain)
    if value is not None and value.is_Piecewise:
        cases = [
            (v if v != 0 else ending(f, replace(run, domain=case), side, depth), condition)
            for v, condition, case in branches(gathered(value, run.domain), run.domain)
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


def is_known_to_turn(f: Expr, run: Run) -> bool:
    """It is a positive multiple of a function that is known to turn positive on this range."""
    for shape in (*run.domain.conditions, *(fact.statement for fact in run.domain.facts)):
        if isinstance(shape, TurnsPositive) and (shape.lower, shape.upper) == (
            run.lower,
            run.upper,
        ):
            known = substituted(shape.function, {shape.variable: run.x})
            if known == f or run.positive(factored(f / known), run.within):
                return True
    return False


def rescalings(f: Expr, run: Run) -> Iterator[Expr]:
    """Positive multiples of ``f``: without its signed factors, and over each of its terms."""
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


def _turns_once(f: Expr, run: Run, depth: int) -> bool:
    if tests_on(f, run.x) or not is_continuous(f, run.x, run.within, run.positive):
        return False
    for side, end in ((1, run.lower), (-1, run.upper)):
        value = plain_limit(f, run.x, end, side, run.domain)
        if value is not None and run.positive(-side * value, run.domain, False):
            if turns_positive(side * slope_in(f, run.x, run.within), run, depth - 1):
                return True
    return False
