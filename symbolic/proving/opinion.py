"""A second opinion on what SymPy computes."""

from functools import lru_cache

from sympy import Basic, Expr
from sympy.core.function import AppliedUndef

from ..results.relations import equal
from .continuity import definedness
from .domain import Domain
from .numerics.balls import has_value
from .numerics.search import search

OF_A_RULE, OF_SYMPY = 5, 40
"""Numbers of points: for an answer that a rule of ours has proved, and for one taken from SymPy."""


def objection(question: Expr, answer: Expr, domain: Domain, count: int) -> str | None:
    """Where and by how much the answer differs from the numeric value of the question."""
    claim = equal(*map(_with_some_function, (question, answer)))
    domain = domain.where(*definedness(question.expr)) if question.is_Derivative else domain
    return _objection(claim, tuple(filter(has_value, domain.about(claim))), count)


@lru_cache(maxsize=4096)
def _objection(claim: Basic, conditions: tuple[Basic, ...], count: int) -> str | None:
    found = search(claim, conditions, count)
    return found.counterexample or found.not_real


def _with_some_function(expr: Expr) -> Expr:
    """An answer about an unknown function must hold for any smooth one."""

    def some(call: AppliedUndef) -> Expr:
        shift = 1 + sum(map(ord, call.name)) % 7
        return 1 / (shift + sum(k * (part + 1) ** 2 for k, part in enumerate(call.args, start=1)))

    return expr.replace(lambda node: isinstance(node, AppliedUndef), some)
