"""Seeded points that meet given conditions: over many decades, at ties, and on the borders."""

import random
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from itertools import chain, islice
from typing import Any

from flint import arb, ctx, fmpq
from sympy import Basic, IndexedBase, Integral, Or, Product, Sum, Symbol, Tuple
from sympy.core.relational import Relational

from ...expressions.relations import gap
from ...expressions.root import Implicit
from ...expressions.walking import free_in, has_any, parts_in
from .balls import Point, along, as_balls, breakpoints, holds_at, work
from .breakpoints import is_linear, zeros

_DECADES = (0.5, 1, 3, 1, 9, 2, 6, 0.5, 20)
"""How far from 1 the values of successive points lie."""
_OFFSETS = [fmpq(k) for k in (0, 0, "1/1000000000", "1/1000", "1/10", "1/2", "9/10", 3, 1000)]
_QUICK_TURNS = 40
"""The first points use only the breakpoints that can be found without a search."""
_REPAIRS = 8
GLANCE = 6
"""A request for at most this many points skips the costly searches for breakpoints."""
_WORK = 400_000
"""Operations to spend on conditions that no point has met yet."""


def unknowns(*exprs: Basic) -> list[Any]:
    """The symbols and lists that a point must give values to."""
    whole = Tuple(*exprs)
    lists = parts_in(whole, IndexedBase)
    symbols = {s for s in free_in(whole) if isinstance(s, Symbol)} - {b.label for b in lists}
    return sorted(symbols | lists, key=lambda s: (s.name, getattr(s, "dummy_index", 0)))


