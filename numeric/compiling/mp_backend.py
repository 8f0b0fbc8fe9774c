"""How mpmath code is printed, and how it finds roots, integrates and sums."""

from functools import cache
from typing import Any

import mpmath
from sympy import Basic, Piecewise
from sympy.printing.pycode import MpmathPrinter

from symrenew.symbolic.results.root import find_root
from symrenew.symbolic.results.special import Defined

from ..calculus.quadrature import OCTAVES
from ..inputs.errors import ConvergenceError
from ..inputs.reading import within_limit
from .backends import KnownFunctionsOnly
from .lowering import Backend, Kernel

MOST_TERMS = 100_000
_HUGE = 2**64
_AMPLE_DIGITS, _ROUGH = 60, 1e-20
"""If so many digits leave such an error, more would take minutes and do no better."""
_MOST_PANELS = 24
_BITS_OF_EXPONENT = 20_000
_IN_MPMATH = {name: f"mpmath.{name.lower()}" for name in ("LambertW", "Ei", "erfi", "erfinv")}
_IN_MPMATH |= {"polygamma": "mpmath.psi", "expint": "mpmath.expint", "zeta": "mpmath.zeta"}


@cache
def mp_context() -> Any:
    """A private context, which leaves mpmath's global precision alone."""
    return mpmath.mp.clone()


class _Printer(KnownFunctionsOnly, MpmathPrinter):
    further = _IN_MPMATH

    def _print_Heaviside(self, expr: Basic) -> str:
        return self._print(expr.rewrite(Piecewise))

    def _print_Function(self, expr: Basic) -> str:
        if type(expr).__name__ == "exprel":
            return self._call("mpmath.hyp1f1", 1, 2, *expr.args)
        if isinstance(expr, Defined):
            return f"({self._print(expr.definition(*expr.args))})"
        return super()._print_Function(expr)

    def _print_log1p(self, expr: Basic) -> str:
        return self._call("mpmath.log1p", *expr.args)

    def _print_expm1(self, expr: Basic) -> str:
        return self._call("_expm1", *expr.args)

    def _print_exp(self, expr: Basic) -> str:
        return self._call("_exp", *expr.args)

    def _print_lowergamma(self, expr: Basic) -> str:
        return self._call("_lower_gamma", *expr.args)

    def _print_uppergamma(self, expr: Basic) -> str:
        return self._call("_upper_gamma", *expr.args)


@cache
def mp_backend() -> Backend:
    names = {"mpmath": mp_context(), "_entry": lambda values, i: values[int(i) - 1]}
    names |= {f.__name__: f for f in (_exp, _expm1, _lower_gamma, _upper_gamma)}
    return Backend(_Printer, names, _root_finder, _integrator, _accumulator)


def _exp(x: Any) -> Any:
    """mpmath raises e to a huge whole number by squaring, which takes minutes."""
    context = mp_context()
    if not abs(x) > _HUGE:
        return context.exp(x)
    if context.mag(x) > _BITS_OF_EXPONENT:
        return context.inf if x > 0 else context.zero
    return context.exp(context.fadd(x, 0.5, exact=True)) * context.exp(-0.5)


def _expm1(x: Any) -> Any:
    return _exp(x) - 1 if abs(x) > _HUGE else mp_context().expm1(x)


def _lower_gamma(order: Any, x: Any) -> Any:
    context = mp_context()
    return context.gamma(order) if _is_far(order, x) else context.gammainc(order, 0, x)


def _upper_gamma(order: Any, x: Any) -> Any:
    context = mp_context()
    if not _is_far(order, x):
        return context.gammainc(order, x)
    decay = _exp(-x)
    return decay and decay * x ** (order - 1) * context.hyp2f0(1, 1 - order, -1 / x)


def _is_far(order: Any, x: Any) -> bool:
    return bool(order > 0 and x > _HUGE * (1 + order))


def _root_finder(residual: Kernel) -> Kernel:
    def find(lower: Any, upper: Any, start: Any, *parameters: Any) -> Any:
        context = mp_context()
        ends = context.convert(lower), context.convert(upper)
        return find_root(context, lambda x: residual(x, *parameters), *ends)

    return find


def _integrator(integrand: Kernel) -> Kernel:
    def integrate(lower: Any, upper: Any, *parameters: Any) -> Any:
        context = mp_context()
        if upper < lower:
            return -integrate(upper, lower, *parameters)
        span = context.convert(upper - lower)
        if span == 0:
            return span

        def at(offset: Any) -> Any:
            x = lower + offset  # which rounding can carry onto or past the end
            return integrand(x, *parameters) if x < upper else context.zero

        # mpmath's quadrature stops on an absolute error, so scale both axes to where the mass is.
        offsets = [o for k in OCTAVES if (o := context.ldexp(1, k)) < span / 2] or [span / 2]
        with context.workdps(15):
            masses = [abs(offset * at(offset)) for offset in offsets]
        mass, scale = max(zip(masses, offsets, strict=True))
        mass = mass or context.one

        def far(log_offset: Any) -> Any:
            offset = scale * context.exp(log_offset)
            return offset * at(offset) / mass

        cuts = _cuts(far, context.log(span / scale))
        if cuts is None:
            signs = {context.sign(far(k)) for k in range(1, 41)} - {0}
            if len(signs) != 1:
                raise ConvergenceError("an integrand changes sign for ever, and falls too slowly")
            return context.inf * signs.pop()
        near = context.quad(lambda u: at(scale * u) * scale / mass, [0, 0.25, 1])
        rest, error = context.quad(far, cuts, error=True)
        if context.dps > _AMPLE_DIGITS and error > _ROUGH:
            raise ConvergenceError("an integrand is not smooth: split the integral at its kinks")
        return mass * (near + rest)

    return integrate


def _cuts(integrand: Kernel, end: Any) -> list[Any] | None:
    """Panels that double until the integrand has died away. None if the integral diverges."""
    context = mp_context()
    cuts, earlier = [context.zero], context.inf
    for doublings in range(_MOST_PANELS):
        cuts.append(min(context.ldexp(1, doublings), end))
        if cuts[-1] == end:
            return cuts
        size = abs(integrand(cuts[-1]))
        if size < context.eps and size <= earlier:
            return cuts
        if context.isinf(end) and cuts[-1] >= 512 and size >= earlier * (1 - 2**20 * context.eps):
            return None
        earlier = size
    raise ConvergenceError("an integral's tail falls too slowly to be summed")


def _accumulator(term: Kernel, multiply: bool) -> Kernel:
    known: dict[Any, list[Any]] = {}  # the running totals of the last call, for an outer sum

    def total(first: Any, last: Any, *parameters: Any) -> Any:
        context = mp_context()
        count = max(int(last) - int(first) + 1, 0)
        within_limit("the number of terms in a sum or product", count, MOST_TERMS)
        key = (context.prec, first, *(id(p) if isinstance(p, tuple) else p for p in parameters))
        if key not in known:
            known.clear()
            known[key] = [parameters, context.mpf(int(multiply))]
        running = known[key]
        while len(running) - 2 < count:
            value = term(context.mpf(int(first) + len(running) - 2), *parameters)
            running.append(running[-1] * value if multiply else running[-1] + value)
        return running[count + 1]

    return total
