"""Rough values of expressions with integrals. SymPy's own quadrature can take minutes."""

from collections.abc import Callable
from typing import Any

import mpmath
from sympy import Expr, Integral, Symbol, lambdify, numbered_symbols
from sympy.printing.pycode import MpmathPrinter

from ..results.root import Root
from ..results.special import spelled_out


class _Printer(MpmathPrinter):
    def _print_Integral(self, integral: Integral) -> str:
        code = self._print(integral.function)
        for limits in integral.limits:
            variable, lower, upper = map(self._print, limits)
            code = f"mpmath.quad(lambda {variable}: {code}, [{lower}, {upper}], maxdegree=2)"
        return code


def needs_quadrature(expr: Expr) -> bool:
    return expr.has(Integral) and not expr.has(Root)


def coarsely(expr: Expr, *arguments: Symbol) -> Callable[..., float]:
    """A function that is good for a sign, short of far tails. NaN where it is not real."""
    # Generated code must not carry a caller's names.
    symbols = sorted(expr.atoms(Symbol) | set(arguments), key=str)
    safe = dict(zip(symbols, numbered_symbols("v", positive=True), strict=False))
    body = spelled_out(expr).xreplace(safe)
    function = lambdify([safe[a] for a in arguments], body, [{"mpmath": mpmath}], _Printer())

    def value(*numbers: Any) -> float:
        with mpmath.workdps(15):
            found = mpmath.mpmathify(function(*map(mpmath.mpf, numbers)))
        return float(found) if isinstance(found, mpmath.mpf) else float("nan")

    return value
