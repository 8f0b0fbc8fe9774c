"""Python code for an expression, in which a backend supplies each function."""

from collections.abc import Callable
from functools import reduce
from typing import Any

from sympy import Basic, Function, Max, Min, NumberSymbol, Piecewise, S
from sympy.core.function import AppliedUndef
from sympy.printing.pycode import PythonCodePrinter

from symrenew.symbolic.expressions.decimals import Decimal

from ..inputs.errors import DomainError
from ..inputs.reading import Kernel
from .calls import Call


class Printer(PythonCodePrinter):
    """For single floats. Only the branch that is taken is computed."""

    def __init__(self, function: Callable[[Any], Kernel]) -> None:
        super().__init__({"strict": True, "order": "none"})
        self.function = function
        self.used: dict[str, Any] = {}
        """What the names in the code stand for."""

    def _print(self, expr: Any, **options: Any) -> str:
        if isinstance(expr, Call):
            return self._call(self._named(expr.args[0].function), *expr.args[1:])
        if isinstance(expr, Function | Min | Max) and not isinstance(expr, Piecewise):
            return self._print_call(expr)
        if isinstance(expr, NumberSymbol | Decimal) or getattr(expr, "is_Number", False):
            return self._print_number(expr.value if isinstance(expr, Decimal) else expr)
        return super()._print(expr, **options)

    def _print_call(self, expr: Basic) -> str:
        name = type(expr).__name__
        if not (isinstance(expr, AppliedUndef) and name.startswith("_")):
            name = self._named(self.function(type(expr)))
        return self._call(name, *expr.args)

    def _print_number(self, number: Basic) -> str:
        if number.is_Integer and abs(number) < 2**53:
            return str(number)
        value = float(number)
        return repr(value) if value - value == 0 else self._named(value)

    def _print_Pow(self, expr: Basic) -> str:
        return self._hprint_Pow(expr, sqrt="_sqrt")

    def _print_Piecewise(self, expr: Piecewise) -> str:
        code = self._print(S.NaN)
        for value, condition in reversed(expr.args):
            chosen = self._print(value)
            is_last = condition is S.true
            code = f"({chosen})" if is_last else self._choice(self._print(condition), chosen, code)
        return code

    def _print_not_supported(self, expr: Basic) -> str:
        name = str(expr) if expr.is_Atom else type(expr).__name__
        raise DomainError(f"the formula holds {name}, which has no numeric value")

    _print_ImaginaryUnit = _print_ComplexInfinity = _print_not_supported

    def _choice(self, condition: str, chosen: str, otherwise: str) -> str:
        return f"(({chosen}) if ({condition}) else {otherwise})"

    def _call(self, name: str, *arguments: Any) -> str:
        return f"{name}({', '.join(map(self._print, arguments))})"

    def _named(self, thing: Any) -> str:
        self.used[name := f"_used{len(self.used)}"] = thing
        return name


class ArrayPrinter(Printer):
    def _choice(self, condition: str, chosen: str, otherwise: str) -> str:
        return f"_where({condition}, {chosen}, {otherwise})"

    def _folded(self, name: str, expr: Basic) -> str:
        return reduce(lambda a, b: f"numpy.{name}({a}, {b})", map(self._print, expr.args))

    def _print_And(self, expr: Basic) -> str:
        return self._folded("logical_and", expr)

    def _print_Or(self, expr: Basic) -> str:
        return self._folded("logical_or", expr)

    def _print_Not(self, expr: Basic) -> str:
        return self._call("numpy.logical_not", *expr.args)
