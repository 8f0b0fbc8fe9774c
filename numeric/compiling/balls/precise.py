"""Evaluation in ball arithmetic, to as many correct digits as are asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

import mpmath
from flint import arb, ctx, fmpq
from sympy import (
    And,
    Basic,
    Expr,
    Function,
    Indexed,
    Integral,
    Not,
    Or,
    Piecewise,
    Product,
    S,
    Sum,
    erf,
    simplify,
)
from sympy.core.relational import Relational

from symrenew.symbolic.expressions import special
from symrenew.symbolic.expressions.binding import is_endless, substituted
from symrenew.symbolic.expressions.root import Implicit
from symrenew.symbolic.expressions.shapes import Shape
from symrenew.symbolic.proving.budget import LOCK, attempt
from symrenew.symbolic.proving.numerics.functions import UNKNOWN

from ...inputs.errors import ConvergenceError
from ..lowering import Kernel, lower
from ..model import Model
from ..rewriting.complements import with_complements
from ..rewriting.definitions import erfc
from ..rewriting.forms import spelled_out
from .backend import BALLS
from .functions import TIES, Undecided, from_mpf, is_infinite, to_mpf

MOST_DIGITS = 10_000
_GUARD_BITS = 44
_BELOW_FLOAT64 = arb(2) ** -1080
_QUICK = {"exp", "expm1", "log", "log1p", "sin", "cos", "Abs", "Piecewise"}
_CALLS_FOR_A_ZERO = 500_000


class _Point(NamedTuple):
    """What the conditions and the value share, since a call computes it only once."""

    exact: list[Any]
    numbers: list[Any]
    """The same values, with FLINT's fractions in place of Python's."""
    bits: int
    """The most bits that may be needed to tell a value from a round number, as 1 + 1e-40 from 1."""

    @classmethod
    def of(cls, exact: list[Any]) -> "_Point":
        numbers = [*map(_in_flint, exact)]
        sizes = [min(v.p.bit_length(), v.q.bit_length()) for v in numbers if type(v) is fmpq]
        return cls(exact, numbers, max(sizes, default=0))


class _Program(NamedTuple):
    expr: Expr
    kernel: Kernel
    ties: int
    """Two sides that still agree with this many extra bits count as equal."""
    most: int
    """The most extra bits that are used."""


@dataclass(frozen=True)
class Precise:
    """Evaluates a model at one point, which is a list of exact values or of lists of them."""

    model: Model

    def value(self, point: Sequence[Any], digits: int | None, index: tuple[int, ...] = ()) -> Any:
        """The result, after checking every condition exactly. With no digits, it is for float64."""
        model = self.model
        for parameter, value in zip(model.parameters, point, strict=True):
            for entry in value if parameter.is_list else [value]:
                # A numerator has the fraction's sign, and is far quicker to compare.
                signed = entry.numerator if type(entry) is Fraction else entry
                if not parameter.admits(signed) or (parameter.is_whole and entry % 1 != 0):
                    complaint = parameter.complaint(entry)
                    raise model.refusal(complaint, {parameter.name: _shown(value)}, index)
        shown, at = map(_shown, point), _Point.of(self._sorted(point))
        bits = mpmath.libmp.dps_to_prec(digits + 2) if digits else 56
        with LOCK:
            for condition in model.given:
                if not self._test(condition)(at):
                    raise model.breach(condition, at.exact, index, [*shown])
            for condition in model.finite_if:
                if not self._test(condition)(at):
                    return mpmath.inf
            ball = self._ball(self._program(model.expr), at, bits, 0 if digits else _BELOW_FLOAT64)
        if ball is None:
            names = {p.name: v for p, v in zip(model.parameters, shown, strict=True)}
            raise model.refusal("the formula has no real value", names, index)
        return to_mpf(ball, mpmath.mp, bits + 3)

    @cached_property
    def _program(self) -> Callable[[Expr], _Program]:
        arguments = self.model.arguments
        return cache(lambda e: _Program(e, lower(arguments, spelled_out(e), BALLS), *_effort(e)))

    @cached_property
    def _test(self) -> Callable[[Basic], Callable[[_Point], bool]]:
        return cache(self._new_test)

    def _sorted(self, point: Sequence[Any]) -> list[Any]:
        if self.model.sorted_by is None:
            return list(point)
        keys = point[self.model.sorted_by]
        order = sorted(range(len(keys)), key=keys.__getitem__)
        return [[v[k] for k in order] if isinstance(v, list) else v for v in point]

    def _new_test(self, condition: Basic) -> Callable[[_Point], bool]:
        if isinstance(condition, And | Or):
            combined = all if isinstance(condition, And) else any
            return lambda point: combined(self._test(part)(point) for part in condition.args)
        if isinstance(condition, Not):
            return lambda point: not self._test(condition.args[0])(point)
        if isinstance(condition, Shape):
            return lambda point: not self.model.fault(condition, point.exact)
        if not isinstance(condition, Relational):
            return lambda point: bool(condition)
        program, relation = self._program(_excess(condition)), _RELATIONS[condition.rel_op]
        is_indexed = condition.has(Indexed)

        def holds(point: _Point) -> bool:
            for index in range(1, _list_length(point.exact) + 1 if is_indexed else 2):
                excess = self._ball(program, point, 2, index=index, only_sign=True)
                if excess is None or not relation(excess):
                    return False
            return True

        return holds

    def _ball(
        self,
        program: _Program,
        point: _Point,
        bits: int,
        negligible: Any = 0,
        index: int = 1,
        only_sign: bool = False,
    ) -> arb | None:
        """Raise the precision until so many bits are sure. None if there is no real value."""
        expr, kernel, ties, most = program
        start = precision = max(bits, point.bits, 30) + _GUARD_BITS
        may_vanish = True
        while True:
            is_high = precision >= start + ties
            try:
                ball = self._once(kernel, point, index, precision, is_high)
            except ConvergenceError as error:
                raise ConvergenceError(f"{self.model.name}: {error}") from None
            if ball is None or (is_high and not ball.is_finite() and not is_infinite(ball)):
                return None
            sure = ball.rel_accuracy_bits() if ball.is_finite() else 0
            if sure >= bits or is_infinite(ball):
                return ball
            if ball.abs_upper() < negligible:
                return arb(0)
            if is_high and may_vanish and ball.contains(0):
                vanishes = partial(self._vanishes, expr, point.exact)
                if only_sign or attempt(vanishes, _CALLS_FOR_A_ZERO):
                    return arb(0)
                may_vanish = False
            if precision >= 2 * start + most:
                size = mpmath.nstr(to_mpf(ball.abs_upper(), mpmath.mp), 1)
                raise ConvergenceError(
                    f"{self.model.name}: the value is below {size} in size, but it cancels over "
                    f"{(precision - bits) * 3 // 10:,} digits, and could not be shown to be 0"
                )
            wanted = precision + bits - sure + 20 if sure > 0 else 3 * precision
            precision = min(wanted, 2 * start + most if is_high else start + ties)

    def _once(
        self, kernel: Kernel, point: _Point, index: int, precision: int, ties: bool
    ) -> arb | None:
        earlier = TIES.set(ties)
        try:
            with ctx.workprec(precision):
                values = [*map(_arb, point.numbers)]
                if self.model.counters:
                    values += [arb(_list_length(point.exact)), arb(index)]
                return kernel(*values)
        except Undecided:
            return UNKNOWN
        except ConvergenceError:
            raise
        except ArithmeticError:
            return None
        finally:
            TIES.reset(earlier)

    def _vanishes(self, expr: Expr, point: list[Any]) -> bool:
        """Whether SymPy reduces it to 0. No number of digits could show that."""
        values = dict(zip(self.model.arguments, point, strict=False))
        numbers = {symbol: v for symbol, v in values.items() if not isinstance(v, list)}
        if self.model.counters:
            numbers[self.model.counters[0]] = _list_length(point)
        exact = special.spelled_out(expr).replace(erfc, lambda x: 1 - erf(x))
        exact = substituted(exact, numbers).doit()
        entries = {e: S(values[e.base.label][e.indices[0] - 1]) for e in exact.atoms(Indexed)}
        exact = exact.xreplace(entries)
        return exact == 0 or exact.expand(func=True) == 0 or simplify(exact) == 0


_RELATIONS: dict[str, Callable[[Any], bool]] = {
    "<": lambda excess: excess < 0,
    "<=": lambda excess: excess <= 0,
    ">": lambda excess: excess > 0,
    ">=": lambda excess: excess >= 0,
    "==": lambda excess: excess == 0,
    "!=": lambda excess: excess != 0,
}


def _excess(condition: Relational) -> Expr:
    """Left minus right, where two infinite sides count as equal."""
    left, right = condition.args
    tie = And(*(Relational(side, S.Infinity, "==", evaluate=False) for side in (left, right)))
    excess = -S.One if right is S.Infinity else with_complements(left - right)
    return Piecewise((S.Zero, tie), (excess, True), evaluate=False)


def _effort(expr: Expr) -> tuple[int, int]:
    """A program's ``ties`` and ``most``, which are lower where bits cost more."""
    if expr.has(Integral) or any(map(is_endless, expr.atoms(Sum))):
        return 400, 1100
    names = {type(call).__name__ for call in expr.atoms(Function)}
    return (2**12, 2**14) if expr.has(Implicit, Sum, Product) or names - _QUICK else (2**14, 2**21)


def _list_length(point: list[Any]) -> int:
    return next(len(value) for value in point if isinstance(value, list))


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_shown, value))}]"
    if isinstance(value, Fraction) and max(abs(value.numerator), value.denominator) > 10**6:
        return mpmath.nstr(mpmath.mpf(value.numerator) / value.denominator, 15)
    return str(value)


def _in_flint(value: Any) -> Any:
    if type(value) is Fraction:
        return fmpq(*value.as_integer_ratio())
    return [*map(_in_flint, value)] if isinstance(value, list) else value


def _arb(value: Any) -> arb | tuple[Any, ...]:
    if type(value) is fmpq:
        return arb(value)
    if isinstance(value, list):
        return tuple(map(_arb, value))
    if isinstance(value, Expr) and value.is_finite:
        rounded = value.evalf(ctx.dps + 5)
        return from_mpf(rounded) * arb(1, arb(2) ** -ctx.prec) if rounded else arb(0)
    return arb(float(value))
