"""An integrand's samples and bounds, made from its expression, in floats and in balls."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
from flint import arb, ctx
from sympy import Basic, Expr, FunctionClass, Indexed, Integral, Piecewise, Pow, Symbol, exp

from symrenew.symbolic.expressions.special import expm1
from symrenew.symbolic.proving.budget import LOCK
from symrenew.symbolic.proving.numerics.functions import UNKNOWN

from ...calculus import quadrature
from ...calculus.double_double import BITS, DoubleDouble
from ...calculus.quadrature import Arithmetic, Bounds, Integrand
from ...inputs.errors import ConvergenceError
from ...inputs.reading import Array, Kernel
from ..balls.functions import Undecided, elementwise, is_infinite
from ..double_double.backend import DOUBLE_DOUBLE
from ..floats.rounding import rounding_error
from ..lowering import Backend, lower, needs_solver
from ..rewriting.complements import with_complements
from ..rewriting.forms import prepared
from ..rewriting.taylor import expanded_near_zero
from .enclosures import Enclosure, gathered

_NOISY = 3e-14
"""Past this error, relative to the integral of the absolute value, double-double is used."""
_SPARE_BITS = 24
_NESTED_SLACK = 1e4
"""An integral of integrals need be right to 1e-9 only, since balls would take minutes over it."""


def float_integrator(
    integrand: Expr, symbols: list[Symbol], backend: Backend, is_inner: bool = False
) -> Kernel:
    """An integral is NaN unless it is right to 1e-13 of that of the absolute value.

    An inner one needs only a bound, since it may be a negligible part of the outer.
    """
    backend = replace(backend, integral=partial(float_integrator, is_inner=True))
    first, second = _in_two_forms(_in_floats, integrand, symbols, backend)
    slack = _NESTED_SLACK if integrand.has(Integral) and not is_inner else 1

    def integrate(*inputs: Any) -> tuple[Array, Array]:
        total, error, mass = first(*inputs)
        failed = ~is_right(error, mass) & ~np.isnan(sum(inputs[2:]))
        if failed.any() and (other := second()):
            total[failed], error[failed], mass[failed] = other(*_at(failed, inputs))
        total[~(error < np.inf if is_inner else is_right(error, mass))] = np.nan
        return total, error / slack + 1e-305

    def is_right(error: Array, mass: Array) -> Any:
        return error <= slack * 1e-13 * mass + 1e-300

    return integrate


def ball_integrator(integrand: Expr, symbols: list[Symbol], backend: Backend) -> Kernel:
    first, second = _in_two_forms(_in_balls, integrand, symbols, backend)

    def integrate(*inputs: Any) -> tuple[arb, None]:
        total = first(*inputs)
        if total is None and (other := second()):
            total = other(*inputs)
        if total is None:
            raise ConvergenceError(
                "the error of an integral cannot be bounded: the integrand has a pole inside the "
                "range, jumps or changes sign too often, or falls too slowly"
            )
        return total, None

    return integrate


def _in_two_forms(
    make: Callable[..., Kernel], integrand: Expr, symbols: list[Symbol], backend: Backend
) -> tuple[Kernel, Callable[[], Kernel | None]]:
    """Two forms of the integrand. The second removes a 0/0 at zero, and is made only if needed."""
    integrand = gathered(with_complements(prepared(integrand)), symbols[0])

    @cache
    def second() -> Kernel | None:
        form = None if needs_solver(integrand) else expanded_near_zero(integrand, symbols[0])
        return None if form is None else make(form, symbols, backend)

    return make(integrand, symbols, backend), second


def _at(mask: Any, inputs: tuple[Any, ...]) -> list[Array]:
    return [np.broadcast_to(value, mask.shape)[mask] for value in inputs]


def _in_floats(integrand: Expr, symbols: list[Symbol], backend: Backend) -> Kernel:
    if integrand.has(Indexed):  # lists under an integral are left to the balls
        return lambda *inputs: tuple(np.full((), np.nan) for _ in range(3))
    guarded, flags, exponents = _guarded(integrand)
    kernel = lower([*symbols, *flags], (guarded, rounding_error(guarded)), backend)
    vanishing = lower(symbols, exponents, backend) if flags else lambda *inputs: ()
    values_of = evaluators(symbols, backend, lambda function: function)
    is_nested = needs_solver(integrand)
    with LOCK:  # its rule is computed in balls, whose precision is global
        numbers = quadrature.floats()

    def bounds(*inputs: Array) -> Bounds:
        return Enclosure(numbers, values_of, symbols, inputs)(integrand)

    def sample(start: Array, offsets: Array, *parameters: Array) -> tuple[Array, Array]:
        inputs = [x := start + offsets, *parameters]
        if is_nested:  # a sum would take a second axis for that of a list
            inputs = [column.ravel() for column in np.broadcast_arrays(*inputs)]
        found = kernel(*inputs, *vanishing(*inputs))
        values, errors = (np.broadcast_to(v, inputs[0].shape).reshape(x.shape) for v in found)
        if offsets[0, -1]:  # the nodes are rounded too
            variation = np.abs(np.diff(values)).sum(axis=1, keepdims=True)
            errors = errors + variation * np.abs(start / offsets[:, -1:])
        return values, errors * 2.0**-53

    @cache
    def double_double_kernel() -> Kernel:
        return lower([*symbols, *flags], (guarded, rounding_error(guarded, BITS)), DOUBLE_DOUBLE)

    def double_double_sample(
        start: Array, offsets: Array, *parameters: Array
    ) -> tuple[Array, Array]:
        rest = (*parameters, *vanishing(start + offsets, *parameters))
        found = double_double_kernel()(DoubleDouble(start) + offsets, *map(DoubleDouble, rest))
        values, errors = (DoubleDouble.of(part).high + 0 * offsets for part in found)
        return values, errors * 2.0**-BITS + np.abs(values) * 2.0**-50

    def integrate(*inputs: Any) -> tuple[Array, Array, Array]:
        total, error, mass = quadrature.in_floats(Integrand(sample, bounds), *inputs)
        noisy = (error > _NOISY * mass + 1e-300) & (error < np.inf)
        if noisy.any() and not is_nested:
            better = quadrature.in_floats(
                Integrand(double_double_sample, bounds), *_at(noisy, inputs)
            )
            total[noisy], error[noisy] = better[:2]
        return total, error, mass

    return integrate


def _in_balls(integrand: Expr, symbols: list[Symbol], backend: Backend) -> Kernel:
    """The integral is None if no precision would bound its error."""
    kernel = lower(symbols, integrand, backend)
    values_of = evaluators(symbols, backend, lambda function: partial(elementwise, function, 2))

    def value(*arguments: Any) -> arb:
        try:
            return kernel(*arguments)
        except (Undecided, ZeroDivisionError):
            return UNKNOWN

    def sample(start: Any, offsets: Any, *parameters: Any) -> tuple[Any, Any]:
        values = np.frompyfunc(value, len(symbols), 1)(start + offsets, *parameters)
        return _exact(values), _radius(values)

    def integrate(*inputs: Any) -> arb | None:
        numbers = _balls(ctx.prec)

        def bounds(*columns: Any) -> Bounds:
            return Enclosure(numbers, values_of, symbols, columns)(integrand)

        columns = [np.fromiter([entry], object) for entry in inputs]
        with np.errstate(all="ignore"):
            ends = map(_exact, columns[:2])
            found = quadrature.integrals(Integrand(sample, bounds), numbers, *ends, *columns[2:])
            (total,), (error,), (mass,) = found
            for end in (e for e in inputs[:2] if e.is_finite() and not e.is_exact()):
                edge = bounds(_exact([end.lower()]), _exact([end.upper()]), *columns[2:])
                error = np.logaddexp(error, np.fmin(edge.most.item() + _size(4 * end.rad()), 1e300))
        if error == np.inf or 1e300 > error > max(mass, 0) + 1000:
            return None
        if not error < numbers.depth:
            return UNKNOWN
        return total + arb(0, arb(max(error, -numbers.depth)).exp() if error > -np.inf else 0)

    return integrate


def _guarded(integrand: Expr) -> tuple[Expr, list[Symbol], tuple[Expr, ...]]:
    """With 0 for a product such as xᵏ exp(−xᵏ) where the exponent is vast: floats would give ∞ × 0.

    The tests are on new symbols, which are returned with the exponents that they stand for.
    """
    names: dict[Expr, Symbol] = {}

    def guard(node: Basic) -> Basic:
        if not (node.is_Add or node.is_Mul):
            return node
        steep = [f.exp for f in node.args if node.is_Mul and isinstance(f, exp)]
        steep = [u for u in steep if u.has(exp, expm1) or _has_free_power(u)]
        whole = node.func(*map(guard, node.args))
        for u in steep:
            name = names.setdefault(u, Symbol(f"_exponent{len(names)}", real=True))
            whole = Piecewise((0, name < -(10**15)), (whole, True), evaluate=False)
        return whole

    return guard(integrand), [*names.values()], (*names,)


def _has_free_power(expr: Expr) -> bool:
    return any(not power.exp.is_Rational or power.exp > 8 for power in expr.atoms(Pow))


def evaluators(
    symbols: list[Symbol], backend: Backend, on_arrays: Callable[[Kernel], Kernel]
) -> Callable[[Any], Kernel]:
    """What an ``Enclosure`` takes as ``values_of``."""

    @cache
    def values_of(part: Any) -> Kernel:
        if isinstance(part, FunctionClass):
            return on_arrays(backend.function(part))
        return (
            lower([], part, backend) if part.is_Atom else on_arrays(lower(symbols, part, backend))
        )

    return values_of


def _balls(precision: int) -> Arithmetic:
    bits = precision - _SPARE_BITS
    rule = quadrature.gauss_rule(2 * (bits // 4 + 1), precision)
    octaves = (2 * bits + 40, 40 * bits)
    return Arithmetic(bits, precision, 1e14, octaves, rule, _size, _exact, _power_of_two)


def _size(balls: Any) -> Array:
    def size(ball: Any) -> float:
        value = abs(float(ball))
        if 0 < value < math.inf or value != value:
            return math.log(value)
        middle = abs(arb(ball).mid())
        return float(middle.log()) if middle != 0 else -math.inf

    return np.asarray(np.frompyfunc(size, 1, 1)(balls), dtype=float)


def _exact(values: Any, otherwise: float = math.nan) -> Any:
    def exact(value: Any) -> arb:
        ball = value if isinstance(value, arb) else arb(value)
        return ball.mid() if ball.is_finite() or is_infinite(ball) else arb(otherwise)

    return np.asarray(np.frompyfunc(exact, 1, 1)(values), dtype=object)


_radius = np.frompyfunc(lambda ball: ball.rad() if ball.is_finite() else UNKNOWN, 1, 1)
_power_of_two = np.frompyfunc(lambda octaves: arb((1, int(octaves))), 1, 1)
