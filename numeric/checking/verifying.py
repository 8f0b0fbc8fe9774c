"""Setting both forms of a derived formula beside independent values, in and out of its domain."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from sympy import Expr

from symrenew.symbolic import Formula

from ..compiling.function import CompiledFormula, compile_formula
from .checks import THRESHOLD_TOLERANCE, Check, compare

REFUSED = math.nan
"""In place of an independent value, where the formula does not apply and must say so."""

Trial = tuple[dict[str, Any], Any]
"""Values by name, of which a formula takes those it needs, and the independent result there."""

_TOLERANCES = {"quadrature": 1e-9, "recursion": 1e-9}


def verify(formula: Formula, case: str, trials: Iterable[Trial], method: str = "DP") -> Check:
    """The worst of the trials, for the form that is shown and for the one that is compiled."""
    forms = dict.fromkeys(form for form in (formula.expr, formula.stable) if form is not None)
    functions = [_compiled(formula, form) for form in forms]
    result = ", ".join(filter(None, (formula.id.rpartition(".")[2], case)))
    rtol = _TOLERANCES.get(method, THRESHOLD_TOLERANCE)
    names = (*formula.symbols, *(distribution.name for distribution in formula.laws))
    checks = []
    for values, independent in trials:
        for function in functions:
            closed = function(**{name: values[name] for name in names}, errors="nan")
            if not (math.isnan(closed) and math.isnan(independent)):
                place = formula.source.place
                checks.append(compare(result, place, closed, independent, method, rtol=rtol))
    return replace(max(checks, key=_severity), formula=formula.id)


def _compiled(formula: Formula, form: Expr) -> CompiledFormula:
    """Compile the expression as if it were a stable form, to skip the slow error bound."""
    return compile_formula(replace(formula, expr=form, stable=form))


def _severity(check: Check) -> float:
    if not check.difference <= check.tolerance:
        return math.inf
    return check.difference / check.tolerance if check.tolerance else -1
