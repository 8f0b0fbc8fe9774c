"""Sums, in the forms in which a few of their terms tell of the rest."""

from sympy import (
    Add,
    Eq,
    Expr,
    Integral,
    Mul,
    Ne,
    Pow,
    S,
    Sum,
    Symbol,
    Tuple,
    ceiling,
    exp,
    floor,
)

from symrenew.symbolic.expressions.binding import outermost, substituted
from symrenew.symbolic.expressions.walking import free_in, parts_in


def by_components(series: Sum) -> Expr:
    """A sum for each part of a mixture: one that stops where its terms die sees only one hump."""
    term, k, *ends = outermost(series)
    if ends[0] is S.NegativeInfinity:  # each side is a part
        return Sum(term, (k, 0, ends[1])) + Sum(substituted(term, {k: -k}), (k, 1, ends[1]))

    def is_exponential(part: Expr) -> bool:
        exponents = (factor.as_base_exp()[1] for factor in Mul.make_args(part))
        return any(k in free_in(power) and power.is_polynomial(k) for power in exponents)

    factors = Mul.make_args(term)
    for mixture in (f for f in factors if f.is_Add and all(map(is_exponential, f.args))):
        rest = Mul(*(factor for factor in factors if factor != mixture))
        return Add(*(Sum(part * rest, (k, *ends)) for part in mixture.args))
    return series


def singles_out(term: Expr, k: Symbol) -> bool:
    """Whether some terms may stand out from their neighbours, so that none may be skipped."""
    return any(k in free_in(part) for part in parts_in(term, Eq, Ne, floor, ceiling))


def term_by_term(node: Integral) -> Expr:
    """An integral of a sum of bells as a sum of integrals, each of which finds its own peak."""
    body, x, *ends = outermost(node)
    for term in Add.make_args(body):
        for series in (factor for factor in Mul.make_args(term) if isinstance(factor, Sum)):
            inner, k, *limits = outermost(series)
            bases = (p.base for call in parts_in(inner, exp) for p in parts_in(call, Pow))
            has_bells = any(base.is_Add and {x, k} <= free_in(base) for base in bases)
            if has_bells and x not in free_in(Tuple(*limits)) and k not in free_in(node):
                swapped = Sum(Integral(inner * (term / series), (x, *ends)), (k, *limits))
                return swapped if term == body else swapped + Integral(body - term, (x, *ends))
    return node
