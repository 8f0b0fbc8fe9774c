"""Differences that are functions in their own right, as 1 − erf x is erfc x."""

from collections.abc import Iterator

import sympy
from sympy import (
    Add,
    Basic,
    Expr,
    Mul,
    S,
    cos,
    cosh,
    erf,
    exp,
    gamma,
    log,
    lowergamma,
    sin,
    sinh,
    tanh,
    uppergamma,
)

from symrenew.symbolic.expressions.special import expm1, log1p

from .definitions import erfc
from .forms import rewritten
from .leaves import less_one


def with_complements(expr: Basic) -> Basic:
    """Exact rewritings that lose no digit anywhere, and save many somewhere."""
    return rewritten(expr, _complemented)


def _complemented(node: Basic) -> Basic:
    if isinstance(node, log) and S.One in Add.make_args(node.args[0]):
        return log1p(node.args[0] - 1)
    if not node.is_Add:
        return node
    for term in node.args:
        factors = Mul.make_args(term)
        for call in factors:
            for whole, difference in _differences(call):
                weight = Mul(*(factor for factor in factors if factor is not call))
                if (other := -weight * whole) in node.args and other != term:
                    rest = (part for part in node.args if part not in (term, other))
                    return Add(weight * difference, *rest)
    return node


def _differences(call: Expr) -> Iterator[tuple[Expr, Expr]]:
    """What the call can come close to, and the call less that."""
    x = call.args[-1] if call.args else call
    if (difference := less_one(call)) is not None:
        yield S.One, difference
    elif isinstance(call, exp):
        yield S.One, expm1(x)
    elif isinstance(call, erf):
        yield S.One, -erfc(x)
        yield S.NegativeOne, erfc(-x)
    elif isinstance(call, erfc | sympy.erfc):
        yield S.One, -erf(x)
        yield S(2), -erfc(-x)
    elif isinstance(call, lowergamma | uppergamma):
        other = uppergamma if isinstance(call, lowergamma) else lowergamma
        yield gamma(call.args[0]), -other(*call.args)
    elif isinstance(call, cos | cosh):
        yield S.One, -2 * sin(x / 2) ** 2 if isinstance(call, cos) else 2 * sinh(x / 2) ** 2
    elif isinstance(call, tanh):
        yield S.One, -2 / (exp(2 * x) + 1)
    elif call.is_Pow and x.is_integer is not True and S.One in Add.make_args(call.base):
        yield S.One, expm1(x * log1p(call.base - 1))
    elif call.is_Pow and not (x.is_number or x.is_integer) and call.base.is_positive:
        yield S.One, expm1(x * log(call.base))
