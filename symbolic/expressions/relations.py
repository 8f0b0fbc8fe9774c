"""Equations and inequalities that stay as they are written."""

from dataclasses import dataclass
from functools import lru_cache, partial
from numbers import Number
from typing import Any, TypeAlias

from sympy import (
    Basic,
    Eq,
    Expr,
    Ge,
    Gt,
    Le,
    Lt,
    MatrixBase,
    Ne,
    Not,
    S,
    floor,
    sympify,
    to_nnf,
)
from sympy.core.relational import Relational

from .errors import DerivationError

Scalar: TypeAlias = Expr | float
"""A SymPy expression or a Python number."""


def as_sympy(value: object) -> Basic:
    """A number or SymPy object as SymPy has it. Text is refused, since parsing it runs it."""
    if not isinstance(value, Basic | MatrixBase | Number):
        raise DerivationError(f"expected a SymPy expression or a number, not {value!r}")
    return sympify(value, strict=True)


def equal(left: Scalar, right: Scalar) -> Eq:
    """The equation ``left = right``. Unlike ``Eq``, it never collapses to True or False.

    Parameters
    ----------
    left, right : Expr or float
        The two sides.

    Returns
    -------
    Eq

    Examples
    --------
    >>> from symrenew.symbolic import equal
    >>> equal(1, 1)
    Eq(1, 1)
    """
    return Eq(as_sympy(left), as_sympy(right), evaluate=False)


def less(left: Scalar, right: Scalar) -> Lt:
    """``left < right``, kept even where the symbols' signs decide it.

    Parameters
    ----------
    left, right : Expr or float
        The two sides.

    Returns
    -------
    StrictLessThan
    """
    return Lt(as_sympy(left), as_sympy(right), evaluate=False)


def at_most(left: Scalar, right: Scalar) -> Le:
    """``left ≤ right``, kept even where the symbols' signs decide it.

    Parameters
    ----------
    left, right : Expr or float
        The two sides.

    Returns
    -------
    LessThan
    """
    return Le(as_sympy(left), as_sympy(right), evaluate=False)


def nonzero(expr: Expr) -> Ne:
    return Ne(expr, 0, evaluate=False)


def is_strict(relation: Basic) -> bool:
    return isinstance(relation, Lt | Gt)


def is_inequality(statement: Basic) -> bool:
    return isinstance(statement, Lt | Le | Gt | Ge)


def negated(statement: Basic) -> Basic:
    if isinstance(statement, Relational):
        opposite = {Eq: Ne, Ne: Eq, Lt: Ge, Ge: Lt, Le: Gt, Gt: Le}[statement.func]
        return opposite(*statement.args, evaluate=False)
    return to_nnf(Not(statement), simplify=False)


@lru_cache(maxsize=8192)
def gap(relation: Relational) -> Expr:
    """The greater side minus the lesser; for an equation, left minus right."""
    if isinstance(relation, Lt | Le):
        return relation.rhs - relation.lhs
    return relation.lhs - relation.rhs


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
        if type(value) is tuple:
            return tuple(map(Unevaluated.guard, value))
        return Unevaluated(value) if isinstance(value, Relational) else value

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(self.relation.func, evaluate=False), Unevaluated.guard(self.relation.args)


def undecided_state(record: Any) -> dict[str, Any]:
    """For pickling: unpickling a relation evaluates it, which turns a proved one into ``True``."""
    return {name: Unevaluated.guard(getattr(record, name)) for name in record.__dataclass_fields__}


def requirements(symbol: Expr, value: Expr) -> list[Basic]:
    """What ``value`` must meet to stand for ``symbol``, beyond what SymPy sees of it at once."""
    found = []
    sign = sign_condition(symbol)
    if sign is not None and sign.func(value, 0) is not S.true:
        found.append(sign.func(value, 0, evaluate=False))
    for has, shift, step in (("is_integer", 0, 1), ("is_even", 0, 2), ("is_odd", 1, 2)):
        if getattr(symbol, has) and not getattr(value, has):
            wanted = (value + shift) / step
            found.append(Eq(floor(wanted), wanted, evaluate=False))
    if symbol.is_nonzero and sign is None and not value.is_nonzero:
        found.append(nonzero(value))
    return found
