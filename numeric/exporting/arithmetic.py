"""What the two printers share: numbers, sums, products and the refusal of all else."""

import math
from typing import NoReturn

from sympy import Basic, Expr, Mul, NumberSymbol, Pow, Rational, S
from sympy.core.function import Application
from sympy.printing.codeprinter import CodePrinter
from sympy.printing.precedence import PRECEDENCE, precedence

from symrenew.symbolic.expressions.decimals import Decimal

from ..compiling.rewriting.definitions import Numeric
from ..inputs.errors import DomainError

_LONGEST_FRACTION = 10**9
"""A fraction with a larger numerator or denominator is printed as a decimal."""
_IN_WORDS = {
    "Root": "the root of an equation",
    "LeastInteger": "a search for an integer",
    "Integral": "an integral",
    "Sum": "a sum",
    "Product": "a product",
    "Infinity": "infinity inside an expression",
}


class ArithmeticPrinter(CodePrinter):
    """A subclass lists the functions that it knows. Nothing is printed by its own name."""

    target = ""
    space = ""
    functions: dict[str, str]
    """The code for a call, with a field for each argument, by the name of SymPy's function."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name

    def _print(self, expr: Basic) -> str:
        # SymPy's own dispatch goes by the name of a class, which may be the user's choice.
        if isinstance(expr, Decimal):
            return repr(float(expr.value))
        if isinstance(expr, NumberSymbol) or (expr.is_Number and expr.is_finite):
            return self.number(expr)
        kind = type(expr)
        is_ours = (kind.__module__ or "").startswith(("sympy.", "symrenew."))
        if not (is_ours or isinstance(expr, Numeric)):
            self.refuse(kind.__name__)
        for base in kind.__mro__:
            method = getattr(type(self), f"_print_{base.__name__}", None)
            if method not in (None, getattr(CodePrinter, f"_print_{base.__name__}", None)):
                return getattr(self, f"_print_{base.__name__}")(expr)
        self.refuse(kind.__name__)

    def refuse(self, part: str) -> NoReturn:
        raise DomainError(
            f"{self.name}: cannot export {_IN_WORDS.get(part, part)} to {self.target}"
        )

    def number(self, number: Expr) -> str:
        if _is_short(number):
            return str(number)
        value = float(number)
        if not 0 < abs(value) < math.inf and not number.is_zero:
            self.refuse("a constant beyond the range of float64")
        return repr(value)

    def operand(self, expr: Basic, level: str = "Mul") -> str:
        """In parentheses, unless it binds more tightly than the operation of this name."""
        code = self._print(expr)
        is_tight = precedence(expr) > PRECEDENCE[level] and not _is_reciprocal(expr)
        return code if is_tight or code.isidentifier() else f"({code})"

    def quotient(self, numerator: str, denominator: Expr) -> str:
        return f"{numerator}/{self.operand(denominator)}"

    def power(self, base: Expr, exponent: Expr) -> str:
        raise NotImplementedError

    def _print_Application(self, call: Application) -> str:
        template = self.functions.get(type(call).__name__, "")
        if not template or f"{{{len(call.args)}}}" in template:
            self.refuse(type(call).__name__)
        if f"{{{len(call.args) - 1}}}" not in template:
            self.refuse(f"{type(call).__name__} with {len(call.args)} arguments")
        return template.format(*map(self._print, call.args))

    _print_Function = _print_Application

    def _print_Add(self, expr: Expr) -> str:
        terms = [self.operand(t) if t.is_Add else self._print(t) for t in expr.args]
        # Only the first two can change places without a change in the rounding.
        terms[:2] = sorted(terms[:2], key=lambda term: term.startswith("-"))
        signed = (("-", t[1:]) if t.startswith("-") else ("+", t) for t in terms[1:])
        return self.space.join([terms[0], *(word for pair in signed for word in pair)])

    def _print_Mul(self, expr: Expr) -> str:
        weight, factors = expr.as_coeff_mul()
        size = abs(weight)
        top, bottom = map(S, (size.p, size.q)) if _is_short(size) else (size, S.One)
        above = [top] * (top != 1) + [f for f in factors if not _is_reciprocal(f)]
        below = [bottom] * (bottom != 1) + [_inverse(f) for f in factors if _is_reciprocal(f)]
        code = "*".join(map(self.operand, above)) or "1"
        if below:
            code = self.quotient(code, Mul(*below, evaluate=False))
        return "-" * bool(weight < 0) + code

    def _print_Pow(self, expr: Pow) -> str:
        if _is_reciprocal(expr):
            return self.quotient("1", _inverse(expr))
        if expr.exp is S.Half:
            return self.functions["sqrt"].format(self._print(expr.base))
        return self.power(expr.base, expr.exp)


def _is_short(number: Expr) -> bool:
    return isinstance(number, Rational) and max(abs(number.p), number.q) <= _LONGEST_FRACTION


def _is_reciprocal(expr: Basic) -> bool:
    return bool(expr.is_Pow and expr.exp.is_Rational and expr.exp < 0)


def _inverse(power: Pow) -> Expr:
    return power.base if power.exp == -1 else Pow(power.base, -power.exp, evaluate=False)
