"""Python statements that compute expressions with NumPy, for arrays and for Numba's scalars."""

import textwrap
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import reduce
from itertools import count

from sympy import (
    Abs,
    Basic,
    Expr,
    Heaviside,
    Indexed,
    Integral,
    Max,
    Min,
    Piecewise,
    S,
    Sum,
    Symbol,
    ceiling,
    floor,
    sign,
)
from sympy.core.function import Application
from sympy.core.relational import Relational

from symrenew.symbolic import Root
from symrenew.symbolic.expressions.binding import is_endless, outermost
from symrenew.symbolic.expressions.special import Defined
from symrenew.symbolic.expressions.walking import free_in, parts_in

from . import routines
from .arithmetic import ArithmeticPrinter
from .definitions import DEFINITIONS, definition
from .forms import scale

WIDTH = 92
_NOT_SMOOTH = (Relational, Min, Max, Abs, Heaviside, floor, ceiling, sign)
_IN_NUMPY = "exp expm1 log log1p sqrt sin cos tan sinh cosh tanh floor sign"
_IN_SCIPY = "erf erfc erfinv erfcinv gamma loggamma wrightomega"
_FUNCTIONS = {
    **{name: f"numpy.{name}({{0}})" for name in _IN_NUMPY.split()},
    **{f"a{name}": f"numpy.arc{name}({{0}})" for name in ("sin", "cos", "tan", "sinh", "tanh")},
    **{name: f"scipy.special.{name}({{0}})" for name in _IN_SCIPY.split()},
    "Abs": "numpy.abs({0})",
    "ceiling": "numpy.ceil({0})",
    "Heaviside": "numpy.heaviside({0}, {1})",
    "Not": "numpy.logical_not({0})",
    "Ei": "scipy.special.expi({0})",
    "polygamma": "scipy.special.polygamma({0}, {1})",
    "lowergamma": "(scipy.special.gamma({0})*scipy.special.gammainc({0}, {1}))",
    "uppergamma": "(scipy.special.gamma({0})*scipy.special.gammaincc({0}, {1}))",
    "LambertW": "numpy.where({0} >= -1/numpy.e, scipy.special.lambertw({0}).real, numpy.nan)",
}


@dataclass
class _Scope:
    """The body of a function."""

    names: dict[Basic, str]
    """Its arguments, and then the parts that it has computed."""
    lines: list[str] = field(default_factory=list)


