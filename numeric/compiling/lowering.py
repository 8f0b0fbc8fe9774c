"""Lambdify, extended to roots, integrals and sums.

Each of those is cut out of the expression, lambdified on its own, and handed to a backend, which
returns the function that takes its place.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from operator import itemgetter
from typing import Any

from sympy import (
    Add,
    And,
    Basic,
    Expr,
    Function,
    Indexed,
    Integral,
    Max,
    Min,
    Mul,
    Or,
    Pow,
    Product,
    S,
    Sum,
    Symbol,
    Tuple,
    cse,
    lambdify,
    numbered_symbols,
)
from sympy.core.relational import Relational

from symrenew.symbolic import Root
from symrenew.symbolic.expressions.binding import outermost, substituted
from symrenew.symbolic.expressions.root import Implicit, LeastInteger
from symrenew.symbolic.expressions.shapes import Shape
from symrenew.symbolic.expressions.walking import free_in, has_any, swapped

from ..inputs.reading import Kernel
from .balls.whole_range import tester
from .calls import Call, Inexact
from .rewriting.forms import slope
from .rewriting.series import singles_out
from .rewriting.tails import without_limits

ENTRY = Function("_entry")
"""``ENTRY(values, i)`` is the i-th entry of a list, counted from 1."""


QUADRATURE_ERROR = Function("_quadrature_error")
"""``QUADRATURE_ERROR(integral)`` is the quadrature's bound on the absolute error."""
_VALUE = Function("_value_of")
_SOLVED = (Implicit, Integral, Sum, Product)
_MOST_FOR_SYMPY = 50
"""The most distinct parts for SymPy's search for common terms, whose time is quadratic."""


@dataclass(frozen=True, eq=False)
class Backend:
    printer: type
    function: Callable[[Any], Kernel]
    """The numeric version of a SymPy function."""
    names: Mapping[str, Any]
    root: Callable[[Kernel], Kernel] | None = None
    """From (x, *p) ↦ residual [and slope] to (lower, upper, start, *p) ↦ root."""
    integral: Callable[[Expr, list[Symbol], "Backend"], Kernel] | None = None
    """From an integrand in the symbols (x, *p) to (lower, upper, *p) ↦ (integral, error)."""
    series: Callable[[Kernel, bool, bool], Kernel] | None = None
    """From (i, *p) ↦ term, whether to multiply, and whether terms may be skipped, to
    (first, last, *p) ↦ sum or product."""
    least: Callable[[Expr, list[Symbol], "Backend"], Kernel] | None = None
    """From a residual in the symbols (n, *p) to (lower, upper, *p) ↦ the least integer."""
    wants_slope: bool = False
    is_lazy: bool = False
    """Whether a branch that is not taken may raise, so that none of it may be computed ahead."""


def needs_solver(expr: Basic) -> bool:
    return has_any(expr, *_SOLVED, Indexed, Shape, Inexact)


def lower(arguments: Sequence[Symbol], expr: Any, backend: Backend) -> Kernel:
    """A function of ``arguments`` for an expression, or for a tuple of them."""
    names = {**backend.names, "_value_of": itemgetter(0), "_quadrature_error": itemgetter(1)}

    @cache
    def cut(node: Basic) -> Basic:
        if not needs_solver(node):
            return node
        if isinstance(node, Inexact):
            return cut(node.value)
        if isinstance(node, Indexed):
            return ENTRY(node.base.label, *node.indices)
        if isinstance(node, Shape):
            if backend.root is None:
                raise NotImplementedError(type(node).__name__)
            names[name := f"_solver{len(names)}"], symbols = tester(node)
            return Function(name)(*symbols) > S.Half
        if node.func == QUADRATURE_ERROR:
            return node.func(*cut(node.args[0]).args)
        if not isinstance(node, _SOLVED):
            return as_written(node, *map(cut, node.args))
        solver, inputs = _solver(node, backend)
        names[name := f"_solver{len(names)}"] = solver
        call = Function(name)(*map(cut, inputs), evaluate=False)
        return _VALUE(call) if isinstance(node, Integral) else call

    parts = [*map(cut, expr if isinstance(expr, tuple) else [expr])]
    assignments, parts = ([], parts) if backend.is_lazy else _shared(parts)
    body = parts if isinstance(expr, tuple) else parts[0]
    printer = backend.printer(backend.function)
    options = {"cse": lambda _: (assignments, body), "use_imps": False, "docstring_limit": 0}
    kernel = lambdify(arguments, body, [names], printer=printer, **options)
    kernel.__globals__.update(printer.used)
    return kernel


