"""Evaluation in mpmath, to as many correct digits as are asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from threading import RLock
from typing import Any

import mpmath
from sympy import And, Basic, Expr, Indexed, Not, Or, Piecewise, S
from sympy.core.relational import Relational

from symrenew.symbolic.results.shapes import Shape

from ..inputs.errors import ConvergenceError
from .lowering import Kernel, lower
from .model import Model
from .mp_backend import mp_backend, mp_context

MOST_DIGITS = 10_000
_GUARD_DIGITS = 15
_DOUBLINGS = 5
_BELOW_FLOAT64 = 340
"""A result counts as zero only if it has cancelled over this many more digits."""
_LOCK = RLock()
"""Lets threads share the one mpmath context."""


@dataclass(frozen=True)
class Precise:
    """Evaluates a model at one point, which is a list of exact values or of lists of them."""

    model: Model

    def value(self, point: Sequence[Any], digits: int, index: tuple[int, ...] = ()) -> Any:
        """The result, after checking every condition exactly."""
        shown = [[*map(_shown, v)] if isinstance(v, list) else _shown(v) for v in point]
        shown = [f"[{', '.join(v)}]" if isinstance(v, list) else v for v in shown]
        for parameter, value, text in zip(self.model.parameters, point, shown, strict=True):
            for entry in value if parameter.is_list else [value]:
                if not parameter.admits(entry) or (parameter.is_whole and entry % 1 != 0):
                    complaint = parameter.complaint(entry)
                    raise self.model.refusal(complaint, {parameter.name: text}, index)
        point = self._sorted(point)
        with _LOCK:
            for condition in self.model.given:
                if not self._holds(condition, point):
                    raise self.model.breach(condition, point, index, shown)
            if not all(self._holds(condition, point) for condition in self.model.finite_if):
                return mpmath.inf
            value = self._converged(self.model.expr, point, digits)
            if value is None:
                names = {p.name: v for p, v in zip(self.model.parameters, shown, strict=True)}
                raise self.model.refusal("the formula has no real value", names, index)
            bits = mpmath.libmp.dps_to_prec(digits + 3)
            return mpmath.mp.make_mpf(mpmath.libmp.mpf_pos(value._mpf_, bits, "n"))

    @cached_property
    def _kernel(self) -> Callable[[Expr], Kernel]:
        return cache(lambda expr: lower(self.model.arguments, expr, mp_backend(), share=False))

    def _sorted(self, point: Sequence[Any]) -> list[Any]:
        if self.model.sorted_by is None:
            return list(point)
        keys = point[self.model.sorted_by]
        order = sorted(range(len(keys)), key=keys.__getitem__)
        return [[v[k] for k in order] if isinstance(v, list) else v for v in point]

    def _holds(self, condition: Basic, point: list[Any]) -> bool:
        if isinstance(condition, And | Or):
            parts = (self._holds(part, point) for part in condition.args)
            return all(parts) if isinstance(condition, And) else any(parts)
        if isinstance(condition, Not):
            return not self._holds(condition.args[0], point)
        if isinstance(condition, Shape):
            return not self.model.fault(condition, point)
        if not isinstance(condition, Relational):
            return bool(condition)
        length = next(len(v) for v in point if isinstance(v, list)) if condition.has(Indexed) else 1
        for index in range(1, length + 1):
            excess = self._converged(_excess(condition), point, 5, index)
            if excess is None or not _RELATIONS[condition.rel_op](excess):
                return False
        return True

    def _converged(self, expr: Expr, point: list[Any], digits: int, index: int = 1) -> Any:
        """Raise the precision until two values agree. None if they are not real."""
        context, kernel = mp_context(), self._kernel(expr)
        # Adding 1e-200 to 1 loses it alike at 50 and at 100 digits, so start above the spread.
        working = digits + _GUARD_DIGITS + sum(map(_spread, point))
        values: dict[int, Any] = {}
        previous = None
        for attempt in range(_DOUBLINGS + 2):
            context.dps = working
            value = self._once(kernel, point, index)
            if value and previous is not None:
                close = abs(value - previous) <= abs(value) / context.mpf(10) ** (digits + 3)
                if close or value == previous:
                    return value
            values[working] = previous = value
            if attempt >= 3 and all(v is None for v in values.values()):
                return None
            if attempt >= 3 and working >= digits + _BELOW_FLOAT64 and _is_noise(values):
                return context.zero
            working += _GUARD_DIGITS if attempt == 0 else working
        raise ConvergenceError(
            f"{self.model.name}: {digits} digits did not settle at a precision of {context.dps}"
        )

    def _once(self, kernel: Kernel, point: list[Any], index: int) -> Any:
        context = mp_context()
        values = [tuple(map(_mpf, v)) if isinstance(v, list) else _mpf(v) for v in point]
        if self.model.counters:
            values += [next(len(v) for v in point if isinstance(v, list)), index]
        try:
            value = context.convert(kernel(*values))
        except (ZeroDivisionError, TypeError):  # TypeError: complex numbers were compared
            return None
        return value if isinstance(value, context.mpf) and not context.isnan(value) else None


_RELATIONS: dict[str, Callable[[Any], bool]] = {
    "<": lambda excess: excess < 0,
    "<=": lambda excess: excess <= 0,
    ">": lambda excess: excess > 0,
    ">=": lambda excess: excess >= 0,
    "==": lambda excess: excess == 0,
    "!=": lambda excess: excess != 0,
}


@cache
def _excess(condition: Relational) -> Expr:
    """Left minus right, where two infinite sides count as equal."""
    left, right = condition.args
    tie = Relational(left, right, "==", evaluate=False)
    return Piecewise((S.Zero, tie), (left - right, True), evaluate=False)


def _is_noise(values: dict[int, Any]) -> bool:
    """Rounding noise around an exact zero falls as fast as the precision rises."""
    *earlier, (digits, last) = values.items()
    if not last:
        return last is not None
    ten = mp_context().mpf(10)
    return any(v and abs(last / v) < ten ** (_GUARD_DIGITS + d - digits) for d, v in earlier)


def _spread(value: Any) -> int:
    """Digits that it may take to tell a sum with this value from one without it."""
    if isinstance(value, list):
        return max(map(_spread, value))
    if not isinstance(value, Fraction):
        return 0
    return abs(value.numerator.bit_length() - value.denominator.bit_length()) * 3 // 10


def _shown(value: Any) -> str:
    if isinstance(value, Fraction) and max(abs(value.numerator), value.denominator) > 10**6:
        return mpmath.nstr(mpmath.mpf(value.numerator) / value.denominator, 15)
    return str(value)


def _mpf(value: Any) -> Any:
    context = mp_context()
    if isinstance(value, Fraction):
        return context.fdiv(value.numerator, value.denominator)
    return context.convert(value.evalf(context.dps) if isinstance(value, Expr) else value)
