"""The first-order condition on a range with breakpoints, where the length may stop growing."""

from sympy import And, Basic, Expr, Integral, Piecewise, S, Sum, Symbol, piecewise_fold

from ..expressions.binding import outermost, outside_binders
from ..expressions.relations import at_most, less, negated
from ..expressions.walking import parts_in, with_each
from ..proving.algebra import plainly
from ..proving.cases import decided, first_breakpoint
from ..proving.domain import Domain
from .marginal import change, collected, with_constants_outside, without_positive_factors
from .ratio import Ratio


def condition_in_pieces(ratio: Ratio, domain: Domain) -> Expr:
    """Something with the sign of N′D − ND′, and with no ``Piecewise`` inside another.

    SymPy never finishes building a comparison with the root of a nested one.
    """
    x, N, D = ratio.decision, ratio.cost, ratio.length
    dN, dD = (decided(change(side, ratio, domain), domain) for side in (N, D))
    condition = with_integrals_cut(ratio.named.put_in(dN * D - N * dD, domain), domain)
    if not x.is_integer:
        found = _between_breakpoints(condition, x, domain)
        # Where the ratio is constant either sign is right. A search goes on if more is to come.
        last = max((k for k, (piece, _) in enumerate(found) if piece != 0), default=-1)
        signed = [
            (piece if piece != 0 else S(-1 if k < last else 1), test)
            for k, (piece, test) in enumerate(found)
        ]
        condition = Piecewise(*signed[:-1], (signed[-1][0], True))
    return condition.replace(_is_nested, piecewise_fold)


def _between_breakpoints(expr: Expr, x: Symbol, domain: Domain) -> list[tuple[Expr, Basic]]:
    expr = decided(expr, domain)
    if not (own := first_breakpoint(expr, x, domain)):
        return [(collected(without_positive_factors(expr, domain), x), S.true)]
    is_below = less(x, own.place)
    below = _between_breakpoints(own.below, x, domain.where(is_below))
    above = _between_breakpoints(own.above, x, domain.where(negated(is_below)))
    return [*((piece, And(is_below, test)) for piece, test in below), *above]


def with_integrals_cut(expr: Expr, domain: Domain) -> Expr:
    """At the breakpoints of their integrands."""
    for node in (own for own in outside_binders(expr, Integral) if own.has(Piecewise)):
        body, t, start, end = outermost(node)
        own = first_breakpoint(body, t, domain)
        if own and plainly(And(at_most(start, own.place), at_most(start, end)), domain):
            early, late = (
                Integral(own.below, (t, start, end)),
                Integral(own.below, (t, start, own.place))
                + Integral(own.above, (t, own.place, end)),
            )
            cut = Piecewise((early, less(end, own.place)), (late, True))
            cut = with_each(with_integrals_cut(cut, domain), Integral, with_constants_outside)
            expr = expr.xreplace({node: cut})
    return expr


def _is_nested(part: Basic) -> bool:
    has_inner = part.is_Piecewise and any(piece.has(Piecewise) for piece, _ in part.args)
    return has_inner and not any(own.has(Piecewise) for own in parts_in(part, Integral, Sum))
