"""Closing a derivation over M parts: its sums written out, its conditions and its display."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache

from sympy import Basic, Expr, Piecewise, Sum, Tuple

from ..deriving import Derivation
from ..expressions.walking import swapped
from ..results import Formula, at_most
from .model import D, H, definitions, m, mu, spelled
from .paper import INDEXES, M, N, i, j, n

Spelling = Callable[[Expr], Expr]


def written_in_full(d: Derivation, expr: Expr, spell: Spelling = spelled) -> Expr:
    """With the sums that the short names stand for, and with N for the paper's n[M + 1]."""
    reason = "Collect the terms, with the last segment ending at N"
    return d.rewrite(reason, expr, _closed(spell(expr)), by=definitions(d))


def conclude(
    d: Derivation,
    lhs: Expr,
    expr: Expr,
    parameters: Sequence[Basic],
    *,
    names: Mapping[Expr, Expr] | None = None,
    spell: Spelling = spelled,
    endless: bool = True,
) -> Formula:
    """``names`` are for display, and ``endless`` says whether N may be infinite."""
    d.assume(at_most(n[j], N))
    formula = d.result(lhs, expr, parameters, unbounded=[N] * endless, sorted_by=n)
    where = {name[k]: spell(name[k]) for k in (i, j, M) for name in (mu, D, H)}
    own = {name: spell(meaning) for name, meaning in (names or {}).items()}
    for name, meaning in own.items():
        where |= (
            {name: meaning, m[M]: _at_last(meaning, j)}
            if name == m[j]
            else {name: _closed(meaning)}
        )
    shown = Tuple(formula.expr, *(step.equation for step in formula.steps))
    return replace(formula, where=tuple(pair for pair in where.items() if shown.has(pair[1])))


def _closed(expr: Expr) -> Expr:
    """A sum that reaches n[M + 1] gives up its last term."""
    sums = (total for total in expr.atoms(Sum) if total.limits[-1][2] == M)
    splits = {
        total: _split(total) for total in sums if total.function.has(n[total.variables[-1] + 1])
    }
    expr = swapped(expr, splits | {n[M + 1]: N})
    if not splits and expr.has(n[i + 1]) and i in expr.free_symbols:
        return Piecewise((expr, i < M), (_at_last(expr, i), True))
    return expr


@cache
def _split(total: Sum) -> Expr:
    ((index, first, _),) = total.limits
    return Sum(total.function, (index, first, M - 1)) + _at_last(total.function, index)


@cache
def _at_last(term: Expr, index: Expr) -> Expr:
    """The term for the last segment, with its own sums over the letters that μ and D use there."""
    back = dict(zip(INDEXES[2:], INDEXES[1:], strict=False)) if index == j else {}
    return swapped(term, {index: M, n[index + 1]: N, **back})
