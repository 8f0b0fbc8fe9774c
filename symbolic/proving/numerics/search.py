"""Looking for a point at which a claim fails."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import lru_cache
from itertools import islice, product

from flint import arb, ctx, fmpq
from sympy import Basic, Derivative, Eq, Integral, Limit, Ne, S, Symbol, Tuple, oo
from sympy.core.relational import Relational

from ...expressions.relations import gap, is_strict
from ...expressions.root import Implicit
from ...expressions.shapes import Shape
from ...expressions.walking import free_in, has_any
from .balls import Point, as_balls, evaluator, has_value, holds_at, precisions, work
from .functions import UNKNOWN, NotReal
from .lines import curve_of, hollows, in_proportion, places
from .points import GLANCE, admits, counters, described, glances, points, unknowns
from .shapes import breach

THOROUGH = 240
"""A number of points."""
_WORK = 3_000_000
_MOST_TERMS = 12
_MANY_TERMS = (50, 300, 2000)
"""For a claim that is cheap enough: not one with a sum inside a sum."""
_CHEAP = 3000
_ENOUGH = 8


class Outcome(Enum):
    HOLDS = auto()
    FAILS = auto()
    TIE = auto()
    """The sides of a strict inequality cannot be told apart."""
    NOT_REAL = auto()
    UNDEFINED = auto()
    ROUGH = auto()
    """The sides agree, but are known to a few digits only."""
    UNKNOWN = auto()


@dataclass
class Findings:
    counterexample: str | None = None
    doubt: str | None = None
    """Why the claim may not count as checked, though no point refutes it."""
    not_real: str | None = None
    ties: list[Point] = field(default_factory=list)
    support: int = 0
    rough: int = 0


def search(claim: Basic, conditions: Sequence[Basic], count: int) -> Findings:
    """Try ``count`` points. A thorough search also follows each symbol over its whole range."""
    shapes = [c for c in conditions if isinstance(c, Shape) and is_testable(c)]
    plain = [c for c in conditions if has_value(c)]
    blind = free_in(Tuple(*(c for c in conditions if c not in [*plain, *shapes])))
    if not is_testable(claim) or blind & free_in(Tuple(claim, *plain)):
        return Findings(doubt="it has no numeric value to test")
    found, tried = Findings(), 0
    for point in _trials(claim, tuple(plain), count, found):
        outcome, words = _at(claim, point, count <= GLANCE)
        tried += 1
        if outcome in (Outcome.FAILS, Outcome.NOT_REAL):
            if any(breach(shape, point) for shape in shapes):
                continue
            words += f" at {described(point)}" if described(point) else ""
            if outcome is Outcome.FAILS:
                return Findings(counterexample=words)
            found.doubt = found.not_real = words
        if outcome in (Outcome.UNKNOWN, Outcome.ROUGH) and all(map(_is_moderate, point.items())):
            found.doubt = found.doubt or f"it could not be evaluated at {described(point)}"
        found.support += outcome is Outcome.HOLDS
        found.rough += outcome is Outcome.ROUGH
        found.ties += [point] * (outcome is Outcome.TIE)
    if found.support < max(1, min(_ENOUGH, tried // 2)):
        found.doubt = found.doubt or "too few points give it a value that is precise enough"
    return found


def is_refuted(claim: Relational, conditions: Sequence[Basic]) -> bool:
    """By a glance at a few points, in the lowest precision."""
    if not all(map(has_value, (claim, *conditions))) or work(Tuple(*conditions)) > _CHEAP:
        return False
    trials = glances(tuple(conditions), unknowns(claim))
    return any(
        _compared(claim, point, precisions(claim)[:1])[0] is Outcome.FAILS for point in trials
    )


def is_testable(statement: Basic) -> bool:
    return all(map(has_value, statement.args if isinstance(statement, Shape) else [statement]))


def _trials(
    claim: Basic, conditions: tuple[Basic, ...], count: int, found: Findings
) -> Iterator[Point]:
    if isinstance(claim, Shape):
        affordable = _WORK // (600 * work(claim.function))
        yield from points(claim, conditions, max(2, min(count // 4, affordable)))
        return
    each = work(claim) + work(Tuple(*conditions))
    starts = []
    for start in points(claim, conditions, max(3, min(count, _WORK // each))):
        starts.append(start)
        yield start
    if count < THOROUGH or not isinstance(claim, Relational):
        return
    symbols = [s for s in unknowns(claim) if isinstance(s, Symbol)]
    # With one symbol, every start gives the same line.
    lines = product(starts[: 6 if len(unknowns(claim, *conditions)) > 1 else 1], symbols)
    for start, x in islice(lines, _WORK // (100 * each)):
        yield from _line(claim, conditions, start, x, found)


def _line(
    claim: Relational, conditions: Sequence[Basic], start: Point, x: Symbol, found: Findings
) -> Iterator[Point]:
    own = [condition for condition in conditions if x in free_in(condition)]

    def allowed(place: fmpq) -> bool:
        return admits(x, place) and all(holds_at(c, {**start, x: place}) for c in own)

    lower = fmpq(-1) if x.is_nonnegative else None
    upper = fmpq(_MOST_TERMS) if x in counters(claim) else None
    where = [p for p in places(Tuple(claim, *own), x, start, lower, upper) if allowed(p)]
    far = [fmpq(count) for count in _MANY_TERMS] if upper and work(claim) < _CHEAP else []
    yield from ({**start, x: place} for place in [*where, *filter(allowed, far)])
    if isinstance(claim, Eq) or gap(claim).has(oo, -oo, S.NaN):
        return
    excess = gap(claim)
    share = curve_of(in_proportion(excess) if excess.is_Add else excess, x, start, real=False)
    size = (lambda place: abs(share(place))) if isinstance(claim, Ne) else share
    samples = [(place, size(place)) for place in where]
    for place, value in hollows(size, samples, bool(x.is_integer)):
        if allowed(place):
            point = {**start, x: place}
            beside = min(size(place * fmpq(k, 1000)).mid() for k in (999, 1001))
            if (is_strict(claim) or isinstance(claim, Ne)) and value < beside * 1e-12:
                found.doubt = f"its two sides seem to meet near {described(point)}"
            yield point


def _at(claim: Basic, point: Point, hasty: bool = True) -> tuple[Outcome, str]:
    if isinstance(claim, Shape):
        words = breach(claim, point, hasty)
        return (Outcome.FAILS, f"fails: {words},") if words else (Outcome.HOLDS, "")
    if not isinstance(claim, Relational):
        return Outcome.HOLDS if holds_at(claim, point) else Outcome.UNKNOWN, ""
    return _compared(claim, point, precisions(claim))


def _compared(claim: Relational, point: Point, tried: tuple[int, ...]) -> tuple[Outcome, str]:
    greater, lesser = claim.args if isinstance(claim, Eq | Ne) else (claim.gts, claim.lts)
    excess = UNKNOWN
    for bits in tried:
        with ctx.workprec(bits):
            try:
                balls = as_balls(point)
                a, b = evaluator(greater)(balls), evaluator(lesser)(balls)
            except NotReal:
                return Outcome.NOT_REAL, "it has no real value"
            except ArithmeticError:
                return Outcome.UNDEFINED, ""
            excess = a - b
            tight = excess.abs_upper() <= abs(a).max(abs(b)) * _tolerance(claim)
        if a < b or a > b or a == b:
            true = a == b if isinstance(claim, Eq) else a != b if isinstance(claim, Ne) else a > b
            true = true or (a == b and claim.rel_op in ("<=", ">="))
            return Outcome.HOLDS if true else Outcome.FAILS, f"is {_shown(excess, a > b)}"
        if tight and isinstance(claim, Eq):
            return Outcome.HOLDS, ""
    if not (tight or excess.abs_upper() < arb(2) ** -2000):
        return Outcome.ROUGH if excess.abs_upper() < abs(a) / 100 else Outcome.UNKNOWN, ""
    return Outcome.TIE if is_strict(claim) or isinstance(claim, Ne) else Outcome.HOLDS, ""


def _is_moderate(entry: tuple[Basic, fmpq]) -> bool:
    """Where a value is missing for no reason of scale, an integral or series may diverge."""
    symbol, value = entry
    return not isinstance(symbol, Symbol) or value == 0 or fmpq(1, 20) <= abs(value) <= 20


@lru_cache(maxsize=4096)
def _tolerance(claim: Relational) -> float:
    """Quadrature, series and differences give fewer digits than functions do."""
    is_rough = has_any(claim, Integral, Implicit, Derivative, Limit) or work(claim) > 5000
    return 1e-5 if is_rough else 1e-30


def _shown(excess: arb, positive: bool) -> str:
    if excess.is_finite():
        return excess.mid().str(4, radius=False)
    return "inf" if positive else "-inf"
