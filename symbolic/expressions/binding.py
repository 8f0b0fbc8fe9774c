"""Substitution that respects the variables of integrals and sums."""

from collections.abc import Mapping
from functools import lru_cache
from itertools import count
from typing import Any

from sympy import (
    Basic,
    Derivative,
    Dummy,
    Expr,
    IndexedBase,
    Integral,
    Limit,
    Pow,
    S,
    Subs,
    Symbol,
    Tuple,
    factorial,
    gamma,
)
from sympy.core.relational import Relational

from .errors import DerivationError, brief
from .walking import BINDERS, free_in, has_any, rebuilt

MOST_BITS = 1_000_000
"""SymPy writes a power or factorial of exact numbers out in full, and nothing can interrupt it."""
_LETTERS = ("j", "l", "nu", "kappa", "u", "w")
_FIRST_DUMMY = 8_000_000_000


def substituted(expr: Basic, mapping: Mapping[Basic, Any]) -> Basic:
    """Substitute at once. A bound variable is left alone, and renamed if a value holds it."""
    return _substituted(expr, tuple(mapping), Tuple(*mapping.values())) if mapping else expr


@lru_cache(maxsize=32768)
def _substituted(expr: Basic, olds: tuple[Basic, ...], news: Tuple) -> Basic:
    mapping = dict(zip(olds, news, strict=True))
    if expr in mapping:
        return mapping[expr]
    if not expr.args or isinstance(expr, IndexedBase) or not expr.has(*mapping):
        return expr  # a list's length is no part of its entries
    if isinstance(expr, BINDERS):
        return _into_binder(expr, mapping)
    if isinstance(expr, Subs | Limit):
        return expr.subs(mapping, simultaneous=True)
    if isinstance(expr, Derivative) and (by := [x for x in expr.variables if x in mapping]):
        fresh = Dummy(**by[0].assumptions0)  # differentiate first, and then put the value in
        rest = {old: new for old, new in mapping.items() if old != by[0]}
        return substituted(expr.xreplace({by[0]: fresh}), rest).subs(fresh, mapping[by[0]])
    parts = [_substituted(part, olds, news) for part in expr.args]
    if is_too_large(expr.func, parts):
        raise DerivationError(
            f"{brief(expr)} would have millions of digits as an exact number: keep a symbol for "
            "the "
            "large number, and give its value to the compiled function"
        )
    return rebuilt(expr, parts)


def replaced(statement: Basic, mapping: Mapping[Basic, Any]) -> Basic:
    """Substitute into both sides of a relation without deciding it."""
    if mapping and isinstance(statement, Relational):
        return statement.func(*(replaced(s, mapping) for s in statement.args), evaluate=False)
    return substituted(statement, mapping)


def is_too_large(operation: Any, parts: Any) -> bool:
    if operation is Pow and parts[1].is_Rational:
        base = parts[0].as_coeff_Mul()[0]
        bits = max(abs(base.p), base.q).bit_length() - 1 if base.is_Rational else 0
        return bits * abs(parts[1].p) // parts[1].q > MOST_BITS
    return operation in (gamma, factorial) and parts[0].is_Rational and abs(parts[0]) > 50_000


def outermost(node: Expr) -> tuple[Expr, Symbol, Expr, Expr]:
    """The body of an integral, sum or product, its variable and its two limits."""
    *deeper, limits = node.limits
    if len(limits) != 3:
        raise DerivationError(f"{brief(node)} needs both of its limits")
    return (rebuilt(node, [node.function, *deeper]) if deeper else node.function, *limits)


def is_endless(node: Expr) -> bool:
    """Whether a sum runs to ∞."""
    return any(limits[-1] is S.Infinity for limits in node.limits)


@lru_cache(maxsize=4096)
def opened(node: Expr, dummy_index: int | None = None) -> tuple[Expr, Symbol, Expr, Expr]:
    """The same with a variable of its own, which has the sign that the limits give it."""
    body, variable, lower, upper = outermost(node)
    if isinstance(node, Integral):
        signs = {"positive" if lower.is_nonnegative and _not_below(upper) else "real": True}
    else:
        sign = "positive" if lower.is_positive else "nonnegative" * bool(lower.is_nonnegative)
        signs = {"integer": True, sign or "real": True}
    fresh = Dummy(variable.name if dummy_index is None else "u", dummy_index, **signs)
    return substituted(body, {variable: fresh}), fresh, lower, upper


@lru_cache(maxsize=8192)
def canonical(expr: Basic) -> Basic:
    """With standard bound variables, so that integrals which differ in the letter are equal."""
    if not has_any(expr, *BINDERS):
        return expr
    if not isinstance(expr, BINDERS):
        return rebuilt(expr, [*map(canonical, expr.args)])
    body, variable, lower, upper = opened(expr, _FIRST_DUMMY + _height(expr))
    return rebuilt(expr, [canonical(body), Tuple(variable, canonical(lower), canonical(upper))])


def outside_binders(expr: Basic, *kinds: Any) -> list[Any]:
    """The outermost parts of these kinds that no integral, sum or root encloses."""
    if isinstance(expr, kinds):
        return [expr]
    if not has_any(expr, *kinds):
        return []
    if hasattr(expr, "bound_symbols") or isinstance(expr, Derivative | Limit):
        return []
    return list(dict.fromkeys(p for part in expr.args for p in outside_binders(part, *kinds)))


def _into_binder(node: Expr, mapping: Mapping[Basic, Any]) -> Expr:
    body, variable, lower, upper = outermost(node)
    inside = {k: v for k, v in mapping.items() if variable not in free_in(k) and body.has(k)}
    ends = [substituted(end, mapping) for end in (lower, upper)]
    values = Tuple(*inside.values(), *ends)
    if variable in free_in(values):
        taken = {symbol.name for symbol in Tuple(node, values).atoms(Symbol)}
        names = (name + str(k or "") for k in count() for name in _LETTERS)
        other = Symbol(next(n for n in names if n not in taken), **variable.assumptions0)
        inside[variable] = variable = other
    return rebuilt(node, [substituted(body, inside), Tuple(variable, *ends)])


def _not_below(end: Expr) -> bool:
    return bool(end.is_extended_nonnegative)


def _height(expr: Basic) -> int:
    own = len(expr.limits) if isinstance(expr, BINDERS) else 0
    return own + max(map(_height, expr.args), default=0)
