"""How float64 code is printed: for arrays with NumPy, and for single numbers with ``math``."""

import math
from collections.abc import Mapping
from functools import reduce
from typing import Any

import numpy
import scipy
from sympy import Basic, Piecewise, S
from sympy.core.function import AppliedUndef
from sympy.printing.numpy import SciPyPrinter
from sympy.printing.pycode import PythonCodePrinter

from symrenew.symbolic.results.special import Defined

from ..calculus.quadrature import integrator
from ..calculus.roots import root_finder
from ..inputs.errors import DomainError
from . import special
from .lowering import Backend
from .series import accumulator, entry

_IN_SCIPY = {name: f"scipy.special.{name}" for name in ("erfi", "erfinv", "erfcinv", "polygamma")}
_IN_SCIPY["zeta"] = "scipy.special.zeta"


class KnownFunctionsOnly:
    """Refuses a function with no numeric version, where lambdify would fail at the first call."""

    further: Mapping[str, str] = {}
    """Functions that SymPy's printer does not know."""

    def _print_not_supported(self, expr: Basic) -> str:
        raise DomainError(f"the formula holds {type(expr).__name__}, which has no numeric value")

    def _call(self, name: str, *arguments: Any) -> str:
        return f"{name}({', '.join(map(self._print, arguments))})"  # type: ignore[attr-defined]

    def _print_Function(self, expr: Basic) -> str:
        name = type(expr).__name__
        if isinstance(expr, AppliedUndef) and name.startswith("_"):
            return self._call(name, *expr.args)
        if isinstance(expr, Defined):
            return self._call(f"_special.{name}", *expr.args)
        if name in self.further:
            return self._call(self.further[name], *expr.args)
        return super()._print_Function(expr)  # type: ignore[misc]


class _ArrayPrinter(KnownFunctionsOnly, SciPyPrinter):
    further = _IN_SCIPY

    def _print_Piecewise(self, expr: Piecewise) -> str:
        code = "numpy.nan"
        for value, condition in reversed(expr.args):
            chosen = self._print(value)
            is_last = condition is S.true
            code = chosen if is_last else f"numpy.where({self._print(condition)}, {chosen}, {code})"
        return code

    def _folded(self, name: str, expr: Basic) -> str:
        return reduce(lambda a, b: f"numpy.{name}({a}, {b})", map(self._print, expr.args))

    def _print_And(self, expr: Basic) -> str:
        return self._folded("logical_and", expr)

    def _print_Or(self, expr: Basic) -> str:
        return self._folded("logical_or", expr)

    def _print_Max(self, expr: Basic) -> str:
        return self._folded("maximum", expr)

    def _print_Min(self, expr: Basic) -> str:
        return self._folded("minimum", expr)

    def _print_log1p(self, expr: Basic) -> str:
        return self._call("_special.log1p", *expr.args)

    def _print_lowergamma(self, expr: Basic) -> str:
        return f"({super()._print_lowergamma(expr)})"  # SymPy prints a product without brackets

    def _print_uppergamma(self, expr: Basic) -> str:
        return f"({super()._print_uppergamma(expr)})"

    def _print_Heaviside(self, expr: Basic) -> str:
        return self._call("numpy.heaviside", *expr.args)

    def _print_Integer(self, expr: Basic) -> str:
        return str(expr) if abs(expr) < 2**53 else repr(float(expr))

    def _print_LambertW(self, expr: Basic) -> str:
        return self._call("_special.lambert_w", *expr.args)


class _ScalarPrinter(KnownFunctionsOnly, PythonCodePrinter):
    def _print_Function(self, expr: Basic) -> str:
        if type(expr).__name__ == "exprel":
            x = self._print(expr.args[0])
            return f"(math.expm1({x})/({x}) if {x} else 1.0)"
        if isinstance(expr, Defined):
            return self._print_not_supported(expr)
        return super()._print_Function(expr)


ARRAYS = Backend(
    _ArrayPrinter,
    {
        "numpy": numpy,
        "scipy": scipy,
        "_special": special,
        "_entry": entry,
        "_size": numpy.abs,
        "_infinite_if_above": lambda a, b: numpy.where(a <= b, 0.0, numpy.inf),
    },
    root=root_finder,
    integral=integrator,
    series=accumulator,
    wants_slope=True,
)
SCALARS = Backend(
    _ScalarPrinter,
    {"math": math, "_size": abs, "_infinite_if_above": lambda a, b: 0.0 if a <= b else math.inf},
)
