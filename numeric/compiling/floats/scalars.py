"""The short way for a call with plain numbers. Anything unusual is left to the array code."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from sympy import Function, Tuple

from ..lowering import Kernel, lower, needs_solver
from ..model import Model, Parameter
from .backend import SCALARS
from .rounding import MOST_ROUNDINGS, rounding_error

_GUARDED = Function("_guarded")


def scalar_kernel(model: Model, defaults: Sequence[float]) -> Kernel | None:
    """A function with the formula's signature. It gives None, or raises, where it cannot serve."""

    class Printer(SCALARS.printer):  # type: ignore[name-defined]
        def _print_call(self, expr: Any) -> str:
            if expr.func != _GUARDED:
                return super()._print_call(expr)
            # One conditional expression, so that a call costs one frame.
            tests = [_test(parameter) for parameter in model.parameters]
            tests += [f"({self._print(c)})" for c in model.given]
            value = self._print(expr.args[0])
            if model.is_stable:
                value = f"({value}) or None"  # a zero may have come of cancellation
            else:
                bound = f"{self._print(expr.args[1])} <= {MOST_ROUNDINGS} * abs(_value := {value})"
                value = f"_value if {bound} else None"
            finite = " and ".join(f"({self._print(c)})" for c in model.finite_if) or "True"
            return (
                f"((({value}) if {finite} else _NEVER) if {' and '.join(tests) or True} else None)"
            )

    if needs_solver(model.expr):
        return None
    parts = Tuple(model.expr, *([] if model.is_stable else [rounding_error(model.expr)]))
    names = {**SCALARS.names, "_PLAIN": (float, int), "_type": type, "_NEVER": NEVER}
    try:
        backend = replace(SCALARS, printer=Printer, names=names)
        kernel = lower(model.arguments, _GUARDED(*parts), backend)
    except NotImplementedError:
        return None
    kernel.__defaults__ = tuple(defaults)
    return kernel


NEVER = np.float64("inf")
"""The ∞ that means "never". It is told from an overflow by its identity."""


def _test(parameter: Parameter) -> str:
    name = parameter.name
    edge = "<" if parameter.nonzero else "<="
    low = f"0 {edge}" if parameter.sign > 0 else "-1e300 <"
    high = f"{edge} 0" if parameter.sign < 0 else "< 1e300"
    whole = f" and {name} % 1 == 0" if parameter.is_whole else ""
    return f"_type({name}) in _PLAIN and {low} {name} {high}{whole}"
