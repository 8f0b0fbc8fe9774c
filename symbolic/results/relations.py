"""Equations and inequalities that stay as they are written."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from numbers import Number
from typing import Any

from sympy import Basic, Eq, Expr, Ge, Gt, Le, Lt, sympify
from sympy.core.relational import Relational

from .errors import DerivationError


def as_sympy(value: Any) -> Basic:
    """A number or SymPy object as SymPy has it. Text is refused, since parsing it runs it."""
    if not isinstance(value, Basic | Number):
        raise DerivationError(f"expected a SymPy expression or a number, not {value!r}")
    return sympify(value, strict=True)


def equal(left: Any, right: Any) -> Eq:
    """``left = right``. Unlike ``Eq``, it never collapses to True or False."""
    return Eq(left, right, evaluate=False)


def less(left: Any, right: Any) -> Lt:
    """``left < right``, kept even where the symbols' signs decide it."""
    return Lt(left, right, evaluate=False)


def at_most(left: Any, right: Any) -> Le:
    """``left ≤ right``, kept even where the symbols' signs decide it."""
    return Le(left, right, evaluate=False)


def gap(relation: Relational) -> Expr:
    """The greater side minus the lesser; for an equation, left minus right."""
    if isinstance(relation, Lt | Le):
        return relation.rhs - relation.lhs
    return relation.lhs - relation.rhs


def replaced(statement: Basic, mapping: Mapping[Basic, Any]) -> Basic:
    """Substitute into both sides of a relation without deciding it."""
    if not mapping:
        return statement
    if isinstance(statement, Relational):
        return statement.func(*(replaced(s, mapping) for s in statement.args), evaluate=False)
    return statement.subs(mapping, simultaneous=True)


def sign_condition(symbol: Expr) -> Relational | None:
    """What a symbol's assumptions say of its sign."""
    for holds, relation in (
        (symbol.is_positive, Gt),
        (symbol.is_nonnegative, Ge),
        (symbol.is_negative, Lt),
        (symbol.is_nonpositive, Le),
    ):
        if holds:
            return relation(symbol, 0, evaluate=False)
    return None


@dataclass(frozen=True)
class Unevaluated:
    """Pickles as the relation that it holds, undecided."""

    relation: Relational

    @staticmethod
    def guard(value: Any) -> Any:
        return Unevaluated(value) if isinstance(value, Relational) else value

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(self.relation.func, evaluate=False), self.relation.args
