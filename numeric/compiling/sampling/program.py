"""From an expression to plain operations and calls, and from those to numbers."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, lru_cache, singledispatch

import numpy as np
from sympy import Basic, Dummy, Expr, Float, Limit, Product, S, Sum, Symbol, Tuple
from sympy.core.function import AppliedUndef
from sympy.integrals import Integral

from symrenew.symbolic.expressions.root import Implicit
from symrenew.symbolic.expressions.walking import BINDERS, free_in
from symrenew.symbolic.typeset.notation import Plain

from ...calculus.estimates import Estimate
from ...inputs.errors import DomainError
from ...inputs.reading import Array, Kernel
from ..calls import Inexact
from ..floats.backend import ARRAYS
from ..floats.rounding import rounding_error
from ..lowering import as_written, lower
from .columns import Values

SOLVED = (Integral, Sum, Product, Implicit)


def _finite_size(value: Array) -> Array:
    """An infinite value counts as exact, since no ball arithmetic stands by to redo it."""
    size = np.abs(value)
    return np.where(size < np.inf, size, 0.0)


_BACKEND = replace(ARRAYS, names={**ARRAYS.names, "_size": _finite_size})


@lru_cache(maxsize=8192)
def program(node: Basic) -> Expr:
    """An expression that can be lowered. A condition becomes 1 or 0, or NaN if it is not known."""
    return translated(node)


@singledispatch
def translated(node: Basic) -> Expr:
    """The rule for a kind of node. The modules of this package register theirs."""
    if isinstance(node, AppliedUndef | Limit):
        raise DomainError(f"the formula holds {Plain().doprint(node)}, which has no numeric value")
    if node is S.ComplexInfinity:  # a division by a survival probability past the end of a life
        return S.NaN
    if not node.args or isinstance(node, Inexact):
        return node
    return as_written(node, *map(program, node.args))


def with_error(node: Basic) -> tuple[Expr, Expr]:
    """Its program, and that of a bound on its error."""
    return program(node), error_of(program(node))


@lru_cache(maxsize=8192)
def error_of(own: Expr) -> Expr:
    return own.error if isinstance(own, Inexact) else Float(2.0**-53) * rounding_error(own)


def estimated(expr: Basic, values: Values) -> Estimate:
    value, error = computed(with_error(expr), values)
    return Estimate(value, np.where(np.isinf(value), 0.0, error))


def value_of(expr: Basic, values: Values) -> Array:
    return computed((program(expr),), values)[0]


def computed(programs: tuple[Expr, ...], values: Values) -> Sequence[Array]:
    symbols, kernel = _kernel(programs)
    return [np.asarray(own, float) for own in kernel(*(values[symbol] for symbol in symbols))]


def symbols_of(expr: Basic) -> tuple[Symbol, ...]:
    return tuple(sorted(free_in(expr), key=lambda symbol: symbol.sort_key()))


def with_closed_parts(
    expr: Basic, varying: frozenset[Symbol], change: Callable[[Expr], Expr | None]
) -> Basic:
    """With each outermost part changed that holds no varying symbol and no bound variable.

    ``change`` gives None for a part that it leaves, and is then asked about the parts of that.
    """

    @cache
    def visit(node: Basic, bound: frozenset[Symbol]) -> Basic:
        if not node.args or isinstance(node, Inexact):
            return node
        if not bound & free_in(node) and (new := change(node)) is not None:
            return new
        own = node.variables if isinstance(node, BINDERS) else getattr(node, "bound_symbols", ())
        parts = tuple(visit(part, bound.union(own)) for part in node.args)
        return node if parts == node.args else as_written(node, *parts)

    return visit(expr, varying)


@lru_cache(maxsize=4096)
def hoisted(
    expr: Basic, varying: frozenset[Symbol] = frozenset(), kinds: tuple[type, ...] = SOLVED
) -> tuple[Basic, dict[Symbol, Expr]]:
    """With new symbols for the parts of these kinds that can be computed ahead, and for their
    errors. With it come the programs for those symbols."""
    meanings: dict[Symbol, Expr] = {}

    @cache
    def named(part: Expr) -> Expr | None:
        if not isinstance(part, kinds) or (part == expr and not varying):
            return None
        names = Dummy("value", real=True), Dummy("error", real=True)
        meanings.update(zip(names, with_error(part), strict=True))
        return Inexact(*names)

    return with_closed_parts(expr, varying, named), meanings


@lru_cache(maxsize=4096)
def _kernel(programs: tuple[Expr, ...]) -> tuple[tuple[Symbol, ...], Kernel]:
    symbols = symbols_of(Tuple(*programs))
    if all(own.is_Symbol or own.is_Number for own in programs):  # most limits need no code
        known = [symbols.index(own) if own.is_Symbol else float(own) for own in programs]
        return symbols, lambda *values: [values[k] if type(k) is int else k for k in known]
    names = {own: Symbol(f"_argument{k}") for k, own in enumerate(symbols)}

    @cache
    def renamed(node: Basic) -> Basic:
        return as_written(node, *map(renamed, node.args)) if node.args else names.get(node, node)

    return symbols, lower([*names.values()], tuple(map(renamed, programs)), _BACKEND)
