"""How code for double-double arithmetic is printed, and how it finds roots and sums."""

from functools import partial, reduce
from typing import Any

import numpy as np
from flint import arb
from sympy import Basic, Rational, S

from symrenew.symbolic.proving.numerics.balls import evaluator

from ...calculus.double_double import BITS, DoubleDouble, excess, sqrt, where
from ...calculus.roots import root_finder
from ...inputs.reading import Kernel
from ..balls.functions import elementwise
from ..floats.rounding import ON_ARRAYS
from ..lowering import Backend
from ..printers import ArrayPrinter
from ..rewriting.definitions import on_balls
from . import elementary
from . import gamma as double_double_gamma
from .elementary import from_balls

_MOST_TERMS = 64


class _Printer(ArrayPrinter):
    def _print_number(self, number: Basic) -> str:
        is_float = (number.is_Rational or number.is_Float) and abs(number) < 1e300
        if not number.is_finite or (is_float and Rational(float(number)) == Rational(number)):
            return super()._print_number(number)
        return self._named(from_balls(partial(evaluator(number), {})))

    def _print_Pow(self, expr: Basic) -> str:
        if expr.exp in (S.Half, -S.Half) or (expr.exp.is_Integer and abs(expr.exp) < 2**53):
            return super()._print_Pow(expr)
        return self._call("_power", *expr.args)

    def _print_Relational(self, expr: Basic) -> str:
        return f"({self._call('_excess', *expr.args)} {expr.rel_op} 0)"


def _on_double_double(function: Any) -> Kernel:
    name = function.__name__
    kernel = getattr(function, "on_doubled", None) or _VECTORISED.get(name)
    kernel = kernel or partial(_with_gaps_filled, _IN_PART.get(name), on_balls(function))
    return lambda *arguments: kernel(*map(DoubleDouble.of, arguments))


def _with_gaps_filled(
    quick: Kernel | None, function: Kernel, *arguments: DoubleDouble
) -> DoubleDouble:
    found = quick(*arguments) if quick else DoubleDouble.of(np.nan)
    gaps = np.isnan(found.high) & ~np.isnan(sum(x.high for x in arguments))
    if not gaps.any():
        return found
    found, *columns = (where(gaps, x, x) for x in (found, *arguments))  # all in one shape
    exact = _by_balls(function, *(column[gaps] for column in columns))
    found.high[gaps], found.low[gaps] = exact.high, exact.low
    return found


def _by_balls(function: Kernel, *arguments: DoubleDouble) -> DoubleDouble:
    def values() -> Any:
        to_ball = np.frompyfunc(lambda high, low: (arb(high) + low).mid(), 2, 1)
        return elementwise(function, BITS + 4, *(to_ball(x.high, x.low) for x in arguments))

    return from_balls(values)


def _sinh(x: DoubleDouble) -> DoubleDouble:
    return (elementary.expm1(x) - elementary.expm1(-x)) * 0.5


def _tanh(x: DoubleDouble) -> DoubleDouble:
    side = np.sign(x.high)
    decay = elementary.expm1(x * (-2 * side))
    return decay * -side / (decay + 2)


def _atan(x: DoubleDouble) -> DoubleDouble:
    guess = DoubleDouble(np.arctan(x.high))
    sin, cos = elementary.sin(guess), elementary.sin(guess, 1)
    return guess + (x * cos - sin) / (cos + x * sin)


def _floor(x: DoubleDouble) -> DoubleDouble:
    whole = np.floor(x.high)
    return DoubleDouble(whole) + np.where(whole == x.high, np.floor(x.low), 0.0)


def _extreme(side: int, *values: DoubleDouble) -> DoubleDouble:
    return reduce(lambda a, b: where((side * excess(a, b) > 0) | np.isnan(a.high), a, b), values)


_VECTORISED: dict[str, Kernel] = {
    **{name: getattr(elementary, name) for name in ("exp", "expm1", "log", "log1p", "sin")},
    "cos": lambda x: elementary.sin(x, 1),
    "tan": lambda x: elementary.sin(x) / elementary.sin(x, 1),
    "atan": _atan,
    "sinh": _sinh,
    "cosh": lambda x: (elementary.exp(x) + elementary.exp(-x)) * 0.5,
    "tanh": _tanh,
    "Abs": lambda x: x * np.sign(x.high),
    "sign": lambda x: DoubleDouble(np.sign(x.high)),
    "Heaviside": lambda x, middle: where(x.high == 0, middle, np.heaviside(x.high, 0)),
    "floor": _floor,
    "ceiling": lambda x: -_floor(-x),
    "Min": partial(_extreme, -1),
    "Max": partial(_extreme, 1),
}
_IN_PART: dict[str, Kernel] = {
    name: getattr(double_double_gamma, name)
    for name in ("gamma", "loggamma", "polygamma", "lowergamma")
}


def _root_finder(residual_and_slope: Kernel) -> Kernel:
    """The root in floats, of a residual that has its digits, and then two of Newton's steps."""

    def find(*inputs: Any) -> DoubleDouble:
        pairs = [(x.high, x.low) for x in map(DoubleDouble.of, inputs)]
        floats = [part for pair in pairs[3:] for part in pair]

        def at(x: DoubleDouble, *parts: Any) -> tuple[DoubleDouble, ...]:
            found = residual_and_slope(x, *map(DoubleDouble, parts[::2], parts[1::2]))
            return tuple(map(DoubleDouble.of, found))

        rounded = root_finder(lambda x, *parts: [y.high for y in at(DoubleDouble(x), *parts)])
        x = DoubleDouble(rounded(*(high for high, _ in pairs[:3]), *floats))
        for most in (1e-12, 1e-13):
            value, slope = at(x, *floats)
            step = value.high / slope.high
            x = where(np.abs(step) <= most * x.high, x - step, np.nan)
        return x

    return find


def _accumulator(term: Kernel, multiply: bool, is_smooth: bool) -> Kernel:
    def total(first: Any, last: Any, *parameters: Any) -> Any:
        first, last = DoubleDouble.of(first).high, DoubleDouble.of(last).high
        if not np.max(last) - np.min(first) < _MOST_TERMS or np.any((last - first) % 1):
            return DoubleDouble.of(np.nan)
        found = DoubleDouble.of(multiply)
        for index in np.arange(np.min(first), np.max(last) + 1):
            value = term(DoubleDouble(index), *parameters)
            is_in = (first <= index) & (index <= last)
            found = where(is_in, found * value if multiply else found + value, found)
        return found

    return total


def _entry(values: DoubleDouble, index: Any) -> DoubleDouble:
    place = min(max(int(DoubleDouble.of(index).high), 1), values.high.shape[1])
    return values[:, place - 1 : place]


DOUBLE_DOUBLE = Backend(
    _Printer,
    _on_double_double,
    {
        "numpy": np,
        "_power": lambda *pair: elementary.power(*map(DoubleDouble.of, pair)),
        "_sqrt": lambda x: sqrt(DoubleDouble.of(x)),
        "_where": where,
        "_excess": excess,
        "_entry": _entry,
        "_size": lambda x: np.abs(DoubleDouble.of(x).high),
        "_infinite_if_above": lambda *pair: ON_ARRAYS["_infinite_if_above"](
            *(DoubleDouble.of(x).high for x in pair)
        ),
    },
    root=_root_finder,
    series=_accumulator,
    wants_slope=True,
)
