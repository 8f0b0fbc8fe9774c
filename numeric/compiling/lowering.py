"""Lambdify, extended to roots, integrals and sums.

Each of those is cut out of the expression, lambdified on its own, and handed to a backend, which
returns the function that takes its place.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sympy import (
    Basic,
    Expr,
    Function,
    Indexed,
    Integral,
    Product,
    S,
    Sum,
    Symbol,
    Tuple,
    cse,
    exp,
    lambdify,
    numbered_symbols,
)
from sympy.codegen.cfunctions import expm1

from symrenew.symbolic import Root
from symrenew.symbolic.results.shapes import Shape

from ..inputs.reading import Kernel
from .whole_range import tester

ENTRY = Function("_entry")
"""``ENTRY(values, i)`` is the i-th entry of a list, counted from 1."""


@dataclass(frozen=True)
class Backend:
    printer: type
    names: Mapping[str, Any]
    root: Callable[[Kernel], Kernel] | None = None
    """From (x, *p) ↦ residual [and slope] to (lower, upper, start, *p) ↦ root."""
    integral: Callable[[Kernel], Kernel] | None = None
    """From (x, *p) ↦ integrand to (lower, upper, *p) ↦ integral."""
    series: Callable[[Kernel, bool], Kernel] | None = None
    """From (i, *p) ↦ term, and whether to multiply, to (first, last, *p) ↦ sum or product."""
    wants_slope: bool = False


def needs_solver(expr: Basic) -> bool:
    return expr.has(Root, Integral, Sum, Product, Indexed, Shape)


def lower(arguments: Sequence[Symbol], expr: Any, backend: Backend, share: bool = True) -> Kernel:
    """A function of ``arguments`` for an expression, or for a tuple of them."""
    names = dict(backend.names)
    calls: dict[Basic, Basic] = {}

    def cut(node: Basic) -> Basic:
        if not needs_solver(node):
            return node
        if isinstance(node, Indexed):
            return ENTRY(node.base.label, *node.indices)
        if isinstance(node, Shape):
            if backend.root is None:
                raise NotImplementedError(type(node).__name__)
            names[name := f"_solver{len(names)}"], symbols = tester(node)
            return Function(name)(*symbols) > S.Half
        if not isinstance(node, Root | Integral | Sum | Product):
            return node.func(*map(cut, node.args))
        if node not in calls:
            solver, inputs = _solver(node, backend)
            name = f"_solver{len(names)}"
            names[name] = solver
            calls[node] = Function(name)(*map(cut, inputs))
        return calls[node]

    def shared(whole: Any) -> Any:
        assignments, reduced = cse(whole, numbered_symbols("_shared"), order="none")
        return assignments, reduced if isinstance(expr, tuple) else reduced[0]

    body = [cut(part) for part in expr] if isinstance(expr, tuple) else cut(expr)
    printer = backend.printer({"inline": True, "strict": True, "order": "none"})
    return lambdify(
        arguments, body, [names], printer=printer, cse=share and shared, docstring_limit=0
    )


def _solver(node: Expr, backend: Backend) -> tuple[Kernel, list[Expr]]:
    if not (backend.root and backend.integral and backend.series):
        raise NotImplementedError(type(node).__name__)
    if isinstance(node, Root):
        inner, variable, ends = node.residual, node.unknown, [node.lower, node.upper, node.start]
    else:
        *deeper, (variable, *ends) = node.limits
        inner = node.func(node.function, *deeper) if deeper else node.function
    taken = Tuple(inner).atoms(Symbol)
    fresh = numbered_symbols("_inner", exclude={Symbol(symbol.name) for symbol in taken})
    own = Symbol(next(fresh).name, **variable.assumptions0)
    # Not subs, which makes a Piecewise solve its conditions.
    inner = inner.xreplace({variable: own})
    if isinstance(node, Sum | Product):
        inputs = sorted(_symbols(inner) - {own}, key=lambda symbol: symbol.name)
        kernel = lower([own, *inputs], inner, backend)
        return backend.series(kernel, isinstance(node, Product)), [*ends, *inputs]
    constants: dict[Expr, Symbol] = defaultdict(lambda: Symbol(next(fresh).name, real=True))
    if isinstance(node, Integral):  # 1 − e⁻ᵘ in a tail would cancel to nothing
        inner = inner.replace(lambda e: e.is_Add and len(e.args) == 2, _with_expm1)
    inner = _hoisted(inner, own, constants)
    body = (inner, inner.diff(own)) if isinstance(node, Root) and backend.wants_slope else inner
    kernel = lower([own, *constants.values()], body, backend)
    make = backend.root if isinstance(node, Root) else backend.integral
    return make(kernel), [*ends, *constants]


def _with_expm1(total: Expr) -> Expr:
    constant, rest = total.as_coeff_Add()
    weight, call = rest.as_coeff_Mul()
    return weight * expm1(call.exp) if isinstance(call, exp) and constant == -weight else total


def _hoisted(expr: Basic, variable: Symbol, constants: dict[Expr, Symbol]) -> Basic:
    """With a symbol for each part free of ``variable``, to compute it once and outside."""
    symbols = _symbols(expr)
    if not symbols:
        return expr
    if variable not in symbols and isinstance(expr, Expr):
        return constants[expr]
    if isinstance(expr, Root | Integral | Sum | Product):  # it binds a variable of its own
        outer = {e for e in expr.atoms(Indexed, Sum) if _symbols(e) <= symbols - {variable}}
        expr = expr.xreplace({part: constants[part] for part in outer})
        left = _symbols(expr) - {variable, *(constants[part] for part in outer)}
        return expr.subs({symbol: constants[symbol] for symbol in sorted(left, key=str)})
    parts = list(expr.args)
    if expr.is_Add or expr.is_Mul:
        fixed = [part for part in parts if variable not in _symbols(part)]
        parts = [expr.func(*fixed), *(part for part in parts if part not in fixed)]
    return (
        expr.func(*(_hoisted(part, variable, constants) for part in parts)) if expr.args else expr
    )


def _symbols(expr: Basic) -> set[Symbol]:
    return {symbol for symbol in expr.free_symbols if isinstance(symbol, Symbol)}
