"""A closed form as the formula of one cell, in functions that all common spreadsheets have."""

import math
import re
import sys
from collections.abc import Mapping, Sequence
from itertools import accumulate
from numbers import Real
from typing import cast

from sympy import Basic, Expr, Max, Min, Piecewise, S, Symbol, default_sort_key
from sympy.core.function import Application
from sympy.core.relational import Relational

from symrenew.symbolic.expressions.special import Defined

from ..compiling.model import Model, Parameter
from ..inputs.errors import DomainError
from .arithmetic import ArithmeticPrinter
from .definitions import DEFINITIONS, definition

_LONGEST, _DEEPEST, _LAST_ROW, _LAST_COLUMN = 8192, 64, 1_048_576, "XFD"
"""Excel's limits."""
_REFERENCE = re.compile(
    r"(?:(?P<sheet>\w{1,31}|'\w[\w ]{0,30}')!)?"
    r"(?P<cell>\$?(?P<column>[A-Za-z]{1,3})\$?(?P<row>[1-9][0-9]{0,6}))"
)
_SAME_NAME = "exp sqrt sin cos tan asin acos atan sinh cosh tanh sign erf erfc Abs Not"
_FUNCTIONS = {
    **{name: f"{name.upper()}({{0}})" for name in _SAME_NAME.split()},
    "log": "LN({0})",
    # The quotient undoes the rounding of 1 + x. A spreadsheet takes a smaller difference for 0.
    "log1p": "IF(ABS({0})<1E-14,{0},LN(1+({0}))*(({0})/((1+({0}))-1)))",
    "expm1": "(TANH(({0})/2)*(EXP({0})+1))",
    "floor": "INT({0})",
    "ceiling": "(-INT(-({0})))",
    "gamma": "EXP(GAMMALN({0}))",
    "loggamma": "GAMMALN({0})",
    "lowergamma": "(EXP(GAMMALN({0}))*GAMMADIST({1},{0},1,TRUE))",
    "Heaviside": "IF({0}=0,{1},IF({0}>0,1,0))",
}


class CellPrinter(ArithmeticPrinter):
    target, functions = "a spreadsheet. Try .source()", _FUNCTIONS

    def __init__(self, name: str, arguments: Mapping[Symbol, str]) -> None:
        super().__init__(name)
        self.arguments = arguments

    def _print(self, expr: Basic) -> str:
        # Each identity repeats its argument, so a length is tested before it can multiply.
        return self.within_limit(self.arguments.get(expr) or super()._print(expr))

    def within_limit(self, code: str) -> str:
        if len(code) > _LONGEST:
            self.refuse(f"a formula of more than {_LONGEST:,} characters")
        return code

    def result(self, expr: Basic) -> str:
        """Infinity is text, so it can be the result but no part of a calculation."""
        if isinstance(expr, Piecewise):
            return self._cases([(self.result(value), test) for value, test in expr.args])
        return '"inf"' if expr is S.Infinity else self._print(expr)

    def power(self, base: Expr, exponent: Expr) -> str:
        # Not ^, which in a spreadsheet binds less tightly than a sign and groups from the left.
        code = f"POWER({self._print(base)},{self._print(exponent)})"
        if base.is_nonzero or exponent.is_nonzero:
            return code
        return f"IF({self._print(exponent)}=0,1,{code})"  # Excel has no value for 0⁰

    def _cases(self, cases: Sequence[tuple[str, Basic]]) -> str:
        code = "NA()"
        for value, test in reversed(cases):
            code = value if test is S.true else f"IF({self._print(test)},{value},{code})"
        return code if len(cases) > 1 else f"({code})"

    def _print_Piecewise(self, expr: Piecewise) -> str:
        return self._cases([(self._print(value), test) for value, test in expr.args])

    def _print_Defined(self, call: Defined) -> str:
        if call.func not in DEFINITIONS:
            self.refuse(call.func.__name__)
        symbols, body = definition(call.func)
        arguments = dict(zip(symbols, map(self.operand, call.args), strict=True))
        return CellPrinter(self.name, arguments).operand(body)

    def _print_MinMaxBase(self, expr: Min | Max) -> str:
        name = "MIN" if isinstance(expr, Min) else "MAX"
        return f"{name}({','.join(map(self._print, expr.args))})"

    _print_Min = _print_Max = _print_MinMaxBase

    def _print_Relational(self, test: Relational) -> str:
        sign = {"==": "=", "!=": "<>"}.get(test.rel_op, test.rel_op)
        return f"{self._print(test.lhs)}{sign}{self._print(test.rhs)}"

    def _print_LatticeOp(self, expr: Application) -> str:
        """The shorter tests come first, since a longer one may have no value once they decide."""
        *tests, last = sorted(expr.args, key=lambda t: (t.count_ops(), default_sort_key(t)))
        pairs = [("TRUE", t) if expr.func.__name__ == "Or" else ("FALSE", ~t) for t in tests]
        return self._cases([*pairs, (self._print(last), S.true)])

    _print_And = _print_Or = _print_LatticeOp

    def _print_Not(self, expr: Application) -> str:
        return self._print_Application(expr)

    def _print_Atom(self, atom: Basic) -> str:
        known = {S.true: "TRUE", S.false: "FALSE", S.NaN: "NA()"}
        return known.get(atom) or self.refuse(type(atom).__name__)


