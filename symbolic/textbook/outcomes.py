"""How the search for an optimum can end, other than in a closed form."""

from sympy import Add, Expr, Mul, expand, expand_func, factor, oo

from ..deriving import Derivation
from ..proving.prover import is_positive
from ..results import Root, equal
from .paper import T_STAR, T


def finite_if_positive(d: Derivation, expr: Expr) -> None:
    """Without its positive factors, and with each term on the side where it is added."""
    deciding = Mul(
        *(f for f in Mul.make_args(factor(expand_func(expr))) if not is_positive(f, d.domain))
    )
    against = Add(*(e for e in Add.make_args(expand(deciding)) if e.could_extract_minus_sign()))
    d.finite_if(expand(deciding - against) > -against)


def never(d: Derivation) -> Expr:
    d.cite("So the cost falls for ever, and planned replacement never pays", equal(T_STAR, oo))
    return oo


def implicit(d: Derivation, condition: Expr, start: Expr, end: Expr) -> Root:
    """Where the hazard jumps at ``start``, the root may be that corner."""
    root = Root(condition, T, start, end)
    d.cite("The cost is least where its slope turns positive", equal(T_STAR, root))
    return root
