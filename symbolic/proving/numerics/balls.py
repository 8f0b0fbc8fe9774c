"""The value of an expression or condition at a point, as a ball."""

import operator
import random
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

import sympy
from flint import arb, ctx, fmpq
from sympy import (
    And,
    Basic,
    Derivative,
    Expr,
    Function,
    Indexed,
    Integral,
    Limit,
    Not,
    Or,
    Piecewise,
    Product,
    S,
    Subs,
    Sum,
    Symbol,
)
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational
from sympy.functions.special.bessel import BesselBase

from ...expressions.binding import is_endless, outermost
from ...expressions.decimals import Decimal
from ...expressions.root import Implicit, LeastInteger, Root
from ...expressions.special import spelled_out
from ...expressions.walking import BINDERS, free_in, has_any, parts_in
from . import operations
from .breakpoints import is_linear, telling_parts, zeros
from .curves import Balls, Evaluator, curve_in, folded
from .functions import RIGOROUS, UNKNOWN, Undefined, by_sympy, power, whole_power

Point = Mapping[Any, fmpq]
"""A value for each symbol. For a list, the seed of its entries."""

PRECISIONS = (128, 640, 3200)
_CONSTANTS = {
    S.Pi: arb.pi,
    S.Exp1: arb.const_e,
    S.EulerGamma: arb.const_euler,
    S.Catalan: arb.const_catalan,
    S.Infinity: arb.pos_inf,
    S.NegativeInfinity: arb.neg_inf,
}
_COSTLY = (sympy.lowergamma, sympy.uppergamma, sympy.expint, sympy.polygamma, BesselBase)
_SERIES_WORK = 200_000
_SIGNS = {"<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}, "==": {0}, "!=": {-1, 1}}


class NoNumericValue(Exception):
    pass


@lru_cache(maxsize=8192)
def has_value(expr: Basic) -> bool:
    try:
        evaluator(expr)
    except NoNumericValue:
        return False
    return True


def values_at(expr: Expr, point: Point) -> Iterator[arb]:
    """The value at increasing precisions, for as long as the caller asks."""
    f = evaluator(expr)
    for bits in precisions(expr):
        with ctx.workprec(bits):
            value = f(as_balls(point))
        yield value


def value_at(expr: Expr, point: Point, bits: int = 20) -> arb:
    """The value, to so many bits if a precision gives them."""
    for value in values_at(expr, point):
        if value.rel_accuracy_bits() >= bits:
            break
    return value


def holds_at(condition: Basic, point: Point) -> bool:
    """Whether the condition is seen to hold. Sides that no precision tells apart are equal."""
    with suppress(ArithmeticError):
        f = evaluator(condition)
        for bits in PRECISIONS[: 1 if has_any(condition, Integral, Implicit) else 2]:
            with ctx.workprec(bits):
                if (truth := f(as_balls(point))) is not None:
                    return truth
    return False


def as_balls(point: Point) -> Balls:
    return {hash(symbol): arb(value) for symbol, value in point.items()}


def along(expr: Expr, x: Symbol, balls: Balls) -> operations.BallFunction:
    return curve_in(expr, x, balls, evaluator)


def breakpoints(expr: Basic, x: Symbol, balls: Balls, signed: bool, most: int = 100) -> list[arb]:
    """The values of x at which ``expr`` may do something sudden.

    A zero is hunted for only in a part that takes ``most`` operations or fewer.
    """
    parts = [(part, is_linear(part, x)) for part in telling_parts(spelled_out(expr), x)]
    cheap = [(part, linear) for part, linear in parts if linear or work(part) <= most]
    return [z for part, linear in cheap for z in zeros(along(part, x, balls), linear, signed)]


@lru_cache(maxsize=4096)
def precisions(expr: Basic) -> tuple[int, ...]:
    if has_any(expr, Limit):
        return PRECISIONS[-1:]
    if has_any(expr, Integral, Root) or any(map(is_endless, parts_in(expr, Sum))):
        return (192,)
    return PRECISIONS[:2] if has_any(expr, *_COSTLY) else PRECISIONS


@lru_cache(maxsize=4096)
def work(expr: Basic) -> int:
    """Roughly how many operations one value takes."""
    repeats = {
        Integral: 250,
        Sum: 4,
        Product: 4,
        Root: 30,
        LeastInteger: 30,
        Derivative: 4,
        Limit: 30,
    }
    times = repeats.get(expr.func, 1) ** len(getattr(expr, "limits", [0]))
    endless = isinstance(expr, Sum) and expr.has(S.Infinity)
    own = 150 if isinstance(expr, _COSTLY) else 1
    return (512 if endless else times) * (own + sum(map(work, expr.args)))


@lru_cache(maxsize=32768)
def evaluator(node: Basic) -> Evaluator:
    """For a condition, the value is True, False, or None where the balls leave it open.

    Raises ``NoNumericValue`` for any part that has none, the body of a binder included.
    """
    if isinstance(node, Symbol):
        return operator.itemgetter(hash(node))
    if node.is_Integer:
        whole = arb(int(node))
        return lambda balls: whole
    if node.is_Rational or node.is_Float:
        exact = sympy.Rational(node)
        number = fmpq(int(exact.p), int(exact.q))
        return lambda balls: arb(number)
    if isinstance(node, Decimal):
        return evaluator(node.value)
    if node in _CONSTANTS:
        return lambda balls: _CONSTANTS[node]()
    if node in (S.true, S.false):
        return lambda balls: bool(node)
    if isinstance(node, Function) and (plain := spelled_out(node)) != node:
        return evaluator(plain)
    for kind, build in _BUILDERS:
        if isinstance(node, kind):
            return build(node)
    if node.func in RIGOROUS or (isinstance(node, Function) and not node.has(AppliedUndef)):
        function, parts = RIGOROUS.get(node.func) or by_sympy(node.func), _parts(node)
        if len(parts) == 1:
            return lambda balls: function(parts[0](balls))
        return lambda balls: function(*[part(balls) for part in parts])
    raise NoNumericValue(node)


def _parts(node: Basic) -> list[Evaluator]:
    return [evaluator(part) for part in node.args]


def _add(node: Expr) -> Evaluator:
    return folded(operator.add, _parts(node))


def _multiply(node: Expr) -> Evaluator:
    return folded(operator.mul, _parts(node))


def _power(node: Expr) -> Evaluator:
    base, exponent = _parts(node)
    if node.exp.is_Integer:
        whole = int(node.exp)
        return lambda balls: whole_power(base(balls), whole)
    return lambda balls: power(base(balls), exponent(balls))


def _relation(node: Relational) -> Evaluator:
    (left, right), signs = _parts(node), _SIGNS[node.rel_op]

    def truth(balls: Balls) -> bool | None:
        a, b = left(balls), right(balls)
        if a < b or a > b:
            return (1 if a > b else -1) in signs
        # A fraction such as 1/3 is inexact at any precision, so balls cannot show equality.
        close = (a - b).abs_upper() < abs(a).max(abs(b)) * arb(2) ** -500
        return 0 in signs if a == b or close else None

    return truth


def _connective(node: Basic) -> Evaluator:
    parts, deciding = _parts(node), isinstance(node, Or)

    def truth(balls: Balls) -> bool | None:
        found = [part(balls) for part in parts]
        if isinstance(node, Not):
            return None if found[0] is None else not found[0]
        return deciding if deciding in found else None if None in found else not deciding

    return truth


def _piecewise(node: Piecewise) -> Evaluator:
    branches = [(evaluator(value), evaluator(condition)) for value, condition in node.args]

    def value(balls: Balls) -> arb:
        possible = None
        for branch, condition in branches:
            truth = condition(balls)
            if truth is not False:
                possible = branch(balls) if possible is None else possible.union(branch(balls))
            if truth:
                return arb(possible)
        if possible is None:
            raise Undefined
        return UNKNOWN

    return value


def _entry(node: Indexed) -> Evaluator:
    indices = [evaluator(index) for index in node.indices]

    def value(balls: Balls) -> arb:
        place = tuple(
            round(float(part)) for part in (balls[hash(node.base)], *(i(balls) for i in indices))
        )
        size, is_negative = _drawn(place)
        return (
            arb(size)
            / (1 if node.is_integer else 16)
            * (-1 if is_negative and not node.is_nonnegative else 1)
        )

    return value


@lru_cache(maxsize=4096)
def _drawn(place: tuple[int, ...]) -> tuple[int, bool]:
    generator = random.Random(str(place))
    return generator.randint(1, 64), generator.random() < 0.5


def _binder(node: Expr) -> Evaluator:
    body, x, *ends = outermost(node)
    _, lower, upper = map(evaluator, (body, *ends))

    def value(balls: Balls) -> arb:
        curve, a, b = along(body, x, balls), lower(balls), upper(balls)
        if isinstance(node, Sum):
            return operations.series(curve, a, b, _SERIES_WORK // work(body))
        if isinstance(node, Product):
            return operations.product(curve, a, b)
        signed = not (a >= 0 and b >= 0)
        return operations.integral(curve, a, b, [arb(0), *breakpoints(body, x, balls, signed)])

    return value


def _derivative(node: Derivative) -> Evaluator:
    *earlier, x = node.variables
    if node.expr.has(Integral, Implicit) or not isinstance(x, Symbol):
        raise NoNumericValue(node)  # a quadrature is too rough to take differences of
    evaluator(f := Derivative(node.expr, *earlier) if earlier else node.expr)
    return lambda balls: operations.slope(along(f, x, balls), balls.get(hash(x), arb(0)))


def _limit(node: Limit) -> Evaluator:
    expr, x, place, direction = node.args
    _, at, side = evaluator(expr), evaluator(place), -1 if str(direction) == "-" else 1
    return lambda balls: operations.limit(along(expr, x, balls), at(balls), side)


def _substitution(node: Subs) -> Evaluator:
    f, places = evaluator(node.expr), dict(zip(node.variables, _parts(node.point), strict=True))
    return lambda balls: f(balls | {hash(x): place(balls) for x, place in places.items()})


def _root(node: Root) -> Evaluator:
    _, lower, upper = map(evaluator, (node.residual, node.lower, node.upper))
    bits = 30 if node.has(Integral) else 100
    symbols = list(map(hash, free_in(node)))
    last: dict[Any, Any] = {}

    def value(balls: Balls) -> arb:  # along a line, most roots stay where they are
        key = (ctx.prec, *(balls[s].repr() for s in symbols if s in balls))
        if key not in last or node.has(Indexed):
            last.clear()
            last[key] = operations.root(
                along(node.residual, node.unknown, balls), lower(balls), upper(balls), bits
            )
        return last[key]

    return value


def _least_integer(node: LeastInteger) -> Evaluator:
    _, lower, upper = map(evaluator, (node.residual, node.lower, node.upper))
    return lambda balls: operations.least_integer(
        along(node.residual, node.unknown, balls), lower(balls), upper(balls)
    )


_BUILDERS: list[tuple[Any, Callable[[Any], Evaluator]]] = [
    (sympy.Add, _add),
    (sympy.Mul, _multiply),
    (sympy.Pow, _power),
    (Relational, _relation),
    ((And, Or, Not), _connective),
    (Piecewise, _piecewise),
    (Indexed, _entry),
    (BINDERS, _binder),
    (Derivative, _derivative),
    (Limit, _limit),
    (Subs, _substitution),
    (Root, _root),
    (LeastInteger, _least_integer),
]
