"""What a rule is asked to prove, and how it asks for its hypotheses."""

from dataclasses import dataclass
from typing import Protocol

from sympy import Basic, Expr, Ne

from ...expressions.relations import gap, is_inequality, is_strict
from ..algebra import bases, plainly
from ..domain import Domain


@dataclass(frozen=True)
class Goal:
    """That ``expr`` is positive throughout the domain or, if not ``strictly``, never negative."""

    expr: Expr
    domain: Domain
    strictly: bool


class Positive(Protocol):
    def __call__(self, expr: Expr, domain: Domain, strictly: bool = True) -> bool: ...


def sign_of(expr: Expr, domain: Domain, positive: Positive, strictly: bool = True) -> int:
    """+1 or −1, or 0 if neither is proved."""
    order = (-1, 1) if expr.is_Mul and expr.args[0].is_negative else (1, -1)
    return next((sign for sign in order if positive(sign * expr, domain, strictly)), 0)


def holds(condition: Basic, domain: Domain, positive: Positive) -> bool:
    if is_inequality(condition):
        return condition in domain.conditions or positive(
            gap(condition), domain, is_strict(condition)
        )
    if plainly(condition, domain):
        return True
    return isinstance(condition, Ne) and all(
        plainly(Ne(part, 0, evaluate=False), domain) or sign_of(part, domain, positive)
        for part in bases(gap(condition))
    )