def cell_formula(model: Model, values: Sequence[object]) -> str:
    """``values`` has a cell reference or a number for each parameter."""
    pairs = list(zip(model.parameters, values, strict=True))
    if lists := [p.name for p in model.parameters if p.is_list]:
        CellPrinter(model.name, {}).refuse(f"the list {lists[0]}")
    arguments = {p.symbol: _argument(model, p, value) for p, value in pairs}
    printer = CellPrinter(model.name, arguments)
    code = printer.result(model.expr)
    for condition in reversed(model.finite_if):
        code = f'IF({printer._print(condition)},{code},"inf")'
    for condition in reversed(model.given):
        code = f"IF({printer._print(condition)},{code},NA())"
    # An empty cell would count as 0, and text as greater than any number.
    tests = [f"ISNUMBER({arguments[p.symbol]})" for p, value in pairs if isinstance(value, str)]
    ranges = [test for p in model.parameters for test in _range_tests(p, arguments[p.symbol])]
    for group in filter(None, [ranges, tests]):
        test = f"AND({','.join(group)})" if group[1:] else group[0]
        code = f"IF({test},{code},NA())"
    if max(accumulate((letter == "(") - (letter == ")") for letter in code)) > _DEEPEST:
        printer.refuse(f"more than {_DEEPEST} levels of nesting")
    return printer.within_limit(f"={code}")


def _range_tests(p: Parameter, code: str) -> list[str]:
    relation = (">" if p.sign > 0 else "<") + ("" if p.nonzero else "=")
    return [f"{code}{relation}0"] * abs(p.sign) + [f"{code}=INT({code})"] * p.is_whole


def _argument(model: Model, p: Parameter, value: object) -> str:
    if isinstance(value, str) and (match := _REFERENCE.fullmatch(value)):
        sheet, column = (match["sheet"] or "").strip("'"), match["column"].upper()
        if column.rjust(3) <= _LAST_COLUMN and int(match["row"]) <= _LAST_ROW:
            # Quotes are always allowed, and a sheet with a name such as Q1 needs them.
            return f"'{sheet}'!" * bool(sheet) + match["cell"].upper()
    number = cast(float, value) if isinstance(value, Real) else math.nan
    if abs(number) <= sys.float_info.max and not isinstance(value, bool):
        text = repr(float(number)).removesuffix(".0").upper()
        return f"({text})" if text.startswith("-") else text
    raise DomainError(
        f"{model.name}: {p.name} must be a finite number or a cell reference such as A2, $B$3 or "
        f"Data!A2, not {value!r:.60}"
    )
