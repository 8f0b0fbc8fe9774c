"""A formula's expression, put into the form that every arithmetic compiles."""

from collections.abc import Callable
from functools import cache

from sympy import And, Basic, Max, Min, Or, Piecewise
from sympy.core.relational import Relational

from symrenew.symbolic.results.decimals import Decimal
from symrenew.symbolic.results.shapes import Shape

_HIGHEST_DEGREE = 64


class HighExponent(Decimal):
    """A whole number that SymPy takes for no degree.

    To answer any question about x¹⁰⁰⁰⁰⁰⁰⁰ + x, it may look for that polynomial's real roots.
    """

    is_integer = True


def prepared(expr: Basic) -> Basic:
    return rewritten(expr, _without_high_degree)


def rewritten(expr: Basic, rule: Callable[[Basic], Basic]) -> Basic:
    """With the rule applied to each part, from the inside out, and no condition decided."""

    @cache
    def visit(node: Basic) -> Basic:
        if not node.args or isinstance(node, Shape):
            return node
        parts = tuple(map(visit, node.args))
        if parts != node.args:
            as_written = isinstance(node, Relational | And | Or | Piecewise | Min | Max)
            node = node.func(*parts, evaluate=False) if as_written else node.func(*parts)
        return rule(node)

    return visit(expr)


def _without_high_degree(node: Basic) -> Basic:
    if node.is_Pow and node.exp.is_Integer and abs(node.exp) > _HIGHEST_DEGREE:
        return node.base ** (HighExponent(abs(node.exp)) * (1 if node.exp > 0 else -1))
    return node
