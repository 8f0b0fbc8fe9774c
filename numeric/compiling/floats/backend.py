"""Float64 code: for arrays with NumPy and SciPy, and for single numbers with ``math``."""

import math
from typing import Any

import numpy
from sympy import Expr, Symbol

from ...calculus.crossings import least_integer
from ...calculus.estimates import Estimate, Index
from ...calculus.roots import root_finder
from ...inputs.reading import Array, Kernel
from ..lowering import Backend, lower
from ..printers import ArrayPrinter, Printer
from ..rewriting.definitions import on_balls
from .functions import on_arrays
from .rounding import ON_ARRAYS, rounding_error
from .series import accumulator, entry

_SAME_NAME = "exp expm1 log log1p sin cos tan asin acos atan sinh cosh tanh asinh erf erfc gamma"
_IN_MATH: dict[str, Kernel] = {
    **{name: getattr(math, name) for name in _SAME_NAME.split()},
    "floor": lambda x: x // 1.0,
    "Abs": math.fabs,
    "Min": min,
    "Max": max,
    "exprel": lambda x: math.expm1(x) / x if x else 1.0,
}


def _on_scalars(function: Any) -> Kernel:
    if function.__name__ not in _IN_MATH:
        raise NotImplementedError(function.__name__)
    if function.__name__ != "exprel":
        on_balls(function)  # which refuses a user's own function of the same name
    return _IN_MATH[function.__name__]


def _integrator(*integral: Any) -> Kernel:
    from ..integrals.integrands import float_integrator  # few formulas need it

    return float_integrator(*integral)


def _least_finder(residual: Expr, symbols: list[Symbol], backend: Backend) -> Kernel:
    kernel = lower(symbols, (residual, rounding_error(residual)), backend)

    def find(*inputs: Any) -> Any:
        shape = numpy.broadcast_shapes(*map(numpy.shape, inputs))
        first, last, *columns = (numpy.broadcast_to(v, shape).astype(float).ravel() for v in inputs)

        def sample(owner: Index, n: Array) -> Estimate:
            value, error = kernel(n, *(column[owner] for column in columns))
            # Some roundings more, for those that made the parameters.
            return Estimate(value + 0 * n, error * 2.0**-51 + 0 * n)

        found, doubt = least_integer(sample, first, last, stride=1)
        return numpy.where(doubt == 0, found, numpy.nan).reshape(shape)  # NaN is redone in balls

    return find


ARRAYS = Backend(
    ArrayPrinter,
    on_arrays,
    {"numpy": numpy, "_sqrt": numpy.sqrt, "_where": numpy.where, "_entry": entry, **ON_ARRAYS},
    root=root_finder,
    integral=_integrator,
    series=accumulator,
    least=_least_finder,
    wants_slope=True,
)
SCALARS = Backend(
    Printer,
    _on_scalars,
    {
        "_sqrt": math.sqrt,
        "_size": abs,
        "_infinite_if_above": lambda a, b: 0.0 if a <= b else math.inf,
    },
    is_lazy=True,
)
