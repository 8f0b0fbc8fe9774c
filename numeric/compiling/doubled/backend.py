"""How code for doubled floats is printed, and how it finds roots and sums."""

from functools import partial, reduce
from typing import Any

import numpy as np
from flint import arb
from sympy import Basic, Rational

from symrenew.symbolic.proving.numerics.balls import evaluator

from ...calculus.roots import root_finder
from ...inputs.reading import Kernel
from ..balls.functions import elementwise
from ..floats.rounding import ON_ARRAYS
from ..lowering import Backend
from ..printers import ArrayPrinter
from ..rewriting.definitions import on_balls
from . import gamma as doubled_gamma
from . import numbers as doubled
from .numbers import BITS, Doubled, excess, from_balls, where

_MOST_TERMS = 64


class _Printer(ArrayPrinter):
    def _print_number(self, number: Basic) -> str:
        is_float = (number.is_Rational or number.is_Float) and abs(number) < 1e300
        if not number.is_finite or (is_float and Rational(float(number)) == Rational(number)):
            return super()._print_number(number)
        return self._named(from_balls(partial(evaluator(number), {})))

    def _print_Pow(self, expr: Basic) -> str:
        if expr.base.is_Number and not expr.exp.is_Integer:  # or it would be a power of two floats
            return f"(_doubled({self._print(expr.base)})**({self._print(expr.exp)}))"
        return super()._print_Pow(expr)

    def _print_Relational(self, expr: Basic) -> str:
        return f"({self._call('_excess', *expr.args)} {expr.rel_op} 0)"


def _on_doubled(function: Any) -> Kernel:
    name = function.__name__
    kernel = getattr(function, "on_doubled", None) or _VECTORISED.get(name)
    kernel = kernel or partial(_with_gaps_filled, _IN_PART.get(name), on_balls(function))
    return lambda *arguments: kernel(*map(Doubled.of, arguments))


def _with_gaps_filled(quick: Kernel | None, function: Kernel, *arguments: Doubled) -> Doubled:
    found = quick(*arguments) if quick else Doubled.of(np.nan)
    gaps = np.isnan(found.high) & ~np.isnan(sum(x.high for x in arguments))
    if not gaps.any():
        return found
    found, *columns = (where(gaps, x, x) for x in (found, *arguments))  # all in one shape
    exact = _by_balls(function, *(column[gaps] for column in columns))
    found.high[gaps], found.low[gaps] = exact.high, exact.low
    return found


def _by_balls(function: Kernel, *arguments: Doubled) -> Doubled:
    def values() -> Any:
        to_ball = np.frompyfunc(lambda high, low: (arb(high) + low).mid(), 2, 1)
        return elementwise(function, BITS + 4, *(to_ball(x.high, x.low) for x in arguments))

    return from_balls(values)


def _sinh(x: Doubled) -> Doubled:
    return (doubled.expm1(x) - doubled.expm1(-x)) * 0.5


def _tanh(x: Doubled) -> Doubled:
    side = np.sign(x.high)
    decay = doubled.expm1(x * (-2 * side))
    return decay * -side / (decay + 2)


def _atan(x: Doubled) -> Doubled:
    guess = Doubled(np.arctan(x.high))
    sin, cos = doubled.sin(guess), doubled.sin(guess, 1)
    return guess + (x * cos - sin) / (cos + x * sin)


def _floor(x: Doubled) -> Doubled:
    whole = np.floor(x.high)
    return Doubled(whole) + np.where(whole == x.high, np.floor(x.low), 0.0)


def _extreme(side: int, *values: Doubled) -> Doubled:
    return reduce(lambda a, b: where((side * excess(a, b) > 0) | np.isnan(a.high), a, b), values)


_VECTORISED: dict[str, Kernel] = {
    **{name: getattr(doubled, name) for name in ("exp", "expm1", "log", "log1p", "sin")},
    "cos": lambda x: doubled.sin(x, 1),
    "tan": lambda x: doubled.sin(x) / doubled.sin(x, 1),
    "atan": _atan,
    "sinh": _sinh,
    "cosh": lambda x: (doubled.exp(x) + doubled.exp(-x)) * 0.5,
    "tanh": _tanh,
    "Abs": lambda x: x * np.sign(x.high),
    "sign": lambda x: Doubled(np.sign(x.high)),
    "Heaviside": lambda x, middle: where(x.high == 0, middle, np.heaviside(x.high, 0)),
    "floor": _floor,
    "ceiling": lambda x: -_floor(-x),
    "Min": partial(_extreme, -1),
    "Max": partial(_extreme, 1),
}
_IN_PART: dict[str, Kernel] = {
    name: getattr(doubled_gamma, name) for name in ("gamma", "loggamma", "polygamma", "lowergamma")
}


def _root_finder(residual_and_slope: Kernel) -> Kernel:
    """The root in floats, of a residual that has its digits, and then two of Newton's steps."""

    def find(*inputs: Any) -> Doubled:
        pairs = [(x.high, x.low) for x in map(Doubled.of, inputs)]
        floats = [part for pair in pairs[3:] for part in pair]

        def at(x: Doubled, *parts: Any) -> tuple[Doubled, ...]:
            found = residual_and_slope(x, *map(Doubled, parts[::2], parts[1::2]))
            return tuple(map(Doubled.of, found))

        rounded = root_finder(lambda x, *parts: [y.high for y in at(Doubled(x), *parts)])
        x = Doubled(rounded(*(high for high, _ in pairs[:3]), *floats))
        for most in (1e-12, 1e-13):
            value, slope = at(x, *floats)
            step = value.high / slope.high
            x = where(np.abs(step) <= most * x.high, x - step, np.nan)
        return x

    return find


def _accumulator(term: Kernel, multiply: bool, is_smooth: bool) -> Kernel:
    def total(first: Any, last: Any, *parameters: Any) -> Any:
        first, last = Doubled.of(first).high, Doubled.of(last).high
        if not np.max(last) - np.min(first) < _MOST_TERMS or np.any((last - first) % 1):
            return Doubled.of(np.nan)
        found = Doubled.of(multiply)
        for index in np.arange(np.min(first), np.max(last) + 1):
            value = term(Doubled(index), *parameters)
            is_in = (first <= index) & (index <= last)
            found = where(is_in, found * value if multiply else found + value, found)
        return found

    return total


def _entry(values: Doubled, index: Any) -> Doubled:
    place = min(max(int(Doubled.of(index).high), 1), values.high.shape[1])
    return values[:, place - 1 : place]


DOUBLED = Backend(
    _Printer,
    _on_doubled,
    {
        "numpy": np,
        "_doubled": Doubled.of,
        "_sqrt": lambda x: doubled.sqrt(Doubled.of(x)),
        "_where": where,
        "_excess": excess,
        "_entry": _entry,
        "_size": lambda x: np.abs(Doubled.of(x).high),
        "_infinite_if_above": lambda *pair: ON_ARRAYS["_infinite_if_above"](
            *(Doubled.of(x).high for x in pair)
        ),
    },
    root=_root_finder,
    series=_accumulator,
    wants_slope=True,
)
