"""Lambdify, extended to roots, integrals and sums.

Each of those is cut out of the expression, lambdified on its own, and handed to a backend, which
returns the function that takes its place.
"""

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
    Sum,
    Symbol,
    Tuple,
    cse,
    lambdify,
    numbered_symbols,
)

from symrenew.symbolic import Root

Kernel = Callable[..., Any]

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
    return expr.has(Root, Integral, Sum, Product, Indexed)


def lower(arguments: Sequence[Symbol], expr: Any, backend: Backend, share: bool = True) -> Kernel:
    """A function of ``arguments`` for an expression, or for a tuple of them."""
    names = dict(backend.names)
    calls: dict[Basic, Basic] = {}

    def cut(node: Basic) -> Basic:
        if not needs_solver(node):
            return node
        if isinstance(node, Indexed):
            return ENTRY(node.base.label, *node.indices)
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
    printer = backend.printer({"inline": True, "allow_unknown_functions": True, "order": "none"})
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
    others = sorted(_symbols(inner) - {variable}, key=lambda symbol: symbol.name)
    taken = {symbol.name for symbol in Tuple(inner).atoms(Symbol)}
    own = next(s for s in numbered_symbols("_bound") if s.name not in taken)
    own = Symbol(own.name, **variable.assumptions0)
    inner = inner.subs(variable, own)
    body = (inner, inner.diff(own)) if isinstance(node, Root) and backend.wants_slope else inner
    kernel = lower([own, *others], body, backend)
    if isinstance(node, Root):
        return backend.root(kernel), [*ends, *others]
    if isinstance(node, Integral):
        return backend.integral(kernel), [*ends, *others]
    return backend.series(kernel, isinstance(node, Product)), [*ends, *others]


def _symbols(expr: Basic) -> set[Symbol]:
    return {symbol for symbol in expr.free_symbols if isinstance(symbol, Symbol)}