def _shared(parts: list[Basic]) -> tuple[list[tuple[Symbol, Basic]], list[Basic]]:
    """Assignments for what occurs twice, and the parts in their terms."""
    uses, waiting, fresh = Counter[Basic](), [*parts], numbered_symbols("_shared")
    while waiting:
        uses[node := waiting.pop()] += 1
        waiting += node.args if uses[node] == 1 else ()
    if len(uses) <= _MOST_FOR_SYMPY and not any(isinstance(node, Call) for node in uses):
        return cse(parts, fresh, order="none")
    assignments: list[tuple[Symbol, Basic]] = []

    @cache
    def named(node: Basic) -> Basic:
        if not node.args:
            return node
        new = as_written(node, *map(named, node.args))
        if uses[node] == 1 or not isinstance(node, Expr):
            return new
        assignments.append((symbol := next(fresh), new))
        return symbol

    return assignments, [*map(named, parts)]


@lru_cache(maxsize=1024)
def _solver(node: Expr, backend: Backend) -> tuple[Kernel, list[Expr]]:
    if isinstance(node, Root):
        inner, variable, ends = node.residual, node.unknown, [node.lower, node.upper, node.start]
    elif isinstance(node, LeastInteger):
        inner, variable, *ends = node.args
    else:
        inner, variable, *ends = outermost(node)
    taken = Tuple(inner).atoms(Symbol)
    fresh = numbered_symbols("_inner", exclude={Symbol(symbol.name) for symbol in taken})
    own = Symbol(next(fresh).name, **variable.assumptions0)
    # Not subs, which makes a Piecewise solve its conditions.
    inner = swapped(inner, {variable: own})
    constants: dict[Expr, Symbol] = defaultdict(lambda: Symbol(next(fresh).name, real=True))
    if isinstance(node, Root) and backend.root:
        inner = _hoisted(inner, own, constants)
        body = (inner, slope(inner, own)) if backend.wants_slope else inner
        return backend.root(lower([own, *constants.values()], body, backend)), [*ends, *constants]
    if isinstance(node, LeastInteger) and backend.least:
        inputs = sorted(_symbols(inner) - {own}, key=lambda symbol: symbol.name)
        return backend.least(inner, [own, *inputs], backend), [*ends, *inputs]
    if isinstance(node, Sum | Product) and backend.series:
        inputs = sorted(_symbols(inner) - {own}, key=lambda symbol: symbol.name)
        kernel = lower([own, *inputs], inner, backend)
        total = backend.series(kernel, isinstance(node, Product), not singles_out(inner, own))
        return total, [*ends, *inputs]
    if isinstance(node, Integral) and backend.integral:
        if ends[1] is S.Infinity:
            inner = without_limits(inner, own)
        # The other constants stay inside, where their rounding errors are seen.
        scope = _symbols(inner) - {own}
        solved = [part for part in inner.atoms(*_SOLVED, Indexed) if _symbols(part) <= scope]
        inner = inner.xreplace({part: constants[part] for part in solved})
        inputs = sorted(_symbols(inner) - {own}, key=lambda symbol: symbol.name)
        meanings = {name: part for part, name in constants.items()}
        solver = backend.integral(inner, [own, *inputs], backend)
        return solver, [*ends, *(meanings.get(symbol, symbol) for symbol in inputs)]
    raise NotImplementedError(type(node).__name__)


def _hoisted(expr: Basic, variable: Symbol, constants: dict[Expr, Symbol]) -> Basic:
    """With a symbol for each part free of ``variable``, to compute it once and outside."""
    symbols = _symbols(expr)
    if not symbols:
        return expr
    if variable not in symbols and isinstance(expr, Expr):
        return constants[expr]
    if isinstance(expr, _SOLVED):  # it binds a variable of its own
        outer = {e for e in expr.atoms(Indexed, Sum) if _symbols(e) <= symbols - {variable}}
        expr = expr.xreplace({part: constants[part] for part in outer})
        left = _symbols(expr) - {variable, *(constants[part] for part in outer)}
        return substituted(expr, {symbol: constants[symbol] for symbol in sorted(left, key=str)})
    parts = list(expr.args)
    if expr.is_Add or expr.is_Mul:
        fixed = [part for part in parts if variable not in _symbols(part)]
        parts = [expr.func(*fixed), *(part for part in parts if part not in fixed)]
    return (
        expr.func(*(_hoisted(part, variable, constants) for part in parts)) if expr.args else expr
    )


def as_written(node: Basic, *parts: Basic) -> Basic:
    """With new parts. Asking SymPy what follows from them would take most of the compile time."""
    can_wait = isinstance(node, Add | Mul | Pow | Function | Min | Max | Relational | And | Or)
    return node.func(*parts, evaluate=False) if can_wait else node.func(*parts)


def _symbols(expr: Basic) -> frozenset[Symbol]:
    return frozenset(symbol for symbol in free_in(expr) if isinstance(symbol, Symbol))