def points(subject: Basic, conditions: Sequence[Basic], count: int) -> Iterator[Point]:
    """Up to ``count`` different points, drawn to the places where ``subject`` does something."""
    symbols, generator = unknowns(subject, *conditions), random.Random(0)
    counted = counters(Tuple(subject, *conditions))
    patience = max(3, min(30, _WORK // (_REPAIRS * work(Tuple(*conditions)))))
    seen: list[Point] = []
    misses = 0
    while len(seen) < count and misses < patience:
        turn = len(seen) + misses
        decades = _DECADES[turn % len(_DECADES)]
        point = {s: _draw(s, generator, 0.5 if s in counted else decades) for s in symbols}
        if turn % 2:
            free = [symbol for symbol in symbols if symbol not in counted]
            _make_special(point, subject, free, generator, 0 if turn < _QUICK_TURNS else 100)
        if _repaired(point, conditions, generator, count <= GLANCE) and point not in seen:
            seen.append(point)
            yield point
        else:
            misses += 1
        if not symbols:
            return


def glances(conditions: tuple[Basic, ...], symbols: Sequence[Any]) -> Iterator[Point]:
    """A few points, found once for all claims under these conditions."""
    for turn, point in enumerate(_meeting(conditions)):
        yield {s: _usual(s, rank, turn) for rank, s in enumerate(symbols)} | dict(point)


@lru_cache(maxsize=4096)
def _meeting(conditions: tuple[Basic, ...]) -> list[Point]:
    """Points that meet the conditions. Those that met all but the last are tried first."""
    if not conditions:
        return [{}] * GLANCE
    *earlier, last = conditions
    generator = random.Random(0)
    found: list[Point] = []
    for point in map(dict, glances(tuple(earlier), unknowns(last))):
        if holds_at(last, point) or _repaired(point, conditions, generator, hasty=True):
            found.append(point)
    return found if len(found) > 1 else list(points(Tuple(), conditions, GLANCE // 2))


@lru_cache(maxsize=8192)
def _usual(symbol: Any, rank: int, turn: int) -> fmpq:
    generator = random.Random(f"{symbol.name} {rank} {turn}")
    if turn == 3 and isinstance(symbol, Symbol) and admits(symbol, fmpq(0)):
        return fmpq(0)
    return _draw(symbol, generator, 0.5 if symbol.is_integer else _DECADES[turn])


def counters(expr: Basic) -> frozenset[Basic]:
    """The symbols that say how many terms a sum or product has."""
    return free_in(Tuple(*(Tuple(*node.limits) for node in parts_in(expr, Sum, Product))))


def admits(symbol: Any, value: fmpq) -> bool:
    """Whether the symbol's own assumptions allow the value."""
    known = _assumptions(symbol)
    if known.get("integer") and (value.q != 1 or known.get("even" if value.p % 2 else "odd")):
        return False
    return known.get("positive" if value > 0 else "negative" if value < 0 else "zero", True)


@lru_cache(maxsize=1024)
def _assumptions(symbol: Any) -> dict[str, bool]:
    return symbol.assumptions0


def fraction(ball: arb) -> fmpq:
    """The simple fraction in the ball, if it has one, and otherwise its middle."""
    mantissa, exponent = map(int, ball.mid().man_exp())
    middle = Fraction(mantissa) * Fraction(2) ** exponent
    simple = middle.limit_denominator(10**45)
    found = fmpq(simple.numerator, simple.denominator)
    return found if ball.overlaps(arb(found)) else fmpq(middle.numerator, middle.denominator)


def fractions(balls: Iterable[arb]) -> list[fmpq]:
    return [fraction(b) for b in balls if b.is_zero() or 1e-300 < abs(b) < 1e300]


def described(point: Point) -> str:
    named = [(s, v) for s, v in point.items() if not isinstance(s, IndexedBase)]
    return ", ".join(f"{s.name} = {float(arb(v)):.10g}" for s, v in named)


def _draw(symbol: Any, generator: random.Random, decades: float) -> fmpq:
    if isinstance(symbol, IndexedBase):
        return fmpq(generator.randrange(10**6))
    for _ in range(50):
        if symbol.is_integer:
            size = fmpq(round(10 ** generator.uniform(0, min(decades, 4) + 0.2)))
        else:
            power = generator.uniform(-decades, decades)
            size = fmpq(round(10 ** (2 + power % 1)), 100) * fmpq(10) ** int(power // 1)
        value = generator.choice([size, -size])
        if admits(symbol, value):
            return value
    return fmpq(0)


def _make_special(
    point: Any, subject: Basic, symbols: list[Any], generator: random.Random, most: int
) -> None:
    """Set some values to 0, to 1, to another one, or to a breakpoint of the subject."""
    symbols = [symbol for symbol in symbols if isinstance(symbol, Symbol)]
    share = generator.choice([0.3, 0.6, 1])
    for symbol in generator.sample(symbols, len(symbols)):
        if generator.random() < share:
            with ctx.workprec(400):
                signed = not symbol.is_nonnegative
                marks = fractions(breakpoints(subject, symbol, as_balls(point), signed, most))
            plain = [fmpq(0), fmpq(1), point[generator.choice(symbols)]]
            choices = [value for value in [*plain, *marks, *marks] if admits(symbol, value)]
            point[symbol] = generator.choice(choices or [point[symbol]])


def _repaired(
    point: Any, conditions: Sequence[Basic], generator: random.Random, hasty: bool
) -> bool:
    """Move one value at a time to the border of a broken condition, or across it.

    When few points are wanted, fresh values are tried before searching for a border.
    """
    earlier: dict[Any, Basic] = {}
    for _ in range(_REPAIRS):
        broken = next((c for c in conditions if not holds_at(c, point)), None)
        if broken is None:
            return True
        if isinstance(broken, Or):
            broken = generator.choice(broken.args)
        symbols = unknowns(broken)
        if not symbols:
            return False
        slow = has_any(broken, Integral, Implicit)
        straight = [s for s in symbols if _is_straight(broken, s)]
        symbol = generator.choice(straight if straight and slow else symbols)
        moves: Iterable[fmpq] = (
            [] if slow and not straight else _moves(broken, symbol, point, generator)
        )
        if hasty and not slow and symbol not in straight:
            moves = chain((_draw(symbol, generator, decades) for decades in _DECADES), moves)
        good = (v for v in moves if admits(symbol, v) and holds_at(broken, point | {symbol: v}))
        moved = next(good, None) or _zero_or_fresh(symbol, broken, point, generator)
        if symbol in earlier and earlier[symbol] != broken:  # it may be caught between two borders
            between = _between(symbol, (earlier[symbol], broken), point)
            moved = moved if between is None else between
        point[symbol], earlier[symbol] = moved, broken
    return False


def _between(symbol: Any, pair: tuple[Basic, Basic], point: Any) -> fmpq | None:
    """A value that meets both: midway between their borders, if those are straight."""
    if not all(_is_straight(condition, symbol) for condition in pair):
        return None
    borders = [border for condition in pair for border in _borders(condition, symbol, point)]
    middle = sum(borders, fmpq(0)) / 2
    fits = admits(symbol, middle) and all(holds_at(c, point | {symbol: middle}) for c in pair)
    return middle if fits else None


def _zero_or_fresh(symbol: Any, broken: Basic, point: Any, generator: random.Random) -> fmpq:
    zero = fmpq(0)
    if (
        isinstance(symbol, Symbol)
        and admits(symbol, zero)
        and holds_at(broken, point | {symbol: zero})
    ):
        return zero
    return _draw(symbol, generator, generator.choice(_DECADES))


@lru_cache(maxsize=4096)
def _is_straight(condition: Basic, symbol: Any) -> bool:
    is_plain = isinstance(condition, Relational) and isinstance(symbol, Symbol)
    return is_plain and is_linear(gap(condition), symbol)


def _borders(condition: Basic, symbol: Any, point: Point) -> list[fmpq]:
    if isinstance(condition, Relational) and isinstance(symbol, Symbol):
        straight = _is_straight(condition, symbol)
        with ctx.workprec(400 if straight else 128), suppress(ArithmeticError):
            curve = along(gap(condition), symbol, as_balls(point))
            return fractions(zeros(curve, straight, not symbol.is_nonnegative))
    return []


def _moves(broken: Basic, symbol: Any, point: Point, generator: random.Random) -> Iterator[fmpq]:
    borders = _borders(broken, symbol, point)
    for border in islice(generator.sample(borders, len(borders)), 2):
        for offset in generator.sample(_OFFSETS, len(_OFFSETS)):
            for value in (border + offset * (abs(border) or fmpq(1)), border / (1 + offset)):
                yield from (
                    map(fmpq, (value.floor(), value.ceil())) if symbol.is_integer else [value]
                )