class StatementPrinter(ArithmeticPrinter):
    """Printing an expression adds the statements that it needs to ``lines``.

    A part gets a name if it occurs twice, is long, or is constant in a root's equation or a sum.
    These names start with an underscore, as the name of a parameter never does.
    """

    target, space, functions = "Python. Call the compiled function", " ", _FUNCTIONS

    def __init__(self, name: str, arguments: Mapping[Symbol, str], parts: Iterable[Basic]) -> None:
        super().__init__(name)
        self.scopes = [_Scope(dict(arguments))]
        self.lines = self.scopes[0].lines
        self.routines: dict[Callable[..., object], None] = {}
        self.defined: dict[type, list[str]] = {}
        """Local functions, since Numba can call no plain function of the module."""
        self.serials, self.uses, waiting = count(1), Counter[Basic](), [*parts]
        while waiting:
            self.uses[node := waiting.pop()] += 1
            waiting += node.args if self.uses[node] == 1 else ()

    def _print(self, expr: Basic, is_whole: bool = False) -> str:
        scopes, symbols = self.scopes, free_in(expr)
        depth = max((k for k, s in enumerate(scopes) if _has_symbol(s, symbols)), default=0)
        scope = scopes[depth]
        if expr in scope.names:
            return scope.names[expr]
        if not expr.args:
            return super()._print(expr)
        self.scopes = scopes[: depth + 1]
        code = super()._print(expr)
        self.scopes = scopes
        is_repeated = self.uses[expr] > 1 or scope is not scopes[-1]
        if len(code) > 12 if is_repeated else len(code) > WIDTH - 30 and not is_whole:
            scope.names[expr] = f"_t{next(self.serials)}"
            scope.lines += statement_lines(f"{scope.names[expr]} = ", code)
        return scope.names.get(expr, code)

    def quotient(self, numerator: str, denominator: Expr) -> str:
        if denominator.is_nonzero:
            return super().quotient(numerator, denominator)
        # Numba's own division raises at 0, even in a case that does not apply.
        return f"numpy.divide({numerator}, {self._print(denominator)})"

    def power(self, base: Expr, exponent: Expr) -> str:
        return f"{self.operand(base, 'Pow')}**{self.operand(exponent, 'Pow')}"

    def call(self, routine: Callable[..., object], *arguments: str) -> str:
        self.routines[routine] = None
        return f"{routine.__name__}({', '.join(arguments)})"

    def _local(self, name: str, variable: Symbol, body: Expr) -> str:
        """Define a function of one variable, and return its name."""
        serial = next(self.serials)
        self.scopes.append(scope := _Scope({variable: f"_x{serial}"}))
        value = self._print(body, is_whole=True)
        self.scopes.pop()
        self.scopes[-1].lines += _function(f"{name}{serial}", [f"_x{serial}"], scope.lines, value)
        return f"{name}{serial}"

    def _print_Root(self, root: Root) -> str:
        residual = self._local("_residual", root.unknown, root.residual)
        return self.call(routines._root, residual, *map(self._print, root.args[2:]))

    def _print_Sum(self, total: Sum) -> str:
        if is_endless(total):
            self.refuse("an infinite sum")
        body, index, *ends = outermost(total)
        return self.call(routines._sum, self._local("_term", index, body), *map(self._print, ends))

    def _print_Integral(self, integral: Integral) -> str:
        body, x, lower, upper = outermost(integral)
        if any(x in free_in(part) for part in parts_in(body, *_NOT_SMOOTH)):
            self.refuse("the integral of a function with a corner or a jump")
        if lower.is_infinite:
            self.refuse("an integral with an infinite lower limit")
        places = map(self._print, (lower, upper, scale(body, x)))
        return self.call(routines._integral, self._local("_integrand", x, body), *places)

    def _print_Indexed(self, entry: Indexed) -> str:
        names = (self.scopes[0].names.get(x, "_") for x in free_in(entry.indices[0]))
        if not all(name.startswith("_") for name in names):
            self.refuse("an entry of a list whose index is a parameter")
        return self.call(routines._entry, *map(self._print, (entry.base.label, *entry.indices)))

    def _print_Defined(self, call: Defined) -> str:
        if call.func not in DEFINITIONS:
            self.refuse(call.func.__name__)
        name = f"_{call.func.__name__}"
        if call.func not in self.defined:
            arguments, body = definition(call.func)
            inner = StatementPrinter(self.name, {x: x.name for x in arguments}, [body])
            inner.serials = self.serials
            value = inner._print(body, is_whole=True)
            lines = [f"# {call.func.__doc__}", *inner.lines]
            self.defined[call.func] = _function(name, [x.name for x in arguments], lines, value)
        return f"{name}({', '.join(map(self._print, call.args))})"

    def _print_Piecewise(self, expr: Piecewise) -> str:
        code = "numpy.nan"
        for value, condition in reversed(expr.args):
            chosen = self._print(value)
            if condition is S.true:
                code = chosen if len(expr.args) > 1 else f"({chosen})"
            else:
                code = f"numpy.where({self._print(condition)}, {chosen}, {code})"
        return code

    def _print_MinMaxBase(self, expr: Min | Max) -> str:
        name = "minimum" if isinstance(expr, Min) else "maximum"
        return reduce(lambda a, b: f"numpy.{name}({a}, {b})", map(self._print, expr.args))

    _print_Min = _print_Max = _print_MinMaxBase

    def _print_Relational(self, test: Relational) -> str:
        return f"{self._print(test.lhs)} {test.rel_op} {self._print(test.rhs)}"

    def _print_And(self, expr: Application) -> str:
        return " & ".join(map(self.operand, expr.args))

    def _print_Or(self, expr: Application) -> str:
        return " | ".join(map(self.operand, expr.args))

    def _print_Not(self, expr: Application) -> str:
        return self._print_Application(expr)

    def _print_Atom(self, atom: Basic) -> str:
        known = {S.true: "True", S.false: "False", S.NaN: "numpy.nan"}
        known |= {S.Infinity: "numpy.inf", S.NegativeInfinity: "-numpy.inf"}
        return known.get(atom) or self.refuse(str(atom))


def statement_lines(start: str, code: str, end: str = "") -> list[str]:
    """Code has no string in it, so it can be broken at any space."""
    if len(start + code + end) <= WIDTH:
        return [start + code + end]
    lines = textwrap.wrap(code, WIDTH - 4, break_long_words=False, break_on_hyphens=False)
    return [f"{start}(", *indented(lines), f"){end}"]


def indented(lines: Iterable[str]) -> list[str]:
    return [line and f"    {line}" for line in lines]


def _function(name: str, arguments: list[str], lines: list[str], value: str) -> list[str]:
    body = indented([*lines, *statement_lines("return ", value)])
    return ["", f"def {name}({', '.join(arguments)}):", *body, ""]


def _has_symbol(scope: _Scope, symbols: frozenset[Basic]) -> bool:
    return any(symbol.is_Symbol and symbol in scope.names for symbol in symbols)
