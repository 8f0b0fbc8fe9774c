"""The record of a minimum: a list of cases, of which the first whose condition holds applies."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import takewhile

from sympy import Basic, Expr, Piecewise, S, oo

from ..expressions.relations import negated, undecided_state


class Kind(StrEnum):
    LOWER_END = "lower end"
    BREAKPOINT = "breakpoint"
    ROOT = "interior root"
    """For an integer, the first at which the first-order condition is met."""
    UPPER_END = "upper end"


@dataclass(frozen=True)
class Case:
    kind: Kind
    condition: Basic
    place: Expr
    value: Expr | None = None
    """The criterion there, or its limit. None if no formula was found for that limit."""
    is_told_by_the_root: bool = False
    """Whether this is the end at which an implicit root stops when the sign never changes."""

    __getstate__ = undecided_state


def conditions_of(cases: Sequence[Case], index: int) -> tuple[Basic, ...]:
    """All that makes this case the one that applies."""
    own = (*(negated(case.condition) for case in cases[:index]), cases[index].condition)
    return tuple(condition for condition in own if condition is not S.true)


def finite_if(cases: Sequence[Case]) -> tuple[Basic, ...]:
    never = takewhile(lambda case: case.place is oo and not case.is_told_by_the_root, cases[:-1])
    return tuple(negated(case.condition) for case in never)


def finite_place(cases: Sequence[Case]) -> Expr:
    """The optimum as one expression, where the conditions ``finite_if`` hold."""
    own = [case for case in cases[len(finite_if(cases)) :] if not case.is_told_by_the_root]
    return Piecewise(*((case.place, case.condition) for case in own[:-1]), (own[-1].place, True))


def joined(pairs: Sequence[tuple[Expr, Basic]]) -> Expr:
    *early, (last, _) = pairs
    return Piecewise(*early, (last, True), evaluate=False) if early else last
