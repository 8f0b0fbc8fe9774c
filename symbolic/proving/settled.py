"""Signs that follow from the symbols' own assumptions, without any rearranging.

SymPy can tell these too, but for a sum that has no such sign it first searches at length.
"""

from functools import lru_cache, reduce

from sympy import Expr, exp, oo
from sympy.core.numbers import ComplexInfinity, NaN

from ..expressions.walking import BINDERS, free_in, has_any

Signs = frozenset[int]
_POSITIVE, _ANY = frozenset({1}), frozenset({-1, 0, 1})


def is_settled(expr: Expr, strictly: bool = True) -> bool:
    """Whether it is positive or, if not ``strictly``, never negative."""
    signs = _signs(expr)
    return expr is oo or (signs is not None and min(signs) >= strictly)


@lru_cache(maxsize=32768)
def _signs(expr: Expr) -> Signs | None:
    """Those that it may have. None unless it is known to be real and finite."""
    if not isinstance(expr, Expr) or has_any(expr, NaN, ComplexInfinity, *BINDERS):
        return None
    # Integers have gaps, of which SymPy knows: n − 1 is not negative.
    is_plain = free_in(expr) and not any(symbol.is_integer for symbol in free_in(expr))
    if not (is_plain and (expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, exp))):
        return _by_sympy(expr)
    parts = [signs for part in expr.args if (signs := _signs(part)) is not None]
    if len(parts) < len(expr.args):
        return None
    if expr.is_Add or expr.is_Mul:
        return reduce(_of_a_sum if expr.is_Add else _of_a_product, parts)
    if isinstance(expr, exp) or parts[0] == _POSITIVE:
        return _POSITIVE
    if 0 in parts[0] and parts[1] != _POSITIVE:
        return None
    if expr.exp.is_Integer:
        return parts[0] if expr.exp.is_odd else frozenset(map(abs, parts[0]))
    return None if -1 in parts[0] else parts[0]


def _of_a_sum(first: Signs, second: Signs) -> Signs:
    either = first | second
    return _ANY if {-1, 1} <= either else either - ({0} - (first & second))


def _of_a_product(first: Signs, second: Signs) -> Signs:
    return frozenset(a * b for a in first for b in second)


def _by_sympy(expr: Expr) -> Signs | None:
    if expr.is_positive or expr.is_negative:
        return frozenset({1 if expr.is_positive else -1})
    if not expr.is_real:
        return None
    excluded = {1: expr.is_nonpositive, 0: expr.is_nonzero, -1: expr.is_nonnegative}
    return frozenset(sign for sign, is_out in excluded.items() if not is_out)
