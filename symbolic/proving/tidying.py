"""The form in which the value of a step is shown, unless its author asks for another."""

from sympy import (
    Add,
    Dummy,
    Expr,
    Function,
    Integral,
    Piecewise,
    Product,
    S,
    Sum,
    count_ops,
    exp,
    expand,
    oo,
)

from ..expressions.root import Root
from ..expressions.walking import parts_in
from .factoring import factor, high_powers


def tidy(expr: Expr) -> Expr:
    """Gather the terms by their exponentials, logarithms and the like, and factor each weight.

    Parameters
    ----------
    expr : Expr
        The expression to rearrange.

    Returns
    -------
    Expr
        An equal expression. This is the default ``form`` of ``Derivation.evaluate``.
    """
    opaque = (Integral, Sum, Product, Piecewise, Root)
    hidden = {part: Dummy() for part in parts_in(expr, *opaque)}
    hidden |= {p: name for p, name in high_powers(expr).items() if p.exp.is_Integer}
    if expr.xreplace(hidden).has(oo, -oo):
        return expr
    groups: dict[Expr, Expr] = {}
    expanded = expand(expr.xreplace(hidden), power_base=False, log=False)
    for term in Add.make_args(expanded):
        numerator, denominator = term.as_numer_denom()
        exponent, kernel, weight = S.Zero, S.One, S.One
        for side, sign in ((numerator, 1), (factor(denominator), -1)):
            for part in side.as_ordered_factors():
                if isinstance(part, exp):
                    exponent += sign * part.args[0]
                elif sign > 0 and (part.has(Function) or part in hidden.values()):
                    kernel *= part
                else:
                    weight *= part**sign
        kernel *= exp(factor(exponent))
        groups[kernel] = groups.get(kernel, S.Zero) + weight
    gathered = Add(*(_shorter(weight) * kernel for kernel, weight in groups.items()))
    return gathered.xreplace({dummy: part for part, dummy in hidden.items()})


def _shorter(weight: Expr) -> Expr:
    return min(factor(weight), weight, key=count_ops)
