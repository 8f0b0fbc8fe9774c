"""Where an expression is real, and where it is continuous."""

from collections.abc import Iterator
from functools import lru_cache

import sympy
from sympy import Basic, Expr, Function, LambertW, Pow, Symbol, cos, exp, log, sin
from sympy.core.function import AppliedUndef

from ..expressions.relations import at_most, less, nonzero
from ..expressions.root import Root
from ..expressions.special import spelled_out
from ..expressions.walking import free_in, parts_in

_EVERYWHERE = "exp sin cos sinh cosh tanh atan asinh erf erfc erfi sinc Abs Si"
_ENTIRE = tuple(getattr(sympy, name) for name in _EVERYWHERE.split())
_OF_POSITIVE = (
    log,
    sympy.gamma,
    sympy.loggamma,
    sympy.polygamma,
    sympy.Ei,
    sympy.Ci,
    sympy.expint,
    sympy.lowergamma,
    sympy.uppergamma,
    sympy.besselk,
    sympy.besseli,
    sympy.besselj,
)


@lru_cache(maxsize=8192)
def definedness(expr: Expr, x: Symbol | None = None) -> tuple[Basic, ...]:
    """Conditions under which it is real and finite. With ``x``, only those on x.

    The insides of integrals, sums and roots, and the branches of a Piecewise, are not looked into.
    """
    found = dict.fromkeys(need for node in _parts(spelled_out(expr)) for need in _needs(node))
    return tuple(need for need in found if x is None or x in free_in(need))


def may_jump(expr: Expr, x: Symbol) -> bool:
    """Whether it may be discontinuous in x even where it is defined.

    An unknown function counts as smooth.
    """
    expr = spelled_out(expr)
    known = (*_ENTIRE, *_OF_POSITIVE, LambertW, sympy.asin, sympy.acos, sympy.tan, sympy.cot)
    calls = (call for call in parts_in(expr, Function, Root) if x in free_in(call))
    return not all(isinstance(call, (*known, AppliedUndef)) for call in calls)


def _parts(expr: Basic) -> Iterator[Basic]:
    if not (hasattr(expr, "bound_symbols") or isinstance(expr, sympy.Piecewise)):
        for part in expr.args:
            yield from _parts(part)
        yield expr


def _needs(node: Basic) -> list[Basic]:
    if isinstance(node, Pow):
        if node.exp.is_integer:
            return [] if node.exp.is_nonnegative else [nonzero(node.base)]
        return [(at_most if node.exp.is_positive else less)(0, node.base)]
    if isinstance(node, _OF_POSITIVE):
        return [(at_most if isinstance(node, sympy.lowergamma) else less)(0, node.args[-1])]
    if isinstance(node, LambertW):
        z = node.args[0]
        return [at_most(-exp(-1), z), *[less(z, 0)] * (len(node.args) == 2)]
    if isinstance(node, sympy.asin | sympy.acos):
        return [at_most(-1, node.args[0]), at_most(node.args[0], 1)]
    if isinstance(node, sympy.tan | sympy.cot):
        return [nonzero((cos if isinstance(node, sympy.tan) else sin)(node.args[0]))]
    return []
