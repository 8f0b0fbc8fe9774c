"""Testing, at one point of the parameters, what a function is said to do over a whole range."""

from collections.abc import Callable
from itertools import pairwise

from flint import arb, ctx, fmpq
from sympy import Derivative, Expr, Integral, Piecewise, Symbol, oo

from ...expressions.root import Implicit
from ...expressions.shapes import (
    UNREACHED,
    Monotone,
    Nondecreasing,
    Nonincreasing,
    NoRoot,
    OneRoot,
    OneWay,
    Shape,
    StaysUp,
    TurnsPositive,
)
from ...expressions.walking import differentiated
from ..budget import LOCK
from .balls import Point, has_value, value_at
from .functions import Undefined
from .lines import End, Sample, curve_of, hollows, in_proportion, places
from .points import fraction


def breach(shape: Shape, point: Point, hasty: bool = False) -> str | None:
    """How the function departs from the shape, in words; None if no place shows that it does."""
    with LOCK:
        try:
            return _breach(shape, point, hasty)
        except ArithmeticError:
            return "it is not real on all of its range"


def _breach(shape: Shape, point: Point, hasty: bool) -> str | None:
    f, x = shape.function, shape.variable
    where = places(f, x, point, _end(shape.lower, point), _end(shape.upper, point), hasty)
    if shape.reach != 1:
        reach = curve_of(shape.reach, x, point)
        where = [place for place in where if not reach(place) < UNREACHED]
    if not where:
        return None
    if isinstance(shape, OneWay):
        faults = [
            _against_the_trend(way(*shape.args), point, where)
            for way in (Nonincreasing, Nondecreasing)
        ]
        return faults[-1] if all(faults) else None
    if isinstance(shape, Monotone):
        return _against_the_trend(shape, point, where)
    samples = _with_extremes(f, x, point, where)
    signs = [(place, 1 if value > 0 else -1) for place, value in samples if value > 0 or value < 0]
    if not any(value.is_finite() for _, value in samples):
        return "it has no real value"
    if isinstance(shape, StaysUp):
        sure = [(place, value < 0) for place, value in samples]
        falls = [after for (_, was), (after, now) in pairwise(sure) if now and not was]
        return f"it is negative again at {x.name} = {_shown(falls[0])}" if falls else None
    changes = [after for before, after in pairwise(signs) if before[1] != after[1]]
    if isinstance(shape, NoRoot):
        changes += [(place, 0) for place, value in samples if value.is_zero()]
        changes += [(place, 0) for place in _touches(samples)]
    if isinstance(shape, OneRoot) and sum(value.is_zero() for _, value in samples) > 1:
        return "it is zero along a stretch"
    if isinstance(shape, OneRoot) and (touches := _touches(samples, keeping_sign=True)):
        return f"it touches zero near {x.name} = {_shown(touches[0])}"
    if isinstance(shape, OneRoot) and not changes:
        return "it does not change sign"
    allowed = isinstance(shape, OneRoot) or (
        isinstance(shape, TurnsPositive) and [sign for _, sign in changes] == [1]
    )
    if len(changes) <= allowed:
        return None
    near = [_zero_before(curve_of(f, x, point), place, signs) for place, _ in changes[:5]]
    return f"it is zero near {x.name} = {', '.join(map(_shown, near))}"


def _against_the_trend(shape: Monotone, point: Point, where: list[fmpq]) -> str | None:
    f, x = shape.direction * shape.function, shape.variable
    curve = curve_of(f, x, point)
    if not (x.is_integer or f.has(Integral, Implicit, Piecewise)):
        slope = differentiated(f, x)
        if has_value(slope) and not slope.has(Derivative):
            # A brief decrease shows in the derivative, and not in the values.
            for place, value in _with_extremes(slope, x, point, where):
                if value < 0:
                    return f"it goes the other way near {x.name} = {_shown(place)}"
    samples = [(place, value) for place in where if (value := curve(place)).is_finite()]
    for (_, before), (place, after) in pairwise(samples):
        if after < before or (shape.strictly and after == before):
            does = "goes the other way" if after < before else "is flat"
            return f"it {does} near {x.name} = {_shown(place)}"
    return None if samples else "it has no real value"


def _with_extremes(f: Expr, x: Symbol, point: Point, where: list[fmpq]) -> list[Sample]:
    """The values at these places, and where ``f`` comes nearest to zero between them."""
    share, curve = curve_of(in_proportion(f) if f.is_Add else f, x, point), curve_of(f, x, point)
    samples = [(place, share(place)) for place in where]
    found = []
    for sign in (1, -1):
        signed = [(place, sign * value) for place, value in samples]
        side = [sample for sample in signed if not sample[1] < 0]
        found += [p for p, _ in hollows(lambda p, s=sign: s * share(p), side, bool(x.is_integer))]  # type: ignore[misc]
    unsure = [place for place, value in samples if not value.is_finite()]
    again = {place: curve(place) for place in unsure} | {place: share(place) for place in found}
    return sorted((dict(samples) | again).items(), key=lambda sample: sample[0])


def _touches(samples: list[Sample], keeping_sign: bool = False) -> list[fmpq]:
    known = [(place, value) for place, value in samples if value.is_finite()]
    return [
        place
        for (_, before), (place, value), (_, after) in zip(
            known, known[1:], known[2:], strict=False
        )
        if abs(value) < abs(before).min(abs(after)) * 1e-18
        if not keeping_sign or before * after > 0
    ]


def _zero_before(curve: Callable[[fmpq], arb], high: fmpq, signs: list[tuple[fmpq, int]]) -> fmpq:
    earlier = [(place, sign) for place, sign in signs if place < high]
    if not earlier or not (curve(high) * earlier[-1][1] < 0):
        return high
    low, sign = earlier[-1]
    for _ in range(20):
        middle = (low + high) / 2
        low, high = (middle, high) if curve(middle) * sign > 0 else (low, middle)
    return high


def _end(end: Expr, point: Point) -> End:
    if end in (oo, -oo):
        return None
    value = value_at(end, point, bits=300)
    if not value.is_finite():
        raise Undefined
    with ctx.workprec(640):
        return fraction(value)


def _shown(place: fmpq) -> str:
    return f"{float(arb(place)):.4g}"
