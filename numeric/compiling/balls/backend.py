"""How code for balls is printed, and how it finds roots and sums."""

from functools import partial
from typing import Any

from flint import arb, ctx
from sympy import Basic, Expr, S, Symbol

from symrenew.symbolic.expressions.root import find_least, find_root
from symrenew.symbolic.proving.numerics.balls import evaluator, has_value
from symrenew.symbolic.proving.numerics.endless import endless_sum
from symrenew.symbolic.proving.numerics.functions import UNKNOWN

from ...inputs.errors import ConvergenceError
from ...inputs.reading import Kernel, within_limit
from ..lowering import Backend, lower
from ..printers import Printer
from ..rewriting.definitions import on_balls
from .functions import (
    compare,
    from_mpf,
    is_infinite,
    mp_context,
    power,
    product,
    to_mpf,
    whole,
)

MOST_TERMS = 100_000


class _Printer(Printer):
    def _print_number(self, number: Basic) -> str:
        if number.is_Integer:
            return self._named(arb(int(number)))
        if number in (S.NaN, S.Infinity, S.NegativeInfinity):
            return self._named(arb(float(number)))
        if not has_value(number):
            return self._print_not_supported(number)
        return f"{self._named(partial(evaluator(number), {}))}()"  # at the precision of the call

    def _print_Mul(self, expr: Basic) -> str:
        return self._call("_product", *expr.args)

    def _print_Add(self, expr: Basic) -> str:
        return f"({' + '.join(map(self._print, expr.args))})"

    def _print_Pow(self, expr: Basic) -> str:
        exponent = str(expr.exp) if expr.exp.is_Integer else self._print(expr.exp)
        return f"_power({self._print(expr.base)}, {exponent})"

    def _print_Relational(self, expr: Basic) -> str:
        return f"({self._call('_compare', *expr.args)} {expr.rel_op} 0)"


def _key(values: tuple[Any, ...]) -> tuple[Any, ...]:
    """Equal for the same balls at the same precision."""
    return (ctx.prec, *((v.mid(), v.rad()) if isinstance(v, arb) else v for v in values))


def _remembering(solver: Kernel) -> Kernel:
    """A sensitivity holds one root many times."""
    last: list[Any] = [None, None]

    def solve(*inputs: Any) -> Any:
        if last[0] != (key := _key(inputs)):
            last[:] = key, solver(*inputs)
        return last[1]

    return solve


def _root_finder(residual: Kernel) -> Kernel:
    def find(lower: arb, upper: arb, start: arb, *parameters: Any) -> arb:
        context, unsure = mp_context(), []

        def middle(place: Any) -> Any:
            value = residual(from_mpf(place), *parameters)
            if value > 0 or value < 0:
                return to_mpf(value, context)
            unsure.append(not value.is_zero())
            return context.zero

        if lower.is_nan() or upper.is_nan():
            return UNKNOWN
        with context.workprec(ctx.prec):
            x = from_mpf(find_root(context, middle, to_mpf(lower, context), to_mpf(upper, context)))
        if x.is_zero() or not x.is_finite():
            return UNKNOWN if any(unsure) or x not in (lower, upper) else x
        spare = 8
        while spare < ctx.prec:  # widen the ball until the signs at its ends are sure
            ball = x * arb(1, arb(2) ** (spare - ctx.prec))
            below, above = ball.lower(), ball.upper()
            if (below <= lower or residual(below, *parameters) < 0) and (
                above >= upper or residual(above, *parameters) >= 0
            ):
                return ball
            spare += max(spare // 2, 16)
        return UNKNOWN

    return _remembering(find)


def _least_finder(residual: Expr, symbols: list[Symbol], backend: Backend) -> Kernel:
    kernel = lower(symbols, residual, backend)

    def find(first: arb, last: arb, *parameters: Any) -> arb:
        def holds(n: int) -> bool:
            return compare(kernel(arb(n), *parameters)) >= 0

        found = find_least(holds, whole(first), None if is_infinite(last) else whole(last))
        return arb.pos_inf() if found is None else arb(found)

    return _remembering(find)


def _integrator(*integral: Any) -> Kernel:
    from ..integrals.integrands import ball_integrator  # few formulas need it

    return _remembering(ball_integrator(*integral))


def _accumulator(term: Kernel, multiply: bool, is_smooth: bool) -> Kernel:
    known: list[Any] = [None, None]  # the running totals of the last call, for an outer sum

    def total(first: arb, last: arb, *parameters: Any) -> arb:
        if is_infinite(last) and last > 0 and first.is_finite() and not multiply:
            found = endless_sum(
                lambda k: term(first + k, *parameters), ctx.prec, MOST_TERMS, is_smooth
            )
            if found is UNKNOWN:
                raise ConvergenceError(f"an infinite sum has not settled in {MOST_TERMS:,} terms")
            return found
        span = last - first
        count = max(float(span) if is_infinite(span) else whole(span), -1) + 1
        within_limit("the number of terms in a sum or product", count, MOST_TERMS)
        if known[0] != (key := _key((first, *parameters))):
            known[:] = key, [arb(int(multiply))]
        running = known[1]
        while len(running) <= round(count):
            value = term(first + len(running) - 1, *parameters)
            running.append(running[-1] * value if multiply else running[-1] + value)
        return running[round(count)]

    return total


BALLS = Backend(
    _Printer,
    on_balls,
    {
        "_product": product,
        "_power": power,
        "_compare": compare,
        "_entry": lambda values, i: values[round(float(i)) - 1],
    },
    root=_root_finder,
    integral=_integrator,
    series=_accumulator,
    least=_least_finder,
    is_lazy=True,
)
